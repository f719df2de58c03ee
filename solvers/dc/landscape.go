package dc

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/dc/internal/split"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// Effort is counted in operations, each about a nanosecond, and not by the
// clock, so that a result does not depend on the machine.
const (
	nodeWork  = 8     // of one node or operand of a tape
	usualWork = 1e9   // after which no further start is made, unless the caller asks
	startWork = 2.5e9 // after which one start makes no further trial
)

// A landscape is a problem as an escape.Problem. Its function is F = cost +
// σ·penalty, where the penalty adds up the amounts by which the constraints are
// missed. For equations that is (3.4).
type landscape struct {
	*run.Search
	options Options
	rng     *rand.Rand

	lo, hi []float64           // hold every feasible point
	box    []interval.Interval // the finite part of those bounds on which the split holds
	width  []float64           // of the box, and positive

	f, h       function
	weights    []float64 // 1 and σ
	leastSigma float64
	rules      split.Rules
	rho        float64 // H includes ρ·Σ(xᵢ/widthᵢ)²/2
	kinked     bool
	whole      bool // some variable takes whole values only

	equations bool                 // the problem is a system of scalar constraints
	system    func() *gauss.System // Newton's method for such a system
	model     func() *nlp.Model    // the polish for any other problem
	record    float64              // the least value that has been polished

	work, workLimit float64 // so far, and at which the present start ends
	newtonWork      float64 // of one iteration of the polish
	scanPays        bool    // the last scan of the axes found a lower point
	nextAxis        int
}

// A function is a tape with two outputs, for the cost and for the penalty.
type function struct {
	*tape.Evaluator
	work float64 // of one evaluation
}

func newFunction(t *tape.Tape) function {
	size := len(t.Nodes)
	for _, n := range t.Nodes {
		size += len(n.Args) / 4
	}
	return function{t.Evaluator(), nodeWork * float64(size+10)}
}

// newLandscape returns nil if the search stops meanwhile.
func newLandscape(search *run.Search, feasible []interval.Interval, options Options) *landscape {
	p := search.Problem
	options.Directions, options.Dilation = cmp.Or(options.Directions, R1|R2|R3|Random), cmp.Or(options.Dilation, 3)
	l := &landscape{Search: search, options: options, rng: par.Rand(options.Seed, 0), weights: []float64{1, 1}, record: math.Inf(1)}
	for i, v := range p.Vars {
		centre := 0.0
		if options.Start != nil {
			centre = options.Start[i]
		}
		side := workingRange(feasible[i], centre)
		l.lo, l.hi = append(l.lo, feasible[i].Lo), append(l.hi, feasible[i].Hi)
		l.box, l.width = append(l.box, side), append(l.width, max(side.Width(), 1e-100))
		l.whole = l.whole || v.Kind != solvers.Real
	}

	t := tape.Compile(p.Symbols(), []*expr.Expr{p.Cost(), penalty(p)})
	h, rules := split.Derive(search.Ctx, t, p.Symbols(), l.box)
	if search.Stopped() {
		return nil
	}
	l.f, l.h, l.rules = newFunction(t), newFunction(tape.Compile(p.Symbols(), h)), rules
	l.kinked = slices.ContainsFunc(t.Nodes, func(n tape.Node) bool {
		return n.Op == expr.OpAbs || n.Op == expr.OpMax || n.Op == expr.OpMin || n.Op == expr.OpNorm
	})
	l.equations = p.Goal == solvers.Satisfy && !slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return !c.IsScalar() })
	l.system = sync.OnceValue(func() *gauss.System { return gauss.New(p) })
	l.model = sync.OnceValue(func() *nlp.Model { return nlp.New(p) })
	if p.Goal != solvers.Satisfy && len(p.Constraints) > 0 {
		l.weights[1] = l.sampleSigma()
	}
	l.leastSigma = l.weights[1]
	if rules&split.LastResort != 0 {
		l.rho = l.sampleConcavity()
	}
	return l
}

// workingRange returns bounds that are of a usual width as they are, and
// otherwise a part of them round centre.
func workingRange(bounds interval.Interval, centre float64) interval.Interval {
	const usualReach, widest = 10, 1e4
	centre = min(max(centre, bounds.Lo), bounds.Hi)
	reach := max(usualReach, 2*math.Abs(centre))
	if bounds.Width() <= widest*reach {
		return bounds
	}
	return bounds.Intersect(interval.New(max(centre-reach, -1e300), min(centre+reach, 1e300)).Hull(interval.Point(centre)))
}

func penalty(p *solvers.Problem) *expr.Expr {
	var misses []*expr.Expr
	for _, c := range p.Constraints {
		switch {
		case c.Relation == solvers.Equal:
			misses = append(misses, expr.Abs(c.Body()))
		case c.IsScalar():
			misses = append(misses, expr.Max(c.Body(), expr.Const(0)))
		}
	}
	return expr.Sum(misses...)
}

// evaluate returns the weighted outputs of fn, or +∞ where they are undefined.
// Unless g is nil it stores a subgradient there.
func (l *landscape) evaluate(fn function, x, g []float64) float64 {
	outputs := fn.Eval(x)
	if l.work += fn.work; g != nil {
		fn.Gradient(l.weights, g)
		l.work += fn.work
	}
	if value := outputs[0] + l.weights[1]*outputs[1]; scalar.Finite(value) {
		return value
	}
	return math.Inf(1)
}

// value is F as a descent.Function.
func (l *landscape) value(x, g []float64) float64 { return l.evaluate(l.f, x, g) }

