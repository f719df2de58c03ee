package schur

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/kkt"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A Face is a smaller cone that holds every solution of the dual equalities (Borwein and Wolkowicz, 1981). There is one
// if some direction d has no cost and Σ dᵢFᵢ ⪰ 0: then X·Σ dᵢFᵢ = 0, so that X = V·W·V' for a basis V of the null space.
//
// No enclosure of such an X lies inside the cone, but one of W may. That is the dual of the problem with V'·F(y)·V in
// place of F(y), which is a relaxation whatever V is. So a face may be guessed, and a bound is still proved.
type Face struct {
	whole     *Problem
	direction []float64
	rough     bool // the direction has yet to be straightened
	// Bases has V for the blocks that shrink.
	Bases map[int]cert.Basis
	spans map[int]dense.Matrix // likewise, rows that span the rest of the space
}

// ObviousFace returns the face of the variables that have no cost, and a matrix of rank one in one block alone; or nil.
func ObviousFace(p *Problem) *Face {
	f, groups := newFace(p, make([]float64, len(p.Cost))), make([][]Entry, len(p.Cost))
	home := make([]int, len(p.Cost))
	for b, e := range newNumbering(p).entries() {
		if e.Var == Constant || p.Cost[e.Var] != 0 {
			continue
		}
		if len(groups[e.Var]) > 0 && home[e.Var] != b {
			b = -1
		}
		groups[e.Var], home[e.Var] = append(groups[e.Var], e), b
	}
	vectors := map[int][]float64{}
	for i, group := range groups {
		if b := home[i]; len(group) > 1 && b >= 0 {
			if v, sign := rootOf(group, p.Blocks[b].Size); v != nil {
				f.direction[i], vectors[b] = sign, append(vectors[b], v...)
			}
		}
	}
	for b, data := range vectors {
		n := p.Blocks[b].Size
		if !f.add(b, dense.Matrix{Rows: len(data) / n, Cols: n, Stride: n, Data: data}) {
			return nil
		}
	}
	return f.orNil()
}

// rootOf returns v and a sign such that distinct entries make up a multiple of sign·v·v', or nil.
func rootOf(entries []Entry, n int) (v []float64, sign float64) {
	at := slices.IndexFunc(entries, func(e Entry) bool { return e.Row == e.Col && e.Value != 0 })
	if at < 0 {
		return nil, 0
	}
	pivot, support := entries[at], 0
	v = make([]float64, n)
	for _, e := range entries {
		if e.Row == pivot.Row || e.Col == pivot.Row {
			v[e.Row+e.Col-pivot.Row], support = e.Value/pivot.Value, support+1
		}
	}
	differs := func(e Entry) bool { return e.Value != pivot.Value*v[e.Row]*v[e.Col] }
	if len(entries) != triangle(support) || slices.ContainsFunc(entries, differs) {
		return nil, 0
	}
	return v, math.Copysign(1, pivot.Value)
}

// FindFace returns the face that a solution of the dual of greatest rank lies on, if its basis is one of small fractions; or nil.
// Without F₀ every solution of the dual is optimal, so the central path ends at such a one, and y at a direction that exposes it.
func FindFace(ctx context.Context, p *Problem, threads int) *Face {
	const vanishing = 1e-7 // beside the largest eigenvalue; ten times what a converged solve leaves
	q := p.recession()
	q.Cost = p.Cost
	s, err := Solve(ctx, q, Options{Threads: threads, Tol: defaultTol / 100})
	if err != nil || s.Outcome != Converged && s.Outcome != Stalled {
		return nil
	}
	f := newFace(p, s.Y)
	for b, x := range s.X {
		const mostRows = 1500 // beyond that, eigenvectors take too long to wait for
		if x.Rows == 1 || x.Rows > mostRows || ctx.Err() != nil {
			continue
		}
		values, vectors, ok := dense.EigenSym(x)
		if nullity, _ := slices.BinarySearch(values, vanishing*values[x.Rows-1]); ok && nullity > 0 && nullity < x.Rows {
			span := dense.New(nullity, x.Rows)
			if span.Transpose(vectors.View(0, 0, x.Rows, nullity)); !f.add(b, span) {
				return nil
			}
		}
	}
	f.rough = true
	return f.orNil()
}

