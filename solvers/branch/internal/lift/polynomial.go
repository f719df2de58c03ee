package lift

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// factor is a term that is not itself a product, to a natural power.
type factor struct {
	term  int
	power float64
}

// monomial is a product of factors in order of their terms.
type monomial []factor

func (a monomial) key() string {
	b := make([]byte, 0, 12*len(a))
	for _, f := range a {
		b = binary.AppendUvarint(b, uint64(f.term))
		b = binary.BigEndian.AppendUint64(b, math.Float64bits(f.power))
	}
	return string(b)
}

// times returns a·b^power. A binary variable is its own square.
func (m *Model) times(a, b monomial, power float64) monomial {
	out := slices.Clone(a)
	for _, f := range b {
		i, found := slices.BinarySearchFunc(out, f.term, func(g factor, term int) int { return g.term - term })
		if !found {
			out = slices.Insert(out, i, factor{term: f.term})
		}
		if out[i].power += f.power * power; m.isBinary(f.term) {
			out[i].power = 1
		}
	}
	return out
}

// factorise writes term k as a monomial.
func (m *Model) factorise(k int) monomial {
	t := &m.Terms[k]
	switch {
	case t.Op == cert.TermProduct || t.Op == cert.TermEntropy:
		return m.times(m.monomials[t.Args[0]], m.monomials[t.Args[1]], 1)
	case t.Op == cert.TermPower && isNatural(t.Exponent):
		return m.times(nil, m.monomials[t.Args[0]], t.Exponent)
	}
	return monomial{{k, 1}}
}

// termOf returns the term for a monomial, building it a factor at a time.
func (m *Model) termOf(a monomial) int {
	if k, ok := m.products[a.key()]; ok {
		return k
	}
	if entropy, rest, ok := m.splitEntropy(a); ok {
		if len(rest) == 0 {
			return entropy
		}
		return m.product(m.termOf(rest), entropy)
	}
	if len(a) == 1 {
		return m.add(cert.Term{Op: cert.TermPower, Args: []int{a[0].term}, Exponent: a[0].power})
	}
	// A binary factor goes last: its product with anything is relaxed exactly.
	last := len(a) - 1
	if i := slices.IndexFunc(a, func(f factor) bool { return m.isBinary(f.term) }); i >= 0 && !m.isBinary(a[last].term) {
		last = i
	}
	return m.product(m.termOf(slices.Delete(slices.Clone(a), last, last+1)), m.termOf(a[last:last+1]))
}

func (m *Model) product(a, b int) int {
	return m.add(cert.Term{Op: cert.TermProduct, Args: []int{a, b}})
}

// splitEntropy takes t·log t out of a monomial: it is convex and bounded near
// zero, while its factors are neither.
func (m *Model) splitEntropy(a monomial) (entropy int, rest monomial, ok bool) {
	for i, log := range a {
		t := &m.Terms[log.term]
		if t.Op != cert.TermLog || log.power != 1 {
			continue
		}
		rest = m.times(slices.Delete(slices.Clone(a), i, i+1), m.monomials[t.Args[0]], -1)
		isOdd := func(f factor) bool { return f.power < 0 || m.isBinary(f.term) }
		if !slices.ContainsFunc(rest, isOdd) {
			rest = slices.DeleteFunc(rest, func(f factor) bool { return f.power == 0 })
			return m.add(cert.Term{Op: cert.TermEntropy, Args: []int{t.Args[0], log.term}}), rest, true
		}
	}
	return 0, nil, false
}

// summand is a multiple of a monomial; the empty monomial is 1.
type summand struct {
	coef interval.Interval
	monomial
}

// polynomial is a sum of distinct monomials.
type polynomial []summand

func constant(c float64) polynomial {
	if c == 0 {
		return nil
	}
	return polynomial{{coef: interval.Point(c)}}
}

func (m *Model) single(k int) polynomial {
	return polynomial{{interval.Point(1), m.monomials[k]}}
}

// isConstant returns the value of a polynomial that has no terms in it.
func (p polynomial) isConstant() (interval.Interval, bool) {
	if len(p) == 0 {
		return interval.Point(0), true
	}
	return p[0].coef, len(p) == 1 && len(p[0].monomial) == 0
}

func (p polynomial) scaled(c interval.Interval) polynomial {
	var out collector
	out.add(c, p)
	return out.sum()
}

// collector adds up polynomials, keeping monomials in order of appearance.
type collector struct {
	summands polynomial
	place    map[string]int
}

func (c *collector) add(scale interval.Interval, p polynomial) {
	if c.place == nil {
		c.place = map[string]int{}
	}
	for _, s := range p {
		coef, key := scale.Mul(s.coef), s.key()
		if i, ok := c.place[key]; ok {
			c.summands[i].coef = addData(c.summands[i].coef, coef)
			continue
		}
		c.place[key] = len(c.summands)
		c.summands = append(c.summands, summand{coef, s.monomial})
	}
}

// addData adds two coefficients. Where only the rounding of the data is left of them, the sum may be zero on paper.
func addData(a, b interval.Interval) interval.Interval {
	sum := a.Add(b)
	if sum.Mig() <= dataNoise*a.Mag() && !(isWhole(a) && isWhole(b)) {
		return sum.Hull(interval.Point(0))
	}
	return sum
}

func (c *collector) sum() polynomial {
	return slices.DeleteFunc(c.summands, func(s summand) bool { return s.coef == interval.Point(0) })
}

func (m *Model) multiply(p, q polynomial) polynomial {
	var out collector
	for _, a := range p {
		for _, b := range q {
			out.add(a.coef, polynomial{{b.coef, m.times(a.monomial, b.monomial, 1)}})
		}
	}
	return out.sum()
}

// sumOf returns a sum term equal to p.
func (m *Model) sumOf(p polynomial) int {
	type entry struct {
		term int
		coef interval.Interval
	}
	t := cert.Term{Op: cert.TermSum}
	var entries []entry
	for _, s := range p {
		if len(s.monomial) == 0 {
			t.Const = s.coef
		} else {
			entries = append(entries, entry{m.termOf(s.monomial), s.coef})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return a.term - b.term })
	for _, e := range entries {
		t.Args, t.Coefs = append(t.Args, e.term), append(t.Coefs, e.coef)
	}
	return m.add(t)
}
