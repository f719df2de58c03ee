package run

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// unnoticed is the relative change in the value, at one point, that is only its polishing.
const unnoticed = 1e-6

// A Descent collects the iterates of a local search, in case it ends at the best point so far.
type Descent struct{ steps []series.Waypoint }

// NewDescent begins a descent at a point.
func NewDescent(start []float64) *Descent {
	d := new(Descent)
	d.Visit(start, math.NaN(), 0)
	return d
}

// Visit notes an iterate. It fits nlp.Settings.
func (d *Descent) Visit(x []float64, cost, _ float64) {
	d.steps = append(d.steps, series.Waypoint{Value: cost, X: slices.Clone(shown(x))})
}

// shown returns the coordinates of x that a path has columns for.
func shown(x []float64) []float64 { return x[:min(len(x), maxCoordinates)] }

// A way is the record of a search's incumbents, each after the descent that led to it.
type way struct {
	log      Log[series.Waypoint]
	last     series.Waypoint // its value is a cost
	approach *Descent        // to the point that is offered next
}

// Approach says that d, which may be nil, led to the point that is offered next.
func (s *Search) Approach(d *Descent) {
	s.guard.Lock()
	defer s.guard.Unlock()
	s.way.approach = d
}

// Retrace takes over the steps by which another search of the problem came to points that are better than the best here.
func (s *Search) Retrace(steps []series.Waypoint) {
	s.guard.Lock()
	defer s.guard.Unlock()
	var lead Descent
	for _, step := range steps {
		step.Value, step.X = s.sense()*step.Value, step.X[:min(len(step.X), len(s.Problem.Vars))] // it may have had more variables
		if !step.Incumbent {
			lead.steps = append(lead.steps, step)
			continue
		}
		if s.way.last.Step == 0 || step.Value < s.way.last.Value {
			s.way.approach = &lead
			s.arrive(step.X, step.Value)
		}
		lead = Descent{}
	}
}

// promote makes c the best point.
func (s *Search) promote(c candidate) {
	s.best = c
	s.arrive(shown(c.x), c.value)
	s.report()
}

// arrive adds an incumbent to the way, unless it is the last one over again.
func (s *Search) arrive(x []float64, cost float64) {
	w := &s.way
	approach := w.approach
	w.approach = nil
	if w.last.Step > 0 && SamePoint(x, w.last.X) && math.Abs(cost-w.last.Value) <= unnoticed*math.Abs(cost) {
		return
	}
	add := func(step series.Waypoint) {
		step.Step = w.last.Step + 1
		w.last, step.Value = step, s.sense()*step.Value
		w.log.Add(step)
	}
	if approach != nil {
		for k, step := range approach.steps {
			if s.Problem.Goal == solvers.Satisfy {
				step.Value = math.NaN() // a descent's cost is not the residual
			}
			if len(x) < len(s.Problem.Vars) || !SamePoint(step.X, x) && (k == 0 || !SamePoint(step.X, w.last.X)) {
				add(step)
			}
		}
	}
	add(series.Waypoint{Value: cost, Incumbent: true, X: x})
}

// JointWay returns the way through a problem that falls into independent parts, each of which takes its steps at
// the same time as the others. places has, for each part, the rising places of its variables among the n of the whole.
func JointWay(parts []*solvers.Result, places [][]int, n int) []series.Waypoint {
	ways, longest := make([][]series.Waypoint, len(parts)), 0
	for k, r := range parts {
		if ways[k] = series.Way.Read(r); ways[k] == nil {
			return nil
		}
		longest = max(longest, len(ways[k]))
	}
	joint := make([]series.Waypoint, longest)
	for i := range joint {
		joint[i] = series.Waypoint{Incumbent: true, X: make([]float64, min(n, maxCoordinates))}
		for k, steps := range ways {
			step := steps[min(i, len(steps)-1)]
			joint[i].Value, joint[i].Incumbent = joint[i].Value+step.Value, joint[i].Incumbent && step.Incumbent
			for j, v := range step.X {
				if place := places[k][j]; place < maxCoordinates {
					joint[i].X[place] = v
				}
			}
		}
	}
	return joint
}
