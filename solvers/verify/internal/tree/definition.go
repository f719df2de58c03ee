package tree

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// byDefinition reports whether the definition of one term keeps term k within the claim.
func (c *checker) byDefinition(by, k int, claim interval.Interval) bool {
	t := c.list[by]
	switch {
	case !c.mayUse(by):
		return false
	case t.Op == cert.TermSum:
		return c.bySum(by, k, claim)
	case t.Op == cert.TermMax:
		return c.byMax(by, k, claim)
	case t.Op == cert.TermChoice:
		return c.byChoice(by, k, claim)
	case t.Binary() != nil:
		a, b, w := t.Binary().Narrow(c.box[t.Args[0]], c.box[t.Args[1]], c.box[by])
		return k == by && c.covers(claim, k, w) || k == t.Args[0] && c.covers(claim, k, a) || k == t.Args[1] && c.covers(claim, k, b)
	case t.Op == cert.TermProduct:
		return c.byProduct(by, t.Args[0], t.Args[1], k, claim)
	case t.Op == cert.TermQuotient:
		return c.byProduct(t.Args[0], by, t.Args[1], k, claim)
	case k == by:
		return c.covers(claim, k, image(t, c.box[t.Args[0]]))
	case k != t.Args[0]:
		return false
	case t.Op != cert.TermPower && c.covers(claim, k, t.Function().Preimage(c.box[k], c.box[by])):
		return true
	}
	// What the claim leaves out must map outside the term's range.
	r, gap := c.box[k], 0.0
	if c.whole[k] {
		claim, gap = interval.New(math.Ceil(claim.Lo), math.Floor(claim.Hi)), 1
	}
	return (claim.Lo <= r.Lo || c.avoids(by, c.clip(k, interval.New(r.Lo, interval.AddUp(claim.Lo, -gap))))) &&
		(claim.Hi >= r.Hi || c.avoids(by, c.clip(k, interval.New(interval.AddDown(claim.Hi, gap), r.Hi))))
}

// mayUse reports whether term k obeys its definition at the point. A term that
// the proof added does so only inside its domain.
func (c *checker) mayUse(k int) bool {
	switch t := c.list[k]; {
	case t.Op == cert.TermVariable:
		return false
	case t.Op == cert.TermEntropy:
		return c.defined[t.Args[1]]
	case t.Op == cert.TermLog:
		return c.defined[k] || c.box[t.Args[0]].Lo > 0
	case t.Op == cert.TermQuotient, t.Op == cert.TermRaised, t.Op == cert.TermPower && !isNaturalPower(t),
		t.Op > cert.TermPower && t.Function().Partial():
		return c.defined[k]
	}
	return true
}

// avoids reports whether the function k maps no point of x into its range.
func (c *checker) avoids(k int, x interval.Interval) bool {
	misses := func(x interval.Interval) bool { return image(c.list[k], x).Intersect(c.box[k]).IsEmpty() }
	return misses(x) || x.Contains(0) && misses(interval.New(x.Lo, 0)) && misses(interval.New(0, x.Hi))
}

func (c *checker) bySum(by, k int, claim interval.Interval) bool {
	t := c.list[by]
	var own interval.Interval
	rest := t.Const
	add := func(term int, coef interval.Interval) {
		if term == k {
			own = own.Add(coef)
		} else {
			rest = rest.Add(coef.Mul(c.box[term]))
		}
	}
	for i, arg := range t.Args {
		add(arg, t.Coefs[i])
	}
	add(by, interval.Point(-1))
	if !rest.Add(own.Mul(c.box[k])).Contains(0) {
		return true
	}
	return !own.Contains(0) && c.covers(claim, k, rest.Neg().Div(own))
}

// byProduct uses z = x·y.
func (c *checker) byProduct(z, x, y, k int, claim interval.Interval) bool {
	asFactor := func(other interval.Interval) bool {
		negative, positive := other.Intersect(interval.New(math.Inf(-1), 0)), other.Intersect(interval.New(0, math.Inf(1)))
		return !(other.Contains(0) && c.box[z].Contains(0)) &&
			c.covers(claim, k, c.box[z].Div(negative)) && c.covers(claim, k, c.box[z].Div(positive))
	}
	return k == z && c.covers(claim, k, c.box[x].Mul(c.box[y])) || k == x && asFactor(c.box[y]) || k == y && asFactor(c.box[x])
}

func (c *checker) byMax(by, k int, claim interval.Interval) bool {
	args, top := c.list[by].Args, c.box[by]
	if k == by {
		largest := c.box[args[0]]
		for _, arg := range args {
			largest = largest.Max(c.box[arg])
		}
		return c.covers(claim, k, largest)
	}
	if slices.ContainsFunc(args, func(arg int) bool { return arg != k && c.box[arg].Hi >= top.Lo }) {
		top.Lo = math.Inf(-1)
	}
	return slices.Contains(args, k) && c.covers(claim, k, top)
}

// contenders returns the places of the arguments of a maximum that can be the first to attain it.
func (c *checker) contenders(top int) (places []int) {
	choice, has := c.choices[top]
	for place, arg := range c.list[top].Args {
		if (!has || c.box[choice].Contains(float64(place))) && c.box[arg].Hi >= c.box[top].Lo {
			places = append(places, place)
		}
	}
	return places
}

// byChoice confirms the claim in the case of each contender.
func (c *checker) byChoice(by, k int, claim interval.Interval) bool {
	top := c.list[by].Args[0]
	return all(c.contenders(top), func(place int) bool {
		chosen := c.list[top].Args[place]
		if k == by {
			return c.covers(claim, k, interval.Point(float64(place)))
		}
		return (k == top || k == chosen) && c.covers(claim, k, c.box[top].Intersect(c.box[chosen]))
	})
}
