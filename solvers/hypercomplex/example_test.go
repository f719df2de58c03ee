package hypercomplex_test

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/hypercomplex"
)

// On [-1, 1], -x² - x has a local minimum at -1. The complex numbers lead downhill from there to 1.
func Example() {
	x := expr.Var("x")
	problem := &solvers.Problem{
		Objective: expr.Neg(expr.Add(expr.Pow(x, 2), x)),
		Vars:      []solvers.Variable{{Symbol: x, Lo: -1, Hi: 1}},
	}
	r, err := hypercomplex.Solve(context.Background(), problem, hypercomplex.Options{Options: solvers.Options{Start: []float64{-1}}})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.6f at %.6f\n", r.Value, r.X[0])
	// Output: -2.000000 at 1.000000
}
