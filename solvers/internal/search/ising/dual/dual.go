// Package dual bounds the cuts of a graph by their semidefinite relaxation. It solves
// that at a low rank, and proves the bound by a Cholesky factorisation of the dual slack.
package dual

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// Effort says how far to go.
type Effort struct {
	Accuracy float64   // the relative distance from the relaxation's value that is enough
	Work     float64   // about the nanoseconds to spend, counted without a clock
	Until    time.Time // when to settle for what there is, should the machine be slow
}

// A Solution is the relaxation's vectors, and the bound if one was proved.
type Solution struct {
	Vectors dense.Matrix
	Sweeps  int
	// Converged says that the bound has the accuracy that was asked for.
	Converged bool

	Bound    float64   // +∞ when nothing was proved
	Order    []int32   // the vertices, in an order that keeps the factor sparse
	Diagonal []float64 // in that order, y such that W + Diag(y) is semidefinite
}

const (
	// MaxVertices is the most vertices that are bounded in one piece.
	MaxVertices = 200_000
	// maxEntries limits the numbers in the vectors, by lowering the rank.
	maxEntries = 16 << 20
	// trials is the number of factorisations for which the sweeps leave room.
	trials = 4
	// cancellation is the share of the multipliers' sum below which the relaxation's value counts as 0,
	// so that the accuracy is no longer relative to it.
	cancellation = 1e-3
)

// UnitRoundoff is the largest relative error of an operation on float64.
const UnitRoundoff = 0x1p-53

// Prove returns the semidefinite bound of g, or nil if the effort does not reach to a factorisation.
func Prove(ctx context.Context, g *ising.Graph, effort Effort, random *rand.Rand) *Solution {
	const fewestSweeps, lowestRank = 10, 8 // with less, the multipliers are no better than the sum of the weights
	if g.Len() > MaxVertices || fewestSweeps*sweepCost(g, lowestRank) > effort.Work {
		return nil
	}
	plan := planElimination(ctx, g, effort.Work)
	if plan == nil {
		return nil
	}
	effort.Work = max(effort.Work-trials*plan.cost, effort.Work/3)
	return newSolver(g, plan, effort, random).run(ctx)
}

// Relax returns the relaxation's vectors for a graph of any size, and no bound.
func Relax(ctx context.Context, g *ising.Graph, effort Effort, random *rand.Rand) *Solution {
	return newSolver(g, nil, effort, random).run(ctx)
}

type solver struct {
	*relaxation
	Effort
	plan     *elimination // nil if no bound is wanted
	total    float64      // of the weights, rounded up
	solution Solution
}

func newSolver(g *ising.Graph, plan *elimination, effort Effort, random *rand.Rand) *solver {
	// At the rank √(2n) the relaxation is the semidefinite one (Barvinok; Pataki). A short
	// budget is better spent on more sweeps at a lower rank.
	const (
		wantedSweeps = 300
		lanes        = 4  // of a vector register, which a rank is a multiple of
		usefulRank   = 12 // below which sweeps stall at points that are not optimal
	)
	rank := (int(math.Sqrt(2*float64(g.Len())))/lanes + 1) * lanes
	for rank > usefulRank && wantedSweeps*sweepCost(g, rank) > effort.Work {
		rank -= lanes
	}
	rank = max(2, min(rank, maxEntries/max(g.Len(), 1)))
	s := &solver{relaxation: newRelaxation(g, rank, random), Effort: effort, plan: plan}
	s.total, _ = g.Totals()
	s.solution = Solution{Vectors: s.vectors, Bound: math.Inf(1)}
	return s
}

