// Package conic solves convex problems by an interior-point method, and proves its answer.
//
// It writes the problem with cones, however it was typed: quadratic costs and constraints, norms, roots of quadratic
// forms, squares over linear terms, exponentials, logarithms, entropy, log-sum-exp, products of powers and psd
// constraints. A bound, or infeasibility, is proved by a solution of the dual.
package conic

import (
	"context"
	"errors"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	engine "github.com/nadir-kernel/nadir/solvers/internal/engine/conic"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/fenchel"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ray"
	"github.com/nadir-kernel/nadir/solvers/sdp"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const name = "conic"

// A stage is how far the iteration goes before a proof is tried: to a share of the gap that the search allows, and to a residual.
type stage struct{ share, residual float64 }

// stages leave a proof room for what it gives away. A small problem goes on to the second in any case,
// for a point that is as accurate as its value.
var stages = []stage{{0.05, 1e-8}, {1e-4, 1e-10}, {1e-6, 1e-12}}

// smallProblem is the most coefficients for which a few more iterations go unnoticed.
const smallProblem = 2000

// Fits returns nil if p is a convex problem in real variables that cones express, and otherwise
// a *solvers.UnfitError that says why not.
func Fits(p *solvers.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if m := model.New(p); !isSemidefiniteProgram(m) {
		_, err := recognise(context.Background(), m)
		return err
	}
	return sdp.Fits(p)
}

// isSemidefiniteProgram reports whether the Schur complement is the quicker way, as it is for matrices among linear terms.
func isSemidefiniteProgram(m *model.Model) bool { return m.Class().Matrix && m.Class().Linear() }

func recognise(ctx context.Context, m *model.Model) (*cones.Program, error) {
	if m.Problem.Goal == solvers.Saddle {
		return nil, solvers.Unfit(name, "it asks for a saddle point")
	}
	if err := run.NeedReals(name, m.Problem); err != nil {
		return nil, err
	}
	program, err := cones.Recognise(ctx, m)
	if _, ok := errors.AsType[*cones.Obstacle](err); ok {
		return nil, solvers.Unfit(name, "%v", err)
	}
	return program, err
}

// Solve minimises, maximises or satisfies the convex problem p. With a feasible point the result has Duals for
// p's own constraints. The path has a row for each iteration.
func Solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	return run.InUnits(ctx, name, p, options, solve)
}

func solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	search, err := run.NewSearch(ctx, name, p, options)
	if err != nil {
		return nil, err
	}
	defer search.Close()
	if isSemidefiniteProgram(search.Model) {
		return sdp.Solve(search.Ctx, p, options)
	}
	a := &attempt{Search: search}
	program, err := recognise(search.Ctx, search.Model)
	if err == nil {
		a.lagrangian = fenchel.NewLagrangian(program)
		err = a.solve()
	}
	if err != nil && !search.Stopped() {
		return nil, err
	}
	result := search.Finish()
	if a.multipliers != nil && (result.Status == solvers.Optimal || result.Status == solvers.Feasible) {
		a.setDuals(result)
	}
	return result, nil
}

// An attempt turns the findings of the interior-point method into proofs.
type attempt struct {
	*run.Search
	lagrangian *fenchel.Lagrangian

	multipliers, columns []float64 // the latest that are nearly optimal
}

func (a *attempt) open() bool { return !a.Closed() && !a.Stopped() }

func (a *attempt) solve() error {
	s := newStandard(a.Ctx, a.lagrangian, a.Problem.Vars, true)
	solver, err := engine.New(a.Ctx, &s.Problem, a.Options.Threads)
	if err != nil {
		return err
	}
	observe, outcome, small := a.observer(s.offset), engine.Converged, len(s.Rows.Value)+len(s.Quadratic.Value) <= smallProblem
	observe(solver.Now(), solver.X)
	for k, stage := range stages {
		if outcome != engine.Converged || a.Stopped() || a.Closed() && !(small && k == 1) {
			break
		}
		gap := func(cost float64) float64 { return stage.share * a.Slack(cost+s.offset, math.Inf(-1)) }
		outcome = solver.Run(engine.Goal{Gap: gap, Residual: stage.residual, Observe: observe})
		if outcome != engine.Infeasible && outcome != engine.Unbounded {
			a.conclude(s, solver)
		}
	}
	a.Count(solver.Now().Number)
	if x, _ := a.Best(); a.open() && (x == nil || outcome == engine.Unbounded) {
		err = a.diagnose(solver.Point().X, outcome)
	}
	a.explain(outcome)
	return err
}

