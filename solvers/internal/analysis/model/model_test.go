package model_test

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

func problemIn(symbols []*expr.Expr, objective *expr.Expr, constraints ...solvers.Constraint) *solvers.Problem {
	p := &solvers.Problem{Objective: objective, Constraints: constraints}
	for _, s := range symbols {
		p.Vars = append(p.Vars, solvers.Free(s))
	}
	return p
}

// randomQuadratic returns an expression of at most the degree, with decimals, quotients and shared parts.
func randomQuadratic(rng *rand.Rand, vars []*expr.Expr, degree, depth int) *expr.Expr {
	decimal := func() float64 { return float64(20*rng.IntN(30)-289) / 100 } // no three add up to 0
	sub := func(degree int) *expr.Expr { return randomQuadratic(rng, vars, degree, depth-1) }
	switch choice := rng.IntN(6); {
	case depth == 0:
		return expr.Add(vars[rng.IntN(len(vars))], expr.Const(float64(rng.IntN(3))/4))
	case choice == 0:
		return expr.Div(sub(degree), expr.Const(decimal()))
	case choice == 1:
		shared := sub(degree)
		return expr.Linear([]float64{decimal(), 1, decimal()}, []*expr.Expr{shared, sub(degree), shared})
	case choice == 2: // a constant that only the tape finds
		three := expr.Sum(vars[0], expr.Neg(vars[0]), expr.Const(3))
		return expr.Mul(expr.Pow(three, float64(2+rng.IntN(3))), sub(degree))
	case choice == 3 && degree == 2:
		return expr.Mul(sub(1), sub(1))
	case choice == 4 && degree == 2:
		return expr.Pow(sub(1), 2)
	}
	return expr.Linear([]float64{decimal(), decimal()}, []*expr.Expr{sub(degree), sub(1)})
}

// exactValue evaluates the graph itself in fractions.
func exactValue(root *expr.Expr, vars []*expr.Expr, x []*big.Rat) *big.Rat {
	values := map[*expr.Expr]*big.Rat{}
	for e := range expr.Walk(root) {
		v, args := new(big.Rat), e.Args()
		switch e.Op() {
		case expr.OpVar:
			v = x[slices.Index(vars, e)]
		case expr.OpConst:
			v.SetFloat64(e.Value())
		case expr.OpSum:
			for k, c := range e.Coefs() {
				term := new(big.Rat).SetFloat64(c)
				v.Add(v, term.Mul(term, values[args[k]]))
			}
		case expr.OpMul:
			v.Mul(values[args[0]], values[args[1]])
		case expr.OpDiv:
			v.Quo(values[args[0]], values[args[1]])
		case expr.OpPow:
			v.SetInt64(1)
			for range int(e.Value()) {
				v.Mul(v, values[args[0]])
			}
		}
		values[e] = v
	}
	return values[root]
}

func valueOf(f model.Form[rational.Number], x []*big.Rat) *big.Rat {
	sum := f.Constant
	for _, t := range f.Linear {
		sum = sum.Add(t.Value.Mul(rational.FromRat(x[t.Index])))
	}
	for _, t := range f.Products {
		sum = sum.Add(t.Value.Mul(rational.FromRat(x[t.Row])).Mul(rational.FromRat(x[t.Col])))
	}
	return sum.Rat()
}

// coefficients lists those of f by their variables, with -1 for none, and checks the order of the terms.
func coefficients[N model.Number[N]](t *testing.T, f model.Form[N]) map[[2]int]N {
	all, last := map[[2]int]N{{-1, -1}: f.Constant}, [2]int{-1, -1}
	add := func(place [2]int, v N) {
		if v.IsZero() || place[0] > place[1] || slices.Compare(place[:], last[:]) <= 0 {
			t.Fatalf("the term %v at %v is zero or out of order", v, place)
		}
		all[place], last = v, place
	}
	for _, e := range f.Linear {
		add([2]int{-1, e.Index}, e.Value)
	}
	for _, e := range f.Products {
		add([2]int{e.Row, e.Col}, e.Value)
	}
	return all
}

