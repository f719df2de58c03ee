package verify_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/saddle"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// A forgery changes a true result with a certificate of type C into a false one.
type forgery[C solvers.Certificate] func(r *solvers.Result, c C)

// rejectsForgeries checks that a fresh result passes, and fails after each forgery.
func rejectsForgeries[C solvers.Certificate](t *testing.T, solve func() (*solvers.Result, error), forgeries map[string]forgery[C]) {
	t.Helper()
	for name, forge := range forgeries {
		r, err := solve()
		if err == nil {
			err = verify.Result(t.Context(), r)
		}
		if err != nil {
			t.Fatalf("before %q: %v", name, err)
		}
		if forge(r, r.Proof.Certificate.(C)); verify.Result(t.Context(), r) == nil {
			t.Errorf("%s: the result still passes", name)
		}
	}
}

func TestForgedSumsOfSquares(t *testing.T) {
	x, y, one := expr.Var("x"), expr.Var("y"), expr.Const(1)
	circle := expr.Add(expr.Pow(x, 2), expr.Pow(y, 2))
	minimize := func(f *expr.Expr, constraints ...solvers.Constraint) func() (*solvers.Result, error) {
		return func() (*solvers.Result, error) {
			vars := []solvers.Variable{solvers.Free(x), solvers.Free(y)}
			p := &solvers.Problem{Objective: f, Vars: vars, Constraints: slices.Clone(constraints)}
			return moment.Solve(t.Context(), p, moment.Options{})
		}
	}
	type c = *cert.SumOfSquares
	quartic := expr.Sum(expr.Pow(x, 4), expr.Pow(y, 4), expr.Scale(-3, expr.Mul(x, y)), x)
	rejectsForgeries(t, minimize(quartic), map[string]forgery[c]{
		"a higher bound": func(r *solvers.Result, _ c) { r.Bound = r.Value + 1e-7 },
		"a changed root": func(_ *solvers.Result, c c) { c.Identity.Squares[0].Root[1][0] += 1e-4 },
		"a root of NaN":  func(_ *solvers.Result, c c) { c.Identity.Squares[0].Root[0][0] = math.NaN() },
		"no absorption":  func(_ *solvers.Result, c c) { c.Identity.Halves = nil },
		"another frame":  func(_ *solvers.Result, c c) { c.Identity.Scale[0] *= 2 },
		"a lower level":  func(r *solvers.Result, c c) { c.Level = r.Value - 1 },
		"claimed empty":  func(r *solvers.Result, c c) { r.Status, c.Empty, c.Level = solvers.Infeasible, true, math.Inf(1) },
		"a tiny high dip": func(r *solvers.Result, _ c) {
			r.Problem.Objective = expr.Add(quartic, expr.Scale(1e-30, expr.Pow(x, 5)))
		},
	})
	rejectsForgeries(t, minimize(expr.Mul(x, y), solvers.Eq(circle, one)), map[string]forgery[c]{
		"an equation made an inequality": func(r *solvers.Result, _ c) { r.Problem.Constraints[0].Relation = solvers.AtMost },
		"a constraint that is not there": func(_ *solvers.Result, c c) { c.Identity.Multiples[0].Of.Index = 7 },
		"values of a real variable": func(_ *solvers.Result, c c) {
			c.Identity.Multiples[0].Of = cert.Premise{Kind: cert.PremiseValues}
		},
	})
	xy := expr.Pow(expr.Mul(x, y), 2)
	motzkin := expr.Sum(expr.Mul(xy, expr.Pow(x, 2)), expr.Mul(xy, expr.Pow(y, 2)), expr.Scale(-3, xy), one)
	rejectsForgeries(t, minimize(motzkin), map[string]forgery[c]{
		"no denominator":     func(_ *solvers.Result, c c) { c.Denominator = 0 },
		"a numerator raised": func(r *solvers.Result, c c) { r.Bound, c.Offset = 1e-7, 1e-3 },
	})
	var polygon []solvers.Constraint
	for k := range 40 {
		sin, cos := math.Sincos((float64(k) + 0.5) * math.Pi / 20)
		polygon = append(polygon, solvers.Le(expr.Linear([]float64{cos, sin}, []*expr.Expr{x, y}), one))
	}
	rejectsForgeries(t, minimize(expr.Sub(x, expr.Add(expr.Pow(x, 4), expr.Pow(y, 4))), polygon...), map[string]forgery[c]{
		"no bounding box":      func(_ *solvers.Result, c c) { c.Bounds = nil },
		"a missing side":       func(_ *solvers.Result, c c) { c.Bounds.Sides = c.Bounds.Sides[1:] },
		"a lower bounding box": func(_ *solvers.Result, c c) { c.Bounds.Level = c.Level - 1 },
	})
	rejectsForgeries(t, minimize(x, solvers.Le(circle, one), solvers.Ge(expr.Mul(x, y), expr.Const(0.6))), map[string]forgery[c]{
		"a feasible problem": func(r *solvers.Result, _ c) { r.Problem.Constraints[1].Right = expr.Const(0.499) },
	})
}

