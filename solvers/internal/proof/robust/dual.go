package robust

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// maxMultiplier limits the coefficients of one multiplier.
const maxMultiplier = 500

// A Dual is a restriction of a program: each row is a sum of squares plus multiples of the constraints
// of its set (Putinar). For affine rows on a polyhedron that is the dual of a linear program.
type Dual struct {
	// Problem has the variables and the constraints of Plain first.
	Problem *solvers.Problem
	// Exact says that no feasible point is lost, and Affine that no square has more than a constant.
	Exact, Affine bool
}

// A condition is a polynomial that is nonnegative on a set, or zero.
type condition struct {
	*expr.Expr
	degree int
	zero   bool
}

// Dualise returns the restriction whose degrees are twice raise above the least, or nil unless the rows are polynomials on real sets
// with coefficients that are affine in the variables. It is exact only if inside has a point of each set, off its boundary.
func (g *Program) Dualise(raise int, inside []cert.Witness) *Dual {
	d := &Dual{Problem: g.extensible(), Exact: len(inside) == len(g.Families), Affine: true}
	for k, f := range g.Families {
		if slices.ContainsFunc(f.Vars, func(v solvers.Variable) bool { return v.Kind != solvers.Real }) {
			return nil
		}
		for _, row := range f.Rows {
			degree := degreeIn(setOf(f.Symbols()), row.Slack[0][0])
			if len(row.Slack) > 1 || !g.affine(row.Slack[0][0], f) {
				return nil
			}
			conditions, order := f.conditions(false), 0
			if degree > 1 || raise > 0 || slices.ContainsFunc(conditions, func(c condition) bool { return c.degree > 1 }) {
				conditions, order, d.Affine = f.conditions(true), (degree+1)/2, false
				for _, c := range conditions {
					order = max(order, (c.degree+1)/2)
				}
			}
			if order > poly.MaxDegree || !d.add(row.Slack[0][0], f.Symbols(), conditions, max(1, 2*(order+raise))) {
				return nil
			}
			d.Exact = d.Exact && f.Confirms(inside[k]) && (order == 0 || f.representable(degree, conditions, inside[k]))
		}
	}
	return d
}

func setOf(symbols []*expr.Expr) map[*expr.Expr]bool {
	set := map[*expr.Expr]bool{}
	for _, symbol := range symbols {
		set[symbol] = true
	}
	return set
}

// affine reports whether e is a polynomial that is affine in the problem's variables.
func (g *Program) affine(e *expr.Expr, f *Family) bool {
	x := g.Problem.Symbols()
	return degreeIn(setOf(x), e) <= 1 && degreeIn(setOf(append(x, f.Symbols()...)), e) < notPolynomial
}

// conditions returns those that define the set. The two bounds of a variable may enter as their product.
func (f *Family) conditions(products bool) (all []condition) {
	symbols := setOf(f.Symbols())
	for _, c := range f.Constraints {
		h := expr.Neg(c.SquaredBody())
		all = append(all, condition{h, degreeIn(symbols, h), c.Relation == solvers.Equal})
	}
	for _, v := range f.Vars {
		var ends []condition
		if !math.IsInf(v.Lo, 0) {
			ends = append(ends, condition{Expr: expr.Sub(v.Symbol, expr.Const(v.Lo)), degree: 1})
		}
		if !math.IsInf(v.Hi, 0) {
			ends = append(ends, condition{Expr: expr.Sub(expr.Const(v.Hi), v.Symbol), degree: 1})
		}
		if products && len(ends) == 2 {
			ends = []condition{{Expr: expr.Mul(ends[0].Expr, ends[1].Expr), degree: 2}}
		}
		all = append(all, ends...)
	}
	return all
}

// representable reports whether every polynomial of a degree that is nonnegative on the set has multipliers of the least degree: by
// Hilbert's theorem without conditions, by that of Markov and Lukács on an interval, and by the S-lemma under one quadratic inequality.
func (f *Family) representable(degree int, conditions []condition, inside cert.Witness) bool {
	switch n := len(f.Vars); {
	case len(conditions) == 0:
		return n == 1 || degree <= 2 || n == 2 && degree <= 4
	case len(conditions) > 1 || conditions[0].zero || conditions[0].degree > 2:
		return false
	case degree > 2 && (n > 1 || len(f.Constraints) > 0):
		return false
	}
	return tape.Compile(f.Symbols(), []*expr.Expr{conditions[0].Expr}).Intervals().Eval(Enclosure(inside))[0].Lo > 0
}

// add states that slack, less multiples of the conditions up to a degree, is a sum of squares. It reports false if they are too long.
func (d *Dual) add(slack *expr.Expr, u []*expr.Expr, conditions []condition, degree int) bool {
	p, terms, all := d.Problem, []*expr.Expr{slack}, make([]int, len(u))
	for i := range all {
		all[i] = i
	}
	for _, c := range conditions {
		own := degree - c.degree
		if !c.zero {
			own -= own % 2
		}
		if poly.Count(len(u), own) > maxMultiplier {
			return false
		}
		var parts []*expr.Expr
		for _, m := range poly.Monomials(all, own) {
			p.Vars = append(p.Vars, solvers.Free(expr.Var("multiplier")))
			parts = append(parts, expr.Mul(p.Vars[len(p.Vars)-1].Symbol, poly.Of(m).Expr(u)))
		}
		switch multiplier := expr.Sum(parts...); {
		case c.zero:
		case own == 0:
			p.Vars[len(p.Vars)-1].Lo = 0
		default:
			p.Constraints = append(p.Constraints, solvers.SOS(multiplier, u...))
		}
		terms = append(terms, expr.Neg(expr.Mul(expr.Sum(parts...), c.Expr)))
	}
	p.Constraints = append(p.Constraints, solvers.SOS(expr.Sum(terms...), u...))
	return true
}
