package tree

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// A table is the terms of a tree, with the checker's for them. Expansion leaves its sums alone.
type table struct {
	b         *steps.Builder
	list      []cert.Term
	terms     []check.Term // -1 until one is defined
	monomials []check.Monomial

	whole, binary []bool
	powers        []powers             // each term as a product of those that are none
	exact         map[int]exact        // the true value of each sum that stands for a part of the problem
	exponents     map[int]check.Number // the true one of each such power
}

func newTable(v *steps.View, list []cert.Term) *table {
	n := len(list)
	t := &table{
		b: v.Builder, list: list, terms: slices.Repeat([]check.Term{-1}, n), monomials: make([]check.Monomial, n),
		whole: make([]bool, n), binary: make([]bool, n), powers: make([]powers, n), exact: map[int]exact{},
		exponents: map[int]check.Number{},
	}
	for k, term := range list {
		if (k < len(v.Vars)) != (term.Op == cert.TermVariable) ||
			slices.ContainsFunc(term.Args, func(arg int) bool { return arg < 0 || arg >= k }) {
			v.Fail("term %d of the branching tree is malformed", k)
		}
		if k < len(v.Vars) {
			own, x := v.Problem.Vars[k], v.Vars[k]
			t.binary[k] = own.Kind == solvers.Spin || own.Kind == solvers.Integer && own.Lo >= 0 && own.Hi <= 1
			if own.Kind == solvers.Spin {
				x = v.Change(x, -1, 2)
			}
			t.set(k, x)
		}
		t.powers[k] = t.powersOf(k)
	}
	if n < len(v.Vars) {
		v.Fail("the branching tree is for a problem with fewer variables")
	}
	return t
}

func (t *table) set(k int, term check.Term) {
	t.terms[k], t.monomials[k], t.whole[k] = term, term.Monomial(), t.b.IsWhole(term)
}

var operations = map[cert.TermOp]check.Op{
	cert.TermProduct: check.Mul, cert.TermQuotient: check.Div, cert.TermMax: check.Max, cert.TermChoice: check.Choice,
	cert.TermRaised: check.Power, cert.TermAngle: check.Atan2, cert.TermPower: check.Pow, cert.TermAbs: check.Abs,
	cert.TermExp: check.Exp, cert.TermLog: check.Log, cert.TermExpBase: check.ExpBase, cert.TermEntropy: check.XLogX,
	cert.TermSin: "sin", cert.TermCos: "cos", cert.TermTan: "tan", cert.TermTanh: "tanh", cert.TermErf: "erf",
	cert.TermAsin: "asin", cert.TermAcos: "acos", cert.TermAtan: "atan", cert.TermAsinh: "asinh",
	cert.TermFloor: "floor", cert.TermCeil: "ceil", cert.TermSign: "sign", cert.TermPiecewise: check.Piecewise,
}

// term returns the checker's term for term k, which it defines if need be.
func (t *table) term(k int) check.Term {
	if t.terms[k] >= 0 {
		return t.terms[k]
	}
	own := &t.list[k]
	definition := &check.Apply{Op: operations[own.Op], Parameters: steps.Floats(own.Points...)}
	for _, arg := range own.Args {
		definition.Operands = append(definition.Operands, t.term(arg))
	}
	switch own.Op {
	case cert.TermSum:
		t.set(k, t.b.Define(&check.Linear{Form: t.sum(k), Held: true}))
	case cert.TermChoice: // the one that the builder's own cases use
		t.set(k, t.b.Op(definition.Op, definition.Operands))
	case cert.TermEntropy:
		log := definition.Operands[1:]
		definition.Operands = definition.Operands[:1]
		if t.set(k, t.b.Define(definition)); t.b.Try(&check.Law{Term: t.terms[k], Using: log}) == nil {
			t.b.Do(&check.Substitute{Term: t.terms[k], Equation: t.b.LastFact()})
		}
	case cert.TermPower, cert.TermExpBase:
		parameter, ok := t.exponents[k]
		if !ok {
			parameter = check.Float(own.Exponent)
		}
		definition.Parameters = []check.Number{parameter}
		fallthrough
	default:
		t.set(k, t.b.Define(definition))
	}
	return t.terms[k]
}

// sum returns the form of the sum k, whose arguments are defined.
func (t *table) sum(k int) (form check.Poly) {
	own := &t.list[k]
	value, bound := t.exact[k]
	coefficient := func(enclosure interval.Interval, key func() string) check.Number {
		if enclosure.IsPoint() || !bound {
			return check.Float(enclosure.Lo)
		}
		return check.Fraction(value.coefficient(key()))
	}
	for i, arg := range own.Args {
		form = append(form, check.Entry[check.Number]{Coef: coefficient(own.Coefs[i], t.powers[arg].key), Monomial: t.monomials[arg]})
	}
	if constant := coefficient(own.Const, powers{}.key); !constant.IsZero() {
		form = append(form, check.Entry[check.Number]{Coef: constant})
	}
	return form
}

func isNaturalPower(t cert.Term) bool {
	return t.Op == cert.TermPower && t.Exponent >= 1 && t.Exponent == math.Floor(t.Exponent)
}
