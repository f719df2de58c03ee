package run

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// clean is the violation that rounded data explains.
	clean = 1e-9
	// violationPrice is what a unit of violation costs a point, relative to its
	// value, so that a polished point displaces one that leans on the tolerance.
	violationPrice = 10
)

// A Search is a run on a problem with the goal Minimize, Maximize or Satisfy.
// It keeps the best point and bound, both in terms of Problem.Cost, so a method
// always minimises. It trusts no point before it has evaluated the original
// problem there. Its methods are safe for concurrent use.
type Search struct {
	*Run
	Problem *solvers.Problem
	// Model is the compiled problem. Ctx carries it to the searches nested in this one.
	Model *model.Model

	guard     sync.Mutex
	checker   *feasible.Checker
	best      candidate // the best feasible point; for Satisfy, the least residual
	nearest   candidate // the infeasible point that comes nearest
	others    []candidate
	bound     float64
	proof     solvers.Proof
	empty     bool
	unbounded bool
}

type candidate struct {
	x []float64
	feasible.Report
}

// NewSearch checks the problem and the options and begins a run. The caller must Close it.
func NewSearch(ctx context.Context, method string, p *solvers.Problem, options solvers.Options) (*Search, error) {
	m, nested := model.FromContext(ctx, p)
	if !nested {
		if err := p.Validate(); err != nil {
			return nil, err
		}
		m = model.New(p)
		ctx = model.NewContext(ctx, m)
	}
	if p.Goal == solvers.Saddle {
		return nil, solvers.Unfit(method, "it asks for a saddle point")
	}
	if options.Start != nil && len(options.Start) != len(p.Vars) {
		return nil, fmt.Errorf("start has %d entries, but the problem has %d variables", len(options.Start), len(p.Vars))
	}
	r, err := Start(ctx, method, p.Goal, options)
	if err != nil {
		return nil, err
	}
	return &Search{Run: r, Problem: p, Model: m, checker: feasible.Of(m), bound: math.Inf(-1)}, nil
}

// Offer moves x to the nearest point of the variables' domains, and keeps that
// if it is the best so far. It returns the cost there (for Satisfy, the
// residual), and whether the point is feasible (for Satisfy, a solution).
func (s *Search) Offer(x []float64) (value float64, ok bool) { return s.offer(x, 0) }

// OfferPolished is Offer for a point of full local accuracy, which also wins a
// tie. Near a minimum, rounding in the cost hides which point is the better.
func (s *Search) OfferPolished(x []float64) (value float64, ok bool) { return s.offer(x, 1e-12) }

func (s *Search) offer(x []float64, tie float64) (value float64, ok bool) {
	s.guard.Lock()
	defer s.guard.Unlock()
	c := candidate{x: s.intoDomains(x)}
	if c.Report = s.checker.Check(c.x); s.accepts(c) && s.improves(c, tie) {
		c.Report = s.checker.Confirm(c.x, s.Options.Tol)
	}
	ok = s.accepts(c)
	switch {
	case math.IsInf(c.Violation, 1):
	case !ok && s.Problem.Goal != solvers.Satisfy:
		if s.nearest.x == nil || c.Violation < s.nearest.Violation {
			s.nearest = c
		}
	case s.improves(c, tie):
		s.best = c
		s.report()
	}
	return s.value(c), ok
}

func (s *Search) improves(c candidate, tie float64) bool {
	return s.best.x == nil || s.merit(c) < s.merit(s.best)+tie*max(1, math.Abs(s.best.Cost))
}

func (s *Search) intoDomains(x []float64) []float64 {
	inside := make([]float64, len(s.Problem.Vars))
	for i, v := range s.Problem.Vars {
		inside[i] = v.Nearest(x[i])
	}
	return inside
}

func (s *Search) evaluate(x []float64) candidate {
	x = s.intoDomains(x)
	return candidate{x, s.checker.Confirm(x, s.Options.Tol)}
}

func (s *Search) accepts(c candidate) bool {
	if s.Problem.Goal == solvers.Satisfy {
		return c.x != nil && c.Residual <= s.Options.Tol
	}
	return c.x != nil && c.OK()
}

func (s *Search) value(c candidate) float64 {
	switch {
	case c.x == nil || math.IsInf(c.Violation, 1):
		return math.Inf(1)
	case s.Problem.Goal == solvers.Satisfy:
		return c.Residual
	}
	return c.Cost
}

func (s *Search) merit(c candidate) float64 {
	v := s.value(c)
	if s.Problem.Goal == solvers.Satisfy {
		return v
	}
	return v + violationPrice*c.Violation*max(1, math.Abs(v))
}

func (s *Search) report() { s.Report(s.sense()*s.value(s.best), s.sense()*s.bound) }