func TestProgramsAgreeWithTheGraph(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(1, 1)), exprtest.Vars(3)
	for range 150 {
		random := func() *expr.Expr { return randomQuadratic(rng, vars, 2, rng.IntN(5)) }
		corner, inequality := random(), solvers.Ge(random(), random())
		matrix := [][]*expr.Expr{{expr.Const(1), expr.Const(0)}, {expr.Const(0), corner}}
		p := problemIn(vars, random(), solvers.PSD(matrix), inequality)
		p.Goal = solvers.Goal(rng.IntN(2))
		m := model.New(p)
		exact, err := m.Exact(t.Context(), model.AsFloats)
		if err != nil {
			t.Fatal(err)
		}
		enclosed, err := m.Enclosed(t.Context(), model.AsFloats)
		if err != nil {
			t.Fatal(err)
		}
		entries := exact.Constraints[0].Matrix
		if len(entries) != 2 || entries[1].Row != 1 || entries[1].Col != 1 {
			t.Fatalf("the entries of a diagonal matrix are %v", entries)
		}
		x := []*big.Rat{big.NewRat(rng.Int64N(99), 7), big.NewRat(rng.Int64N(99), -11), big.NewRat(rng.Int64N(99), 13)}
		for _, c := range []struct {
			written  *expr.Expr
			exact    model.Form[rational.Number]
			enclosed model.Form[interval.Interval]
		}{
			{p.Cost(), exact.Cost, enclosed.Cost},
			{corner, entries[1].Value, enclosed.Constraints[0].Matrix[1].Value},
			{inequality.Body(), exact.Constraints[1].Body(), enclosed.Constraints[1].Body()},
		} {
			if got, want := valueOf(c.exact, x), exactValue(c.written, vars, x); got.Cmp(want) != 0 {
				t.Fatalf("%v is %v at %v, want %v", c.written, got, x, want)
			}
			intervals := coefficients(t, c.enclosed)
			for place, v := range coefficients(t, c.exact) {
				if box := intervals[place]; v.Less(rational.Float(box.Lo)) || rational.Float(box.Hi).Less(v) {
					t.Fatalf("%v has the coefficient %v at %v, outside %v", c.written, v.Rat(), place, box)
				}
			}
		}
	}
}

func TestDecimalsAsWrittenCancel(t *testing.T) {
	x := exprtest.Vars(1)
	inner := expr.Add(expr.Scale(3, x[0]), expr.Const(1))
	m := model.New(problemIn(x, expr.Linear([]float64{0.1, -0.3}, []*expr.Expr{inner, x[0]})))
	written, _ := m.Exact(t.Context(), model.AsWritten)
	floats, _ := m.Exact(t.Context(), model.AsFloats)
	if len(written.Cost.Linear) != 0 || floats.Cost.Linear[0].Value.Float() != 0x1p-55 {
		t.Errorf("0.1·3 - 0.3 is %v as written, and %v in floats", written.Cost.Linear, floats.Cost.Linear)
	}
	if enclosed, _ := m.Enclosed(t.Context(), model.AsWritten); !enclosed.Cost.Linear[0].Value.Contains(0) {
		t.Errorf("the enclosure %v misses 0", enclosed.Cost.Linear)
	}
}

