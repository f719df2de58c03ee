// Package homotopy solves convex problems by deforming a ball into the feasible
// set and following the optimum (Klingler and Netzer, Homotopy methods for
// convex optimization).
//
// It takes convex constraints, linear equations, linear matrix inequalities and
// the rigidly convex sets of real zero polynomials. The multipliers at the end
// of the path give a proved bound.
package homotopy

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy/internal/deform"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/duality"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/minorant"
)

const method = "homotopy"

// Solve optimises a convex problem. The ball lies round options.Start, or the
// origin, if that is inside the feasible set; otherwise a first homotopy finds
// a point that is.
func Solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	return run.InUnits(ctx, method, p, options, solve)
}

func solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	search, err := run.NewSearch(ctx, method, p, options)
	if err != nil {
		return nil, err
	}
	defer search.Close()
	if err := fits(search.Ctx, p); err != nil && !search.Stopped() {
		return nil, err
	}
	s := &solver{Search: search}
	for _, lift := range liftings(p) {
		if s.Closed() || s.Stopped() {
			break
		}
		s.form = duality.Restate(s.Ctx, p, lift)
		if err := s.attempt(); err != nil && !s.Stopped() {
			return nil, err
		}
	}
	s.polish()
	s.explain()
	result := s.Finish()
	s.addSeries(result)
	return result, nil
}

type solver struct {
	*run.Search
	form *duality.Form

	// The deformation that the result shows, if one was followed.
	family *deform.Family
	path   *deform.Path
	flat   bool // the feasible set seems to have no interior
}

// liftings says whether to give kinks variables of their own, in each attempt.
// An optimum rarely sits at the tip of a Euclidean norm, so those are tried as they are.
func liftings(p *solvers.Problem) []bool {
	attempts := []bool{false}
	for e := range expr.Walk(p.Exprs()...) {
		switch op := e.Op(); {
		case op == expr.OpAbs, op == expr.OpMax, op == expr.OpMin:
			return []bool{true}
		case op == expr.OpNorm && e.Value() == 2:
			attempts = []bool{false, true}
		}
	}
	return attempts
}

// attempt centres a ball in the feasible set, deforms it, and proves what it can.
func (s *solver) attempt() error {
	if len(s.form.Vars) == 0 {
		s.proveConstant()
		return nil
	}
	centre, inside, err := s.interior()
	if err != nil || centre == nil || s.Closed() {
		return err
	}
	if s.flat = !inside; s.flat {
		return s.penalised(centre)
	}
	s.Offer(centre)
	program := s.program(s.form.Cost(), centre)
	family, err := deform.NewFamily(s.Ctx, program, 0)
	if err != nil {
		return err
	}
	sought := false
	path, err := family.Follow(s.Ctx, func(p *deform.Point) bool {
		if x := family.Inward(p); x != nil {
			s.Offer(x)
		}
		if p.Radii > deform.Far && !sought {
			sought = true
			s.seekRay(family, p.X)
		}
		return !sought || !s.Closed()
	})
	if err != nil {
		return err
	}
	if s.path == nil || path.Last().Gap < s.path.Last().Gap {
		s.family, s.path = family, path
	}
	switch {
	case s.Closed():
	case path.Escaped():
		s.seekLastRay(centre, path.Last().X)
	default:
		s.prove(evidence{path: path})
	}
	s.Count(path.Steps)
	return nil
}

// program returns the restated problem with a cost and a point inside it.
func (s *solver) program(cost *expr.Expr, centre []float64) *deform.Program {
	return &deform.Program{
		Vars: s.form.Symbols(), Cost: cost, Constraints: s.form.Constraints,
		Blended: len(s.Problem.Constraints), Round: len(s.Problem.Vars), Centre: centre,
	}
}

// polish hands a point that is not yet proved optimal to the local polish,
// whose multipliers admit a proof by curvature where no box is known.
func (s *solver) polish() {
	x, _ := s.Best()
	if x == nil || s.Closed() || s.Stopped() || hasCones(s.Problem) || s.path != nil && s.path.Escaped() {
		return
	}
	if model := nlp.New(s.Problem); !model.TooLarge() {
		polished := model.Polish(s.Ctx, x)
		if _, ok := s.OfferPolished(polished.X); ok && !polished.Diverged {
			minorant.Prove(s.Search, polished)
		}
	}
}

func hasCones(p *solvers.Problem) bool {
	return slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return !c.IsScalar() })
}

func (s *solver) explain() {
	x, _ := s.Best()
	switch {
	case s.Closed() || s.Stopped():
	case s.path != nil && s.path.Escaped():
		s.Notef("The optimum ran off to infinity, so the problem seems unbounded, or its optimum is not attained; no ray proves it.")
	case s.flat:
		s.Notef("The feasible set seems to have no interior, or no point at all, and a homotopy needs one; " +
			"write tight constraints as equations.")
	case x == nil:
	case math.IsInf(s.Bound(), -1):
		s.Notef("No bound could be proved; bounds on the variables may help.")
	default:
		s.Notef("Rounding errors ended the path before the bound came within tol.")
	}
}
