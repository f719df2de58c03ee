package tree

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// terms is a proof's table of terms, once it is known to restate the problem.
type terms struct {
	list    []cert.Term
	outputs []int // the term of each output of the program
	// whole marks the terms with integer values, and defined those that are
	// parts of the problem, so that a feasible point lies in their domain.
	whole, defined []bool
	binary         []bool
	strides        []float64 // of integer sums
	powers         []powers  // each term as a product of those that are none
	byPowers       map[string]int
	choices        map[int]int   // of each maximum that has one
	exact          map[int]exact // the true value of each sum with rounded coefficients
}

// restater goes through the problem with the names that the proof gives its
// parts. The first mismatch is kept in err, and makes the rest meaningless.
type restater struct {
	*terms
	survey *cert.Survey
	names  []int32
	err    error
}

func restate(ctx context.Context, p *solvers.Problem, program *tape.Tape, proof *cert.Tree) (*terms, error) {
	t, err := readTerms(p, proof.Terms)
	if err != nil {
		return nil, err
	}
	r := &restater{terms: t, survey: cert.NewSurvey(p, program), names: proof.Names}
	values := make([]exact, len(program.Nodes))
	for i := range program.Nodes {
		if i >= len(p.Vars) {
			values[i] = r.node(&program.Nodes[i], values)
		} else if values[i] = t.value(i); p.Vars[i].Kind == solvers.Spin {
			values[i] = number(-1).plus(big.NewRat(2, 1), values[i])
		}
		if r.err != nil || ctx.Err() != nil {
			return nil, errors.Join(r.err, ctx.Err())
		}
	}
	for _, output := range program.Outputs {
		k := r.name()
		r.bind(k, values[output])
		t.outputs = append(t.outputs, k)
	}
	return t, r.err
}

// readTerms checks that each term is an operation on earlier ones.
func readTerms(p *solvers.Problem, list []cert.Term) (*terms, error) {
	n := len(list)
	if n < len(p.Vars) {
		return nil, errors.New("the branching tree is for a problem with fewer variables")
	}
	t := &terms{
		list: list, whole: make([]bool, n), defined: make([]bool, n), binary: make([]bool, n),
		strides: make([]float64, n), powers: make([]powers, n), byPowers: map[string]int{}, exact: map[int]exact{},
		choices: map[int]int{},
	}
	for k, term := range list {
		if (k < len(p.Vars)) != (term.Op == cert.TermVariable) || !t.isWellFormed(k) {
			return nil, fmt.Errorf("term %d of the branching tree is malformed", k)
		}
		if k < len(p.Vars) {
			v := p.Vars[k]
			t.whole[k] = v.Kind != solvers.Real
			t.binary[k] = v.Kind == solvers.Spin || t.whole[k] && v.Lo >= 0 && v.Hi <= 1
		} else if t.whole[k] = t.isWhole(term); t.whole[k] && term.Op == cert.TermSum {
			divisor := new(big.Int)
			for _, c := range term.Coefs {
				divisor.GCD(nil, nil, divisor, rational(c.Lo).Num())
			}
			t.strides[k], _ = divisor.Float64()
		}
		if term.Op == cert.TermChoice {
			t.choices[term.Args[0]] = k
		}
		t.powers[k] = t.powersOf(k)
		if _, known := t.byPowers[t.powers[k].key()]; !known {
			t.byPowers[t.powers[k].key()] = k
		}
	}
	return t, nil
}

