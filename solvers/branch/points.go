package branch

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/repair"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/scalar"
)

// cleanTol is the violation below which a point needs no polish to be trusted.
// A point that uses up the feasibility tolerance can beat the true optimum.
const cleanTol = 2e-9

// A warm start is near a minimum, and a cold one anywhere.
const warm, cold = true, false

// tolerance returns how far the bound may stay below a value.
func (w *worker) tolerance(value float64) float64 {
	return w.options.Tol * max(1, math.Abs(value))
}

// judge moves x into the variables' domains, and returns its cost and how far
// it is from meeting the constraints.
func (w *worker) judge(x []float64) (value, violation float64) {
	for i, v := range w.problem.Vars {
		x[i] = v.Nearest(x[i])
	}
	report := w.checker.Check(x)
	w.otherWork += 2 * len(w.program.Nodes)
	if w.problem.Goal == solvers.Satisfy {
		return 0, report.Residual * solvers.FeasibilityTol / w.options.Tol
	}
	return report.Cost, report.Violation
}

// offer takes x as the best point if it is better, and feasible to tol.
func (w *worker) offer(x []float64, tol float64) bool {
	value, violation := w.judge(x)
	// A gain that the violation could have bought is none.
	if violation > tol || !(value+10*violation*max(1, math.Abs(value)) < w.value) {
		return false
	}
	limit := value - 0.9*w.tolerance(value)
	if w.model.Integer[w.model.Objective] {
		limit = math.Ceil(limit)
	}
	gained := value < w.limit
	w.point, w.value, w.limit = x, value, min(w.limit, limit)
	w.out.point, w.out.value, w.out.limit = x, value, w.limit
	return gained
}

// trySolution offers the relaxation's solution, polished if it is nearly feasible.
func (w *worker) trySolution() {
	x := w.model.Point(w.lp.Values)
	value, violation := w.judge(x)
	if !(value < w.limit) || violation > 0.9*solvers.FeasibilityTol {
		return
	}
	if violation <= cleanTol {
		w.offer(x, cleanTol)
		if len(w.lp.Curved()) == 0 || !w.spent.affords(descending, 0.3) {
			return
		}
	}
	w.spend(descending, func() bool { return w.descend(x, w.natural, warm) })
	// Where polish loses what the relaxation promised, only x can close the gap.
	if value < w.limit && violation > cleanTol && w.isSettled() {
		w.offer(x, solvers.FeasibilityTol)
	}
}

// isSettled reports whether cuts and branches have nothing left to improve at the solution.
func (w *worker) isSettled() bool {
	return !slices.ContainsFunc(w.lp.Curved(), func(k int) bool { return w.violation(k) > 1e-8*max(1, math.Abs(w.lp.Values[k])) })
}

// tryCentre offers the middle of the box, for want of a relaxed solution.
func (w *worker) tryCentre() {
	if w.domain.Empty {
		return
	}
	x := w.inside(w.domain.Box, func() float64 { return 0.5 })
	if w.offer(x, cleanTol) || w.mayExplore && w.spent.affords(descending, 0.3) {
		w.spend(descending, func() bool { return w.descend(x, w.domain.Box, cold) })
	}
	w.cutOff()
	w.domain.Propagate()
}

// inside returns a point of the box, at the given share of each range. Of a
// vast range it takes the part nearest to zero.
func (w *worker) inside(box []interval.Interval, at func() float64) []float64 {
	values := make([]float64, w.model.Vars)
	for i, r := range box[:w.model.Vars] {
		if near := min(max(0, r.Lo), r.Hi); r.Width() > 1e6*max(1, r.Mig()) {
			reach := 2 * max(1, math.Abs(near))
			r = r.Intersect(interval.New(near-reach, near+reach))
		}
		share := at()
		values[i] = (1-share)*r.Lo + share*r.Hi
	}
	return w.model.Point(values)
}

// descend fixes the integer variables near their values in x, and runs the
// local solver on the rest. It reports whether that gave a better point.
func (w *worker) descend(x []float64, box []interval.Interval, near bool) bool {
	if !w.fixIntegers(x, box) {
		return false
	}
	lo, hi := make([]float64, len(x)), make([]float64, len(x))
	start, free := slices.Clone(x), 0
	for i, v := range w.problem.Vars {
		r := w.model.Variable(i, w.trial.Box[i])
		if r.Width() <= 1e-9*max(1, r.Mag()) {
			r = interval.Point(snap(r))
		} else {
			// A bound that the constraints imply would make their multipliers ambiguous.
			margin := 1e-3 * min(r.Width(), max(1, r.Mig()))
			r, free = interval.New(max(v.Lo, loosen(r.Lo, -margin)), min(v.Hi, loosen(r.Hi, margin))), free+1
		}
		lo[i], hi[i], start[i] = r.Lo, r.Hi, min(max(x[i], r.Lo), r.Hi)
	}
	if free == 0 {
		return w.offer(start, 0.9*solvers.FeasibilityTol)
	}
	return w.offer(w.solveLocally(start, nlp.Settings{Lo: lo, Hi: hi, Warm: near}), 0.9*solvers.FeasibilityTol)
}

