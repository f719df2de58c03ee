package relax

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// offWidth is the share of its range, at most one unit, that a term which is switched off may keep through rounding.
	offWidth = 1e-6
	// minOn is the value of a switch below which a solution says nothing of the case in which it is on.
	minOn = 1e-5
	// minPerspectiveGain is how far, relative to the term, a perspective cut must reach past the solution.
	minPerspectiveGain = 1e-6
)

// A switched term has arguments that are all fixed unless a literal holds. The hull of that point and the
// graph of the term is its perspective (Frangioni and Gentile), which is far tighter than the graph's own hull.
type switched struct {
	on     cuts.Literal
	terms  []int32        // the term, and then its arguments
	probes [2]*cuts.Probe // off and on
	steps  [2][]cert.Step
}

// FindSwitches looks among the probes for the nonlinear terms that a binary variable switches off.
func (r *Relaxation) FindSwitches(known *cuts.Implications, box []interval.Interval) {
	r.switches = make([]*switched, len(box))
	for _, b := range r.terms {
		if !known.IsBinary(b) || known.Known(cuts.Is(b, 0)) == nil || known.Known(cuts.Is(b, 1)) == nil {
			continue
		}
		for _, off := range [2]cuts.Literal{cuts.Is(b, 0), cuts.Is(b, 1)} {
			for _, c := range known.Known(off).Ranges {
				for _, k := range r.model.Users[c.Term] {
					if r.switches[k] == nil && r.switchesOff(known.Known(off), k, b, box) {
						r.switches[k] = r.newSwitched(known, k, off.Not())
					}
				}
			}
		}
	}
}

func (r *Relaxation) switchesOff(off *cuts.Probe, k, binary int, box []interval.Interval) bool {
	t := &r.model.Terms[k]
	if r.column[k] < 0 || t.Op == cert.TermSum || t.Op == cert.TermMax || r.model.Convex[k] || slices.Contains(t.Args, binary) {
		return false
	}
	isLoose := func(arg int) bool {
		return !r.Has(arg) || !(off.Range(arg, box[arg]).Width() <= offWidth*min(box[arg].Width(), r.Units.Of[arg]))
	}
	isWide := func(arg int) bool { return !r.model.Integer[arg] || box[arg].Width() > 1 }
	args := lift.Arguments(t)
	return !off.Refuted && off.Range(k, box[k]).IsBounded() && !slices.ContainsFunc(args, isLoose) && slices.ContainsFunc(args, isWide)
}

func (r *Relaxation) newSwitched(known *cuts.Implications, k int, on cuts.Literal) *switched {
	s := &switched{on: on, terms: []int32{int32(k)}}
	for _, arg := range slices.Compact(slices.Clone(lift.Arguments(&r.model.Terms[k]))) {
		s.terms = append(s.terms, int32(arg))
	}
	for i, l := range [2]cuts.Literal{on.Not(), on} {
		s.probes[i], s.steps[i] = known.Known(l), known.Case(l, s.terms).Steps
	}
	return s
}

// switchOf returns the switch of term k if the box leaves it open and the solution has it partly on.
func (r *Relaxation) switchOf(k int, box []interval.Interval) *switched {
	if r.switches == nil || r.switches[k] == nil {
		return nil
	}
	if s := r.switches[k]; !box[s.on.Term()].IsPoint() && s.on.At(r.Values) > minOn {
		return s
	}
	return nil
}

// switchOn changes the box and the solution to the case in which the switch is on, the solution being
// a mixture of that and the point where it is off. It returns the function that changes them back.
func (r *Relaxation) switchOn(s *switched, box []interval.Interval) (undo func(), ok bool) {
	var ranges [3]interval.Interval
	var values [3]float64
	share := s.on.At(r.Values)
	ok = true
	for i, k := range s.terms {
		off, on := s.probes[0].Range(int(k), box[k]), s.probes[1].Range(int(k), box[k])
		ranges[i], values[i], ok = box[k], r.Values[k], ok && !off.IsEmpty() && !on.IsEmpty()
		if box[k], r.Values[k] = on, off.Mid()+(values[i]-off.Mid())/share; i > 0 {
			r.Values[k] = min(max(r.Values[k], on.Lo), on.Hi)
		}
	}
	return func() {
		for i, k := range s.terms {
			box[k], r.Values[k] = ranges[i], values[i]
		}
	}, ok
}

// separatePerspective adds the perspective cut of a switched term if the solution violates it, and reports whether it did.
func (r *Relaxation) separatePerspective(s *switched, box []interval.Interval) bool {
	k, share := int(s.terms[0]), s.on.At(r.Values)
	least := minPerspectiveGain * r.Size(k)
	undo, ok := r.switchOn(s, box)
	var on *cut
	excess := evaluate(&r.model.Terms[k], r.Values) - r.Values[k]
	if side := math.Copysign(1, excess); ok && share*math.Abs(excess) > least && r.model.Needs[k].Cuts(side) {
		on = r.bestCut(k, side, box)
	}
	undo()
	r.Work += cutWork
	c := r.lifted(s, on, box)
	if c == nil || r.valueOf(&c.Affine) > -least {
		return false
	}
	r.add(c)
	return true
}

// isDormant reports whether the switch of the perspective cut i is off at the solution, but need not be. Such a
// cut has no multiplier, and yet it is what keeps the switch off.
func (r *Relaxation) isDormant(i int) bool {
	on := r.cuts[i].switched.on
	if j := r.column[on.Term()]; j >= 0 && on.At(r.Values) < minOn {
		lo, hi := r.lp.Bounds(j)
		return lo < hi
	}
	return false
}

// lifted returns the cut that is the given one if the switch is on, and is tight if it is off; or nil.
func (r *Relaxation) lifted(s *switched, on *cut, box []interval.Interval) *cut {
	if on == nil {
		return nil
	}
	ranges := make([]interval.Interval, len(on.Index))
	for i, k := range on.Index {
		ranges[i] = box[k]
	}
	constants := [2]float64{s.probes[0].Deficit(on.Vector, ranges), on.Const} // for the values 0 and 1 of the variable
	if s.on.Value() == 0 {
		constants[0], constants[1] = constants[1], constants[0]
	}
	size := math.Abs(constants[0]) + math.Abs(constants[1])
	if !(size < maxAuxiliaryCoef*r.Units.Of[on.Term]) {
		return nil
	}
	c := &cut{side: on.side, switched: s, Cut: cert.Cut{Rule: cert.ByCases, Term: on.Term, Cases: &cert.Node{}}}
	c.Index, c.Value, c.Const = slices.Clip(on.Index), slices.Clip(on.Value), constants[0]+cutMargin*size
	if slope := constants[1] - constants[0]; math.Abs(slope) > negligibleCoef*r.Units.Of[on.Term] {
		c.Append(s.on.Term(), slope)
	} else {
		c.Const += math.Abs(slope)
	}
	cuts.Branch(c.Cases, s.on, &cert.Node{Steps: s.steps[1], Then: cert.Only(&on.Cut)}, &cert.Node{Steps: s.steps[0]})
	return c
}

// strengthened returns the perspective of a tangent if its term has an open switch, and otherwise the cut itself.
func (r *Relaxation) strengthened(c *cut, box []interval.Interval) *cut {
	if r.switches == nil || r.switches[c.Term] == nil || c.refresh || box[r.switches[c.Term].on.Term()].IsPoint() {
		return c
	}
	return cmp.Or(r.lifted(r.switches[c.Term], c, box), c)
}
