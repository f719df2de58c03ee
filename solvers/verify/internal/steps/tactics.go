package steps

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// One is the number 1.
var One = check.Float(1)

// Const returns a float as a polynomial.
func Const(v float64) check.Poly { return check.Constant(check.Float(v)) }

// Neg returns -p.
func Neg(p check.Poly) check.Poly { return p.Scale(check.Float(-1)) }

// Times returns c·k as a polynomial.
func Times(c float64, k check.Term) check.Poly {
	return check.Poly{{Coef: check.Float(c), Monomial: k.Monomial()}}
}

// Known returns a fact as a factor.
func Known(f check.Fact) check.Factor { return check.Factor{Kind: check.ByFact, Index: int32(f)} }

// Defining returns as a factor the equation "the definition of k, less k, is 0".
func Defining(k check.Term) check.Factor {
	return check.Factor{Kind: check.ByDefinition, Index: int32(k)}
}

// Positive returns as a factor a polynomial that the ranges keep from being negative.
func Positive(p check.Poly) check.Factor { return check.Factor{Kind: check.Positive, Poly: p} }

// Any returns a factor of any sign, to multiply an equation by.
func Any(p check.Poly) check.Factor { return check.Factor{Kind: check.Any, Poly: p} }

// Square returns p² as a factor.
func Square(p check.Poly) check.Factor { return check.Factor{Kind: check.Square, Poly: p} }

// Part returns a weighted product of factors.
func Part(weight float64, factors ...check.Factor) check.Part {
	return check.Part{Weight: check.Float(weight), Factors: factors}
}

// Use returns a fact as a part.
func Use(weight float64, f check.Fact) check.Part { return Part(weight, Known(f)) }

// Follows concludes a fact from parts, without expanding any term.
func (b *Builder) Follows(claim check.Poly, relation check.Relation, parts ...check.Part) check.Fact {
	return b.Do(&check.Add{Claim: claim, Relation: relation, Parts: parts})
}

// Expands concludes a fact from parts, with the terms multiplied out.
func (b *Builder) Expands(claim check.Poly, relation check.Relation, parts ...check.Part) check.Fact {
	return b.Do(&check.Add{Claim: claim, Relation: relation, Parts: parts, Expand: true})
}

// Contradict closes the case by a sum whose claim it sets to 0 > 0.
func (b *Builder) Contradict(sum *check.Add) {
	sum.Claim, sum.Relation = nil, check.Above
	b.Do(sum)
}

// Expand returns p with its terms multiplied out.
func (b *Builder) Expand(p check.Poly) check.Poly {
	expanded, err := b.Remainder(&check.Add{Claim: p, Expand: true})
	b.Check(err)
	return expanded
}

// Nearly concludes the claim of a sum, with its constant raised if the last digits call for that.
func (b *Builder) Nearly(sum *check.Add) check.Fact {
	err := b.Try(sum)
	if err == nil {
		return b.LastFact()
	}
	margin, _ := b.Margin(sum)
	if !(margin < 0) || math.IsInf(margin, 0) {
		b.Check(err)
	}
	sum.Claim = sum.Claim.Plus(Const(-2 * margin))
	return b.Do(sum)
}

// Tighten applies a step with the narrowest ranges that it gives, and returns them.
func (b *Builder) Tighten(s check.Narrowing) []check.Range {
	ranges, err := b.Implied(s)
	if b.Check(err); len(ranges) > 0 {
		*s.Claims() = ranges
		b.Do(s)
	}
	return ranges
}

const (
	// Propagate makes at most mostSweeps passes, and fewer over many terms, so that it visits about sweepBudget.
	mostSweeps, sweepBudget = 60, 2_000_000
	// worthwhile is the share of its width that some range must lose in a pass for another to follow.
	worthwhile = 1e-3
)

