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

const (
	// The box has sides of at least leastWidth, and ends of at most mostEnd, so that
	// dividing by a width, or taking one, does not overflow.
	leastWidth, mostEnd = 1e-100, 1e300
	// diagonalNoise is the share of a random point in a start near the diagonal.
	diagonalNoise = 0.1
)

// startScales multiply the sides of the box that the bounds do not fix, for one
// start after another: the size of the answer is not known there.
var startScales = []float64{1, 0.2, 1, 10, 0.02, 1, 1000}

// An objective is a problem as an escape.Problem. Its function is F = cost +
// σ·penalty, where the penalty adds up the amounts by which the constraints are
// missed. For equations that is (3.4).
type objective struct {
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
	nonsmooth  bool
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
	return function{t.Evaluator(), nodeWork * float64(size+callNodes)}
}

// newObjective returns nil if the search stops meanwhile.
func newObjective(search *run.Search, feasible []interval.Interval, options Options) *objective {
	p := search.Problem
	options.Directions, options.Dilation = cmp.Or(options.Directions, R1|R2|R3|Random), cmp.Or(options.Dilation, usualDilation)
	o := &objective{Search: search, options: options, rng: par.Rand(options.Seed, 0), weights: []float64{1, 1}, record: math.Inf(1)}
	for i, v := range p.Vars {
		centre := 0.0
		if options.Start != nil {
			centre = options.Start[i]
		}
		side := workingRange(feasible[i], centre)
		o.lo, o.hi = append(o.lo, feasible[i].Lo), append(o.hi, feasible[i].Hi)
		o.box, o.width = append(o.box, side), append(o.width, max(side.Width(), leastWidth))
		o.whole = o.whole || v.Kind != solvers.Real
	}

	t := tape.Compile(p.Symbols(), []*expr.Expr{p.Cost(), penalty(p)})
	h, rules := split.Derive(search.Ctx, t, p.Symbols(), o.box)
	if search.Stopped() {
		return nil
	}
	o.f, o.h, o.rules = newFunction(t), newFunction(tape.Compile(p.Symbols(), h)), rules
	o.nonsmooth = slices.ContainsFunc(t.Nodes, func(n tape.Node) bool {
		return n.Op == expr.OpAbs || n.Op == expr.OpMax || n.Op == expr.OpMin || n.Op == expr.OpNorm || n.Op == expr.OpPiecewise
	})
	o.equations = p.Goal == solvers.Satisfy && !slices.ContainsFunc(p.Constraints, func(c solvers.Constraint) bool { return !c.IsScalar() })
	o.system = sync.OnceValue(func() *gauss.System { return gauss.New(p) })
	o.model = sync.OnceValue(func() *nlp.Model { return nlp.New(p) })
	if p.Goal != solvers.Satisfy && len(p.Constraints) > 0 {
		o.weights[1] = o.sampleSigma()
	}
	o.leastSigma = o.weights[1]
	if rules&split.LastResort != 0 {
		o.rho = o.sampleConcavity()
	}
	return o
}

