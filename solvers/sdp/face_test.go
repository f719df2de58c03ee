package sdp_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// With a large y, the least eigenvalue is within the tolerance even at x = -1.
// This is the duality gap of Vandenberghe and Boyd (1996).
func TestAZeroOnTheDiagonalClearsItsRow(t *testing.T) {
	zero, one := num(0), num(1)
	p := &solvers.Problem{
		Objective: x, Vars: []solvers.Variable{solvers.Free(x), solvers.Free(y)},
		Constraints: []solvers.Constraint{psd(zero, x, y, zero, zero, expr.Add(x, one))},
	}
	if r := solve(t, p); r.Status != solvers.Optimal || math.Abs(r.Value) > 1e-7 || len(r.Duals) != 1 {
		t.Errorf("%s, %v, with the duals %v", r.Status, r.Value, r.Duals)
	}
	if feasible.New(p).Judge([]float64{-1, 1e9}, solvers.DefaultTol).Accepted {
		t.Error("x = -1 passes as feasible")
	}
	p.Constraints = []solvers.Constraint{psd(expr.Add(x, y), one, zero)}
	if r := solve(t, p); r.Status != solvers.Infeasible {
		t.Errorf("%s, want infeasible", r.Status)
	}
}

// cycle returns Diag(y) plus what extra adds to each entry, with the given value between neighbours on a cycle.
func cycle(n int, neighbour float64, extra func(entry *expr.Expr) *expr.Expr) *solvers.Problem {
	p, zero := &solvers.Problem{}, num(0)
	matrix := make([][]*expr.Expr, n)
	for i := range matrix {
		p.Vars, matrix[i] = append(p.Vars, solvers.Free(expr.Var(fmt.Sprint("y", i)))), slices.Repeat([]*expr.Expr{extra(zero)}, n)
		matrix[i][i], matrix[i][(i+1)%n], matrix[i][(i+n-1)%n] = extra(p.Vars[i].Symbol), extra(num(neighbour)), extra(num(neighbour))
	}
	p.Objective, p.Constraints = expr.Sum(p.Symbols()...), []solvers.Constraint{solvers.PSD(matrix)}
	return p
}

// By symmetry every yᵢ is minus the least eigenvalue of the cycle. The matrix is large and sparse, so it is solved in pieces.
func TestASparseMatrixInPieces(t *testing.T) {
	const n = 301
	r, want := solve(t, cycle(n, 1, func(entry *expr.Expr) *expr.Expr { return entry })), 2*n*math.Cos(math.Pi/n)
	if r.Status != solvers.Optimal || math.Abs(r.Value-want) > 1e-6*want || len(r.MatrixDuals[0]) != n {
		t.Errorf("%s at %v, want %v", r.Status, r.Value, want)
	}
}

// A free multiple of the matrix of ones holds every dual solution on a face, and lifts the eigenvalue of the constant vector.
// As one variable it gives the face away. As the sum of two, each of which is indefinite, it takes a solve to find.
func TestADualWithoutAnInterior(t *testing.T) {
	const n = 12
	want := 2 * n * math.Cos(2*math.Pi/n)
	for _, hidden := range []bool{false, true} {
		p := cycle(n, -1, func(entry *expr.Expr) *expr.Expr { return expr.Add(entry, x) })
		if p.Vars = append(p.Vars, solvers.Free(x)); hidden {
			corner := &p.Constraints[0].Matrix[0][0]
			*corner, p.Objective = expr.Sum(*corner, expr.Scale(-3, x), expr.Scale(3, y)), expr.Sum(p.Objective, expr.Scale(-3, x), expr.Scale(3, y))
			p.Vars = append(p.Vars, solvers.Free(y))
		}
		if r := solve(t, p); r.Status != solvers.Optimal || math.Abs(r.Value-want) > 2e-6*want {
			t.Errorf("hidden %v: %s at %v with the bound %v, want %v", hidden, r.Status, r.Value, r.Bound, want)
		}
	}
}

// Far out, this problem's matrices lack only 1e-8 of their terms at values well below its optimum of 2.0326.
func TestAPointThatRunsAlongTheConeIsNotFeasible(t *testing.T) {
	data, err := formats.Read(t.Context(), solvertest.Shared(t, "data/race/sdp/hinf1.dat-s.gz"), formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	far := []float64{
		-2.0080982181002303, -395516.8543071376, -52602.33961795015, -6996.3083515224935, 281893.31448798766,
		37490.969445477196, -200914.90123369222, -430650068.5390765, -127390541.56190266, -44737943.31413337,
		-4901.726493390724, -34441073.92534763, -168130620.97137067,
	}
	if feasible.New(data.Problem).Judge(far, solvers.DefaultTol).Accepted {
		t.Error("it is accepted")
	}
}
