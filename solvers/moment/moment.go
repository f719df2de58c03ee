// Package moment finds the global optima of polynomial problems by Lasserre's
// hierarchy of semidefinite relaxations.
//
// The order rises until the gap closes. The optimisers are extracted from a flat
// moment matrix and polished, and the bound is proved by a sum of squares whose
// error is enclosed in interval arithmetic. Constraints may be equations,
// inequalities and matrix inequalities, and variables may be whole numbers.
package moment

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ray"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
)

const name = "moment"

// Options are the settings of Solve.
type Options struct {
	solvers.Options
	// Order, if not 0, asks for that relaxation alone, with nothing added.
	Order int
	// MaxMoments, if not 0, lowers the limit on the moments in one clique of variables.
	MaxMoments int
	// Cliques and Terms say whether to use correlative sparsity, and term sparsity within its cliques.
	Cliques, Terms Choice
	// Together lists groups of variables, by their places, that are to lie in one clique each.
	Together [][]int
}

// A Choice turns a kind of sparsity on or off.
type Choice uint8

// The choices.
const (
	Automatic Choice = iota // wherever it makes a relaxation much cheaper
	On
	Off
)

// sparsities returns the kinds of relaxation that the choices leave, or nil for all.
func (o Options) sparsities(variables int) (kinds []sos.Sparsity, together [][]int) {
	switch {
	case o.Terms == On && o.Cliques == Off:
		all := make([]int, variables)
		for i := range all {
			all[i] = i
		}
		return []sos.Sparsity{sos.Term}, [][]int{all}
	case o.Terms == On:
		kinds = []sos.Sparsity{sos.Term}
	case o.Cliques == Off:
		kinds = []sos.Sparsity{sos.Dense}
	case o.Terms == Off:
		kinds = []sos.Sparsity{sos.Correlative}
	case o.Cliques == On:
		kinds = []sos.Sparsity{sos.Correlative, sos.Term}
	}
	return kinds, o.Together
}

// Fits returns nil if p is a polynomial problem, and otherwise says why it is not.
func Fits(p *solvers.Problem) error {
	_, err := read(model.New(p))
	return err
}

// read returns a problem as the hierarchy takes it, or says why it does not fit.
func read(compiled *model.Model) (*sos.Model, error) {
	p := compiled.Problem
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Goal == solvers.Saddle {
		return nil, solvers.Unfit(name, "it asks for a saddle point, which package saddle finds")
	}
	if i := slices.IndexFunc(p.Constraints, func(c solvers.Constraint) bool { return c.Relation == solvers.Hyperbolic }); i >= 0 {
		return nil, solvers.Unfit(name, "%v is not a polynomial inequality", p.Constraints[i])
	}
	m := sos.NewModel(compiled)
	if term := m.NonPolynomial(); term != nil {
		return nil, solvers.Unfit(name, "%v is not a polynomial", term)
	}
	return m, nil
}

// A Size measures a relaxation. The time to solve it grows as Cliques·Moments³.
type Size struct {
	Order   int
	Cliques int // of variables, each with a moment matrix of its own
	Moments int // in the largest clique
	Block   int // the rows of the largest matrix
}

// FirstSize measures the first relaxation that Solve would build for p. It
// fails if p does not fit, or if that relaxation is past a limit.
func FirstSize(ctx context.Context, p *solvers.Problem) (Size, error) {
	m, err := read(model.Of(ctx, p))
	if err != nil {
		return Size{}, err
	}
	s, err := m.FirstSize(ctx, sos.Settings{})
	if err != nil {
		return Size{}, err
	}
	return Size{Order: s.Order, Cliques: s.Cliques, Moments: int(s.Moments), Block: int(s.Block)}, nil
}

// Solve minimises, maximises or solves p. It fails at once if p does not fit or
// if its first relaxation is past a limit.
func Solve(ctx context.Context, p *solvers.Problem, o Options) (*solvers.Result, error) {
	return run.InUnits(ctx, name, p, o.Options, o.solve)
}

func (o Options) solve(ctx context.Context, p *solvers.Problem, shared solvers.Options) (*solvers.Result, error) {
	o.Options = shared
	if o.Order < 0 || o.MaxMoments < 0 {
		return nil, fmt.Errorf("order and the limit on moments must be positive, not %d", min(o.Order, o.MaxMoments))
	}
	if slices.ContainsFunc(slices.Concat(o.Together...), func(i int) bool { return i < 0 || i >= len(p.Vars) }) {
		return nil, fmt.Errorf("a clique names a variable that is not among the %d of the problem", len(p.Vars))
	}
	compiled := model.Of(ctx, p)
	m, err := read(compiled)
	if err != nil {
		return nil, err
	}
	s, err := run.NewSearch(model.NewContext(ctx, compiled), name, p, o.Options)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	settings := sos.Settings{
		Order: o.Order, MaxMoments: o.MaxMoments, Tol: s.Options.Tol, Seed: o.Seed, Threads: s.Options.Threads,
		AllPoints: true, YieldLoose: true,
		Slack: func(cost float64) float64 { return s.Slack(cost, cost) },
	}
	settings.Sparsities, settings.Cliques = o.sparsities(len(p.Vars))
	if o.Start != nil {
		s.Offer(o.Start)
		settings.Starts = [][]float64{o.Start}
	}
	h := hierarchy{Model: m, search: s}
	outcome, err := h.minimize(settings)
	if err != nil {
		return nil, err
	}
	if outcome.Loose {
		h, outcome = h.goOn(settings, outcome)
	}
	if math.IsInf(outcome.Bound, -1) && p.Goal != solvers.Satisfy && o.Order == 0 {
		seekRay(s)
	}
	if o.Order == 0 {
		boundExactly(s, outcome)
	}
	return conclude(h, m, outcome, o.Order), nil
}

// seekRay is for a problem without a bound. It may be unbounded, and then a
// search that follows the cost may not even have met a feasible point.
func seekRay(s *run.Search) {
	ray.Explore(s, func(x []float64) { s.OfferPolished(x) })
	if best, _ := s.Best(); best == nil && !s.Closed() {
		set := &solvers.Problem{Goal: solvers.Satisfy, Vars: s.Problem.Vars, Constraints: s.Problem.Constraints}
		x, _ := sos.NewModel(model.New(set)).Descend(s.Ctx, make([]float64, len(s.Problem.Vars)), false)
		s.Offer(x)
	}
}

// claim hands the proof of an outcome to the search. A point that leans on the
// tolerance of feasibility may lie below the bound, which then claims less.
func (h hierarchy) claim(o *sos.Outcome) {
	s := h.search
	switch _, value := s.Best(); {
	case math.IsInf(o.Bound, 1):
		s.ProveInfeasible(h.proof(o))
	case o.Proof != nil && s.Problem.Goal != solvers.Satisfy:
		s.ProveBound(min(o.Bound, value), h.proof(o))
	}
}

// conclude hands the outcome to the search, which decides what it earns.
func conclude(h hierarchy, m *sos.Model, o *sos.Outcome, order int) *solvers.Result {
	s := h.search
	record(s, o)
	best, _ := s.Best()
	for _, p := range o.Points {
		if m.Same(best, p.X) {
			p.X = best
		}
		s.Settle([][]float64{p.X})
	}
	h.claim(o)
	explain(s, o, order)
	result := s.Finish()
	if result.Status == solvers.Solved {
		result.Proof.Facts = m.Facts(&sos.Outcome{Steps: o.Steps, ProofAt: -1})
		result.Proof.Summary += summarise(result.Proof.Facts)
	}
	return result
}
