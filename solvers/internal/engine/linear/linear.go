// Package linear finds the optimal basis of a large linear program: by presolve, and then by the simplex method,
// by sifting where columns far outnumber rows, or by the interior-point method and a crossover.
// The basis is a guess, which the simplex method on the original program confirms or improves.
package linear

import (
	"context"
	"os"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
)

const (
	// leastPresolved is the number of rows and columns below which presolve saves nothing, and would only hide the path.
	leastPresolved = 60
	// Observe is called when the iterations have grown by leastStride, and by the strideDivisor-th part.
	leastStride, strideDivisor = 32, 8
)

// Progress describes an iterate.
type Progress struct {
	Iterations               int
	Objective, Infeasibility float64
	X                        []float64 // of the original program
}

// Settings adjust a solve.
type Settings struct {
	Threads int
	Observe func(Progress) // if not nil, it is called now and again
}

// Load returns a simplex solver that holds p, apart from its constant.
func Load(p *presolve.Program) *simplex.Solver {
	n := len(p.Cost)
	s := simplex.New(n)
	s.SetCosts(p.Cost)
	for j := range n {
		s.SetBounds(j, p.Lower[j], p.Upper[j])
	}
	var index []int
	for i := range p.Rows.Rows() {
		row := p.Rows.Row(i)
		index = index[:0]
		for _, j := range row.Index {
			index = append(index, int(j))
		}
		s.AddRow(index, row.Value, p.Lower[n+i], p.Upper[n+i])
	}
	return s
}

// Basis returns one from which the simplex method has little or nothing left to do on p, and the iterations
// that it took. For a small program it returns nil.
func Basis(ctx context.Context, p *presolve.Program, settings Settings) (_ simplex.Basis, iterations int) {
	if len(p.Lower) < leastPresolved {
		return nil, 0
	}
	r := &run{ctx: ctx, Settings: settings, Reduction: presolve.Reduce(ctx, p)}
	if os.Getenv("DBG") != "" {
		print(r.Rows.Rows(), "x", len(r.Cost), " nz ", len(p.Rows.Index), " -> ", len(r.Rows.Index), " ")
	}
	states := r.Postsolve(r.solve()).States
	basis := make(simplex.Basis, len(states))
	for k, state := range states {
		basis[k] = simplex.State(state)
	}
	return basis, r.iterations
}

// A run is the solve of a reduced program.
type run struct {
	ctx context.Context
	Settings
	*presolve.Reduction
	iterations int
	nextShown  int
}

func (r *run) solve() presolve.Solution {
	if solution, ok := r.sift(); ok {
		return solution
	}
	s := Load(r.Program)
	s.Crash()
	if !r.interior(s) {
		s.IterationLimit = 0
	}
	r.pivot(s, s.X)
	return solutionOf(s)
}

// pivot runs the simplex method, whose values are the given point of the reduced program.
func (r *run) pivot(s *simplex.Solver, point func() []float64) simplex.Status {
	s.Observe = func() { r.show(r.iterations+s.Iterations(), s.Objective(), s.Infeasibility, point) }
	status := s.Solve(r.ctx)
	r.iterations += s.Iterations()
	return status
}

// show passes an iterate on to Observe, if one is due.
func (r *run) show(iterations int, objective float64, infeasibility func() float64, point func() []float64) {
	if r.Observe != nil && iterations >= r.nextShown {
		r.Observe(Progress{iterations, r.Constant + objective, infeasibility(), r.Postsolve(presolve.Solution{X: point()}).X})
		r.nextShown = iterations + max(leastStride, iterations/strideDivisor)
	}
}

func solutionOf(s *simplex.Solver) presolve.Solution {
	solution := presolve.Solution{X: s.X(), Prices: append(s.ReducedCosts(), s.Duals()...), States: make([]presolve.State, s.Cols()+s.Rows())}
	for k := range solution.States {
		solution.States[k] = presolve.State(s.State(k))
	}
	return solution
}
