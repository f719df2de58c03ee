package check

import "slices"

// A Halving names two monomials a and b. An entry c·a·b of a remainder then counts as -|c|·(a² + b²)/2.
type Halving struct{ First, Second Monomial }

// least returns a lower bound on the remainder p of a step, which may be -∞.
func (a *algebra[N]) least(p Polynomial[N], s *Add) Number {
	c := a.c
	if len(s.Basis) > 0 {
		p = a.lessForm(p, s.Basis, s.Form)
	}
	rough := make(Polynomial[Interval], len(p))
	for i, e := range p {
		rough[i] = Entry[Interval]{e.Coef.Enclose(), e.Monomial}
	}
	if s.Corners {
		return Float(c.leastCorner(rough))
	}
	least := Float(c.leastSquares(c.charge(c.absorb(rough, s.Far, s.Halves), s.Largest)))
	if exact, ok := any(p).(Poly); ok {
		if other := c.exactLeast(exact); other.Cmp(least) > 0 {
			return other
		}
	}
	return least
}

// exactLeast bounds each entry on its own, and adds up without rounding. It may return -∞.
func (c *Checker) exactLeast(p Poly) (sum Number) {
	for _, e := range p {
		if e.Coef.IsZero() {
			continue
		}
		r := e.Monomial.rangeOver(c.box)
		end, side := Float(r.Lo), 0
		if e.Coef.Sign() < 0 {
			end, side = Float(r.Hi), 1
		}
		// A variable's own bound may be a fraction just inside its range.
		if k, ok := e.Monomial.Single(); ok && int(k) < len(c.domains) && c.domains[k][side].Cmp(end) == e.Coef.Sign() {
			end = c.domains[k][side]
		}
		if end.isInf() {
			return Float(-inf)
		}
		sum = sum.Add(e.Coef.Mul(end))
	}
	return sum
}

// absorb reads p as a polynomial in the far terms, if there are any, with the others enclosed
// in its coefficients. It then trades the products that halves lists for squares.
func (c *Checker) absorb(p Polynomial[Interval], far []Term, halves []Halving) Polynomial[Interval] {
	if len(far)+len(halves) == 0 {
		return p
	}
	a, isFar, split := c.rough.plain, map[Term]bool{}, map[Monomial]Halving{}
	for _, k := range far {
		isFar[k] = true
	}
	for _, h := range halves {
		c.requirePolynomial(Poly{{one, h.First}, {one, h.Second}})
		split[h.First.Times(h.Second)] = h
	}
	a.take()
	for _, e := range p {
		kept := e.Monomial.with(func(k Term, power int) int {
			if len(far) > 0 && !isFar[k] {
				e.Coef, power = e.Coef.Mul(c.terms[k].self.Power(power).rangeOver(c.box)), 0
			}
			return power
		})
		a.add(e.Coef, kept)
	}
	for _, e := range a.take() {
		if h, ok := split[e.Monomial]; ok && h.First != h.Second {
			charge := Interval{mulDown(e.Coef.Mag(), -0.5), 0}
			a.add(charge, h.First.Power(2))
			a.add(charge, h.Second.Power(2))
		} else {
			a.add(e.Coef, e.Monomial)
		}
	}
	return a.take()
}

// charge trades each entry c·x for -|c| times the largest term, where that is a maximum with both x and -x among its operands.
func (c *Checker) charge(p Polynomial[Interval], largest []Term) Polynomial[Interval] {
	if len(largest) == 0 {
		return p
	}
	top, held := &c.terms[largest[0]], map[Monomial]bool{}
	need(top.op == Max, "t%d is no maximum", largest[0])
	for _, k := range top.args {
		if args := c.terms[k].args; len(args) == 1 && c.isMultiple(k, Float(-1), args[0]) && slices.Contains(top.args, args[0]) {
			held[c.terms[args[0]].self] = true
		}
	}
	for i, e := range p {
		if held[e.Monomial] {
			p[i] = Entry[Interval]{point(-e.Coef.Mag()), top.self}
		}
	}
	return c.rough.plain.sum(scaled[Interval]{point(1), p})
}

// leastSquares bounds each entry on its own, but takes b·x and a·x² together, which are at least -b²/4a.
func (c *Checker) leastSquares(p Polynomial[Interval]) (sum float64) {
	var squares map[Term]Interval
	for _, e := range p {
		if len(e.Monomial) == factorSize && e.Coef.Lo > 0 {
			if k, power := e.Monomial.first(); power == 2 {
				if squares == nil {
					squares = map[Term]Interval{}
				}
				squares[k] = e.Coef
			}
		}
	}
	for _, e := range p {
		low := e.Coef.Mul(e.Monomial.rangeOver(c.box)).Lo
		if k, ok := e.Monomial.Single(); ok && squares != nil && !squares[k].IsZero() {
			// The square's own entry adds at least its least value, which is taken off here.
			vertex := e.Coef.sqr().div(squares[k].scale(-4)).Lo
			low = max(low, addDown(vertex, -squares[k].Mul(c.box[k].sqr()).Lo))
		}
		sum = addDown(sum, low)
	}
	return sum
}

