package tree

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxBisections is the most pieces that a range is cut into to confirm one cut.
	maxBisections = 50_000
	// wideRatio is the ratio of its ends from which a range is bisected by magnitude.
	wideRatio = 1e3
)

// roundedExponent encloses an exponent that may stand for a fraction, such as
// the 1/3 of a norm.
func roundedExponent(t cert.Term) (interval.Interval, bool) {
	p := t.Exponent
	return interval.New(interval.Down(p), interval.Up(p)), t.Op == cert.TermPower && 2*p != math.Floor(2*p)
}

// image encloses the values of a function term over x.
func image(t cert.Term, x interval.Interval) interval.Interval {
	if p, ok := roundedExponent(t); ok {
		return x.PowInterval(p)
	}
	return t.Function().Range(x)
}

// slopes encloses the derivative of a function term inside x. It is the whole
// line if the function has a pole there.
func slopes(t cert.Term, x interval.Interval) interval.Interval {
	f := image(t, x)
	p, rounded := roundedExponent(t)
	switch {
	case t.Op == cert.TermTan && !f.IsBounded(), t.Op == cert.TermPower && t.Exponent < 0 && x.Lo < 0 && x.Hi > 0:
		return interval.Entire()
	case rounded:
		return x.PowInterval(p.Shift(-1)).Mul(p)
	case t.Op == cert.TermAbs && (x.Lo >= 0 || x.Hi <= 0):
		return interval.Point(math.Copysign(1, x.Lo+x.Hi))
	}
	return t.Function().SlopeRange(x, f)
}

// curve is the function weight·f(t) + slope·t + offset.
type curve struct {
	f                     cert.Term
	weight, slope, offset float64
	whole                 bool // t is an integer
	budget                int
}

func (g *curve) over(x interval.Interval) interval.Interval {
	return image(g.f, x).Scale(g.weight).Add(x.Scale(g.slope)).Shift(g.offset)
}

// isNonnegative proves g >= 0 on x, by bisection until each piece is monotone
// or settled by the mean value theorem.
func (g *curve) isNonnegative(x interval.Interval) bool {
	if g.over(x).Lo >= 0 {
		return true
	}
	if g.budget--; g.budget < 0 || x.IsPoint() {
		return false
	}
	holdsAt := func(end float64) bool {
		value := g.over(interval.Point(end))
		return !math.IsInf(end, 0) && !value.IsEmpty() && value.Lo >= 0
	}
	rate, mid := slopes(g.f, x).Scale(g.weight).Shift(g.slope), middle(x)
	if !rate.IsEmpty() && (rate.Lo >= 0 && holdsAt(x.Lo) || rate.Hi <= 0 && holdsAt(x.Hi)) {
		return true
	}
	if centred := g.over(interval.Point(mid)).Add(rate.Mul(x.Shift(-mid))); !centred.IsEmpty() && centred.Lo >= 0 {
		return true
	}
	below, above := mid, mid
	if g.whole && math.Abs(mid) < maxWhole {
		below = min(math.Floor(mid), x.Hi-1)
		above = below + 1
	}
	return below < x.Hi && above > x.Lo && g.isNonnegative(interval.New(x.Lo, below)) && g.isNonnegative(interval.New(above, x.Hi))
}

// middle returns where to bisect: at zero first, and by magnitude where x spans many.
func middle(x interval.Interval) float64 {
	near := max(x.Mig(), 1)
	switch {
	case x.Lo < 0 && x.Hi > 0:
		return 0
	case x.Mag() > wideRatio*near:
		return math.Copysign(16*near, x.Lo+x.Hi)
	}
	return x.Mid()
}
