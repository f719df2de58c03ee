package run

import (
	"cmp"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// Evidence is what a run established, in the goal's own sense.
type Evidence struct {
	// Checked says that an answer was evaluated on the task as the user gave it.
	// For Minimize and Maximize it is then a feasible point whose objective is
	// Value. For Satisfy and Saddle it misses the definition by Residual.
	Checked  bool
	Value    float64
	Residual float64 // relative to the size of the task's numbers
	// Exact says that a true answer is proved to lie within the tolerance of the one checked.
	Exact bool
	// Scale is the size of the objective's terms, or 0 if it is not known. Below 1, it narrows the gap that is optimal.
	Scale float64

	// Bound is a proved bound on the optimum; it counts only with Bounded.
	Bounded bool
	Bound   float64

	// Partial says that the task was to find all answers, and some may be missing.
	Partial bool

	Infeasible bool // it is proved that there is no answer
	Unbounded  bool // it is proved that there is no finite optimum
	Proof      solvers.Proof
}

// Conclude ends the run, and returns a result with the status that the evidence earns.
func (r *Run) Conclude(e Evidence) *solvers.Result {
	worst := r.sense() * math.Inf(1)
	result := &solvers.Result{Value: worst, Bound: -worst, Proof: e.Proof, Exact: e.Checked && e.Exact && !e.Infeasible}
	if e.Checked = e.Checked && scalar.Finite(e.Value); e.Checked {
		result.Value = e.Value + 0 // adding 0 clears the sign of -0
	}
	if e.Bounded && !math.IsNaN(e.Bound) {
		result.Bound = e.Bound + 0
	}
	result.Gap = Gap(result.Value, result.Bound)
	result.Status = r.status(e, result.Gap)
	switch result.Status {
	case solvers.Optimal:
		// A point that uses the tolerance of feasibility may lie just beyond the bound.
		if r.sense()*(result.Bound-result.Value) > 0 {
			result.Bound, result.Gap = result.Value, 0
		}
	case solvers.Infeasible:
		result.Value, result.Bound, result.Gap = worst, worst, math.Inf(1)
	case solvers.Unbounded:
		result.Bound, result.Gap = -worst, math.Inf(1)
	}
	if result.Proof.Method == "" && result.Proof.Summary != "" {
		result.Proof.Method = r.method
	}
	open := result.Status == solvers.Feasible || result.Status == solvers.Unknown
	r.describe(result, !open && !e.Partial)
	if result.Status == solvers.Unknown && result.Note == "" {
		result.Note = whyUnknown(result.Stopped)
	}
	return result
}

func (r *Run) status(e Evidence, gap float64) solvers.Status {
	optimising := r.goal == solvers.Minimize || r.goal == solvers.Maximize
	switch {
	case e.Infeasible:
		return solvers.Infeasible
	case e.Unbounded:
		return solvers.Unbounded
	case !e.Checked:
		return solvers.Unknown
	case optimising && gap <= r.Options.Tol && math.Abs(e.Value-e.Bound) <= r.Tolerance(e.Value, e.Scale):
		return solvers.Optimal
	case optimising:
		return solvers.Feasible
	case e.Residual <= r.Options.Tol:
		return solvers.Solved
	}
	return solvers.Unknown
}

// Tolerance returns how far from a value its bound may lie, if it is to be optimal. The scale is as in Evidence.
func (r *Run) Tolerance(value, scale float64) float64 {
	return r.Options.Tol * max(math.Abs(value), min(cmp.Or(scale, 1), 1))
}

// Gap returns the relative distance between a value and a bound.
func Gap(value, bound float64) float64 {
	if !scalar.Finite(value) || !scalar.Finite(bound) {
		return math.Inf(1)
	}
	return math.Abs(value-bound) / max(1, math.Abs(value))
}

func whyUnknown(stop solvers.Stop) string {
	switch stop {
	case solvers.StopTime:
		return "The time ran out before an answer was found or ruled out; try a longer time."
	case solvers.StopInterrupt:
		return "The run was interrupted before an answer was found or ruled out."
	}
	return "No answer was found, and none was ruled out; try another start, seed or method."
}
