package confine

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

func TestSpansHoldSamples(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(1, 2)), exprtest.Vars(3)
	for range 20000 {
		e := exprtest.Random(rng, exprtest.Partial, vars, 1+rng.IntN(5))
		program, radius := tape.Compile(vars, []*expr.Expr{e}), math.Ldexp(1, rng.IntN(6))
		sign := float64(2*rng.IntN(2) - 1)
		box := []span{{term{sign, 1}, term{sign, 1}}, {term{-1, 1}, term{1, 1}}, {term{-0.5, 0}, term{1, 1}}}
		got := beyond(radius).run(program, box)[0]
		for range 10 {
			far := radius * math.Max(1, math.Exp(6*rng.Float64()-1))
			x := []float64{sign * far, far * min(1, max(-1, rng.NormFloat64())), max(-0.5, min(far, far*rng.NormFloat64()))}
			exact := program.Intervals().Eval(interval.Points(x))[0]
			at := func(a term) interval.Interval { return interval.Point(far).Pow(a.power).Scale(a.coef) }
			whole := beyond(radius).values(got)
			if !exact.IsEmpty() && !(max(at(got.lo).Lo, whole.Lo) <= exact.Hi && exact.Lo <= min(at(got.hi).Hi, whole.Hi)) {
				t.Fatalf("%v at %v is in %v, outside %v from the radius %v", e, x, exact, got, radius)
			}
		}
	}
}

func TestPeriods(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	wave := func(k float64) *expr.Expr { return expr.Sin(expr.Scale(k, x)) }
	for _, c := range []struct {
		e    *expr.Expr
		want float64 // in turns; 0 for none
	}{
		{expr.Add(wave(4), wave(6)), 0.5},
		{expr.Mul(y, expr.Cos(expr.Add(expr.Div(x, expr.Const(3)), expr.Add(y, wave(1))))), 3},
		{expr.Add(wave(1), wave(math.Sqrt2)), 0},
		{expr.Add(wave(1), x), 0},
		{expr.Sin(expr.Mul(x, y)), 0},
		{expr.Sin(expr.Pow(x, 2)), 0},
	} {
		f := New(&solvers.Problem{Objective: c.e, Vars: []solvers.Variable{solvers.Free(x), {Symbol: y, Hi: 1}}})
		v := f.Inside(math.Inf(1)).Vars[0]
		if turns := (v.Hi - v.Lo) / (2 * math.Pi); f.Periodic != (c.want > 0) || f.Periodic && !(c.want <= turns && turns < c.want+1e-12) {
			t.Errorf("%v: x lies in [%v, %v], want %v turns", c.e, v.Lo, v.Hi, c.want)
		}
	}
}