func newFace(p *Problem, direction []float64) *Face {
	return &Face{whole: p, direction: direction, Bases: map[int]cert.Basis{}, spans: map[int]dense.Matrix{}}
}

func (f *Face) orNil() *Face {
	if len(f.Bases) == 0 {
		return nil
	}
	return f
}

// add takes the rows of span, which it overwrites, for the null space of X in a block. It reports whether their reduced
// echelon form is one of small fractions. Each column without a pivot then gives a vector of the basis.
func (f *Face) add(b int, span dense.Matrix) bool {
	pivots := echelon(span)
	basis := cert.Basis{Rows: make([]sparse.Vector, span.Cols)}
	for j := range span.Cols {
		if slices.Contains(pivots, j) {
			continue
		}
		column := make([]float64, len(pivots))
		for i := range column {
			column[i] = span.At(i, j)
		}
		denominator := scalar.CommonDenominator(column)
		if denominator == 0 {
			return false
		}
		basis.Rows[j].Append(basis.Size, denominator)
		for i, v := range column {
			whole := math.Round(denominator * v)
			if span.Set(i, j, whole/denominator); whole != 0 {
				basis.Rows[pivots[i]].Append(basis.Size, -whole)
			}
		}
		basis.Size++
	}
	if basis.Size > 0 {
		f.Bases[b], f.spans[b] = basis, span.View(0, 0, len(pivots), span.Cols)
	}
	return true
}

// echelon is Gauss-Jordan elimination with complete pivoting. It returns the column of each row's pivot, until the rest vanish.
func echelon(m dense.Matrix) (pivots []int) {
	const vanishing, tie = 1e-9, 1e-4 // among pivots that differ by no more than their errors, the first is taken
	for k := range m.Rows {
		row, col, largest := -1, -1, vanishing
		for i := k; i < m.Rows; i++ {
			for j, v := range m.Row(i) {
				if math.Abs(v) > largest*(1+tie) {
					row, col, largest = i, j, math.Abs(v)
				}
			}
		}
		if row < 0 {
			break
		}
		pivot := slices.Clone(m.Row(row))
		dense.Scale(1/pivot[col], pivot)
		copy(m.Row(row), m.Row(k))
		for i := range m.Rows {
			dense.Axpy(-m.At(i, col), pivot, m.Row(i))
		}
		copy(m.Row(k), pivot)
		pivots = append(pivots, col)
	}
	return pivots
}

// straighten moves the direction until it has no cost and Σ dᵢFᵢ·V = 0, to the last digits, since Lift goes far along it.
// The equations are many and dependent, so it takes proximal steps of least squares.
func (f *Face) straighten() {
	const steps, regularisation = 3, 1e-8
	type entry struct{ block, row, col int }
	equations := map[entry]map[int]float64{{block: -1}: maps.Collect(slices.All(f.whole.Cost))}
	add := func(b int, e Entry, row, col int) {
		for k, j := range f.Bases[b].Rows[col].Index {
			key := entry{b, row, int(j)}
			if equations[key] == nil {
				equations[key] = map[int]float64{}
			}
			equations[key][e.Var] += e.Value * f.Bases[b].Rows[col].Value[k]
		}
	}
	for b, e := range newNumbering(f.whole).entries() {
		if _, shrinks := f.Bases[b]; shrinks && e.Var != Constant {
			if add(b, e, e.Row, e.Col); e.Row != e.Col {
				add(b, e, e.Col, e.Row)
			}
		}
	}
	var rows []sparse.Vector
	byPlace := func(a, b entry) int { return cmp.Or(a.block-b.block, a.row-b.row, a.col-b.col) }
	for _, key := range slices.SortedFunc(maps.Keys(equations), byPlace) {
		var row sparse.Vector
		for _, i := range slices.Sorted(maps.Keys(equations[key])) {
			row.Append(i, equations[key][i])
		}
		dense.Scale(1/max(dense.Norm(row.Value), tiny), row.Value)
		rows = append(rows, row)
	}
	system := kkt.New(sparse.Identity(len(f.direction)), rows)
	for i := range system.N {
		*system.OnDiagonal(i) = 1
	}
	for r, row := range rows {
		copy(system.A(r), row.Value)
		*system.OnDiagonal(system.N + r) = -regularisation
	}
	if !system.FactorQuasiDefinite(0) {
		return
	}
	for range steps {
		change := make([]float64, system.N, system.N+system.M)
		for _, row := range rows {
			change = append(change, row.Dot(f.direction))
		}
		system.Solve(change)
		dense.Axpy(-1, change[:system.N], f.direction)
	}
}

