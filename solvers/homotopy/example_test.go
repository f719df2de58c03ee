package homotopy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
)

// The farthest point of the 8-norm ball in the direction (1, 2).
func Example() {
	x, y := expr.Var("x"), expr.Var("y")
	problem := &solvers.Problem{
		Goal:        solvers.Maximize,
		Objective:   expr.Add(x, expr.Scale(2, y)),
		Vars:        []solvers.Variable{solvers.Free(x), solvers.Free(y)},
		Constraints: []solvers.Constraint{solvers.Le(expr.Norm([]*expr.Expr{x, y}, 8), expr.Const(1))},
	}
	r, err := homotopy.Solve(context.Background(), problem, solvers.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.6f at %.4f\n", r.Status, r.Value, r.X)
	// Output: optimal: 2.773169 at [0.8644 0.9544]
}
