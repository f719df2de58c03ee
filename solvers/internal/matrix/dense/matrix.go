// Package dense is the dense linear algebra under the solvers: a packed matrix
// product and triangular solve with assembly kernels chosen at run time, the
// factorisations built on them, and eigenvalue bounds that allow for rounding.
//
// Every entry of a result is computed by the same sequence of operations however
// the work is split, so results do not depend on the number of threads. Shapes
// that do not match are a bug in the caller, and panic.
package dense

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// Matrix is a dense matrix stored by rows. Copies of a Matrix share its Data.
type Matrix struct {
	Rows, Cols int
	Data       []float64
	Stride     int
}

// New returns a zero matrix. Long rows start on cache lines, and never lie a large
// power of two apart, which would map a whole column to one set of the cache.
func New(rows, cols int) Matrix {
	stride := max(cols, 1)
	if cols >= 32 {
		stride = roundUp(cols, 8)
		if stride%64 == 0 {
			stride += 8
		}
	}
	data := make([]float64, rows*stride)
	preferHugePages(data)
	return Matrix{Rows: rows, Cols: cols, Stride: stride, Data: data}
}

// Identity returns the identity matrix of order n.
func Identity(n int) Matrix {
	m := New(n, n)
	m.AddDiagonal(1)
	return m
}

// At returns the entry in row i and column j.
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set stores v in row i and column j.
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Add adds v to the entry in row i and column j.
func (m Matrix) Add(i, j int, v float64) { m.Data[i*m.Stride+j] += v }

// Row returns row i, sharing storage with m.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// View returns the submatrix whose first entry is (i, j), sharing storage with m.
func (m Matrix) View(i, j, rows, cols int) Matrix {
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	start := i*m.Stride + j
	return Matrix{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[start : start+(rows-1)*m.Stride+cols]}
}

// Dense returns m as a gonum matrix that shares its storage.
func (m Matrix) Dense() *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(blas64.General(m))
	return &d
}

// Clone returns a copy of m with storage of its own.
func (m Matrix) Clone() Matrix {
	c := New(m.Rows, m.Cols)
	c.CopyFrom(m)
	return c
}

// CopyFrom overwrites m with src.
func (m Matrix) CopyFrom(src Matrix) {
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// CopyLower overwrites the lower triangle of m with that of src.
func (m Matrix) CopyLower(src Matrix) {
	for i := range m.Rows {
		copy(m.Row(i)[:i+1], src.Row(i))
	}
}

// Zero sets every entry to zero.
func (m Matrix) Zero() {
	for i := range m.Rows {
		clear(m.Row(i))
	}
}

// AddDiagonal adds v to every diagonal entry.
func (m Matrix) AddDiagonal(v float64) {
	for i := range m.Rows {
		m.Add(i, i, v)
	}
}

// AddScaled adds a times x to m.
func (m Matrix) AddScaled(a float64, x Matrix) {
	for i := range m.Rows {
		Axpy(a, x.Row(i), m.Row(i))
	}
}

// Inner returns the sum of the products of corresponding entries of m and x.
func (m Matrix) Inner(x Matrix) float64 {
	sum := 0.0
	for i := range m.Rows {
		sum += Dot(m.Row(i), x.Row(i))
	}
	return sum
}

// Transpose overwrites m with the transpose of src, which it must not overlap.
func (m Matrix) Transpose(src Matrix) { fastest.transpose(m, src) }

// mirrorTile is the order of the tiles in which a matrix meets its transpose.
const mirrorTile = 32

// Mirror copies the lower triangle of m to the upper one.
func (m Matrix) Mirror() {
	for i := 0; i < m.Rows; i += mirrorTile {
		h := min(mirrorTile, m.Rows-i)
		for r := i; r < i+h; r++ {
			for c := i; c < r; c++ {
				m.Set(c, r, m.At(r, c))
			}
		}
		m.View(0, i, i, h).Transpose(m.View(i, 0, h, i))
	}
}

// Transpose overwrites dst with the transpose of src, which it must not overlap.
func (t Threads) Transpose(dst, src Matrix) {
	t.eachBand(dst, func(i, h int) { dst.View(i, 0, h, dst.Cols).Transpose(src.View(0, i, src.Rows, h)) })
}

// AddTranspose replaces the square matrix m by m + m'.
func (t Threads) AddTranspose(m Matrix) {
	t.eachBand(m, func(i, h int) {
		for r := i; r < i+h; r++ {
			for c := i; c <= r; c++ {
				v := m.At(r, c) + m.At(c, r)
				m.Set(r, c, v)
				m.Set(c, r, v)
			}
		}
		for j := 0; j < i; j += mirrorTile {
			addMirrored(m.View(i, j, h, mirrorTile), m.View(j, i, mirrorTile, h))
		}
	})
}

// eachBand shares out a pass over m in bands of h rows from row i, the last band first.
func (t Threads) eachBand(m Matrix, pass func(i, h int)) {
	const flopsPerEntry = 32 // as much arithmetic as takes the time of moving an entry
	bands := (m.Rows + mirrorTile - 1) / mirrorTile
	t.For(flopsPerEntry*float64(m.Rows*m.Cols)).Each(bands, func(_, k int) {
		i := (bands - 1 - k) * mirrorTile
		pass(i, min(mirrorTile, m.Rows-i))
	})
}

// addMirrored sets lower to lower + upper', and upper to the transpose of that.
func addMirrored(lower, upper Matrix) {
	var buffer [mirrorTile * mirrorTile]float64
	flipped := Matrix{Rows: lower.Rows, Cols: lower.Cols, Stride: mirrorTile, Data: buffer[:]}
	flipped.Transpose(upper)
	lower.AddScaled(1, flipped)
	upper.Transpose(lower)
}

// Operand is a matrix or its transpose, as a factor of a product.
type Operand struct {
	m          Matrix
	transposed bool
}

// N returns m as an operand.
func (m Matrix) N() Operand { return Operand{m: m} }

// T returns the transpose of m as an operand.
func (m Matrix) T() Operand { return Operand{m: m, transposed: true} }

func (o Operand) flip() Operand { return Operand{o.m, !o.transposed} }

func (o Operand) dims() (rows, cols int) {
	if o.transposed {
		return o.m.Cols, o.m.Rows
	}
	return o.m.Rows, o.m.Cols
}

// steps returns the distances in storage to the next row and to the next column.
func (o Operand) steps() (down, across int) {
	if o.transposed {
		return 1, o.m.Stride
	}
	return o.m.Stride, 1
}

func (o Operand) view(i, j, rows, cols int) Operand {
	if o.transposed {
		return o.m.View(j, i, cols, rows).T()
	}
	return o.m.View(i, j, rows, cols).N()
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
