package split

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// maxBound is the greatest bound on a slope or a curvature that is used. Past
// it G and H would be so large that their difference is lost to rounding.
const maxBound = 1e8

// A part is a convex function, with the rules that gave it. A nil e is 0.
type part struct {
	e     *expr.Expr
	rules Rules
}

// times returns p multiplied by a factor that is not negative.
func (p part) times(factor float64) part {
	switch {
	case factor == 0:
		return part{}
	case p.e == nil || factor == 1:
		return p
	}
	return part{expr.Scale(factor, p.e), p.rules}
}

// bounded is times for a factor that is a bound on the box, which a rule supplied.
func (p part) bounded(factor float64, rule Rules) part {
	switch {
	case p.e == nil || factor == 0:
		return p.times(factor)
	case !(factor <= maxBound):
		return part{rules: LastResort}
	}
	return part{p.times(factor).e, p.rules | rule}
}

func total(parts ...part) part {
	var (
		sum      part
		summands []*expr.Expr
	)
	for _, p := range parts {
		if sum.rules |= p.rules; p.e != nil {
			summands = append(summands, p.e)
		}
	}
	if summands != nil {
		sum.e = expr.Sum(summands...)
	}
	return sum
}

// A term is a function e with its range on the box, such that e + up and
// down - e are convex there.
type term struct {
	e        *expr.Expr
	span     interval.Interval
	up, down part
}

func (u term) affine() bool { return u.up == part{} && u.down == part{} }

func (u term) times(c float64) term {
	up, down := u.up.times(math.Abs(c)), u.down.times(math.Abs(c))
	if c < 0 {
		up, down = down, up
	}
	return term{expr.Scale(c, u.e), u.span.Scale(c), up, down}
}

func (u term) plus(v term) term {
	return term{expr.Add(u.e, v.e), u.span.Add(v.span), total(u.up, v.up), total(u.down, v.down)}
}

// under returns what makes s·u convex for every s among the slopes.
func (u term) under(slopes interval.Interval, rule Rules) part {
	return total(u.up.bounded(max(slopes.Hi, 0), rule), u.down.bounded(max(-slopes.Lo, 0), rule))
}

// convexIn returns the parts of f, a convex function of args with the given
// slopes. Such a function is the greatest of its tangent planes, so whatever
// makes all of those convex serves for f.
func (f term) convexIn(args []term, slopes interval.Interval, rule Rules) (up, down part) {
	parts := make([]part, len(args))
	for k, u := range args {
		parts[k] = u.under(slopes, rule)
	}
	up = total(parts...)
	return up, total(part{e: f.e}, up)
}

func (u term) square() term {
	f := term{e: expr.Pow(u.e, 2), span: u.span.Sqr()}
	f.up, f.down = f.convexIn([]term{u}, u.span.Scale(2), Bounds)
	return f
}

func (u term) reciprocal() term {
	f := term{e: expr.Pow(u.e, -1), span: u.span.Inv()}
	if !u.e.IsConst() {
		f.up, f.down = f.function(&tape.Node{Op: expr.OpPow, Value: -1}, u)
	}
	return f
}

func product(u, v term) (up, down part) {
	var f term
	switch {
	case u.e.IsConst():
		f = v.times(u.e.Value())
	case v.e.IsConst():
		f = u.times(v.e.Value())
	default:
		sum, difference := u.plus(v), u.plus(v.times(-1))
		f = sum.square().times(1.0 / 4).plus(difference.square().times(-1.0 / 4))
		f.up.rules |= Products
		f.down.rules |= Products
	}
	return f.up, f.down
}

// power returns the parts of x^y, which is exp(y·log x) for a positive x.
func power(x, y term) (up, down part) {
	log := term{e: expr.Log(x.e), span: x.span.Log()}
	log.up, log.down = log.function(&tape.Node{Op: expr.OpLog}, x)
	exponent := term{e: expr.Mul(y.e, log.e), span: y.span.Mul(log.span)}
	exponent.up, exponent.down = product(y, log)
	return term{e: expr.Exp(exponent.e), span: exponent.span.Exp()}.function(&tape.Node{Op: expr.OpExp}, exponent)
}

// function returns the parts of f, the smooth function n of u.
func (f term) function(n *tape.Node, u term) (up, down part) {
	slopes, bends := n.SlopeRange(u.span, f.span), curvatureRange(n, u.span, f.span)
	switch {
	case bends.Lo >= 0:
		return f.convexIn([]term{u}, slopes, Bounds)
	case bends.Hi <= 0:
		down, up = f.times(-1).convexIn([]term{u}, slopes.Neg(), Bounds)
		return up, down
	case n.Op == expr.OpPow && n.Value > 0 && u.affine():
		half := func(side *expr.Expr) part {
			return part{expr.Pow(expr.Max(side, expr.Const(0)), n.Value), OddPowers}
		}
		return half(expr.Neg(u.e)), half(u.e)
	}
	return u.convexify(slopes, -bends.Lo), u.convexify(slopes.Neg(), bends.Hi)
}

// convexify returns what makes φ(u) convex, where φ has the given slopes and
// bends down by at most bend. It takes φ as the convex φ + bend·u²/2, less bend·u²/2,
// as αBB does.
func (u term) convexify(slopes interval.Interval, bend float64) part {
	if !(bend <= maxBound) {
		return part{rules: LastResort}
	}
	return total(u.under(slopes.Add(u.span.Scale(bend)), Bounds), u.square().down.bounded(bend/2, Bounds))
}

// curvatureRange returns the range of the second derivative of n over u, where it
// takes the values f. If that has one sign, only the sign counts.
func curvatureRange(n *tape.Node, u, f interval.Interval) interval.Interval {
	const tanhBend = 0.77 // just above 4/(3√3)
	switch n.Op {
	case expr.OpSqrt, expr.OpLog:
		return interval.Point(-1)
	case expr.OpTanh:
		return interval.New(-tanhBend, tanhBend)
	}
	if g, ok := n.Function(); !ok || g.Stepwise() {
		return interval.Entire()
	} else if n.Op != expr.OpPow {
		return g.BendRange(u, f)
	}
	p := n.Value
	switch {
	case !scalar.IsInteger(p):
		return interval.Point(p * (p - 1))
	case p < 0 && u.Lo < 0 && u.Hi > 0: // nothing is convex across a pole
		return interval.Entire()
	}
	return u.Pow(p - 2).Scale(p * (p - 1))
}
