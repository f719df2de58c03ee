package spha

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/shor"
)

const (
	// patience is the number of values of γ in a row that may bring no progress.
	patience = 10
	// maximinPatience is the number of those after which the paths are taken to have given their best bound.
	maximinPatience = 2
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

	*shor.SQI
	lifting                shor.Lifting
	bounds, contradictions *shor.Bounder
	maximinKnown           bool // for this SQI
	recentrings            int
	tied                   [][]float64
	tiedValue              float64
}

func newIteration(search *run.Search, options Options) *iteration {
	return &iteration{
		Search: search, options: options,
		lifting: shor.Lifting{Near: options.Start, Ceiling: math.Inf(1), MaxMonomials: maxUnknowns, MaxStrategies: maxTightenedRows},
		polish:  nlp.New(search.Problem), rng: par.Rand(options.Seed, 0), log: newPathLog(search),
	}
}

// run plays the game for one γ after another, until the best point and the bound meet.
func (it *iteration) run() error {
	if err := it.lift(); err != nil {
		return err
	}
	rounds, gamma := cmp.Or(it.options.Restarts, maxRounds), it.firstGamma()
	for round, idle := 1, 0; round <= rounds && !it.Closed() && !it.Stopped(); round++ {
		_, value := it.Best()
		bound := it.Bound()
		g := it.game(gamma, shor.Form.Size, true)
		it.playRound(round, g, it.randomConstants(g.game))
		if idle >= maximinPatience || round == rounds || it.Elapsed() > it.Remaining() {
			it.solveMaximin()
		}
		it.log.round(round, gamma)

		_, newValue := it.Best()
		step := leastGain * min(newValue-it.Bound(), max(1, math.Abs(newValue)))
		improved := newValue < value-step
		if idle++; improved || it.Bound() > bound+boundFactor*step {
			idle = 0
		}
		if it.Closed() || idle == patience && it.options.Restarts == 0 {
			break
		}
		if err := it.relift(idle); err != nil {
			return err
		}
		gamma = it.nextGamma(gamma, improved, idle)
	}
	if best, _ := it.Best(); best == nil && it.Stopped() {
		it.Offer(it.Centre)
	}
	it.Settle(it.tied)
	it.log.finish()
	return nil
}

func (it *iteration) lift() error {
	s, err := shor.New(it.Ctx, it.Model, it.lifting)
	if errors.Is(err, shor.ErrTooLarge) || err == nil && unknowns(s.Len(), s.Strategies(), it.options.TypeB) > maxUnknowns {
		return errTooLarge
	} else if err != nil {
		return err
	}
	it.SQI, it.bounds, it.contradictions, it.maximinKnown = s, shor.NewBounder(s, s.Cost.LessConstant(0)), shor.NewBounder(s, nil), false
	return nil
}

// relift lifts the problem anew where the best point shows a better way: about
// that point, or, while there is no bound, within the ranges that its cost implies.
func (it *iteration) relift(idle int) error {
	best, value := it.Best()
	switch {
	case best == nil:
		return nil
	case math.IsInf(it.Bound(), -1) && math.IsInf(it.lifting.Ceiling, 1) && it.Problem.Goal != solvers.Satisfy && idle > 0:
		it.lifting.Ceiling = value + max(1, math.Abs(value))
	case it.shouldRecentre(best, idle):
		it.lifting.Near = best
	default:
		return nil
	}
	if err := it.lift(); !errors.Is(err, errTooLarge) { // else the present lifting serves on
		return err
	}
	return nil
}

// shouldRecentre reports whether the best point is poorly served by the
// coordinates: far out on the sphere, or, when progress has stopped, off centre at all.
func (it *iteration) shouldRecentre(best []float64, idle int) bool {
	if it.recentrings == maxRecentrings || idle != patience/2 && floats.Norm(it.Homogeneous(best), math.Inf(1)) < farOut {
		return false
	}
	it.recentrings++
	return true
}

// firstGamma is the cost at the centre of the coordinates.
func (it *iteration) firstGamma() float64 {
	x := it.Homogeneous(it.Centre)
	return it.Cost.Times(1).Apply(x, make([]float64, len(x)))
}

// nextGamma returns the best value when that is new, since a saddle point there
// proves it optimal. Otherwise it probes below the best value, or upwards while there is none.
func (it *iteration) nextGamma(gamma float64, improved bool, idle int) float64 {
	_, value := it.Best()
	reach := max(it.Cost.Size(), math.Abs(gamma))
	switch {
	case math.IsInf(value, 1):
		return max(gamma, it.Bound()) + reach
	case improved || idle%3 == 2:
		return value
	}
	return value - min(value-it.Bound(), reach)*it.rng.Float64()
}
