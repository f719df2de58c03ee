package verify

import (
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// A rectangle is an interval of complex numbers.
type rectangle struct{ re, im interval.Interval }

func rectangleAt(z complex128) rectangle {
	return rectangle{interval.Point(real(z)), interval.Point(imag(z))}
}

func (a rectangle) add(b rectangle) rectangle { return rectangle{a.re.Add(b.re), a.im.Add(b.im)} }

func (a rectangle) mul(b rectangle) rectangle {
	return rectangle{a.re.Mul(b.re).Sub(a.im.Mul(b.im)), a.re.Mul(b.im).Add(a.im.Mul(b.re))}
}

func (a rectangle) pow(k int) rectangle {
	if k == 0 {
		return rectangleAt(1)
	}
	half := a.pow(k / 2)
	if k%2 == 0 {
		return half.mul(half)
	}
	return half.mul(half).mul(a)
}

func (a rectangle) meets(b rectangle) bool {
	return !a.re.Intersect(b.re).IsEmpty() && !a.im.Intersect(b.im).IsEmpty()
}

// A complexSystem runs a tape of polynomials over complex boxes.
type complexSystem struct {
	*tape.Tape
	values   []rectangle
	partials [][]rectangle // per node, its derivative by each operand
}

// newComplexSystem returns nil unless t is a square polynomial system.
func newComplexSystem(t *tape.Tape) *complexSystem {
	if t.NumVars == 0 || len(t.Outputs) != t.NumVars || slices.Contains(t.Degrees(), tape.NoDegree) {
		return nil
	}
	s := &complexSystem{Tape: t, values: make([]rectangle, len(t.Nodes))}
	for _, node := range t.Nodes {
		s.partials = append(s.partials, make([]rectangle, len(node.Args)))
	}
	return s
}

// enclose returns the ranges over box of the outputs and of their Jacobian.
func (s *complexSystem) enclose(box []rectangle) (values []rectangle, jacobian [][]rectangle) {
	copy(s.values, box)
	for i := s.NumVars; i < len(s.Nodes); i++ {
		s.values[i] = s.node(&s.Nodes[i], s.partials[i])
	}
	for _, top := range s.Outputs {
		adjoints := make([]rectangle, max(int(top)+1, s.NumVars))
		adjoints[top] = rectangleAt(1)
		for i := top; int(i) >= s.NumVars; i-- {
			if adjoints[i] == (rectangle{}) {
				continue
			}
			for k, arg := range s.Nodes[i].Args {
				adjoints[arg] = adjoints[arg].add(adjoints[i].mul(s.partials[i][k]))
			}
		}
		values, jacobian = append(values, s.values[top]), append(jacobian, adjoints[:s.NumVars])
	}
	return values, jacobian
}

// node returns the range of a node, and writes those of its partial derivatives.
func (s *complexSystem) node(n *tape.Node, partials []rectangle) rectangle {
	operand := func(k int) rectangle { return s.values[n.Args[k]] }
	switch n.Op {
	case expr.OpSum:
		var sum rectangle
		for k, c := range n.Coefs {
			partials[k] = rectangle{re: interval.Point(c)}
			sum = sum.add(partials[k].mul(operand(k)))
		}
		return sum
	case expr.OpMul:
		partials[0], partials[1] = operand(1), operand(0)
		return operand(0).mul(operand(1))
	case expr.OpDiv: // by a constant
		partials[0] = rectangle{re: operand(1).re.Inv()}
		return operand(0).mul(partials[0])
	case expr.OpPow:
		partials[0] = operand(0).pow(int(n.Value) - 1).mul(rectangle{re: interval.Point(n.Value)})
		return operand(0).pow(int(n.Value))
	}
	return rectangle{re: interval.Point(n.Value)}
}

// A gaussian is a complex number with rational parts.
type gaussian struct{ re, im *big.Rat }

func gaussianAt(z complex128) gaussian {
	return gaussian{new(big.Rat).SetFloat64(real(z)), new(big.Rat).SetFloat64(imag(z))}
}

func (a gaussian) add(b gaussian) gaussian {
	return gaussian{new(big.Rat).Add(a.re, b.re), new(big.Rat).Add(a.im, b.im)}
}

func (a gaussian) mul(b gaussian) gaussian {
	re, im := new(big.Rat).Mul(a.re, b.re), new(big.Rat).Mul(a.re, b.im)
	return gaussian{re.Sub(re, new(big.Rat).Mul(a.im, b.im)), im.Add(im, new(big.Rat).Mul(a.im, b.re))}
}

// exactValues encloses the outputs at x to the last place, whatever cancels in them.
func (s *complexSystem) exactValues(x []complex128) []rectangle {
	exact := make([]gaussian, len(s.Nodes))
	for i, n := range s.Nodes {
		switch n.Op {
		case expr.OpVar:
			exact[i] = gaussianAt(x[i])
		case expr.OpConst:
			exact[i] = gaussianAt(complex(n.Value, 0))
		case expr.OpSum:
			exact[i] = gaussianAt(0)
			for k, arg := range n.Args {
				exact[i] = exact[i].add(exact[arg].mul(gaussianAt(complex(n.Coefs[k], 0))))
			}
		case expr.OpMul:
			exact[i] = exact[n.Args[0]].mul(exact[n.Args[1]])
		case expr.OpDiv:
			exact[i] = exact[n.Args[0]].mul(gaussian{new(big.Rat).Inv(exact[n.Args[1]].re), new(big.Rat)})
		case expr.OpPow:
			exact[i] = gaussianAt(1)
			for range int(n.Value) {
				exact[i] = exact[i].mul(exact[n.Args[0]])
			}
		}
	}
	enclose := func(q *big.Rat) interval.Interval {
		nearest, _ := q.Float64()
		return interval.New(interval.Down(nearest), interval.Up(nearest))
	}
	var values []rectangle
	for _, i := range s.Outputs {
		values = append(values, rectangle{enclose(exact[i].re), enclose(exact[i].im)})
	}
	return values
}