// leastCorner bounds a polynomial that is linear in each of its terms by its values at the corners of their ranges.
func (c *Checker) leastCorner(p Polynomial[Interval]) float64 {
	var ranges []Interval
	places, masks, coefs := map[Term]int{}, make([]uint, len(p)), make([]Interval, len(p))
	for i, e := range p {
		for k, power := range e.Monomial.Powers() {
			if _, ok := places[k]; !ok {
				places[k], ranges = len(ranges), append(ranges, c.box[k])
			}
			need(power == 1 && c.box[k].IsBounded(), "the remainder is not linear in t%d, or that is unbounded", k)
			masks[i] |= 1 << places[k]
		}
		coefs[i] = e.Coef
	}
	need(len(ranges) <= MaxCorners, "the remainder has %d terms, and the limit for corners is %d", len(ranges), MaxCorners)
	// Fixing the terms one by one merges the entries; merges[d] has the place that each goes to at depth d.
	levels, merges, all := [][]Interval{coefs}, [][]int{}, [][]uint{masks}
	for d := range ranges {
		next, to := map[uint]int{}, make([]int, len(all[d]))
		var rest []uint
		for i, mask := range all[d] {
			if _, ok := next[mask>>1]; !ok {
				next[mask>>1], rest = len(rest), append(rest, mask>>1)
			}
			to[i] = next[mask>>1]
		}
		levels, merges, all = append(levels, make([]Interval, len(rest))), append(merges, to), append(all, rest)
	}
	var descend func(d int) float64
	descend = func(d int) (least float64) {
		if d+1 >= len(ranges) { // with one term left, intervals are exact
			for i, coef := range levels[d] {
				if all[d][i] != 0 {
					coef = coef.Mul(ranges[d])
				}
				least = addDown(least, coef.Lo)
			}
			return least
		}
		c.work(len(levels[d]))
		least = inf
		for _, end := range [2]float64{ranges[d].Lo, ranges[d].Hi} {
			clear(levels[d+1])
			for i, coef := range levels[d] {
				if all[d][i]&1 == 1 {
					coef = coef.scale(end)
				}
				levels[d+1][merges[d][i]] = levels[d+1][merges[d][i]].Add(coef)
			}
			least = min(least, descend(d+1))
		}
		return least
	}
	return descend(0)
}

// lessForm takes from p a semidefinite quadratic form in the basis, and returns the rest. The
// matrix starts as the cells give it, and each entry of p that they leave over is added to it if it can be.
func (a *algebra[N]) lessForm(p Polynomial[N], basis []Monomial, cells []Cell) (rest Polynomial[N]) {
	places, matrix, diagonal := map[Monomial]int{}, map[[2]int]N{}, make([]float64, len(basis))
	for i, m := range basis {
		a.c.requirePolynomial(Poly{{one, m}})
		places[m] = i
	}
	var form Polynomial[N]
	for _, cell := range cells {
		need(len(cell.Value) == 1 && cell.Value[0].Monomial == "" && cell.Row >= cell.Column, "a cell of a form is no number")
		at, value := [2]int{cell.Row, cell.Column}, a.number(cell.Value[0].Coef)
		if matrix[at] = matrix[at].Add(value); cell.Row == cell.Column {
			diagonal[cell.Row] = cell.Value[0].Coef.near
		}
		form = append(form, Entry[N]{value.Mul(a.number(copies(at[0], at[1]))), a.reduce(basis[at[0]].Times(basis[at[1]]))})
	}
	roomiest := map[Monomial][2]int{}
	for _, cell := range cells {
		m := basis[cell.Row].Times(basis[cell.Column])
		if at, ok := roomiest[m]; !ok || diagonal[cell.Row]*diagonal[cell.Column] > diagonal[at[0]]*diagonal[at[1]] {
			roomiest[m] = [2]int{cell.Row, cell.Column}
		}
	}
	for _, e := range a.sum(scaled[N]{a.number(one), p}, scaled[N]{a.number(Float(-1)), form}) {
		at, ok := roomiest[e.Monomial]
		if !ok {
			at, ok = factorise(e.Monomial, places)
		}
		if ok {
			matrix[at] = matrix[at].Add(e.Coef.Mul(a.number(Float(1 / copies(at[0], at[1]).near))))
		} else {
			rest = append(rest, e)
		}
	}
	var entries []element[N]
	for at, value := range matrix {
		entries = append(entries, element[N]{at[0], at[1], value})
	}
	need(isSemidefinite(a.c, len(basis), entries), "the quadratic form is not shown to be semidefinite")
	return rest
}

// factorise writes m as its first term times another monomial of the basis, or else as 1 times one.
func factorise(m Monomial, places map[Monomial]int) (at [2]int, ok bool) {
	var first Monomial
	if m != "" {
		k, _ := m.first()
		first = k.Monomial()
	}
	for _, factor := range [2]Monomial{first, ""} {
		i, has := places[factor]
		if j, also := places[m.Times(factor.Power(-1))]; has && also {
			return [2]int{max(i, j), min(i, j)}, true
		}
	}
	return at, false
}
