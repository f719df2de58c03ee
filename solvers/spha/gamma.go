package spha

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const (
	// horizon is the ε of (13), which keeps the search within about 1/√ε of the centre.
	horizon = 1e-8
	// retries is how often step 3 moves θ₀ nearer to 1 for one value of γ.
	retries = 3
	// patience is the number of values of γ in a row that may bring no progress.
	patience = 10
	// maxRounds limits the values of γ when the options do not.
	maxRounds = 60
	// maxRecentrings limits how often the coordinates follow the best point.
	maxRecentrings = 3
	// farOut is the homogeneous coordinate past which a point crowds the sphere's equator.
	farOut = 30
	// leastGain is the share of the gap by which the value must fall to count as
	// progress. The bound, which creeps, must rise by boundFactor times as much.
	leastGain, boundFactor = 1e-3, 10
)

// An iteration is the search over γ.
type iteration struct {
	*run.Search
	options Options
	polish  *nlp.Model
	rng     *rand.Rand
	log     *pathLog

	*sqi
	bounds, contradictions *bounder
	recentrings            int
	tied                   [][]float64
	tiedValue              float64
}

func newIteration(search *run.Search, options Options) *iteration {
	return &iteration{
		Search: search, options: options,
		polish: nlp.New(search.Problem), rng: par.Rand(options.Seed, 0), log: newPathLog(search),
	}
}

// run plays the game for one γ after another, until the best point and the bound meet.
func (it *iteration) run() error {
	if err := it.lift(it.options.Start); err != nil {
		return err
	}
	rounds := maxRounds
	if it.options.Restarts > 0 {
		rounds = it.options.Restarts
	}
	gamma, round := it.firstGamma(), 1
	for idle := 0; round <= rounds && (idle < patience || it.options.Restarts > 0) && !it.Closed() && !it.Stopped(); round++ {
		_, value := it.Best()
		bound := it.Bound()
		it.playRound(round, gamma)
		it.log.round(round, gamma)

		best, newValue := it.Best()
		step := leastGain * min(newValue-it.Bound(), max(1, math.Abs(newValue)))
		improved := newValue < value-step
		if idle++; improved || it.Bound() > bound+boundFactor*step {
			idle = 0
		}
		if !it.Closed() && best != nil && it.shouldRecentre(best, idle) {
			if err := it.lift(best); err != nil {
				return err
			}
		}
		gamma = it.nextGamma(gamma, improved, idle)
	}
	// Polish often closes the gap early. The game at the optimal γ is the one that shows the way there.
	if best, value := it.Best(); it.Closed() && best != nil && it.strategies() <= maxTightenedRows && !it.log.reaches(best) {
		it.playRound(round, value)
		it.log.round(round, value)
	}
	if best, _ := it.Best(); best == nil && it.Stopped() {
		it.Offer(it.centre)
	}
	it.Settle(it.tied)
	it.log.finish()
	return nil
}

func (it *iteration) lift(near []float64) error {
	s, err := newSQI(it.Ctx, it.Model, near)
	if err != nil {
		return err
	}
	if unknowns(len(s.monomials), s.strategies(), it.options.TypeB) > maxUnknowns {
		return errTooLarge
	}
	it.sqi, it.bounds, it.contradictions = s, newBounder(s, s.cost.lessConstant(0)), newBounder(s, nil)
	return nil
}

// shouldRecentre reports whether the best point is poorly served by the
// coordinates: far out on the sphere, or, when progress has stopped, off centre at all.
func (it *iteration) shouldRecentre(best []float64, idle int) bool {
	if it.recentrings == maxRecentrings || idle != patience/2 && floats.Norm(it.homogeneous(best), math.Inf(1)) < farOut {
		return false
	}
	it.recentrings++
	return true
}

// firstGamma is the cost at the centre of the coordinates.
func (it *iteration) firstGamma() float64 {
	x := it.homogeneous(it.centre)
	return it.sqi.cost.times(1).apply(x, make([]float64, len(x)))
}

// nextGamma returns the best value when that is new, since a saddle point there
// proves it optimal. Otherwise it probes below the best value, or upwards while there is none.
func (it *iteration) nextGamma(gamma float64, improved bool, idle int) float64 {
	_, value := it.Best()
	reach := max(it.sqi.cost.size(), math.Abs(gamma))
	switch {
	case math.IsInf(value, 1):
		return max(gamma, it.Bound()) + reach
	case improved || idle%3 == 2:
		return value
	}
	return value - min(value-it.Bound(), reach)*it.rng.Float64()
}