// observer begins the path.
func (a *attempt) observer(offset float64) func(engine.Iteration, func(int) float64) {
	coordinates := run.Coordinates(a.Problem)
	path, sense := run.Path(a.Run, series.InteriorPath, coordinates...), 1.0
	if a.Problem.Goal == solvers.Maximize {
		sense = -1
	}
	return func(it engine.Iteration, x func(int) float64) {
		step := series.InteriorStep{
			Iteration: it.Number, Primal: sense * (it.Primal + offset), Dual: sense * (it.Dual + offset),
			Gap: it.Gap / max(1, math.Abs(it.Primal+offset)), PrimalResidual: it.PrimalResidual, DualResidual: it.DualResidual,
		}
		for j := range coordinates {
			step.X = append(step.X, x(j))
		}
		path.Add(step)
	}
}

// conclude proves a bound from the iterate, and offers its point: first on the face that it is close to, then as it is.
func (a *attempt) conclude(s *standard, solver *engine.Solver) {
	dual := solver.Dual()
	a.multipliers, a.columns = s.multipliers(dual), solver.Point().X
	if a.Problem.Goal != solvers.Satisfy {
		const lossShare = 0.1
		request := fenchel.Request{
			Multipliers: a.multipliers, Loss: lossShare * a.Slack(solver.Now().Primal+s.offset, math.Inf(-1)),
			Threads: dense.Threads(a.Options.Threads),
		}
		if bound, certificate := a.lagrangian.Bound(a.Ctx, request); certificate != nil {
			a.ProveBound(bound, solvers.Proof{
				Summary:     "The problem is convex, and an exact solution of its conic dual gives the bound.",
				Facts:       facts(a.lagrangian.Program),
				Certificate: certificate,
			})
		}
	}
	n := len(a.Problem.Vars)
	if a.Offer(solver.Primal(true)[:n]); !a.Closed() {
		a.Offer(solver.Primal(false)[:n])
	}
}

// diagnose solves the problem without its cost. That has a dual solution, so the method ends with either a point or
// a proof that there is none. From a point, the first run may have shown the way in which the cost falls without end.
func (a *attempt) diagnose(first []float64, outcome engine.Outcome) error {
	s := newStandard(a.Ctx, a.lagrangian, a.Problem.Vars, false)
	solver, err := engine.New(a.Ctx, &s.Problem, a.Options.Threads)
	if err != nil {
		return err
	}
	n, last := len(a.Problem.Vars), stages[len(stages)-1]
	found := solver.Run(engine.Goal{Gap: func(float64) float64 { return last.share }, Residual: last.residual})
	if a.Count(solver.Now().Number); found != engine.Infeasible {
		if _, feasible := a.Offer(solver.Primal(false)[:n]); feasible {
			if origin, _ := a.Best(); outcome == engine.Unbounded {
				ray.Follow(a.Search, origin, first[:n])
			}
			return nil
		}
	}
	request := fenchel.Request{Multipliers: s.multipliers(solver.Dual()), Farkas: true, Threads: dense.Threads(a.Options.Threads)}
	if bound, certificate := a.lagrangian.Bound(a.Ctx, request); certificate != nil && bound > 0 {
		a.ProveInfeasible(solvers.Proof{
			Summary:     "Multipliers in the dual cones combine the constraints into one that no point meets (Farkas's lemma).",
			Facts:       facts(a.lagrangian.Program),
			Certificate: certificate,
		})
	}
	return nil
}
