package tree

import (
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// A restater goes through the problem with the names that the tree gives its parts. It has
// the checker's expansion of each part come out as its value in the tree's terms.
type restater struct {
	*steps.View
	*table
	program *steps.Program
	survey  *cert.Survey
	names   []int32
	values  []exact // by node

	// For the operation at hand, named has the sums that stand for each operand, in turn, and equations says so.
	named     map[check.Term][]check.Term
	equations []check.Fact
}

// restate defines the tree's terms, and gives them what the constraints and the goal say of them.
func (t *translator) restate(proof *cert.Tree) {
	t.program, t.goal = t.Bodies()
	t.table = newTable(t.View, proof.Terms)
	r := &restater{View: t.View, table: t.table, program: t.program, survey: cert.NewSurvey(t.Problem, t.program.Tape), names: proof.Names}
	for j, v := range t.Problem.Vars {
		if r.values = append(r.values, t.value(j)); v.Kind == solvers.Spin {
			r.values[j] = number(-1).plus(big.NewRat(2, 1), r.values[j])
		}
	}
	for i := len(r.values); i < len(t.program.Nodes); i++ {
		r.values = append(r.values, r.node(int32(i)))
	}
	for k, node := range t.program.Outputs {
		own := r.name()
		t.links = append(t.links, r.bind(own, r.values[node], t.program.Output(k)))
		if k == 0 {
			t.cost = t.terms[own]
		}
	}
	for k := range t.list {
		t.term(k)
	}
	if !math.IsInf(t.Bound, 1) {
		t.goal = t.Follows(steps.Const(t.Bound).Minus(t.cost.Poly()), check.Above, steps.Use(1, t.goal), steps.Use(1, t.links[0]))
	}
	for _, link := range t.links[1:] {
		t.Tighten(&check.Bound{Parts: []check.Part{steps.Use(1, link)}})
	}
}

// A source gives the checker's term for a part of the problem.
type source func() check.Term

func given(k check.Term) source { return func() check.Term { return k } }

func (r *restater) node(i int32) exact {
	n := &r.program.Nodes[i]
	own := source(func() check.Term { return r.program.Term(i) })
	operand := func(k int) exact {
		return r.operand(r.values[n.Args[k]], func() check.Term { return r.program.Term(n.Args[k]) })
	}
	switch n.Op {
	case expr.OpConst:
		return number(n.Value)
	case expr.OpSum:
		sum := exact{}
		for k := range n.Args {
			sum.plus(rational(n.Coefs[k]), operand(k))
		}
		r.relinkSum(own)
		return sum
	case expr.OpMul:
		product := r.times(operand(0), operand(1))
		r.relink(own())
		return product
	case expr.OpDiv:
		below := operand(1)
		k := r.relink(own(), 1) // on its own, since the two operands may be one
		above := operand(0)
		return r.divide(above, below, r.relink(k, 0))
	case expr.OpPow:
		return r.power(operand(0), n.Value, own())
	case expr.OpSqrt:
		return r.power(operand(0), 0.5, own())
	case expr.OpMin:
		return r.minimum(n, own())
	case expr.OpNorm:
		return r.norm(n, own())
	}
	if r.survey.ByLogarithm(n) {
		return r.exponential(n, own())
	} else if shift := r.survey.Shift(n); shift != 0 {
		return r.shifted(n, shift, own())
	}
	for k := range n.Args {
		operand(k)
	}
	return r.apply(r.relink(own()), nil)
}

// name returns the next of the tree's names.
func (r *restater) name() int {
	if len(r.names) == 0 || r.names[0] < cert.Unnamed || int(r.names[0]) >= len(r.list) {
		r.Fail("the terms of the branching tree do not restate this problem")
	}
	k := int(r.names[0])
	r.names = r.names[1:]
	return k
}

// operand returns the value itself, or the sum that the tree puts in its place.
func (r *restater) operand(value exact, of source) exact {
	k := r.name()
	if k == cert.Unnamed {
		return value
	}
	if r.named == nil {
		r.named = map[check.Term][]check.Term{}
	}
	r.equations = append(r.equations, r.bind(k, value, of()))
	r.named[of()] = append(r.named[of()], r.terms[k])
	return r.value(k)
}

// bind defines the sum k, whose coefficients the tree only encloses, as the value. It returns the equation "own - sum = 0".
func (r *restater) bind(k int, value exact, own check.Term) check.Fact {
	if k == cert.Unnamed || r.list[k].Op != cert.TermSum {
		r.Fail("the terms of the branching tree do not restate this problem")
	}
	r.exact[k] = value
	return r.Expands(own.Poly().Minus(r.term(k).Poly()), check.Equal, steps.Part(1, steps.Defining(r.term(k))))
}

// relink returns the operation k on the sums that stand for its operands, or for those at the given places, and has that replace k.
func (r *restater) relink(k check.Term, places ...int) check.Term {
	if len(r.equations) == 0 {
		return k
	}
	renamed := *r.Definition(k).(*check.Apply)
	renamed.Operands = slices.Clone(renamed.Operands)
	for i, operand := range renamed.Operands {
		if sums := r.named[operand]; len(sums) > 0 && (places == nil || slices.Contains(places, i)) {
			renamed.Operands[i], r.named[operand] = sums[0], sums[1:]
		}
	}
	other := r.Define(&renamed)
	r.Do(&check.Same{Term: k, Other: other, Equations: r.equations})
	r.named, r.equations = nil, nil
	return other
}

func (r *restater) relinkSum(own source) {
	if len(r.equations) == 0 {
		return
	}
	k := own()
	claim, parts := k.Poly(), []check.Part{steps.Part(-1, steps.Defining(k))}
	for _, e := range r.Definition(k).(*check.Linear).Form {
		if operand, ok := e.Monomial.Single(); ok {
			if at := slices.IndexFunc(r.equations, func(f check.Fact) bool {
				p, _ := r.Statement(f)
				return p[0].Monomial == e.Monomial
			}); at >= 0 {
				e.Monomial, parts = r.named[operand][0].Monomial(), append(parts, times(e.Coef, steps.Known(r.equations[at])))
			}
		}
		claim = claim.Minus(check.Poly{e})
	}
	r.Do(&check.Substitute{Term: k, Equation: r.Follows(claim, check.Equal, parts...)})
	r.named, r.equations = nil, nil
}

// apply takes the next name for the operation k, with the given scales, and returns its value.
func (r *restater) apply(k check.Term, scales []check.Number) exact {
	own := r.name()
	if own == cert.Unnamed {
		r.Fail("the terms of the branching tree do not restate this problem")
	}
	definition := r.Definition(k).(*check.Apply)
	if definition.Op == check.Pow && definition.Parameters[0].Float() == r.list[own].Exponent {
		r.exponents[own] = definition.Parameters[0] // the 1/3 of a norm is no float
	}
	if p := r.list[own].Exponent; definition.Op != check.Pow || p < 0 || p != math.Floor(p) || p > check.MaxDegree {
		r.Do(&check.Same{Term: k, Other: r.term(own), Scales: scales})
	}
	return r.value(own)
}

// power takes a constant factor out of the base if the exponent is small and whole.
func (r *restater) power(base exact, exponent float64, k check.Term) exact {
	const mostFactored = 16
	c, _, ok := base.split()
	if k = r.relink(k); !ok || exponent != math.Floor(exponent) || math.Abs(exponent) > mostFactored {
		return r.apply(k, nil)
	}
	factor := big.NewRat(1, 1)
	for range int(math.Abs(exponent)) {
		factor.Mul(factor, c)
	}
	if exponent < 0 {
		factor.Inv(factor)
	}
	return exact{}.plus(factor, r.apply(k, []check.Number{check.Fraction(c), check.Fraction(factor)}))
}

func (r *restater) divide(above, below exact, k check.Term) exact {
	if c, ok := below.constant(); ok && c.Sign() != 0 {
		return exact{}.plus(new(big.Rat).Inv(c), above)
	}
	if c, ok := above.constant(); ok { // the tree has a negative power, whose base the divisor shows not to be 0
		own := r.name()
		divisor := r.term(r.list[own].Args[0])
		if n := -r.list[own].Exponent; n != 1 {
			divisor = r.Of(check.Pow, divisor, check.Float(n))
		}
		operands := []check.Term{r.Definition(k).(*check.Apply).Operands[0], divisor}
		r.Do(&check.Same{Term: k, Other: r.Define(&check.Apply{Op: check.Div, Operands: operands})})
		return exact{}.plus(c, r.value(own))
	}
	c, _, ok := above.split()
	if !ok {
		r.Fail("the terms of the branching tree do not restate this problem")
	}
	return exact{}.plus(c, r.apply(k, []check.Number{check.Fraction(c), steps.One, check.Fraction(c)}))
}

// restated has expansion replace k by what a law makes it.
func (r *restater) restated(k check.Term, using ...check.Term) {
	r.Do(&check.Substitute{Term: k, Equation: r.Do(&check.Law{Term: k, Using: using})})
}

// minimum is minus the maximum of the opposites.
func (r *restater) minimum(n *tape.Node, k check.Term) exact {
	minus, opposites := big.NewRat(-1, 1), make([]check.Term, len(n.Args))
	for i, arg := range n.Args {
		opposites[i] = r.Linear(steps.Times(-1, r.program.Term(arg)))
		r.operand(exact{}.plus(minus, r.values[arg]), given(opposites[i]))
	}
	top := r.Op(check.Max, opposites)
	r.restated(k, top)
	return exact{}.plus(minus, r.apply(r.relink(top), nil))
}

// norm is the root of a sum of powers.
func (r *restater) norm(n *tape.Node, k check.Term) exact {
	p, sum, form := check.Float(n.Value), exact{}, check.Poly{}
	for _, arg := range n.Args {
		size, term := r.values[arg], r.program.Term(arg)
		if n.Value != 2 {
			r.operand(size, given(term))
			term = r.Define(&check.Apply{Op: check.Abs, Operands: []check.Term{term}})
			size = r.apply(r.relink(term), nil)
		}
		power := r.Define(&check.Apply{Op: check.Pow, Operands: []check.Term{term}, Parameters: []check.Number{p}})
		sum, form = sum.plus(big.NewRat(1, 1), r.power(r.operand(size, given(term)), n.Value, power)), append(form, power.Poly()...)
	}
	inner := r.Define(&check.Linear{Form: form})
	root := r.Of(check.Pow, inner, p.Inv())
	r.restated(k, root)
	return r.power(r.operand(sum, given(inner)), 1/n.Value, root)
}

// exponential is xʸ as exp(y·log x).
func (r *restater) exponential(n *tape.Node, k check.Term) exact {
	x, y := r.program.Term(n.Args[0]), r.program.Term(n.Args[1])
	log := r.Define(&check.Apply{Op: check.Log, Operands: []check.Term{x}})
	product := r.Define(&check.Apply{Op: check.Mul, Operands: []check.Term{y, log}})
	exp := r.Of(check.Exp, product)
	r.restated(k, exp, log)
	r.operand(r.values[n.Args[0]], given(x))
	value := r.operand(r.apply(r.relink(log), nil), given(log))
	value = r.times(value, r.operand(r.values[n.Args[1]], given(y)))
	r.relink(product)
	r.operand(value, given(product))
	return r.apply(r.relink(exp), nil)
}

// shifted is a floor or a ceiling whose operand has moved by less than the step between its values, which changes nothing.
func (r *restater) shifted(n *tape.Node, shift float64, k check.Term) exact {
	moved := r.Linear(r.program.Term(n.Args[0]).Poly().Plus(steps.Const(shift)))
	other := r.Of(r.Definition(k).(*check.Apply).Op, moved)
	own, theirs := r.Do(&check.Law{Term: k}), r.Do(&check.Law{Term: other}) // each also concludes the fact before
	difference := r.Linear(k.Poly().Minus(other.Poly()).Scale(check.Float(math.Copysign(1, shift))))
	rounded := func(sign float64, a, b check.Fact) {
		r.Do(&check.Add{
			Claim: steps.Times(sign, difference), Relation: check.AtLeast, Parts: []check.Part{steps.Use(1, a), steps.Use(1, b)},
			Expand: true, Round: true,
		})
	}
	rounded(1, r.Round(own), theirs-1)
	rounded(-1, own-1, theirs)
	equation := r.Follows(r.Definition(difference).(*check.Linear).Form, check.Equal, steps.Part(1, steps.Defining(difference)))
	r.Do(&check.Substitute{Term: k, Equation: equation})
	r.operand(number(shift).plus(big.NewRat(1, 1), r.values[n.Args[0]]), given(moved))
	return r.apply(r.relink(other), nil)
}
