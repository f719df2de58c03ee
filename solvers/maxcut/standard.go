package maxcut

import (
	"iter"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

const (
	// ratioTol is the relative error of a ratio of two weights, each of which was rounded a few times.
	ratioTol = 0x1p-49
	// Weights are taken for whole multiples of a unit if the lightest is at most mostParts of it, and the heaviest mostUnits.
	mostParts, mostUnits = 1 << 20, 1 << 44
	// widestRange is the most by which a standard weight exceeds 1.
	widestRange = 0x1p60
	// keptBits is the precision of standard weights that have no unit. It hides how they were rounded.
	keptBits = 42
	// offGrid keeps simple ratios, such as 3/4, away from the places where rounding them up jumps.
	offGrid = 1.3
)

// A standard is a graph's weights in a form that stays the same when they are all multiplied by a number,
// and rounded. The search sees only this, so its ties, its cut and its status do not depend on the user's units.
type standard struct {
	edges   []solvers.Edge
	scale   float64 // a weight is about scale times its standard one
	excess  float64 // no cut weighs more than scale times its standard weight, plus this
	asGiven bool
}

func standardise(g *solvers.Graph) standard {
	lightest, heaviest, whole := math.Inf(1), 0.0, true
	for w := range magnitudes(g) {
		lightest, heaviest, whole = min(lightest, w), max(heaviest, w), whole && scalar.IsInteger(w)
	}
	parts := commonParts(g, lightest, heaviest)
	switch {
	case whole && (parts == lightest || parts == 0 && heaviest <= mostUnits):
		return standard{edges: g.Edges, scale: 1, asGiven: true}
	case parts > 0:
		return restate(g, lightest/parts, func(w float64) float64 { return math.Round(w / lightest * parts) })
	}
	scale := max(lightest, heaviest/widestRange)
	return restate(g, scale, func(w float64) float64 {
		fraction, exponent := math.Frexp(w / scale)
		return math.Ldexp(math.Floor(math.Ldexp(fraction, keptBits)+offGrid), exponent-keptBits)
	})
}

// magnitudes yields the absolute weights that can count in a cut.
func magnitudes(g *solvers.Graph) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for _, e := range g.Edges {
			if e.From != e.To && e.Weight != 0 && !yield(math.Abs(e.Weight)) {
				return
			}
		}
	}
}

// commonParts returns into how many parts the lightest weight must be divided for all to be whole multiples of one, or 0.
func commonParts(g *solvers.Graph, lightest, heaviest float64) float64 {
	parts := 1.0
	for w := range magnitudes(g) {
		parts *= denominator(w / lightest * parts)
		if parts > mostParts || heaviest/lightest*parts > mostUnits || lightest/parts == 0 {
			return 0
		}
	}
	if heaviest == 0 {
		return 0
	}
	return parts
}

// denominator returns the least q, by continued fractions, for which q·x is whole up to rounding; or one past mostParts.
func denominator(x float64) float64 {
	q, before, rest := 1.0, 0.0, x
	for q <= mostParts && math.Abs(q*x-math.Round(q*x)) > ratioTol*q*x {
		rest = 1 / (rest - math.Floor(rest))
		q, before = math.Floor(rest)*q+before, q
	}
	return q
}

func restate(g *solvers.Graph, scale float64, convert func(float64) float64) standard {
	s := standard{edges: make([]solvers.Edge, len(g.Edges)), scale: scale}
	for k, e := range g.Edges {
		if s.edges[k] = (solvers.Edge{From: e.From, To: e.To}); e.From != e.To && e.Weight != 0 {
			s.edges[k].Weight = convert(e.Weight)
			miss := interval.Point(e.Weight).Sub(interval.Point(s.edges[k].Weight).Scale(scale))
			s.excess = interval.AddUp(s.excess, max(miss.Hi, 0))
		}
	}
	return s
}

// bound turns a bound on the standard cuts into one on the user's.
func (s standard) bound(b float64) float64 {
	return interval.AddUp(interval.MulUp(s.scale, b), s.excess)
}
