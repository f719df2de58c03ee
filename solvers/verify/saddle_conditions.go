package verify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func (c polyConstraint) scalar() poly.Poly { return c.rows[0][0] }

func composeAll(constraints []polyConstraint, x []poly.Poly) []polyConstraint {
	var all []polyConstraint
	for _, c := range constraints {
		all = append(all, scalarPoly(c.scalar().Compose(x), c.zero))
	}
	return all
}

// along returns Σ coefs[m]·∂f/∂(move m).
func (s *saddleSide) along(coefs []poly.Poly, f poly.Poly) poly.Poly {
	var terms []poly.Term
	for m, i := range s.moves {
		terms = append(terms, coefs[m].Mul(f.Diff(i))...)
	}
	return poly.Collect(terms)
}

// kkt returns the conditions of Karush, Kuhn and Tucker, which each minimiser of a player in box meets.
// Where L·G = I + E with |E| < 1, the gradients of the active constraints are
// independent, so multipliers λ exist, and L·∇cost = λ + Eλ.
func (g *saddleGame) kkt(ctx context.Context, s *saddleSide, l *cert.LeftInverse, box []interval.Interval) ([]polyConstraint, error) {
	cost, err := g.cost(ctx, s, nil)
	if err != nil {
		return nil, err
	}
	wrongLength := func(row []poly.Poly) bool { return len(row) != len(s.moves)+len(s.conditions) }
	if len(l.Rows) != len(s.conditions) || slices.ContainsFunc(l.Rows, wrongLength) {
		return nil, errors.New("the left inverse does not fit the constraints")
	}
	var multipliers []poly.Poly
	defect, size := 0.0, 0.0
	for k, row := range l.Rows {
		sum := 0.0
		for j, c := range s.conditions {
			entry := s.along(row, c.scalar()).Add(row[len(s.moves)+j].Mul(c.scalar()))
			if j == k {
				entry = entry.Sub(polyNumber(1))
			}
			sum = interval.AddUp(sum, entry.Enclose(box).Mag())
		}
		multipliers = append(multipliers, s.along(row, cost))
		defect, size = max(defect, sum), max(size, multipliers[k].Enclose(box).Mag())
	}
	radius := interval.DivUp(interval.MulUp(defect, size), interval.AddDown(1, -defect))
	if !(defect < 1) || !allFinite([]float64{radius}) {
		return nil, fmt.Errorf("the left inverse misses the identity by %.3g", defect)
	}
	for k := range multipliers {
		multipliers[k] = multipliers[k].Add(poly.Constant(interval.New(-radius, radius)))
	}
	return s.stationary(cost, polyNumber(1), multipliers), nil
}

// fritzJohn adds a player's multipliers to the variables of p, and returns the
// conditions that every minimiser meets with some values of them.
func (g *saddleGame) fritzJohn(ctx context.Context, s *saddleSide, p *solvers.Problem) ([]polyConstraint, error) {
	cost, err := g.cost(ctx, s, nil)
	if err != nil {
		return nil, err
	}
	var unknowns []poly.Poly
	excess := polyNumber(-1)
	for _, c := range slices.Concat([]polyConstraint{{}}, s.conditions) {
		unknown, v := poly.Of(poly.Var(len(p.Vars))), solvers.Variable{Symbol: expr.Var("multiplier"), Hi: 1}
		if unknowns = append(unknowns, unknown); c.zero {
			unknown, v.Lo = unknown.Mul(unknown), -1
		}
		p.Vars, excess = append(p.Vars, v), excess.Add(unknown)
	}
	return append(s.stationary(cost, unknowns[0], unknowns[1:]), scalarPoly(excess, true)), nil
}

func (s *saddleSide) stationary(cost, weight poly.Poly, multipliers []poly.Poly) []polyConstraint {
	var balances, signs []polyConstraint
	for _, i := range s.moves {
		terms := slices.Clone(cost.Diff(i).Mul(weight))
		for j, c := range s.conditions {
			terms = append(terms, c.scalar().Diff(i).Mul(multipliers[j]).Neg()...)
		}
		balances = append(balances, scalarPoly(poly.Collect(terms), true))
	}
	for j, c := range s.conditions {
		if !c.zero {
			signs = append(signs, scalarPoly(multipliers[j], false), scalarPoly(c.scalar().Mul(multipliers[j]), true))
		}
	}
	return append(balances, signs...)
}

// witnessed returns a box whose part for a player holds a feasible point.
func (g *saddleGame) witnessed(s *saddleSide, w cert.Witness) ([]interval.Interval, error) {
	malformed := func(v []float64) bool { return len(v) != len(g.Vars) || !allFinite(v) }
	if malformed(w.Center) || slices.ContainsFunc(w.Directions, malformed) || w.Radius < 0 || !allFinite([]float64{w.Radius}) {
		return nil, errors.New("a reply is malformed")
	}
	center, box, cube := interval.Points(w.Center), interval.Points(w.Center), interval.New(-w.Radius, w.Radius)
	for i, v := range g.Vars {
		for _, direction := range w.Directions {
			box[i] = box[i].Add(cube.Scale(direction[i]))
		}
		if s.owns[i] && (box[i].Lo < v.Lo || box[i].Hi > v.Hi) {
			return nil, fmt.Errorf("a reply leaves the domain of %v", v.Symbol)
		}
	}
	var equations []poly.Poly
	for _, c := range s.conditions {
		if c.zero {
			equations = append(equations, c.scalar())
		} else if !(c.scalar().Enclose(box).Lo >= 0) {
			return nil, fmt.Errorf("the reply %v may miss an inequality", w.Center)
		}
	}
	if len(w.Directions) != 0 && len(w.Directions) != len(equations) {
		return nil, errors.New("a reply does not have a direction for each equation")
	}
	// By the mean value theorem, w_k - h_k lies in -h_k(center) + Σ_l (δ_kl - ∇h_k·d_l)·cube.
	for k, h := range equations {
		image := h.Enclose(center).Neg()
		for l, direction := range w.Directions {
			slope := interval.Point(0)
			for _, i := range h.Vars() {
				slope = slope.Add(h.Diff(i).Enclose(box).Scale(direction[i]))
			}
			if l == k {
				slope = slope.Shift(-1)
			}
			image = image.Add(slope.Mul(cube))
		}
		if !(image.Mag() <= w.Radius) || len(w.Directions) == 0 && !image.IsZero() {
			return nil, fmt.Errorf("no point near the reply %v is shown to meet the equations", w.Center)
		}
	}
	return box, nil
}