// defined returns x or, if a function is undefined there, a point between lo and
// hi ever further towards a random one of the present box.
func (w *worker) defined(x, lo, hi []float64) ([]float64, bool) {
	y := slices.Clone(x)
	for try := range 16 {
		w.otherWork += 2 * len(w.program.Nodes)
		if !slices.ContainsFunc(w.evaluator.Eval(y), func(v float64) bool { return !scalar.Finite(v) }) {
			return y, true
		}
		share := min(1, 0.01*float64(1+try*try))
		for i, v := range w.inside(w.domain.Box, w.random.Float64) {
			y[i] = min(max(x[i]+share*(v-x[i]), lo[i]), hi[i])
		}
	}
	return y, false
}

// loosen moves a bound by the margin, but never across zero, where logarithms and quotients end.
func loosen(bound, margin float64) float64 {
	if moved := bound + margin; moved*bound > 0 {
		return moved
	}
	return bound
}

// snap returns a round number in a range that is only a hair wide.
func snap(r interval.Interval) float64 {
	if whole := math.Round(r.Mid()); r.Contains(whole) {
		return whole
	}
	return r.Mid()
}

// solveLocally runs the local solver, and repairs its point if that fails narrowly or there is no other.
func (w *worker) solveLocally(start []float64, settings nlp.Settings) []float64 {
	start, ok := w.defined(start, settings.Lo, settings.Hi)
	if !ok {
		return start
	}
	settings.MaxIter = 200
	solution := w.localModel().Solve(w.ctx, start, settings)
	w.otherWork += (3 + solution.Iterations) * (150 + 12*len(w.program.Nodes))
	x := slices.Clone(solution.X)
	if solution.Violation > cleanTol && (w.point == nil || solution.Violation < 1e-3 && solution.Value < w.limit) {
		var work int
		x, work = repair.Point(w.ctx, w.problem, w.program, x, settings.Lo, settings.Hi)
		w.otherWork += work
	}
	return x
}

// fixIntegers rounds the integer variables of x one by one in the trial domain,
// surest first, each within what the earlier ones leave. It reports whether
// propagation found no contradiction.
func (w *worker) fixIntegers(x []float64, box []interval.Interval) bool {
	d := w.trial
	d.Load(box)
	var order []int
	for k := range w.model.Vars {
		if w.model.Integer[k] {
			order = append(order, k)
		}
	}
	doubt := func(k int) float64 { return math.Abs(x[k] - w.problem.Vars[k].Nearest(x[k])) }
	slices.SortStableFunc(order, func(a, b int) int { return int(math.Round(100*doubt(a)) - math.Round(100*doubt(b))) })
	for _, k := range order {
		value := math.Round(w.model.Term(k, x[k]))
		d.Assume(k, interval.Point(min(max(value, d.Box[k].Lo), d.Box[k].Hi)))
		if doubt(k) > integerTol && !d.Propagate() {
			return false
		}
	}
	return d.Propagate() && d.Box[w.model.Objective].Lo <= w.value
}

// firstPoints tries the user's start, and the middle of a box without integers.
func (w *worker) firstPoints() {
	x := slices.Clone(w.options.Start)
	if x == nil {
		if x = w.inside(w.natural, func() float64 { return 0.5 }); len(w.lp.Curved()) == 0 || w.hasIntegers() {
			w.offer(x, cleanTol)
			return
		}
	}
	w.spend(descending, func() bool { return w.descend(x, w.natural, cold) })
	w.offer(x, 0.9*solvers.FeasibilityTol)
}

func (w *worker) hasIntegers() bool { return slices.Contains(w.model.Integer[:w.model.Vars], true) }

// polished returns the best point taken to full local accuracy, or nil if that
// fails or loses so much that the gap would open again.
func (w *worker) polished(ctx context.Context) []float64 {
	isReal := func(v solvers.Variable) bool { return v.Kind == solvers.Real }
	if w.point == nil || !slices.ContainsFunc(w.problem.Vars, isReal) {
		return nil
	}
	var x []float64
	if degrees := w.program.Degrees(); slices.ContainsFunc(w.program.Outputs, func(i int32) bool { return degrees[i] != 0 && degrees[i] != 1 }) {
		x = slices.Clone(w.localModel().Polish(ctx, w.point).X)
	} else {
		x = repair.Vertex(ctx, w.problem, w.program, w.point)
	}
	if value, violation := w.judge(x); violation > solvers.FeasibilityTol || value > w.value+0.05*w.tolerance(w.value) {
		return nil
	}
	return x
}

func (w *worker) localModel() *nlp.Model {
	if w.local == nil {
		w.local = nlp.New(w.problem)
	}
	return w.local
}
