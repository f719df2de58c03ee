// Package cholesky proves matrices positive semidefinite, with code that no method uses.
//
// A Cholesky factorisation of B that ends in floating point shows that B + E ⪰ 0, where |Eᵢⱼ| <= γ·√(Bᵢᵢ·Bⱼⱼ)
// with γ about n+1 roundoffs (Demmel, 1989; Rump, 2006). So B is the matrix with its diagonal lowered to cover E.
package cholesky

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// allowance returns the share of a diagonal entry, and the further amount, by which to lower it in a matrix
// of order n whose largest diagonal entry is given.
func allowance(n int, largest float64) (share, underflow float64) {
	const (
		secondOrder = 1.001     // covers γ's denominator, and the rounding of the share itself
		subnormal   = 0x1p-1069 // 32 times the least float: more than an operation loses by underflow
	)
	order := float64(n)
	return secondOrder * order * (order + 2) * interval.Roundoff, order * (order + 1 + largest) * subnormal
}

// Semidefinite reports whether every symmetric matrix of order n with its lower triangle in the given intervals
// is surely semidefinite. It factors their middles, with the diagonal lowered to cover their radii too.
// Rows that are exactly zero are allowed.
func Semidefinite(ctx context.Context, n int, entry func(i, j int) interval.Interval) bool {
	if n == 1 {
		return entry(0, 0).Lo >= 0 && !entry(0, 0).IsEmpty()
	}
	roots, largest := make([]float64, n), 0.0
	for i := range n {
		if !(entry(i, i).Lo >= 0) {
			return false
		}
		roots[i], largest = math.Sqrt(entry(i, i).Lo), max(largest, entry(i, i).Lo)
	}
	b, spread := make([][]float64, n), make([]float64, n)
	for i := range n {
		b[i] = make([]float64, i+1)
		for j := range i {
			v := entry(i, j)
			if !v.IsBounded() || v.IsEmpty() || (roots[i] == 0 || roots[j] == 0) && !v.IsZero() {
				return false
			}
			if b[i][j] = v.Mid(); !v.IsPoint() {
				spread[i] = interval.AddUp(spread[i], interval.MulUp(v.Rad(), interval.DivUp(roots[i], roots[j])))
				spread[j] = interval.AddUp(spread[j], interval.MulUp(v.Rad(), interval.DivUp(roots[j], roots[i])))
			}
		}
	}
	share, underflow := allowance(n, largest)
	for i := range n {
		if b[i][i] = 1; roots[i] > 0 {
			least := entry(i, i).Lo
			b[i][i] = interval.AddDown(least, -interval.AddUp(interval.MulUp(share, least), interval.AddUp(spread[i], underflow)))
		}
	}
	return factorise(ctx, b)
}

// factorise factors the lower triangle b in place, and reports whether every pivot is positive.
func factorise(ctx context.Context, b [][]float64) bool {
	for i, row := range b {
		first := 0 // leading zeros stay zero
		for first < i && row[first] == 0 {
			first++
		}
		for j := first; j <= i; j++ {
			rest := row[j]
			for k, v := range b[j][first:j] {
				rest -= v * row[first+k]
			}
			if j < i {
				row[j] = rest / b[j][j]
			} else if row[i] = math.Sqrt(rest); !(rest > 0 && rest <= math.MaxFloat64) || ctx.Err() != nil {
				return false
			}
		}
	}
	return true
}
