package feasible

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

var x, y = expr.Var("x"), expr.Var("y")

func num(v float64) *expr.Expr { return expr.Const(v) }

func sq(e *expr.Expr) *expr.Expr { return expr.Pow(e, 2) }

func plus(e *expr.Expr, v float64) *expr.Expr { return expr.Add(e, num(v)) }

func solving(constraints ...solvers.Constraint) *solvers.Problem {
	return &solvers.Problem{Goal: solvers.Satisfy, Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)}, Constraints: constraints}
}

func TestVerdicts(t *testing.T) {
	eq, le, circle := solvers.Eq, solvers.Le, expr.Add(sq(x), sq(y))
	tenth, fifth := 0.1, 0.2
	for name, c := range map[string]struct {
		problem         *solvers.Problem
		at              []float64
		accepted, exact bool
	}{
		"a rounded root":         {solving(eq(sq(x), num(2))), []float64{math.Sqrt2, 0}, true, true},
		"huge terms":             {solving(eq(plus(sq(x), -2e30), num(0))), []float64{math.Sqrt2 * 1e15, 0}, true, true},
		"tiny terms":             {solving(eq(expr.Mul(x, y), num(1e-14))), []float64{1e-9, 1e-9}, false, false},
		"an asymptote":           {solving(eq(expr.Exp(x), num(0))), []float64{-40, 0}, false, false},
		"an underflow":           {solving(eq(expr.Exp(x), num(0))), []float64{-800, 0}, false, false},
		"a fading difference":    {solving(eq(expr.Div(x, plus(x, 1)), num(1))), []float64{1e13, 0}, false, false},
		"cancellation":           {solving(eq(sq(plus(x, 1)), expr.Add(sq(x), expr.Add(x, x)))), []float64{1e9, 0}, false, false},
		"a steep root":           {solving(le(expr.Pow(plus(x, -0.9), 0.3), num(-2))), []float64{0.9000000000000067, 0}, false, false},
		"a coordinate that is 0": {solving(eq(expr.Exp(x), plus(y, 0.7)), eq(y, num(0.3))), []float64{1e-19, 0.3}, true, false},
		"a fading term":          {solving(eq(plus(expr.Exp(x), 1.1), num(1.1))), []float64{-40, 0}, false, false},
		"a double root":          {solving(eq(sq(plus(sq(x), -2)), num(0))), []float64{math.Sqrt2, 0}, true, false},
		"nearly a double root":   {solving(eq(sq(plus(sq(x), -2)), num(-0x1p-130))), []float64{math.Sqrt2, 0}, false, false},
		"typed decimals":         {solving(eq(x, num(0.1)), eq(y, num(0.2)), eq(expr.Add(x, y), num(0.3))), []float64{0.1, 0.2}, true, true},
		"rounded data":           {solving(eq(x, num(tenth+fifth)), eq(x, num(0.3))), []float64{0.3, 0}, true, false},
		"a narrow conflict":      {solving(le(circle, num(1)), le(num(1+1e-11), x)), []float64{1 + 5e-12, 0}, false, false},
		"a singular matrix":      {solving(solvers.PSD([][]*expr.Expr{{x, y}, {y, x}})), []float64{3, 3}, true, true},
		"an indefinite matrix": {
			solving(solvers.PSD([][]*expr.Expr{{num(1e15), num(1e15)}, {num(1e15), plus(x, 1e15)}}), le(x, num(-0.01))),
			[]float64{-0.01, 0}, false, false,
		},
	} {
		checker := New(c.problem)
		accepted, exact := checker.Judge(c.at, solvers.DefaultTol).Accepted, checker.Exact(t.Context(), c.at, solvers.DefaultTol)
		if accepted != c.accepted || exact != c.exact {
			t.Errorf("%s: accepted %v and exact %v, want %v and %v", name, accepted, exact, c.accepted, c.exact)
		}
	}
}

// A circle and a line through a planted point, with every row and variable in a unit of its own.
func TestRestoreFindsAPlantedRootInAnyUnits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	unit := func() float64 { return math.Pow10(rng.IntN(25) - 12) }
	for trial := range 300 {
		a, b, units := 1+rng.Float64(), 1+rng.Float64(), []float64{unit(), unit()}
		u, v := expr.Div(x, num(units[0])), expr.Div(y, num(units[1]))
		scaled := func(left *expr.Expr, right float64) solvers.Constraint {
			factor := unit()
			return solvers.Eq(expr.Mul(num(factor), left), num(factor*right))
		}
		checker := New(solving(scaled(expr.Add(sq(u), sq(v)), a*a+b*b), scaled(expr.Sub(u, v), a-b)))
		root := []float64{a * units[0], b * units[1]}
		near := []float64{root[0] * (1 + 1e-7), root[1] * (1 - 1e-7)}
		if checker.Judge(near, solvers.DefaultTol).Accepted {
			t.Errorf("trial %d: %v is accepted for %v", trial, near, root)
		}
		found, verdict := checker.Restore(near, solvers.DefaultTol)
		close := slices.EqualFunc(found, root, func(p, q float64) bool { return math.Abs(p-q) <= 1e-13*q })
		if !verdict.Accepted || !close || !checker.Exact(t.Context(), found, solvers.DefaultTol) {
			t.Errorf("trial %d: restored to %v, with %+v; the root is %v", trial, found, verdict, root)
		}
	}
}

func TestEquationsThatAgreeUpToRoundingAreSolved(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 300 {
		a, b := 4*rng.Float64(), 1+rng.Float64()
		checker := New(solving(
			solvers.Eq(expr.Tanh(y), num(math.Tanh(b))),
			solvers.Eq(expr.Linear([]float64{-2.8, -1.1}, []*expr.Expr{y, plus(x, 2.3)}), num(-2.8*b-1.1*(a+2.3))),
			solvers.Eq(expr.Exp(expr.Tanh(plus(x, 2.3))), num(math.Exp(math.Tanh(a+2.3)))),
			solvers.Eq(expr.Exp(plus(y, 1)), num(math.Exp(b+1))),
		))
		if found, verdict := checker.Restore([]float64{a * (1 + 1e-14), b}, solvers.DefaultTol); !verdict.Accepted {
			t.Errorf("trial %d: %v is not accepted: %+v", trial, found, verdict)
		}
	}
}
