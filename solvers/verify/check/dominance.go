package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The steps of this file do not follow from what is known of the point. They replace it by another that
// meets the same constraints and assumptions, and thus has the same ranges and facts, and has one property more.

// conditions returns all that the point is assumed to meet, apart from the domains.
func (c *Checker) conditions() []row {
	subject := c.section.Subject
	need(subject != Another && subject != Existence && (c.goal != nil || len(c.cases) > 0) && c.improved == nil,
		"the point cannot be replaced here")
	var rows []row
	for _, r := range c.constraints {
		need(r.kind != unreadable, "a constraint cannot be read")
		if r.assumed {
			rows = append(rows, r)
		}
	}
	for _, f := range c.assumptions {
		rows = append(rows, row{form: c.facts[f].poly, relation: c.facts[f].relation})
	}
	return rows
}

// dependents marks the terms that depend on some variables.
func (c *Checker) dependents(variables ...Term) []bool {
	moves := make([]bool, len(c.terms))
	for _, k := range variables {
		_, moves[k] = c.variables[k], true
	}
	for k := range c.terms {
		moves[k] = moves[k] || slices.ContainsFunc(c.terms[k].args, func(j Term) bool { return moves[j] })
	}
	return moves
}

func mentions(moves []bool, polys ...Poly) bool {
	for _, p := range polys {
		for _, e := range p {
			for k := range e.Monomial.Powers() {
				if moves[k] {
					return true
				}
			}
		}
	}
	return false
}

func (c *Checker) setDomain(k Term, ends [2]Number) {
	was := c.domains[k]
	c.domains[k] = ends
	c.onUndo(func() { c.domains[k] = was })
	c.restrict(k, outward(ends))
}

// Slide moves variables to an end of their domains, the upper if the value is positive and else
// the lower. They occur only linearly, and no condition gets worse on the way.
type Slide struct{ Moves []Coordinate }

func (s *Slide) apply(c *Checker) {
	sides, flat := map[Term]int{}, c.flattening(nil)
	for _, move := range s.Moves {
		sides[move.Term] = max(Float(move.Value).Sign(), 0)
	}
	moves := c.dependents(slices.Collect(maps.Keys(sides))...)
	for k, t := range c.terms[:c.stated.terms] {
		need(!moves[k] || t.op == opVariable || t.op == opLinear, "t%d is not linear in the variables that move", k)
	}
	for _, r := range c.conditions() {
		if !mentions(moves, r.polys()...) {
			continue
		}
		for _, e := range flat.expand(r.form) {
			k, single := e.Monomial.Single()
			side, moved := sides[k]
			need(!mentions(moves, Poly{e}) || single && moved && r.relation != Equal && e.Coef.Sign() == 2*side-1,
				"a condition may get worse")
		}
		need(r.kind == scalar, "a variable that moves is in a matrix or a hyperbolic constraint")
	}
	for k, side := range sides {
		end := c.domains[k][side]
		need(!end.isInf(), "t%d has no bound on that side", k)
		c.setDomain(k, [2]Number{end, end})
	}
}

// Period confines a real variable to a part of its domain that is at least Turns·2π long.
// It occurs only in angles, each of which then goes through whole turns.
type Period struct {
	Variable Term
	Turns    Number
	Lo, Hi   float64
}

func (s *Period) apply(c *Checker) {
	x, moves, flat := s.Variable, c.dependents(s.Variable), c.flattening(nil)
	rate := func(p Poly) (slope Number) {
		for _, e := range flat.expand(p) {
			if e.Monomial == c.terms[x].self {
				slope = e.Coef
			} else if _, single := e.Monomial.Single(); !single {
				need(!mentions(moves, Poly{e}), "a condition has a product in it")
			}
		}
		return slope
	}
	// A division by a number is linear too.
	flat.opens = func(k Term) bool {
		t := &c.terms[k]
		return t.op == opLinear || t.op == Div && c.terms[t.args[1]].op == opLinear && len(c.terms[t.args[1]].args) == 0
	}
	for k, t := range c.terms {
		for _, arg := range t.args {
			if moves[k] && !flat.opens(Term(k)) {
				slope := rate(arg.Poly())
				need(slope.IsZero() || (t.op == "sin" || t.op == "cos" || t.op == "tan") && slope.Mul(s.Turns).isWhole(),
					"t%d has no such period", k)
			}
		}
	}
	for _, r := range c.conditions() {
		for _, p := range r.polys() {
			need(r.kind != hyperbolic && rate(p).IsZero(), "a condition has no such period")
		}
	}
	ends := [2]Number{Float(s.Lo), Float(s.Hi)}
	need(c.terms[x].stride == 0 && s.Turns.Sign() > 0 && ends[0].Cmp(c.domains[x][0]) >= 0 && ends[1].Cmp(c.domains[x][1]) <= 0 &&
		addDown(s.Hi, -s.Lo) >= halfPi.times(4).Mul(s.Turns.Enclose()).Hi, "the interval is shorter than the period, or leaves the domain")
	c.setDomain(x, ends)
}

