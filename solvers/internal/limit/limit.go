// Package limit finds what expressions do far out along a ray. It is interval
// arithmetic on the values that a function takes from some point on.
package limit

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/tape"
)

// far is a size that anything which diverges passes for good.
const far = 1e100

// A Tail is what a function of t does for all large t.
type Tail struct {
	Values   interval.Interval
	Diverges bool // it tends to the infinite end of Values
}

// FallsForever reports whether the function tends to -∞.
func (t Tail) FallsForever() bool { return t.Diverges && t.Values.Hi < 0 }

// Along returns the tail of each output at origin + t·direction. It returns nil
// unless it can show that all are defined for all large t.
func Along(ctx context.Context, t *tape.Tape, origin, direction []float64) []Tail {
	line := make([]poly.Poly, t.NumVars)
	for i := range line {
		line[i] = poly.Collect([]poly.Term{{Coef: interval.Point(origin[i])}, {Monomial: poly.Var(0), Coef: interval.Point(direction[i])}})
	}
	expander, enclosures := poly.NewExpander(t, line), t.Intervals()
	tails := make([]Tail, len(t.Nodes))
	for k, degree := range t.Degrees() {
		i := int32(k)
		if degree != tape.NoDegree {
			p, err := expander.Node(ctx, i)
			if err != nil {
				return nil
			}
			tails[i] = ofPolynomial(p)
		} else {
			tails[i] = ofOperation(&t.Nodes[i], tails, enclosures.Enclose(i))
		}
		if enclosures.Values[i] = tails[i].Values; !enclosures.NodeDefined(i) {
			return nil
		}
	}
	outputs := make([]Tail, len(t.Outputs))
	for k, i := range t.Outputs {
		outputs[k] = tails[i]
	}
	return outputs
}

// towards returns the tail of a function that grows in size without end, with these signs.
func towards(signs interval.Interval) Tail {
	switch {
	case signs.Lo > 0:
		return Tail{interval.New(far, math.Inf(1)), true}
	case signs.Hi < 0:
		return Tail{interval.New(math.Inf(-1), -far), true}
	}
	return Tail{Values: interval.Entire()}
}

func ofPolynomial(p poly.Poly) Tail {
	if p.Degree() == 0 {
		return Tail{Values: p.Coef(poly.One)}
	}
	return towards(p[len(p)-1].Coef)
}

// ofOperation returns the tail of a node whose operands' tails put it within values.
func ofOperation(n *tape.Node, tails []Tail, values interval.Interval) Tail {
	for k, arg := range n.Args {
		if u := tails[arg]; u.Diverges && drives(n, k, tails, values) {
			return towards(values)
		}
	}
	return Tail{Values: values}
}

// drives reports whether operand k, which diverges, takes the node with it.
func drives(n *tape.Node, k int, tails []Tail, values interval.Interval) bool {
	u := tails[n.Args[k]].Values
	switch n.Op {
	case expr.OpSum:
		// With the sum on the term's side of 0, the other terms are bounded on the other side.
		return u.Scale(n.Coefs[k]).Mul(values).Lo > 0
	case expr.OpMul:
		return tails[n.Args[1-k]].Values.Mig() > 0
	case expr.OpDiv:
		return k == 0 && tails[n.Args[1]].Values.IsBounded()
	case expr.OpPow:
		return n.Value > 0
	case expr.OpAbs, expr.OpSqrt, expr.OpLog, expr.OpNorm:
		return true
	case expr.OpExp:
		return u.Lo > 0
	case expr.OpMax:
		return u.Lo > 0 || allDiverge(n, tails)
	case expr.OpMin:
		return u.Hi < 0 || allDiverge(n, tails)
	}
	return false
}

func allDiverge(n *tape.Node, tails []Tail) bool {
	for _, arg := range n.Args {
		if !tails[arg].Diverges {
			return false
		}
	}
	return true
}
