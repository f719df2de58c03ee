package gauss

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// Equations are a small system f(x) = 0 of any shape, given by a function.
// Their solutions need not be isolated.
type Equations struct {
	// Eval returns f(x) in a new slice. Unless jacobian is nil it also sets all
	// of that matrix, which has a row for each equation.
	Eval func(x []float64, jacobian *dense.Matrix) []float64
	Rows int

	Iterations int
	Goal       float64 // a length of f at which to stop
	Tol        float64 // a length of f at which the first step that fails is the last
}

const (
	// firstDenseDamping shortens the first steps a little, for rows and columns of about length 1.
	firstDenseDamping = 0.01
	// ridge keeps J'J positive definite under rounding.
	ridge = 1e-14
)

// Solve moves x towards a solution, and returns the length of f where it ends.
func (e Equations) Solve(ctx context.Context, x []float64) float64 {
	n := len(x)
	m := &denseModel{Equations: e, jacobian: dense.New(e.Rows, n), normal: dense.New(n, n), factor: dense.New(n, n)}
	levenbergMarquardt(ctx, m, x, schedule{iterations: e.Iterations, damping: firstDenseDamping})
	return m.length
}

// A denseModel takes its steps from the normal equations.
type denseModel struct {
	Equations
	f                        []float64
	length                   float64
	jacobian, normal, factor dense.Matrix
	stale                    bool // normal is not yet that of the Jacobian
}

func (m *denseModel) linearize(x []float64) float64 {
	m.f, m.stale = m.Eval(x, &m.jacobian), true
	m.length = length(m.f)
	return m.length
}

// step damps in proportion to |f|, which keeps the convergence quadratic towards
// solutions that are not isolated (Fan and Yuan, 2005).
func (m *denseModel) step(damping float64) []float64 {
	if m.stale {
		dense.Threads(1).Syrk(1, m.jacobian.T(), 0, m.normal)
		m.stale = false
	}
	m.factor.CopyFrom(m.normal)
	if m.factor.AddDiagonal(damping*min(m.length, 1) + ridge); !dense.Threads(1).Cholesky(m.factor) {
		return nil
	}
	step := make([]float64, m.normal.Rows)
	for i, v := range m.f {
		dense.Axpy(-v, m.jacobian.Row(i), step)
	}
	dense.CholeskySolve(m.factor, step)
	return step
}

func (m *denseModel) norm(x []float64) float64 { return length(m.Eval(x, nil)) }
func (m *denseModel) solved() bool             { return !(m.length > m.Goal) }
func (m *denseModel) goodEnough() bool         { return m.length <= m.Tol }

func length(v []float64) float64 { return math.Sqrt(dense.Dot(v, v)) }
