package squares

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/gram"
)

const (
	// faceTol is the accuracy of a solve on a face.
	faceTol = 1e-10
	// The matrices have an interior if their least eigenvalue can reach leastDepth, relative to the largest
	// entry. If not, eigenvalues below kernelDepth vanish throughout, and kernelReach is the error of their vectors.
	leastDepth, kernelDepth, kernelReach = 1e-8, 1e-6, 1e-3
	// traceRoom is how many times the traces may grow in the search for an interior, which it keeps bounded.
	traceRoom = 4
)

// A face is the points of a lifting at which its matrices have some known kernels.
type face struct {
	gram.Face
	search   *search
	matrices []gram.Matrix
	kernels  [][][]float64 // for each matrix
	size     float64       // the largest entry of a Gram matrix at the first point
}

// newFace returns the face in which whole variables have their values at x.
func newFace(s *search, l *gram.Lifting, x []float64) *face {
	f := &face{Face: l.Whole(), search: s, matrices: l.Matrices()}
	f.kernels = make([][][]float64, len(f.matrices))
	for j, v := range s.Problem.Vars {
		if v.Kind != solvers.Real {
			f.Fix(j, x[j])
		}
	}
	for _, m := range slices.Concat(l.Grams...) {
		for i, row := range m {
			f.size = max(f.size, row[i].At(x))
		}
	}
	if f.size == 0 {
		f.size = 1
	}
	return f
}

// A posing is a conic problem in the unknowns that a face leaves free, in units of the face's size.
type posing struct {
	schur.Problem
	*face
	unknowns []int
	column   map[int]int
}

func (p *posing) entries(form gram.Form, row, col int) (entries []schur.Entry) {
	p.Restrict(form).Each(func(j int, c float64) {
		if j < 0 {
			entries = append(entries, schur.Entry{Var: schur.Constant, Row: row, Col: col, Value: c / p.size})
			return
		}
		if _, ok := p.column[j]; !ok {
			p.column[j], p.unknowns = len(p.unknowns), append(p.unknowns, j)
		}
		entries = append(entries, schur.Entry{Var: p.column[j], Row: row, Col: col, Value: c})
	})
	return entries
}

// pose returns the matrices on the face, each filled up on its kernel so that it can be definite.
func (f *face) pose() *posing {
	p := &posing{face: f, column: map[int]int{}}
	for k, m := range f.matrices {
		block := schur.Block{Size: len(m)}
		for i, row := range m {
			for j, form := range row {
				block.Entries = append(block.Entries, p.entries(form, i, j)...)
				for _, v := range f.kernels[k] {
					block.Entries = append(block.Entries, schur.Entry{Var: schur.Constant, Row: i, Col: j, Value: v[i] * v[j]})
				}
			}
		}
		p.Blocks = append(p.Blocks, block)
	}
	p.Cost = make([]float64, len(p.unknowns))
	return p
}

// solve returns the solution and its point, with the unknowns that no matrix holds as in x. It returns nil if there is none.
func (p *posing) solve(x []float64) (*schur.Solution, []float64) {
	s, err := schur.Solve(p.search.Ctx, &p.Problem, schur.Options{Tol: faceTol, Threads: p.search.Options.Threads})
	if err != nil || s.Outcome != schur.Converged && s.Outcome != schur.Stalled {
		return nil, nil
	}
	point := rational.Floats(x)
	for k, j := range p.unknowns {
		point[j] = rational.Float(s.Y[k] * p.size)
	}
	p.Project(point)
	x = make([]float64, len(x))
	for j, v := range point {
		x[j] = v.Float()
	}
	return s, x
}

// centre returns the point of the face whose least eigenvalue is largest, and whether that is positive.
func (f *face) centre(x []float64) (centre []float64, strictly bool) {
	p := f.pose()
	depth, trace := len(p.Cost), schur.Block{Size: 1}
	allowed := 1.0
	for k, m := range f.matrices {
		for _, e := range p.Blocks[k].Entries {
			if e.Row == e.Col && e.Var != schur.Constant {
				trace.Entries = append(trace.Entries, schur.Entry{Var: e.Var, Value: -e.Value})
				allowed += e.Value * x[p.unknowns[e.Var]] / f.size
			}
		}
		for i := range m {
			p.Blocks[k].Entries = append(p.Blocks[k].Entries, schur.Entry{Var: depth, Row: i, Col: i, Value: -1})
		}
		allowed += traceRoom * float64(len(m))
	}
	trace.Entries = append(trace.Entries, schur.Entry{Var: schur.Constant, Value: allowed})
	p.Cost, p.Blocks = append(p.Cost, -1), append(p.Blocks, trace)
	s, centre := p.solve(x)
	return centre, s != nil && s.Y[depth] > leastDepth
}

// optimum returns the best point of the face, or x if the cost is not linear.
func (f *face) optimum(x []float64) []float64 {
	if f.search.Problem.Goal == solvers.Satisfy || !f.search.Linear() {
		return x
	}
	p := f.pose()
	f.Restrict(f.search.Cost()).Each(func(j int, c float64) {
		if k, ok := p.column[j]; ok {
			p.Cost[k] = c
		}
	})
	if len(p.Cost) > 0 {
		_, x = p.solve(x)
	}
	return x
}

// shrink adds the kernels that the matrices have at a point of the relative interior, read as simple fractions.
// It reports whether that leaves a smaller face.
func (f *face) shrink(inside []float64) (smaller bool) {
	for k, m := range f.matrices {
		kernel := nullSpace(m.At(inside), kernelDepth*f.size)
		if len(kernel) <= len(f.kernels[k]) {
			continue
		}
		for _, v := range kernel {
			simple := make([]rational.Number, len(v))
			for i := range v {
				simple[i] = simplest(v[i], kernelReach)
				v[i] = simple[i].Float()
			}
			f.Annihilate(m, simple)
		}
		f.kernels[k], smaller = kernel, true
	}
	return smaller && !f.Empty()
}

// nullSpace returns the space of the eigenvalues below a limit, as the rows of a reduced echelon form.
func nullSpace(m dense.Matrix, limit float64) (rows [][]float64) {
	values, vectors, ok := dense.EigenSym(m)
	for k := 0; ok && k < len(values) && values[k] < limit; k++ {
		rows = append(rows, make([]float64, len(values)))
		for i := range values {
			rows[k][i] = vectors.At(i, k)
		}
	}
	for k, row := range rows {
		pivot := slices.Index(row, slices.MaxFunc(row, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a)-math.Abs(b))) }))
		for i, divisor := 0, row[pivot]; i < len(row); i++ {
			row[i] /= divisor
		}
		for other := range rows {
			if other != k {
				dense.Axpy(-rows[other][pivot], row, rows[other])
			}
		}
	}
	return rows
}
