package sos

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func TestRemainderIsBoundedExactly(t *testing.T) {
	const n, trials = 2, 300
	ranges := []interval.Interval{interval.New(-1, 1), interval.New(0, inf), interval.Entire(), interval.New(-100, 30)}
	finite := 0
	for seed := range trials {
		rng := par.Rand(7, seed)
		p := &program{box: []interval.Interval{ranges[rng.IntN(len(ranges))], ranges[rng.IntN(len(ranges))]}}
		// Squares that may or may not outweigh the other terms.
		f := scaled(rng.Float64()/4, randomPoly(rng, firstVars(n), 4, 0.4))
		for _, m := range poly.Monomials(firstVars(n), 2) {
			f = f.Add(scaled(2*rng.Float64(), poly.Of(m.Pow(2))))
		}
		bound := p.boundRemainder(&cert.Identity{}, f, false).bound
		if math.IsInf(bound, -1) {
			continue
		}
		finite++
		for range 30 {
			x := make([]float64, n)
			for i, b := range p.box {
				x[i] = min(max(rng.NormFloat64()*math.Pow(10, 4*rng.Float64()-1.5), b.Lo), b.Hi)
			}
			if exceeds(bound, f, x) {
				t.Fatalf("seed %d: the bound %v is above the value %v at %v", seed, bound, f.Eval(x), x)
			}
		}
	}
	if finite < trials/4 {
		t.Errorf("only %d of %d remainders were bounded", finite, trials)
	}
}

// The solver is not trusted, so Gram matrices that are off by any amount must
// give a valid bound. The cost is a sum of squares that vanishes at a feasible
// point, which leaves the bound no room for error.
func TestWrongGramMatricesProveNothingFalse(t *testing.T) {
	for seed := range 40 {
		rng := par.Rand(8, seed)
		x := gridPoint(rng, 2+rng.IntN(2))
		in := instanceAround(rng, x)
		in.cost = constant(float64(rng.IntN(3)))
		for i := range x {
			g := randomPoly(rng, []int{i}, 2, 1)
			in.cost = in.cost.Add(g.Sub(constant(g.Eval(x))).Pow(2))
		}
		sparsity := Sparsity(seed % 3)
		if sparsity == Term && in.hasEquations() { // that relaxation is not exact
			sparsity = Correlative
		}
		r := in.relax(t, 2, sparsity)
		s, err := r.solve(t.Context(), r.objective, 0, 1)
		if err != nil || s == nil {
			t.Fatalf("seed %d: no solution: %v", seed, err)
		}
		for _, noise := range []float64{0, 1e-15, 1e-9, 1e-3, 10} {
			roots := s.refine(t.Context(), s.roots(), in.cost.Eval(x)+noise)
			for _, root := range roots {
				for k := range root.Data {
					root.Data[k] += noise * rng.NormFloat64()
				}
			}
			bound := r.certify(t.Context(), claim{target: r.cost}, roots, s.norm).bound
			if exceeds(bound, in.cost, x) || noise == 0 && bound < in.cost.Eval(x)-1e-6 {
				t.Errorf("seed %d, noise %v: got the bound %v for the minimum %v", seed, noise, bound, in.cost.Eval(x))
			}
		}
	}
}

func TestRefinementReachesRounding(t *testing.T) {
	// (x - 1/2)² + (xy - 1/4)² + 1 is least at (1/2, 1/2).
	cost := z(0).Sub(constant(0.5)).Pow(2).Add(z(0).Mul(z(1)).Sub(constant(0.25)).Pow(2)).Add(constant(1))
	r := instance{n: 2, reach: 1, cost: cost}.relax(t, 2, Dense)
	s, err := r.solve(t.Context(), r.objective, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	gap := func(roots []dense.Matrix) float64 {
		return 1 - r.certify(t.Context(), claim{target: r.cost}, roots, s.norm).bound
	}
	if before, after := gap(s.roots()), gap(s.refine(t.Context(), s.essentialRoots(), 1)); after < 0 || after > 1e-12 || after >= before {
		t.Errorf("the gap went from %v to %v, want it at rounding", before, after)
	}
}

// The ellipse x² + 2ρxy + y² <= 1 reaches to 1/√(1 - ρ²) along each axis.
func TestOBBTEnclosesATiltedEllipse(t *testing.T) {
	for _, rho := range []float64{-0.99, -0.5, 0.75, 0.9375} {
		form := z(0).Pow(2).Add(scaled(2*rho, z(0).Mul(z(1)))).Add(z(1).Pow(2))
		p := instance{n: 2, reach: inf, cost: z(0), constraints: []Constraint{{Poly: constant(1).Sub(form)}}}.program(t)
		bounds, reach := p.obbt(t.Context(), p.box, inf, 1), 1/math.Sqrt(1-rho*rho)
		if bounds == nil {
			t.Fatalf("ρ = %v: no box was proved", rho)
		}
		for _, b := range bounds.Box {
			if min(-b.Lo, b.Hi) < reach || b.Mag() > 1.1*reach {
				t.Errorf("ρ = %v: got %v, want just over ±%v", rho, b, reach)
			}
		}
	}
}

func TestOBBTLeavesAStripUnbounded(t *testing.T) {
	strip := Constraint{Poly: constant(1).Sub(z(0).Sub(z(1)).Pow(2))}
	p := instance{n: 2, reach: inf, cost: z(0), constraints: []Constraint{strip}}.program(t)
	if bounds := p.obbt(t.Context(), p.box, inf, 1); bounds != nil {
		t.Errorf("got the box %v", bounds.Box)
	}
}
