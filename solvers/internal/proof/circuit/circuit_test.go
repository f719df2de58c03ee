package circuit

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func TestReadTakesNumbersAsTheyWereTyped(t *testing.T) {
	for v, want := range map[float64]string{
		0.1: "1/10", 1.0 / 3: "1/3", 1e-12: "1/1000000000000", 0x1p-50: "1/1125899906842624", 7: "7/1", 1e16 + 2: "10000000000000002/1",
		math.Nextafter(0.01, 1): "1/100", 1 + 0x1p-50: "1125899906842625/1125899906842624", 1.000001: "1000001/1000000",
	} {
		if got, _ := Read(v); got.String() != want {
			t.Errorf("%v is read as %s, want %s", v, got, want)
		}
	}
}

func randomQuotient(rng *rand.Rand, vars []*expr.Expr, depth int) *expr.Expr {
	if depth == 0 {
		return expr.Add(vars[rng.IntN(len(vars))], expr.Const(float64(rng.IntN(3))))
	}
	a, b := randomQuotient(rng, vars, depth-1), randomQuotient(rng, vars, rng.IntN(depth))
	return []*expr.Expr{
		expr.Linear([]float64{2, 0.5}, []*expr.Expr{a, b}), expr.Mul(a, b), expr.Div(a, expr.Scale(3, b)), expr.Pow(a, -2),
		expr.Elementary([]*expr.Expr{a, b, a}, 2),
	}[rng.IntN(5)]
}

func TestAFractionAndItsExpansionHaveTheValueOfTheExpression(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(1, 1)), []*expr.Expr{expr.Var("x"), expr.Var("y")}
	for range 200 {
		e, x := randomQuotient(rng, vars, 3), []complex128{complex(0.5+rng.Float64(), 0), complex(0.5+rng.Float64(), 0)}
		c := &clearer{builder: newBuilder(2), divisors: powers{}}
		fractions, err := c.compile(vars, []*expr.Expr{e})
		if err != nil {
			t.Fatal(err)
		}
		c.Values = []Slot{fractions[0].top}
		bottom := c.quotient(fractions[0].bottom, nil)
		slots := evaluate(c.Circuit, x, func(z complex128) complex128 { return z })
		expanded, _ := c.Expand(t.Context())
		sum := 0.0
		for _, term := range expanded[0] {
			coef, _ := term.Coef.Float64()
			sum += coef * math.Pow(real(x[0]), float64(term.Exponents[0])) * math.Pow(real(x[1]), float64(term.Exponents[1]))
		}
		want := expr.Eval(func(v *expr.Expr) float64 { return real(x[slices.Index(vars, v)]) }, e)[0]
		for _, top := range []float64{real(slots[c.Values[0]]), sum} {
			if got := top / real(slots[bottom]); math.Abs(got-want) > 1e-12*want {
				t.Fatalf("%v is %v at %v, want %v", e, got, x, want)
			}
		}
	}
}

func TestAMixingMustFitTheSurplus(t *testing.T) {
	x := expr.Var("x")
	e, err := Compile(&solvers.Problem{Vars: []solvers.Variable{solvers.Free(x)}, Constraints: []solvers.Constraint{
		solvers.Eq(x, expr.Const(1)), solvers.Eq(expr.Pow(x, -1), expr.Const(1)),
	}})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := e.Square(Shape{}); err == nil {
		t.Error("two equations in one unknown need no mixing")
	}
	if s, err := e.Square(Shape{Mixing: [][]*big.Rat{{big.NewRat(2, 1)}}}); err != nil || s.Unknowns != 3 || len(s.Values) != 3 {
		t.Errorf("got %+v, %v", s, err)
	}
}
