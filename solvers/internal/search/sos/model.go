// Package sos is Lasserre's hierarchy of moment relaxations, whose duals are
// sums of squares.
//
// A relaxation is built and solved in floating point, with every liberty that
// makes it smaller or better conditioned. None of that is trusted: a bound comes
// only from an identity whose remainder is enclosed in interval arithmetic, and
// a point counts only once the original problem has been evaluated there.
package sos

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// dataRounding is by how much, relative to its numbers, a constraint may be missed
// through their rounding alone. A conflict must be larger to count as one.
const dataRounding = 1e-10

// A Model is a polynomial problem to minimise. It is for one goroutine.
type Model struct {
	// Extra, if not nil, returns constraints that are numbered after the
	// problem's own, with each variable i replaced by x[i].
	Extra func(ctx context.Context, x []poly.Poly) ([]Constraint, error)
	// Polish, if not nil, replaces the local search from a start. It is told the highest value of a relaxation so far.
	Polish func(ctx context.Context, start []float64, estimate float64) (Point, bool)

	compiled *model.Model
	problem  *solvers.Problem
	tape     *tape.Tape
	allowed  []interval.Interval // for each output; the first is the cost
	sizes    []float64           // for each output, the largest number written in it, or 1
	checker  *feasible.Checker
	local    *nlp.Model
	hull     []interval.Interval // the result of Box
}

// A Constraint says that a polynomial is nonnegative, or that it is Zero.
type Constraint struct {
	Poly poly.Poly
	Zero bool
}

// A Point is a place and the cost there.
type Point struct {
	X     []float64
	Value float64
}

// NewModel reads a compiled problem that has no hyperbolic constraint.
func NewModel(compiled *model.Model) *Model {
	p, nonnegative := compiled.Problem, interval.New(0, math.Inf(1))
	allowed := []interval.Interval{interval.Entire()}
	for _, c := range p.Constraints {
		switch c.Relation {
		case solvers.Equal:
			allowed = append(allowed, interval.Point(0))
		case solvers.Semidefinite:
			for i := range c.Matrix {
				allowed = append(append(allowed, slices.Repeat([]interval.Interval{interval.Entire()}, i)...), nonnegative)
			}
		default:
			allowed = append(allowed, nonnegative.Neg())
		}
	}
	m := &Model{compiled: compiled, problem: p, tape: compiled.SquaredBodies(), allowed: allowed}
	sizes := make([]float64, len(m.tape.Nodes))
	for i, node := range m.tape.Nodes {
		if sizes[i] = 1; node.Op == expr.OpConst {
			sizes[i] = max(1, math.Abs(node.Value))
		}
		for k := 0; k < len(node.Args) && node.Op == expr.OpSum; k++ {
			sizes[i] = max(sizes[i], sizes[node.Args[k]]*math.Abs(node.Coefs[k]))
		}
	}
	for _, i := range m.tape.Outputs {
		size, node := sizes[i], m.tape.Nodes[i]
		if node.Op == expr.OpVar || node.Op == expr.OpSum && len(node.Args) == 1 && int(node.Args[0]) < len(p.Vars) {
			size = 0 // the sign of a variable depends on no number
		}
		m.sizes = append(m.sizes, size)
	}
	return m
}

// NonPolynomial returns the first part of the model that is no polynomial, or nil.
func (m *Model) NonPolynomial() *expr.Expr {
	if i := slices.Index(m.tape.Degrees(), tape.NoDegree); i >= 0 {
		return m.tape.Source(int32(i))
	}
	return nil
}

// Box returns a box that holds every feasible point, or nil if there is none.
// The caller must not change it.
func (m *Model) Box() []interval.Interval {
	if m.hull == nil {
		m.hull = m.narrow(m.domains(), math.Inf(1), 0)
	}
	return m.hull
}

func (m *Model) domains() []interval.Interval {
	box := make([]interval.Interval, len(m.problem.Vars))
	for i, v := range m.problem.Vars {
		box[i] = interval.New(v.Lo, v.Hi)
	}
	return box
}

// narrow returns a part of box that holds its feasible points of cost at most
// level, or nil if there is none. A point may miss each constraint by slack, relative to its numbers.
func (m *Model) narrow(box []interval.Interval, level, slack float64) []interval.Interval {
	const outOfReach = 1e15 // hardly a digit is left there after the point
	allowed := make([]interval.Interval, len(m.allowed))
	for k, a := range m.allowed {
		allowed[k] = a.Add(interval.New(-slack, slack).Scale(m.sizes[k]))
	}
	allowed[0].Hi = level
	if box = m.tape.Narrow(box, allowed); box == nil {
		return nil
	}
	for i, v := range m.problem.Vars {
		switch b := box[i]; v.Kind {
		case solvers.Integer:
			box[i] = interval.New(math.Ceil(b.Lo), math.Floor(b.Hi))
		case solvers.Spin:
			box[i] = interval.New(math.Copysign(1, math.Ceil(b.Lo)+0.5), math.Copysign(1, math.Floor(b.Hi)-0.5))
		}
		if box[i].IsEmpty() {
			return nil
		}
		// Constraints that conflict can chase a range off to infinity, where
		// nothing can be computed. A looser box is always valid.
		if !box[i].IsBounded() && box[i].Mig() > outOfReach {
			box[i] = interval.New(v.Lo, v.Hi)
		}
	}
	return box
}

