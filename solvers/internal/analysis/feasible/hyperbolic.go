package feasible

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// overshoots are the amounts that overshoot tries in turn.
var overshoots = [...]float64{0, 1e-10, 1e-8, 1e-7, solvers.FeasibilityTol, 1e-4, 1e-2, 1}

// overshoot returns a δ for which x/(1+δ) lies in the rigidly convex set of an output.
func (c *Checker) overshoot(output int, x []float64) float64 {
	for _, delta := range overshoots {
		shrunk := interval.Points(x)
		for i := range shrunk {
			shrunk[i] = shrunk[i].Div(interval.Point(1 + delta))
		}
		if possibly, _ := c.rigidlyInside(output, shrunk); possibly {
			return delta
		}
	}
	return math.MaxFloat32
}

// rigidlyInside applies Descartes' rule of signs to a real zero polynomial on the ray
// through a box: the box is inside where no coefficient has the opposite sign of the last.
func (c *Checker) rigidlyInside(output int, box []interval.Interval) (possibly, surely bool) {
	coefs := c.tape.Ray(output, box)
	if coefs == nil || coefs[len(coefs)-1].Contains(0) {
		return false, false
	}
	surely = true
	for _, coef := range coefs {
		product := coef.Mul(coefs[len(coefs)-1])
		if !coef.IsBounded() || product.Hi < 0 {
			return false, false
		}
		surely = surely && product.Lo >= 0
	}
	return true, surely
}
