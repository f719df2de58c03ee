package run

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// polishTie is the share of the cost's terms by which a polished point may be the worse and still win.
// Near a minimum, rounding in the cost hides which of two points is the better.
const polishTie = 1e-12

// A Search is a run on a problem with the goal Minimize, Maximize or Satisfy.
// It keeps the best point and bound, both in terms of Problem.Cost, so a method
// always minimises. It trusts no point before it has judged it on the problem
// as that was written. Its methods are safe for concurrent use.
type Search struct {
	*Run
	Problem *solvers.Problem
	// Model is the compiled problem. Ctx carries it to the searches nested in this one.
	Model *model.Model
	// Asked is the problem as the user wrote it, of which Problem may be a part or a restatement. Notes quote it.
	Asked *solvers.Problem

	outermost bool
	scale     float64          // as in Evidence
	userUnit  float64          // the cost that the user would call 1
	units     *units.Rescaling // those that suit the problem, if not the user's
	judge     *judge

	guard     sync.Mutex
	best      candidate // the best accepted point; for Satisfy, until there is one, that of least residual
	nearest   candidate // the rejected point that comes nearest
	others    []candidate
	way       way
	bound     float64
	proof     solvers.Proof
	empty     bool
	unbounded bool
}

// searchKey finds the innermost search in a context.
type searchKey struct{}

func enclosing(ctx context.Context) *Search {
	s, _ := ctx.Value(searchKey{}).(*Search)
	return s
}

// Afresh returns a context in which a solve is treated as the user's own, although another one is under way.
func Afresh(ctx context.Context) context.Context {
	return context.WithValue(ctx, searchKey{}, (*Search)(nil))
}

// NewSearch checks the problem and the options and begins a run. The caller must Close it.
func NewSearch(ctx context.Context, method string, p *solvers.Problem, options solvers.Options) (*Search, error) {
	m, compiled := model.FromContext(ctx, p)
	if !compiled {
		if err := p.Validate(); err != nil {
			return nil, err
		}
		m = model.New(p)
		ctx = model.NewContext(ctx, m)
	}
	if p.Goal == solvers.Saddle {
		return nil, solvers.Unfit(method, "it asks for a saddle point")
	}
	if k := slices.IndexFunc(p.Constraints, solvers.Constraint.Quantified); k >= 0 {
		return nil, solvers.Unfit(method, "it cannot handle %v", p.Constraints[k])
	}
	if options.Start != nil && len(options.Start) != len(p.Vars) {
		return nil, fmt.Errorf("start has %d entries, but the problem has %d variables", len(options.Start), len(p.Vars))
	}
	outer := enclosing(ctx)
	s := &Search{Problem: p, Model: m, Asked: p, outermost: outer == nil, scale: 1, userUnit: 1, bound: math.Inf(-1)}
	if outer != nil {
		if s.Asked, s.userUnit = outer.Asked, outer.userUnit; outer.units != nil && p == outer.units.Problem {
			s.userUnit /= outer.units.CostOutOf(1)
		}
	}
	var err error
	if s.Run, err = Start(context.WithValue(ctx, searchKey{}, s), method, p.Goal, options); err != nil {
		return nil, err
	}
	s.way.log = Record(s.Run, series.Way, Coordinates(p)...)
	if outer != nil && outer.Problem == p && (p.Goal != solvers.Satisfy || outer.Options.Tol == s.Options.Tol) {
		s.judge = outer.judge
	} else {
		s.judge = &judge{checker: feasible.Of(m), problem: p, tol: s.Options.Tol}
	}
	return s, nil
}

// Offer moves x into the variables' domains and, if it nearly meets the constraints, onto them. It keeps that
// point if it is the best so far. It returns the cost there (for Satisfy, the residual), and whether the point
// is feasible (for Satisfy, a solution). For a point that is not the best, both are estimates.
func (s *Search) Offer(x []float64) (value float64, ok bool) { return s.offer(x, 0) }

// OfferPolished is Offer for a point of full local accuracy, which also wins a tie.
func (s *Search) OfferPolished(x []float64) (value float64, ok bool) { return s.offer(x, polishTie) }

func (s *Search) offer(x []float64, tie float64) (value float64, ok bool) {
	s.guard.Lock()
	defer s.guard.Unlock()
	c := s.judge.estimate(x)
	if c.accepted && s.improves(c, tie) {
		c = s.judge.restore(c.x)
	}
	switch {
	case math.IsInf(c.value, 1):
	case !c.accepted && s.Problem.Goal != solvers.Satisfy:
		if s.nearest.x == nil || c.violation < s.nearest.violation {
			s.nearest = c
		}
	case s.improves(c, tie):
		s.promote(c)
	}
	s.way.approach = nil
	return c.value, c.accepted
}

