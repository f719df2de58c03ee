package lp

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/exact"
)

// touching is the relative distance within which a value is taken to lie on its bound.
const touching = 1e-10

// interiorDepths are the relative depths inside the inequalities at which exactPoint looks:
// one that leaves rounding no say, and one for a thin set.
var interiorDepths = [...]float64{1e-3, 1e-7}

// exactPoint returns a point that satisfies p exactly, given one that does so
// in floating point.
func (p *program) exactPoint(ctx context.Context, near []float64) ([]rational.Number, bool) {
	if x, ok := p.snap(ctx, near, quickBudget); ok {
		return x, true
	}
	// Further inside, fewer rows are tight, and rounding decides less.
	for _, depth := range interiorDepths {
		if s := p.shrunk(depth); s.Solve(ctx) == simplex.Optimal {
			if x, ok := p.snap(ctx, s.X(), fullBudget); ok {
				return x, true
			}
		}
	}
	return p.snap(ctx, near, fullBudget)
}

// shrunk returns a solver that seeks a point at a relative depth inside every
// inequality, or as near to that as it can. The depth reached is its last column.
func (p *program) shrunk(depth float64) *simplex.Solver {
	n := len(p.cost)
	s := simplex.New(n + 1)
	s.SetBounds(n, 0, depth)
	s.SetCost(n, -1)
	for j := range n {
		s.SetBounds(j, p.lower[j].Float(), p.upper[j].Float())
	}
	for i, row := range p.rows {
		lo, hi := p.lower[n+i].Float(), p.upper[n+i].Float()
		index, value := []int{n}, []float64{0}
		if math.IsInf(hi, 0) {
			value[0] = -1 - math.Abs(lo)
		} else if math.IsInf(lo, 0) {
			value[0] = 1 + math.Abs(hi)
		}
		for _, t := range row {
			index, value = append(index, t.Index), append(value, t.Value.Float())
		}
		s.AddRow(index, value, lo, hi)
	}
	return s
}

// snap puts a point exactly on the bounds and sides that it touches, and
// reports whether it then satisfies p.
func (p *program) snap(ctx context.Context, near []float64, budget int64) ([]rational.Number, bool) {
	n := len(p.cost)
	x, unit := rational.Floats(near[:n]), make([]float64, n)
	for j := range x {
		if near[j]-near[j] != 0 {
			return nil, false
		}
		if side, ok := p.touches(j, near[j], 1+math.Abs(near[j])); ok {
			x[j] = side
		} else {
			unit[j] = 1
		}
	}
	if p.holds(ctx, x) {
		return x, true
	}
	var equations, inequalities []exact.Equation
	for i, row := range p.rows {
		value, size := 0.0, 0.0
		for _, t := range row {
			term := t.Value.Float() * x[t.Index].Float()
			value, size = value+term, size+math.Abs(term)
		}
		if side, ok := p.touches(n+i, value, size); ok && p.lower[n+i].Less(p.upper[n+i]) {
			inequalities = append(inequalities, exact.Equation{Terms: row, Right: side})
		} else if ok {
			equations = append(equations, exact.Equation{Terms: row, Right: side})
		}
	}
	err := exact.Correct(ctx, append(equations, inequalities...), x, unit, budget)
	return x, err == nil && p.holds(ctx, x)
}

// touches returns the bound of variable k that a value of the given size lies on or beyond.
func (p *program) touches(k int, value, size float64) (rational.Number, bool) {
	if value <= p.lower[k].Float()+touching*size {
		return p.lower[k], !p.lower[k].IsInf()
	}
	return p.upper[k], value >= p.upper[k].Float()-touching*size && !p.upper[k].IsInf()
}

// holds reports whether x satisfies p exactly.
func (p *program) holds(ctx context.Context, x []rational.Number) bool {
	within := func(k int, v rational.Number) bool { return !v.Less(p.lower[k]) && !p.upper[k].Less(v) }
	for j, v := range x {
		if !within(j, v) {
			return false
		}
	}
	box := rational.Intervals(x)
	for i, row := range p.rows {
		k, value := len(x)+i, exact.Enclose(row, box)
		plainly := within(k, rational.Float(value.Lo)) && within(k, rational.Float(value.Hi))
		if !plainly && (ctx.Err() != nil || !within(k, exact.Dot(row, x))) {
			return false
		}
	}
	return true
}
