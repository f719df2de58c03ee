// Package sparse holds sparse vectors and matrices. Those of floats keep indices and values
// in separate slices, so that many can share one pattern. Entry, Triplet and Accumulator take
// any kind of number, and leave the arithmetic to their users.
package sparse

import "slices"

// A Vector lists entries with distinct indices. They rise, unless its owner says otherwise.
type Vector struct {
	Index []int32
	Value []float64
}

// Unit returns the vector whose one entry is a 1 at index i.
func Unit(i int) Vector { return Vector{[]int32{int32(i)}, []float64{1}} }

// Append adds an entry at an index that v does not hold yet.
func (v *Vector) Append(i int, value float64) {
	v.Index, v.Value = append(v.Index, int32(i)), append(v.Value, value)
}

// Before returns the entries whose indices are less than i.
func (v Vector) Before(i int) Vector {
	k, _ := slices.BinarySearch(v.Index, int32(i))
	return Vector{v.Index[:k], v.Value[:k]}
}

// Dot returns the inner product of v and the dense vector x.
func (v Vector) Dot(x []float64) float64 {
	sum := 0.0
	for k, i := range v.Index {
		sum += v.Value[k] * x[i]
	}
	return sum
}

// AddTo adds scale·v to the dense vector x.
func (v Vector) AddTo(x []float64, scale float64) {
	for k, i := range v.Index {
		x[i] += scale * v.Value[k]
	}
}

// Same reports whether u and v are one vector in memory, and not empty.
func Same(u, v Vector) bool {
	return len(u.Index) > 0 && len(u.Index) == len(v.Index) && &u.Value[0] == &v.Value[0]
}

// An Entry is one element of a vector. A slice of them suits vectors that are reordered
// or edited in place, as in an elimination.
type Entry[T any] struct {
	Index int
	Value T
}

// An Accumulator collects a sum of sparse vectors at a cost that does not depend on their
// dimension: the sparse accumulator of Gilbert, Moler and Schreiber. The zero value is empty.
type Accumulator[T any] struct {
	Values  []T   // by index; zero outside Touched
	Touched []int // in the order of first use
	listed  []bool
}

// NewAccumulator returns an accumulator whose Values can be read at every index below n.
func NewAccumulator[T any](n int) Accumulator[T] {
	return Accumulator[T]{Values: make([]T, n), listed: make([]bool, n)}
}

// At lists index i as touched, and returns its value, to be changed before the next call.
func (a *Accumulator[T]) At(i int) *T {
	for i >= len(a.listed) {
		a.Values, a.listed = append(a.Values, *new(T)), append(a.listed, false)
	}
	if !a.listed[i] {
		a.listed[i], a.Touched = true, append(a.Touched, i)
	}
	return &a.Values[i]
}

// Clear empties a, and keeps its memory.
func (a *Accumulator[T]) Clear() {
	for _, i := range a.Touched {
		a.Values[i], a.listed[i] = *new(T), false
	}
	a.Touched = a.Touched[:0]
}

// Take returns the touched entries that keep accepts, and empties a.
func (a *Accumulator[T]) Take(keep func(T) bool) []Entry[T] {
	entries := make([]Entry[T], 0, len(a.Touched))
	for _, i := range a.Touched {
		if keep(a.Values[i]) {
			entries = append(entries, Entry[T]{i, a.Values[i]})
		}
	}
	a.Clear()
	return entries
}
