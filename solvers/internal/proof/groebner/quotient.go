package groebner

import "slices"

// A Quotient is the polynomials modulo an ideal with finitely many solutions. As a vector
// space it is spanned by the standard monomials, which no lead divides.
type Quotient struct {
	*Basis
	standard []standard
	index    map[monomial]int32 // of each standard monomial
	unknowns []monomial

	// Filled in when first needed.
	border    map[monomial][]uint64 // the other products of an unknown and a standard monomial, in terms of these
	traces    []uint64              // of multiplication by each standard monomial
	byUnknown [][]image             // multiplication by each unknown
}

// A standard monomial, unless it is 1, is an earlier one times an unknown.
type standard struct {
	monomial        monomial
	parent, unknown int
}

// Quotient returns the quotient by the ideal, which must be Finite.
func (b *Basis) Quotient(spend Meter) (*Quotient, error) {
	q := &Quotient{Basis: b, index: map[monomial]int32{}}
	for j := range b.n {
		exponents := make([]int32, b.n)
		exponents[j] = 1
		q.unknowns = append(q.unknowns, b.intern(exponents))
	}
	visit := func(s standard) {
		if _, seen := q.index[s.monomial]; !seen && b.divisor(s.monomial) < 0 {
			q.index[s.monomial], q.standard = int32(len(q.standard)), append(q.standard, s)
		}
	}
	visit(standard{monomial: b.one()})
	for k := 0; k < len(q.standard); k++ {
		for j, unknown := range q.unknowns {
			visit(standard{b.product(q.standard[k].monomial, unknown), k, j})
		}
		if err := spend(b.n * (workPerProduct + len(b.minimal))); err != nil {
			return nil, err
		}
	}
	return q, nil
}

// Dimension returns the number of solutions, counted with multiplicity.
func (q *Quotient) Dimension() int { return len(q.standard) }

// PowerSums are sums over the solutions, counted with multiplicity, in which t is a linear form.
// By Stickelberger's theorem they are traces.
type PowerSums struct {
	Plain   []uint64   // of tⁱ, for i below twice the dimension
	Moments [][]uint64 // for each unknown x, of x·tⁱ, for i below the dimension

	quotient  *Quotient
	functions [][]uint64 // for i below the dimension: the sum of f·tⁱ, as a linear function of f
}

