package verify

import (
	"math"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/confine"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// This file has the certificates that hand on those of other problems. Each gives a view of the same point in that problem.

// readsAsWritten reports whether a certificate takes the numbers of its problem for the decimals that were written.
func readsAsWritten(c solvers.Certificate) bool {
	switch c := c.(type) {
	case *cert.Borrowed:
		return readsAsWritten(c.Result.Proof.Certificate)
	case *cert.Rescaled:
		return readsAsWritten(c.Result.Proof.Certificate)
	case cert.Parts:
		return slices.ContainsFunc(c, func(part cert.Subproblem) bool { return readsAsWritten(part.Result.Proof.Certificate) })
	case *cert.Minorant:
		return true
	case *cert.LinearDual:
		return c.Written
	case *cert.LinearRay:
		return c.Written
	}
	return false
}

func (e *elaboration) borrowed(v *steps.View, c *cert.Borrowed) {
	if c.Reduced {
		v = onFace(v)
	}
	if c.Substituted {
		v = substituted(v)
	}
	if c.Lifted {
		v = lifted(v, epigraph.Lift(v.Problem), nil)
	}
	if c.Radius != 0 {
		v = confined(v, c.Radius)
	}
	v.Reaches(claimedCost(c.Result))
	e.refute(v, c.Result)
}

// substituted returns the view without the objective variable, whose goal is the sum of the given one and the variable's equation.
func substituted(v *steps.View) *steps.View {
	var p *solvers.Problem
	o := presolve.FindObjectiveVariable(v.Problem)
	if o != nil {
		p = o.Eliminated()
	}
	if p == nil {
		v.Fail("the problem has no objective variable to eliminate")
	}
	w := v.Derive(p)
	w.Vars, w.Origins = slices.Delete(w.Vars, o.Variable, o.Variable+1), slices.Delete(w.Origins, o.Variable, o.Variable+1)
	w.Rows = slices.Delete(w.Rows, o.Equation, o.Equation+1)
	if !math.IsInf(v.Bound, 1) {
		cost := w.Form(p.Cost())
		w.Goal = sync.OnceValue(func() check.Fact {
			equation := steps.Use(o.Multiplier, v.Rows[o.Equation].Fact)
			return v.Expands(steps.Const(v.Bound).Minus(cost), check.Above, steps.Use(1, v.Goal()), equation)
		})
	}
	return w
}

// onFace derives the equations of cert.OnFace: an entry beside a zero on the diagonal vanishes, by its minor.
func onFace(v *steps.View) *steps.View {
	w := v.Derive(cert.OnFace(v.Problem))
	isZero := func(e *expr.Expr) bool { return e.IsConst() && e.Value() == 0 }
	for k, c := range v.Problem.Constraints {
		dropped := map[int]bool{}
		for i, row := range c.Matrix {
			for j := 0; j < len(row) && isZero(row[i]); j++ {
				if entry := c.Matrix[max(i, j)][min(i, j)]; !isZero(entry) && !dropped[j] {
					u := v.Linear(v.Form(entry))
					square := v.Of(check.Pow, u, check.Float(2))
					v.Expands(steps.Neg(square.Poly()), check.AtLeast, minor(v, k, max(i, j), min(i, j)))
					v.Tighten(&check.Narrow{Term: square})
					w.Rows = append(w.Rows, steps.Row{Fact: v.Follows(steps.Neg(u.Poly()), check.Equal)})
				}
			}
			dropped[i] = isZero(row[i])
		}
		w.Rows[k].Dropped = dropped
	}
	return w
}

// minor returns as a part the principal minor of two rows i > j, or of one, in the matrix of constraint k.
func minor(v *steps.View, k, i, j int) check.Part {
	row := v.Rows[k]
	fact := v.Do(&check.Minor{Constraint: row.Matrix, Row: i, Column: j})
	part := check.Part{Weight: row.Scale, Factors: []check.Factor{steps.Known(fact)}}
	if i != j {
		part.Weight = row.Scale.Mul(row.Scale)
	}
	return part
}

// lifted returns the view of l, in which each added variable is the kink that it stands for. In place of
// the constraint u′u/t <= t of a norm, which leaves out t = 0, it has the tangent plane of that at the point; or
// nothing, if t is NaN there.
func lifted(v *steps.View, l epigraph.Lifted, point []float64) *steps.View {
	p := *l.Problem
	p.Constraints = slices.Clone(p.Constraints)
	w, written := v.Derive(&p), v.Problem.Exprs()
	program := v.Program(append(written, l.Stands...)...)
	for s, kink := range l.Stands {
		k, symbol := program.Output(len(written)+s), p.Vars[len(w.Vars)].Symbol
		w.Vars, w.Origins = append(w.Vars, k), append(w.Origins, steps.Origin{Variable: k, Unit: 1})
		definition, ok := v.Definition(k).(*check.Apply)
		switch {
		case !ok:
			v.Fail("a kink has no term")
		case kink.Op() == expr.OpAbs:
			w.Rows = append(w.Rows, steps.Row{Fact: v.Above(k, 1)}, steps.Row{Fact: v.Above(k, -1)})
		case kink.Op() != expr.OpNorm:
			for _, operand := range definition.Operands {
				w.Rows = append(w.Rows, steps.Row{Fact: v.Do(&check.Law{Term: k, Using: []check.Term{operand}})})
			}
		case point == nil:
			v.Fail("the problem is not linear without its kinks")
		case math.IsNaN(point[len(w.Vars)-1]):
			p.Constraints[len(w.Rows)] = solvers.Le(expr.Const(0), expr.Const(0))
			w.Rows = append(w.Rows, steps.Row{Fact: v.Follows(nil, check.AtLeast)})
		default:
			weights, scale := tangentOfNorm(v.Problem, kink, point, point[len(w.Vars)-1])
			support := v.Do(&check.Support{Term: k, Weights: steps.Floats(weights...)})
			statement, _ := v.Statement(support)
			p.Constraints[len(w.Rows)] = solvers.Le(expr.Scale(scale, expr.Sub(expr.Linear(weights, kink.Args()), symbol)), expr.Const(0))
			w.Rows = append(w.Rows, steps.Row{Fact: v.Follows(statement.Scale(check.Float(scale)), check.AtLeast,
				steps.Use(scale, support))})
		}
	}
	return w
}

// tangentOfNorm writes the tangent plane of u′u/t - t as scale·(weights·u - t), with weights inside the unit ball.
func tangentOfNorm(p *solvers.Problem, norm *expr.Expr, point []float64, t float64) (weights []float64, scale float64) {
	const inside = 1 - 0x1p-51
	at := map[*expr.Expr]float64{}
	for j, v := range p.Vars {
		at[v.Symbol] = point[j]
	}
	weights, scale = expr.Eval(func(v *expr.Expr) float64 { return at[v] }, norm.Args()...), 1
	for i := range weights {
		weights[i] /= t
		scale += weights[i] * weights[i]
	}
	for i := range weights {
		weights[i] *= 2 / scale
	}
	for length := interval.Norm(interval.Points(weights), 2).Hi; length > 1; length = interval.Norm(interval.Points(weights), 2).Hi {
		for i := range weights {
			weights[i] *= inside / length
		}
	}
	return weights, scale
}

// confined keeps one period of each angle, and shows that the other variables lie within the radius.
func confined(v *steps.View, radius float64) *steps.View {
	confinement := confine.New(v.Problem)
	if confinement == nil {
		v.Fail("the problem cannot be confined to a box")
	}
	far := &check.Far{Radius: radius, Leaves: v.Vars, Facts: []check.Fact{v.Goal()}}
	for j, own := range confinement.Inside(math.Inf(1)).Vars {
		if turns := confinement.Turns(j); turns != nil {
			origin := v.Origins[j]
			v.Do(&check.Period{
				Variable: origin.Variable, Turns: check.Fraction(turns).Mul(check.Float(origin.Unit)), Lo: own.Lo * origin.Unit,
				Hi: own.Hi * origin.Unit,
			})
			v.Align(j)
		}
		for _, end := range [...]float64{own.Lo, own.Hi} {
			if math.IsInf(end, 0) {
				far.Sides = append(far.Sides, check.Coordinate{Term: v.Vars[j], Value: math.Copysign(1, end)})
			}
		}
	}
	if len(far.Sides) > 0 && !math.IsInf(radius, 1) {
		program, goal := v.Bodies()
		far.Facts[0] = goal
		for k, row := range v.Rows {
			far.Facts = append(far.Facts, v.Transfer(row.Fact, 0, program.Output(k+1)))
		}
		v.Do(far)
	}
	return v.Derive(confinement.Inside(radius))
}

func (e *elaboration) rescaled(v *steps.View, c *cert.Rescaled) {
	u := units.Rescale(model.New(v.Problem), c.Sizes)
	if u == nil {
		e.Fail("the problem cannot be restated in the units of the proof")
	}
	w, original := v.Derive(u.Problem), v.Program(v.Problem.Exprs()...)
	for j, exponent := range u.Vars {
		if unit := math.Ldexp(1, exponent); unit != 1 {
			w.Vars[j], w.Origins[j].Unit = v.Change(v.Vars[j], 0, unit), unit*v.Origins[j].Unit
		}
	}
	scaled := w.Program(append([]*expr.Expr{u.Problem.Cost()}, u.Problem.Exprs()[1:]...)...)
	v.Identify(original.Operations(), scaled.Operations())
	for k, next := 0, 1; k < len(w.Rows); k++ {
		constraint, unit := u.Problem.Constraints[k], math.Ldexp(1, -u.Constraints[k])
		w.Rows[k].Scale = v.Rows[k].Scale.Mul(check.Float(unit))
		if constraint.IsScalar() {
			slack := scaled.Form(scaled.Outputs[next+1]).Minus(scaled.Form(scaled.Outputs[next]))
			if constraint.Relation == solvers.AtLeast {
				slack = steps.Neg(slack)
			}
			_, relation := v.Statement(v.Rows[k].Fact)
			w.Rows[k].Fact = v.Expands(slack, relation, steps.Use(unit, v.Rows[k].Fact))
		}
		next += len(constraint.AppendExprs(nil))
	}
	if w.Bound = math.Ldexp(v.Bound, -u.Cost); !math.IsInf(v.Bound, 1) {
		cost := scaled.Form(scaled.Outputs[0])
		w.Goal = sync.OnceValue(func() check.Fact {
			return v.Expands(steps.Const(w.Bound).Minus(cost), check.Above, steps.Use(math.Ldexp(1, -u.Cost), v.Goal()))
		})
	}
	e.refute(w, c.Result)
}

// parts bounds each part in a case of its own. Those come before the goal, so that each may take the point to be its own minimiser.
func (e *elaboration) parts(v *steps.View, parts cert.Parts) {
	terms, surplus := symbolic.Terms(v.Problem.Cost()), -v.Bound
	for _, part := range parts {
		surplus += part.Result.Bound
	}
	var bounds []check.Part
	for _, part := range parts {
		w := v.Derive(&solvers.Problem{Goal: solvers.Minimize})
		w.Vars, w.Rows, w.Origins = nil, nil, nil
		var own []*expr.Expr
		for _, i := range part.Terms {
			own = append(own, terms[i])
		}
		w.Problem.Objective = expr.Sum(own...)
		for _, j := range part.Vars {
			w.Problem.Vars, w.Vars, w.Origins = append(w.Problem.Vars, v.Problem.Vars[j]), append(w.Vars, v.Vars[j]),
				append(w.Origins, v.Origins[j])
		}
		for _, k := range part.Constraints {
			w.Problem.Constraints, w.Rows = append(w.Problem.Constraints, v.Problem.Constraints[k]), append(w.Rows, v.Rows[k])
		}
		e.Check(w.Problem.Validate())
		// Half of what the bounds of the parts add up to beyond the claim is left to their last digits.
		claim := steps.Const(1)
		if w.Bound = claimedCost(part.Result); !math.IsInf(w.Bound, 0) {
			w.Bound -= max(surplus, 0) / float64(2*len(parts))
			program := w.Program(append([]*expr.Expr{w.Problem.Objective}, w.Problem.Exprs()...)...)
			claim = steps.Const(w.Bound).Minus(program.Form(program.Outputs[0]))
		}
		bounds = append(bounds, steps.Use(1, e.Case(claim, check.Above, func(supposed check.Fact) {
			w.Goal = func() check.Fact { return supposed }
			w.Assumption = w.Goal
			e.refute(w, part.Result)
		})))
	}
	e.Contradict(&check.Add{Parts: append(bounds, steps.Use(1, v.Goal())), Expand: true})
}

// ranges propagates the constraints, and the minors of small matrices.
func ranges(v *steps.View) {
	const (
		mostRows   = 8 // as in cert.Implied
		mostSplits = 500
	)
	program, goal := v.Bodies()
	terms := program.Terms()
	for k, c := range v.Problem.Constraints {
		if len(c.Matrix) == 0 || len(c.Matrix) > mostRows {
			continue
		}
		entries := v.Program(slices.Concat(c.Matrix...)...)
		terms = append(terms, entries.Terms()...)
		at := func(i, j int) check.Term { return entries.Output(i*len(c.Matrix) + j) }
		for i := range c.Matrix {
			v.Expands(at(i, i).Poly(), check.AtLeast, minor(v, k, i, i))
			for j := range i {
				product, square := v.Op(check.Mul, []check.Term{at(i, i), at(j, j)}), v.Of(check.Pow, at(i, j), check.Float(2))
				determinant := v.Linear(product.Poly().Minus(square.Poly()))
				v.Expands(determinant.Poly(), check.AtLeast, minor(v, k, i, j))
				terms = append(terms, product, square, determinant)
			}
		}
	}
	v.Propagate(terms)
	err := v.Attempt(func() { v.Contradict(&check.Add{Parts: []check.Part{steps.Use(1, goal)}}) })
	if len(terms) == 0 || len(v.Vars) == 0 {
		v.Fail("%v", err)
	}
	// The checker inverts fewer functions than the methods do, and makes up for that by a few splits.
	budget := mostSplits
	v.Bisect(terms, v.Vars, &budget)
}
