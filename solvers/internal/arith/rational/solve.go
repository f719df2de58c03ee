package rational

import (
	"context"
	"errors"
	"math"
	"slices"
)

// ErrBudget says that the fractions grew too long for the work allowed.
var ErrBudget = errors.New("exact elimination exceeds its budget")

// An Equation says Dot(Terms, x) = Right.
type Equation struct {
	Terms []Term
	Right Number
}

// Correct moves x, which nearly solves the equations, so that it solves them
// exactly, changing as few entries as there are independent equations. An
// equation that depends, or nearly so, on those before it is passed over, so
// the caller checks the result.
//
// unit[i] is the size of a modest change of x[i], and 0 for an entry that must
// stay. The budget counts roughly nanoseconds of arithmetic, but is the same
// on every machine. After an error x is unchanged.
func Correct(ctx context.Context, equations []Equation, x []Number, unit []float64, budget int64) error {
	e := elimination{ctx: ctx, budget: budget, unit: unit, uses: make([]int, len(x)), pivotOf: make([]int, len(x)), row: make([]Number, len(x)), listed: make([]bool, len(x))}
	for _, eq := range equations {
		for _, t := range eq.Terms {
			e.uses[t.Index]++
		}
	}
	for _, eq := range equations {
		if err := e.add(eq.Terms, eq.Right.Sub(Dot(eq.Terms, x))); err != nil {
			return err
		}
	}
	change := make([]Number, len(x))
	for _, p := range slices.Backward(e.pivots) {
		value := p.Right
		for _, t := range p.Terms {
			value = e.minusProduct(value, t.Coef, change[t.Index])
		}
		if change[p.index] = value; e.err != nil {
			return e.err
		}
	}
	for _, p := range e.pivots {
		x[p.index] = x[p.index].Add(change[p.index])
	}
	return nil
}

// elimination is Gaussian elimination that takes one equation at a time.
type elimination struct {
	ctx    context.Context
	budget int64
	err    error

	unit    []float64
	uses    []int // per unknown, the equations still to come that hold it
	pivots  []pivot
	pivotOf []int // per unknown, 1 + its place in pivots

	row     []Number // the equation being reduced
	listed  []bool
	pattern []int
}

// A pivot says x[index] + Dot(Terms, x) = Right, in unknowns not pivoted before it.
type pivot struct {
	index int
	Equation
}

func (e *elimination) add(terms []Term, right Number) error {
	size := 0.0
	for _, t := range terms {
		if e.uses[t.Index]--; e.unit[t.Index] > 0 {
			e.set(t.Index, t.Coef)
			size = max(size, e.size(t.Index))
		}
	}
	for p := e.nextPivot(); p != nil && e.err == nil; p = e.nextPivot() {
		factor := e.row[p.index]
		e.row[p.index] = Number{}
		for _, t := range p.Terms {
			e.set(t.Index, e.minusProduct(e.row[t.Index], factor, t.Coef))
		}
		right = e.minusProduct(right, factor, p.Right)
	}
	if index := e.choose(size); index >= 0 && e.err == nil {
		e.keep(index, right)
	}
	for _, i := range e.pattern {
		e.row[i], e.listed[i] = Number{}, false
	}
	e.pattern = e.pattern[:0]
	return e.err
}

func (e *elimination) set(i int, v Number) {
	if e.row[i] = v; !e.listed[i] {
		e.listed[i], e.pattern = true, append(e.pattern, i)
	}
}

func (e *elimination) size(i int) float64 { return math.Abs(e.row[i].Float()) * e.unit[i] }

// nextPivot returns the earliest pivot whose unknown is in the row, or nil.
func (e *elimination) nextPivot() *pivot {
	first := math.MaxInt
	for _, i := range e.pattern {
		if e.pivotOf[i] > 0 && !e.row[i].IsZero() {
			first = min(first, e.pivotOf[i])
		}
	}
	if first == math.MaxInt {
		return nil
	}
	return &e.pivots[first-1]
}

// choose returns, among the large entries of the row, the one that causes the
// least fill, or -1 if the row has all but vanished from its original size.
func (e *elimination) choose(original float64) int {
	const threshold, vanished = 0.1, 1e-11
	largest, best := 0.0, -1
	for _, i := range e.pattern {
		largest = max(largest, e.size(i))
	}
	if !(largest > vanished*original) {
		return -1
	}
	for _, i := range e.pattern {
		if e.size(i) >= threshold*largest && (best < 0 || e.uses[i] < e.uses[best] || e.uses[i] == e.uses[best] && e.size(i) > e.size(best)) {
			best = i
		}
	}
	return best
}

func (e *elimination) keep(index int, right Number) {
	divisor := e.row[index]
	p := pivot{index, Equation{Right: right.Div(divisor)}}
	for _, i := range e.pattern {
		if i != index && !e.row[i].IsZero() && e.spend(e.row[i].Words()+divisor.Words()) {
			p.Terms = append(p.Terms, Term{i, e.row[i].Div(divisor)})
		}
	}
	e.pivots = append(e.pivots, p)
	e.pivotOf[index] = len(e.pivots)
}

// minusProduct returns a - b·c, unless the budget is spent.
func (e *elimination) minusProduct(a, b, c Number) Number {
	if b.IsZero() || c.IsZero() || !e.spend(a.Words()+b.Words()+c.Words()) {
		return a
	}
	return a.Sub(b.Mul(c))
}

// spend pays for an operation on fractions of that many words, whose time goes
// into a greatest common divisor.
func (e *elimination) spend(words int) bool {
	if e.budget -= int64(50 + words*(250+words)); e.err == nil && e.budget < 0 {
		e.err = ErrBudget
	}
	if e.err == nil {
		e.err = e.ctx.Err()
	}
	return e.err == nil
}
