package convex

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

const (
	// tightTangent is the relative loss of the tangent plane's bound below which curvature is not consulted.
	tightTangent = 1e-9
	// shrinkage reduces the first neighbourhood in dip when the Hessian is not definite all over it.
	shrinkage = 1e-8
)

// LowerBound returns a proved lower bound on output 0 of t over the points of
// within at which it is defined, or -∞. The output must be recognisably convex
// on domain, which holds both within and the point x. The nearer x is to a
// minimiser, the tighter the bound.
func LowerBound(ctx context.Context, t *tape.Tape, domain, within []interval.Interval, x []float64) float64 {
	for i, v := range x {
		if !domain[i].Contains(v) {
			return math.Inf(-1)
		}
	}
	enclosures := t.Intervals()
	value := enclosures.Eval(interval.Points(x))[0]
	if !enclosures.Defined() || !Analyze(ctx, t, domain).Of(t.Outputs[0]).IsConvex() {
		return math.Inf(-1)
	}
	gradient := make([]interval.Interval, len(x))
	enclosures.Gradient(0, gradient)

	// A convex function lies above its tangent plane.
	tangent := value
	for i, slope := range gradient {
		tangent = tangent.Add(slope.Mul(within[i].Shift(-x[i])))
	}
	if tangent.IsEmpty() {
		return math.Inf(-1)
	}
	if value.Lo-tangent.Lo <= tightTangent*max(1, value.Mag()) {
		return tangent.Lo
	}
	return max(tangent.Lo, interval.AddDown(value.Lo, -dip(ctx, t, domain, x, gradient)))
}

// dip returns how far a convex function can fall below its value at x, however
// large the domain. If its Hessian is at least m·I within r of x, and r·m >= 2|g|,
// then it has risen again at that distance, and falls by at most |g|²/2m in between.
func dip(ctx context.Context, t *tape.Tape, domain []interval.Interval, x []float64, gradient []interval.Interval) float64 {
	slope, modulus := interval.Norm(gradient, 2).Hi, moduli(ctx, t)
	for radius, tries := 4*slope, 0; tries < 3 && radius < math.MaxFloat64; tries++ {
		near := make([]interval.Interval, len(x))
		for i, v := range x {
			near[i] = interval.New(-radius, radius).Shift(v).Intersect(domain[i])
		}
		m := modulus(near)
		if !(m > 0) {
			if radius *= shrinkage; tries == 0 {
				continue
			}
			break
		}
		if interval.MulDown(radius, m) >= 2*slope {
			return interval.DivUp(interval.MulUp(slope, slope), 2*m)
		}
		radius = 4 * slope / m
	}
	return math.Inf(1)
}
