// Package hypercomplex minimises a quadratic function under quadratic constraints by
// Mori's relaxation. Each variable becomes a hypercomplex number, so that a descent can
// pass round the barriers between real points, and is then contracted to the real axis.
// It is a heuristic. Only at full dimension, where the relaxation is the semidefinite one, does it prove a bound.
package hypercomplex

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/shor"
)

const method = "hypercomplex"

// MaxNumbers limits the number of variables times the dimension.
const MaxNumbers = 10_000_000

// Options are the settings of Solve.
type Options struct {
	solvers.Options
	// Dimension is M, the number of parts of a hypercomplex number. The default, 2, gives the
	// complex numbers; 1 is the problem itself, and the number of variables its semidefinite relaxation.
	Dimension int
	// Epsilon is the scale ε of the imaginary parts at the start; the default is 1.
	Epsilon float64
}

// maxEpsilon is the largest Options.Epsilon.
const maxEpsilon = 100

// Fits returns a *solvers.UnfitError unless p is a quadratic optimisation in which
// every variable has bounds or occurs in a constraint.
func Fits(p *solvers.Problem) error { return fits(model.New(p)) }

func fits(m *model.Model) error {
	p := m.Problem
	if p.Goal != solvers.Minimize && p.Goal != solvers.Maximize {
		return solvers.Unfit(method, "it has no objective to optimise")
	}
	var bodies []*expr.Expr
	for _, c := range p.Constraints {
		if !c.IsScalar() {
			return solvers.Unfit(method, "it has a %v constraint", c.Relation)
		}
		bodies = c.AppendExprs(bodies)
	}
	quadratic := func(output int) bool { return m.Degree(output) != tape.NoDegree && m.Degree(output) <= 2 }
	if !quadratic(0) {
		return solvers.Unfit(method, "the objective is not quadratic")
	}
	for k, c := range p.Constraints {
		if left, _ := m.Span(k); !quadratic(left) || !quadratic(left+1) {
			return solvers.Unfit(method, "the constraint %v is not quadratic", c)
		}
	}
	constrained := map[*expr.Expr]bool{}
	for e := range expr.Walk(bodies...) {
		constrained[e] = e.Op() == expr.OpVar
	}
	for _, v := range p.Vars {
		if (math.IsInf(v.Lo, 0) || math.IsInf(v.Hi, 0)) && !constrained[v.Symbol] {
			return solvers.Unfit(method, "%v is not bounded", v.Symbol)
		}
	}
	return nil
}

// Solve returns the best point from several starts. Its path is that of the first.
func Solve(ctx context.Context, p *solvers.Problem, o Options) (*solvers.Result, error) {
	return run.InUnits(ctx, method, p, o.Options, o.solve)
}

func (o Options) solve(ctx context.Context, p *solvers.Problem, shared solvers.Options) (*solvers.Result, error) {
	o.Options = shared
	s, err := run.NewSearch(ctx, method, p, o.Options)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	o.Dimension, o.Epsilon = cmp.Or(o.Dimension, 2), cmp.Or(o.Epsilon, 1)
	if err := cmp.Or(fits(s.Model), validate(p, o)); err != nil {
		return nil, err
	}
	m, err := newQP(s.Ctx, p)
	if s.Stopped() {
		return s.Finish(), nil
	}
	if err != nil {
		return nil, solvers.Unfit(method, "%v", err)
	}
	h := &heuristic{Search: s, qp: m, uses: m.uses(), dimension: o.Dimension, epsilon: o.Epsilon}
	if o.Dimension >= len(p.Vars) && o.Dimension > 1 {
		h.bound()
	}
	if err := h.restart(); err != nil {
		return nil, err
	}
	return s.Finish(), nil
}

func validate(p *solvers.Problem, o Options) error {
	switch {
	case o.Dimension < 1:
		return fmt.Errorf("dimension must be positive, not %d", o.Dimension)
	case o.Dimension > MaxNumbers/max(len(p.Vars), 1):
		return fmt.Errorf("%d variables of dimension %d are past the limit of %d numbers", len(p.Vars), o.Dimension, MaxNumbers)
	case !(o.Epsilon > 0 && o.Epsilon <= maxEpsilon):
		return fmt.Errorf("epsilon must be above 0 and at most %d, not %v", maxEpsilon, o.Epsilon)
	}
	return nil
}

