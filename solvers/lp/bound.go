package lp

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/simplex"
)

const (
	// distant is the size of a bound that turns rounding errors in a reduced
	// cost into a visible loss, as an infinite one does.
	distant = 1e6
	// The budgets of rational.Correct: before anything else is tried, and after.
	quickBudget, fullBudget = 2e7, 1e10
)

// A dual is a multiplier per row, and how it was found.
type dual struct {
	y          []rational.Number
	correction *cert.LinearCorrection
	how        string
}

func (d dual) certificate(farkas bool) *cert.LinearDual {
	return &cert.LinearDual{Multipliers: rational.Rats(d.y), Farkas: farkas, Correction: d.correction}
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
	}
	sum := p.constant.Interval().Lo
	for i := range y {
		sum = interval.AddDown(sum, p.least(y[i], n+i))
	}
	for j := 0; j < n && sum > math.Inf(-1); j++ {
		if vanishes[j] {
			continue
		}
		reduced := p.cost[j].Interval().Sub(rational.Enclose(p.cols[j], y))
		doubtful := !reduced.IsZero() && reduced.Contains(0) && p.box(j).Mag() > distant
		if doubtful && d.correction == nil && ctx.Err() == nil {
			reduced = p.cost[j].Sub(rational.Dot(p.cols[j], d.y)).Interval()
		}
		sum = interval.AddDown(sum, p.least(reduced, j))
	}
	if !(sum < math.Inf(1)) {
		return math.Inf(-1)
	}
	return sum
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
		var postponed []pinning
		for _, margin := range []float64{1e-13, 1e-11, 1e-9, 2e-15} {
			pin := p.pin(s, s.InteriorDuals(ctx, margin))
			d, err := pin.exactly(ctx, quickBudget)
			if err == nil && !yield(d) || ctx.Err() != nil {
				return
			}
			if errors.Is(err, rational.ErrBudget) {
				postponed = append(postponed, pin)
				if d, ok := pin.enclose(ctx); ok && !yield(d) {
					return
				}
			}
		}
		for _, pin := range postponed {
			if d, err := pin.exactly(ctx, fullBudget); err != nil || !yield(d) {
				return
			}
		}
	}
}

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

// A pinning is the task of moving y a little, so that the reduced costs of
// some columns become exactly zero.
type pinning struct {
	*program
	y       []rational.Number
	unit    []float64 // per row: a modest change of y, or 0 if it must stay
	columns []int
}

func (p *program) pin(s *simplex.Solver, interior simplex.Interior) pinning {
	pin := pinning{program: p, y: p.multipliers(interior.Duals), unit: make([]float64, len(p.rows))}
	for i := range pin.unit {
		pin.unit[i] = 1 / s.Unit(s.Cols()+i)
	}
	for _, k := range interior.Pinned {
		if i := k - s.Cols(); i >= 0 {
			pin.y[i], pin.unit[i] = rational.Number{}, 0
		} else if k < len(p.cost) {
			pin.columns = append(pin.columns, k)
		}
	}
	return pin
}

// exactly does the task in rational arithmetic.
func (p pinning) exactly(ctx context.Context, budget int64) (dual, error) {
	d := dual{y: slices.Clone(p.y), how: "multipliers for slightly shifted costs"}
	equations := make([]rational.Equation, len(p.columns))
	for k, j := range p.columns {
		equations[k] = rational.Equation{Terms: p.cols[j], Right: p.cost[j]}
		d.how = "multipliers corrected in exact arithmetic"
	}
	return d, rational.Correct(ctx, equations, d.y, p.unit, budget)
}
