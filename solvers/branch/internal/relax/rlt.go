package relax

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxRLTCuts is the most that are added in one round.
	maxRLTCuts = 40
	// A cut must be violated by minRLTDepth of the size of its products, which counts as at least minRLTSize units.
	minRLTDepth, minRLTSize = 1e-5, 1e-3
)

// separateRLT adds the most violated products of a constraint and a bound.
func (r *Relaxation) separateRLT(box []interval.Interval) {
	type candidate struct {
		*lift.RLT
		upper [2]bool // the ends of the sum and of the multiplier
	}
	var found []ranked[candidate]
	for i := range r.model.RLTs {
		m := &r.model.RLTs[i]
		if !r.anySuspect(m.Products) {
			continue
		}
		t, y := &r.model.Terms[m.Sum], r.Values[m.By]
		s := evaluate(t, r.Values)
		unitS, unitY := r.Units.Of[m.Sum], r.Units.Of[m.By]
		product, size := t.Const.Lo*y, minRLTSize*unitS*unitY
		for j, k := range m.Products {
			part := t.Coefs[j].Lo * r.Values[k]
			product, size = product+part, size+math.Abs(part)
		}
		r.Work += len(m.Products)
		for _, upper := range [4][2]bool{{false, false}, {false, true}, {true, false}, {true, true}} {
			a, b := end(box[m.Sum], upper[0]), end(box[m.By], upper[1])
			depth := -(product - b*s - a*y + a*b) / size
			if upper[0] != upper[1] {
				depth = -depth
			}
			if depth > minRLTDepth && math.Abs(a) < maxCoef*unitS && math.Abs(b) < maxCoef*unitY {
				found = append(found, ranked[candidate]{candidate{m, upper}, depth})
			}
		}
	}
	for _, f := range deepest(found, maxRLTCuts) {
		c := r.rltCut(f.recipe.RLT, f.recipe.upper, box)
		if c != nil && r.valueOf(&c.Affine) < -minViolation*r.Units.Of[f.recipe.Sum]*r.Units.Of[f.recipe.By] {
			r.add(c)
		}
	}
}

// slack returns the distance of term k from one end of its range.
func slack(k int, upper bool, box []interval.Interval) cert.Affine {
	if upper {
		return cert.NewAffine([]int{k}, []float64{-1}, box[k].Hi)
	}
	return cert.NewAffine([]int{k}, []float64{1}, -box[k].Lo)
}

// rltCut returns the product of the slacks of the sum and of the multiplier.
func (r *Relaxation) rltCut(m *lift.RLT, upper [2]bool, box []interval.Interval) *cut {
	factors := &[2]cert.Affine{slack(m.Sum, upper[0], box), slack(m.By, upper[1], box)}
	t, sign := &r.model.Terms[m.Sum], interval.Point(factors[0].Value[0])
	slope, offset := interval.Point(factors[1].Value[0]), interval.Point(factors[1].Const)
	r.adder.Start(nil)
	for i, arg := range t.Args {
		r.adder.Entry(m.Products[i], sign.Mul(t.Coefs[i]).Mul(slope))
		r.adder.Entry(arg, sign.Mul(t.Coefs[i]).Mul(offset))
	}
	constant := sign.Mul(t.Const).Add(interval.Point(factors[0].Const))
	r.adder.Entry(m.By, constant.Mul(slope))
	r.adder.Shift(constant.Mul(offset))
	q := r.adder.Sum()

	c := &cut{Cut: cert.Cut{Rule: cert.ByProduct, Factors: factors}}
	size := 0.0
	for i, k := range q.Terms {
		c.Append(k, q.Coefs[i].Mid())
		size += (q.Coefs[i].Mag() + math.Abs(offset.Lo)*constant.Mag()) * box[k].Mag()
	}
	r.dropTiny(&c.Affine)
	if c.Const = r.adder.ConstantFor(c.Vector, box) + shortSumMargin*size; !scalar.Finite(c.Const) || len(c.Index) == 0 {
		return nil
	}
	return c
}

// dropTiny removes the entries that are negligible beside the largest.
func (r *Relaxation) dropTiny(f *cert.Affine) {
	largest, kept := 0.0, 0
	for i, c := range f.Value {
		largest = max(largest, math.Abs(c)*r.Units.Of[f.Index[i]])
	}
	for i, c := range f.Value {
		if math.Abs(c)*r.Units.Of[f.Index[i]] > negligibleCoef*largest {
			f.Index[kept], f.Value[kept] = f.Index[i], c
			kept++
		}
	}
	f.Index, f.Value = f.Index[:kept], f.Value[:kept]
}
