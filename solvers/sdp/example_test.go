package sdp_test

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/sdp"
)

// The largest eigenvalue of [2 1; 1 2] is the least t for which tI less that matrix is semidefinite.
func Example() {
	t := expr.Var("t")
	diagonal, beside := expr.Sub(t, expr.Const(2)), expr.Const(-1)
	p := &solvers.Problem{
		Objective:   t,
		Vars:        []solvers.Variable{solvers.Free(t)},
		Constraints: []solvers.Constraint{solvers.PSD([][]*expr.Expr{{diagonal, beside}, {beside, diagonal}})},
	}
	r, err := sdp.Solve(context.Background(), p, solvers.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s %.6f, proved at least %.6f\n", r.Status, r.Value, r.Bound)
	// Output: optimal 3.000000, proved at least 3.000000
}
