package presolve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/linear"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
)

// randomProgram returns a feasible one in small whole numbers, so that ties, short lines and parallel ones abound.
func randomProgram(rng *rand.Rand) *presolve.Program {
	n, m := 2+rng.IntN(10), 1+rng.IntN(8)
	small := func() float64 { return float64(rng.IntN(7) - 3) }
	a, p, x := make([][]float64, m), &presolve.Program{}, make([]float64, n)
	for i := range a {
		a[i] = make([]float64, n)
		for range 1 + rng.IntN(4) {
			a[i][rng.IntN(n)] = small()
		}
		if factor := small(); i > 0 && rng.IntN(6) == 0 {
			for j, v := range a[i-1] {
				a[i][j] = factor * v
			}
		}
	}
	room := func() float64 { return []float64{0, 0, 1, 3, math.Inf(1), math.Inf(1)}[rng.IntN(6)] }
	for j := range x {
		x[j], p.Cost = small(), append(p.Cost, small())
		p.Lower, p.Upper = append(p.Lower, x[j]-room()), append(p.Upper, x[j]+room())
		if factor := small(); j > 0 && rng.IntN(5) == 0 {
			for i := range a {
				a[i][j] = factor * a[i][j-1]
			}
			p.Cost[j] = factor*p.Cost[j-1] + float64(rng.IntN(2))
		}
	}
	for _, row := range a {
		activity := 0.0
		for j, v := range row {
			if activity += v * x[j]; v != 0 {
				p.Rows.Append(j, v)
			}
		}
		if rng.IntN(3) == 0 {
			p.EndRow(activity, activity)
		} else {
			p.EndRow(activity-room(), activity+room())
		}
	}
	return p
}

func solve(t *testing.T, p *presolve.Program) (presolve.Solution, simplex.Status) {
	s := linear.Load(p)
	status := s.Solve(t.Context())
	solution := presolve.Solution{X: s.X(), Prices: slices.Concat(s.ReducedCosts(), s.Duals())}
	for k := range p.Lower {
		solution.States = append(solution.States, presolve.State(s.State(k)))
	}
	return solution, status
}

// optimal reports whether s meets the conditions of Karush, Kuhn and Tucker, and its states, if asked, are those of a basis.
func optimal(p *presolve.Program, s presolve.Solution, withBasis bool) bool {
	const tol = 1e-9
	n, basic := len(p.Cost), 0
	values, prices := slices.Clone(s.X), slices.Concat(p.Cost, s.Prices[n:])
	for i := range p.Rows.Rows() {
		values = append(values, p.Rows.RowDot(i, s.X))
		p.Rows.Row(i).AddTo(prices, -s.Prices[n+i])
	}
	for k, v := range values {
		below, above, price := v-p.Lower[k], p.Upper[k]-v, prices[k]
		if !(min(below, above) >= -tol && math.Abs(price-s.Prices[k]) < tol) || price > tol && below > tol || price < -tol && above > tol {
			return false
		}
		agrees := map[presolve.State]bool{
			presolve.Basic: math.Abs(price) < tol, presolve.AtLower: below < tol, presolve.AtUpper: above < tol, presolve.Free: math.Abs(v) < tol,
		}
		if withBasis && !agrees[s.States[k]] {
			return false
		}
		if s.States[k] == presolve.Basic {
			basic++
		}
	}
	return !withBasis || basic == p.Rows.Rows()
}

func TestPostsolveGivesAnOptimumOfTheOriginal(t *testing.T) {
	before, after := 0, 0
	for seed := range uint64(4000) {
		p := randomProgram(rand.New(rand.NewPCG(seed, 1)))
		r := presolve.Reduce(t.Context(), p)
		_, want := solve(t, p)
		reduced, status := solve(t, r.Program)
		if status != want {
			t.Fatalf("seed %d: %v, but reduced it is %v", seed, want, status)
		}
		if status != simplex.Optimal {
			continue
		}
		s := r.Postsolve(reduced)
		if !optimal(p, s, true) {
			t.Fatalf("seed %d: %+v is no optimal basic solution of %+v", seed, s, p)
		}
		if own, whole := r.Constant+floats.Dot(r.Cost, reduced.X), floats.Dot(p.Cost, s.X); math.Abs(own-whole) > 1e-9 {
			t.Fatalf("seed %d: the cost is %v, but reduced it is %v", seed, whole, own)
		}
		if reduced.States = nil; !optimal(p, r.Postsolve(reduced), false) {
			t.Fatalf("seed %d: without a basis the duals are wrong", seed)
		}
		before, after = before+len(p.Lower), after+len(r.Lower)
	}
	if 4*after > before {
		t.Errorf("%d rows and columns are left of %d", after, before)
	}
}

func TestKeptColumnsStayAndConflictsAreLeftToTheMethod(t *testing.T) {
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 2))
		p := randomProgram(rng)
		p.Keep = make([]bool, len(p.Cost))
		kept, row := rng.IntN(len(p.Cost)), len(p.Lower)-1
		p.Keep[kept], p.Lower[row], p.Upper[row] = true, 7, 7
		r := presolve.Reduce(t.Context(), p)
		_, want := solve(t, p)
		if _, status := solve(t, r.Program); status != want || !slices.Contains(r.Origin, kept) {
			t.Fatalf("seed %d: %v, but reduced to %v it is %v", seed, want, r.Origin, status)
		}
	}
}

func TestLinearPartKeepsWhatTheRestMentions(t *testing.T) {
	x, y, z := expr.Var("x"), expr.Var("y"), expr.Var("z")
	p := &solvers.Problem{
		Goal: solvers.Maximize, Objective: z, Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y), solvers.Free(z)},
		Constraints: []solvers.Constraint{solvers.Le(expr.Exp(y), expr.Const(2)), solvers.Ge(expr.Sum(x, y), expr.Sum(z, expr.Const(3)))},
	}
	got, places, err := presolve.LinearPart(t.Context(), model.New(p))
	if err != nil || !slices.Equal(places, []int{1}) || !slices.Equal(got.Keep, []bool{false, true, false}) ||
		!slices.Equal(got.Cost, []float64{0, 0, -1}) || !slices.Equal(got.Rows.Value, []float64{1, 1, -1}) || got.Lower[3] != 3 {
		t.Errorf("%+v at %v, error %v", got, places, err)
	}
}