// A Move is a part of a permutation.
type Move struct{ From, To Term }

// Symmetry assumes Variable - y >= 0 for each other variable y in its orbit, in rising order.
// Each generator permutes the variables, and maps their domains and the set of conditions to themselves.
type Symmetry struct {
	Variable   Term
	Generators [][]Move
}

func (s *Symmetry) apply(c *Checker) {
	names := map[string]int{}
	rows, flat := c.conditions(), c.flattening(nil)
	original, images := c.fingerprints(rows, nil, flat, names), map[Term][]Term{}
	for _, generator := range s.Generators {
		image, hit := map[Term]Term{}, map[Term]bool{}
		for _, m := range generator {
			from, to := c.domains[m.From], c.domains[m.To]
			_, twice := image[m.From]
			need(!twice && !hit[m.To] && from[0].Cmp(to[0]) == 0 && from[1].Cmp(to[1]) == 0 &&
				c.variables[m.From].Kind == c.variables[m.To].Kind,
				"t%d cannot go to t%d", m.From, m.To)
			image[m.From], hit[m.To], images[m.From] = m.To, true, append(images[m.From], m.To)
		}
		need(!slices.ContainsFunc(generator, func(m Move) bool { return !hit[m.From] }), "a generator is no permutation")
		need(maps.Equal(original, c.fingerprints(rows, image, flat, names)), "a generator changes the problem")
	}
	orbit, reached := []Term{s.Variable}, map[Term]bool{s.Variable: true}
	for i := 0; i < len(orbit); i++ {
		for _, k := range images[orbit[i]] {
			if !reached[k] {
				orbit, reached[k] = append(orbit, k), true
			}
		}
	}
	for _, k := range slices.Sorted(slices.Values(orbit[1:])) {
		c.assume(s.Variable.Poly().Minus(k.Poly()), AtLeast)
	}
}

// fingerprints returns a number for each condition and each term that may be undefined, with the variables
// replaced by their images. Equal numbers stand for equal things.
func (c *Checker) fingerprints(rows []row, image map[Term]Term, flat *algebra[Number], names map[string]int) map[int]bool {
	name := func(text string) int {
		if _, ok := names[text]; !ok {
			names[text] = len(names)
		}
		return names[text]
	}
	ids, set := make([]int, len(c.terms)), map[int]bool{}
	form := func(p Poly) string {
		var entries []string
		for _, e := range flat.expand(p) {
			var factors []string
			for k, power := range e.Monomial.Powers() {
				factors = append(factors, fmt.Sprint(ids[k], "^", power))
			}
			slices.Sort(factors)
			entries = append(entries, strings.Join(factors, "*")+":"+e.Coef.String())
		}
		c.work(len(entries))
		slices.Sort(entries)
		return strings.Join(entries, " ")
	}
	for k := range Term(len(c.terms)) {
		t, operands := &c.terms[k], []int{int(k)}
		if to, moved := image[k]; moved {
			operands[0] = int(to)
		} else if t.op == opLinear {
			continue
		} else if t.op != opVariable {
			operands = nil
			for _, arg := range t.args {
				operands = append(operands, name(form(arg.Poly())))
			}
		}
		if t.op == Mul || t.op == Max || t.op == Min || t.op == Norm {
			slices.Sort(operands)
		}
		ids[k] = name(fmt.Sprint(t.op, t.parameters, operands))
		if partial := t.op == Div || t.op == Power || t.f != nil && !t.f.isContinuous(entire); partial && int(k) < c.stated.terms {
			set[ids[k]] = true
		}
	}
	for _, r := range rows {
		text := form(r.form)
		if r.relation == Equal {
			text = min(text, form(r.form.Scale(Float(-1))))
		}
		for _, cell := range r.cells {
			text += fmt.Sprint(";", cell.Row, cell.Column, form(cell.Value))
		}
		set[name(fmt.Sprint(r.kind, r.relation, ":", text))] = true
	}
	return set
}

