package relax

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// A direction lies on a grid of 1/directionGrid and a constant has constantBits, so that their products are exact.
	directionGrid, constantBits = 4096, 20
	// minEigenDepth is the least violation that is worth a row, with the box scaled to about the unit cube.
	minEigenDepth = 1e-3
	// maxMinorCuts is the most that one round adds for bounded factors.
	maxMinorCuts = 30
)

// separateMinors adds Sherali and Fraticelli's semidefinite cuts (v'x + c)² >= 0, where the solution's
// covariance of some factors x has a negative eigenvalue. Without bounds they are all there is to relax a product.
func (r *Relaxation) separateMinors(box []interval.Interval) {
	var found []ranked[*cut]
	for i := range r.model.Minors {
		m := &r.model.Minors[i]
		if !r.suspect[m.Products[1]] {
			continue
		}
		bounded := !slices.ContainsFunc(m.Factors, func(k int) bool { return !box[k].IsBounded() })
		switch c, size := r.minorCut(m, box, bounded); {
		case c == nil:
		case bounded && r.valueOf(&c.Affine) < -minEigenDepth:
			found = append(found, ranked[*cut]{c, -r.valueOf(&c.Affine)})
		case !bounded && r.valueOf(&c.Affine) < -largeViolation*size:
			r.add(c)
		}
	}
	for _, f := range deepest(found, maxMinorCuts) {
		r.add(f.recipe)
	}
}

// minorCut returns the square along the least eigenvector, or nil, and the size of its products.
func (r *Relaxation) minorCut(m *lift.Minor, box []interval.Interval, bounded bool) (_ *cut, size float64) {
	n, v := len(m.Factors), r.Values
	scales, covariance, products := make([]float64, n), mat.NewSymDense(n, nil), m.Products
	for i, x := range m.Factors {
		if scales[i] = 1 / r.Units.Of[x]; bounded {
			_, exponent := math.Frexp(max(box[x].Width(), minCubeSide*r.Size(x)))
			scales[i] = math.Ldexp(1, 1-exponent)
		}
		for j, y := range m.Factors[:i+1] {
			covariance.SetSym(i, j, (v[products[j]]-v[x]*v[y])*scales[i]*scales[j])
		}
		products = products[i+1:]
	}
	var eigen mat.EigenSym
	if r.Work += 10 * n * n * n; !eigen.Factorize(covariance, true) || !(eigen.RawValues()[0] < 0) {
		return nil, 0
	}
	// Short numbers have exact products, so no error is left on an unbounded term.
	direction, centre := mat.Col(nil, 0, eigen.RawQ()), 0.0
	for i, x := range m.Factors {
		direction[i] = math.Round(direction[i]*directionGrid) / directionGrid * scales[i]
		centre += direction[i] * v[x]
	}
	fraction, exponent := math.Frexp(-centre)
	constant := math.Ldexp(math.Round(fraction*(1<<constantBits)), max(exponent, -constantBits)-constantBits)
	if !(math.Abs(constant) < maxAuxiliaryCoef) || n == 2 && slices.Contains(direction, 0) {
		return nil, 0
	}
	return squareCut(m, cert.NewAffine(m.Factors, direction, constant)), 1 + math.Abs(v[m.Products[1]])*scales[0]*scales[1]
}

// squareCut multiplies out the square of a function of the minor's factors.
func squareCut(m *lift.Minor, f cert.Affine) *cut {
	c := &cut{Cut: cert.Cut{Rule: cert.BySquare, Factors: &[2]cert.Affine{f, f}}}
	c.Const = f.Const * f.Const
	products := m.Products
	for i, a := range f.Value {
		for j, b := range f.Value[:i] {
			c.Append(products[j], 2*a*b)
		}
		c.Append(products[i], a*a)
		c.Append(m.Factors[i], 2*a*f.Const)
		products = products[i+1:]
	}
	return c
}
