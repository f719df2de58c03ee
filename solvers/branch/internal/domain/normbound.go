package domain

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// dominanceRoom is the share of the radius that a row may use, which leaves room for the checker's rounding.
const dominanceRoom = 0.99

// IsOpen reports whether sign times term k has no upper bound.
func (d *Domain) IsOpen(k int, sign float64) bool {
	return math.IsInf(Top(interval.Point(sign), d.Box[k]), 1)
}

// BoundNorm bounds the terms of as many rows as are diagonally dominant within
// the radius (see cert.NormBound), and then each as tightly as its row allows.
func (d *Domain) BoundNorm(adder *Adder, rows []cert.NormSide, units []float64, radius float64) {
	for count := 0; count != len(rows); {
		count = len(rows)
		inside := slices.Clone(d.Box)
		for _, w := range rows {
			inside[w.Term] = meet(inside[w.Term], within(w.Sign, radius*w.Unit))
		}
		rows = slices.DeleteFunc(rows, func(w cert.NormSide) bool { return !d.dominates(adder, w, inside, units, radius) })
	}
	if len(rows) == 0 {
		return
	}
	why := &cert.Reason{NormBound: &cert.NormBound{Radius: radius, Sides: rows}}
	for _, w := range rows {
		d.Narrow(w.Term, within(w.Sign, radius*w.Unit), why)
	}
	for _, w := range rows {
		d.Apply(adder.Combine(w.By), w.By)
	}
	d.Propagate()
}

func within(sign, radius float64) interval.Interval {
	if sign > 0 {
		return interval.Interval{Lo: math.Inf(-1), Hi: radius}
	}
	return interval.Interval{Lo: -radius, Hi: math.Inf(1)}
}

// dominates reports whether a row keeps its term well within the radius, and
// depends only weakly on the ends that the radius closes.
func (d *Domain) dominates(adder *Adder, w cert.NormSide, inside []interval.Interval, units []float64, radius float64) bool {
	q, own, leak := adder.Combine(w.By), 0.0, 0.0
	for i, k := range q.Terms {
		c := q.Coefs[i].Scale(units[k])
		if k == w.Term {
			own = c.Mul(interval.Point(-w.Sign)).Lo
			continue
		}
		if d.IsOpen(k, 1) {
			leak += max(c.Hi, 0)
		}
		if d.IsOpen(k, -1) {
			leak += max(-c.Lo, 0)
		}
	}
	kept := inside[w.Term]
	inside[w.Term] = interval.Point(0)
	rest := q.Top(inside)
	inside[w.Term] = kept
	return leak < 0.5*own && rest < dominanceRoom*own*radius
}
