package run

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// atTheFloor is a method for a cost that rises with its one variable. Its bound falls short by half of
// the gap that it is asked for, but by no less than floor, and it reports the slope of the cost as a dual.
func atTheFloor(floor float64) Method {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		s, err := NewSearch(ctx, "test", p, o)
		if err != nil {
			return nil, err
		}
		x := p.Constraints[0].Right.Value() / expr.Eval(func(*expr.Expr) float64 { return 1 }, p.Constraints[0].Left)[0]
		value, _ := s.Offer([]float64{x})
		s.Path("value", "x").Add(value, x)
		s.ProveBound(value-max(s.Slack(value, value)/2, floor), solvers.Proof{Summary: "It rises.", Certificate: cert.Ranges{}})
		r := s.Finish()
		r.Duals = []float64{2 * value / p.Constraints[0].Right.Value()}
		return r, nil
	}
}

// squareAbove is the problem of the least price·x² with x >= least, in [0, most].
func squareAbove(price, least, most float64) *solvers.Problem {
	x := expr.Var("x")
	return &solvers.Problem{
		Objective: expr.Scale(price, expr.Pow(x, 2)), Vars: []solvers.Variable{{Symbol: x, Hi: most}},
		Constraints: []solvers.Constraint{solvers.Ge(x, expr.Const(least))},
	}
}

func TestAResultComesBackInTheUsersUnits(t *testing.T) {
	near := func(got, want float64) bool { return math.Abs(got-want) <= 1e-12*want }
	for _, price := range []float64{1e-12, 1, 1e12} {
		for _, least := range []float64{3e-12, 3, 3e12} {
			r, err := InUnits(t.Context(), "test", squareAbove(price, least, 2*least), solvers.Options{}, atTheFloor(0))
			if err != nil {
				t.Fatal(err)
			}
			value, step := price*least*least, r.Path.Rows[0]
			if r.Status != solvers.Optimal || !r.Exact || r.Note != "" || r.Value-r.Bound > relativeRoom*r.Tol*value ||
				!near(r.Value, value) || !near(r.X[0], least) ||
				!near(r.Duals[0], 2*price*least) || !near(step[0], value) || !near(step[1], least) {
				t.Errorf("%g·x² above %g: %+v", price, least, r)
			}
		}
	}
}

func TestASmallValueGetsASmallGapOrANote(t *testing.T) {
	for floor, absolute := range map[float64]bool{0: false, 1e-7: true} {
		r, err := InUnits(t.Context(), "test", squareAbove(0.01, 0.01, 1), solvers.Options{}, atTheFloor(floor))
		if err != nil {
			t.Fatal(err)
		}
		wide := r.Value-r.Bound > r.Tol*r.Value
		if (r.Status == solvers.Optimal) == absolute || strings.Contains(r.Note, "only absolute") != absolute || wide != absolute {
			t.Errorf("%s, %v with the bound %v: %s", r.Status, r.Value, r.Bound, r.Note)
		}
	}
}

func TestOnlyAConflictInTheLastBitsIsForgiven(t *testing.T) {
	refuse := func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		s, err := NewSearch(ctx, "test", p, o)
		s.Narrow()
		return s.Finish(), err
	}
	x, y := expr.Var("x"), expr.Var("y")
	for least, want := range map[float64]solvers.Status{10000000.3: solvers.Feasible, 10000000.301: solvers.Infeasible} {
		r, err := InUnits(t.Context(), "test", &solvers.Problem{
			Objective: x, Vars: []solvers.Variable{{Symbol: x, Lo: least, Hi: 2e7}, {Symbol: y, Hi: 1e7}},
			Constraints: []solvers.Constraint{solvers.Le(expr.Sub(x, y), expr.Const(0.3))},
		}, solvers.Options{}, refuse)
		if err != nil || r.Status != want {
			t.Errorf("from %v: %+v, %v; want %s", least, r, err, want)
		}
	}
}
