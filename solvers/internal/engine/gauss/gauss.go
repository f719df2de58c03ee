// Package gauss solves systems of equations and inequalities, of any shape, by
// the method of Levenberg and Marquardt. A [System] is the constraints of a
// problem, with a sparse Jacobian; [Equations] are a function with a dense one.
package gauss

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A System is the scalar constraints of a problem, compiled. It is for one goroutine.
type System struct {
	// Work counts the arithmetic operations so far, roughly.
	Work float64

	evaluator *tape.Evaluator
	equation  []bool
	lo, hi    []float64
	stepper   *stepper // nil when the system is too large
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
	s.stepper = newStepper(len(p.Vars), s.evaluator.Jacobian())
	return s
}

// TooLarge reports whether a step would pass MaxFactorSize, so that Solve returns its start.
func (s *System) TooLarge() bool { return s.stepper == nil }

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
	d := &descent{System: s, Settings: settings, weights: make([]float64, len(s.equation))}
	x = slices.Clone(start)
	d.norm(x)
	if d.f = slices.Clone(d.trial); !s.TooLarge() && scalar.Finite(d.residual()) {
		d.visit(x)
		if d.run(ctx, x, true); d.residual() > settings.Tol {
			d.norm(x)
			d.run(ctx, x, false)
		}
	}
	return x, d.residual()
}

// A descent is the model of one solve of a System.
type descent struct {
	*System
	Settings
	equilibrate bool
	x, f        []float64 // the point last linearised, and by how much it misses each row
	trial       []float64 // the same of the point last evaluated
	jacobian    []sparse.Vector
	weights     []float64 // of the rows
	lengths     []float64 // of the columns, with a fading memory: one that vanishes must not invite a huge step
}

const (
	mostIterations = 300
	// The gains below which a step is a stall. Reweighing can undo a gain, so
	// the attempt that equilibrates gives up sooner.
	leastGain, leastEquilibratedGain = 1e-9, 1e-3
	// shortestRow is the length below which a row is left unweighted, lest its squares overflow.
	shortestRow = 1e-100
	// workPerNode is the operations that evaluating and differentiating one node of the tape takes.
	workPerNode = 4
)

func (d *descent) run(ctx context.Context, x []float64, equilibrate bool) {
	d.equilibrate, d.lengths = equilibrate, make([]float64, len(x))
	s := schedule{iterations: mostIterations, damping: leastDamping, leastGain: leastGain, visit: d.visit}
	if equilibrate {
		s.leastGain = leastEquilibratedGain
	}
	levenbergMarquardt(ctx, d, x, s)
}

func (d *descent) visit(x []float64) {
	if d.Visit != nil {
		d.Visit(x, d.residual())
	}
}

func (d *descent) linearize(x []float64) float64 {
	d.x, d.jacobian = x, d.evaluator.Jacobian()
	copy(d.f, d.trial)
	for i, row := range d.jacobian {
		length := 0.0
		for _, v := range row.Value {
			length = math.Hypot(length, tame(v))
		}
		if d.weights[i] = 1; d.equilibrate && length > shortestRow {
			d.weights[i] = 1 / length
		}
	}
	return d.weighted(d.f)
}

func (d *descent) norm(x []float64) float64 {
	for j, v := range x {
		x[j] = min(max(v, d.Lo[j]), d.Hi[j])
	}
	d.Work += workPerNode * float64(len(d.evaluator.Values))
	d.trial = append(d.trial[:0], d.evaluator.Eval(x)...)
	for i, v := range d.trial {
		if !d.equation[i] && v < 0 {
			d.trial[i] = 0
		}
	}
	return d.weighted(d.trial)
}

func (d *descent) solved() bool     { return d.residual() == 0 }
func (d *descent) goodEnough() bool { return d.residual() <= d.Tol }

// weighted returns the length of f under the weights of the rows.
func (d *descent) weighted(f []float64) float64 {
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
