package sparse

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A Pattern says where a matrix may be nonzero, in compressed rows: row i has the rising
// columns Index[Start[i]:Start[i+1]]. A position in Index is a slot. Of a symmetric matrix
// the lower triangle is kept, and every row ends in its diagonal. The zero value has no rows.
type Pattern struct {
	Start []int
	Index []int32
}

// Symmetric returns the pattern that has the diagonal and, in row i, the columns below[i].
// They are less than i, in any order and with repeats. It overwrites them.
func Symmetric(below [][]int32) Pattern {
	p := Pattern{Start: make([]int, 1, len(below)+1)}
	for _, columns := range below {
		slices.Sort(columns)
		p.AppendLower(slices.Compact(columns))
	}
	return p
}

// Identity returns the symmetric pattern of a diagonal matrix of order n.
func Identity(n int) Pattern { return Symmetric(make([][]int32, n)) }

// Rows returns the number of rows.
func (p *Pattern) Rows() int { return max(len(p.Start)-1, 0) }

// Columns returns those of row i.
func (p *Pattern) Columns(i int) []int32 { return p.Index[p.Start[i]:p.Start[i+1]] }

// Diagonal returns the slot of entry (i, i) of a symmetric matrix.
func (p *Pattern) Diagonal(i int) int { return p.Start[i+1] - 1 }

// Slot returns that of entry (i, j), and whether there is one.
func (p *Pattern) Slot(i, j int) (int, bool) {
	k, ok := slices.BinarySearch(p.Columns(i), int32(j))
	return p.Start[i] + k, ok
}

// EndRow makes a row of what was appended to Index since the last one.
func (p *Pattern) EndRow() {
	if p.Start == nil {
		p.Start = []int{0}
	}
	p.Start = append(p.Start, len(p.Index))
}

// AppendLower adds a row to a symmetric pattern: the given columns, and then its diagonal.
func (p *Pattern) AppendLower(beforeDiagonal []int32) {
	p.Index = append(append(p.Index, beforeDiagonal...), int32(p.Rows()))
	p.EndRow()
}

// AddOuter adds the lower triangle of scale·u·v', which the pattern must hold, to values by slot.
func (p *Pattern) AddOuter(values []float64, scale float64, u, v Vector) {
	for k, row := range u.Index {
		cols, entries := p.Columns(int(row)), values[p.Start[row]:p.Start[row+1]]
		factor, full := scale*u.Value[k], len(cols) == int(row)+1
		for l, col := range v.Index {
			if col > row {
				break
			}
			place := int(col)
			if !full {
				place, _ = slices.BinarySearch(cols, col)
			}
			entries[place] += factor * v.Value[l]
		}
	}
}

// A Matrix is a pattern with a value in each slot.
type Matrix struct {
	Pattern
	Value []float64
}

// Append adds an entry to the row that the next EndRow ends.
func (m *Matrix) Append(col int, value float64) {
	m.Index, m.Value = append(m.Index, int32(col)), append(m.Value, value)
}

// Row returns row i, in the matrix's own memory.
func (m *Matrix) Row(i int) Vector {
	from, to := m.Start[i], m.Start[i+1]
	return Vector{m.Index[from:to], m.Value[from:to]}
}

// Transpose returns the transpose of m, which has cols columns.
func (m *Matrix) Transpose(cols int) Matrix {
	t := Matrix{Pattern{make([]int, cols+1), make([]int32, len(m.Index))}, make([]float64, len(m.Index))}
	for _, j := range m.Index {
		t.Start[j+1]++
	}
	for j := range cols {
		t.Start[j+1] += t.Start[j]
	}
	next := slices.Clone(t.Start)
	for i := range m.Rows() {
		row := m.Row(i)
		for k, j := range row.Index {
			t.Index[next[j]], t.Value[next[j]] = int32(i), row.Value[k]
			next[j]++
		}
	}
	return t
}

// LongRun is the length from which consecutive indices repay a call of the dense kernels.
const LongRun = 24

func isRun(index []int32) bool {
	return len(index) >= LongRun && int(index[len(index)-1]-index[0]) == len(index)-1
}

// RowDot is Row(i).Dot(x), made faster by summing in another order.
func (m *Matrix) RowDot(i int, x []float64) float64 {
	row := m.Row(i)
	index, value := row.Index, row.Value[:len(row.Index)]
	if isRun(index) {
		return dense.Dot(value, x[index[0]:])
	}
	// Two sums halve the wait for one addition to feed the next.
	var even, odd float64
	for k := 1; k < len(index); k += 2 {
		even += value[k-1] * x[index[k-1]]
		odd += value[k] * x[index[k]]
	}
	if last := len(index) - 1; last%2 == 0 {
		even += value[last] * x[index[last]]
	}
	return even + odd
}

// Axpy is v.AddTo(x, a) for rising indices, made faster where they are consecutive.
func Axpy(a float64, v Vector, x []float64) {
	if isRun(v.Index) {
		dense.Axpy(a, v.Value[:len(v.Index)], x[v.Index[0]:])
		return
	}
	v.AddTo(x, a)
}

// Clone returns a matrix with memory of its own.
func (m *Matrix) Clone() Matrix {
	return Matrix{Pattern{slices.Clone(m.Start), slices.Clone(m.Index)}, slices.Clone(m.Value)}
}

// MulSymmetric sets out to the symmetric matrix times x. A diagonal that is not nil stands in for the matrix's own.
func (m *Matrix) MulSymmetric(diagonal, x, out []float64) {
	from := 0
	for i, own := range x {
		last := m.Start[i+1] - 1
		index, value, sum := m.Index[from:last], m.Value[from:last], m.Value[last]*own
		if from = last + 1; diagonal != nil {
			sum = diagonal[i] * own
		}
		if isRun(index) {
			out[i] = sum + dense.Dot(value, x[index[0]:])
			dense.Axpy(own, value, out[index[0]:])
			continue
		}
		for k, j := range index {
			sum += value[k] * x[j]
			out[j] += value[k] * own
		}
		out[i] = sum
	}
}
