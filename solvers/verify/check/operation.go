package check

import (
	"math"
	"slices"
)

// An Op is the operation of a term.
type Op string

// The operations that are not in the table of functions of one operand.
const (
	opVariable Op = "variable"
	opLinear   Op = "linear"
	Mul        Op = "mul"
	Div        Op = "div"
	Max        Op = "max"
	Min        Op = "min"
	Norm       Op = "norm"  // the p-norm, for a parameter p > 1
	Power      Op = "power" // the first operand to the power of the second
	Atan2      Op = "atan2"
	Choice     Op = "choice" // the first place, from 0, at which the other operands attain the first, which is their maximum
)

// The functions of one operand that steps single out.
const (
	Pow       Op = "pow" // to the power of its parameter
	Abs       Op = "abs"
	Exp       Op = "exp"
	Log       Op = "log"
	XLogX     Op = "xlogx"     // u·log u, and 0 at 0
	ExpBase   Op = "expbase"   // its parameter to the power of the operand
	Piecewise Op = "piecewise" // linear between the points whose xs and then ys are its parameters
)

// A function is what is known of an operation with one operand. Each part takes a range of the operand.
type function struct {
	// image encloses the values where the function is defined. So do slope and bend for its first
	// and second derivatives, where it is continuous; a kink has all the slopes between its two.
	image, slope, bend func(x Interval) Interval
	// preimage, if not nil, encloses the operands in x that have a value in w.
	preimage func(w, x Interval) Interval
	domain   Interval
	pole     bool                  // 0 is not in the domain
	breaks   func(x Interval) bool // if not nil: it may jump in x, or have a pole other than 0
}

func always(r Interval) func(Interval) Interval { return func(Interval) Interval { return r } }

func inverse(g func(Interval) Interval) func(w, x Interval) Interval {
	return func(w, _ Interval) Interval { return g(w) }
}

// either returns the part of x that is in w or in -w.
func either(w, x Interval) Interval { return x.meet(w).hull(x.meet(w.Neg())) }

// stairs returns a function that rises, by jumps alone. At the end of a range it may jump just outside.
func stairs(at func(float64) float64, preimage func(Interval) Interval) *function {
	image := func(x Interval) Interval { return Interval{at(x.Lo), at(x.Hi)} }
	return &function{
		image: image, slope: always(Interval{}), bend: always(Interval{}), preimage: inverse(preimage), domain: entire,
		breaks: func(x Interval) bool { return !image(x).isPoint() },
	}
}

func sign(v float64) float64 { return float64(Float(v).Sign()) }

func arcsineBend(x Interval) Interval { return x.div(x.cosine().whole(3)) }

var functions = map[Op]*function{
	Exp: {image: Interval.exp, slope: Interval.exp, bend: Interval.exp, preimage: inverse(Interval.log), domain: entire},
	Log: {
		image: Interval.log, slope: Interval.Inv, bend: func(x Interval) Interval { return x.whole(-2).Neg() },
		preimage: inverse(Interval.exp), domain: nonnegative, pole: true,
	},
	XLogX: {image: xLogX, slope: func(x Interval) Interval { return x.log().shift(1) }, bend: Interval.Inv, domain: nonnegative},
	Abs: {
		image: Interval.abs, domain: entire, preimage: func(w, x Interval) Interval { return either(w.meet(nonnegative), x) },
		slope: func(x Interval) Interval { return Interval{sign(sign(x.Lo) - 0.5), sign(sign(x.Hi) + 0.5)} },
		bend: func(x Interval) Interval {
			if x.has(0) {
				return nonnegative
			}
			return Interval{}
		},
	},
	"sin": {image: Interval.sin, slope: Interval.cos, bend: func(x Interval) Interval { return x.sin().Neg() }, domain: entire},
	"cos": {
		image: Interval.cos, slope: func(x Interval) Interval { return x.sin().Neg() }, domain: entire,
		bend: func(x Interval) Interval { return x.cos().Neg() },
	},
	"tan": {
		image: Interval.tan, slope: func(x Interval) Interval { return x.tan().sqr().shift(1) }, domain: entire,
		bend:   func(x Interval) Interval { return x.tan().Add(x.tan().whole(3)).scale(2) },
		breaks: func(x Interval) bool { return !x.tan().IsBounded() },
		preimage: func(w, x Interval) Interval { // beside a pole, sin = w·cos can still be refuted
			if x.sin().meet(w.Mul(x.cos())).IsEmpty() {
				return empty
			}
			return x
		},
	},
	"tanh": {
		image: Interval.tanh, slope: tanhSlope, domain: entire,
		bend: func(x Interval) Interval { return x.tanh().Mul(tanhSlope(x)).scale(-2) },
	},
	"asin": {image: Interval.asin, slope: func(x Interval) Interval { return x.cosine().Inv() }, bend: arcsineBend, domain: unit},
	"acos": {
		image: Interval.acos, slope: func(x Interval) Interval { return x.cosine().Inv().Neg() }, domain: unit,
		bend: func(x Interval) Interval { return arcsineBend(x).Neg() },
	},
	"atan": {
		image: Interval.atan, slope: func(x Interval) Interval { return x.sqr().shift(1).Inv() }, domain: entire,
		bend: func(x Interval) Interval { return x.scale(-2).div(x.sqr().shift(1).sqr()) },
	},
	"asinh": {
		image: Interval.asinh, slope: func(x Interval) Interval { return x.sqr().shift(1).sqrt().Inv() }, domain: entire,
		bend: func(x Interval) Interval { return x.Neg().div(x.sqr().shift(1).sqrt().whole(3)) },
	},
	"erf": {
		image: Interval.erf, slope: Interval.erfSlope, domain: entire,
		bend: func(x Interval) Interval { return x.scale(-2).Mul(x.erfSlope()) },
	},
	"floor": stairs(math.Floor, func(w Interval) Interval { return w.Add(Interval{0, 1}) }),
	"ceil":  stairs(math.Ceil, func(w Interval) Interval { return w.Add(Interval{-1, 0}) }),
	"sign":  stairs(sign, func(w Interval) Interval { return Interval{mulDown(min(w.Lo, 0), inf), mulUp(max(w.Hi, 0), inf)} }),
}

