package nlp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

const (
	// slackRoom is how far below 0 a slack may go, which gives an interior to
	// inequalities that leave no room between them.
	slackRoom = 1e-10
	// narrowest is the width of bounds whose barrier terms would overflow.
	narrowest = 1e-200
	// leastScale keeps a function in the problem when its derivative at the start is all but infinite.
	leastScale = 1e-12
)

// A point holds the n variables and then a slack for each of the m rows, with
// the scaled functions there. Row r says scale·body + slack = 0; the slack of
// an equation is held at 0.
type point struct {
	v []float64
	f float64
	c []float64
}

// A solver is the state of one solve.
type solver struct {
	*Model
	Settings
	ctx  context.Context
	n, m int
	rng  *rand.Rand

	lower, upper []float64 // of the variables and slacks
	fixed        []bool
	level        bool // the cost is constant, so that any feasible point will do
	costScale    float64
	rowScale     []float64

	at, trial point
	y         []float64 // the multipliers of the rows
	zl, zu    []float64 // of the bounds
	mu        float64   // the barrier parameter
	filter    []filterEntry

	gradient, stationarity []float64 // of the scaled cost; of the Lagrangian without the bounds
	step                   []float64 // of the variables and slacks
	dy                     []float64
	weights, diagonal, rhs []float64
	held                   []bool
	shift, lastShift       float64 // what this and the latest indefinite Hessian needed

	iterations int
	watch      watch
	outcome    outcome
}

type outcome uint8

const (
	stalled outcome = iota
	converged
	diverged
	infeasible // locally
	exhausted
)

func newSolver(ctx context.Context, model *Model, settings Settings) *solver {
	n, m := model.kkt.N, model.kkt.M
	s := &solver{Model: model, Settings: settings, ctx: ctx, n: n, m: m, rng: par.Rand(0, 0), costScale: 1}
	byUnknown := []*[]float64{
		&s.lower, &s.upper, &s.at.v, &s.trial.v, &s.zl, &s.zu, &s.gradient, &s.stationarity, &s.step, &s.diagonal, &s.rhs,
	}
	for _, v := range byUnknown {
		*v = make([]float64, n+m)
	}
	s.at.c, s.trial.c, s.y, s.dy = make([]float64, m), make([]float64, m), make([]float64, m), make([]float64, m)
	s.rowScale, s.weights = slices.Repeat([]float64{1}, m), make([]float64, m+1)
	s.fixed, s.held = make([]bool, n+m), make([]bool, n+m)
	copy(s.lower, model.lo)
	copy(s.upper, model.hi)
	copy(s.lower, settings.Lo)
	copy(s.upper, settings.Hi)
	if o := model.objective; o != nil {
		s.lower[o.Variable], s.upper[o.Variable] = 0, 0
	}
	for i := range n {
		width, size := s.upper[i]-s.lower[i], min(math.Abs(s.lower[i]), math.Abs(s.upper[i]))
		s.fixed[i] = width <= roundingOfValue*size+narrowest && scalar.Finite(width)
	}
	for r, equation := range model.equation {
		if s.fixed[n+r] = equation; !equation {
			s.upper[n+r] = math.Inf(1)
		}
	}
	s.level = !s.moves(0)
	return s
}

// evaluate fills in the functions at p, and reports whether all are finite.
// A slack rises to what its row leaves, which helps both the barrier and the residual.
func (s *solver) evaluate(p *point) bool {
	s.complete(p.v[:s.n])
	outputs := s.evaluator.Eval(p.v[:s.n])
	p.f = s.costScale * outputs[0]
	total := p.f
	for r, body := range outputs[1:] {
		if body *= s.rowScale[r]; !s.equation[r] && -body > p.v[s.n+r] {
			p.v[s.n+r] = -body
		}
		p.c[r] = body + p.v[s.n+r]
		total += p.c[r]
	}
	return scalar.Finite(total)
}

// point returns a copy of the variables, with the value that an objective variable stands for.
func (s *solver) point() []float64 {
	x := slices.Clone(s.at.v[:s.n])
	if s.objective != nil && scalar.Finite(s.cost()) {
		x[s.objective.Variable] = s.objective.Value(s.cost())
	}
	return x
}

// body returns the scaled function of row r at the current point.
func (s *solver) body(r int) float64 { return s.at.c[r] - s.at.v[s.n+r] }

func (s *solver) cost() float64 {
	if math.IsNaN(s.at.f) {
		return math.Inf(1)
	}
	return s.at.f / s.costScale
}

// violation returns the most by which the current point misses a row, unscaled.
func (s *solver) violation() float64 {
	worst := 0.0
	for r, equation := range s.equation {
		body := s.body(r) / s.rowScale[r]
		if worst = max(worst, body); equation {
			worst = max(worst, -body)
		}
	}
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}

func (s *solver) multipliers() []float64 {
	y := make([]float64, s.m)
	for r, equation := range s.equation {
		if y[r] = s.y[r] * s.rowScale[r] / s.costScale; !equation {
			y[r] = max(y[r], 0)
		}
	}
	return y
}

