// Package tree turns a branching tree into the general steps of a proof.
//
// The checker's roundings are not the method's. Where a range or a cut does not follow to
// its last digit, the steps conclude what does, which the leaves mostly have room for.
package tree

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// A translator follows the supposed point down the tree.
type translator struct {
	*steps.View
	*table
	program *steps.Program
	links   []check.Fact // for each output of the program, that it equals the tree's
	goal    check.Fact   // in terms of the tree's cost
	cost    check.Term

	facts    map[*cert.Cut]check.Fact // those that hold in the current case; -1 while one is derived
	visited  map[*cert.Cut]bool       // in the search for global cuts
	orders   map[[2]int]check.Fact    // by leader and follower
	calculus bool                     // some step needs the point to be a minimiser
	improved bool
}

// Refute closes the case of a view by a tree for its problem.
func Refute(v *steps.View, proof *cert.Tree) {
	if v.Reaches(proof.Bound); proof.Root == nil {
		v.Fail("the branching tree was too large to keep")
	}
	for _, c := range v.Problem.Constraints {
		if !c.IsScalar() {
			v.Fail("a branching tree says nothing of %v", c)
		}
	}
	t := &translator{View: v, facts: map[*cert.Cut]check.Fact{}, visited: map[*cert.Cut]bool{}}
	t.restate(proof)
	t.order(proof.Symmetries)
	t.apply(proof.Root.Steps)
	if proof.Root.Below != nil {
		t.survey(proof.Root.Below)
		t.survey(proof.Root.Above)
	}
	if t.calculus {
		t.improve()
	}
	t.branch(proof.Root, t.close)
}

// survey derives the global cuts that are used below n, and notes whether calculus is.
func (t *translator) survey(n *cert.Node) {
	for ; n != nil; n = n.Above {
		for i, s := range n.Steps {
			switch r := s.Reason; {
			case r == nil || i > 0 && r == n.Steps[i-1].Reason:
			case r.Linear != nil:
				t.surveySum(r.Linear)
			case r.NormBound != nil:
				for _, side := range r.NormBound.Sides {
					t.surveySum(side.By)
				}
			default:
				t.calculus = t.calculus || r.Monotone || r.Centred != nil && r.Centred.Slopes
			}
		}
		t.surveySum(n.Then)
		t.survey(n.Below)
	}
}

func (t *translator) surveySum(sum *cert.Combination) {
	for i := 0; sum != nil && i < len(sum.Parts); i++ {
		switch cut := sum.Parts[i].Cut; {
		case cut == nil:
		case cut.Global:
			t.cut(cut)
		case (cut.Split != nil || cut.Cases != nil) && !t.visited[cut]:
			t.visited[cut] = true
			if t.survey(cut.Cases); cut.Split != nil {
				t.surveySum(&cut.Split.Cases[0])
				t.surveySum(&cut.Split.Cases[1])
			}
		}
	}
}

// branch closes the case of a node whose steps have been applied. Each leaf that is still open goes to finish.
func (t *translator) branch(n *cert.Node, finish func(leaf *cert.Node)) {
	for ; n.Below != nil && n.Above != nil; t.apply(n.Steps) {
		k, at, below := t.terms[n.Term], n.At, n.Below
		if t.whole[n.Term] {
			at = math.Floor(at)
		}
		t.Case(steps.Const(at).Minus(k.Poly()), check.AtLeast, func(check.Fact) {
			t.apply(below.Steps)
			t.branch(below, finish)
		})
		n = n.Above
	}
	finish(n)
}

// close makes up for the last digits in a leaf.
func (t *translator) close(*cert.Node) {
	const mostSplits = 64
	t.Propagate(t.terms[len(t.Vars):])
	t.atBound()
	budget := mostSplits
	_ = t.Attempt(func() { t.Bisect(t.terms[len(t.Vars):], t.Vars, &budget) }) // it leaves by itself if it closes the case
	t.Fail("a box of the branching tree is left undecided")
}

// atBound closes the case if the cost has reached the bound.
func (t *translator) atBound() {
	if t.Range(t.cost).Lo >= t.Bound {
		t.Contradict(&check.Add{Parts: []check.Part{steps.Use(1, t.goal)}})
	}
}

func (t *translator) claim(s cert.Step) check.Range {
	return check.Range{Term: t.terms[s.Term], Interval: check.Interval(s.Range)}
}

func (t *translator) covers(r check.Range) bool { return t.Range(r.Term).Within(r.Interval) }

func (t *translator) apply(list []cert.Step) {
	for t.atBound(); len(list) > 0; t.atBound() {
		s, count := list[0], 1
		switch r := s.Reason; {
		case t.covers(t.claim(s)):
		case r == nil:
			t.byDefinition(t.terms[s.By], t.claim(s))
		case r.Linear != nil:
			for count < len(list) && list[count].Reason == r {
				count++
			}
			t.byCombination(r.Linear, list[:count])
		case r.NormBound != nil:
			t.normBound(r.NormBound)
		case r.Exact:
			t.exactly(int(s.Term))
		default:
			t.byCalculus(r.Centred)
			if claim, n := t.claim(s), len(t.Vars); n <= mostBisected && !claim.IsEmpty() && !t.covers(padded(claim)) {
				t.byBisection(claim, append(slices.Clone(t.terms[n:]), t.cost), t.terms[:n]) // the checker's slopes may be wider
			}
		}
		if list = list[count:]; s.Range.IsEmpty() {
			t.close(nil)
		}
	}
}

