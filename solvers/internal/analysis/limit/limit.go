// Package limit finds what expressions do far out along a ray or a curve, or on the way into a pole.
// It is interval arithmetic on the values that a function takes from some point on.
package limit

import (
	"context"
	"math"
	"slices"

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
// origin[i] + direction[i]·t^exponents[i]. It returns nil unless it can show that
// all are defined for all large t.
func Along(ctx context.Context, t *tape.Tape, origin, direction []float64, exponents []int) []Tail {
	curve := make([]poly.Poly, t.NumVars)
	for i, k := range exponents {
		curve[i] = poly.Collect([]poly.Term{{Coef: interval.Point(origin[i])}, {Monomial: power(k), Coef: interval.Point(direction[i])}})
	}
	w, expander := newWalk(t), t.Expander(curve)
	exact := make([]powers, len(t.Nodes)) // nil for a node that is no polynomial in t and 1/t
	for i := range int32(len(t.Nodes)) {
		if p, ok := expand(ctx, t, expander, i, exact); ok {
			exact[i] = powersOf(p)
			w.set(i, exact[i].tail())
		} else if ctx.Err() != nil || int(i) < t.NumVars || !w.follow(i) {
			return nil
		}
	}
	return w.outputs()
}

// expand returns node i as a polynomial in t and 1/t, if its operands are such and it divides only by a single power.
func expand(ctx context.Context, t *tape.Tape, expander *tape.Expander, i int32, exact []powers) (poly.Poly, bool) {
	n := &t.Nodes[i]
	if slices.ContainsFunc(n.Args, func(arg int32) bool { return exact[arg] == nil }) {
		return nil, false
	}
	if t.Partial(i) && (n.Op == expr.OpDiv || n.Op == expr.OpPow && scalar.IsInteger(n.Value)) {
		p, ok := exact[n.Args[len(n.Args)-1]].reciprocal()
		if !ok {
			return nil, false
		}
		var err error
		if n.Op == expr.OpPow {
			p, err = p.PowLimited(ctx, -n.Value)
		} else {
			above, _ := expander.Node(ctx, n.Args[0])
			p, err = above.MulLimited(ctx, p)
		}
		expander.Assume(i, p)
		return p, err == nil
	}
	p, err := expander.Node(ctx, i)
	return p, err == nil
}

// vanishing returns the tail of a function that tends to 0 with these signs.
func vanishing(signs interval.Interval) Tail {
	switch {
	case signs.Lo > 0:
		return Tail{Values: interval.New(0, 1/far), vanishes: true}
	case signs.Hi < 0:
		return Tail{Values: interval.New(-1/far, 0), vanishes: true}
	}
	return Tail{Values: interval.New(-1/far, 1/far)}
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

func power(k int) poly.Monomial {
	return poly.Var(forward).Pow(max(k, 0)).Mul(poly.Var(inverse).Pow(max(-k, 0)))
}

// powers holds the coefficient of each power of t that may not be 0.
type powers map[int]interval.Interval

func powersOf(p poly.Poly) powers {
	coefs := powers{}
	for _, t := range p {
		k := t.Monomial.Exponent(forward) - t.Monomial.Exponent(inverse)
		if coefs[k] = coefs[k].Add(t.Coef); coefs[k].IsZero() {
			delete(coefs, k)
		}
	}
	return coefs
}

func (coefs powers) reciprocal() (poly.Poly, bool) {
	for k, c := range coefs {
		return poly.Poly{{Monomial: power(-k), Coef: c.Inv()}}, len(coefs) == 1 && !c.Contains(0)
	}
	return nil, false
}

func (coefs powers) tail() Tail {
	leading := math.MinInt // other than the constant
	for k := range coefs {
		if k != 0 {
			leading = max(leading, k)
		}
	}
	switch {
	case leading > 0:
		return towards(coefs[leading])
	case leading == math.MinInt:
		return Tail{Values: coefs[0]}
	case coefs[0].IsZero():
		return vanishing(coefs[leading])
	}
	return Tail{Values: coefs[0].Add(vanishing(coefs[leading]).Values)}
}
