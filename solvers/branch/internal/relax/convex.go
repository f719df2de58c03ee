package relax

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// coneFlattening makes a tangent plane of a cone a little flatter, to cover rounding.
	coneFlattening = 1e-12
	// shareGrid makes the shares of Jensen's inequality short numbers.
	shareGrid = 0x1p28
)

// A convex term is √(c + Σ a·u²) or log(c + Σ a·exp u). Its outer function is
// concave, so only cuts in the u themselves see that the whole is convex.

// convexValue returns the value of the convex term k at the solution's u.
func (r *Relaxation) convexValue(k int) float64 {
	sum := &r.model.Terms[r.model.Terms[k].Args[0]]
	if r.model.Terms[k].Op == cert.TermLog {
		peak := math.Log(sum.Const.Lo)
		for _, arg := range sum.Args {
			peak = max(peak, r.Values[r.model.Base(arg)])
		}
		total := math.Exp(math.Log(sum.Const.Lo) - peak)
		for i, arg := range sum.Args {
			total += sum.Coefs[i].Lo * math.Exp(r.Values[r.model.Base(arg)]-peak)
		}
		return peak + math.Log(total)
	}
	total := sum.Const.Lo
	for i, arg := range sum.Args {
		u := r.Values[r.model.Base(arg)]
		total += sum.Coefs[i].Lo * u * u
	}
	return math.Sqrt(total)
}

// convexCut returns the tangent plane of the convex term k at the solution, or nil.
func (r *Relaxation) convexCut(k int) *cut {
	if r.model.Terms[k].Op == cert.TermLog {
		return r.logSumExpCut(k)
	}
	sum := &r.model.Terms[r.model.Terms[k].Args[0]]
	scale := (1 - coneFlattening) / r.convexValue(k)
	if !(scale*r.Units.Of[k] < maxCoef) {
		return nil
	}
	c := &cut{Cut: cert.Cut{Rule: cert.ByCone, Term: k}}
	c.Affine = cert.NewAffine([]int{k}, []float64{1}, -scale*sum.Const.Lo)
	for i, square := range sum.Args {
		u := r.model.Base(square)
		if slope := scale * sum.Coefs[i].Lo * r.Values[u]; math.Abs(slope)*r.Units.Of[u] > minCoef*r.Units.Of[k] {
			c.Append(u, -slope)
		}
	}
	return c
}

// logSumExpCut is Jensen's log Σ a·exp u >= Σ p·(u + log(a/p)), for shares p that
// are short numbers and so add up to exactly 1.
func (r *Relaxation) logSumExpCut(k int) *cut {
	sum, value := &r.model.Terms[r.model.Terms[k].Args[0]], r.convexValue(k)
	weights, shares := []float64{sum.Const.Lo}, []float64{math.Exp(math.Log(sum.Const.Lo) - value)}
	for i, arg := range sum.Args {
		weights = append(weights, sum.Coefs[i].Lo)
		shares = append(shares, sum.Coefs[i].Lo*math.Exp(r.Values[r.model.Base(arg)]-value))
	}
	largest, rest := 0, 1.0
	for i := range shares {
		shares[i] = math.Floor(shares[i]*shareGrid) / shareGrid
		if rest -= shares[i]; shares[i] > shares[largest] {
			largest = i
		}
	}
	if shares[largest] += rest; math.IsNaN(rest) {
		return nil
	}
	c := &cut{Cut: cert.Cut{Rule: cert.BySoftMax, Term: k}}
	c.Affine = cert.NewAffine([]int{k}, []float64{1}, 0)
	for i, p := range shares {
		if p == 0 {
			continue
		}
		part := p * math.Log(weights[i]/p)
		if c.Const += cutMargin*(p+math.Abs(part)) - part; i > 0 {
			c.Append(r.model.Base(sum.Args[i-1]), -p)
		}
	}
	return c
}