func (s *Search) improves(c candidate, tie float64) bool {
	if s.best.x == nil || c.accepted != s.best.accepted {
		return s.best.x == nil || c.accepted
	}
	return c.value < s.best.value+tie*s.best.size
}

// bestValue returns the value of the best point, or +∞.
func (s *Search) bestValue() float64 {
	if s.best.x == nil {
		return math.Inf(1)
	}
	return s.best.value
}

func (s *Search) report() { s.Report(s.sense()*s.bestValue(), s.sense()*s.bound) }

// Best returns the best feasible point and its cost, or nil and +∞. For Satisfy it is
// a solution, or else the point of least residual. The caller must not change the point.
func (s *Search) Best() (x []float64, value float64) {
	s.guard.Lock()
	defer s.guard.Unlock()
	return s.best.x, s.bestValue()
}

// Bound returns the best proved bound on the cost.
func (s *Search) Bound() float64 {
	s.guard.Lock()
	defer s.guard.Unlock()
	return s.bound
}

// ProveBound records that no feasible point costs less than bound. A bound that
// is at least as good as the last one replaces it, and so does its proof.
func (s *Search) ProveBound(bound float64, proof solvers.Proof) {
	s.guard.Lock()
	defer s.guard.Unlock()
	if bound >= s.bound && !math.IsInf(bound, 1) && !s.empty && !s.unbounded {
		s.bound, s.proof = bound, proof
		s.report()
	}
}

// ProveInfeasible records that no point is feasible.
func (s *Search) ProveInfeasible(proof solvers.Proof) {
	s.guard.Lock()
	defer s.guard.Unlock()
	s.empty, s.proof = true, proof
}

// ProveUnbounded records that feasible points have costs without a lower limit.
func (s *Search) ProveUnbounded(proof solvers.Proof) {
	s.guard.Lock()
	defer s.guard.Unlock()
	s.unbounded, s.proof = true, proof
}

// leastAimed is the size of a cost, in a method's units, below which a gap that is small against it may be out of reach.
const leastAimed = 0x1p-16

// Slack returns how far below a cost a bound may lie for the search to be over. Where rescaling has made a large
// cost small, it is what the user's own units ask for, so that no second run is needed.
func (s *Search) Slack(value, bound float64) float64 {
	if math.Abs(value) > leastAimed {
		return s.Tolerance(value, min(s.scale, s.userUnit))
	}
	return s.Tolerance(value, s.scale)
}

// Closed reports whether the problem is settled, so that more work adds nothing.
func (s *Search) Closed() bool {
	s.guard.Lock()
	defer s.guard.Unlock()
	return s.closed()
}

func (s *Search) closed() bool {
	if s.Problem.Goal == solvers.Satisfy {
		return s.empty || s.best.accepted
	}
	return s.empty || s.unbounded || s.best.accepted && s.best.value-s.bound <= s.Tolerance(s.best.value, s.scale)
}

// Settle offers points that are meant for Result.Points. Those that are
// feasible and within the tolerance of the best are listed there, each once.
func (s *Search) Settle(points [][]float64) {
	s.guard.Lock()
	defer s.guard.Unlock()
	for _, x := range points {
		c := s.judge.estimate(x)
		if c.accepted {
			c = s.judge.restore(c.x)
		}
		if !c.accepted {
			continue
		}
		if s.others = append(s.others, c); s.improves(c, 0) {
			s.promote(c)
		}
	}
}

// Adopt takes over the points and the claims of another result for the same problem, with the proof that backs them here.
func (s *Search) Adopt(r *solvers.Result, proof solvers.Proof) {
	s.Retrace(series.Way.Read(r))
	if r.X != nil {
		s.OfferPolished(r.X[:len(s.Problem.Vars)])
	}
	if len(r.Points) > 1 {
		s.Settle(r.Points)
	}
	s.Count(r.Iterations)
	switch bound := s.sense() * r.Bound; {
	case r.Status == solvers.Infeasible:
		s.ProveInfeasible(proof)
	case r.Status == solvers.Unbounded:
		s.ProveUnbounded(proof)
	case s.Problem.Goal != solvers.Satisfy && (bound > s.Bound() || math.IsInf(s.Bound(), -1)):
		s.ProveBound(bound, proof)
	}
}
