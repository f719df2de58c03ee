// Package sdp solves semidefinite programs: a linear objective under linear matrix
// inequalities, linear inequalities and equalities. It follows the central path, and then
// proves its answer for the exact coefficients: a bound or infeasibility by a dual solution,
// unboundedness by a feasible ray.
package sdp

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const method = "sdp"

const (
	// grace is how long a run that was stopped may go on to prove a bound from its best iterate.
	grace = 100 * time.Millisecond
	// An iteration that stalled has found the optimum if its relative gap is within
	// nearOptimal, and its dual residual within nearFeasible.
	nearOptimal, nearFeasible = 1e-3, 1e-5
	// safelyFeasible is a violation that stays within the tolerance when the original problem is evaluated.
	safelyFeasible = solvers.FeasibilityTol / 10
	// innerShare is the share of the tolerance that the gap of a point may use, which leaves the rest to the bound.
	innerShare = 0.5
	// The iteration aims proofRoom times below the caller's tolerance, since a proof gives
	// some of the gap back, and never above loosestTol, since a proof needs small residuals.
	proofRoom, loosestTol = 100, 1e-8
)

// retryScales multiply the first slack after a run that stalled. Its size decides how far
// the iterates wander, and with them rounding errors.
var retryScales = [...]float64{1e-4, 1e3}

// Fits returns nil if p is a semidefinite or linear program in real variables, and otherwise
// a *solvers.UnfitError that says why not.
func Fits(p *solvers.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	return fits(model.New(p))
}

func fits(m *model.Model) error {
	p := m.Problem
	if p.Goal == solvers.Saddle {
		return solvers.Unfit(method, "it asks for a saddle point")
	}
	if err := run.NeedReals(method, p); err != nil {
		return err
	}
	for _, c := range p.Constraints {
		if c.Relation == solvers.Hyperbolic {
			return solvers.Unfit(method, "%v is not a linear matrix inequality", c)
		}
	}
	if term := m.Above(1); term != nil {
		return solvers.Unfit(method, "%v is not linear", term)
	}
	return nil
}

// Solve solves the semidefinite program p. With a feasible point the result has Duals: for a
// matrix M, the rate at which the optimum grows with t in M ⪰ tI. The path has a row for each
// iteration, and the series "spectrum" the eigenvalues of small matrices at the point.
func Solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	return run.InUnits(ctx, method, p, options, solveOnFace)
}

func solveOnFace(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	face := cert.OnFace(p)
	reduced, err := solve(ctx, face, options)
	if err != nil || face == p {
		return reduced, err
	}
	result := *reduced
	result.MatrixDuals = nil // those on a face are no multipliers of the whole
	result.Problem, result.Duals = p, reduced.Duals[:min(len(reduced.Duals), len(p.Constraints))]
	if result.Proof.Certificate != nil {
		result.Proof.Certificate = &cert.Borrowed{Result: reduced, Reduced: true}
	}
	return &result, nil
}

func solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	search, err := run.NewSearch(ctx, method, p, options)
	if err != nil {
		return nil, err
	}
	defer search.Close()
	if err := fits(search.Model); err != nil {
		return nil, err
	}
	a := &attempt{Search: search}
	if a.blocks, err = newBlocks(search.Ctx, search.Model); err == nil {
		err = a.solve()
	}
	if err != nil && !search.Stopped() {
		return nil, err
	}
	result := search.Finish()
	if a.dual != nil && (result.Status == solvers.Optimal || result.Status == solvers.Feasible) {
		result.Duals, result.MatrixDuals = prices(p, a.dual)
	}
	return result, nil
}

// An attempt turns the findings of the interior-point method into proofs.
type attempt struct {
	*run.Search
	*blocks
	dual      []dense.Matrix // the most accurate so far
	dualMerit float64
}

func (a *attempt) solve() error {
	if err := a.tryOn(schur.ObviousFace(&a.program)); err != nil || !a.open() {
		a.recordSpectrum()
		return err
	}
	s, err := a.try(1)
	if err == nil && a.open() && math.IsInf(a.Bound(), -1) {
		if a.nearlySolved(s) {
			err = a.tryOn(schur.FindFace(a.Ctx, &a.program, a.Options.Threads))
		} else {
			err = a.diagnose(s)
		}
	}
	for _, slackScale := range retryScales {
		if err == nil && a.open() && s.Outcome == schur.Stalled && !(math.IsInf(a.Bound(), -1) && a.nearlySolved(s)) {
			s, err = a.try(slackScale)
		}
	}
	if err == nil {
		a.explain(s)
		a.recordSpectrum()
	}
	return err
}

func (a *attempt) open() bool { return !a.Closed() && !a.Stopped() }

// nearlySolved reports whether s is optimal as far as floating point can tell.
func (a *attempt) nearlySolved(s *schur.Solution) bool {
	_, value := a.Best()
	return s.Outcome != schur.Unbounded && s.DualResidual < nearFeasible && s.Gap < nearOptimal &&
		run.Gap(s.Primal+a.offset.Mid(), value) < nearOptimal
}

