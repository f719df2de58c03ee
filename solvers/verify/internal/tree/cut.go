package tree

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// cut returns the fact of a cut, which it derives unless that was done in this case or round it.
func (t *translator) cut(cut *cert.Cut) check.Fact {
	fact, known := t.facts[cut]
	if known && fact < 0 {
		t.Fail("a cut rests on itself")
	} else if !known {
		t.facts[cut] = -1
		t.OnLeave(func() { delete(t.facts, cut) })
		fact = t.derive(cut, t.affine(cut.Affine))
		t.facts[cut] = fact
	}
	return fact
}

func (t *translator) affine(f cert.Affine) check.Poly {
	p := make(check.Poly, len(f.Index), len(f.Index)+1)
	for i, k := range f.Index {
		p[i] = check.Entry[check.Number]{Coef: check.Float(f.Value[i]), Monomial: t.monomials[k]}
	}
	if f.Const != 0 {
		p = append(p, check.Entry[check.Number]{Coef: check.Float(f.Const)})
	}
	return p
}

func (t *translator) derive(cut *cert.Cut, claim check.Poly) check.Fact {
	sum := &check.Add{Claim: claim, Relation: check.AtLeast, Expand: true}
	switch cut.Rule {
	case cert.ByEnvelope:
		return t.envelope(cut, claim)
	case cert.BySplit:
		return t.split(cut.Split, claim)
	case cert.ByCases:
		t.survey(cut.Cases)
		return t.Case(steps.Neg(claim), check.Above, func(opposite check.Fact) {
			t.apply(cut.Cases.Steps)
			t.branch(cut.Cases, func(leaf *cert.Node) {
				t.Contradict(&check.Add{Parts: append(t.combine(leaf.Then), steps.Use(1, opposite))})
			})
		})
	case cert.ByCone:
		sum.Parts, sum.Expand = t.cone(cut), false
	case cert.BySoftMax:
		sum.Parts = t.softMax(cut)
	case cert.ByPowers:
		sum.Parts, sum.Expand = t.young(cut), false
	case cert.ByLogarithm:
		sum.Parts, sum.Expand = t.logarithm(cut), false
	case cert.BySquare:
		sum.Parts = []check.Part{steps.Part(1, steps.Square(t.affine(cut.Factors[0])))}
	case cert.ByCorners:
		sum.Corners = true
	case cert.ByProduct: // a sum in the first factor stands for its definition
		second := t.positive(t.affine(cut.Factors[1]))
		sum.Parts = []check.Part{steps.Part(1, t.positive(t.affine(cut.Factors[0])), second)}
		for i, k := range cut.Factors[0].Index {
			sum.Parts = append(sum.Parts, steps.Part(cut.Factors[0].Value[i], steps.Defining(t.terms[k]), second))
		}
	case cert.BySymmetry:
		sum.Parts = []check.Part{t.ordered(cut)}
	case cert.ByExponents:
		law := &check.Law{Term: t.terms[cut.Term], Using: []check.Term{t.terms[cut.Factors[0].Index[0]], t.terms[cut.Factors[0].Index[1]]}}
		sum.Parts = []check.Part{steps.Part(1, steps.Known(t.Do(law)), steps.Any(t.affine(cut.Factors[1])))}
	case cert.ByDefinition:
		sum.Parts = []check.Part{steps.Part(1, steps.Defining(t.terms[cut.Term]), steps.Any(t.affine(cut.Factors[1])))}
	case cert.ByExpansion:
		t.expansion(cut, sum)
	default:
		t.Fail("a cut has an unknown rule")
	}
	return t.Nearly(sum)
}

// positive returns p as a factor, raised by what the checker's ranges leave it short of that.
func (t *translator) positive(p check.Poly) check.Factor {
	if margin, err := t.Margin(&check.Add{Claim: p}); err == nil && margin < 0 && !math.IsInf(margin, 0) {
		p = p.Plus(steps.Const(-2 * margin))
	}
	return steps.Positive(p)
}