// weakly applies a step with its claims widened to what follows.
func (t *translator) weakly(s check.Narrowing) {
	implied, err := t.Implied(s)
	t.Check(err)
	claims := s.Claims()
	if len(implied) != 1 || !implied[0].IsEmpty() {
		wanted := map[check.Term]bool{}
		for _, claim := range *claims {
			wanted[claim.Term] = true
		}
		implied = slices.DeleteFunc(implied, func(r check.Range) bool { return !wanted[r.Term] })
	}
	if *claims = implied; len(implied) > 0 {
		t.Do(s)
	}
}

func (t *translator) byCombination(sum *cert.Combination, list []cert.Step) {
	step := &check.Bound{Parts: t.combine(sum)}
	for _, s := range list {
		if claim := t.claim(s); !t.covers(claim) {
			step.Ranges = append(step.Ranges, claim)
		}
	}
	// A later range may rest on an earlier one.
	const rounds = 4
	for round := 0; round < rounds && len(step.Ranges) > 0 && t.Try(step) != nil; round++ {
		claims := step.Ranges
		t.weakly(step)
		step = &check.Bound{Parts: step.Parts, Ranges: slices.DeleteFunc(claims, func(r check.Range) bool { return t.covers(padded(r)) })}
	}
}

// padded widens a range by far more than rounding, and far less than a tolerance.
func padded(r check.Range) check.Range {
	const share = 1e-12
	if !r.IsEmpty() {
		r.Lo, r.Hi = r.Lo-share*math.Abs(r.Lo), r.Hi+share*math.Abs(r.Hi)
	}
	return r
}

// exactly closes the case by the value of the output k, a polynomial in variables that are fixed.
func (t *translator) exactly(k int) {
	for _, x := range t.terms[:len(t.Vars)] {
		if r := t.Range(x); r.Lo == r.Hi {
			t.Do(&check.Substitute{Term: x, Equation: t.Follows(x.Poly().Minus(steps.Const(r.Lo)), check.Equal)})
		}
	}
	for j, sum := range t.terms[:k+1] {
		if t.list[j].Op == cert.TermSum {
			t.Do(&check.Substitute{Term: sum, Equation: t.Follows(t.form(sum).Minus(sum.Poly()), check.Equal,
				steps.Part(1, steps.Defining(sum)))})
		}
	}
	own, r := t.terms[k].Poly(), t.Range(t.terms[k])
	if t.terms[k] == t.cost && !math.IsInf(t.Bound, 1) {
		_ = t.Attempt(func() { t.Contradict(&check.Add{Expand: true, Parts: []check.Part{steps.Use(1, t.goal)}}) })
	}
	for side, end := range [2]float64{r.Lo, r.Hi} {
		if room := own.Minus(steps.Const(end)).Scale(check.Float(float64(1 - 2*side))); !math.IsInf(end, 0) {
			within := t.Follows(room, check.AtLeast)
			_ = t.Attempt(func() { t.Contradict(&check.Add{Expand: true, Parts: []check.Part{steps.Use(1, within)}}) })
		}
	}
	t.Fail("a point of the branching tree is not ruled out")
}

// These limit the halvings and the variables of the bisection that stands in for the method's knowledge of a function.
const mostHalvings, mostBisected = 400, 2

func (t *translator) byDefinition(by check.Term, claim check.Range) {
	step := func(r check.Range) *check.Narrow { return &check.Narrow{Term: by, Ranges: []check.Range{r}} }
	if t.Try(step(claim)) == nil {
		return
	}
	t.weakly(step(claim))
	definition, applies := t.Definition(by).(*check.Apply)
	if claim = padded(claim); !applies || t.covers(claim) || t.Try(step(claim)) == nil {
		return
	}
	if op := definition.Op; op == check.Power || op == check.Atan2 || op == check.Piecewise {
		t.byBisection(claim, []check.Term{by}, slices.Compact(slices.Clone(definition.Operands)))
	}
}

// byBisection tries to rule out the values that a claim leaves out, by halving the leaves of some terms.
func (t *translator) byBisection(claim check.Range, terms, leaves []check.Term) {
	for side, end := range [...]float64{-claim.Lo, claim.Hi} {
		outside, budget := steps.Const(1), mostHalvings
		if !claim.IsEmpty() {
			if math.IsInf(end, 1) {
				continue
			}
			outside = steps.Times(float64(2*side-1), claim.Term).Minus(steps.Const(end))
		}
		_ = t.Attempt(func() { // the case may close without this range
			t.Case(outside, check.Above, func(check.Fact) { t.Bisect(terms, leaves, &budget) })
		})
	}
}

