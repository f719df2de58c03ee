package sdp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A plant builds a program with a known answer from small integers, so that the answer is exact.
// Its blocks are F(y) = slack + Σ (yᵢ - point[i]) coefs[i], each as a full matrix by rows.
type plant struct {
	*rand.Rand
	sizes       []int // 0 for an equality
	point       []float64
	coefs       [][][]float64 // by variable and block
	slack, dual [][]float64   // by block: semidefinite, and orthogonal
}

func (p *plant) integer() float64 { return float64(p.IntN(7) - 3) }

// newPlant draws complementary matrices. With degenerate, their ranks need not add up.
func newPlant(seed uint64, degenerate bool) *plant {
	p := &plant{Rand: rand.New(rand.NewPCG(seed, 7))}
	for range 1 + p.IntN(3) {
		p.sizes = append(p.sizes, 2+p.IntN(5))
	}
	for range p.IntN(4) {
		p.sizes = append(p.sizes, p.IntN(2))
	}
	for _, n := range p.sizes {
		slack, dual := p.complementary(n, degenerate)
		p.slack, p.dual = append(p.slack, slack), append(p.dual, dual)
	}
	density := 0.3 + 0.7*p.Float64()
	for range 1 + p.IntN(8) {
		var blocks [][]float64
		for _, n := range p.sizes {
			blocks = append(blocks, p.symmetric(max(n, 1), density))
		}
		p.point, p.coefs = append(p.point, p.integer()), append(p.coefs, blocks)
	}
	return p
}

func (p *plant) symmetric(n int, density float64) []float64 {
	m := make([]float64, n*n)
	for i := range n {
		for j := range i + 1 {
			if p.Float64() < density {
				m[i*n+j] = p.integer()
				m[j*n+i] = m[i*n+j]
			}
		}
	}
	return m
}

// complementary shares the columns of the scaled reflection (v'v)I - 2vv' between two matrices.
func (p *plant) complementary(n int, degenerate bool) (slack, dual []float64) {
	if n == 0 {
		return []float64{0}, []float64{p.integer()}
	}
	v, length := make([]float64, n), 0.0
	for i := range v {
		v[i] = float64(1 + p.IntN(2))
		length += v[i] * v[i]
	}
	slack, dual = make([]float64, n*n), make([]float64, n*n)
	for k := range n {
		if degenerate && p.IntN(3) == 0 {
			continue
		}
		column, target := make([]float64, n), [][]float64{slack, dual}[p.IntN(2)]
		for i := range column {
			column[i] = -2 * v[i] * v[k] / 16
		}
		column[k] += length / 16
		for e := range target {
			target[e] += column[e/n] * column[e%n]
		}
	}
	return slack, dual
}

func inner(a, b [][]float64) (sum float64) {
	for k := range a {
		for e := range a[k] {
			sum += a[k][e] * b[k][e]
		}
	}
	return sum
}

func (p *plant) problem(cost []float64) *solvers.Problem {
	problem := &solvers.Problem{}
	for i := range p.point {
		problem.Vars = append(problem.Vars, solvers.Free(expr.Var(fmt.Sprint("y", i))))
	}
	problem.Objective = expr.Linear(cost, problem.Symbols())
	for b, size := range p.sizes {
		var lower []*expr.Expr
		for n, i := max(size, 1), 0; i < n; i++ {
			for e := i * n; e <= i*n+i; e++ {
				coefs, constant := make([]float64, len(p.point)), p.slack[b][e]
				for v := range coefs {
					coefs[v] = p.coefs[v][b][e]
					constant -= coefs[v] * p.point[v]
				}
				lower = append(lower, expr.Add(expr.Linear(coefs, problem.Symbols()), num(constant)))
			}
		}
		if size == 0 {
			problem.Constraints = append(problem.Constraints, solvers.Eq(lower[0], num(0)))
		} else {
			problem.Constraints = append(problem.Constraints, psd(lower...))
		}
	}
	return problem
}

// withOptimum takes the cost for which the dual matrix is feasible.
func (p *plant) withOptimum() (problem *solvers.Problem, optimum float64) {
	var cost []float64
	for i, coefs := range p.coefs {
		cost = append(cost, inner(coefs, p.dual))
		optimum += cost[i] * p.point[i]
	}
	return p.problem(cost), optimum
}

// infeasible adds the row -1 - <dual, F(y)> >= 0, with the dual made definite.
func (p *plant) infeasible() *solvers.Problem {
	for b, n := range p.sizes {
		for i := range n {
			p.dual[b][i*n+i]++
		}
	}
	cost := make([]float64, len(p.point))
	for i, coefs := range p.coefs {
		p.coefs[i], cost[i] = append(coefs, []float64{-inner(coefs, p.dual)}), p.integer()
	}
	p.sizes, p.slack = append(p.sizes, 1), append(p.slack, []float64{-1 - inner(p.slack, p.dual)})
	return p.problem(cost)
}

// unbounded makes the point strictly feasible, and (1, ..., 1) a ray with a cost of -1.
func (p *plant) unbounded() *solvers.Problem {
	cost := make([]float64, len(p.point))
	cost[0] = -1
	for b, n := range p.sizes {
		clear(p.coefs[0][b])
		for i := range n {
			p.slack[b][i*n+i]++
			p.coefs[0][b][i*n+i] = 1
		}
	}
	for i := 1; i < len(cost); i++ {
		cost[i] = p.integer()
		cost[0] -= cost[i]
		for b, block := range p.coefs[i] {
			for e, v := range block {
				p.coefs[0][b][e] -= v
			}
		}
	}
	return p.problem(cost)
}

const trials = 200

// Nothing makes these strictly feasible on either side, so some have no proof.
func TestPlantedOptimum(t *testing.T) {
	for _, degenerate := range []bool{false, true} {
		proved := 0
		for seed := range uint64(trials) {
			p, optimum := newPlant(seed, degenerate).withOptimum()
			r := solve(t, p)
			if r.Status == solvers.Infeasible || r.Status == solvers.Unbounded || r.Bound > optimum {
				t.Errorf("seed %d: %s with bound %v, and the optimum is %v", seed, r.Status, r.Bound, optimum)
			}
			if math.Abs(r.Value-optimum) > 1e-4*max(1, math.Abs(optimum)) {
				t.Errorf("seed %d: %s with value %v, and the optimum is %v", seed, r.Status, r.Value, optimum)
			}
			if r.Status == solvers.Optimal {
				proved++
			}
		}
		if proved < trials*9/10 {
			t.Errorf("only %d of %d are proved optimal", proved, trials)
		}
	}
}

func TestPlantedInfeasibleAndUnbounded(t *testing.T) {
	for seed := range uint64(trials) {
		if r := solve(t, newPlant(seed, false).infeasible()); r.Status != solvers.Infeasible {
			t.Errorf("seed %d: %s, want infeasible: %s", seed, r.Status, r.Note)
		}
		if r := solve(t, newPlant(seed, false).unbounded()); r.Status != solvers.Unbounded {
			t.Errorf("seed %d: %s, want unbounded: %s", seed, r.Status, r.Note)
		}
	}
}
