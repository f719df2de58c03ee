package separation

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// A separator fits planes to the data by linear programming.
//
// It solves the dual program, which has a row for each coordinate and a column
// for each point, so that its bases are small. A column's upper bound is the
// price of a unit by which the point is on the wrong side, and a row's bounds
// are the price of a unit of the normal. The multipliers are the plane.
type separator struct {
	*run.Run
	*data
	lp   *simplex.Solver
	work float64 // the operations so far, roughly
}

// slight is a price on the normal that does no more than choose among equal planes.
const slight = 1e-6

func newSeparator(r *run.Run, d *data) *separator {
	size := len(d.a) + len(d.b)
	s := &separator{Run: r, data: d, lp: simplex.New(size)}
	s.lp.SetCosts(slices.Repeat([]float64{-1}, size))
	row, columns := make([]float64, size), indices(size)
	for k := range d.a[0] {
		for i, a := range d.a {
			row[i] = a[k]
		}
		for j, b := range d.b {
			row[len(d.a)+j] = -b[k]
		}
		s.lp.AddRow(columns, row, 0, 0)
	}
	return s
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// Penalties say what a fit pays; an infinite price makes a constraint.
type penalties struct{ inside, outside, normal float64 }

// pose sets up the fit of a plane to A and a group of the points of B.
func (s *separator) pose(group []int, t penalties) {
	for i := range s.a {
		s.lp.SetBounds(i, 0, t.inside)
	}
	for j := range s.b {
		s.lp.SetBounds(len(s.a)+j, 0, 0)
	}
	for _, j := range group {
		s.lp.SetBounds(len(s.a)+j, 0, t.outside)
	}
	for k := range s.scale {
		s.lp.SetRowBounds(k, -t.normal, t.normal)
	}
}

// solve returns the plane for the fit that is posed, or nil if it finds none.
func (s *separator) solve() plane {
	status := s.lp.Solve(s.Ctx)
	const setUp, columnCost = 4, 20 // a solve begins with the work of some pivots, and each column costs more than its entries
	s.work += float64(s.lp.Iterations()+setUp) * float64((s.lp.Cols()+4*s.lp.Rows())*(s.lp.Rows()+columnCost))
	if status != simplex.Optimal {
		return nil
	}
	return slices.Clone(s.lp.Duals())
}

// widest returns the plane that cuts the whole group off from A by the widest
// margin, in the maximum norm, or nil if no plane does.
func (s *separator) widest(group []int) plane {
	s.pose(group, penalties{inside: math.Inf(1), outside: math.Inf(1), normal: 1})
	return s.solve()
}

// widen gives each of the planes, which separate the sets, the widest margin
// for the points that it cuts off best. It drops those that are not needed.
func (s *separator) widen(planes []plane) []plane {
	touching := s.touching(planes)
	var wide []plane
	for p, group := range s.groups(touching) {
		if len(group) == 0 {
			continue
		}
		fit := s.widest(group)
		if fit == nil {
			fit = s.halfway(touching[p], group)
		}
		wide = append(wide, fit)
	}
	return wide
}

// halfway returns a plane that touches A, moved halfway to the group that it
// cuts off and scaled to a margin of 1.
func (s *separator) halfway(touching plane, group []int) plane {
	gap := math.Inf(1)
	for _, j := range group {
		gap = min(gap, dense.Dot(touching, s.b[j]))
	}
	moved := slices.Clone(touching)
	moved[len(moved)-1] += gap / 2
	dense.Scale(2/gap, moved)
	return moved
}
