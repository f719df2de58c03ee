package continuation

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

// A System is n polynomials in n unknowns, both as written and expanded.
type System struct {
	Written  *circuit.Circuit
	Expanded []circuit.Polynomial
}

// A target is a system in the form in which it is solved: scaled, and with a
// constant term, perhaps zero, in every equation. The constant makes the mixed
// volume count the roots with zero coordinates too (Li and Wang, 1996).
type target struct {
	n         int
	terms     []term
	rows      []int // equation i has terms[rows[i]:rows[i+1]]
	monomials []monomial
	shifts    []int // the user's unknowns are ours times these powers of two
	rowShifts []int // and our equations are the user's times these

	written   *circuit.Circuit // with the Jacobian
	constants []wideBall       // the slots of that circuit
	factored  bool             // the written form may be more accurate than the expanded one
}

type term struct {
	coef      float64
	exponents []int
	powers    []power // the nonzero exponents
	monomial  int
}

type power struct {
	unknown  int
	exponent float64
}

// A monomial is an earlier one times an unknown. The first is the constant 1.
type monomial struct{ parent, unknown int }

func newTarget(system System) *target {
	n := len(system.Expanded)
	rowShift, columnShift := Balance(system.Expanded, n)
	f := &target{n: n, rows: []int{0}, monomials: []monomial{{}}, shifts: columnShift, rowShifts: rowShift}
	known := map[monomial]int{}
	for i, polynomial := range system.Expanded {
		if !slices.ContainsFunc(polynomial, func(t circuit.Term) bool { return slices.Max(t.Exponents) == 0 }) {
			f.terms = append(f.terms, term{exponents: make([]int, n)})
		}
		for _, t := range polynomial {
			mantissa, exponent := frexp(t.Coef)
			scaled := term{coef: math.Ldexp(mantissa, exponent+rowShift[i]+dot(t.Exponents, columnShift)), exponents: t.Exponents}
			for j, e := range t.Exponents {
				if e > 0 {
					scaled.powers = append(scaled.powers, power{j, float64(e)})
				}
				for range e {
					scaled.monomial = f.intern(monomial{scaled.monomial, j}, known)
				}
			}
			f.terms = append(f.terms, scaled)
		}
		f.rows = append(f.rows, len(f.terms))
	}
	f.written, f.factored = system.Written.Differentiate(rowShift, columnShift), system.Written.Factored()
	f.constants = circuit.Slots(f.written, wideConstant)
	return f
}

func (f *target) intern(m monomial, known map[monomial]int) int {
	if known[m] == 0 {
		known[m] = len(f.monomials)
		f.monomials = append(f.monomials, m)
	}
	return known[m]
}

func (f *target) equation(i int) []term { return f.terms[f.rows[i]:f.rows[i+1]] }

// workPerStep returns the real multiplications that one step along a path takes, roughly.
func (f *target) workPerStep() int {
	const linearisations, perProduct = 6, 4
	return linearisations * perProduct * (len(f.monomials) + 3*len(f.terms) + f.n*f.n*f.n/3)
}

// spread returns the largest ratio of two coefficients of one equation.
func (f *target) spread() float64 {
	smallest := 1.0
	for _, t := range f.terms {
		if t.coef != 0 {
			smallest = min(smallest, math.Abs(t.coef))
		}
	}
	return 1 / smallest
}

// evaluate writes the values at x of the polynomials that have the target's
// monomials and other coefficients: into h for coefs and into ht for rates.
// Column j of the Jacobian of the first, jac, is multiplied by x[j].
func (f *target) evaluate(x, coefs, rates, scratch, h, ht, jac []complex128) {
	scratch[0] = 1
	for k, m := range f.monomials[1:] {
		scratch[k+1] = scratch[m.parent] * x[m.unknown]
	}
	clear(jac)
	for i := range f.n {
		var value, rate complex128
		row := jac[i*f.n:][:f.n]
		for k := f.rows[i]; k < f.rows[i+1]; k++ {
			t := &f.terms[k]
			m := scratch[t.monomial]
			v := coefs[k] * m
			value += v
			rate += rates[k] * m
			for _, p := range t.powers {
				row[p.unknown] += times(p.exponent, v)
			}
		}
		h[i], ht[i] = value, rate
	}
}

// magnitudes writes, for each equation, the sum of the sizes of its terms when
// the unknowns have the given sizes. A residual is small or large beside it.
func (f *target) magnitudes(sizes, sums []float64) {
	for i := range f.n {
		sums[i] = math.SmallestNonzeroFloat64
		for _, t := range f.equation(i) {
			size := math.Abs(t.coef)
			for _, p := range t.powers {
				size *= math.Pow(sizes[p.unknown], p.exponent)
			}
			sums[i] += size
		}
	}
}

func dot(a, b []int) int {
	sum := 0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func times(a float64, z complex128) complex128 { return complex(a*real(z), a*imag(z)) }

// taxicab is |z| to within a factor √2, and much cheaper.
func taxicab(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// phase returns the point of the unit circle at a fraction of a turn.
func phase(turns float64) complex128 { return cmplx.Rect(1, 2*math.Pi*turns) }
