package views

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// maxEquations is the number of equations whose curves a picture shows.
const maxEquations = 12

// The room that a window leaves round what it must show.
const (
	leastRoom    = 1.5  // in the variable's own units
	spreadRoom   = 0.6  // as a share of the spread of the solutions
	distanceRoom = 0.2  // as a share of their distance from 0
	trailRoom    = 0.02 // round the path, as a share of the part that is looked at
	setRoom      = 0.2  // round the feasible set, as a share of its width
	fixedRoom    = 1e-3 // round a fixed variable, as a share of its value
	latticeRoom  = 0.4  // beyond the last whole value, short of the next
)

// A landscape is a problem in one or two variables, compiled for drawing.
type landscape struct {
	vars      []solvers.Variable
	objective *function  // nil if there is none
	equations []function // each is zero where its equation holds

	// excess is at most zero where the constraints other than equations hold
	// and the objective is defined. It is nil if there are no such constraints.
	excess *function
}

func newLandscape(ctx context.Context, p *solvers.Problem) landscape {
	l := landscape{vars: p.Vars}
	if p.Objective != nil && p.Goal != solvers.Satisfy {
		l.objective = new(compileOne(p.Vars, p.Objective).hearing(ctx))
	}
	var bodies []*expr.Expr
	var parts []function
	for _, c := range p.Constraints {
		switch c.Relation {
		case solvers.Equal:
			if len(l.equations) < maxEquations {
				l.equations = append(l.equations, compileOne(p.Vars, c.Body()).hearing(ctx))
			}
		case solvers.Semidefinite:
			parts = append(parts, semidefiniteExcess(p.Vars, c.Matrix))
		case solvers.Hyperbolic:
			parts = append(parts, hyperbolicExcess(compileOne(p.Vars, c.Left), len(p.Vars)))
		default:
			bodies = append(bodies, c.Body())
		}
	}
	if len(bodies) > 0 {
		parts = append(parts, compileOne(p.Vars, expr.Max(bodies...)))
	}
	if len(parts) > 0 {
		if l.objective != nil {
			parts = append(parts, compile(p.Vars, []*expr.Expr{p.Objective}, undefinedOrLeast))
		}
		l.excess = new(greatest(parts).hearing(ctx))
	}
	return l
}

// undefinedOrLeast affects a maximum only where the value is undefined.
func undefinedOrLeast(values []float64) float64 {
	if math.IsNaN(values[0]) {
		return math.NaN()
	}
	return math.Inf(-1)
}

// greatest is undefined wherever one of the parts is.
func greatest(parts []function) function {
	f := function{at: func(x ...float64) float64 {
		worst := math.Inf(-1)
		for _, part := range parts {
			worst = max(worst, part.at(x...))
		}
		return worst
	}}
	for _, part := range parts {
		f.cost += part.cost
	}
	return f
}

// semidefiniteExcess is the least eigenvalue, negated.
func semidefiniteExcess(vars []solvers.Variable, m [][]*expr.Expr) function {
	n := len(m)
	if n == 0 {
		return compileOne(vars, expr.Const(-1))
	}
	var entries []*expr.Expr
	for i := range n {
		for j := range n {
			entries = append(entries, m[max(i, j)][min(i, j)])
		}
	}
	f := compile(vars, entries, func(values []float64) float64 {
		var eigen mat.EigenSym
		for _, v := range values {
			if !finite(v) {
				return math.NaN()
			}
		}
		if !eigen.Factorize(mat.NewSymDense(n, values), false) {
			return math.NaN()
		}
		return -eigen.Values(nil)[0] - solvers.FeasibilityTol
	})
	const setUp = 500 // of an eigenvalue problem, in operations
	f.cost += setUp + n*n*n
	return f
}

