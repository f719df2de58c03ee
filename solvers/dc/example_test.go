package dc_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/dc"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// The search starts in the worse of the two wells of x⁴ - 16x² + 5x, and escapes.
func Example() {
	x := expr.Var("x")
	problem := &solvers.Problem{
		Objective: expr.Linear([]float64{1, -16, 5}, []*expr.Expr{expr.Pow(x, 4), expr.Pow(x, 2), x}),
		Vars:      []solvers.Variable{solvers.Free(x)},
	}
	result, err := dc.Solve(context.Background(), problem, dc.Options{Options: solvers.Options{Start: []float64{2.75}}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, from %.4f to %.4f\n", result.Status, result.Path.Column("x")[0], result.X[0])
	// Output: feasible, from 2.7468 to -2.9035
}
