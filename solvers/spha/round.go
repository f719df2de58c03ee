package spha

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/shor"
)

const (
	// horizon is the ε of (13), which keeps the search within about 1/√ε of the centre.
	horizon = 1e-8
	// retries is how often step 3 moves θ₀ nearer to 1 for one value of γ.
	retries = 3
	// approach is by how much it divides 1 - θ₀.
	approach = 5
	// jitter is how far it moves the start, off whatever stopped the path.
	jitter = 0.05
)

// playRound is steps 1 to 3 of the algorithm (section V) for one γ.
func (it *iteration) playRound(round int, g posedGame, c constants) {
	for attempt := 0; attempt <= retries && !it.Stopped(); attempt++ {
		var multipliers []float64
		h := newHomotopy(g.game, c, it.options.TypeB)
		it.log.beginPath(round, c.theta0)
		h.visit = func(stage int, at position, weights []float64) {
			it.log.step(g.gamma, stage, at, weights, it.Point(at.x))
			multipliers = it.observe(g.multipliers(weights))
		}
		end, arrived := h.play(it.Ctx) // steps 1 and 2
		it.log.endPath(arrived)
		it.takePoint(end.x)
		it.takeBound(multipliers, arrived)
		if arrived || it.Closed() {
			return
		}
		c.theta0 = 1 - (1-c.theta0)/approach // step 3
		if it.options.Game == nil {
			// The constants are arbitrary, so the new path starts where this one ended.
			c.g0, c.y0 = it.unitNear(end.x, jitter), slices.Clone(end.eta)
		}
	}
}

// A posedGame is the game of an SQI for one γ.
type posedGame struct {
	game
	gamma float64
	// multipliers turns the game's weights into a weight for the cost and a multiplier for each row of the SQI.
	multipliers func(weights []float64) (float64, []float64)
}

// game poses the game (18). Each form is divided by its size, and the last is (13) if withHorizon.
func (it *iteration) game(gamma float64, size func(shor.Form) float64, withHorizon bool) posedGame {
	objective := it.Cost.LessConstant(gamma)
	if it.Problem.Goal == solvers.Satisfy {
		objective = shor.Form{shor.Term(0, 0, interval.Point(-1))}
	}
	g := game{p: it.Len(), rows: []shor.Matrix{objective.Times(1 / size(objective))}}
	for _, r := range it.Rows {
		if g.rows = append(g.rows, r.Times(1/size(r.Form))); r.Equation {
			g.rows = append(g.rows, r.Times(-1/size(r.Form)))
		}
	}
	if withHorizon {
		far := shor.Form{shor.Term(0, 0, interval.Point(-1))}
		for j := range g.p {
			far = append(far, shor.Term(j, j, interval.Point(horizon)))
		}
		g.rows = append(g.rows, far.Times(1))
	}

	// The horizon's weight is left out: a proof that used it would hold only within the horizon.
	return posedGame{g, gamma, func(weights []float64) (float64, []float64) {
		multipliers, rest := make([]float64, len(it.Rows)), weights[1:]
		for k, r := range it.Rows {
			if multipliers[k], rest = rest[0], rest[1:]; r.Equation {
				multipliers[k], rest = multipliers[k]-rest[0], rest[1:]
			}
			multipliers[k] /= size(r.Form)
		}
		return weights[0] / size(objective), multipliers
	}}
}

func (it *iteration) randomConstants(g game) constants {
	q := len(g.rows)
	c := constants{theta0: it.options.Theta, f1: make([]float64, q), f0: make([]float64, q), y0: make([]float64, q)}
	for i := range q {
		c.f0[i], c.y0[i] = (0.5+it.rng.Float64())/math.Sqrt(float64(q)), -0.5-it.rng.Float64()
	}
	floats.Scale(1/floats.Norm(c.y0, 2), c.y0)
	c.g0 = it.unitNear(make([]float64, g.p), 1)
	c.g0[0] = math.Abs(c.g0[0]) + 0.5
	return c
}

