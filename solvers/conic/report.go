package conic

import (
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	engine "github.com/nadir-kernel/nadir/solvers/internal/engine/conic"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// explain says why the status is weaker than it might be.
func (a *attempt) explain(outcome engine.Outcome) {
	x, _ := a.Best()
	switch {
	case !a.open():
	case outcome == engine.Unbounded:
		a.Notef("The problem looks unbounded, but no ray could be proved feasible; try bounding the variables.")
	case x == nil && outcome == engine.Infeasible:
		a.Notef("The problem looks infeasible, but by too little to prove it.")
	case x == nil:
		a.Notef("The iteration stalled; the problem may have no strictly feasible point, or be infeasible by very little.")
	case math.IsInf(a.Bound(), -1):
		a.Notef("No bound is proved: the optimum may not be attained, or the dual may have no strictly feasible point. " +
			"Finite bounds on the variables cure both.")
	default:
		a.Notef("Rounding errors keep the proved gap above the tolerance.")
	}
}

func facts(p *cones.Program) []solvers.Fact {
	var counts [cones.Semidefinite + 1]int
	for _, c := range p.Cones {
		counts[c.Kind]++
	}
	list := []solvers.Fact{{Name: "linear rows", Value: fmt.Sprint(len(p.Rows))}}
	for kind, count := range counts {
		if count > 0 {
			list = append(list, solvers.Fact{Name: fmt.Sprint(cones.Kind(kind), " cones"), Value: fmt.Sprint(count)})
		}
	}
	return list
}

// setDuals gives each constraint the rate at which the optimum grows with its right side.
// That of a matrix is a multiple of the identity.
func (a *attempt) setDuals(r *solvers.Result) {
	l := a.lagrangian
	r.Duals = make([]float64, len(a.Problem.Constraints))
	largest := dense.MaxNorm(a.multipliers)
	for i, row := range l.Rows {
		if z := a.multipliers[i]; row.Equation || !isSlack(row.Form, a.columns, z/largest) {
			r.Duals[row.Constraint] = z
		}
	}
	for k, c := range l.Cones {
		first, end := l.Span(k)
		switch z := a.multipliers[first:end]; {
		case c.Constraint < 0:
		case c.Kind == cones.Rotated: // a multiple of the gradient of a·b is (b, a) times it
			sides := cones.Value(c.Operands[0].Form, a.columns) + cones.Value(c.Operands[1].Form, a.columns)
			r.Duals[c.Constraint] = (z[0] + z[1]) / sides
		case c.Kind == cones.Semidefinite:
			r.Duals[c.Constraint] = setMatrixDual(r, &c, z)
		}
	}
	for k, c := range a.Problem.Constraints {
		if (c.Relation == solvers.AtMost || c.Relation == solvers.Equal) != (a.Problem.Goal == solvers.Maximize) {
			r.Duals[k] = 0 - r.Duals[k]
		}
	}
}

// isSlack reports whether an inequality is far slacker, against its terms, than its multiplier is large against
// the others. The multiplier is then only what an interior-point method leaves of 0.
func isSlack(f cones.Form, x []float64, share float64) bool {
	const clearly = 1e3
	size := f.Constant.Mag()
	for _, t := range f.Linear {
		size += t.Value.Mag() * math.Abs(x[t.Index])
	}
	return cones.Value(f, x) > clearly*share*size
}

// setMatrixDual returns the trace of the multiplier.
func setMatrixDual(r *solvers.Result, c *cones.Cone, z []float64) (trace float64) {
	n := c.Order()
	matrix := slices.Collect(slices.Chunk(make([]float64, n*n), n))
	for at := range c.Entries {
		if matrix[at.Row][at.Col], matrix[at.Col][at.Row] = z[0], z[0]; at.Row == at.Col {
			trace += z[0]
		}
		z = z[1:]
	}
	if r.MatrixDuals == nil {
		r.MatrixDuals = map[int][][]float64{}
	}
	r.MatrixDuals[c.Constraint] = matrix
	return trace
}