// Propagate narrows ranges by the definitions of some terms, backwards and forwards, until little more is gained.
func (b *Builder) Propagate(terms []check.Term) {
	terms = slices.Clone(terms)
	for sweep, gained := 0, true; (gained || sweep%2 == 1) && sweep < 2*min(mostSweeps, 3+sweepBudget/(1+len(terms))); sweep++ {
		slices.Reverse(terms)
		gained = gained && sweep%2 == 1
		for _, k := range terms {
			step := &check.Narrow{Term: k}
			step.Ranges, _ = b.Implied(step) // a term that may be undefined says nothing
			for _, r := range step.Ranges {
				was := b.Range(r.Term)
				gained = gained || !(r.Hi-r.Lo >= (1-worthwhile)*(was.Hi-was.Lo)) || !was.IsBounded()
			}
			if len(step.Ranges) > 0 {
				b.Do(step)
			}
		}
	}
}

// Change returns a term z that expansion leaves alone, and has it replace x by centre + scale·z.
func (b *Builder) Change(x check.Term, centre, scale float64) check.Term {
	inverse := check.Float(scale).Inv()
	form := x.Poly().Scale(inverse)
	if centre != 0 {
		form = form.Minus(Const(centre).Scale(inverse))
	}
	z := b.Define(&check.Linear{Form: form, Held: true})
	equation := b.Follows(x.Poly().Minus(Const(centre)).Minus(Times(scale, z)), check.Equal, Part(scale, Defining(z)))
	b.Do(&check.Substitute{Term: x, Equation: equation})
	return z
}

// Alternatives closes the case by refuting, for each operand of a maximum, the equation "maximum - operand = 0".
func (b *Builder) Alternatives(top check.Term, refute func(place int, equation check.Fact)) {
	operands := b.Definition(top).(*check.Apply).Operands
	choice := b.Op(check.Choice, append([]check.Term{top}, operands...))
	take := func() {
		b.Tighten(&check.Narrow{Term: choice})
		refute(int(b.Range(choice).Lo), b.Do(&check.Law{Term: top, Using: []check.Term{choice}}))
	}
	for b.Tighten(&check.Narrow{Term: choice}); b.Range(choice).Lo < b.Range(choice).Hi; {
		b.Case(Const(b.Range(choice).Lo).Minus(choice.Poly()), check.AtLeast, func(check.Fact) { take() })
	}
	take()
}

// Bisect closes the case by propagation through some terms, the mean value theorem for the last, and halving the ranges of the leaves.
func (b *Builder) Bisect(terms, leaves []check.Term, budget *int) {
	for {
		b.Propagate(terms)
		mean, widest, width := &check.Mean{Sum: terms[len(terms)-1].Poly()}, leaves[0], -1.0
		for _, k := range leaves {
			r := b.Range(k)
			mean.Centre = append(mean.Centre, check.Coordinate{Term: k, Value: Middle(r)})
			if share := (r.Hi - r.Lo) / max(1, math.Abs(Middle(r))); share > width {
				widest, width = k, share
			}
		}
		_ = b.Attempt(func() { b.Tighten(mean) }) // it needs continuity
		if *budget--; *budget < 0 || width == 0 {
			b.Fail("bisection does not close a case")
		}
		at := Middle(b.Range(widest))
		if b.IsWhole(widest) {
			at = math.Floor(at)
		}
		b.Case(Const(at).Minus(widest.Poly()), check.AtLeast, func(check.Fact) { b.Bisect(terms, leaves, budget) })
	}
}

// Middle returns where to halve a range: at zero first, and by magnitude where it spans many.
func Middle(x check.Interval) float64 {
	const wide, stride = 1e3, 16
	near := max(x.Lo, -x.Hi, 1)
	switch {
	case x.Lo < 0 && x.Hi > 0:
		return 0
	case x.Mag() > wide*near:
		return math.Copysign(stride*near, x.Lo+x.Hi)
	}
	return x.Mid()
}

// Round tightens a fact to the next value that its polynomial can have, if all terms of its expansion are whole.
func (b *Builder) Round(f check.Fact) check.Fact {
	p, relation := b.Statement(f)
	least, err := b.Step(p, relation == check.Above)
	if err != nil || least.IsZero() {
		return f
	}
	return b.Do(&check.Add{
		Claim: p.Minus(check.Constant(least)), Relation: check.AtLeast, Parts: []check.Part{Use(1, f)}, Expand: true, Round: true,
	})
}