// tangentGap returns H less its tangent plane at y, as a descent.Function. The
// split stays one when that stands for H, and then H is least at y.
func (l *landscape) tangentGap(y []float64) func(x, g []float64) float64 {
	slope := make([]float64, len(y))
	height := l.evaluate(l.h, y, slope)
	for i, s := range slope {
		if !scalar.Finite(s) {
			slope[i] = 0
		}
	}
	return func(x, g []float64) float64 {
		gap := l.evaluate(l.h, x, g) - height
		for i, s := range slope {
			move := x[i] - y[i]
			pull := l.rho * (move / l.width[i]) / l.width[i]
			if gap += (pull/2 - s) * move; g != nil {
				g[i] += pull - s
			}
		}
		return gap
	}
}

// sampleConcavity is the last resort of the split: the least ρ that makes G
// convex along a sample of short segments in the box.
func (l *landscape) sampleConcavity() float64 {
	const samples, length = 64, 0.01
	rho := 0.0
	for k := 0; k < samples && !l.Stopped(); k++ {
		middle := l.sample(1)
		left, right, squared := slices.Clone(middle), slices.Clone(middle), 0.0
		for i, width := range l.width {
			move := length * l.rng.NormFloat64()
			left[i], right[i], squared = left[i]-move*width, right[i]+move*width, squared+move*move
		}
		g := func(x []float64) float64 { return l.value(x, nil) + l.evaluate(l.h, x, nil) }
		if sag := (2*g(middle) - g(left) - g(right)) / squared; scalar.Finite(sag) {
			rho = max(rho, sag)
		}
	}
	return rho
}

// sampleSigma returns a weight at which the penalty is about as steep as the cost.
func (l *landscape) sampleSigma() float64 {
	const samples = 15
	var ratios []float64
	g := make([]float64, len(l.box))
	steepness := func(weights ...float64) float64 {
		l.f.Gradient(weights, g)
		floats.Mul(g, l.width)
		return floats.Norm(g, 2)
	}
	for k := 0; k < samples && !l.Stopped(); k++ {
		l.f.Eval(l.sample(1))
		if ratio := steepness(1, 0) / steepness(0, 1); ratio > 0 && scalar.Finite(ratio) {
			ratios = append(ratios, ratio)
		}
	}
	if len(ratios) == 0 {
		return 1
	}
	slices.Sort(ratios)
	return 2 * ratios[len(ratios)/2]
}

// sample returns a random point of the box, which is scaled about its middle
// where the bounds are wider.
func (l *landscape) sample(scale float64) []float64 {
	x := make([]float64, len(l.box))
	for i, side := range l.box {
		lo, hi := side.Lo, side.Hi
		if lo > l.lo[i] || hi < l.hi[i] {
			centre := min(max(side.Mid(), l.lo[i]), l.hi[i])
			lo, hi = max(centre-scale*side.Rad(), l.lo[i]), min(centre+scale*side.Rad(), l.hi[i])
		}
		x[i] = lo + l.rng.Float64()*(hi-lo)
	}
	return x
}

// Start returns the caller's start or the middle of the box, and then random
// points, every third near the diagonal. It looks on for one at which F is defined.
func (l *landscape) Start(k int) []float64 {
	const tries = 200
	if k > 0 && l.options.Restarts == 0 && !l.Timed && l.work > l.usualWork() {
		return nil
	}
	l.workLimit, l.scanPays = l.work+l.allowance(k), true
	scales := []float64{1, 0.2, 1, 10, 0.02, 1, 1000}
	x := l.sample(scales[k%len(scales)])
	for i := 0; k == 0 && i < len(x); i++ {
		if x[i] = l.box[i].Mid(); l.options.Start != nil {
			x[i] = min(max(l.options.Start[i], l.lo[i]), l.hi[i])
		}
	}
	if k%3 == 1 { // variables that play like roles often end with like values
		share := l.rng.Float64()
		for i, side := range l.box {
			x[i] = 0.1*min(max(x[i], side.Lo), side.Hi) + 0.9*(side.Lo+share*side.Width())
		}
	}
	for try := 0; try < tries && math.IsInf(l.value(x, nil), 1) && !l.Stopped(); try++ {
		x = l.sample(scales[try%len(scales)])
	}
	return x
}

// allowance returns the work that start k may take. On equations a fresh start
// often gains more than a long chain of small escapes, so most starts are short:
// their lengths go 1, 2, 1, 4, 1, 2, 1, 8, ...
func (l *landscape) allowance(k int) float64 {
	switch {
	case l.options.Restarts > 0:
		return startWork
	case l.Problem.Goal == solvers.Satisfy:
		return startWork / 25 * float64((k+1)&-(k+1))
	case l.Timed:
		return math.Inf(1)
	}
	return startWork
}

// usualWork is greater while there is no answer at all.
func (l *landscape) usualWork() float64 {
	if x, _ := l.Best(); x == nil || l.Problem.Goal == solvers.Satisfy {
		return 4 * usualWork
	}
	return usualWork
}

// usualStarts is greater for equations, where the search ends at the first success.
func (l *landscape) usualStarts() int {
	switch {
	case len(l.box) == 0:
		return 1
	case l.Problem.Goal == solvers.Satisfy:
		return 100
	}
	return 12
}

func (l *landscape) patience() int {
	if l.Problem.Goal == solvers.Satisfy {
		return 24
	}
	return min(30+10*len(l.box), 240)
}
