package relax

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// A cut may have baseSupport entries, beside a quarter of the columns: denser ones slow every later solve.
	baseSupport = 40
	// maxSplitConstant keeps the split's constant, a sum of whole numbers, exact.
	maxSplitConstant = 1e12
	// minSplitCoef is the share of the largest coefficient below which a bounded column is left out.
	minSplitCoef = 1e-7
)

// splitCut returns the rounding cut of the scaled equation, or nil.
//
// Rounding is only the recipe. What makes the cut true is that it follows from
// the rows on each side of a split (Cook, Kannan and Schrijver), so its constant
// is worked out from those two combinations in interval arithmetic.
func (x *rounder) splitCut(scale, right float64) *cut {
	f := fraction(right)
	split := &cert.Split{Form: cert.Affine{Const: -math.Floor(right)}, Weights: [2]float64{1, f / (1 - f)}}
	var multipliers [2][]float64
	for side := range multipliers {
		multipliers[side] = make([]float64, x.lp.Rows())
	}
	dense := make([]float64, len(x.terms))
	for _, p := range x.parts {
		c := p.rounded(scale, f)
		if p.column >= 0 {
			dense[p.column] -= c * p.sign
			x.addToForm(&split.Form, p, scale, f)
			continue
		}
		multipliers[0][p.row] = -c * p.sign
		multipliers[1][p.row] = max(scale*p.coef, 0) / (1 - f) * p.sign
		index, value := x.lp.Row(p.row)
		for e, j := range index {
			dense[j] -= c * p.sign * value[e]
		}
	}
	c := &cut{Cut: cert.Cut{Rule: cert.BySplit, Split: split}}
	for side := range multipliers {
		split.Cases[side] = *x.combination(multipliers[side], x.box)
	}
	c.Affine = x.sparse(dense)
	if len(c.Index) == 0 || len(c.Index) > baseSupport+len(x.terms)/4 || math.Abs(split.Form.Const) > maxSplitConstant {
		return nil
	}
	c.Const = math.Inf(-1)
	for side, sign := range [2]float64{-1, 1} {
		x.adder.Combine(&split.Cases[side])
		assumed := split.Form
		assumed.Const -= float64(side)
		x.adder.Add(sign*split.Weights[side], &assumed)
		c.Const = max(c.Const, x.constantFor(&c.Affine, x.box))
	}
	if c.Const += cutMargin * (1 + math.Abs(c.Const)); !(math.Abs(c.Const) < maxCoef) {
		return nil
	}
	return c
}

// addToForm adds an integer part to the split, with its coefficient rounded to
// the nearer side of the right side's fraction.
func (x *rounder) addToForm(form *cert.Affine, p part, scale, f float64) {
	a := scale * p.coef
	whole := math.Floor(a)
	if fraction(a) > f {
		whole++
	}
	if p.whole && whole != 0 {
		form.Append(x.terms[p.column], whole*p.sign)
		form.Const -= whole * p.sign * p.end
	}
}

// sparse returns the entries worth keeping, each nudged so that a rounding
// error cannot count against an infinite end.
func (x *rounder) sparse(dense []float64) (f cert.Affine) {
	largest := 0.0
	for j, c := range dense {
		largest = max(largest, math.Abs(c)*x.unit(j))
	}
	for j, c := range dense {
		r := x.box[x.terms[j]]
		if c == 0 && !x.listed[j] || r.IsPoint() {
			continue
		}
		switch nudge := negligibleCoef * largest / x.unit(j); {
		case r == interval.Entire():
		case math.IsInf(r.Hi, 1):
			c += nudge
		case math.IsInf(r.Lo, -1):
			c -= nudge
		case math.Abs(c)*x.unit(j) < minSplitCoef*largest:
			continue
		}
		f.Append(x.terms[j], c)
	}
	return f
}