// tanhSlope is 1 - tanh² in the form 4e/(1 + e)², with e = exp(-2|x|), which keeps its digits far out.
func tanhSlope(x Interval) Interval {
	return rising(x.abs().scale(-2).exp(), func(e float64) Interval { return point(4 * e).div(point(e).shift(1).sqr()) })
}

// xLogX falls from 0 to -1/e at 1/e, and rises from there.
func xLogX(x Interval) Interval {
	if x = x.meet(nonnegative); x.IsEmpty() {
		return x
	}
	ends, turn := logAt(x.Lo).scale(x.Lo), expAt(-1)
	if finite(x.Hi) {
		ends = ends.hull(logAt(x.Hi).scale(x.Hi))
	} else {
		ends.Hi = inf
	}
	if !x.meet(turn).IsEmpty() {
		ends.Lo = min(ends.Lo, -turn.Hi)
	}
	return ends
}

func powerFunction(p Number) *function {
	need(!p.IsZero() && p.Cmp(one) != 0, "an exponent is 0 or 1")
	q, r, root := p.Sub(one), p.Sub(Float(2)), p.Inv()
	f := &function{
		image: func(x Interval) Interval { return x.power(p) },
		slope: func(x Interval) Interval { return x.power(q).Mul(p.Enclose()) },
		bend:  func(x Interval) Interval { return x.power(r).Mul(p.Mul(q).Enclose()) },
		pole:  p.Sign() < 0, domain: nonnegative,
	}
	roots := func(w Interval) Interval {
		if w = w.meet(nonnegative); w.IsEmpty() {
			return w
		}
		return w.power(root)
	}
	switch f.preimage = inverse(roots); {
	case p.isEven():
		f.domain, f.preimage = entire, func(w, x Interval) Interval { return either(roots(w), x) }
	case p.isWhole():
		f.domain, f.preimage = entire, func(w, x Interval) Interval { return x.meet(roots(w)).hull(x.meet(roots(w.Neg()).Neg())) }
	}
	return f
}

func exponentialFunction(base Number) *function {
	need(base.Sign() > 0, "the base of an exponential is not positive")
	rate := base.Enclose().log()
	image := func(x Interval) Interval {
		if x.isPoint() && Float(x.Lo).isWhole() && x.Mag() <= MaxDegree {
			return base.Enclose().whole(int(x.Lo))
		}
		return x.Mul(rate).exp()
	}
	return &function{
		image: image, domain: entire,
		slope: func(x Interval) Interval { return image(x).Mul(rate) },
		bend:  func(x Interval) Interval { return image(x).Mul(rate.sqr()) },
		preimage: func(w, x Interval) Interval {
			if rate.has(0) || w.Hi <= 0 {
				return x
			}
			return w.log().div(rate)
		},
	}
}

func piecewiseFunction(knots []Number) *function {
	n := len(knots) / 2
	need(n >= 2 && len(knots) == 2*n, "a piecewise function needs two points or more")
	xs, ys, slopes := make([]float64, n), knots[n:], make([]Number, n-1)
	for i, x := range knots[:n] {
		xs[i] = x.near
		need(x.exact == nil && (i == 0 || xs[i-1] < xs[i]), "the knots of a piecewise function are not rising floats")
		if i > 0 {
			slopes[i-1] = ys[i].Sub(ys[i-1]).Mul(x.Sub(knots[i-1]).Inv())
		}
	}
	// over joins what each piece gives for its part of x.
	over := func(of func(i int, part Interval) Interval) func(Interval) Interval {
		return func(x Interval) Interval {
			all := empty
			first, _ := slices.BinarySearch(xs, x.Lo)
			for i := max(first-1, 0); i < n-1 && xs[i] <= x.Hi; i++ {
				if part := x.meet(Interval{xs[i], xs[i+1]}); !part.IsEmpty() {
					all = all.hull(of(i, part))
				}
			}
			return all
		}
	}
	at := func(i int, v float64) Interval { return Float(v).Sub(knots[i]).Mul(slopes[i]).Add(ys[i]).Enclose() }
	return &function{
		domain: Interval{xs[0], xs[n-1]},
		image:  over(func(i int, part Interval) Interval { return at(i, part.Lo).hull(at(i, part.Hi)) }),
		slope:  over(func(i int, _ Interval) Interval { return slopes[i].Enclose() }),
		bend: over(func(i int, part Interval) Interval {
			if i == 0 || part.Lo > xs[i] {
				return Interval{}
			}
			return nonnegative.scale(float64(slopes[i].Cmp(slopes[i-1])))
		}),
	}
}

