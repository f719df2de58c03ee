package bilinear

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

// equilibriumTol is the sum of the regrets, each relative to the player's range
// of payoffs, at which a pair of strategies is an equilibrium.
const equilibriumTol = 1e-10

// patience is the number of failed trials after which the search starts afresh.
const patience = 100

// Equilibrium searches for a Nash equilibrium of the game with the finite m×n
// payoffs a and b, until it has one or ctx ends. It returns the best pair of
// mixed strategies that it met. The function record may be nil.
func Equilibrium(ctx context.Context, a, b [][]float64, seed uint64, record func(escape.Step)) (x, y []float64) {
	m, n := len(a), len(a[0])
	program := mills(ctx, normalised(a), Transposed(normalised(b)))
	x, y = uniform(m), uniform(n)
	if ctx.Err() != nil {
		return x, y
	}
	searcher := NewSearcher(ctx, program, slices.Concat(x, []float64{0}, y, []float64{0}), par.Rand(seed, 0))
	best := escape.Search(ctx, searcher, escape.Settings{Starts: math.MaxInt, Patience: patience, Target: equilibriumTol, Record: record})
	return mixed(best.X[:m]), mixed(best.X[m+1:][:n])
}

// mills returns (5.15) as a minimum: of α + β - x'(A + B)y, the sum of the
// regrets, over (x, β) with B'x <= β and (y, α) with Ay <= α. Each player's
// payoffs come with a row for each of that player's strategies.
func mills(ctx context.Context, a, bt [][]float64) Program {
	return Program{Sides: [2]Side{strategies(ctx, a, bt), strategies(ctx, bt, a)}}
}

// strategies returns the side of one player: a mixed strategy, and then a limit
// on what the rival can earn against it.
func strategies(ctx context.Context, own, rival [][]float64) Side {
	m, n := len(own), len(rival)
	side := Side{Set: simplex.New(m + 1), Cost: make([]float64, m+1), Coupling: make([]sparse.Vector, m+1)}
	side.Cost[m] = 1
	columns, replies := make([]int, m+1), make([]int32, n)
	for i := range columns {
		columns[i] = i
	}
	for j := range replies {
		replies[j] = int32(j)
	}
	for i := range m {
		side.Set.SetBounds(i, 0, math.Inf(1))
		side.Coupling[i] = sparse.Vector{Index: replies, Value: make([]float64, n)}
		for j := range n {
			side.Coupling[i].Value[j] = -own[i][j] - rival[j][i]
		}
	}
	side.Set.AddRow(columns[:m], slices.Repeat([]float64{1}, m), 1, 1)
	for j := 0; j < n && ctx.Err() == nil; j++ {
		side.Set.AddRow(columns, append(slices.Clone(rival[j]), -1), math.Inf(-1), 0)
	}
	return side
}

// normalised returns payoffs with the same best replies, of range 1 and centred on 0.
func normalised(payoffs [][]float64) [][]float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, row := range payoffs {
		lo, hi = min(lo, slices.Min(row)), max(hi, slices.Max(row))
	}
	middle, radius := lo/2+hi/2, hi/2-lo/2 // by halves, which cannot overflow
	scaled := make([][]float64, len(payoffs))
	for i, row := range payoffs {
		scaled[i] = make([]float64, len(row))
		for j := 0; j < len(row) && radius > 0; j++ {
			scaled[i][j] = (row[j] - middle) / radius / 2
		}
	}
	return scaled
}

// Transposed returns the columns of a matrix.
func Transposed(rows [][]float64) [][]float64 {
	columns := make([][]float64, len(rows[0]))
	for j := range columns {
		columns[j] = make([]float64, len(rows))
		for i, row := range rows {
			columns[j][i] = row[j]
		}
	}
	return columns
}

func uniform(n int) []float64 { return slices.Repeat([]float64{1 / float64(n)}, n) }

// mixed returns weights without their rounding errors: none negative, and of sum 1.
func mixed(weights []float64) []float64 {
	const rounding = 1e-14 // what the simplex method leaves of a zero
	p := make([]float64, len(weights))
	for i, w := range weights {
		if w > rounding {
			p[i] = w
		}
	}
	total := floats.Sum(p)
	if total == 0 {
		return uniform(len(p))
	}
	for i := range p {
		p[i] /= total
	}
	return p
}