// envelope derives a cut whose terms are, in order, a term and its arguments; for a quotient, the numerator comes first.
func (t *translator) envelope(cut *cert.Cut, claim check.Poly) check.Fact {
	k, own := t.terms[cut.Term], &t.list[cut.Term]
	switch own.Op {
	case cert.TermProduct:
		return t.mcCormick(cut, claim, steps.Part(-cut.Value[0], steps.Defining(k)))
	case cert.TermQuotient:
		return t.mcCormick(cut, claim, steps.Part(cut.Value[0], steps.Defining(k)))
	case cert.TermMax:
		return t.maximum(cut, claim)
	case cert.TermRaised, cert.TermAngle:
		return t.Case(steps.Neg(claim), check.Above, func(opposite check.Fact) {
			value, budget := t.Linear(claim), mostHalvings
			t.Follows(steps.Neg(value.Poly()), check.Above, steps.Use(1, opposite), steps.Part(1, steps.Defining(value)))
			t.Bisect([]check.Term{k, value}, slices.Compact([]check.Term{t.terms[own.Args[0]], t.terms[own.Args[1]]}), &budget)
		})
	}
	if own.Op < cert.TermPower || !slices.Equal(cut.Terms(), []int{cut.Term, own.Args[0]}) {
		t.Fail("a cut is not about a function and its argument")
	}
	if own.Op == cert.TermFloor || own.Op == cert.TermCeil { // a line along all the stairs passes too many corners
		for last, i := t.Do(&check.Law{Term: k}), check.Fact(0); i < 2; i++ {
			if t.Try(&check.Add{Claim: claim, Relation: check.AtLeast, Parts: []check.Part{steps.Use(1, last-i)}}) == nil {
				return t.LastFact()
			}
		}
	}
	f := own.Function()
	curve := &check.Curve{Term: k, Weight: check.Float(cut.Value[0]), Slope: check.Float(cut.Value[1]), Offset: check.Float(cut.Const)}
	if !f.Polygonal() {
		return t.Curve(curve, nil, func(u float64) float64 { return f.Slope(u, f.At(u)) })
	}
	corners, x := own.Points[:len(own.Points)/2], t.Range(t.terms[own.Args[0]])
	for at := math.Ceil(x.Lo); own.Stepwise() && own.Op != cert.TermSign && at <= x.Hi && len(corners) < mostStairs; at++ {
		corners = append(corners, at)
	}
	return t.Curve(curve, corners, nil)
}

// mostStairs limits the jumps of a floor or a ceiling that a cut is followed across.
const mostStairs = 5000

// mcCormick derives s·xy + a·x + b·y + c >= 0 for s = ±1, which is a product of the distances of x and y from two ends, and a constant.
func (t *translator) mcCormick(cut *cert.Cut, claim check.Poly, definition check.Part) check.Fact {
	if len(cut.Index) != 3 {
		t.Fail("a cut is not about a product and its factors")
	}
	s := cut.Value[0]
	// distance returns side·(term - end), with the end moved out of the term's range, and how far it was moved.
	distance := func(i int, side float64) (check.Factor, float64) {
		k, end := cut.Index[i], -s*cut.Value[3-i]
		moved := min(end, t.Range(t.terms[k]).Lo)
		if side < 0 {
			moved = max(end, t.Range(t.terms[k]).Hi)
		}
		return steps.Positive(check.Poly{{Coef: check.Float(side), Monomial: t.monomials[k]}, {Coef: check.Float(-side * moved)}}),
			math.Abs(moved - end)
	}
	var best check.Part
	least := math.Inf(1)
	for _, side := range [...]float64{1, -1} {
		x, dx := distance(1, side)
		if y, dy := distance(2, s*side); dx+dy < least {
			best, least = steps.Part(1, x, y), dx+dy
		}
	}
	return t.Nearly(&check.Add{Claim: claim, Relation: check.AtLeast, Parts: []check.Part{best, definition}})
}

// maximum derives a floor, which one argument implies, or else a cut that holds whichever argument is the largest.
func (t *translator) maximum(cut *cert.Cut, claim check.Poly) check.Fact {
	top, weight := t.terms[cut.Term], 0.0
	if len(cut.Index) > 0 && int(cut.Index[0]) == cut.Term {
		weight = cut.Value[0]
	}
	if weight > 0 {
		law := t.Do(&check.Law{Term: top, Using: []check.Term{t.terms[cut.Index[1]]}})
		return t.Nearly(&check.Add{Claim: claim, Relation: check.AtLeast, Parts: []check.Part{steps.Use(weight, law)}})
	}
	return t.Case(steps.Neg(claim), check.Above, func(opposite check.Fact) {
		t.Alternatives(top, func(_ int, equation check.Fact) {
			t.Contradict(&check.Add{Parts: []check.Part{steps.Use(1, opposite), steps.Use(weight, equation)}})
		})
	})
}

