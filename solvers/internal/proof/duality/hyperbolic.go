package duality

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// hyperbolicSlack returns the weighted sum of the eigenvalues of x relative to
// an interior point w. With p(w + τd) = p(w)·∏(1 + τμ), the point w + d is in
// the set when every 1 + μ ≥ 0; Σμ is ∇log p·d, and Σμ² is -d'∇²log p·d
// (Güler, Hyperbolic polynomials and interior point methods, 1997).
//
// Near the boundary p is the small difference of large terms, so it and its
// gradient are computed exactly.
func hyperbolicSlack(ctx context.Context, t *tape.Tape, weight float64, w []float64) (slack, error) {
	if weight == 0 {
		return slack{plane: newPlane(len(w)), gram: func(gram) {}}, nil
	}
	if !Interior(ctx, t, w) {
		return slack{}, cmp.Or(ctx.Err(), errors.New("the point of the certificate is not inside a hyperbolic constraint"))
	}
	series := exactSeries(ctx, t, w, 1)
	if series == nil {
		return slack{}, ctx.Err()
	}
	value, degree := series[t.Outputs[0]][0].Interval(), interval.Point(float64(t.Degrees()[t.Outputs[0]]))
	sum := plane{value: degree}
	for _, partial := range exactGradient(ctx, t, series) {
		sum.slopes = append(sum.slopes, partial.Interval().Div(value))
	}
	result := slack{plane: sum.scale(weight), offset: degree.Sqrt().Scale(weight).Hi}
	result.gram = func(g gram) {
		g.addOuter(result.slopes)
		enclosures, factor := t.Intervals(), interval.Point(weight).Sqr().Div(value).Neg()
		enclosures.Eval(interval.Points(w))
		direction, column := make([]float64, len(w)), make([]interval.Interval, len(w))
		for j := 0; j < len(w) && ctx.Err() == nil; j++ {
			direction[j] = 1
			enclosures.HessianProduct(0, direction, column)
			direction[j] = 0
			for i := j; i < len(w); i++ {
				g.add(i, j, column[i].Mul(factor))
			}
		}
	}
	return result, ctx.Err()
}

// Interior reports whether x is surely in the interior of the rigidly convex
// set of output 0: whether all coefficients of its tape.Ray have the same sign.
// Those that intervals leave open are computed exactly.
func Interior(ctx context.Context, t *tape.Tape, x []float64) bool {
	ray := t.Ray(0, interval.Points(x))
	if ray == nil {
		return false
	}
	open := 0
	for k, c := range ray {
		if c.Contains(0) {
			open = k + 1
		}
	}
	if open > 0 {
		series := exactSeries(ctx, t, x, open)
		if series == nil {
			return false
		}
		copy(ray, rational.Intervals(series[t.Outputs[0]]))
	}
	negative := ray[len(ray)-1].Hi < 0
	return !slices.ContainsFunc(ray, func(c interval.Interval) bool { return !(c.Lo > 0 && !negative || c.Hi < 0 && negative) })
}

// exactSeries returns, for every node, the first coefficients of its tape.Ray
// at x; or nil if the context ends.
func exactSeries(ctx context.Context, t *tape.Tape, x []float64, length int) [][]rational.Number {
	degrees, series := t.Degrees(), make([][]rational.Number, len(t.Nodes))
	multiply := func(a, b []rational.Number) []rational.Number {
		product := make([]rational.Number, length)
		for i, u := range a {
			for j, v := range b[:min(len(b), length-i)] {
				product[i+j] = product[i+j].Add(u.Mul(v))
			}
		}
		return product
	}
	for i, n := range t.Nodes {
		if ctx.Err() != nil {
			return nil
		}
		s := make([]rational.Number, length)
		switch n.Op {
		case expr.OpVar:
			s[0] = rational.Float(x[i])
		case expr.OpConst:
			s[0] = rational.Float(n.Value)
		case expr.OpSum:
			for k, arg := range n.Args {
				term := multiply(series[arg], rational.Floats(n.Coefs[k:k+1]))
				for range min(length-1, 1) * (degrees[i] - degrees[arg]) {
					term = multiply(term, rational.Floats([]float64{1, 1}))
				}
				for j := range s {
					s[j] = s[j].Add(term[j])
				}
			}
		case expr.OpMul:
			s = multiply(series[n.Args[0]], series[n.Args[1]])
		case expr.OpDiv:
			s = multiply(series[n.Args[0]], []rational.Number{rational.Float(1).Div(series[n.Args[1]][0])})
		case expr.OpPow:
			s[0] = rational.Float(1)
			for range int(n.Value) {
				s = multiply(s, series[n.Args[0]])
			}
		}
		series[i] = s
	}
	return series
}

// exactGradient differentiates output 0, given the series of all nodes.
func exactGradient(ctx context.Context, t *tape.Tape, series [][]rational.Number) []rational.Number {
	adjoints := make([]rational.Number, len(t.Nodes))
	adjoints[t.Outputs[0]] = rational.Float(1)
	for i := len(t.Nodes) - 1; i >= t.NumVars && ctx.Err() == nil; i-- {
		n := &t.Nodes[i]
		for k, arg := range n.Args {
			partial := adjoints[i]
			switch n.Op {
			case expr.OpSum:
				partial = partial.Mul(rational.Float(n.Coefs[k]))
			case expr.OpMul:
				partial = partial.Mul(series[n.Args[1-k]][0])
			case expr.OpDiv: // the divisor is a constant, whose adjoint is never used
				partial = partial.Div(series[n.Args[1]][0])
			case expr.OpPow:
				partial = partial.Mul(rational.Float(n.Value))
				for range int(n.Value) - 1 {
					partial = partial.Mul(series[arg][0])
				}
			}
			adjoints[arg] = adjoints[arg].Add(partial)
		}
	}
	return adjoints[:t.NumVars]
}
