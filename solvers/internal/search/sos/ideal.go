package sos

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// An entry below noise, and a whole row below dependent, is what rounding
	// left of a cancellation. Both are relative to the largest entry on the way.
	noise     = 1e-13
	dependent = 1e-9
	// epsilon is the spacing of floating-point numbers at 1.
	epsilon = 0x1p-52

	// A pivot is of the highest degree that has an entry of degreeShare of the
	// largest, and is the last monomial with pivotShare of that entry.
	degreeShare = 1e-3
	pivotShare  = 0.25
)

// An ideal numbers the monomials of a relaxation, and holds the Macaulay matrix of
// the equations in echelon form. Each of its rules writes one monomial in terms of
// others, which removes a moment and, at low degree, a row of every matrix.
type ideal struct {
	number    map[poly.Monomial]int
	monomials []poly.Monomial
	ruleOf    []int // for each monomial, or -1
	rules     []rule
	sum       accumulator
}

// A rule says that pivot + rest is a combination of the equations.
type rule struct {
	pivot int
	rest  []entry
	form  []entry // what the pivot equals, in monomials that have no rule

	// The rule is (by·equation/norm - Σ used·earlier rule) / divisor.
	equation *condition
	by       poly.Monomial
	used     []entry
	divisor  float64
}

type entry = sparse.Entry[float64]

func newIdeal() *ideal {
	d := &ideal{number: map[poly.Monomial]int{}}
	d.index(poly.One)
	return d
}

func (d *ideal) index(m poly.Monomial) int {
	i, ok := d.number[m]
	if !ok {
		i = len(d.monomials)
		d.number[m], d.monomials, d.ruleOf = i, append(d.monomials, m), append(d.ruleOf, -1)
	}
	return i
}

// contradictory reports whether the equations combine to 1 = 0.
func (d *ideal) contradictory() bool { return d.ruleOf[0] >= 0 }

// add takes in the multiple by·equation.
func (d *ideal) add(equation *condition, by poly.Monomial) {
	for _, t := range equation.entries[0] {
		d.sum.add(d.index(t.Monomial.Mul(by)), t.Coef.Mid()/equation.norm)
	}
	used := d.reduce()
	peak := d.sum.peak
	row := d.sum.take(noise)
	if largest(row) <= dependent*peak {
		return
	}
	k := d.choosePivot(row)
	r := rule{pivot: row[k].Index, divisor: row[k].Value, equation: equation, by: by, used: used}
	r.rest = slices.Delete(row, k, k+1)
	for k := range r.rest {
		r.rest[k].Value /= r.divisor
	}
	d.ruleOf[r.pivot], d.rules = len(d.rules), append(d.rules, r)
}

// reduce clears every pivot from d.sum, and returns the multiples of the rules
// that it subtracted. A rule holds only later pivots, so each is used once.
func (d *ideal) reduce() (used []entry) {
	var pending []int // rules, the earliest last
	for seen := 0; ; {
		for ; seen < len(d.sum.Touched); seen++ {
			if j := d.ruleOf[d.sum.Touched[seen]]; j >= 0 {
				place, _ := slices.BinarySearchFunc(pending, j, func(a, b int) int { return cmp.Compare(b, a) })
				pending = slices.Insert(pending, place, j)
			}
		}
		if len(pending) == 0 {
			return used
		}
		j := pending[len(pending)-1]
		r := &d.rules[j]
		factor := d.sum.Values[r.pivot]
		pending, d.sum.Values[r.pivot] = pending[:len(pending)-1], 0
		if math.Abs(factor) > epsilon*d.sum.peak {
			used = append(used, entry{Index: j, Value: factor})
			d.sum.addAll(r.rest, -factor)
		}
	}
}

func (d *ideal) choosePivot(row []entry) int {
	slices.SortFunc(row, func(a, b entry) int { return d.monomials[b.Index].Compare(d.monomials[a.Index]) })
	if len(row) > 1 && row[len(row)-1].Index == 0 {
		row = row[:len(row)-1]
	}
	limit := degreeShare * largest(row)
	first := slices.IndexFunc(row, func(e entry) bool { return math.Abs(e.Value) >= limit })
	degree, end := d.monomials[row[first].Index].Degree(), first
	for end < len(row) && d.monomials[row[end].Index].Degree() == degree {
		end++
	}
	limit = pivotShare * largest(row[first:end])
	return first + slices.IndexFunc(row[first:end], func(e entry) bool { return math.Abs(e.Value) >= limit })
}

