// Package circuit holds polynomials as they were written: a straight-line program
// with exact constants, whose only instruction is a·b + c. It runs in any ring, and
// a product of factors or a recurrence keeps the accuracy that expanding it would lose.
package circuit

import "math/big"

// A Slot is the place of one intermediate value.
type Slot int32

// The first slots. Unknown j is in FirstUnknown + j.
const (
	Zero Slot = iota
	One
	FirstUnknown
)

// A Gate sets the slot Result to A·B + C.
type Gate struct{ Result, A, B, C Slot }

// A Circuit computes some polynomials. It is immutable.
type Circuit struct {
	Unknowns  int
	Constants []*big.Rat // for each slot; nil where it holds no constant
	Gates     []Gate
	Values    []Slot // of the polynomials
	Jacobian  []Slot // of their derivatives, by rows, once it is differentiated
}

// Slots returns storage for a run of c, with the constants filled in.
func Slots[T any](c *Circuit, constant func(*big.Rat) T) []T {
	slots := make([]T, len(c.Constants))
	for s, q := range c.Constants {
		if q != nil {
			slots[s] = constant(q)
		}
	}
	return slots
}

// Run fills the slots with their values at x.
func Run[T any](c *Circuit, slots, x []T, mulAdd func(a, b, c T) T) {
	copy(slots[FirstUnknown:], x[:c.Unknowns])
	for _, g := range c.Gates {
		slots[g.Result] = mulAdd(slots[g.A], slots[g.B], slots[g.C])
	}
}

// Factored reports whether c multiplies a sum by more than a constant.
func (c *Circuit) Factored() bool {
	isSum := make([]bool, len(c.Constants))
	for _, g := range c.Gates {
		ofSum := isSum[g.A] || isSum[g.B]
		if ofSum && c.Constants[g.A] == nil && c.Constants[g.B] == nil {
			return true
		}
		isSum[g.Result] = ofSum || g.C != Zero
	}
	return false
}

// A dual is the slots of a value and of its gradient.
type dual struct {
	value    Slot
	gradient []Slot
}

// Differentiate returns the circuit of the polynomials and their Jacobian, after
// unknown j is replaced by 2^columnShift[j] times itself and polynomial i is
// multiplied by 2^rowShift[i].
func (c *Circuit) Differentiate(rowShift, columnShift []int) *Circuit {
	b, flat := newBuilder(c.Unknowns), make([]Slot, c.Unknowns)
	constant := func(q *big.Rat) dual { return dual{b.constant(q), flat} }
	mulAdd := func(u, v, w dual) dual {
		result := dual{b.mulAdd(u.value, v.value, w.value), make([]Slot, c.Unknowns)}
		for j := range result.gradient {
			result.gradient[j] = b.mulAdd(u.gradient[j], v.value, b.mulAdd(u.value, v.gradient[j], w.gradient[j]))
		}
		return result
	}
	slots, x := Slots(c, constant), make([]dual, c.Unknowns)
	for j := range x {
		unknown := dual{FirstUnknown + Slot(j), make([]Slot, c.Unknowns)}
		unknown.gradient[j] = One
		x[j] = mulAdd(constant(PowerOfTwo(columnShift[j])), unknown, slots[Zero])
	}
	Run(c, slots, x, mulAdd)
	for i, s := range c.Values {
		scaled := mulAdd(constant(PowerOfTwo(rowShift[i])), slots[s], slots[Zero])
		b.Values, b.Jacobian = append(b.Values, scaled.value), append(b.Jacobian, scaled.gradient...)
	}
	return b.Circuit
}

// PowerOfTwo returns 2^exponent.
func PowerOfTwo(exponent int) *big.Rat {
	power, _ := new(big.Float).SetMantExp(big.NewFloat(1), exponent).Rat(nil)
	return power
}
