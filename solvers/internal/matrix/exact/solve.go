package exact

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// ErrInconsistent says that the equations have no solution.
var ErrInconsistent = errors.New("the equations contradict each other")

// Solve returns a solution of equations that may depend on each other. It takes them in order and pivots on the
// largest coefficient, the lowest unknown among equals; the other unknowns are 0. So the solution depends on
// the equations alone, and a method and its checker find the same one.
func Solve(ctx context.Context, equations []Equation, unknowns int, budget int64) ([]rational.Number, error) {
	e := newElimination(ctx, unknowns, budget)
	for _, q := range equations {
		if err := e.reduce(q); err != nil {
			return nil, err
		}
		if index := e.partialPivot(); index >= 0 {
			e.pivotOn(index)
		} else if !e.right.IsZero() {
			return nil, ErrInconsistent
		}
	}
	return e.backSubstitute()
}

// partialPivot returns the lowest unknown whose coefficient is largest, or -1 if the row is zero.
func (e *elimination) partialPivot() int {
	best, largest := -1, -1.0
	for _, i := range e.row.Touched {
		if size := e.magnitude(i); e.holds(i) && (size > largest || size == largest && i < best) {
			best, largest = i, size
		}
	}
	return best
}

const (
	// pivotThreshold is how small a pivot may be beside the largest entry of its row: the customary value
	// of threshold pivoting (Duff, Erisman and Reid).
	pivotThreshold = 0.1
	// dependence is the share of its size below which a reduced row counts as a combination of the earlier ones.
	// Pivoting on it would magnify the rounding errors in x into a large change.
	dependence = 1e-11
)

// Correct moves x, which nearly solves the equations, so that it solves them exactly, changing as few entries as
// there are independent equations. An equation that depends, or nearly so, on those before it is passed over, so
// the caller checks the result.
//
// unit[i] is the size of a modest change of x[i], and 0 for an entry that must stay. After an error x is unchanged.
func Correct(ctx context.Context, equations []Equation, x []rational.Number, unit []float64, budget int64) error {
	e, uses := newElimination(ctx, len(x), budget), make([]int, len(x))
	for _, q := range equations {
		for _, t := range q.Terms {
			uses[t.Index]++
		}
	}
	var movable []Term
	for _, q := range equations {
		size := 0.0
		movable = movable[:0]
		for _, t := range q.Terms {
			if uses[t.Index]--; unit[t.Index] > 0 {
				movable, size = append(movable, t), max(size, math.Abs(t.Value.Float())*unit[t.Index])
			}
		}
		if err := e.reduce(Equation{movable, q.Residual(x)}); err != nil {
			return err
		}
		if index := e.thresholdPivot(unit, uses, dependence*size); index >= 0 {
			e.pivotOn(index)
		}
	}
	change, err := e.backSubstitute()
	for i := range change {
		x[i] = x[i].Add(change[i])
	}
	return err
}

// thresholdPivot returns, among the unknowns whose entries are large in their units, the one that the fewest
// equations to come use, and so causes the least fill. It returns -1 if no entry exceeds negligible.
func (e *elimination) thresholdPivot(unit []float64, uses []int, negligible float64) int {
	size := func(i int) float64 { return e.magnitude(i) * unit[i] }
	better := func(i, j int) bool { return uses[i] < uses[j] || uses[i] == uses[j] && size(i) > size(j) }
	largest, best := 0.0, -1
	for _, i := range e.row.Touched {
		largest = max(largest, size(i))
	}
	if !(largest > negligible) {
		return -1
	}
	for _, i := range e.row.Touched {
		if e.holds(i) && size(i) >= pivotThreshold*largest && (best < 0 || better(i, best)) {
			best = i
		}
	}
	return best
}

// Semidefinite reports whether a symmetric n×n matrix, given by distinct entries of one triangle, is positive
// semidefinite: every pivot on the diagonal must be positive, or vanish with its whole row.
func Semidefinite(ctx context.Context, n int, triangle []sparse.Triplet[rational.Number], budget int64) (bool, error) {
	rows := make([][]Term, n)
	for _, t := range triangle {
		if rows[t.Row] = append(rows[t.Row], Term{Index: t.Col, Value: t.Value}); t.Row != t.Col {
			rows[t.Col] = append(rows[t.Col], Term{Index: t.Row, Value: t.Value})
		}
	}
	e := newElimination(ctx, n, budget)
	for k, row := range rows {
		if err := e.reduce(Equation{Terms: row}); err != nil {
			return false, err
		}
		if e.row.Values[k].Sign() > 0 {
			e.pivotOn(k)
		} else if slices.ContainsFunc(e.row.Touched, e.holds) {
			return false, nil
		}
	}
	return e.err == nil, e.err
}
