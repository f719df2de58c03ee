package cones

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// narrow takes into the box the rows that have one variable, and then the bounds
// that the other rows imply where a variable has none.
func (r *recogniser) narrow() {
	const mostPasses = 6 // each follows a whole chain of rows, such as a system's states in time
	endless := func(t term) bool { return !r.Box[t.Index].IsBounded() }
	for pass, before := 0, -1; pass < mostPasses && (pass <= 1 || len(r.Narrowings) > before) && r.ctx.Err() == nil; pass++ {
		before = len(r.Narrowings)
		for i, row := range r.Rows {
			if single := len(row.Linear) == 1; single != (pass == 0) || !single && !slices.ContainsFunc(row.Linear, endless) {
				continue
			}
			if r.narrowBy(i, 1); row.Equation {
				r.narrowBy(i, -1)
			}
		}
	}
}

// narrowBy uses that side times row i is not negative.
func (r *recogniser) narrowBy(i int, side float64) {
	const spare = 1e-12 // of the terms, so that a check which adds them in another order agrees
	row := r.Rows[i]
	greatest := func(t term) float64 { return t.Value.Scale(side).Mul(r.Box[t.Index]).Hi }
	sum, size, endless := row.Constant.Scale(side).Hi, row.Constant.Mag(), 0
	for _, t := range row.Linear {
		if v := greatest(t); v <= math.MaxFloat64 {
			sum, size = interval.AddUp(sum, v), size+math.Abs(v)
		} else if endless++; endless > 1 {
			return
		}
	}
	for _, t := range row.Linear {
		rest, own, old := sum, greatest(t), r.Box[t.Index]
		switch {
		case len(row.Linear) == 1:
			rest = row.Constant.Scale(side).Hi
		case own > math.MaxFloat64:
			rest = interval.AddUp(rest, spare*size)
		case endless == 0:
			rest = interval.AddUp(interval.AddUp(rest, -own), spare*size)
		default:
			continue
		}
		narrowed := interval.New(-rest, math.Inf(1)).Div(t.Value.Scale(side)).Intersect(old)
		closes := math.IsInf(old.Lo, 0) != math.IsInf(narrowed.Lo, 0) || math.IsInf(old.Hi, 0) != math.IsInf(narrowed.Hi, 0)
		if !t.Value.Contains(0) && !narrowed.IsEmpty() && (closes || len(row.Linear) == 1 && narrowed != old) {
			r.Box[t.Index], r.Narrowings = narrowed, append(r.Narrowings, Narrowing{i, t.Index, narrowed})
		}
	}
}
