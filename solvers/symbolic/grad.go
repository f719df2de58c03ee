package symbolic

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Grad returns the derivative of f by each of vars. It takes one backward pass
// over the graph, however many variables there are. At a kink of abs, min, max,
// norm or piecewise the derivative is undefined. That of floor, ceil and sign is 0.
func Grad(f *expr.Expr, vars []*expr.Expr) []*expr.Expr {
	// parts holds, for each node that depends on vars, the terms of df/dnode.
	parts := make(map[*expr.Expr][]*expr.Expr, len(vars))
	depends := func(e *expr.Expr) bool { _, ok := parts[e]; return ok }
	for _, v := range vars {
		parts[v] = nil
	}
	var order []*expr.Expr
	for e := range expr.Walk(f) {
		if slices.ContainsFunc(e.Args(), depends) {
			parts[e] = nil
			order = append(order, e)
		}
	}
	total := func(e *expr.Expr) *expr.Expr {
		slices.Reverse(parts[e]) // back to the order in which they were written
		parts[e] = []*expr.Expr{expr.Sum(parts[e]...)}
		return parts[e][0]
	}
	parts[f] = []*expr.Expr{expr.Const(1)}
	for _, e := range slices.Backward(order) {
		adjoint := total(e)
		for k, arg := range slices.Backward(e.Args()) {
			if depends(arg) && !isZero(adjoint) && (e.Op() != expr.OpSum || e.Coefs()[k] != 0) {
				parts[arg] = append(parts[arg], times(adjoint, partial(e, k)))
			}
		}
	}
	gradient := make([]*expr.Expr, len(vars))
	for i, v := range vars {
		gradient[i] = total(v)
	}
	return gradient
}

func isZero(e *expr.Expr) bool { return e.IsConst() && e.Value() == 0 }

// times returns a·b with their constant factors gathered in front.
func times(a, b *expr.Expr) *expr.Expr {
	factor := 1.0
	strip := func(e *expr.Expr) *expr.Expr {
		if e.Op() == expr.OpSum && len(e.Args()) == 1 {
			factor *= e.Coefs()[0]
			return e.Args()[0]
		}
		return e
	}
	product := expr.Mul(strip(b), strip(a))
	return expr.Scale(factor, product)
}

// partial returns the derivative of e by its operand k.
func partial(e *expr.Expr, k int) *expr.Expr {
	args, one := e.Args(), expr.Const(1)
	u := args[k]
	switch e.Op() {
	case expr.OpSum:
		return expr.Const(e.Coefs()[k])
	case expr.OpMul:
		return args[1-k]
	case expr.OpDiv:
		if k == 0 {
			return expr.Div(one, args[1])
		}
		return expr.Neg(expr.Div(args[0], expr.Pow(u, 2)))
	case expr.OpPow:
		return expr.Scale(e.Value(), expr.Pow(u, e.Value()-1))
	case expr.OpAbs:
		return expr.Div(u, e)
	case expr.OpSqrt:
		return expr.Div(one, expr.Scale(2, e))
	case expr.OpExp:
		return e
	case expr.OpLog:
		return expr.Div(one, u)
	case expr.OpSin:
		return expr.Cos(u)
	case expr.OpCos:
		return expr.Neg(expr.Sin(u))
	case expr.OpTan:
		return expr.Add(one, expr.Pow(e, 2))
	case expr.OpTanh:
		return expr.Sub(one, expr.Pow(e, 2))
	case expr.OpExpBase:
		return expr.Mul(expr.Log(expr.Const(e.Value())), e)
	case expr.OpPower:
		if k == 0 {
			return expr.Mul(args[1], expr.Power(u, expr.Sub(args[1], one)))
		}
		return expr.Mul(e, expr.Log(args[0]))
	case expr.OpAsin:
		return expr.Div(one, expr.Sqrt(expr.Sub(one, expr.Pow(u, 2))))
	case expr.OpAcos:
		return expr.Neg(partial(expr.Asin(u), 0))
	case expr.OpAtan:
		return expr.Div(one, expr.Add(one, expr.Pow(u, 2)))
	case expr.OpAtan2:
		return expr.Scale(float64(1-2*k), expr.Div(args[1-k], expr.Add(expr.Pow(args[1], 2), expr.Pow(args[0], 2))))
	case expr.OpAsinh:
		return expr.Div(one, expr.Sqrt(expr.Add(one, expr.Pow(u, 2))))
	case expr.OpErf:
		return expr.Scale(2/math.SqrtPi, expr.Exp(expr.Neg(expr.Pow(u, 2))))
	case expr.OpFloor, expr.OpCeil, expr.OpSign:
		return expr.Const(0)
	case expr.OpPiecewise:
		return slopes(u, e.Coefs())
	case expr.OpMin:
		return step(expr.Sub(expr.Min(without(args, k)...), u))
	case expr.OpMax:
		return step(expr.Sub(u, expr.Max(without(args, k)...)))
	case expr.OpNorm:
		return signedPower(expr.Div(u, e), e.Value()-1)
	}
	return expr.Elementary(without(args, k), int(e.Value())-1)
}

func without(args []*expr.Expr, k int) []*expr.Expr { return slices.Concat(args[:k], args[k+1:]) }

// step is 1 where u is positive and 0 where it is negative.
func step(u *expr.Expr) *expr.Expr { return expr.Div(expr.Max(u, expr.Const(0)), u) }

// slopes is the derivative at u of the piecewise linear function with these points: its first slope, and a step at each kink.
func slopes(u *expr.Expr, points []float64) *expr.Expr {
	xs, ys := points[:len(points)/2], points[len(points)/2:]
	slope := func(i int) float64 { return (ys[i+1] - ys[i]) / (xs[i+1] - xs[i]) }
	coefs, terms := []float64{slope(0)}, []*expr.Expr{expr.Const(1)}
	for i := 1; i < len(xs)-1; i++ {
		coefs, terms = append(coefs, slope(i)-slope(i-1)), append(terms, step(expr.Sub(u, expr.Const(xs[i]))))
	}
	return expr.Linear(coefs, terms)
}

// signedPower is |u|^p with the sign of u.
func signedPower(u *expr.Expr, p float64) *expr.Expr {
	if p == 1 {
		return u
	}
	zero := expr.Const(0)
	return expr.Sub(expr.Pow(expr.Max(u, zero), p), expr.Pow(expr.Max(expr.Neg(u), zero), p))
}
