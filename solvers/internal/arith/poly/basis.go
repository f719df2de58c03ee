package poly

// Monomials returns those in vars of at most the degree, in rising order.
func Monomials(vars []int, degree int) []Monomial {
	all := []Monomial{One}
	from := []int{0} // the first place in vars by which each may be extended
	for k := 0; k < len(all) && all[k].Degree() < degree; k++ {
		for place := from[k]; place < len(vars); place++ {
			all, from = append(all, all[k].Mul(Var(vars[place]))), append(from, place)
		}
	}
	return all
}

// Divisors returns the monomials that divide m.
func (m Monomial) Divisors() []Monomial {
	divisors := []Monomial{One}
	for i, e := range m.Factors() {
		for k := range e * len(divisors) {
			divisors = append(divisors, divisors[k].Mul(Var(i)))
		}
	}
	return divisors
}

// IsSquare reports whether every exponent of m is even.
func (m Monomial) IsSquare() bool {
	for _, e := range m.Factors() {
		if e%2 == 1 {
			return false
		}
	}
	return true
}

// SquareRoot returns m with its exponents halved, and rounded down.
func (m Monomial) SquareRoot() Monomial { return m.mapExponents(func(e int) int { return e / 2 }) }

func (m Monomial) oddPart() Monomial { return m.mapExponents(func(e int) int { return e % 2 }) }

func (m Monomial) mapExponents(f func(int) int) Monomial {
	mapped := One
	for i, e := range m.Factors() {
		mapped += Var(i).Pow(f(e))
	}
	return mapped
}

// A SignSymmetry is the changes of sign that leave some monomials as they are. Monomials on which
// they act differently never meet in a Gram matrix, at no loss (Gatermann and Parrilo). It is kept
// as a basis, over GF(2), of the exponents that they leave alone, each under its last variable.
type SignSymmetry map[int]Monomial

// Keep removes the changes of sign that do not leave m as it is.
func (s SignSymmetry) Keep(m Monomial) {
	if class := s.Class(m); class != One {
		s[class.At(class.Degree()-1)] = class
	}
}

// Class returns the same monomial for all that change sign together, and One for those that never do.
func (s SignSymmetry) Class(m Monomial) Monomial {
	class := One
	for m = m.oddPart(); m != One; {
		last := m.At(m.Degree() - 1)
		by, ok := s[last]
		if !ok {
			by = Var(last)
			class = class.Mul(by)
		}
		m = m.Mul(by).oddPart()
	}
	return class
}

// Split returns a basis by classes, in order of their first members.
func (s SignSymmetry) Split(basis []Monomial) [][]Monomial {
	var groups [][]Monomial
	place := map[Monomial]int{}
	for _, m := range basis {
		class := s.Class(m)
		if _, ok := place[class]; !ok {
			place[class], groups = len(groups), append(groups, nil)
		}
		groups[place[class]] = append(groups[place[class]], m)
	}
	return groups
}
