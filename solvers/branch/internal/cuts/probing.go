package cuts

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// Each narrowing that probing finds earns it 1/rewardShare of its budget again, up to maxRewards times the budget.
	rewardShare, maxRewards = 100, 2
	// minCommonGain is the share of its range that a term must lose in both cases for that to be recorded.
	minCommonGain = 0.02
)

// A Literal says that a binary variable has a value.
type Literal int32

// Is returns the literal that gives term k the value 0 or 1.
func Is(k, value int) Literal { return Literal(2*k + value) }

// Term returns the literal's variable.
func (l Literal) Term() int { return int(l >> 1) }

// Value returns the value that the literal gives it.
func (l Literal) Value() float64 { return float64(l & 1) }

// Not returns the opposite literal.
func (l Literal) Not() Literal { return l ^ 1 }

// At returns how true the literal is at a relaxed solution.
func (l Literal) At(values []float64) float64 { return 1 - math.Abs(l.Value()-values[l.Term()]) }

// A Probe is what propagation concludes from a literal.
type Probe struct {
	Refuted bool
	// Ranges are the narrowed ones, by rising term.
	Ranges []domain.Change
	steps  []cert.Step
}

// Range returns what the probe leaves of the range r of term k.
func (p *Probe) Range(k int, r interval.Interval) interval.Interval {
	if i, found := slices.BinarySearchFunc(p.Ranges, k, func(c domain.Change, k int) int { return c.Term - k }); found {
		return r.Intersect(p.Ranges[i].Range)
	}
	return r
}

// Implications is what is known to follow from literals in one domain, whose box may only shrink.
type Implications struct {
	model     *lift.Model
	domain    *domain.Domain
	explainer *domain.Explainer
	probes    []*Probe // by literal
	next      int      // the variable at which probing goes on
	cliques   [][]Literal
	cliquesOf [][]int // by literal
}

// NewImplications returns the implications of a domain, which have yet to be found.
func NewImplications(m *lift.Model, d *domain.Domain) *Implications {
	return &Implications{model: m, domain: d, explainer: domain.NewExplainer(m), probes: make([]*Probe, 2*m.Vars)}
}

// IsBinary reports whether term k is a variable that can still be both 0 and 1, and nothing else.
func (p *Implications) IsBinary(k int) bool {
	return k < p.model.Vars && p.model.Integer[k] && p.domain.Box[k] == interval.New(0, 1)
}

// Known returns the last probe of a literal, or nil.
func (p *Implications) Known(l Literal) *Probe { return p.probes[l] }

func (p *Implications) of(l Literal) *Probe {
	if p.probes[l] == nil {
		p.probe(l)
	}
	return p.probes[l]
}

func (p *Implications) probe(l Literal) *Probe {
	d, record := p.domain, p.domain.Record
	d.Record = true
	mark := d.Suppose(l.Term(), interval.Point(l.Value()))
	found := &Probe{Refuted: d.Empty, steps: slices.Clone(d.StepsSince(mark)), Ranges: slices.Clone(d.Since(mark))}
	slices.SortFunc(found.Ranges, func(a, b domain.Change) int { return a.Term - b.Term })
	found.Ranges = slices.CompactFunc(found.Ranges, func(a, b domain.Change) bool { return a.Term == b.Term })
	for i, c := range found.Ranges {
		found.Ranges[i].Range = d.Box[c.Term]
	}
	d.Undo(mark)
	d.Record, p.probes[l] = record, found
	d.Work += 20 + 10*len(found.steps)
	return found
}

// ProbeAll is Savelsbergh's probing: it tries both values of each binary variable, within a budget of
// work, and narrows the domain by what holds in both cases. It returns how many ranges it narrowed.
func (p *Implications) ProbeAll(ctx context.Context, budget int) (narrowed int) {
	d, start := p.domain, p.domain.Work
	for range p.model.Vars {
		earned := min(narrowed*(budget/rewardShare), maxRewards*budget)
		if !d.Propagate() || d.Work-start > budget+earned || ctx.Err() != nil {
			break
		}
		if p.next = (p.next + 1) % p.model.Vars; p.IsBinary(p.next) {
			narrowed += p.probeBoth(p.next)
		}
	}
	d.Propagate()
	return narrowed
}

func (p *Implications) probeBoth(k int) (narrowed int) {
	off, on := p.probe(Is(k, 0)), p.probe(Is(k, 1))
	switch {
	case off.Refuted:
		return p.narrow(k, 1, k)
	case on.Refuted:
		return p.narrow(k, -1, k)
	}
	for _, c := range off.Ranges {
		was := p.domain.Box[c.Term]
		both := c.Range.Hull(on.Range(c.Term, was))
		least := minCommonGain * min(was.Width(), math.MaxFloat64)
		if c.Term == p.model.Objective {
			continue
		}
		if both.Lo-was.Lo > least {
			narrowed += p.narrow(c.Term, 1, k)
		}
		if was.Hi-both.Hi > least {
			narrowed += p.narrow(c.Term, -1, k)
		}
	}
	return narrowed
}

