package domain

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// underflow exceeds all that the products in one sum can lose by underflow.
const underflow = 0x1p-900

// An Adder adds up linear facts, and encloses each coefficient of the sum. Mostly that is a sum in
// floating point with a running error bound. For the careful terms it is interval arithmetic,
// which keeps an exact zero exact: next to a vast range any error would spoil the sum.
type Adder struct {
	terms   []cert.Term
	careful []bool
	cells   []cell // by term
	sum     Inequality
}

// A cell is value ± productError·size or, for a careful term, the interval from value to size.
type cell struct {
	value, size float64
	listed      bool
}

// NewAdder returns an adder for facts about the given terms.
func NewAdder(terms []cert.Term, careful []bool) *Adder {
	return &Adder{terms: terms, careful: careful, cells: make([]cell, len(terms))}
}

// Start begins a new sum with the parts of c, which may be nil.
func (a *Adder) Start(c *cert.Combination) *Adder {
	for _, k := range a.sum.Terms {
		a.cells[k] = cell{}
	}
	a.sum.Terms, a.sum.Const = a.sum.Terms[:0], interval.Point(0)
	if c == nil {
		return a
	}
	for _, part := range c.Parts {
		if part.Cut != nil {
			a.Add(part.Weight, &part.Cut.Affine)
			continue
		}
		t := &a.terms[part.Sum]
		for i, k := range t.Args {
			if c := t.Coefs[i]; c.Lo == c.Hi {
				a.product(k, part.Weight, c.Lo)
			} else {
				a.Entry(k, c.Scale(part.Weight))
			}
		}
		a.product(part.Sum, part.Weight, -1)
		a.Shift(t.Const.Scale(part.Weight))
	}
	return a
}

// Combine returns the sum of the parts of c.
func (a *Adder) Combine(c *cert.Combination) *Inequality { return a.Start(c).Sum() }

// Add adds a multiple of f to the sum.
func (a *Adder) Add(weight float64, f *cert.Affine) *Adder {
	for i, k := range f.Index {
		a.product(int(k), weight, f.Value[i])
	}
	a.Shift(interval.Point(f.Const).Scale(weight))
	return a
}

// Shift adds a constant to the sum.
func (a *Adder) Shift(c interval.Interval) { a.sum.Const = a.sum.Const.Add(c) }

func (a *Adder) product(k int, weight, coef float64) {
	if a.careful[k] {
		a.Entry(k, interval.Point(coef).Scale(weight))
		return
	}
	c, p := &a.cells[k], weight*coef
	if !c.listed {
		c.listed, a.sum.Terms = true, append(a.sum.Terms, k)
	}
	c.value += p
	c.size += math.Abs(p) + math.Abs(c.value)
}

// Entry adds coef times term k to the sum.
func (a *Adder) Entry(k int, coef interval.Interval) {
	c := &a.cells[k]
	if !a.careful[k] {
		a.product(k, 1, coef.Lo)
		c.size += 2 * (coef.Hi - coef.Lo) / productError
		return
	}
	if !c.listed {
		c.listed, a.sum.Terms = true, append(a.sum.Terms, k)
	}
	c.value, c.size = interval.AddDown(c.value, coef.Lo), interval.AddUp(c.size, coef.Hi)
}

// Sum returns the sum so far, which is valid until the next call.
func (a *Adder) Sum() *Inequality {
	coefs := a.sum.Coefs[:0]
	for _, k := range a.sum.Terms {
		switch c := a.cells[k]; {
		case a.careful[k]:
			coefs = append(coefs, interval.New(c.value, c.size))
		case c.size <= math.MaxFloat64:
			radius := productError*c.size + underflow
			coefs = append(coefs, interval.New(c.value-radius, c.value+radius))
		default:
			coefs = append(coefs, interval.Entire())
		}
	}
	a.sum.Coefs = coefs
	return &a.sum
}

// ConstantFor returns the least constant with which f follows from the sum on the box. It uses the sum up.
func (a *Adder) ConstantFor(f sparse.Vector, box []interval.Interval) float64 {
	return a.Add(-1, &cert.Affine{Vector: f}).Sum().Top(box)
}