// split derives a cut on both sides of the gap between two values of a whole form.
func (t *translator) split(s *cert.Split, claim check.Poly) check.Fact {
	sums, form := [2][]check.Part{t.combine(&s.Cases[0]), t.combine(&s.Cases[1])}, t.affine(s.Form)
	return t.Case(steps.Neg(claim), check.Above, func(opposite check.Fact) {
		refute := func(side int, supposed check.Fact) {
			t.Contradict(&check.Add{Parts: append(sums[side], steps.Use(s.Weights[side], supposed), steps.Use(1, opposite))})
		}
		refute(1, t.Case(steps.Neg(form), check.AtLeast, func(below check.Fact) { refute(0, below) }))
	})
}

// expansion opens the sum cut.Term, and the squares of sums that the proof added. Each product that is left is charged to two squares.
func (t *translator) expansion(cut *cert.Cut, sum *check.Add) {
	for i, k := range cut.Terms() {
		if own := &t.list[k]; k == cut.Term && own.Op == cert.TermSum {
			sum.Parts = append(sum.Parts, steps.Part(-cut.Value[i], steps.Defining(t.terms[k])))
		} else if own.Op == cert.TermPower && own.Exponent == 2 && t.list[own.Args[0]].Op == cert.TermSum &&
			!slices.Contains(t.list[cut.Term].Args, k) {
			base := t.terms[own.Args[0]]
			sum.Parts = append(sum.Parts, steps.Part(-cut.Value[i], steps.Defining(base), steps.Any(t.form(base).Plus(base.Poly()))))
		}
	}
	rest, err := t.Remainder(sum)
	t.Check(err)
	for _, e := range rest {
		var factors []check.Monomial
		for k, power := range e.Monomial.Powers() {
			factors = append(factors, slices.Repeat([]check.Monomial{k.Monomial()}, min(max(power, 0), 3))...)
		}
		if len(factors) == 2 && factors[0] != factors[1] {
			sum.Halves = append(sum.Halves, check.Halving{First: factors[0], Second: factors[1]})
		}
	}
}

// form returns the definition of a linear term.
func (t *translator) form(k check.Term) check.Poly {
	linear, ok := t.Definition(k).(*check.Linear)
	if !ok {
		t.Fail("a cut takes a term for a sum that is none")
	}
	return linear.Form
}

// operand returns the first operand of a term.
func (t *translator) operand(k check.Term) check.Term {
	return t.Definition(k).(*check.Apply).Operands[0]
}

func times(weight check.Number, factors ...check.Factor) check.Part {
	return check.Part{Weight: weight, Factors: factors}
}

// slopes returns minus the coefficients of a cut, but for its first term.
func (t *translator) slopes(cut *cert.Cut) map[check.Term]check.Number {
	slopes := map[check.Term]check.Number{}
	for i, k := range cut.Index[1:] {
		slopes[t.terms[k]] = check.Float(-cut.Value[i+1])
	}
	return slopes
}

// cone shows √S >= L for S = Σ a·u² and L = Σ l·u, where one u may be 1. With θ = Σ l²/a <= 1,
// Lagrange's identity is S - L² = Σ a·(u - L·l/a)² + (1 - θ)·L².
func (t *translator) cone(cut *cert.Cut) []check.Part {
	root, slopes := t.terms[cut.Term], t.slopes(cut)
	sum, line := t.operand(root), steps.Const(max(-cut.Const, 0))
	for _, k := range cut.Index[1:] {
		line = line.Plus(t.terms[k].Poly().Scale(slopes[t.terms[k]]))
	}
	return []check.Part{steps.Use(1, t.Case(line.Minus(root.Poly()), check.Above, func(opposite check.Fact) {
		l, spare := t.Define(&check.Linear{Form: line}), steps.One
		above := func(sign float64) check.Factor {
			return steps.Known(t.Follows(l.Poly().Plus(steps.Times(sign, root)), check.Above, steps.Use(1, opposite),
				steps.Part(-1, steps.Defining(l))))
		}
		parts := []check.Part{
			steps.Part(1, above(-1), above(1)), steps.Part(-1, steps.Defining(root)), steps.Part(-1, steps.Defining(sum)),
			steps.Part(2, steps.Defining(l), steps.Any(l.Poly())),
		}
		for _, e := range t.form(sum) {
			u, slope := steps.Const(1), line[0].Coef
			if square, ok := e.Monomial.Single(); ok {
				u, slope, parts = t.operand(square).Poly(), slopes[t.operand(square)],
					append(parts, times(e.Coef.Neg(), steps.Defining(square)))
			}
			ratio := slope.Mul(e.Coef.Inv())
			parts, spare = append(parts, times(e.Coef, steps.Square(u.Minus(l.Poly().Scale(ratio))))), spare.Sub(ratio.Mul(slope))
		}
		t.Contradict(&check.Add{Parts: append(parts, times(spare, steps.Square(l.Poly())))})
	}))}
}

