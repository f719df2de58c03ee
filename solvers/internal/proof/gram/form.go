package gram

import (
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A datum is an exact number, and about how far the rounding of the data that it came from may have moved it.
type datum struct {
	rational.Number
	noise float64
}

// dataRounding is the relative error of a number that was computed and not typed: that of a few operations.
const dataRounding = 0x1p-49

// read returns the number that v stands for.
func read(v float64) datum {
	if n, typed := rational.Typed(v); typed {
		return datum{Number: n}
	}
	return datum{rational.Float(v), dataRounding * math.Abs(v)}
}

func exactly(v float64) datum { return datum{Number: rational.Float(v)} }

func (a datum) size() float64 { return math.Abs(a.Float()) }

func (a datum) times(b datum) datum {
	return datum{a.Mul(b.Number), a.size()*b.noise + b.size()*a.noise}
}

func (a datum) inverse() datum {
	return datum{rational.Float(1).Div(a.Number), a.noise / a.size() / a.size()}
}

// An arithmetic adds data. A sum that cancels to within their rounding is 0, as it is on paper.
type arithmetic struct {
	rounded bool // some sum was taken for 0 so
}

// accumulate adds v to an entry of a sparse vector.
func accumulate[K comparable](a *arithmetic, sums map[K]datum, key K, v datum) {
	old := sums[key]
	sum := datum{old.Add(v.Number), old.noise + v.noise}
	if sums[key] = sum; sum.IsZero() || sum.size() < sum.noise {
		a.rounded = a.rounded || !sum.IsZero()
		delete(sums, key)
	}
}

// constant is the key of the constant term of a Form.
const constant = -1

// A Form is an affine function of the unknowns, which are its keys. No coefficient is 0.
type Form map[int]datum

// add adds scale·g to f.
func (a *arithmetic) add(f Form, scale datum, g Form) {
	for j, c := range g {
		accumulate(a, f, j, scale.times(c))
	}
}

func (f Form) keys() []int { return slices.Sorted(maps.Keys(f)) }

func (f Form) scaled(by datum) Form {
	scaled := make(Form, len(f))
	for j, c := range f {
		scaled[j] = by.times(c)
	}
	return scaled
}

// Each visits the constant, whose unknown is -1, and then each coefficient, rounded.
func (f Form) Each(visit func(unknown int, coef float64)) {
	for _, j := range f.keys() {
		visit(j, f[j].Float())
	}
}

// At returns the value of f at x, rounded.
func (f Form) At(x []float64) (value float64) {
	f.Each(func(j int, c float64) {
		if j != constant {
			c *= x[j]
		}
		value += c
	})
	return value
}

// Value returns the value of f at x.
func (f Form) Value(x []rational.Number) (value rational.Number) {
	for j, c := range f {
		if j != constant {
			c.Number = c.Mul(x[j])
		}
		value = value.Add(c.Number)
	}
	return value
}

// oddDenominator returns the least multiple of d that leaves the coefficients of f, times it, binary fractions.
func (f Form) oddDenominator(d *big.Int) *big.Int {
	for _, c := range f {
		own := c.Rat().Denom()
		own = new(big.Int).Rsh(own, own.TrailingZeroBits())
		d = own.Mul(d, own.Quo(own, new(big.Int).GCD(nil, nil, d, own)))
	}
	return d
}

// expression returns f, whose coefficients are binary fractions, with no rounding: one that is too
// long for a float is written as a sum. It reports false if one is out of the range of floats.
func (f Form) expression(symbols []*expr.Expr) (*expr.Expr, bool) {
	var coefs []float64
	var terms []*expr.Expr
	for _, j := range f.keys() {
		term := expr.Const(1)
		if j != constant {
			term = symbols[j]
		}
		for rest := f[j].Number; !rest.IsZero(); rest = rest.Sub(rational.Float(rest.Float())) {
			if rest.Float() == 0 || !scalar.Finite(rest.Float()) {
				return nil, false
			}
			coefs, terms = append(coefs, rest.Float()), append(terms, term)
		}
	}
	if _, fixed := f[constant]; fixed && len(f) == 1 && len(terms) > 1 { // constants alone would be added up, which rounds
		coefs, terms = append(coefs, 0), append(terms, symbols[0])
	}
	return expr.Linear(coefs, terms), true
}

// An echelon is linear equations that are solved for some unknowns, the pivots.
type echelon struct {
	*arithmetic
	pivots        []int
	place         map[int]int // of each pivot
	values        []Form      // of each pivot, in unknowns that are no earlier pivots
	contradictory bool
}

func newEchelon(a *arithmetic) *echelon { return &echelon{arithmetic: a, place: map[int]int{}} }

func (e *echelon) clone() *echelon {
	return &echelon{
		arithmetic: new(*e.arithmetic), pivots: slices.Clone(e.pivots), place: maps.Clone(e.place),
		values: slices.Clone(e.values), contradictory: e.contradictory,
	}
}

// reduce returns f without the pivots.
func (e *echelon) reduce(f Form) Form {
	for f = maps.Clone(f); ; {
		earliest := len(e.pivots)
		for j := range f {
			if k, ok := e.place[j]; ok {
				earliest = min(earliest, k)
			}
		}
		if earliest == len(e.pivots) {
			return f
		}
		factor := f[e.pivots[earliest]]
		delete(f, e.pivots[earliest])
		e.add(f, factor, e.values[earliest])
	}
}

// require adds the equation f = 0, and reports whether the others did not imply it.
func (e *echelon) require(f Form) bool {
	if f = e.reduce(f); len(f) == 0 {
		return false
	}
	pivot := constant
	for _, j := range f.keys() {
		if pivot == constant || f[j].size() >= f[pivot].size() {
			pivot = j
		}
	}
	if pivot == constant {
		e.contradictory = true
		return true
	}
	scale := f[pivot].inverse().times(exactly(-1))
	delete(f, pivot)
	e.place[pivot], e.pivots, e.values = len(e.pivots), append(e.pivots, pivot), append(e.values, f.scaled(scale))
	return true
}

// solve sets the pivots of x so that it meets the equations.
func (e *echelon) solve(x []rational.Number) {
	for k, pivot := range slices.Backward(e.pivots) {
		x[pivot] = e.values[k].Value(x)
	}
}
