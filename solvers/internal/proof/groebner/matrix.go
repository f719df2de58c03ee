package groebner

import "slices"

// A matrix is multiples of polynomials, with a column for each monomial.
type matrix struct {
	*Basis
	spend     Meter
	monomials []monomial // of the columns
	column    []int32    // of each monomial of the table, plus 1, or 0
	pivots    []row      // for each column, a row that begins there with a 1, if there is one
	rows      []row      // those to be reduced
	entries   int
	used      []int32 // the columns whose pivots the last reduction used
	dense     []uint64
}

type row struct {
	columns []int32
	coefs   []uint64
	of      int // the number, in the trace, of the polynomial that it is a multiple of
}

// workPerProduct is what multiplying two monomials and finding the result costs.
const workPerProduct = 20

func (b *Basis) newMatrix(spend Meter) *matrix { return &matrix{Basis: b, spend: spend} }

// place returns the column of a monomial, which it adds if need be.
func (m *matrix) place(of monomial) int32 {
	if missing := len(m.hashes) - len(m.column); missing > 0 {
		m.column = append(m.column, make([]int32, missing)...)
	}
	if m.column[of] == 0 {
		m.monomials, m.pivots = append(m.monomials, of), append(m.pivots, row{})
		m.column[of] = int32(len(m.monomials))
	}
	return m.column[of] - 1
}

func (m *matrix) multiple(factor monomial, p polynomial) row {
	r := row{make([]int32, len(p.monomials)), p.coefs, p.number}
	for k, term := range p.monomials {
		r.columns[k] = m.place(m.product(factor, term))
	}
	m.entries += len(r.columns)
	return r
}

// add enters the multiple of polynomial i that has the given lead.
func (m *matrix) add(i int, lead monomial) error {
	r := m.multiple(m.quotient(lead, m.leads[i]), m.polynomials[i])
	if pivot := &m.pivots[r.columns[0]]; pivot.coefs == nil {
		*pivot = r
	} else {
		m.rows = append(m.rows, r)
	}
	return m.charge(workPerProduct*len(r.columns) + len(m.minimal))
}

// charge spends work, and checks the memory.
func (m *matrix) charge(work int) error {
	const perEntry, perTerm, perExponent, perMonomial = 4, 12, 4, 100
	if perEntry*(m.entries+m.trace.entries)+perTerm*m.terms+perExponent*len(m.exponents)+perMonomial*len(m.hashes) > maxBytes {
		return ErrTooLarge
	}
	return m.spend(work)
}

// addPairs enters the two halves of each S-polynomial.
func (m *matrix) addPairs(pairs []pair) error {
	type half struct {
		polynomial int
		lead       monomial
	}
	seen := map[half]bool{}
	for _, p := range pairs {
		for _, h := range []half{{p.first, p.lcm}, {p.second, p.lcm}} {
			if seen[h] {
				continue
			}
			seen[h] = true
			if err := m.add(h.polynomial, h.lead); err != nil {
				return err
			}
		}
	}
	return nil
}

// preprocess gives a pivot to every column whose monomial a lead divides, and then
// sorts the columns by falling monomial.
func (m *matrix) preprocess() error {
	for c := 0; c < len(m.monomials); c++ {
		if m.pivots[c].coefs != nil {
			continue
		}
		if i := m.divisor(m.monomials[c]); i >= 0 {
			if err := m.add(i, m.monomials[c]); err != nil {
				return err
			}
		}
	}
	slices.SortFunc(m.monomials, func(a, b monomial) int { return m.compare(b, a) })
	moved, pivots := make([]int32, len(m.monomials)), make([]row, len(m.pivots))
	for c, of := range m.monomials {
		old := m.column[of] - 1
		moved[old], pivots[c] = int32(c), m.pivots[old]
	}
	for _, r := range slices.Concat(pivots, m.rows) {
		for k, old := range r.columns {
			r.columns[k] = moved[old]
		}
	}
	m.pivots, m.column, m.dense = pivots, nil, make([]uint64, len(pivots))
	return nil
}

// reduce clears the columns of r that have a pivot, and returns the others.
func (m *matrix) reduce(r row) (row, error) {
	var rest row
	work := len(m.dense)
	m.field.Scatter(m.dense, 1, r.columns, r.coefs)
	m.used = m.used[:0]
	for c, coef := range m.dense {
		if coef == 0 {
			continue
		}
		if pivot := &m.pivots[c]; pivot.coefs != nil {
			m.field.Scatter(m.dense, m.field.Neg(coef), pivot.columns, pivot.coefs)
			work, m.used = work+len(pivot.columns), append(m.used, int32(c))
		} else {
			rest.columns, rest.coefs, m.dense[c] = append(rest.columns, int32(c)), append(rest.coefs, coef), 0
		}
	}
	return rest, m.charge(work)
}

// promote reduces r and makes what is left a pivot. It returns the pivot's column, or -1 if nothing is left.
func (m *matrix) promote(r row) (int32, error) {
	rest, err := m.reduce(r)
	if err != nil || rest.coefs == nil {
		return -1, err
	}
	m.field.Scale(m.field.Inv(rest.coefs[0]), rest.coefs)
	rest.of = m.trace.record(r, m.pivots, m.used, rest.columns)
	m.pivots[rest.columns[0]] = rest
	m.entries += 3 * len(rest.columns) // its coefficients are its own
	return rest.columns[0], nil
}

// echelon returns, by falling lead, the polynomials that the rows add to the span of the pivots.
func (m *matrix) echelon() ([]polynomial, error) {
	var fresh []int32
	for _, r := range m.rows {
		c, err := m.promote(r)
		if err != nil {
			return nil, err
		}
		if c >= 0 {
			fresh = append(fresh, c)
		}
	}
	slices.Sort(fresh)
	found := make([]polynomial, len(fresh))
	for k, c := range slices.Backward(fresh) {
		r := m.pivots[c]
		m.pivots[c] = row{}
		if _, err := m.promote(r); err != nil {
			return nil, err
		}
		found[k] = polynomial{coefs: m.pivots[c].coefs, number: m.pivots[c].of}
		for _, column := range m.pivots[c].columns {
			found[k].monomials = append(found[k].monomials, m.monomials[column])
		}
	}
	return found, nil
}