// softMax is Jensen's inequality for log S, where S = Σ a·exp u and one u may be 0. With q = exp(u)/S,
// the tangents log q <= k·q - 1 - log k for k = a/p add up, with the shares p for weights, to the cut.
func (t *translator) softMax(cut *cert.Cut) []check.Part {
	log, shares, rest := t.terms[cut.Term], t.slopes(cut), steps.One
	for _, share := range shares {
		rest = rest.Sub(share)
	}
	sum := t.operand(log)
	parts := []check.Part{steps.Part(-1, steps.Defining(sum), steps.Any(t.Of(check.Pow, sum, check.Float(-1)).Poly()))}
	for _, e := range t.form(sum) {
		exp, varies := e.Monomial.Single()
		share := rest
		if varies {
			share = shares[t.operand(exp)]
		} else {
			exp = t.Of(check.Exp, t.Linear(nil))
		}
		q := t.Op(check.Div, []check.Term{exp, sum})
		if !varies {
			parts = append(parts, times(e.Coef.Neg(), steps.Known(t.Follows(exp.Poly().Minus(steps.Const(1)), check.Equal)),
				steps.Any(t.Of(check.Pow, sum, check.Float(-1)).Poly())))
		}
		if share.IsZero() {
			parts = append(parts, times(e.Coef, steps.Positive(q.Poly())))
			continue
		}
		slope, logQ, logExp := e.Coef.Mul(share.Inv()), t.Of(check.Log, q), t.Of(check.Log, exp)
		offset := interval.Interval(slope.Enclose()).Log().Neg().Shift(-1).Hi
		tangent := t.Curve(&check.Curve{Term: logQ, Weight: steps.One.Neg(), Slope: slope, Offset: check.Float(offset)},
			[]float64{0.5 / slope.Float(), 2 / slope.Float()}, func(u float64) float64 { return 1 / u })
		parts = append(parts, times(share, steps.Known(tangent)), times(share, steps.Known(t.Do(&check.Law{Term: logExp}))),
			times(share, steps.Known(t.Do(&check.Law{Term: logQ, Using: []check.Term{logExp, log}}))))
	}
	return parts
}

// young shows uᵖ + a·u^q + c >= 0 on the curve of |u^q|^(p/q), which is uᵖ.
func (t *translator) young(cut *cert.Cut) []check.Part {
	high, low, a := t.terms[cut.Index[0]], t.terms[cut.Index[1]], cut.Value[1]
	exponent := func(k check.Term) check.Number { return t.Definition(k).(*check.Apply).Parameters[0] }
	ratio, size := exponent(high).Mul(exponent(low).Inv()), t.Of(check.Abs, low)
	tower, r := t.Of(check.Pow, size, ratio), ratio.Float()
	curve := &check.Curve{Term: tower, Weight: steps.One, Slope: check.Float(-math.Abs(a)), Offset: check.Float(cut.Const)}
	return []check.Part{
		steps.Use(1, t.Do(&check.Law{Term: high, Using: []check.Term{tower, low}})),
		steps.Use(math.Abs(a), t.Above(size, -math.Copysign(1, a))),
		steps.Use(1, t.Curve(curve, nil, func(u float64) float64 { return r * math.Pow(u, r-1) })),
	}
}

// logarithm splits the cut's logarithms over products of positive terms, until they cancel.
func (t *translator) logarithm(cut *cert.Cut) (parts []check.Part) {
	logs, weights := map[int]check.Term{}, map[int]check.Number{}
	for i, k := range cut.Index {
		logs[t.list[k].Args[0]], weights[t.list[k].Args[0]] = t.terms[k], check.Float(cut.Value[i])
	}
	for k, own := range slices.Backward(t.list) {
		if weights[k].IsZero() || own.Op == cert.TermVariable {
			continue
		}
		law := &check.Law{Term: logs[k]}
		for place, arg := range own.Args {
			if _, ok := logs[arg]; !ok {
				logs[arg] = t.Of(check.Log, t.terms[arg])
			}
			share := steps.One
			if own.Op == cert.TermPower {
				share = t.Definition(t.terms[k]).(*check.Apply).Parameters[0]
			} else if own.Op == cert.TermQuotient && place == 1 {
				share = share.Neg()
			}
			law.Using, weights[arg] = append(law.Using, logs[arg]), weights[arg].Add(share.Mul(weights[k]))
		}
		parts = append(parts, times(weights[k], steps.Known(t.Do(law))))
	}
	return parts
}
