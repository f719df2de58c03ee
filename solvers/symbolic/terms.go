package symbolic

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Terms returns expressions whose sum is exactly e, none of them a sum of several
// terms: constant factors and divisors are handed down to each. When shared
// subexpressions would make the list far larger than the graph, it is e alone.
func Terms(e *expr.Expr) []*expr.Expr {
	// A scaling is a factor or divisor that applies to a term, after those it links to.
	type scaling struct {
		factor  float64
		divisor *expr.Expr
		outer   *scaling
	}
	type pending struct {
		*expr.Expr
		*scaling
	}
	budget, vars := 0, expr.Vars(e)
	for node := range expr.Walk(e) {
		budget += 8 * (1 + len(node.Args()))
	}
	var terms []*expr.Expr
	for stack := []pending{{e, nil}}; len(stack) > 0; budget-- {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch args := top.Args(); {
		case budget < 0:
			return []*expr.Expr{e}
		case top.Op() == expr.OpSum:
			for k, arg := range slices.Backward(args) {
				next := pending{arg, top.scaling}
				if c := top.Coefs()[k]; c != 1 {
					next.scaling = &scaling{factor: c, outer: top.scaling}
				}
				stack = append(stack, next)
			}
		case top.Op() == expr.OpDiv && args[1].IsConst():
			stack = append(stack, pending{args[0], &scaling{divisor: args[1], outer: top.scaling}})
		default:
			term := top.Expr
			if term.IsConst() && top.scaling != nil && len(vars) > 0 {
				term = expr.Add(term, expr.Scale(0, vars[0])) // scaling a bare constant would round it
			}
			for s := top.scaling; s != nil; s, budget = s.outer, budget-1 {
				if s.divisor != nil {
					term = expr.Div(term, s.divisor)
				} else {
					term = expr.Scale(s.factor, term)
				}
			}
			terms = append(terms, term)
		}
	}
	return terms
}
