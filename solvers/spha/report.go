package spha

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// mostShown is the most multipliers that a proof lists.
const mostShown = 12

// A pathLog records the way of a search. Result.Path is the path that led to the
// best point, and the series "gamma" has a row for each γ.
type pathLog struct {
	search *run.Search
	names  []string
	rounds run.Log[series.GammaRound]
	paths  [][]series.SPHAStep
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

func (l *pathLog) beginPath() { l.paths = append(l.paths, nil) }

func (l *pathLog) step(round int, gamma float64, stage int, at position, weights, z []float64) {
	parameter := at.theta
	if stage == 1 {
		parameter = at.thetaHat
	}
	row := series.SPHAStep{
		Round: round, Gamma: inGoal(l.search.Problem, gamma), Stage: stage, Parameter: parameter, Weight: weights[0], X: z[:len(l.names)],
	}
	l.paths[len(l.paths)-1] = append(l.paths[len(l.paths)-1], row)
}

func (l *pathLog) round(round int, gamma float64) {
	p := l.search.Problem
	_, value := l.search.Best()
	l.rounds.Add(series.GammaRound{Round: round, Gamma: inGoal(p, gamma), Value: inGoal(p, value), Bound: inGoal(p, l.search.Bound())})
}

// nearestPath returns the path that ends nearest to best, which may be nil, and how near that is.
func (l *pathLog) nearestPath(best []float64) (shown []series.SPHAStep, nearest float64) {
	for _, path := range l.paths {
		distance := 0.0
		if best != nil {
			distance = floats.Distance(path[len(path)-1].X, best[:len(l.names)], 2)
		}
		if distance <= nearest || shown == nil {
			shown, nearest = path, distance
		}
	}
	return shown, nearest
}

// reaches reports whether some path ends at the point.
func (l *pathLog) reaches(z []float64) bool {
	const near = 1e-3 // relative; a picture shows no finer difference
	_, distance := l.nearestPath(z)
	return distance <= near*max(1, floats.Norm(z, 2))
}

// finish keeps the path that leads to the best point, and explains an open result.
func (l *pathLog) finish() {
	best, _ := l.search.Best()
	shown, _ := l.nearestPath(best)
	run.Path(l.search.Run, series.SPHAPath, l.names...).Add(shown...)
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

// describe returns the proof that a certificate gives.
func describe(p *solvers.Problem, c *cert.Multipliers) solvers.Proof {
	proof := solvers.Proof{Certificate: c}
	switch {
	case c.Empty:
		proof.Summary = "With these multipliers the constraints add up to a polynomial that is positive everywhere, " +
			"so they cannot all hold."
	case p.Goal == solvers.Maximize:
		proof.Summary = "With the game's multipliers, the bound less the Lagrangian is a positive semidefinite form, allowing for rounding."
	default:
		proof.Summary = "With the game's multipliers, the Lagrangian less the bound is a positive semidefinite form, allowing for rounding."
	}
	for _, row := range c.Rows[:min(len(c.Rows), mostShown)] {
		proof.Facts = append(proof.Facts, solvers.Fact{Name: "multiplier of " + rowName(p, row), Value: fmt.Sprintf("%.6g", row.Weight)})
	}
	if hidden := len(c.Rows) - mostShown; hidden > 0 {
		proof.Facts = append(proof.Facts, solvers.Fact{Name: "further multipliers", Value: fmt.Sprint(hidden)})
	}
	return proof
}

func rowName(p *solvers.Problem, row cert.Product) string {
	var parts []string
	for _, f := range row.Factors {
		switch f.Side {
		case cert.Slack:
			parts = append(parts, p.Constraints[f.Index].String())
		case cert.AboveLower:
			parts = append(parts, fmt.Sprintf("%v >= %v", p.Vars[f.Index].Symbol, p.Vars[f.Index].Lo))
		default:
			parts = append(parts, fmt.Sprintf("%v <= %v", p.Vars[f.Index].Symbol, p.Vars[f.Index].Hi))
		}
	}
	if row.Monomial.Degree() > 0 {
		parts = append(parts, "a monomial")
	}
	return strings.Join(parts, " times ")
}
