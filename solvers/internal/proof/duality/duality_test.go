package duality

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

var (
	x, y, one = expr.Var("x"), expr.Var("y"), expr.Const(1)
	squares   = expr.Add(expr.Pow(x, 2), expr.Pow(y, 2))
	// Both cones are the unit disc.
	matrixDisc     = solvers.PSD([][]*expr.Expr{{expr.Add(one, x), y}, {y, expr.Sub(one, x)}})
	hyperbolicDisc = solvers.Constraint{Relation: solvers.Hyperbolic, Left: expr.Sub(one, squares)}
)

func line(a, b, c float64) *expr.Expr {
	return expr.Linear([]float64{a, b, c}, []*expr.Expr{x, y, one})
}

func problem(cost *expr.Expr, constraints ...solvers.Constraint) *solvers.Problem {
	return &solvers.Problem{Objective: cost, Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)}, Constraints: constraints}
}

// An example has an optimum in closed form, and a certificate that comes within 0.05 of it.
type example struct {
	*solvers.Problem
	optimum float64
	proof   cert.ConvexDual
}

// examples minimise mostly 3x + 4y over the unit disc. Their dual points lie on the central path, at -r·(3, 4)/5.
func examples() map[string]example {
	const r, mu = 0.999, 5 * (1 - 0.999*0.999) / (2 * 0.999)
	cost := line(3, 4, 0)
	central := func(weight float64) *cert.DualPoint {
		const a, b, scale = -0.6 * r, -0.8 * r, mu / (1 - r*r)
		inverse := [][]float64{{scale * (1 - a)}, {-scale * b, scale * (1 + a)}}
		return &cert.DualPoint{Point: []float64{a, b}, Weights: []float64{weight}, Matrices: map[int][][]float64{0: inverse}}
	}
	onPath := func(weight float64) cert.ConvexDual {
		return cert.ConvexDual{At: *central(weight), Frame: central(weight), Level: -4.99}
	}
	at := func(a, b float64, weights ...float64) cert.DualPoint {
		return cert.DualPoint{Point: []float64{a, b}, Weights: weights}
	}
	curved := onPath(2.5 / r)
	curved.Spread = 1e-3
	distance := expr.Add(expr.Norm([]*expr.Expr{x, y}, 2), expr.Scale(0.1, expr.Add(squares, cost)))
	return map[string]example{
		"semidefinite": {problem(cost, matrixDisc), -5, onPath(0)},
		"hyperbolic":   {problem(cost, hyperbolicDisc), -5, onPath(mu)},
		"quadratic":    {problem(cost, solvers.Le(squares, one)), -5, curved},
		"equation":     {problem(squares, solvers.Eq(cost, expr.Const(5))), 1, cert.ConvexDual{At: at(0.6, 0.8, -0.4), Level: 2}},
		"tip of a norm": {
			problem(distance), 0, cert.ConvexDual{At: at(0, 0), Supports: [][]float64{{-0.3, -0.4}}, Level: 1},
		},
	}
}

func TestCertificatesBoundTheOptimum(t *testing.T) {
	for name, e := range examples() {
		got, err := Bound(t.Context(), Restate(t.Context(), e.Problem, false), &e.proof)
		if err != nil || got > e.optimum || got < e.optimum-0.05 {
			t.Errorf("%s: got %v, %v, want nearly %v", name, got, err, e.optimum)
		}
	}
}

// numbers returns the places of all the numbers in a certificate.
func numbers(c *cert.ConvexDual) []*float64 {
	lists := slices.Concat(c.Supports, c.At.Matrices[0], [][]float64{c.At.Point, c.At.Weights})
	if c.Frame != nil {
		lists = slices.Concat(lists, c.Frame.Matrices[0], [][]float64{c.Frame.Point, c.Frame.Weights})
	}
	places := []*float64{&c.Level, &c.Spread}
	for _, list := range lists {
		for i := range list {
			places = append(places, &list[i])
		}
	}
	return places
}

func TestNoTamperingProvesMoreThanTheOptimum(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(1, 1)), slices.Sorted(maps.Keys(examples()))
	extremes, finite := []float64{0, -1, 1e300, -1e300, math.Inf(1), math.Inf(-1), math.NaN()}, 0
	for k := range 3000 {
		e := examples()[names[k%len(names)]]
		places := numbers(&e.proof)
		for range 1 + rng.IntN(4) {
			place := places[rng.IntN(len(places))]
			if *place += math.Ldexp(rng.NormFloat64(), 2-rng.IntN(16)); rng.IntN(8) == 0 {
				*place = extremes[rng.IntN(len(extremes))]
			}
		}
		e.proof.Empty = rng.IntN(10) == 0
		got, err := Bound(t.Context(), Restate(t.Context(), e.Problem, false), &e.proof)
		if err == nil && !(got <= e.optimum) {
			t.Fatalf("%s: %+v with %+v proves %v", names[k%len(names)], e.proof, e.proof.Frame, got)
		}
		if err == nil && !math.IsInf(got, 0) {
			finite++
		}
	}
	if finite < 1000 {
		t.Errorf("only %d bounds were finite, which tests little", finite)
	}
}

func TestTheEllipsoidHoldsTheBetterPoints(t *testing.T) {
	for _, name := range []string{"semidefinite", "hyperbolic", "quadratic"} {
		e, box := examples()[name], []interval.Interval{interval.Entire(), interval.Entire()}
		level := solvers.Le(e.Objective, expr.Const(e.proof.Level))
		err := Restate(t.Context(), e.Problem, false).narrowToEllipsoid(t.Context(), box, level, &e.proof)
		if err != nil || !box[0].IsBounded() {
			t.Fatalf("%s: got %v, %v", name, box, err)
		}
		// The better points are a cap of the disc, between these two.
		along, across := e.proof.Level/5, math.Sqrt(1-e.proof.Level*e.proof.Level/25)
		for _, side := range []float64{-across, across} {
			if !box[0].Contains(0.6*along+0.8*side) || !box[1].Contains(0.8*along-0.6*side) {
				t.Errorf("%s: %v misses a corner of the cap", name, box)
			}
		}
	}
}

