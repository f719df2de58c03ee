package branch

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/repair"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const (
	// maxLocalIterations cuts off a local solve that is not converging.
	maxLocalIterations = 150
	// fixedWidth is the relative width below which the local solver gets a variable as a constant.
	fixedWidth = 1e-9
	// impliedMargin is the share of its range by which an implied bound is loosened for the local solver.
	impliedMargin = 1e-3
	// repairableMiss is the most violation that is worth repairing once there is a point.
	repairableMiss = 1e-3
	// maxRetreats is how many starts are tried where a function is undefined; the i-th moves i² times retreatStep of the way.
	maxRetreats, retreatStep = 16, 0.01
	// doubtClasses is how finely distances from a whole number are told apart; within a class variables keep their order.
	doubtClasses = 100
	// The work of one linear program for each node of the tape, and of one interior-point iteration beside its arithmetic.
	vertexWork, iterationWork = 100, 500
	// nodeWork is what each node of the tape adds to an iteration.
	nodeWork = 30
)

// A warm start is near a minimum, and a cold one anywhere.
const warm, cold = true, false

// descend is the sub-NLP heuristic: it fixes the integer variables near their values in x, and runs the
// local solver on the rest. It reports whether that gave a better point.
func (w *worker) descend(x []float64, box []interval.Interval, near bool) bool {
	if w.ctx.Err() != nil || !w.fixIntegers(x, box) {
		return false
	}
	lo, hi := w.localBounds(w.trial.Box)
	if slices.Equal(lo, hi) {
		return w.offer(lo, looseTol)
	}
	if w.linear {
		w.otherWork += vertexWork * len(w.program.Nodes)
		return w.offer(repair.Vertex(w.ctx, w.problem, w.program, lo), looseTol)
	}
	found := w.solveLocally(x, nlp.Settings{Lo: lo, Hi: hi, Warm: near})
	gained := w.offer(found, looseTol)
	if gained || w.hasIntegers() && w.miss(found) <= looseTol {
		w.touch = make([]float64, len(found))
		for i, value := range found {
			w.touch[i] = w.model.Term(i, value)
		}
	}
	return gained
}

// localBounds returns the bounds for a local solve in a propagated box.
func (w *worker) localBounds(box []interval.Interval) (lo, hi []float64) {
	for i, v := range w.problem.Vars {
		r := w.model.Variable(i, box[i])
		if r.IsBounded() && box[i].Width() <= fixedWidth*w.units.Size(i, box[i].Mag()) {
			r = interval.Point(snap(r))
		} else if v.Kind == solvers.Real {
			// A bound that the constraints imply would make their multipliers ambiguous.
			margin := impliedMargin * min(r.Width(), w.units.Size(i, r.Mig()))
			r = interval.New(max(v.Lo, loosen(r.Lo, -margin)), min(v.Hi, loosen(r.Hi, margin)))
		}
		lo, hi = append(lo, r.Lo), append(hi, r.Hi)
	}
	return lo, hi
}

// loosen moves a bound by the margin, but never across zero, where logarithms and quotients end.
func loosen(bound, margin float64) float64 {
	if moved := bound + margin; moved*bound > 0 {
		return moved
	}
	return bound
}

// snap returns a round number in a very narrow range.
func snap(r interval.Interval) float64 {
	if whole := math.Round(r.Mid()); r.Contains(whole) {
		return whole
	}
	return r.Mid()
}

func (w *worker) localModel() *nlp.Model {
	if w.local == nil {
		w.local = nlp.New(w.problem)
	}
	return w.local
}

// solveLocally runs the local solver. If that fails narrowly, or there is no
// other point, it repairs the nearer to feasibility of the end and the start.
func (w *worker) solveLocally(start []float64, settings nlp.Settings) []float64 {
	start, ok := w.defined(start, settings.Lo, settings.Hi)
	if !ok {
		return start
	}
	w.descent = run.NewDescent(start)
	settings.Visit = w.descent.Visit
	x := w.interiorPoint(start, settings)
	miss := w.miss(x)
	if miss <= cleanTol || w.point != nil && (miss > repairableMiss || w.evaluator.Eval(x)[0] >= w.limit) {
		return x
	}
	if w.miss(start) < miss {
		x = start
	}
	x, work := repair.Point(w.ctx, w.problem, w.program, x, settings.Lo, settings.Hi)
	if w.otherWork += work; w.miss(x) > looseTol {
		return x
	}
	settings.Warm = true
	if better := w.interiorPoint(x, settings); w.miss(better) <= max(cleanTol, w.miss(x)) {
		return better
	}
	return x
}

func (w *worker) interiorPoint(start []float64, settings nlp.Settings) []float64 {
	if settings.MaxIter = maxLocalIterations; w.point != nil && len(w.integers) > 0 {
		settings.MaxIter /= 3 // most choices of the integers that need more have no point at all
	}
	solution := w.localModel().Solve(w.ctx, start, settings)
	w.otherWork += (3 + solution.Iterations) * (iterationWork + nodeWork*len(w.program.Nodes) + int(w.local.Flops()/8))
	return slices.Clone(solution.X)
}

// miss returns the most by which x misses a constraint, integer or not.
func (w *worker) miss(x []float64) (worst float64) {
	outputs := w.evaluator.Eval(x)
	if slices.ContainsFunc(outputs, func(v float64) bool { return !scalar.Finite(v) }) {
		return math.Inf(1)
	}
	for i, c := range w.problem.Constraints {
		if worst = max(worst, outputs[i+1]); c.Relation == solvers.Equal {
			worst = max(worst, -outputs[i+1])
		}
	}
	return worst
}

// defined returns x moved between lo and hi and, while a function is undefined
// there, ever further towards a random point of the present box.
func (w *worker) defined(x, lo, hi []float64) ([]float64, bool) {
	y := slices.Clone(x)
	for try, towards := 0, x; try < maxRetreats; try, towards = try+1, w.inside(w.domain.Box, w.random.Float64) {
		share := min(1, retreatStep*float64(try*try))
		for i, v := range towards {
			y[i] = min(max(x[i]+share*(v-x[i]), lo[i]), hi[i])
		}
		if w.otherWork += 2 * len(w.program.Nodes); !math.IsInf(w.miss(y), 1) {
			return y, true
		}
	}
	return y, false
}

// fixIntegers rounds the integer variables of x one by one in the trial domain,
// surest first, each within what the earlier ones leave. It reports whether
// propagation found no contradiction.
func (w *worker) fixIntegers(x []float64, box []interval.Interval) bool {
	d := w.trial
	d.Follow(w.domain)
	d.Load(box)
	var order []int
	for k := range w.model.Vars {
		if w.model.Integer[k] {
			order = append(order, k)
		}
	}
	doubt := func(k int) float64 { return math.Abs(x[k] - w.problem.Vars[k].Nearest(x[k])) }
	slices.SortStableFunc(order, func(a, b int) int { return int(math.Round(doubtClasses*doubt(a)) - math.Round(doubtClasses*doubt(b))) })
	for _, k := range order {
		value := math.Round(w.model.Term(k, x[k]))
		d.Assume(k, interval.Point(min(max(value, d.Box[k].Lo), d.Box[k].Hi)))
		if doubt(k) > integerTol && !d.Propagate() {
			return false
		}
	}
	return d.Propagate() && d.Box[w.model.Objective].Lo <= w.value
}
