package function

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// This file holds the rules that several families share, and the makers of rules that need no constants.

var nonnegative = interval.New(0, math.Inf(1))

func plain[T any](f func(T) T) func(Constants, T) T { return func(_ Constants, u T) T { return f(u) } }

func itself[T any](_ Constants, _, f T) T     { return f }
func within(domain span) func(Constants) span { return func(Constants) span { return domain } }
func rises(Constants, span) float64           { return 1 }
func meetsZero(_ Constants, u span) bool      { return u.Contains(0) }
func mirrored(t float64) (a, b float64)       { return t, -t }

// only is the rule for an equation with one solution.
func only(solve func(float64) float64) func(Constants, float64) (a, b float64) {
	return func(_ Constants, v float64) (a, b float64) { return solve(v), math.NaN() }
}

// both is the rule for an equation with a solution of either sign.
func both(solve func(float64) float64) func(Constants, float64) (a, b float64) {
	return func(_ Constants, v float64) (a, b float64) { return mirrored(solve(v)) }
}

// either encloses the points of u that lie in a or in b.
func either(u, a, b span) span { return u.Intersect(a).Hull(u.Intersect(b)) }

// inverted is the preimage under an increasing function. Its inverse only proposes the ends, which the enclosure confirms.
func inverted(image func(span) span, inverse func(float64) float64) func(c Constants, u, w span) span {
	const nudge = 0x1p-44 // of a value: well above the width of its enclosure
	return func(_ Constants, u, w span) span {
		if w.IsEmpty() {
			return w
		}
		if lo := inverse(w.Lo - nudge*math.Abs(w.Lo)); lo > u.Lo && lo < math.Inf(1) && below(image(interval.Point(lo)), w.Lo) {
			u.Lo = lo
		}
		if hi := inverse(w.Hi + nudge*math.Abs(w.Hi)); hi < u.Hi && hi > math.Inf(-1) && below(image(interval.Point(hi)).Neg(), -w.Hi) {
			u.Hi = hi
		}
		return u
	}
}

// below reports whether a strictly increasing function with a value in v stays under the level before that.
func below(v span, level float64) bool { return v.Hi <= level }
