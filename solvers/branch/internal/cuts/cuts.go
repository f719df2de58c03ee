// Package cuts finds the cutting planes that integer terms allow, each with its proof.
//
// The recipes work in plain floating point and prove nothing. What makes a cut true is that it
// follows from the rows on both sides of a split (Cook, Kannan and Schrijver), or from propagation in each
// case of a few binary variables, and its constant is worked out from that with rounding allowed for.
package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Sizes and distances are in the units of the terms.
const (
	// minEfficacy is the least distance between a cut and the solution.
	minEfficacy = 1e-4
	// maxParallelism is the cosine above which a cut repeats one already taken.
	maxParallelism = 0.9
	// activeTol is the distance within which a value is at its bound, and the least coefficient worth dividing by.
	activeTol = 1e-6
	// wholeTol is how far from a whole number the margin for rounding may have moved a side.
	wholeTol = 1e-9
	// margin is the share of its parts' size by which a constant is raised, for a checker that adds in another order.
	margin = 1e-13
	// baseEntries is how many entries the cuts of one round may have, beside as many as the rows.
	baseEntries = 2000
)

// A Row is the fact Lo <= Vector·terms <= Hi.
type Row struct {
	sparse.Vector
	Lo, Hi float64
	// Source, with any weight, is that multiple of the activity less the side that its sign picks.
	Source cert.Part
}

// RowOf returns a cut as a row.
func RowOf(c *cert.Cut) Row { return Row{c.Vector, -c.Const, math.Inf(1), cert.Part{Cut: c}} }

// Times returns weight times the row as a part of a combination, unless the sign of the weight has no side.
func (r *Row) Times(weight float64) (cert.Part, bool) {
	part := r.Source
	part.Weight = weight
	return part, weight > 0 && !math.IsInf(r.Lo, -1) || weight < 0 && !math.IsInf(r.Hi, 1)
}

// A Solution is that of a relaxation, with the rows and the box that it lies in. Values and Units are by term.
type Solution struct {
	Rows []Row
	// Model is how many of the first rows state the problem; the others are cuts.
	Model         int
	Values, Units []float64
	Box           []interval.Interval
	// Columns reports whether a term may occur in a cut.
	Columns func(k int) bool
}

// A Separator collects the cuts that one solution violates.
type Separator struct {
	// Work counts as in domain.Domain.
	Work int

	Solution
	model *lift.Model
	adder *domain.Adder
	facts []rowFacts
	free  int // terms of the rows that are not fixed
	// rowsOf lists for each real term the tight rows that hold it, and bounds its nearest variable bounds from below and above.
	rowsOf [][]int
	bounds [][2]variableBound
	found  []candidate

	sum, shifted equation
	parts        []part
	rounded      []roundedPart
	dense        sparse.Accumulator[float64]
}

// rowFacts is how a row stands at the solution.
type rowFacts struct {
	activity, norm float64
	slack          float64 // from the nearer side, over the norm
	whole          bool    // the activity is an integer
	entries        int     // that are not fixed
}

// A variableBound is a row that holds one real and one integer term, at the given distance along the real one.
type variableBound struct {
	row            int
	coef, distance float64
}

// A candidate is a cut whose constant is only an estimate until prove, which may return nil, has been called.
type candidate struct {
	sparse.Vector
	efficacy, norm float64
	prove          func() *cert.Cut
}

// NewSeparator returns a separator that uses the adder as scratch space.
func NewSeparator(m *lift.Model, adder *domain.Adder) *Separator {
	n := len(m.Terms)
	return &Separator{model: m, adder: adder, rowsOf: make([][]int, n), bounds: make([][2]variableBound, n)}
}

// Begin turns to a new solution.
func (s *Separator) Begin(at Solution) {
	s.Solution, s.found, s.facts, s.free = at, s.found[:0], s.facts[:0], 0
	for k := range s.rowsOf {
		none := variableBound{row: -1, distance: math.Inf(1)}
		if s.rowsOf[k], s.bounds[k] = s.rowsOf[k][:0], [2]variableBound{none, none}; k < s.model.Vars && !s.isFixed(k) {
			s.free++
		}
	}
	for i := range s.Rows {
		s.facts = append(s.facts, s.factsOf(&s.Rows[i]))
		s.index(i)
	}
}