// hyperbolicExcess is positive once p has changed its sign on the way from the origin.
func hyperbolicExcess(p function, dimension int) function {
	const steps = 32
	sign := math.Copysign(1, p.at(make([]float64, dimension)...))
	return function{cost: steps * p.cost, at: func(x ...float64) float64 {
		worst := math.Inf(-1)
		on := make([]float64, len(x))
		for k := 1; k <= steps; k++ {
			for i := range x {
				on[i] = x[i] * float64(k) / steps
			}
			worst = max(worst, -sign*p.at(on...))
		}
		return worst
	}}
}

// admits reports whether a point meets all the constraints, to the eye.
func (l landscape) admits(x ...float64) bool {
	for _, equation := range l.equations {
		if !(math.Abs(equation.at(x...)) <= solvers.FeasibilityTol) {
			return false
		}
	}
	return (l.excess == nil || l.excess.at(x...) <= solvers.FeasibilityTol) && (l.objective == nil || finite(l.objective.at(x...)))
}

// window chooses the part of space to show: a variable's domain if that is
// bounded, and otherwise the surroundings of the solutions and of the way there.
func (l landscape) window(points, trail [][]float64) []span {
	window := make([]span, len(l.vars))
	for i, v := range l.vars {
		s := surroundings(v, i, points, trail)
		const vast = 1000 // a bound this many times further out only stands in for infinity
		if v.Lo > s.lo-vast*s.width() && v.Hi < s.hi+vast*s.width() {
			s = span{v.Lo, v.Hi}
		}
		window[i] = inDomain(s, v)
	}
	if len(window) == 2 && l.excess != nil {
		l.fitFeasibleSet(window, points)
	}
	return window
}

func surroundings(v solvers.Variable, i int, points, trail [][]float64) span {
	origin := min(max(0, v.Lo), v.Hi)
	s := emptySpan()
	for _, x := range points {
		if finite(x[i]) {
			s = s.including(x[i])
		}
	}
	if len(points) == 0 || s.padded(10).contains(origin) {
		s = s.including(origin)
	}
	s = s.padded(max(leastRoom, spreadRoom*s.width(), distanceRoom*math.Abs(s.lo)))
	near := s.padded(s.width()) // a path may come from infinity
	for _, x := range trail {
		if near.contains(x[i]) {
			margin := trailRoom * near.width()
			s = s.including(x[i] - margin).including(x[i] + margin)
		}
	}
	return s
}

// inDomain cuts a span to the variable's domain, but never to a single point.
func inDomain(s span, v solvers.Variable) span {
	s = span{max(s.lo, v.Lo), min(s.hi, v.Hi)}
	if !(s.lo < s.hi) {
		return span{min(s.lo, s.hi), max(s.lo, s.hi)}.padded(max(1, fixedRoom*math.Abs(s.lo)))
	}
	if v.Kind != solvers.Real {
		return s.padded(latticeRoom)
	}
	return s
}

// fitFeasibleSet fits the window round the feasible set along each unbounded
// variable, if a coarse look further out finds the whole set.
func (l landscape) fitFeasibleSet(window []span, points [][]float64) {
	var wide [2]span
	for i, v := range l.vars {
		wide[i] = inDomain(window[i].padded(2*window[i].width()), v)
	}
	const coarse = 81
	g := l.excess.grid(wide[0], wide[1], coarse)
	found := [2]span{emptySpan(), emptySpan()}
	for k, excess := range g.Z {
		if excess <= 0 {
			found = [2]span{found[0].including(g.X[k%len(g.X)]), found[1].including(g.Y[k/len(g.X)])}
		}
	}
	for i, v := range l.vars {
		s := found[i]
		reachesOut := s.lo == wide[i].lo && s.lo > v.Lo || s.hi == wide[i].hi && s.hi < v.Hi
		if s.lo > s.hi || reachesOut || window[i].contains(v.Lo) && window[i].contains(v.Hi) {
			continue
		}
		for _, x := range points {
			s = s.including(x[i])
		}
		window[i] = inDomain(s.padded(setRoom*s.width()+wide[i].width()/coarse), v)
	}
}
