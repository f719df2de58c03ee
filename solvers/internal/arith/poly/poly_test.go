package poly

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// numbers lie on both sides of the borders between a variable's bytes.
var numbers = []int{0, 255, 256, 70_000}

func monomial(exponents []int) Monomial {
	m := One
	for k, e := range slices.Backward(exponents) {
		m = m.Mul(Var(numbers[k]).Pow(e))
	}
	return m
}

func TestMonomialsActAsTheirExponents(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		var a, b, sum [4]int
		degreeA, degreeB, divides := 0, 0, true
		for k := range a {
			a[k], b[k] = rng.IntN(3), rng.IntN(3)
			sum[k], degreeA, degreeB, divides = a[k]+b[k], degreeA+a[k], degreeB+b[k], divides && b[k] <= a[k]
		}
		m, n := monomial(a[:]), monomial(b[:])
		factors := maps.Collect(m.Factors())
		for k, i := range numbers {
			if m.Exponent(i) != a[k] || factors[i] != a[k] {
				t.Fatalf("%v does not have the exponents %v", m, a)
			}
		}
		if q, ok := m.Quotient(n); ok != divides || ok && q.Mul(n) != m || m.Mul(n) != monomial(sum[:]) || m.Degree() != degreeA {
			t.Fatalf("%v and %v have the product %v and the quotient %v, %v", m, n, m.Mul(n), q, ok)
		}
		if want := cmp.Or(cmp.Compare(degreeA, degreeB), slices.Compare(b[:], a[:])); m.Compare(n) != want {
			t.Fatalf("%v and %v compare as %d", m, n, m.Compare(n))
		}
	}
}

// randomPoly has three variables. Its coefficients are halves, which cancel, or floats of any size, which round.
func randomPoly(rng *rand.Rand) Poly {
	var terms []Term
	for range rng.IntN(5) {
		t := Term{One, interval.Point(float64(rng.IntN(5)-2) / 2)}
		if rng.IntN(2) == 0 {
			t.Coef = interval.Point(math.Ldexp(rng.NormFloat64(), rng.IntN(80)-40))
		}
		for range rng.IntN(4) {
			t.Monomial = t.Monomial.Mul(Var(rng.IntN(3)))
		}
		terms = append(terms, t)
	}
	return Collect(terms)
}

// exactly returns a number in which these tests' sums and products do not round.
func exactly(v float64) *big.Float { return new(big.Float).SetPrec(4000).SetFloat64(v) }

// at returns the least and greatest value of p at x over its coefficients, exactly.
func at(p Poly, x []*big.Float) (lo, hi *big.Float) {
	lo, hi = exactly(0), exactly(0)
	for _, t := range p {
		a, b := exactly(t.Coef.Lo), exactly(t.Coef.Hi)
		for k := range t.Monomial.Degree() {
			a.Mul(a, x[t.Monomial.At(k)])
			b.Mul(b, x[t.Monomial.At(k)])
		}
		if a.Cmp(b) > 0 {
			a, b = b, a
		}
		lo.Add(lo, a)
		hi.Add(hi, b)
	}
	return lo, hi
}

// middles rounds p's coefficients, so that it has one value at each point.
func middles(p Poly) Poly {
	for k := range p {
		p[k].Coef = interval.Point(p[k].Coef.Mid())
	}
	return Collect(p)
}

func TestOperationsHoldTheExactResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 500 {
		p, q := middles(randomPoly(rng)), middles(randomPoly(rng))
		point := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		x, before := []*big.Float{exactly(point[0]), exactly(point[1]), exactly(point[2])}, slices.Concat(p, q)
		u, _ := at(p, x)
		v, _ := at(q, x)
		check := func(name string, got Poly, want *big.Float) {
			if lo, hi := at(got, x); lo.Cmp(want) > 0 || hi.Cmp(want) < 0 {
				t.Fatalf("the %s of %v and %v is %v", name, p, q, got)
			}
			if box := got.Enclose(interval.Points(point)); exactly(box.Lo).Cmp(want) > 0 || exactly(box.Hi).Cmp(want) < 0 {
				t.Fatalf("%v at %v is not in %v", got, point, box)
			}
			for k, term := range got {
				if term.Coef.IsZero() || k > 0 && got[k-1].Monomial.Compare(term.Monomial) >= 0 || got.Coef(term.Monomial) != term.Coef {
					t.Fatalf("the %s %v is not in its normal form", name, got)
				}
			}
		}
		product := func(a, b *big.Float) *big.Float { return exactly(0).Mul(a, b) }
		cube, _ := p.PowLimited(t.Context(), 3)
		composed, _ := at(p, []*big.Float{v, x[0], u})
		check("sum", p.Add(q), exactly(0).Add(u, v))
		check("difference", p.Sub(q), exactly(0).Sub(u, v))
		check("product", p.Mul(q), product(u, v))
		check("quotient", p.Div(3).Scale(interval.Point(3)), u)
		check("square", p.Pow(2), product(u, u))
		check("cube", cube, product(u, product(u, u)))
		check("composition", p.Compose([]Poly{q, Of(Var(0)), p}), composed)
		// For a degree up to 4, 12·f'(0) = f(-2) - 8f(-1) + 8f(1) - f(2).
		slope := exactly(0)
		for k, weight := range []float64{1, -8, 0, 8, -1} {
			value, _ := at(p, []*big.Float{x[0], exactly(0).Add(x[1], exactly(float64(k-2))), x[2]})
			slope.Add(slope, product(value, exactly(weight)))
		}
		check("derivative", p.Diff(1).Scale(interval.Point(12)), slope)
		if !slices.Equal(before, slices.Concat(p, q)) {
			t.Fatalf("the operands %v changed", before)
		}
		vars := exprtest.Vars(3)
		want, _ := u.Float64()
		if max(math.Abs(p.Eval(point)-want), math.Abs(exprtest.At(p.Expr(vars), vars, point)-want)) > 1e-12*p.Mag() {
			t.Fatalf("%v, or %v, is not %v at %v", p, p.Expr(vars), want, point)
		}
	}
}

func TestExactResultsStayPoints(t *testing.T) {
	x, y := Of(Var(0)), Of(Var(1))
	got := x.Add(y).Pow(20)
	if want := interval.Point(184756); len(got) != 21 || got.Coef(Var(0).Pow(10).Mul(Var(1).Pow(10))) != want {
		t.Errorf("(x + y)²⁰ is %v", got)
	}
	if rest := got.Sub(got); len(rest) != 0 {
		t.Errorf("p - p is %v", rest)
	}
}

func TestLimitsAndInterrupts(t *testing.T) {
	var line Poly
	for i := range 50 {
		line = line.Add(Of(Var(i)))
	}
	for _, k := range []float64{10, MaxDegree + 1, 1e300} {
		if _, err := line.PowLimited(t.Context(), k); !errors.Is(err, ErrTooLarge) {
			t.Errorf("the power %v gives %v", k, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := line.MulLimited(ctx, line); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted product gives %v", err)
	}
}
