package cert

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/contract"
)

// A Paving divides a box by a tree, and says what each leaf holds of the solutions of a problem.
type Paving struct {
	Box contract.Box
	// Nodes are in order of depth, the lower half of a box before the upper. Each box is contracted first.
	Nodes   []PavingNode
	Regions []Region
}

// A PavingNode is what became of one box.
type PavingNode struct {
	Fate Fate
	// Index is the variable of a Halved box, and the place of an Isolated one's region.
	Index int
	At    float64 // where it was halved
}

// A Fate is a way to deal with a box.
type Fate uint8

// The fates.
const (
	Undecided Fate = iota
	Excluded       // contraction leaves nothing
	Halved
	Isolated // what is left lies in a region
)

// A Region is a box on which Krawczyk's test passes with these rows.
type Region struct {
	Box  contract.Box
	Rows []contract.Row
}

// RealRoots shows that the equations of a problem have no solution in its domains but the listed ones.
type RealRoots struct {
	Paving
	// Roots has a narrow box for each distinct zero of the regions. Each region holds one of them.
	Roots []contract.Box
}

// Kind names the certificate.
func (*RealRoots) Kind() string { return "boxes round the real roots" }

// Enclosed returns the real root that a box holds.
func Enclosed(box contract.Box) Root {
	root := Root{Multiplicity: 1, Real: true}
	for _, side := range box {
		centre, radius := side.Mid(), side.Rad()
		if side.Contains(0) {
			centre, radius = 0, side.Mag()
		}
		root.Centre, root.Radii = append(root.Centre, complex(centre, 0)), append(root.Radii, radius)
	}
	return root
}

// Curves shows that the solutions of a problem in a box are the arcs of the regions, which lie on the result's
// path, apart from tiny undecided boxes. Where a variable has no bound, nothing is claimed beyond the box.
type Curves struct {
	Paving
	// Extent is a box round the solutions, against which sizes are measured.
	Extent    contract.Box
	Parameter int
}

// Kind names the certificate.
func (*Curves) Kind() string { return "boxes round the curves" }

// SingularShare is the most that a box round a singular point may have of each side of the extent.
const SingularShare = 1e-3

// IsTiny reports whether a box may stay undecided.
func (c *Curves) IsTiny(box contract.Box) bool {
	return slices.EqualFunc(box, c.Extent, func(side, whole interval.Interval) bool { return side.Width() <= SingularShare*whole.Width() })
}

// Free returns the first variable that the rows of a region do not determine, or -1.
func (r *Region) Free() int {
	for j := range r.Box {
		if !slices.ContainsFunc(r.Rows, func(row contract.Row) bool { return row.Variable == j }) {
			return j
		}
	}
	return -1
}