// place moves to a point near x that is inside the bounds by the fraction push,
// and at which all functions are defined. It reports whether it found one.
func (s *solver) place(x []float64, push float64) bool {
	const attempts = 200
	moved := slices.Clone(x)
	for attempt := range attempts {
		for i := range x {
			moved[i] = s.inside(i, moved[i], push)
		}
		for i, v := range s.extend(moved, push) {
			s.at.v[i] = s.inside(i, v, push)
		}
		clear(s.at.v[s.n:])
		if s.evaluate(&s.at) {
			return true
		}
		if s.ctx.Err() != nil {
			break
		}
		// Logarithms and roots mostly want positive arguments: try those first.
		radius := math.Pow(10, float64(attempt/4%6)-1)
		for i := range x {
			reach := min(radius*max(1, math.Abs(x[i])), s.upper[i]-s.lower[i])
			if moved[i] = x[i] + reach*s.rng.Float64(); attempt%2 == 1 {
				moved[i] -= reach * 2 * s.rng.Float64()
			}
		}
	}
	return false
}

// inside returns v moved within the bounds of unknown i (Wächter and Biegler, section 3.6).
func (s *solver) inside(i int, v, push float64) float64 {
	lo, hi := s.lower[i], s.upper[i]
	if s.fixed[i] {
		return lo
	}
	if scalar.Finite(lo) {
		v = max(v, lo+push*min(max(1, math.Abs(lo)), hi-lo), math.Nextafter(lo, hi))
	}
	if scalar.Finite(hi) {
		v = min(v, hi-push*min(max(1, math.Abs(hi)), hi-lo), math.Nextafter(hi, lo))
	}
	return v
}

// scaleFor returns the factor that brings a gradient of this size down to gMax.
func scaleFor(gradient []float64) float64 {
	size := 0.0
	for _, v := range gradient {
		size = max(size, math.Abs(tame(v)))
	}
	return max(min(1, gMax/size), leastScale)
}

// begin scales the functions at the current point, and sets the slacks and the
// multipliers for the barrier parameter mu.
func (s *solver) begin(mu, push float64) {
	jacobian := s.evaluator.Jacobian()
	s.costScale = scaleFor(jacobian[0].Value)
	for r, equation := range s.equation {
		s.rowScale[r] = scaleFor(jacobian[r+1].Value)
		if s.y[r] = 0; !equation {
			s.lower[s.n+r], s.at.v[s.n+r] = -slackRoom*s.rowScale[r], push
		}
	}
	s.evaluate(&s.at)
	s.mu, s.filter, s.lastShift = mu, s.filter[:0], 0
	s.centreMultipliers()
}

// centreMultipliers makes each bound's multiplier times its distance equal to mu.
func (s *solver) centreMultipliers() {
	for i, v := range s.at.v {
		if !s.fixed[i] {
			s.zl[i], s.zu[i] = s.mu/(v-s.lower[i]), s.mu/(s.upper[i]-v)
		}
	}
	copy(s.y, s.zl[s.n:])
}

// differentiate computes gradient and stationarity at the evaluator's point,
// which must be the current one, with the cost weighted by costWeight.
func (s *solver) differentiate(costWeight float64) {
	jacobian := s.evaluator.Jacobian()
	clear(s.gradient)
	if s.weights[0] = costWeight; costWeight != 0 {
		jacobian[0].AddTo(s.gradient, costWeight)
	}
	copy(s.stationarity, s.gradient)
	for r, y := range s.y {
		if s.weights[r+1] = y * s.rowScale[r]; y != 0 {
			jacobian[r+1].AddTo(s.stationarity, s.weights[r+1])
		}
		s.stationarity[s.n+r] = y
	}
	s.applyChainRule()
	for i := range s.n {
		s.gradient[i], s.stationarity[i] = tame(s.gradient[i]), tame(s.stationarity[i])
	}
}

// barrier returns the sum of the logarithms of p's distances to its bounds, negated.
func (s *solver) barrier(p *point) float64 {
	sum := 0.0
	for i, v := range p.v {
		if s.fixed[i] {
			continue
		}
		if below := v - s.lower[i]; below <= math.MaxFloat64 {
			sum -= math.Log(below)
		}
		if above := s.upper[i] - v; above <= math.MaxFloat64 {
			sum -= math.Log(above)
		}
		sum += s.damping(i) * v
	}
	return sum
}

// damping is the slope of a term that keeps the barrier from pushing a variable
// with one bound off to infinity (Wächter and Biegler, section 3.7).
func (s *solver) damping(i int) float64 {
	switch below, above := scalar.Finite(s.lower[i]), scalar.Finite(s.upper[i]); {
	case i >= s.n || below == above:
		return 0
	case below:
		return kappaD
	}
	return -kappaD
}

// barrierSlope returns the derivative of barrier by unknown i.
func (s *solver) barrierSlope(i int) float64 {
	if s.fixed[i] {
		return 0
	}
	return 1/(s.upper[i]-s.at.v[i]) - 1/(s.at.v[i]-s.lower[i]) + s.damping(i)
}