// PowerSums returns the sums for the form with the given coefficients.
func (q *Quotient) PowerSums(form []uint64, spend Meter) (*PowerSums, error) {
	err := q.prepare(spend)
	if err != nil {
		return nil, err
	}
	byForm, unknowns := q.multiplication(form), make([]image, q.n)
	for j, unknown := range q.unknowns {
		q.addTo(&unknowns[j], 1, unknown)
	}
	s := &PowerSums{Moments: make([][]uint64, q.n), quotient: q}
	for i, function := 0, q.traces; i < 2*q.Dimension(); i++ {
		if s.Plain = append(s.Plain, function[0]); i < q.Dimension() {
			s.functions = append(s.functions, function)
			for j := range q.n {
				s.Moments[j] = append(s.Moments[j], q.apply(function, &unknowns[j]))
			}
		}
		if function, err = q.compose(function, byForm, spend); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Equals reports whether unknown j is g(t) at every solution: whether every
// multiple of their difference adds up to 0 over the solutions (Hermite).
func (s *PowerSums) Equals(j int, g []uint64, spend Meter) (bool, error) {
	q := s.quotient
	want, err := q.compose(q.traces, q.byUnknown[j], spend)
	got := make([]uint64, q.Dimension())
	for i, coef := range g {
		q.field.AddScaled(got, coef, s.functions[i])
	}
	return slices.Equal(got, want), err
}

func (q *Quotient) prepare(spend Meter) error {
	if q.traces != nil {
		return nil
	}
	if err := q.reduceBorder(spend); err != nil {
		return err
	}
	q.byUnknown = make([][]image, q.n)
	for j := range q.n {
		form := make([]uint64, q.n)
		form[j] = 1
		q.byUnknown[j] = q.multiplication(form)
	}
	// The trace of f is the sum, over the standard monomials b, of the coefficient of b in b·f.
	// Horner's rule on their tree gathers that linear function with one product for each.
	sums := make([][]uint64, q.Dimension())
	for k := range sums {
		sums[k] = make([]uint64, len(sums))
		sums[k][k] = 1
	}
	for k := len(sums) - 1; k > 0; k-- {
		s := q.standard[k]
		composed, err := q.compose(sums[k], q.byUnknown[s.unknown], spend)
		if err != nil {
			return err
		}
		q.field.AddScaled(sums[s.parent], 1, composed)
	}
	q.traces = sums[0]
	return nil
}

// reduceBorder finds the normal form of each monomial of the border.
func (q *Quotient) reduceBorder(spend Meter) error {
	const bytesPerResidue = 8
	m, one := q.newMatrix(spend), polynomial{monomials: []monomial{q.one()}, coefs: []uint64{1}}
	var border []monomial
	for _, s := range q.standard {
		for _, unknown := range q.unknowns {
			product := q.product(s.monomial, unknown)
			if _, inside := q.index[product]; !inside {
				border = append(border, product)
			}
		}
	}
	slices.Sort(border)
	border = slices.Compact(border)
	if vectors := 2 * (len(border) + q.Dimension()); vectors > maxBytes/bytesPerResidue/q.Dimension() {
		return ErrTooLarge
	}
	for _, product := range border {
		m.rows = append(m.rows, m.multiple(product, one))
	}
	if err := m.preprocess(); err != nil {
		return err
	}
	q.border = map[monomial][]uint64{}
	for k, r := range m.rows {
		rest, err := m.reduce(r)
		if err != nil {
			return err
		}
		normal := make([]uint64, q.Dimension())
		for l, c := range rest.columns {
			normal[q.index[m.monomials[c]]] = rest.coefs[l]
		}
		q.border[border[k]] = normal
	}
	return nil
}

// An image is a vector of the quotient: a dense part, which may be absent, plus a few entries.
type image struct {
	dense  []uint64
	sparse row
}

// addTo adds to v a multiple of a monomial that is standard or on the border.
func (q *Quotient) addTo(v *image, coef uint64, m monomial) {
	if k, inside := q.index[m]; inside {
		v.sparse = row{columns: append(v.sparse.columns, k), coefs: append(v.sparse.coefs, coef)}
		return
	}
	if v.dense == nil {
		v.dense = make([]uint64, q.Dimension())
	}
	q.field.AddScaled(v.dense, coef, q.border[m])
}

// multiplication returns the product of a linear form with each standard monomial.
func (q *Quotient) multiplication(form []uint64) []image {
	images := make([]image, q.Dimension())
	for k, s := range q.standard {
		for j, coef := range form {
			if coef != 0 {
				q.addTo(&images[k], coef, q.product(s.monomial, q.unknowns[j]))
			}
		}
	}
	return images
}

// apply returns the value of a linear function at v.
func (q *Quotient) apply(function []uint64, v *image) uint64 {
	value := q.field.Dot(v.dense, function)
	for l, k := range v.sparse.columns {
		value = q.field.Add(value, q.field.Mul(v.sparse.coefs[l], function[k]))
	}
	return value
}

// compose returns the linear function that is the given one after a multiplication.
func (q *Quotient) compose(function []uint64, multiplication []image, spend Meter) ([]uint64, error) {
	const workPerImage = 10 // the divisions that end its two parts
	composed, work := make([]uint64, len(function)), 0
	for k := range multiplication {
		composed[k] = q.apply(function, &multiplication[k])
		work += workPerImage + len(multiplication[k].dense)
	}
	return composed, spend(work)
}
