package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sort"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
)

// checkRealRoots confirms that every solution in the domains lies in a region, that each region
// has a single one, and that these are the points of r.
func checkRealRoots(ctx context.Context, r *solvers.Result) error {
	c, ok := r.Proof.Certificate.(*cert.RealRoots)
	if !ok {
		return errOtherKind
	}
	if r.Problem == nil || r.Status != solvers.Solved {
		return errors.New("boxes round the roots back only a solved system")
	}
	system := contract.New(r.Problem)
	if possible := system.Narrow(contract.Domain(r.Problem)); possible == nil {
		return checkRootPoints(r, nil)
	} else if !c.Box.Holds(possible) {
		return errors.New("the first box does not hold the domain")
	}
	open, err := checkPaving(ctx, system, &c.Paving, len(r.Problem.Vars))
	if err != nil || len(open) > 0 {
		return cmp.Or(err, errors.New("a box is left undecided"))
	}
	if err := checkOneRootEach(ctx, system, c); err != nil {
		return err
	}
	var solutions []variety.Solution
	for _, box := range c.Roots {
		if system.MayVanish(box) {
			solutions = append(solutions, variety.Solution{Root: cert.Enclosed(box)})
		}
	}
	return checkRootPoints(r, solutions)
}

// checkPaving confirms the fate of each box, and that each region determines so many variables. It returns the undecided boxes.
func checkPaving(ctx context.Context, system *contract.System, c *cert.Paving, rank int) (open []contract.Box, err error) {
	for k, region := range c.Regions {
		determined := map[int]bool{}
		for _, row := range region.Rows {
			determined[row.Variable] = true
		}
		if _, regular := system.Krawczyk(region.Box, region.Rows); !regular || len(determined) != rank || len(region.Rows) != rank {
			return nil, fmt.Errorf("the interval Newton test fails on region %d", k+1)
		}
	}
	pending := []contract.Box{c.Box}
	for k, node := range c.Nodes {
		if len(pending) == 0 || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), errors.New("the tree has more nodes than boxes"))
		}
		box := system.Contract(pending[0])
		switch pending = pending[1:]; {
		case box == nil && node.Fate != cert.Halved:
		case box != nil && node.Fate == cert.Halved && !math.IsNaN(node.At):
			below, above := box.Halves(node.Index, node.At)
			pending = append(pending, below, above)
		case node.Fate == cert.Undecided:
			open = append(open, box)
		case node.Fate != cert.Isolated || !c.Regions[node.Index].Box.Holds(box):
			return nil, fmt.Errorf("box %d is not settled as stated", k+1)
		}
	}
	return append(open, pending...), nil
}

// checkOneRootEach confirms that the listed boxes are disjoint, and that the zero of each region is in one of them.
func checkOneRootEach(ctx context.Context, system *contract.System, c *cert.RealRoots) error {
	roots := slices.SortedFunc(slices.Values(c.Roots), func(a, b contract.Box) int { return cmp.Compare(a[0].Lo, b[0].Lo) })
	for k, a := range roots {
		for _, b := range roots[k+1:] {
			if b[0].Lo > a[0].Hi {
				break
			} else if a.Meets(b) {
				return errors.New("two of the roots may be the same")
			}
		}
	}
	// A box is proved by a region whose zero it holds. Any region with the same rows that holds the box has that zero too.
	provers, owners := make([][]contract.Row, len(roots)), make([]int, len(c.Regions))
	for k, region := range c.Regions {
		tight := system.Tighten(region.Box, region.Rows)
		first := sort.Search(len(roots), func(i int) bool { return roots[i][0].Lo >= region.Box[0].Lo })
		i := slices.IndexFunc(roots[first:], func(root contract.Box) bool { return root.Meets(tight) && region.Box.Holds(root) })
		if i < 0 || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), fmt.Errorf("the root of region %d is not listed", k+1))
		}
		if owners[k] = first + i; roots[owners[k]].Holds(tight) {
			provers[owners[k]] = region.Rows
		}
	}
	for k, region := range c.Regions {
		if !reflect.DeepEqual(provers[owners[k]], region.Rows) {
			return fmt.Errorf("the root of region %d is not proved to be the listed one", k+1)
		}
	}
	if slices.ContainsFunc(provers, func(rows []contract.Row) bool { return rows == nil }) {
		return errors.New("a listed root lies in no region")
	}
	return nil
}
