package ray

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const (
	// remote is the size past which a coordinate is taken to diverge, and its
	// inverse the distance within which one is taken to close in on a round number.
	remote = 1e3
	// mostLeaders limits the coordinates that are tried as the parameter of a curve.
	mostLeaders = 4
	// highestPower limits the powers of a curve, which a proof multiplies out.
	highestPower = 12
	// A coordinate closes in on a bound, or on a multiple of 1/roundGrid, that is within arrived of it.
	roundGrid, arrived = 1000, 1e-6
	// coefficientGrid keeps eight binary digits of a curve's coefficient, so that its products are exact.
	coefficientGrid = 256
)

// slacks are the factors that curveThrough is tried with: none, and one to each side.
var slacks = [...]float64{1, 4, 0.25}

// tryCurves reads a curve off a point that has run far along it. Each coordinate
// that is extreme in turn stands for t or t², and the others for the nearest powers.
func tryCurves(search *run.Search, program *tape.Tape, x []float64) {
	origin, leaders := make([]float64, len(x)), []float64(nil)
	for i, v := range search.Problem.Vars {
		origin[i] = anchor(v, x[i])
		if size := math.Abs(x[i] - origin[i]); size > remote || 0 < size && size < 1/remote {
			leaders = append(leaders, max(size, 1/size))
		}
	}
	slices.Sort(leaders)
	for _, size := range leaders[max(0, len(leaders)-mostLeaders):] {
		for _, t := range []float64{size, math.Sqrt(size)} {
			for _, slack := range slacks {
				if search.Closed() || search.Stopped() || prove(search, program, curveThrough(x, origin, t, slack)) {
					return
				}
			}
		}
	}
}

// anchor returns the round number or bound from which a coordinate moves away, or on which it closes in.
func anchor(v solvers.Variable, x float64) float64 {
	for _, round := range []float64{v.Lo, v.Hi, math.Round(x*roundGrid) / roundGrid} {
		if math.Abs(x-round) < arrived && math.Abs(x) <= remote {
			return v.Nearest(round)
		}
	}
	if math.Abs(x) > remote {
		return v.Nearest(0)
	}
	return v.Nearest(math.Round(x*originGrid) / originGrid)
}

// curveThrough returns a curve with round coefficients that passes near x at t.
// Slack multiplies those of the powers other than 1, to move off the edge of an inequality.
func curveThrough(x, origin []float64, t, slack float64) *cert.Ray {
	ray := &cert.Ray{Origin: origin, Direction: make([]float64, len(x)), Powers: slices.Repeat([]int{1}, len(x))}
	for i := range x {
		offset := x[i] - origin[i]
		power := math.Round(math.Log(math.Abs(offset)) / math.Log(t))
		if power == 0 || !(math.Abs(power) <= highestPower) {
			continue
		}
		fraction, exponent := math.Frexp(offset / math.Pow(t, power))
		fraction = math.Round(coefficientGrid*fraction) / coefficientGrid
		if ray.Direction[i], ray.Powers[i] = math.Ldexp(fraction, exponent), int(power); power != 1 {
			ray.Direction[i] *= slack
		}
	}
	return ray
}
