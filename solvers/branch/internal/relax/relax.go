// Package relax keeps a linear relaxation of a lifted model over a box, and
// turns its dual solutions into narrowings that hold despite rounding.
package relax

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// A range narrower than pointWidth of its unit plus relativePointWidth of its size is a point to the simplex method.
	pointWidth, relativePointWidth = 1e-9, 3e-11
	// astronomical is the size, in units, from which an end would only drown the others in rounding errors.
	astronomical = 1e18
	// cutBytes is about the memory of one cut.
	cutBytes = 64
)

// Relaxation is a linear program whose columns are terms. Its first rows
// state the linear part of the problem; the others are cuts.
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
	// Trusting takes the simplex method at its word, for a search that is no part of the proof.
	Trusting bool
	// Pivots counts those of the simplex method.
	Pivots int
	// Proof is the sum of rows behind the last narrowing.
	Proof *cert.Combination

	model *lift.Model
	*layout
	lp    *simplex.Solver
	cuts  []*cut
	idle  []uint8 // for how many solutions each cut has been slack
	adder *domain.Adder
	warm  bool // the basis comes from a solve
	// suspect marks the terms whose errors matter at the last solution.
	suspect []bool

	separator *cuts.Separator // made when it is first needed

	index   []int // scratch
	value   []float64
	bounds  []simplex.Bound
	truth   []float64
	helpful []bool
}

// cut is a row with what it takes to derive it again on a smaller box.
type cut struct {
	cert.Cut
	side     float64           // 1 for an underestimator, -1 for an overestimator
	at       [2]float64        // the arguments at which it was to be tight
	corner   [2]bool           // of a product: which factors are at their upper ends
	over     interval.Interval // of a curve: the range of its argument
	refresh  bool              // a smaller box gives a better one
	switched *switched         // of a perspective cut
	patient  bool              // it is dear to find again
}

// around returns a relaxation with a layout, and nothing in its linear program.
func around(m *lift.Model, l *layout, lp *simplex.Solver) *Relaxation {
	n := len(m.Terms)
	return &Relaxation{
		Values: slices.Clone(l.fixed), Prices: make([]float64, n), model: m, layout: l, lp: lp, adder: domain.NewAdder(m.Terms, l.vast),
		suspect: make([]bool, n), truth: make([]float64, n), helpful: make([]bool, n),
	}
}

// CopyTo returns an independent copy, in the memory of dst if that has the same layout. Its Work is dst's.
func (r *Relaxation) CopyTo(dst *Relaxation) *Relaxation {
	if !dst.SharesLayout(r) {
		dst = around(r.model, r.layout, &simplex.Solver{})
	}
	dst.lp.CopyFrom(r.lp)
	dst.Trusting, dst.warm = r.Trusting, r.warm
	dst.cuts, dst.idle = append(dst.cuts[:0], r.cuts...), append(dst.idle[:0], r.idle...)
	dst.Units.Of = append(dst.Units.Of[:0], r.Units.Of...)
	copy(dst.Values, r.Values)
	copy(dst.Prices, r.Prices)
	copy(dst.suspect, r.suspect)
	return dst
}

// Reset makes r, which has the layout of from, forget all but its cuts and its basis.
func (r *Relaxation) Reset(from *Relaxation) {
	r.lp.Forget()
	r.Units.Of = append(r.Units.Of[:0], from.Units.Of...)
	for j, k := range r.terms {
		r.lp.SetUnit(j, r.Units.Of[k])
	}
	copy(r.Values, from.Values)
	copy(r.Prices, from.Prices)
	copy(r.suspect, from.suspect)
}

// SharesLayout reports whether r and other have the same columns and the same first rows.
func (r *Relaxation) SharesLayout(other *Relaxation) bool {
	return r != nil && r.layout == other.layout
}

// Measure takes the units for a box, and with them every tolerance.
func (r *Relaxation) Measure(box []interval.Interval) {
	r.Units.Measure(r.model, box)
	r.Work += 4 * len(box)
	for j, k := range r.terms {
		r.lp.SetUnit(j, r.Units.Of[k])
	}
}

// Size returns what a tolerance on term k is relative to at the last solution.
func (r *Relaxation) Size(k int) float64 { return r.Units.Size(k, r.Values[k]) }

