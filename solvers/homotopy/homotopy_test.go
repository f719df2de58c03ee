package homotopy_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/sdp"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func variables(n int) []*expr.Expr {
	x := make([]*expr.Expr, n)
	for i := range x {
		x[i] = expr.Var(fmt.Sprint("x", i+1))
	}
	return x
}

func normal(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func maximize(c []float64, x []*expr.Expr, constraints ...solvers.Constraint) *solvers.Problem {
	p := &solvers.Problem{Goal: solvers.Maximize, Objective: expr.Linear(c, x), Constraints: constraints}
	for _, v := range x {
		p.Vars = append(p.Vars, solvers.Free(v))
	}
	return p
}

// settled solves p, and demands a status that package verify confirms.
func settled(t *testing.T, p *solvers.Problem, want solvers.Status) *solvers.Result {
	t.Helper()
	r, err := homotopy.Solve(t.Context(), p, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("%v: %s with the value %v and the bound %v. %s", p.Constraints, r.Status, r.Value, r.Bound, r.Note)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Fatalf("%v: %v", p.Constraints, err)
	}
	return r
}

// brackets checks a maximum against its true value.
func brackets(t *testing.T, r *solvers.Result, want float64) {
	t.Helper()
	if size := max(1, math.Abs(want)); math.Abs(r.Value-want) > 1e-7*size || r.Bound < want-1e-12*size {
		t.Errorf("%v: the value %v and the bound %v, for a maximum of %v", r.Problem.Constraints, r.Value, r.Bound, want)
	}
}

func normBall(x []*expr.Expr, centre []float64, p, radius float64) solvers.Constraint {
	offsets := make([]*expr.Expr, len(x))
	for i, v := range x {
		offsets[i] = expr.Sub(v, expr.Const(centre[i]))
	}
	return solvers.Le(expr.Norm(offsets, p), expr.Const(radius))
}

func TestNormBallsAnywhere(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		n, p := 2+rng.IntN(60), []float64{1, 1.1, 1.5, 2, 3, 8, 30, math.Inf(1)}[trial%8]
		x, c, centre, radius := variables(n), normal(rng, n), normal(rng, n), math.Exp(2*rng.NormFloat64())
		floats.Scale(float64(trial%3), centre)
		r := settled(t, maximize(c, x, normBall(x, centre, p, radius)), solvers.Optimal)
		brackets(t, r, floats.Dot(c, centre)+radius*floats.Norm(c, 1/(1-1/p)))
	}
}

func TestLargeBallNeedsNoDenseMatrix(t *testing.T) {
	const n = 5000
	x, c := variables(n), normal(rand.New(rand.NewPCG(2, 2)), n)
	brackets(t, settled(t, maximize(c, x, normBall(x, make([]float64, n), 8, 1)), solvers.Optimal), floats.Norm(c, 8.0/7))
}

// pencil returns shift·I plus a random combination of symmetric matrices.
func pencil(rng *rand.Rand, x []*expr.Expr, order int, shift float64) solvers.Constraint {
	m := make([][]*expr.Expr, order)
	for i := range m {
		m[i] = make([]*expr.Expr, order)
		for j := range i + 1 {
			m[i][j] = expr.Add(expr.Linear(normal(rng, len(x)), x), expr.Const(rng.NormFloat64()/4))
			m[j][i] = m[i][j]
		}
		m[i][i] = expr.Add(m[i][i], expr.Const(shift))
	}
	return solvers.PSD(m)
}

