package feasible

import (
	"iter"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
)

const (
	// mostSteps allows for the slow approach of Newton's method to a multiple root.
	mostSteps = 60
	// leastShrinking is the factor by which the steps must shrink once the first few are taken.
	freeSteps, leastShrinking = 3, 0.95
	// farthestMove is how far Restore takes a variable, relative to it or to 1. A point is a method's to find.
	farthestMove = 0.05
	// vanished is the share of a variable below which what a step leaves of it is rounding.
	vanished = 1e-9
)

// Restore moves x, which nearly meets the constraints, onto them by Newton's method. It returns
// a point that Judge accepts, with its verdict; or if it finds none, x and the verdict on that.
func (c *Checker) Restore(x []float64, tol float64) ([]float64, Verdict) {
	n := &newton{standard: c.standardFor(tol)}
	restored, verdict, original := c.converge(x, n)
	for rounded := range c.roundings(x) {
		if verdict.Accepted || n.work > mostWork {
			break
		}
		restored, verdict, _ = c.converge(rounded, n)
	}
	if !verdict.Accepted {
		return x, original
	}
	return restored, verdict
}

// Confirm is Restore in place, for a method that keeps a point of its own. The report is OK exactly when the point is accepted.
func (c *Checker) Confirm(x []float64, tol float64) Report {
	restored, v := c.Restore(x, tol)
	report := Report{Cost: v.Cost, Worst: v.Worst}
	if copy(x, restored); !v.Accepted {
		report.Violation, report.Residual = max(v.Violation, 2*solvers.FeasibilityTol), max(v.Residual, 2*tol)
	}
	return report
}

// converge returns the last of Newton's iterates that is accepted, and the verdicts on it and on the start.
func (c *Checker) converge(start []float64, n *newton) (best []float64, last, first Verdict) {
	x, before := start, math.Inf(1)
	for k := range mostSteps {
		verdict, step := c.judge(x, n, true)
		if k == 0 {
			first = verdict
		}
		if verdict.Accepted {
			best, last = x, verdict
		}
		length := 0.0
		for j, d := range step {
			length = max(length, math.Abs(d)/max(math.Abs(start[j]), math.Abs(x[j]), math.SmallestNonzeroFloat64))
		}
		next, near := c.moved(x, step, start)
		settled := verdict.Accepted && length <= lastPlaces && len(x) > fewVariables
		if settled || !near || n.work > mostWork || slices.Equal(next, x) || k >= freeSteps && length > leastShrinking*before {
			break
		}
		x, before = next, length
	}
	return best, last, first
}

// fewVariables is the size up to which the last bits of a point are worth another step.
const fewVariables = 100

// moved returns x + step, and whether that is still near the start.
func (c *Checker) moved(x, step, start []float64) (next []float64, near bool) {
	next = slices.Clone(x)
	for j, d := range step {
		if next[j] += d; math.Abs(next[j]) <= vanished*math.Abs(x[j]) {
			next[j] = 0
		}
		next[j] = c.problem.Vars[j].Nearest(next[j])
		if !(math.Abs(next[j]-start[j]) <= farthestMove*max(math.Abs(start[j]), 1)) {
			return nil, false
		}
	}
	return next, true
}

// roundingDigits are the accuracies to which a method may have found a bound or a round number: by
// elimination, by an interior-point method, at a double root and at a cusp.
var roundingDigits = [...]int{13, 10, 7, 5, 3}

// roundings yields ever coarser roundings of x, each distinct. They move the coordinates that are
// close to a bound, or to a decimal that is shorter than their accuracy explains, such as 0.
// They are only proposals, so no verdict depends on their units.
func (c *Checker) roundings(x []float64) iter.Seq[[]float64] {
	const spareDigits = 3
	return func(yield func([]float64) bool) {
		previous := x
		for _, digits := range roundingDigits {
			rounded, grid := slices.Clone(x), math.Pow10(digits-spareDigits)
			for j, v := range c.problem.Vars {
				for _, target := range [...]float64{math.Round(x[j]*grid) / grid, v.Lo, v.Hi} {
					if math.Abs(target-x[j]) <= math.Pow10(-digits)*max(math.Abs(x[j]), 1) {
						rounded[j] = v.Nearest(target)
					}
				}
			}
			if !slices.Equal(rounded, previous) && !yield(rounded) {
				return
			}
			previous = rounded
		}
	}
}

// Neighbours yields the accepted points that roundings of x lead to. Where the
// constraints are degenerate, one of them may be Exact although x is not.
func (c *Checker) Neighbours(x []float64, tol float64) iter.Seq2[[]float64, Verdict] {
	return func(yield func([]float64, Verdict) bool) {
		n := &newton{standard: c.standardFor(tol)}
		for rounded := range c.roundings(x) {
			if y, verdict, _ := c.converge(rounded, n); n.work > mostWork || verdict.Accepted && !yield(y, verdict) {
				return
			}
		}
	}
}
