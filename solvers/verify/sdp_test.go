package verify_test

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/sdp"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// sdpResult minimises a x + b y where [x+y 1; 1 x+slope·y] is semidefinite and x + 3y <= limit.
// No entry belongs to one variable, so that the certificate has a nucleus.
func sdpResult(t *testing.T, a, b, slope, limit float64) *solvers.Result {
	t.Helper()
	x, y, one := expr.Var("x"), expr.Var("y"), expr.Const(1)
	form := func(p, q float64) *expr.Expr { return expr.Linear([]float64{p, q}, []*expr.Expr{x, y}) }
	p := &solvers.Problem{Objective: form(a, b), Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)}}
	p.Constraints = append(p.Constraints, solvers.PSD([][]*expr.Expr{{form(1, 1), one}, {one, form(1, slope)}}))
	if !math.IsInf(limit, 1) {
		p.Constraints = append(p.Constraints, solvers.Le(form(1, 3), expr.Const(limit)))
	}
	r, err := sdp.Solve(t.Context(), p, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Fatalf("%s before tampering: %v", r.Status, err)
	}
	return r
}

func TestSDPTamperedDual(t *testing.T) {
	type dual = cert.SemidefiniteDual
	for kind, solve := range map[string]func(*testing.T) *solvers.Result{
		"independent": func(t *testing.T) *solvers.Result { return sdpResult(t, 2, 6, 5, 9) },
		"dependent":   func(t *testing.T) *solvers.Result { return sdpResult(t, 2, 2, 1, math.Inf(1)) },
	} {
		for name, tamper := range map[string]func(*solvers.Result, *dual){
			"bound":        func(r *solvers.Result, _ *dual) { r.Bound += 1e-7 },
			"status":       func(r *solvers.Result, _ *dual) { r.Status = solvers.Infeasible },
			"unbounded":    func(r *solvers.Result, _ *dual) { r.Status = solvers.Unbounded },
			"indefinite":   func(_ *solvers.Result, c *dual) { c.Values[1] *= 1.001 },
			"correction":   func(_ *solvers.Result, c *dual) { c.Corrections[1] = -1e-3 },
			"not a number": func(_ *solvers.Result, c *dual) { c.Values[0] = math.NaN() },
			"zero row":     func(_ *solvers.Result, c *dual) { c.Values[0] = 0 },
			"short":        func(_ *solvers.Result, c *dual) { c.Values = c.Values[1:] },
			"wild pivot":   func(_ *solvers.Result, c *dual) { c.Pivots = []cert.Pivot{{Equation: -1, Unknown: 99}} },
			"other cost": func(r *solvers.Result, _ *dual) {
				drift := expr.Sub(r.Problem.Vars[0].Symbol, expr.Const(r.X[0]))
				r.Problem.Objective = expr.Add(r.Problem.Objective, expr.Scale(0.01, drift))
			},
		} {
			t.Run(kind+"/"+name, func(t *testing.T) {
				r := solve(t)
				tamper(r, r.Proof.Certificate.(*dual))
				if verify.Result(t.Context(), r) == nil {
					t.Error("confirmed")
				}
			})
		}
	}
}

func TestSDPTamperedInfeasibility(t *testing.T) {
	r := sdpResult(t, 1, 1, 5, 0.5)
	if r.Status != solvers.Infeasible {
		t.Fatal(r.Status)
	}
	r.Problem.Constraints[1].Right = expr.Const(1.01)
	if verify.Result(t.Context(), r) == nil {
		t.Error("confirmed for a feasible problem")
	}
}

func TestSDPTamperedRay(t *testing.T) {
	type ray = cert.SemidefiniteRay
	for name, tamper := range map[string]func(*solvers.Result, *ray){
		"origin":    func(_ *solvers.Result, c *ray) { c.Origin.Values = []float64{0.5, 0} },
		"direction": func(_ *solvers.Result, c *ray) { c.Direction.Values = []float64{1, -0.5} },
		"no motion": func(_ *solvers.Result, c *ray) { c.Direction.Values = []float64{0, 0} },
		"tight":     func(_ *solvers.Result, c *ray) { c.Origin.Tight = []int{0} },
		"cost":      func(r *solvers.Result, _ *ray) { r.Problem.Objective = expr.Neg(r.Problem.Objective) },
		"integers":  func(r *solvers.Result, _ *ray) { r.Problem.Vars[0].Kind = solvers.Integer },
		"status":    func(r *solvers.Result, _ *ray) { r.Status = solvers.Infeasible },
	} {
		t.Run(name, func(t *testing.T) {
			r := sdpResult(t, -1, -1, 5, math.Inf(1))
			tamper(r, r.Proof.Certificate.(*ray))
			if verify.Result(t.Context(), r) == nil {
				t.Error("confirmed")
			}
		})
	}
}
