package deform

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// follow minimises cost·x from the origin, and holds the end of the path against the optimum.
func follow(t *testing.T, x []*e.Expr, cost []float64, optimum float64, constraints ...solvers.Constraint) (*Family, *Path) {
	t.Helper()
	f, err := NewFamily(t.Context(), &Program{x, e.Linear(cost, x), constraints, len(constraints), len(x), make([]float64, len(x))}, 0)
	if err != nil {
		t.Fatal(err)
	}
	path, err := f.Follow(t.Context(), func(*Point) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	if got := path.Last().Cost; !(math.Abs(got-optimum) <= 1e-7*max(1, math.Abs(optimum))) || path.Escaped() {
		t.Fatalf("the path ends at %v, want %v", got, optimum)
	}
	for _, p := range path.Points {
		if inside := f.Inward(&p); inside != nil && floats.Dot(cost, inside) < optimum-1e-12*math.Abs(optimum) {
			t.Fatalf("at t = %v, %v is said to be feasible, but beats the optimum", p.T(), inside)
		}
	}
	return f, path
}

// The optimum over a p-norm ball, and its multiplier, follow from the dual norm of the cost.
func TestNormBalls(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{2, 5, 4 * short} {
		for _, p := range []float64{1.5, 2, 3} {
			x, cost, radius := exprtest.Vars(n), exprtest.Point(rng, n, -2, 2), math.Pow(10, 4*rng.Float64()-2)
			dualNorm := floats.Norm(cost, p/(p-1))
			_, path := follow(t, x, cost, -radius*dualNorm, solvers.Le(e.Norm(x, p), e.Const(radius)))
			if _, m := path.Polish(path.Last()); m == nil || math.Abs(m.Weights[0]-dualNorm) > 1e-6*dualNorm {
				t.Errorf("n = %d, p = %v: the multipliers are %+v, want %v", n, p, m, dualNorm)
			}
		}
	}
}

// With Σx = 0 and x ≥ -1, everything goes to the cheapest variable.
func TestCornerOfASimplex(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{3, 8, 3 * short} {
		x, cost := exprtest.Vars(n), exprtest.Point(rng, n, -2, 2)
		constraints := []solvers.Constraint{solvers.Eq(e.Sum(x...), e.Const(0))}
		for _, v := range x {
			constraints = append(constraints, solvers.Le(e.Const(-1), v))
		}
		_, path := follow(t, x, cost, float64(n)*slices.Min(cost)-floats.Sum(cost), constraints...)
		_, m := path.Polish(path.Last())
		if n < short { // in a long simplex, Settle has too far to go for its steps
			_, m = path.Settle(t.Context(), &path.Points[slices.IndexFunc(path.Points, func(p Point) bool { return p.Mu() < 1e-8 })])
		}
		for i, c := range cost {
			if reduced := c - slices.Min(cost); m == nil || math.Abs(m.Weights[i+1]-reduced) > 1e-5 {
				t.Fatalf("n = %d: the multipliers are %+v, but the reduced cost %d is %v", n, m, i, reduced)
			}
		}
	}
}

// I + y·A is semidefinite down to y = -1/λ, for the largest eigenvalue λ of A.
func TestPencilEndsAtAnEigenvalue(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for m := 2; m < 7; m++ {
		y, a, pencil := exprtest.Vars(1), mat.NewSymDense(m, exprtest.Point(rng, m*m, 0, 1)), make([][]*e.Expr, m)
		for i := range m {
			for j := range m {
				pencil[i] = append(pencil[i], e.Scale(a.At(i, j), y[0]))
			}
			pencil[i][i] = e.Add(pencil[i][i], e.Const(1))
		}
		var eigen mat.EigenSym
		eigen.Factorize(a, false)
		follow(t, y, []float64{1}, -1/eigen.Values(nil)[m-1], solvers.PSD(pencil))
	}
}

// A determinant and its expansion are the same polynomial, so they give the same sets all the way.
func TestPencilAndPolynomialDeformAlike(t *testing.T) {
	x, one, cost := exprtest.Vars(2), e.Const(1), []float64{3, 4}
	u, v := e.Scale(0.5, x[0]), e.Scale(2, x[1])
	optimum := -math.Hypot(3/0.5, 4/2)
	pencil, _ := follow(t, x, cost, optimum, solvers.PSD([][]*e.Expr{{e.Add(one, u), v}, {v, e.Sub(one, u)}}))
	expanded, _ := follow(t, x, cost, optimum, hyperbolic(e.Sub(one, e.Add(e.Pow(u, 2), e.Pow(v, 2)))))
	rng := rand.New(rand.NewPCG(7, 8))
	for range 1000 {
		point, at := exprtest.Point(rng, 2, -1.5, 1.5), rng.Float64()
		if pencil.Contains(point, at) != expanded.Contains(point, at) {
			t.Fatalf("they disagree about %v at t = %v", point, at)
		}
	}
}

func hyperbolic(p *e.Expr) solvers.Constraint {
	return solvers.Constraint{Relation: solvers.Hyperbolic, Left: p}
}

// Written out, (1 + y)³ is all rounding error within 1e-5 of its root.
func TestTripleRootIsResolved(t *testing.T) {
	y := exprtest.Vars(1)
	cube := e.Linear([]float64{1, 3, 3, 1}, []*e.Expr{e.Const(1), y[0], e.Pow(y[0], 2), e.Pow(y[0], 3)})
	follow(t, y, []float64{1}, -1, hyperbolic(cube))
}

func TestReachStopsJustInside(t *testing.T) {
	const limit, bits = 1e6, 10
	for _, end := range []float64{1e-30, 0.3, 1, 7, 12345, 2 * limit} {
		got := Reach(func(x []float64) bool { return x[0] < end }, []float64{0}, []float64{1}, limit, bits)
		if want := min(end, limit); got > want || got < want*(1-4.0/(1<<bits)) {
			t.Errorf("reached %v of %v", got, want)
		}
	}
}

func TestSupportIsTheGradientOfTheSmoothedNorm(t *testing.T) {
	const step = 1e-6
	rng, x := rand.New(rand.NewPCG(9, 10)), exprtest.Vars(3)
	for range 50 {
		p, delta, u := 1.1+2*rng.Float64(), 0.1+rng.Float64(), exprtest.Point(rng, 3, -1, 1)
		smoothed, support := smooth([]*e.Expr{e.Norm(x, p)}, e.Const(delta))[0], Support(u, p, delta)
		at := func(first float64) float64 { return exprtest.At(smoothed, x, []float64{first, u[1], u[2]}) }
		if slope := (at(u[0]+step) - at(u[0]-step)) / (2 * step); math.Abs(slope-support[0]) > 1e-7 || floats.Norm(support, p/(p-1)) > 1 {
			t.Fatalf("p = %v at %v: the support is %v, and the first slope %v", p, u, support, slope)
		}
	}
}