func TestNothingIsProvedOfANonconvexLagrangian(t *testing.T) {
	// The origin is stationary for each, and no minimum.
	cone := expr.Neg(expr.Norm([]*expr.Expr{x, y}, 2))
	for _, cost := range []*expr.Expr{expr.Neg(squares), expr.Mul(x, y), expr.Pow(x, 3), expr.Cos(x), cone} {
		f := Restate(t.Context(), problem(cost, solvers.Le(squares, one)), false)
		c := &cert.ConvexDual{At: cert.DualPoint{Point: []float64{0, 0}, Weights: []float64{0}}, Level: 2}
		for range Norms(f) {
			c.Supports = append(c.Supports, []float64{0, 0})
		}
		if got, err := Bound(t.Context(), f, c); err == nil && got > exprtest.At(cost, []*expr.Expr{x, y}, []float64{0, 0})-0.4 {
			t.Errorf("%v is bounded by %v", cost, got)
		}
	}
}

func TestConflictsNeedNoVariables(t *testing.T) {
	for _, v := range []float64{0, 2} {
		p := &solvers.Problem{Constraints: []solvers.Constraint{solvers.Le(expr.Const(v), one)}}
		if got := conflicts(Restate(t.Context(), p, false)); got != (v > 1) {
			t.Errorf("%v <= 1 conflicts: %v", v, got)
		}
	}
}

func TestDualNormsMeetHoelder(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		v, p := exprtest.Point(rng, 3, -9, 9), 1.1+5*rng.Float64()
		if got, want := DualNorm(v, p), scalar.Norm(v, p/(p-1)); got < want || got > want*(1+1e-12) {
			t.Fatalf("the dual of the %v-norm of %v is %v, want %v", p, v, got, want)
		}
	}
}

// On the disc's rim the polynomial is smaller than the rounding of its terms.
func TestInteriorIsExactAtTheBoundary(t *testing.T) {
	rng, program := rand.New(rand.NewPCG(3, 3)), tape.Compile([]*expr.Expr{x, y}, []*expr.Expr{hyperbolicDisc.Left})
	for range 300 {
		b, a := math.Sincos(7 * rng.Float64())
		u, v := rational.Float(a), rational.Float(b)
		if got, want := Interior(t.Context(), program, []float64{a, b}), u.Mul(u).Add(v.Mul(v)).Less(rational.Float(1)); got != want {
			t.Fatalf("(%v, %v) is inside: %v", a, b, got)
		}
	}
}

func TestRays(t *testing.T) {
	const tilt = 1e-12
	parabola := solvers.PSD([][]*expr.Expr{{expr.Add(one, x), y}, {y, one}})
	wedge := solvers.Constraint{Relation: solvers.Hyperbolic, Left: expr.Mul(line(1, 1, 1), line(1, -1, 1))}
	softPlus := solvers.Le(expr.Log(expr.Add(one, expr.Exp(x))), y)
	left, right, whole := line(-1, 0, 0), line(1, 0, 0), problem(expr.Neg(y), solvers.Eq(x, expr.Const(0.5)))
	whole.Vars[0].Kind = solvers.Integer
	for name, test := range map[string]struct {
		*solvers.Problem
		origin, direction [2]float64
		want              bool
	}{
		"along a parabola's axis":  {problem(left, parabola), [2]float64{}, [2]float64{1, 0}, true},
		"across a parabola's axis": {problem(left, parabola), [2]float64{}, [2]float64{1, tilt}, false},
		"from outside a parabola":  {problem(left, parabola), [2]float64{0, 2}, [2]float64{1, 0}, false},
		"along a wedge's edge":     {problem(left, wedge), [2]float64{}, [2]float64{1, 1}, true},
		"out of a wedge":           {problem(left, wedge), [2]float64{}, [2]float64{1, 1 + tilt}, false},
		"in the opposite wedge":    {problem(right, wedge), [2]float64{-3, 0}, [2]float64{-1, 0}, false},
		"near an equation":         {problem(left, solvers.Eq(line(1, -3, 0), one)), [2]float64{0, -1.0 / 3}, [2]float64{1, 1.0 / 3}, true},
		"above a soft plus":        {problem(left, softPlus), [2]float64{0, 1}, [2]float64{1, 1}, true},
		"into a soft plus":         {problem(left, softPlus), [2]float64{0, 1}, [2]float64{1, 1 - tilt}, false},
		"to a finite infimum":      {problem(expr.Exp(left)), [2]float64{}, [2]float64{1, 0}, false},
		"past a minimum":           {problem(expr.Add(left, expr.Scale(tilt, squares))), [2]float64{}, [2]float64{1, 0}, false},
		"out of a domain":          {problem(expr.Sub(left, expr.Sqrt(y))), [2]float64{0, 1}, [2]float64{1, -tilt}, false},
		"through a hole":           {problem(left, solvers.Ge(squares, one)), [2]float64{-2, 0}, [2]float64{1, 0}, false},
		"between the integers":     {whole, [2]float64{0.5, 0}, [2]float64{0, 1}, false},
	} {
		ray := &cert.ConvexRay{Origin: test.origin[:], Direction: test.direction[:]}
		if err := CheckRay(t.Context(), Restate(t.Context(), test.Problem, false), ray); (err == nil) != test.want {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
