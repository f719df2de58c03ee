package sos

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

// expect checks that an outcome proves the minimum and lists just these minimisers.
func expect(t *testing.T, o *Outcome, minimum float64, minimisers [][]float64) {
	t.Helper()
	var points [][]float64
	for _, p := range o.Points {
		points = append(points, p.X)
	}
	if size := max(1, math.Abs(minimum)); o.Bound > minimum+1e-14*size || o.Bound < minimum-solvers.DefaultTol*size {
		t.Errorf("got the bound %v for the minimum %v", o.Bound, minimum)
	}
	if !samePoints(points, minimisers, 1e-5) {
		t.Errorf("got the points %v, want %v", points, minimisers)
	}
}

func TestChebyshevPolynomialsHaveAllTheirMinimisers(t *testing.T) {
	before, chebyshev := constant(1), z(0)
	for degree := 2; degree <= 9; degree++ {
		before, chebyshev = chebyshev, scaled(2, z(0).Mul(chebyshev)).Sub(before)
		var minimisers [][]float64
		for k := 1; k <= degree; k += 2 {
			minimisers = append(minimisers, []float64{math.Cos(float64(k) * math.Pi / float64(degree))})
		}
		o := instance{n: 1, reach: 1, cost: chebyshev}.minimize(t, Settings{AllPoints: true})
		if expect(t, o, -1, minimisers); !o.Complete {
			t.Errorf("degree %d: the minimisers are not called complete", degree)
		}
	}
}

func TestAFormOnTheSphereIsLeastAtAnEigenvector(t *testing.T) {
	for seed := range 12 {
		rng, n := par.Rand(9, seed), 2+seed%4
		a, sphere := dense.New(n, n), constant(-1)
		var cost poly.Poly
		for i := range n {
			sphere = sphere.Add(z(i).Pow(2))
			for j := range i + 1 {
				v := rng.NormFloat64()
				a.Add(i, j, v/2)
				a.Add(j, i, v/2)
				cost = cost.Add(scaled(v, z(i).Mul(z(j))))
			}
		}
		values, vectors, _ := dense.EigenSym(a)
		minimisers := make([][]float64, 2)
		for i := range n {
			minimisers[0], minimisers[1] = append(minimisers[0], vectors.At(i, 0)), append(minimisers[1], -vectors.At(i, 0))
		}
		in := instance{n: n, reach: inf, cost: cost, constraints: []Constraint{{Poly: sphere, Zero: true}}}
		expect(t, in.minimize(t, Settings{AllPoints: true}), values[0], minimisers)
	}
}

// On an odd cycle of n spins the first relaxation is worth -n·cos(π/n), and the
// minimum 2 - n is met wherever just one edge joins equal spins.
func TestOddCyclesCloseTheirKnownGap(t *testing.T) {
	for _, n := range []int{3, 5, 7} {
		in := instance{n: n, reach: 1, kind: solvers.Spin}
		var minimisers [][]float64
		for i := range n {
			in.cost = in.cost.Add(z(i).Mul(z((i + 1) % n)))
			for _, sign := range []float64{1, -1} {
				spins := make([]float64, n)
				for k := range n {
					spins[(i+k)%n], sign = sign, -sign
				}
				minimisers = append(minimisers, spins)
			}
		}
		shor := -float64(n) * math.Cos(math.Pi/float64(n))
		if got := in.minimize(t, Settings{Order: 1}).Bound; got > shor || got < shor-1e-6 {
			t.Errorf("%d spins: order 1 proves %v, want %v", n, got, shor)
		}
		expect(t, in.minimize(t, Settings{AllPoints: true}), float64(2-n), minimisers)
	}
}

// Two spheres, or one sphere and the plane in which they meet, are the same set.
func TestADegreeFallDoesNotLoseTheBound(t *testing.T) {
	sphere := z(0).Pow(2).Add(z(1).Pow(2)).Add(z(2).Pow(2)).Sub(constant(2))
	plane := z(0).Add(z(1)).Sub(z(2)).Sub(constant(0.5))
	cost := z(0).Pow(3).Mul(z(1)).Add(z(1).Pow(3).Mul(z(2))).Add(z(0).Sub(z(2)).Mul(z(2).Pow(3)))
	on := func(second poly.Poly) *Outcome {
		in := instance{n: 3, reach: 2, cost: cost, constraints: []Constraint{{sphere, true}, {second, true}}}
		return in.minimize(t, Settings{Order: 2})
	}
	if got, want := on(sphere.Add(plane)).Bound, on(plane).Points[0].Value; got > want || got < want-1e-3 {
		t.Errorf("got the bound %v for the minimum %v", got, want)
	}
}

func TestMotzkinsPolynomialNeedsADenominator(t *testing.T) {
	o := instance{n: 2, reach: inf, cost: motzkin()}.minimize(t, Settings{AllPoints: true})
	expect(t, o, 0, [][]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}})
	if o.Proof == nil || o.Proof.Denominator == 0 {
		t.Errorf("got the proof %+v, want one with a denominator", o.Proof)
	}
}

// The unit ball meets the half-space Σx >= d just if d <= √n. In four variables they touch at d = 2.
func TestInfeasibilityIsProvedJustPastTangency(t *testing.T) {
	ball, sum := constant(1), poly.Poly(nil)
	for i := range 4 {
		ball, sum = ball.Sub(z(i).Pow(2)), sum.Add(z(i))
	}
	for _, d := range []float64{1, 2 - 1e-6, 2, 2 + 1e-3, 2.5} {
		in := instance{n: 4, reach: inf, cost: z(0), constraints: []Constraint{{Poly: ball}, {Poly: sum.Sub(constant(d))}}}
		if o := in.minimize(t, Settings{NoMultistart: true, MaxMoments: 100}); math.IsInf(o.Bound, 1) != (d > 2) {
			t.Errorf("d = %v: got the bound %v", d, o.Bound)
		}
	}
}

func TestACircleOfMinimisersIsAContinuum(t *testing.T) {
	ring := z(0).Pow(2).Add(z(1).Pow(2)).Sub(constant(0.25)).Pow(2)
	if o := (instance{n: 2, reach: 1, cost: ring}).minimize(t, Settings{AllPoints: true}); o.Complete || !o.Continuum {
		t.Errorf("complete: %v, continuum: %v", o.Complete, o.Continuum)
	}
}

func TestNoBoundPassesAFeasiblePoint(t *testing.T) {
	for seed := range 60 {
		rng := par.Rand(10, seed)
		x := gridPoint(rng, 2+rng.IntN(2))
		in := instanceAround(rng, x)
		in.reach = []float64{1, 1000, inf}[seed%3]
		if o := in.minimize(t, Settings{MaxMoments: 100, NoMultistart: seed%2 == 0}); exceeds(o.Bound, in.cost, x) {
			t.Errorf("seed %d: the bound %v is above the cost %v at %v", seed, o.Bound, in.cost.Eval(x), x)
		}
	}
}