// backSubstitute works out the form of every pivot. It must follow the last add.
func (d *ideal) backSubstitute() {
	for j := len(d.rules) - 1; j >= 0; j-- {
		for _, e := range d.rules[j].rest {
			d.addForm(e.Index, -e.Value)
		}
		d.rules[j].form = d.sum.take(noise)
	}
}

// addForm adds c times monomial i to d.sum, in monomials that have no rule.
func (d *ideal) addForm(i int, c float64) {
	if j := d.ruleOf[i]; j >= 0 {
		d.sum.addAll(d.rules[j].form, c)
	} else {
		d.sum.add(i, c)
	}
}

// form returns scale·by·f in monomials that have no rule.
func (d *ideal) form(f poly.Poly, by poly.Monomial, scale float64) []entry {
	for _, t := range f {
		d.addForm(d.index(t.Monomial.Mul(by)), scale*t.Coef.Mid())
	}
	if len(d.rules) == 0 {
		return d.sum.take(0)
	}
	return d.sum.take(noise)
}

// redundant reports whether the multiples of the equations up to a degree make m
// equal to a combination of monomials in some variables, of no higher degree than its own.
func (d *ideal) redundant(m poly.Monomial, degree int, vars []int) bool {
	i, ok := d.number[m]
	if !ok || d.ruleOf[i] < 0 {
		return false
	}
	r := &d.rules[d.ruleOf[i]]
	if r.equation.degree+r.by.Degree() > degree {
		return false
	}
	return !slices.ContainsFunc(r.form, func(e entry) bool {
		other := d.monomials[e.Index]
		return other.Degree() > m.Degree() || !subset(poly.Of(other).Vars(), vars)
	})
}

// multiples returns those of the equations that leave f free of pivots, and their sum.
func (d *ideal) multiples(f poly.Poly) ([]cert.Multiple, poly.Poly) {
	for _, t := range f {
		d.sum.add(d.index(t.Monomial), t.Coef.Mid())
	}
	amounts := make([]float64, len(d.rules))
	for _, e := range d.reduce() {
		amounts[e.Index] = e.Value
	}
	d.sum.take(0)

	var equations []*condition
	terms := map[*condition][]poly.Term{}
	for j, r := range slices.Backward(d.rules) {
		amount := amounts[j] / r.divisor
		if amount == 0 {
			continue
		}
		for _, e := range r.used {
			amounts[e.Index] -= amount * e.Value
		}
		if terms[r.equation] == nil {
			equations = append(equations, r.equation)
		}
		terms[r.equation] = append(terms[r.equation], poly.Term{Monomial: r.by, Coef: interval.Point(amount / r.equation.norm)})
	}
	var multiples []cert.Multiple
	var sum []poly.Term
	for _, h := range equations {
		by := poly.Collect(terms[h])
		multiples, sum = append(multiples, cert.Multiple{Of: h.premises[0], By: by}), append(sum, by.Mul(h.exact[0])...)
	}
	return multiples, poly.Collect(sum)
}

func largest(row []entry) float64 {
	top := 0.0
	for _, e := range row {
		top = max(top, math.Abs(e.Value))
	}
	return top
}

// An accumulator is a sum of sparse vectors that knows how much cancelled in it.
type accumulator struct {
	sparse.Accumulator[float64]
	peak float64 // the largest amount added
}

func (a *accumulator) add(i int, v float64) {
	*a.At(i) += v
	if size := math.Abs(v); size > a.peak {
		a.peak = size
	}
}

func (a *accumulator) addAll(row []entry, scale float64) {
	for _, e := range row {
		a.add(e.Index, scale*e.Value)
	}
}

// take returns the sum without its entries up to share of the peak, and starts anew.
func (a *accumulator) take(share float64) []entry {
	limit := share * a.peak
	a.peak = 0
	return a.Take(func(v float64) bool { return math.Abs(v) > limit })
}
