package confine

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

func TestSpansHoldSamples(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(1, 2)), exprtest.Vars(3)
	for range 20000 {
		e := exprtest.Random(rng, exprtest.Any, vars, 1+rng.IntN(5))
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

func TestNoPointOutsideCostsLessThanTheBound(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(3, 4)), exprtest.Vars(2)
	domains := []interval.Interval{interval.Entire(), interval.New(3, math.Inf(1)), interval.New(math.Inf(-1), 0), interval.New(-20, 1)}
	finite := 0
	for range 3000 {
		growth := expr.Norm(vars, 2)
		random := func() *expr.Expr { return exprtest.Random(rng, exprtest.Any, vars, rng.IntN(3)) }
		p := &solvers.Problem{Objective: expr.Add(expr.Pow(growth, float64(1+rng.IntN(3))), random())}
		p.Constraints = []solvers.Constraint{solvers.Le(random(), expr.Const(5))}[:rng.IntN(2)]
		for _, v := range vars {
			domain := domains[rng.IntN(len(domains))]
			p.Vars = append(p.Vars, solvers.Variable{Symbol: v, Lo: domain.Lo, Hi: domain.Hi})
		}
		c, radius, ranges := New(p), math.Ldexp(1, rng.IntN(5)), cert.Program(p).Intervals()
		bound, inside := c.Outside(t.Context(), radius), c.Inside(radius).Vars
		if !math.IsInf(bound, 0) {
			finite++
		}
		for range 20 {
			x := []float64{p.Vars[0].Nearest(2 * radius * rng.NormFloat64()), p.Vars[1].Nearest(2 * radius * rng.NormFloat64())}
			values := ranges.Eval(interval.Points(x))
			kept := inside[0].Nearest(x[0]) == x[0] && inside[1].Nearest(x[1]) == x[1]
			if feasible := ranges.Defined() && (len(values) == 1 || values[1].Hi <= 0); feasible && !kept && values[0].Hi < bound {
				t.Fatalf("%v under %v is %v at %v, below the bound %v beyond %v", p.Objective, p.Constraints, values[0], x, bound, radius)
			}
		}
	}
	if finite < 1000 {
		t.Errorf("only %d bounds were finite, which tests little", finite)
	}
}
