package circuit

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// Read returns the number that a finite float stands for: the decimal or the small
// fraction that rounds to it, if that is much the shorter to write, and otherwise
// the float itself. So 0.1 is a tenth, and 2⁻⁵⁰ or a large integer is what it is.
func Read(v float64) *big.Rat {
	const margin = 10 // bits: fewer than one float in a thousand is so short by chance
	written, float := rational.AsWritten(v).Rat(), big.NewFloat(v)
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(v), 'e', -1, 64), "e")
	asDecimal := float64(len(strings.Replace(mantissa, ".", "", 1))) * math.Log2(10)
	asFraction := float64(written.Num().BitLen() + written.Denom().BitLen())
	if min(asDecimal, asFraction)+margin <= float64(float.MinPrec()) {
		return written
	}
	return new(big.Rat).SetFloat64(v)
}

// isLong reports whether v, which was read as q, fills most of a float's digits and is no short decimal or fraction.
func isLong(v float64, q *big.Rat) bool {
	const mostTyped = 40 // bits: twelve digits
	return big.NewFloat(v).MinPrec() > mostTyped && q.Num().BitLen() > mostTyped
}

// A builder makes a circuit in which no gate or constant stands twice.
type builder struct {
	*Circuit
	numbers   map[float64]Slot
	constants map[string]Slot
	gates     map[[3]Slot]Slot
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
		b.numbers[v] = b.constant(Read(v))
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
