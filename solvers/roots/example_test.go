package roots_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/roots"
)

// A circle meets a parabola in two real points and two complex ones.
func Example() {
	x, y := expr.Var("x"), expr.Var("y")
	problem := &solvers.Problem{
		Goal: solvers.Satisfy,
		Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)},
		Constraints: []solvers.Constraint{
			solvers.Eq(expr.Add(expr.Pow(x, 2), expr.Pow(y, 2)), expr.Const(2)),
			solvers.Eq(y, expr.Pow(x, 2)),
		},
	}
	r, err := roots.Solve(context.Background(), problem, roots.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %d roots, of which the real ones are %.6g\n", r.Status, len(r.Roots), r.Points)
	// Output: solved: 4 roots, of which the real ones are [[-1 1] [1 1]]
}
