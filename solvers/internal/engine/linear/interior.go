package linear

import (
	"math"
	"sync"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/conic"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
)

const (
	// interiorTol is the relative gap and residual at which the crossover can tell the basic variables from the others.
	interiorTol = 1e-8
	// These estimate the interior-point method in the units of simplex.TakeEffort: its iterations, and in each of
	// them the effort for an entry of the program and for an operation of the factorisation.
	usualIterations, effortPerEntry, effortPerFlop = 40, 55, 0.025
	// pivotsPerRow is what the simplex method takes on a program that it finds hard.
	pivotsPerRow = 4
	// memory is the number of looks over which the effort of a pivot is averaged. It rises as the basis fills.
	memory = 4
	// leastAhead is the share of the work so far that is taken to be ahead, once it has made more than that.
	leastAhead = 0.5
	// firstLook is the share of its rival's effort that the simplex method gets in any case, since many programs are easy.
	firstLook = 0.1
)

// An interior is the interior-point method, as a rival to a run of the simplex method.
type interior struct {
	*run
	flops func() float64 // of one factorisation, which takes an ordering to know

	// The simplex method's pivots so far, their effort, and that of each of the latest ones.
	pivots      int
	spent, rate float64
}

func newInterior(r *run) *interior {
	return &interior{run: r, flops: sync.OnceValue(func() float64 {
		problem, _ := asCones(r.Program)
		return conic.Flops(r.ctx, problem)
	})}
}

// isQuicker reports whether the method is likely to end before s does. It goes by counts of work, not by the clock.
func (v *interior) isQuicker(s *simplex.Solver) bool {
	own := usualIterations * effortPerEntry * float64(len(v.Rows.Index)+len(v.Lower))
	effort, pivots := float64(s.TakeEffort()), s.Iterations()-v.pivots
	if v.spent, v.pivots = v.spent+effort, s.Iterations(); pivots > 0 {
		v.rate += (effort/float64(pivots) - v.rate) / memory
	}
	ahead := max(v.rate*float64(pivotsPerRow*s.Rows()-v.pivots), leastAhead*v.spent)
	return v.spent > firstLook*own && ahead > own && ahead > own+usualIterations*effortPerFlop*v.flops()
}

// crossOver runs the method and, unless the program looks infeasible or unbounded, gives s the basis next to its end.
func (v *interior) crossOver(s *simplex.Solver) {
	problem, sides := asCones(v.Program)
	solver, err := conic.New(v.ctx, problem, v.Threads)
	if err != nil {
		return
	}
	outcome := solver.Run(conic.Goal{
		Gap: func(cost float64) float64 { return interiorTol * max(1, math.Abs(cost)) }, Residual: interiorTol,
		Observe: func(now conic.Iteration, _ func(int) float64) {
			v.iterations++
			v.nextShown = 0
			v.show(v.iterations, now.Primal, func() float64 { return now.PrimalResidual }, func() []float64 { return solver.Point().X })
		},
	})
	if outcome != conic.Converged && outcome != conic.Stalled {
		return
	}
	point, duals := solver.Point(), make([]float64, v.Rows.Rows())
	for k, side := range sides {
		duals[side.row] += side.sign * point.Z[k]
	}
	v.iterations += s.Crossover(v.ctx, point.X, duals)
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
