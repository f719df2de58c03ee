// Package conic writes the steps that a solution of a conic dual stands for.
//
// It restates the problem's rows in the columns of its conic program, has the checker enclose exact multipliers,
// concludes for each cone that the weighted sum of its operands is not negative, and adds it all up.
package conic

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// An Encloser returns an exact solution of equations, and for each a part that is its left side less its right, or has no factors.
type Encloser func(*steps.Builder, []exact.Equation, *cert.Enclosure) ([]check.Poly, []check.Part)

type translation struct {
	*steps.View
	*cones.Program
	model *model.Model
	nodes *steps.Program

	columns  []check.Term
	columnOf map[check.Term]int
	restated map[usage]restated
	exceeds  map[*cones.Quadratic]check.Fact // that what a quadratic stands for is at least it

	sum check.Add // the last step
}

// A weighed is what a multiplier weighs: a combination of a cone's operands, or a row.
type weighed []entry

type entry struct {
	restated
	weight check.Number
}

// Refute closes the case of a view.
func Refute(v *steps.View, c *cert.ConeDual, enclose Encloser) {
	t := newTranslation(v)
	if !c.Farkas {
		v.Goal()
	}
	rows := t.rows()
	var cost check.Poly
	if !c.Farkas {
		cost = t.goal()
	}
	t.defineCones()

	var forms []weighed
	for _, row := range rows {
		flat, _ := t.Statement(row)
		forms = append(forms, weighed{{restated{flat: flat}, steps.One}})
	}
	first := make([]int, len(t.Cones)+1)
	for k := range t.Cones {
		first[k], forms = len(forms), append(forms, t.formsOf(&t.Cones[k])...)
	}
	first[len(t.Cones)], forms = len(forms), append(forms, t.slopes(t.Curvature)...)
	if len(c.Values) != len(forms) || len(c.Held) != len(forms) || len(c.Offsets) != len(t.Cones) {
		t.Fail("the certificate does not have a multiplier for each form")
	}
	z := t.multipliers(c, cost, forms, enclose)

	for i, row := range rows {
		if weight := steps.Positive(z[i]); !isZero(z[i]) {
			if t.Program.Rows[i].Equation {
				weight.Kind = check.Any
			}
			t.add(steps.Part(1, weight, steps.Known(row)))
		}
	}
	for k := range t.Cones {
		if own := z[first[k]:first[k+1]]; slices.ContainsFunc(own, func(p check.Poly) bool { return !isZero(p) }) {
			t.weigh(&t.Cones[k], own, c.Offsets[k])
		}
	}
	if t.Curvature != nil && !c.Farkas {
		t.tangent(z[first[len(t.Cones)]:], c.Bent)
	}
	for i, form := range forms[len(rows):] {
		for _, e := range form {
			if weight := z[len(rows)+i]; e.equation != nil && !isZero(weight) {
				t.add(check.Part{Weight: e.weight.Mul(e.scale), Factors: []check.Factor{steps.Any(weight), *e.equation}})
			}
		}
	}
	t.sum.Far = t.columns
	t.Contradict(&t.sum)
}

func newTranslation(v *steps.View) *translation {
	m := model.New(v.Problem)
	program, err := cones.Recognise(v.Ctx, m)
	v.Check(err)
	t := &translation{
		View: v, Program: program, model: m, nodes: v.Compile(program.Tape, v.Vars), columnOf: map[check.Term]int{},
		columns: make([]check.Term, len(program.Box)), restated: map[usage]restated{}, exceeds: map[*cones.Quadratic]check.Fact{},
	}
	for j, k := range v.Vars {
		t.setColumn(j, k)
	}
	for s, stand := range program.Stands {
		if stand.Quadratic == nil {
			t.setColumn(len(v.Vars)+s, t.nodes.Term(stand.Node))
		}
	}
	return t
}

func (t *translation) setColumn(j int, k check.Term) { t.columns[j], t.columnOf[k] = k, j }

func (t *translation) add(parts ...check.Part) { t.sum.Parts = append(t.sum.Parts, parts...) }

func isZero(p check.Poly) bool {
	return !slices.ContainsFunc(p, func(e check.Entry[check.Number]) bool { return !e.Coef.IsZero() })
}

// slack returns the polynomial that scalar constraint k holds at or above 0, and the fact that says so.
func (t *translation) slack(k int) (slack check.Poly, fact check.Fact) {
	body := cones.Body(t.model, k)
	for i, node := range body.Index {
		slack = slack.Minus(t.nodes.Form(node).Scale(check.Float(body.Value[i])))
	}
	return slack, t.inOwnTerms(slack, t.View.Rows[k].Fact)
}

