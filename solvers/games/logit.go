package games

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const (
	// maxLogitStrategies is the order of a dense matrix that can still be factored within a small part of a second.
	maxLogitStrategies = 600
	// The path is followed to λ = firstLambda, where the probabilities have about four digits of their limits, and
	// then on by factors of ten until Newton's method finds that limit. Beyond lastLambda the equations are noise.
	firstLambda, lastLambda = 1e4, 1e12
	// mostShown is the number of strategies that the path has columns for.
	mostShown = 60
)

// followLogit follows the equilibria in which each player mixes in proportion to exp(λ·earnings), from equal
// shares at λ = 0 to a Nash equilibrium as λ grows (McKelvey and Palfrey, 1995). The unknowns are the logarithms
// of the probabilities, and the parameter is arc length, since the path may turn back (Turocy, 2005).
func (s *formSearch) followLogit() {
	const (
		drift, firstStep, leastStep = 1e-5, 0.1, 1e-10
		mostSteps                   = 100_000
		widestRatio                 = 1.25 // of 1 + λ from one point to the next, so that the picture is smooth
	)
	u := s.unit
	var logs []float64
	var names []string
	for p, size := range u.sizes {
		for k := range size {
			logs, names = append(logs, -math.Log(float64(size))), append(names, fmt.Sprintf("p%d_%d", p+1, k+1))
		}
	}
	names = names[:min(len(names), mostShown)]
	path, last, next := run.Path(s.Run, series.LogitPath, names...), 0.0, firstLambda
	visit := func(logs []float64, lambda float64) bool {
		x := exponentials(logs)
		s.Count(1)
		path.Add(series.LogitStep{Lambda: lambda, Probabilities: x[:len(names)]})
		if s.candidate, last = u.split(x), lambda; lambda < next {
			return true
		}
		next *= 10
		return !s.polish(s.candidate, lambda)
	}
	visit(logs, 0)
	end := track.Arc(s.Ctx, u.logitEquations(), logs, 0, lastLambda, track.Options[float64]{
		Drift: drift, FirstStep: firstStep, MinStep: leastStep, MaxSteps: mostSteps, Visit: visit,
		Accept: func(_ []float64, lambda float64) bool { return 1+lambda <= widestRatio*(1+last) },
	})
	if s.found == nil && !s.Stopped() && !s.polish(s.candidate, end.T) && !s.offer(s.candidate) {
		s.Notef("The logit path was lost at λ = %.3g, before it came to an equilibrium.", end.T)
	}
}

func exponentials(logs []float64) []float64 {
	x := make([]float64, len(logs))
	for i, v := range logs {
		x[i] = math.Exp(v)
	}
	return x
}

// logitEquations say that each player's probabilities add up to 1, and that the
// logarithm of each, less λ times its earnings, is the same as for the likeliest.
func (u *unitForm) logitEquations() track.Jacobian[float64] {
	n := u.first[len(u.sizes)]
	slopes := dense.New(n, n)
	return func(logs []float64, lambda float64, h, hLambda, jacobian []float64) bool {
		x := exponentials(logs)
		earns := u.earnings(u.payoffs, u.split(x), &slopes)
		for p := range u.sizes {
			low, high := u.first[p], u.first[p+1]
			top := low + floats.MaxIdx(logs[low:high])
			for i := low; i < high; i++ {
				row := jacobian[i*n:][:n]
				if i == top {
					h[i] = floats.Sum(x[low:high]) - 1
					copy(row[low:high], x[low:high])
					continue
				}
				h[i], hLambda[i] = logs[i]-logs[top]-lambda*(earns[i]-earns[top]), earns[top]-earns[i]
				for j := range row {
					row[j] = lambda * (slopes.At(top, j) - slopes.At(i, j)) * x[j]
				}
				row[i], row[top] = 1, -1
			}
		}
		return true
	}
}

// polish looks for the equilibrium that the path is heading for at λ, and reports whether it found it.
// A probability on its way to 0 mostly falls exponentially, but in a degenerate game only as a root of 1/λ.
func (s *formSearch) polish(near mix, lambda float64) bool {
	const farthest = 0.1 // a limit further from the path may be another equilibrium
	reach := min(farthest, 2/math.Cbrt(lambda))
	for _, least := range []float64{reach, 1 / math.Sqrt(lambda), leastPlayed} {
		at := s.indifferent(near, least)
		if floats.Distance(slices.Concat(at...), slices.Concat(near...), math.Inf(1)) <= reach &&
			floats.Sum(s.unit.regrets(at)) <= rounding && s.offer(at) {
			return true
		}
	}
	return false
}

// indifferent moves a mix until each player earns the same from all strategies that had more than the least probability.
func (s *formSearch) indifferent(near mix, least float64) mix {
	const iterations = 60
	u, x := s.unit, slices.Concat(near...)
	var played, leaders []int // for each played strategy, the likeliest of its player
	var weights []float64
	for p, strategy := range near {
		top := u.first[p] + floats.MaxIdx(strategy)
		for i := u.first[p]; i < u.first[p+1]; i++ {
			if x[i] > least || i == top {
				played, leaders, weights = append(played, i), append(leaders, top), append(weights, x[i])
			}
		}
	}
	place := func(weights []float64) mix {
		clear(x)
		for k, i := range played {
			x[i] = weights[k]
		}
		return u.split(x)
	}
	slopes := dense.New(len(x), len(x))
	gauss.Equations{Rows: len(played), Iterations: iterations, Eval: func(weights []float64, jacobian *dense.Matrix) []float64 {
		earns, f := u.earnings(u.payoffs, place(weights), &slopes), make([]float64, len(played))
		for k, i := range played {
			if f[k] = earns[i] - earns[leaders[k]]; i == leaders[k] {
				f[k] = -1
			}
			for l, j := range played {
				slope := slopes.At(i, j) - slopes.At(leaders[k], j)
				if i == leaders[l] {
					f[k], slope = f[k]+weights[l], 1
				}
				if jacobian != nil {
					jacobian.Set(k, l, slope)
				}
			}
		}
		return f
	}}.Solve(s.Ctx, weights)
	at := place(weights)
	for p := range at {
		at[p] = simplified(normalise(at[p]))
	}
	return at
}
