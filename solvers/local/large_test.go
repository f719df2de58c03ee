package local_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	. "github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/local"
)

func sumOf(x []*e.Expr, term func(i int, v *e.Expr) *e.Expr) *e.Expr {
	terms := make([]*e.Expr, len(x))
	for i, v := range x {
		terms[i] = term(i, v)
	}
	return e.Sum(terms...)
}

// withDenseTerms returns problems whose Hessians are full, each with its optimum.
func withDenseTerms(n int) map[*Problem]float64 {
	x, vars := free(n)
	size, total := float64(n), e.Sum(x...)
	from := func(centre func(i int) *e.Expr) *e.Expr {
		return sumOf(x, func(i int, v *e.Expr) *e.Expr { return e.Pow(e.Sub(v, centre(i)), 2) })
	}
	fromOne, mean := from(func(int) *e.Expr { return e.Const(1) }), e.Div(total, e.Const(size))
	signs := from(func(i int) *e.Expr { return e.Const(float64(1 - i%2*2)) })
	logSumExp := e.Log(sumOf(x, func(_ int, v *e.Expr) *e.Expr { return e.Exp(v) }))
	return map[*Problem]float64{
		{Vars: vars, Objective: e.Add(fromOne, e.Pow(total, 2))}:                                             size * size / (size + 1),
		{Vars: vars, Objective: e.Add(signs, from(func(int) *e.Expr { return mean }))}:                       size / 2,
		{Vars: vars, Objective: e.Add(fromOne, logSumExp)}:                                                   1 + math.Log(size) - 1/(4*size),
		{Vars: vars, Objective: fromOne, Constraints: []Constraint{Ge(e.Mul(total, mean), e.Const(4*size))}}: size,
	}
}

func TestDenseTermsOfLowRank(t *testing.T) {
	n := 2000
	if testing.Short() {
		n = 300
	}
	for p, want := range withDenseTerms(n) {
		r, err := local.Solve(t.Context(), p, Options{Start: slices.Repeat([]float64{0.5}, n)})
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(r.Value-want) > 1e-8*want || r.Stopped != StopDone || r.Iterations > 40 || len(r.Note) > 500 {
			t.Errorf("%v after %d iterations (%s), want %v. %.500s", r.Value, r.Iterations, r.Stopped, want, r.Note)
		}
	}
}

func BenchmarkDenseTermsOfLowRank(b *testing.B) {
	problems := withDenseTerms(100_000)
	for b.Loop() {
		for p := range problems {
			if _, err := local.Solve(b.Context(), p, Options{}); err != nil {
				b.Fatal(err)
			}
		}
	}
}

func TestAnObjectiveVariableKeepsItsValueAndItsPrice(t *testing.T) {
	x, vars := free(2)
	p := &Problem{Goal: Maximize, Vars: vars, Objective: e.Add(e.Scale(3, x[1]), e.Const(1)), Constraints: []Constraint{
		Le(x[0], e.Const(0.5)), Eq(e.Add(e.Scale(2, x[1]), e.Pow(e.Sub(x[0], e.Const(1)), 2)), e.Const(4)),
	}}
	r, err := local.Solve(t.Context(), p, Options{})
	if err != nil {
		t.Fatal(err)
	}
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	if !slices.EqualFunc(slices.Concat(r.X, r.Duals), []float64{0.5, 1.875, 1.5, 1.5}, near) || !near(r.Value, 6.625) {
		t.Errorf("%v at %v with the duals %v", r.Value, r.X, r.Duals)
	}
}

func TestOnlyADescentThatConvergesIsDone(t *testing.T) {
	x, vars := free(1)
	r, err := local.Solve(t.Context(), &Problem{Vars: vars, Objective: e.Pow(x[0], 3)}, Options{Start: []float64{-1}})
	if err != nil || r.Status != Feasible || r.Stopped != StopLimit || strings.Contains(r.Note, "local optimum") {
		t.Errorf("%+v, error %v", r, err)
	}
}
