package auto_test

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func TestSpecialistsSeeThroughAnObjectiveVariable(t *testing.T) {
	x, y, z, c := expr.Var("x"), expr.Var("y"), expr.Var("z"), expr.Const
	above := []solvers.Constraint{solvers.Ge(expr.Add(x, y), c(2))}
	for name, test := range map[string]struct {
		definition  *expr.Expr
		kind        solvers.Kind
		constraints []solvers.Constraint
		method      string
		want        float64
	}{
		"smooth": {expr.Sum(expr.Exp(x), expr.Exp(y), c(0.1)), solvers.Real, above, "conic", 2*math.E + 0.1},
		"square": {expr.Pow(expr.Sum(x, y, c(1)), 2), solvers.Real, above, "conic", 9},
		"spins":  {expr.Sum(expr.Mul(x, y), x, c(3)), solvers.Spin, nil, "maxcut", 1},
	} {
		for _, factor := range []float64{1, -2, 0x1p-30} {
			p := &solvers.Problem{
				Objective: expr.Scale(factor, z), Vars: []solvers.Variable{solvers.Free(z), solvers.Free(x), solvers.Free(y)},
				Constraints: append([]solvers.Constraint{solvers.Eq(expr.Sub(z, test.definition), c(0))}, test.constraints...),
			}
			if factor < 0 {
				p.Goal = solvers.Maximize
			}
			for j := 1; j < len(p.Vars) && test.kind == solvers.Spin; j++ {
				p.Vars[j].Lo, p.Vars[j].Hi, p.Vars[j].Kind = -1, 1, solvers.Spin
			}
			for range 50 * len(test.constraints) { // conic comes first on a large problem only
				spare := expr.Var("spare")
				p.Vars, p.Constraints = append(p.Vars, solvers.Free(spare)), append(p.Constraints, solvers.Le(x, spare))
			}
			r, err := auto.Solve(t.Context(), p, solvers.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if r.Status != solvers.Optimal || r.Proof.Method != test.method || math.Abs(r.X[0]-test.want) > 1e-5 {
				t.Errorf("%s times %v: %s at %v by %s", name, factor, r.Status, r.X, r.Proof.Method)
			}
			if test.kind == solvers.Real && (r.Duals == nil || r.Duals[0] != factor) {
				t.Errorf("%s times %v: the duals are %v", name, factor, r.Duals)
			}
			if err := verify.Result(t.Context(), r); err != nil {
				t.Errorf("%s times %v: %v", name, factor, err)
			}
		}
	}
}