// inOwnTerms concludes a claim that a fact states up to expansion.
func (t *translation) inOwnTerms(claim check.Poly, f check.Fact) check.Fact {
	if rest, err := t.Remainder(&check.Add{Claim: claim, Parts: []check.Part{steps.Use(1, f)}}); err == nil && len(rest) == 0 {
		return f
	}
	_, relation := t.Statement(f)
	return t.Expands(claim, relation, steps.Use(1, f))
}

// rows concludes the rows in the columns. After the linear ones, which come first, it narrows the ranges as the program does.
func (t *translation) rows() (facts []check.Fact) {
	narrowed := false
	for _, row := range t.Program.Rows {
		if n := len(row.Linear); !narrowed && n > 0 && row.Linear[n-1].Index >= len(t.View.Vars) {
			narrowed = true
			t.narrow(facts)
		}
		slack, fact := t.slack(row.Constraint)
		flat, parts := t.inColumns(slack, t.ownColumn(row.Form), -1)
		if _, relation := t.Statement(fact); len(parts) > 0 {
			fact = t.Follows(flat, relation, append(parts, steps.Use(1, fact))...)
		}
		facts = append(facts, fact)
	}
	if !narrowed {
		t.narrow(facts)
	}
	return facts
}

func (t *translation) narrow(rows []check.Fact) {
	for k, n := range t.Narrowings {
		if k == 0 || n.Row != t.Narrowings[k-1].Row {
			t.Tighten(&check.Bound{Parts: []check.Part{steps.Use(1, rows[n.Row])}})
		}
	}
	if len(t.Cones) > 0 || t.Curvature != nil && len(t.Curvature.Squares) > 0 {
		for _, k := range t.nodes.Terms() {
			step := &check.Narrow{Term: k}
			if step.Ranges, _ = t.Implied(step); len(step.Ranges) > 0 { // a term that may be undefined says nothing
				t.Do(step)
			}
		}
	}
}

// goal adds to the sum that the cost is below the bound. It returns the cost in the columns.
func (t *translation) goal() check.Poly {
	written := t.nodes.Form(t.Tape.Outputs[0])
	if math.IsInf(t.Bound, 1) {
		t.Fail("the certificate is of a bound, not of infeasibility")
	}
	goal := t.inOwnTerms(steps.Const(t.Bound).Minus(written), t.Goal())
	cost, parts := t.flatten(written)
	if t.Curvature != nil {
		var own []check.Part
		cost, _, own = t.standIn(cost, t.Curvature, 1)
		parts = append(parts, own...)
	}
	for _, part := range parts {
		t.add(check.Part{Weight: part.Weight.Neg(), Factors: part.Factors})
	}
	t.add(steps.Use(1, goal))
	return cost
}

// multipliers returns exact ones, and adds to the sum that the reduced costs which have to vanish do.
func (t *translation) multipliers(c *cert.ConeDual, cost check.Poly, forms []weighed, enclose Encloser) []check.Poly {
	equations, places := make([]exact.Equation, len(c.Vanishing)), map[check.Monomial]int{}
	for i, j := range c.Vanishing {
		if uint(j) >= uint(len(t.columns)) {
			t.Fail("the certificate names a column that is not there")
		}
		places[t.columns[j].Monomial()] = i
	}
	for _, e := range cost {
		if i, ok := places[e.Monomial]; ok {
			equations[i].Right = equations[i].Right.Add(fraction(e.Coef))
		}
	}
	for u, form := range forms {
		for _, part := range form {
			for _, e := range part.flat {
				i, ok := places[e.Monomial]
				if !ok {
					continue
				}
				switch q, coef := &equations[i], fraction(e.Coef.Mul(part.weight)); {
				case c.Held[u]:
					q.Right = q.Right.Sub(coef.Mul(rational.Float(c.Values[u])))
				case len(q.Terms) > 0 && q.Terms[len(q.Terms)-1].Index == u:
					q.Terms[len(q.Terms)-1].Value = q.Terms[len(q.Terms)-1].Value.Add(coef)
				default:
					q.Terms = append(q.Terms, exact.Term{Index: u, Value: coef})
				}
			}
		}
	}
	z, facts := enclose(t.Builder, equations, &c.Enclosure)
	for i, part := range facts {
		if part.Factors != nil {
			t.add(check.Part{Weight: part.Weight.Neg(), Factors: append(part.Factors, steps.Any(t.columns[c.Vanishing[i]].Poly()))})
		}
	}
	return z
}

func fraction(v check.Number) rational.Number {
	if r := v.Enclose(); r.Lo == r.Hi {
		return rational.Float(r.Lo)
	}
	return rational.FromRat(v.Rat())
}
