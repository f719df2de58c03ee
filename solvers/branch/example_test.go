package branch_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// The largest rectangle in the unit circle whose width is a whole number of fifths.
func Example() {
	fifths, height := expr.Var("fifths"), expr.Var("height")
	width := expr.Div(fifths, expr.Const(5))
	problem := &solvers.Problem{
		Goal:        solvers.Maximize,
		Objective:   expr.Mul(width, height),
		Vars:        []solvers.Variable{{Symbol: fifths, Lo: 0, Hi: 10, Kind: solvers.Integer}, solvers.Free(height)},
		Constraints: []solvers.Constraint{solvers.Le(expr.Add(expr.Pow(width, 2), expr.Pow(height, 2)), expr.Const(4))},
	}
	result, err := branch.Solve(context.Background(), problem, branch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.6f at %.4f, verified: %t\n", result.Status, result.Value, result.X, verify.Result(context.Background(), result) == nil)
	// Output: optimal 1.999600 at [7.0000 1.4283], verified: true
}
