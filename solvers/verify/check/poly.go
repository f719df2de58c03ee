package check

import (
	"encoding/binary"
	"iter"
)

// A Monomial is a product of whole powers of distinct terms, in rising order. The empty one is 1.
// Build it from Term.Monomial, Times and Power.
type Monomial string

// factorSize is the bytes of a term and its exponent in a Monomial.
const factorSize = 8

func appendFactor(m []byte, k Term, power int) []byte {
	if power == 0 {
		return m
	}
	need(-MaxDegree <= power && power <= MaxDegree, "an exponent is above %d, which is the limit", MaxDegree)
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(m, uint32(k)), uint32(power))
}

func (m Monomial) first() (Term, int) {
	word := func(s Monomial) int32 { return int32(s[0]) | int32(s[1])<<8 | int32(s[2])<<16 | int32(s[3])<<24 }
	return Term(word(m)), int(word(m[4:]))
}

// Monomial returns k as a monomial.
func (k Term) Monomial() Monomial { return Monomial(appendFactor(make([]byte, 0, factorSize), k, 1)) }

// Single returns the term that m is, if it is one.
func (m Monomial) Single() (Term, bool) {
	if len(m) != factorSize {
		return 0, false
	}
	k, power := m.first()
	return k, power == 1
}

// Powers yields each term of m with its exponent.
func (m Monomial) Powers() iter.Seq2[Term, int] {
	return func(yield func(Term, int) bool) {
		for rest := m; rest != "" && yield(rest.first()); rest = rest[factorSize:] {
		}
	}
}

// Times returns m·n.
func (m Monomial) Times(n Monomial) Monomial {
	if m == "" || n == "" {
		return m + n
	}
	product := make([]byte, 0, 8*factorSize)
	for m != "" && n != "" {
		j, p := m.first()
		switch k, q := n.first(); {
		case j < k:
			product, m = appendFactor(product, j, p), m[factorSize:]
		case k < j:
			product, n = appendFactor(product, k, q), n[factorSize:]
		default:
			product, m, n = appendFactor(product, j, p+q), m[factorSize:], n[factorSize:]
		}
	}
	return Monomial(append(append(product, m...), n...))
}

// Power returns mⁿ.
func (m Monomial) Power(n int) Monomial {
	return m.with(func(_ Term, power int) int { return power * n })
}

// with returns m with other exponents.
func (m Monomial) with(exponent func(k Term, power int) int) Monomial {
	changed := make([]byte, 0, 8*factorSize)
	for k, power := range m.Powers() {
		changed = appendFactor(changed, k, exponent(k, power))
	}
	if string(changed) == string(m) {
		return m
	}
	return Monomial(changed)
}

func (m Monomial) rangeOver(box []Interval) Interval {
	if k, ok := m.Single(); ok {
		return box[k]
	}
	product := point(1)
	for k, power := range m.Powers() {
		factor := box[k].whole(power)
		need(!factor.IsEmpty(), "a division by zero")
		product = product.Mul(factor)
	}
	return product
}

// A Coefficient is a Number, or an Interval that holds one.
type Coefficient[N any] interface {
	Number | Interval
	Add(N) N
	Mul(N) N
	Neg() N
	Inv() N
	IsZero() bool
	Enclose() Interval
	of(Number) N
}

// An Entry is a multiple of a monomial.
type Entry[N Coefficient[N]] struct {
	Coef     N
	Monomial Monomial
}

// A Polynomial is the sum of its entries.
type Polynomial[N Coefficient[N]] []Entry[N]

// A Poly is a polynomial in terms with exact coefficients.
type Poly = Polynomial[Number]

// Constant returns c as a polynomial.
func Constant(c Number) Poly { return Poly{{Coef: c}} }

// Poly returns k as a polynomial.
func (k Term) Poly() Poly { return Poly{{one, k.Monomial()}} }

// Scale returns c·p.
func (p Polynomial[N]) Scale(c N) Polynomial[N] {
	product := make(Polynomial[N], len(p))
	for i, e := range p {
		product[i] = Entry[N]{e.Coef.Mul(c), e.Monomial}
	}
	return product
}

