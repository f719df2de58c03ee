// Package enclose finds intervals that hold an exact solution of linear equations, next to an approximate one.
// A bound on a problem with free variables needs that, since any residual of its dual would make it infinite.
package enclose

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A Term is an unknown with its coefficient.
type Term = sparse.Entry[interval.Interval]

// An Equation says that its terms add up to its side.
type Equation struct {
	Terms []Term
	Side  interval.Interval
}

// Tidy sorts the terms, adds up those of one unknown and leaves out zeros.
func (q *Equation) Tidy() {
	slices.SortFunc(q.Terms, func(a, b Term) int { return a.Index - b.Index })
	merged := q.Terms[:0]
	for _, t := range q.Terms {
		if last := len(merged) - 1; last >= 0 && merged[last].Index == t.Index {
			merged[last].Value = merged[last].Value.Add(t.Value)
		} else {
			merged = append(merged, t)
		}
	}
	q.Terms = slices.DeleteFunc(merged, func(t Term) bool { return t.Value.IsZero() })
}

// residual encloses the side less the terms, at values + corrections. It works in twice the
// precision, so that ill-conditioned equations lose nothing.
func (q *Equation) residual(values, corrections []float64) interval.Interval {
	var sum interval.Dot2
	sum.Add(q.Side, interval.Double{Hi: 1})
	for _, t := range q.Terms {
		sum.Add(t.Value.Neg(), interval.Double{Hi: values[t.Index], Lo: corrections[t.Index]})
	}
	return sum.Enclosure()
}

// Miss encloses the side less the terms, for unknowns in the intervals.
func (q *Equation) Miss(x []interval.Interval) interval.Interval {
	sum := q.Side
	for _, t := range q.Terms {
		sum = sum.Sub(t.Value.Mul(x[t.Index]))
	}
	return sum
}

// Project moves the values onto the equations as nearly as floats allow, each in proportion to its weight.
func Project(ctx context.Context, t dense.Threads, equations []Equation, weights, values []float64) {
	newNucleus(ctx, t, equations, weights, len(values)).project(values, make([]float64, len(values)))
}

// An Encloser finds exact solutions of linear equations near approximate ones.
type Encloser struct {
	ctx         context.Context
	equations   []Equation
	pivots      []cert.Pivot
	nucleus     *nucleus
	dependences []cert.Dependence
}

// New pivots on column singletons, the unknowns that belong to one equation alone, while there are any.
// Among them it prefers those with room to move.
func New(ctx context.Context, t dense.Threads, equations []Equation, room []float64) *Encloser {
	e := &Encloser{ctx: ctx, equations: equations}
	// While count[u] is 1, owner[u] is the one equation left that holds u.
	count, owner := make([]int32, len(room)), make([]int32, len(room))
	var queue []int
	done := make([]bool, len(equations))
	for i, q := range equations {
		for _, t := range q.Terms {
			count[t.Index]++
			owner[t.Index] ^= int32(i)
		}
		if done[i] = len(q.Terms) == 0 && q.Side.IsZero(); !done[i] {
			queue = append(queue, i)
		}
	}
	queued := make([]bool, len(equations))
	for _, i := range queue {
		queued[i] = true
	}
	for ; len(queue) > 0; queue = queue[1:] {
		i := queue[0]
		queued[i] = false
		pivot := equations[i].bestPivot(count, room)
		if pivot < 0 {
			continue
		}
		done[i], e.pivots = true, append(e.pivots, cert.Pivot{Equation: i, Unknown: pivot})
		for _, t := range equations[i].Terms {
			count[t.Index]--
			owner[t.Index] ^= int32(i)
			if next := owner[t.Index]; count[t.Index] == 1 && !queued[next] {
				queue, queued[next] = append(queue, int(next)), true
			}
		}
	}
	places := e.setNucleus(t, done, len(room))
	if e.nucleus.dependent && e.nucleus.factors != nil {
		e.dependences = e.nucleus.dependences(ctx, len(room))
	}
	for k := range e.dependences {
		d := &e.dependences[k]
		d.Equation, done[places[d.Equation]] = places[d.Equation], true
		for j, i := range d.Sum.Index {
			d.Sum.Index[j] = int32(places[i])
		}
	}
	if e.dependences != nil {
		e.setNucleus(t, done, len(room))
	}
	e.nucleus.proveIndependent(ctx)
	return e
}

// setNucleus makes it of the equations that are not done, and returns their places.
func (e *Encloser) setNucleus(t dense.Threads, done []bool, unknowns int) (places []int) {
	var rest []Equation
	for i, q := range e.equations {
		if !done[i] {
			rest, places = append(rest, q), append(places, i)
		}
	}
	e.nucleus = newNucleus(e.ctx, t, rest, nil, unknowns)
	return places
}

// bestPivot returns the unknown of q alone that can take up the most, or -1. One whose
// coefficient is small beside the others would magnify their errors.
func (q *Equation) bestPivot(count []int32, room []float64) int {
	const threshold = 1e-8 // twice the precision can afford to lose that much
	pivot, best, largest := -1, -1.0, 0.0
	for _, t := range q.Terms {
		largest = max(largest, t.Value.Mag())
	}
	for _, t := range q.Terms {
		if size := t.Value.Mig(); count[t.Index] == 1 && size > threshold*largest && size*room[t.Index] > best {
			pivot, best = t.Index, size*room[t.Index]
		}
	}
	return pivot
}

// Enclose returns intervals that hold an exact solution near values, which it takes over.
func (e *Encloser) Enclose(values []float64) (cert.Enclosure, []interval.Interval, bool) {
	found := cert.Enclosure{
		Values: values, Corrections: make([]float64, len(values)),
		Pivots: e.pivots, Independence: e.nucleus.independence, Dependences: e.dependences,
	}
	e.nucleus.project(values, found.Corrections)
	moves := make([]interval.Interval, len(values))
	if !e.nucleus.enclose(e.ctx, values, found.Corrections, moves) {
		return found, nil, false
	}
	for _, pivot := range slices.Backward(e.pivots) {
		q := &e.equations[pivot.Equation]
		rest := q.residual(values, found.Corrections)
		var coef interval.Interval
		for _, t := range q.Terms {
			if t.Index == pivot.Unknown {
				coef = t.Value
			} else if !moves[t.Index].IsZero() {
				rest = rest.Sub(t.Value.Mul(moves[t.Index]))
			}
		}
		moves[pivot.Unknown] = rest.Div(coef)
	}
	for u, move := range moves {
		if move.IsZero() && found.Corrections[u] == 0 {
			moves[u] = interval.Point(values[u])
		} else {
			moves[u] = move.Shift(found.Corrections[u]).Shift(values[u])
		}
	}
	return found, moves, true
}
