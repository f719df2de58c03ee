// Package groebner computes Gröbner bases modulo a prime by Faugère's algorithm F4
// (1999), and from them the ring of functions on finitely many solutions.
package groebner

import (
	"cmp"
	"errors"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/modular"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

// A Meter is told of work, in multiplications of residues. Its error ends the computation.
type Meter func(work int) error

// ErrTooLarge says that a computation would need more memory than maxBytes.
var ErrTooLarge = errors.New("the Gröbner basis needs too much memory")

// maxBytes limits what one matrix and the basis hold.
const maxBytes = 1 << 30

// A polynomial lists its monomials, falling, and their coefficients, of which the first is 1.
type polynomial struct {
	monomials []monomial
	coefs     []uint64
	number    int // in the trace
}

// A pair is two polynomials whose S-polynomial has yet to be reduced.
type pair struct {
	first, second int
	lcm           monomial
}

// A Basis is a Gröbner basis for the graded reverse lexicographic order.
type Basis struct {
	*table
	field       modular.Field
	polynomials []polynomial
	leads       []monomial // of each polynomial
	minimal     []int      // the polynomials whose lead no later one divides
	pairs       []pair
	terms       int // of all polynomials
	trace       Trace
}

// New returns a basis of the ideal of polynomials in n unknowns. The prime must divide no denominator.
func New(field modular.Field, n int, polynomials []circuit.Polynomial, spend Meter) (*Basis, error) {
	b := &Basis{table: newTable(n), field: field}
	m := b.newMatrix(spend)
	for _, p := range polynomials {
		m.rows = append(m.rows, m.multiple(b.one(), b.convert(p)))
	}
	for {
		if err := m.preprocess(); err != nil {
			return nil, err
		}
		found, err := m.echelon()
		if err != nil {
			return nil, err
		}
		for _, p := range found {
			if err := spend(n * (len(b.minimal) + len(b.pairs))); err != nil {
				return nil, err
			}
			b.insert(p)
		}
		if len(b.pairs) == 0 || b.divisor(b.one()) >= 0 {
			return b, nil
		}
		m = b.newMatrix(spend)
		if err := m.addPairs(b.takeLowestPairs()); err != nil {
			return nil, err
		}
	}
}

func (b *Basis) one() monomial { return b.intern(make([]int32, b.n)) }

// convert returns the residue of p, which need not begin with a 1, and enters p into the trace.
func (b *Basis) convert(p circuit.Polynomial) polynomial {
	converted, exact := polynomial{number: len(b.trace.inputs)}, map[monomial]*big.Rat{}
	for _, term := range p {
		for j, e := range term.Exponents {
			b.scratch[j] = int32(e)
		}
		m := b.intern(b.scratch)
		converted.monomials, exact[m] = append(converted.monomials, m), term.Coef
	}
	slices.SortFunc(converted.monomials, func(u, v monomial) int { return b.compare(v, u) })
	coefs := make([]*big.Rat, len(p))
	for k, m := range converted.monomials {
		coefs[k] = exact[m]
	}
	converted.coefs, b.trace.inputs = b.field.Rats(coefs), append(b.trace.inputs, coefs)
	return converted
}

// divisor returns a polynomial whose lead divides m, or -1.
func (b *Basis) divisor(m monomial) int {
	for _, i := range b.minimal {
		if b.divides(b.leads[i], m) {
			return i
		}
	}
	return -1
}

// takeLowestPairs removes the pairs of the least degree: Buchberger's normal strategy.
func (b *Basis) takeLowestPairs() []pair {
	slices.SortStableFunc(b.pairs, func(p, q pair) int { return cmp.Compare(b.degrees[p.lcm], b.degrees[q.lcm]) })
	count := 1
	for count < len(b.pairs) && b.degrees[b.pairs[count].lcm] == b.degrees[b.pairs[0].lcm] {
		count++
	}
	lowest := b.pairs[:count]
	b.pairs = b.pairs[count:]
	return lowest
}

// insert adds a polynomial whose lead no other divides, with those of its pairs that the
// criteria of Gebauer and Möller (1988) leave.
func (b *Basis) insert(p polynomial) {
	index, lead := len(b.polynomials), p.monomials[0]
	b.polynomials, b.leads, b.terms = append(b.polynomials, p), append(b.leads, lead), b.terms+len(p.coefs)
	b.pairs = slices.DeleteFunc(b.pairs, func(old pair) bool {
		properly := func(i int) bool { return degree(b.lcm(b.leads[i], lead)) < b.degrees[old.lcm] }
		return b.divides(lead, old.lcm) && properly(old.first) && properly(old.second)
	})
	// A pair goes if the lcm of another divides its own. One with coprime leads goes too,
	// but only after it has removed others, so it comes first among those of its degree.
	type candidate struct {
		partner        int
		degree, shared int32
	}
	candidates := make([]candidate, len(b.minimal))
	for k, i := range b.minimal {
		total := degree(b.lcm(b.leads[i], lead))
		candidates[k] = candidate{i, total, b.degrees[b.leads[i]] + b.degrees[lead] - total}
	}
	slices.SortFunc(candidates, func(c, d candidate) int {
		return cmp.Or(cmp.Compare(c.degree, d.degree), cmp.Compare(c.shared, d.shared))
	})
	var kept []monomial
	for _, c := range candidates {
		lcm := b.lcm(b.leads[c.partner], lead)
		if slices.ContainsFunc(kept, func(other monomial) bool { return below(b.of(other), lcm) }) {
			continue
		}
		if kept = append(kept, b.leads[c.partner]); c.shared > 0 {
			b.pairs = append(b.pairs, pair{c.partner, index, b.intern(lcm)})
		}
	}
	b.minimal = append(slices.DeleteFunc(b.minimal, func(i int) bool { return b.divides(lead, b.leads[i]) }), index)
}

// Finite reports whether the ideal has finitely many solutions: whether a power of each unknown is a lead.
func (b *Basis) Finite() bool {
	for j := range b.n {
		if !slices.ContainsFunc(b.minimal, func(i int) bool { return b.of(b.leads[i])[j] == b.degrees[b.leads[i]] }) {
			return false
		}
	}
	return true
}