func TestSpectrahedraAgreeWithTheInteriorPointMethod(t *testing.T) {
	rng, seen := rand.New(rand.NewPCG(3, 3)), map[solvers.Status]int{}
	for trial := range 90 {
		x := variables(2 + rng.IntN(6))
		p := maximize(normal(rng, len(x)), x, pencil(rng, x, 2+rng.IntN(5), float64(trial%3)))
		switch trial % 4 {
		case 1:
			p.Constraints = append(p.Constraints, solvers.Eq(expr.Linear(normal(rng, len(x)), x), expr.Const(0.1)))
		case 2:
			p.Constraints = append(p.Constraints, pencil(rng, x, 3, 1), solvers.Le(x[0], x[1]))
		}
		peer, err := sdp.Solve(t.Context(), p, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if seen[peer.Status]++; peer.Status == solvers.Feasible || peer.Status == solvers.Unknown {
			continue
		}
		if r := settled(t, p, peer.Status); r.Status == solvers.Optimal && (r.Bound < peer.Value-1e-7 || r.Value > peer.Bound+1e-7) {
			t.Errorf("trial %d: [%v, %v] and [%v, %v] are apart", trial, r.Value, r.Bound, peer.Value, peer.Bound)
		}
	}
	if seen[solvers.Optimal] == 0 || seen[solvers.Infeasible] == 0 || seen[solvers.Unbounded] == 0 {
		t.Errorf("the trials gave only %v", seen)
	}
}

// elementaryCone is the slice of the paper's section 4.1.
func elementaryCone(x []*expr.Expr, k int) solvers.Constraint {
	entries := []*expr.Expr{expr.Sub(expr.Const(1), expr.Sum(x...))}
	for _, v := range x {
		entries = append(entries, expr.Add(expr.Const(1), v))
	}
	return solvers.Constraint{Relation: solvers.Hyperbolic, Left: expr.Elementary(entries, k)}
}

func TestElementaryCones(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, n := range []int{2, 5, 12} {
		x, c, size := variables(n), normal(rng, n), float64(n+1)
		sphere := math.Sqrt(size * (size - 1) * (floats.Dot(c, c) - floats.Sum(c)*floats.Sum(c)/size))
		simplex := size*max(0, floats.Max(c)) - floats.Sum(c)
		brackets(t, settled(t, maximize(c, x, elementaryCone(x, 2)), solvers.Optimal), sphere)
		brackets(t, settled(t, maximize(c, x, elementaryCone(x, n+1)), solvers.Optimal), simplex)
		for k, larger := 3, sphere; k <= n; k++ {
			r := settled(t, maximize(c, x, elementaryCone(x, k)), solvers.Optimal)
			if r.Value > larger+1e-7 || r.Bound < simplex-1e-9 {
				t.Errorf("n = %d, k = %d: %v is not between %v and %v", n, k, r.Value, simplex, larger)
			}
			larger = r.Value
		}
	}
}

func TestPathStaysOnTheDeformedBoundary(t *testing.T) {
	x := variables(2)
	quartic := solvers.Le(expr.Add(expr.Pow(x[0], 4), expr.Pow(x[1], 4)), expr.Const(16))
	r := settled(t, maximize([]float64{3, 4}, x, quartic), solvers.Optimal)
	if first := r.Path.Rows[0]; !floats.EqualApprox(first, []float64{0, 5, 0.6, 0.8}, 1e-12) {
		t.Errorf("the path begins with %v", first)
	}
	for _, row := range r.Path.Rows {
		share, u, v := row[0], row[2], row[3]
		if blend := (1-share)*(1-u*u-v*v) + share*(1-(u*u*u*u+v*v*v*v)/16); math.Abs(blend) > 1e-4 {
			t.Errorf("at t = %v the blend is %v", share, blend)
		}
	}
	d, err := homotopy.Deform(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	ball, target := d.Outlines[0], d.Outlines[len(d.Outlines)-1]
	for k := range ball.X {
		if math.Abs(math.Hypot(ball.X[k], ball.Y[k])-1) > 2e-3 || math.Abs(floats.Norm([]float64{target.X[k], target.Y[k]}, 4)-2) > 2e-3 {
			t.Fatalf("vertex %d is not on the ball and the target", k)
		}
	}
}

func TestTamperedCertificatesAreRejected(t *testing.T) {
	x, rng := variables(4), rand.New(rand.NewPCG(5, 5))
	c := normal(rng, 4)
	scale := func(m *cert.DualPoint, factor float64) {
		floats.Scale(factor, m.Weights)
		for _, row := range m.Matrices[0] {
			floats.Scale(factor, row)
		}
	}
	for _, constraint := range []solvers.Constraint{normBall(x, c, 3, 5), elementaryCone(x, 3), pencil(rng, x, 6, 3)} {
		for name, tamper := range map[string]func(*solvers.Result, *cert.ConvexDual){
			"a tighter bound": func(r *solvers.Result, _ *cert.ConvexDual) { r.Bound, r.Status = r.Value-1e-5, solvers.Feasible },
			"smaller weights": func(_ *solvers.Result, d *cert.ConvexDual) { scale(&d.At, 0.99) },
			"wrong signs":     func(_ *solvers.Result, d *cert.ConvexDual) { scale(&d.At, -1) },
			"a short point":   func(_ *solvers.Result, d *cert.ConvexDual) { d.At.Point = d.At.Point[1:] },
			"no points":       func(r *solvers.Result, d *cert.ConvexDual) { r.Status, d.Empty = solvers.Infeasible, true },
			"no limit": func(r *solvers.Result, _ *cert.ConvexDual) {
				ray := &cert.ConvexRay{Origin: floats.ScaleTo(slices.Clone(c), 0.01, c), Direction: c}
				r.Status, r.Proof.Certificate = solvers.Unbounded, ray
			},
		} {
			r := settled(t, maximize(c, x, constraint), solvers.Optimal)
			if tamper(r, r.Proof.Certificate.(*cert.ConvexDual)); verify.Result(t.Context(), r) == nil {
				t.Errorf("%v: %s passes", constraint, name)
			}
		}
	}
}

func TestInterruptClaimsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	x := variables(3)
	r, err := homotopy.Solve(ctx, maximize([]float64{1, 2, 3}, x, elementaryCone(x, 3)), solvers.Options{})
	if err != nil || r.Stopped != solvers.StopInterrupt || r.Status == solvers.Optimal {
		t.Errorf("got %+v, %v", r, err)
	}
}
