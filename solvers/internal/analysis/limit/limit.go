// Package limit finds what expressions do far out along a ray or a curve. It is
// interval arithmetic on the values that a function takes from some point on.
package limit

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// far is a size that anything which diverges passes for good.
const far = 1e100

// A Tail is what a function of t does for all large t.
type Tail struct {
	Values   interval.Interval
	Diverges bool // it tends to the infinite end of Values
	vanishes bool // it tends to 0, which is an end of Values, and never gets there
}

// FallsForever reports whether the function tends to -∞.
func (t Tail) FallsForever() bool { return t.Diverges && t.Values.Hi < 0 }

// Along returns the tail of each output at the point with the coordinates
// origin[i] + direction[i]·t^powers[i]. It returns nil unless it can show that
// all are defined for all large t.
func Along(ctx context.Context, t *tape.Tape, origin, direction []float64, powers []int) []Tail {
	curve := make([]poly.Poly, t.NumVars)
	for i, k := range powers {
		power := poly.Var(forward).Pow(max(k, 0)).Mul(poly.Var(inverse).Pow(max(-k, 0)))
		curve[i] = poly.Collect([]poly.Term{{Coef: interval.Point(origin[i])}, {Monomial: power, Coef: interval.Point(direction[i])}})
	}
	expander, enclosures := t.Expander(curve), t.Intervals()
	tails := make([]Tail, len(t.Nodes))
	for k, degree := range t.Degrees() {
		i, n := int32(k), &t.Nodes[k]
		if degree != tape.NoDegree {
			p, err := expander.Node(ctx, i)
			if err != nil {
				return nil
			}
			tails[i] = ofPolynomial(p)
		} else {
			tails[i] = ofOperation(n, tails, enclosures.Enclose(i))
		}
		if enclosures.Values[i] = tails[i].Values; !enclosures.NodeDefined(i) && !nearsPole(n, tails) {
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
		return Tail{Values: interval.New(far, math.Inf(1)), Diverges: true}
	case signs.Hi < 0:
		return Tail{Values: interval.New(math.Inf(-1), -far), Diverges: true}
	}
	return Tail{Values: interval.Entire()}
}

// The variables of a polynomial in t and 1/t.
const (
	forward = iota
	inverse
)

func ofPolynomial(p poly.Poly) Tail {
	coefs := map[int]interval.Interval{}
	for _, t := range p {
		power := t.Monomial.Exponent(forward) - t.Monomial.Exponent(inverse)
		coefs[power] = coefs[power].Add(t.Coef)
	}
	var rest interval.Interval // the signs of the leading term other than the constant
	leading := math.MinInt
	for power, c := range coefs {
		if power != 0 && power > leading && !c.IsZero() {
			leading, rest = power, c
		}
	}
	switch {
	case leading > 0:
		return towards(rest)
	case rest.IsZero():
		return Tail{Values: coefs[0]}
	}
	small := interval.New(-1/far, 1/far)
	if rest.Lo > 0 {
		small.Lo = 0
	} else if rest.Hi < 0 {
		small.Hi = 0
	}
	return Tail{Values: coefs[0].Add(small), vanishes: coefs[0].IsZero() && !rest.Contains(0)}
}

// ofOperation returns the tail of a node whose operands' tails put it within values.
func ofOperation(n *tape.Node, tails []Tail, values interval.Interval) Tail {
	if nearsPole(n, tails) && (n.Op != expr.OpDiv || tails[n.Args[0]].Values.Mig() > 0) {
		return towards(values)
	}
	for k, arg := range n.Args {
		if u := tails[arg]; u.Diverges && drives(n, k, tails, values) {
			return towards(values)
		}
	}
	keepsZero := n.Op == expr.OpAbs || n.Op == expr.OpSqrt || n.Op == expr.OpPow && n.Value > 0
	return Tail{Values: values, vanishes: keepsZero && tails[n.Args[0]].vanishes && (values.Lo == 0) != (values.Hi == 0)}
}

// nearsPole reports whether the node's last operand closes in on a pole at 0,
// from a side where the node is defined.
func nearsPole(n *tape.Node, tails []Tail) bool {
	if n.Op != expr.OpDiv && n.Op != expr.OpLog && (n.Op != expr.OpPow || n.Value > 0) {
		return false
	}
	u := tails[n.Args[len(n.Args)-1]]
	return u.vanishes && (u.Values.Lo == 0 || n.Op == expr.OpDiv || n.Op == expr.OpPow && scalar.IsInteger(n.Value))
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
