package symbolic_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

func Example() {
	x, y := expr.Var("x"), expr.Var("y")
	square, _ := symbolic.Expand(context.Background(), expr.Pow(expr.Sub(x, expr.Scale(2, y)), 2))
	fmt.Println(square)
	fmt.Println(symbolic.Grad(square, []*expr.Expr{x, y}))
	// Output:
	// x^2 - 4*x*y + 4*y^2
	// [2*x - 4*y -4*x + 8*y]
}

func TestRewritingKeepsTheValue(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(9, 9)), exprtest.Vars(3)
	for trial := range 1000 {
		f := exprtest.Random(rng, []exprtest.Class{exprtest.Polynomial, exprtest.Nonsmooth}[trial%2], vars, 2)
		x := exprtest.Point(rng, 3, -1, 1)
		expanded, err := symbolic.Expand(t.Context(), f)
		if err != nil {
			t.Fatal(err)
		}
		replaced := symbolic.Subs([]*expr.Expr{f}, map[*expr.Expr]*expr.Expr{vars[0]: expr.Const(x[0])})[0]
		want := exprtest.At(f, vars, x)
		for _, g := range []*expr.Expr{expanded, replaced, expr.Sum(symbolic.Terms(f)...)} {
			if got := exprtest.At(g, vars, x); math.Abs(got-want) > 1e-8*max(1, math.Abs(want)) {
				t.Fatalf("%v became %v: %v, want %v", f, g, got, want)
			}
		}
	}
}

func TestDetAgreesWithElimination(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 9))
	for n := 1; n <= 8; n++ {
		vars, x := exprtest.Vars(n*n), exprtest.Point(rng, n*n, -1, 1)
		var rows [][]*expr.Expr
		for i := range n {
			rows = append(rows, vars[i*n:][:n])
		}
		det, err := symbolic.Det(t.Context(), rows)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := exprtest.At(det, vars, x), mat.Det(mat.NewDense(n, n, x)); math.Abs(got-want) > 1e-11 {
			t.Errorf("n = %d: got %v, want %v", n, got, want)
		}
	}
}

func TestAHugeExpansionIsRefused(t *testing.T) {
	huge := expr.Pow(expr.Sum(exprtest.Vars(100)...), 50)
	if _, err := symbolic.Expand(t.Context(), huge); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("got %v", err)
	}
	if degree, err := symbolic.Degree(t.Context(), huge); degree != 50 || err != nil {
		t.Errorf("the degree is %d, %v", degree, err)
	}
}
