package feasible

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// matrixTol is how much of the size of its own terms each diagonal entry may lack.
	matrixTol = termTol
	// directionTol is the same for a direction that Restore can correct. The steps see one direction at a time, so a
	// short one shows little, and only their arrival tells a point near the cone from one that runs along it to infinity.
	directionTol = 1e-11
	// mostDirected is the most rows of a matrix whose eigenvectors are worked out.
	mostDirected = 200
	// nearlyNull is the eigenvalue, of a matrix scaled to terms of size 1, below which twice the precision decides its sign.
	nearlyNull = 1e-10
)

// A matrix is the layout of a psd constraint: the place of each of its outputs in the lower triangle.
type matrix struct {
	order  int
	places [][2]int
	nodes  []int32
}

func (c *Checker) matrixOf(k int) matrix {
	first, end := c.model.Span(k)
	entries := c.problem.Constraints[k].Matrix
	m := matrix{order: len(entries), nodes: c.tape.Outputs[first:end]}
	for i, row := range entries {
		for j, e := range row[:i+1] {
			if !e.IsConst() || e.Value() != 0 {
				m.places = append(m.places, [2]int{i, j})
			}
		}
	}
	return m
}

// fill returns the symmetric matrix with the given value for each output.
func (m matrix) fill(value func(k int) float64) dense.Matrix {
	a := dense.New(m.order, m.order)
	for k, at := range m.places {
		v := value(k)
		a.Set(at[0], at[1], v)
		a.Set(at[1], at[0], v)
	}
	return a
}

// diagonalShifts are the amounts that deficit tries in turn on a large matrix.
var diagonalShifts = [...]float64{0, 1e-10, 1e-8, 1e-7, 1e-6, 1e-4, 1e-2, 1}

// deficit estimates what the diagonal lacks for the matrix with these outputs to be semidefinite.
func (m matrix) deficit(values []float64) float64 {
	const largestForEigenvalues, largestForAllShifts = 60, 1000
	largest := 0.0
	for _, v := range values {
		largest = max(largest, math.Abs(v))
	}
	entry := func(k int) float64 { return values[k] }
	switch {
	case !scalar.Finite(largest) || largest == 0:
		return largest
	case m.order <= largestForEigenvalues:
		return max(0, -dense.MinEigenvalue(m.fill(entry), make([]float64, 3*m.order)))
	}
	shifts := diagonalShifts[:]
	if m.order > largestForAllShifts {
		shifts = []float64{0, matrixTol}
	}
	for _, shift := range shifts {
		if m.factors(entry, shift*max(largest, 1)) {
			return shift * max(largest, 1)
		}
	}
	return largest * float64(m.order)
}

// factors reports whether the matrix, with a shift on its diagonal, has a Cholesky factor.
func (m matrix) factors(entry func(k int) float64, shift float64) bool {
	if m.isSparse() {
		return m.sparseDefinite(func(k int) interval.Interval { return interval.Point(entry(k)) }, func(int) float64 { return shift })
	}
	a := m.fill(entry)
	a.AddDiagonal(shift)
	return dense.Threads(1).Cholesky(a)
}

// semidefinite reports whether every matrix with its outputs in entries is proved
// semidefinite, after shift has been added to its diagonal.
func (m matrix) semidefinite(entries []interval.Interval, shift []float64) bool {
	if m.isSparse() {
		shift = append(shift, make([]float64, m.order-len(shift))...)
		return m.sparseDefinite(func(k int) interval.Interval { return entries[k] }, func(i int) float64 { return shift[i] })
	}
	a := m.fill(func(k int) float64 { return entries[k].Mid() })
	for i, v := range shift {
		a.Set(i, i, a.At(i, i)+v)
	}
	return dense.Threads(1).ProvePSD(a, dense.Error{Entries: m.fill(func(k int) float64 { return entries[k].Rad() })})
}

