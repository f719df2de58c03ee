package elimination

import (
	"errors"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/precise"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/variety"
)

// firstBits is the first precision: the least in whole words beyond a double-double.
const firstBits = 128

// isolate returns the roots that an eliminant describes, and leaves in it the approximations
// that prove them. It doubles the precision until they do, which they must in the end.
func (s *Solver) isolate(e *cert.Eliminant) ([]cert.Root, error) {
	for e.Bits = firstBits; ; e.Bits *= 2 {
		p := newPolynomial(e.Minimal, e.Bits)
		if e.Approximations == nil {
			e.Approximations = p.circles()
		}
		if err := p.aberth(e.Approximations, s.spend); err != nil {
			return nil, err
		}
		if roots, err := variety.Enclose(s.ctx, e); !errors.Is(err, variety.ErrImprecise) {
			return roots, err
		}
	}
}

// A polynomial has its coefficients, lowest first, rounded to some precision.
type polynomial struct {
	*precise.Arithmetic
	coefs []*precise.Complex
	logs  []float64 // of their moduli, binary

	value, slope, gap precise.Complex
}

func newPolynomial(coefs []*big.Rat, bits uint) *polynomial {
	p := &polynomial{Arithmetic: precise.New(bits)}
	for k, q := range coefs {
		p.coefs = append(p.coefs, p.Rat(q))
		p.logs = append(p.logs, p.coefs[k].Log2())
	}
	return p
}

// circles returns a start for each root. An edge of the Newton polygon gives the
// modulus of as many as it is wide (Bini, 1996).
func (p *polynomial) circles() []*precise.Complex {
	const offset = 0.7 // radians, which no symmetry of the roots will share
	var starts []*precise.Complex
	for math.IsInf(p.logs[len(starts)], -1) {
		starts = append(starts, new(precise.Complex))
	}
	for low := len(starts); low < len(p.logs)-1; low = len(starts) {
		width, logRadius := 0, math.Inf(1)
		for k := 1; low+k < len(p.logs); k++ {
			if fall := (p.logs[low] - p.logs[low+k]) / float64(k); fall <= logRadius {
				width, logRadius = k, fall
			}
		}
		whole, fraction := math.Modf(logRadius)
		for k := range width {
			angle := 2*math.Pi*float64(k)/float64(width) + offset*float64(low+1)
			starts = append(starts, precise.Ldexp(cmplx.Rect(math.Exp2(fraction), angle), int(whole)))
		}
	}
	return starts
}

// aberth improves approximations to all roots until their values are lost in rounding. Each
// takes Newton's step for the polynomial divided by the factors of the others (Aberth, 1973).
func (p *polynomial) aberth(roots []*precise.Complex, spend func(work int) error) error {
	const workPerTerm = 500 // two complex steps of Horner's rule and a difference, beside the products of words
	words := int(p.Bits / 64)
	moving := slices.Clone(roots)
	// A cluster of k roots is approached by about 3/k bits a sweep, and cannot be resolved below Bits/k.
	for sweep := 0; len(moving) > 0 && sweep < int(p.Bits)+len(roots); sweep++ {
		var err error
		moving = slices.DeleteFunc(moving, func(z *precise.Complex) bool {
			err = spend(len(roots) * (workPerTerm + 8*words*words))
			return err != nil || !p.step(z, roots)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// step moves z, which is one of the roots, and reports whether the precision still allowed that.
func (p *polynomial) step(z *precise.Complex, roots []*precise.Complex) bool {
	if p.evaluate(z); p.value.Log2() <= p.noise(z) || math.IsInf(p.slope.Log2(), -1) {
		return false
	}
	newton := p.Quo(&p.value, &p.value, &p.slope)
	// The repulsion of the others only scales the step, so floats will do for it. Its terms
	// are capped so that their sum does not overflow.
	const steepest = 500
	mantissa, exponent := newton.Frexp()
	var repulsion complex128
	for _, other := range roots {
		if gap, gapExponent := p.Sub(&p.gap, z, other).Frexp(); gap != 0 {
			repulsion += mantissa / gap * complex(math.Ldexp(1, min(exponent-gapExponent, steepest)), 0)
		}
	}
	if divisor := p.Sub(&p.gap, precise.Ldexp(1, 0), precise.Ldexp(repulsion, 0)); repulsion != 1 {
		p.Quo(newton, newton, divisor)
	}
	p.Sub(z, z, newton)
	return true
}

func (p *polynomial) evaluate(z *precise.Complex) {
	p.Sub(&p.value, z, z)
	p.Sub(&p.slope, z, z)
	for _, coef := range slices.Backward(p.coefs) {
		p.MulAdd(&p.slope, &p.slope, z, &p.value)
		p.MulAdd(&p.value, &p.value, z, coef)
	}
}

// noise returns the binary logarithm of what rounding may add to the value at z.
func (p *polynomial) noise(z *precise.Complex) float64 {
	largest, logZ := p.logs[0], z.Log2()
	for k := 1; k < len(p.logs); k++ {
		largest = max(largest, p.logs[k]+float64(k)*logZ)
	}
	return largest + 2*math.Log2(float64(2*len(p.logs))) - float64(p.Bits)
}