// Best returns the best feasible point and its cost, or nil and +∞. For Satisfy
// it is the point of least residual. The caller must not change the point.
func (s *Search) Best() (x []float64, value float64) {
	s.guard.Lock()
	defer s.guard.Unlock()
	return s.best.x, s.value(s.best)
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

// Slack returns how far below a cost a bound may lie for the search to be over.
func (s *Search) Slack(value, bound float64) float64 { return s.Tolerance(value, 1) }

// Closed reports whether the problem is settled, so that more work adds nothing.
func (s *Search) Closed() bool {
	s.guard.Lock()
	defer s.guard.Unlock()
	if s.Problem.Goal == solvers.Satisfy {
		return s.empty || s.accepts(s.best)
	}
	return s.empty || s.unbounded || Gap(s.value(s.best), s.bound) <= s.Options.Tol || s.leans()
}

// leans reports whether the best point is too good to be true: it lies beyond the
// proved bound, which it can only by using the tolerance of feasibility.
func (s *Search) leans() bool {
	return !s.empty && s.Problem.Goal != solvers.Satisfy && s.value(s.best) < s.bound && Gap(s.value(s.best), s.bound) > s.Options.Tol
}

// Straighten replaces a best point that lies beyond the bound by a rounding of it
// that does not. This happens at a cusp, which is mostly at round coordinates.
func (s *Search) Straighten() {
	s.guard.Lock()
	defer s.guard.Unlock()
	s.straighten()
}

func (s *Search) straighten() {
	for digits := 6; digits >= 0 && s.leans(); digits-- {
		x, unit := slices.Clone(s.best.x), math.Pow10(digits)
		for i := range x {
			x[i] = math.Round(x[i]*unit) / unit
		}
		if c := s.evaluate(x); c.OK() && (Gap(c.Cost, s.bound) <= s.Options.Tol || c.Violation == 0 && c.Cost >= s.bound) {
			s.best = c
		}
	}
}

// Settle offers points that are meant for Result.Points. Those that are
// feasible and within the tolerance of the best are listed there, each once.
func (s *Search) Settle(points [][]float64) {
	for _, x := range points {
		s.Offer(x)
	}
	s.guard.Lock()
	defer s.guard.Unlock()
	for _, x := range points {
		s.others = append(s.others, s.evaluate(x))
	}
}

// Finish ends the search and returns its result.
func (s *Search) Finish() *solvers.Result {
	s.guard.Lock()
	defer s.guard.Unlock()
	switch {
	case s.accepts(s.best) && s.checker.Size() <= mostRefuted && refuted(s.Problem):
		s.empty, s.proof = true, solvers.Proof{
			Summary:     "Interval arithmetic shows that no point meets the constraints exactly, though some come within the tolerance.",
			Certificate: cert.Ranges{},
		}
	case s.empty && s.accepts(s.best) && s.best.Violation <= clean:
		s.empty, s.proof = false, solvers.Proof{}
		s.Notef("The constraints conflict by no more than the rounding of their numbers.")
	}
	if s.straighten(); s.leans() {
		s.Notef("The point misses %s by %.3g, within the tolerance, and so lies beyond the proved bound; the bound is nearer to the true optimum.", s.missed(s.best), s.best.Violation)
	}
	if s.best.x == nil && s.nearest.x != nil && !s.empty && !s.unbounded {
		s.Notef("No feasible point was found; the candidate misses %s by %.3g.", s.missed(s.nearest), s.nearest.Violation)
	}
	evidence := Evidence{
		Checked: s.best.x != nil, Value: s.sense() * s.value(s.best), Residual: s.best.Residual,
		Bounded: s.Problem.Goal != solvers.Satisfy, Bound: s.sense() * s.bound,
		Infeasible: s.empty, Unbounded: s.unbounded, Proof: s.proof,
	}
	if s.Problem.Goal == solvers.Satisfy && s.accepts(s.best) && !s.empty {
		evidence.Proof = solvers.Proof{Summary: fmt.Sprintf("At the point, the residuals add up to %.2g.", s.best.Residual)}
	}
	result := s.Conclude(evidence)
	result.Problem = s.Problem
	if !s.empty {
		result.X, result.Points = s.best.x, s.points()
		if result.X == nil {
			result.X = s.nearest.x
		}
	}
	return result
}

func (s *Search) missed(c candidate) string {
	if c.Worst < 0 {
		return "a domain"
	}
	return s.Problem.Constraints[c.Worst].String()
}

// points returns the best point and the settled ones that are as good.
func (s *Search) points() [][]float64 {
	if !s.accepts(s.best) {
		return nil
	}
	slices.SortStableFunc(s.others, func(a, b candidate) int { return cmp.Compare(s.merit(a), s.merit(b)) })
	points := [][]float64{s.best.x}
	for _, c := range s.others {
		good := s.accepts(c) && (s.Problem.Goal == solvers.Satisfy || Gap(s.value(s.best), s.value(c)) <= s.Options.Tol)
		if good && !slices.ContainsFunc(points, func(x []float64) bool { return SamePoint(x, c.x) }) {
			points = append(points, c.x)
		}
	}
	return points
}

// SamePoint reports whether two polished points count as one.
func SamePoint(a, b []float64) bool {
	const resolution = 1e-5
	return slices.EqualFunc(a, b, func(u, v float64) bool { return math.Abs(u-v) <= resolution*max(1, math.Abs(u)) })
}
