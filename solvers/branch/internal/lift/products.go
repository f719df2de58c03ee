package lift

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// addLogarithms adds log w = Σ a·log x for each product w of powers of positive
// terms. That relaxes a convex signomial exactly, as its chain of products does not.
func (m *Model) addLogarithms(box []interval.Interval) {
	for k := m.Vars; k < len(box); k++ {
		if !m.isPositiveProduct(k, box) || m.Needs[k]&bothSides == 0 || !m.isOutermost(k, box) {
			continue
		}
		var powers cert.Affine
		m.collectPowers(&powers, k, 1, box)
		plain := !slices.ContainsFunc(powers.Coefs, func(a float64) bool { return a != 1 })
		distinct := len(slices.Compact(slices.Sorted(slices.Values(powers.Terms)))) == len(powers.Terms)
		for _, side := range [2]float64{1, -1} {
			if !plain && distinct && m.Needs[k].Enforces(side) && isConvexSignomial(powers.Coefs, side) {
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
		log := m.extend(cert.Term{Op: cert.TermLog, Args: []int{arg}}, SoftCeiling.along(c))
		cut.Add(log, c)
	}
	add(k, side)
	for i, x := range powers.Terms {
		add(x, -side*powers.Coefs[i])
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
	case len(powers.Terms) > 200:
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
	powers.Add(k, power)
}

// Multiple is a constraint whose product with the term By is linear in the
// terms: Products[i] is the sum's i-th argument times By (Sherali and Adams).
type Multiple struct {
	Sum, By  int
	Products []int
}

// maxMultiples bounds the entries of all multiples together.
const maxMultiples = 50_000

// addMultiples finds the multiples for which at least half of the products
// exist, and adds the rest.
func (m *Model) addMultiples(box []interval.Interval) {
	entries, spare := 0, 20+len(box)/4
	partners := m.partners(len(box))
	for k := m.Vars; k < len(box) && entries < maxMultiples; k++ {
		args := m.Terms[k].Args
		if m.Terms[k].Op != cert.TermSum || !m.isConstrained(k) || len(args) < 2 || m.Replaced[k] || !isBounded(box, args) {
			continue
		}
		var candidates []int
		for _, arg := range args {
			candidates = append(candidates, partners[arg]...)
		}
		slices.Sort(candidates)
		for i := 0; i < len(candidates); {
			by, known := candidates[i], 0
			for ; i < len(candidates) && candidates[i] == by; i++ {
				known++
			}
			missing := len(args) - known
			if known < 2 || missing > min(known/2, spare) || !isBounded(box, []int{by}) {
				continue
			}
			spare, entries = spare-missing, entries+len(args)
			m.addMultiple(k, by)
		}
	}
}

// isConstrained reports whether a constraint bounds term k, or a multiple of it.
func (m *Model) isConstrained(k int) bool {
	return m.IsRow(k) || slices.ContainsFunc(m.Users[k], func(user int) bool { return m.IsRow(user) && len(m.Terms[user].Args) == 1 })
}

// partners lists for each of the first n terms those that it is multiplied by.
func (m *Model) partners(n int) [][]int {
	partners := make([][]int, n)
	for k, t := range m.Terms[:n] {
		switch {
		case m.isBinary(k):
			partners[k] = append(partners[k], k)
		case m.Needs[k] == 0:
		case m.isSquare(k):
			partners[t.Args[0]] = append(partners[t.Args[0]], t.Args[0])
		case t.Op == cert.TermProduct:
			partners[t.Args[0]] = append(partners[t.Args[0]], t.Args[1])
			partners[t.Args[1]] = append(partners[t.Args[1]], t.Args[0])
		}
	}
	return partners
}

func (m *Model) addMultiple(sum, by int) {
	multiple := Multiple{Sum: sum, By: by}
	for _, arg := range m.Terms[sum].Args {
		k, ok := m.products[m.times(m.monomials[arg], m.monomials[by], 1).key()]
		switch {
		case ok:
		case arg == by:
			k = m.add(cert.Term{Op: cert.TermPower, Args: []int{by}, Exponent: 2})
		default:
			k = m.product(arg, by)
		}
		m.require(k, softSides)
		multiple.Products = append(multiple.Products, k)
	}
	m.Multiples = append(m.Multiples, multiple)
}
