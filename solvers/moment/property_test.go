package moment_test

import (
	"flag"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

var problems = flag.Int("problems", 150, "how many random problems each property test solves")

// randomPolynomial has about half of the terms up to a degree, often with whole
// coefficients, which make ties and degenerate optima.
func randomPolynomial(rng *rand.Rand, x []*expr.Expr, degree int) *expr.Expr {
	terms, whole := []*expr.Expr{expr.Const(0)}, rng.IntN(2) == 0
	for _, m := range poly.Monomials([]int{0, 1, 2, 3, 4, 5, 6, 7}[:len(x)], degree) {
		c := 2 * rng.NormFloat64()
		if whole {
			c = math.Round(c)
		}
		if rng.IntN(2) == 0 {
			terms = append(terms, expr.Scale(c, poly.Of(m).Expr(x)))
		}
	}
	return expr.Sum(terms...)
}

func powerSum(x []*expr.Expr, degree int) *expr.Expr {
	var terms []*expr.Expr
	for _, v := range x {
		terms = append(terms, expr.Pow(v, float64(degree)))
	}
	return expr.Sum(terms...)
}

// grid yields the points whose every coordinate is among values.
func grid(n int, values []float64) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		point := make([]float64, n)
		for k := range int(math.Pow(float64(len(values)), float64(n))) {
			for i := range point {
				point[i], k = values[k%len(values)], k/len(values)
			}
			if !yield(point) {
				return
			}
		}
	}
}

// leastOnGrid returns the least cost over the feasible points of a grid, and how many attain it.
func leastOnGrid(p *solvers.Problem, values []float64) (least float64, count int) {
	roots := []*expr.Expr{p.Cost()}
	for _, c := range p.Constraints {
		roots = append(roots, c.Body())
	}
	f, least := symbolic.Compile(p.Symbols(), roots...), math.Inf(1)
	for point := range grid(len(p.Vars), values) {
		out, ok := f.Eval(point), true
		for k, c := range p.Constraints {
			ok = ok && out[k+1] <= 0 && (c.Relation != solvers.Equal || out[k+1] == 0)
		}
		if ok && out[0] < least-1e-9 {
			least, count = out[0], 0
		}
		if ok && out[0] <= least+1e-9 {
			count++
		}
	}
	return least, count
}

// randomProblem is on a box, on a ball, coercive, or none of these.
func randomProblem(rng *rand.Rand) (p *solvers.Problem, compact bool) {
	n, degree, shape := 1+rng.IntN(3), 2+rng.IntN(3), rng.IntN(4)
	x, vars := variables(n, math.Inf(-1), math.Inf(1))
	if shape == 0 {
		x, vars = variables(n, -2, 2)
	}
	p = &solvers.Problem{Objective: randomPolynomial(rng, x, degree), Vars: vars}
	switch shape {
	case 1:
		p.Constraints = append(p.Constraints, solvers.Le(powerSum(x, 2), expr.Const(4)))
	case 2:
		p.Objective = expr.Add(p.Objective, powerSum(x, degree/2*2+2))
	}
	for range rng.IntN(3) {
		c := solvers.Ge(randomPolynomial(rng, x, 1+rng.IntN(2)), expr.Const(0))
		if rng.IntN(4) == 0 {
			c.Relation = solvers.Equal
		}
		p.Constraints = append(p.Constraints, c)
	}
	return p, shape < 3
}

func TestNoClaimContradictsAGrid(t *testing.T) {
	open, compacts := 0, 0
	for seed := range *problems {
		p, compact := randomProblem(rand.New(rand.NewPCG(uint64(seed), 1)))
		var values []float64
		for v, step := -2.0, []float64{1, 1. / 512, 1. / 32, 1. / 8}[len(p.Vars)]; v <= 2; v += step {
			values = append(values, v)
		}
		least, _ := leastOnGrid(p, values)
		r := solve(t, p, moment.Options{MaxMoments: 300})
		if r.Bound > least+1e-12*max(1, math.Abs(least)) {
			t.Errorf("seed %d: %s with the bound %v, but the grid has %v", seed, r.Status, r.Bound, least)
		}
		if compact {
			compacts++
		}
		if compact && r.Status != solvers.Optimal && r.Status != solvers.Infeasible {
			open++
			t.Logf("seed %d is open: %v on %v: %s %v %v. %s", seed, p.Objective, p.Constraints, r.Status, r.Value, r.Bound, r.Note)
		}
	}
	if open > compacts/20 {
		t.Errorf("%d of %d problems with compact sublevel sets are left open", open, compacts)
	}
}

func TestWholeVariablesAgainstEnumeration(t *testing.T) {
	for seed := range *problems / 3 {
		rng := rand.New(rand.NewPCG(uint64(seed), 2))
		values := [][]float64{{0, 1}, {-1, 1}, {-1, 0, 1, 2}}[seed%3]
		x, vars := variables(2+rng.IntN(8/len(values)), values[0], slices.Max(values))
		for i := range vars {
			vars[i].Kind = []solvers.Kind{solvers.Integer, solvers.Spin, solvers.Integer}[seed%3]
		}
		p := &solvers.Problem{Objective: randomPolynomial(rng, x, 2+rng.IntN(2)), Vars: vars}
		if rng.IntN(2) == 0 {
			p.Constraints = append(p.Constraints, solvers.Ge(expr.Sum(x...), expr.Const(1)))
		}
		least, count := leastOnGrid(p, values)
		r := solve(t, p, moment.Options{})
		if r.Status != solvers.Optimal || math.Abs(r.Value-least) > 1e-9 || len(r.Points) != count {
			t.Errorf("seed %d: %s with %v at %d points, want %v at %d. %s", seed, r.Status, r.Value, len(r.Points), least, count, r.Note)
		}
	}
}
