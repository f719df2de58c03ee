// Package gauss solves systems of equations and inequalities, of any shape, by
// damped Gauss-Newton steps on their sparse Jacobian.
package gauss

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A System is the scalar constraints of a problem, compiled. It is for one goroutine.
type System struct {
	// Work counts the arithmetic operations so far, roughly.
	Work float64

	evaluator *tape.Evaluator
	equation  []bool
	lo, hi    []float64
	step      *stepper // nil when the system is too large
}

// New compiles the scalar constraints of p, which must be valid.
func New(p *solvers.Problem) *System {
	s := &System{}
	var bodies []*expr.Expr
	for _, c := range p.Constraints {
		if c.IsScalar() {
			bodies, s.equation = append(bodies, c.Body()), append(s.equation, c.Relation == solvers.Equal)
		}
	}
	for _, v := range p.Vars {
		s.lo, s.hi = append(s.lo, v.Lo), append(s.hi, v.Hi)
	}
	s.evaluator = tape.Compile(p.Symbols(), bodies).Evaluator()
	s.evaluator.Eval(make([]float64, len(p.Vars)))
	s.step = newStepper(len(p.Vars), s.evaluator.Jacobian())
	return s
}

// TooLarge reports whether a step would pass MaxFactorSize, so that Solve returns its start.
func (s *System) TooLarge() bool { return s.step == nil }

// Settings adjust one solve.
type Settings struct {
	Lo, Hi []float64 // if not nil, they replace the variables' bounds
	Tol    float64   // a residual that is good enough for no second attempt
	// Visit, if not nil, sees each iterate, which it must not keep.
	Visit func(x []float64, residual float64)
}

// Solve returns a point and the sum of its absolute residuals, which is +∞ if
// the system is undefined at the start. Where it finds no solution the point is
// a local minimum of the sum of their squares.
//
// The first attempt gives every row of the Jacobian the same length, so that
// the units of the equations do not matter. The second weighs them as written.
func (s *System) Solve(ctx context.Context, start []float64, settings Settings) (x []float64, residual float64) {
	if settings.Lo == nil {
		settings.Lo, settings.Hi = s.lo, s.hi
	}
	d := descent{System: s, Settings: settings, ctx: ctx, x: slices.Clone(start), weights: make([]float64, len(s.equation))}
	d.project(d.x)
	d.f = s.residuals(d.x, nil)
	if !s.TooLarge() && scalar.Finite(d.residual()) {
		if d.run(true); d.residual() > settings.Tol {
			d.run(false)
		}
	}
	return d.x, d.residual()
}

// residuals evaluates the system at x, and stores by how much it misses each row in f.
func (s *System) residuals(x, f []float64) []float64 {
	s.Work += 4 * float64(len(s.evaluator.Values))
	f = append(f[:0], s.evaluator.Eval(x)...)
	for i, v := range f {
		if !s.equation[i] && v < 0 {
			f[i] = 0
		}
	}
	return f
}

// A descent is the state of one solve.
type descent struct {
	*System
	Settings
	ctx     context.Context
	x, f    []float64
	weights []float64 // of the rows
	lengths []float64 // of the columns, with a fading memory: one that vanishes must not invite a huge step
}

// The damping, relative to columns of length 1, stays between these.
const leastDamping, mostDamping = 1e-16, 1e8

// run takes Newton's step, or a part of it, while that lowers the weighted
// squares. When only a small part does, it damps the step as Levenberg and
// Marquardt do, which turns it towards steepest descent.
func (d *descent) run(equilibrate bool) {
	const mostIterations, mostStalls = 300, 8
	damping, stalls := leastDamping, 0
	d.lengths = make([]float64, len(d.x))
	for k := 0; k < mostIterations && stalls < mostStalls && damping <= mostDamping && d.residual() > 0 && d.ctx.Err() == nil; k++ {
		if d.weigh(equilibrate); d.Visit != nil && k == 0 && equilibrate {
			d.Visit(d.x, d.residual())
		}
		before := d.squares(d.f)
		d.Work += d.step.work
		fraction := d.advance(d.newtonStep(damping), before)
		switch {
		case fraction == 0 && d.residual() <= d.Tol:
			return
		case fraction == 0:
			damping = max(100*damping, 1e-8)
			continue
		case fraction == 1:
			damping = max(damping/10, leastDamping)
		case fraction < 0.2:
			damping = max(10*damping, 1e-12)
		}
		if d.Visit != nil {
			d.Visit(d.x, d.residual())
		}
		// Reweighing can undo a gain, so the first attempt gives up sooner.
		if gain := 1 - d.squares(d.f)/before; gain < 1e-9 || equilibrate && gain < 1e-3 {
			stalls++
		}
	}
}

// weigh differentiates the system at x, and chooses the weights of its rows.
func (d *descent) weigh(equilibrate bool) {
	d.evaluator.Eval(d.x)
	for i, row := range d.evaluator.Jacobian() {
		length := 0.0
		for _, v := range row.Value {
			length = math.Hypot(length, tame(v))
		}
		if d.weights[i] = 1; equilibrate && length > 1e-100 {
			d.weights[i] = 1 / length
		}
	}
}

// advance moves along the longest of step, step/2, ... that lowers the squares,
// and returns that fraction, or 0.
func (d *descent) advance(step []float64, squares float64) float64 {
	const leastFraction = 1.0 / 256
	var f []float64
	x := make([]float64, len(step))
	for fraction := 1.0; fraction >= leastFraction; fraction /= 2 {
		for j := range x {
			x[j] = d.x[j] + fraction*step[j]
		}
		d.project(x)
		if f = d.residuals(x, f); d.squares(f) < squares && !slices.ContainsFunc(x, notFinite) {
			d.x, d.f = x, f
			return fraction
		}
	}
	return 0
}

func notFinite(v float64) bool { return !scalar.Finite(v) }

func (d *descent) project(x []float64) {
	for j, v := range x {
		x[j] = min(max(v, d.Lo[j]), d.Hi[j])
	}
}

// squares returns the root of the sum of the weighted squares of f.
func (d *descent) squares(f []float64) float64 {
	norm := 0.0
	for i, v := range f {
		norm = math.Hypot(norm, d.weights[i]*v)
	}
	return norm
}

func (d *descent) residual() float64 {
	sum := 0.0
	for _, v := range d.f {
		sum += math.Abs(v)
	}
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}
