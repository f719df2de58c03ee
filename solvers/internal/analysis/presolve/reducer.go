package presolve

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A term is a coefficient, and the variable at the other end of it: the column in a row, the row in a column.
type term = sparse.Entry[float64]

// A nonzero is one entry of the matrix. Once it is deleted, its value is 0.
type nonzero struct {
	column, row int32 // as variables
	value       float64
}

// A reducer is a program that is being reduced. Its slices are per variable, so that a line is a column or a row.
type reducer struct {
	ctx          context.Context
	n            int
	constant     float64
	cost         []float64
	keep         []bool
	lower, upper []float64

	nonzeros   []nonzero
	lines      [][]int32 // places in nonzeros, some of them deleted
	length     []int32
	activities []activity // per row

	gone, changed []bool
	left          int // the variables that are not gone
	work          int // the visits to entries that are still allowed
	steps         []step
}

func newReducer(ctx context.Context, p *Program) *reducer {
	n, total, entries := len(p.Cost), len(p.Lower), len(p.Rows.Index)
	r := &reducer{
		ctx: ctx, n: n, constant: p.Constant, cost: slices.Clone(p.Cost), keep: make([]bool, n),
		lower: slices.Clone(p.Lower), upper: slices.Clone(p.Upper),
		nonzeros: make([]nonzero, 0, entries), lines: make([][]int32, total), length: make([]int32, total),
		activities: make([]activity, total-n), gone: make([]bool, total), changed: slices.Repeat([]bool{true}, total),
		left: total, work: leastWork + workPerEntry*entries,
	}
	copy(r.keep, p.Keep)
	for _, j := range p.Rows.Index {
		r.length[j]++
	}
	memory := make([]int32, 2*entries)
	for k := range r.lines {
		room := int(r.length[k])
		if k >= n {
			room = len(p.Rows.Columns(k - n))
		}
		r.lines[k], memory, r.length[k] = memory[:0:room], memory[room:], 0
	}
	for i := range total - n {
		row := p.Rows.Row(i)
		for at, j := range row.Index {
			r.insert(n+i, int(j), row.Value[at])
		}
	}
	return r
}

func (r *reducer) insert(i, j int, value float64) {
	if value == 0 {
		return
	}
	place := int32(len(r.nonzeros))
	r.nonzeros = append(r.nonzeros, nonzero{int32(j), int32(i), value})
	r.lines[i], r.lines[j] = append(r.lines[i], place), append(r.lines[j], place)
	r.length[i]++
	r.length[j]++
}

// places returns those of line k's entries. It must not be called for a line that is being walked.
func (r *reducer) places(k int) []int32 {
	if r.work -= len(r.lines[k]); len(r.lines[k]) != int(r.length[k]) {
		r.lines[k] = slices.DeleteFunc(r.lines[k], func(place int32) bool { return r.nonzeros[place].value == 0 })
	}
	return r.lines[k]
}

// line yields the other variable and the value of each entry of line k.
func (r *reducer) line(k int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for _, place := range r.places(k) {
			if e := r.nonzeros[place]; !yield(int(e.column+e.row)-k, e.value) {
				return
			}
		}
	}
}

// terms returns a copy of line k, without the entry of the variable except.
func (r *reducer) terms(k, except int) []term {
	terms := make([]term, 0, r.length[k])
	for other, a := range r.line(k) {
		if other != except {
			terms = append(terms, term{Index: other, Value: a})
		}
	}
	return terms
}

// only returns the entry of a line that has one.
func (r *reducer) only(k int) (other int, value float64) {
	e := r.nonzeros[r.places(k)[0]]
	return int(e.column+e.row) - k, e.value
}