// Plus returns p + q, without collecting like entries.
func (p Polynomial[N]) Plus(q Polynomial[N]) Polynomial[N] { return append(p[:len(p):len(p)], q...) }

// Minus returns p - q, without collecting like entries.
func (p Polynomial[N]) Minus(q Polynomial[N]) Polynomial[N] {
	var n N
	return p.Plus(q.Scale(n.of(Float(-1))))
}

func convert[N Coefficient[N]](p Poly) Polynomial[N] {
	if same, ok := any(p).(Polynomial[N]); ok {
		return same
	}
	converted := make(Polynomial[N], len(p))
	for i, e := range p {
		converted[i] = Entry[N]{converted[i].Coef.of(e.Coef), e.Monomial}
	}
	return converted
}

func rangeOf[N Coefficient[N]](p Polynomial[N], box []Interval) (sum Interval) {
	for _, e := range p {
		sum = sum.Add(e.Coef.Enclose().Mul(e.Monomial.rangeOver(box)))
	}
	return sum
}

// An algebra multiplies out polynomials. It opens some terms, which it replaces by their definitions.
type algebra[N Coefficient[N]] struct {
	c *Checker
	// opens is nil if no term is opened.
	opens func(Term) bool
	// rewrites says that substitutions apply, and that the square of a binary term is itself and that of a spin 1.
	rewrites bool
	expanded map[Term]Polynomial[N] // nil while a term is being expanded
	depth    int

	// During a sum, these hold 1 + the place of each monomial in it.
	singles  []int32
	products map[Monomial]int32
	total    Polynomial[N]
}

// A scaled is a polynomial with a weight.
type scaled[N Coefficient[N]] struct {
	weight N
	poly   Polynomial[N]
}

// An arithmetic has the two algebras that a step can ask for.
type arithmetic[N Coefficient[N]] struct{ plain, expanding *algebra[N] }

func newArithmetic[N Coefficient[N]](c *Checker) arithmetic[N] {
	return arithmetic[N]{&algebra[N]{c: c}, &algebra[N]{c: c, rewrites: true, opens: func(k Term) bool { return !c.terms[k].held }}}
}

func (a arithmetic[N]) with(expand bool) *algebra[N] {
	if expand {
		return a.expanding
	}
	return a.plain
}

func (a *algebra[N]) number(c Number) (n N) { return n.of(c) }

// add puts an entry into the running total.
func (a *algebra[N]) add(coef N, m Monomial) {
	var place int32
	if k, ok := m.Single(); ok {
		if _ = a.c.terms[k]; int(k) >= len(a.singles) {
			a.singles = append(a.singles, make([]int32, len(a.c.terms)-len(a.singles))...)
		}
		if place = a.singles[k]; place == 0 {
			a.singles[k] = int32(len(a.total) + 1)
		}
	} else if place = a.products[m]; place == 0 {
		if a.products == nil {
			a.products = map[Monomial]int32{}
		}
		a.products[m] = int32(len(a.total) + 1)
	}
	if place == 0 {
		need(len(a.total) < MaxTerms, "a polynomial has more than %d entries, which is the limit", MaxTerms)
		a.total = append(a.total, Entry[N]{coef, m})
	} else {
		a.total[place-1].Coef = a.total[place-1].Coef.Add(coef)
	}
}

// take returns the running total without its zeros, and clears it.
func (a *algebra[N]) take() Polynomial[N] {
	sum := make(Polynomial[N], 0, len(a.total))
	for _, e := range a.total {
		if k, ok := e.Monomial.Single(); ok {
			a.singles[k] = 0
		} else {
			delete(a.products, e.Monomial)
		}
		if !e.Coef.IsZero() {
			sum = append(sum, e)
		}
	}
	a.total = a.total[:0]
	return sum
}

