package solvers_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// everyPoint calls visit at each point with n coordinates from -1, 0 and 1.
func everyPoint(n int, x []float64, visit func(x []float64)) {
	if len(x) == n {
		visit(x)
		return
	}
	for _, v := range []float64{-1, 0, 1} {
		everyPoint(n, append(x, v), visit)
	}
}

func checkMeaning(t *testing.T, c solvers.Constraint, vars []*expr.Expr, want func(x []float64) bool) {
	t.Helper()
	if mentioned := expr.Vars(c.Left); len(mentioned) != len(vars) {
		t.Errorf("%v mentions only %v", c, mentioned)
	}
	everyPoint(len(vars), nil, func(x []float64) {
		body := exprtest.At(c.Body(), vars, x)
		if holds := body == 0 || body < 0 && c.Relation != solvers.Equal; holds != want(x) {
			t.Errorf("%v at %v: the body is %v", c, x, body)
		}
	})
}

func TestSpecialOrderedSetsMeanWhatTheySay(t *testing.T) {
	span := func(x []float64) int { return len(strings.Trim(strings.Map(signOnly, fmt.Sprint(x)), "0")) }
	for n := range 7 {
		vars := exprtest.Vars(n)
		checkMeaning(t, solvers.SOS1(vars), vars, func(x []float64) bool { return span(x) <= 1 })
		checkMeaning(t, solvers.SOS2(vars), vars, func(x []float64) bool { return span(x) <= 2 })
	}
}

func signOnly(r rune) rune {
	if r == '0' || r == '1' {
		return r
	}
	return -1
}

func TestConnectivesMeanWhatTheySay(t *testing.T) {
	v, zero := exprtest.Vars(3), expr.Const(0)
	below, equal := solvers.Le(v[0], v[1]), solvers.Eq(v[2], zero)
	checkMeaning(t, solvers.Or(solvers.Ge(v[0], v[1]), equal), v, func(x []float64) bool { return x[0] >= x[1] || x[2] == 0 })
	checkMeaning(t, solvers.Or(solvers.And(below, equal), solvers.Complements(v[0], v[2])), v, func(x []float64) bool {
		return x[0] <= x[1] && x[2] == 0 || x[0] >= 0 && x[2] >= 0 && x[0]*x[2] == 0
	})
	checkMeaning(t, solvers.Implies(v[1], below, equal), v, func(x []float64) bool { return x[1] <= 0 || x[0] <= x[1] && x[2] == 0 })
	checkMeaning(t, solvers.Or(), nil, func([]float64) bool { return false })
	checkMeaning(t, solvers.And(), nil, func([]float64) bool { return true })
}

func TestLogicIsShownAsWritten(t *testing.T) {
	v := exprtest.Vars(10)
	a, b := solvers.Le(v[0], v[1]), solvers.Eq(v[2], expr.Const(0))
	for want, c := range map[string]solvers.Constraint{
		"x1 <= x2 or x3 == 0 or x1 <= x2":            solvers.Or(solvers.Or(a, b), a),
		"[x1 <= x2, x3 == 0] or x3 == 0":             solvers.Or(solvers.And(a, b), b),
		"implies(x4, x1 <= x2)":                      solvers.Implies(v[3], a),
		"complements(x1, x2)":                        solvers.Complements(v[0], v[1]),
		"sos2([x1, x2, x3, x4, x5, x6, x7, …, x10])": solvers.SOS2(v),
	} {
		if c.String() != want {
			t.Errorf("got %v, want %s", c, want)
		}
	}
}

func TestAMatrixIsNoPartOfLogic(t *testing.T) {
	x := expr.Var("x")
	c := solvers.Or(solvers.PSD([][]*expr.Expr{{x}}), solvers.Le(x, x))
	p := solvers.Problem{Vars: []solvers.Variable{solvers.Free(x)}, Constraints: []solvers.Constraint{c}}
	if err := p.Validate(); err == nil || !strings.Contains(err.Error(), "must compare two sides") {
		t.Errorf("got %v", err)
	}
}