// combine returns the parts of a combination, whose cuts it derives.
func (t *translator) combine(sum *cert.Combination) []check.Part {
	if sum == nil {
		return nil
	}
	parts, factors := make([]check.Part, len(sum.Parts)), make([]check.Factor, len(sum.Parts))
	for i, part := range sum.Parts {
		if part.Cut == nil {
			factors[i] = steps.Defining(t.terms[part.Sum])
		} else {
			factors[i] = steps.Known(t.cut(part.Cut))
		}
		parts[i] = check.Part{Weight: check.Float(part.Weight), Factors: factors[i : i+1 : i+1]}
	}
	return parts
}

// normBound supposes that the largest of the sides' terms passes the radius. Whichever that is, its own side rules it out.
func (t *translator) normBound(bound *cert.NormBound) {
	sides, sums := make([]check.Term, len(bound.Sides)), make([][]check.Part, len(bound.Sides))
	for i, side := range bound.Sides {
		sides[i] = t.Define(&check.Linear{Form: t.terms[side.Term].Poly().Scale(check.Float(side.Sign * side.Unit).Inv())})
		sums[i] = t.combine(side.By)
	}
	largest, below := t.Op(check.Max, sides), make([]check.Fact, len(sides))
	for i, k := range sides {
		form, _ := t.Definition(k).(*check.Linear)
		below[i] = t.Follows(largest.Poly().Minus(form.Form), check.AtLeast,
			steps.Use(1, t.Do(&check.Law{Term: largest, Using: []check.Term{k}})), steps.Part(-1, steps.Defining(k)))
	}
	radius := padded(check.Range{Interval: check.Interval{Hi: bound.Radius}}).Hi
	t.Case(largest.Poly().Minus(steps.Const(radius)), check.Above, func(beyond check.Fact) {
		t.Alternatives(largest, func(i int, equation check.Fact) {
			rest, err := t.Remainder(&check.Add{Parts: sums[i]})
			t.Check(err)
			coefs, sum, spare := map[check.Monomial]check.Number{}, &check.Add{Parts: sums[i]}, check.Number{}
			for _, e := range rest {
				coefs[e.Monomial] = e.Coef
			}
			for j, side := range bound.Sides {
				switch share := coefs[t.terms[side.Term].Monomial()].Mul(check.Float(side.Sign * side.Unit)); {
				case j == i:
					sum.Parts = append(sum.Parts, check.Part{Weight: share.Neg(), Factors: []check.Factor{steps.Known(equation)}},
						check.Part{Weight: share, Factors: []check.Factor{steps.Defining(sides[i])}})
					spare = spare.Add(share)
				case share.Sign() < 0 && side.Term != bound.Sides[i].Term:
					sum.Parts, spare = append(sum.Parts, times(share.Neg(), steps.Known(below[j]))), spare.Add(share)
				}
			}
			sum.Parts = append(sum.Parts, check.Part{Weight: spare, Factors: []check.Factor{steps.Known(beyond)}})
			t.Contradict(sum)
		})
	})
	for _, fact := range below {
		t.Tighten(&check.Bound{Parts: []check.Part{steps.Use(1, fact)}})
	}
}

func (t *translator) align() {
	for j := range t.Vars {
		t.Align(j)
	}
}

// improve takes the point to be a minimiser along the variables that no constraint mentions.
func (t *translator) improve() {
	if t.improved {
		return
	}
	step := &check.Improve{Assumption: t.Assumption()}
	for j, loose := range cert.Unconstrained(t.Problem, t.program.Tape) {
		if loose {
			step.Variables = append(step.Variables, t.Origins[j].Variable)
		}
	}
	t.align()
	t.Do(step)
	t.improved = true
}

// byCalculus applies the mean value theorem, or Fermat's rule if there is no centre.
func (t *translator) byCalculus(e *cert.Centred) {
	if e != nil && !e.Slopes {
		step := &check.Mean{}
		for k, weight := range e.Weights {
			if weight != 0 {
				t.Tighten(&check.Bound{Parts: []check.Part{steps.Use(1, t.links[k])}})
				step.Sum = append(step.Sum, steps.Times(weight, t.program.Output(k))...)
			}
		}
		for j, x := range e.Centre {
			step.Centre = append(step.Centre, check.Coordinate{Term: t.Vars[j], Value: x})
		}
		t.Tighten(step)
		return
	}
	t.improve()
	t.align()
	if e == nil {
		t.Tighten(&check.Fermat{})
	} else {
		step := &check.Stationary{}
		for j, origin := range t.Origins {
			step.Centre = append(step.Centre, check.Coordinate{Term: origin.Variable, Value: e.Centre[j] * origin.Unit})
			if e.Weights[j] != 0 {
				step.Weights = append(step.Weights, check.Coordinate{Term: origin.Variable, Value: e.Weights[j] * origin.Unit})
			}
		}
		t.Tighten(step)
	}
	t.align()
}
