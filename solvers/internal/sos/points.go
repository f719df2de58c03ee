package sos

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/scalar"
)

const (
	// MaxPoints limits the minimisers that are listed. A long problem lists
	// fewer, with about maxCoordinates numbers in all.
	MaxPoints      = 1024
	maxCoordinates = 100_000

	// runaway is the size of a coordinate past which a local search is taken to
	// have diverged. Such a point says nothing about where to look.
	runaway = 1e12
)

// try polishes a start, and keeps the result if it is among the best.
func (h *hierarchy) try(start []float64, warm bool) (Point, bool) {
	if h.ctx.Err() != nil || slices.ContainsFunc(start, func(v float64) bool { return !scalar.Finite(v) }) {
		return Point{}, false
	}
	p, ok := h.polish(start, warm)
	if ok && !slices.ContainsFunc(p.X, func(v float64) bool { return math.Abs(v) > runaway }) {
		h.keep(p)
	}
	return p, ok
}

func (h *hierarchy) polish(start []float64, warm bool) (Point, bool) {
	if h.model.Polish != nil {
		return h.model.Polish(h.ctx, start)
	}
	x, report := h.model.Descend(h.ctx, start, warm)
	p, ok := Point{x, h.model.surely(x)}, report.OK()
	if h.model.problem.Goal == solvers.Satisfy {
		ok = report.Residual <= h.Tol
	}
	if h.Visit != nil && (!ok || p.Value <= h.best()+h.accuracy()) {
		h.Visit(x)
	}
	return p, ok
}

func (h *hierarchy) keep(p Point) {
	if p.Value > h.best()+h.accuracy() {
		return
	}
	k := slices.IndexFunc(h.Points, func(q Point) bool { return h.model.Same(p.X, q.X) })
	if k < 0 {
		h.Points = append(h.Points, p)
	} else if p.Value < h.Points[k].Value {
		h.Points[k] = p
	}
	slices.SortStableFunc(h.Points, func(a, b Point) int { return cmp.Compare(a.Value, b.Value) })
	worst := h.best() + h.accuracy()
	h.Points = slices.DeleteFunc(h.Points, func(q Point) bool { return q.Value > worst })
}

// best returns the least cost at a known point.
func (h *hierarchy) best() float64 {
	if len(h.Points) == 0 {
		return math.Inf(1)
	}
	return h.Points[0].Value
}

// accuracy returns the gap that the tolerance allows.
func (h *hierarchy) accuracy() float64 {
	if len(h.Points) == 0 {
		return h.Tol
	}
	return h.Tol * max(1, math.Abs(h.best()))
}

// tries returns how many local searches from random starts are worth their cost.
func (h *hierarchy) tries(most int) int { return max(1, min(most, 400/(1+len(h.model.problem.Vars)))) }

// explore runs local searches from random starts.
func (h *hierarchy) explore(p *program, count int) {
	for k := range count {
		z := make([]float64, len(p.box))
		for i, b := range p.box {
			if z[i] = 2*h.rng.Float64() - 1; !b.IsBounded() {
				z[i] *= float64(1 + k%4*(k%4))
			}
			if !b.Contains(z[i]) {
				z[i] = -z[i]
			}
		}
		h.try(p.toX(z), false)
	}
}

// harvest looks for minimisers in the moments, and reports whether a flat
// truncation showed them all. It completes the step's record.
func (h *hierarchy) harvest(r *relaxation, y []float64, step *Step) bool {
	cliques := r.truncations(h.ctx, y)
	if h.ctx.Err() != nil {
		return false
	}
	n := len(r.box)
	var tried [][2]int
	// The finest threshold sees the most atoms, but may take noise for one.
	for _, share := range []float64{1e-8, 1e-6, 1e-4, 1e-2} {
		ranks := flatRanks(cliques, share)
		if ranks == nil || tried != nil && slices.Equal(ranks, tried) {
			continue
		}
		atoms, all := glue(cliques, ranks, n, max(2, min(MaxPoints, maxCoordinates/(n+1))), h.rng)
		if tried = ranks; h.settle(r.program, atoms) {
			step.describe(cliques, share, true)
			h.Crowded = !all
			return all
		}
	}
	step.describe(cliques, 1e-6, false)
	h.try(r.toX(sample(cliques, n, func() float64 { return 0 })), true)
	for range h.tries(8) {
		h.try(r.toX(sample(cliques, n, h.rng.NormFloat64)), true)
	}
	return false
}

// settle polishes atoms, and reports whether each proved to be a minimiser.
func (h *hierarchy) settle(p *program, atoms [][]float64) bool {
	const drift = 0.05
	worst := math.Inf(-1)
	for _, atom := range atoms {
		if point, ok := h.try(p.toX(atom), true); ok && distance(p.toZ(point.X), atom) <= drift {
			worst = max(worst, point.Value)
		} else {
			worst = math.Inf(1)
		}
	}
	return len(atoms) > 0 && len(h.Points) > 0 && worst <= h.best()+h.accuracy()
}

// slides reports whether the best point lies on a continuum of equals: whether a
// search from close by ends close by, but not at the same point.
func (h *hierarchy) slides(p *program) bool {
	const step = 0.05
	z := p.toZ(h.Points[0].X)
	start := slices.Clone(z)
	for i := range start {
		start[i] += step * math.Copysign(0.5+h.rng.Float64()/2, h.rng.NormFloat64())
	}
	end, ok := h.polish(p.toX(start), true)
	if !ok || math.Abs(end.Value-h.best()) > 1e-3*h.accuracy() {
		return false
	}
	moved := distance(p.toZ(end.X), z)
	if moved < step/20 || moved > 4*step {
		return false
	}
	// Two isolated minimisers may be as close, but then nothing lies between them.
	for i := range start {
		start[i] = (end.X[i] + h.Points[0].X[i]) / 2
	}
	middle, ok := h.polish(start, true)
	return ok && math.Abs(middle.Value-h.best()) <= 1e-3*h.accuracy() &&
		min(distance(p.toZ(middle.X), z), distance(p.toZ(middle.X), p.toZ(end.X))) > moved/10
}

func distance(a, b []float64) float64 {
	largest := 0.0
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i])/max(1, math.Abs(b[i])))
	}
	return largest
}
