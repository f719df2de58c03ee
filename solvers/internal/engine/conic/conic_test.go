package conic

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

var tight = Goal{Gap: func(cost float64) float64 { return 1e-8 * max(1, math.Abs(cost)) }, Residual: 1e-8}

// complementary returns a point on the boundary of a cone, and one of its dual that is orthogonal to it.
func complementary(rng *rand.Rand, c Cone) (s, z []float64) {
	s, z = make([]float64, c.Rows), make([]float64, c.Rows)
	a, b := 0.5+rng.Float64(), 0.5+rng.Float64()
	switch c.Kind {
	case Zero:
		for i := range z {
			z[i] = rng.NormFloat64()
		}
	case Nonnegative:
		for i := range z {
			[][]float64{s, z}[rng.IntN(2)][i] = 0.1 + rng.Float64()
		}
	case SecondOrder:
		for i := 1; i < c.Rows; i++ {
			s[i] = rng.NormFloat64()
			z[i] = -a * s[i]
		}
		s[0], z[0] = dense.Norm(s), dense.Norm(z)
	case Exponential:
		u := rng.NormFloat64()
		s, z = []float64{a * u, a, a * math.Exp(u)}, []float64{-b, b * (u - 1), b * math.Exp(-u)}
	case Power:
		mean := math.Pow(a, c.Exponent) * math.Pow(b, 1-c.Exponent)
		s, z = []float64{a, b, mean}, []float64{c.Exponent * mean / a, (1 - c.Exponent) * mean / b, -1}
	case Semidefinite:
		n := Order(c.Rows)
		v, m := make([]float64, n), [2]dense.Matrix{dense.Identity(n), dense.New(n, n)}
		for i := range v {
			v[i] = rng.NormFloat64()
		}
		for i := range n {
			dense.Axpy(-v[i]/dense.Dot(v, v), v, m[0].Row(i))
			dense.Axpy(v[i], v, m[1].Row(i))
		}
		pack(m[0], s)
		pack(m[1], z)
	}
	return s, z
}

func randomCone(rng *rand.Rand, kind Kind) Cone {
	c := Cone{Kind: kind, Rows: 2 + rng.IntN(8), Exponent: 0.05 + 0.9*rng.Float64()}
	switch kind {
	case Zero:
		c.Rows = rng.IntN(3)
	case Exponential, Power:
		c.Rows = 3
	case Semidefinite:
		c.Rows = c.Rows * (c.Rows + 1) / 2
	}
	return c
}

// planted returns a problem that is built round a solution of its optimality conditions, and the optimum.
func planted(rng *rand.Rand, kinds []Kind) (*Problem, float64) {
	n := 3 + rng.IntN(12)
	p, x := &Problem{Cost: make([]float64, n)}, make([]float64, n)
	for j := range x {
		x[j] = rng.NormFloat64()
		p.Lower, p.Upper = append(p.Lower, math.Inf(-1)), append(p.Upper, math.Inf(1))
		switch rng.IntN(6) {
		case 0:
			p.Lower[j], p.Cost[j] = x[j], rng.Float64()
		case 1:
			p.Lower[j], p.Upper[j] = -1e9, x[j]+1
		case 2:
			p.Lower[j], p.Upper[j], p.Cost[j] = x[j], x[j], rng.NormFloat64()
		}
	}
	for range 4 + rng.IntN(8) {
		c := randomCone(rng, kinds[rng.IntN(len(kinds))])
		s, z := complementary(rng, c)
		for i := range s {
			for j := range n {
				if rng.IntN(3) == 0 {
					p.Rows.Append(j, rng.NormFloat64())
				}
			}
			p.Rows.EndRow()
			row := p.Rows.Row(len(p.Constant))
			row.AddTo(p.Cost, z[i])
			p.Constant = append(p.Constant, s[i]-row.Dot(x))
		}
		p.Cones = append(p.Cones, c)
	}
	optimum := dense.Dot(p.Cost, x)
	if rng.IntN(2) == 0 {
		p.Quadratic = sparse.Matrix{Pattern: sparse.Identity(n), Value: make([]float64, n)}
		for j := range n {
			d := float64(rng.IntN(3))
			p.Quadratic.Value[j], p.Cost[j], optimum = d, p.Cost[j]-d*x[j], optimum-d*x[j]*x[j]/2
		}
	}
	return p, optimum
}

func run(t *testing.T, p *Problem) (*Solver, Outcome) {
	t.Helper()
	s, err := New(t.Context(), p, 1)
	if err != nil {
		t.Fatal(err)
	}
	return s, s.Run(tight)
}

