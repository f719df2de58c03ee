// Package tree checks a branching tree. It makes no choices and solves nothing:
// each step of the proof is confirmed from the box it was made in, with
// outward-rounded or exact arithmetic.
package tree

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// checker follows a supposed feasible point with a cost below the bound down the tree.
type checker struct {
	*terms
	ctx     context.Context
	problem *solvers.Problem
	program *tape.Tape
	bound   float64

	// box holds the point; void says that it cannot.
	box  []interval.Interval
	void bool
	// trail and learnt undo the ranges and the confirmed cuts of a case.
	trail     []change
	learnt    []*cert.Cut
	confirmed map[*cert.Cut]bool

	// Steps in a row often share a reason, whose consequences are worked out once.
	reason  *cert.Reason
	implied map[int]interval.Interval
	refuted bool

	// outer is the box before any case was assumed.
	outer []interval.Interval
	loose []bool
}

type change struct {
	term int
	was  interval.Interval
}

// Check returns nil if the proof shows that no feasible point of p costs less than its bound.
func Check(ctx context.Context, p *solvers.Problem, proof *cert.Tree) error {
	if proof.Root == nil {
		return errors.New("the branching tree was too large to keep")
	}
	if p == nil || math.IsNaN(proof.Bound) {
		return errors.New("the branching tree has no problem or no bound")
	}
	for _, constraint := range p.Constraints {
		if !constraint.IsScalar() {
			return fmt.Errorf("a branching tree says nothing of %v", constraint)
		}
	}
	c := &checker{ctx: ctx, problem: p, program: cert.Program(p), bound: proof.Bound, confirmed: map[*cert.Cut]bool{}}
	var err error
	if c.terms, err = restate(ctx, p, c.program, proof); err != nil {
		return err
	}
	c.start()
	return c.node(proof.Root, nil)
}

// start sets the box to what the problem and the bound say.
func (c *checker) start() {
	c.box = make([]interval.Interval, len(c.list))
	for k := range c.box {
		c.box[k] = interval.Entire()
	}
	for i, v := range c.problem.Vars {
		if v.Kind == solvers.Spin {
			v.Lo, v.Hi = 0, 1
		}
		c.restrict(i, interval.New(v.Lo, v.Hi))
	}
	for k, t := range c.list {
		if c.defined[k] && t.Op >= cert.TermPower {
			c.restrict(t.Args[0], t.Function().Domain())
		}
	}
	for i, constraint := range c.problem.Constraints {
		allowed := interval.New(math.Inf(-1), 0)
		if constraint.Relation == solvers.Equal {
			allowed.Lo = 0
		}
		c.restrict(c.outputs[i+1], allowed)
	}
	top := c.bound
	if c.whole[c.outputs[0]] {
		top = interval.AddUp(math.Ceil(top), -1)
	}
	c.restrict(c.outputs[0], interval.New(math.Inf(-1), top))
}

// node checks that nothing is left in the leaves below n or, if there is a goal, that it holds in them.
func (c *checker) node(n *cert.Node, goal *cert.Cut) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	c.reason = nil
	for i := 0; i < len(n.Steps) && !c.closed(); i++ {
		step := &n.Steps[i]
		if goal != nil && step.Reason != nil && step.Reason.Linear == nil {
			return errCut // the other reasons choose among the points, which a case may not
		}
		if err := c.step(step); err != nil {
			return fmt.Errorf("a step of the branching tree on term %d is not confirmed: %w", step.Term, err)
		}
		c.restrict(int(step.Term), step.Range)
	}
	switch {
	case c.closed():
		return nil
	case n.Below == nil && goal != nil:
		return c.leaf(goal, n.Then)
	case n.Below == nil || n.Above == nil || !(math.Abs(n.At) < math.Inf(1)):
		return errors.New("a box of the branching tree is left undecided")
	}
	if goal == nil {
		c.fixOuter()
	}
	below, above := n.At, n.At
	if c.whole[n.Term] {
		below = math.Floor(n.At)
		above = interval.AddDown(below, 1)
	}
	if err := c.within(n.Term, interval.New(math.Inf(-1), below), n.Below, goal); err != nil {
		return err
	}
	return c.within(n.Term, interval.New(above, math.Inf(1)), n.Above, goal)
}

