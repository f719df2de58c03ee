package schur

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A system approximates the Newton equations, with E the coefficients of the equalities:
//
//	M dy - E'dλ = h
//	E dy        = e
type system interface {
	// factor forms and factors the equations, given x/z for each inequality.
	factor(ctx context.Context, ratios []float64) bool
	// solve overwrites (h, e) with (dy, dλ).
	solve(v []float64)
	// dependent lists the unknowns that solve leaves at zero, since their equations
	// are combinations of the others.
	dependent() []int
	// flops returns about the operations in one factorisation.
	flops() float64
}

const (
	// dependence is the share of its diagonal entry below which a pivot of the first
	// factorisation, when M is a Gram matrix of the data, marks a dependent row.
	dependence = 1e-13
	// tiny stands in for a length or pivot of 0. Neither its square nor that of its reciprocal leaves the range of floats.
	tiny = 1e-150
	// maxShift is the share of the diagonal beyond which a shifted factor is no use as a preconditioner.
	maxShift = 1e-4
)

// denseSystem factors K = M + E'ρE, which is definite even when a variable appears in
// equalities alone, and then E K⁻¹ E'.
type denseSystem struct {
	*complement
	threads  dense.Threads
	inner    gram      // K
	outer    gram      // E K⁻¹ E'
	penalty  []float64 // ρ
	coupling dense.Matrix
}

func newDenseSystem(s *complement, threads dense.Threads) *denseSystem {
	m, p := len(s.cost), s.slots-s.firstEquality
	return &denseSystem{
		complement: s, threads: threads, penalty: make([]float64, p), coupling: dense.New(p, m),
		inner: gram{a: dense.New(m, m)}, outer: gram{a: dense.New(p, p)},
	}
}

func (d *denseSystem) factor(ctx context.Context, ratios []float64) bool {
	copy(d.weights, ratios)
	k := d.inner.a
	d.eachVariable(ctx, func(worker, i int) {
		clear(k.Row(i))
		d.addRow(worker, i, k.Row(i))
	})
	if ctx.Err() != nil {
		return false
	}
	d.threads.AddTranspose(k)
	d.addPenalties(len(ratios))
	if !d.inner.factor(ctx, d.threads) {
		return false
	}
	d.coupling.Zero()
	for e := range d.penalty {
		sparse.Axpy(1, d.rows.Row(len(ratios)+e), d.coupling.Row(e))
	}
	d.threads.SolveLower(k.N(), d.coupling.T())
	d.threads.Syrk(1, d.coupling.N(), 0, d.outer.a)
	d.outer.a.Mirror()
	return d.outer.factor(ctx, d.threads)
}

// addPenalties weights each equality so that it at most doubles a diagonal entry of M.
func (d *denseSystem) addPenalties(first int) {
	k := d.inner.a
	for e := range d.penalty {
		d.penalty[e] = 1 / d.compliance(first+e, func(i int) float64 { return k.At(i, i) })
	}
	for e, penalty := range d.penalty {
		row := d.rows.Row(first + e)
		for f, i := range row.Index {
			sparse.Axpy(penalty*row.Value[f], row, k.Row(int(i)))
		}
	}
}

// compliance returns a'D⁻¹a for a row a and the diagonal D of M, skipping its zeros.
func (s *complement) compliance(row int, diagonal func(i int) float64) float64 {
	a, sum := s.rows.Row(row), 0.0
	for e, i := range a.Index {
		if d := diagonal(int(i)); d > 0 {
			sum += a.Value[e] * a.Value[e] / d
		}
	}
	if sum == 0 {
		return 1 + dense.Dot(a.Value, a.Value)
	}
	return sum
}

func (d *denseSystem) solve(v []float64) {
	h, e := v[:len(d.cost)], v[len(d.cost):]
	for k, penalty := range d.penalty {
		sparse.Axpy(penalty*e[k], d.rows.Row(d.firstEquality-d.firstRow+k), h)
	}
	dense.Forward(d.inner.a, h)
	for k := range e {
		e[k] -= dense.Dot(h, d.coupling.Row(k))
	}
	dense.CholeskySolve(d.outer.a, e)
	for k := range e {
		dense.Axpy(e[k], d.coupling.Row(k), h)
	}
	dense.Backward(d.inner.a, h)
	for _, i := range d.dependent() {
		v[i] = 0
	}
}

func (d *denseSystem) flops() float64 { return choleskyFlops(len(d.cost) + len(d.penalty)) }

func choleskyFlops(n int) float64 { return float64(n) * float64(n) * float64(n) / 3 }

func (d *denseSystem) dependent() []int {
	all := slices.Clone(d.inner.dropped)
	for _, k := range d.outer.dropped {
		all = append(all, len(d.cost)+k)
	}
	return all
}

// A gram is a semidefinite matrix whose dependent rows stay the same from one factorisation
// to the next. The upper triangle keeps the matrix while the lower one holds the factor.
type gram struct {
	a        dense.Matrix
	diagonal []float64 // nil before the first factorisation
	dropped  []int
	shift    float64 // the share of the diagonal that was last added to it
}

// factor raises the diagonal as little as rounding errors allow.
func (g *gram) factor(ctx context.Context, t dense.Threads) bool {
	if ctx.Err() != nil {
		return false
	}
	if g.diagonal == nil {
		return g.findDependent(ctx, t)
	}
	for i := range g.diagonal {
		g.diagonal[i] = g.a.At(i, i)
	}
	for _, i := range g.dropped {
		g.diagonal[i] = dense.Dropped * dense.Dropped
	}
	for ; g.shift < maxShift && ctx.Err() == nil; g.shift = nextShift(g.shift) {
		for i, d := range g.diagonal {
			g.a.Set(i, i, d+g.shift*d)
		}
		if t.CholeskyUntil(ctx, g.a, nil) {
			return true
		}
		for i := 0; i < g.a.Rows && ctx.Err() == nil; i++ {
			for j := range i {
				g.a.Set(i, j, g.a.At(j, i))
			}
		}
	}
	return false
}

// nextShift grows slowly at the level of rounding errors, where every excess costs refinement steps.
func nextShift(shift float64) float64 {
	const (
		lastPlace, rounding = 2e-16, 1e-13
		slow, fast          = 3, 30
	)
	if shift > rounding {
		return fast * shift
	}
	return max(slow*shift, lastPlace)
}

func (g *gram) findDependent(ctx context.Context, t dense.Threads) bool {
	g.diagonal = make([]float64, g.a.Rows)
	for i := range g.diagonal {
		g.diagonal[i] = max(dependence*g.a.At(i, i), tiny)
	}
	ok := t.CholeskyUntil(ctx, g.a, g.diagonal)
	for i := range g.diagonal {
		if g.a.At(i, i) == dense.Dropped {
			g.dropped = append(g.dropped, i)
		}
	}
	return ok
}
