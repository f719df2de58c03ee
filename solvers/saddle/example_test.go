package saddle_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/saddle"
)

// On the unit square, x wants to be near y and y far from x. No pair suits both.
func Example() {
	x, y := expr.Var("x"), expr.Var("y")
	p := &solvers.Problem{
		Goal:       solvers.Saddle,
		Objective:  expr.Pow(expr.Sub(x, y), 2),
		Vars:       []solvers.Variable{{Symbol: x, Hi: 1}, {Symbol: y, Hi: 1}},
		Maximizers: []int{1},
	}
	r, err := saddle.Solve(context.Background(), p, saddle.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Status)
	// Output: infeasible
}
