package homotopy

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy/internal/deform"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/duality"
)

const (
	// A bound is tried from the points whose gaps are tol/wellWithin, tol/2 and tol·wellShort.
	wellWithin, wellShort = 50, 100
	// The relative gaps of the central points that give a Dikin ellipsoid: a round one, then a small one.
	wideFrame, tightFrame = 1e-2, 1e-5
	// insideDualBall shortens a support by more than the rounding of its norm.
	insideDualBall = 1 - 1e-13
	// The bits of a rounded number: so few that products of them are exact, or all.
	quarterBits, halfBits, allBits = 12, 24, 53
)

// The summaries of proofs.
const (
	infeasibleSummary = "The problem is convex, and a weighted sum of its constraints holds nowhere, allowing for rounding."
	boundSummary      = "The problem is convex, and the multipliers at the end of the path give a dual bound, allowing for rounding."
)

// evidence is a path from which certificates can be drawn.
type evidence struct {
	path  *deform.Path
	shift *shift // if the path is of a shifted problem
	empty bool   // it is meant to prove that no point is feasible
}

// dual returns a point of the path to full accuracy, with the form's
// multipliers; settled, it is a point of the central path. Once the run is
// stopped there is none.
func (s *solver) dual(e evidence, from *deform.Point, settled bool) (*deform.Point, *cert.DualPoint) {
	var point *deform.Point
	var m *cert.DualPoint
	switch {
	case s.Stopped():
	case settled:
		point, m = e.path.Settle(s.Ctx, from)
	default:
		point, m = e.path.Polish(from)
	}
	if m != nil && e.shift != nil {
		m = e.shift.restore(m)
	}
	return point, m
}

// within returns the point from which on the gap is at most a fraction of the cost, or the last.
func (e evidence) within(fraction float64) *deform.Point {
	size := math.Abs(e.path.Last().Cost)
	if !e.empty {
		size = max(1, size)
	}
	k := len(e.path.Points) - 1
	for k > 0 && e.path.Points[k-1].Gap <= fraction*size {
		k--
	}
	return &e.path.Points[k]
}

// prove offers the end of a path, and tries certificates until one closes the gap.
func (s *solver) prove(e evidence) {
	if !e.empty {
		end := e.path.Last().X
		if _, m := s.dual(e, e.path.Last(), false); m != nil {
			end = m.Point
		} else if e.shift != nil {
			end = end[1:]
		}
		s.OfferPolished(end)
	}
	for c := range s.certificates(e) {
		if s.submit(c); s.Closed() || s.Stopped() {
			return
		}
	}
}

// certificates yields those worth trying, the cheap ones first.
func (s *solver) certificates(e evidence) iter.Seq[*cert.ConvexDual] {
	return func(yield func(*cert.ConvexDual) bool) {
		cones, tol := hasCones(s.Problem), s.Options.Tol
		// Next to a cone's boundary or a norm's tip the multipliers lose their
		// digits, so the best point may be no further than the tolerance needs.
		ends := []*deform.Point{e.path.Last(), e.within(tol / wellWithin), e.within(tol / 2), e.within(tol * wellShort)}
		if cones {
			ends = ends[1:]
		}
		for k, end := range slices.Compact(ends) {
			at, m := s.dual(e, end, cones || k > 0)
			if m == nil {
				if at, m = s.dual(e, end, false); m == nil {
					continue
				}
			}
			plain := cert.ConvexDual{Lifted: len(s.form.Stands) > 0, Empty: e.empty, At: *m, Level: at.Cost + max(1, math.Abs(at.Cost))}
			variants := s.variants(plain, at.Delta())
			for _, c := range variants {
				if !cones && !yield(&c) {
					return
				}
			}
			for frame := range s.frames(e) {
				for _, c := range variants {
					if c.Frame, c.Level, c.Spread = frame.Frame, frame.Level, frame.Spread; !yield(&c) {
						return
					}
				}
			}
			for _, c := range append(variants, rounded(plain)) {
				if !yield(&c) {
					return
				}
			}
		}
	}
}

// frames yields the parts of a certificate that confine the better points: a
// point of the central path, and a level just above its cost.
func (s *solver) frames(e evidence) iter.Seq[cert.ConvexDual] {
	const mostSpread, spread = 120, 1e-5 // variables; the fraction of the point's size
	return func(yield func(cert.ConvexDual) bool) {
		n := len(s.form.Vars)
		if n > duality.MaxFramed {
			return
		}
		for _, from := range slices.Compact([]*deform.Point{e.within(wideFrame), e.within(tightFrame)}) {
			at, m := s.dual(e, from, true)
			if m == nil {
				continue
			}
			frame := cert.ConvexDual{Frame: m, Level: at.Cost + at.Mu()}
			if !yield(frame) {
				return
			}
			if frame.Spread = spread * (1 + floats.Norm(m.Point, math.Inf(1))); n <= mostSpread && !yield(frame) {
				return
			}
		}
	}
}

