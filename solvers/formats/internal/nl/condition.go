package nl

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// A condition is a logical expression as two constraints, of which each point meets exactly one.
type condition struct{ holds, fails solvers.Constraint }

func complement(truth *expr.Expr) *expr.Expr { return expr.Sub(expr.Const(1), truth) }

func not(c operand) operand { return operand{complement(c.Expr), &condition{c.fails, c.holds}} }

// choose returns a where truth is 1, and b where it is 0.
func choose(truth, a, b *expr.Expr) *expr.Expr {
	return expr.Add(expr.Mul(truth, a), expr.Mul(complement(truth), b))
}

// A relation compares two numbers.
type relation func(p *parser, a, b *expr.Expr) operand

func comparison(r relation) operator {
	return operator{arity: 2, build: func(p *parser, args []operand) operand { return r(p, args[0].Expr, args[1].Expr) }}
}

func opposite(r relation) relation {
	return func(p *parser, a, b *expr.Expr) operand { return not(r(p, a, b)) }
}

func atMost(p *parser, a, b *expr.Expr) operand { return not(below(p, b, a)) }

// below is a < b. That is a + 1 ≤ b for whole numbers, and otherwise needs the sign of the difference.
func below(p *parser, a, b *expr.Expr) operand {
	sign := expr.Sign(expr.Sub(b, a))
	c := operand{positivePart(sign), &condition{solvers.Ge(sign, expr.Const(1)), solvers.Le(b, a)}}
	if p.isWhole(a) && p.isWhole(b) {
		c.holds = solvers.Le(expr.Add(a, expr.Const(1)), b)
	}
	return p.simplified(c)
}

func equal(p *parser, a, b *expr.Expr) operand {
	differ := solvers.Or(below(p, a, b).holds, below(p, b, a).holds)
	return p.simplified(operand{complement(expr.Abs(expr.Sign(expr.Sub(a, b)))), &condition{solvers.Eq(a, b), differ}})
}

// simplified states a condition on one binary variable by that variable.
func (p *parser) simplified(c operand) operand {
	on, isSwitch := flat.SwitchOf(c.Expr, p.isBinary)
	if !isSwitch {
		return c
	}
	is := func(one bool) solvers.Constraint { return solvers.Eq(on.Symbol, expr.Const(float64(count(one)))) }
	return operand{on.Expr(), &condition{is(on.One), is(!on.One)}}
}

// asCondition takes a number for the condition that it is not 0.
func (p *parser) asCondition(c operand) operand {
	if c.condition != nil {
		return c
	}
	return not(equal(p, c.Expr, expr.Const(0)))
}

func (p *parser) anyOf(parts ...operand) operand {
	var truths []*expr.Expr
	var holds, fails []solvers.Constraint
	for _, part := range parts {
		part = p.asCondition(part)
		if part.IsConst() && part.Value() == 1 {
			return part
		} else if !part.IsConst() {
			truths, holds, fails = append(truths, part.Expr), append(holds, part.holds), append(fails, part.fails)
		}
	}
	switch len(truths) {
	case 0:
		return below(p, expr.Const(0), expr.Const(0))
	case 1:
		return operand{truths[0], &condition{holds[0], fails[0]}}
	}
	return operand{expr.Max(truths...), &condition{solvers.Or(holds...), solvers.And(fails...)}}
}

func (p *parser) allOf(parts ...operand) operand {
	negations := make([]operand, len(parts))
	for i, part := range parts {
		negations[i] = not(p.asCondition(part))
	}
	return not(p.anyOf(negations...))
}

func disjunction(arity int) operator {
	return operator{
		arity: arity, build: func(p *parser, args []operand) operand { return p.anyOf(args...) },
		reaches: func(p *parser, before []operand) *expr.Expr { return complement(p.anyOf(before...).Expr) },
	}
}

func conjunction(arity int) operator {
	return operator{
		arity: arity, build: func(p *parser, args []operand) operand { return p.allOf(args...) },
		reaches: func(p *parser, before []operand) *expr.Expr { return p.allOf(before...).Expr },
	}
}

// implies gives an indicator constraint where the premise is the value of a binary variable.
func (p *parser) implies(premise, conclusion operand) operand {
	premise, conclusion = p.asCondition(premise), p.asCondition(conclusion)
	c := p.anyOf(not(premise), conclusion)
	if on, isSwitch := flat.SwitchOf(premise.Expr, p.isBinary); isSwitch && !conclusion.IsConst() {
		c.condition = &condition{solvers.Implies(on.Expr(), conclusion.holds), c.fails}
	}
	return c
}