// Restrict returns the problem on the face.
func (f *Face) Restrict() *Problem {
	p := *f.whole
	p.Blocks = slices.Clone(p.Blocks)
	for b, basis := range f.Bases {
		entries := slices.Clone(p.Blocks[b].Entries)
		slices.SortStableFunc(entries, func(a, b Entry) int { return a.Var - b.Var })
		block, sums := Block{Size: basis.Size}, sparse.NewAccumulator[interval.Interval](basis.Size*basis.Size)
		for k, e := range entries {
			for image := range basis.Images(e.Row, e.Col) {
				sum := sums.At(image.Row*basis.Size + image.Col)
				*sum = sum.Add(e.coefficient().Scale(image.Value))
			}
			if k+1 == len(entries) || entries[k+1].Var != e.Var {
				for _, s := range sums.Take(func(v interval.Interval) bool { return !v.IsZero() }) {
					row, col := s.Index/basis.Size, s.Index%basis.Size
					block.Entries = append(block.Entries, Entry{e.Var, row, col, s.Value.Mid(), s.Value.Rad()})
				}
			}
		}
		p.Blocks[b] = block
	}
	return &p
}

func matrixOf(basis cert.Basis) dense.Matrix {
	v := dense.New(len(basis.Rows), basis.Size)
	for i, row := range basis.Rows {
		row.AddTo(v.Row(i), 1)
	}
	return v
}

// sandwich returns left·m·right.
func sandwich(left dense.Operand, m dense.Matrix, right dense.Operand, rows, cols int) dense.Matrix {
	half, whole := dense.New(rows, m.Cols), dense.New(rows, cols)
	dense.Threads(1).Gemm(1, left, m.N(), 0, half)
	dense.Threads(1).Gemm(1, half.N(), right, 0, whole)
	return whole
}

// Extend returns the multipliers of the whole problem, given those on the face.
func (f *Face) Extend(w []dense.Matrix) []dense.Matrix {
	x := slices.Clone(w)
	for b, basis := range f.Bases {
		v := matrixOf(basis)
		x[b] = sandwich(v.N(), w[b], v.T(), v.Rows, v.Rows)
	}
	return x
}

// Lift returns a point of the whole problem with the cost of y, which is strictly feasible on the face. It goes along the
// direction until the Schur complement of V'·F·V in F is definite. The nearer y is to the optimum, the further that is.
func (f *Face) Lift(y []float64) []float64 {
	const serial, spare = dense.Threads(1), 2
	if f.rough {
		f.straighten()
		f.rough = false
	}
	distance, slopes := 0.0, f.whole.recession()
	for b, basis := range f.Bases {
		v, n, slack := matrixOf(basis), f.spans[b], f.whole.Slack(b, y)
		inner, across := sandwich(v.T(), slack, v.N(), v.Cols, v.Cols), sandwich(n.N(), slack, v.N(), n.Rows, v.Cols)
		rest, slope := sandwich(n.N(), slack, n.T(), n.Rows, n.Rows), sandwich(n.N(), slopes.Slack(b, f.direction), n.T(), n.Rows, n.Rows)
		if !serial.Cholesky(inner) || !serial.Cholesky(slope) {
			return nil
		}
		serial.SolveLower(inner.N(), across.T())
		serial.Gemm(-1, across.N(), across.T(), 1, rest)
		serial.SolveLower(slope.N(), rest.N())
		serial.SolveLower(slope.N(), rest.T())
		distance = max(distance, -spare*dense.MinEigenvalue(rest, make([]float64, 3*n.Rows)))
	}
	lifted := slices.Clone(y)
	dense.Axpy(distance, f.direction, lifted)
	return lifted
}
