package forall_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/forall"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func optimum(t *testing.T, p *solvers.Problem, exchange bool) *solvers.Result {
	t.Helper()
	r, err := forall.Solve(t.Context(), p, forall.Options{Method: auto.Part, NoMultipliers: exchange})
	if err != nil || r.Status != solvers.Optimal {
		t.Fatalf("%v: got %+v, %v", p.Constraints, r, err)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Fatalf("%v: %v", p.Constraints, err)
	}
	return r
}

func between(lo, hi float64, symbols ...*expr.Expr) (vars []solvers.Variable) {
	for _, symbol := range symbols {
		vars = append(vars, solvers.Variable{Symbol: symbol, Lo: lo, Hi: hi})
	}
	return vars
}

func TestRobustProgramsAgreeWithTheirVertices(t *testing.T) {
	rng, all := rand.New(rand.NewPCG(1, 2)), exprtest.Vars(6)
	x, u := all[:3], all[3:]
	for range 5 {
		p := &solvers.Problem{Goal: solvers.Maximize, Objective: expr.Linear(exprtest.Point(rng, 3, -1, 1), x), Vars: between(-5, 5, x...)}
		corners := *p
		for range 3 {
			var terms []*expr.Expr
			for _, v := range x {
				terms = append(terms, expr.Mul(v, expr.Add(expr.Const(rng.NormFloat64()), expr.Linear(exprtest.Point(rng, 3, -0.2, 0.2), u))))
			}
			p.Constraints = append(p.Constraints, solvers.Always(between(-1, 1, u...), nil, solvers.Le(expr.Sum(terms...), expr.Const(1))))
			for corner := range 8 {
				at := map[*expr.Expr]*expr.Expr{}
				for i, v := range u {
					at[v] = expr.Const(float64(corner>>i&1*2 - 1))
				}
				corners.Constraints = append(corners.Constraints, solvers.Le(expr.Sum(symbolic.Subs(terms, at)...), expr.Const(1)))
			}
		}
		want, _ := lp.Solve(t.Context(), &corners, solvers.Options{})
		for _, exchange := range []bool{false, true} {
			if r := optimum(t, p, exchange); math.Abs(r.Value-want.Value) > 2e-6*max(1, want.Value) {
				t.Errorf("with exchange %v: got %v, want %v", exchange, r.Value, want.Value)
			}
		}
	}
}

// ripples returns a random game on the unit square with several local optima for each player.
func ripples(rng *rand.Rand, x []*expr.Expr) *expr.Expr {
	wave := func() *expr.Expr {
		return expr.Sin(expr.Add(expr.Linear(exprtest.Point(rng, 2, -6, 6), x), expr.Const(rng.Float64())))
	}
	return expr.Sum(wave(), wave(), expr.Mul(x[0], x[1]), expr.Const(3))
}

func TestMinimaxAgreesWithAGridInAnyUnits(t *testing.T) {
	const steps = 200
	rng, x := rand.New(rand.NewPCG(2, 2)), exprtest.Vars(2)
	for range 6 {
		f, want := ripples(rng, x), math.Inf(1)
		compiled := symbolic.Compile(x, f)
		for i := range steps + 1 {
			worst := math.Inf(-1)
			for j := range steps + 1 {
				worst = max(worst, compiled.Eval([]float64{float64(i) / steps, float64(j) / steps})[0])
			}
			want = min(want, worst)
		}
		unit, width := math.Pow10(rng.IntN(25)-12), math.Pow10(rng.IntN(25)-12)
		shrunk := map[*expr.Expr]*expr.Expr{x[0]: expr.Scale(1/width, x[0]), x[1]: expr.Scale(1/width, x[1])}
		p, _ := forall.Minimax(&solvers.Problem{
			Goal: solvers.Saddle, Objective: symbolic.Subs([]*expr.Expr{expr.Scale(unit, f)}, shrunk)[0],
			Vars: between(0, width, x...), Maximizers: []int{1},
		})
		r := optimum(t, p, false)
		// The grid is off by a slope of 13 over half a step in x, and by a curvature of 72 in y.
		if got := r.Value / unit; got > want+72.0/(8*steps*steps) || got < want-13.0/(2*steps) {
			t.Errorf("%v in the units %g and %g: got %v, want about %v", f, unit, width, got, want)
		}
		for j := range steps + 1 {
			if v := compiled.Eval([]float64{r.X[0] / width, float64(j) / steps})[0]; v > r.Value/unit*(1+1e-12) {
				t.Fatalf("%v is %v in a scenario, above the value %v", f, v, r.Value/unit)
			}
		}
	}
}

func TestVerifyRejectsAChangedClaim(t *testing.T) {
	x := exprtest.Vars(2)
	p, _ := forall.Minimax(&solvers.Problem{
		Goal: solvers.Saddle, Objective: expr.Pow(expr.Sub(x[0], expr.Exp(x[1])), 2), Vars: between(0, 1, x...), Maximizers: []int{1},
	})
	for name, change := range map[string]func(*solvers.Result, *cert.Exchange){
		"a better point":     func(r *solvers.Result, _ *cert.Exchange) { r.X[1], r.Value, r.Bound = 2, 2, 2 },
		"a better bound":     func(r *solvers.Result, _ *cert.Exchange) { r.Status, r.Bound = solvers.Feasible, 3 },
		"a scenario outside": func(_ *solvers.Result, c *cert.Exchange) { c.Scenarios[0][0].Center[0] = 2 },
		"no scenarios":       func(_ *solvers.Result, c *cert.Exchange) { c.Imposed = nil },
		"no worst case":      func(_ *solvers.Result, c *cert.Exchange) { c.Worst = nil },
		"a wider leeway":     func(_ *solvers.Result, c *cert.Exchange) { c.Worst[0].Unit *= 1 << 20 },
	} {
		r := optimum(t, p, false)
		if change(r, r.Proof.Certificate.(*cert.Exchange)); verify.Result(t.Context(), r) == nil {
			t.Errorf("%s is confirmed", name)
		}
	}
}

func TestOtherMethodsRefuse(t *testing.T) {
	x := exprtest.Vars(2)
	p := &solvers.Problem{Objective: x[0], Vars: between(0, 1, x[0])}
	p.Constraints = append(p.Constraints, solvers.Always(between(0, 1, x[1]), nil, solvers.Ge(x[0], x[1])))
	if r, err := lp.Solve(t.Context(), p, solvers.Options{}); err == nil {
		t.Errorf("lp gave %+v", r)
	}
}
