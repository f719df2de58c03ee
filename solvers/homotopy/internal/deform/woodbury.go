package deform

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/kkt"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// MaxDense is the most variables whose Newton matrix may be held in full.
	MaxDense = 4000
	// maxEntries limits the numbers in the sparse factor and in the long vectors.
	maxEntries = 40_000_000
	// short is the most entries of a vector whose outer product counts as sparse.
	short = 24
)

// A matrix is the Newton system [H A'; A -W⁻¹], where H is a sum of outer
// products and W is diagonal and positive. Either all of H + A'WA is held in
// full, or its sparse part is, and the outer products of long vectors become
// borders, by the formula of Sherman, Morrison and Woodbury. For a norm that is
// a diagonal and two borders, at linear cost.
type matrix struct {
	n       int
	core    core
	rows    []row
	borders []border // the first used of them
	used    int
	schur   *track.LU[float64]
}

type row struct {
	sparse.Vector
	weight float64
	border int // its place among the borders, or -1
}

// A border is the term weight·v·v'.
type border struct {
	vector, solved []float64
	weight         float64
}

// A core is a symmetric positive definite matrix.
type core interface {
	reset()
	// AddOuter adds scale·(u·v' + v·u')/2.
	AddOuter(scale float64, u, v sparse.Vector)
	// factor decomposes the matrix with its diagonal enlarged by the given fraction.
	factor(shift float64) bool
	Solve(b []float64)
}

// A termCount counts the terms of a matrix, to choose how it is held.
type termCount struct{ entries, borders int }

func (c *termCount) count(u, v sparse.Vector) {
	if isBorder(u, v) {
		c.borders++
	} else {
		c.entries += len(u.Index) * len(v.Index)
	}
}

func isBorder(u, v sparse.Vector) bool {
	return len(u.Index) > short && sparse.Same(u, v)
}

func newMatrix(n int, c termCount, full bool) (*matrix, error) {
	isSparse := !full && n > 2*short && c.borders <= n/8 && c.entries <= n*n/8 && c.entries+2*n*c.borders <= maxEntries
	switch {
	case isSparse:
		return &matrix{n: n, core: sparseCore{kkt.New(sparse.Identity(n), nil)}}, nil
	case n <= MaxDense:
		return &matrix{n: n, core: &denseCore{sum: dense.New(n, n), lower: dense.New(n, n), scratch: make([]float64, n)}}, nil
	}
	return nil, fmt.Errorf(
		"the Newton systems of this problem are dense, and its %d variables are past the limit of %d for that", n, MaxDense)
}

func (m *matrix) reset() {
	m.core.reset()
	m.rows, m.used = m.rows[:0], 0
}

// add adds scale·(u·v' + v·u')/2 to H, and returns its place among the borders, or -1.
func (m *matrix) add(scale float64, u, v sparse.Vector) int {
	if _, full := m.core.(*denseCore); full || !isBorder(u, v) {
		m.core.AddOuter(scale, u, v)
		return -1
	}
	if m.used == len(m.borders) {
		m.borders = append(m.borders, border{vector: make([]float64, m.n), solved: make([]float64, m.n)})
	}
	b := &m.borders[m.used]
	clear(b.vector)
	u.AddTo(b.vector, 1)
	b.weight, m.used = scale, m.used+1
	return m.used - 1
}

// constrain appends a row to A, with its entry of W. The matrix keeps a until it is reset.
func (m *matrix) constrain(a sparse.Vector, weight float64) {
	m.rows = append(m.rows, row{a, weight, m.add(weight, a, a)})
}

// Rounding can make a flat direction look concave, which a diagonal larger by one of these shares mends.
var diagonalShifts = []float64{0, 1e-14, 1e-11}

