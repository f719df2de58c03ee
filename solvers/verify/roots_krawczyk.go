package verify

import (
	"errors"
	"math"
	"math/big"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/precise"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

const (
	// discSlack covers the rounding of the few operations that give a radius or a distance.
	discSlack = 1 + 16*interval.Roundoff
	// residualBits is more than the double-doubles in which a root may have been certified.
	residualBits = 128
)

// A disc is the complex numbers within a radius of a centre.
type disc struct {
	centre complex128
	radius float64
}

func (d disc) abs() float64 { return (cmplx.Abs(d.centre) + d.radius) * discSlack }

// discMulAdd encloses a·b + c.
func discMulAdd(a, b, c disc) disc {
	const (
		sqrt5     = 2.24      // roundoffs in a complex product (Brent, Percival and Zimmermann, 2007)
		underflow = 0x1p-1000 // more than subnormal numbers can lose
	)
	centre, sizeA, sizeB := a.centre*b.centre+c.centre, cmplx.Abs(a.centre), cmplx.Abs(b.centre)
	rounding := interval.Roundoff*(sqrt5*sizeA*sizeB+cmplx.Abs(centre)) + underflow
	return disc{centre, (sizeA*b.radius + a.radius*(sizeB+b.radius) + c.radius + rounding) * discSlack}
}

// A krawczyk tests polydiscs for a root of one system.
type krawczyk struct {
	differentiated *circuit.Circuit
	discs          []disc
	arithmetic     *precise.Arithmetic
	precise        []precise.Disc
}

func newKrawczyk(system *circuit.Circuit) *krawczyk {
	unscaled := make([]int, system.Unknowns)
	k := &krawczyk{differentiated: system.Differentiate(unscaled, unscaled), arithmetic: precise.New(residualBits)}
	k.discs = circuit.Slots(k.differentiated, func(q *big.Rat) disc {
		centre, radius := k.arithmetic.Enclose(q).Round()
		return disc{centre, radius}
	})
	k.precise = circuit.Slots(k.differentiated, k.arithmetic.Enclose)
	return k
}

// confirm proves that the root's polydisc holds exactly one solution, which is simple, and real or not as stated.
func (k *krawczyk) confirm(root cert.Root) error {
	// The only root in a polydisc with a real centre is its own conjugate.
	known := root.Real
	for j, z := range root.Centre {
		known = known || math.Abs(imag(z)) > root.Radii[j]
	}
	if !known {
		return errors.New("it may be real")
	}
	point := make([]float64, len(root.Radii))
	for _, enclose := range [...]func([]complex128, []float64, []circuit.Slot) []disc{k.enclose, k.enclosePrecisely} {
		values := enclose(root.Centre, point, k.differentiated.Values)
		jacobian := enclose(root.Centre, root.Radii, k.differentiated.Jacobian)
		if root.Multiplicity == 1 && contracts(approximateInverse(jacobian, root.Radii), values, jacobian, root.Radii) {
			return nil
		}
	}
	return errors.New("the interval Newton test fails")
}

// enclose returns the ranges of some slots over a polydisc.
func (k *krawczyk) enclose(centre []complex128, radii []float64, slots []circuit.Slot) []disc {
	polydisc, ranges := make([]disc, len(centre)), make([]disc, len(slots))
	for j, z := range centre {
		polydisc[j] = disc{z, radii[j]}
	}
	circuit.Run(k.differentiated, k.discs, polydisc, discMulAdd)
	for i, s := range slots {
		ranges[i] = k.discs[s]
	}
	return ranges
}

// enclosePrecisely is enclose for terms that cancel.
func (k *krawczyk) enclosePrecisely(centre []complex128, radii []float64, slots []circuit.Slot) []disc {
	polydisc, ranges := make([]precise.Disc, len(centre)), make([]disc, len(slots))
	for j, z := range centre {
		polydisc[j] = precise.NewDisc(z, radii[j])
	}
	circuit.Run(k.differentiated, k.precise, polydisc, k.arithmetic.MulAddDiscs)
	for i, s := range slots {
		ranges[i].centre, ranges[i].radius = k.precise[s].Round()
	}
	return ranges
}

// contracts reports whether |Y f(x)| + |Y J(polydisc) - I| r < r, for any matrix Y (Krawczyk, 1969).
func contracts(y [][]complex128, values, jacobian []disc, radii []float64) bool {
	n := len(radii)
	for i, row := range y {
		times := func(column []disc, stride int, sum disc) float64 {
			for l, entry := range row {
				sum = discMulAdd(disc{centre: entry}, column[l*stride], sum)
			}
			return sum.abs()
		}
		image := times(values, 1, disc{})
		for j, radius := range radii {
			var identity disc
			if i == j {
				identity.centre = -1
			}
			image = interval.AddUp(image, interval.MulUp(times(jacobian[j:], n, identity), radius))
		}
		if !(0 <= image && image < radii[i] && radii[i] < math.Inf(1)) {
			return false
		}
	}
	return true
}

// approximateInverse inverts the centres of a complex matrix, through the real matrix of
// twice its order, after scaling its columns by the radii and its rows to equal size.
func approximateInverse(m []disc, radii []float64) [][]complex128 {
	n := len(radii)
	doubled, weights := mat.NewDense(2*n, 2*n, nil), make([]float64, n)
	for i := range n {
		for j, radius := range radii {
			weights[i] = max(weights[i], cmplx.Abs(m[i*n+j].centre)*radius)
		}
		for j, radius := range radii {
			z := m[i*n+j].centre * complex(radius/weights[i], 0)
			doubled.Set(i, j, real(z))
			doubled.Set(n+i, n+j, real(z))
			doubled.Set(n+i, j, imag(z))
			doubled.Set(i, n+j, -imag(z))
		}
	}
	_ = doubled.Inverse(doubled) // a poor inverse only makes the test fail
	// Each row comes whole from a row of the real inverse, since only such a row has a small residual.
	inverse := make([][]complex128, n)
	for i, radius := range radii {
		for j, weight := range weights {
			inverse[i] = append(inverse[i], complex(doubled.At(i, j), -doubled.At(i, n+j))*complex(radius/weight, 0))
		}
	}
	return inverse
}