// narrow bounds sign times a term from below by both cases of the binary k, and returns 1 if that gained anything.
func (p *Implications) narrow(term int, sign float64, k int) int {
	cut := p.ByCases(sparse.Vector{Index: []int32{int32(term)}, Value: []float64{sign}}, Is(k, 1))
	r := interval.New(-cut.Const, math.Inf(1)).Scale(sign)
	if p.domain.Narrow(term, r, &cert.Reason{Linear: cert.Only(cut)}) {
		return 1
	}
	return 0
}

// Case returns the case of a proof in which l holds, with the steps that narrow the given terms.
func (p *Implications) Case(l Literal, terms []int32) *cert.Node {
	before := p.explainer.Work
	node := &cert.Node{Steps: p.explainer.Explain(p.of(l).steps, terms)}
	p.domain.Work += p.explainer.Work - before
	return node
}

// Branch makes n a split into the case in which l holds, and the other.
func Branch(n *cert.Node, l Literal, holds, fails *cert.Node) {
	if n.Term, n.Below, n.Above = l.Term(), fails, holds; l.Value() == 0 {
		n.Below, n.Above = holds, fails
	}
}

// ByCases returns f as a cut, with a constant that holds if any of the literals does, and also if none does.
func (p *Implications) ByCases(f sparse.Vector, literals ...Literal) *cert.Cut {
	cut := &cert.Cut{Rule: cert.ByCases, Cases: &cert.Node{}, Affine: cert.Affine{Vector: f, Const: -math.MaxFloat64}}
	ranges := make([]interval.Interval, len(f.Index))
	for i, k := range f.Index {
		ranges[i] = p.domain.Box[k]
	}
	node := cut.Cases
	for _, l := range literals {
		cut.Const = max(cut.Const, p.of(l).Deficit(f, ranges))
		next := &cert.Node{}
		Branch(node, l, p.Case(l, f.Index), next)
		if i := slices.Index(f.Index, int32(l.Term())); i >= 0 {
			ranges[i] = interval.Point(l.Not().Value())
		}
		node = next
	}
	last := &Probe{}
	if len(literals) == 1 {
		last, node.Steps = p.of(literals[0].Not()), p.Case(literals[0].Not(), f.Index).Steps
	}
	cut.Const = max(cut.Const, last.Deficit(f, ranges))
	return cut
}

// Deficit returns a constant that keeps f from being negative on what the probe leaves of the ranges of its terms.
func (p *Probe) Deficit(f sparse.Vector, ranges []interval.Interval) float64 {
	least, size := interval.Point(0), 0.0
	for i, k := range f.Index {
		r := p.Range(int(k), ranges[i])
		if p.Refuted || r.IsEmpty() {
			return math.Inf(-1)
		}
		part := r.Scale(f.Value[i]).Lo
		if math.IsInf(part, -1) {
			return math.Inf(1)
		}
		if least, size = least.Shift(part), size+math.Abs(part); part != math.Floor(part) || size > lift.MaxWhole {
			least.Hi = math.Inf(1) // in another order the sum may round
		}
	}
	if least.IsPoint() || len(f.Index) == 1 {
		return -least.Lo
	}
	return margin*size - least.Lo
}

// ImpliedBounds finds the violated cuts that say: a term is within what a literal leaves of it, if the literal holds.
func (s *Separator) ImpliedBounds(known *Implications) {
	for k := range s.model.Vars {
		if !known.IsBinary(k) || min(s.Values[k], 1-s.Values[k]) < activeTol {
			continue
		}
		for _, l := range [2]Literal{Is(k, 0), Is(k, 1)} {
			if probe := known.probes[l]; probe != nil && !probe.Refuted {
				s.impliedBy(known, l, probe)
			}
		}
	}
}

func (s *Separator) impliedBy(known *Implications, l Literal, probe *Probe) {
	truth, other := l.At(s.Values), cmp.Or(known.probes[l.Not()], &Probe{})
	s.Work += 2 * len(probe.Ranges)
	for _, c := range probe.Ranges {
		if c.Term == l.Term() || c.Term == s.model.Objective || !s.Columns(c.Term) {
			continue
		}
		for _, sign := range [2]float64{1, -1} {
			holds, fails, value := c.Range.Scale(sign).Lo, s.Box[c.Term].Scale(sign).Lo, sign*s.Values[c.Term]
			if holds <= value {
				continue
			}
			fails = max(fails, other.Range(c.Term, s.Box[c.Term]).Scale(sign).Lo)
			gain := holds - fails
			if !(gain > 0 && gain < maxShift*s.Units[c.Term]) || value > fails+gain*truth-activeTol*s.Units[c.Term] {
				continue
			}
			f := sparse.Vector{Index: []int32{int32(c.Term), int32(l.Term())}, Value: []float64{sign, gain * (1 - 2*l.Value())}}
			s.propose(f, -fails-gain*(1-l.Value()), func() *cert.Cut { return known.ByCases(f, l) })
		}
	}
}
