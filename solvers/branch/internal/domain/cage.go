package domain

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// IsOpen reports whether sign times term k has no upper bound.
func (d *Domain) IsOpen(k int, sign float64) bool {
	return math.IsInf(Top(interval.Point(sign), d.Box[k]), 1)
}

// Cage bounds as many of the walls' terms as hold each other within the
// radius (see cert.Cage), and then each as tightly as its wall allows.
func (d *Domain) Cage(adder *Adder, walls []cert.Wall, radius float64) {
	for count := 0; count != len(walls); {
		count = len(walls)
		caged := slices.Clone(d.Box)
		for _, w := range walls {
			caged[w.Term] = meet(caged[w.Term], within(w.Sign, radius))
		}
		walls = slices.DeleteFunc(walls, func(w cert.Wall) bool { return !d.holds(adder.Combine(w.By), w, caged, radius) })
	}
	if len(walls) == 0 {
		return
	}
	why := &cert.Reason{Cage: &cert.Cage{Radius: radius, Walls: walls}}
	for _, w := range walls {
		d.Narrow(w.Term, within(w.Sign, radius), why)
	}
	for _, w := range walls {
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

// holds reports whether q keeps the wall's term well inside the caged box, and
// depends only weakly on the ends that the cage closes.
func (d *Domain) holds(q *Inequality, w cert.Wall, caged []interval.Interval, radius float64) bool {
	own, leak := 0.0, 0.0
	for i, k := range q.Terms {
		c := q.Coefs[i]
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
	kept := caged[w.Term]
	caged[w.Term] = interval.Point(0)
	rest := q.Top(caged)
	caged[w.Term] = kept
	return leak < 0.5*own && rest < 0.99*own*radius
}
