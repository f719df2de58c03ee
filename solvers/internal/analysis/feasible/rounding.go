package feasible

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// lastDigits is the relative error of a side that counts as its own rounding,
// and not as cancellation.
const lastDigits = 0x1p-48

// A rounding is what floating point lost in the outputs at a point. A nil one
// leaves every computed amount as it is.
type rounding struct {
	values     []float64
	errors     []interval.Interval // the exact outputs minus values
	negligible float64
}

// cost returns the most that the exact cost can be.
func (r *rounding) cost(computed float64) float64 {
	switch {
	case r == nil:
		return computed
	case r.errors[0].IsEmpty():
		return math.NaN()
	case math.Abs(r.errors[0].Hi) <= r.negligible*max(1, math.Abs(computed)):
		return computed
	}
	return computed + r.errors[0].Hi
}

// excess returns the most by which the outputs i and i+1 can miss the relation.
func (r *rounding) excess(relation solvers.Relation, i int, computed float64) float64 {
	if r == nil || math.IsInf(computed, 1) {
		return computed
	}
	difference := interval.Point(r.values[i]).Shift(-r.values[i+1]).Add(r.errors[i].Sub(r.errors[i+1]))
	switch relation {
	case solvers.AtLeast:
		difference = difference.Neg()
	case solvers.Equal:
		difference = difference.Abs()
	}
	switch {
	case difference.IsEmpty():
		return math.Inf(1)
	case difference.Hi <= computed+max(r.negligible, lastDigits*math.Abs(r.values[i])):
		return computed
	}
	return difference.Hi
}

// inEntries returns the most that cancellation cost any of the outputs from first to before end.
func (r *rounding) inEntries(first, end int) (most float64) {
	for i := first; r != nil && i < end; i++ {
		if lost := r.errors[i].Mag(); lost > max(r.negligible, lastDigits*math.Abs(r.values[i])) {
			most = max(most, lost)
		}
	}
	return most
}
