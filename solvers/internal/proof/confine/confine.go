// Package confine gives bounds to variables that have none, and proves what is
// lost by them. Nothing is lost by keeping one period of an angle; far from the
// origin, the growth of each term bounds the cost.
package confine

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// mostWork limits the unbounded variables times the nodes of a problem.
const mostWork = 200_000

// A Confinement restricts one problem to boxes of any radius.
type Confinement struct {
	// Periodic says that some variable was cut down to one period.
	Periodic bool

	problem *solvers.Problem
	program *tape.Tape
	vars    []solvers.Variable // with one period of those that have one
	turns   map[int]*big.Rat
}

// Fence is Confinement.
type Fence = Confinement

// New returns the confinement of p, or nil if p is too large or has a matrix constraint.
func New(p *solvers.Problem) *Confinement {
	if slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return !c.IsScalar() }) {
		return nil
	}
	c, work := &Confinement{problem: p, program: cert.Program(p), vars: slices.Clone(p.Vars), turns: map[int]*big.Rat{}}, 0
	for i, v := range p.Vars {
		if scalar.Finite(v.Lo) && scalar.Finite(v.Hi) {
			continue
		}
		if work += len(c.program.Nodes); work > mostWork {
			return nil
		}
		if length, turns := period(c.program, i); turns != nil && v.Kind == solvers.Real {
			c.vars[i], c.turns[i], c.Periodic = onePeriod(v, length), turns, true
		}
	}
	return c
}

// Turns returns the period of variable i over 2π, or nil if it was not cut down to one.
func (c *Confinement) Turns(i int) *big.Rat { return c.turns[i] }

// Inside returns the problem with one period of each angle, and with ±radius for
// every other infinite end of a domain.
func (c *Confinement) Inside(radius float64) *solvers.Problem {
	inside := *c.problem
	inside.Vars = slices.Clone(c.vars)
	for i, v := range inside.Vars {
		if math.IsInf(v.Lo, -1) {
			inside.Vars[i].Lo = min(-radius, v.Hi)
		}
		if math.IsInf(v.Hi, 1) {
			inside.Vars[i].Hi = max(radius, v.Lo)
		}
	}
	return &inside
}

// Outside returns a lower bound on the cost of the feasible points that Inside
// leaves out: +∞ if there are none.
func (c *Confinement) Outside(ctx context.Context, radius float64) float64 {
	if math.IsInf(radius, 1) {
		return math.Inf(1)
	}
	if !(radius >= 1) {
		return math.Inf(-1)
	}
	// Of the coordinates that run towards an infinite end, the farthest is t or -t.
	far, least := beyond(radius), math.Inf(1)
	box := make([]span, len(c.vars))
	for i, v := range c.vars {
		box[i] = span{end(v.Lo), end(v.Hi)}
	}
	for i, whole := range box {
		for _, side := range []term{whole.lo, whole.hi} {
			if ctx.Err() != nil {
				return math.Inf(-1)
			}
			if side.power > 0 {
				box[i] = span{side, side}
				least = min(least, c.onFace(far, box))
			}
		}
		box[i] = whole
	}
	return least
}

// end returns an end of a domain, with ±t for an infinite one.
func end(at float64) term {
	if math.IsInf(at, 0) {
		return term{math.Copysign(1, at), 1}
	}
	return term{at, 0}
}

func (c *Confinement) onFace(far beyond, box []span) float64 {
	outputs := far.run(c.program, box)
	for k, constraint := range c.problem.Constraints {
		if body := far.values(outputs[k+1]); body.Lo > 0 || constraint.Relation == solvers.Equal && body.Hi < 0 {
			return math.Inf(1)
		}
	}
	return far.values(outputs[0]).Lo
}
