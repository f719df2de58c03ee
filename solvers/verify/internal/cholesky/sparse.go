package cholesky

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// A column is the part of a Cholesky factor's column that lies below the diagonal and is yet to be used.
type column struct {
	rows   []int32
	values []float64
}

// SparseDefinite reports whether the matrix with the given diagonal is surely definite. Its entries below
// the diagonal are distinct edges, each From its row To its column.
func SparseDefinite(ctx context.Context, edges []solvers.Edge, diagonal []float64) bool {
	n := len(diagonal)
	below := make([][]solvers.Edge, n)
	for _, e := range edges {
		below[e.To] = append(below[e.To], e)
	}
	largest := 0.0
	for _, d := range diagonal {
		largest = max(largest, d)
	}
	share, underflow := allowance(n, largest)

	// waiting lists, for each row, the columns whose next entry lies in it.
	waiting, work, seen := make([][]column, n), make([]float64, n), make([]int, n)
	for j, d := range diagonal {
		pivot := interval.AddDown(d, -interval.AddUp(interval.MulUp(share, d), underflow))
		rows := pattern(below[j], waiting[j], seen, j+1)
		for _, e := range below[j] {
			work[e.From] = e.Weight
		}
		for _, c := range waiting[j] {
			pivot -= c.values[0] * c.values[0]
			c.subtractFrom(work)
			column{c.rows[1:], c.values[1:]}.enqueue(waiting)
		}
		if waiting[j] = nil; !(pivot > 0 && pivot <= math.MaxFloat64) || ctx.Err() != nil {
			return false
		}
		own, root := column{rows, make([]float64, len(rows))}, math.Sqrt(pivot)
		for p, i := range rows {
			own.values[p], work[i] = work[i]/root, 0
		}
		own.enqueue(waiting)
	}
	return true
}

// pattern returns the rows of a new column. It marks them in seen with stamp.
func pattern(edges []solvers.Edge, earlier []column, seen []int, stamp int) []int32 {
	var rows []int32
	include := func(i int32) {
		if seen[i] != stamp {
			seen[i], rows = stamp, append(rows, i)
		}
	}
	for _, e := range edges {
		include(e.From)
	}
	for _, c := range earlier {
		if len(rows) == len(seen)-stamp {
			break // the column is full
		}
		for _, i := range c.rows[1:] {
			include(i)
		}
	}
	slices.Sort(rows)
	return rows
}

// subtractFrom takes the column's first entry times its others from work.
func (c column) subtractFrom(work []float64) {
	first, values := c.values[0], c.values[1:]
	for p, i := range c.rows[1:] {
		work[i] -= first * values[p]
	}
}

func (c column) enqueue(waiting [][]column) {
	if len(c.rows) > 0 {
		waiting[c.rows[0]] = append(waiting[c.rows[0]], c)
	}
}
