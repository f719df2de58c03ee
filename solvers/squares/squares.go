// Package squares solves problems with constraints that polynomials be sums of squares,
// whose coefficients are affine in the problem's variables.
//
// Each polynomial gets a Gram matrix, kept small by its Newton polytope, its sign symmetry and,
// where it is large, the sparsity of its terms. The answer is rounded to an exact one in fractions.
package squares

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/gram"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/sdp"
)

const name = "sdp"

const (
	// maxUnknowns limits the free entries of one polynomial's Gram matrix, whose Schur complement is dense.
	maxUnknowns = 8000
	// maxRows limits the rows of one block.
	maxRows = 200
	// fewUnknowns is the size up to which sparsity is not worth the sums of squares that it loses.
	fewUnknowns = 700
	// innerShare is the part of the tolerance that the semidefinite program may use. The rest is for rounding its answer.
	innerShare = 0.25
)

// Options are the settings of Solve.
type Options struct {
	solvers.Options
	// Method solves what is left when the Gram matrices are in place, unless that is a
	// semidefinite program. If it is nil, the rest of the problem must be linear and real.
	Method func(context.Context, *solvers.Problem, solvers.Options) (*solvers.Result, error)
}

// Fits returns nil if the only constraints of p with variables of their own are sums of squares.
func Fits(p *solvers.Problem) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if p.Goal == solvers.Saddle {
		return solvers.Unfit(name, "it asks for a saddle point")
	}
	if k := slices.IndexFunc(p.Constraints, isForAll); k >= 0 {
		return solvers.Unfit(name, "it cannot handle %v", p.Constraints[k])
	}
	return nil
}

// A search is one run of Solve.
type search struct {
	*run.Run
	*gram.Program
	method func(context.Context, *solvers.Problem, solvers.Options) (*solvers.Result, error)

	scale   float64 // the unit of the cost
	point   *point
	bound   *solvers.Result // what backs the bound, or the claim that there is no point or no optimum
	samples [][][]float64   // the points that it rests on, if it is not for a lifting
	shown   *solvers.Result // the last result for a lifting
	lifting *gram.Lifting   // and that lifting
}

// Solve minimises, maximises or satisfies p.
func Solve(ctx context.Context, p *solvers.Problem, o Options) (*solvers.Result, error) {
	if err := Fits(p); err != nil {
		return nil, err
	}
	r, err := run.Start(ctx, name, p.Goal, o.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	s := &search{Run: r, method: o.Method}
	if s.Program, err = gram.Read(r.Ctx, p); err == nil {
		err = s.solve()
	}
	if err != nil && !r.Stopped() {
		return nil, err
	}
	return s.result(p), nil
}

func (s *search) solve() error {
	complete := s.Complete()
	tooLarge := checkSize(complete)
	if tooLarge != nil || gram.Unknowns(complete) > fewUnknowns {
		sparse := sparseBlocks(s.Ctx, s.Program)
		if err := checkSize(sparse); err != nil && tooLarge != nil {
			return err
		} else if err == nil && (tooLarge != nil || gram.Unknowns(sparse) < gram.Unknowns(complete)/2) {
			if err := s.solveLifted(sparse, false); err != nil {
				return err
			}
			s.boundBySamples()
		}
	}
	switch {
	case s.closed() || s.Stopped():
	case tooLarge != nil:
		s.HitLimit()
		s.Notef("Only sparse sums of squares were tried: %v.", tooLarge)
	default:
		return s.solveLifted(complete, true)
	}
	return nil
}

func checkSize(blocks gram.Blocks) error {
	if blocks == nil {
		return fmt.Errorf("the squares could have more than %d monomials, which is the limit", gram.MaxBasis)
	}
	for _, own := range blocks {
		for _, rows := range own {
			if len(rows) > maxRows {
				return fmt.Errorf("a Gram matrix has %d rows, and the limit is %d", len(rows), maxRows)
			}
			if count := gram.Unknowns(gram.Blocks{[][]poly.Monomial{rows}}); count > maxUnknowns {
				return fmt.Errorf("a Gram matrix has %d free entries, and the limit is %d", count, maxUnknowns)
			}
		}
	}
	return nil
}

// solveLifted solves the program with Gram matrices of the given blocks. Only complete ones give a bound.
func (s *search) solveLifted(blocks gram.Blocks, complete bool) error {
	l, err := s.Lift(s.Ctx, blocks)
	if err != nil {
		return err
	}
	r, err := s.solveInner(l.Problem)
	if err != nil {
		return err
	}
	s.shown, s.lifting, s.scale = r, l, run.CostUnit(l.Problem)
	if r.Status == solvers.Unbounded || complete && s.cost(r.Bound) > s.lower() {
		s.bound, s.samples = r, nil
	}
	if r.X == nil || r.Status == solvers.Unbounded {
		return nil
	}
	if p := s.round(l, r); p != nil && (s.point == nil || p.cost < s.point.cost) {
		s.point = p
	}
	return nil
}

func (s *search) solveInner(p *solvers.Problem) (*solvers.Result, error) {
	o, method := s.Options, s.method
	if o.Time, o.Start, o.Progress = s.Remaining(), nil, nil; p.Goal != solvers.Satisfy {
		o.Tol *= innerShare
	}
	matrix := slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return c.Relation == solvers.Semidefinite })
	if method == nil || matrix && s.Linear() && run.NeedReals(name, p) == nil {
		method = sdp.Solve
	}
	r, err := method(s.Ctx, p, o)
	if err == nil {
		s.Count(r.Iterations)
	}
	return r, err
}

// cost turns a value of the objective into a cost, and back.
func (s *search) cost(value float64) float64 {
	if s.Problem.Goal == solvers.Maximize {
		return -value
	}
	return value
}

// lower returns the proved bound on the cost.
func (s *search) lower() float64 {
	if s.bound == nil {
		return math.Inf(-1)
	}
	return s.cost(s.bound.Bound)
}

// slack returns how far a bound may lie below a cost.
func (s *search) slack(cost float64) float64 { return s.Tolerance(cost, s.scale) }

func (s *search) closed() bool {
	switch {
	case s.bound != nil && (s.bound.Status == solvers.Infeasible || s.bound.Status == solvers.Unbounded):
		return true
	case s.point == nil:
		return false
	}
	return s.Problem.Goal == solvers.Satisfy || s.point.cost-s.lower() <= s.slack(s.point.cost)
}

func (s *search) certificate() *cert.Gram {
	c := &cert.Gram{Bound: s.bound, Samples: s.samples, Blocks: s.lifting.Blocks}
	if s.point != nil && (s.bound == nil || s.bound.Status != solvers.Unbounded) {
		c.Blocks, c.Point, c.Exact, c.Lenient = s.point.lifting.Blocks, s.point.x, s.point.exact, s.point.lenient
	}
	return c
}
