package schur

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/enclose"
)

// ProveUnbounded proves that the cost of p has no lower limit, from a point that is nearly
// feasible. If the guess at a ray is nil or will not do, it solves for one.
func ProveUnbounded(ctx context.Context, p *Problem, origin, guess []float64, threads int) (*cert.SemidefiniteRay, bool) {
	t := dense.Threads(par.Threads(threads))
	from, _, ok := provePoint(ctx, t, p, origin)
	if !ok {
		return nil, false
	}
	cone := p.recession()
	falls := func(direction []float64) (*cert.SemidefiniteRay, bool) {
		along, y, ok := provePoint(ctx, t, cone, direction)
		var slope interval.Interval
		for i, v := range y {
			slope = slope.Add(p.cost(i).Mul(v))
		}
		return &cert.SemidefiniteRay{Origin: from, Direction: along}, ok && slope.Hi+slope.Width() < 0
	}
	if guess != nil {
		if ray, ok := falls(guess); ok {
			return ray, true
		}
	}
	descent := Block{Size: 1, Zero: true, Entries: []Entry{{Var: Constant, Value: dense.Norm(p.Cost)}}}
	for i, c := range p.Cost {
		descent.Entries = append(descent.Entries, Entry{Var: i, Value: c})
	}
	s, err := Solve(ctx, &Problem{Cost: cone.Cost, Blocks: append(slices.Clip(cone.Blocks), descent)}, Options{Threads: threads})
	if err != nil || s.Outcome == Infeasible {
		return nil, false
	}
	return falls(s.Y)
}

// recession returns the problem of finding a direction in which the feasible set has no end.
func (p *Problem) recession() *Problem {
	q := &Problem{Cost: make([]float64, len(p.Cost)), Blocks: slices.Clone(p.Blocks)}
	for b, block := range q.Blocks {
		q.Blocks[b].Entries = slices.DeleteFunc(slices.Clone(block.Entries), func(e Entry) bool { return e.Var == Constant })
	}
	return q
}

// vanishingTols run from exact zeros to the accuracy of a solve that stalled.
var vanishingTols = []float64{0, 1e-11, 1e-8, 1e-5}

// provePoint encloses a feasible point near y. The rows of F(y) that nearly vanish, by ever
// looser measures, are made to vanish exactly.
func provePoint(ctx context.Context, t dense.Threads, p *Problem, y []float64) (cert.SemidefinitePoint, []interval.Interval, bool) {
	n := newNumbering(p)
	// What equation e misses by is entry e of F(y).
	entries := make([]enclose.Equation, n.total)
	for b, e := range n.entries() {
		if q := &entries[n.of(b, e.Row, e.Col)]; e.Var == Constant {
			q.Side = q.Side.Add(e.coefficient())
		} else {
			q.Terms = append(q.Terms, enclose.Term{Index: e.Var, Value: e.coefficient().Neg()})
		}
	}
	for e := range entries {
		entries[e].Tidy()
	}
	for _, tolerance := range vanishingTols {
		if ctx.Err() != nil {
			break
		}
		tight, equations := tighten(n, entries, y, tolerance)
		encloser := enclose.New(ctx, t, equations, slices.Repeat([]float64{1}, len(y)))
		enclosure, point, ok := encloser.Enclose(slices.Clone(y))
		if !ok {
			continue
		}
		slack := make([]interval.Interval, n.total)
		for e, q := range entries {
			if len(equations[e].Terms) == 0 {
				slack[e] = q.Miss(point)
			}
		}
		if n.semidefinite(t.Until(ctx), slack) {
			return cert.SemidefinitePoint{Enclosure: enclosure, Tight: tight}, point, true
		}
	}
	return cert.SemidefinitePoint{}, nil, false
}

// tighten lists the diagonal entries of F(y) that are small beside what their terms could add
// up to, and returns the equations that make their rows and the equalities vanish.
func tighten(n numbering, entries []enclose.Equation, y []float64, tolerance float64) (tight []int, equations []enclose.Equation) {
	equations = make([]enclose.Equation, len(entries))
	point, length := interval.Points(y), dense.Norm(y)
	for b, block := range n.blocks {
		for i := range block.Size {
			q := entries[n.of(b, i, i)]
			size := q.Side.Mag()
			for _, t := range q.Terms {
				size += t.Value.Mag() * length
			}
			if !block.Zero && q.Miss(point).Lo > tolerance*math.Abs(size) {
				continue
			}
			tight = append(tight, n.of(b, i, i))
			for j := range block.Size {
				equations[n.of(b, i, j)] = entries[n.of(b, i, j)]
			}
		}
	}
	return tight, equations
}
