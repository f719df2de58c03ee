package forall

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// active is the slack, relative to a row's terms and to the tolerance, within which a scenario is among the worst cases.
const active = 100

// result hands what the search established to the run, which decides the status.
func (s *search) result() *solvers.Result {
	e := s.exchangeEvidence()
	if s.dualised != nil {
		e = s.dualEvidence()
	}
	if s.best != nil && !e.Infeasible && !e.Unbounded {
		s.recordWorstCases()
	}
	r := s.Conclude(e)
	if r.Problem = s.Problem; s.dualised != nil {
		inner := s.dualised.Result
		r.Method, r.Proof.Method, r.Path, r.Iterations = inner.Method, inner.Proof.Method, inner.Path, inner.Iterations
	}
	switch {
	case r.Status == solvers.Infeasible:
	case s.best == nil:
		r.X = s.candidate
	default:
		r.X, r.Points = s.best.x, [][]float64{s.best.x}
		r.Duals = run.PlainDuals(s.Problem, s.best.source.Duals, func(c solvers.Constraint) bool { return c.Relation == solvers.ForAll })
	}
	return r
}

const byMultipliers = "Each constraint for all is a sum of squares plus multiples of the constraints of its set."

func (s *search) dualEvidence() run.Evidence {
	r := s.dualised.Result
	s.Notef("%s", r.Note)
	e := run.Evidence{
		Checked: hasPoint(r), Value: r.Value, Exact: r.Exact, Bounded: s.Problem.Goal != solvers.Satisfy, Bound: r.Bound,
		Infeasible: r.Status == solvers.Infeasible, Unbounded: r.Status == solvers.Unbounded, Proof: r.Proof,
	}
	how := "Multipliers of their sets restate the constraints for all with no loss, by duality or by sums of squares. "
	if e.Unbounded {
		how = byMultipliers + " "
	}
	e.Proof.Certificate, e.Proof.Summary = s.dualised, how+r.Proof.Summary
	return e
}

func (s *search) exchangeEvidence() run.Evidence {
	c := &cert.Exchange{}
	e := run.Evidence{Scale: s.scale, Infeasible: math.IsInf(s.lower, 1)}
	e.Bounded, e.Bound = s.Problem.Goal != solvers.Satisfy, s.cost(s.lower)
	var sentences []string
	if p := s.best; p != nil && !e.Infeasible {
		*c, e.Checked, e.Value, e.Exact = p.certificate, true, s.cost(p.cost), s.isExact(p)
		if sentences = append(sentences, byMultipliers); c.Restricted == nil {
			sentences[0] = "At the point, a global bound covers the worst case of each constraint for all."
		}
	}
	c.Imposed, c.Relaxed = s.imposed, s.relaxed
	for _, f := range s.families {
		c.Scenarios = append(c.Scenarios, f.scenarios)
	}
	switch {
	case e.Infeasible:
		sentences = append(sentences, fmt.Sprintf("No point meets the constraints even in %d instances.", len(s.imposed)))
	case s.relaxed != nil:
		sentences = append(sentences, fmt.Sprintf("The bound holds even with those constraints in only %d instances.", len(s.imposed)))
	}
	if sentences != nil {
		e.Proof = solvers.Proof{Summary: strings.Join(sentences, " "), Certificate: c}
	}
	if s.dualised == nil {
		s.explain(e)
	}
	return e
}

// isExact reports whether the point itself meets every constraint, or multipliers show an exact one next to it.
func (s *search) isExact(p *incumbent) bool {
	return p.exact && (p.certificate.Restricted != nil || !s.Plain.Quantified() && feasible.New(s.Plain).Exact(s.Ctx, p.x, 0))
}

func (s *search) explain(e run.Evidence) {
	switch p := s.best; {
	case e.Infeasible:
		return
	case p == nil && !s.Stopped():
		s.Notef("No point was proved to hold in every scenario; try bounds on the variables and on those of forall.")
		return
	case p == nil:
		return
	case p.certificate.Restricted != nil:
		s.Notef("%s", p.source.Note)
	case !p.exact:
		s.Notef("No point has room in every scenario; this one misses by at most %g of the size of the terms.", robust.Leeway)
	case !e.Exact:
		s.Notef("The point holds in every scenario, and meets the other constraints up to rounding.")
	}
	switch {
	case s.closed() && s.onlyAbsolute():
		s.Notef("The gap is only absolute: it is not small against a value of this size.")
	case !s.closed() && !s.Stopped():
		s.Notef("The gap stays open; try bounds on the variables, or a larger tol.")
	}
}

// recordWorstCases lists the scenarios in which the point has the least room, for each constraint the worst first.
func (s *search) recordWorstCases() {
	log := run.Record(s.Run, series.Scenarios)
	for _, f := range s.families {
		var worst []minimum
		for _, r := range f.rows {
			unit := r.Unit(s.best.x, f.scenarios)
			for _, m := range f.minima(r, s.best.x) {
				if unit > 0 {
					m.slack /= unit
				}
				worst = append(worst, m)
			}
		}
		slices.SortStableFunc(worst, func(a, b minimum) int { return cmp.Compare(a.slack, b.slack) })
		for k, m := range worst {
			for i, v := range m.u {
				if m.slack-worst[0].slack <= active*s.Options.Tol {
					log.Add(series.Scenario{Constraint: f.Constraint + 1, Number: k + 1, Variable: i + 1, Value: v})
				}
			}
		}
	}
}