func (t *terms) isWellFormed(k int) bool {
	term := t.list[k]
	if slices.ContainsFunc(term.Args, func(arg int) bool { return arg < 0 || arg >= k }) {
		return false
	}
	isNumber := func(c interval.Interval) bool { return c.Lo <= c.Hi && !math.IsInf(c.Lo, 1) && !math.IsInf(c.Hi, -1) }
	switch term.Op {
	case cert.TermVariable:
		return true
	case cert.TermSum:
		return len(term.Coefs) == len(term.Args) && all(term.Coefs, isNumber) && isNumber(term.Const)
	case cert.TermMax:
		return len(term.Args) > 0
	case cert.TermChoice:
		return len(term.Args) > 1 && t.list[term.Args[0]].Op == cert.TermMax && slices.Equal(t.list[term.Args[0]].Args, term.Args[1:])
	case cert.TermExpBase:
		return len(term.Args) == 1 && term.Exponent > 0 && term.Exponent != 1 && isFinite(term.Exponent)
	case cert.TermPiecewise:
		_, err := expr.Piecewise(expr.Const(0), term.Points[:len(term.Points)/2], term.Points[len(term.Points)/2:])
		return len(term.Args) == 1 && err == nil
	case cert.TermProduct, cert.TermQuotient, cert.TermRaised, cert.TermAngle:
		return len(term.Args) == 2
	case cert.TermEntropy:
		return len(term.Args) == 2 && t.list[term.Args[1]].Op == cert.TermLog && t.list[term.Args[1]].Args[0] == term.Args[0]
	}
	return term.Op < cert.TermEntropy && len(term.Args) == 1 && math.Abs(term.Exponent) < math.Inf(1)
}

func all[T any](list []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(list, func(v T) bool { return !holds(v) })
}

func (t *terms) isWhole(term cert.Term) bool {
	isInteger := func(c interval.Interval) bool { return c.IsPoint() && c.Lo == math.Floor(c.Lo) }
	keepsIntegers := term.Op == cert.TermProduct || term.Op == cert.TermMax || term.Op == cert.TermAbs || isNaturalPower(term) ||
		term.Op == cert.TermSum && all(term.Coefs, isInteger) && isInteger(term.Const)
	return term.Op == cert.TermChoice || term.Stepwise() || keepsIntegers && all(term.Args, func(arg int) bool { return t.whole[arg] })
}

func isNaturalPower(t cert.Term) bool {
	return t.Op == cert.TermPower && t.Exponent >= 1 && t.Exponent == math.Floor(t.Exponent)
}

func (r *restater) node(n *tape.Node, values []exact) exact {
	switch n.Op {
	case expr.OpConst:
		return number(n.Value)
	case expr.OpSum:
		sum := exact{}
		for i, arg := range n.Args {
			sum.plus(rational(n.Coefs[i]), r.operand(values[arg]))
		}
		return sum
	case expr.OpMul:
		return r.times(r.operand(values[n.Args[0]]), r.operand(values[n.Args[1]]))
	case expr.OpDiv:
		below := r.operand(values[n.Args[1]])
		return r.divide(r.operand(values[n.Args[0]]), below)
	case expr.OpPow:
		return r.power(values[n.Args[0]], n.Value)
	case expr.OpSqrt:
		return r.power(values[n.Args[0]], 0.5)
	case expr.OpMin, expr.OpMax:
		sign := big.NewRat(1, 1)
		if n.Op == expr.OpMin {
			sign.Neg(sign)
		}
		var args []exact
		for _, arg := range n.Args {
			args = append(args, r.operand(exact{}.plus(sign, values[arg])))
		}
		return exact{}.plus(sign, r.apply(cert.TermMax, 0, args...))
	case expr.OpNorm:
		sum := exact{}
		for _, arg := range n.Args {
			size := values[arg]
			if n.Value != 2 {
				size = r.apply(cert.TermAbs, 0, r.operand(size))
			}
			sum.plus(big.NewRat(1, 1), r.power(size, n.Value))
		}
		return r.power(sum, 1/n.Value)
	}
	return r.function(n, values)
}

// function restates a node that applies a function of one or two variables.
func (r *restater) function(n *tape.Node, values []exact) exact {
	if r.survey.ByLogarithm(n) {
		log := r.apply(cert.TermLog, 0, r.operand(values[n.Args[0]]))
		return r.apply(cert.TermExp, 0, r.operand(r.times(r.operand(log), r.operand(values[n.Args[1]]))))
	}
	var args []exact
	for _, arg := range n.Args {
		args = append(args, r.operand(number(r.survey.Shift(n)).plus(big.NewRat(1, 1), values[arg])))
	}
	return r.confirm(cert.TermOf(n), args)
}