func TestForgedSaddleProofs(t *testing.T) {
	x, u, y := expr.Var("x"), expr.Var("u"), expr.Var("y")
	onCircle := func(f *expr.Expr, plain bool) func() (*solvers.Result, error) {
		return func() (*solvers.Result, error) {
			return saddle.Solve(t.Context(), &solvers.Problem{
				Goal: solvers.Saddle, Objective: f, Maximizers: []int{2},
				Vars:        []solvers.Variable{solvers.Free(x), solvers.Free(u), {Symbol: y, Lo: -1, Hi: 1}},
				Constraints: []solvers.Constraint{solvers.Eq(expr.Add(expr.Pow(x, 2), expr.Pow(u, 2)), expr.Const(1))},
			}, saddle.Options{NoShortcuts: plain})
		}
	}
	easy := expr.Sum(expr.Scale(2, x), expr.Mul(u, y), expr.Neg(expr.Pow(y, 2)), y)
	chase := expr.Pow(expr.Sub(expr.Add(x, expr.Scale(0.5, u)), y), 2)

	type found = *cert.SaddlePoints
	rejectsForgeries(t, onCircle(easy, true), map[string]forgery[found]{
		"another point":      func(r *solvers.Result, _ found) { r.Points = append(r.Points, []float64{1, 0, r.X[2]}) },
		"the players' sides": func(r *solvers.Result, _ found) { r.Problem.Maximizers = []int{0, 1} },
		"one check missing":  func(_ *solvers.Result, c found) { c.Checks[1] = nil },
		"a wrong inverse":    func(_ *solvers.Result, c found) { clear(c.Checks[0][0].Inverse.Rows[0]) },
		"an unbounded set":   func(r *solvers.Result, _ found) { r.Problem.Vars[2].Hi = math.Inf(1) },
	})
	type none = *cert.NoSaddle
	common := map[string]forgery[none]{
		"a game with a saddle point": func(r *solvers.Result, _ none) { r.Problem.Objective = easy },
		"a reply out of its domain":  func(_ *solvers.Result, c none) { c.Replies[1][0].Center[2] *= 1.001 },
	}
	rejectsForgeries(t, onCircle(chase, true), common)
	common["a reply far from the circle"] = func(_ *solvers.Result, c none) { clear(c.Replies[0][0].Center) }
	common["one half missing"] = func(_ *solvers.Result, c none) { c.Apart[1] = nil }
	common["both halves missing"] = func(_ *solvers.Result, c none) { *c = cert.NoSaddle{} }
	common["another level"] = func(_ *solvers.Result, c none) { c.Level += 10 }
	rejectsForgeries(t, onCircle(chase, false), common)
}
