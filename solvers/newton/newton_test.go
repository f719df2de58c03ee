package newton_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/newton"
)

func Example() {
	x := expr.Var("x")
	problem := &solvers.Problem{
		Goal: solvers.Satisfy, Vars: []solvers.Variable{solvers.Free(x)},
		Constraints: []solvers.Constraint{solvers.Eq(expr.Cos(x), x)},
	}
	result, err := newton.Solve(context.Background(), problem, solvers.Options{Start: []float64{1}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.12f\n", result.Status, result.X[0])
	// Output: solved 0.739085133215
}

func system(vars []*expr.Expr, constraints ...solvers.Constraint) *solvers.Problem {
	p := &solvers.Problem{Goal: solvers.Satisfy, Constraints: constraints}
	for _, v := range vars {
		p.Vars = append(p.Vars, solvers.Free(v))
	}
	return p
}

func is(e *expr.Expr, v float64) solvers.Constraint { return solvers.Eq(e, expr.Const(v)) }

func TestSystems(t *testing.T) {
	vars := exprtest.Vars(2)
	x, y := vars[0], vars[1]
	circle := expr.Add(expr.Pow(x, 2), expr.Pow(y, 2))
	bounded := system(vars, is(circle, 25))
	bounded.Vars[0].Hi, bounded.Vars[1].Hi = 3, 4
	for name, c := range map[string]struct {
		problem     *solvers.Problem
		start, want []float64
		status      solvers.Status
	}{
		"undamped diverges": {system(vars, is(expr.Tanh(x), 0), is(y, 1)), []float64{3, 0}, []float64{0, 1}, solvers.Solved},
		"leaves the domain": {system(vars, is(expr.Log(x), 0), is(y, 1)), []float64{30, 0}, []float64{1, 1}, solvers.Solved},
		"underdetermined":   {system(vars, is(circle, 2)), []float64{5, 5}, []float64{1, 1}, solvers.Solved},
		"overdetermined": {
			system(vars, is(circle, 5), is(expr.Mul(x, y), 2), is(expr.Sub(x, y), 1)),
			[]float64{4, 3}, []float64{2, 1}, solvers.Solved,
		},
		"inconsistent":  {system(vars, is(x, 0), is(expr.Scale(2, x), 5), is(y, 1)), []float64{9, 9}, []float64{2, 1}, solvers.Unknown},
		"singular root": {system(vars, is(expr.Pow(expr.Sub(x, y), 2), 0), is(y, 1)), []float64{4, 0}, []float64{1, 1}, solvers.Solved},
		"badly scaled": {
			system(vars, is(expr.Scale(1e8, expr.Add(x, y)), 3e8), is(expr.Scale(1e-8, expr.Sub(x, y)), 1e-8)),
			[]float64{0, 0}, []float64{2, 1}, solvers.Solved,
		},
		"inequality": {
			system(vars, is(expr.Sub(x, y), 0), solvers.Ge(x, expr.Const(2))),
			[]float64{0, 0}, []float64{2, 2}, solvers.Solved,
		},
		"bound":     {bounded, []float64{2.9, 0.5}, []float64{3, 4}, solvers.Solved},
		"undefined": {system(vars, is(expr.Log(x), 0), is(y, 1)), []float64{-1, 0}, nil, solvers.Unknown},
	} {
		r, err := newton.Solve(t.Context(), c.problem, solvers.Options{Start: c.start})
		if err != nil {
			t.Fatal(err)
		}
		if r.Status != c.status || !floats.EqualApprox(r.X, c.want, 1e-7) {
			t.Errorf("%s: %s at %v with the residual %v", name, r.Status, r.X, r.Value)
		}
	}
}

// The differences of d²u/dt² = 2 have the exact solution u = t², and a condition number of 10⁷.
func TestLongSparseSystem(t *testing.T) {
	const n = 4000
	vars := exprtest.Vars(n + 1)
	constraints := []solvers.Constraint{is(vars[0], 0), is(vars[n], 1)}
	for i := 1; i < n; i++ {
		constraints = append(constraints, is(expr.Linear([]float64{1, -2, 1}, vars[i-1:i+2]), 2.0/(n*n)))
	}
	r, err := newton.Solve(t.Context(), system(vars, constraints...), solvers.Options{Restarts: 1})
	if err != nil || r.Status != solvers.Solved || math.Abs(r.X[n/2]-0.25) > 1e-8 {
		t.Fatalf("got %s with the residual %v and the midpoint %v, %v", r.Status, r.Value, r.X[n/2], err)
	}
}
