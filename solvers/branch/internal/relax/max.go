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

// contenders returns the operands of the maximum k that its choice still allows, and that can reach it.
func (r *Relaxation) contenders(k int, box []interval.Interval) (args []int) {
	choice, has := r.model.Choices[k]
	for i, arg := range r.model.Terms[k].Args {
		if (!has || box[choice].Contains(float64(i))) && box[arg].Hi >= box[k].Lo {
			args = append(args, arg)
		}
	}
	slices.Sort(args)
	return slices.Compact(args)
}

// maxOverestimator bounds max(x) by L + Σ (x - L)⁺, each part by its secant, where L
// is the largest lower end. With one contender left it is exact, and needs no bounds.
func (r *Relaxation) maxOverestimator(k int, box []interval.Interval) *cut {
	args := r.contenders(k, box)
	if len(args) == 1 {
		return &cut{side: -1, Cut: cert.Cut{Term: k, Affine: cert.NewAffine([]int{k, args[0]}, []float64{-1, 1}, 0)}}
	}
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

// disjunctiveCut says that some contender x reaches the least value L of the maximum k: Σ (x - lo)/(L - lo) >= 1,
// where lo is the lower end of x. For an indicator constraint this is the big-M row with the best constant for the box.
func (r *Relaxation) disjunctiveCut(k int, box []interval.Interval) *cut {
	args, level, unit := r.contenders(k, box), box[k].Lo, r.Units.Of[k]
	if len(args) < 2 {
		return nil
	}
	c := &cut{side: -1, refresh: true}
	c.Term, c.Const = k, -unit
	size := unit
	for _, arg := range args {
		weight := unit / (level - box[arg].Lo)
		if coef := weight * r.Units.Of[arg] / unit; !(minCoef < coef && coef < maxAuxiliaryCoef) {
			return nil
		}
		c.Append(arg, weight)
		c.Const -= weight * box[arg].Lo
		size += weight * (math.Abs(level) + math.Abs(box[arg].Lo))
	}
	c.Const += cutMargin * size
	return c
}

// settleChoices holds each maximum without an upper end down to its one contender. Separation
// would come too late for it: the relaxation may have no solution without this cut.
func (r *Relaxation) settleChoices(box []interval.Interval) {
	for _, k := range r.curved {
		if r.model.Terms[k].Op != cert.TermMax || !math.IsInf(box[k].Hi, 1) || !r.model.Needs[k].Enforces(-1) {
			continue
		}
		if c := r.maxOverestimator(k, box); c != nil && !slices.ContainsFunc(r.cuts, c.repeats) {
			r.add(c)
		}
	}
}
