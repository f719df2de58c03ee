package lp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// inDecimals returns a program whose data are whole numbers over powers of ten,
// with its optimum. On paper it has dependent equations and a level ray, neither
// of which survives rounding. A tilt makes the cost fall along that ray.
func inDecimals(rng *rand.Rand, tilt float64) (*solvers.Problem, float64) {
	n, m := 3+rng.IntN(12), 2+rng.IntN(10)
	p := variables(n, 0, inf)
	whole := func(size int) float64 { return float64(rng.IntN(2*size+1) - size) }
	point, ray, cost, size := make([]float64, n), make([]float64, n), make([]float64, n), []int{10, 1e5, 1e8}[rng.IntN(3)]
	for j := range n {
		point[j], ray[j] = math.Abs(whole(size)), float64(rng.IntN(3))
		if ray[j] == 0 && rng.IntN(2) == 0 {
			point[j], cost[j] = 0, float64(rng.IntN(50))
		} else if rng.IntN(3) == 0 {
			p.Vars[j].Lo = -inf
		}
	}
	ray[0], cost[0] = 1, 0
	form := func(coefs []float64, unit float64) (sum *expr.Expr, atPoint float64) {
		scaled := make([]float64, n)
		for j, c := range coefs {
			scaled[j], atPoint = c/unit, atPoint+c*point[j]
		}
		return expr.Linear(scaled, p.Symbols()), atPoint / (10 * unit)
	}
	equations := make([]float64, n)
	for range m {
		row, price, equation := make([]float64, n), float64(rng.IntN(4)), rng.IntN(2) == 0
		for j := 1; j < n; j++ {
			row[j] = whole(99) * float64(rng.IntN(2))
			row[0] -= row[j] * ray[j]
		}
		left, right := form(row, math.Pow10(1+rng.IntN(3)))
		p.Constraints = append(p.Constraints, solvers.Ge(left, expr.Const(right)))
		for j, c := range row {
			if cost[j] += price * c; equation {
				equations[j] += c
				p.Constraints[len(p.Constraints)-1].Relation = solvers.Equal
			}
		}
	}
	left, right := form(equations, 10)
	p.Constraints = append(p.Constraints, solvers.Eq(left, expr.Const(right)))
	cost[0] -= tilt
	objective, optimum := form(cost, 100)
	p.Objective = objective
	return p, optimum
}

func TestDecimalsThatRoundingWouldSpoil(t *testing.T) {
	for seed := range uint64(80) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, want := inDecimals(rand.New(rand.NewPCG(seed, 1)), 0)
			r := solve(t, p, solvers.Optimal)
			if math.Abs(r.Value-want) > 1e-6*max(1, math.Abs(want)) {
				t.Errorf("got %v, want %v", r.Value, want)
			}
			p, _ = inDecimals(rand.New(rand.NewPCG(seed, 1)), 1)
			solve(t, p, solvers.Unbounded)
		})
	}
}