// subtract takes an amount from the entry in row i and column j.
func (r *reducer) subtract(i, j int, amount float64) {
	shorter := j
	if r.length[i] < r.length[j] {
		shorter = i
	}
	r.touch(i)
	r.touch(j)
	for _, place := range r.places(shorter) {
		if e := &r.nonzeros[place]; int(e.row) == i && int(e.column) == j {
			if e.value = minus(e.value, amount); e.value == 0 {
				r.length[i]--
				r.length[j]--
			}
			return
		}
	}
	r.insert(i, j, -amount)
}

// remove deletes a row or a column, whatever it holds.
func (r *reducer) remove(k int) {
	for _, place := range r.places(k) {
		e := &r.nonzeros[place]
		other := int(e.column+e.row) - k
		e.value = 0
		r.length[other]--
		r.touch(other)
	}
	r.lines[k], r.length[k], r.gone[k] = nil, 0, true
	r.left--
}

// touch notes that line k has changed.
func (r *reducer) touch(k int) {
	if r.changed[k] = true; k >= r.n {
		r.activities[k-r.n].known = false
	}
}

func (r *reducer) setBounds(k int, lower, upper float64) {
	r.lower[k], r.upper[k], r.changed[k] = lower, upper, true
	if k < r.n {
		for i := range r.line(k) {
			r.touch(i)
		}
	}
}

// shift takes an amount from both sides of row i.
func (r *reducer) shift(i int, amount float64) {
	r.lower[i], r.upper[i] = minus(r.lower[i], amount), minus(r.upper[i], amount)
}

func (r *reducer) isEquation(i int) bool { return r.lower[i] == r.upper[i] }

// bound returns the one of variable k that a state names.
func (r *reducer) bound(k int, state State) float64 {
	if state == AtUpper {
		return r.upper[k]
	}
	return r.lower[k]
}

// scaled returns the bounds of a multiple of variable k.
func (r *reducer) scaled(k int, factor float64) (lower, upper float64) {
	return ordered(factor*r.lower[k], factor*r.upper[k], factor)
}

// ordered returns the images of a lower and an upper bound under a map with the given slope, as a lower and an upper one.
func ordered(ofLower, ofUpper, slope float64) (lower, upper float64) {
	if slope < 0 {
		return ofUpper, ofLower
	}
	return ofLower, ofUpper
}

// minus returns a - b, or 0 if that is only rounding.
func minus(a, b float64) float64 {
	if math.Abs(a-b) < cancellation*math.Abs(a) {
		return 0
	}
	return a - b
}

// exceeds reports whether a is greater than b by more than the tolerance.
func exceeds(a, b float64) bool {
	return a-b > tolerance*min(math.Abs(a), math.Abs(b), math.MaxFloat64)
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// A partialSum is a sum of terms of one row, of which some may be infinite.
type partialSum struct {
	finite   float64
	infinite int
}

// hugeTerm is the size of a term that would drown the others of a sum, and so counts as infinite.
const hugeTerm = 1e10

func (s *partialSum) add(term float64) {
	if math.Abs(term) < hugeTerm {
		s.finite += term
	} else {
		s.infinite++
	}
}

// without returns the sum less one of its terms, or else the given infinity.
func (s partialSum) without(term, infinity float64) float64 {
	switch huge := math.Abs(term) >= hugeTerm; {
	case huge && s.infinite == 1:
		return s.finite
	case s.infinite == 0:
		return minus(s.finite, term)
	}
	return infinity
}

// An activity is the least and the greatest value of a row within the bounds of the columns.
type activity struct {
	least, greatest partialSum
	known           bool
}

// without returns the range of a row, apart from a term with the given range.
func (a activity) without(lower, upper float64) (least, greatest float64) {
	return a.least.without(lower, math.Inf(-1)), a.greatest.without(upper, math.Inf(1))
}

func (r *reducer) activity(i int) activity {
	a := &r.activities[i-r.n]
	if !a.known {
		*a = activity{known: true}
		for j, value := range r.line(i) {
			lower, upper := r.scaled(j, value)
			a.least.add(lower)
			a.greatest.add(upper)
			r.changed[j] = true // the row may now imply its bounds
		}
	}
	return *a
}
