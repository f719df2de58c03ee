package lift

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// MaxTerms is the most terms that a problem may be restated in.
const MaxTerms = 500_000

const (
	// A sum is written out in another unless it is long and shared, or deeply nested.
	maxCopied, maxNesting = 40, 12
	// maxExpanded is the most products from multiplying out two sums.
	maxExpanded = 64
	// maxFactors is the longest monomial that is multiplied further.
	maxFactors = 100
	// dataNoise is the relative error of a number that came from a short computation.
	dataNoise = 1e-14
)

// lifter turns each node of a tape into a polynomial in the terms.
type lifter struct {
	*Model
	tape    *tape.Tape
	survey  *cert.Survey
	values  []polynomial
	uses    []int
	nesting []int
	root    []bool
}

// New restates p, whose functions are in program.
func New(ctx context.Context, p *solvers.Problem, program *tape.Tape) (*Model, error) {
	n := len(program.Nodes)
	m := &Model{
		jumps: program.Jumps(), Vars: len(p.Vars), spin: make([]bool, len(p.Vars)), products: map[string]int{}, shapes: map[string]int{},
	}
	l := lifter{
		Model: m, tape: program, survey: cert.NewSurvey(p, program),
		values: make([]polynomial, n), uses: make([]int, n), nesting: make([]int, n), root: make([]bool, n),
	}
	for _, node := range program.Nodes {
		for _, arg := range node.Args {
			l.uses[arg]++
		}
	}
	for _, output := range program.Outputs[1:] {
		l.root[output] = true
	}
	for i, v := range p.Vars {
		l.values[i] = l.variable(i, v)
	}
	for i := len(p.Vars); i < n; i++ {
		if l.values[i] = l.node(i); len(l.Terms) > MaxTerms {
			return nil, fmt.Errorf("the problem has more than %d nonlinear terms, variables and constraints, the limit of branch", MaxTerms)
		}
		if i%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	for i, output := range program.Outputs {
		k := l.sumOf(l.values[output])
		l.Names, l.Outputs = append(l.Names, int32(k)), append(l.Outputs, k)
		if i > 0 {
			l.constrain(k, p.Constraints[i-1].Relation == solvers.Equal)
		}
	}
	l.Objective = l.Outputs[0]
	return l.Model, nil
}

func (l *lifter) variable(i int, v solvers.Variable) polynomial {
	if l.spin[i] = v.Kind == solvers.Spin; l.spin[i] {
		l.push(cert.Term{}, interval.New(0, 1), true)
		return polynomial{{interval.Point(2), l.monomials[i]}, {coef: interval.Point(-1)}}
	}
	l.push(cert.Term{}, interval.New(v.Lo, v.Hi), v.Kind == solvers.Integer)
	return l.single(i)
}

// constrain holds the sum k at or below zero. Unless its data are exact it gets a slack for the rounding of
// its constant, since 0.1 + 0.2 <= 0.3 should hold. Propagation allows as much for each of the other parts.
func (l *lifter) constrain(k int, equal bool) {
	slack := dataNoise * l.Terms[k].Const.Mag()
	if l.Integer[k] || l.isExact(k) {
		slack = 0
	}
	allowed := interval.New(math.Inf(-1), slack)
	if equal {
		allowed.Lo = -slack
	}
	l.Box[k] = l.Box[k].Intersect(allowed)
}

func (l *lifter) node(i int) polynomial {
	n := &l.tape.Nodes[i]
	switch n.Op {
	case expr.OpConst:
		return constant(n.Value)
	case expr.OpSum:
		return l.sum(i)
	case expr.OpMul:
		return l.mul(l.values[n.Args[0]], l.values[n.Args[1]])
	case expr.OpDiv:
		return l.div(l.values[n.Args[0]], l.values[n.Args[1]])
	case expr.OpPow:
		return l.pow(l.values[n.Args[0]], n.Value)
	case expr.OpSqrt:
		return l.pow(l.values[n.Args[0]], 0.5)
	case expr.OpMax:
		return l.max(n.Args, interval.Point(1))
	case expr.OpMin:
		return l.max(n.Args, interval.Point(-1))
	case expr.OpNorm:
		return l.norm(n)
	}
	return l.function(n)
}

// function lifts a node that applies a function of one or two variables.
func (l *lifter) function(n *tape.Node) polynomial {
	if l.survey.ByLogarithm(n) {
		log := l.apply(cert.TermLog, 0, l.argument(l.values[n.Args[0]]))
		return l.apply(cert.TermExp, 0, l.argument(l.mul(log, l.values[n.Args[1]])))
	}
	t := cert.TermOf(n)
	for _, arg := range n.Args {
		var shifted collector
		shifted.add(interval.Point(1), l.values[arg])
		shifted.add(interval.Point(1), constant(l.survey.Shift(n)))
		t.Args = append(t.Args, l.argument(shifted.sum()))
	}
	return l.named(t)
}

// operand records whether p gets a term of its own, and returns what stands for it.
func (l *lifter) operand(p polynomial, named bool) polynomial {
	if !named {
		l.Names = append(l.Names, cert.Unnamed)
		return p
	}
	k := l.sumOf(p)
	l.Names = append(l.Names, int32(k))
	return l.single(k)
}

// isMonomial reports whether p is a multiple of one short product of terms.
func (p polynomial) isMonomial() bool {
	return len(p) == 1 && len(p[0].monomial) > 0 && len(p[0].monomial) <= maxFactors
}

// argument returns the term equal to p.
func (l *lifter) argument(p polynomial) int {
	return l.termOf(l.operand(p, !p.isMonomial() || p[0].coef != interval.Point(1))[0].monomial)
}

// apply returns a function of the given terms.
func (l *lifter) apply(op cert.TermOp, exponent float64, args ...int) polynomial {
	return l.named(cert.Term{Op: op, Args: args, Exponent: exponent})
}

// named adds a term, and records its name.
func (l *lifter) named(t cert.Term) polynomial {
	k := l.add(t)
	l.Names = append(l.Names, int32(k))
	return l.single(k)
}

func (l *lifter) sum(i int) polynomial {
	n := &l.tape.Nodes[i]
	// A constraint on a shared sum should bound that sum, wherever it is used.
	isBound := l.root[i] && (len(n.Args) == 1 || len(n.Args) == 2 && l.varies(n.Args[0]) != l.varies(n.Args[1]))
	var out collector
	for j, arg := range n.Args {
		p := l.values[arg]
		shared := l.uses[arg] > 1 && (len(p) > maxCopied || isBound && len(p) > 2)
		named := shared || l.nesting[arg] >= maxNesting
		if !named {
			l.nesting[i] = max(l.nesting[i], l.nesting[arg]+1)
		}
		out.add(interval.Point(n.Coefs[j]), l.operand(p, named))
	}
	return out.sum()
}

func (l *lifter) varies(node int32) bool { return l.tape.Nodes[node].Op != expr.OpConst }

// mul multiplies out two linear forms where their products are likely to be
// shared or to cancel. Otherwise a product of whole factors has tighter ranges.
func (l *lifter) mul(p, q polynomial) polynomial {
	_, pConstant := p.isConstant()
	_, qConstant := q.isConstant()
	expand := pConstant || qConstant || l.isLinear(p) && l.isLinear(q) && l.shouldExpand(p, q)
	return l.multiply(l.operand(p, !expand && !p.isMonomial()), l.operand(q, !expand && !q.isMonomial()))
}

func (l *lifter) isLinear(p polynomial) bool {
	return !slices.ContainsFunc(p, func(s summand) bool {
		return len(s.monomial) > 1 || len(s.monomial) == 1 && (s.monomial[0].power > 1 || s.monomial[0].term >= l.Vars)
	})
}

func (l *lifter) shouldExpand(p, q polynomial) bool {
	isWide := func(s summand) bool { return len(s.monomial) == 1 && !l.isBinary(s.monomial[0].term) }
	isDiscrete := func(p polynomial) bool { return len(p) <= 2 && !slices.ContainsFunc(p, isWide) }
	if len(p) == 1 || len(q) == 1 || isDiscrete(p) || isDiscrete(q) {
		return true
	}
	return len(p)*len(q) <= maxExpanded && slices.ContainsFunc(p, func(a summand) bool {
		return len(a.monomial) > 0 && slices.ContainsFunc(q, func(b summand) bool { return slices.Equal(a.monomial, b.monomial) })
	}) && max(len(p), len(q)) > 2
}

func (l *lifter) div(p, q polynomial) polynomial {
	if c, ok := q.isConstant(); ok && !c.Contains(0) {
		l.operand(q, false)
		return l.operand(p, false).scaled(c.Inv())
	}
	below := l.argument(q)
	if c, ok := p.isConstant(); ok {
		l.operand(p, false)
		if factors := l.monomials[below]; len(factors) == 1 {
			return l.apply(cert.TermPower, -factors[0].power, factors[0].term).scaled(c)
		}
		return l.apply(cert.TermPower, -1, below).scaled(c)
	}
	above := l.operand(p, !p.isMonomial())[0]
	return l.apply(cert.TermQuotient, 0, l.termOf(above.monomial), below).scaled(above.coef)
}

// pow takes a constant factor out of a small whole power, so that (2x)² shares the term x².
func (l *lifter) pow(p polynomial, exponent float64) polynomial {
	if isNatural(math.Abs(exponent)) && math.Abs(exponent) <= 16 && p.isMonomial() {
		if factor := p[0].coef.Pow(exponent); factor.IsBounded() && !factor.Contains(0) {
			return l.apply(cert.TermPower, exponent, l.termOf(l.operand(p, false)[0].monomial)).scaled(factor)
		}
	}
	return l.apply(cert.TermPower, exponent, l.argument(p))
}

// max returns sign·max(sign·args).
func (l *lifter) max(args []int32, sign interval.Interval) polynomial {
	terms := make([]int, len(args))
	for i, arg := range args {
		terms[i] = l.argument(l.values[arg].scaled(sign))
	}
	return l.apply(cert.TermMax, 0, terms...).scaled(sign)
}

func (l *lifter) norm(n *tape.Node) polynomial {
	var powers collector
	for _, arg := range n.Args {
		p := l.values[arg]
		if n.Value != 2 {
			p = l.apply(cert.TermAbs, 0, l.argument(p))
		}
		powers.add(interval.Point(1), l.pow(p, n.Value))
	}
	return l.pow(powers.sum(), 1/n.Value)
}