func impliesElse(p *parser, args []operand) operand {
	return p.allOf(p.implies(args[0], args[1]), p.implies(not(p.asCondition(args[0])), args[2]))
}

func equivalent(p *parser, args []operand) operand {
	return impliesElse(p, []operand{args[0], args[1], not(p.asCondition(args[1]))})
}

func ifThenElse(p *parser, args []operand) operand {
	return operand{Expr: choose(p.asCondition(args[0]).Expr, args[1].Expr, args[2].Expr)}
}

// branchTaken is the field reaches of an operator whose operands are a condition and two branches.
func branchTaken(p *parser, before []operand) *expr.Expr {
	truth := p.asCondition(before[0]).Expr
	if len(before) > 1 {
		return complement(truth)
	}
	return truth
}

func countHolding(p *parser, args []operand) operand {
	truths := make([]*expr.Expr, len(args))
	for i, arg := range args {
		truths[i] = p.asCondition(arg).Expr
	}
	return operand{Expr: expr.Sum(truths...)}
}

// numberOf counts the operands that equal the first.
func numberOf(p *parser, args []operand) operand {
	var matches []operand
	for _, arg := range args[1:] {
		matches = append(matches, equal(p, arg.Expr, args[0].Expr))
	}
	return countHolding(p, matches)
}

func allDifferent(p *parser, args []operand) operand {
	const mostOperands = 300 // each pair of them is a constraint
	if len(args) > mostOperands {
		p.failf("alldiff has %d operands, and the limit is %d", len(args), mostOperands)
		return args[0]
	}
	var clashes []operand
	for i, a := range args {
		for _, b := range args[:i] {
			clashes = append(clashes, equal(p, b.Expr, a.Expr))
		}
	}
	return not(p.anyOf(clashes...))
}

// domain returns that of a variable, as far as it is known. Bounds come after the expressions,
// so a file whose expressions ask for them is read a second time.
func (p *parser) domain(symbol *expr.Expr) solvers.Variable {
	if p.places == nil {
		p.places = make(map[*expr.Expr]int, p.vars)
		for j, symbol := range p.symbols[:p.vars] {
			p.places[symbol] = j
		}
	}
	return p.variables[p.places[symbol]]
}

func (p *parser) isBinary(symbol *expr.Expr) bool { return flat.IsBinary(p.domain(symbol)) }

// enclose returns the values of the roots within the domains, and whether all are surely defined there.
func enclose(roots []*expr.Expr, domain func(symbol *expr.Expr) solvers.Variable) (values []interval.Interval, defined bool) {
	symbols := expr.Vars(roots...)
	box := make([]interval.Interval, len(symbols))
	for j, symbol := range symbols {
		v := domain(symbol)
		box[j] = interval.Interval{Lo: v.Lo, Hi: max(v.Lo, v.Hi)}
	}
	intervals := tape.Compile(symbols, roots).Intervals()
	return intervals.Eval(box), intervals.Defined()
}

func (p *parser) isDefined(e *expr.Expr) bool {
	_, defined := enclose([]*expr.Expr{e}, p.domain)
	return defined
}

// isWhole reports whether the form of e shows that its values are whole numbers.
func (p *parser) isWhole(root *expr.Expr) bool {
	isFraction := func(x float64) bool { return x != math.Trunc(x) }
	whole := map[*expr.Expr]bool{}
	for e := range expr.Walk(root) {
		inherited := !slices.ContainsFunc(e.Args(), func(arg *expr.Expr) bool { return !whole[arg] })
		switch e.Op() {
		case expr.OpVar:
			whole[e] = p.domain(e).Kind == solvers.Integer
		case expr.OpFloor, expr.OpCeil, expr.OpSign:
			whole[e] = true
		case expr.OpConst:
			whole[e] = !isFraction(e.Value())
		case expr.OpPow:
			whole[e] = inherited && e.Value() > 0 && !isFraction(e.Value())
		case expr.OpSum, expr.OpMul, expr.OpAbs, expr.OpMin, expr.OpMax:
			whole[e] = inherited && !slices.ContainsFunc(e.Coefs(), isFraction)
		}
	}
	return whole[root]
}
