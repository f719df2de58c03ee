package cuts

import (
	"cmp"
	"math"
	"slices"
)

const (
	// minFraction keeps the rounded right side away from whole numbers.
	minFraction = 0.005
	// maxDivisors is the most scalings of one equation that are tried, and maxComplemented the most changes of an end.
	maxDivisors, maxComplemented = 8, 20
	// Beyond maxShift for a bound, and maxRight for a right side, the fractions that the cut rests on are mostly rounding.
	maxShift, maxRight = 1e9, 1e7
	// minSquaredNorm keeps the efficacy of an empty cut finite.
	minSquaredNorm = 1e-12
)

// An origin says how hard to search for the best way to round an equation.
type origin int

const (
	asScaled    origin = iota // not at all
	fromTableau               // among its multiples
	fromRows                  // also among covers
)

// A part is one variable of an equation, measured from an end so that it is not negative: a term, or the slack of a row.
type part struct {
	term, row         int // one is -1
	coef, value, unit float64
	end, sign, width  float64 // the term or activity is end + sign·part
	whole             bool
}

// A knapsack is the equation Σ coef·part = right, as mixed-integer rounding sees it.
type knapsack struct {
	whole []part
	right float64
	// The real parts with negative coefficients add up to flow, with coefficients of squared length flowNorm. The others drop out.
	flow, flowNorm float64
	work           *int
}

// round proposes the deepest mixed-integer rounding (MIR) cut of the sum of rows, and reports whether there is one.
func (s *Separator) round(from origin) bool {
	found := false
	for _, sign := range [2]float64{1, -1} {
		q, ok := s.substitute(sign)
		if !ok || !slices.ContainsFunc(q.whole, func(p part) bool { return p.value > activeTol }) {
			return found
		}
		scale, depth := 1.0, q.efficacy(1)
		if from != asScaled {
			scale, depth = q.improve(scale, depth)
		}
		if from == fromRows {
			scale, depth = q.tryCover(scale, depth)
		}
		if depth > minEfficacy && s.proposeRounding(scale, scale*q.right, from) {
			if found = true; from != fromRows {
				break
			}
		}
	}
	return found
}

// substitute is bound substitution: it writes sign times the sum of rows in parts, the whole ones first. It fails on a term with no end.
func (s *Separator) substitute(sign float64) (q knapsack, ok bool) {
	s.shifted.clear()
	for _, i := range s.sum.rows.Touched {
		*s.shifted.rows.At(i) = sign * s.sum.rows.Values[i]
	}
	for _, k := range s.sum.terms.Touched {
		if c := s.sum.terms.Values[k]; math.Abs(c)*s.Units[k] > zeroEntry {
			*s.shifted.terms.At(k) = sign * c
		}
	}
	for _, k := range s.shifted.terms.Touched {
		if !s.model.Integer[k] && !s.isFixed(k) {
			s.useVariableBound(k)
		}
	}
	s.parts, q.work, ok = s.parts[:0], &s.Work, true
	add := func(p part, value, lo, hi float64) {
		if p.end, p.sign, p.width = lo, 1, hi-lo; hi-value < value-lo {
			p.end, p.sign = hi, -1
		}
		if whole := math.Round(p.end); p.whole && math.Abs(p.end-whole) < wholeTol*max(1, math.Abs(whole)) {
			p.end = whole
		} else {
			p.whole = false
		}
		q.right -= p.coef * p.end
		p.coef, p.value = p.coef*p.sign, max(0, p.sign*(value-p.end))
		s.parts, ok = append(s.parts, p), ok && math.Abs(p.end) < maxShift*p.unit
	}
	for _, k := range s.shifted.terms.Touched {
		if c := s.shifted.terms.Values[k]; s.isFixed(k) {
			q.right -= c * s.Box[k].Lo
		} else if math.Abs(c)*s.Units[k] > zeroEntry {
			add(part{term: k, row: -1, coef: c, unit: s.Units[k], whole: s.model.Integer[k]}, s.Values[k], s.Box[k].Lo, s.Box[k].Hi)
		}
	}
	for _, i := range s.shifted.rows.Touched {
		r, f := &s.Rows[i], s.facts[i]
		p := part{term: -1, row: i, coef: -s.shifted.rows.Values[i], unit: f.norm, whole: f.whole && !r.isEquation(f.norm)}
		add(p, f.activity, r.Lo, r.Hi)
	}
	s.sortOut(&q)
	return q, ok
}

func (r *Row) isEquation(norm float64) bool { return r.Hi-r.Lo <= wholeTol*norm }

// sortOut moves the whole parts to the front, and sums up the others.
func (s *Separator) sortOut(q *knapsack) {
	count := 0
	for i, p := range s.parts {
		if p.whole {
			s.parts[i], s.parts[count] = s.parts[count], p
			count++
		} else if p.coef < 0 && p.width > wholeTol*p.unit {
			q.flow, q.flowNorm = q.flow+p.coef*p.value, q.flowNorm+p.coef*p.unit*p.coef*p.unit
		}
	}
	q.whole = s.parts[:count]
	s.Work += 6 * len(s.parts)
}

