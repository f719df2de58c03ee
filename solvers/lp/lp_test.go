package lp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var inf = math.Inf(1)

func Example() {
	a, b := expr.Var("a"), expr.Var("b")
	sum := func(u, v float64) *expr.Expr { return expr.Linear([]float64{u, v}, []*expr.Expr{a, b}) }
	r, err := lp.Solve(context.Background(), &solvers.Problem{
		Goal:      solvers.Maximize,
		Objective: sum(3, 5),
		Vars:      []solvers.Variable{{Symbol: a, Hi: math.Inf(1)}, {Symbol: b, Hi: math.Inf(1)}},
		Constraints: []solvers.Constraint{
			solvers.Le(sum(1, 0), expr.Const(4)),
			solvers.Le(sum(0, 2), expr.Const(12)),
			solvers.Le(sum(3, 2), expr.Const(18)),
		},
	}, solvers.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(r.Status, r.Value, r.X, r.Duals)
	// Output: optimal 36 [2 6] [0 1.5 1]
}

// solve demands the status, and that the independent check confirms it.
func solve(t *testing.T, p *solvers.Problem, want solvers.Status) *solvers.Result {
	t.Helper()
	r, err := lp.Solve(t.Context(), p, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("%s: status %s, want %s (value %v, bound %v). %s", p.Name, r.Status, want, r.Value, r.Bound, r.Note)
	}
	if err := verify.Result(t.Context(), r); err != nil {
		t.Fatalf("%s: %v", p.Name, err)
	}
	return r
}

func variables(n int, lo, hi float64) *solvers.Problem {
	p := &solvers.Problem{}
	for j := range n {
		p.Vars = append(p.Vars, solvers.Variable{Symbol: expr.Var(fmt.Sprint("x", j+1)), Lo: lo, Hi: hi})
	}
	return p
}

// A planting is a degenerate program with a known optimum. Its data are small
// integers, hidden behind factors and divisors that floats do not hold.
type planting struct {
	*solvers.Problem
	rng     *rand.Rand
	x, cost []float64
	optimum float64
}

func plant(seed uint64, size int) *planting {
	rng := rand.New(rand.NewPCG(seed, 7))
	n := 1 + rng.IntN(size)
	p := &planting{Problem: variables(n, -inf, inf), rng: rng, x: make([]float64, n), cost: make([]float64, n)}
	p.Name = fmt.Sprint("seed ", seed)
	for j := range p.Vars {
		p.x[j] = p.small(4)
		if kind := rng.IntN(4); kind&1 != 0 {
			p.Vars[j].Lo = p.x[j] - float64(rng.IntN(2))
		} else if kind == 2 {
			p.Vars[j].Lo, p.Vars[j].Hi = -1e15, p.x[j]
			p.cost[j] = -float64(rng.IntN(3))
		}
		if p.Vars[j].Lo == p.x[j] {
			p.cost[j] = float64(rng.IntN(3))
		}
	}
	for range rng.IntN(2 * size) {
		p.addRow()
	}
	p.Objective, p.optimum = expr.Linear(p.cost, p.Symbols()), dot(p.cost, p.x)
	return p
}

func (p *planting) small(limit int) float64 { return float64(p.rng.IntN(2*limit+1) - limit) }

func (p *planting) randomRow() []float64 {
	row := make([]float64, len(p.x))
	for range 1 + p.rng.IntN(5) {
		row[p.rng.IntN(len(row))] = p.small(5)
	}
	return row
}

// disguise returns a positive multiple of row'x - side.
func (p *planting) disguise(row []float64, side float64) *expr.Expr {
	e := expr.Sub(expr.Linear(row, p.Symbols()), expr.Const(side))
	switch p.rng.IntN(4) {
	case 0:
		return expr.Div(e, expr.Const(float64(3+p.rng.IntN(9))))
	case 1:
		return expr.Scale(math.Pow(10, p.small(3)), e)
	}
	return e
}

func (p *planting) addRow() {
	row, slack, y, relation := p.randomRow(), float64(p.rng.IntN(2)), float64(p.rng.IntN(3)), solvers.AtLeast
	if p.rng.IntN(4) == 0 {
		slack, y, relation = 0, p.small(2), solvers.Equal
	}
	for j := range row {
		p.cost[j] += (1 - slack) * y * row[j]
	}
	left := p.disguise(row, dot(row, p.x)-slack)
	p.Constraints = append(p.Constraints, solvers.Constraint{Relation: relation, Left: left, Right: expr.Const(0)})
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func eachPlanting(check func(p *planting)) {
	for seed := range uint64(400) {
		size := 10
		if seed%20 == 0 {
			size = 80
		}
		check(plant(seed, size))
	}
}

func TestPlantedOptimaAreProved(t *testing.T) {
	eachPlanting(func(p *planting) {
		if r := solve(t, p.Problem, solvers.Optimal); r.Bound > p.optimum || math.Abs(r.Value-p.optimum) > 1e-7 {
			t.Fatalf("%s: value %v and bound %v, want %v", p.Name, r.Value, r.Bound, p.optimum)
		}
	})
}

func TestDemandingMoreThanTheOptimumIsProvedInfeasible(t *testing.T) {
	eachPlanting(func(p *planting) {
		p.Constraints = append(p.Constraints, solvers.Le(p.disguise(p.cost, p.optimum-0.125), expr.Const(0)))
		p.Objective = expr.Linear(p.randomRow(), p.Symbols())
		solve(t, p.Problem, solvers.Infeasible)
	})
}

func TestPlantedRaysAreProvedUnbounded(t *testing.T) {
	eachPlanting(func(p *planting) {
		// Every constraint and bound holds along (1, ..., 1).
		p.Constraints = p.Constraints[:0]
		for j := range p.Vars {
			p.Vars[j].Lo, p.Vars[j].Hi = max(p.Vars[j].Lo, -10), inf
		}
		ones := slices.Repeat([]float64{1}, len(p.x))
		for range len(p.x) {
			row, relation := p.randomRow(), solvers.Relation(p.rng.IntN(3))
			row[p.rng.IntN(len(row))] -= dot(row, ones)
			left := p.disguise(row, dot(row, p.x))
			p.Constraints = append(p.Constraints, solvers.Constraint{Relation: relation, Left: left, Right: expr.Const(0)})
		}
		p.cost[0] -= dot(p.cost, ones) + 1
		p.Objective = p.disguise(p.cost, 0)
		solve(t, p.Problem, solvers.Unbounded)
	})
}

// denseFree returns a program in free variables whose optimum is 0, at 0.
func denseFree(n int) *solvers.Problem {
	rng := rand.New(rand.NewPCG(1, 8))
	p, cost := variables(n, -inf, inf), make([]float64, n)
	for i := range 2 * n {
		row := make([]float64, n)
		for j := range row {
			row[j] = rng.NormFloat64()
			cost[j] += float64(1-i/n) * row[j]
		}
		p.Constraints = append(p.Constraints, solvers.Ge(expr.Linear(row, p.Symbols()), expr.Const(-float64(i/n))))
	}
	p.Objective = expr.Linear(cost, p.Symbols())
	return p
}

func TestDenseFreeVariables(t *testing.T) {
	p := denseFree(80)
	if r := solve(t, p, solvers.Optimal); r.Bound > 0 || !strings.Contains(r.Proof.Summary, "Krawczyk") {
		t.Errorf("bound %v. %s", r.Bound, r.Proof.Summary)
	}
	p.Constraints = append(p.Constraints, solvers.Le(p.Objective, expr.Const(-1)))
	solve(t, p, solvers.Infeasible)
	p.Constraints = p.Constraints[1:80]
	solve(t, p, solvers.Unbounded)
}

func TestDenseFreeVariablesSplitInTwo(t *testing.T) {
	free, p := denseFree(60), variables(120, 0, inf)
	halves, x := p.Symbols(), map[*expr.Expr]*expr.Expr{}
	for j, v := range free.Vars {
		x[v.Symbol] = expr.Sub(halves[2*j], halves[2*j+1])
	}
	split := func(sum *expr.Expr) *expr.Expr {
		args := slices.Clone(sum.Args())
		for k := range args {
			args[k] = x[args[k]]
		}
		return sum.With(args)
	}
	p.Objective = split(free.Objective)
	for _, c := range free.Constraints {
		p.Constraints = append(p.Constraints, solvers.Ge(split(c.Left), c.Right))
	}
	if r := solve(t, p, solvers.Optimal); r.Bound > 0 || !strings.Contains(r.Proof.Summary, "Krawczyk") {
		t.Errorf("bound %v. %s", r.Bound, r.Proof.Summary)
	}
}

func TestDualsAreRatesOfChange(t *testing.T) {
	p := variables(2, -inf, inf)
	x, y := p.Vars[0].Symbol, p.Vars[1].Symbol
	p.Objective = expr.Add(expr.Scale(2, x), y)
	p.Constraints = []solvers.Constraint{solvers.Le(expr.Const(1), expr.Div(x, expr.Const(4))), solvers.Eq(expr.Add(x, y), expr.Const(5))}
	if r := solve(t, p, solvers.Optimal); !slices.Equal(r.Duals, []float64{-4, 1}) {
		t.Errorf("duals %v", r.Duals)
	}
}

// The slope 0.1 + 0.2 - 0.3 is zero on paper and not in floats, so the proof must say which it means.
func TestASlopeOfRoundingSizeIsReadAsWritten(t *testing.T) {
	p := variables(3, 0, inf)
	x := p.Symbols()
	p.Objective = expr.Linear([]float64{-0.1, -0.2, 0.3}, x)
	p.Constraints = []solvers.Constraint{solvers.Eq(x[0], x[2]), solvers.Eq(x[1], x[2])}
	r := solve(t, p, solvers.Optimal)
	if r.Proof.Certificate.(*cert.LinearDual).Written = false; len(r.Proof.Facts) == 0 || verify.Result(t.Context(), r) == nil {
		t.Errorf("the proof passes for the floats, or does not name its reading: %v", r.Proof.Facts)
	}
	p.Goal = solvers.Maximize
	solve(t, p, solvers.Optimal)
}

func TestProductsThatCancelOnPaperLeaveNoRay(t *testing.T) {
	x := expr.Var("x")
	level := expr.Linear([]float64{0.1, -0.3}, []*expr.Expr{expr.Add(expr.Scale(3, x), expr.Const(1)), expr.Add(x, expr.Const(0.4))})
	for _, goal := range []solvers.Goal{solvers.Minimize, solvers.Maximize} {
		p := &solvers.Problem{Goal: goal, Objective: level, Vars: []solvers.Variable{{Symbol: x, Hi: inf}}}
		r, err := lp.Solve(t.Context(), p, solvers.Options{})
		if err != nil || r.Status != solvers.Optimal || math.Abs(r.Value+0.02) > 1e-15 || verify.Result(t.Context(), r) != nil {
			t.Errorf("%+v, %v", r, err)
		}
	}
}

func TestASlopeThatOnlyAComputationLeftIsNoRay(t *testing.T) {
	tenth, p := 0.1, variables(2, 0, inf)
	x := p.Symbols()
	p.Objective, p.Constraints = expr.Linear([]float64{0.3, -(tenth + 0.2)}, x), []solvers.Constraint{solvers.Eq(x[0], x[1])}
	for _, method := range []run.Method{lp.Solve, auto.Solve} {
		if r, err := method(t.Context(), p, solvers.Options{Time: 300 * time.Millisecond}); err != nil || r.Status == solvers.Unbounded {
			t.Errorf("%+v, error %v", r, err)
		}
	}
}

func TestEdgeCases(t *testing.T) {
	solve(t, &solvers.Problem{Objective: expr.Const(3)}, solvers.Optimal)
	solve(t, &solvers.Problem{Constraints: []solvers.Constraint{solvers.Le(expr.Const(1), expr.Const(0))}}, solvers.Infeasible)
	solve(t, variables(1, 2, 1), solvers.Infeasible)
	p := variables(1, -inf, inf)
	p.Objective = p.Vars[0].Symbol
	solve(t, p, solvers.Unbounded)
	p.Goal, p.Constraints = solvers.Satisfy, []solvers.Constraint{solvers.Eq(p.Objective, expr.Const(2))}
	solve(t, p, solvers.Solved)
}

func TestWhatDoesNotFit(t *testing.T) {
	p := variables(1, 0, 1)
	x := p.Vars[0].Symbol
	var unfit *solvers.UnfitError
	for _, objective := range []*expr.Expr{expr.Pow(x, 2), expr.Abs(x), expr.Div(x, expr.Const(0)), expr.Scale(0, expr.Log(x))} {
		if p.Objective = objective; !errors.As(lp.Fits(p), &unfit) {
			t.Errorf("%v fits", objective)
		}
	}
	p.Objective, p.Vars[0].Kind = x, solvers.Integer
	if _, err := lp.Solve(t.Context(), p, solvers.Options{}); !errors.As(err, &unfit) {
		t.Errorf("an integer variable gives %v", err)
	}
}

func TestAnInterruptClaimsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := lp.Solve(ctx, denseFree(10), solvers.Options{})
	if err != nil || r.Stopped != solvers.StopInterrupt || r.Status != solvers.Unknown {
		t.Errorf("%+v, %v", r, err)
	}
}

// wild returns a program whose numbers span the given powers of ten either way.
func wild(seed uint64, span float64) *solvers.Problem {
	rng := rand.New(rand.NewPCG(seed, 9))
	number := func() float64 { return rng.NormFloat64() * math.Pow(10, span*(2*rng.Float64()-1)) }
	p := variables(1+rng.IntN(12), -inf, inf)
	p.Name = fmt.Sprint("seed ", seed)
	sum := func() *expr.Expr {
		coefs := make([]float64, len(p.Vars))
		for range 1 + rng.IntN(6) {
			coefs[rng.IntN(len(coefs))] = number()
		}
		return expr.Linear(coefs, p.Symbols())
	}
	for j := range p.Vars {
		if rng.IntN(4) > 0 {
			p.Vars[j].Lo = -math.Abs(number())
		}
		if rng.IntN(4) > 0 {
			p.Vars[j].Hi = math.Abs(number())
		}
	}
	for range rng.IntN(12) {
		relation := solvers.Relation(rng.IntN(7) % 3)
		p.Constraints = append(p.Constraints, solvers.Constraint{Relation: relation, Left: sum(), Right: expr.Const(number())})
	}
	p.Objective = sum()
	return p
}

func TestBadScalingNeverGivesAFalseClaim(t *testing.T) {
	for _, span := range []float64{2, 4, 8, 150} {
		count := map[solvers.Status]int{}
		for seed := range uint64(250) {
			r, err := lp.Solve(t.Context(), wild(seed, span), solvers.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if count[r.Status]++; r.Proof.Certificate == nil {
				continue
			}
			err = verify.Result(t.Context(), r)
			if err != nil && !(r.Status == solvers.Unknown && strings.HasPrefix(err.Error(), "the bound holds")) {
				t.Errorf("span %v, seed %d: %v", span, seed, err)
			}
		}
		t.Log(span, count)
		if open := count[solvers.Feasible] + count[solvers.Unknown]; span <= 4 && open > 0 {
			t.Errorf("span %v: %d programs stay open", span, open)
		}
	}
}
