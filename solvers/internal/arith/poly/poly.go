// Package poly is sparse polynomials with interval coefficients. Expanding an
// expression rounds; the intervals hold the exact coefficients, so that what is
// proved of the expansion holds for the expression. Exact results stay points.
package poly

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// A Term is a coefficient times a monomial.
type Term struct {
	Monomial Monomial
	Coef     interval.Interval
}

// A Poly is a sum of terms in rising order of their distinct monomials, none
// with a coefficient of exactly 0. Operations leave their operands unchanged.
type Poly []Term

// Collect returns the sum of terms given in any order. It reuses the slice.
func Collect(terms []Term) Poly {
	slices.SortFunc(terms, func(a, b Term) int { return a.Monomial.Compare(b.Monomial) })
	p := Poly(terms[:0])
	for _, t := range terms {
		if last := len(p) - 1; last >= 0 && p[last].Monomial == t.Monomial {
			p[last].Coef = p[last].Coef.Add(t.Coef)
		} else {
			p = append(p, t)
		}
	}
	return slices.DeleteFunc(p, func(t Term) bool { return t.Coef.IsZero() })
}

// Constant returns the polynomial c.
func Constant(c interval.Interval) Poly { return Collect([]Term{{One, c}}) }

// Of returns the polynomial m.
func Of(m Monomial) Poly { return Poly{{m, interval.Point(1)}} }

// Degree returns the total degree of p, and 0 for the zero polynomial.
func (p Poly) Degree() int {
	if len(p) == 0 {
		return 0
	}
	return p[len(p)-1].Monomial.Degree()
}

// Coef returns the coefficient of m in p.
func (p Poly) Coef(m Monomial) interval.Interval {
	if k, found := slices.BinarySearchFunc(p, m, func(t Term, m Monomial) int { return t.Monomial.Compare(m) }); found {
		return p[k].Coef
	}
	return interval.Point(0)
}

// Vars returns the variables that occur in p, rising.
func (p Poly) Vars() []int {
	var vars []int
	for _, t := range p {
		for i := range t.Monomial.Factors() {
			vars = append(vars, i)
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// Add returns p + q.
func (p Poly) Add(q Poly) Poly { return Collect(slices.Concat(p, q)) }

// Sub returns p - q.
func (p Poly) Sub(q Poly) Poly { return p.Add(q.Neg()) }

// Neg returns -p.
func (p Poly) Neg() Poly { return p.Scale(interval.Point(-1)) }

// Scale returns c·p.
func (p Poly) Scale(c interval.Interval) Poly { return p.MulTerm(Term{One, c}) }

// Div returns p/d.
func (p Poly) Div(d float64) Poly {
	quotient := make(Poly, len(p))
	for k, t := range p {
		quotient[k] = Term{t.Monomial, t.Coef.Div(interval.Point(d))}
	}
	return quotient
}

// MulTerm returns t·p.
func (p Poly) MulTerm(t Term) Poly {
	if t.Coef.IsZero() {
		return nil
	}
	product := make(Poly, len(p))
	for k, u := range p {
		product[k] = Term{u.Monomial.Mul(t.Monomial), u.Coef.Mul(t.Coef)}
	}
	return product
}

// Mul returns p·q.
func (p Poly) Mul(q Poly) Poly {
	product, _ := p.mulWhile(q, func(int) bool { return true })
	return product
}

// mulWhile returns p·q, unless going, which is told the size so far, turns false.
func (p Poly) mulWhile(q Poly, going func(terms int) bool) (Poly, bool) {
	if len(p) > len(q) {
		p, q = q, p
	}
	if len(p) == 1 {
		return q.MulTerm(p[0]), true
	}
	var terms []Term
	place := make(map[Monomial]int)
	for _, t := range p {
		for _, u := range q {
			m, c := t.Monomial.Mul(u.Monomial), t.Coef.Mul(u.Coef)
			if k, ok := place[m]; ok {
				terms[k].Coef = terms[k].Coef.Add(c)
			} else {
				place[m] = len(terms)
				terms = append(terms, Term{m, c})
			}
		}
		if !going(len(terms)) {
			return nil, false
		}
	}
	return Collect(terms), true
}

// Pow returns p to the power k >= 0.
func (p Poly) Pow(k int) Poly {
	power := Of(One)
	for range k {
		power = power.Mul(p)
	}
	return power
}

// Diff returns the derivative of p by variable i.
func (p Poly) Diff(i int) Poly {
	var derivative Poly
	for _, t := range p {
		if rest, ok := t.Monomial.Quotient(Var(i)); ok {
			derivative = append(derivative, Term{rest, t.Coef.Scale(float64(t.Monomial.Exponent(i)))})
		}
	}
	return derivative
}

// Compose returns p with each variable i replaced by values[i].
func (p Poly) Compose(values []Poly) Poly {
	var terms []Term
	for _, t := range p {
		product := Constant(t.Coef)
		for k := range t.Monomial.Degree() {
			product = product.Mul(values[t.Monomial.At(k)])
		}
		terms = append(terms, product...)
	}
	return Collect(terms)
}

// Eval returns the value of p at x in floating point.
func (p Poly) Eval(x []float64) float64 {
	sum := 0.0
	for _, t := range p {
		sum += t.Coef.Mid() * t.Monomial.Eval(x)
	}
	return sum
}

// Enclose returns an interval that holds the values of p over box.
func (p Poly) Enclose(box []interval.Interval) interval.Interval {
	sum := interval.Point(0)
	for _, t := range p {
		product := t.Coef
		for i, e := range t.Monomial.Factors() {
			product = product.Mul(box[i].Pow(float64(e)))
		}
		sum = sum.Add(product)
	}
	return sum
}

// Mag returns the greatest absolute value among the coefficients of p.
func (p Poly) Mag() float64 {
	largest := 0.0
	for _, t := range p {
		largest = max(largest, t.Coef.Mag())
	}
	return largest
}
