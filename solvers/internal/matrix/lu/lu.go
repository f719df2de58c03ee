// Package lu factorises sparse matrices by Gaussian elimination with
// Markowitz's pivot rule, and keeps the factors up to date when a column is
// replaced (Forrest and Tomlin, 1972).
//
// Columns are numbered by the row they were pivoted on, so every solve works
// in place and no permutation is applied.
package lu

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Entry is one nonzero of a column.
type Entry = sparse.Entry[float64]

const (
	// negligible is the size below which a computed entry counts as zero.
	// Matrices are expected to be scaled so that their entries are near 1.
	negligible = 1e-14
	// maxUpdates limits the growth of rounding errors between factorisations.
	maxUpdates = 100
	// pivotAgreement is the relative difference allowed between the two ways of computing an update's pivot.
	pivotAgreement = 1e-8
)

// Factors holds B = L R⁻¹ U, where R collects the row operations of the
// updates. The zero value is ready for Factorize, and reuses its memory.
type Factors struct {
	order        []int // pivots in the order that makes U upper triangular
	diag         []float64
	uCols, uRows [][]Entry // U without its diagonal, stored both ways
	lCols, lRows etaFile
	r            etaFile

	spike     []Entry // R L⁻¹ a, from SolveEntering
	eta       []Entry // row p of U⁻¹, from SolveLeaving
	leavingAt int     // the place of p in order

	updates     int
	size, added int // nonzeros after Factorize, and those added since
	active      active
	lByRow      [][]Entry
}

// etaFile is a sequence of sparse vectors, each tied to a pivot.
type etaFile struct {
	etas    []eta
	entries []Entry
}

type eta struct{ pivot, start, end int }

func (e *etaFile) reset() { e.etas, e.entries = e.etas[:0], e.entries[:0] }

// close ties the entries appended since the last call to the pivot.
func (e *etaFile) close(pivot int) {
	start := 0
	if len(e.etas) > 0 {
		start = e.etas[len(e.etas)-1].end
	}
	if len(e.entries) > start {
		e.etas = append(e.etas, eta{pivot, start, len(e.entries)})
	}
}

// scatterBackward subtracts x[pivot] times each vector from x, last first.
func (e *etaFile) scatterBackward(x []float64) {
	for k := len(e.etas) - 1; k >= 0; k-- {
		t := &e.etas[k]
		if v := x[t.pivot]; matters(v) {
			subtract(x, v, e.entries[t.start:t.end])
		}
	}
}

func subtract(x []float64, factor float64, v []Entry) {
	for _, e := range v {
		x[e.Index] -= factor * e.Value
	}
}

// Dot returns the product of a sparse and a dense vector.
func Dot(v []Entry, x []float64) float64 {
	sum := 0.0
	for _, e := range v {
		sum += e.Value * x[e.Index]
	}
	return sum
}

// Solve overwrites x with B⁻¹x.
func (f *Factors) Solve(x []float64) {
	f.solveL(x)
	f.solveU(x)
}

// SolveEntering is Solve for the column that the next Update brings in.
func (f *Factors) SolveEntering(x []float64) {
	f.solveL(x)
	f.spike = Pack(f.spike, x)
	f.solveU(x)
}

// SolveTransposed overwrites x with B⁻ᵀx.
func (f *Factors) SolveTransposed(x []float64) {
	f.solveUT(x, f.order)
	f.solveLT(x)
}

// SolveLeaving sets x to row p of B⁻¹, where p is the column that the next
// Update replaces.
func (f *Factors) SolveLeaving(p int, x []float64) {
	clear(x)
	x[p] = 1
	f.leavingAt = slices.Index(f.order, p)
	f.solveUT(x, f.order[f.leavingAt:])
	f.eta = Pack(f.eta, x)
	f.solveLT(x)
}

