package verify

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
)

// checkPoints confirms that the points of r are feasible, or solutions, and
// that the best has the value that r states, and is exact if r says so.
func checkPoints(ctx context.Context, r *solvers.Result) error {
	p := r.Problem
	if err := p.Validate(); err != nil {
		return err
	}
	checker := feasible.New(p)
	for k, x := range append([][]float64{r.X}, r.Points...) {
		if len(x) != len(p.Vars) {
			return errors.New("the point does not have a value for each variable")
		}
		verdict := checker.Judge(x, r.Tol)
		switch {
		case !verdict.Accepted && verdict.Worst < 0:
			return errors.New("the point misses a domain")
		case !verdict.Accepted:
			return fmt.Errorf("the point misses %v by %.3g", p.Constraints[verdict.Worst], verdict.Miss)
		case k == 0 && p.Goal != solvers.Satisfy:
			if err := checkValue(r, verdict); err != nil {
				return err
			}
		}
	}
	if r.Exact && !checker.Exact(ctx, r.X, r.Tol) {
		return errors.New("no exactly feasible point is shown to lie next to the point")
	}
	return nil
}

func checkValue(r *solvers.Result, verdict feasible.Verdict) error {
	const agreement = 1e-12
	value := verdict.Cost
	if r.Goal == solvers.Maximize {
		value = -value
	}
	if !(math.Abs(value-r.Value) <= agreement*math.Abs(value)) {
		return fmt.Errorf("the objective at the point is %v, and the result says %v", value, r.Value)
	}
	return nil
}
