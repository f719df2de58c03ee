package lp

import (
	"context"
	"errors"
	"iter"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// distant is the size of a bound that turns rounding errors in a reduced
	// cost into a visible loss, as an infinite one does.
	distant = 1e6
	// dataRoundoff is the relative error of a coefficient that a few roundings explain: 32 units of roundoff.
	dataRoundoff = 0x1p-48
	// The budgets of exact.Correct, from the first try to the last resort.
	quickBudget, budgetPerColumn = 4e6, 3e4
	fairBudget, fullBudget       = 5e8, 1e10
)

// A dual is a multiplier per row, and how it was found.
type dual struct {
	y          []rational.Number
	correction *cert.LinearCorrection
	how        string
}

func (p *program) certificate(d dual, farkas bool) *cert.LinearDual {
	return &cert.LinearDual{Multipliers: rational.Rats(d.y), Farkas: farkas, Correction: d.correction, Written: p.written()}
}

// multipliers returns y without the entries that point to an infinite side.
func (p *program) multipliers(y []float64) []rational.Number {
	kept := make([]rational.Number, len(y))
	for i, v := range y {
		if k := len(p.cost) + i; v-v == 0 && (v > 0 && !p.lower[k].IsInf() || v < 0 && !p.upper[k].IsInf()) {
			kept[i] = rational.Float(v)
		}
	}
	return kept
}

// bound returns the least value of cost'x - y'(Ax - r) over the bounds of x and
// r, rounded down (Neumaier and Shcherbina, 2004). Where a reduced cost is too
// near zero for intervals to tell its sign, it is computed exactly.
func (p *program) bound(ctx context.Context, d dual) float64 {
	n, y := len(p.cost), rational.Intervals(d.y)
	vanishes := make([]bool, n)
	if c := d.correction; c != nil {
		for a, i := range c.Constraints {
			y[i], vanishes[c.Variables[a]] = y[i].Add(interval.New(-c.Radius[a], c.Radius[a])), true
		}
		for j := range c.Opposites {
			vanishes[j] = true
		}
	}
	sum := p.constant.Interval().Lo
	for i := range y {
		sum = interval.AddDown(sum, p.least(y[i], n+i))
	}
	for j := 0; j < n && sum > math.Inf(-1); j++ {
		if vanishes[j] {
			continue
		}
		reduced := p.cost[j].Interval().Sub(exact.Enclose(p.cols[j], y))
		doubtful := !reduced.IsZero() && reduced.Contains(0) && p.box(j).Mag() > distant
		if doubtful && d.correction == nil && ctx.Err() == nil {
			reduced = p.cost[j].Sub(exact.Dot(p.cols[j], d.y)).Interval()
		}
		sum = interval.AddDown(sum, p.least(reduced, j))
	}
	if !(sum < math.Inf(1)) {
		return math.Inf(-1)
	}
	return sum
}

// dataError returns how much the rounding of the program's numbers to floats can
// move the weighted sum of its rows near the point x.
func (p *program) dataError(d dual, x []float64) float64 {
	sum := 0.0
	for i, row := range p.rows {
		for _, t := range row {
			sum += math.Abs(d.y[i].Float() * t.Value.Float() * x[t.Index])
		}
	}
	return dataRoundoff * sum
}

func (p *program) box(k int) interval.Interval {
	return interval.New(p.lower[k].Interval().Lo, p.upper[k].Interval().Hi)
}

// least bounds price times variable k from below.
func (p *program) least(price interval.Interval, k int) float64 {
	if price.IsZero() {
		return 0
	}
	return price.Mul(p.box(k)).Lo
}

// duals yields multipliers for p, at rising expense, from a solver that stands
// at an optimum. The solver may have further columns behind those of p.
func (p *program) duals(ctx context.Context, s *simplex.Solver) iter.Seq[dual] {
	return func(yield func(dual) bool) {
		if !yield(dual{y: p.multipliers(s.Duals()), how: "the multipliers of the final basis"}) {
			return
		}
		dropDistantBounds(s)
		var costly []dualRepair
		for _, shift := range costShifts {
			repair := p.newRepair(s, s.InteriorDuals(ctx, shift))
			d, err := repair.exactly(ctx, quickBudget+budgetPerColumn*int64(len(repair.columns)))
			if errors.Is(err, exact.ErrBudget) {
				if enclosed, ok := repair.enclose(ctx); !ok {
					d, err = repair.exactly(ctx, fairBudget)
				} else if !yield(enclosed) {
					return
				}
			}
			if err == nil && !yield(d) || ctx.Err() != nil {
				return
			}
			if err != nil {
				costly = append(costly, repair)
			}
		}
		for _, repair := range costly {
			if d, err := repair.exactly(ctx, fullBudget); err != nil || !yield(d) {
				return
			}
		}
	}
}

// costShifts are the relative shifts of the costs to try. Wider ones survive a
// worse condition, and narrower ones lose less of the bound.
var costShifts = [...]float64{1e-13, 1e-11, 1e-9, 2e-15}

// dropDistantBounds makes infinite the bounds that are far from the solution.
func dropDistantBounds(s *simplex.Solver) {
	for j, x := range s.X() {
		lo, hi := s.Bounds(j)
		reach := distant * (1 + math.Abs(x))
		if lo < -reach {
			lo = math.Inf(-1)
		}
		if hi > reach {
			hi = math.Inf(1)
		}
		s.SetBounds(j, lo, hi)
	}
}
