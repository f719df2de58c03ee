package gram

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// divideOut shortens the bases modulo what free multipliers can add. If v·m is such a polynomial for every m of
// its block, each square can shed its multiples of v. With them, the dual program would have no interior.
func (g *Program) divideOut(ctx context.Context, index map[*expr.Expr]int) {
	uses := map[int]int{} // by unknown, the number of polynomials that hold it, and one more for any other part
	for _, symbol := range expr.Vars(g.Plain.Exprs()...) {
		uses[index[symbol]]++
	}
	columns, place := make([]map[int]Form, len(g.Polynomials)), map[poly.Monomial]int{}
	var monomials []poly.Monomial
	number := func(m poly.Monomial) int {
		if _, ok := place[m]; !ok {
			place[m], monomials = len(monomials), append(monomials, m)
		}
		return place[m]
	}
	for k, p := range g.Polynomials {
		columns[k] = map[int]Form{}
		for _, m := range slices.SortedFunc(maps.Keys(p.coefs), poly.Monomial.Compare) {
			for j, c := range p.coefs[m] {
				if columns[k][j] == nil {
					columns[k][j], uses[j] = Form{}, uses[j]+1
				}
				columns[k][j][number(m)] = c
			}
		}
	}
	for k, p := range g.Polynomials {
		free, shed, basis := newEchelon(g.equations.arithmetic), newEchelon(g.equations.arithmetic), setOf(p.Basis)
		var within []Form
		for _, j := range slices.Sorted(maps.Keys(columns[k])) {
			if j == constant || uses[j] > 1 || !isFree(g.Problem.Vars[j]) {
				continue
			}
			free.require(columns[k][j])
			if !slices.ContainsFunc(columns[k][j].keys(), func(i int) bool { return !basis[monomials[i]] }) {
				within = append(within, columns[k][j])
			}
		}
		symmetry := p.symmetry()
		for _, v := range within {
			class := symmetry.Class(monomials[v.keys()[0]])
			if slices.ContainsFunc(v.keys(), func(i int) bool { return symmetry.Class(monomials[i]) != class }) {
				continue
			}
			escapes := func(m poly.Monomial) bool {
				multiple := Form{}
				for _, i := range v.keys() {
					multiple[number(monomials[i].Mul(m))] = v[i]
				}
				return ctx.Err() != nil || symmetry.Class(m) == class && len(free.reduce(multiple)) > 0
			}
			if !slices.ContainsFunc(p.Basis, escapes) {
				shed.require(v)
			}
		}
		p.Basis = slices.DeleteFunc(p.Basis, func(m poly.Monomial) bool { return slices.Contains(shed.pivots, number(m)) })
	}
}

func isFree(v solvers.Variable) bool {
	return v.Kind == solvers.Real && math.IsInf(v.Lo, -1) && math.IsInf(v.Hi, 1)
}
