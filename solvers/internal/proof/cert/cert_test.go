package cert

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// isSemidefinite decides it for three rows of small whole numbers, by all principal minors.
func isSemidefinite(m [3][3]float64) bool {
	det := 0.0
	for i := range 3 {
		j, k := (i+1)%3, (i+2)%3
		if m[i][i] < 0 || m[i][i]*m[j][j] < m[i][j]*m[i][j] {
			return false
		}
		det += m[0][i] * (m[1][j]*m[2][k] - m[1][k]*m[2][j])
	}
	return det >= 0
}

func meets(constraints []solvers.Constraint, vars []*expr.Expr, x []float64) bool {
	return !slices.ContainsFunc(constraints, func(c solvers.Constraint) bool {
		if c.IsScalar() {
			body := exprtest.At(c.Body(), vars, x)
			return !(body < 1e-9) || c.Relation == solvers.Equal && body != 0
		}
		var m [3][3]float64
		for i, row := range c.Matrix {
			for j, entry := range row[:i+1] {
				m[i][j] = exprtest.At(entry, vars, x)
				m[j][i] = m[i][j]
			}
		}
		return !isSemidefinite(m)
	})
}

func TestRestatedMatricesKeepTheFeasiblePoints(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(1, 1)), exprtest.Vars(2)
	entries := []*expr.Expr{expr.Const(0), expr.Const(0), expr.Const(2), vars[0], vars[1], expr.Sub(vars[0], vars[1])}
	feasible, excluded := 0, 0
	for range 500 {
		matrix := [][]*expr.Expr{make([]*expr.Expr, 3), make([]*expr.Expr, 3), make([]*expr.Expr, 3)}
		for i := range 3 {
			for j := range i + 1 {
				matrix[i][j] = entries[rng.IntN(len(entries))]
				matrix[j][i] = matrix[i][j]
			}
		}
		p, before := &solvers.Problem{Constraints: []solvers.Constraint{solvers.PSD(matrix)}}, slices.Concat(matrix...)
		face, implied := OnFace(p), Implied(p.Constraints[0])
		if len(p.Constraints) != 1 || !slices.Equal(before, slices.Concat(p.Constraints[0].Matrix...)) || OnFace(face) != face {
			t.Fatalf("OnFace changes %v, or leaves a zero on its diagonal", matrix)
		}
		for k := range 16 {
			x := []float64{float64(k/4 - 1), float64(k%4 - 1)}
			want, relaxed := meets(p.Constraints, vars, x), meets(implied, vars, x)
			if meets(face.Constraints, vars, x) != want || want && !relaxed {
				t.Fatalf("%v is restated wrongly at %v", matrix, x)
			}
			if want {
				feasible++
			} else if !relaxed {
				excluded++
			}
		}
	}
	if min(feasible, excluded) < 300 {
		t.Errorf("the sample is one-sided: %d feasible, %d excluded", feasible, excluded)
	}
}

func TestFunctionsHaveTheirTerms(t *testing.T) {
	for op, want := range map[expr.Op]TermOp{
		expr.OpAbs: TermAbs, expr.OpExp: TermExp, expr.OpLog: TermLog,
		expr.OpSin: TermSin, expr.OpCos: TermCos, expr.OpTan: TermTan, expr.OpTanh: TermTanh,
	} {
		if got := TermOf(&tape.Node{Op: op}).Op; got != want {
			t.Errorf("%v has the term %v, want %v", op, got, want)
		}
	}
}

func TestUnconstrainedVariablesAreRealAndUnmentioned(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(2, 2)), exprtest.Vars(5)
	for range 200 {
		body := exprtest.Random(rng, exprtest.Any, vars, rng.IntN(3))
		p := &solvers.Problem{Objective: expr.Add(body, expr.Sum(vars...))}
		p.Constraints = append(p.Constraints, solvers.Le(body, expr.Const(1)))
		var want []bool
		for _, v := range vars {
			kind := solvers.Kind(rng.IntN(2))
			p.Vars = append(p.Vars, solvers.Variable{Symbol: v, Hi: math.Inf(1), Kind: kind})
			want = append(want, kind == solvers.Real && !slices.Contains(expr.Vars(body), v))
		}
		if got := Unconstrained(p, Program(p)); !slices.Equal(got, want) {
			t.Fatalf("under %v: got %v, want %v", body, got, want)
		}
	}
}