// unitNear returns a random unit vector about spread away from the direction of x.
func (it *iteration) unitNear(x []float64, spread float64) []float64 {
	v := slices.Clone(x)
	for j := range v {
		v[j] += spread * it.rng.NormFloat64() / math.Sqrt(float64(len(v)))
	}
	floats.Scale(1/floats.Norm(v, 2), v)
	return v
}

// observe takes the bounds that one point of a path gives, and returns its multipliers.
func (it *iteration) observe(costWeight float64, multipliers []float64) []float64 {
	const leastWeight = 1e-30 // keeps the multipliers finite
	it.Count(1)
	if _, value := it.Best(); math.IsInf(value, 1) || it.Problem.Goal == solvers.Satisfy {
		it.contradictions.Observe(slices.Clone(multipliers))
	}
	floats.Scale(1/max(costWeight, leastWeight), multipliers)
	if it.Problem.Goal != solvers.Satisfy {
		it.bounds.Observe(multipliers)
	}
	return multipliers
}

// takePoint offers the homogeneous point at the end of a path, and then what the shortcuts make of it.
func (it *iteration) takePoint(x []float64) {
	if withinHorizon(x) {
		z := it.Point(x)
		if value, ok := it.Offer(z); ok && it.options.NoShortcuts {
			it.remember(z, value)
		}
		it.log.creditPoint()
	}
	it.searchFrom(x)
	it.searchFrom(it.bounds.Reply())
}

func withinHorizon(x []float64) bool { return x != nil && x[0]*x[0] >= horizon/4 }

// remember keeps the distinct points that tie for the best value.
func (it *iteration) remember(z []float64, value float64) {
	const most = 8      // each adds a block of equations to align
	const tieTol = 1e-9 // about the accuracy of a polished value
	if value < it.tiedValue-tieTol*max(1, math.Abs(value)) || it.tied == nil {
		it.tied, it.tiedValue = nil, value
	}
	known := slices.ContainsFunc(it.tied, func(other []float64) bool { return run.SamePoint(z, other) })
	if !known && len(it.tied) < most && run.Gap(value, it.tiedValue) <= tieTol {
		it.tied = append(it.tied, z)
	}
}

// takeBound turns what the paths have shown into a proof; last is the multipliers at the end of the latest.
func (it *iteration) takeBound(last []float64, arrived bool) {
	if it.contradictions.Level() > 0 {
		if c := it.contradictions.Prove(it.Ctx, 0); c != nil {
			it.ProveInfeasible(shor.Describe(it.Problem, c, string(byPath)))
		}
	}
	if it.Problem.Goal == solvers.Satisfy {
		return
	}
	it.prove(it.bounds, byPath, last)
	switch {
	case arrived && it.tied != nil && it.log.endsAt(it.tied...):
		it.prove(it.bounds, byPath, it.aligned(it.bounds, last)) // the limit of the path
	case it.tied != nil && !it.options.NoShortcuts:
		it.prove(it.bounds, byPoint, it.aligned(it.bounds, last))
	}
}

// aligned returns multipliers near the given ones for which the best points are stationary.
func (it *iteration) aligned(b *shor.Bounder, multipliers []float64) []float64 {
	points := make([][]float64, len(it.tied))
	for k, z := range it.tied {
		points[k] = it.Homogeneous(z)
	}
	return b.Align(multipliers, points...)
}

// prove raises the bound as far as the guesses at the multipliers allow.
func (it *iteration) prove(b *shor.Bounder, from source, guesses ...[]float64) {
	if c := b.Prove(it.Ctx, it.Bound(), guesses...); c != nil && c.Level <= it.lifting.Ceiling {
		it.ProveBound(c.Level, shor.Describe(it.Problem, c, string(from)))
		it.log.creditBound(from)
	}
}
