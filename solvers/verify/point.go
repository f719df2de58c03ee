package verify

import (
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// checkPoints confirms that the points of r are feasible, or solutions, and
// that the best has the value that r states.
func checkPoints(r *solvers.Result) error {
	p := r.Problem
	if err := p.Validate(); err != nil {
		return err
	}
	tol := solvers.FeasibilityTol
	if p.Goal == solvers.Satisfy {
		tol = r.Tol
	}
	roots := []*expr.Expr{p.Cost()}
	var scalars []solvers.Constraint
	for _, c := range p.Constraints {
		if c.IsScalar() {
			scalars, roots = append(scalars, c), append(roots, c.Left, c.Right)
		}
	}
	enclosures, checker := tape.Compile(p.Symbols(), roots).Intervals(), feasible.New(p)
	for k, x := range append([][]float64{r.X}, r.Points...) {
		if len(x) != len(p.Vars) {
			return errors.New("the point does not have a value for each variable")
		}
		values := enclosures.Eval(interval.Points(x))
		if err := checkScalars(scalars, values[1:], tol); err != nil {
			return err
		}
		// Where terms cancel, plain intervals are too wide to tell, and twice the precision decides.
		report := checker.Confirm(x, r.Tol)
		if !(report.Violation <= tol) {
			return fmt.Errorf("the point misses a domain or a constraint by %.3g", report.Violation)
		}
		if k == 0 && p.Goal != solvers.Satisfy {
			if err := errors.Join(checkValue(r, values[0]), checkValue(r, interval.Point(report.Cost))); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkScalars rejects a point at which some constraint is surely missed by
// more than tol; sides holds the enclosures of their left and right sides.
func checkScalars(constraints []solvers.Constraint, sides []interval.Interval, tol float64) error {
	for k, c := range constraints {
		left, right := sides[2*k], sides[2*k+1]
		excess := left.Sub(right)
		switch c.Relation {
		case solvers.AtLeast:
			excess = excess.Neg()
		case solvers.Equal:
			excess = excess.Abs()
		}
		if excess.IsEmpty() || excess.Lo > max(tol, 0x1p-52*left.Mag()) {
			return fmt.Errorf("the point misses %v by %.3g", c, excess.Lo)
		}
	}
	return nil
}

func checkValue(r *solvers.Result, cost interval.Interval) error {
	if r.Goal == solvers.Maximize {
		cost = cost.Neg()
	}
	if miss := cost.Shift(-r.Value); miss.IsEmpty() || !(miss.Mig() <= 1e-12*max(1, math.Abs(r.Value))) {
		return fmt.Errorf("the objective at the point lies in %v, and the result says %v", cost, r.Value)
	}
	return nil
}
