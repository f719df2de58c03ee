package sos

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// The value of a relaxation does not depend on the frame, but the accuracy to
// which it can be solved does. Two frames are on offer: one that holds the whole
// box, and one that looks closely at the best points.

// boxFrame maps each finite range of box to [-1, 1]. An unbounded variable is
// scaled to hold the known points.
func boxFrame(box []interval.Interval, known []Point) cert.Frame {
	const thin = 1e-13 // a range this narrow, relative to its ends, is rounding: the variable is fixed
	f := cert.Frame{Center: make([]float64, len(box)), Scale: make([]float64, len(box))}
	for i, b := range box {
		f.Center[i] = b.Mid()
		switch {
		case !b.IsBounded():
			reach := 1.0
			for _, p := range known {
				reach = max(reach, math.Abs(p.X[i]-f.Center[i]))
			}
			f.Scale[i] = powerOfTwo(reach)
			// From a finite end, the variable and its powers have one sign.
			for _, end := range []float64{b.Lo, b.Hi} {
				if math.Abs(end) <= farRange*reach {
					f.Center[i] = end
				}
			}
		case b.Rad() > thin*b.Mag():
			f.Scale[i] = b.Rad()
		}
	}
	return f
}

// closeFrame is centred on the best points, of which there must be some. Its
// unit is the step that changes the cost by about its own size, which is what
// the tolerance refers to.
func (m *Model) closeFrame(ctx context.Context, box []interval.Interval, best []Point) (cert.Frame, error) {
	const grains = 1 << 10 // in a unit; a centre with few digits keeps the expansion exact
	f := boxFrame(box, best)
	x := make([]poly.Poly, len(box))
	for i, v := range best[0].X {
		if x[i] = constant(v); f.Scale[i] != 0 {
			x[i] = x[i].Add(poly.Of(poly.Var(i)))
		}
	}
	cost, err := m.tape.Expander(x).Node(ctx, m.tape.Outputs[0])
	if err != nil {
		return f, err
	}
	units := make([]float64, len(box))
	for i, v := range best[0].X {
		units[i] = 2 * max(1, math.Abs(v))
	}
	change := 4 * max(1, math.Abs(best[0].Value))
	for _, t := range cost {
		if d := t.Monomial.Degree(); d > 0 && t.Monomial.At(0) == t.Monomial.At(d-1) {
			i := t.Monomial.At(0)
			units[i] = min(units[i], math.Pow(change/t.Coef.Mag(), 1/float64(d)))
		}
	}
	for i, b := range box {
		hull := interval.Empty()
		for _, p := range best {
			hull = hull.Hull(interval.Point(p.X[i]))
		}
		if unit := powerOfTwo(max(units[i], hull.Rad())); f.Scale[i] != 0 && unit > 0 && farRange*unit < b.Rad() {
			grain := unit / grains
			f.Center[i], f.Scale[i] = math.Round(hull.Mid()/grain)*grain, unit
		}
	}
	return f, nil
}

// powerOfTwo returns the power of two that is nearest to v.
func powerOfTwo(v float64) float64 { return math.Exp2(math.Round(math.Log2(v))) }

func (p *program) toX(z []float64) []float64 {
	x := make([]float64, len(z))
	for i := range z {
		x[i] = p.frame.Center[i] + p.frame.Scale[i]*z[i]
	}
	return x
}

func (p *program) toZ(x []float64) []float64 {
	z := make([]float64, len(x))
	for i, scale := range p.frame.Scale {
		if scale != 0 {
			z[i] = (x[i] - p.frame.Center[i]) / scale
		}
	}
	return z
}
