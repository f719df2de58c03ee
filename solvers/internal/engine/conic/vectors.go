package conic

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// sparse is a list of sparse vectors, each with rising indices.
type sparse struct {
	start []int32
	index []int32
	value []float64
}

func (s *sparse) len() int { return max(len(s.start)-1, 0) }

func (s *sparse) at(k int) ([]int32, []float64) {
	return s.index[s.start[k]:s.start[k+1]], s.value[s.start[k]:s.start[k+1]]
}

func (s *sparse) push(index int, value float64) {
	s.index, s.value = append(s.index, int32(index)), append(s.value, value)
}

// finish ends the vector that push has been adding to.
func (s *sparse) finish() {
	if s.start == nil {
		s.start = []int32{0}
	}
	s.start = append(s.start, int32(len(s.index)))
}

// longRun is the length from which consecutive indices are treated as a dense vector.
const longRun = 24

func isRun(index []int32) bool {
	return len(index) >= longRun && int(index[len(index)-1]-index[0]) == len(index)-1
}

func (s *sparse) dot(k int, x []float64) float64 {
	index, value := s.at(k)
	if isRun(index) {
		return dense.Dot(value, x[index[0]:])
	}
	// Two sums halve the wait for one addition to feed the next.
	var even, odd float64
	value = value[:len(index)]
	for e := 1; e < len(index); e += 2 {
		even += value[e-1] * x[index[e-1]]
		odd += value[e] * x[index[e]]
	}
	if last := len(index) - 1; last%2 == 0 {
		even += value[last] * x[index[last]]
	}
	return even + odd
}

// addTo adds a times vector k to x.
func (s *sparse) addTo(k int, a float64, x []float64) {
	index, value := s.at(k)
	addSparse(a, index, value, x)
}

func addSparse(a float64, index []int32, value, x []float64) {
	if isRun(index) {
		dense.Axpy(a, value[:len(index)], x[index[0]:])
		return
	}
	for e, i := range index {
		x[i] += a * value[e]
	}
}

func (s *sparse) norm(k int) float64 {
	_, values := s.at(k)
	return norm(values)
}

func (s *sparse) transpose(n int) sparse {
	t := sparse{make([]int32, n+1), make([]int32, len(s.index)), make([]float64, len(s.index))}
	for _, i := range s.index {
		t.start[i+1]++
	}
	for i := range n {
		t.start[i+1] += t.start[i]
	}
	next := slices.Clone(t.start)
	for k := range s.len() {
		index, value := s.at(k)
		for e, i := range index {
			t.index[next[i]], t.value[next[i]] = int32(k), value[e]
			next[i]++
		}
	}
	return t
}

func norm(x []float64) float64 { return math.Sqrt(dense.Dot(x, x)) }