// factor prepares solve.
func (m *matrix) factor() bool {
	if !slices.ContainsFunc(diagonalShifts, m.core.factor) {
		return false
	}
	k := m.used
	if m.schur == nil || len(m.schur.A) != k*k {
		m.schur = track.NewLU[float64](k)
	}
	for i := range m.borders[:k] {
		b := &m.borders[i]
		copy(b.solved, b.vector)
		m.core.Solve(b.solved)
		for j, other := range m.borders[:i+1] {
			product := dense.Dot(other.vector, b.solved)
			m.schur.A[i*k+j], m.schur.A[j*k+i] = product, product
		}
		m.schur.A[i*k+i] += max(-math.MaxFloat64/4, min(math.MaxFloat64/4, 1/b.weight))
	}
	return m.schur.Factor()
}

// solve replaces the two parts of a right side by those of the solution.
func (m *matrix) solve(x, y []float64) {
	onBorder := make([]float64, m.used)
	for i, r := range m.rows {
		if r.border >= 0 {
			onBorder[r.border] = -y[i]
		} else {
			r.AddTo(x, r.weight*y[i])
		}
	}
	m.core.Solve(x)
	for i := range onBorder {
		onBorder[i] += dense.Dot(m.borders[i].vector, x)
	}
	m.schur.Solve(onBorder)
	for i, amount := range onBorder {
		dense.Axpy(-amount, m.borders[i].solved, x)
	}
	for i, r := range m.rows {
		if r.border >= 0 {
			y[i] = onBorder[r.border]
		} else {
			y[i] = r.weight * (r.Dot(x) - y[i])
		}
	}
}

// least stands in for a diagonal entry of 0, in a direction that nothing holds.
const least = 1e-200

type denseCore struct {
	sum, lower dense.Matrix
	scratch    []float64
}

func (c *denseCore) reset() { c.sum.Zero() }

func (c *denseCore) AddOuter(scale float64, u, v sparse.Vector) {
	addSymmetric(c.sum, scale, u, v, c.scratch)
}

// addSymmetric adds scale·(u·v' + v·u')/2 to the lower triangle of m. The
// scratch vector is zero before and after.
func addSymmetric(m dense.Matrix, scale float64, u, v sparse.Vector, scratch []float64) {
	half := func(scale float64, u, v sparse.Vector) {
		if long := 4*len(v.Index) > m.Cols && len(u.Index) > 4; long {
			v.AddTo(scratch, 1)
			for k, i := range u.Index {
				dense.Axpy(scale*u.Value[k], scratch[:i+1], m.Row(int(i))[:i+1])
			}
			clear(scratch)
			return
		}
		for k, i := range u.Index {
			row, factor := m.Row(int(i)), scale*u.Value[k]
			for l, j := range v.Index {
				if j > i {
					break
				}
				row[j] += factor * v.Value[l]
			}
		}
	}
	if sparse.Same(u, v) {
		half(scale, u, u)
		return
	}
	half(scale/2, u, v)
	half(scale/2, v, u)
}

func (c *denseCore) factor(shift float64) bool {
	c.lower.CopyFrom(c.sum)
	for i := range c.sum.Rows {
		c.lower.Add(i, i, shift*c.sum.At(i, i)+least)
	}
	return dense.Threads(1).Cholesky(c.lower)
}

func (c *denseCore) Solve(b []float64) { dense.CholeskySolve(c.lower, b) }

// A sparseCore learns its pattern as terms arrive.
type sparseCore struct{ *kkt.System }

func (c sparseCore) reset() {
	c.Grow()
	clear(c.Value)
}

func (c sparseCore) factor(shift float64) bool {
	c.Grow()
	diagonal := make([]float64, c.N)
	for i := range diagonal {
		diagonal[i] = *c.OnDiagonal(i)
		*c.OnDiagonal(i) = (1+shift)*diagonal[i] + least
	}
	ok := c.FactorSize() <= maxEntries && c.Factor(least/2)
	for i, d := range diagonal {
		*c.OnDiagonal(i) = d
	}
	return ok
}
