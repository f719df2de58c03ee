package presolve

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// An ObjectiveVariable is a free variable that is all of the cost, but for a factor and a constant, and that occurs
// elsewhere only as a term of one equation. GAMS writes every model so.
type ObjectiveVariable struct {
	Variable, Equation int // places in the problem
	// Multiplier is that of the equation at every point: cost + Multiplier·Body is free of the variable.
	Multiplier     float64
	rate, constant float64
}

// Value returns that of the variable at a point with the given cost.
func (o *ObjectiveVariable) Value(cost float64) float64 { return (cost - o.constant) / o.rate }

// SubstituteObjective returns p with the definition of its objective variable for its cost, or else p and nil.
// The variable is fixed at 0 and the equation says 0 == 0, so that all others keep their places.
func SubstituteObjective(p *solvers.Problem) (*solvers.Problem, *ObjectiveVariable) {
	cost := p.Cost()
	symbols := expr.Vars(cost)
	if len(symbols) != 1 {
		return p, nil
	}
	o := &ObjectiveVariable{Equation: -1, Variable: slices.IndexFunc(p.Vars, func(v solvers.Variable) bool {
		return v.Symbol == symbols[0] && v.Kind == solvers.Real && !finite(v.Lo) && !finite(v.Hi)
	})}
	if o.Variable < 0 {
		return p, nil
	}
	rates, slope := ratesBy(symbols[0], append(p.Exprs(), cost)), 0.0
	for k, c := range p.Constraints {
		if !slices.ContainsFunc(c.AppendExprs(nil), func(e *expr.Expr) bool { return rates[e] != 0 }) {
			continue
		}
		if c.Relation != solvers.Equal || o.Equation >= 0 {
			return p, nil
		}
		o.Equation, slope = k, rates[c.Left]-rates[c.Right]
	}
	o.rate, o.constant = rates[cost], expr.Eval(func(*expr.Expr) float64 { return 0 }, cost)[0]
	if o.Multiplier = -o.rate / slope; o.Multiplier == 0 || !finite(o.Multiplier) {
		return p, nil
	}
	q := *p
	q.Vars, q.Constraints = slices.Clone(p.Vars), slices.Clone(p.Constraints)
	q.Goal, q.Objective = solvers.Minimize, expr.Sum(cost, expr.Scale(o.Multiplier, p.Constraints[o.Equation].Body()))
	q.Vars[o.Variable].Lo, q.Vars[o.Variable].Hi, q.Constraints[o.Equation] = 0, 0, solvers.Eq(expr.Const(0), expr.Const(0))
	return &q, o
}

// ratesBy returns the coefficient of a symbol in each subexpression that mentions it. It is NaN if that is not a constant.
func ratesBy(symbol *expr.Expr, roots []*expr.Expr) map[*expr.Expr]float64 {
	rates := map[*expr.Expr]float64{symbol: 1}
	for e := range expr.Walk(roots...) {
		for k, arg := range e.Args() {
			switch rate := rates[arg]; {
			case rate == 0:
			case e.Op() == expr.OpSum:
				rates[e] += e.Coefs()[k] * rate
			default:
				rates[e] = math.NaN()
			}
		}
	}
	return rates
}
