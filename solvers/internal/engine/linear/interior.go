package linear

import (
	"fmt"
	"math"
	"os"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/conic"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
)

// interiorTol is the relative gap and residual at which the crossover can tell the basic variables from the others.
const interiorTol = 1e-9

// interior gives s the basis next to the end of the interior-point method, and reports whether it got there.
func (r *run) interior(s *simplex.Solver) bool {
	if os.Getenv("IPM") == "" || r.Rows.Rows() == 0 {
		return false
	}
	problem, sides := asCones(r.Program)
	solver, err := conic.New(r.ctx, problem, r.Threads)
	if err != nil {
		return false
	}
	outcome := solver.Run(conic.Goal{
		Gap: func(cost float64) float64 { return interiorTol * max(1, math.Abs(cost)) }, Residual: interiorTol,
		Observe: func(now conic.Iteration) {
			r.iterations++
			r.show(r.iterations, now.Primal, func() float64 { return now.PrimalResidual }, func() []float64 { return solver.Point().X })
		},
	})
	if outcome != conic.Converged && outcome != conic.Stalled {
		return false
	}
	point, duals := solver.Point(), make([]float64, r.Rows.Rows())
	for k, side := range sides {
		duals[side.row] += side.sign * point.Z[k]
	}
	c := s.Crossover(r.ctx, point.X, duals)
	fmt.Println("ipm", outcome, solver.Now(), "cross", c)
	r.iterations += c
	return true
}

// A side is a row of a conic problem: sign times a row of the program, less its bound.
type side struct {
	row  int
	sign float64
}

// asCones returns p with its equations first, and then each finite side of its other rows.
func asCones(p *presolve.Program) (*conic.Problem, []side) {
	n := len(p.Cost)
	problem := &conic.Problem{Cost: p.Cost, Lower: p.Lower[:n], Upper: p.Upper[:n]}
	var sides []side
	add := func(i int, sign, bound float64) {
		if math.IsInf(bound, 0) {
			return
		}
		row := p.Rows.Row(i)
		for k, j := range row.Index {
			problem.Rows.Append(int(j), sign*row.Value[k])
		}
		problem.Rows.EndRow()
		problem.Constant, sides = append(problem.Constant, -sign*bound), append(sides, side{i, sign})
	}
	for i, lower := range p.Lower[n:] {
		if lower == p.Upper[n+i] {
			add(i, 1, lower)
		}
	}
	equations := len(sides)
	for i, lower := range p.Lower[n:] {
		if upper := p.Upper[n+i]; lower != upper {
			add(i, 1, lower)
			add(i, -1, upper)
		}
	}
	problem.Cones = []conic.Cone{{Kind: conic.Zero, Rows: equations}, {Kind: conic.Nonnegative, Rows: len(sides) - equations}}
	return problem, sides
}
