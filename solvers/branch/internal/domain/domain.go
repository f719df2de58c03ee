// Package domain narrows boxes by interval propagation (feasibility-based bound tightening, FBBT), and records why.
package domain

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Domain is a box of a model's terms that is being narrowed.
type Domain struct {
	Box []interval.Interval
	// Empty says that the box was shown to hold no point.
	Empty bool
	// Steps are the narrowings since the last Load or MoveSteps, if Record is set.
	Steps  []cert.Step
	Record bool
	// Work counts the entries visited: a clock that does not depend on the machine.
	Work int

	model *lift.Model
	*network
	// rooms holds for each row how much its left side may still lose before it can narrow anything.
	rooms  []float64
	queue  []int // nonlinear definitions to revise, and the complements of rows
	queued []bool
	waits  []bool // of each row: it is in the queue

	marks     int // in force
	trail     []Change
	roomTrail []roomChange

	tops []float64 // scratch for Inequality
	row  Inequality
}

const (
	// worthwhile is the share of its width that a range must lose for a step to be made.
	worthwhile = 0.01
	// minRelativeStep is the share of its size that an end must also move by, unless it moves by half of that.
	minRelativeStep = 1e-11
	// The finite end of an infinite range is not followed outwards beyond runaway, nor by a factor above runawayFactor.
	runaway, runawayFactor = 1e9, 1e3
	// Ranges that chase each other towards infinity or zero stop at vast and at vanishing, short of overflow and underflow.
	vast, vanishing = 1e150, 1e-150
	// An end within roundingTol of its size, and at most maxRoundingTol, of a whole number keeps it: 2.1/0.7 is a little over 3 in binary.
	roundingTol, maxRoundingTol = 1e-9, 0.01
	// One propagation makes at most baseRevisions and revisionsPerTerm for each term, which ends loops that converge slowly.
	baseRevisions, revisionsPerTerm = 300, 16
)

// New returns the model's own box, with every definition yet to be revised.
func New(m *lift.Model) *Domain {
	d := &Domain{model: m, network: &network{}}
	d.Grow()
	for k := range m.Terms {
		if t := &m.Terms[k]; t.Op >= cert.TermPower {
			d.Assume(t.Args[0], t.Function().Domain())
		}
		d.Assume(k, d.round(k, d.Box[k]))
	}
	return d
}

// Grow takes in the terms that the model has gained.
func (d *Domain) Grow() {
	first := len(d.Box)
	d.Box, d.queued = append(d.Box, d.model.Box[first:]...), append(d.queued, make([]bool, len(d.model.Terms)-first)...)
	d.network = d.network.with(d.model, d.Box)
	d.rooms, d.waits = make([]float64, len(d.rows)), make([]bool, len(d.rows))
	for k := max(first, d.model.Vars); k < len(d.Box); k++ {
		if d.model.Terms[k].Op != cert.TermSum || d.model.IsSharp(k) {
			d.enqueue(k)
		}
		for _, i := range d.sides[k] {
			d.enqueueRow(i)
		}
	}
}

// Fork returns a new domain of the same model and rows, which records nothing.
func (d *Domain) Fork() *Domain {
	return &Domain{model: d.model, network: d.network, queued: make([]bool, len(d.model.Terms))}
}

// Follow makes d use the rows of another domain, from its next Load on.
func (d *Domain) Follow(leader *Domain) {
	d.clearQueue()
	d.network = leader.network
}

// Load starts afresh from a copy of box, which counts as propagated.
func (d *Domain) Load(box []interval.Interval) {
	d.clearQueue()
	d.Box, d.Empty, d.Steps = append(d.Box[:0], box...), false, d.Steps[:0]
	d.marks, d.trail, d.roomTrail = 0, d.trail[:0], d.roomTrail[:0]
	d.resetRooms()
}

// MoveSteps appends the recorded steps to a list, and starts a new record.
func (d *Domain) MoveSteps(to []cert.Step) []cert.Step {
	to = append(to, d.Steps...)
	d.Steps = d.Steps[:0]
	return to
}

// Assume restricts term k to r without a reason: r is one case of the proof.
func (d *Domain) Assume(k int, r interval.Interval) {
	next := meet(d.Box[k], r)
	if next != d.Box[k] || isVoid(next) {
		d.set(k, next)
	}
}

// Narrow restricts term k to r for the given reason, and reports whether it did.
// A small gain is passed over, unless it is in the objective.
func (d *Domain) Narrow(k int, r interval.Interval, why *cert.Reason) bool {
	return d.narrow(k, r, 0, why)
}

