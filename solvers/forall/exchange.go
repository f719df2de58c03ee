package forall

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/series"
)

const (
	// maxRounds limits the relaxations, and maxInstances their rows.
	maxRounds, maxInstances = 500, 20_000
	// The gap is shared out: masterShare to a relaxation's own, and marginShare to what the margins cost.
	masterShare, marginShare = 0.25, 0.6
	// A margin is relative to a row's terms. It begins at firstMargin times the tolerance, or at
	// roomyMargin without an objective, and falls to leastMargin, which the subproblems can just resolve.
	firstMargin, roomyMargin, leastMargin = 0.02, 1e-3, 4e-11
	// A margin that is too wide shrinks by a factor between these.
	leastShrinking, mostShrinking = 2, 1000
	// From round firstCheckpoint on, and whenever their number has doubled, a point is proved although the gap stays open.
	firstCheckpoint = 32
	// While the relaxation is unbounded, free variables are held to firstFence, and then fenceGrowth times as far, up to lastFence.
	firstFence, fenceGrowth, lastFence = 0x1p10, 0x1p5, 0x1p30
	// A nonlinear relaxation that is not nearly feasible after patientRounds is likely to need a continuum of scenarios.
	patientRounds = 6
	// masterTime is the part of the remaining time that one relaxation may take.
	masterTime = 0.5
	// A gap that is closed, but more than relativeRoom times the tolerance against a small value, gets sharpeningRounds more.
	relativeRoom, sharpeningRounds = 8, 12
	// vanishing is the share of its unit below which a cost is taken for 0, against which no gap is small.
	vanishing = 1e-7
)

// A style is a way to share margins out among the instances. The next is tried when one is too dear at any width.
type style int

const (
	uniform      style = iota // the same for all instances of a row
	proportional              // by the size of each one's own terms, for a row that vanishes at some scenario
	none                      // no point has room, as under an equation
	exhausted
)

// An exchange is the state of the exchange method.
type exchange struct {
	*search
	round  int
	fence  float64
	margin float64
	style  style
	sharp  int // rounds since the gap closed
}

func (s *search) exchange() error {
	e := &exchange{search: s, fence: firstFence}
	e.resetMargin()
	path, coordinates := run.Path(s.Run, series.ExchangePath, run.Coordinates(s.Problem)...), len(run.Coordinates(s.Problem))
	for _, f := range s.families {
		f.seed()
	}
	for e.round = 1; e.open(); e.round++ {
		// The relaxation by the scenarios so far gives a bound and a point.
		s.Count(1)
		instances, imposed := s.instances()
		relaxed, fenced, err := e.relax(instances, imposed)
		if err != nil || !hasPoint(relaxed) {
			s.restrictFurther()
			return err
		}
		// The scenarios in which that point fails most join them.
		s.candidate, s.slow = relaxed.X, e.round >= patientRounds && !model.New(s.Nominal(instances, nil)).Class().Linear()
		violation, added := s.separate(relaxed.X, e.style, e.enough())
		path.Add(series.ExchangeRound{
			Round: e.round, Scenarios: len(instances), Estimate: relaxed.Value, Violation: violation, X: relaxed.X[:coordinates],
		})
		// Once it nearly holds in all, a margin gives one that does, and the worst case is bounded.
		if !added {
			err = e.seekPoint(relaxed, fenced)
		} else if e.round >= firstCheckpoint && e.round&(e.round-1) == 0 {
			_, _, err = e.tryMargin(relaxed, fenced, 2*violation)
			e.proveBound(relaxed)
		}
		if err != nil {
			return err
		}
	}
	s.restrictFurther()
	return nil
}

func (e *exchange) resetMargin() {
	if e.margin = max(firstMargin*e.Options.Tol, leastMargin); e.Problem.Goal == solvers.Satisfy {
		e.margin = roomyMargin
	}
}

// enough returns the violation that is worth a new scenario.
func (e *exchange) enough() float64 {
	if e.style == none {
		return robust.Leeway / 4
	}
	return e.margin / 4
}

// open reports whether another round is due.
func (e *exchange) open() bool {
	if instances, _ := e.instances(); e.round > maxRounds || len(instances) > maxInstances {
		e.HitLimit()
		e.Notef("The exchange method ends after %d rounds or %d scenarios.", maxRounds, maxInstances)
		return false
	}
	if e.closed() {
		e.sharp++
		return e.onlyAbsolute() && e.sharp <= sharpeningRounds && e.style == uniform && !e.Stopped()
	}
	return !e.Stopped() && e.style != exhausted && e.fence <= lastFence
}

// onlyAbsolute reports whether a closed gap is large against a value that is small, but not 0.
func (s *search) onlyAbsolute() bool {
	if s.best == nil || s.dualised != nil || s.Problem.Goal == solvers.Satisfy {
		return false
	}
	size := math.Abs(s.best.cost)
	return s.lower*s.best.cost > 0 && size > vanishing*s.scale && s.best.cost-s.lower > relativeRoom*s.Options.Tol*size
}

// aim returns the gap that is to be reached at a cost.
func (e *exchange) aim(cost float64) float64 {
	if e.sharp > 0 {
		return e.Options.Tol * math.Abs(cost)
	}
	return e.Tolerance(cost, e.scale)
}

