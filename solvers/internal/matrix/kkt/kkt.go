// Package kkt assembles, factors and solves the sparse Newton systems
//
//	[H  A'] [x]   [a]
//	[A  -D] [y] = [b]
//
// with H symmetric and D diagonal. The order of elimination depends on the pattern alone. That is
// safe when H and D are definite (Vanderbei's quasi-definite matrices); refinement mends the rest.
package kkt

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A System holds the lower triangle of the matrix, and its last factorisation.
type System struct {
	sparse.Matrix
	N, M int // the orders of H and D

	ctx             context.Context
	threads         dense.Threads
	factors         *ldl.Factor
	signs           []int8                    // of the pivots of a quasi-definite matrix
	outside         []sparse.Triplet[float64] // what AddOuter found no slot for
	right, residual []float64
}

// New returns a zero matrix in which H has the given symmetric pattern, and A the indices
// of the given rows. The factor is not allocated yet, so FactorSize can be looked at first.
func New(h sparse.Pattern, a []sparse.Vector) *System {
	s := &System{N: h.Rows(), M: len(a), ctx: context.Background()}
	lower := sparse.Pattern{Start: slices.Clone(h.Start), Index: slices.Clone(h.Index)}
	for _, row := range a {
		lower.AppendLower(row.Index)
	}
	s.signs = append(slices.Repeat([]int8{1}, s.N), slices.Repeat([]int8{-1}, s.M)...)
	s.right, s.residual = make([]float64, s.N+s.M), make([]float64, s.N+s.M)
	s.setPattern(lower)
	return s
}

func (s *System) setPattern(lower sparse.Pattern) {
	s.Matrix, s.factors = sparse.Matrix{Pattern: lower, Value: make([]float64, len(lower.Index))}, ldl.New(lower, nil)
	s.factors.Within(s.ctx, s.threads)
}

// Within lets the factorisations to come use that many threads, and makes them fail once ctx has ended.
func (s *System) Within(ctx context.Context, threads dense.Threads) {
	s.ctx, s.threads = ctx, threads
	s.factors.Within(ctx, threads)
}

// FactorSize returns the number of entries of the factor.
func (s *System) FactorSize() int { return s.factors.Size() }

// Flops returns about the number of operations in one factorisation.
func (s *System) Flops() float64 { return s.factors.Flops() }

// A returns the values of row r of A, to be filled in.
func (s *System) A(r int) []float64 { return s.Value[s.Start[s.N+r]:s.Diagonal(s.N+r)] }

// OnDiagonal returns entry (i, i) of the whole matrix, to be read or changed.
func (s *System) OnDiagonal(i int) *float64 { return &s.Value[s.Diagonal(i)] }

// AddOuter adds scale·(u·v' + v·u')/2 to H. What falls outside the pattern waits for Grow.
func (s *System) AddOuter(scale float64, u, v sparse.Vector) {
	for k, i := range u.Index {
		for l, j := range v.Index {
			row, col, product := int(max(i, j)), int(min(i, j)), scale*u.Value[k]*v.Value[l]
			if i == j {
				*s.OnDiagonal(row) += product
			} else if slot, ok := s.Slot(row, col); ok {
				s.Value[slot] += product / 2
			} else {
				s.outside = append(s.outside, sparse.Triplet[float64]{Row: row, Col: col, Value: product / 2})
			}
		}
	}
}

// Grow takes in the entries that were added outside the pattern, if any, and orders it again.
func (s *System) Grow() {
	if len(s.outside) == 0 {
		return
	}
	old, below := s.Matrix, make([][]int32, s.Rows())
	for i := range below {
		below[i] = slices.Clone(old.Index[old.Start[i]:old.Diagonal(i)])
	}
	for _, e := range s.outside {
		below[e.Row] = append(below[e.Row], int32(e.Col))
	}
	s.setPattern(sparse.Symmetric(below))
	add := func(i, j int, value float64) {
		slot, _ := s.Slot(i, j)
		s.Value[slot] += value
	}
	for i := range below {
		for k, j := range old.Columns(i) {
			add(i, int(j), old.Value[old.Start[i]+k])
		}
	}
	for _, e := range s.outside {
		add(e.Row, e.Col, e.Value)
	}
	s.outside = nil
}

// Scale multiplies row i and column i by scales[i].
func (s *System) Scale(scales []float64) {
	for i, scale := range scales {
		row := s.Row(i)
		for k, j := range row.Index {
			row.Value[k] *= scale * scales[j]
		}
	}
}

// Fix cuts the marked unknowns off from the others, leaving 1 on the diagonal of H or D,
// so that a right side of 0 holds them at 0.
func (s *System) Fix(fixed []bool) {
	if !slices.Contains(fixed, true) {
		return
	}
	for i, own := range fixed {
		row := s.Row(i)
		for k, j := range row.Index {
			if own || fixed[j] {
				row.Value[k] = 0
			}
		}
		if own {
			*s.OnDiagonal(i) = float64(s.signs[i])
		}
	}
}

// Factor reports whether the matrix has the inertia of a minimum, N positive eigenvalues and M
// negative ones, with no pivot as small as leastPivot.
func (s *System) Factor(leastPivot float64) bool {
	return s.factors.Factor(s.Value, nil, leastPivot) == ldl.Inertia{Positive: s.N, Negative: s.M}
}

// FactorQuasiDefinite is Factor, but asks more: each pivot must have the sign of its own block.
func (s *System) FactorQuasiDefinite(leastPivot float64) bool {
	return s.factors.Factor(s.Value, s.signs, leastPivot).Replaced == 0
}

// Solve overwrites the right side b with the solution.
func (s *System) Solve(b []float64) { s.factors.Solve(b) }

// SolveRefined is Solve with at most that many rounds of iterative refinement. They end
// when the residual is within tol of the right side's size, or no longer halves.
func (s *System) SolveRefined(b []float64, rounds int, tol float64) {
	copy(s.right, b)
	s.Solve(b)
	previous := math.Inf(1)
	for range rounds {
		size := s.findResidual(b)
		if size <= tol*dense.MaxNorm(s.right) || !(size < previous/2) {
			return
		}
		previous = size
		s.Solve(s.residual)
		for i, correction := range s.residual {
			b[i] += correction
		}
	}
}

// findResidual sets s.residual to s.right less the matrix times x, and returns its size.
func (s *System) findResidual(x []float64) float64 {
	s.MulSymmetric(nil, x, s.residual)
	for i, right := range s.right {
		s.residual[i] = right - s.residual[i]
	}
	return dense.MaxNorm(s.residual)
}
