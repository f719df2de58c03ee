// Package interval is interval arithmetic with outward rounding.
//
// The result of an operation holds its value at every point of the operands
// where it is defined: the square root of [-1, 4] is [0, 2], and that of
// [-2, -1] is empty. An empty operand gives an empty result.
package interval

import (
	"fmt"
	"math"
)

// An Interval is the real numbers from Lo to Hi, either of which may be infinite.
type Interval struct{ Lo, Hi float64 }

// New returns the interval from lo to hi.
func New(lo, hi float64) Interval { return Interval{lo, hi} }

// Point returns the interval that holds v alone.
func Point(v float64) Interval { return Interval{v, v} }

// Points returns the box that holds the point x alone.
func Points(x []float64) []Interval {
	box := make([]Interval, len(x))
	for i, v := range x {
		box[i] = Point(v)
	}
	return box
}

// Ball returns the numbers within radius of mid, or the whole line if either is not finite.
func Ball(mid, radius float64) Interval {
	if !(radius <= math.MaxFloat64 && math.Abs(mid) <= math.MaxFloat64) {
		return Entire()
	}
	return Interval{AddDown(mid, -radius), AddUp(mid, radius)}
}

// Entire returns the whole real line.
func Entire() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// Empty returns the interval that holds nothing.
func Empty() Interval { return Interval{math.Inf(1), math.Inf(-1)} }

// Pi returns an interval that holds π.
func Pi() Interval { return Interval{math.Pi, Up(math.Pi)} }

func (a Interval) String() string { return fmt.Sprintf("[%v, %v]", a.Lo, a.Hi) }

// IsEmpty reports whether a holds nothing.
func (a Interval) IsEmpty() bool { return a.Lo > a.Hi }

// IsPoint reports whether a holds exactly one number.
func (a Interval) IsPoint() bool { return a.Lo == a.Hi }

// IsZero reports whether a holds 0 alone.
func (a Interval) IsZero() bool { return a.Lo == 0 && a.Hi == 0 }

// IsBounded reports whether both ends of a are finite.
func (a Interval) IsBounded() bool { return a.Lo >= -math.MaxFloat64 && a.Hi <= math.MaxFloat64 }

// Contains reports whether v lies in a.
func (a Interval) Contains(v float64) bool { return a.Lo <= v && v <= a.Hi }

// Mid returns the middle of a; if a is unbounded, its point nearest to 0.
func (a Interval) Mid() float64 {
	if a.IsPoint() || !a.IsBounded() {
		return min(max(0, a.Lo), a.Hi)
	}
	return a.Lo/2 + a.Hi/2
}

// Rad returns a distance from Mid that reaches both ends.
func (a Interval) Rad() float64 {
	mid := a.Mid()
	return max(AddUp(a.Hi, -mid), AddUp(mid, -a.Lo))
}

// Width returns Hi - Lo, rounded up.
func (a Interval) Width() float64 { return AddUp(a.Hi, -a.Lo) }

// Mag returns the greatest absolute value in a.
func (a Interval) Mag() float64 { return max(math.Abs(a.Lo), math.Abs(a.Hi)) }

// Mig returns the least absolute value in a.
func (a Interval) Mig() float64 { return max(a.Lo, -a.Hi, 0) }

// Intersect returns the numbers in both a and b.
func (a Interval) Intersect(b Interval) Interval {
	if c := (Interval{max(a.Lo, b.Lo), min(a.Hi, b.Hi)}); !c.IsEmpty() {
		return c
	}
	return Empty()
}

// Hull returns the least interval that holds a and b.
func (a Interval) Hull(b Interval) Interval {
	switch {
	case a.IsEmpty():
		return b
	case b.IsEmpty():
		return a
	}
	return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)}
}

// Neg returns -a.
func (a Interval) Neg() Interval { return Interval{0 - a.Hi, 0 - a.Lo} }

// Add returns a + b.
func (a Interval) Add(b Interval) Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return Empty()
	}
	return Interval{AddDown(a.Lo, b.Lo), AddUp(a.Hi, b.Hi)}
}

// Sub returns a - b.
func (a Interval) Sub(b Interval) Interval { return a.Add(b.Neg()) }

// Shift returns a + c.
func (a Interval) Shift(c float64) Interval { return a.Add(Point(c)) }

// Scale returns c·a.
func (a Interval) Scale(c float64) Interval {
	switch {
	case c == 1:
		return a
	case a.IsEmpty():
		return Empty()
	case c < 0:
		return Interval{MulDown(c, a.Hi), MulUp(c, a.Lo)}
	}
	return Interval{MulDown(c, a.Lo), MulUp(c, a.Hi)}
}

// Mul returns a·b.
func (a Interval) Mul(b Interval) Interval {
	switch {
	case a.IsEmpty() || b.IsEmpty():
		return Empty()
	case a.Lo >= 0:
		return mulNonnegative(a, b)
	case a.Hi <= 0:
		return mulNonnegative(a.Neg(), b).Neg()
	}
	return Interval{
		min(MulDown(a.Lo, max(b.Hi, 0)), MulDown(a.Hi, min(b.Lo, 0))),
		max(MulUp(a.Lo, min(b.Lo, 0)), MulUp(a.Hi, max(b.Hi, 0))),
	}
}

func mulNonnegative(a, b Interval) Interval {
	forLo, forHi := a.Lo, a.Hi
	if b.Lo < 0 {
		forLo = a.Hi
	}
	if b.Hi < 0 {
		forHi = a.Lo
	}
	return Interval{MulDown(forLo, b.Lo), MulUp(forHi, b.Hi)}
}

// Inv returns 1/a.
func (a Interval) Inv() Interval {
	switch {
	case a.IsEmpty() || a.IsZero():
		return Empty()
	case a.Lo == 0:
		return Interval{DivDown(1, a.Hi), math.Inf(1)}
	case a.Hi == 0:
		return Interval{math.Inf(-1), DivUp(1, a.Lo)}
	case a.Contains(0):
		return Entire()
	}
	return Interval{DivDown(1, a.Hi), DivUp(1, a.Lo)}
}

// Div returns a/b.
func (a Interval) Div(b Interval) Interval {
	switch {
	case a.IsEmpty() || b.IsEmpty() || b.Contains(0):
		return a.Mul(b.Inv())
	case b.Hi < 0:
		return a.Div(b.Neg()).Neg()
	}
	forLo, forHi := b.Hi, b.Lo
	if a.Lo < 0 {
		forLo = b.Lo
	}
	if a.Hi < 0 {
		forHi = b.Hi
	}
	return Interval{DivDown(a.Lo, forLo), DivUp(a.Hi, forHi)}
}

// Abs returns |a|.
func (a Interval) Abs() Interval {
	if a.IsEmpty() {
		return Empty()
	}
	return Interval{a.Mig(), a.Mag()}
}

// Min returns the lesser of a and b.
func (a Interval) Min(b Interval) Interval {
	if a.IsEmpty() || b.IsEmpty() {
		return Empty()
	}
	return Interval{min(a.Lo, b.Lo), min(a.Hi, b.Hi)}
}

// Max returns the greater of a and b.
func (a Interval) Max(b Interval) Interval { return a.Neg().Min(b.Neg()).Neg() }