// narrowLeniently is narrow, except that rounding in the data alone neither empties
// the box nor removes a value of a whole variable.
func (m *Model) narrowLeniently(box []interval.Interval, level float64) []interval.Interval {
	exact := m.narrow(box, level, 0)
	if exact != nil && !slices.ContainsFunc(m.problem.Vars, func(v solvers.Variable) bool { return v.Kind != solvers.Real }) {
		return exact
	}
	loose := m.narrow(box, level, dataRounding)
	for i, v := range m.problem.Vars {
		if exact == nil || loose != nil && v.Kind != solvers.Real && loose[i] != exact[i] {
			return loose
		}
	}
	return exact
}

func (m *Model) check(x []float64) feasible.Report {
	if m.checker == nil {
		m.checker = feasible.Of(m.compiled)
	}
	return m.checker.Confirm(x, solvers.DefaultTol)
}

// Descend returns the end of a local search from start, with the whole
// variables rounded and held, and how that point fares. A warm start is believed
// to be close to a minimiser.
func (m *Model) Descend(ctx context.Context, start []float64, warm bool) ([]float64, feasible.Report) {
	const (
		iterations = 200 // an interior-point method that needs more is lost
		// worse is the loss, relative to the cost, at which a search that began
		// at a feasible point is taken to have left its basin.
		worse   = 1e-6
		exact   = 1e-13 // a violation or a gain that is only rounding
		drifted = 1e-3  // a relative move that is more than a polish
	)
	n := len(start)
	from, lo, hi := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, v := range m.problem.Vars {
		from[i], lo[i], hi[i] = v.Nearest(start[i]), v.Lo, v.Hi
		if v.Kind != solvers.Real {
			lo[i], hi[i] = from[i], from[i]
		}
	}
	before := m.check(from)
	if slices.Equal(lo, hi) {
		return from, before
	}
	if m.local == nil {
		m.local = nlp.New(m.problem)
	}
	x := m.local.Solve(ctx, from, nlp.Settings{Lo: lo, Hi: hi, MaxIter: iterations, Warm: warm}).X
	for i, v := range m.problem.Vars {
		x[i] = v.Nearest(x[i])
	}
	after := m.check(x)
	// At a cusp, a point far from the feasible set can miss it by very little.
	inside := slices.Clone(x)
	for i, b := range m.Box() {
		inside[i] = min(max(x[i], b.Lo), b.Hi)
	}
	if report := m.check(inside); report.Violation < after.Violation {
		x, after = inside, report
	}
	if before.OK() && (!after.OK() || after.Cost-before.Cost > worse*max(1, math.Abs(before.Cost))) {
		return from, before
	}
	// Along a face of minimisers a barrier method drifts to the middle.
	if before.Violation <= exact && before.Cost-after.Cost <= exact*max(1, math.Abs(before.Cost)) && distance(x, from) > drifted {
		return from, before
	}
	return x, after
}

// costUpperBound returns a cost that x does not exceed. Far out, rounding can make a
// point look better than any really is.
func (m *Model) costUpperBound(x []float64) float64 {
	return m.tape.Intervals().Eval(interval.Points(x))[0].Hi
}

// Same reports whether two polished points stand for one solution. At a
// degenerate solution they can lie well apart, but no ridge lies between them.
func (m *Model) Same(a, b []float64) bool {
	const (
		reach = 0.2   // the relative distance past which they are distinct in any case
		share = 0.382 // off the middle, where symmetry may put a third solution
		ridge = 1e-11 // the least rise of the cost or the violation that is not rounding
	)
	if run.SamePoint(a, b) {
		return true
	}
	if m.Extra != nil {
		return false
	}
	between := make([]float64, len(a))
	for i := range a {
		if math.Abs(a[i]-b[i]) > reach*max(1, math.Abs(a[i])) {
			return false
		}
		between[i] = a[i] + share*(b[i]-a[i])
	}
	p, q, r := m.check(a), m.check(b), m.check(between)
	return r.Violation <= max(p.Violation, q.Violation)+ridge && r.Cost <= max(p.Cost, q.Cost)+ridge*max(1, math.Abs(p.Cost))
}
