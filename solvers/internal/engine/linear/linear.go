// Package linear finds the optimal basis of a large linear program: by presolve, and then by the simplex method,
// by sifting where columns far outnumber rows, or by the interior-point method and a crossover.
// The basis is a guess, which the simplex method on the original program confirms or improves.
package linear

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
)

const (
	// leastPresolved is the number of rows and columns below which presolve saves nothing, and would only hide the path.
	leastPresolved = 60
	// Observe is called when the iterations have grown by leastStride, and by the strideDivisor-th part.
	leastStride, strideDivisor = 32, 4
	// distant is the size of a bound that stands for none.
	distant = 1e12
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
	r := &run{ctx: ctx, Settings: settings, Reduction: presolve.Reduce(ctx, withoutDistantBounds(p))}
	states := r.Postsolve(r.solve()).States
	basis := make(simplex.Basis, len(states))
	for k, state := range states {
		basis[k] = simplex.State(state)
	}
	return basis, r.iterations
}

// withoutDistantBounds returns p without the bounds that stand for none. At one of them, rounding would hide all else.
func withoutDistantBounds(p *presolve.Program) *presolve.Program {
	isDistant := func(bound float64) bool { return math.Abs(bound) >= distant && !math.IsInf(bound, 0) }
	if !slices.ContainsFunc(p.Lower, isDistant) && !slices.ContainsFunc(p.Upper, isDistant) {
		return p
	}
	q := *p
	q.Lower, q.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	for k, lower := range p.Lower {
		if upper := p.Upper[k]; lower < upper {
			if lower <= -distant {
				q.Lower[k] = math.Inf(-1)
			}
			if upper >= distant {
				q.Upper[k] = math.Inf(1)
			}
		}
	}
	return &q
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
	s.LoadBasis(r.atCheaperBounds(s.SaveBasis(nil)))
	ctx, giveUp := context.WithCancel(r.ctx)
	defer giveUp()
	rival := newInterior(r)
	status := r.pivot(ctx, s, s.X, func() {
		if rival.isQuicker(s) {
			giveUp()
		}
	})
	if status == simplex.Cancelled && r.ctx.Err() == nil {
		rival.crossOver(s)
		r.pivot(r.ctx, s, s.X, func() {})
	}
	return solutionOf(s)
}

// atCheaperBounds puts each nonbasic column at the bound that its cost favours, from where the dual method can start.
func (r *run) atCheaperBounds(basis simplex.Basis) simplex.Basis {
	for j, cost := range r.Cost {
		if basis[j] != simplex.Basic && cost < 0 && r.Upper[j] < distant {
			basis[j] = simplex.AtUpper
		}
	}
	return basis
}

// pivot runs the simplex method, whose values are the given point of the reduced program. It calls watch every few pivots.
func (r *run) pivot(ctx context.Context, s *simplex.Solver, point func() []float64, watch func()) simplex.Status {
	s.Observe = func() {
		r.show(r.iterations+s.Iterations(), s.Objective(), s.Infeasibility, point)
		watch()
	}
	status := s.Solve(ctx)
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
	solution := presolve.Solution{X: s.X(), Prices: slices.Concat(s.ReducedCosts(), s.Duals())}
	solution.States = make([]presolve.State, len(solution.Prices))
	for k := range solution.States {
		solution.States[k] = presolve.State(s.State(k))
	}
	return solution
}
