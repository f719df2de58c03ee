package moment_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/moment"
)

// The double well x⁴ - 2x² has two minimisers.
func Example() {
	x := expr.Var("x")
	p := &solvers.Problem{
		Objective: expr.Sub(expr.Pow(x, 4), expr.Scale(2, expr.Pow(x, 2))),
		Vars:      []solvers.Variable{solvers.Free(x)},
	}
	r, err := moment.Solve(context.Background(), p, moment.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.4f at %d points\n", r.Status, r.Value, len(r.Points))
	// Output: optimal: -1.0000 at 2 points
}
