package tape_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

func near(a, b, tol float64) bool { return math.Abs(a-b) <= tol*max(1, math.Abs(a), math.Abs(b)) }

// The tape, the symbolic derivatives and finite differences are three separate routes.
func TestTermsThatCancelOnPaperLeaveNoSlope(t *testing.T) {
	x := expr.Var("x")
	for last, slope := range map[float64]bool{-0.2: false, -0.2000000000001: true} {
		sum := expr.Add(expr.Sub(expr.Scale(0.3, x), expr.Scale(0.1, x)), expr.Scale(last, x))
		if v := tape.Compile([]*expr.Expr{x}, []*expr.Expr{sum}).Evaluator().Eval([]float64{1e30})[0]; (v != 0) != slope {
			t.Errorf("%v is %v at 1e30", sum, v)
		}
	}
}

func TestDerivativesAgree(t *testing.T) {
	rng, vars, compared := rand.New(rand.NewPCG(5, 5)), exprtest.Vars(3), 0
	for range 3000 {
		f, x := exprtest.Random(rng, exprtest.Any, vars, 3), exprtest.Point(rng, 3, -2, 2)
		compiled := tape.Compile(vars, []*expr.Expr{f})
		ev, want := compiled.Evaluator(), exprtest.At(f, vars, x)
		if got := ev.Eval(x)[0]; math.IsNaN(got) != math.IsNaN(want) || math.Abs(want) < 1e3 && !near(got, want, 1e-7) {
			t.Fatalf("%v at %v is %v, want %v", f, x, got, want)
		}
		around, box := compiled.Intervals(), interval.Points(x)
		for i := range box {
			box[i] = box[i].Add(interval.New(-1e-4, 1e-4))
		}
		if values := around.Eval(box); !around.Smooth() || values[0].Width() > 0.1 {
			continue
		}
		compared++
		gradient, pattern := make([]float64, 3), ev.HessianPattern()
		hessian := make([]float64, len(pattern.Index))
		ev.Gradient([]float64{1}, gradient)
		ev.Hessian([]float64{1}, hessian)
		for i, slope := range symbolic.Grad(f, vars) {
			ahead, behind, sparse := slices.Clone(x), slices.Clone(x), make([]float64, 3)
			ahead[i], behind[i] = x[i]+1e-6, x[i]-1e-6
			ev.Jacobian()[0].AddTo(sparse, 1)
			difference := (exprtest.At(f, vars, ahead) - exprtest.At(f, vars, behind)) / 2e-6
			exact := exprtest.At(slope, vars, x)
			if !near(gradient[i], exact, 1e-8) || !near(sparse[i], exact, 1e-8) || !near(difference, exact, 1e-4) {
				t.Fatalf("the slope of %v in %v at %v: %v, %v, %v and %v", f, vars[i], x, gradient[i], sparse[i], exact, difference)
			}
			row := make([]float64, 3)
			for e := pattern.Start[i]; e < pattern.Start[i+1]; e++ {
				row[pattern.Index[e]] = hessian[e]
			}
			for j, bend := range symbolic.Grad(slope, vars[:i+1]) {
				if exact := exprtest.At(bend, vars, x); !near(row[j], exact, 1e-6) {
					t.Fatalf("entry %d, %d of the Hessian of %v at %v is %v, want %v", i, j, f, x, row[j], exact)
				}
			}
		}
	}
	if compared < 1000 {
		t.Errorf("only %d expressions were smooth", compared)
	}
}

func TestEnclosuresHoldSamples(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(6, 6)), exprtest.Vars(2)
	holds := func(a interval.Interval, v float64) bool {
		return !(math.Abs(v) < 1e6) || near(min(max(v, a.Lo), a.Hi), v, 1e-9)
	}
	for range 3000 {
		f := exprtest.Random(rng, exprtest.Any, vars, 3)
		compiled, lo, width := tape.Compile(vars, []*expr.Expr{f}), 4*rng.Float64()-2, math.Pow(10, -2*rng.Float64())
		enclosures, ev := compiled.Intervals(), compiled.Evaluator()
		values := enclosures.Eval(slices.Repeat([]interval.Interval{interval.New(lo, lo+width)}, 2))[0]
		slopes, gradient := make([]interval.Interval, 2), make([]float64, 2)
		enclosures.Gradient(0, slopes)
		for range 10 {
			x := exprtest.Point(rng, 2, lo, lo+width)
			value := ev.Eval(x)[0]
			ev.Gradient([]float64{1}, gradient)
			if !holds(values, value) || enclosures.Defined() && !(holds(slopes[0], gradient[0]) && holds(slopes[1], gradient[1])) {
				t.Fatalf("%v at %v: %v and %v are not in %v and %v", f, x, value, gradient, values, slopes)
			}
		}
	}
}

func TestALongChainOfAdditionsIsOneNode(t *testing.T) {
	vars, sum := exprtest.Vars(10), expr.Const(0)
	for i := range 200_000 {
		sum = expr.Add(sum, vars[i%10])
	}
	compiled := tape.Compile(vars, []*expr.Expr{sum})
	if got := compiled.Evaluator().Eval(slices.Repeat([]float64{1}, 10))[0]; len(compiled.Nodes) != 11 || got != 200_000 {
		t.Errorf("%d nodes give %v", len(compiled.Nodes), got)
	}
}
