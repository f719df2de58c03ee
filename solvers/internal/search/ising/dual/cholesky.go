package dual

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

const (
	// MaxCore is the largest order of the dense part of a factorisation.
	MaxCore = 8000
	// maxFill limits the entries in its sparse part.
	maxFill = 10_000_000
	// denseShare: a column that meets one in so many of the rest is left to the dense kernels.
	denseShare = 20
)

// An elimination is the plan for Cholesky factorisations of W plus a diagonal.
type elimination struct {
	order []int32
	cost  float64 // about the nanoseconds that a factorisation takes
	// factors reports whether the factorisation of W + Diag(diagonal) runs to its end.
	factors func(ctx context.Context, diagonal []float64) bool
}

// denseCost returns about the nanoseconds that the factorisation of a dense matrix takes.
func denseCost(order int) float64 {
	const cubesPerNanosecond = 90 // it takes n³/3 operations, at 30 GFLOP/s
	n := float64(order)
	return n*n*n/cubesPerNanosecond + 2*n*n
}

// columnCost returns about the nanoseconds for a sparse column, whose entries each update all the others.
func columnCost(length int) float64 {
	const update, entry = 1.5, 20
	n := float64(length)
	return n * (update*n + entry)
}

// planElimination returns nil if a factorisation would pass the limits on memory,
// or take more than about budget nanoseconds.
func planElimination(ctx context.Context, g *ising.Graph, budget float64) *elimination {
	if g.IsDense() {
		return planDense(g, budget)
	}
	var lower sparse.Matrix
	for v := range g.Len() {
		to, weight := g.Row(v)
		for k, u := range to {
			if int(u) < v {
				lower.Append(int(u), weight[k])
			}
		}
		lower.Append(v, 0)
		lower.EndRow()
	}
	cost, fill := 0.0, 0
	hopeless := func() bool { return fill > maxFill || cost > budget || ctx.Err() != nil }
	f := ldl.New(lower.Pattern, func(degree, left int) bool {
		cost, fill = cost+columnCost(degree), fill+degree
		return degree*denseShare > left || hopeless()
	})
	// The ordering did not count the rows of hubs.
	cost, fill = denseCost(f.Tail()), f.Column[g.Len()-f.Tail()]
	for k := range g.Len() - f.Tail() {
		cost += columnCost(f.Column[k+1] - f.Column[k])
	}
	if f.Tail() > MaxCore || hopeless() {
		return nil
	}
	return &elimination{f.Order, cost, func(ctx context.Context, diagonal []float64) bool {
		for v, d := range diagonal {
			lower.Value[lower.Diagonal(v)] = d
		}
		return f.Definite(ctx, lower.Value)
	}}
}

func planDense(g *ising.Graph, budget float64) *elimination {
	n := g.Len()
	if n > MaxCore || denseCost(n) > budget {
		return nil
	}
	order, a := make([]int32, n), dense.New(n, n)
	for v := range order {
		order[v] = int32(v)
	}
	return &elimination{order, denseCost(n), func(ctx context.Context, diagonal []float64) bool {
		a.CopyLower(g.Dense)
		for v, d := range diagonal {
			a.Set(v, v, d)
		}
		return dense.Threads(1).CholeskyUntil(ctx, a, nil)
	}}
}
