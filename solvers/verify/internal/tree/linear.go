package tree

import (
	"errors"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// form is a linear function of the terms whose coefficients lie in intervals.
type form struct {
	terms    []int // in order of appearance, so that rounding is the same every time
	coefs    map[int]interval.Interval
	constant interval.Interval
}

func newForm() *form { return &form{coefs: map[int]interval.Interval{}} }

func (f *form) addTerm(k int, c interval.Interval) {
	old, seen := f.coefs[k]
	if f.coefs[k] = old.Add(c); !seen {
		f.terms = append(f.terms, k)
	}
}

func (f *form) add(weight float64, a cert.Affine) *form {
	for i, k := range a.Index {
		f.addTerm(int(k), interval.Point(a.Value[i]).Scale(weight))
	}
	f.constant = f.constant.Add(interval.Point(a.Const).Scale(weight))
	return f
}

// top returns an upper bound on f over a box, leaving out one term (or none, if -1).
func (f *form) top(box []interval.Interval, without int) float64 {
	sum := f.constant.Hi
	for _, k := range f.terms {
		if k != without {
			sum = interval.AddUp(sum, f.coefs[k].Mul(box[k]).Hi)
		}
	}
	return sum
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// combine returns the sum of the facts, which is not negative at the point.
func (c *checker) combine(sum *cert.Combination) (*form, error) {
	f := newForm()
	for _, part := range sum.Parts {
		if !isFinite(part.Weight) || part.Cut != nil && part.Weight < 0 || part.Cut == nil && c.list[part.Sum].Op != cert.TermSum {
			return nil, errors.New("a multiplier is not allowed")
		}
		if part.Cut != nil {
			if err := c.cut(part.Cut); err != nil {
				return nil, err
			}
			f.add(part.Weight, part.Cut.Affine)
			continue
		}
		t := c.list[part.Sum]
		for i, arg := range t.Args {
			f.addTerm(arg, t.Coefs[i].Scale(part.Weight))
		}
		f.addTerm(part.Sum, interval.Point(-part.Weight))
		f.constant = f.constant.Add(t.Const.Scale(part.Weight))
	}
	return f, nil
}

// linear works out the range that a combination leaves to each of its terms.
func (c *checker) linear(sum *cert.Combination) error {
	f, err := c.combine(sum)
	if err != nil {
		return err
	}
	// The parts before and after each term are summed apart, so that its own cannot drown them.
	top := func(i int) float64 { return f.coefs[f.terms[i]].Mul(c.box[f.terms[i]]).Hi }
	after := make([]float64, len(f.terms)+1)
	for i := len(f.terms) - 1; i >= 0; i-- {
		after[i] = interval.AddUp(after[i+1], top(i))
	}
	before := f.constant.Hi
	for i, k := range f.terms {
		if coef := f.coefs[k]; !coef.Contains(0) {
			c.implied[k] = interval.New(-interval.AddUp(before, after[i+1]), math.Inf(1)).Div(coef)
		}
		before = interval.AddUp(before, top(i))
	}
	c.refuted = before < 0
	return nil
}

// normBound checks the argument that cert.NormBound describes.
func (c *checker) normBound(bound *cert.NormBound) error {
	if !(bound.Radius >= 0) || !isFinite(bound.Radius) {
		return errNotImplied
	}
	inside := append([]interval.Interval(nil), c.box...)
	for _, w := range bound.Sides {
		within := interval.New(math.Inf(-1), bound.Radius).Scale(w.Unit).Scale(w.Sign)
		// A range that the bound would empty could not grow back with the radius.
		if inside[w.Term] = inside[w.Term].Intersect(within); !isSide(w) || inside[w.Term].IsEmpty() {
			return errNotImplied
		}
	}
	for _, w := range bound.Sides {
		f, err := c.combine(w.By)
		if err != nil {
			return err
		}
		// own·Sign·term/Unit <= rest(M), and rest grows by at most leak for each unit of M.
		own, leak := f.coefs[w.Term].Scale(-w.Sign*w.Unit).Lo, 0.0
		for _, other := range bound.Sides {
			if other.Term != w.Term {
				leak = interval.AddUp(leak, max(0, f.coefs[other.Term].Scale(other.Sign*other.Unit).Hi))
			}
		}
		if !(leak < own && f.top(inside, w.Term) <= interval.MulDown(own, bound.Radius)) {
			return errNotImplied
		}
	}
	for _, w := range bound.Sides {
		c.implied[w.Term] = inside[w.Term]
	}
	return nil
}

func isSide(s cert.NormSide) bool { return math.Abs(s.Sign) == 1 && s.Unit > 0 && isFinite(s.Unit) }
