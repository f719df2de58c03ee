// Package function is the table of the nonlinear functions that expressions apply. For each it has the value, two
// derivatives, enclosures of all three, the domain and the preimage. The graph of expressions, the tape, the
// convexity rules and the relaxations of branch all read it, so a new function needs one entry here.
package function

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// span is short for the type that nearly every rule takes and gives.
type span = interval.Interval

// A Family is one row of the table: the functions of one variable that differ only in their constants.
// A rule that is nil has the default that the method of Unary with its name states.
type Family struct {
	at          func(c Constants, u float64) float64
	slope, bend func(c Constants, u, f float64) float64

	image         func(c Constants, u span) span
	slopes, bends func(c Constants, u, f span) span
	preimage      func(c Constants, u, w span) span

	domain     func(c Constants) span
	meetsPole  func(c Constants, u span) bool
	meetsKink  func(c Constants, u span) bool
	direction  func(c Constants, u span) float64
	withValue  func(c Constants, v float64) (a, b float64)
	withSlope  func(c Constants, slope float64) (a, b float64)
	period     float64
	corners    func(c Constants, u span) []Corner
	stepwise   bool
	trend      float64 // for a step function, f(u) - trend·u lies in aboutTrend
	aboutTrend span
}

// Constants pick one function from a Family.
type Constants struct {
	Value  float64   // the exponent of Pow, or the base of ExpBase
	Points []float64 // the abscissas of Piecewise, and then its ordinates
}

// A Unary is a function of one variable.
type Unary struct {
	*Family
	Constants
}

// With returns the function of the family that has these constants.
func (f *Family) With(value float64, points []float64) Unary {
	return Unary{f, Constants{value, points}}
}

var families = map[string]*Family{
	"^": Pow, "abs": Abs, "sqrt": Sqrt, "exp": Exp, "log": Log, "expbase": ExpBase,
	"sin": Sin, "cos": Cos, "tan": Tan, "tanh": Tanh, "asin": Asin, "acos": Acos, "atan": Atan,
	"asinh": Asinh, "erf": Erf, "floor": Floor, "ceil": Ceil, "sign": Sign, "piecewise": Piecewise,
}

// UnaryNamed returns the family of the operation with this name, or nil.
func UnaryNamed(name string) *Family { return families[name] }

// Limit returns f(u), or at a pole the limit from the side that the sign of zero gives.
func (f Unary) Limit(u float64) float64 { return f.at(f.Constants, u) }

// At returns f(u), which is NaN outside the domain.
func (f Unary) At(u float64) float64 {
	v := f.at(f.Constants, u)
	if u == 0 && math.IsInf(v, 0) { // no other pole is a float
		return math.NaN()
	}
	return v
}

// Slope returns f'(u), where value is f(u). At a kink it is a subgradient, and at a jump 0.
func (f Unary) Slope(u, value float64) float64 { return f.slope(f.Constants, u, value) }

// Bend returns the second derivative at u, where value is f(u). By default it is 0.
func (f Unary) Bend(u, value float64) float64 {
	if f.bend == nil {
		return 0
	}
	return f.bend(f.Constants, u, value)
}

// Range encloses the values of f at the points of u where it is defined.
func (f Unary) Range(u span) span { return f.image(f.Constants, u) }

// SlopeRange encloses the derivatives over u, where values is Range(u). At a kink it holds
// every subgradient, and across a jump it is the whole line.
func (f Unary) SlopeRange(u, values span) span { return f.derivatives(f.slopes, u, values) }

// BendRange is SlopeRange for the second derivative. A kink counts as an infinite bend with its sign.
func (f Unary) BendRange(u, values span) span { return f.derivatives(f.bends, u, values) }

func (f Unary) derivatives(rule func(c Constants, u, f span) span, u, values span) span {
	if !f.stepwise {
		return orEntire(rule(f.Constants, u, values))
	}
	if f.Jumps(u) {
		return interval.Entire()
	}
	return interval.Point(0)
}

// orEntire makes sure that a derivative which does not exist allows no conclusion.
func orEntire(derivatives span) span {
	if derivatives.IsEmpty() {
		return interval.Entire()
	}
	return derivatives
}

// Preimage returns a part of u that holds all its points at which f lies in w. By default that is u.
func (f Unary) Preimage(u, w span) span {
	if f.preimage == nil {
		return u
	}
	return u.Intersect(f.preimage(f.Constants, u, w))
}

// Domain returns the least closed interval that holds the domain, by default the whole line.
func (f Unary) Domain() span {
	if f.domain == nil {
		return interval.Entire()
	}
	return f.domain(f.Constants)
}

// Defined reports whether f has a value at every point of u.
func (f Unary) Defined(u span) bool {
	domain := f.Domain()
	return !u.IsEmpty() && domain.Lo <= u.Lo && u.Hi <= domain.Hi && !f.MeetsPole(u)
}

// Partial reports whether f is undefined anywhere.
func (f Unary) Partial() bool { return !f.Defined(interval.Entire()) }

// MeetsPole reports whether u may hold a point near which f has no bound.
func (f Unary) MeetsPole(u span) bool { return f.meetsPole != nil && f.meetsPole(f.Constants, u) }

// Stepwise reports whether f takes only whole values, and jumps between them.
func (f Unary) Stepwise() bool { return f.stepwise }

// Jumps reports whether f, restricted to u, has a jump.
func (f Unary) Jumps(u span) bool { return f.stepwise && !f.Range(u).IsPoint() }

// Smooth reports whether f is defined on u and has neither a jump, a kink nor a vertical tangent there.
func (f Unary) Smooth(u span) bool {
	return f.Defined(u) && (f.meetsKink == nil || !f.meetsKink(f.Constants, u))
}

// Direction returns 1 if f never falls on u, -1 if it never rises, and 0 if neither is known.
func (f Unary) Direction(u span) float64 {
	if f.direction == nil {
		return 0
	}
	return f.direction(f.Constants, u)
}

// Period returns the period of f, or 0.
func (f Unary) Period() float64 { return f.period }

// WithValue returns two points, of which the second or both may be NaN or spurious. Among them, up to
// rounding and the period, are those where f is v. By default there are none.
func (f Unary) WithValue(v float64) (a, b float64) { return f.solve(f.withValue, v) }

// WithSlope is WithValue for the derivative.
func (f Unary) WithSlope(slope float64) (a, b float64) { return f.solve(f.withSlope, slope) }

func (f Unary) solve(rule func(Constants, float64) (a, b float64), v float64) (a, b float64) {
	if rule == nil {
		return math.NaN(), math.NaN()
	}
	return rule(f.Constants, v)
}
