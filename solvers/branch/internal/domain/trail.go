package domain

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A Change is a term with a range.
type Change struct {
	Term  int
	Range interval.Interval
}

type roomChange struct {
	row int
	was float64
}

// A Mark is a state of a domain to come back to.
type Mark struct{ trail, roomTrail, steps int }

// Mark remembers the present box, which must be propagated and not empty, until Undo or Keep.
func (d *Domain) Mark() Mark {
	d.marks++
	return Mark{len(d.trail), len(d.roomTrail), len(d.Steps)}
}

// Since returns the changes after a mark, each with the range that its term had before. A term may repeat.
func (d *Domain) Since(m Mark) []Change { return d.trail[m.trail:] }

// StepsSince returns the steps that were recorded after a mark.
func (d *Domain) StepsSince(m Mark) []cert.Step { return d.Steps[m.steps:] }

// Undo goes back to the latest mark, and ends it.
func (d *Domain) Undo(m Mark) {
	for _, c := range slices.Backward(d.trail[m.trail:]) {
		d.Box[c.Term] = c.Range
	}
	for _, c := range slices.Backward(d.roomTrail[m.roomTrail:]) {
		d.rooms[c.row] = c.was
	}
	d.trail, d.roomTrail, d.Steps, d.Empty = d.trail[:m.trail], d.roomTrail[:m.roomTrail], d.Steps[:m.steps], false
	d.marks--
	d.clearQueue()
}

// Keep ends the latest mark, and leaves the box as it is.
func (d *Domain) Keep() {
	if d.marks--; d.marks == 0 {
		d.trail, d.roomTrail = d.trail[:0], d.roomTrail[:0]
	}
}

// Suppose marks the box, assumes that term k lies in r and propagates that.
func (d *Domain) Suppose(k int, r interval.Interval) Mark {
	m := d.Mark()
	d.Assume(k, r)
	d.Propagate()
	return m
}

// Differences returns the ranges of the box that are not those of the given one.
func (d *Domain) Differences(from []interval.Interval) []Change {
	count := 0
	for k, r := range d.Box {
		if r != from[k] {
			count++
		}
	}
	changes := make([]Change, 0, count)
	for k, r := range d.Box {
		if r != from[k] {
			changes = append(changes, Change{k, r})
		}
	}
	return changes
}

// LoadChanged is Load for a box that is given by its differences from another, which may have shrunk since.
func (d *Domain) LoadChanged(from []interval.Interval, changes []Change) {
	d.Box = append(d.Box[:0], from...)
	for _, c := range changes {
		d.Box[c.Term] = meet(d.Box[c.Term], c.Range)
	}
	d.Load(d.Box)
	d.Empty = slices.ContainsFunc(changes, func(c Change) bool { return isVoid(d.Box[c.Term]) })
}

// An Explainer picks out of a propagation the steps that a conclusion rests on.
type Explainer struct {
	model  *lift.Model
	needed []int // of each term: the last call in which it was
	call   int
	// Work counts as in Domain.
	Work int
}

// NewExplainer returns an explainer for a model that has stopped growing.
func NewExplainer(m *lift.Model) *Explainer {
	return &Explainer{model: m, needed: make([]int, len(m.Terms))}
}

// Explain returns the steps that the final ranges of the terms rest on, or the contradiction that they end in.
func (e *Explainer) Explain(steps []cert.Step, terms []int32) (kept []cert.Step) {
	e.call++
	for _, k := range terms {
		e.needed[k] = e.call
	}
	for _, step := range slices.Backward(steps) {
		if e.needed[step.Term] == e.call || isVoid(step.Range) {
			kept = append(kept, step)
			e.needPremises(step)
		}
	}
	e.Work += len(steps) / 2
	slices.Reverse(kept)
	return kept
}

func (e *Explainer) needPremises(step cert.Step) {
	e.needed[step.Term] = e.call
	if step.Reason != nil { // of propagation: a single cut
		for _, k := range step.Reason.Linear.Parts[0].Cut.Index {
			e.needed[k] = e.call
		}
		return
	}
	e.needed[step.By] = e.call
	for _, k := range e.model.Terms[step.By].Args {
		e.needed[k] = e.call
	}
	e.Work += len(e.model.Terms[step.By].Args) / 2
}