func (s *Separator) isFixed(k int) bool { return s.Box[k].Hi-s.Box[k].Lo <= wholeTol*s.Units[k] }

func (s *Separator) factsOf(r *Row) rowFacts {
	f := rowFacts{whole: true}
	for e, k := range r.Index {
		c := r.Value[e]
		f.activity, f.whole = f.activity+c*s.Values[k], f.whole && s.model.Integer[k] && c == math.Floor(c)
		if !s.isFixed(int(k)) {
			f.norm, f.entries = f.norm+c*c*s.Units[k]*s.Units[k], f.entries+1
		}
	}
	f.norm = math.Sqrt(f.norm)
	f.slack = min(f.activity-r.Lo, r.Hi-f.activity) / f.norm
	s.Work += 2 * len(r.Index)
	return f
}

// index files row i under its real terms.
func (s *Separator) index(i int) {
	r, f := &s.Rows[i], s.facts[i]
	if f.whole || slices.Contains(r.Index, int32(s.model.Objective)) {
		return
	}
	reals, last := 0, 0
	for e, k := range r.Index {
		if !s.model.Integer[k] && !s.isFixed(int(k)) {
			if reals, last = reals+1, e; f.slack < activeTol {
				s.rowsOf[k] = append(s.rowsOf[k], i)
			}
		}
	}
	if reals != 1 || f.entries != 2 {
		return
	}
	k, c := r.Index[last], r.Value[last]
	for side, room := range [2]float64{f.activity - r.Lo, r.Hi - f.activity} {
		if c < 0 {
			side = 1 - side
		}
		if distance := room / math.Abs(c); distance < s.bounds[k][side].distance {
			s.bounds[k][side] = variableBound{i, c, distance}
		}
	}
}

// propose keeps the cut f + constant >= 0 if it is deep enough, and reports whether it is.
func (s *Separator) propose(f sparse.Vector, constant float64, prove func() *cert.Cut) bool {
	norm := Norm(f, s.Units)
	efficacy := -(f.Dot(s.Values) + constant) / norm
	if efficacy > minEfficacy {
		s.found = append(s.found, candidate{f, efficacy, norm, prove})
	}
	return efficacy > minEfficacy
}

// Offer proposes a cut that is already proved.
func (s *Separator) Offer(c *cert.Cut) bool {
	return s.propose(c.Vector, c.Const, func() *cert.Cut { return c })
}

// Norm returns the length of f with the terms measured in their units.
func Norm(f sparse.Vector, units []float64) float64 {
	sum := 0.0
	for i, k := range f.Index {
		scaled := f.Value[i] * units[k]
		sum += scaled * scaled
	}
	return math.Sqrt(sum)
}

// Select proves and returns at most limit of the cuts found: the deepest for their
// length, passing over those that are nearly parallel to one already taken.
func (s *Separator) Select(limit int) (cuts []*cert.Cut) {
	score := func(c candidate) float64 { return c.efficacy / math.Sqrt(math.Sqrt(float64(len(c.Index)))) }
	slices.SortStableFunc(s.found, func(a, b candidate) int { return cmp.Compare(score(b), score(a)) })
	room := baseEntries
	for _, f := range s.facts[:s.Model] {
		room += f.entries
	}
	var taken []candidate
	for _, c := range s.found {
		if len(cuts) == limit || room < 0 {
			break
		}
		if s.repeats(c, taken) {
			continue
		}
		if cut := c.prove(); cut != nil && -(cut.Dot(s.Values)+cut.Const) > minEfficacy/2*c.norm {
			cuts, taken, room = append(cuts, cut), append(taken, c), room-len(c.Index)
		}
	}
	return cuts
}

func (s *Separator) repeats(c candidate, taken []candidate) bool {
	defer s.dense.Clear()
	s.dense.At(len(s.Values) - 1)
	for i, k := range c.Index {
		*s.dense.At(int(k)) = c.Value[i] * s.Units[k] * s.Units[k]
	}
	return slices.ContainsFunc(taken, func(other candidate) bool {
		s.Work += len(other.Index) / 2
		return other.Dot(s.dense.Values) > maxParallelism*c.norm*other.norm
	})
}
