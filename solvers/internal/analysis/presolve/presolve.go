// Package presolve makes a linear program smaller, and carries the point, the duals and the basis of
// the small program back to the original (Andersen and Andersen, 1995; Achterberg and others, 2020).
//
// It works in floats and concludes nothing: what looks infeasible or unbounded stays in the program. A method
// proves its claims on the original, from the duals that Postsolve returns, so no reduction has to be trusted.
package presolve

import (
	"context"
	"slices"
)

const (
	// tolerance is the relative distance at which two sides, or an activity and a side, count as one.
	tolerance = 1e-11
	// cancellation is the share of a number below which what a subtraction leaves of it is rounding.
	cancellation = 1e-13
	// workPerEntry limits the visits to the matrix, so that presolve takes linear time. Small programs get leastWork.
	workPerEntry, leastWork = 60, 100_000
	// The costly reductions run again after a round that has removed one variable in worthwhile.
	worthwhile = 20
)

// A Reduction is a smaller program with the same optimum.
type Reduction struct {
	*Program
	// Origin gives, per variable, the one of the original that it stands for.
	Origin []int

	columns, variables int // of the original
	steps              []step
	solution           Solution // the memory of Postsolve
}

// A step is one reduction. It turns an optimal basic solution of the program after it into one of the program before.
type step interface{ undo(*Solution) }

// Reduce presolves p, which it does not change. When ctx ends it returns what it has.
func Reduce(ctx context.Context, p *Program) *Reduction {
	r := newReducer(ctx, p)
	for r.sweep(); r.mayGoOn(); {
		left := r.left
		r.mergeParallelRows()
		r.fixDominatedColumns()
		r.mergeParallelColumns()
		if r.sweep(); (left-r.left)*worthwhile <= left {
			break
		}
	}
	// These hide that a row is an equation, which the others would have used.
	r.absorbSlacks()
	r.sweep()
	if r.left == len(p.Lower) {
		return unreduced(p)
	}
	return r.reduction()
}

// sweep applies the cheap reductions to the rows and columns that have changed, until none is left.
func (r *reducer) sweep() {
	for left := -1; left != r.left && r.mayGoOn(); {
		left = r.left
		r.visit(r.n, len(r.lines), r.reduceRow)
		r.visit(0, r.n, r.reduceColumn)
		r.work -= len(r.lines) / scansPerVisit
	}
}

// scansPerVisit is how many flags are read in the time of a visit to one entry.
const scansPerVisit = 8

func (r *reducer) visit(from, to int, reduce func(k int)) {
	const stride = 1 << 12 // lines between two looks at the context
	for k := from; k < to && r.work > 0 && (k%stride != 0 || r.mayGoOn()); k++ {
		if r.changed[k] && !r.gone[k] {
			r.changed[k] = false
			reduce(k)
		}
	}
}

func (r *reducer) mayGoOn() bool { return r.work > 0 && r.ctx.Err() == nil }

func unreduced(p *Program) *Reduction {
	r := &Reduction{Program: p, Origin: make([]int, len(p.Lower)), columns: len(p.Cost), variables: len(p.Lower)}
	for k := range r.Origin {
		r.Origin[k] = k
	}
	return r
}

// reduction returns what is left.
func (r *reducer) reduction() *Reduction {
	p, origin := &Program{Constant: r.constant}, make([]int, 0, r.left)
	p.Lower, p.Upper = make([]float64, 0, r.left), make([]float64, 0, r.left)
	place, rows := make([]int, r.n), make([]int, len(r.lines))
	p.Cost, p.Keep, p.Rows.Start = make([]float64, 0, min(r.n, r.left)), make([]bool, 0, min(r.n, r.left)), []int{0}
	for k, gone := range r.gone {
		if gone {
			continue
		}
		origin, p.Lower, p.Upper = append(origin, k), append(p.Lower, r.lower[k]), append(p.Upper, r.upper[k])
		if k < r.n {
			place[k], p.Cost, p.Keep = len(p.Cost), append(p.Cost, r.cost[k]), append(p.Keep, r.keep[k])
		} else {
			rows[k] = p.Rows.Start[p.Rows.Rows()]
			p.Rows.Start = append(p.Rows.Start, rows[k]+int(r.length[k]))
		}
	}
	// Filling by columns sorts each row.
	entries := p.Rows.Start[p.Rows.Rows()]
	p.Rows.Index, p.Rows.Value = make([]int32, entries), make([]float64, entries)
	for _, j := range origin[:len(p.Cost)] {
		for i, a := range r.line(j) {
			p.Rows.Index[rows[i]], p.Rows.Value[rows[i]] = int32(place[j]), a
			rows[i]++
		}
	}
	return &Reduction{Program: p, Origin: origin, columns: r.n, variables: len(r.lines), steps: r.steps}
}

// Postsolve returns the solution of the original that goes with one of the reduced program. A basis gives a basis,
// and an optimum an optimum. With Prices and States nil, only the point of the result means anything.
// The result holds until the next call.
func (r *Reduction) Postsolve(reduced Solution) Solution {
	if r.solution.States == nil {
		r.solution = Solution{X: make([]float64, r.columns), Prices: make([]float64, r.variables), States: make([]State, r.variables)}
	}
	s := r.solution
	clear(s.Prices)
	clear(s.States)
	for j, x := range reduced.X {
		s.X[r.Origin[j]] = x
	}
	for k, price := range reduced.Prices {
		state := Basic
		if reduced.States != nil {
			state = reduced.States[k]
		}
		// A fixed variable is at both its bounds, and the one that holds it may be the work of a reduction.
		if reduced.States == nil && price != 0 || state != Basic && r.Lower[k] == r.Upper[k] {
			state = pushedBy(price)
		}
		s.Prices[r.Origin[k]], s.States[r.Origin[k]] = price, state
	}
	for _, step := range slices.Backward(r.steps) {
		step.undo(&s)
	}
	return s
}