func TestFindsPlantedOptima(t *testing.T) {
	for name, kinds := range map[string][]Kind{
		"polyhedral": {Zero, Nonnegative}, "second-order": {Zero, SecondOrder}, "exponential": {Nonnegative, Exponential},
		"power": {Zero, Power}, "semidefinite": {Nonnegative, Semidefinite},
		"all": {Zero, Nonnegative, SecondOrder, Exponential, Power, Semidefinite},
	} {
		const trials = 60
		rng, iterations := rand.New(rand.NewPCG(1, 2)), 0
		for trial := range trials {
			p, want := planted(rng, kinds)
			s, outcome := run(t, p)
			now := s.Now()
			if iterations += now.Number; !(max(math.Abs(now.Primal-want), math.Abs(now.Dual-want)) < 1e-6*max(1, math.Abs(want))) {
				t.Errorf("%s, trial %d: %v with %+v, want %v", name, trial, outcome, now, want)
			}
		}
		if iterations > 20*trials {
			t.Errorf("%s: %d iterations on average", name, iterations/trials)
		}
	}
}

// Two more rows ask for x₀ >= 1 + x₁ and x₁ >= x₀.
func TestFindsAContradiction(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 40 {
		p, _ := planted(rng, []Kind{Zero, Nonnegative, SecondOrder, Exponential})
		for _, sign := range []float64{1, -1} {
			p.Rows.Append(0, sign)
			p.Rows.Append(1, -sign)
			p.Rows.EndRow()
		}
		p.Constant, p.Cones = append(p.Constant, -1, 0), append(p.Cones, Cone{Kind: Nonnegative, Rows: 2})
		if s, outcome := run(t, p); outcome != Infeasible {
			t.Errorf("trial %d: %v with %+v", trial, outcome, s.Now())
		}
	}
}

// One more variable has a negative cost, and nothing holds it from above.
func TestFindsARay(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 40 {
		p, _ := planted(rng, []Kind{Nonnegative, SecondOrder, Power})
		p.Cost, p.Lower, p.Upper = append(p.Cost, -1), append(p.Lower, 0), append(p.Upper, math.Inf(1))
		if p.Quadratic.Rows() > 0 {
			p.Quadratic.Append(len(p.Cost)-1, 0)
			p.Quadratic.EndRow()
		}
		if s, outcome := run(t, p); outcome != Unbounded {
			t.Errorf("trial %d: %v with %+v", trial, outcome, s.Now())
		}
	}
}

// With x >= 0, the row x₀ + x₁ <= 0 leaves no interior, and so does the pair x₂ - x₃ in the dual.
func TestFinishesOnTheFacesThatAreForced(t *testing.T) {
	p := &Problem{
		Cost: []float64{-1, -2, 1, -1}, Lower: make([]float64, 4), Upper: slices.Repeat([]float64{math.Inf(1)}, 4),
		Constant: []float64{0, -3}, Cones: []Cone{{Kind: Nonnegative, Rows: 2}},
		Rows: sparse.Matrix{Pattern: sparse.Pattern{Start: []int{0, 2, 4}, Index: []int32{0, 1, 2, 3}}, Value: []float64{-1, -1, 1, -1}},
	}
	s, outcome := run(t, p)
	if x, z := s.Primal(false), s.Dual().Z; outcome != Converged || x[0] != 0 || x[1] != 0 || x[2]-x[3] < 3 || math.Abs(z[1]-1) > 1e-14 {
		t.Errorf("%v at %v with the multipliers %v", outcome, x, z)
	}
}

func TestStopsWithItsContext(t *testing.T) {
	p, _ := planted(rand.New(rand.NewPCG(7, 8)), []Kind{SecondOrder})
	ctx, cancel := context.WithCancel(t.Context())
	s, _ := New(ctx, p, 1)
	goal := tight
	goal.Observe = func(Iteration, func(int) float64) { cancel() }
	if outcome := s.Run(goal); outcome != Cancelled || s.Now().Number != 1 {
		t.Errorf("%v after %d iterations", outcome, s.Now().Number)
	}
}

// A barrier's gradient is minus its shadow, and scales so that F”'[z, ·] = -2F”.
func TestBarriersAgreeWithTheirDerivatives(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	near := func(u, v vector) bool { d := u.plus(-1, v); return d.dot(d) < 1e-8*v.dot(v) }
	for _, b := range []barrier{exponential{}, power{0.3, 0.7}, power{0.5, 0.5}} {
		c, moved := &nonsymmetric{barrier: b}, &nonsymmetric{barrier: b}
		if c.differentiate(b.centre()); !near(c.shadowS, b.centre()) {
			t.Errorf("%v: the centre has the shadow %v", b, c.shadowS)
		}
		for range 50 {
			const h = 1e-7
			random := func() vector { return vector{rng.Float64() - 0.5, rng.Float64() - 0.5, rng.Float64() - 0.5} }
			z, u, v := b.centre().plus(1, random()), random(), random()
			c.differentiate(z)
			moved.differentiate(z.plus(h, u))
			second, third := c.shadowS.plus(-1, moved.shadowS).times(1/h), moved.hessian.apply(v).plus(-1, c.hessian.apply(v)).times(1/h)
			if !near(b.shadow(c.shadowS), z) || !near(second, c.hessian.apply(u)) || !near(third, c.thirdOfBarrier(u, v)) {
				t.Fatalf("%v: the derivatives at %v disagree", b, z)
			}
		}
	}
}