func TestWhatCannotBeExtractedIsNamed(t *testing.T) {
	x := exprtest.Vars(5000)
	for want, left := range map[string]*expr.Expr{
		"x1^3 is not quadratic":            expr.Pow(x[0], 3),
		"log(x1) is not quadratic":         expr.Scale(0, expr.Log(x[0])),
		"constraint 1: the coefficient of": expr.Scale(1e200, expr.Add(expr.Scale(1e200, x[0]), x[1])),
		"which is the limit":               expr.Pow(expr.Sum(x...), 2),
	} {
		_, err := model.New(problemIn(x, nil, solvers.Le(left, x[2]))).Enclosed(t.Context(), model.AsFloats)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnInterruptLeavesNoTrace(t *testing.T) {
	x := exprtest.Vars(2)
	m := model.New(problemIn(x, expr.Pow(expr.Sum(x...), 2)))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	e, cost := model.Enclosing(m.Tape(), model.AsFloats), sparse.Unit(int(m.Tape().Outputs[0]))
	if _, err := e.Form(ended, cost); err == nil {
		t.Error("the extractor did not stop")
	}
	if f, err := e.Form(t.Context(), cost); err != nil || len(f.Products) != 3 || f.Products[1].Value != interval.Point(2) {
		t.Errorf("(x1 + x2)^2 is %v, %v", f, err)
	}
	if _, err := m.Exact(ended, model.AsFloats); err == nil {
		t.Error("the model did not stop")
	}
	var programs [4]*model.Program[rational.Number]
	var group sync.WaitGroup
	for k := range programs {
		group.Go(func() { programs[k], _ = m.Exact(t.Context(), model.AsFloats) })
	}
	if group.Wait(); programs[0] == nil || len(slices.Compact(programs[:])) != 1 {
		t.Errorf("the callers got %v, want one program", programs)
	}
}

func TestTapesHaveTheirLayouts(t *testing.T) {
	v := exprtest.Vars(2)
	x, y, zero := v[0], v[1], expr.Const(0)
	p := problemIn(v, expr.Mul(x, y),
		solvers.Ge(x, y), solvers.PSD([][]*expr.Expr{{x, zero}, {zero, y}}),
		solvers.Constraint{Relation: solvers.Hyperbolic, Left: expr.Add(x, y)}, solvers.Le(expr.Norm(v, 2), expr.Const(2)))
	p.Goal = solvers.Maximize
	m := model.New(p)
	for name, c := range map[string]struct {
		tape *tape.Tape
		want []float64
	}{
		"sides":      {m.Tape(), []float64{-12, 3, 4, 3, 4, 7, 5, 2}},
		"bodies":     {m.Bodies(), []float64{-12, 1, 3}},
		"squared":    {m.SquaredBodies(), []float64{-12, 1, 3, 0, 4, 21}},
		"the last":   {m.Tape().Slice(m.Span(3)), []float64{5, 2}},
		"some sides": {m.Tape().Select(5, 0), []float64{7, -12}},
	} {
		if got := c.tape.Evaluator().Eval([]float64{3, 4}); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestClasses(t *testing.T) {
	x := expr.Var("x")
	binary, whole := solvers.Variable{Symbol: x, Hi: 1, Kind: solvers.Integer}, solvers.Variable{Symbol: x, Hi: 2, Kind: solvers.Integer}
	for _, c := range []struct {
		solvers.Variable
		solvers.Constraint
		want model.Class
	}{
		{binary, solvers.Le(expr.Pow(x, 3), x), model.Class{Degree: 3, Integer: true, TwoValued: true}},
		{whole, solvers.Le(expr.Abs(x), x), model.Class{Degree: tape.NoDegree, Integer: true}},
		{solvers.Variable{Symbol: x, Hi: math.Inf(1)}, solvers.PSD([][]*expr.Expr{{x}}), model.Class{Degree: 1, Free: true, Matrix: true}},
		{solvers.Variable{Symbol: x}, solvers.Constraint{Relation: solvers.Hyperbolic, Left: x}, model.Class{Degree: 1, Hyperbolic: true}},
	} {
		p := &solvers.Problem{Vars: []solvers.Variable{c.Variable}, Constraints: []solvers.Constraint{c.Constraint}}
		if got := model.New(p).Class(); got != c.want {
			t.Errorf("%v: got %+v, want %+v", c.Constraint, got, c.want)
		}
	}
}

func TestAContextCarriesTheModelOfEachProblem(t *testing.T) {
	outer, inner := model.New(&solvers.Problem{}), model.New(&solvers.Problem{})
	ctx := model.NewContext(model.NewContext(t.Context(), outer), inner)
	if model.Of(ctx, outer.Problem) != outer || model.Of(ctx, inner.Problem) != inner {
		t.Error("a model was made again")
	}
	if model.Of(t.Context(), outer.Problem) == outer {
		t.Error("a model outlived its context")
	}
}
