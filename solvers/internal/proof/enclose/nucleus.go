package enclose

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// maxFactor bounds the entries in the Gram matrix of a nucleus and in its factor: those of a dense one with 8000 rows.
	maxFactor = 32_000_000
	// tiny stands in for a length of 0. Neither its square nor that of its reciprocal leaves the range of floats.
	tiny = 1e-150
	// dependentPivot is what rounding leaves of the unit diagonal in a dependent row.
	dependentPivot = 1e-12
	// maxDoubt keeps the square of a row's error well below the error itself.
	maxDoubt = 0.01
	// The bounds tried for the least eigenvalue fall by independenceStep, until rounding would hide them.
	independenceStep, leastIndependence = 1e3, 1e-13
)

// A nucleus is the equations A u = b that are left when the singletons are gone, as in a sparse
// LU factorisation. They are solved by least squares.
type nucleus struct {
	equations []Equation
	rows      sparse.Matrix // A W, each row scaled to length 1
	weights   []float64     // W, or nil for the identity
	lengths   []float64
	gram      sparse.Matrix // of the rows
	factors   *ldl.Factor   // nil if there is none
	dependent bool

	independence float64 // a proved lower bound on the Gram matrix's eigenvalues, or 0
}

func newNucleus(ctx context.Context, t dense.Threads, equations []Equation, weights []float64, unknowns int) *nucleus {
	n := &nucleus{equations: equations, weights: weights}
	if len(equations) == 0 {
		return n
	}
	for i, q := range equations {
		for _, term := range q.Terms {
			n.rows.Append(term.Index, term.Value.Mid()*n.weight(term.Index))
		}
		n.rows.EndRow()
		row := n.rows.Row(i).Value
		n.lengths = append(n.lengths, max(dense.Norm(row), tiny))
		dense.Scale(1/n.lengths[i], row)
	}
	if !n.formGram(ctx, unknowns) {
		return n
	}
	if factors := ldl.New(n.gram.Pattern, nil); factors.Size() <= maxFactor {
		factors.Within(ctx, t)
		n.dependent = factors.Factor(n.gram.Value, slices.Repeat([]int8{1}, len(equations)), dependentPivot).Replaced > 0
		if ctx.Err() == nil {
			n.factors = factors
		}
	}
	return n
}

// formGram reports whether it could, within the time and the limit on entries.
func (n *nucleus) formGram(ctx context.Context, unknowns int) bool {
	columns, sums := n.rows.Transpose(unknowns), make([]float64, len(n.equations))
	var met []int32
	for i := range sums {
		row, products := n.rows.Row(i), 0
		met = met[:0]
		for e, u := range row.Index {
			earlier := columns.Row(int(u)).Before(i + 1)
			sparse.Axpy(row.Value[e], earlier, sums)
			if products += len(earlier.Index); products <= i {
				met = append(met, earlier.Index...)
			}
		}
		if products > i { // it is quicker to look at every earlier row
			met = met[:0]
			for k := range int32(i) {
				met = append(met, k)
			}
		}
		slices.Sort(met)
		for _, k := range met {
			if int(k) < i && sums[k] != 0 {
				n.gram.Append(int(k), sums[k])
				sums[k] = 0
			}
		}
		n.gram.Append(i, sums[i])
		if n.gram.EndRow(); len(n.gram.Index) > maxFactor || ctx.Err() != nil {
			return false
		}
		sums[i] = 0
	}
	return true
}

func (n *nucleus) weight(unknown int) float64 {
	if n.weights == nil {
		return 1
	}
	return n.weights[unknown]
}

// project adds to the corrections the least change that solves the equations.
func (n *nucleus) project(values, corrections []float64) {
	if n.factors == nil {
		return
	}
	r := make([]float64, len(n.equations))
	for range 3 {
		for i := range r {
			r[i] = n.equations[i].residual(values, corrections).Mid() / n.lengths[i]
		}
		n.factors.Solve(r)
		for i := range r {
			row := n.rows.Row(i)
			for e, u := range row.Index {
				corrections[u] += r[i] * row.Value[e] * n.weight(int(u))
			}
		}
		for i := range r {
			for _, t := range n.equations[i].Terms {
				values[t.Index], corrections[t.Index] = interval.TwoSum(values[t.Index], corrections[t.Index])
			}
		}
	}
}

// proveIndependent bounds the eigenvalues of the Gram matrix of the true equations, each
// divided by its length as computed.
func (n *nucleus) proveIndependent(ctx context.Context) {
	if n.factors == nil || n.dependent {
		return
	}
	// Each stored row is within doubt of the true one, relative to its length, so each entry
	// of the Gram matrix is within 3 doubt, the rounding of its own sum included.
	doubt, order := 0.0, float64(len(n.equations))
	for i, q := range n.equations {
		spread := 0.0
		for _, term := range q.Terms {
			spread += term.Value.Rad()
		}
		doubt = max(doubt, spread/n.lengths[i]+float64(2*len(q.Terms)+8)*interval.Roundoff)
	}
	if !(doubt < maxDoubt) {
		return
	}
	test, values := n.factors.Sibling(), slices.Clone(n.gram.Value)
	shift := 3*doubt*order + test.Doubt()
	for bound := 1 / independenceStep; bound > leastIndependence; bound /= independenceStep {
		for i := range n.equations {
			values[n.gram.Diagonal(i)] = 1 - 2*bound - shift
		}
		if test.Definite(ctx, values) {
			n.independence = bound
			break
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
func encloseExactly(ctx context.Context, equations []Equation, values, corrections []float64, moves []interval.Interval) bool {
	known := func(v interval.Interval) bool { return v.IsPoint() && scalar.Finite(v.Lo) }
	system, centre := make([]exact.Equation, len(equations)), map[int]rational.Number{}
	for i, q := range equations {
		if !known(q.Side) || ctx.Err() != nil {
			return false
		}
		forStep := exact.Equation{Right: rational.Float(q.Side.Lo)}
		for _, t := range q.Terms {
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
