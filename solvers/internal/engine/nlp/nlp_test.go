package nlp

import (
	"math"
	"slices"
	"testing"

	. "github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
)

type example struct {
	name        string
	lo, hi      float64
	start       []float64
	cost        *e.Expr
	constraints []Constraint
	want        float64
}

// The numbered problems and their optima are those of Hock and Schittkowski.
func examples() ([]*e.Expr, []example) {
	v := []*e.Expr{e.Var("a"), e.Var("b"), e.Var("c"), e.Var("d")}
	a, b, c, d := v[0], v[1], v[2], v[3]
	k, inf := e.Const, math.Inf(1)
	sq := func(u *e.Expr) *e.Expr { return e.Pow(u, 2) }
	from := func(u *e.Expr, v float64) *e.Expr { return e.Sub(u, k(v)) }
	norm := func(u ...*e.Expr) *e.Expr { return e.Norm(u, 2) }
	rosenbrock := e.Add(e.Scale(100, sq(e.Sub(b, sq(a)))), sq(from(a, 1)))
	type cs = []Constraint
	type xs = []float64
	return v, []example{
		{"Rosenbrock", -inf, inf, xs{-1.2, 1}, rosenbrock, nil, 0},
		{"Rosenbrock from afar", -inf, inf, xs{-100, 1e3}, rosenbrock, nil, 0},
		{"6", -inf, inf, xs{-1.2, 1}, sq(from(a, 1)), cs{Eq(e.Scale(10, e.Sub(b, sq(a))), k(0))}, 0},
		{"7", -inf, inf, xs{2, 2}, e.Sub(e.Log(from(sq(a), -1)), b), cs{Eq(e.Add(sq(from(sq(a), -1)), sq(b)), k(4))}, -math.Sqrt(3)},
		{"39", -inf, inf, xs{2, 2, 2, 2}, e.Neg(a), cs{Eq(b, e.Add(e.Pow(a, 3), sq(c))), Eq(sq(a), e.Add(b, sq(d)))}, -1},
		{"71", 1, 5, xs{1, 5, 5, 1}, e.Add(e.Mul(e.Mul(a, d), e.Sum(a, b, c)), c),
			cs{Ge(e.Mul(e.Mul(a, b), e.Mul(c, d)), k(25)), Eq(e.Sum(sq(a), sq(b), sq(c), sq(d)), k(40))}, 17.0140172891563},
		{"Wächter and Biegler's trap", -inf, inf, xs{-2, 1, 1}, a,
			cs{Eq(e.Sub(sq(a), b), k(1)), Eq(e.Sub(a, c), k(0.5)), Ge(b, k(0)), Ge(c, k(0))}, 1},
		{"a start at a maximum", -1, 1, xs{0}, e.Neg(sq(a)), nil, -1},
		{"a start with no gradient in the row", -inf, inf, xs{0, 0}, e.Add(a, b), cs{Eq(e.Add(sq(a), sq(b)), k(2))}, -2},
		{"a start outside the domain", -inf, inf, xs{-1}, e.Mul(a, e.Log(a)), nil, -1 / math.E},
		{"dependent rows", -inf, inf, xs{3, 0}, e.Add(sq(a), sq(b)), cs{Eq(e.Add(a, b), k(2)), Eq(e.Scale(2, e.Add(a, b)), k(4))}, 2},
		{"no interior", 0, inf, xs{3, 3}, e.Sub(sq(b), a), cs{Le(a, k(0)), Ge(b, k(1)), Le(b, k(1))}, 1},
		{"far away", -inf, inf, xs{0}, sq(from(a, 1e7)), nil, 0},
		{"linear", 0, inf, xs{0, 0}, e.Linear(xs{-3, -5}, v[:2]), cs{Le(a, k(4)), Le(b, k(6)), Le(e.Linear(xs{3, 2}, v[:2]), k(18))}, -36},
		{"kinks", -inf, inf, xs{5, 5}, e.Add(e.Abs(from(a, 1)), e.Max(sq(b), from(e.Neg(b), -2))), nil, 1},
		{"the tip of a cone", -inf, inf, xs{5, 5}, e.Add(e.Scale(2, norm(a, b)), norm(from(a, 3), from(b, 4))), nil, 5},
		{"a matrix", -inf, inf, xs{0, 0, 0}, e.Sum(a, b, c), cs{PSD([][]*e.Expr{{k(1), a, b}, {a, k(1), c}, {b, c, k(1)}})}, -1.5},
	}
}

func TestKnownMinima(t *testing.T) {
	vars, list := examples()
	for _, ex := range list {
		t.Run(ex.name, func(t *testing.T) {
			p := &Problem{Objective: ex.cost, Constraints: ex.constraints}
			for _, v := range vars[:len(ex.start)] {
				p.Vars = append(p.Vars, Variable{Symbol: v, Lo: ex.lo, Hi: ex.hi})
			}
			got := New(p).Solve(t.Context(), ex.start, Settings{})
			if !got.Converged || math.Abs(got.Value-ex.want) > 1e-8 || got.Violation > 1e-9 {
				t.Errorf("got %+v, want the value %v", got, ex.want)
			}
		})
	}
}

func TestEndsWithoutAMinimum(t *testing.T) {
	x := e.Var("x")
	empty := &Problem{Objective: x, Vars: []Variable{Free(x)}, Constraints: []Constraint{Le(e.Pow(x, 2), e.Const(-1))}}
	got := New(empty).Solve(t.Context(), []float64{3}, Settings{})
	if got.Converged || math.Abs(got.Violation-1) > 1e-3 || got.Iterations > 200 {
		t.Errorf("infeasible: got %+v", got)
	}
	endless := &Problem{Objective: x, Vars: []Variable{Free(x)}}
	if got := New(endless).Solve(t.Context(), []float64{3}, Settings{}); !got.Diverged {
		t.Errorf("unbounded: got %+v", got)
	}
}

func TestLongSparseChain(t *testing.T) {
	const n = 5000
	p := &Problem{}
	var terms []*e.Expr
	for i := range n {
		x := e.Var("x")
		p.Vars = append(p.Vars, Variable{Symbol: x, Lo: 0, Hi: 10})
		terms = append(terms, e.Pow(e.Sub(x, e.Const(2)), 4))
		if i > 0 {
			p.Constraints = append(p.Constraints, Le(e.Mul(x, p.Vars[i-1].Symbol), e.Const(1)))
		}
	}
	p.Objective = e.Sum(terms...)
	if got := New(p).Solve(t.Context(), slices.Repeat([]float64{5}, n), Settings{}); !got.Converged || got.Value > n+1e-6 {
		t.Errorf("value %v, converged %v after %d iterations", got.Value, got.Converged, got.Iterations)
	}
}

// No multiplier exists where the slope is infinite, but the point is still reached.
func TestRootAtItsBound(t *testing.T) {
	x := e.Var("x")
	p := &Problem{Objective: e.Sqrt(x), Vars: []Variable{{Symbol: x, Lo: 0, Hi: 1}}}
	if got := New(p).Solve(t.Context(), []float64{0.5}, Settings{}); got.X[0] != 0 {
		t.Errorf("got %+v", got)
	}
}
