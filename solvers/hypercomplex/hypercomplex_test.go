package hypercomplex

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// The example of Mori's section 1.2.
func tunnel() *solvers.Problem {
	x := expr.Var("x")
	return &solvers.Problem{
		Objective:   expr.Neg(expr.Add(expr.Pow(x, 2), x)),
		Vars:        []solvers.Variable{solvers.Free(x)},
		Constraints: []solvers.Constraint{solvers.Le(expr.Pow(x, 2), expr.Const(1))},
	}
}

func solve(t *testing.T, p *solvers.Problem, o Options) *solvers.Result {
	t.Helper()
	r, err := Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func variables(n int, domain solvers.Variable) []solvers.Variable {
	vars := make([]solvers.Variable, n)
	for i := range vars {
		vars[i], vars[i].Symbol = domain, expr.Var(fmt.Sprint("x", i))
	}
	return vars
}

func spins(n int) []solvers.Variable {
	return variables(n, solvers.Variable{Lo: -1, Hi: 1, Kind: solvers.Spin})
}

func linear(vars []solvers.Variable, coef func(i int) float64) *expr.Expr {
	sum := expr.Const(0)
	for i, v := range vars {
		sum = expr.Add(sum, expr.Mul(expr.Const(coef(i)), v.Symbol))
	}
	return sum
}

func randomQuadratic(vars []solvers.Variable, random *rand.Rand) *expr.Expr {
	coef := func(int) float64 { return random.NormFloat64() }
	sum := linear(vars, coef)
	for i, v := range vars {
		sum = expr.Add(sum, expr.Mul(v.Symbol, linear(vars[:i+1], coef)))
	}
	return sum
}

func TestTheTunnelLeadsDownhill(t *testing.T) {
	start := solvers.Options{Start: []float64{-1}}
	r := solve(t, tunnel(), Options{Options: start})
	objective := r.Path.Column("objective")
	rises := func(a, b float64) int { return int(math.Round((b - a) * 1e6)) }
	if math.Abs(r.Value+2) > 1e-8 || !slices.IsSortedFunc(objective, rises) {
		t.Errorf("it ends at %v by way of %v", r.Value, objective)
	}
	if height := r.Path.Column("Im x"); max(slices.Max(height), -slices.Min(height)) < 0.95 {
		t.Errorf("the path does not follow the circle: %v", height)
	}
	if r := solve(t, tunnel(), Options{Options: start, Dimension: 1}); math.Abs(r.Value) > 1e-8 {
		t.Errorf("over the reals it left the local minimum for %v", r.Value)
	}
}

// Equation 3.5: along c + r·exp(jπt), a quadratic is α + β·cos πt.
func TestTheMonotonePath(t *testing.T) {
	const n = 8
	random, vars := rand.New(rand.NewPCG(1, 1)), spins(n)
	m, err := newQP(t.Context(), &solvers.Problem{Objective: randomQuadratic(vars, random), Vars: vars})
	if err != nil {
		t.Fatal(err)
	}
	from, to := ising.RandomSide(n, random), ising.RandomSide(n, random)
	energy := func(at float64) float64 {
		z := newPoint(n, 2)
		for i := range n {
			c, r := float64(from[i]+to[i])/2, float64(from[i]-to[i])/2
			z.axes[0][i], z.axes[1][i] = c+r*math.Cos(math.Pi*at), r*math.Sin(math.Pi*at)
		}
		return m.objective.eval(z.axes, 1)
	}
	alpha, beta := (energy(0)+energy(1))/2, (energy(0)-energy(1))/2
	for at := 0.1; at < 1; at += 0.1 {
		if want := alpha + beta*math.Cos(math.Pi*at); math.Abs(energy(at)-want) > 1e-12 || beta == 0 {
			t.Errorf("at %v the energy is %v, want %v", at, energy(at), want)
		}
	}
}

// Proposition 4.7: in Pardalos and Rodgers's instance every balanced point is a
// strict local minimum over the reals, and only the best is one over the complex numbers.
func TestPardalosAndRodgers(t *testing.T) {
	for _, n := range []int{10, 50, 200} {
		if pardalosAndRodgers(t, n, max(1, 100/n)); testing.Short() {
			return
		}
	}
}

func pardalosAndRodgers(t *testing.T, n, starts int) {
	random, vars := rand.New(rand.NewPCG(2, 2)), spins(n)
	one := func(int) float64 { return 1 }
	balance := expr.Mul(expr.Const(float64(n)), expr.Pow(linear(vars, one), 2))
	p := &solvers.Problem{Objective: expr.Sub(balance, expr.Mul(expr.Const(2), linear(vars[:n/2], one))), Vars: vars}
	start := slices.Repeat([]float64{-1, 1}, n/2)
	for range starts {
		random.Shuffle(n, func(i, j int) { start[i], start[j] = start[j], start[i] })
		o := Options{Options: solvers.Options{Start: start}}
		if r := solve(t, p, o); r.Value != -float64(n) {
			t.Errorf("from %v it reached %v, want %v", start, r.Value, -n)
		}
		if o.Dimension = 1; !slices.Equal(solve(t, p, o).X, start) {
			t.Errorf("over the reals it left %v", start)
		}
	}
}

// On a cycle of five spins the semidefinite relaxation has the value 5·cos(4π/5), and the descent at full dimension reaches it.
func TestFullDimensionProvesTheSemidefiniteBound(t *testing.T) {
	const n = 5
	for _, domain := range []solvers.Variable{{Lo: -1, Hi: 1, Kind: solvers.Spin}, {Lo: -1, Hi: 1, Kind: solvers.Integer}, {Lo: -1, Hi: 1}} {
		p := &solvers.Problem{Objective: expr.Const(0), Vars: variables(n, domain)}
		for i, v := range p.Vars {
			p.Objective = expr.Add(p.Objective, expr.Mul(v.Symbol, p.Vars[(i+1)%n].Symbol))
		}
		r, want := solve(t, p, Options{Dimension: n}), n*math.Cos(4*math.Pi/n)
		relaxed := slices.Min(r.Path.Column("objective"))
		if err := verify.Result(t.Context(), r); err != nil || r.Bound > want || r.Bound < want-1e-6 || math.Abs(relaxed-want) > 1e-6 {
			t.Errorf("%v: the bound is %v and the descent reaches %v, want %v (%v)", domain.Kind, r.Bound, relaxed, want, err)
		}
		if r := solve(t, p, Options{Dimension: n - 1}); !math.IsInf(r.Bound, -1) {
			t.Errorf("%v: below full dimension the bound is %v", domain.Kind, r.Bound)
		}
	}
}

func TestConstrainedBinaryProblemsAgainstEnumeration(t *testing.T) {
	const n = 10
	random := rand.New(rand.NewPCG(3, 3))
	for trial := range 12 {
		vars := variables(n, solvers.Variable{Hi: 1, Kind: solvers.Integer})
		p := &solvers.Problem{Goal: solvers.Goal(trial % 2), Objective: randomQuadratic(vars, random), Vars: vars}
		p.Constraints = []solvers.Constraint{
			solvers.Eq(linear(vars, func(int) float64 { return 1 }), expr.Const(4)),
			solvers.Le(randomQuadratic(vars, random), expr.Const(-1)),
		}[trial%3/2 : 2-trial%3%2]
		least, checker, x := math.Inf(1), feasible.New(p), make([]float64, n)
		for mask := range 1 << n {
			for i := range x {
				x[i] = float64(mask >> i & 1)
			}
			if report := checker.Check(x); report.OK() {
				least = min(least, report.Cost)
			}
		}
		r := solve(t, p, Options{Dimension: 2 + trial%2})
		if r.Status != solvers.Feasible || checker.Check(r.X).Cost > least+1e-9 {
			t.Errorf("trial %d: %s with the cost %v, want %v", trial, r.Status, checker.Check(r.X).Cost, least)
		}
	}
}

// Outside the unit disc, x² + 2y² + x/2 is least at (-1, 0). Imaginary parts could meet that constraint for nothing.
func TestRealVariablesUnderANonconvexConstraint(t *testing.T) {
	vars := variables(2, solvers.Variable{Lo: math.Inf(-1), Hi: math.Inf(1)})
	x2, y2 := expr.Pow(vars[0].Symbol, 2), expr.Pow(vars[1].Symbol, 2)
	p := &solvers.Problem{
		Objective:   expr.Add(expr.Add(x2, expr.Mul(expr.Const(2), y2)), expr.Mul(expr.Const(0.5), vars[0].Symbol)),
		Vars:        vars,
		Constraints: []solvers.Constraint{solvers.Ge(expr.Add(x2, y2), expr.Const(1))},
	}
	if r := solve(t, p, Options{Options: solvers.Options{Start: []float64{1, 0}}}); math.Abs(r.Value-0.5) > 1e-7 {
		t.Errorf("got %v at %v, want 0.5", r.Value, r.X)
	}
}

func TestThreadsAndInterrupts(t *testing.T) {
	vars := variables(30, solvers.Variable{Lo: -2, Hi: 3})
	p := &solvers.Problem{Objective: randomQuadratic(vars, rand.New(rand.NewPCG(4, 4))), Vars: vars}
	one := solve(t, p, Options{Options: solvers.Options{Restarts: 9, Threads: 1}})
	many := solve(t, p, Options{Options: solvers.Options{Restarts: 9}})
	if !slices.Equal(one.X, many.X) {
		t.Errorf("%v on one thread, and %v on all", one.Value, many.Value)
	}
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(20*time.Millisecond, cancel)
	if r, err := Solve(ctx, p, Options{Options: solvers.Options{Time: time.Hour}}); err != nil || r.Stopped != solvers.StopInterrupt {
		t.Errorf("got %v, %v", r, err)
	}
}
