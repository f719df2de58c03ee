package phc

import "github.com/nadir-kernel/nadir/solvers/expr"

// A polynomial is re + i·im, where both have real coefficients. Without an imaginary part, im is nil.
type polynomial struct{ re, im *expr.Expr }

func (p polynomial) isConst() bool { return p.re.IsConst() && (p.im == nil || p.im.IsConst()) }
func (p polynomial) isZero() bool  { return isZero(p.re) && isZero(p.im) }

func isZero(e *expr.Expr) bool { return e == nil || e.IsConst() && e.Value() == 0 }

func linear(coefs []float64, terms []polynomial) polynomial {
	var res, ims []*expr.Expr
	var imCoefs []float64
	for k, term := range terms {
		if res = append(res, term.re); term.im != nil {
			ims, imCoefs = append(ims, term.im), append(imCoefs, coefs[k])
		}
	}
	sum := polynomial{re: expr.Linear(coefs, res)}
	if ims != nil {
		sum.im = expr.Linear(imCoefs, ims)
	}
	return sum
}

func (p polynomial) times(q polynomial) polynomial {
	switch {
	case p.im == nil && q.im == nil:
		return polynomial{re: expr.Mul(p.re, q.re)}
	case p.im == nil:
		return polynomial{expr.Mul(p.re, q.re), expr.Mul(p.re, q.im)}
	case q.im == nil:
		return q.times(p)
	}
	return polynomial{expr.Sub(expr.Mul(p.re, q.re), expr.Mul(p.im, q.im)), expr.Add(expr.Mul(p.re, q.im), expr.Mul(p.im, q.re))}
}

// over divides by a number other than 0.
func (p polynomial) over(q polynomial) polynomial {
	if q.im != nil {
		conjugate := polynomial{q.re, expr.Neg(q.im)}
		p, q = p.times(conjugate), q.times(conjugate)
	}
	if p.re = expr.Div(p.re, q.re); p.im != nil {
		p.im = expr.Div(p.im, q.re)
	}
	return p
}

func (p polynomial) power(exponent int) polynomial {
	switch {
	case p.im == nil || exponent == 0:
		return polynomial{re: expr.Pow(p.re, float64(exponent))}
	case exponent == 1:
		return p
	case exponent%2 == 1:
		return p.power(exponent - 1).times(p)
	}
	half := p.power(exponent / 2)
	return half.times(half)
}
