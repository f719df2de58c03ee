package branch_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var (
	randomCount = flag.Int("problems", 40, "how many random problems of each family to solve")
	randomFirst = flag.Int("first", 0, "the seed of the first random problem")
)

func problemCount() int {
	if testing.Short() {
		return *randomCount / 10
	}
	return *randomCount
}

// No sampled feasible point may beat a bound, and every claim must be confirmed.
func TestRandomProblems(t *testing.T) {
	count := problemCount()
	for index, family := range branchtest.Families {
		t.Run(family.Name, func(t *testing.T) {
			decided := 0
			for seed := *randomFirst; seed < *randomFirst+count; seed++ {
				m := branchtest.New(uint64(seed), uint64(index))
				if family.Make(m); m.Validate() != nil {
					continue
				}
				r, err := branch.Solve(t.Context(), &m.Problem, branch.Options{Nodes: 300})
				if err == nil {
					err = refute(t.Context(), m, r)
				}
				if err != nil {
					t.Errorf("seed %d: %v\n%v", seed, err, m)
				} else if r.Status != solvers.Feasible && r.Status != solvers.Unknown {
					decided++
				} else {
					t.Logf("seed %d: %s, %v, bound %v, %d boxes\n%v", seed, r.Status, r.Value, r.Bound, r.Iterations, m)
				}
			}
			if float64(decided) < family.Decided*float64(count)-1 {
				t.Errorf("only %d of %d problems were decided", decided, count)
			}
		})
	}
}

func refute(ctx context.Context, m *branchtest.Maker, r *solvers.Result) error {
	checker := feasible.New(&m.Problem)
	for range 500 {
		x := m.Sample()
		if at := checker.Check(x); at.Violation == 0 && (r.Status == solvers.Infeasible || at.Cost < r.Bound-1e-12*math.Abs(at.Cost)) {
			return fmt.Errorf("%s with the bound %v, but %v is feasible with the value %v", r.Status, r.Bound, x, at.Cost)
		}
	}
	if r.Status == solvers.Unknown {
		return nil
	}
	return verify.Result(ctx, r)
}
