package squares_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/squares"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func solve(t *testing.T, p *solvers.Problem, want solvers.Status) *solvers.Result {
	t.Helper()
	r, err := squares.Solve(t.Context(), p, squares.Options{})
	if err != nil || r.Status != want {
		t.Fatalf("%v: got %+v, %v; want %s", p.Constraints, r, err, want)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Fatalf("%v: %v", p.Constraints, err)
	}
	return r
}

// random returns a polynomial with small whole coefficients.
func random(rng *rand.Rand, x []*expr.Expr, degrees ...int) *expr.Expr {
	monomials, _ := symbolic.Monomials(x, degrees...)
	coefs := make([]float64, len(monomials))
	for i := range coefs {
		coefs[i] = float64(rng.IntN(7) - 3)
	}
	return expr.Linear(coefs, monomials)
}

func lowerBound(f *expr.Expr, x ...*expr.Expr) *solvers.Problem {
	g := expr.Var("g")
	return &solvers.Problem{
		Goal: solvers.Maximize, Objective: g, Vars: []solvers.Variable{solvers.Free(g)},
		Constraints: []solvers.Constraint{solvers.SOS(expr.Sub(f, g), x...)},
	}
}

func TestSquaresAddUp(t *testing.T) {
	rng, x := rand.New(rand.NewPCG(1, 1)), exprtest.Vars(2)
	for range 10 {
		var terms []*expr.Expr
		for range 3 + rng.IntN(4) {
			terms = append(terms, expr.Pow(random(rng, x, 0, 1, 2), 2))
		}
		p := expr.Div(expr.Sum(terms...), expr.Const(3))
		r := solve(t, &solvers.Problem{Goal: solvers.Satisfy, Constraints: []solvers.Constraint{solvers.SOS(p, x...)}}, solvers.Solved)
		roots, err := squares.Of(t.Context(), r, 0)
		if err != nil || !r.Exact {
			t.Fatalf("%v: exact is %v, %v", p, r.Exact, err)
		}
		at, sum := exprtest.Point(rng, 2, -2, 2), 0.0
		for _, q := range roots {
			sum += math.Pow(exprtest.At(q, x, at), 2)
		}
		if want := exprtest.At(p, x, at); math.Abs(sum-want) > 1e-10*want {
			t.Errorf("the squares of %v add up to %v at %v, want %v", p, sum, at, want)
		}
	}
}

// In one variable every nonnegative polynomial is a sum of squares, so the bound is the minimum.
func TestBoundIsTheMinimumInAnyUnits(t *testing.T) {
	rng, x := rand.New(rand.NewPCG(2, 1)), exprtest.Vars(1)
	for range 12 {
		f, least := expr.Sum(expr.Pow(x[0], 6), random(rng, x, 1, 2, 3, 4), expr.Const(-1)), math.Inf(1)
		compiled := symbolic.Compile(x, f)
		for v := -4.0; v < 4; v += 1e-4 {
			least = min(least, compiled.Eval([]float64{v})[0])
		}
		unit, step := math.Pow10(rng.IntN(25)-12), math.Pow10(rng.IntN(25)-12)
		scaled := symbolic.Subs([]*expr.Expr{expr.Scale(unit, f)}, map[*expr.Expr]*expr.Expr{x[0]: expr.Scale(step, x[0])})[0]
		r := solve(t, lowerBound(scaled, x...), solvers.Optimal)
		if math.Abs(r.Value/unit-least) > 8e-6*math.Abs(least) { // the gap that is promised against a small value
			t.Errorf("%v has the minimum %v, got %v", scaled, least*unit, r.Value)
		}
		solve(t, &solvers.Problem{Goal: solvers.Satisfy, Constraints: []solvers.Constraint{
			solvers.SOS(expr.Sub(scaled, expr.Const(0.999*least*unit)), x...),
		}}, solvers.Infeasible)
	}
}

func TestSparsityTakesALongChain(t *testing.T) {
	x, terms := exprtest.Vars(80), []*expr.Expr{expr.Const(1)}
	for i := 1; i < len(x); i++ {
		terms = append(terms, expr.Pow(expr.Sub(x[i], expr.Pow(x[i-1], 2)), 2), expr.Pow(expr.Sub(x[i], expr.Const(1)), 2))
	}
	if r := solve(t, lowerBound(expr.Sum(terms...), x...), solvers.Optimal); math.Abs(r.Value-1) > 1e-6 {
		t.Errorf("got %v, want 1", r.Value)
	}
}

func TestVerifyRejectsAChangedClaim(t *testing.T) {
	x := exprtest.Vars(1)
	f := expr.Linear([]float64{1, -3}, []*expr.Expr{expr.Pow(x[0], 4), expr.Pow(x[0], 2)})
	for name, change := range map[string]func(*solvers.Result, *cert.Gram){
		"a better point": func(r *solvers.Result, c *cert.Gram) {
			r.X[0], r.Value, r.Bound, c.Exact[0] = -2, -2, -2, rational.Float(-2)
		},
		"a better bound": func(r *solvers.Result, _ *cert.Gram) { r.Status, r.Bound = solvers.Feasible, -2.3 },
		"no point":       func(r *solvers.Result, _ *cert.Gram) { r.Status = solvers.Infeasible },
		"no matrices":    func(_ *solvers.Result, c *cert.Gram) { c.Blocks = nil },
	} {
		r := solve(t, lowerBound(f, x...), solvers.Optimal)
		if change(r, r.Proof.Certificate.(*cert.Gram)); verify.Result(t.Context(), r) == nil {
			t.Errorf("%s is confirmed", name)
		}
	}
}

func TestRefusesWhatIsTooLarge(t *testing.T) {
	if testing.Short() {
		t.Skip("expands a large polynomial")
	}
	x := exprtest.Vars(8)
	_, err := squares.Solve(t.Context(), lowerBound(random(rand.New(rand.NewPCG(3, 1)), x, 0, 7, 8), x...), squares.Options{})
	if err == nil || !strings.Contains(err.Error(), "the limit is") {
		t.Errorf("got %v", err)
	}
}
