package lift

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// maxSignomialFactors is where a product is taken apart no further, since shared factors could double at every level.
const maxSignomialFactors = 200

// addLogarithms adds log w = Σ a·log x for each product w of powers of positive
// terms. That relaxes a convex signomial exactly, as its chain of products does not.
func (m *Model) addLogarithms(box []interval.Interval) {
	for k := m.Vars; k < len(box); k++ {
		if !m.isPositiveProduct(k, box) || m.Needs[k]&bothSides == 0 || !m.isOutermost(k, box) {
			continue
		}
		var powers cert.Affine
		m.collectPowers(&powers, k, 1, box)
		plain := !slices.ContainsFunc(powers.Value, func(a float64) bool { return a != 1 })
		distinct := areDistinct(powers.Terms()...)
		for _, side := range [2]float64{1, -1} {
			if !plain && distinct && m.Needs[k].Enforces(side) && isConvexSignomial(powers.Value, side) {
				m.addLogarithm(k, side, powers)
			}
		}
	}
}

// isConvexSignomial reports whether logarithms make side·Π x^a (nearly) convex.
func isConvexSignomial(powers []float64, side float64) bool {
	against := 0
	for _, a := range powers {
		if a*side > 0 {
			against++
		}
	}
	return side > 0 && 2*against <= len(powers) || side < 0 && against == 0
}

func (m *Model) addLogarithm(k int, side float64, powers cert.Affine) {
	cut := &cert.Cut{Rule: cert.ByLogarithm, Term: k}
	add := func(arg int, c float64) {
		log := m.extend(cert.Term{Op: cert.TermLog, Args: []int{arg}}, SoftOver.along(c))
		cut.Append(log, c)
	}
	add(k, side)
	for i, x := range powers.Terms() {
		add(x, -side*powers.Value[i])
	}
	m.Identities = append(m.Identities, cut)
}

func (m *Model) isPositiveProduct(k int, box []interval.Interval) bool {
	t := &m.Terms[k]
	return (t.Op == cert.TermProduct || t.Op == cert.TermQuotient) && box[t.Args[0]].Lo > 0 && box[t.Args[1]].Lo > 0 && box[k].Lo > 0
}

// isOutermost reports whether term k is used other than as a link in a longer product.
func (m *Model) isOutermost(k int, box []interval.Interval) bool {
	return slices.ContainsFunc(m.Users[k], func(user int) bool { return user < len(box) && !m.isPositiveProduct(user, box) })
}

// collectPowers adds the exponents in term k to the given power. It stops
// where an exponent would be rounded.
func (m *Model) collectPowers(powers *cert.Affine, k int, power float64, box []interval.Interval) {
	switch t := &m.Terms[k]; {
	case len(powers.Index) > maxSignomialFactors:
	case m.isPositiveProduct(k, box):
		m.collectPowers(powers, t.Args[0], power, box)
		if t.Op == cert.TermQuotient {
			power = -power
		}
		m.collectPowers(powers, t.Args[1], power, box)
		return
	case t.Op == cert.TermPower && box[t.Args[0]].Lo > 0 && math.FMA(power, t.Exponent, -power*t.Exponent) == 0:
		m.collectPowers(powers, t.Args[0], power*t.Exponent, box)
		return
	}
	powers.Append(k, power)
}