// variants returns c with its norms replaced by the tangents of their smoothed
// forms, which is the better one at a kink, and c itself, which keeps their curvature.
func (s *solver) variants(c cert.ConvexDual, delta float64) []cert.ConvexDual {
	norms := duality.Norms(s.form)
	if len(norms) == 0 {
		return []cert.ConvexDual{c}
	}
	var operands []*expr.Expr
	for _, norm := range norms {
		operands = append(operands, norm.Args()...)
	}
	supported, values := c, tape.Compile(s.form.Symbols(), operands).Evaluator().Eval(c.At.Point)
	for _, norm := range norms {
		support := deform.Support(values[:len(norm.Args())], norm.Value(), delta)
		floats.Scale(insideDualBall/max(1, duality.DualNorm(support, norm.Value())), support)
		supported.Supports, values = append(supported.Supports, support), values[len(support):]
	}
	return []cert.ConvexDual{supported, c}
}

// rounded returns c with short multipliers. When the optima are unbounded, only
// multipliers that cancel exactly prove anything.
func rounded(c cert.ConvexDual) cert.ConvexDual {
	c.At.Weights = slices.Clone(c.At.Weights)
	if largest := floats.Norm(c.At.Weights, math.Inf(1)); c.Empty && largest > 0 && len(c.At.Matrices) == 0 {
		floats.Scale(simpleMultiple/largest, c.At.Weights)
	}
	c.At.Weights = shorten(c.At.Weights, halfBits)
	return c
}

// simpleMultiple makes the small fractions whole.
const simpleMultiple = 2520

// shorten rounds v to the given number of bits of its largest entry.
func shorten(v []float64, bits int) []float64 {
	_, exponent := math.Frexp(floats.Norm(v, math.Inf(1)))
	short := make([]float64, len(v))
	for i, value := range v {
		short[i] = math.Ldexp(math.Round(math.Ldexp(value, bits-exponent)), exponent-bits)
	}
	return short
}

// submit records what a certificate proves, if anything.
func (s *solver) submit(c *cert.ConvexDual) {
	bound, err := duality.Bound(s.Ctx, s.form, c)
	switch {
	case err != nil || s.Stopped() || math.IsInf(bound, -1) || !s.realZeroAlong(c.At.Point):
	case math.IsInf(bound, 1):
		s.ProveInfeasible(s.describe(infeasibleSummary, c, nil))
	default:
		s.ProveBound(bound, s.describe(boundSummary, c, c.At.Weights))
	}
}

// realZeroAlong tests the declared real zero polynomials once more, on the line
// that a proof leans on most.
func (s *solver) realZeroAlong(x []float64) bool {
	for _, c := range s.Problem.Constraints {
		declared := c.Relation == solvers.Hyperbolic && !knownRealZero(c.Left)
		if declared && hasComplexRoot(s.Ctx, tape.Compile(s.form.Symbols(), []*expr.Expr{c.Left}), x) {
			s.Notef("%v is not a real zero polynomial: it has complex roots on the line through the point.", c.Left)
			return false
		}
	}
	return true
}

// proveConstant settles a problem without variables.
func (s *solver) proveConstant() {
	_, feasible := s.Offer(nil)
	zero := cert.DualPoint{Weights: make([]float64, len(s.form.Constraints))}
	s.submit(&cert.ConvexDual{At: zero, Level: math.MaxFloat64, Empty: !feasible})
}

func (s *solver) describe(summary string, c solvers.Certificate, weights []float64) solvers.Proof {
	const mostShown, negligible = 12, 1e-7
	proof := solvers.Proof{Summary: summary, Certificate: c}
	state := func(name, value string) { proof.Facts = append(proof.Facts, solvers.Fact{Name: name, Value: value}) }
	for k, constraint := range s.Problem.Constraints {
		switch {
		case constraint.Relation == solvers.Hyperbolic && !knownRealZero(constraint.Left):
			state("taken to be real zero, as declared and as it is on the lines tested", constraint.Left.String())
		case constraint.IsScalar() && weights != nil && math.Abs(weights[k]) > negligible && len(proof.Facts) < mostShown:
			state(fmt.Sprint("multiplier of ", constraint), fmt.Sprintf("%.6g", weights[k]))
		}
	}
	return proof
}
