package domain

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// productError is four times the unit roundoff: the most that one product and its addition lose, twice over.
const productError = 0x1p-51

// Inequality is Σ Coefs[i]·Terms[i] + Const >= 0 for some values in the intervals.
type Inequality struct {
	Terms []int
	Coefs []interval.Interval
	Const interval.Interval
}

// Apply narrows every term of an inequality that the combination adds up to.
func (d *Domain) Apply(q *Inequality, from *cert.Combination) {
	d.Work += len(q.Terms)
	d.apply(q, 0, &cert.Reason{Linear: from})
}

// apply bounds each term by the most that the others can contribute. It works
// in plain floating point and allows for the rounding errors once, at the end.
func (d *Domain) apply(q *Inequality, by int, why *cert.Reason) {
	total, size, unbounded := q.Const.Hi, math.Abs(q.Const.Hi), 0
	d.tops = d.tops[:0]
	for i, k := range q.Terms {
		top := Top(q.Coefs[i], d.Box[k])
		d.tops = append(d.tops, top)
		if math.Abs(top) > math.MaxFloat64 {
			unbounded++
		} else {
			total, size = total+top, size+math.Abs(top)
		}
	}
	if unbounded > 1 || math.IsInf(size, 1) {
		return
	}
	total += roundoff(len(q.Terms), size)
	if unbounded == 0 && total < 0 {
		d.narrow(d.model.Objective, interval.Empty(), by, why)
		return
	}
	for i, k := range q.Terms {
		c, r, rest := q.Coefs[i], d.Box[k], total
		if unbounded == 0 {
			if total >= c.Mag()*(r.Hi-r.Lo) {
				continue
			}
			rest -= d.tops[i]
		} else if !math.IsInf(d.tops[i], 0) {
			continue
		}
		if !c.Contains(0) && !d.model.IsRow(k) {
			d.narrow(k, solve(c, rest), by, why)
		}
	}
}

// roundoff bounds, with room to spare, the error in a sum of n products whose
// magnitudes add up to size.
func roundoff(n int, size float64) float64 { return float64(n+8) * productError * size }

// solve returns the t with c·t + rest >= 0, for a c of one sign.
func solve(c interval.Interval, rest float64) interval.Interval {
	a, b := -rest/c.Lo, -rest/c.Hi
	if c.Lo > 0 {
		lo := min(a, b, math.MaxFloat64/2)
		return interval.Interval{Lo: lo - roundoff(0, math.Abs(lo)), Hi: math.Inf(1)}
	}
	hi := max(a, b, -math.MaxFloat64/2)
	return interval.Interval{Lo: math.Inf(-1), Hi: hi + roundoff(0, math.Abs(hi))}
}

// Top returns the largest product of c and r, rounded to nearest.
func Top(c, r interval.Interval) float64 {
	if c.Lo == c.Hi {
		switch {
		case c.Lo > 0:
			return c.Lo * r.Hi
		case c.Lo < 0:
			return c.Lo * r.Lo
		}
		return 0
	}
	return c.Mul(r).Hi
}

// Top returns an upper bound on the left side of q over a box.
func (q *Inequality) Top(box []interval.Interval) float64 {
	total, size := q.Const.Hi, math.Abs(q.Const.Hi)
	for i, k := range q.Terms {
		top := Top(q.Coefs[i], box[k])
		total, size = total+top, size+math.Abs(top)
	}
	if math.IsInf(size, 1) {
		return size
	}
	return total + roundoff(len(q.Terms), size)
}

// Adder adds up linear facts in interval arithmetic.
type Adder struct {
	terms []cert.Term
	place []int // of each term in sum, plus one
	sum   Inequality
}

// NewAdder returns an adder for facts about the given terms.
func NewAdder(terms []cert.Term) *Adder { return &Adder{terms: terms, place: make([]int, len(terms))} }

// Combine starts a new sum with the parts of c. The result is valid until the next call.
func (a *Adder) Combine(c *cert.Combination) *Inequality {
	for _, k := range a.sum.Terms {
		a.place[k] = 0
	}
	a.sum = Inequality{Terms: a.sum.Terms[:0], Coefs: a.sum.Coefs[:0]}
	for _, part := range c.Parts {
		if part.Cut != nil {
			a.Add(part.Weight, &part.Cut.Affine)
			continue
		}
		weight, t := interval.Point(part.Weight), &a.terms[part.Sum]
		for i, k := range t.Args {
			a.Entry(k, t.Coefs[i].Scale(part.Weight))
		}
		a.Entry(part.Sum, weight.Neg())
		a.sum.Const = a.sum.Const.Add(weight.Mul(t.Const))
	}
	return &a.sum
}

// Add adds a multiple of f to the sum, and returns the sum.
func (a *Adder) Add(weight float64, f *cert.Affine) *Inequality {
	w := interval.Point(weight)
	for i, k := range f.Index {
		a.Entry(int(k), w.Mul(interval.Point(f.Value[i])))
	}
	a.sum.Const = a.sum.Const.Add(w.Mul(interval.Point(f.Const)))
	return &a.sum
}

// Entry adds c times term k to the sum.
func (a *Adder) Entry(k int, c interval.Interval) {
	if i := a.place[k]; i > 0 {
		a.sum.Coefs[i-1] = a.sum.Coefs[i-1].Add(c)
		return
	}
	a.sum.Terms, a.sum.Coefs = append(a.sum.Terms, k), append(a.sum.Coefs, c)
	a.place[k] = len(a.sum.Terms)
}