// workingRange returns bounds that are of a usual width as they are, and
// otherwise a part of them round centre.
func workingRange(bounds interval.Interval, centre float64) interval.Interval {
	const usualReach = 10 // holds the answers of most models in natural units
	const widest = 1e4    // in reaches; wider bounds stand for none
	centre = min(max(centre, bounds.Lo), bounds.Hi)
	reach := max(usualReach, 2*math.Abs(centre))
	if bounds.Width() <= widest*reach {
		return bounds
	}
	return bounds.Intersect(interval.New(max(centre-reach, -mostEnd), min(centre+reach, mostEnd)).Hull(interval.Point(centre)))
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
func (o *objective) evaluate(fn function, x, g []float64) float64 {
	outputs := fn.Eval(x)
	if o.work += fn.work; g != nil {
		fn.Gradient(o.weights, g)
		o.work += fn.work
	}
	if value := outputs[0] + o.weights[1]*outputs[1]; scalar.Finite(value) {
		return value
	}
	return math.Inf(1)
}

// value is F as a descent.Function.
func (o *objective) value(x, g []float64) float64 { return o.evaluate(o.f, x, g) }

// tangentGap returns H less its tangent plane at y, as a descent.Function. The
// split stays one when that stands for H, and then H is least at y.
func (o *objective) tangentGap(y []float64) func(x, g []float64) float64 {
	slope := make([]float64, len(y))
	height := o.evaluate(o.h, y, slope)
	for i, s := range slope {
		if !scalar.Finite(s) {
			slope[i] = 0
		}
	}
	return func(x, g []float64) float64 {
		gap := o.evaluate(o.h, x, g) - height
		for i, s := range slope {
			move := x[i] - y[i]
			pull := o.rho * (move / o.width[i]) / o.width[i]
			if gap += (pull/2 - s) * move; g != nil {
				g[i] += pull - s
			}
		}
		return gap
	}
}

// sampleConcavity is the last resort of the split: the least ρ that makes G
// convex along a sample of short segments in the box.
func (o *objective) sampleConcavity() float64 {
	const samples, length = 64, 0.01 // in widths: short enough to see curvature, long enough to beat rounding
	rho := 0.0
	for k := 0; k < samples && !o.Stopped(); k++ {
		middle := o.sample(1)
		left, right, squared := slices.Clone(middle), slices.Clone(middle), 0.0
		for i, width := range o.width {
			move := length * o.rng.NormFloat64()
			left[i], right[i], squared = left[i]-move*width, right[i]+move*width, squared+move*move
		}
		g := func(x []float64) float64 { return o.value(x, nil) + o.evaluate(o.h, x, nil) }
		if sag := (2*g(middle) - g(left) - g(right)) / squared; scalar.Finite(sag) {
			rho = max(rho, sag)
		}
	}
	return rho
}

// sampleSigma returns a weight at which the penalty is about as steep as the cost.
func (o *objective) sampleSigma() float64 {
	const samples = 15 // enough for a median
	var ratios []float64
	g := make([]float64, len(o.box))
	steepness := func(weights ...float64) float64 {
		o.f.Gradient(weights, g)
		floats.Mul(g, o.width)
		return floats.Norm(g, 2)
	}
	for k := 0; k < samples && !o.Stopped(); k++ {
		o.f.Eval(o.sample(1))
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
func (o *objective) sample(scale float64) []float64 {
	x := make([]float64, len(o.box))
	for i, side := range o.box {
		lo, hi := side.Lo, side.Hi
		if lo > o.lo[i] || hi < o.hi[i] {
			centre := min(max(side.Mid(), o.lo[i]), o.hi[i])
			lo, hi = max(centre-scale*side.Rad(), o.lo[i]), min(centre+scale*side.Rad(), o.hi[i])
		}
		x[i] = lo + o.rng.Float64()*(hi-lo)
	}
	return x
}

// Start returns the caller's start or the middle of the box, and then random
// points, every third near the diagonal. It looks on for one at which F is defined.
func (o *objective) Start(k int) []float64 {
	const tries = 200 // finds a domain that fills a few hundredths of the box
	if k > 0 && o.options.Restarts == 0 && !o.Timed && o.work > o.usualWork() {
		return nil
	}
	o.workLimit, o.scanPays = o.work+o.allowance(k), true
	x := o.sample(startScales[k%len(startScales)])
	for i := 0; k == 0 && i < len(x); i++ {
		if x[i] = o.box[i].Mid(); o.options.Start != nil {
			x[i] = min(max(o.options.Start[i], o.lo[i]), o.hi[i])
		}
	}
	if k%3 == 1 { // variables that play like roles often end with like values
		share := o.rng.Float64()
		for i, side := range o.box {
			x[i] = diagonalNoise*min(max(x[i], side.Lo), side.Hi) + (1-diagonalNoise)*(side.Lo+share*side.Width())
		}
	}
	for try := 0; try < tries && math.IsInf(o.value(x, nil), 1) && !o.Stopped(); try++ {
		x = o.sample(startScales[try%len(startScales)])
	}
	return x
}
