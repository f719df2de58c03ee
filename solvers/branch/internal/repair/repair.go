// Package repair moves a point onto the constraints by sequential linear
// programming in a trust region. It needs no regularity, so it finishes what an interior-point method
// leaves where equations are degenerate or the feasible set has no interior.
package repair

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
)

const (
	// maxSteps is ample for a method that converges quadratically where it converges at all.
	maxSteps = 40
	// The trust region's radius, relative to the point, stays between these.
	minRadius, maxRadius = 1e-9, 100
	// A step is taken if it gains acceptRatio of what was predicted; the radius shrinks below shrinkRatio and grows above growRatio.
	acceptRatio, shrinkRatio, growRatio = 0.01, 0.25, 0.7
	// minPredicted is the share of the violation that a step of length 1 must promise to remove.
	minPredicted = 1e-4
	// minScale is the least size that a variable or a constraint is measured against.
	minScale = 1e-3
	// Scaled slopes are dropped below minSlope and capped at maxSlope, for the simplex method's sake.
	minSlope, maxSlope = 1e-12, 1e8
	// pivotWork is the work of a pivot beside that for its rows and columns.
	pivotWork = 20
	// stepPrice is the cost of a step of relative length 1, beside that of a
	// violation. It picks the shortest of the steps that meet the tangent planes.
	stepPrice = 1e-5
	// done is the violation at which a point counts as repaired.
	done = 1e-10
)

// repairer holds a linear program with the columns step up, step down, and the
// excess of each row above and below its side.
type repairer struct {
	problem   *solvers.Problem
	evaluator *tape.Evaluator
	lp        *simplex.Solver
	lo, hi    []float64
	weights   []float64 // of the constraints, to put them on one scale
}

// Point returns x moved as near to feasibility as it gets between lo and hi,
// and the work that took. The program's outputs are the cost and the bodies of
// the constraints.
func Point(ctx context.Context, p *solvers.Problem, program *tape.Tape, x, lo, hi []float64) (repaired []float64, work int) {
	m := len(p.Constraints)
	r := &repairer{problem: p, evaluator: program.Evaluator(), lp: simplex.New(2*len(x) + 2*m), lo: lo, hi: hi}
	x = slices.Clone(x)
	if slices.ContainsFunc(r.evaluator.Eval(x)[1:], math.IsNaN) {
		return x, 0
	}
	r.weigh(x)
	for step, radius := 0, 1.0; step < maxSteps && radius > minRadius; step++ {
		miss, worst := r.violation(x)
		if worst <= done || !r.linearise(x, radius) || r.lp.Solve(ctx) != simplex.Optimal {
			break
		}
		work += (8+r.lp.Iterations())*(pivotWork+len(x)+2*m) + 10*len(program.Nodes)
		next, length, left := r.step(x)
		if miss-left < minPredicted*miss*min(1, radius) {
			break // a local minimum of the violation
		}
		reached, _ := r.violation(next)
		quality := (miss - reached) / (miss - left)
		if quality > acceptRatio {
			x = next
		}
		if quality > growRatio {
			radius = min(max(radius, 3*length), maxRadius)
		} else if !(quality > shrinkRatio) {
			radius = length / 3
		}
	}
	return x, work
}

func scale(v float64) float64 { return max(minScale, math.Abs(v)) }

// weigh scales each constraint by the largest effect that one variable has on it.
func (r *repairer) weigh(x []float64) {
	for _, gradient := range r.evaluator.Jacobian()[1:] {
		largest := minScale
		for k, j := range gradient.Index {
			if effect := math.Abs(gradient.Value[k]) * scale(x[j]); r.lo[j] < r.hi[j] && effect < math.MaxFloat64 {
				largest = max(largest, effect)
			}
		}
		r.weights = append(r.weights, 1/largest)
		r.lp.AddRow(nil, nil, 0, 0)
	}
}

// violation returns the weighted sum and the plain maximum of the constraints' misses.
func (r *repairer) violation(x []float64) (sum, worst float64) {
	outputs := r.evaluator.Eval(x)
	if math.IsNaN(outputs[0]) {
		return math.Inf(1), math.Inf(1)
	}
	for i, body := range outputs[1:] {
		miss := max(body, 0)
		if r.problem.Constraints[i].Relation == solvers.Equal {
			miss = math.Abs(body)
		}
		sum, worst = sum+r.weights[i]*miss, max(worst, miss)
	}
	return sum, worst
}

// linearise sets up the program at x, and reports whether its numbers are finite.
func (r *repairer) linearise(x []float64, radius float64) bool {
	n := len(x)
	for j, v := range x {
		r.lp.SetBounds(j, 0, max(0, min(radius, (r.hi[j]-v)/scale(v))))
		r.lp.SetBounds(n+j, 0, max(0, min(radius, (v-r.lo[j])/scale(v))))
		r.lp.SetCost(j, stepPrice)
		r.lp.SetCost(n+j, stepPrice)
	}
	bodies := r.evaluator.Eval(x)[1:]
	for i, gradient := range r.evaluator.Jacobian()[1:] {
		excess := 2*n + 2*i
		index, value := []int{excess, excess + 1}, []float64{-1, 1}
		for k, j := range gradient.Index {
			if c := r.weights[i] * gradient.Value[k] * scale(x[j]); r.lo[j] < r.hi[j] && math.Abs(c) > minSlope {
				c = min(max(c, -maxSlope), maxSlope)
				index, value = append(index, int(j), n+int(j)), append(value, c, -c)
			}
		}
		lo, hi := math.Inf(-1), -r.weights[i]*bodies[i]
		if math.IsInf(hi, 0) || math.IsNaN(hi) {
			return false
		}
		if r.problem.Constraints[i].Relation == solvers.Equal {
			lo = hi
		}
		r.lp.SetRow(i, index, value, lo, hi)
		for _, j := range index[:2] {
			r.lp.SetBounds(j, 0, math.Inf(1))
			r.lp.SetCost(j, 1)
		}
	}
	return true
}

// step returns the program's point, its relative distance from x, and the
// violation that the tangent planes predict there.
func (r *repairer) step(x []float64) (next []float64, length, left float64) {
	n, solution := len(x), r.lp.X()
	next = make([]float64, n)
	for j, v := range x {
		move := solution[j] - solution[n+j]
		next[j], length = min(max(v+move*scale(v), r.lo[j]), r.hi[j]), max(length, math.Abs(move))
	}
	for _, excess := range solution[2*n:] {
		left += excess
	}
	return next, length, left
}
