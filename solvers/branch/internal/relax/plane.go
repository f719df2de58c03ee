package relax

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// planeMargin is the share of its parts that covers the rounding of a plane's offset, also on a smaller box.
const planeMargin = 1e-12

// planeCut returns a plane under side times a function of two variables, or nil. It comes from the
// mean-value form, so its error falls with the square of the box's width.
func (r *Relaxation) planeCut(k int, side float64, box []interval.Interval) *cut {
	t := &r.model.Terms[k]
	f, a, b := t.Binary(), box[t.Args[0]], box[t.Args[1]]
	c := &cut{side: side, refresh: true}
	c.Term, c.Affine = k, cert.NewAffine([]int{k}, []float64{side}, 0)
	var slopes [2]float64
	size := f.Range(a, b).Mag()
	for i, rates := range f.SlopeRanges(a, b) {
		arg := t.Args[i]
		if slope := math.Abs(rates.Mid()) * r.Units.Of[arg] / r.Units.Of[k]; minCoef < slope && slope < maxCoef && !box[arg].IsPoint() {
			slopes[i], size = rates.Mid(), size+math.Abs(rates.Mid())*box[arg].Mag()
		}
	}
	if t.Args[0] == t.Args[1] {
		slopes = [2]float64{slopes[0] + slopes[1], 0}
	}
	for i, slope := range slopes {
		if slope != 0 {
			c.Append(t.Args[i], -side*slope)
		}
	}
	c.Const = planeMargin*size - function.AbovePlane(f, slopes, a, b).Scale(side).Lo
	if len(c.Index) == 1 || !(math.Abs(c.Const) < maxCoef*r.Units.Of[k]) {
		return nil
	}
	return c
}
