package deform

import (
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A polynomial is the cone of a real zero polynomial, evaluated as it was written.
type polynomial struct {
	vars   []*expr.Expr
	plain  *tape.Tape
	centre []float64

	pair      *tape.Tape // b and ∂b
	evaluator *tape.Evaluator
	positive  bool // the sign of b inside
	long      *longEvaluator
	precise   bool
	scratch   []float64
}

func newPolynomial(vars []*expr.Expr, b *expr.Expr) *polynomial {
	return &polynomial{vars: vars, plain: tape.Compile(vars, []*expr.Expr{b}), scratch: make([]float64, len(vars))}
}

// contains tells by Descartes's rule, which is exact when all roots are real.
// With a slack it gives the benefit of any doubt that rounding leaves.
func (p *polynomial) contains(y []float64, slack float64) bool {
	shrunk := interval.Points(y)
	for i, c := range p.centre {
		shrunk[i] = interval.Point(y[i] + (c-y[i])*slack/(1+slack))
	}
	ray := p.plain.Ray(0, shrunk)
	return ray != nil && !slices.ContainsFunc(ray, func(c interval.Interval) bool {
		if ray[len(ray)-1].Hi < 0 {
			c = c.Neg()
		}
		return !(c.Lo > 0 || slack > 0 && c.Hi > 0)
	})
}

// centreOn differentiates the homogenised polynomial towards (1, centre), node
// by node. In a sum, a term of lower degree carries a power of the homogenising variable.
func (p *polynomial) centreOn(centre []float64) int {
	degrees := p.plain.Degrees()
	values, derived := make([]*expr.Expr, len(degrees)), make([]*expr.Expr, len(degrees))
	for i, n := range p.plain.Nodes {
		var args []*expr.Expr
		for _, arg := range n.Args {
			args = append(args, values[arg])
		}
		switch n.Op {
		case expr.OpVar:
			values[i], derived[i] = p.vars[i], expr.Const(centre[i])
		case expr.OpConst:
			values[i], derived[i] = expr.Const(n.Value), expr.Const(0)
		case expr.OpSum:
			var coefs []float64
			var terms []*expr.Expr
			for k, arg := range n.Args {
				coefs = append(coefs, n.Coefs[k], n.Coefs[k]*float64(degrees[i]-degrees[arg]))
				terms = append(terms, derived[arg], args[k])
			}
			values[i], derived[i] = expr.Linear(n.Coefs, args), expr.Linear(coefs, terms)
		case expr.OpMul:
			values[i] = expr.Mul(args[0], args[1])
			derived[i] = expr.Add(expr.Mul(derived[n.Args[0]], args[1]), expr.Mul(args[0], derived[n.Args[1]]))
		case expr.OpDiv:
			values[i], derived[i] = expr.Div(args[0], args[1]), expr.Div(derived[n.Args[0]], args[1])
		case expr.OpPow:
			values[i] = expr.Pow(args[0], n.Value)
			derived[i] = expr.Scale(n.Value, expr.Mul(expr.Pow(args[0], n.Value-1), derived[n.Args[0]]))
		}
	}
	top := p.plain.Outputs[0]
	p.centre, p.pair = centre, tape.Compile(p.vars, []*expr.Expr{values[top], derived[top]})
	p.evaluator, p.long = p.pair.Evaluator(), &longEvaluator{Tape: p.pair}
	p.positive = p.evaluator.Eval(centre)[0] > 0
	return degrees[top]
}

func (p *polynomial) locate(y []float64, precise bool) (ratio float64, negative, ok bool) {
	p.evaluator.Eval(y)
	if p.precise = precise; precise {
		p.long.eval(y, p.evaluator.Values)
	}
	b := p.evaluator.Values[p.pair.Outputs[0]]
	ratio = p.evaluator.Values[p.pair.Outputs[1]] / b
	return ratio, b > 0 != p.positive, scalar.Finite(ratio) && scalar.Finite(b)
}

func (p *polynomial) differentiate(alpha, beta float64, gradient, derived []float64, hessian dense.Matrix) {
	b := p.evaluator.Values[p.pair.Outputs[0]]
	hessian.Zero()
	p.evaluator.Curvature([]float64{alpha / b, beta / b}, func(scale float64, u, v sparse.Vector) {
		addSymmetric(hessian, scale, u, v, p.scratch)
	})
	if p.precise {
		p.long.gradient(0, 1/b, gradient)
		p.long.gradient(1, 1/b, derived)
	} else {
		p.evaluator.Gradient([]float64{1 / b, 0}, gradient)
		p.evaluator.Gradient([]float64{0, 1 / b}, derived)
	}
}

// longBits is the precision that resolves a root of multiplicity 5 to 1e-10.
const longBits = 192

// A longEvaluator runs a tape of polynomials in high precision. At a distance η
// from a root of multiplicity m, their terms cancel down to η^m.
type longEvaluator struct {
	*tape.Tape
	values, adjoints []big.Float
	factor, term     big.Float
}

// eval writes the value of every node at x, rounded.
func (e *longEvaluator) eval(x, rounded []float64) {
	if e.values == nil {
		e.values, e.adjoints = make([]big.Float, len(e.Nodes)), make([]big.Float, len(e.Nodes))
		for i := range e.values {
			e.values[i].SetPrec(longBits)
			e.adjoints[i].SetPrec(longBits)
		}
		e.factor.SetPrec(longBits)
		e.term.SetPrec(longBits)
	}
	for i, n := range e.Nodes {
		switch v := &e.values[i]; n.Op {
		case expr.OpVar:
			v.SetFloat64(x[i])
		case expr.OpConst:
			v.SetFloat64(n.Value)
		case expr.OpSum:
			v.SetInt64(0)
			for k, arg := range n.Args {
				e.addProduct(v, &e.values[arg], e.partial(&n, k))
			}
		default:
			v.Mul(&e.values[n.Args[0]], e.partial(&n, 0))
			if n.Op == expr.OpPow {
				v.Quo(v, e.factor.SetFloat64(n.Value))
			}
		}
		rounded[i], _ = e.values[i].Float64()
	}
}

// partial returns the derivative of a node by its operand k, until the next call.
func (e *longEvaluator) partial(n *tape.Node, k int) *big.Float {
	switch n.Op {
	case expr.OpSum:
		return e.factor.SetFloat64(n.Coefs[k])
	case expr.OpMul:
		return &e.values[n.Args[1-k]]
	case expr.OpDiv: // by a constant, whose own derivative is never used
		return e.factor.Quo(e.term.SetInt64(1), &e.values[n.Args[1]])
	}
	e.factor.SetFloat64(n.Value)
	for range int(n.Value) - 1 {
		e.factor.Mul(&e.factor, &e.values[n.Args[0]])
	}
	return &e.factor
}

func (e *longEvaluator) addProduct(sum, a, b *big.Float) { sum.Add(sum, e.term.Mul(a, b)) }

// gradient writes that of an output at the last point, times scale.
func (e *longEvaluator) gradient(output int, scale float64, g []float64) {
	for i := range e.adjoints {
		e.adjoints[i].SetInt64(0)
	}
	top := int(e.Outputs[output])
	e.adjoints[top].SetInt64(1)
	for i := top; i >= e.NumVars; i-- {
		if e.adjoints[i].Sign() == 0 {
			continue
		}
		for k, arg := range e.Nodes[i].Args {
			e.addProduct(&e.adjoints[arg], &e.adjoints[i], e.partial(&e.Nodes[i], k))
		}
	}
	for i := range g {
		g[i], _ = e.adjoints[i].Float64()
		g[i] *= scale
	}
}
