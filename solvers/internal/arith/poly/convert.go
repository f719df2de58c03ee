package poly

import "github.com/nadir-kernel/nadir/solvers/expr"

// Expr returns p as an expression in vars, highest degree first, with each
// coefficient rounded to the middle of its interval.
func (p Poly) Expr(vars []*expr.Expr) *expr.Expr {
	coefs, terms := make([]float64, 0, len(p)), make([]*expr.Expr, 0, len(p))
	for end := len(p); end > 0; {
		start := end - 1
		for start > 0 && p[start-1].Monomial.Degree() == p[end-1].Monomial.Degree() {
			start--
		}
		for _, t := range p[start:end] {
			product := expr.Const(1)
			for i, e := range t.Monomial.Factors() {
				product = expr.Mul(product, expr.Pow(vars[i], float64(e)))
			}
			coefs, terms = append(coefs, t.Coef.Mid()), append(terms, product)
		}
		end = start
	}
	return expr.Linear(coefs, terms)
}
