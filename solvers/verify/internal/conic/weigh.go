package conic

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

func (t *translation) entry(weight float64, u cones.Operand) entry {
	return entry{t.operand(u), check.Float(weight)}
}

// formsOf returns what the multipliers of a cone weigh, as fenchel.Lagrangian lists it.
func (t *translation) formsOf(c *cones.Cone) (forms []weighed) {
	switch c.Kind {
	case cones.Maximum, cones.Softmax:
		for _, u := range c.Operands[1:] {
			forms = append(forms, weighed{t.entry(1, c.Operands[0]), t.entry(-1, u)})
		}
	case cones.Semidefinite:
		for at, u := range c.Entries {
			forms = append(forms, weighed{t.entry(at.Copies(), u)})
		}
	default:
		for _, u := range c.Operands {
			forms = append(forms, weighed{t.entry(1, u)})
		}
	}
	return append(forms, t.slopes(c.Quadratic)...)
}

// slopes returns the entries of -2Mu.
func (t *translation) slopes(q *cones.Quadratic) []weighed {
	if q == nil {
		return nil
	}
	forms, operands := make([]weighed, len(q.Operands)), make([]restated, len(q.Operands))
	for k, u := range q.Operands {
		operands[k] = t.operand(u)
		row := q.Matrix.Row(k)
		for e, j := range row.Index {
			weight := check.Float(row.Value[e]).Mul(check.Float(-2))
			if forms[k] = append(forms[k], entry{operands[j], weight}); int(j) != k {
				forms[j] = append(forms[j], entry{operands[k], weight})
			}
		}
	}
	return forms
}

// weigh adds to the sum that the multipliers of a cone times its forms, as they are written, plus the offset, are not negative.
func (t *translation) weigh(c *cones.Cone, z []check.Poly, offset float64) {
	// Where a form is a constant, the offset is more of its multiplier.
	raise := func(i int) {
		if z = slices.Clone(z); offset != 0 {
			z[i] = z[i].Plus(check.Constant(check.Float(offset).Mul(check.Float(c.Operands[i].Scale).Inv())))
		}
	}
	var fact check.Fact
	switch c.Kind {
	case cones.Maximum:
		for i, weight := range z {
			if !isZero(weight) {
				t.add(steps.Part(1, steps.Positive(weight), t.maximum(c, i)))
			}
		}
		return
	case cones.Softmax:
		fact = t.Do(&check.Gibbs{Term: t.columns[c.Column], Exponentials: t.exponentials(c), Shares: z, Offset: check.Float(offset)})
	case cones.Exponential:
		raise(1)
		fact = t.Do(&check.Exponential{Term: t.columns[c.Column], Multipliers: z})
	case cones.Norm:
		step := &check.Hoelder{Term: t.columns[c.Column], Weight: z[0]}
		for i, u := range c.Operands[1:] {
			step.Slopes = append(step.Slopes, z[i+1].Scale(check.Float(u.Scale)))
		}
		fact = t.Do(step)
	case cones.Mean:
		raise(len(z) - 1)
		step := &check.Means{Multipliers: z}
		for i, u := range c.Operands {
			if step.Operands = append(step.Operands, t.operand(u).written); i > 0 {
				step.Weights = append(step.Weights, steps.Exact(c.Exponents[i-1]))
			}
		}
		fact = t.Do(step)
	case cones.Rotated:
		raise(1)
		fact = t.rotated(c, z)
	case cones.Semidefinite:
		fact = t.semidefinite(c, z)
	}
	t.add(steps.Use(1, fact))
}

// maximum returns as a factor the first operand less the one at place i among the others.
func (t *translation) maximum(c *cones.Cone, i int) check.Factor {
	u := c.Operands[i+1]
	if c.Column < 0 { // the domain of a root
		return steps.Positive(t.operand(c.Operands[0]).written)
	}
	own := t.columns[c.Column]
	if t.Tape.Nodes[t.Stands[c.Column-len(t.View.Vars)].Node].Op == expr.OpAbs {
		return steps.Known(t.Above(own, u.Scale))
	}
	return steps.Known(t.Do(&check.Law{Term: own, Using: []check.Term{t.nodes.Term(u.Node)}}))
}

func (t *translation) exponentials(c *cones.Cone) []check.Monomial {
	list := make([]check.Monomial, len(c.Operands)-1)
	for i, u := range c.Operands[1:] {
		if u.Node != cones.One {
			list[i] = t.Of(check.Exp, t.nodes.Term(u.Node)).Monomial()
		}
	}
	return list
}

func (t *translation) semidefinite(c *cones.Cone, z []check.Poly) check.Fact {
	sum := &check.Add{Relation: check.AtLeast, Expand: true}
	var cells []check.Cell
	for at, u := range c.Entries {
		own := z[len(cells)]
		cells = append(cells, check.Cell{Row: at.Row, Column: at.Col, Value: own})
		sum.Claim = append(sum.Claim, times(own.Scale(check.Float(at.Copies())), t.operand(u).written)...)
	}
	sum.Grams = []check.Gram{t.Weigh(c.Constraint, cells)}
	return t.Do(sum)
}
