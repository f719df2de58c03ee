package dense

import (
	"context"
	"math"
)

// unblockedOrder is the largest matrix that is factored or inverted entry by entry.
const unblockedOrder = 24

// uninterruptedOrder is the largest matrix that is factored without a look at a context.
const uninterruptedOrder = 2000

// Dropped stands on the diagonal of a semidefinite factor for a row that depends on
// earlier ones. It is so large that solves give that unknown the value zero, in effect.
const Dropped = 1e100

// Cholesky overwrites the lower triangle of a with l such that l l' = a. It reports
// whether a is numerically positive definite; if not, the triangle is left spoilt.
func (t Threads) Cholesky(a Matrix) bool { return t.factor(a, nil) }

// CholeskySemidefinite is Cholesky for a matrix that may be singular: a row whose pivot
// is at most floor[i] is Dropped. It fails only on entries that are not finite.
func (t Threads) CholeskySemidefinite(a Matrix, floor []float64) bool { return t.factor(a, floor) }

// CholeskyUntil is Cholesky or, with a floor, CholeskySemidefinite. It takes a large matrix
// by panels, and gives up between them once ctx has ended.
func (t Threads) CholeskyUntil(ctx context.Context, a Matrix, floor []float64) bool {
	const panel = 192
	for a.Rows > uninterruptedOrder {
		rest := a.Rows - panel
		top, side := a.View(0, 0, panel, panel), a.View(panel, 0, rest, panel)
		if ctx.Err() != nil || !t.factor(top, floor) {
			return false
		}
		a = a.View(panel, panel, rest, rest)
		t.SolveLower(top.N(), side.T())
		t.Syrk(-1, side.N(), 1, a)
		if floor != nil {
			floor = floor[panel:]
		}
	}
	return t.factor(a, floor)
}

func (t Threads) factor(a Matrix, floor []float64) bool {
	n := a.Rows
	if n <= unblockedOrder {
		return factorUnblocked(a, floor)
	}
	h := halve(n)
	top, side, corner := a.View(0, 0, h, h), a.View(h, 0, n-h, h), a.View(h, h, n-h, n-h)
	if !t.factor(top, floor) {
		return false
	}
	t.SolveLower(top.N(), side.T())
	t.Syrk(-1, side.N(), 1, corner)
	if floor != nil {
		floor = floor[h:]
	}
	return t.factor(corner, floor)
}

// halve returns where to split a matrix of order n so that the first part fills whole tiles.
func halve(n int) int {
	if n <= 2*maxTileCols {
		return roundUp(n/2, maxTileRows)
	}
	return (n/2 + maxTileCols/2) / maxTileCols * maxTileCols
}

// factorUnblocked works by columns, whose entries do not wait for one another.
func factorUnblocked(a Matrix, floor []float64) bool {
	for j := range a.Rows {
		head := a.Row(j)[:j]
		pivot := a.At(j, j) - dotPortable(head, head)
		switch {
		case floor != nil && pivot <= floor[j]:
			pivot = Dropped
		case pivot > 0 && pivot <= math.MaxFloat64:
			pivot = math.Sqrt(pivot)
		default:
			return false
		}
		a.Set(j, j, pivot)
		for i := j + 1; i < a.Rows; i++ {
			row := a.Row(i)
			row[j] = (row[j] - dotPortable(head, row)) / pivot
		}
	}
	return true
}

// CholeskySolve overwrites b with (l l')⁻¹ b.
func CholeskySolve(l Matrix, b []float64) {
	Forward(l, b)
	Backward(l, b)
}

// CholeskyInverse sets all of inverse to (l l')⁻¹. With w = l₂₁ l₁₁⁻¹ and s the inverse of
// the trailing block, the blocks are s, -s w and (l₁₁ l₁₁')⁻¹ + w' s w.
func (t Team) CholeskyInverse(l, inverse Matrix) {
	n := l.Rows
	if n <= unblockedOrder {
		invertUnblocked(l, inverse)
		return
	}
	h := halve(n)
	top, side, corner := inverse.View(0, 0, h, h), inverse.View(h, 0, n-h, h), inverse.View(h, h, n-h, n-h)
	half := ((t.Threads + 1) / 2).Until(t.ctx)
	t.For(float64(n)*float64(n)*float64(n)/6).Each(2, func(_, which int) {
		if which == 0 {
			half.CholeskyInverse(l.View(0, 0, h, h), top)
		} else {
			half.CholeskyInverse(l.View(h, h, n-h, n-h), corner)
		}
	})
	if n > uninterruptedOrder && t.ctx.Err() != nil {
		return
	}
	wT := inverse.View(0, h, h, n-h)
	wT.Transpose(l.View(h, 0, n-h, h))
	t.SolveLower(l.View(0, 0, h, h).T(), wT.N())
	t.Gemm(-1, corner.N(), wT.T(), 0, side)
	t.GemmLower(-1, wT.N(), side.N(), 1, top)
	top.Mirror()
	wT.Transpose(side)
}

// invertUnblocked forms u = l'⁻¹ in the upper triangle, then u u' over it.
func invertUnblocked(l, inverse Matrix) {
	n := l.Rows
	for i := range n {
		row := l.Row(i)
		reciprocal := 1 / row[i]
		inverse.Set(i, i, reciprocal)
		for j := range i {
			u := inverse.Row(j)
			u[i] = -dotPortable(row[j:i], u[j:]) * reciprocal
		}
	}
	for i := range n {
		u := inverse.Row(i)
		for j := i; j < n; j++ {
			u[j] = dotPortable(u[j:], inverse.Row(j)[j:])
			inverse.Set(j, i, u[j])
		}
	}
}
