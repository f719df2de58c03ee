package steps

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/order"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// shares are the parts of the Hessian's diagonal that are tried in turn as moduli.
var shares = [...]float64{0.5, 1e-2, 1e-5, 1e-8, 1e-11, 1e-14}

// Lagrangian closes the case of a convex problem. The goal is a fact of degree 1, and the ranges keep the penalties from being positive.
// The penalties less the goal's polynomial must be convex in the variables, and nowhere negative, with a minimum near the point.
// A variable whose value there is NaN is taken for the function of the others that its term is.
func (v *View) Lagrangian(goal check.Fact, penalties check.Poly, point []float64) {
	statement, relation := v.Statement(goal)
	var varying check.Poly
	var offset check.Number
	for _, e := range statement {
		if e.Monomial == "" {
			offset = offset.Add(e.Coef)
		} else {
			varying = append(varying, e)
		}
	}
	k := v.Define(&check.Linear{Form: penalties.Minus(varying)})
	below := v.Follows(check.Constant(offset).Minus(k.Poly()), relation, Use(1, goal), Part(1, Defining(k)))
	step, seen := &check.Convex{Term: k}, map[check.Term]bool{}
	for j, x := range point {
		if !seen[v.Vars[j]] && !math.IsNaN(x) {
			step.Centre, seen[v.Vars[j]] = append(step.Centre, check.Coordinate{Term: v.Vars[j], Value: x}), true
		}
	}
	v.Tighten(step)
	err := v.Try(&check.Add{Relation: check.Above, Parts: []check.Part{Use(1, below)}})
	v.Bend(*step)
	v.Check(err)
}

// Bend applies a step again with the curvature that can be shown, which bounds a term also where its variables have no bounds.
func (b *Builder) Bend(step check.Convex) {
	places := map[check.Term]int{}
	for i, x := range step.Centre {
		places[x.Term] = i
	}
	diagonal, rows := make([]float64, len(places)), make([][]int32, len(places))
	gradient, err := b.Derivatives(step.Term, step.Centre, func(j, k check.Term, value check.Interval) {
		if i, j := places[j], places[k]; i == j {
			diagonal[i] += value.Lo
		} else if row := rows[i]; i > j {
			if len(row) >= 2*len(places) { // a sum of many squares repeats its entries
				slices.Sort(row)
				row = slices.Compact(row)
			}
			rows[i] = append(row, int32(j))
		}
	})
	if err != nil {
		return
	}
	centre := step.Centre
	step.Centre = nil
	for _, i := range Elimination(rows) {
		step.Centre = append(step.Centre, centre[i])
	}
	for _, share := range shares {
		step.Bends = nil
		dip := 0.0
		for _, g := range gradient {
			if modulus := share * diagonal[places[g.Term]]; modulus > 0 {
				step.Bends, dip = append(step.Bends, check.Bend{Term: g.Term, Modulus: modulus, Radius: g.Mag()}),
					dip+g.Mag()*g.Mag()/modulus
			}
		}
		for i, bend := range step.Bends {
			step.Bends[i].Radius = max(4*bend.Radius/bend.Modulus, 2*math.Sqrt(dip/bend.Modulus), 0x1p-400)
		}
		if own := step; len(step.Bends) == 0 || b.Attempt(func() { b.Tighten(&own) }) == nil {
			return
		}
	}
}

// Elimination returns an order of the rows of a symmetric matrix that keeps its Cholesky factor sparse.
// It takes for each row the columns of its entries before the diagonal, which may repeat.
func Elimination(rows [][]int32) []int32 {
	var pattern sparse.Pattern
	for _, row := range rows {
		slices.Sort(row)
		pattern.AppendLower(slices.Compact(row))
	}
	if len(rows) == 0 {
		return nil
	}
	return order.Analyze(pattern, nil).Order
}

// Flatten returns the coefficient of each term in p, once the linear terms in it are replaced by their forms.
func (b *Builder) Flatten(p check.Poly) map[check.Term]check.Number {
	weights := map[check.Term]check.Number{}
	spread := func(p check.Poly) {
		for _, e := range p {
			if k, ok := e.Monomial.Single(); ok {
				weights[k] = weights[k].Add(e.Coef)
			}
		}
	}
	spread(p)
	for k, definition := range slices.Backward(b.definitions) {
		if linear, ok := definition.(*check.Linear); ok && !linear.Held && !weights[check.Term(k)].IsZero() {
			spread(linear.Form.Scale(weights[check.Term(k)]))
			delete(weights, check.Term(k))
		}
	}
	return weights
}
