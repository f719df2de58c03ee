// Package lift restates a problem over terms, each a single operation on
// earlier terms, so that every constraint is a range for one term: the
// factorable reformulation of McCormick, in Smith and Pantelides' standard form.
package lift

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// MaxWhole is the size up to which sums of a few whole numbers are exact in floating point.
const MaxWhole = 1e15

// Model is a lifted problem: minimise the term Objective.
type Model struct {
	// Terms starts with the problem's variables.
	Terms []cert.Term
	Names []int32
	// Box holds the domains and the constraints; Integer, which terms are whole.
	Box       []interval.Interval
	Integer   []bool
	Objective int
	Vars      int
	// Outputs holds the term of the cost and then of each constraint.
	Outputs []int
	// Strides holds the spacing of an integer term's values, which include its constant.
	Strides []float64
	// Users lists, for each term, the terms that take it as an argument.
	Users [][]int

	// Strengthen fills in the rest.

	// Needs says from which side each term's definition must be enforced.
	Needs []Need
	// Identities are cuts that hold on the whole root box.
	Identities []*cert.Cut
	// Lemmas are such cuts too, for propagation rather than the relaxation.
	Lemmas []*cert.Cut
	// Replaced marks sums whose relaxation is one of the identities alone.
	Replaced []bool
	// Convex marks square roots of sums of squares, and logarithms of sums of exponentials.
	Convex []bool
	// Choices holds the TermChoice of each maximum that must be held down to its operands, which is a disjunction.
	Choices map[int]int
	// RLTs are the constraints that can be multiplied by a term.
	RLTs []RLT
	// Regroupings holds the products that factorise another term in another way.
	Regroupings map[int]*Regrouping
	PowerPairs  []PowerPair
	Minors      []Minor
	Triangles   []Triangle

	root      Units // of the box that Strengthen was given
	jumps     bool  // some function has a jump
	spin      []bool
	monomials []monomial
	products  map[string]int // by monomial
	shapes    map[string]int // by operation and arguments
}

// Point converts values of the terms to a point of the problem.
func (m *Model) Point(values []float64) []float64 {
	x := slices.Clone(values[:m.Vars])
	for i := range x {
		x[i] = m.Variable(i, interval.Point(x[i])).Lo
	}
	return x
}

// Variable converts a range of term i to one of the problem's variable i.
func (m *Model) Variable(i int, r interval.Interval) interval.Interval {
	if m.spin[i] {
		return interval.Interval{Lo: 2*r.Lo - 1, Hi: 2*r.Hi - 1}
	}
	return r
}

// IsRow reports whether term k is a sum that only carries a constraint.
func (m *Model) IsRow(k int) bool {
	return m.Terms[k].Op == cert.TermSum && len(m.Users[k]) == 0 && k != m.Objective
}

// isExact reports whether the sum k must get no allowance for rounding. That is so if its numbers are just
// those that were written, and the problem has a jump, across which the least allowance changes a value.
func (m *Model) isExact(k int) bool {
	isRounded := func(c interval.Interval) bool { return !c.IsPoint() || !rational.Unrounded(c.Lo) }
	return m.jumps && !isRounded(m.Terms[k].Const) && !slices.ContainsFunc(m.Terms[k].Coefs, isRounded)
}

// IsSharp reports whether term k is an exact sum with one argument, whose ends must be propagated to the last bit.
func (m *Model) IsSharp(k int) bool {
	return m.jumps && m.Terms[k].Op == cert.TermSum && len(m.Terms[k].Args) == 1 && m.isExact(k)
}

// Term converts a value of the problem's variable i to one of term i.
func (m *Model) Term(i int, value float64) float64 {
	if m.spin[i] {
		return (value + 1) / 2
	}
	return value
}

// HasSpins reports whether any variable differs from its term.
func (m *Model) HasSpins() bool { return slices.Contains(m.spin, true) }

// Triple returns the terms with z = x·y that a product or quotient k relates.
func (m *Model) Triple(k int) (z, x, y int) {
	t := &m.Terms[k]
	if t.Op == cert.TermQuotient {
		return t.Args[0], k, t.Args[1]
	}
	return k, t.Args[0], t.Args[1]
}