// holds reports whether f is defined all over x.
func (f *function) holds(x Interval) bool { return x.Within(f.domain) && !(f.pole && x.has(0)) }

func (f *function) isContinuous(x Interval) bool {
	return f.holds(x) && (f.breaks == nil || !f.breaks(x))
}

// wholes returns the least interval that holds the whole numbers of a.
func (a Interval) wholes() Interval { return Interval{math.Ceil(a.Lo), math.Floor(a.Hi)}.meet(a) }

// generalPower encloses xʸ: for x > 0; for x = 0 and y >= 0; and for x < 0 and a whole y. If same, x and y are one number.
func generalPower(x, y Interval, same bool) Interval {
	const few = 8
	if y.isPoint() {
		return x.power(Float(y.Lo))
	}
	values, negative, wholes := x.meet(nonnegative).realPower(y), x.meet(nonnegative.Neg()), y.wholes()
	if same && !values.IsEmpty() {
		values = xLogX(x).exp()
	}
	switch {
	case x.Lo >= 0 || wholes.IsEmpty():
	case wholes.Hi-wholes.Lo > few || wholes.Mag() > largestWhole:
		sizes := negative.Neg().realPower(wholes)
		values = values.hull(sizes).hull(sizes.Neg())
	default:
		for n := wholes.Lo; n <= wholes.Hi; n++ {
			if base := negative; !same {
				values = values.hull(base.power(Float(n)))
			} else if n < 0 {
				values = values.hull(point(n).power(Float(n)))
			}
		}
	}
	return values
}

// powerOperands narrows x and y, where xʸ lies in w.
func powerOperands(x, y, w Interval) (Interval, Interval) {
	if y.isPoint() && y.Lo != 0 && y.Lo != 1 {
		f := powerFunction(Float(y.Lo))
		return f.preimage(w, x).meet(f.domain), y
	}
	bases, exponents := empty, empty
	if x.has(0) && !generalPower(Interval{}, y, false).meet(w).IsEmpty() {
		bases, exponents = Interval{}, y.meet(nonnegative)
	}
	// Elsewhere y·log|x| = log|w|.
	for _, side := range [...]float64{1, -1} {
		own, values := []Interval{x.scale(side).log(), y}, w.log()
		if side < 0 {
			own[1], values = y.wholes(), w.abs().log()
		}
		if own[0].IsEmpty() || own[1].IsEmpty() || values.IsEmpty() {
			continue
		}
		if own[1] = factorOf(1, own[0], values, own).meet(own[1]); side < 0 && !own[1].IsEmpty() {
			own[1] = own[1].wholes()
		}
		if logs := own[0]; !own[1].IsEmpty() {
			if logs = factorOf(0, own[1], values, own).meet(logs); !logs.IsEmpty() {
				bases, exponents = bases.hull(logs.exp().scale(side)), exponents.hull(own[1])
			}
		}
	}
	return bases, exponents
}

// angleOperands narrows y, x and w = atan2(y, x) by y = r·sin w and x = r·cos w. The side below the jump is mirrored.
func angleOperands(y, x, w Interval) (ys, xs, angles Interval) {
	ys, xs, angles = empty, empty, empty
	for _, side := range [...]float64{1, -1} {
		height := y.scale(side).meet(nonnegative)
		if height.IsEmpty() || side < 0 && y.Lo >= 0 {
			continue
		}
		own := angle(height, x).meet(w.scale(side))
		if own.IsEmpty() {
			continue
		}
		r, sin, cos := x.sqr().Add(height.sqr()).sqrt(), own.sin(), own.cos()
		if !sin.has(0) {
			r = r.meet(height.div(sin))
		}
		if !cos.has(0) {
			r = r.meet(x.div(cos))
		}
		if r.IsEmpty() {
			continue
		}
		if height, across := height.meet(r.Mul(sin)), x.meet(r.Mul(cos)); !height.IsEmpty() && !across.IsEmpty() {
			ys, xs, angles = ys.hull(height.scale(side)), xs.hull(across), angles.hull(own.scale(side))
		}
	}
	return ys, xs, angles
}
