package branch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/repair"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// cleanTol is the violation below which a point needs no polish to be trusted.
// A point that uses up the feasibility tolerance can beat the true optimum.
const cleanTol = 2e-9

// looseTol is the most violation that is taken of a point which cannot be improved.
const looseTol = 0.9 * solvers.FeasibilityTol

const (
	// cutoffShare is how much of the tolerance a point must gain to be worth finding, and polishLoss how much polish may give back.
	cutoffShare, polishLoss = 0.9, 0.05
	// violationPrice is what a unit of violation may have saved a point, relative to its value.
	violationPrice = 10
	// settledTol is the relative violation of a term that neither cuts nor branches would reduce.
	settledTol = 1e-8
	// vastStart is how many times its distance from zero a range must span for starts to be drawn from its near part.
	vastStart = 1e6
)

// tolerance returns how far the bound may stay below a value.
func (w *worker) tolerance(value float64) float64 {
	return w.slack(value, w.floor)
}

// judge moves x into the variables' domains, and returns its cost and how far
// it is from meeting the constraints.
func (w *worker) judge(x []float64) (value, violation float64) {
	for i, v := range w.problem.Vars {
		x[i] = v.Nearest(x[i])
	}
	w.otherWork += 2 * len(w.program.Nodes)
	return w.standing(w.checker.Check(x))
}

func (w *worker) standing(report feasible.Report) (value, violation float64) {
	if w.problem.Goal == solvers.Satisfy {
		return 0, report.Residual * solvers.FeasibilityTol / w.options.Tol
	}
	return report.Cost, report.Violation
}

// offer takes x as the best point if it is better, and feasible to tol.
func (w *worker) offer(x []float64, tol float64) bool {
	value, violation := w.judge(x)
	gained := w.isBetter(value, violation, tol) && w.confirm(x, tol)
	w.descent = nil
	return gained
}

// isBetter reports whether a point beats the best one. A gain that its violation could have bought is none.
func (w *worker) isBetter(value, violation, tol float64) bool {
	return violation <= tol && value+violationPrice*violation*max(1, math.Abs(value)) < w.value
}

// confirm is offer without the estimate in floating point that saves most points the trouble.
func (w *worker) confirm(x []float64, tol float64) bool {
	value, violation := w.standing(w.checker.Confirm(x, w.options.Tol))
	if !w.isBetter(value, violation, tol) {
		return false
	}
	limit := value - cutoffShare*w.tolerance(value)
	if w.model.Integer[w.model.Objective] {
		limit = w.model.Round(w.model.Objective, interval.New(limit, math.Inf(1))).Lo
	}
	gained := value < w.limit
	w.point, w.value, w.limit = x, value, min(w.limit, limit)
	w.out.point, w.out.value, w.out.limit = x, value, w.limit
	if gained {
		w.out.descent, w.approach = cmp.Or(w.descent, w.approach), nil
	}
	return gained
}

// trySolution offers the relaxation's solution, polished if it is nearly feasible or
// only the slack that lift gives the constraints keeps it from being so.
func (w *worker) trySolution() {
	w.followRelaxation()
	if w.isFractional() {
		w.roundByLocks()
		return
	}
	w.tryRounded()
	x := w.model.Point(w.lp.Values)
	value, violation := w.judge(x)
	if !(value < w.limit) || violation > looseTol && !w.isSettled() {
		return
	}
	if violation <= cleanTol {
		w.offer(x, cleanTol)
		if !w.isCurved() || !w.spent.affords(descending, polishShare) {
			return
		}
	}
	w.spend(descending, func() bool { return w.descend(x, w.natural, warm) })
	// Where polish loses what the relaxation promised, only x can close the gap.
	if value < w.limit && violation > cleanTol && w.isSettled() {
		w.offer(x, solvers.FeasibilityTol)
	}
}

// followRelaxation notes the relaxed solutions on the way to the first point, and in a picture's two variables to each.
func (w *worker) followRelaxation() {
	switch {
	case w.point != nil && w.model.Vars > 2:
	case w.approach == nil:
		w.approach = run.NewDescent(w.model.Point(w.lp.Values))
	default:
		w.approach.Visit(w.model.Point(w.lp.Values), w.lp.Values[w.model.Objective], 0)
	}
}

// isSettled reports whether cuts and branches have nothing left to improve at the solution.
func (w *worker) isSettled() bool {
	isViolated := func(k int) bool { return w.violation(k) > settledTol*w.lp.Size(k) }
	return !slices.ContainsFunc(w.lp.Curved(), isViolated)
}

// tryCentre offers the middle of the box, for want of a relaxed solution.
func (w *worker) tryCentre() {
	if w.domain.Empty {
		return
	}
	x := w.inside(w.domain.Box, func() float64 { return 0.5 })
	if w.offer(x, cleanTol) || w.mayExplore && w.spent.affords(descending, polishShare) {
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
		if near := min(max(0, r.Lo), r.Hi); r.Width() > vastStart*w.units.Size(i, near) {
			reach := 2 * w.units.Size(i, near)
			r = r.Intersect(interval.New(near-reach, near+reach))
		}
		share := at()
		values[i] = (1-share)*r.Lo + share*r.Hi
	}
	return w.model.Point(values)
}

// firstPoints tries two corners of the box, and descends from the user's start or else,
// without integers, from the middle.
func (w *worker) firstPoints() {
	for _, share := range [2]float64{0, 1} {
		w.offer(w.inside(w.natural, func() float64 { return share }), 0)
	}
	x := slices.Clone(w.options.Start)
	if x == nil {
		if x = w.inside(w.natural, func() float64 { return 0.5 }); !w.isCurved() || w.hasIntegers() {
			w.offer(x, cleanTol)
			return
		}
	}
	w.spend(descending, func() bool { return w.descend(x, w.natural, cold) })
	w.offer(x, looseTol)
}

func (w *worker) hasIntegers() bool { return slices.Contains(w.model.Integer[:w.model.Vars], true) }

// polished returns the best point taken to full local accuracy, or nil if that
// fails or loses so much that the gap would open again.
func (w *worker) polished(ctx context.Context) []float64 {
	isReal := func(v solvers.Variable) bool { return v.Kind == solvers.Real }
	if w.point == nil || ctx.Err() != nil || !slices.ContainsFunc(w.problem.Vars, isReal) {
		return nil
	}
	var x []float64
	if w.linear {
		x = repair.Vertex(ctx, w.problem, w.program, w.point)
	} else {
		x = slices.Clone(w.localModel().Polish(ctx, w.point).X)
	}
	if value, violation := w.judge(x); violation > solvers.FeasibilityTol || value > w.value+polishLoss*w.tolerance(w.value) {
		return nil
	}
	return x
}
