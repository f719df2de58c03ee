package exact

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// ErrBudget says that the fractions grew too long for the work allowed. A budget counts roughly
// nanoseconds of arithmetic, but is the same on every machine.
var ErrBudget = errors.New("exact elimination exceeds its budget")

// An elimination is Gaussian elimination that takes one equation at a time: reduce it, and perhaps pivot on it.
type elimination struct {
	ctx    context.Context
	budget int64
	err    error // once it is set, no arithmetic is done and every result is void

	pivots  []pivot
	pivotOf []int // per unknown, 1 + its place in pivots

	// The equation at hand.
	row   sparse.Accumulator[rational.Number]
	right rational.Number
}

// A pivot says x[index] + Dot(Terms, x) = Right, in unknowns not pivoted before it.
type pivot struct {
	index int
	Equation
}

func newElimination(ctx context.Context, unknowns int, budget int64) *elimination {
	return &elimination{ctx: ctx, budget: budget, pivotOf: make([]int, unknowns), row: sparse.NewAccumulator[rational.Number](unknowns)}
}

// reduce makes q the equation at hand, and eliminates from it the unknowns of all pivots.
func (e *elimination) reduce(q Equation) error {
	e.row.Clear()
	for _, t := range q.Terms {
		*e.row.At(t.Index) = t.Value
	}
	e.right = q.Right
	for p := e.earliestPivot(); p != nil && e.err == nil; p = e.earliestPivot() {
		factor := e.row.Values[p.index]
		e.row.Values[p.index] = rational.Number{}
		for _, t := range p.Terms {
			entry := e.row.At(t.Index)
			*entry = e.minusProduct(*entry, factor, t.Value)
		}
		e.right = e.minusProduct(e.right, factor, p.Right)
	}
	return e.err
}

// earliestPivot returns the first pivot whose unknown is in the row, or nil.
func (e *elimination) earliestPivot() *pivot {
	first := math.MaxInt
	for _, i := range e.row.Touched {
		if e.pivotOf[i] > 0 && e.holds(i) {
			first = min(first, e.pivotOf[i])
		}
	}
	if first == math.MaxInt {
		return nil
	}
	return &e.pivots[first-1]
}

// holds reports whether unknown i is in the row.
func (e *elimination) holds(i int) bool { return !e.row.Values[i].IsZero() }

// magnitude returns the absolute value of unknown i's coefficient in the row, rounded.
func (e *elimination) magnitude(i int) float64 { return math.Abs(e.row.Values[i].Float()) }

// pivotOn solves the equation at hand for one of its unknowns.
func (e *elimination) pivotOn(index int) {
	divisor := e.row.Values[index]
	p := pivot{index, Equation{Right: e.right.Div(divisor)}}
	for _, i := range e.row.Touched {
		if coef := e.row.Values[i]; i != index && e.holds(i) && e.spend(coef.Words()+divisor.Words()) {
			p.Terms = append(p.Terms, Term{Index: i, Value: coef.Div(divisor)})
		}
	}
	e.pivots = append(e.pivots, p)
	e.pivotOf[index] = len(e.pivots)
}

// backSubstitute returns the solution of the pivots' equations in which all other unknowns are 0.
func (e *elimination) backSubstitute() ([]rational.Number, error) {
	x := make([]rational.Number, len(e.pivotOf))
	for _, p := range slices.Backward(e.pivots) {
		value := p.Right
		for _, t := range p.Terms {
			value = e.minusProduct(value, t.Value, x[t.Index])
		}
		x[p.index] = value
	}
	if e.err != nil {
		return nil, e.err
	}
	return x, nil
}

// minusProduct returns a - b·c, unless the budget is spent.
func (e *elimination) minusProduct(a, b, c rational.Number) rational.Number {
	if b.IsZero() || c.IsZero() || !e.spend(a.Words()+b.Words()+c.Words()) {
		return a
	}
	return a.Sub(b.Mul(c))
}

// spend pays for an operation on fractions of that many words, whose time goes into a greatest common divisor.
func (e *elimination) spend(words int) bool {
	const perOperation, perWord = 50, 250 // nanoseconds, besides one for each pair of words
	if e.budget -= int64(perOperation + words*(perWord+words)); e.err == nil && e.budget < 0 {
		e.err = ErrBudget
	}
	if e.err == nil {
		e.err = e.ctx.Err()
	}
	return e.err == nil
}
