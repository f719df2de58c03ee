package auto_test

import (
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
)

func TestAProblemIsCompiledOnceInEachSolve(t *testing.T) {
	x, y, one := expr.Var("x"), expr.Var("y"), expr.Const(1)
	reals := []solvers.Variable{{Symbol: x, Hi: 9}, {Symbol: y, Hi: 9}}
	spins := []solvers.Variable{{Symbol: x, Lo: -1, Hi: 1, Kind: solvers.Spin}, {Symbol: y, Lo: -1, Hi: 1, Kind: solvers.Spin}}
	// The decimals keep the final interval test out, which compiles expressions that it derives, such as minors.
	u, v := expr.Scale(0.3, x), expr.Scale(0.3, y)
	row, matrix := solvers.Ge(expr.Add(u, v), one), solvers.PSD([][]*expr.Expr{{u, one}, {one, v}})
	for method, p := range map[string]*solvers.Problem{
		"lp":     {Objective: expr.Add(x, y), Vars: reals, Constraints: []solvers.Constraint{row}},
		"sdp":    {Objective: expr.Add(x, y), Vars: reals, Constraints: []solvers.Constraint{matrix}},
		"maxcut": {Objective: expr.Mul(x, y), Vars: spins},
	} {
		var values [2]float64
		for k := range values {
			before := tape.Compilations()
			r, err := auto.Solve(t.Context(), p, solvers.Options{})
			if err != nil || r.Status != solvers.Optimal || r.Method != method {
				t.Fatalf("%s: got %+v, %v", method, r, err)
			}
			if count := tape.Compilations() - before; count != 1 {
				t.Errorf("%s: the problem was compiled %d times", method, count)
			}
			// The caller may change its problem between two solves.
			values[k], p.Objective = r.Value, expr.Add(p.Objective, one)
		}
		if rise := values[1] - values[0]; rise < 0.999 || rise > 1.001 {
			t.Errorf("%s: adding 1 to the objective added %v to the optimum", method, rise)
		}
	}
}