// Has reports whether term k is a column, or would be one if it were not fixed.
func (r *Relaxation) Has(k int) bool { return r.column[k] != absent }

// Curved returns the nonlinear terms of the relaxation.
func (r *Relaxation) Curved() []int { return r.curved }

// rowUnit returns the unit of row i of the linear program.
func (r *Relaxation) rowUnit(i int) float64 { return r.unitOf(r.lp.Row(i)) }

func (r *Relaxation) unitOf(index []int, value []float64) float64 {
	largest := 0.0
	for e, j := range index {
		largest = max(largest, math.Abs(value[e])*r.Units.Of[r.terms[j]])
	}
	return lift.UnitFor(largest)
}

// overColumns returns f in scratch space without its fixed terms, and what those add up to.
func (r *Relaxation) overColumns(f sparse.Vector) (index []int, value []float64, constant float64) {
	r.index, r.value = r.index[:0], r.value[:0]
	for i, k := range f.Index {
		if j := r.column[k]; j >= 0 {
			r.index, r.value = append(r.index, j), append(r.value, f.Value[i])
		} else {
			constant += f.Value[i] * r.fixed[k]
		}
	}
	return r.index, r.value, constant
}

// lowerSide frees a row whose terms are all fixed: propagation judges it, and here only rounding could break it.
func lowerSide(lo float64, index []int) float64 {
	if len(index) == 0 {
		return math.Inf(-1)
	}
	return lo
}

func (r *Relaxation) add(c *cut) {
	index, value, constant := r.overColumns(c.Vector)
	r.lp.AddRow(index, value, lowerSide(-c.Const-constant, index), math.Inf(1))
	r.cuts, r.idle = append(r.cuts, c), append(r.idle, 0)
}

func (r *Relaxation) replace(i int, c *cut) {
	index, value, constant := r.overColumns(c.Vector)
	r.lp.SetRow(len(r.rows)+i, index, value, lowerSide(-c.Const-constant, index), math.Inf(1))
	r.cuts[i] = c
}

// Prune drops the cuts that are slack. Those for integer terms stay until they have been so at more than patience calls in a row.
func (r *Relaxation) Prune(patience uint8) {
	stale := false
	for i, c := range r.cuts {
		switch {
		case r.lp.State(len(r.terms)+len(r.rows)+i) != simplex.Basic:
			r.idle[i] = 0
		case c.switched != nil && r.isDormant(i):
			r.idle[i] = 0
		case c.patient:
			r.idle[i]++
		default:
			r.idle[i] = math.MaxUint8
		}
		stale = stale || r.idle[i] > patience
	}
	if !stale {
		return
	}
	patience /= 2 // a change of rows has its price however few they are
	r.lp.RemoveRows(func(i int) bool { return i >= len(r.rows) && r.idle[i-len(r.rows)] > patience })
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
		r.lp.Truncate(len(r.rows) + len(s.cuts))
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
		r.Work += 8
		if next := r.refreshed(c, box); next != nil && (next.Const != c.Const || !slices.Equal(next.Value, c.Value)) {
			r.replace(i, next)
		}
	}
	if len(r.model.Choices) > 0 {
		r.settleChoices(box)
	}
}

func (r *Relaxation) setBounds(box []interval.Interval) {
	for j, k := range r.terms {
		lo, hi := r.columnBounds(k, box[k])
		r.lp.SetBounds(j, lo, hi)
	}
	r.Work += len(r.terms)
}

func (r *Relaxation) columnBounds(k int, within interval.Interval) (lo, hi float64) {
	if k == r.model.Objective && r.model.Box[k] == interval.Entire() {
		return math.Inf(-1), math.Inf(1) // the parent's bound would hide every other constraint
	}
	return sides(within, r.Units.Of[k])
}

// sides returns a range as the simplex method should see it:
// without astronomical ends, and as a point if it is very narrow.
func sides(r interval.Interval, unit float64) (lo, hi float64) {
	lo, hi, far := r.Lo, r.Hi, astronomical*unit
	if lo == hi && math.Abs(lo) < far || lo > -far && hi < far && hi-lo > unit {
		return lo, hi
	}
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
