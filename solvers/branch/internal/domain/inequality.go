package domain

import (
	"math"
	"slices"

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

// top returns an upper bound on the bounded parts of q, and how many others there are. It works
// in plain floating point and allows for the rounding errors once, at the end.
func (d *Domain) top(q *Inequality) (total float64, unbounded int) {
	total, size := q.Const.Hi, math.Abs(q.Const.Hi)
	d.tops = slices.Grow(d.tops[:0], len(q.Terms))
	tops, coefs := d.tops[:len(q.Terms)], q.Coefs[:len(q.Terms)]
	for i, k := range q.Terms {
		var top float64
		switch c, r := coefs[i], d.Box[k]; {
		case c.Lo > 0 && r.Hi >= 0:
			top = c.Hi * r.Hi
		case c.Hi < 0 && r.Lo >= 0:
			top = c.Hi * r.Lo
		default:
			top = Top(c, r)
		}
		if tops[i] = top; math.Abs(top) > math.MaxFloat64 {
			unbounded++
		} else {
			total, size = total+top, size+math.Abs(top)
		}
	}
	if d.tops = tops; math.IsInf(size, 1) {
		return size, len(q.Terms) + 1
	}
	return total + roundoff(len(q.Terms), size), unbounded
}

// apply bounds each term by the most that the others can contribute, and returns the room that q has afterwards.
func (d *Domain) apply(q *Inequality, by int, why *cert.Reason) (room float64) {
	total, unbounded := d.top(q)
	if unbounded == 0 && total < 0 {
		d.narrow(d.model.Objective, interval.Empty(), by, why)
		return 0
	}
	if unbounded > 0 {
		i := slices.IndexFunc(d.tops, func(top float64) bool { return math.IsInf(top, 0) })
		if unbounded == 1 && !q.Coefs[i].Contains(0) && !d.model.IsRow(q.Terms[i]) {
			d.narrow(q.Terms[i], solve(q.Coefs[i], total), by, why)
		}
		return openRoom(unbounded)
	}
	widest := 0.0
	for i, k := range q.Terms {
		c, r := q.Coefs[i], d.Box[k]
		weight := c.Hi
		if weight < -c.Lo {
			weight = -c.Lo
		}
		span := weight * (r.Hi - r.Lo)
		if span <= widest && span <= total || d.model.IsRow(k) {
			continue
		}
		if span > total && !c.Contains(0) && d.narrow(k, solve(c, total-d.tops[i]), by, why) {
			span = weight * (d.Box[k].Hi - d.Box[k].Lo)
		}
		widest = max(widest, span*d.reach(q, k))
	}
	return total - widest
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
	if r.IsBounded() {
		return max(c.Lo*r.Lo, c.Lo*r.Hi, c.Hi*r.Lo, c.Hi*r.Hi)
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
