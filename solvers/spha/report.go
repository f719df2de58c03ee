package spha

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// A source names the shortcut from which the multipliers of a bound come.
type source string

const (
	byPath    source = ""
	byPoint   source = "a shortcut, the optimality conditions at the best point"
	byProgram source = "a shortcut, a semidefinite program for the game's maximin value"
)

// A pathLog records the way of a search. Result.Path is the path after which the best point was first known.
type pathLog struct {
	search *run.Search
	names  []string
	rounds run.Log[series.GammaRound]

	attempts []series.SPHAAttempt
	latest   trail
	shown    trail
	found    []float64 // the best point when shown was chosen
	value    float64   // and its cost
}

// A trail is the record of one path.
type trail struct {
	attempt int // its place in attempts
	steps   []series.SPHAStep
	ends    []series.SPHAVector // the first and the last point of each stage
}

func newPathLog(search *run.Search) *pathLog {
	return &pathLog{search: search, names: run.Coordinates(search.Problem), rounds: run.Record(search.Run, series.Gammas)}
}

// inGoal turns a cost into a value of the objective.
func inGoal(p *solvers.Problem, cost float64) float64 {
	if p.Goal == solvers.Maximize {
		return -cost
	}
	return cost
}

func (l *pathLog) beginPath(round int, theta0 float64) {
	l.latest = trail{attempt: len(l.attempts)}
	l.attempts = append(l.attempts, series.SPHAAttempt{Round: round, Theta: theta0})
}

func (l *pathLog) step(gamma float64, stage int, at position, weights, z []float64) {
	parameter := at.theta
	if stage == 1 {
		parameter = at.thetaHat
	}
	t := &l.latest
	t.steps = append(t.steps, series.SPHAStep{
		Round: l.attempts[t.attempt].Round, Gamma: inGoal(l.search.Problem, gamma),
		Stage: stage, Parameter: parameter, Weight: weights[0], X: z[:len(l.names)],
	})
	xi := series.SPHAVector{
		Stage: stage, Parameter: parameter,
		Entries: slices.Concat(at.eta, []float64{at.lambda}, at.x[1:], at.x[:1], []float64{at.rho}, at.y),
	}
	t.ends = append(t.ends[:min(len(t.ends), 2*stage-1)], xi)
}

func (l *pathLog) endPath(arrived bool) {
	if l.attempts[l.latest.attempt].Arrived = arrived; l.found == nil {
		l.shown = l.latest
	}
}

// endsAt reports whether the latest path ends at one of the points.
func (l *pathLog) endsAt(points ...[]float64) bool {
	const near = 1e-3 // relative; a picture shows no finer difference
	end := l.latest.steps[len(l.latest.steps)-1].X
	return slices.ContainsFunc(points, func(z []float64) bool {
		return floats.Distance(end, z[:len(end)], 2) <= near*max(1, floats.Norm(end, 2))
	})
}

// creditPoint notes who found the best point, if it is new: the latest path, or a shortcut after it.
// To add digits to a point is not to find it.
func (l *pathLog) creditPoint() {
	best, value := l.search.Best()
	if best == nil || l.found != nil && (run.SamePoint(best, l.found) || value == l.value) {
		return
	}
	l.attempts[l.shown.attempt].ShortcutPoint = false
	l.shown, l.found, l.value = l.latest, best, value
	l.attempts[l.shown.attempt].ShortcutPoint = !l.endsAt(best)
}

func (l *pathLog) creditBound(from source) {
	l.attempts[l.latest.attempt].ShortcutBound = from != byPath
}

func (l *pathLog) round(round int, gamma float64) {
	p := l.search.Problem
	_, value := l.search.Best()
	l.rounds.Add(series.GammaRound{Round: round, Gamma: inGoal(p, gamma), Value: inGoal(p, value), Bound: inGoal(p, l.search.Bound())})
}

// recordVectors keeps the ends of the latest path's stages, as in (76) to (84).
func (l *pathLog) recordVectors(p, q int) {
	numbered := func(name string, count int) (names []string) {
		for k := range count {
			names = append(names, fmt.Sprint(name, k+1))
		}
		return names
	}
	names := slices.Concat(numbered("eta", q), []string{"lambda"}, numbered("x", p), []string{"rho"}, numbered("y", q))
	run.Record(l.search.Run, series.SPHAVectors, names...).Add(l.latest.ends...)
}

// finish keeps the path that led to the best point, and explains the result.
func (l *pathLog) finish() {
	if l.attempts == nil {
		return
	}
	shown := &l.attempts[l.shown.attempt]
	shown.Shown = true
	run.Path(l.search.Run, series.SPHAPath, l.names...).Add(l.shown.steps...)
	run.Record(l.search.Run, series.SPHAAttempts).Add(l.attempts...)
	if shown.ShortcutPoint {
		l.search.Notef("No path found the point: a shortcut did, by rounding or local search from the end of one.")
	}
	best, _ := l.search.Best()
	switch {
	case l.search.Closed() || l.search.Stopped():
	case l.search.Problem.Goal == solvers.Satisfy || best == nil:
		l.search.Notef("No path ended at a saddle point that settles the problem; moment or branch may.")
	case math.IsInf(l.search.Bound(), -1):
		l.search.Notef("The game has no saddle point within reach that proves a bound, so the problem may be unbounded. " +
			"Bounds on the variables, or the method moment, may settle it.")
	default:
		l.search.Notef("The game has no saddle point within reach at this value: " +
			"it has one only when the multipliers' bound is exact. The method moment tightens that bound.")
	}
}
