// Package relax keeps a linear relaxation of a lifted model over a box, and
// turns its dual solutions into narrowings that hold despite rounding.
package relax

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// A range narrower than pointWidth of its unit plus relativePointWidth of its size is a point to the simplex method.
	pointWidth, relativePointWidth = 1e-9, 3e-11
	// redundantNoise is the share of its parts by which a row may pass a side and still be left to propagation.
	redundantNoise = 1e-13
	// astronomical is the size, in units, from which an end would only drown the others in rounding errors.
	astronomical = 1e18
	// cutBytes is about the memory of one cut.
	cutBytes = 128
)

// Relaxation is a linear program whose columns are terms. Its first rows are
// the definitions of sums; the others are cuts.
type Relaxation struct {
	// Values holds each term's value at the last solution.
	Values []float64
	// Prices holds roughly how fast the objective would rise there if a term
	// were moved towards its definition.
	Prices []float64
	// Units are those of the box that was last measured.
	Units lift.Units
	// Work counts arithmetic on the same scale as domain.Domain.Work.
	Work int

	model *lift.Model
	*layout
	lp    *simplex.Solver
	cuts  []*cut
	idle  []uint8 // for how many solutions each cut has been slack
	adder *domain.Adder
	// suspect marks the terms whose errors matter at the last solution.
	suspect []bool

	index   []int // scratch
	truth   []float64
	helpful []bool
}

// layout is the part of a relaxation that never changes.
type layout struct {
	column []int // of each term, or -1
	terms  []int // of each column
	sums   []int // of each leading row
	curved []int // the terms that need cuts
}

// cut is a row with what it takes to derive it again on a smaller box.
type cut struct {
	cert.Cut
	side    float64           // 1 for an underestimator, -1 for an overestimator
	at      [2]float64        // the arguments at which it was to be tight
	corner  [2]bool           // of a product: which factors are at their upper ends
	over    interval.Interval // of a curve: the range of its argument
	refresh bool              // a smaller box gives a better one
	lasting bool
}

// New returns the relaxation of the root box, with the model's identities as its only cuts.
func New(m *lift.Model, box []interval.Interval) *Relaxation {
	l := &layout{column: make([]int, len(m.Terms))}
	for k := range m.Terms {
		t, needed := &m.Terms[k], m.Needs[k] != 0
		l.column[k] = -1
		if k < m.Vars || needed && (!m.IsRow(k) || m.Replaced[k]) {
			l.column[k] = len(l.terms)
			l.terms = append(l.terms, k)
		}
		switch {
		case !needed || k < m.Vars || m.Replaced[k] || m.IsRow(k) && (len(t.Args) < 2 || isRedundant(t, box, box[k])):
		case t.Op == cert.TermSum:
			l.sums = append(l.sums, k)
		default:
			l.curved = append(l.curved, k)
		}
	}
	r := around(m, l, simplex.New(len(l.terms)))
	r.Measure(box)
	r.lp.SetCost(l.column[m.Objective], 1)
	for _, k := range l.sums {
		r.addDefinition(k)
	}
	for _, identity := range m.Identities {
		r.add(&cut{Cut: *identity, lasting: true})
	}
	return r
}

// isRedundant reports whether the sum t stays within its sides all over the box.
func isRedundant(t *cert.Term, box []interval.Interval, sides interval.Interval) bool {
	lo, hi := t.Const.Lo, t.Const.Hi
	for i, arg := range t.Args {
		part := t.Coefs[i].Mul(box[arg])
		lo += part.Lo * (1 + math.Copysign(redundantNoise, part.Lo))
		hi += part.Hi * (1 - math.Copysign(redundantNoise, part.Hi))
	}
	return lo >= sides.Lo && hi <= sides.Hi
}

// around returns a relaxation of a linear program that has no cuts yet.
func around(m *lift.Model, l *layout, lp *simplex.Solver) *Relaxation {
	n := len(m.Terms)
	return &Relaxation{
		Values: make([]float64, n), Prices: make([]float64, n), model: m, layout: l, lp: lp, adder: domain.NewAdder(m.Terms),
		suspect: make([]bool, n), truth: make([]float64, n), helpful: make([]bool, n),
	}
}

func (r *Relaxation) addDefinition(k int) {
	t := &r.model.Terms[k]
	var row cert.Affine
	for i, arg := range t.Args {
		row.Append(arg, t.Coefs[i].Mid())
	}
	if r.column[k] >= 0 {
		row.Append(k, -1)
	}
	r.lp.AddRow(r.columns(row.Index), row.Value, -t.Const.Mid(), -t.Const.Mid())
}

// Clone returns an independent copy.
func (r *Relaxation) Clone() *Relaxation {
	c := around(r.model, r.layout, r.lp.Clone())
	c.cuts, c.idle = slices.Clone(r.cuts), slices.Clone(r.idle)
	c.Units = r.Units.Clone()
	copy(c.Values, r.Values)
	copy(c.suspect, r.suspect)
	return c
}

// Measure takes the units for a box, and with them every tolerance.
func (r *Relaxation) Measure(box []interval.Interval) {
	r.Units.Measure(r.model, box)
	for j, k := range r.terms {
		r.lp.SetUnit(j, r.Units.Of[k])
	}
}

