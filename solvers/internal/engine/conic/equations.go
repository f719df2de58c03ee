package conic

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// roundoff is the largest relative error of one operation.
const roundoff = 0x1p-53

type term struct {
	unknown int
	coef    interval.Interval
}

// An equation says that its terms add up to its side.
type equation struct {
	terms []term
	side  interval.Interval
}

// tidy sorts the terms, adds up those of one unknown and leaves out zeros.
func (q *equation) tidy() {
	slices.SortFunc(q.terms, func(a, b term) int { return a.unknown - b.unknown })
	merged := q.terms[:0]
	for _, t := range q.terms {
		if last := len(merged) - 1; last >= 0 && merged[last].unknown == t.unknown {
			merged[last].coef = merged[last].coef.Add(t.coef)
		} else {
			merged = append(merged, t)
		}
	}
	q.terms = slices.DeleteFunc(merged, func(t term) bool { return t.coef.IsZero() })
}

// residual encloses the side less the terms, at values + corrections. It works in twice the
// precision (Ogita, Rump and Oishi, 2005), so that ill-conditioned equations lose nothing.
func (q *equation) residual(values, corrections []float64) interval.Interval {
	head := q.side.Mid()
	var tail, tailSize, doubt float64
	for _, t := range q.terms {
		a, u, v := t.coef.Lo, values[t.unknown], corrections[t.unknown]
		if !t.coef.IsPoint() {
			a, doubt = t.coef.Mid(), doubt+t.coef.Rad()*(math.Abs(u)+math.Abs(v))
		}
		product := float64(a * u)
		var sumError float64
		head, sumError = twoSum(head, -product)
		productError, small := math.FMA(a, u, -product), a*v
		tail += sumError - productError - small
		tailSize += math.Abs(sumError) + math.Abs(productError) + math.Abs(small)
	}
	count := float64(len(q.terms) + 2)
	radius := (doubt+q.side.Rad())*(1+8*count*roundoff) + 8*count*roundoff*tailSize + count*0x1p-1000
	return around(tail, radius).Shift(head)
}

// twoSum returns a + b and its rounding error (Knuth).
func twoSum(a, b float64) (sum, err float64) {
	sum = a + b
	part := sum - a
	return sum, (a - (sum - part)) + (b - part)
}

func around(middle, radius float64) interval.Interval {
	if radius == 0 {
		return interval.Point(middle)
	}
	if !(radius <= math.MaxFloat64 && math.Abs(middle) <= math.MaxFloat64) {
		return interval.Entire()
	}
	return interval.New(-radius, radius).Shift(middle)
}

// An encloser finds exact solutions of linear equations near approximate ones.
type encloser struct {
	ctx       context.Context
	equations []equation
	pivots    []cert.Pivot
	nucleus   *nucleus
}

// newEncloser takes equations off one at a time while some unknown belongs to one alone. Among
// such unknowns it prefers those with room to move.
func newEncloser(ctx context.Context, t dense.Threads, equations []equation, room []float64) *encloser {
	e := &encloser{ctx: ctx, equations: equations}
	// While count[u] is 1, owner[u] is the one equation left that holds u.
	count, owner := make([]int32, len(room)), make([]int32, len(room))
	var queue []int
	done := make([]bool, len(equations))
	for i, q := range equations {
		for _, t := range q.terms {
			count[t.unknown]++
			owner[t.unknown] ^= int32(i)
		}
		if done[i] = len(q.terms) == 0 && q.side.IsZero(); !done[i] {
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
		for _, t := range equations[i].terms {
			count[t.unknown]--
			owner[t.unknown] ^= int32(i)
			if next := owner[t.unknown]; count[t.unknown] == 1 && !queued[next] {
				queue, queued[next] = append(queue, int(next)), true
			}
		}
	}
	var rest []equation
	for i, q := range equations {
		if !done[i] {
			rest = append(rest, q)
		}
	}
	e.nucleus = newNucleus(t, rest, nil, len(room))
	e.nucleus.proveIndependent(t)
	return e
}

// bestPivot returns the unknown of q alone that can take up the most, or -1. One whose
// coefficient is small beside the others would magnify their errors.
func (q *equation) bestPivot(count []int32, room []float64) int {
	pivot, best, largest := -1, -1.0, 0.0
	for _, t := range q.terms {
		largest = max(largest, t.coef.Mag())
	}
	for _, t := range q.terms {
		if size := t.coef.Mig(); count[t.unknown] == 1 && size > 1e-8*largest && size*room[t.unknown] > best {
			pivot, best = t.unknown, size*room[t.unknown]
		}
	}
	return pivot
}

// enclose returns intervals that hold an exact solution near values, which it takes over.
func (e *encloser) enclose(values []float64) (cert.Enclosure, []interval.Interval, bool) {
	found := cert.Enclosure{
		Values: values, Corrections: make([]float64, len(values)),
		Pivots: e.pivots, Independence: e.nucleus.independence,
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
		for _, t := range q.terms {
			if t.unknown == pivot.Unknown {
				coef = t.coef
			} else if !moves[t.unknown].IsZero() {
				rest = rest.Sub(t.coef.Mul(moves[t.unknown]))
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
