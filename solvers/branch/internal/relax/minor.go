package relax

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A direction lies on a grid of 1/directionGrid and a constant has constantBits, so that their products are exact.
const directionGrid, constantBits = 4096, 20

// separateMinors adds (a·x + b·y + c)² >= 0 where the solution's covariance of x
// and y has a negative eigenvalue. Only pairs without bounds need that: there
// McCormick has nothing to say.
func (r *Relaxation) separateMinors(box []interval.Interval) {
	for _, m := range r.model.Minors {
		if !r.suspect[m.XY] || box[m.X].IsBounded() && box[m.Y].IsBounded() {
			continue
		}
		unitX, unitY, v := r.Units.Of[m.X], r.Units.Of[m.Y], r.Values
		x, y, product := v[m.X]/unitX, v[m.Y]/unitY, v[m.XY]/(unitX*unitY)
		xx, xy, yy := v[m.XX]/(unitX*unitX)-x*x, product-x*y, v[m.YY]/(unitY*unitY)-y*y
		b, a := math.Sincos(math.Atan2(-2*xy, yy-xx) / 2)
		// Short numbers have exact products, so no error is left on an unbounded term.
		a, b = math.Round(a*directionGrid)/directionGrid, math.Round(b*directionGrid)/directionGrid
		fraction, exponent := math.Frexp(-a*x - b*y)
		constant := math.Ldexp(math.Round(fraction*(1<<constantBits)), max(exponent, -constantBits)-constantBits)
		a, b = a/unitX, b/unitY
		factor := cert.NewAffine([]int{m.X, m.Y}, []float64{a, b}, constant)
		c := &cut{Cut: cert.Cut{Rule: cert.BySquare, Factors: &[2]cert.Affine{factor, factor}}}
		coefs := []float64{a * a, 2 * a * b, b * b, 2 * a * constant, 2 * b * constant}
		c.Affine = cert.NewAffine([]int{m.XX, m.XY, m.YY, m.X, m.Y}, coefs, constant*constant)
		if a*b != 0 && math.Abs(constant) < maxAuxiliaryCoef && r.valueOf(&c.Affine) < -largeViolation*(1+math.Abs(product)) {
			r.add(c)
		}
	}
}
