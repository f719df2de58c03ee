package dense

import (
	"context"
	"math"
)

// uninterruptedFlops is the most work between two looks at a context: about a tenth of a second.
const uninterruptedFlops = 4e9

// A Team is threads that give up on a large operation once their context has ended. Its result is then of no use.
type Team struct {
	Threads
	ctx context.Context
}

// Until returns a team of the threads.
func (t Threads) Until(ctx context.Context) Team { return Team{t, ctx} }

// Stopped reports whether the context has ended.
func (t Team) Stopped() bool { return t.ctx.Err() != nil }

// inBands cuts n rows or columns, each of which takes so many operations, into bands of whole tiles.
func (t Team) inBands(n int, flops float64, work func(from, count int)) {
	if float64(n)*flops <= uninterruptedFlops {
		work(0, n)
		return
	}
	band := roundUp(int(math.Ceil(uninterruptedFlops/flops)), maxTileCols)
	for from := 0; from < n && t.ctx.Err() == nil; from += band {
		work(from, min(band, n-from))
	}
}

// Gemm is that of the threads.
func (t Team) Gemm(alpha float64, a, b Operand, beta float64, c Matrix) {
	depth, _ := b.dims()
	t.inBands(c.Cols, 2*float64(c.Rows)*float64(depth), func(j, cols int) {
		t.Threads.Gemm(alpha, a, b.view(0, j, depth, cols), beta, c.View(0, j, c.Rows, cols))
	})
}

// GemmLower is that of the threads.
func (t Team) GemmLower(alpha float64, a, b Operand, beta float64, c Matrix) {
	depth, _ := b.dims()
	t.inBands(c.Cols, float64(c.Rows)*float64(depth), func(j, cols int) {
		t.Threads.GemmLower(alpha, a.view(j, 0, c.Rows-j, depth), b.view(0, j, depth, cols), beta, c.View(j, j, c.Rows-j, cols))
	})
}

// SolveLower is that of the threads.
func (t Team) SolveLower(l, b Operand) {
	n, all := b.dims()
	t.inBands(all, float64(n)*float64(n), func(j, cols int) { t.Threads.SolveLower(l, b.view(0, j, n, cols)) })
}

// Cholesky is that of the threads, and fails if it gives up.
func (t Team) Cholesky(a Matrix) bool { return t.CholeskyUntil(t.ctx, a, nil) }
