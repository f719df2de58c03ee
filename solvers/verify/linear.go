package verify

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// linearDual is weak duality: one weighted sum of the goal and the constraints.
func linearDual(v *steps.View, c *cert.LinearDual) {
	if len(c.Multipliers) != len(v.Rows) || slices.Contains(c.Multipliers, nil) {
		v.Fail("the certificate does not have one multiplier for each constraint")
	}
	sum, goal := &check.Add{Expand: true}, v.Goal()
	if !c.Farkas {
		sum.Parts = append(sum.Parts, steps.Use(1, goal))
	}
	weights := make([]check.Number, len(v.Rows))
	for k, y := range c.Multipliers {
		if weights[k] = check.Fraction(y).Mul(orientation(v.Problem, k)); y.Sign() != 0 {
			sum.Parts = append(sum.Parts, check.Part{Weight: weights[k], Factors: []check.Factor{steps.Known(v.Rows[k].Fact)}})
		}
	}
	if c.Correction != nil && len(c.Correction.Constraints) > 0 {
		correct(v, sum, weights, c.Correction)
	}
	v.Contradict(sum)
}

// orientation returns the factor that turns left - right of constraint k into the fact of its row.
func orientation(p *solvers.Problem, k int) check.Number {
	if p.Constraints[k].Relation == solvers.AtLeast {
		return steps.One
	}
	return steps.One.Neg()
}

// correct adds unknown amounts to some multipliers of the sum, which make some reduced costs vanish exactly.
// It first takes the step that the inverse gives, so that the certificate's radii leave room for the checker's norm.
func correct(v *steps.View, sum *check.Add, weights []check.Number, c *cert.LinearCorrection) {
	reduced, err := v.Remainder(sum)
	v.Check(err)
	first, _ := v.Counts()
	place, step := map[check.Monomial]int{}, &check.Solve{Radii: c.Radius, Mix: make([][]check.Share, len(c.Constraints))}
	for b, j := range c.Variables {
		place[v.Vars[j].Monomial()], step.Equations = b, append(step.Equations, steps.Const(0))
	}
	residual := make([]float64, len(c.Variables))
	for _, e := range reduced {
		if b, ok := place[e.Monomial]; ok {
			step.Equations[b][0].Coef, residual[b] = e.Coef, e.Coef.Float()
		}
	}
	for a, k := range c.Constraints {
		change := 0.0
		for b, entry := range c.Inverse[a] {
			if change += entry * residual[b]; entry != 0 {
				step.Mix[a] = append(step.Mix[a], check.Share{Index: b, Weight: entry / c.Radius[a]})
			}
		}
		shift := check.Float(change).Mul(orientation(v.Problem, k))
		row, _ := v.Statement(v.Rows[k].Fact)
		for _, e := range v.Expand(row) {
			if b, ok := place[e.Monomial]; ok {
				step.Equations[b][0].Coef = step.Equations[b][0].Coef.Sub(e.Coef.Mul(shift))
				step.Equations[b] = append(step.Equations[b], (first + check.Term(a)).Poly().Scale(e.Coef.Neg())...)
			}
		}
		weights[k] = weights[k].Add(shift)
	}
	last := v.Do(step)
	for a, k := range c.Constraints {
		row, weight := steps.Known(v.Rows[k].Fact), (first + check.Term(a)).Poly().Plus(check.Constant(weights[k]))
		sum.Parts = slices.DeleteFunc(sum.Parts, func(p check.Part) bool { return len(p.Factors) == 1 && p.Factors[0].Index == row.Index })
		if v.Problem.Constraints[k].Relation == solvers.Equal {
			sum.Parts = append(sum.Parts, steps.Part(1, steps.Any(weight), row))
		} else {
			sum.Parts = append(sum.Parts, steps.Part(1, steps.Positive(weight), row))
		}
	}
	for b, j := range c.Variables {
		variables := v.Vars[j].Poly()
		for other, k := range c.Opposites {
			if k == j {
				variables = variables.Minus(v.Vars[other].Poly())
			}
		}
		sum.Parts = append(sum.Parts, steps.Part(1, steps.Any(variables), steps.Known(last-check.Fact(len(c.Variables)-1-b))))
	}
}