func (d *Domain) narrow(k int, r interval.Interval, by int, why *cert.Reason) bool {
	old := d.Box[k]
	if d.Empty || r.Lo <= old.Lo && r.Hi >= old.Hi || math.IsNaN(r.Lo) || math.IsNaN(r.Hi) {
		return false
	}
	next := meet(old, d.round(k, r))
	if !isVoid(next) {
		next = meet(old, interval.New(-tameEnd(-next.Lo), tameEnd(next.Hi)))
	}
	exact := k == d.model.Objective && (why != nil || by == k) || why == nil && (d.isBound(by) || d.model.IsSharp(by))
	if next == old || !isVoid(next) && !exact && !gains(old, next) {
		return false
	}
	if d.Record {
		d.Steps = append(d.Steps, cert.Step{Term: int32(k), By: int32(by), Range: next, Reason: why})
	}
	d.set(k, next)
	return true
}

// tameEnd raises an upper end to where products with it neither overflow nor underflow.
func tameEnd(hi float64) float64 {
	if hi > 0 {
		return max(hi, vanishing)
	}
	return max(hi, -vast)
}

// isBound reports whether term k is a constraint on a single term.
func (d *Domain) isBound(k int) bool { return len(d.model.Terms[k].Args) == 1 && d.model.IsRow(k) }

func (d *Domain) set(k int, r interval.Interval) {
	if isVoid(r) {
		d.Empty = true
		return
	}
	old := d.Box[k]
	if d.Box[k] = r; d.marks > 0 {
		d.trail = append(d.trail, Change{k, old})
	}
	if r.Lo != old.Lo {
		d.charge(d.uses[k][0], r.Lo-old.Lo)
	}
	if r.Hi != old.Hi {
		d.charge(d.uses[k][1], old.Hi-r.Hi)
	}
	for _, user := range d.curved[k] {
		d.enqueue(user)
	}
}

// round narrows the range of an integer term to whole numbers.
func (d *Domain) round(k int, r interval.Interval) interval.Interval {
	if !d.model.Integer[k] {
		return r
	}
	tol := func(v float64) float64 { return min(roundingTol*max(1, math.Abs(v)), maxRoundingTol) }
	return d.model.Round(k, interval.New(r.Lo-tol(r.Lo), r.Hi+tol(r.Hi)))
}

func meet(a, b interval.Interval) interval.Interval {
	if b.Lo > a.Lo {
		a.Lo = b.Lo
	}
	if b.Hi < a.Hi {
		a.Hi = b.Hi
	}
	return a
}

func isVoid(r interval.Interval) bool {
	return r.Lo > r.Hi || math.IsInf(r.Lo, 1) || math.IsInf(r.Hi, -1)
}

// gains reports whether next is enough smaller than old to be propagated.
func gains(old, next interval.Interval) bool {
	width := old.Hi - old.Lo
	moved := func(from, to float64) bool {
		if math.IsInf(from, 0) {
			return !math.IsInf(to, 0)
		}
		if away := math.Abs(from); math.IsInf(width, 1) && away > 1 && to/from > 1 && (away > runaway || to/from > runawayFactor) {
			return false // ranges that chase each other to infinity would leave no usable numbers
		}
		// Near zero the sign and the magnitude count, for the sake of 1/x and log x.
		size := max(math.Abs(from), math.Abs(to))
		step := math.Abs(to - from)
		return step > vanishing && (step > worthwhile*width && step > minRelativeStep*size || step > 0.5*size)
	}
	return moved(old.Lo, next.Lo) || moved(old.Hi, next.Hi)
}

func (d *Domain) enqueue(k int) {
	if !d.queued[k] {
		d.queued[k] = true
		d.queue = append(d.queue, k)
	}
}

func (d *Domain) clearQueue() {
	for _, k := range d.queue {
		if k < 0 {
			d.waits[^k] = false
		} else {
			d.queued[k] = false
		}
	}
	d.queue = d.queue[:0]
}

// Propagate revises definitions until little changes, and reports whether the
// box may still hold a point.
func (d *Domain) Propagate() bool {
	budget := baseRevisions + revisionsPerTerm*len(d.Box)
	for head := 0; head < len(d.queue) && head < budget && !d.Empty; head++ {
		if k := d.queue[head]; k < 0 {
			d.reviseRow(^k)
		} else {
			d.queued[k] = false
			d.revise(k)
		}
	}
	d.clearQueue()
	return !d.Empty
}

// Halves returns the two cases of cutting term k at a value.
func (d *Domain) Halves(k int, at float64) [2]interval.Interval {
	below, above := at, at
	if d.model.Integer[k] {
		below = math.Floor(at)
		above = below + 1
	}
	return [2]interval.Interval{{Lo: math.Inf(-1), Hi: below}, {Lo: above, Hi: math.Inf(1)}}
}
