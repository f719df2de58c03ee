package repair

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
)

// Vertex returns the best point of a linear problem whose integer variables are
// held as in x, with the constraints exactly as written. It returns a copy of x if there is none.
func Vertex(ctx context.Context, p *solvers.Problem, program *tape.Tape, x []float64) []float64 {
	lp, origin := simplex.New(len(x)), slices.Clone(x)
	for j, v := range p.Vars {
		if v.Kind == solvers.Real {
			origin[j] = 0
			lp.SetBounds(j, v.Lo, v.Hi)
		} else {
			lp.SetBounds(j, 0, 0)
		}
	}
	evaluator := program.Evaluator()
	constants := evaluator.Eval(origin)
	for i, gradient := range evaluator.Jacobian() {
		index := make([]int, len(gradient.Index))
		for k, j := range gradient.Index {
			if index[k] = int(j); i == 0 {
				lp.SetCost(index[k], gradient.Value[k])
			}
		}
		switch {
		case i == 0:
		case p.Constraints[i-1].Relation == solvers.Equal:
			lp.AddRow(index, gradient.Value, -constants[i], -constants[i])
		default:
			lp.AddRow(index, gradient.Value, math.Inf(-1), -constants[i])
		}
	}
	if lp.Solve(ctx) != simplex.Optimal {
		return slices.Clone(x)
	}
	for j, v := range lp.X() {
		origin[j] += v
	}
	return origin
}
