package circuit

import (
	"math"
	"math/big"
	"strconv"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// Read returns the number that a finite float stands for, and whether that is short enough to have been typed.
// So 0.1 is a tenth, and 0.1² a hundredth, although its float is not the nearest. But 2⁻⁵⁰, 1 + 2⁻⁵⁰
// and a large integer are what they are: no float is taken for a rounding of another.
func Read(v float64) (q *big.Rat, short bool) {
	const (
		digits    = 10                    // one float in 100,000 is so near such a decimal by chance
		roundings = 8 * interval.Roundoff // of the few operations that make a coefficient
	)
	if typed, ok := rational.Typed(v); ok {
		return typed.Rat(), true
	}
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'e', digits-1, 64))
	if near, isFloat := decimal.Float64(); !isFloat && math.Abs(near-v) <= roundings*math.Abs(v) {
		return decimal, true
	}
	return new(big.Rat).SetFloat64(v), false
}

// A builder makes a circuit in which no gate or constant stands twice.
type builder struct {
	*Circuit
	numbers   map[float64]Slot
	constants map[string]Slot
	gates     map[[3]Slot]Slot
	rounded   bool             // some number is too long to have been typed
	products  map[Slot][2]Slot // the factors of each gate that adds nothing
}

func newBuilder(unknowns int) *builder {
	b := &builder{
		Circuit: &Circuit{Unknowns: unknowns}, numbers: map[float64]Slot{}, constants: map[string]Slot{},
		gates: map[[3]Slot]Slot{}, products: map[Slot][2]Slot{},
	}
	b.number(0)
	b.number(1)
	b.Constants = append(b.Constants, make([]*big.Rat, unknowns)...)
	return b
}

func (b *builder) power(base Slot, exponent float64) Slot {
	if exponent == 0 {
		return One
	}
	half := b.power(base, math.Floor(exponent/2))
	square := b.mulAdd(half, half, Zero)
	if math.Mod(exponent, 2) == 0 {
		return square
	}
	return b.mulAdd(square, base, Zero)
}

func (b *builder) number(v float64) Slot {
	if _, ok := b.numbers[v]; !ok {
		q, short := Read(v)
		b.numbers[v], b.rounded = b.constant(q), b.rounded || !short && !scalar.IsInteger(v)
	}
	return b.numbers[v]
}

func (b *builder) constant(q *big.Rat) Slot {
	key := q.String()
	if _, ok := b.constants[key]; !ok {
		b.constants[key] = b.newSlot(q)
	}
	return b.constants[key]
}

func (b *builder) newSlot(constant *big.Rat) Slot {
	b.Constants = append(b.Constants, constant)
	return Slot(len(b.Constants) - 1)
}

// mulAdd returns the slot of u·v + w.
func (b *builder) mulAdd(u, v, w Slot) Slot {
	const longestFolded = 1 << 12 // bits; repeated squaring would otherwise fill the memory
	short := func(s Slot) bool { return b.Constants[s] != nil && bitLength(b.Constants[s]) < longestFolded }
	switch u, v = min(u, v), max(u, v); {
	case u == Zero:
		return w
	case u == One && w == Zero:
		return v
	case short(u) && short(v) && short(w):
		product := new(big.Rat).Mul(b.Constants[u], b.Constants[v])
		return b.constant(product.Add(product, b.Constants[w]))
	}
	key := [3]Slot{u, v, w}
	if _, ok := b.gates[key]; !ok {
		b.gates[key] = b.newSlot(nil)
		b.Gates = append(b.Gates, Gate{b.gates[key], u, v, w})
		if w == Zero {
			b.products[b.gates[key]] = [2]Slot{u, v}
		}
	}
	return b.gates[key]
}

func bitLength(q *big.Rat) int { return max(q.Num().BitLen(), q.Denom().BitLen()) }
