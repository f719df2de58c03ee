package cuts

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// A cut from the tableau may have baseSupport entries beside supportShare of the variables: denser ones slow every later solve.
	baseSupport, supportShare = 100, 0.05
	// maxFormEntry keeps the numbers of a split, which are sums of whole numbers, exact.
	maxFormEntry = 1e12
	// minCoef is the share of the largest coefficient below which a bounded term is left out.
	minCoef = 1e-6
	// nudge is the share of the largest coefficient that keeps a rounding error from counting against an infinite end.
	nudge = 1e-9
	// maxConstant is where a constant, in units, would drown the row in rounding errors.
	maxConstant = 1e10
	// minTightening is the share of a coefficient that must go for a row to be replaced.
	minTightening = 1e-3
)

// A roundedPart is a part with its coefficients in the cut and in the split.
type roundedPart struct {
	part
	inCut, inForm float64
	source        *Row
}

// proposeRounding proposes the MIR cut of scale times the parts' equation, whose right side that makes right.
func (s *Separator) proposeRounding(scale, right float64, from origin) bool {
	f, constant := fraction(right), math.Floor(right)
	parts := s.rounded[:0]
	for _, p := range s.parts {
		r := roundedPart{part: p}
		if r.coef *= scale; p.whole {
			r.inCut = rounded(r.coef, f)
			r.inForm = math.Ceil(r.inCut)
		} else if p.width > wholeTol*p.unit {
			r.inCut = min(r.coef, 0) / (1 - f)
		}
		if p.row >= 0 {
			r.source = &s.Rows[p.row]
			s.Work += len(r.source.Index)
		}
		if r.inCut != 0 || p.row >= 0 || math.IsInf(p.width, 1) {
			constant, parts = constant+r.expand(&s.dense, -r.inCut), append(parts, r)
		}
	}
	s.rounded = parts
	cut, dropped := s.cleaned()
	if from == fromTableau && len(cut.Index) > s.maxSupport() || len(cut.Index) == 0 {
		return false
	}
	if !s.propose(cut, constant+dropped, func() *cert.Cut { return s.proveRounding(cut, parts, right) }) {
		return false
	}
	parts = slices.Clone(parts)
	return true
}

func (s *Separator) maxSupport() int { return baseSupport + int(supportShare*float64(s.free)) }

// expand adds weight times the part to a sum over terms, and returns the constant of that.
func (p *roundedPart) expand(sum *sparse.Accumulator[float64], weight float64) float64 {
	if weight *= p.sign; p.source == nil {
		*sum.At(p.term) += weight
	} else {
		for e, k := range p.source.Index {
			*sum.At(int(k)) += weight * p.source.Value[e]
		}
	}
	return -weight * p.end
}

// cleaned empties the dense sum into a vector without its negligible entries, and returns the most that those add.
func (s *Separator) cleaned() (f sparse.Vector, dropped float64) {
	defer s.dense.Clear()
	f.Index, f.Value = make([]int32, 0, len(s.dense.Touched)), make([]float64, 0, len(s.dense.Touched))
	largest := 0.0
	for _, k := range s.dense.Touched {
		if !s.isFixed(k) {
			largest = max(largest, math.Abs(s.dense.Values[k])*s.Units[k])
		}
	}
	for _, k := range s.dense.Touched {
		c, r := s.dense.Values[k], s.Box[k]
		switch least := nudge * largest / s.Units[k]; {
		case r == interval.Entire():
		case math.IsInf(r.Hi, 1):
			c, dropped = c+least, dropped-least*r.Lo
		case math.IsInf(r.Lo, -1):
			c, dropped = c-least, dropped+least*r.Hi
		case s.isFixed(k) || math.Abs(c)*s.Units[k] < minCoef*largest:
			c, dropped = 0, dropped+domain.Top(interval.Point(c), r)
		}
		if c != 0 {
			f.Append(k, c)
		}
	}
	return f, dropped
}

