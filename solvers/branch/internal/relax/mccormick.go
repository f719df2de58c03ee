package relax

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// productSides translates a side of term k to the sides of z in its z = x·y.
func (r *Relaxation) productSides(k int, side float64, box []interval.Interval) []float64 {
	switch _, _, y := r.model.Triple(k); {
	case r.model.Terms[k].Op == cert.TermProduct || box[y].Hi <= 0:
		return []float64{side}
	case box[y].Lo >= 0:
		return []float64{-side}
	}
	return []float64{1, -1}
}

// mcCormickCut is side·(x - a)(y - b) >= 0 at a corner (a, b) of the box.
func (r *Relaxation) mcCormickCut(k int, side float64, corner [2]bool, box []interval.Interval) *cut {
	z, x, y := r.model.Triple(k)
	at := [2]float64{end(box[x], corner[0]), end(box[y], corner[1])}
	unit := r.Units.Of
	// Each end is the slope along the other factor.
	slopes := [2]float64{math.Abs(at[0]) * unit[y] / unit[z], math.Abs(at[1]) * unit[x] / unit[z]}
	usable := func(i int) interval.Interval {
		if slopes[i] < minCoef || slopes[i] > maxCoef {
			return interval.Point(0)
		}
		return interval.Point(at[i])
	}
	a, b, s := usable(0), usable(1), interval.Point(side)
	constant := s.Mul(a.Mul(b).Sub(box[x].Sub(a).Mul(box[y].Sub(b)))).Hi
	remote := max(slopes[0], slopes[1]) > maxCoef && min(box[x].Width()/unit[x], box[y].Width()/unit[y]) > pointWidth
	if z == y || remote || !(math.Abs(constant) < maxCoef*maxCoef*unit[z]) {
		return nil
	}
	c := &cut{side: side, at: at, corner: corner, refresh: true}
	c.Term = k
	c.Affine = cert.NewAffine([]int{z, x, y}, []float64{side, -side * b.Lo, -side * a.Lo}, 0)
	c.Const = constant + reorderMargin*math.Abs(constant)
	return c
}
