package saddle

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
)

// The search for a left inverse ends at this degree, or at a linear system with
// this many entries.
const (
	maxInverseDegree  = 8
	maxInverseEntries = 4_000_000
)

// column returns column j of G: the gradient of condition j above its value.
func (pl *player) column(j int) []poly.Poly {
	column := make([]poly.Poly, len(pl.moves)+len(pl.conditions))
	for m, i := range pl.moves {
		column[m] = pl.conditions[j].Poly.Diff(i)
	}
	column[len(pl.moves)+j] = pl.conditions[j].Poly
	return column
}

// leftInverse solves L·G = I for coefficients of rising degree. It returns nil
// if it finds no solution, as for singular constraints.
func (pl *player) leftInverse(ctx context.Context) *cert.LeftInverse {
	for degree := 0; !pl.inverseKnown && degree <= maxInverseDegree; degree++ {
		var fits bool
		if pl.inverse, fits = pl.inverseOfDegree(ctx, degree); pl.inverse != nil || !fits {
			break
		}
	}
	pl.inverseKnown = true
	return pl.inverse
}

func (pl *player) inverseOfDegree(ctx context.Context, degree int) (inverse *cert.LeftInverse, fits bool) {
	type equation struct {
		column   int
		monomial poly.Monomial
	}
	count, width := len(pl.conditions), len(pl.moves)+len(pl.conditions)
	basis := poly.Monomials(pl.vars, degree)
	unknowns := len(basis) * width // by monomial, so that low degrees are used first
	rows := map[equation]int{}
	for j := range count {
		rows[equation{j, poly.One}] = j
	}
	var entries []sparse.Triplet[float64]
	for j := range count {
		for place, g := range pl.column(j) {
			for b, m := range basis {
				for _, t := range g {
					key := equation{j, m.Mul(t.Monomial)}
					if _, ok := rows[key]; !ok {
						rows[key] = len(rows)
					}
					entries = append(entries, sparse.Triplet[float64]{Row: rows[key], Col: b*width + place, Value: t.Coef.Mid()})
				}
			}
			if len(rows)*unknowns > maxInverseEntries {
				return nil, false
			}
		}
	}
	system := dense.New(len(rows), unknowns+count)
	for _, e := range entries {
		system.Add(e.Row, e.Col, e.Value)
	}
	for j := range count {
		system.Set(j, unknowns+j, 1)
	}
	pivots, consistent := reduceRows(ctx, system, unknowns)
	if !consistent {
		return nil, ctx.Err() == nil
	}
	inverse = &cert.LeftInverse{}
	for k := range count {
		row := make([]poly.Poly, width)
		for r, unknown := range pivots {
			term := poly.Term{Monomial: basis[unknown/width], Coef: interval.Point(snap(system.At(r, unknowns+k)))}
			row[unknown%width] = row[unknown%width].Add(poly.Poly{term})
		}
		inverse.Rows = append(inverse.Rows, row)
	}
	return inverse, true
}

// snap removes the rounding from a number that is a short binary fraction, so
// that for simple sets L·G = I holds exactly.
func snap(v float64) float64 {
	const denominator, rounding = 1 << 10, 1e-13
	if short := math.Round(v*denominator) / denominator; math.Abs(short-v) < rounding {
		return short
	}
	return v
}

// reduceRows brings the first columns of m to reduced echelon form. It returns the
// column of each pivot, and whether the other columns lie in the range of the first.
func reduceRows(ctx context.Context, m dense.Matrix, columns int) (pivots []int, consistent bool) {
	const negligible = 1e-10 // taken as 0; multipliers bounds what that costs
	for col := 0; col < columns && len(pivots) < m.Rows && ctx.Err() == nil; col++ {
		r, best := len(pivots), len(pivots)
		for i := r; i < m.Rows; i++ {
			if math.Abs(m.At(i, col)) > math.Abs(m.At(best, col)) {
				best = i
			}
		}
		pivot, row := m.At(best, col), slices.Clone(m.Row(best))
		if math.Abs(pivot) < negligible {
			continue
		}
		copy(m.Row(best), m.Row(r))
		for j := range row {
			m.Set(r, j, row[j]/pivot)
		}
		for i := range m.Rows {
			if factor := m.At(i, col); i != r && factor != 0 {
				dense.Axpy(-factor, m.Row(r), m.Row(i))
			}
		}
		pivots = append(pivots, col)
	}
	for i := len(pivots); i < m.Rows; i++ {
		if slices.ContainsFunc(m.Row(i)[columns:], func(v float64) bool { return math.Abs(v) > negligible }) {
			return nil, false
		}
	}
	return pivots, ctx.Err() == nil
}