// within checks a node under the assumption that term k lies in r.
func (c *checker) within(k int, r interval.Interval, n *cert.Node, goal *cert.Cut) error {
	changes, cuts := len(c.trail), len(c.learnt)
	c.restrict(k, r)
	err := c.node(n, goal)
	for i := len(c.trail) - 1; i >= changes; i-- {
		c.box[c.trail[i].term] = c.trail[i].was
	}
	for _, cut := range c.learnt[cuts:] {
		delete(c.confirmed, cut)
	}
	c.trail, c.learnt, c.void = c.trail[:changes], c.learnt[:cuts], false
	return err
}

func (c *checker) closed() bool { return c.void || c.box[c.outputs[0]].Lo >= c.bound }

func (c *checker) restrict(k int, r interval.Interval) {
	if r = c.clip(k, r); r.IsEmpty() {
		c.void = true
		return
	}
	c.trail = append(c.trail, change{k, c.box[k]})
	c.box[k] = r
}

// clip returns the values of term k that are in both the box and r.
func (c *checker) clip(k int, r interval.Interval) interval.Interval {
	if c.whole[k] {
		r = interval.New(-c.atMost(k, -1, -r.Lo), c.atMost(k, 1, r.Hi))
	}
	if math.IsInf(r.Lo, 1) || math.IsInf(r.Hi, -1) {
		return interval.Empty()
	}
	return c.box[k].Intersect(r)
}

// atMost returns a bound on the values up to v of sign times the integer term k.
// Those of a sum differ from its constant by multiples of its stride.
func (c *checker) atMost(k int, sign, v float64) float64 {
	origin, stride := sign*c.list[k].Const.Lo, c.strides[k]
	if stride <= 1 {
		return math.Floor(v)
	}
	steps := math.Floor(interval.DivUp(interval.AddUp(math.Floor(v), -origin), stride))
	return min(math.Floor(v), interval.AddUp(origin, interval.MulUp(steps, stride)))
}

var errNotImplied = errors.New("its range does not follow")

// step confirms that the point's term lies in the step's range.
func (c *checker) step(s *cert.Step) error {
	k := int(s.Term)
	if math.IsNaN(s.Range.Lo) || math.IsNaN(s.Range.Hi) {
		return errNotImplied
	}
	if c.covers(s.Range, k, c.box[k]) {
		return nil
	}
	if s.Reason == nil {
		if !c.byDefinition(int(s.By), k, s.Range) {
			return errNotImplied
		}
		return nil
	}
	if s.Reason == c.reason && c.follows(k, s.Range) {
		return nil
	}
	c.reason, c.implied, c.refuted = s.Reason, map[int]interval.Interval{}, false
	if err := c.conclude(s.Reason, k); err != nil {
		return err
	}
	if !c.follows(k, s.Range) {
		return errNotImplied
	}
	return nil
}

func (c *checker) conclude(r *cert.Reason, k int) error {
	switch {
	case r.Linear != nil:
		return c.linear(r.Linear)
	case r.NormBound != nil:
		return c.normBound(r.NormBound)
	case r.Centred != nil:
		return c.centred(r.Centred)
	}
	return c.monotone(k)
}

func (c *checker) follows(k int, claim interval.Interval) bool {
	r, ok := c.implied[k]
	return c.refuted || ok && c.covers(claim, k, r)
}

// covers reports whether claim holds every value of term k that the box and r allow.
func (c *checker) covers(claim interval.Interval, k int, r interval.Interval) bool {
	r = c.clip(k, r)
	return r.IsEmpty() || claim.Lo <= r.Lo && r.Hi <= claim.Hi
}