// useVariableBound replaces the real term k by the slack of a variable bound, if that is nearer than
// its own bounds. In a tie it takes the one whose slack drops out of the cut.
func (s *Separator) useVariableBound(k int) {
	c, tie := s.shifted.terms.Values[k], activeTol*s.Units[k]
	own := [2]float64{s.Values[k] - s.Box[k].Lo, s.Box[k].Hi - s.Values[k]}
	below, above := min(own[0], s.bounds[k][0].distance), min(own[1], s.bounds[k][1].distance)
	side := 0
	if above < below-tie || above < below+tie && c < 0 {
		side = 1
	}
	if b := s.bounds[k][side]; b.row >= 0 && b.distance < own[side]+tie && c != 0 {
		s.addRow(&s.shifted, b.row, -c/b.coef)
		s.shifted.terms.Values[k] = 0
	}
}

func fraction(v float64) float64 { return v - math.Floor(v) }

// rounded returns a whole part's coefficient a in the cut Σ rounded·part <= floor(right), where f is the fraction of the right side.
func rounded(a, f float64) float64 {
	below := math.Floor(a + wholeTol)
	if excess := a - below - f; excess > 0 {
		return below + excess/(1-f)
	}
	return below
}

// efficacy estimates the depth of the cut that comes from scale times the equation.
func (q *knapsack) efficacy(scale float64) float64 {
	right := scale * q.right
	f := fraction(right)
	if f < minFraction || f > 1-minFraction || math.Abs(right) > maxRight {
		return 0
	}
	factor := scale / (1 - f)
	excess, length := factor*q.flow-math.Floor(right), minSquaredNorm+factor*factor*q.flowNorm
	for i := range q.whole {
		if p := &q.whole[i]; p.value > 0 {
			excess += rounded(scale*p.coef, f) * p.value
		}
	}
	if *q.work += len(q.whole) / 2; excess <= 0 {
		return 0
	}
	for i := range q.whole {
		c := rounded(scale*q.whole[i].coef, f) * q.whole[i].unit
		length += c * c
	}
	*q.work += len(q.whole)
	return excess / math.Sqrt(length)
}

// complement measures p from its other end.
func (q *knapsack) complement(p *part) {
	q.right -= p.coef * p.width
	p.end, p.sign, p.coef, p.value = p.end+p.sign*p.width, -p.sign, -p.coef, p.width-p.value
}

func (p *part) hasOtherEnd() bool { return p.term >= 0 && p.width < maxShift }

// improve looks for a better scale than the given one, and then for better ends: the complemented MIR heuristic.
func (q *knapsack) improve(scale, depth float64) (float64, float64) {
	try := func(next float64) {
		if e := q.efficacy(next); e > depth*(1+activeTol) {
			scale, depth = next, e
		}
	}
	var buffer [maxDivisors]float64
	tried, largest := buffer[:0], 0.0
	for _, p := range q.whole {
		c := math.Abs(p.coef)
		if largest = max(largest, c); p.value > activeTol && c > activeTol && len(tried) < maxDivisors && !slices.Contains(tried, c) {
			tried = append(tried, c)
			try(1 / c)
		}
	}
	if try(1 / largest); depth == 0 {
		return scale, 0
	}
	for _, multiple := range [3]float64{2 * scale, 4 * scale, 8 * scale} {
		try(multiple)
	}
	for i, left := 0, maxComplemented; i < len(q.whole) && left > 0; i++ {
		if p, before := &q.whole[i], depth; p.value > activeTol && p.hasOtherEnd() {
			q.complement(p)
			if try(scale); depth == before {
				q.complement(p)
			}
			left--
		}
	}
	return scale, depth
}

// tryCover measures the parts of a cover from their upper ends and all others from their lower ones, and keeps that if
// it gives a deeper cut. The rounding function then lifts the cover inequality or, after variable bounds, the flow cover.
func (q *knapsack) tryCover(scale, depth float64) (float64, float64) {
	cover := *q
	cover.whole = slices.Clone(q.whole)
	var members []*part
	for i := range cover.whole {
		if p := &cover.whole[i]; p.hasOtherEnd() {
			if p.coef < 0 {
				cover.complement(p)
			}
			if p.value > activeTol {
				members = append(members, p)
			}
		}
	}
	price := func(p *part) float64 { return (p.width - p.value) / (p.coef * p.width) }
	slices.SortFunc(members, func(a, b *part) int { return cmp.Or(cmp.Compare(price(a), price(b)), a.term-b.term) })
	largest := 0.0
	for _, p := range members {
		if cover.right > -activeTol {
			largest = max(largest, p.coef)
			cover.complement(p)
		}
	}
	if *q.work += 4 * len(q.whole); cover.right > -activeTol || largest < activeTol {
		return scale, depth
	}
	coverScale, coverDepth := cover.improve(1/largest, cover.efficacy(1/largest))
	if coverDepth <= depth {
		return scale, depth
	}
	copy(q.whole, cover.whole)
	q.right = cover.right
	return coverScale, coverDepth
}