// addDirections judges the matrix constraint k. Unless it is proved to hold, it must hold
// once its diagonal has grown by a little of its own terms, and each direction v in which it
// may fail becomes a row, v'Mv >= 0.
func (p *point) addDirections(k int) {
	first, end := p.model.Span(k)
	m, outputs := p.matrixOf(k), p.outputs[first:end]
	entries, heads := make([]interval.Interval, len(outputs)), make([]float64, len(outputs))
	for i, v := range outputs {
		entries[i], heads[i] = v.Enclosure(), v.Head
	}
	if m.semidefinite(entries, nil) {
		return
	}
	shift, scale := make([]float64, m.order), make([]float64, m.order)
	for i, at := range m.places {
		if size := p.nodeSizes()[m.nodes[i]]; at[0] == at[1] && size > 0 {
			shift[at[0]], scale[at[0]] = matrixTol*size, 1/math.Sqrt(size)
		}
	}
	// Beside a diagonal entry without terms the whole row must vanish, and no shift stands in for that.
	outputs = slices.Clone(outputs)
	for i, at := range m.places {
		if at[0] != at[1] && (scale[at[0]] == 0 || scale[at[1]] == 0) {
			p.rows = append(p.rows, row{constraint: k, equation: true, nodes: sparse.Unit(int(m.nodes[i])), body: entries[i]})
			outputs[i], entries[i] = interval.Staggered{}, interval.Point(0)
		}
	}
	if !m.semidefinite(entries, shift) {
		p.outside, p.outsideBy = k, m.deficit(heads)
	}
	if m.order > mostDirected {
		return
	}
	for _, v := range m.leastDirections(outputs, scale) {
		r := row{constraint: k, body: m.form(outputs, v, v).Neg(), nodes: sparse.Vector{Index: m.nodes}}
		for _, at := range m.places {
			r.nodes.Value = append(r.nodes.Value, -multiplicity(at)*v[at[0]]*v[at[1]])
		}
		if r.body.Lo > 0 {
			p.rows = append(p.rows, r)
		}
	}
}

func multiplicity(at [2]int) float64 {
	if at[0] == at[1] {
		return 1
	}
	return 2
}

// form encloses u'Mv in twice the precision.
func (m matrix) form(outputs []interval.Staggered, u, v []float64) interval.Interval {
	var sum interval.Staggered
	for k, at := range m.places {
		i, j := at[0], at[1]
		if sum = sum.Add(outputs[k].Scale(u[i]).Scale(v[j])); i != j {
			sum = sum.Add(outputs[k].Scale(u[j]).Scale(v[i]))
		}
	}
	return sum.Enclosure()
}

// leastDirections returns the eigenvectors of the scaled matrix whose eigenvalues may be negative. Floating point
// cannot tell those that are nearly null apart, so a few are resolved in twice the precision, by Rayleigh and Ritz.
func (m matrix) leastDirections(outputs []interval.Staggered, scale []float64) [][]float64 {
	const mostResolved = 1 << 18 // products in the projected matrix
	values, vectors, ok := dense.EigenSym(m.fill(func(k int) float64 {
		return outputs[k].Head * scale[m.places[k][0]] * scale[m.places[k][1]]
	}))
	var basis [][]float64
	for j := 0; ok && j < m.order && values[j] < nearlyNull; j++ {
		v := make([]float64, m.order)
		for i := range v {
			v[i] = scale[i] * vectors.At(i, j)
		}
		basis = append(basis, v)
	}
	n := len(basis)
	if n < 2 || n*n*len(m.places) > mostResolved {
		return basis
	}
	projected := dense.New(n, n)
	for i, u := range basis {
		for j, v := range basis[:i+1] {
			projected.Set(i, j, m.form(outputs, u, v).Mid())
			projected.Set(j, i, projected.At(i, j))
		}
	}
	if _, vectors, ok = dense.EigenSym(projected); !ok {
		return basis
	}
	resolved := make([][]float64, n)
	for j := range resolved {
		resolved[j] = make([]float64, m.order)
		for i, u := range basis {
			dense.Axpy(vectors.At(i, j), u, resolved[j])
		}
	}
	return resolved
}
