package views

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// A span is the part of a variable's range that a picture shows.
type span struct{ lo, hi float64 }

func (s span) width() float64 { return s.hi - s.lo }

func (s span) contains(x float64) bool { return s.lo <= x && x <= s.hi }

func (s span) including(x float64) span { return span{min(s.lo, x), max(s.hi, x)} }

func (s span) padded(by float64) span { return span{s.lo - by, s.hi + by} }

// emptySpan is the span from which including starts.
func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

// extentOf returns the least span that holds the values, of which there must be some.
func extentOf(values []float64) span { return span{slices.Min(values), slices.Max(values)} }

// points returns n evenly spaced points, the ends included.
func (s span) points(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		t := float64(i) / float64(n-1)
		x[i] = (1-t)*s.lo + t*s.hi
	}
	return x
}

// A function is compiled for drawing. Its cost, in operations, sets how
// finely it is sampled, so that a large expression still draws in a moment.
type function struct {
	at   func(x ...float64) float64
	cost int
}

const samplingBudget = 40_000_000

// compile returns the function that combine makes of the values of the expressions.
func compile(vars []solvers.Variable, es []*expr.Expr, combine func(values []float64) float64) function {
	cost := 1
	for e := range expr.Walk(es...) {
		cost += 1 + len(e.Args())
	}
	compiled := symbolic.Compile((&solvers.Problem{Vars: vars}).Symbols(), es...)
	return function{cost: cost, at: func(x ...float64) float64 { return combine(compiled.Eval(x)) }}
}

func compileOne(vars []solvers.Variable, e *expr.Expr) function {
	return compile(vars, []*expr.Expr{e}, func(values []float64) float64 { return values[0] })
}

// hearing returns f, made to cost nothing once the context has ended. The
// caller checks the context after sampling.
func (f function) hearing(ctx context.Context) function {
	done := ctx.Done()
	return function{cost: f.cost, at: func(x ...float64) float64 {
		select {
		case <-done:
			return math.NaN()
		default:
			return f.at(x...)
		}
	}}
}

func (f function) values(x []float64) []float64 {
	y := make([]float64, len(x))
	for i := range x {
		y[i] = f.at(x[i])
	}
	return y
}

func (f function) abscissae(s span) []float64 {
	const fewest, most = 50, 1200                                      // the most is one to each device pixel
	return s.points(min(max(samplingBudget/f.cost, fewest), most) | 1) // an odd number includes the middle
}

func (f function) grid(x, y span, finest int) display.Grid {
	n := min(max(int(math.Sqrt(float64(samplingBudget/f.cost))), 15), finest) | 1
	return display.Sample(x.lo, x.hi, y.lo, y.hi, n, func(x, y float64) float64 { return f.at(x, y) })
}

// curve samples a function of one variable. It also returns the range of
// values worth showing, which leaves out the approach to a pole, where the
// line is broken too.
func (f function) curve(s span) (line display.Line, shown span) {
	line.X = f.abscissae(s)
	line.Y = f.values(line.X)
	sorted := slices.DeleteFunc(slices.Clone(line.Y), func(y float64) bool { return !finite(y) })
	if len(sorted) == 0 {
		return line, emptySpan()
	}
	slices.Sort(sorted)
	const outliers = 30 // one in so many values, at each end
	trim := len(sorted) / outliers
	shown = span{sorted[0], sorted[len(sorted)-1]}
	bulk := span{sorted[trim], sorted[len(sorted)-1-trim]}
	if shown.width() <= 4*bulk.width() {
		return line, shown
	}
	step := line.X[1] - line.X[0]
	poles := 0
	if x := line.X[slices.Index(line.Y, shown.lo)]; f.plunges(span{max(x-step, s.lo), min(x+step, s.hi)}, 1, shown.width()) {
		shown.lo, poles = bulk.lo, poles+1
	}
	if x := line.X[slices.Index(line.Y, shown.hi)]; f.plunges(span{max(x-step, s.lo), min(x+step, s.hi)}, -1, shown.width()) {
		shown.hi, poles = bulk.hi, poles+1
	}
	for i := 1; i < len(line.Y) && poles == 2; i++ {
		if a, b := line.Y[i-1], line.Y[i]; min(a, b) < shown.lo && max(a, b) > shown.hi {
			line.Y[i] = math.NaN()
		}
	}
	return line, shown
}

// plunges tells a pole from a narrow well, which must stay in the picture: it
// zooms in on the least value of sign*f, and sees whether that is out of all proportion.
func (f function) plunges(s span, sign, proportion float64) bool {
	const plunge, onThePole = 100, 1e13 // a sample that large missed the pole only by rounding
	var levels []float64
	for range 14 {
		best, at := math.Inf(1), s.lo
		for _, x := range s.points(9) {
			if y := sign * f.at(x); y < best && finite(y) {
				best, at = y, x
			}
		}
		levels = append(levels, best)
		s = span{max(at-s.width()/8, s.lo), min(at+s.width()/8, s.hi)}
	}
	return levels[0]-levels[len(levels)-1] > plunge*proportion || math.Abs(levels[0]) > onThePole
}

// axisOver returns an axis that shows the span with a little room.
func axisOver(label string, s span) display.Axis {
	s = s.padded(axisRoom * s.width())
	return display.Axis{Label: label, Min: s.lo, Max: s.hi}
}

// exprLabel names an expression on an axis or in a legend.
func exprLabel(e *expr.Expr, otherwise string) string {
	const longest = 40
	if text := e.String(); len(text) <= longest {
		return text
	}
	return otherwise
}
