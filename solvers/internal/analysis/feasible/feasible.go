// Package feasible decides whether a point meets the constraints of a problem, in a way
// that does not depend on the units of the constraints or of the variables.
//
// A point counts when a true one lies next to it. There are three degrees of certainty.
// Check is a quick estimate for a method's own use. Judge accepts a point from which
// Newton's method would reach the constraints by a short step. Exact proves that.
package feasible

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Report is how a point fares in floating point.
type Report struct {
	Cost float64 // the value of Problem.Cost
	// Violation is the most by which it misses a domain or a constraint, divided by the
	// size of the constraint's terms where that is above 1. It is +∞ where something is undefined.
	Violation float64
	Residual  float64 // the sum of the amounts that it misses by
	Worst     int     // the constraint that it misses most, or -1
}

// OK reports whether the point is near enough to the constraints for Restore to be tried.
func (r Report) OK() bool { return r.Violation <= solvers.FeasibilityTol }

func (r *Report) miss(amount, size float64, constraint int) {
	if math.IsNaN(amount) {
		amount = math.Inf(1)
	}
	r.Residual += amount
	if scalar.Finite(size) {
		amount /= max(size, 1)
	}
	if amount > r.Violation {
		r.Violation, r.Worst = amount, constraint
	}
}

// A Checker evaluates one problem. It is for one goroutine.
type Checker struct {
	model     *model.Model
	problem   *solvers.Problem
	tape      *tape.Tape
	evaluator *tape.Evaluator
	ranges    *tape.Intervals // nil until a gradient is needed
	seen      sparse.Accumulator[struct{}]
}

// New returns a checker of p, which must be valid.
func New(p *solvers.Problem) *Checker { return Of(model.New(p)) }

// Of returns a checker that shares the tape of m.
func Of(m *model.Model) *Checker {
	return &Checker{model: m, problem: m.Problem, tape: m.Tape(), evaluator: m.Tape().Evaluator()}
}

// Check evaluates the problem at x in floating point. That is quick, but cancellation
// and small units can flatter a point, so no claim may rest on it.
func (c *Checker) Check(x []float64) Report {
	values := c.evaluator.Eval(x)
	report := Report{Cost: values[0], Worst: -1}
	if !scalar.Finite(report.Cost) {
		report.miss(math.Inf(1), 1, -1)
	}
	for i, v := range c.problem.Vars {
		if nearest := v.Nearest(x[i]); nearest < v.Lo || v.Kind != solvers.Real && nearest != x[i] {
			report.miss(math.Inf(1), 1, -1)
		} else {
			report.miss(math.Abs(x[i]-nearest), 1, -1)
		}
	}
	var sizes []float64
	for k, constraint := range c.problem.Constraints {
		first, end := c.model.Span(k)
		var amount, size float64
		switch own := values[first:end]; constraint.Relation {
		case solvers.Semidefinite:
			amount = c.matrixOf(k).deficit(own)
		case solvers.Hyperbolic:
			report.miss(c.overshoot(first, x), 1, k)
			continue
		default:
			amount = excess(constraint.Relation, own[0], own[1])
		}
		if amount > solvers.FeasibilityTol {
			if sizes == nil {
				sizes = c.evaluator.Sizes()
			}
			for _, node := range c.tape.Outputs[first:end] {
				size = max(size, sizes[node])
			}
		}
		report.miss(amount, size, k)
	}
	return report
}

// excess returns how far left and right are from standing in the relation.
func excess(relation solvers.Relation, left, right float64) float64 {
	difference := left - right
	if relation == solvers.AtLeast || relation == solvers.Equal && difference < 0 {
		difference = -difference
	}
	if !scalar.Finite(difference) {
		return math.Inf(1)
	}
	return max(difference, 0)
}
