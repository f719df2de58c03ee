package views

import (
	"cmp"
	"math"
	"strconv"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
)

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// within writes x without the digits that lie beyond the tolerance.
func within(x, tol float64) string { return display.Number(roundTo(x, tol, 0)) }

// safeBound writes a bound like within, but rounds it outwards, so that what is
// printed is a bound too.
func safeBound(bound, tol float64, goal solvers.Goal) string {
	if goal == solvers.Maximize {
		return display.Number(roundTo(bound, tol, 1))
	}
	return display.Number(roundTo(bound, tol, -1))
}

// boundBeside writes a bound next to a value. Where rounding outwards makes
// most of the printed distance between the two, it says so.
func boundBeside(value, bound, tol float64, goal solvers.Goal) string {
	direction, remark := -1.0, " (rounded down)"
	if goal == solvers.Maximize {
		direction, remark = 1, " (rounded up)"
	}
	shown := roundTo(bound, tol, direction)
	if finite(value) && shown != bound && math.Abs(roundTo(value, tol, 0)-shown) > 2*math.Abs(value-bound) {
		return display.Number(shown) + remark
	}
	return display.Number(shown)
}

// coarsestTol keeps three digits under any tolerance.
const coarsestTol = 1e-3

// roundTo rounds x at the decimal place of tol*max(1, |x|), or for a small x to as many significant
// digits as that leaves at 0.1: to the nearest if direction is 0, up if it is 1 and down if it is -1.
func roundTo(x, tol, direction float64) float64 {
	const finest, small, leastRounded = 1e-14, 0.01, 1e-290
	const logSlack, mostPlain = 1e-9, 1e15 // the logarithm of a power of ten may fall just short
	tol = min(cmp.Or(tol, solvers.DefaultTol), coarsestTol)
	if !finite(x) || !(tol >= finest) || math.Abs(x) < leastRounded {
		return x
	}
	size := max(1, math.Abs(x))
	if math.Abs(x) < small {
		size = 10 * math.Abs(x)
	}
	place := int(math.Floor(math.Log10(tol*size) + logSlack))
	if math.Abs(x) < mostPlain {
		place = min(place, 0) // zeros in place of digits would be no shorter
	}
	units := math.Round(x / math.Pow10(place))
	for {
		rounded, err := strconv.ParseFloat(strconv.FormatFloat(units, 'f', 0, 64)+"e"+strconv.Itoa(place), 64)
		if err != nil {
			return x
		}
		if direction*(rounded-x) >= 0 {
			return rounded
		}
		units += direction
	}
}

func duration(seconds float64) string {
	const perSecond, roundsToASecond = 1000, 0.9995
	if seconds < roundsToASecond {
		return display.Rounded(perSecond*seconds, 2) + " ms"
	}
	return display.Rounded(seconds, 3) + " s"
}
