package circuit

import (
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A fraction is a polynomial over a product of powers of others.
type fraction struct {
	top    Slot
	bottom powers
}

// powers maps factors to positive exponents. It is not changed once it is in a fraction.
type powers map[Slot]float64

// A clearer lowers rational functions to fractions.
type clearer struct {
	*builder
	divisors powers // the factors of everything that is divided by
}

// compile returns the fractions of some rational functions. Its error names a part that is none.
func (c *clearer) compile(vars, functions []*expr.Expr) ([]fraction, error) {
	known := map[*expr.Expr]fraction{}
	for j, v := range vars {
		known[v] = fraction{top: FirstUnknown + Slot(j)}
	}
	for e := range expr.Walk(functions...) {
		args := make([]fraction, len(e.Args()))
		for k, arg := range e.Args() {
			args[k] = known[arg]
		}
		if _, ok := known[e]; !ok {
			if known[e], ok = c.lower(e, args); !ok {
				return nil, fmt.Errorf("%v is not a polynomial or a quotient of two", e)
			}
		}
	}
	lowered := make([]fraction, len(functions))
	for i, e := range functions {
		lowered[i] = known[e]
	}
	return lowered, nil
}

// lower returns the fraction of e from those of its operands, if it is a rational function of them.
func (c *clearer) lower(e *expr.Expr, args []fraction) (fraction, bool) {
	switch v := e.Value(); e.Op() {
	case expr.OpConst:
		return c.read(v)
	case expr.OpSum:
		var sum fraction
		for k, coef := range e.Coefs() {
			factor, ok := c.read(coef)
			if !ok {
				return sum, false
			}
			sum = c.addProduct(sum, factor, args[k])
		}
		return sum, true
	case expr.OpMul:
		return c.addProduct(fraction{}, args[0], args[1]), true
	case expr.OpDiv:
		return c.addProduct(fraction{}, args[0], c.invert(args[1])), true
	case expr.OpPow:
		if v < 0 {
			args[0] = c.invert(args[0])
		}
		if scalar.IsInteger(v) {
			return c.raise(args[0], math.Abs(v)), true
		}
	case expr.OpElementary:
		return c.elementary(args, int(v)), true
	}
	return fraction{}, false
}

func (c *clearer) read(v float64) (fraction, bool) {
	if !scalar.Finite(v) {
		return fraction{}, false
	}
	return fraction{top: c.number(v)}, true
}

// addProduct returns sum + u·v over the least common multiple of the divisors as they were written.
func (c *clearer) addProduct(sum, u, v fraction) fraction {
	if len(sum.bottom)+len(u.bottom)+len(v.bottom) == 0 {
		return fraction{top: c.mulAdd(u.top, v.top, sum.top)}
	}
	product, common := powers{}, powers{}
	for _, bottom := range []powers{u.bottom, v.bottom} {
		for factor, exponent := range bottom {
			product[factor] += exponent
		}
	}
	maps.Copy(common, sum.bottom)
	for factor, exponent := range product {
		common[factor] = max(common[factor], exponent)
	}
	widened := c.mulAdd(sum.top, c.quotient(common, sum.bottom), Zero)
	return fraction{c.mulAdd(c.mulAdd(u.top, v.top, Zero), c.quotient(common, product), widened), common}
}

// quotient multiplies out a over b, which divides it.
func (c *clearer) quotient(a, b powers) Slot {
	product := One
	for _, factor := range slices.Sorted(maps.Keys(a)) {
		product = c.mulAdd(product, c.power(factor, a[factor]-b[factor]), Zero)
	}
	return product
}

// invert returns 1/f, and notes the factors that must not vanish for that.
func (c *clearer) invert(f fraction) fraction {
	inverse, pending := fraction{c.quotient(f.bottom, nil), powers{}}, powers{f.top: 1}
	// A gate comes after its operands, so the highest slot has its whole exponent.
	for len(pending) > 0 {
		s := slices.Max(slices.Collect(maps.Keys(pending)))
		exponent := pending[s]
		delete(pending, s)
		if factors, ok := c.products[s]; ok {
			pending[factors[0]] += exponent
			pending[factors[1]] += exponent
		} else if q := c.Constants[s]; q != nil && q.Sign() != 0 {
			inverse.top = c.mulAdd(inverse.top, c.power(c.constant(new(big.Rat).Inv(q)), exponent), Zero)
		} else {
			inverse.bottom[s], c.divisors[s] = exponent, 1
		}
	}
	return inverse
}

func (c *clearer) raise(base fraction, exponent float64) fraction {
	raised := fraction{c.power(base.top, exponent), powers{}}
	for factor, own := range base.bottom {
		raised.bottom[factor] = own * exponent
	}
	return raised
}

// elementary builds e_k by the recurrence e_j(u, v) = e_j(u) + v·e_{j-1}(u).
func (c *clearer) elementary(args []fraction, k int) fraction {
	e := make([]fraction, k+1)
	e[0].top = One
	for i, v := range args {
		for j := k; j >= max(1, k+i+1-len(args)); j-- {
			e[j] = c.addProduct(e[j], v, e[j-1])
		}
	}
	return e[k]
}