func (a *algebra[N]) sum(parts ...scaled[N]) Polynomial[N] {
	a.take() // what a step that failed has left
	for _, part := range parts {
		a.c.work(len(part.poly))
		for _, e := range part.poly {
			a.add(e.Coef.Mul(part.weight), e.Monomial)
		}
	}
	return a.take()
}

func (a *algebra[N]) times(p, q Polynomial[N]) Polynomial[N] {
	a.take()
	for _, e := range p {
		a.c.work(len(q))
		for _, f := range q {
			a.add(e.Coef.Mul(f.Coef), a.reduce(e.Monomial.Times(f.Monomial)))
		}
	}
	return a.take()
}

func (a *algebra[N]) reduce(m Monomial) Monomial {
	if !a.rewrites {
		return m
	}
	return m.with(func(k Term, power int) int {
		switch t := &a.c.terms[k]; {
		case t.spin:
			return power & 1
		case t.binary:
			return 1
		}
		return power
	})
}

func (a *algebra[N]) power(p Polynomial[N], n int) Polynomial[N] { return raise(p, n, a.times) }

// expand returns p with its open terms multiplied out.
func (a *algebra[N]) expand(p Poly) Polynomial[N] {
	if a.opens == nil {
		return convert[N](p)
	}
	parts := make([]scaled[N], len(p))
	for i, e := range p {
		parts[i] = scaled[N]{a.number(e.Coef), a.monomial(e.Monomial)}
	}
	return a.sum(parts...)
}

func (a *algebra[N]) monomial(m Monomial) (product Polynomial[N]) {
	if m == "" || a.opens == nil {
		return Polynomial[N]{{a.number(one), m}}
	}
	for k, power := range m.Powers() {
		need(power > 0, "an exponent is negative")
		if factor := a.power(a.term(k), power); product == nil {
			product = factor
		} else {
			product = a.times(product, factor)
		}
	}
	return product
}

func (a *algebra[N]) term(k Term) Polynomial[N] {
	p, known := a.expanded[k]
	if known {
		need(p != nil, "the substitutions for t%d run in a circle", k)
		return p
	}
	if a.expanded == nil {
		a.expanded = map[Term]Polynomial[N]{}
	}
	a.expanded[k] = nil
	if a.rewrites { // the expansion rests on what is known in this case
		a.c.onUndo(func() { delete(a.expanded, k) })
	}
	a.depth++
	need(a.depth <= MaxDepth, "terms are nested more than %d deep, which is the limit", MaxDepth)
	if p = a.open(k); p == nil {
		p = Polynomial[N]{{a.number(one), a.c.terms[k].self}}
	}
	a.depth--
	a.expanded[k] = p
	return p
}

// open returns the expansion of term k, or nil if it stands for itself.
func (a *algebra[N]) open(k Term) Polynomial[N] {
	switch t := &a.c.terms[k]; {
	case a.rewrites && t.value != nil:
		return a.expand(t.value)
	case !a.opens(k):
	case t.op == opLinear:
		return a.expand(t.form)
	case t.op == Mul:
		return a.times(a.term(t.args[0]), a.term(t.args[1]))
	case t.degree() > 0:
		return a.power(a.term(t.args[0]), t.degree())
	case (t.op == Div || t.degree() < 0) && a.c.isDefined(k):
		// A divisor that is a multiple of one monomial is not 0, so none of its terms is.
		divisor := a.term(t.args[len(t.args)-1])
		if len(divisor) != 1 || divisor[0].Coef.Enclose().has(0) {
			break
		}
		inverse := Polynomial[N]{{divisor[0].Coef.Inv(), divisor[0].Monomial.Power(-1)}}
		if t.op == Div {
			return a.times(a.term(t.args[0]), inverse)
		}
		return a.power(inverse, -t.degree())
	}
	return nil
}

// flattening returns an algebra that opens the linear terms, and no others.
func (c *Checker) flattening(leaf func(Term) bool) *algebra[Number] {
	return &algebra[Number]{c: c, opens: func(k Term) bool { return c.terms[k].op == opLinear && (leaf == nil || !leaf(k)) }}
}