// try runs the method once, and proves what it can of the outcome.
func (a *attempt) try(slackScale float64) (*schur.Solution, error) {
	s, found, err := a.follow(&a.program, slackScale)
	if err != nil {
		return nil, err
	}
	switch s.Outcome {
	case schur.Infeasible:
		a.proveInfeasible(s)
	case schur.Unbounded:
	default:
		if merit := max(s.Gap, s.DualResidual); s.X != nil && (a.dual == nil || merit < a.dualMerit) {
			a.dual, a.dualMerit = s.X, merit
		}
		if s.Outcome == schur.Cancelled && found.best != nil {
			s.Y = found.best // there is time to judge only one
		} else if s.X == nil {
			break // the time is up, and the point is large and infeasible
		}
		sides := []func(){func() { a.Offer(s.Y) }, func() { a.proveBound(&a.program, s, nil) }}
		err = par.For(a.Options.Threads, len(sides), func(_, k int) error { sides[k](); return nil })
	}
	// Below the bound, a point owes its value to the tolerance on feasibility.
	if a.open() && found.best != nil && dense.Dot(a.program.Cost, found.best)+a.offset.Hi >= a.Bound() {
		a.Offer(found.best)
	}
	return s, err
}

// tryOn runs the method on a face of the dual, if there is one.
func (a *attempt) tryOn(face *schur.Face) error {
	if face == nil || a.Problem.Goal == solvers.Satisfy {
		return nil
	}
	program := face.Restrict()
	s, found, err := a.follow(program, 1)
	if err != nil || s.Outcome == schur.Infeasible || s.Outcome == schur.Unbounded {
		return err
	}
	a.proveBound(program, s, face.Bases)
	for _, y := range [][]float64{found.inner, found.best} {
		if y != nil && a.open() {
			if lifted := face.Lift(y); lifted != nil {
				a.Offer(lifted)
			}
		}
	}
	if a.Closed() && s.X != nil {
		a.dual = face.Extend(s.X)
	}
	return nil
}

// safePoints are iterates that were safely feasible, which the last one of a run that stalls may not be.
type safePoints struct {
	best  []float64
	inner []float64 // the first that was near enough to the optimum, and so is furthest inside the cone
}

// follow runs the method.
func (a *attempt) follow(program *schur.Problem, slackScale float64) (s *schur.Solution, found safePoints, err error) {
	coordinates := run.Coordinates(a.Problem)
	path := run.Path(a.Run, series.InteriorPath, coordinates...)
	sense, offset, least := 1.0, a.offset.Mid(), math.Inf(1)
	if a.Problem.Goal == solvers.Maximize {
		sense = -1
	}
	observe := func(it schur.Iteration) {
		step := series.InteriorStep{
			Iteration: it.Number, Primal: sense * (it.Primal + offset), Dual: sense * (it.Dual + offset), Gap: it.Gap,
			PrimalResidual: it.PrimalResidual, DualResidual: it.DualResidual, X: it.Y[:len(coordinates)],
		}
		path.Add(step)
		if it.Violation <= safelyFeasible && it.Primal < least {
			least, found.best = it.Primal, append(found.best[:0], it.Y...)
			if found.inner == nil && it.Gap < innerShare*a.Options.Tol {
				found.inner = slices.Clone(it.Y)
			}
			a.Report(step.Primal, -sense*math.Inf(1))
		}
	}
	s, err = schur.Solve(a.Ctx, program, schur.Options{
		Tol: min(a.Options.Tol/proofRoom, loosestTol), Offset: offset, Polish: true, SlackScale: slackScale,
		Threads: a.Options.Threads, Observe: observe,
	})
	if err == nil {
		a.Count(s.Iterations)
	}
	return s, found, err
}

func (a *attempt) proveBound(program *schur.Problem, s *schur.Solution, bases map[int]cert.Basis) {
	if a.Problem.Goal == solvers.Satisfy {
		return
	}
	ctx := a.Ctx
	if a.Stopped() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), grace)
		defer cancel()
	}
	proof, ok := schur.ProveBound(ctx, program, s, nil, a.Options.Threads)
	if !ok {
		return
	}
	proof.Certificate.Bases = bases
	// A checker adds up the constant of the cost in an order of its own, and so may enclose it a little lower.
	a.ProveBound(interval.AddDown(proof.Bound, a.offset.Lo-a.offset.Width()), solvers.Proof{
		Summary: "An exact solution of the dual program is enclosed in intervals that lie inside the semidefinite cone; " +
			"its objective is the bound.",
		Facts:       a.facts(),
		Certificate: &proof.Certificate,
	})
}

func (a *attempt) proveInfeasible(s *schur.Solution) {
	if proof, ok := schur.ProveInfeasible(a.Ctx, &a.program, s, nil, a.Options.Threads); ok {
		a.ProveInfeasible(solvers.Proof{
			Summary:     "Semidefinite multipliers combine the constraints into one that no point meets (Farkas's lemma).",
			Facts:       a.facts(),
			Certificate: &proof.Certificate,
		})
	}
}

// diagnose looks for a reason why there is no bound. Without its cost the problem has a dual
// solution, so that the method ends with either a point or a proof that there is none.
func (a *attempt) diagnose(first *schur.Solution) error {
	s, err := schur.Solve(a.Ctx, a.program.WithoutCost(), schur.Options{Threads: a.Options.Threads})
	if err != nil {
		return err
	}
	a.Count(s.Iterations)
	if _, feasible := a.Offer(s.Y); !feasible || s.Outcome == schur.Infeasible {
		a.proveInfeasible(s)
		return nil
	}
	var guess []float64
	if first.Outcome == schur.Unbounded {
		guess = first.Y
	}
	if ray, ok := schur.ProveUnbounded(a.Ctx, &a.program, s.Y, guess, a.Options.Threads); ok {
		a.ProveUnbounded(solvers.Proof{
			Summary:     "The objective improves without end along a ray that is enclosed, with its origin, inside the feasible set.",
			Facts:       a.facts(),
			Certificate: ray,
		})
	}
	return nil
}
