package fenchel

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A multiplier is widened by this share before it is tested, so that a checker which rounds otherwise agrees.
const leeway = 0x1p-44

func widened(z []interval.Interval) []interval.Interval {
	wide := make([]interval.Interval, len(z))
	for k, v := range z {
		wide[k] = v.Add(interval.Ball(0, leeway*v.Mag()+v.Width()))
	}
	return wide
}

func isNegative(v interval.Interval) bool    { return !(v.Lo >= 0) }
func isNotPositive(v interval.Interval) bool { return !(v.Lo > 0) }
func isNotZero(v interval.Interval) bool     { return !v.IsZero() }

// offsetOf returns a number that makes the weighted sum of a cone's forms nonnegative for all multipliers
// in the intervals, or +∞. Where a form is a constant, that makes up for a multiplier of it that falls short.
func offsetOf(c *cones.Cone, multipliers []interval.Interval) float64 {
	if !slices.ContainsFunc(multipliers, isNotZero) {
		return 0
	}
	z := widened(multipliers)
	switch c.Kind {
	case cones.Softmax:
		return softmaxOffset(c.Weights, z)
	case cones.Exponential:
		if slope := z[0].Div(c.Weights[0]); slope.Hi < 0 && z[2].Lo > 0 {
			return shortfall(c.Operands[1], z[1], slope.Mul(z[2].Div(c.Factor).Div(slope.Neg()).Log().Shift(1)).Hi)
		}
	case cones.Norm:
		p := c.Weights[0]
		if interval.Norm(z[1:], p.Div(p.Shift(-1)).Lo).Hi <= z[0].Lo { // a smaller exponent gives a larger norm
			return 0
		}
	case cones.Mean:
		return meanOffset(c, z)
	case cones.Rotated:
		if z[0].Lo > 0 {
			return shortfall(c.Operands[1], z[1], interval.DivUp(square(c.Quadratic, z[2:]).Hi, z[0].Lo))
		}
	case cones.Semidefinite:
		if isSemidefinite(c, z) {
			return 0
		}
	}
	return math.Inf(1)
}

// shortfall returns the offset for a multiplier of u that must be at least needed.
func shortfall(u cones.Operand, z interval.Interval, needed float64) float64 {
	switch {
	case z.Lo > needed:
		return 0
	case u.Node == cones.One && needed <= math.MaxFloat64:
		return interval.MulUp(interval.AddUp(needed, leeway*math.Abs(needed)-z.Lo), u.Constant.Hi)
	}
	return math.Inf(1)
}

// softmaxOffset is the conjugate of log-sum-exp, the negative entropy.
func softmaxOffset(weights, z []interval.Interval) float64 {
	var total, entropy interval.Interval
	for _, v := range z {
		total = total.Add(v)
	}
	for k, v := range z {
		if isNotPositive(v) {
			return math.Inf(1)
		}
		entropy = entropy.Add(v.Mul(v.Div(total.Mul(weights[k])).Log()))
	}
	return entropy.Hi
}

// meanOffset rests on the inequality of the means: Σ zᵢuᵢ >= Π (zᵢ/wᵢ)^wᵢ · Π uᵢ^wᵢ.
func meanOffset(c *cones.Cone, z []interval.Interval) float64 {
	last := len(z) - 1
	if slices.ContainsFunc(z[1:last], isNotPositive) || isNegative(z[last]) {
		return math.Inf(1)
	}
	lack := interval.Point(max(z[0].Mag(), math.SmallestNonzeroFloat64)).Mul(c.Factor).Log()
	for k, w := range c.Weights[:last-1] {
		lack = lack.Sub(w.Mul(z[k+1].Div(w).Log()))
	}
	const least = 1e-300 // for a tiny weight, any positive multiplier will do
	w := c.Weights[last-1]
	return shortfall(c.Operands[last], z[last], max(lack.Div(w).Exp().Mul(w).Hi, least))
}

// square encloses p'Mp.
func square(q *cones.Quadratic, p []interval.Interval) (sum interval.Interval) {
	for k, own := range p {
		var others interval.Interval
		row := q.Matrix.Row(k)
		last := len(row.Index) - 1
		for e, j := range row.Index[:last] {
			others = others.Add(p[j].Scale(row.Value[e]))
		}
		sum = sum.Add(own.Mul(others).Scale(2)).Add(own.Sqr().Scale(row.Value[last]))
	}
	return sum
}

func isSemidefinite(c *cones.Cone, z []interval.Interval) bool {
	n, k := c.Order(), 0
	middle, radii := dense.New(n, n), dense.New(n, n)
	for at := range c.Entries {
		middle.Set(at.Row, at.Col, z[k].Mid())
		if radii.Set(at.Row, at.Col, z[k].Rad()); at.Row == at.Col {
			radii.Add(at.Row, at.Col, 2*float64(n*(n+2))*interval.Roundoff*z[k].Mag()) // the allowance of a checker's factorisation
		}
		k++
	}
	return dense.Threads(1).ProvePSD(middle, dense.Error{Entries: radii})
}
