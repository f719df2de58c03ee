package variety

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/precise"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// The reasons for which Enclose fails.
var (
	ErrImprecise = errors.New("the approximations do not isolate the roots")
	ErrRange     = errors.New("a solution lies beyond the range of floating-point numbers")
)

const (
	// accuracy is the relative radius to which a coordinate is enclosed: well below a float's last place.
	accuracy = 0x1p-60
	// reported is the relative radius that covers that and the rounding to floats.
	reported = 0x1p-52
	// smallest keeps a coordinate and its radius normal numbers.
	smallest = 0x1p-969
)

// Enclose returns the solutions that an eliminant describes. It proves from the approximations
// that they are distinct, whether each is real, and every digit of its coordinates.
func Enclose(ctx context.Context, e *cert.Eliminant) ([]cert.Root, error) {
	a := precise.New(e.Bits)
	discs := func(coefs []*big.Rat) []precise.Disc {
		enclosed := make([]precise.Disc, len(coefs))
		for k, q := range coefs {
			enclosed[k] = a.Enclose(q)
		}
		return enclosed
	}
	minimal, slope := discs(e.Minimal), discs(derivative(e.Minimal))
	numerators := make([][]precise.Disc, len(e.Numerators))
	for j, coefs := range e.Numerators {
		numerators[j] = discs(coefs)
	}
	if len(e.Approximations) != len(slope) {
		return nil, ErrImprecise
	}
	var values []precise.Disc
	var roots []cert.Root
	for _, z := range e.Approximations {
		// As many disjoint discs as the degree, each with a root, hold exactly one each.
		t, ok := inclusion(a, minimal, slope, z)
		if !ok || slices.ContainsFunc(values, func(other precise.Disc) bool { return !a.Apart(t, other) }) {
			return nil, ErrImprecise
		}
		root, err := locate(a, numerators, slope, t)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		root.Multiplicity = e.Multiplicity
		values, roots = append(values, t), append(roots, root)
	}
	return roots, nil
}

func derivative(coefs []*big.Rat) []*big.Rat {
	var slope []*big.Rat
	for k := 1; k < len(coefs); k++ {
		slope = append(slope, new(big.Rat).Mul(coefs[k], big.NewRat(int64(k), 1)))
	}
	return slope
}

// inclusion returns a disc near z that holds a root of q: one lies within degree·|q(z)/q′(z)|.
// The disc misses the reals or has a real centre, so a root that is alone in it is real just then.
func inclusion(a *precise.Arithmetic, q, slope []precise.Disc, z *precise.Complex) (precise.Disc, bool) {
	t := precise.Disc{Centre: z}
	divisor := a.Horner(slope, t)
	if !divisor.ClearsZero() {
		return t, false
	}
	if t.Radius = a.Horner(q, t).Abs().Scale(float64(len(slope))).Over(divisor); !t.Radius.Below(&z.Im) {
		t = precise.Disc{Centre: new(precise.Complex), Radius: t.Radius.Scale(2)}
		t.Centre.Re.Set(&z.Re)
	}
	return t, true
}

// locate returns the solution at which the form has its value in t. It is real exactly when
// that value is, since both the form and the numerators have real coefficients.
func locate(a *precise.Arithmetic, numerators [][]precise.Disc, slope []precise.Disc, t precise.Disc) (cert.Root, error) {
	n, divisor := len(numerators), a.Horner(slope, t)
	root := cert.Root{Centre: make([]complex128, n), Radii: make([]float64, n), Real: t.Centre.Im.Sign() == 0}
	if !divisor.ClearsZero() {
		return root, ErrImprecise
	}
	known := root.Real // a root that is not real must show an imaginary part, with all its digits
	for j, numerator := range numerators {
		if len(numerator) == 0 {
			continue
		}
		x := a.QuoDiscs(a.Horner(numerator, t), divisor)
		least := x.Radius.Scale(1 / accuracy)
		if !least.Less(x.Centre.Abs()) {
			return root, ErrImprecise
		}
		known = known || least.Below(&x.Centre.Im)
		root.Centre[j] = complex(round(&x.Centre.Re, x.Radius), round(&x.Centre.Im, x.Radius))
		modulus := cmplx.Abs(root.Centre[j])
		if root.Radii[j] = reported * modulus; modulus < smallest || math.IsInf(modulus, 1) {
			return root, ErrRange
		}
	}
	if !known {
		return root, ErrImprecise
	}
	return root, nil
}

// round returns a float near a part of a coordinate, which is 0 just when the part may be.
func round(part *big.Float, radius precise.Size) float64 {
	if !radius.Below(part) {
		return 0
	}
	v, _ := part.Float64()
	return math.Copysign(max(math.Abs(v), math.SmallestNonzeroFloat64), v)
}
