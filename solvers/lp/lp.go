// Package lp solves linear programs by the simplex method, and proves its
// answers for the exact coefficients: a bound by multipliers, infeasibility by
// Farkas's lemma, and unboundedness by a feasible ray.
package lp

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/search/ray"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/linear"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const method = "lp"

// Fits returns nil if p is linear with real variables, and otherwise a
// *solvers.UnfitError that says why not.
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
	if k := slices.IndexFunc(p.Constraints, func(c solvers.Constraint) bool { return !c.IsScalar() }); k >= 0 {
		return solvers.Unfit(method, "%v is not linear", p.Constraints[k])
	}
	// This is stricter than degree 1, since verify multiplies by no constant that cancellation left.
	t := m.Tape()
	for i, node := range t.Nodes {
		switch {
		case node.Op == expr.OpVar, node.Op == expr.OpSum, node.Op == expr.OpConst && scalar.Finite(node.Value):
		case node.Op == expr.OpDiv && !t.Partial(int32(i)):
		default:
			return solvers.Unfit(method, "%v is not linear", t.Source(int32(i)))
		}
	}
	return nil
}

// Solve solves the linear program p. At an optimum the result has Duals.
func Solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	return run.InUnits(ctx, method, p, options, solve)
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
	// Rounding can tilt a level ray, or part two equal rows. Where the floats
	// allow no proof, the decimals that they stand for may.
	a := &attempt{Search: search, path: run.Path(search.Run, series.SimplexPath, run.Coordinates(p)...)}
	for _, reading := range []model.Reading{model.AsFloats, model.AsWritten} {
		if a.program, err = newProgram(search.Ctx, search.Model, reading); err != nil && !search.Stopped() {
			return nil, err
		}
		if err != nil || a.solve() {
			break
		}
	}
	result := search.Finish()
	result.Duals = a.prices
	return result, nil
}

// An attempt turns the verdicts of the simplex method into proofs.
type attempt struct {
	*run.Search
	*program
	prices []float64
	path   run.Log[series.Pivot]
	pivots int
	basis  simplex.Basis
}

// solve reports whether the problem is settled or the time is up.
func (a *attempt) solve() bool {
	if slices.ContainsFunc(a.Problem.Vars, func(v solvers.Variable) bool { return v.Lo > v.Hi }) {
		empty := dual{y: make([]rational.Number, len(a.rows))}
		a.ProveInfeasible(solvers.Proof{Summary: "A variable has an empty domain.", Certificate: a.certificate(empty, true)})
		return true
	}
	rounded := a.rounded()
	if a.basis == nil {
		a.findBasis(rounded)
	}
	a.transpose()
	var doubt string
	for _, tolerance := range a.tolerances() {
		s := linear.Load(rounded)
		s.Tolerance = tolerance
		s.LoadBasis(a.basis)
		status := a.follow(s)
		a.basis = s.SaveBasis(a.basis)
		if doubt = a.conclude(s, status); a.Closed() || a.Stopped() {
			return true
		}
	}
	if a.written() {
		a.Notef("%s", doubt)
	}
	return false
}

// The simplex method's tolerances of feasibility and optimality, in the order in which they are tried.
const (
	usualTol = 1e-9
	tightTol = 1e-12 // for a basis that was optimal only by the usual tolerance
	// These let it pass rows that only rounding sets against each other.
	wideTol, widestTol = 1e-7, 1e-5
)

func (a *attempt) tolerances() []float64 {
	if a.written() {
		return []float64{usualTol, tightTol, wideTol, widestTol}
	}
	return []float64{usualTol, tightTol}
}

// proof adds to a summary how the numbers were read.
func (a *attempt) proof(summary string, certificate solvers.Certificate) solvers.Proof {
	proof := solvers.Proof{Summary: summary, Certificate: certificate}
	if a.written() {
		proof.Facts = []solvers.Fact{{Name: "numbers", Value: "the decimals as written, so that 0.1 is exactly a tenth"}}
	}
	return proof
}

// findBasis does most of the work on a large program, in a smaller one.
func (a *attempt) findBasis(p *presolve.Program) {
	shown := len(run.Coordinates(a.Problem))
	a.basis, a.pivots = linear.Basis(a.Ctx, p, linear.Settings{Threads: a.Options.Threads, Observe: func(at linear.Progress) {
		objective := a.sense() * at.Objective
		a.path.Add(series.Pivot{Number: at.Iterations, Objective: objective, Infeasibility: at.Infeasibility, X: at.X[:shown]})
	}})
	a.Count(a.pivots)
}

// follow runs the simplex method, and makes its vertices the result's path.
func (a *attempt) follow(s *simplex.Solver) simplex.Status {
	shown := len(run.Coordinates(a.Problem))
	s.Observe = func() {
		number, objective := a.pivots+s.Iterations(), a.sense()*(s.Objective()+a.constant.Float())
		a.path.Add(series.Pivot{Number: number, Objective: objective, Infeasibility: s.Infeasibility(), X: s.X()[:shown]})
	}
	status := s.Solve(a.Ctx)
	s.Observe()
	s.Observe = nil
	a.pivots += s.Iterations()
	a.Count(s.Iterations())
	return status
}