// Pack stores the entries of x that are not negligible in dst's memory.
func Pack(dst []Entry, x []float64) []Entry {
	dst = slices.Grow(dst[:0], len(x))[:len(x)]
	n := 0
	// Blocks of zeros are skipped, and the others packed without a branch:
	// that is quick for sparse and for dense vectors.
	const block = 8
	for start := 0; start < len(x); start += block {
		part := x[start:min(start+block, len(x))]
		if len(part) == block && allZero((*[block]float64)(part)) {
			continue
		}
		for i, v := range part {
			dst[n] = Entry{Index: start + i, Value: v}
			if matters(v) {
				n++
			}
		}
	}
	return dst[:n]
}

func allZero(v *[8]float64) bool {
	bits := math.Float64bits
	return bits(v[0])|bits(v[1])|bits(v[2])|bits(v[3])|bits(v[4])|bits(v[5])|bits(v[6])|bits(v[7]) == 0
}

// matters reports whether v is not negligible, by one comparison of integers.
func matters(v float64) bool { return math.Float64bits(v)<<1 > math.Float64bits(negligible)<<1 }

func (f *Factors) solveL(x []float64) {
	for _, t := range f.lCols.etas {
		if v := x[t.pivot]; matters(v) {
			subtract(x, v, f.lCols.entries[t.start:t.end])
		}
	}
	for _, t := range f.r.etas {
		x[t.pivot] -= Dot(f.r.entries[t.start:t.end], x)
	}
}

func (f *Factors) solveLT(x []float64) {
	f.r.scatterBackward(x)
	f.lRows.scatterBackward(x)
}

func (f *Factors) solveU(x []float64) {
	order := f.order
	for k := len(order) - 1; k >= 0; k-- {
		if p := order[k]; matters(x[p]) {
			x[p] /= f.diag[p]
			subtract(x, x[p], f.uCols[p])
		}
	}
}

func (f *Factors) solveUT(x []float64, order []int) {
	for _, p := range order {
		if matters(x[p]) {
			x[p] /= f.diag[p]
			subtract(x, x[p], f.uRows[p])
		}
	}
}

// Update replaces column p, given to SolveLeaving, by the column given to
// SolveEntering, whose solution had the entry pivot at p. It reports whether
// the factors are still accurate and sparse; if not, call Factorize.
func (f *Factors) Update(p int, pivot float64) bool {
	for _, e := range f.uCols[p] {
		f.uRows[e.Index] = remove(f.uRows[e.Index], p)
	}
	for _, e := range f.uRows[p] {
		f.uCols[e.Index] = remove(f.uCols[e.Index], p)
	}
	f.uRows[p], f.uCols[p] = f.uRows[p][:0], slices.Grow(f.uCols[p][:0], len(f.spike))
	for _, e := range f.spike {
		if e.Index != p {
			f.uCols[p] = append(f.uCols[p], e)
			f.uRows[e.Index] = append(f.uRows[e.Index], Entry{Index: p, Value: e.Value})
		}
	}
	for _, e := range f.eta {
		if e.Index != p {
			f.r.entries = append(f.r.entries, Entry{Index: e.Index, Value: -e.Value * f.diag[p]})
		}
	}
	f.r.close(p)
	f.diag[p] *= pivot

	f.order = append(slices.Delete(f.order, f.leavingAt, f.leavingAt+1), p)
	f.updates++
	f.added += len(f.spike) + len(f.eta)
	// The pivot is also the product of the two partial solutions.
	agrees := math.Abs(sparseDot(f.spike, f.eta)-pivot) <= pivotAgreement*math.Abs(pivot)
	return agrees && f.updates < maxUpdates && f.added < 3*f.size
}

// Updates returns the number of updates since the last factorisation.
func (f *Factors) Updates() int { return f.updates }

// sparseDot multiplies two vectors whose entries are sorted by index.
func sparseDot(a, b []Entry) float64 {
	sum, k := 0.0, 0
	for _, e := range b {
		for k < len(a) && a[k].Index < e.Index {
			k++
		}
		if k < len(a) && a[k].Index == e.Index {
			sum += a[k].Value * e.Value
		}
	}
	return sum
}

// remove deletes the entry with the given index, which must be present.
func remove(v []Entry, index int) []Entry {
	k := 0
	for v[k].Index != index {
		k++
	}
	v[k] = v[len(v)-1]
	return v[:len(v)-1]
}
