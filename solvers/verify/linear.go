package verify

import (
	"math"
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
func correct(v *steps.View, sum *check.Add, weights []check.Number, c *cert.LinearCorrection) {
	reduced, err := v.Remainder(sum)
	v.Check(err)
	first, _ := v.Counts()
	place, step := map[check.Monomial]int{}, &check.Solve{Equations: make([]check.Poly, len(c.Variables))}
	for b, j := range c.Variables {
		place[v.Vars[j].Monomial()] = b
	}
	collect := func(p check.Poly, factor check.Number, unknown check.Monomial) {
		for _, e := range p {
			if b, ok := place[e.Monomial]; ok {
				step.Equations[b] = append(step.Equations[b], check.Entry[check.Number]{Coef: e.Coef.Mul(factor), Monomial: unknown})
			}
		}
	}
	collect(reduced, steps.One, "")
	// The certificate's test is in the maximum norm, and the checker's in the Euclidean one.
	inflation := 2 * math.Sqrt(float64(len(c.Constraints)))
	for a, k := range c.Constraints {
		row, _ := v.Statement(v.Rows[k].Fact)
		collect(v.Expand(row), steps.One.Neg(), (first + check.Term(a)).Monomial())
		step.Radii, step.Mix = append(step.Radii, inflation*c.Radius[a]), append(step.Mix, nil)
		for b, entry := range c.Inverse[a] {
			if entry != 0 {
				step.Mix[a] = append(step.Mix[a], check.Share{Index: b, Weight: entry / step.Radii[a]})
			}
		}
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