func (a *attempt) sense() float64 {
	if a.Problem.Goal == solvers.Maximize {
		return -1
	}
	return 1
}

// conclude proves what it can of the verdict, and returns what to say if that is too little.
func (a *attempt) conclude(s *simplex.Solver, status simplex.Status) (doubt string) {
	switch status {
	case simplex.Optimal:
		a.proveOptimal(s)
		return "The simplex method ended at an optimum, but rounding errors prevent a proof; " +
			"rescaling the problem or bounding its variables may help."
	case simplex.Infeasible:
		a.proveInfeasible(s)
		return "The problem looks infeasible, but rounding errors prevent a proof."
	case simplex.Unbounded:
		a.proveUnbounded(s)
		return "The problem looks unbounded, but rounding errors prevent a proof."
	case simplex.IterationLimit:
		a.HitLimit()
	}
	a.Offer(s.X())
	a.offerBound(dual{y: a.multipliers(s.Duals()), how: "the multipliers of the last basis"})
	return "The simplex method made no more progress; rescaling the problem may help."
}

func (a *attempt) proveOptimal(s *simplex.Solver) {
	feasible := a.offerVertex(s.X())
	if a.Problem.Goal == solvers.Satisfy {
		return
	}
	if feasible {
		a.prices = make([]float64, len(a.rows))
		for i, y := range a.multipliers(s.Duals()) {
			a.prices[i] = a.sense()*y.Float() + 0 // adding 0 clears the sign of -0
		}
	}
	optimum := s.Objective() + a.constant.Float()
	for d := range a.duals(a.Ctx, s) {
		if a.offerBound(d); a.Closed() || run.Gap(optimum, a.Bound()) <= a.Options.Tol/2 {
			return
		}
	}
}

// offerVertex offers x and, where the errors of the factorisation put it beyond
// the tolerance, the floats nearest to the exact vertex.
func (a *attempt) offerVertex(x []float64) (feasible bool) {
	if _, feasible = a.Offer(x); feasible {
		return true
	}
	if vertex, ok := a.snap(a.Ctx, x, fairBudget); ok {
		nearest := make([]float64, len(vertex))
		for j, v := range vertex {
			nearest[j] = v.Float()
		}
		_, feasible = a.Offer(nearest)
	}
	return feasible
}

func (a *attempt) offerBound(d dual) {
	if bound := a.bound(a.Ctx, d); bound > a.Bound() && a.Problem.Goal != solvers.Satisfy {
		a.ProveBound(bound, a.proof("Weak duality gives the bound, from "+d.how+", with rounding allowed for.", a.certificate(d, false)))
	}
}

func (a *attempt) proveInfeasible(s *simplex.Solver) {
	question := a.withoutCost()
	proves := func(d dual) bool {
		margin := 0.0
		if !a.written() {
			margin = a.dataError(d, s.X())
		}
		if !(question.bound(a.Ctx, d) > margin) {
			return false
		}
		const summary = "A weighted sum of the constraints holds nowhere within the bounds of the variables (Farkas's lemma)."
		a.ProveInfeasible(a.proof(summary, a.certificate(d, true)))
		return true
	}
	if proves(dual{y: a.multipliers(s.Farkas())}) {
		return
	}
	elastic := a.elastic()
	status := elastic.Solve(a.Ctx)
	if a.Count(elastic.Iterations()); status != simplex.Optimal {
		return
	}
	for d := range question.duals(a.Ctx, elastic) {
		if proves(d) {
			return
		}
	}
	a.Offer(elastic.X()[:len(a.cost)])
}

func (a *attempt) proveUnbounded(s *simplex.Solver) {
	a.Offer(s.X())
	way, slope := slices.Clone(s.Ray()), 0.0
	for j, v := range way {
		slope += a.cost[j].Float() * v
	}
	_, exponent := math.Frexp(slope)
	for j := range way {
		way[j] = math.Ldexp(way[j], 2-exponent) // the cost now falls at a rate of 2 to 4
	}
	direction, ok := a.descents().exactPoint(a.Ctx, way)
	straight := &cert.Ray{Origin: make([]float64, len(way)), Direction: way, Powers: slices.Repeat([]int{1}, len(way))}
	if !ok || ray.FallsByRounding(a.Model.Tape(), straight) {
		return
	}
	if point, ok := a.exactPoint(a.Ctx, s.X()); ok {
		certificate := &cert.LinearRay{Point: rational.Rats(point), Direction: rational.Rats(direction), Written: a.written()}
		a.ProveUnbounded(a.proof("The objective improves for ever along a ray that is feasible in exact arithmetic.", certificate))
	}
}
