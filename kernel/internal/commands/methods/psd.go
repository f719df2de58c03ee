package methods

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/maths"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

func psd(c *builtin.Call) (interp.Value, error) {
	if !interp.HoldsVariable(c.Square("M")) {
		spectrum, err := maths.Eigenvalues(c, "M")
		if err != nil || len(spectrum) == 0 {
			return interp.Bool(true), err
		}
		return interp.Bool(spectrum[0] >= -maths.SymmetryTol*math.Abs(spectrum[len(spectrum)-1])), nil
	}
	m := c.SquareExprs("M")
	for i := range m {
		if j := slices.IndexFunc(m[i], func(e *expr.Expr) bool { return e.IsConst() && !interp.IsFinite(e.Value()) }); j >= 0 {
			return nil, c.Blame("M", interp.Errorf("entry [%d, %d] of the matrix is %v, and must be finite", i+1, j+1, m[i][j]))
		}
		if err := c.Check(); err != nil {
			return nil, err
		}
		for j := range i {
			if !sameEntry(c, m[i][j], m[j][i]) {
				if err := c.Check(); err != nil {
					return nil, err
				}
				return nil, c.Blame("M", maths.NotSymmetric(i, j, interp.FromExpr(m[i][j]), interp.FromExpr(m[j][i])))
			}
		}
	}
	return interp.Constraint{Constraint: new(solvers.PSD(m))}, nil
}

func sameEntry(c *builtin.Call, a, b *expr.Expr) bool {
	if a.IsConst() && b.IsConst() {
		return math.Abs(a.Value()-b.Value()) <= maths.SymmetryTol*math.Abs(a.Value())
	}
	return a == b || symbolic.Same(c.Context, a, b)
}
