package run

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
)

// A candidate is a point in the variables' domains, and how it fares.
type candidate struct {
	x        []float64
	accepted bool
	value    float64 // the cost, or for Satisfy the residual; +∞ where something is undefined
	size     float64 // of the cost's terms, once the point is judged
	// It misses the constraint worst, or none if that is -1, by a violation that is relative to the terms.
	worst     int
	violation float64
}

// A judge evaluates points for all the nested searches on one problem.
// A point passes from each to the next, so it remembers the last one that it accepted.
type judge struct {
	problem *solvers.Problem
	tol     float64

	mu      sync.Mutex
	checker *feasible.Checker
	last    candidate
}

// estimate moves x into the domains and evaluates it in floating point. It accepts what is worth restoring.
func (j *judge) estimate(x []float64) candidate {
	inside := make([]float64, len(j.problem.Vars))
	for i, v := range j.problem.Vars {
		inside[i] = v.Nearest(x[i])
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.last.accepted && slices.Equal(inside, j.last.x) {
		return j.last
	}
	report := j.checker.Check(inside)
	c := candidate{x: inside, accepted: report.OK(), value: report.Cost, worst: report.Worst, violation: report.Violation}
	if j.problem.Goal == solvers.Satisfy {
		c.accepted, c.value = c.accepted || report.Violation <= j.tol, report.Residual
	}
	if math.IsInf(report.Violation, 1) {
		c.value = math.Inf(1)
	}
	return c
}

// restore returns the accepted point next to x, or else x as a rejected one.
func (j *judge) restore(x []float64) candidate {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.last.accepted && slices.Equal(x, j.last.x) {
		return j.last
	}
	c := j.candidate(j.checker.Restore(x, j.tol))
	if c.accepted {
		j.last = c
	}
	return c
}

func (j *judge) candidate(x []float64, v feasible.Verdict) candidate {
	c := candidate{x: x, accepted: v.Accepted, value: v.Cost, size: v.CostSize, worst: v.Worst, violation: v.Violation}
	if j.problem.Goal == solvers.Satisfy || !v.Defined {
		c.value = v.Residual
	}
	return c
}

// mostRounded is the most variables of a point whose roundings are tried for an exact one.
const mostRounded = 50

// exact returns a point next to which a truly feasible one is proved to lie: c, or a neighbour that is good enough.
func (j *judge) exact(ctx context.Context, c candidate, good func(candidate) bool) (_ candidate, proved bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if proved = j.checker.Exact(ctx, c.x, j.tol); proved || len(c.x) > mostRounded {
		return c, proved
	}
	for x, verdict := range j.checker.Neighbours(c.x, j.tol) {
		if neighbour := j.candidate(x, verdict); good(neighbour) && j.checker.Exact(ctx, x, j.tol) {
			return neighbour, true
		}
	}
	return c, false
}
