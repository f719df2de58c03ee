package feasible

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// dataRoundoff is the relative error of a number that may have been rounded: a few
// units in the last place, since it may come from a short computation.
const dataRoundoff = 0x1p-50

// A point is the problem evaluated at x in twice the precision. It lasts until its checker evaluates another.
type point struct {
	*Checker
	witness Witness // of the last attempt at an exact point
	x       []float64
	outputs []interval.Staggered
	rows    []row
	defined bool
	// outside is a matrix or hyperbolic constraint that x surely misses, by about outsideBy; or else -1.
	outside   int
	outsideBy float64

	sizes, roundedSizes []float64 // by node; nil until they are needed
	resolution          []float64 // by variable; likewise
	fractions           *tape.Fractions
	probes              [][]interval.Staggered // the outputs at points near x
	enclosed            bool                   // the checker's ranges are those at x
}

// A row is a scalar condition: body <= 0, or body == 0. A matrix constraint gives
// one for each direction in which it is not shown to hold.
type row struct {
	constraint int
	equation   bool
	nodes      sparse.Vector // the body as a combination of nodes
	body       interval.Interval
	gradient   []sparse.Entry[interval.Interval] // nil until it is needed
}

// worst returns the value of the body that is the farthest from meeting the condition.
func (r *row) worst() float64 {
	if r.equation && -r.body.Lo > r.body.Hi {
		return r.body.Lo
	}
	return r.body.Hi
}

// excess returns how far a value of the body is from meeting the condition.
func (r *row) excess(body float64) float64 {
	if r.equation {
		return math.Abs(body)
	}
	return max(body, 0)
}

// miss returns the most by which the condition can be missed.
func (r *row) miss() float64 { return r.excess(r.worst()) }

// at evaluates the problem at x, which lies in the variables' domains.
func (c *Checker) at(x []float64) *point {
	p := &point{Checker: c, x: x, outputs: staggered(c.evaluator, x), outside: -1}
	p.defined = !slices.ContainsFunc(p.outputs, func(v interval.Staggered) bool {
		return !scalar.Finite(v.Head) || v.Tail.IsEmpty()
	}) && p.outputs[0].Tail.IsBounded() // or else the point may be at a pole of the cost
	for k := 0; k < len(c.problem.Constraints) && p.defined; k++ {
		switch first, _ := c.model.Span(k); c.problem.Constraints[k].Relation {
		case solvers.Semidefinite:
			p.addDirections(k)
		case solvers.Hyperbolic:
			if delta := c.overshoot(first, x); delta > solvers.FeasibilityTol {
				p.outside, p.outsideBy = k, delta
			}
		default:
			p.rows = append(p.rows, c.scalarRow(k, p.outputs))
		}
	}
	return p
}

// staggered returns the outputs of a tape at x, each with what rounding lost.
func staggered(ev *tape.Evaluator, x []float64) []interval.Staggered {
	values := ev.Eval(x)
	outputs := make([]interval.Staggered, len(values))
	for i, lost := range ev.Errors() {
		outputs[i] = interval.Staggered{Head: values[i], Tail: lost}
	}
	return outputs
}

var leftLessRight, rightLessLeft = []float64{1, -1}, []float64{-1, 1}

func (c *Checker) scalarRow(k int, outputs []interval.Staggered) row {
	first, end := c.model.Span(k)
	relation, signs := c.problem.Constraints[k].Relation, leftLessRight
	if relation == solvers.AtLeast {
		signs = rightLessLeft
	}
	r := row{constraint: k, equation: relation == solvers.Equal, nodes: sparse.Vector{Index: c.tape.Outputs[first:end], Value: signs}}
	if r.nodes.Index[0] != r.nodes.Index[1] {
		r.body = outputs[first].Scale(signs[0]).Add(outputs[first+1].Scale(signs[1])).Enclosure()
	}
	if !r.body.IsBounded() {
		r.body = interval.Entire()
	}
	return r
}

// size returns the size of the terms of r.
func (p *point) size(r *row) float64 { return weigh(r.nodes, p.nodeSizes()) }

func (p *point) nodeSizes() []float64 {
	if p.sizes == nil {
		p.sizes = p.evaluator.Sizes()
	}
	return p.sizes
}

// noise returns the miss of r that rounding explains: that of the data, and that of the evaluation.
func (p *point) noise(r *row) float64 {
	if p.roundedSizes == nil {
		p.roundedSizes = p.evaluator.RoundedSizes(func(j int) bool { return p.atBound(j) && !rational.Unrounded(p.x[j]) })
	}
	return dataRoundoff*weigh(r.nodes, p.roundedSizes) + r.body.Width()
}

func weigh(nodes sparse.Vector, sizes []float64) (sum float64) {
	for k, i := range nodes.Index {
		sum += math.Abs(nodes.Value[k]) * sizes[i]
	}
	return sum
}

func (p *point) atBound(j int) bool {
	return p.x[j] == p.problem.Vars[j].Lo || p.x[j] == p.problem.Vars[j].Hi
}

// continuous reports whether variable j can change by a little.
func (c *Checker) continuous(j int) bool {
	v := c.problem.Vars[j]
	return v.Kind == solvers.Real && v.Lo < v.Hi
}

// enclose runs the tape over a box.
func (p *point) enclose(box []interval.Interval) []interval.Interval {
	if p.ranges == nil {
		p.ranges = p.tape.Intervals()
	}
	p.enclosed = false
	return p.ranges.Eval(box)
}

// gradient encloses the gradient of r at x.
func (p *point) gradient(r *row) []sparse.Entry[interval.Interval] {
	if r.gradient == nil {
		if !p.enclosed {
			p.enclose(interval.Points(p.x))
		}
		r.gradient, p.enclosed = p.ranges.SparseGradient(r.nodes), true
	}
	return r.gradient
}

// slope returns the derivative that an enclosure stands for. It is 0 unless its sign and size are sure.
func slope(a interval.Interval) float64 {
	if !a.IsBounded() || a.Lo < 0 && a.Hi > 0 {
		return 0
	}
	return a.Mid()
}

// typed returns the exact evaluator at x, with its coordinates read as decimals where they are short.
func (p *point) typed() *tape.Fractions {
	if p.fractions == nil {
		p.fractions = p.tape.Fractions(p.typedCoordinates())
	}
	return p.fractions
}

func (p *point) typedCoordinates() []rational.Number {
	x := make([]rational.Number, len(p.x))
	for j, v := range p.x {
		x[j], _ = rational.Typed(v)
	}
	return x
}

// holds reports whether an exact value of its body meets r.
func (r *row) holds(body tape.Fraction) bool {
	return body.Known && (body.IsZero() || !r.equation && body.Sign() < 0)
}