type heuristic struct {
	*run.Search
	qp        *qp
	uses      [][]use
	dimension int
	epsilon   float64
}

// maxBounded is the most variables for which the semidefinite bound is proved.
const maxBounded = 500

// bound proves the value of the relaxation at full dimension (Mori, 3.1), in up to half of the time. A descent
// only approaches that value from above, so the multipliers are those of the dual program.
func (h *heuristic) bound() {
	ctx, cancel := context.WithTimeout(h.Ctx, h.Remaining()/2)
	defer cancel()
	s, err := shor.New(ctx, h.Model, shor.Lifting{Ceiling: math.Inf(1), Literal: true, MaxMonomials: maxBounded + 1})
	if err != nil {
		h.Notef("The semidefinite bound was left out: it takes up to %d variables, and half of the time.", maxBounded)
		return
	}
	b := shor.NewBounder(s, s.Cost.LessConstant(0))
	b.Maximin(ctx, h.Options.Threads)
	if c := b.Prove(ctx, math.Inf(-1)); c != nil {
		h.ProveBound(c.Level, shor.Describe(h.Problem, c, "the dual of the semidefinite relaxation, solved by an interior-point method"))
	} else {
		h.Notef("The semidefinite relaxation gave no bound: it has none, or the time was too short.")
	}
}

// restarts returns the number of starts: those asked for, all that the time allows,
// the user's own alone, or about a second's worth.
func (h *heuristic) restarts() int {
	const usualWork, workPerTerm, most = 1e9, 2000, 64 // operations in a second; those of one start for each term; starts
	switch {
	case h.Options.Restarts > 0:
		return h.Options.Restarts
	case h.Timed:
		return math.MaxInt
	case h.Options.Start != nil:
		return 1
	}
	return max(2, min(usualWork/workPerTerm/((h.qp.size()+1)*h.dimension), most))
}

// restart offers the points of the starts in their order, so that the number of cores does not matter.
func (h *heuristic) restart() error {
	if h.Options.Start != nil {
		h.Offer(h.Options.Start)
	}
	polishers := make([]*nlp.Model, h.Options.Threads)
	batch, total := 4*h.Options.Threads, h.restarts()
	for first := 0; first < total && (first == 0 || !h.Stopped() && !h.Closed()); first += batch {
		points := make([][][]float64, min(batch, total-first))
		err := par.For(h.Options.Threads, len(points), func(worker, k int) error {
			if first+k == 0 || !h.Stopped() {
				points[k] = h.finish(h.relax(first+k), &polishers[worker])
				h.Count(1)
			}
			return nil
		})
		if err != nil {
			return err
		}
		for _, x := range slices.Concat(points...) {
			if !h.Closed() {
				h.Offer(x)
			}
		}
	}
	return nil
}

// relax runs one start through the relaxation, and returns the real point where it ends.
func (h *heuristic) relax(number int) []float64 {
	r, random := newRelaxation(h.qp, h.dimension), par.Rand(h.Options.Seed, number)
	r.epsilon = h.epsilon
	given := number == 0 && h.Options.Start != nil
	if given {
		for i, v := range h.qp.variables {
			r.z.axes[0][i] = v.scaled(h.Options.Start[i])
		}
		r.project(r.z)
	} else {
		r.scatter(random)
	}
	settled := func(*relaxation) {}
	if number == 0 {
		log := newLog(h.Search)
		r.visit, settled = log.step, log.level
		log.step(r)
	}
	if given {
		r.nudge(r.z.axes[1:], random)
	}
	r.contract(h.Ctx, h.epsilon, random, settled)
	return r.real()
}

// finish searches locally among real points, and returns the candidates.
func (h *heuristic) finish(x []float64, polisher **nlp.Model) [][]float64 {
	newExchange(h.qp, h.uses, x).improve(h.Ctx)
	if h.Stopped() || !slices.ContainsFunc(h.Problem.Vars, func(v solvers.Variable) bool { return v.Kind == solvers.Real }) {
		return [][]float64{x}
	}
	if *polisher == nil {
		*polisher = nlp.New(h.Problem)
	}
	return [][]float64{(*polisher).Polish(h.Ctx, x).X, x}
}