// run sweeps in ever longer stages. When a stage changes little, it tries the
// multipliers with the largest shift that the accuracy allows.
func (s *solver) run(ctx context.Context) *Solution {
	previous, shift := math.Inf(-1), 0.0
	for more := true; more && !s.solution.Converged; {
		more = s.stage(ctx)
		value := s.total/2 + sum(s.multipliers)/4
		room := s.Accuracy * max(value, cancellation*sum(s.multipliers), 1/ising.MaxWeight)
		shift = 4 * room / float64(len(s.multipliers))
		if more && math.Abs(value-previous) <= room/2 {
			s.solution.Converged = s.plan == nil || s.try(ctx, shift)
			if s.plan != nil {
				s.Work -= s.plan.cost
			}
		}
		previous = value
	}
	if s.plan != nil && !s.solution.Converged && ctx.Err() == nil {
		s.settle(ctx, shift)
	}
	return &s.solution
}

// stage does a third as many sweeps as went before it, and reports whether there is room for more.
func (s *solver) stage(ctx context.Context) bool {
	const (
		shortestStage = 8
		paddedStage   = 25   // a stage grows up to this, so that a failed factorisation costs at most four times as much
		plainSweeps   = 2    // at the end of a stage
		mostSweeps    = 5000 // in all; by then the multipliers have stalled
		warmUp        = 30   // the overshoot starts at 1/2, and has halved its distance from 1 after so many sweeps
	)
	cost := sweepCost(s.graph, s.vectors.Cols)
	count := max(shortestStage, s.solution.Sweeps/3)
	if s.plan != nil {
		count = max(count, min(int(s.plan.cost/cost/4), paddedStage))
	}
	// The slower the convergence has proved to be, the more overshoot pays.
	overshoot := 1 - warmUp/2/float64(s.solution.Sweeps+warmUp)
	more := true
	for ; count > 0 && more; count-- {
		s.sweep(overshoot)
		s.solution.Sweeps++
		s.Work -= cost
		more = s.Work > 0 && ctx.Err() == nil && time.Now().Before(s.Until)
	}
	// Plain sweeps damp what the overshoot leaves ringing, which the multipliers feel most.
	for k := 0; k < plainSweeps && ctx.Err() == nil; k++ {
		s.sweep(0)
		s.Work -= cost
	}
	return more && s.solution.Sweeps < mostSweeps
}

// settle proves what it can of multipliers that have not converged.
func (s *solver) settle(ctx context.Context, least float64) {
	const growth = 4
	// Lanczos's estimate is short of the truth, and a second factorisation is dear.
	sweeps := float64(s.solution.Sweeps)
	shift := max(least, -2*s.lowestEigenvalue(), sum(s.multipliers)/float64(len(s.multipliers))/(sweeps*sweeps))
	for k := 0; k < 3*trials && ctx.Err() == nil && !s.try(ctx, shift); k++ {
		shift *= growth
	}
}

// try proves a bound from the multipliers plus shift, if that makes the slack definite.
func (s *solver) try(ctx context.Context, shift float64) bool {
	y := make([]float64, len(s.multipliers))
	for v, multiplier := range s.multipliers {
		y[v] = multiplier + shift
	}
	if !s.plan.factors(ctx, y) {
		return false
	}
	CoverRounding(y, 0)
	s.solution.Order, s.solution.Diagonal = s.plan.order, ising.Pick(y, s.plan.order)
	s.solution.Bound = interval.AddUp(interval.MulUp(s.total, 0.5), interval.MulUp(sum(y), 1.0/4))
	return true
}

// CoverRounding raises the diagonal of a matrix whose Cholesky factorisation ran to its end,
// so that every matrix within the distance radius of it becomes definite. The factors are
// exact for a change of at most (n+2)·2⁻⁵³·√(yᵢyⱼ) in each entry (Rump, 2006), which n times
// that share of the diagonal outweighs. The rest lets a second factorisation confirm it.
func CoverRounding(y []float64, radius float64) {
	const underflow = 1e-200
	n := float64(len(y))
	share := 5 * n * (n + 4) * UnitRoundoff
	for v := range y {
		y[v] = interval.AddUp(y[v], share*y[v]+radius+underflow*(1+y[v]))
	}
}

// sum returns the sum of x, rounded up.
func sum(x []float64) (total float64) {
	for _, v := range x {
		total = interval.AddUp(total, v)
	}
	return total
}