// multipliers returns the polynomials (1.13) for a cost on a box. If L·G = I + E
// with E not zero, they are off by at most |E|/(1 - |E|) of their size, which goes
// into their constant terms. It reports false if that cannot be bounded.
func (pl *player) multipliers(inverse *cert.LeftInverse, cost poly.Poly, box []interval.Interval) ([]poly.Poly, bool) {
	const maxDefect = 0.25 // half of what the radius allows for, so that a check may round otherwise
	const maxRadius = 1e-7 // relative; looser multipliers would not close a gap
	multipliers := make([]poly.Poly, len(pl.conditions))
	defect, size := 0.0, 0.0
	for k, row := range inverse.Rows {
		for m, i := range pl.moves {
			multipliers[k] = multipliers[k].Add(row[m].Mul(cost.Diff(i)))
		}
		rowDefect := 0.0
		for j := range pl.conditions {
			var product poly.Poly
			if j == k {
				product = number(-1)
			}
			for place, g := range pl.column(j) {
				product = product.Add(row[place].Mul(g))
			}
			rowDefect = interval.AddUp(rowDefect, product.Enclose(box).Mag())
		}
		defect, size = max(defect, rowDefect), max(size, multipliers[k].Enclose(box).Mag())
	}
	if defect == 0 {
		return multipliers, true
	}
	radius := interval.MulUp(4*defect, size) // twice what a defect up to 1/2 needs
	for k := range multipliers {
		multipliers[k] = multipliers[k].Add(poly.Constant(interval.New(-radius, radius)))
	}
	return multipliers, defect < maxDefect && radius < maxRadius*max(1, size) && !math.IsInf(size, 0)
}

// optimality returns the conditions under which weight·∇cost = Σ multiplier·∇condition
// with complementary multipliers of the right sign.
func (pl *player) optimality(cost, weight poly.Poly, multipliers []poly.Poly) []sos.Constraint {
	var all []sos.Constraint
	for _, i := range pl.moves {
		stationary := weight.Mul(cost.Diff(i))
		for j, c := range pl.conditions {
			stationary = stationary.Sub(multipliers[j].Mul(c.Poly.Diff(i)))
		}
		all = append(all, sos.Constraint{Poly: stationary, Zero: true})
	}
	for j, c := range pl.conditions {
		if !c.Zero {
			all = append(all, sos.Constraint{Poly: multipliers[j]}, sos.Constraint{Poly: multipliers[j].Mul(c.Poly), Zero: true})
		}
	}
	return all
}

// kkt returns the player's optimality conditions on a box, with multiplier
// polynomials, and the left inverse behind them. That is nil if there are none.
func (pl *player) kkt(ctx context.Context, cost poly.Poly, box []interval.Interval) ([]sos.Constraint, *cert.LeftInverse) {
	if inverse := pl.leftInverse(ctx); inverse != nil && box != nil {
		if multipliers, ok := pl.multipliers(inverse, cost, box); ok {
			return pl.optimality(cost, number(1), multipliers), inverse
		}
	}
	return nil, nil
}

// fritzJohn adds the player's multipliers to p as unknowns, and returns the
// conditions of Fritz John. Those of Karush, Kuhn and Tucker could miss a
// minimiser at which the constraints are singular.
func (pl *player) fritzJohn(p *solvers.Problem, cost poly.Poly) []sos.Constraint {
	unknown := func(lo float64) poly.Poly {
		p.Vars = append(p.Vars, solvers.Variable{Symbol: expr.Var("multiplier"), Lo: lo, Hi: 1})
		return poly.Of(poly.Var(len(p.Vars) - 1))
	}
	weight := unknown(0)
	total := weight.Sub(number(1))
	multipliers := make([]poly.Poly, len(pl.conditions))
	for j, c := range pl.conditions {
		if c.Zero {
			multipliers[j] = unknown(-1)
			total = total.Add(multipliers[j].Pow(2))
		} else {
			multipliers[j] = unknown(0)
			total = total.Add(multipliers[j])
		}
	}
	return append(pl.optimality(cost, weight, multipliers), sos.Constraint{Poly: total, Zero: true})
}

// composed returns the constraints with each variable i replaced by x[i].
func composed(constraints []sos.Constraint, x []poly.Poly) []sos.Constraint {
	constraints = slices.Clone(constraints)
	for k, c := range constraints {
		constraints[k].Poly = c.Poly.Compose(x)
	}
	return constraints
}

// cost returns what the player minimises.
func (g *game) cost(pl *player) poly.Poly { return g.f.Scale(interval.Point(pl.sign)) }
