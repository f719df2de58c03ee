package tree

import (
	"errors"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
)

// form is a linear function of the terms whose coefficients lie in intervals.
type form struct {
	coefs    map[int]interval.Interval
	constant interval.Interval
}

func newForm() *form { return &form{coefs: map[int]interval.Interval{}} }

func (f *form) addTerm(k int, c interval.Interval) { f.coefs[k] = f.coefs[k].Add(c) }

func (f *form) add(weight float64, a cert.Affine) *form {
	for i, k := range a.Terms {
		f.addTerm(k, interval.Point(a.Coefs[i]).Scale(weight))
	}
	f.constant = f.constant.Add(interval.Point(a.Const).Scale(weight))
	return f
}

// top returns an upper bound on f over a box, leaving out one term (or none, if -1).
func (f *form) top(box []interval.Interval, without int) float64 {
	sum := f.constant.Hi
	for k, c := range f.coefs {
		if k != without {
			sum = interval.AddUp(sum, c.Mul(box[k]).Hi)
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
	total := f.top(c.box, -1)
	c.refuted = total < 0
	infinite := 0
	for k, coef := range f.coefs {
		if !isFinite(coef.Mul(c.box[k]).Hi) {
			infinite++
		}
	}
	for k, coef := range f.coefs {
		own := coef.Mul(c.box[k]).Hi
		// total is at least the sum of the rounded parts, so taking one out is safe.
		rest := interval.AddUp(total, -own)
		if infinite == 1 && !isFinite(own) {
			rest = f.top(c.box, k)
		}
		if !coef.Contains(0) {
			c.implied[k] = interval.New(-rest, math.Inf(1)).Div(coef)
		}
	}
	return nil
}

// cage checks the argument that cert.Cage describes.
func (c *checker) cage(cage *cert.Cage) error {
	if !(cage.Radius >= 0) || !isFinite(cage.Radius) {
		return errNotImplied
	}
	caged := append([]interval.Interval(nil), c.box...)
	for _, w := range cage.Walls {
		inside := interval.New(math.Inf(-1), cage.Radius).Scale(w.Sign)
		// A range that the cage would empty could not grow back with the radius.
		if caged[w.Term] = caged[w.Term].Intersect(inside); math.Abs(w.Sign) != 1 || caged[w.Term].IsEmpty() {
			return errNotImplied
		}
	}
	for _, w := range cage.Walls {
		f, err := c.combine(w.By)
		if err != nil {
			return err
		}
		// own·Sign·term <= rest(M), and rest grows by at most leak for each unit of M.
		own, leak := f.coefs[w.Term].Scale(-w.Sign).Lo, 0.0
		for _, other := range cage.Walls {
			if other.Term != w.Term {
				leak = interval.AddUp(leak, max(0, f.coefs[other.Term].Scale(other.Sign).Hi))
			}
		}
		if !(leak < own && f.top(caged, w.Term) <= interval.MulDown(own, cage.Radius)) {
			return errNotImplied
		}
	}
	for _, w := range cage.Walls {
		c.implied[w.Term] = caged[w.Term]
	}
	return nil
}
