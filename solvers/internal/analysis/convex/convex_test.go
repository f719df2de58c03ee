package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

func curvature(t *testing.T, f *e.Expr, vars []*e.Expr, lo, hi float64) Curvature {
	compiled := tape.Compile(vars, []*e.Expr{f})
	return Analyze(t.Context(), compiled, slices.Repeat([]interval.Interval{interval.New(lo, hi)}, len(vars))).Of(compiled.Outputs[0])
}

func TestKnownCurvatures(t *testing.T) {
	vars := exprtest.Vars(2)
	x, y, inf := vars[0], vars[1], math.Inf(1)
	quadratic := func(cross float64) *e.Expr { return e.Sum(e.Pow(x, 2), e.Scale(cross, e.Mul(x, y)), e.Pow(y, 2)) }
	for _, c := range []struct {
		f    *e.Expr
		lo   float64
		want Curvature
	}{
		{e.Div(e.Sub(x, y), e.Const(3)), -inf, Affine},
		{quadratic(2), -inf, Convex},
		{quadratic(2.0000001), -inf, Unknown},
		{e.Sum(e.Pow(x, 2), e.Scale(4, e.Mul(x, y)), e.Scale(4, e.Pow(y, 2)), e.Exp(x)), -inf, Convex},
		{e.Mul(x, e.Sub(e.Const(1), x)), -inf, Concave},
		{e.Pow(x, 3), -inf, Unknown},
		{e.Pow(x, 3), 0, Convex},
		{e.Div(e.Const(1), x), -inf, Unknown},
		{e.Div(e.Const(1), e.Mul(x, y)), 0, Convex},
		{e.Sqrt(e.Mul(x, y)), 0, Concave},
		{e.Sqrt(e.Mul(x, y)), -inf, Unknown},
		{e.Div(e.Pow(x, 2), y), 0, Convex},
		{e.Mul(x, e.Log(x)), -inf, Convex},
		{e.Log(e.Add(e.Exp(x), e.Exp(y))), -inf, Convex},
		{e.Sqrt(e.Add(e.Pow(x, 2), e.Const(1))), -inf, Convex},
		{e.Pow(e.Norm(vars, 3), 2), -inf, Convex},
		{e.Scale(0, e.Log(e.Sin(x))), -inf, Unknown},
	} {
		if got := curvature(t, c.f, vars, c.lo, inf); got != c.want {
			t.Errorf("%v above %v: got %v, want %v", c.f, c.lo, got, c.want)
		}
	}
}

func TestNoChordContradictsAClaim(t *testing.T) {
	rng, vars, claims := rand.New(rand.NewPCG(8, 8)), exprtest.Vars(2), 0
	for range 8000 {
		f, lo := exprtest.Random(rng, exprtest.Any, vars, 1+rng.IntN(3)), float64(rng.IntN(6)-3)
		hi := lo + 4*rng.Float64()
		c := curvature(t, f, vars, lo, hi)
		if c == Unknown {
			continue
		}
		claims++
		for range 10 {
			a, b := exprtest.Point(rng, 2, lo, hi), exprtest.Point(rng, 2, lo, hi)
			chord := (exprtest.At(f, vars, a) + exprtest.At(f, vars, b)) / 2
			middle := exprtest.At(f, vars, []float64{(a[0] + b[0]) / 2, (a[1] + b[1]) / 2})
			slack := 1e-9 * max(1, math.Abs(chord))
			if chord-chord == 0 && (c.IsConvex() && !(middle <= chord+slack) || c.IsConcave() && !(middle >= chord-slack)) {
				t.Fatalf("%v on [%v, %v] has the curvature %v, but is %v under a chord at %v", f, lo, hi, c, middle, chord)
			}
		}
	}
	if claims < 2000 {
		t.Errorf("only %d claims", claims)
	}
}