// relax solves the relaxation. If that is unbounded, it solves it within the fence, which gives no bound.
func (e *exchange) relax(instances []*robust.Instance, imposed [][3]int) (r *solvers.Result, fenced bool, err error) {
	p := e.Nominal(instances, nil)
	if r, err = e.solveMaster(p, false); err != nil {
		return nil, false, err
	}
	e.scale = run.CostUnit(p)
	if robust.Rigorous(instances) {
		e.recordBound(imposed, []*solvers.Result{r})
	} else if r.Status == solvers.Infeasible {
		e.proveBound(r)
	}
	if r.Status == solvers.Unbounded {
		r, err = e.solveMaster(p, true)
		return r, true, err
	}
	return r, false, nil
}

func (e *exchange) solveMaster(p *solvers.Problem, fenced bool) (*solvers.Result, error) {
	if fenced {
		p = &solvers.Problem{Goal: p.Goal, Objective: p.Objective, Vars: slices.Clone(p.Vars), Constraints: p.Constraints}
		for i, v := range p.Vars {
			if math.IsInf(v.Lo, 0) {
				p.Vars[i].Lo = min(v.Hi, 0) - e.fence
			}
			if math.IsInf(v.Hi, 0) {
				p.Vars[i].Hi = max(v.Lo, 0) + e.fence
			}
		}
	}
	return e.solve(p, masterShare*e.Options.Tol, masterTime, nil)
}

func (s *search) recordBound(imposed [][3]int, cases []*solvers.Result) {
	least := math.Inf(1)
	for _, r := range cases {
		if r.Status != solvers.Infeasible && s.Problem.Goal == solvers.Satisfy {
			return
		}
		least = min(least, s.cost(r.Bound))
	}
	if least > s.lower {
		s.lower, s.imposed, s.relaxed = least, imposed, cases
	}
}

// proveBound solves the cases that allow for the rounding of the instances, unless the relaxation did.
func (e *exchange) proveBound(relaxed *solvers.Result) {
	instances, imposed := e.instances()
	if robust.Rigorous(instances) || e.Problem.Goal == solvers.Satisfy && relaxed.Status != solvers.Infeasible {
		return
	}
	cases := e.Cases(instances)
	results := make([]*solvers.Result, len(cases))
	err := par.For(e.Options.Threads, len(cases), func(_, k int) (err error) {
		results[k], err = e.solveMaster(cases[k], false)
		return err
	})
	if err == nil {
		e.recordBound(imposed, results)
	}
}

// seekPoint tries to prove a point near that of the relaxation, and adapts the margin to what that costs.
func (e *exchange) seekPoint(relaxed *solvers.Result, fenced bool) error {
	rise, learned, err := e.tryMargin(relaxed, fenced, e.margin)
	allowed := marginShare * e.aim(e.costOf(relaxed))
	switch {
	case err != nil || learned:
	case fenced:
		if e.fence *= fenceGrowth; e.fence > lastFence {
			e.Notef("Every relaxation was unbounded, so the objective may be.")
		}
		e.restrictFurther()
	case rise <= allowed:
		// The point is as good as this relaxation allows. If that does not close the gap, nothing will.
		if e.proveBound(relaxed); !e.closed() || e.sharp > 0 {
			e.style = exhausted
		}
	case e.margin > leastMargin && e.style != none:
		e.margin = max(leastMargin, e.margin/min(max(2*rise/allowed, leastShrinking), mostShrinking))
	default:
		e.proveBound(relaxed)
		e.restrictFurther()
		e.style++
		e.resetMargin()
	}
	return err
}

// tryMargin solves the relaxation with a margin, and keeps its point if that proves feasible. It returns by how much the
// point costs more than the relaxation's own, which is +∞ if there is no proved point, and whether new scenarios were found.
func (e *exchange) tryMargin(relaxed *solvers.Result, fenced bool, margin float64) (rise float64, learned bool, err error) {
	r := relaxed
	if e.style != none {
		instances, _ := e.instances()
		if r, err = e.solveMaster(e.Nominal(instances, e.margins(relaxed.X, e.style, margin)), fenced); err != nil || !hasPoint(r) {
			return math.Inf(1), false, err
		}
		if _, learned = e.separate(r.X, e.style, -margin/4); learned {
			return math.Inf(1), true, nil
		}
	}
	rise = e.costOf(r) - e.costOf(relaxed)
	shrinks := margin == e.margin && margin > leastMargin && rise > marginShare*e.aim(e.costOf(r))
	if e.best != nil && (e.best.cost <= e.costOf(r) || shrinks) {
		return rise, false, nil // it is not worth a proof
	}
	p, learned, err := e.certify(r, e.style != uniform)
	if p == nil {
		return math.Inf(1), learned, err
	}
	e.keep(p)
	return rise, false, nil
}

// certify bounds the worst case of each row at the point of r. It returns nil unless the
// point is feasible, or leniently within the leeway, and says whether new scenarios were found.
func (s *search) certify(r *solvers.Result, leniently bool) (p *incumbent, learned bool, err error) {
	p = &incumbent{x: r.X, source: r, exact: true}
	p.certificate.Squares, _ = r.Proof.Certificate.(*cert.Gram)
	if !s.Plain.Quantified() && !feasible.New(s.Plain).Judge(r.X, s.Options.Tol).Accepted {
		return nil, false, nil
	}
	for _, f := range s.families {
		for _, row := range f.rows {
			worst, unit, err := f.boundWorstCase(row, r.X)
			if err != nil {
				return nil, false, err
			}
			if !(worst.Bound >= unit || leniently && worst.Bound >= (1-robust.Leeway)*unit) || !s.Defined(f.Family, row.Row, r.X) {
				return nil, f.learn(row, r.X, worst, unit), nil
			}
			p.exact = p.exact && worst.Bound >= unit
			p.certificate.Worst = append(p.certificate.Worst, cert.WorstCase{Unit: unit, Result: worst})
		}
	}
	return p, false, nil
}
