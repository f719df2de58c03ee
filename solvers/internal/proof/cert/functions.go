package cert

import (
	"math"
	"math/big"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/function"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

var families = [...]*function.Family{
	TermPower: function.Pow, TermAbs: function.Abs, TermExp: function.Exp, TermLog: function.Log, TermExpBase: function.ExpBase,
	TermSin: function.Sin, TermCos: function.Cos, TermTan: function.Tan, TermTanh: function.Tanh, TermErf: function.Erf,
	TermAsin: function.Asin, TermAcos: function.Acos, TermAtan: function.Atan, TermAsinh: function.Asinh,
	TermFloor: function.Floor, TermCeil: function.Ceil, TermSign: function.Sign, TermPiecewise: function.Piecewise,
	TermEntropy: function.Entropy,
}

// Function returns the function of one variable of a term whose operation is TermPower or a later one.
func (t *Term) Function() function.Unary { return families[t.Op].With(t.Exponent, t.Points) }

// Stepwise reports whether t is a step function of its argument.
func (t *Term) Stepwise() bool { return t.Op >= TermPower && t.Function().Stepwise() }

// Binary returns the function of a TermRaised or a TermAngle, and otherwise nil.
func (t *Term) Binary() function.Binary {
	switch t.Op {
	case TermRaised:
		if t.Args[0] == t.Args[1] {
			return function.SelfPower
		}
		return function.Power
	case TermAngle:
		return function.Atan2
	}
	return nil
}

// TermOf returns the term, without its arguments, for a node that applies a function of one or two variables.
// For a square root or any other node it is that of a variable.
func TermOf(n *tape.Node) Term {
	switch n.Op {
	case expr.OpPower:
		return Term{Op: TermRaised}
	case expr.OpAtan2:
		return Term{Op: TermAngle}
	}
	f, _ := n.Function()
	for op := TermPower; op < TermEntropy; op++ {
		if families[op] == f.Family {
			return Term{Op: op, Exponent: f.Value, Points: f.Points}
		}
	}
	return Term{}
}

// A Survey holds what the domains of the variables say of the nodes of a Program. It decides how a Tree restates
// a power with a variable exponent, and a floor or ceiling.
type Survey struct {
	program *tape.Tape
	ranges  []interval.Interval
	// denominators holds for each node a number whose product with it is always whole, or 0.
	denominators []int64
}

// largestDenominator keeps the gap between the values of a node far above rounding.
const largestDenominator = 1 << 24

// NewSurvey returns the survey of the program of p.
func NewSurvey(p *solvers.Problem, program *tape.Tape) *Survey {
	s := &Survey{program: program}
	if !program.Jumps() {
		return s
	}
	s.denominators = make([]int64, len(program.Nodes))
	domains, enclosures := make([]interval.Interval, len(p.Vars)), program.Intervals()
	for i, v := range p.Vars {
		if domains[i] = interval.New(v.Lo, v.Hi); v.Kind != solvers.Real {
			s.denominators[i] = 1
		}
	}
	enclosures.Eval(domains)
	s.ranges = enclosures.Values
	for i := len(p.Vars); i < len(program.Nodes); i++ {
		s.denominators[i] = s.denominator(&program.Nodes[i])
	}
	return s
}

// ByLogarithm reports whether n is a power x^y whose base is always positive. It is restated as exp(y·log x).
func (s *Survey) ByLogarithm(n *tape.Node) bool {
	return n.Op == expr.OpPower && s.ranges[n.Args[0]].Lo > 0
}

// Shift returns what is added to the operand of n. Where that of a floor or a ceiling takes only multiples of 1/d,
// half of such a step changes no value and moves every one away from the jumps, which closed ranges cannot resolve.
func (s *Survey) Shift(n *tape.Node) float64 {
	if n.Op != expr.OpFloor && n.Op != expr.OpCeil || s.denominators[n.Args[0]] == 0 {
		return 0
	}
	half := 0.5 / float64(s.denominators[n.Args[0]])
	if n.Op == expr.OpCeil {
		return -half
	}
	return half
}

func (s *Survey) denominator(n *tape.Node) int64 {
	of := func(k int) int64 { return s.denominators[n.Args[k]] }
	switch n.Op {
	case expr.OpConst:
		return denominatorOf(n.Value)
	case expr.OpFloor, expr.OpCeil, expr.OpSign:
		return 1
	case expr.OpMul:
		return limited(of(0) * of(1))
	case expr.OpDiv:
		if d := s.program.Nodes[n.Args[1]]; d.Op == expr.OpConst && scalar.IsInteger(d.Value) && math.Abs(d.Value) <= largestDenominator {
			return limited(of(0) * int64(math.Abs(d.Value)))
		}
	case expr.OpPow:
		if scalar.IsInteger(n.Value) && n.Value > 0 && of(0) == 1 {
			return 1
		}
	case expr.OpSum, expr.OpAbs, expr.OpMin, expr.OpMax:
		common := int64(1)
		for k := 0; k < len(n.Args) && common != 0; k++ {
			d := of(k)
			if n.Op == expr.OpSum {
				d = limited(d * denominatorOf(n.Coefs[k]))
			}
			common = limited(common * d / new(big.Int).GCD(nil, nil, big.NewInt(common), big.NewInt(d)).Int64())
		}
		return common
	}
	return 0
}

func denominatorOf(v float64) int64 {
	for d := int64(1); d <= largestDenominator; d *= 2 {
		if scalar.IsInteger(v * float64(d)) {
			return d
		}
	}
	return 0
}

func limited(denominator int64) int64 {
	if denominator > largestDenominator {
		return 0
	}
	return denominator
}
