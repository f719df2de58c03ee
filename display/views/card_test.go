package views

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func ExampleCard() {
	z := expr.Var("z")
	r := &solvers.Result{
		Problem: &solvers.Problem{Vars: []solvers.Variable{solvers.Free(z)}},
		Status:  solvers.Optimal, Value: 3.0000000004, Bound: 2.99999999, Gap: 3.4e-9, Tol: 1e-6,
		X: []float64{-1.99999999997}, Method: "local", Seconds: 0.0123,
		Proof: solvers.Proof{Method: "branch", Summary: "no box holds a better point"},
	}
	fmt.Println(Card(r).Bundle().Text)
	// Output:
	// optimal: proved to be a global minimum
	//   value      3
	//   bound      2.999999 (rounded down)
	//   gap        3.4e-9
	//   found by   local
	//   proved by  branch
	//   time       12 ms
	//
	//   variable  value
	//   z            -2
	//
	//   proof: no box holds a better point
}

func TestPrintedBoundsAreBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, tol := rapid.Float64().Draw(t, "x"), math.Pow10(-rapid.IntRange(0, 17).Draw(t, "digits"))
		lower, _ := strconv.ParseFloat(safeBound(x, tol, solvers.Minimize), 64)
		upper, _ := strconv.ParseFloat(safeBound(x, tol, solvers.Maximize), 64)
		if lower > x || upper < x || upper-lower > 2.1*tol*max(1, math.Abs(x)) {
			t.Errorf("%v is printed as %v and %v", x, lower, upper)
		}
	})
}

func TestCardsClaimNoMoreThanTheStatus(t *testing.T) {
	r := &solvers.Result{Problem: &solvers.Problem{}, Bound: math.Inf(-1), Stopped: solvers.StopTime, X: make([]float64, 100_000)}
	for i := range r.X {
		r.X[i] = 1
		r.Problem.Vars = append(r.Problem.Vars, solvers.Free(expr.Var(fmt.Sprintf("x[%d]", i+1))))
	}
	for _, r.Status = range []solvers.Status{solvers.Feasible, solvers.Unknown} {
		text := Card(r).Bundle().Text
		for _, want := range []string{"none proved", "x[100000]", "11 of 100000 variables", "time limit"} {
			if !strings.Contains(text, want) || strings.Contains(text, "optimal") || len(text) > 1000 {
				t.Errorf("want %q in\n%.1000s", want, text)
			}
		}
	}
	if title := Proof(r).Title; title != "no proof" {
		t.Errorf("the proof is titled %q", title)
	}
}

func TestCardsShowWhatMatters(t *testing.T) {
	a, b := expr.Var("a"), expr.Var("b")
	vars := []solvers.Variable{solvers.Free(a), solvers.Free(b)}
	small := &solvers.Problem{Vars: vars, Constraints: []solvers.Constraint{solvers.Eq(expr.Mul(a, b), expr.Const(3.14159e-13))}}
	noisy := &solvers.Problem{Vars: vars, Objective: a, Constraints: []solvers.Constraint{solvers.Eq(expr.Add(a, b), expr.Const(1))}}
	sparse := &solvers.Result{Problem: &solvers.Problem{}, X: make([]float64, 6000)}
	for i := range sparse.X {
		sparse.Problem.Vars = append(sparse.Problem.Vars, solvers.Free(expr.Var(fmt.Sprintf("x[%d]", i+1))))
	}
	sparse.X[2999] = 7
	for r, wanted := range map[*solvers.Result][]string{
		{Problem: small, Value: 2.039e-6, Bound: 1.483e-6, X: []float64{3.14159e-13, 1}}: {"2.039e-6", "1.483e-6", "a 3.14159e-13", "not shown"},
		{Problem: noisy, Exact: true, X: []float64{2e-9, 1 - 2e-9}}:                      {"a 0 b 1", "exact yes"},
		sparse: {"value x[3000] 7 shown: the 1 of 6000"},
	} {
		r.Status = solvers.Feasible
		text := strings.Join(strings.Fields(Card(r).Bundle().Text), " ")
		for _, want := range wanted {
			if !strings.Contains(text, want) {
				t.Errorf("want %q in %s", want, text)
			}
		}
	}
}

func TestGameAndGraphCards(t *testing.T) {
	game := Game(&solvers.Game{Strategies: [2][]string{{"up"}}, A: [][]float64{{1, 2}}, B: [][]float64{{3, 4}}})
	if text := game.Bundle().Text; !strings.Contains(text, "up  1, 3  2, 4") {
		t.Error(text)
	}
	graph := Graph(&solvers.Graph{Vertices: 3, Edges: []solvers.Edge{{From: 0, To: 1, Weight: -1}, {From: 1, To: 2, Weight: 4}}})
	if text := graph.Bundle().Text; !strings.Contains(text, "-1 to 4") {
		t.Error(text)
	}
}
