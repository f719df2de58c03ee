package interval

import "math"

// Twice the precision of a float64 rests on two error-free transformations. The types here differ in how they
// account for what is still lost: a Double leaves it to DoubleRoundoff, a Dot2 bounds it once for a whole sum,
// and a Staggered encloses it at every step.

// Roundoff is the unit roundoff: the largest relative error of one operation on floats, barring underflow.
const Roundoff = 0x1p-53

// TwoSum returns a + b rounded, and what the rounding lost (Knuth). After an overflow the latter is NaN.
func TwoSum(a, b float64) (sum, lost float64) {
	sum = float64(a + b)
	share := sum - a
	return sum, (a - (sum - share)) + (b - share)
}

// twoProduct returns a·b rounded, and what the rounding lost, which is exact unless the product is below nearUnderflow.
func twoProduct(a, b float64) (product, lost float64) {
	product = float64(a * b)
	return product, math.FMA(a, b, -product)
}

// A Double is a double-double: the unevaluated sum Hi + Lo, where Lo is below the last place of Hi (Dekker, 1971).
type Double struct{ Hi, Lo float64 }

// DoubleRoundoff bounds the error of one operation on Doubles, barring underflow: relative to |a| + |b| for a sum,
// and to the result otherwise. It is 16 Roundoff², twice what the product needs.
const DoubleRoundoff = 0x1p-102

func double(a, b float64) Double {
	hi, lo := TwoSum(a, b)
	return Double{hi, lo}
}

// Reciprocal returns 1/v.
func Reciprocal(v float64) Double {
	hi := 1 / v
	return double(hi, math.FMA(-hi, v, 1)/v)
}

// Neg returns -a.
func (a Double) Neg() Double { return Double{-a.Hi, -a.Lo} }

// Add returns a + b.
func (a Double) Add(b Double) Double {
	sum, lost := TwoSum(a.Hi, b.Hi)
	return double(sum, lost+(a.Lo+b.Lo))
}

// Sub returns a - b.
func (a Double) Sub(b Double) Double { return a.Add(b.Neg()) }

// Mul returns a·b.
func (a Double) Mul(b Double) Double {
	product, lost := twoProduct(a.Hi, b.Hi)
	return double(product, lost+(a.Hi*b.Lo+a.Lo*b.Hi))
}

// A Dot2 encloses a sum of products as if in twice the precision, so that cancellation among them costs nothing
// (Ogita, Rump and Oishi, 2005, algorithm Dot2Err). The zero value is the empty sum.
type Dot2 struct {
	head, tail float64
	tailSize   float64 // the sum of the absolute values that went into the tail
	radius     float64 // what the widths of the factors contribute
	terms      int
}

// Add adds a·(x.Hi + x.Lo), where x.Lo need not be small.
func (d *Dot2) Add(a Interval, x Double) {
	mid := a.Lo
	if !a.IsPoint() {
		mid = a.Mid()
		d.radius += a.Rad() * (math.Abs(x.Hi) + math.Abs(x.Lo))
	}
	product, productLost := twoProduct(mid, x.Hi)
	sum, sumLost := TwoSum(d.head, product)
	low := mid * x.Lo
	d.head = sum
	d.tail += sumLost + productLost + low
	d.tailSize += math.Abs(sumLost) + math.Abs(productLost) + math.Abs(low)
	d.terms++
}

// Enclosure returns an interval that holds the sum. After an overflow it is the whole line.
func (d *Dot2) Enclosure() Interval {
	const (
		roundings = 8         // per term: twice the four that the tail or the radius suffers
		underflow = 0x1p-1000 // per term: far more than its products can lose by being subnormal
	)
	count := float64(d.terms + 1)
	gamma := roundings * count * Roundoff
	return Ball(d.tail, d.radius*(1+gamma)+gamma*d.tailSize+count*underflow).Shift(d.head)
}

// A Staggered number lies in Head + Tail, where the tail is small (Stetter's staggered correction format).
// After an overflow its head is not finite, or its tail is not bounded.
type Staggered struct {
	Head float64
	Tail Interval
}

// Enclosure returns an interval that holds a.
func (a Staggered) Enclosure() Interval { return a.Tail.Shift(a.Head) }

// Add returns a + b.
func (a Staggered) Add(b Staggered) Staggered {
	sum, lost := TwoSum(a.Head, b.Head)
	return Staggered{sum, a.Tail.Add(b.Tail).Shift(lost)}
}

// Scale returns c·a.
func (a Staggered) Scale(c float64) Staggered {
	product, lost := twoProduct(a.Head, c)
	rest := Point(lost)
	if math.Abs(product) < nearUnderflow && a.Head != 0 && c != 0 {
		rest = New(-nearUnderflow, nearUnderflow)
	}
	return Staggered{product, a.Tail.Scale(c).Add(rest)}
}

// Mul returns a·b.
func (a Staggered) Mul(b Staggered) Staggered {
	product := a.Scale(b.Head)
	product.Tail = product.Tail.Add(a.Enclosure().Mul(b.Tail))
	return product
}

// Div returns a/b.
func (a Staggered) Div(b Staggered) Staggered {
	quotient := a.Head / b.Head
	return Staggered{quotient, a.Add(b.Scale(-quotient)).Enclosure().Div(b.Enclosure())}
}

// Pow returns a to the power p >= 1.
func (a Staggered) Pow(p int) Staggered {
	if p == 1 {
		return a
	}
	square := a.Mul(a).Pow(p / 2)
	if p%2 == 1 {
		return square.Mul(a)
	}
	return square
}
