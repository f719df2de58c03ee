package feasible

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A matrix of at least leastSparse rows, of whose lower triangle at most the share sparseShare is written, is factored as a sparse one.
const leastSparse, sparseShare = 300, 0.05

func (m matrix) isSparse() bool {
	return m.order >= leastSparse && float64(len(m.places)) < sparseShare*float64(m.order*m.order/2)
}

// sparseDefinite is semidefinite for a sparse matrix. Rows without entries are left out, and the others must be definite.
func (m matrix) sparseDefinite(entry func(k int) interval.Interval, shift func(row int) float64) bool {
	diagonal, spread := make([]float64, m.order), make([]float64, m.order)
	for k, at := range m.places {
		if at[0] == at[1] {
			diagonal[at[0]] = interval.AddDown(entry(k).Lo, shift(at[0]))
		}
	}
	var lower sparse.Matrix
	for i, k := 0, 0; i < m.order; i++ {
		for ; k < len(m.places) && m.places[k][0] == i; k++ {
			if j, v := m.places[k][1], entry(k); j != i && !v.IsZero() {
				if !(diagonal[i] > 0 && diagonal[j] > 0) {
					return false
				}
				a, b := math.Sqrt(diagonal[i]), math.Sqrt(diagonal[j])
				spread[i] = interval.AddUp(spread[i], interval.MulUp(v.Rad(), interval.DivUp(a, b)))
				spread[j] = interval.AddUp(spread[j], interval.MulUp(v.Rad(), interval.DivUp(b, a)))
				lower.Append(j, v.Mid())
			}
		}
		lower.Append(i, 1)
		lower.EndRow()
	}
	const underflow = 0x1p-900 // more than a factorisation loses to it
	factors := ldl.New(lower.Pattern, nil)
	doubt := factors.Doubt()
	for i, d := range diagonal {
		if d != 0 {
			lower.Value[lower.Diagonal(i)] = interval.AddDown(d, -interval.AddUp(spread[i]+underflow, interval.MulUp(doubt, math.Abs(d))))
		}
	}
	return factors.Definite(context.Background(), lower.Value)
}
