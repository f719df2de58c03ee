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
	order          []int    // the pivots of the factorisation
	lOrder, uOrder sequence // in which L and U are triangular
	diag           []float64
	uCols, uRows   [][]Entry // U without its diagonal, stored both ways
	lCols, lRows   [][]Entry // and L
	r              etaFile

	spike []Entry // R L⁻¹ a, from SolveEntering
	eta   []Entry // row p of U⁻¹, from SolveLeaving

	// How many nonzeros the last solves of each kind had.
	entering, leaving, other density
	between                  []Entry
	scratch                  []float64 // zero between uses

	updates     int
	size, added int // nonzeros after Factorize, and those added since
	active      active
}

// A density is a running mean of the nonzeros after the first and the second half of a solve.
type density [2]int

func (d *density) note(half, count int) { d[half] = (3*d[half] + count) / 4 }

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
	f.between = f.solve(x, &f.between, f.between, &density{len(x), len(x)})
}

// SolveSparse is Solve for an x whose nonzeros are among the given ones. It returns those of the solution in their memory.
func (f *Factors) SolveSparse(x []float64, nonzeros []Entry) []Entry {
	f.lOrder.markAll(nonzeros)
	return f.solve(x, &f.between, nonzeros, &f.other)
}

// SolveEntering is SolveSparse for the column that the next Update brings in.
func (f *Factors) SolveEntering(x []float64, nonzeros []Entry) []Entry {
	f.lOrder.markAll(nonzeros)
	return f.solve(x, &f.spike, nonzeros, &f.entering)
}

// solve leaves R L⁻¹x in half.
func (f *Factors) solve(x []float64, half *[]Entry, dst []Entry, expected *density) []Entry {
	partial := triangle{&f.lOrder, f.lCols, nil, false}.solve(x, *half, expected[0])
	for _, t := range f.r.etas {
		if change := Dot(f.r.entries[t.start:t.end], x); change != 0 {
			x[t.pivot], partial = x[t.pivot]-change, append(partial, Entry{Index: t.pivot})
		}
	}
	kept, q := partial[:0], &f.uOrder
	for _, e := range partial {
		if at := q.place[e.Index]; q.marked[at>>6]>>(at&63)&1 == 0 {
			if q.mark(e.Index); matters(x[e.Index]) {
				kept = append(kept, Entry{Index: e.Index, Value: x[e.Index]})
			}
		}
	}
	expected.note(0, len(kept))
	*half, dst = kept, triangle{q, f.uCols, f.diag, true}.solve(x, dst, max(expected[1], len(kept)))
	expected.note(1, len(dst))
	return dst
}

// SolveTransposed overwrites x with B⁻ᵀx.
func (f *Factors) SolveTransposed(x []float64) {
	f.between = f.solveTransposed(x, &f.between, f.between, &density{len(x), len(x)})
}

// SolveTransposedSparse is SolveTransposed in the way of SolveSparse.
func (f *Factors) SolveTransposedSparse(x []float64, nonzeros []Entry) []Entry {
	f.uOrder.markAll(nonzeros)
	return f.solveTransposed(x, &f.between, nonzeros, &f.leaving)
}

// SolveLeaving sets x, which must be zero, to row p of B⁻¹, where p is the column that the
// next Update replaces. It returns the nonzeros in dst's memory.
func (f *Factors) SolveLeaving(p int, x []float64, dst []Entry) []Entry {
	x[p] = 1
	f.uOrder.mark(p)
	return f.solveTransposed(x, &f.eta, dst, &f.leaving)
}

// solveTransposed leaves U⁻ᵀx in half.
func (f *Factors) solveTransposed(x []float64, half *[]Entry, dst []Entry, expected *density) []Entry {
	*half = triangle{&f.uOrder, f.uRows, f.diag, false}.solve(x, *half, expected[0])
	expected.note(0, len(*half))
	f.lOrder.markAll(*half)
	for _, t := range slices.Backward(f.r.etas) {
		if v := x[t.pivot]; matters(v) {
			subtract(x, v, f.r.entries[t.start:t.end])
			if expected[1]*denseShare <= len(x) {
				f.lOrder.markAll(f.r.entries[t.start:t.end])
			}
		}
	}
	dst = triangle{&f.lOrder, f.lRows, nil, true}.solve(x, dst, expected[1])
	expected.note(1, len(dst))
	return dst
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

	f.uOrder.moveToEnd(p)
	f.updates++
	f.added += len(f.spike) + len(f.eta)
	// The pivot is also the product of the two partial solutions.
	agrees := math.Abs(f.sparseDot(f.spike, f.eta)-pivot) <= pivotAgreement*math.Abs(pivot)
	return agrees && f.updates < maxUpdates && f.added < 3*f.size
}

// Size returns the number of nonzeros in the factors.
func (f *Factors) Size() int { return f.size + f.added }

// Updates returns the number of updates since the last factorisation.
func (f *Factors) Updates() int { return f.updates }

// sparseDot multiplies two vectors.
func (f *Factors) sparseDot(a, b []Entry) float64 {
	for _, e := range a {
		f.scratch[e.Index] = e.Value
	}
	defer Clear(f.scratch, a)
	return Dot(b, f.scratch)
}

// Clear makes x zero, given its nonzeros.
func Clear(x []float64, nonzeros []Entry) {
	if len(nonzeros)*denseShare > len(x) {
		clear(x)
		return
	}
	for _, e := range nonzeros {
		x[e.Index] = 0
	}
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
