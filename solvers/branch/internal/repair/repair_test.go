package repair

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func TestPointMeetsDependentEquations(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	circle := expr.Add(expr.Pow(x, 2), expr.Pow(y, 2))
	p := &solvers.Problem{Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)}, Constraints: []solvers.Constraint{
		solvers.Eq(circle, expr.Const(25)), solvers.Eq(expr.Scale(2, circle), expr.Const(50)), solvers.Eq(expr.Mul(x, y), expr.Const(12)),
	}}
	got, _ := Point(t.Context(), p, cert.Program(p), []float64{1, 9}, []float64{0, 0}, []float64{3.5, 10})
	if math.Abs(got[0]-3)+math.Abs(got[1]-4) > 1e-9 {
		t.Errorf("got %v, want [3 4]", got)
	}
}
