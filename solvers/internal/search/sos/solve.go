package sos

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A solution is what the solver made of a relaxation with some polynomial as
// its cost, which it saw as offset + norm·(Cost·y).
type solution struct {
	*schur.Solution
	problem      *schur.Problem
	offset, norm float64
}

// value returns the bound that the solver believes in. It is not proved.
func (s *solution) value() float64 {
	switch s.Outcome {
	case schur.Infeasible:
		return math.Inf(1)
	case schur.Unbounded:
		return math.Inf(-1)
	}
	return s.offset + s.norm*s.Dual
}

// pose returns the semidefinite program that minimises f, or nil if f is
// plainly unbounded there.
func (r *relaxation) pose(f poly.Poly) *solution {
	offset, coefs, ok := r.linearise(f)
	if !ok {
		return nil
	}
	s := &solution{problem: &schur.Problem{Cost: make([]float64, r.unknowns), Blocks: r.matrices}, offset: offset, norm: 1}
	if len(coefs) > 0 {
		s.norm = largest(coefs)
	}
	for _, e := range coefs {
		s.problem.Cost[e.Index] = e.Value / s.norm
	}
	return s
}

// solve minimises f over the relaxation, aiming at an absolute accuracy. It
// returns nil if f is plainly unbounded there.
func (r *relaxation) solve(ctx context.Context, f poly.Poly, accuracy float64, threads int) (*solution, error) {
	// Ranks are read off the solution, so even a loose aim is met closely.
	const loosest, tightest = 1e-8, 1e-12
	s := r.pose(f)
	if s == nil {
		return nil, nil
	}
	tol := min(max(accuracy/(s.norm+math.Abs(s.offset)), tightest), loosest)
	var err error
	s.Solution, err = schur.Solve(ctx, s.problem, schur.Options{Tol: tol, Threads: threads})
	return s, err
}

// roots returns for each Gram matrix X an L with LL' = X.
func (s *solution) roots() []dense.Matrix {
	roots := make([]dense.Matrix, len(s.X))
	for b, x := range s.X {
		l := x.Clone()
		if !dense.Threads(1).Cholesky(l) {
			roots[b] = partialRoot(x, func(float64, []float64) bool { return true })
			continue
		}
		for i := range l.Rows {
			clear(l.Row(i)[i+1:])
		}
		roots[b] = l
	}
	return roots
}

// essentialRoots is roots without the directions that are on their way to
// zero: those in which the moment matrix is the larger of the two.
func (s *solution) essentialRoots() []dense.Matrix {
	roots := make([]dense.Matrix, len(s.X))
	for b, x := range s.X {
		slack, image := s.problem.Slack(b, s.Y), make([]float64, x.Rows)
		roots[b] = partialRoot(x, func(value float64, vector []float64) bool {
			dense.SymMulVec(slack, vector, image)
			return value > dense.Dot(vector, image)
		})
	}
	return roots
}

// partialRoot returns the root of x on the positive eigenpairs that keep accepts.
func partialRoot(x dense.Matrix, keep func(value float64, vector []float64) bool) dense.Matrix {
	values, vectors, ok := dense.EigenSym(x)
	root, rank := dense.New(x.Rows, x.Rows), 0
	vector := make([]float64, x.Rows)
	for k := 0; ok && k < len(values); k++ {
		for i := range vector {
			vector[i] = vectors.At(i, k)
		}
		if values[k] > 0 && keep(values[k], vector) {
			for i, v := range vector {
				root.Set(i, rank, v*math.Sqrt(values[k]))
			}
			rank++
		}
	}
	return root.View(0, 0, x.Rows, max(rank, 1))
}