// proveRounding returns the cut with the constant that the split Σ inForm·part <= floor(right) proves, or nil.
func (s *Separator) proveRounding(cut sparse.Vector, parts []roundedPart, right float64) *cert.Cut {
	f := fraction(right)
	split := &cert.Split{Form: cert.Affine{Const: -math.Floor(right)}, Weights: [2]float64{1, f / (1 - f)}}
	for _, p := range parts {
		if p.inForm != 0 {
			split.Form.Const += p.expand(&s.dense, p.inForm)
		}
		if p.source == nil {
			continue
		}
		for side, weight := range [2]float64{p.inForm - p.inCut, p.coef/(1-f) - split.Weights[1]*p.inForm - p.inCut} {
			if part, ok := p.source.Times(weight * p.sign); ok && math.Abs(weight)*p.unit > zeroEntry*zeroEntry {
				split.Cases[side].Parts = append(split.Cases[side].Parts, part)
				s.Work += 3 * len(p.source.Index)
			}
		}
	}
	for _, e := range s.dense.Take(func(c float64) bool { return c != 0 }) {
		split.Form.Append(e.Index, e.Value)
	}
	return BySplit(cut, split, s.adder, s.Box, s.Units)
}

// BySplit returns f as a cut, with the constant that holds on both sides of the split, or nil if that is too large.
func BySplit(f sparse.Vector, split *cert.Split, adder *domain.Adder, box []interval.Interval, units []float64) *cert.Cut {
	isVast := func(v float64) bool { return !(math.Abs(v) < maxFormEntry) }
	if isVast(split.Form.Const) || slices.ContainsFunc(split.Form.Value, isVast) {
		return nil
	}
	c := &cert.Cut{Rule: cert.BySplit, Split: split, Affine: cert.Affine{Vector: f, Const: math.Inf(-1)}}
	for side, sign := range [2]float64{-1, 1} {
		assumed := split.Form
		assumed.Const -= float64(side)
		c.Const = max(c.Const, adder.Start(&split.Cases[side]).Add(sign*split.Weights[side], &assumed).ConstantFor(f, box))
	}
	norm := Norm(f, units)
	if c.Const += margin * (norm + math.Abs(c.Const)); !(math.Abs(c.Const) < maxConstant*norm) {
		return nil
	}
	return c
}

// Tighten is coefficient tightening. It returns a cut that can replace a row with one side, or nil. With every
// term measured from the end that is worst for the row, no integer term needs a coefficient above the right side.
func (s *Separator) Tighten(r *Row, box []interval.Interval, units []float64) *cert.Cut {
	sign, need := 1.0, r.Lo
	if math.IsInf(r.Lo, -1) {
		sign, need = -1, -r.Hi
	} else if !math.IsInf(r.Hi, 1) {
		return nil
	}
	largest := 0.0
	for e, k := range r.Index {
		need += domain.Top(interval.Point(-sign*r.Value[e]), box[k])
		if s.model.Integer[k] && !box[k].IsPoint() {
			largest = max(largest, math.Abs(r.Value[e]))
		}
	}
	if whole := math.Round(need); math.Abs(need-whole) < wholeTol*whole {
		need = whole
	}
	if !(need > minCoef*minCoef*largest && need < (1-minTightening)*largest) {
		return nil
	}
	split := &cert.Split{Weights: [2]float64{2 * largest, need}}
	part, _ := r.Times(sign)
	split.Cases[0].Parts = []cert.Part{part}
	var f sparse.Vector
	for e, k := range r.Index {
		c := sign * r.Value[e]
		if box[k].IsPoint() {
			continue
		}
		if direction := math.Copysign(1, c); s.model.Integer[k] && math.Abs(c) > need {
			split.Form.Append(int(k), direction)
			split.Form.Const += domain.Top(interval.Point(-direction), box[k])
			c = direction * need
		}
		f.Append(int(k), c)
	}
	return BySplit(f, split, s.adder, box, units)
}