// playRound is steps 1 to 3 of the algorithm for one γ.
func (it *iteration) playRound(round int, gamma float64) {
	const approach = 5  // a retry divides 1 - θ₀ by this
	const jitter = 0.05 // and moves its start this far, off whatever stopped the path
	g, multipliersOf := it.game(gamma)
	c := it.randomConstants(g)
	var last []float64
	settled := it.Closed()
	for attempt := 0; attempt <= retries && !it.Stopped(); attempt++ {
		h := newHomotopy(g, c, it.options.TypeB)
		it.log.beginPath()
		h.visit = func(stage int, at position, weights []float64) {
			it.log.step(round, gamma, stage, at, weights, it.point(at.x))
			last = it.observe(multipliersOf(weights))
		}
		end, arrived := h.play(it.Ctx) // steps 1 and 2
		it.offer(end.x)
		if reply := it.bounds.reply(); reply != nil {
			it.offer(reply)
		}
		it.prove(last)
		if arrived || it.Closed() && !settled {
			return
		}
		// Step 3. The constants are arbitrary, so the new path starts where this one ended.
		c.theta0 = 1 - (1-c.theta0)/approach
		c.g0, c.y0 = it.unitNear(end.x, jitter), slices.Clone(end.eta)
	}
}

// game returns the game for γ, and the function that turns its weights into a
// weight for the cost and a multiplier for each row.
func (it *iteration) game(gamma float64) (game, func(weights []float64) (float64, []float64)) {
	p := len(it.monomials)
	objective := it.sqi.cost.lessConstant(gamma)
	if it.Problem.Goal == solvers.Satisfy {
		objective = form{term(0, 0, interval.Point(-1))}
	}
	g := game{p: p, rows: []matrix{objective.times(1 / objective.size())}}
	for _, r := range it.rows {
		if g.rows = append(g.rows, r.times(1/r.size())); r.equation {
			g.rows = append(g.rows, r.times(-1/r.size()))
		}
	}
	far := form{term(0, 0, interval.Point(-1))}
	for j := range p {
		far = append(far, term(j, j, interval.Point(horizon)))
	}
	g.rows = append(g.rows, far.times(1))

	// The horizon's weight is left out: a proof that used it would hold only within the horizon.
	return g, func(weights []float64) (float64, []float64) {
		multipliers, rest := make([]float64, len(it.rows)), weights[1:]
		for k, r := range it.rows {
			if multipliers[k], rest = rest[0]/r.size(), rest[1:]; r.equation {
				multipliers[k], rest = multipliers[k]-rest[0]/r.size(), rest[1:]
			}
		}
		return weights[0] / objective.size(), multipliers
	}
}

func (it *iteration) randomConstants(g game) constants {
	q := len(g.rows)
	c := constants{theta0: it.options.Theta, f0: make([]float64, q), y0: make([]float64, q)}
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
		it.contradictions.observe(slices.Clone(multipliers))
	}
	floats.Scale(1/max(costWeight, leastWeight), multipliers)
	if it.Problem.Goal != solvers.Satisfy {
		it.bounds.observe(multipliers)
	}
	return multipliers
}

// offer polishes the point at the end of a path.
func (it *iteration) offer(x []float64) {
	if x[0]*x[0] < horizon/4 {
		return
	}
	z := it.point(x)
	polished := it.polish.Polish(it.Ctx, z)
	if !polished.Diverged {
		if value, ok := it.OfferPolished(polished.X); ok {
			it.remember(polished.X, value)
			return
		}
	}
	it.Offer(z)
}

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

// prove turns what the paths have shown into a proof; last is the multipliers
// at the end of the latest.
func (it *iteration) prove(last []float64) {
	if it.contradictions.best.level > 0 {
		if c := it.contradictions.prove(0); c != nil {
			it.ProveInfeasible(describe(it.Problem, c))
		}
	}
	if it.Problem.Goal == solvers.Satisfy {
		return
	}
	guesses := [][]float64{last}
	if it.tied != nil {
		points := make([][]float64, len(it.tied))
		for k, z := range it.tied {
			points[k] = it.homogeneous(z)
		}
		guesses = append(guesses, it.bounds.align(last, points...))
	}
	if c := it.bounds.prove(it.Bound(), guesses...); c != nil {
		it.ProveBound(c.Level, describe(it.Problem, c))
	}
}