// Size returns what a tolerance on term k is relative to at the last solution.
func (r *Relaxation) Size(k int) float64 { return r.Units.Size(k, r.Values[k]) }

// Has reports whether term k is a column.
func (r *Relaxation) Has(k int) bool { return r.column[k] >= 0 }

// Curved returns the nonlinear terms of the relaxation.
func (r *Relaxation) Curved() []int { return r.curved }

// rowUnit returns the unit of row i of the linear program.
func (r *Relaxation) rowUnit(i int) float64 {
	index, value := r.lp.Row(i)
	largest := 0.0
	for e, j := range index {
		largest = max(largest, math.Abs(value[e])*r.Units.Of[r.terms[j]])
	}
	return lift.UnitFor(largest)
}

func (r *Relaxation) columns(terms []int32) []int {
	r.index = r.index[:0]
	for _, k := range terms {
		r.index = append(r.index, r.column[k])
	}
	return r.index
}

func (r *Relaxation) add(c *cut) {
	r.lp.AddRow(r.columns(c.Index), c.Value, -c.Const, math.Inf(1))
	r.cuts, r.idle = append(r.cuts, c), append(r.idle, 0)
}

func (r *Relaxation) replace(i int, c *cut) {
	r.lp.SetRow(len(r.sums)+i, r.columns(c.Index), c.Value, -c.Const, math.Inf(1))
	r.cuts[i] = c
}

// Prune drops the cuts that were slack at more than the given number of calls in a row.
func (r *Relaxation) Prune(patience uint8) {
	stale := false
	for i, c := range r.cuts {
		if r.idle[i]++; c.lasting || r.lp.State(len(r.terms)+len(r.sums)+i) != simplex.Basic {
			r.idle[i] = 0
		}
		stale = stale || r.idle[i] > patience
	}
	if !stale {
		return
	}
	r.lp.RemoveRows(func(i int) bool { return i >= len(r.sums) && r.idle[i-len(r.sums)] > patience })
	kept := 0
	for i, c := range r.cuts {
		if r.idle[i] <= patience {
			r.cuts[kept], r.idle[kept] = c, r.idle[i]
			kept++
		}
	}
	r.cuts, r.idle = r.cuts[:kept], r.idle[:kept]
}

// Snapshot is the cuts and the basis of a relaxation.
type Snapshot struct {
	cuts  []*cut
	idle  []uint8
	basis simplex.Basis
}

// Bytes estimates the memory that the snapshot keeps alive.
func (s Snapshot) Bytes() int { return len(s.basis) + cutBytes*len(s.cuts) }

// Save returns the present cuts and basis.
func (r *Relaxation) Save() Snapshot {
	return Snapshot{slices.Clone(r.cuts), slices.Clone(r.idle), r.lp.SaveBasis(nil)}
}

// Restore goes back to a snapshot of this relaxation or of a clone.
func (r *Relaxation) Restore(s Snapshot) {
	if len(s.cuts) < len(r.cuts) {
		r.lp.Truncate(len(r.sums) + len(s.cuts))
		r.cuts = r.cuts[:len(s.cuts)]
	}
	for i, c := range s.cuts {
		if i == len(r.cuts) {
			r.add(c)
		} else if r.cuts[i] != c {
			r.replace(i, c)
		}
	}
	r.idle = append(r.idle[:0], s.idle...)
	r.lp.LoadBasis(s.basis)
}

// Fit sets the bounds to those of a box within the one the cuts were made for,
// and tightens the cuts that depend on it.
func (r *Relaxation) Fit(box []interval.Interval) {
	r.setBounds(box)
	for i, c := range r.cuts {
		if !c.refresh {
			continue
		}
		if next := r.refreshed(c, box); next != nil && (next.Const != c.Const || !slices.Equal(next.Value, c.Value)) {
			r.replace(i, next)
		}
	}
	if len(r.model.Choices) > 0 {
		r.settleChoices(box)
	}
	r.Work += 8 * len(r.cuts)
}

func (r *Relaxation) setBounds(box []interval.Interval) {
	for j, k := range r.terms {
		lo, hi := sides(box[k], 0, r.Units.Of[k])
		if k == r.model.Objective && r.model.Box[k] == interval.Entire() {
			lo, hi = math.Inf(-1), math.Inf(1) // the parent's bound would hide every other constraint
		}
		r.lp.SetBounds(j, lo, hi)
	}
	for i, k := range r.sums {
		if r.column[k] < 0 {
			lo, hi := sides(box[k], r.model.Terms[k].Const.Mid(), r.Units.Of[k])
			r.lp.SetRowBounds(i, lo, hi)
		}
	}
}

// sides returns a range less a constant as the simplex method should see it:
// without astronomical ends, and as a point if it is very narrow.
func sides(r interval.Interval, constant, unit float64) (lo, hi float64) {
	lo, hi, far := r.Lo-constant, r.Hi-constant, astronomical*unit
	if hi-lo <= pointWidth*unit+relativePointWidth*math.Abs(lo) && math.Abs(lo) < far {
		return (lo + hi) / 2, (lo + hi) / 2
	}
	if lo < -far {
		lo = math.Inf(-1)
	}
	if hi > far {
		hi = math.Inf(1)
	}
	return min(lo, far), max(hi, -far)
}
