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
	Multiplier float64

	problem        *solvers.Problem
	rates          map[*expr.Expr]float64 // as ratesBy gives them
	rate, constant float64                // of the cost
}

// Value returns that of the variable at a point with the given cost.
func (o *ObjectiveVariable) Value(cost float64) float64 { return (cost - o.constant) / o.rate }

// FindObjectiveVariable returns that of p, or nil.
func FindObjectiveVariable(p *solvers.Problem) *ObjectiveVariable {
	cost := p.Cost()
	symbols := expr.Vars(cost)
	if len(symbols) != 1 {
		return nil
	}
	o := &ObjectiveVariable{Equation: -1, Variable: slices.IndexFunc(p.Vars, func(v solvers.Variable) bool {
		return v.Symbol == symbols[0] && v.Kind == solvers.Real && !finite(v.Lo) && !finite(v.Hi)
	})}
	if o.Variable < 0 {
		return nil
	}
	rates, slope := ratesBy(symbols[0], append(p.Exprs(), cost)), 0.0
	for k, c := range p.Constraints {
		if !slices.ContainsFunc(c.AppendExprs(nil), func(e *expr.Expr) bool { _, mentions := rates[e]; return mentions }) {
			continue
		}
		if c.Relation != solvers.Equal || o.Equation >= 0 {
			return nil
		}
		o.Equation, slope = k, rates[c.Left]-rates[c.Right]
	}
	o.rate, o.constant = rates[cost], expr.Eval(func(*expr.Expr) float64 { return 0 }, cost)[0]
	if o.Multiplier = -o.rate / slope; o.Multiplier == 0 || !finite(o.Multiplier) {
		return nil
	}
	o.problem, o.rates = p, rates
	return o
}

// Fixed returns the problem with the variable's definition for its cost. The variable is fixed at 0 and
// the equation says 0 == 0, so that all others keep their places.
func (o *ObjectiveVariable) Fixed() *solvers.Problem {
	p, q := o.problem, *o.problem
	q.Vars, q.Constraints = slices.Clone(p.Vars), slices.Clone(p.Constraints)
	q.Goal, q.Objective = solvers.Minimize, expr.Sum(p.Cost(), expr.Scale(o.Multiplier, p.Constraints[o.Equation].Body()))
	q.Vars[o.Variable].Lo, q.Vars[o.Variable].Hi, q.Constraints[o.Equation] = 0, 0, solvers.Eq(expr.Const(0), expr.Const(0))
	return &q
}

// Eliminated returns the problem without the variable and its equation, whose cost is exactly cost + Multiplier·Body.
// It returns nil if that would round a number.
func (o *ObjectiveVariable) Eliminated() *solvers.Problem {
	p, q := o.problem, *o.problem
	symbol, equation, weight := p.Vars[o.Variable].Symbol, p.Constraints[o.Equation], o.Multiplier
	if p.Goal == solvers.Maximize {
		weight = -weight
	}
	// Multiplying by a power of two rounds nothing, so the sums that hold the variable can be written out as one.
	var coefs []float64
	var terms []*expr.Expr
	left, exact := 0.0, true // what is left of the variable
	var add func(coef float64, e *expr.Expr)
	add = func(coef float64, e *expr.Expr) {
		if _, mentions := o.rates[e]; !mentions {
			coefs, terms = append(coefs, coef), append(terms, e)
			return
		}
		fraction, _ := math.Frexp(math.Abs(coef))
		if exact = exact && fraction == 0.5 && (e == symbol || e.Op() == expr.OpSum); e == symbol {
			left += coef
		}
		for k := 0; exact && k < len(e.Args()); k++ {
			add(coef*e.Coefs()[k], e.Args()[k])
		}
	}
	add(1, p.Objective)
	add(weight, equation.Left)
	add(-weight, equation.Right)
	q.Objective, q.Start = expr.Linear(coefs, terms), nil
	q.Vars = slices.Delete(slices.Clone(p.Vars), o.Variable, o.Variable+1)
	q.Constraints = slices.Delete(slices.Clone(p.Constraints), o.Equation, o.Equation+1)
	if !exact || left != 0 || q.Objective.IsConst() {
		return nil
	}
	return &q
}

// Postsolve returns a result for the eliminated problem with the variable's value and the equation's dual put back.
func (o *ObjectiveVariable) Postsolve(reduced *solvers.Result) *solvers.Result {
	r, sense := *reduced, 1.0
	if r.Goal == solvers.Maximize {
		sense = -1
	}
	if r.Points, r.MatrixDuals = nil, nil; r.X == nil || !finite(r.Value) {
		r.X, r.Duals = nil, nil
		return &r
	}
	r.X = slices.Insert(slices.Clone(r.X), o.Variable, o.Value(sense*r.Value))
	if r.Duals != nil || len(o.problem.Constraints) == 1 {
		r.Duals = slices.Insert(slices.Clone(r.Duals), o.Equation, -sense*o.Multiplier)
	}
	return &r
}

// ratesBy returns the coefficient of a symbol in each subexpression that mentions it. It is NaN if that is not a constant.
func ratesBy(symbol *expr.Expr, roots []*expr.Expr) map[*expr.Expr]float64 {
	rates := map[*expr.Expr]float64{symbol: 1}
	for e := range expr.Walk(roots...) {
		for k, arg := range e.Args() {
			switch rate, mentions := rates[arg]; {
			case !mentions:
			case e.Op() == expr.OpSum:
				rates[e] += e.Coefs()[k] * rate
			default:
				rates[e] = math.NaN()
			}
		}
	}
	return rates
}