// Improve takes the point to maximise the polynomial of an assumption over some real variables, which no other condition
// mentions. Their ranges are bounded, and the problem is continuous round them. No step can replace the point after this one.
type Improve struct {
	Assumption Fact
	Variables  []Term
}

func (s *Improve) apply(c *Checker) {
	moves, rows := c.dependents(s.Variables...), c.conditions()
	own := slices.Index(c.assumptions, s.Assumption)
	need(own >= 0, "f%d is no assumption", s.Assumption)
	for i, r := range rows {
		need(i == len(rows)-len(c.assumptions)+own || !mentions(moves, r.polys()...), "another condition mentions the variables")
	}
	var leaves []Range
	all := slices.Clone(c.facts[s.Assumption].poly)
	for k := range Term(len(c.terms)) {
		if r := c.box[k]; !moves[k] {
			leaves = append(leaves, Range{k, r})
		} else if c.terms[k].op == opVariable {
			need(r.IsBounded() && c.terms[k].stride == 0, "t%d is whole or unbounded", k)
			leaves = append(leaves, Range{k, Interval{down(r.Lo), up(r.Hi)}.meet(outward(c.domains[k]))})
		} else if int(k) < c.stated.terms {
			all = append(all, Entry[Number]{one, c.terms[k].self})
		}
	}
	c.newSurvey(leaves, func(r Range) bool { return !moves[r.Term] }, all).requireContinuous()
	c.improved = s
}

// slopes returns a survey of what the point maximises, by the variables that are in the given box.
func (c *Checker) slopes(box []Range) (*survey, Poly) {
	need(c.improved != nil, "the point is not known to be an extremum")
	p := c.facts[c.improved.Assumption].poly
	need(!slices.ContainsFunc(box, func(r Range) bool { return int(r.Term) >= len(c.variables) }), "a term is no variable")
	s := c.newSurvey(box, nil, p).requireContinuous()
	s.pointwise = true
	return s, p
}

// Fermat narrows the variables of an Improve: where its polynomial has a slope, the variable is at an end of its domain.
type Fermat struct{ Ranges []Range }

// Claims implements Narrowing.
func (s *Fermat) Claims() *[]Range { return &s.Ranges }

func (s *Fermat) apply(c *Checker) { c.narrow(s.Ranges, s.implies(c)) }

func (*Fermat) implies(c *Checker) (implied []Range) {
	box := make([]Range, len(c.variables))
	for j := range box {
		box[j] = Range{Term(j), c.box[j]}
	}
	over, p := c.slopes(box)
	for _, g := range over.gradient(p) {
		switch ends := c.domains[g.Term]; {
		case !slices.Contains(c.improved.Variables, g.Term):
		case g.Lo > 0:
			implied = append(implied, Range{g.Term, outward([2]Number{ends[1], ends[1]})})
		case g.Hi < 0:
			implied = append(implied, Range{g.Term, outward([2]Number{ends[0], ends[0]})})
		}
	}
	return implied
}

// Stationary is Mean for a weighted sum of the derivatives of the polynomial of an Improve. They
// are 0 by those of its variables whose ranges keep clear of the ends of their domains.
type Stationary struct {
	Weights []Coordinate
	Centre  []Coordinate
	Ranges  []Range
}

// Claims implements Narrowing.
func (s *Stationary) Claims() *[]Range { return &s.Ranges }

func (s *Stationary) apply(c *Checker) { c.narrow(s.Ranges, s.implies(c)) }

func (s *Stationary) implies(c *Checker) []Range {
	at, hull := c.around(s.Centre)
	centre, p := c.slopes(at)
	over, _ := c.slopes(hull)
	weights := make([]Interval, len(c.terms))
	for _, w := range s.Weights {
		r, ends := c.box[w.Term], c.domains[w.Term]
		need(finite(w.Value) && slices.Contains(c.improved.Variables, w.Term) && Float(r.Lo).Cmp(ends[0]) > 0 &&
			Float(r.Hi).Cmp(ends[1]) < 0,
			"the derivative by t%d need not be 0", w.Term)
		weights[w.Term] = point(w.Value)
	}
	var change Interval
	for _, g := range centre.gradient(p) {
		change = change.sub(g.Mul(weights[g.Term]))
	}
	return c.solveSlopes(over.curvature(p, weights), centre, change)
}