// power takes a constant factor out of the base if the exponent is small and whole.
func (r *restater) power(base exact, exponent float64) exact {
	base = r.operand(base)
	factor := big.NewRat(1, 1)
	if c, product, ok := base.split(); ok && exponent == math.Floor(exponent) && math.Abs(exponent) <= 16 {
		for range int(math.Abs(exponent)) {
			factor.Mul(factor, c)
		}
		if base = product; exponent < 0 {
			factor.Inv(factor)
		}
	}
	return exact{}.plus(factor, r.apply(cert.TermPower, exponent, base))
}

func (r *restater) divide(above, below exact) exact {
	if c, ok := below.constant(); ok && c.Sign() != 0 {
		return exact{}.plus(new(big.Rat).Inv(c), above)
	}
	if c, ok := above.constant(); ok {
		base, exponent := r.asPower(below)
		return exact{}.plus(c, r.apply(cert.TermPower, -exponent, base))
	}
	c, product, ok := above.split()
	if !ok {
		r.fail()
		return exact{}
	}
	return exact{}.plus(c, r.apply(cert.TermQuotient, 0, product, below))
}

// asPower writes p as a power of one term if it is one, and otherwise as its own first power.
func (r *restater) asPower(p exact) (base exact, exponent float64) {
	for _, e := range p {
		for k, n := range e.powers {
			if len(p) == 1 && len(e.powers) == 1 && e.coef.Cmp(big.NewRat(1, 1)) == 0 {
				return r.value(k), n
			}
		}
	}
	return p, 1
}

func (r *restater) fail() {
	r.err = errors.New("the terms of the branching tree do not restate this problem")
}

// name returns the next of the proof's names.
func (r *restater) name() int {
	if len(r.names) == 0 || r.names[0] < cert.Unnamed || int(r.names[0]) >= len(r.list) {
		r.fail()
		return cert.Unnamed
	}
	k := int(r.names[0])
	r.names = r.names[1:]
	return k
}

// operand returns the value itself, or the sum term that the proof puts in its place.
func (r *restater) operand(value exact) exact {
	k := r.name()
	if k == cert.Unnamed {
		return value
	}
	r.bind(k, value)
	return r.value(k)
}

// bind confirms that the sum k encloses the value, which becomes its true one.
func (r *restater) bind(k int, value exact) {
	if k == cert.Unnamed || r.list[k].Op != cert.TermSum {
		r.fail()
		return
	}
	t := r.list[k]
	seen := map[string]bool{"": true}
	matches := encloses(t.Const, value.coefficient(""))
	for i, arg := range t.Args {
		key := r.powers[arg].key()
		matches = matches && !seen[key] && encloses(t.Coefs[i], value.coefficient(key))
		seen[key] = true
	}
	for key := range value {
		matches = matches && seen[key]
	}
	if earlier, ok := r.exact[k]; !matches || ok && !earlier.equals(value) {
		r.fail()
	}
	r.exact[k] = value
}

// apply confirms that the next name is this function of these arguments, and returns its value.
func (r *restater) apply(op cert.TermOp, exponent float64, args ...exact) exact {
	return r.confirm(cert.Term{Op: op, Exponent: exponent}, args)
}

// confirm is apply for the operation and the constants of want.
func (r *restater) confirm(want cert.Term, args []exact) exact {
	k := r.name()
	if k == cert.Unnamed {
		r.fail()
		return exact{}
	}
	t := r.list[k]
	isValueOf := func(a exact, arg int) bool { return a.equals(r.value(arg)) }
	same := t.Op == want.Op && t.Exponent == want.Exponent && slices.Equal(t.Points, want.Points)
	if !same || !slices.EqualFunc(args, t.Args, isValueOf) {
		r.fail()
	}
	r.defined[k] = true
	return r.value(k)
}
