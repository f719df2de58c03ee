package schur

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// maxNucleus bounds the equations that a proof has to solve together, with a dense Gram matrix.
	maxNucleus = 6000
	// dependentPivot is what rounding leaves of the unit diagonal in a dependent row.
	dependentPivot = 1e-14
	// maxDoubt keeps the square of a row's error well below the error itself.
	maxDoubt = 0.01
	// The bounds tried for the least eigenvalue fall by independenceStep, until rounding would hide them.
	independenceStep, leastIndependence = 1e3, 1e-13
)

// A nucleus is the equations A u = b that are left when the singletons are gone, as in a sparse
// LU factorisation. They are solved by least squares.
type nucleus struct {
	equations []equation
	rows      sparse.Matrix // A W, each row scaled to length 1
	weights   []float64     // W, or nil for the identity
	lengths   []float64
	gram      dense.Matrix // of the rows; its factor is below the diagonal, and it is above

	independence float64 // a proved lower bound on the Gram matrix's eigenvalues, or 0
}

func newNucleus(t dense.Threads, equations []equation, weights []float64, unknowns int) *nucleus {
	n := &nucleus{equations: equations, weights: weights}
	if len(equations) == 0 || len(equations) > maxNucleus {
		return n
	}
	for i, q := range equations {
		for _, term := range q.terms {
			n.rows.Append(term.Index, term.Value.Mid()*n.weight(term.Index))
		}
		n.rows.EndRow()
		row := n.rows.Row(i).Value
		n.lengths = append(n.lengths, max(dense.Norm(row), tiny))
		dense.Scale(1/n.lengths[i], row)
	}
	columns := n.rows.Transpose(unknowns)
	n.gram = dense.New(len(equations), len(equations))
	floor := make([]float64, len(equations))
	t.For(float64(len(equations)*len(n.rows.Index))).Each(len(equations), func(_, i int) {
		floor[i] = dependentPivot
		row := n.rows.Row(i)
		for e, u := range row.Index {
			sparse.Axpy(row.Value[e], columns.Row(int(u)).Before(i+1), n.gram.Row(i))
		}
	})
	n.gram.Mirror()
	t.CholeskySemidefinite(n.gram, floor)
	return n
}

func (n *nucleus) weight(unknown int) float64 {
	if n.weights == nil {
		return 1
	}
	return n.weights[unknown]
}

// project adds to the corrections the least change that solves the equations.
func (n *nucleus) project(values, corrections []float64) {
	r := make([]float64, n.gram.Rows)
	for range 3 {
		for i := range r {
			r[i] = n.equations[i].residual(values, corrections).Mid() / n.lengths[i]
		}
		dense.CholeskySolve(n.gram, r)
		for i := range r {
			row := n.rows.Row(i)
			for e, u := range row.Index {
				corrections[u] += r[i] * row.Value[e] * n.weight(int(u))
			}
		}
		for i := range r {
			for _, t := range n.equations[i].terms {
				values[t.Index], corrections[t.Index] = interval.TwoSum(values[t.Index], corrections[t.Index])
			}
		}
	}
}

// proveIndependent bounds the eigenvalues of the Gram matrix of the true equations, each
// divided by its length as computed.
func (n *nucleus) proveIndependent(t dense.Threads) {
	order := n.gram.Rows
	// Each stored row is within doubt of the true one, relative to its length, so each entry
	// of the Gram matrix is within 3 doubt, the rounding of its own sum included.
	doubt := 0.0
	g := dense.New(order, order)
	for i, q := range n.equations[:order] {
		spread := 0.0
		for _, term := range q.terms {
			spread += term.Value.Rad()
		}
		doubt = max(doubt, spread/n.lengths[i]+float64(2*len(q.terms)+8)*interval.Roundoff)
		if n.gram.At(i, i) == dense.Dropped || !(doubt < maxDoubt) {
			return
		}
	}
	g.Transpose(n.gram)
	for bound := 1 / independenceStep; order > 0 && bound > leastIndependence; bound /= independenceStep {
		for i := range order {
			g.Set(i, i, 1-2*bound)
		}
		if t.ProvePSD(g, dense.Error{Norm: 3 * doubt * float64(order)}) {
			n.independence = bound
			return
		}
	}
}

// enclose sets moves to intervals that hold a step from values + corrections to an exact
// solution. The shortest step is no longer than the residual over the least singular value.
func (n *nucleus) enclose(ctx context.Context, values, corrections []float64, moves []interval.Interval) bool {
	if n.independence == 0 {
		return len(n.equations) == 0 || encloseExactly(ctx, n.equations, values, corrections, moves)
	}
	squares := 0.0
	for i, q := range n.equations {
		r := interval.DivUp(q.residual(values, corrections).Mag(), n.lengths[i])
		squares = interval.AddUp(squares, interval.MulUp(r, r))
	}
	move := interval.Ball(0, interval.Up(math.Sqrt(interval.DivUp(squares, n.independence))))
	for _, u := range n.rows.Index {
		moves[u] = move
	}
	return true
}

// exactBudget bounds the effort of rational elimination, at a few seconds.
const exactBudget = 4e9

// encloseExactly is enclose by Gaussian elimination in rational arithmetic, which alone can
// tell that dependent equations agree. It needs exact coefficients.
func encloseExactly(ctx context.Context, equations []equation, values, corrections []float64, moves []interval.Interval) bool {
	known := func(v interval.Interval) bool { return v.IsPoint() && scalar.Finite(v.Lo) }
	system, centre := make([]exact.Equation, len(equations)), map[int]rational.Number{}
	for i, q := range equations {
		if !known(q.side) || ctx.Err() != nil {
			return false
		}
		forStep := exact.Equation{Right: rational.Float(q.side.Lo)}
		for _, t := range q.terms {
			u, coef := t.Index, rational.Float(t.Value.Lo)
			if !known(t.Value) || !scalar.Finite(values[u]) || !scalar.Finite(corrections[u]) {
				return false
			}
			if _, ok := centre[u]; !ok {
				centre[u] = rational.Float(values[u]).Add(rational.Float(corrections[u]))
			}
			forStep.Terms = append(forStep.Terms, exact.Term{Index: u, Value: coef})
			forStep.Right = forStep.Right.Sub(coef.Mul(centre[u]))
		}
		system[i] = forStep
	}
	step, err := exact.Solve(ctx, system, len(values), exactBudget)
	for u, move := range step {
		moves[u] = move.Interval()
	}
	return err == nil
}
