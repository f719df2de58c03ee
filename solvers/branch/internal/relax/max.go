package relax

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func (r *Relaxation) largest(terms []int) int {
	best := terms[0]
	for _, k := range terms {
		if r.Values[k] > r.Values[best] {
			best = k
		}
	}
	return best
}

func maxUnderestimator(k, arg int) *cut {
	return &cut{Cut: cert.Cut{Term: k, Affine: cert.NewAffine([]int{k, arg}, []float64{1, -1}, 0)}}
}

// maxOverestimator bounds max(x) by L + Σ (x - L)⁺, each part by its secant, where L
// is the largest lower end.
func (r *Relaxation) maxOverestimator(k int, box []interval.Interval) *cut {
	args := slices.Compact(slices.Sorted(slices.Values(r.model.Terms[k].Args)))
	level := math.Inf(-1)
	for _, arg := range args {
		level = max(level, box[arg].Lo)
	}
	c := &cut{side: -1, refresh: true}
	c.Term = k
	c.Affine = cert.NewAffine([]int{k}, []float64{-1}, level)
	size := math.Abs(level)
	for _, arg := range args {
		if x := box[arg]; x.Hi > level {
			slope := (x.Hi - level) / (x.Hi - x.Lo)
			c.Append(arg, slope)
			c.Const -= slope * x.Lo
			size += x.Mag()
		}
	}
	if c.Const += cutMargin * size; !(size < maxCoef*r.Units.Of[k]) {
		return nil
	}
	return c
}