// add returns the index of a term, which is new unless an equal one exists.
func (m *Model) add(t cert.Term) int {
	key, exact := shape(&t)
	if k, ok := m.shapes[key]; ok && exact {
		return k
	}
	k := len(m.Terms)
	m.shapes[key] = k
	m.push(t, interval.Entire(), m.isInteger(&t))
	return k
}

func (m *Model) push(t cert.Term, domain interval.Interval, integer bool) {
	k := len(m.Terms)
	m.Terms = append(m.Terms, t)
	m.Box = append(m.Box, domain)
	m.Integer = append(m.Integer, integer)
	m.Strides = append(m.Strides, stride(&t, integer))
	m.Users = append(m.Users, nil)
	for _, arg := range Arguments(&t) {
		m.Users[arg] = append(m.Users[arg], k)
	}
	m.monomials = append(m.monomials, m.factorise(k))
	if key := m.monomials[k].key(); !m.hasProduct(key) {
		m.products[key] = k
	}
}

func (m *Model) hasProduct(key string) bool {
	_, ok := m.products[key]
	return ok
}

// Arguments returns the terms that t's value is computed from.
func Arguments(t *cert.Term) []int {
	if t.Op == cert.TermEntropy {
		return t.Args[:1]
	}
	return t.Args
}

// shape returns a key for t. Sums with rounded coefficients may differ though
// their keys agree, so they are not exact.
func shape(t *cert.Term) (key string, exact bool) {
	b := binary.AppendUvarint([]byte{byte(t.Op)}, uint64(len(t.Args)))
	for _, arg := range t.Args {
		b = binary.AppendUvarint(b, uint64(arg))
	}
	exact = true
	for _, c := range slices.Concat(t.Coefs, []interval.Interval{t.Const, interval.Point(t.Exponent)}, interval.Points(t.Points)) {
		exact = exact && c.Lo == c.Hi
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(c.Lo+0))
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(c.Hi+0))
	}
	return string(b), exact
}

func (m *Model) isInteger(t *cert.Term) bool {
	if t.Op == cert.TermChoice || t.Stepwise() {
		return true
	}
	for _, arg := range t.Args {
		if !m.Integer[arg] {
			return false
		}
	}
	switch t.Op {
	case cert.TermSum:
		return isWhole(t.Const) && !slices.ContainsFunc(t.Coefs, func(c interval.Interval) bool { return !isWhole(c) })
	case cert.TermPower:
		return isNatural(t.Exponent)
	}
	return t.Op == cert.TermProduct || t.Op == cert.TermMax || t.Op == cert.TermAbs
}

// stride returns the greatest common divisor of an integer sum's coefficients, and otherwise 1.
func stride(t *cert.Term, integer bool) float64 {
	divisor := 0.0
	for i := 0; integer && i < len(t.Coefs); i++ {
		for c := math.Abs(t.Coefs[i].Lo); c != 0; {
			divisor, c = c, math.Mod(divisor, c)
		}
	}
	return max(1, divisor)
}

// Round narrows r to the values that the integer term k can take.
func (m *Model) Round(k int, r interval.Interval) interval.Interval {
	r = interval.New(math.Ceil(r.Lo), math.Floor(r.Hi))
	if step, origin := m.Strides[k], m.Terms[k].Const.Lo; step > 1 && math.Abs(origin) < MaxWhole {
		if math.Abs(r.Lo) < MaxWhole {
			r.Lo = origin + step*math.Ceil((r.Lo-origin)/step)
		}
		if math.Abs(r.Hi) < MaxWhole {
			r.Hi = origin + step*math.Floor((r.Hi-origin)/step)
		}
	}
	return r
}

func isWhole(c interval.Interval) bool { return c.Lo == c.Hi && c.Lo == math.Trunc(c.Lo) }

func isNatural(p float64) bool { return p >= 1 && p == math.Trunc(p) }

func (m *Model) isBinary(k int) bool {
	return k < m.Vars && m.Integer[k] && m.Box[k].Lo >= 0 && m.Box[k].Hi <= 1
}
