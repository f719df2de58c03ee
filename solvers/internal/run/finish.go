package run

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const (
	// lastBits is the relative miss that the rounding of a problem's numbers explains.
	lastBits = 0x1p-46
	// exactnessTime is how long past its limit a run may work on showing that its point is exact.
	exactnessTime = 200 * time.Millisecond
)

// Finish ends the search and returns its result.
func (s *Search) Finish() *solvers.Result {
	s.guard.Lock()
	defer s.guard.Unlock()
	if s.empty && s.best.accepted && s.best.violation <= lastBits && s.hasRoundedNumbers() {
		s.empty, s.proof = false, solvers.Proof{}
		s.Notef("The constraints conflict by no more than the rounding of their numbers.")
	}
	exact := s.outermost && s.best.accepted && !s.empty && s.proveExact()
	if s.outermost && !s.empty && !s.unbounded {
		s.noteShortfalls(exact)
	}
	evidence := Evidence{
		Checked: s.best.x != nil, Value: s.sense() * s.bestValue(), Exact: exact, Scale: s.scale,
		Bounded: s.Problem.Goal != solvers.Satisfy, Bound: s.sense() * s.bound,
		Infeasible: s.empty, Unbounded: s.unbounded, Proof: s.proof,
	}
	switch {
	case s.Problem.Goal != solvers.Satisfy || s.empty:
	case s.best.accepted:
		evidence.Proof = solvers.Proof{Summary: fmt.Sprintf("At the point, the residuals add up to %.2g.", s.best.value)}
	default:
		evidence.Residual = math.Inf(1)
	}
	result := s.Conclude(evidence)
	if result.Problem = s.Problem; !s.outermost && len(s.notes) == 0 {
		result.Note = "" // it is for the outermost search to say why nothing is known
	}
	if s.outermost && len(result.Path.Rows) == 0 {
		result.Path = result.Series[series.Way.Name()]
	}
	if !s.empty {
		result.X, result.Points = s.best.x, s.points()
		if result.X == nil {
			result.X = s.nearest.x
		}
	}
	return result
}

func (s *Search) hasRoundedNumbers() bool {
	rounded := func(v float64) bool { return !math.IsInf(v, 0) && !rational.Unrounded(v) }
	for _, node := range s.Model.Tape().Nodes {
		if rounded(node.Value) || slices.ContainsFunc(node.Coefs, rounded) {
			return true
		}
	}
	return slices.ContainsFunc(s.Problem.Vars, func(v solvers.Variable) bool { return rounded(v.Lo) || rounded(v.Hi) })
}

// proveExact tries to show that a truly feasible point lies next to the best one, which it may change for a neighbour.
func (s *Search) proveExact() (proved bool) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(s.Ctx), s.Remaining()+exactnessTime)
	defer cancel()
	ceiling := s.best.value + polishTie*s.best.size
	if s.closed() {
		ceiling = max(ceiling, s.bound+s.Tolerance(s.best.value, s.best.size)/2)
	}
	s.best, proved = s.judge.exact(ctx, s.best, func(c candidate) bool {
		return s.Problem.Goal == solvers.Satisfy || c.value <= ceiling && c.value-s.best.value <= s.Tolerance(c.value, s.scale)/2
	})
	return proved
}

// noteShortfalls tells the user what was not shown of the point.
func (s *Search) noteShortfalls(exact bool) {
	switch best := s.best; {
	case !best.accepted && s.nearest.x != nil:
		s.Notef("No feasible point was found; the candidate misses %s.", s.missed(s.nearest))
	case !best.accepted || exact:
	case s.Problem.Goal != solvers.Satisfy && s.bound-best.value > s.Tolerance(best.value, s.scale):
		s.Notef("The point misses %s, and so lies beyond the proved bound; the bound is nearer to the true optimum.", s.missed(best))
	case best.worst >= 0:
		s.Notef("The point misses %s; that an exact one lies next to it was not shown.", s.missed(best))
	default:
		s.Notef("The point meets the constraints up to rounding; that an exact one lies next to it was not shown.")
	}
}

func (s *Search) missed(c candidate) string {
	if c.worst < 0 {
		return "a domain"
	}
	const longestQuote = 120 // characters
	constraint := s.Problem.Constraints[c.worst]
	name := cmp.Or(constraint.Name, constraint.String())
	if len(name) > longestQuote {
		name = fmt.Sprint("constraint ", c.worst+1)
	}
	return fmt.Sprintf("%s by %.2g of the size of its terms", name, c.violation)
}

// points returns the best point and the settled ones that are as good.
func (s *Search) points() [][]float64 {
	if !s.best.accepted {
		return nil
	}
	slices.SortStableFunc(s.others, func(a, b candidate) int { return cmp.Compare(a.value, b.value) })
	points := [][]float64{s.best.x}
	for _, c := range s.others {
		good := s.Problem.Goal == solvers.Satisfy || c.value-s.best.value <= s.Tolerance(s.best.value, s.scale)
		if good && !slices.ContainsFunc(points, func(x []float64) bool { return s.same(x, c.x) }) {
			points = append(points, c.x)
		}
	}
	return points
}

// same reports whether two points count as one, in the units that suit the problem.
func (s *Search) same(a, b []float64) bool { return SamePoint(s.units.Into(a), s.units.Into(b)) }

// SamePoint reports whether two polished points of moderate size count as one.
func SamePoint(a, b []float64) bool {
	const resolution = 1e-5
	return slices.EqualFunc(a, b, func(u, v float64) bool { return math.Abs(u-v) <= resolution*max(1, math.Abs(u)) })
}
