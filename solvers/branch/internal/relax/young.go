package relax

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// youngMargin covers the error of a power whose exponent is itself rounded.
	youngMargin = 1e-9
	// minYoungConstant keeps the constant clear of underflow, where a relative margin covers nothing.
	minYoungConstant = 1e-200
)

// separateYoung adds Young's inequality between two powers of one base: tangents of High = |Low|^r.
func (r *Relaxation) separateYoung() {
	for _, l := range r.model.PowerPairs {
		ratio := r.model.Terms[l.High].Exponent / r.model.Terms[l.Low].Exponent
		low := math.Abs(r.Values[l.Low])
		if !r.suspect[l.High] || !(math.Pow(low, ratio)-r.Values[l.High] > largeViolation*r.Size(l.High)) {
			continue
		}
		unit := r.Units.Of[l.High] / r.Units.Of[l.Low]
		slope := min(ratio*math.Pow(low, ratio-1), maxAuxiliaryCoef*unit)
		c := &cut{Cut: cert.Cut{Rule: cert.ByPowers}}
		constant := (ratio - 1) * math.Pow(slope/ratio, ratio/(ratio-1)) * (1 + youngMargin)
		c.Affine = cert.NewAffine([]int{l.High, l.Low}, []float64{1, -math.Copysign(slope, r.Values[l.Low])}, constant)
		if slope > minCoef*unit && c.Const > minYoungConstant && c.Const < maxCoef*maxCoef*r.Units.Of[l.High] && r.valueOf(&c.Affine) < 0 {
			r.add(c)
		}
	}
}
