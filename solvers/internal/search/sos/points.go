package sos

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

const (
	// MaxPoints limits the minimisers that are listed. A long problem lists
	// fewer, with about maxCoordinates numbers in all.
	MaxPoints      = 1024
	maxCoordinates = 100_000

	// runaway is the size of a coordinate past which a local search is taken to
	// have diverged. Such a point says nothing about where to look.
	runaway = 1e12

	// One round of local searches has about startBudget variables in all.
	startBudget = 400
	// samples is the number of random starts that are drawn from moments, or far out.
	samples = 8

	// usualRankTol is the share of the largest eigenvalue at which ranks are
	// reported when no moment matrix is flat.
	usualRankTol = 1e-6
)

// rankTols are the shares at which flatness is tested. The finest sees the most
// atoms, but may take noise for one. At a degenerate minimiser the noise is a root
// of the gap; without a cost there is none, and the first two are enough.
var rankTols = []float64{1e-8, usualRankTol, 1e-4, 1e-2}

// try polishes a start, and keeps the result if it is among the best.
func (h *hierarchy) try(start []float64, warm bool) (Point, bool) {
	if h.ctx.Err() != nil || slices.ContainsFunc(start, func(v float64) bool { return !scalar.Finite(v) }) {
		return Point{}, false
	}
	p, ok := h.polish(start, warm)
	if slices.ContainsFunc(p.X, func(v float64) bool { return math.Abs(v) > runaway }) {
		h.diverged = h.diverged || ok && p.Value < min(h.best(), -runaway)
	} else if ok {
		h.keep(p)
	}
	return p, ok
}

func (h *hierarchy) polish(start []float64, warm bool) (Point, bool) {
	if h.model.Polish != nil {
		return h.model.Polish(h.ctx, start, h.estimate)
	}
	x, report := h.model.Descend(h.ctx, start, warm)
	p, ok := Point{x, h.model.costUpperBound(x)}, report.OK()
	if h.model.problem.Goal == solvers.Satisfy {
		ok = report.Residual <= h.Tol
	}
	if h.Visit != nil && (!ok || p.Value <= h.best()+h.accuracy()) {
		h.Visit(x)
	}
	return p, ok
}

func (h *hierarchy) keep(p Point) {
	if p.Value > h.best()+h.accuracy() || p.Value <= h.refutedLevel {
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
	cost := 0.0
	if len(h.Points) > 0 {
		cost = h.best()
	}
	if h.Slack != nil {
		return h.Slack(cost)
	}
	return h.Tol * max(1, math.Abs(cost))
}

// tries returns how many local searches from random starts are worth their cost.
func (h *hierarchy) tries(most int) int {
	return max(1, min(most, startBudget/(1+len(h.model.problem.Vars))))
}

// multistart runs local searches from random starts.
func (h *hierarchy) multistart(p *program, count int) {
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

// findsFarther reports whether local searches from far out find more of the best
// points. Moments do not show those that are many units away, and only a sum of
// squares rules them out.
func (h *hierarchy) findsFarther(p *program) bool {
	if !p.hasFar() || h.Proof != nil && h.Proof.Identity != nil {
		return false
	}
	const stride = 30 // each pair of starts is this many times farther out
	known := len(h.Points)
	for k := range h.tries(samples) {
		z := p.toZ(h.Points[0].X)
		for i, b := range p.box {
			if isFar(b) {
				z[i] = math.Pow(stride, float64(1+k/2)) * math.Copysign(1+h.rng.Float64(), h.rng.NormFloat64())
			}
		}
		z[0] = math.Copysign(z[0], float64(k%2)-0.5)
		h.try(p.toX(z), false)
	}
	return len(h.Points) > known
}

// extract looks for minimisers in the moments, and reports whether a flat
// truncation showed them all. It completes the step's record.
func (h *hierarchy) extract(r *relaxation, y []float64, step *Step) bool {
	cliques := r.truncations(h.ctx, y)
	if h.ctx.Err() != nil {
		return false
	}
	n := len(r.box)
	var tried [][2]int
	shares := rankTols
	if r.objective.Degree() == 0 {
		shares = shares[:2]
	}
	for _, share := range shares {
		ranks := flatRanks(cliques, share)
		if ranks == nil || tried != nil && slices.Equal(ranks, tried) {
			continue
		}
		atoms, all := joinAtoms(cliques, ranks, n, max(2, min(MaxPoints, maxCoordinates/(n+1))), h.rng)
		if tried = ranks; h.polishAtoms(r.program, atoms) {
			step.describe(cliques, share, true)
			h.Crowded = !all
			return all
		}
	}
	step.describe(cliques, usualRankTol, false)
	h.try(r.toX(sample(cliques, n, func() float64 { return 0 })), true)
	for range h.tries(samples) {
		h.try(r.toX(sample(cliques, n, h.rng.NormFloat64)), true)
	}
	return false
}

// polishAtoms polishes atoms, and reports whether each proved to be a minimiser.
func (h *hierarchy) polishAtoms(p *program, atoms [][]float64) bool {
	const drift = 0.05 // an atom that the polish moves farther, in z, was no minimiser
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

// onContinuum reports whether the best point lies on a continuum of equals: whether
// halving the way to another keeps landing on new ones.
func (h *hierarchy) onContinuum(p *program) bool {
	const (
		step       = 0.05      // in z, to a second point when only one is known
		apart      = step / 20 // the polish has not merely led back
		halvings   = 3         // a few isolated points in a row do not pass so many
		nearMiddle = 0.4       // of the way; at 0.5 the polish has led to one of the ends
		tie        = 1e-3      // of the allowed gap
	)
	equal := func(z []float64) ([]float64, bool) {
		end, ok := h.polish(p.toX(z), true)
		if !ok || math.Abs(end.Value-h.best()) > tie*h.accuracy() {
			return nil, false
		}
		return p.toZ(end.X), true
	}
	z := p.toZ(h.Points[0].X)
	other, ok := slices.Clone(z), true
	if len(h.Points) > 1 {
		other = p.toZ(slices.MinFunc(h.Points[1:], func(a, b Point) int {
			return cmp.Compare(distance(p.toZ(a.X), z), distance(p.toZ(b.X), z))
		}).X)
	} else {
		for i := range other {
			other[i] += step * h.rng.NormFloat64()
		}
		other, ok = equal(other)
	}
	if !ok || distance(other, z) < apart {
		return false
	}
	for range halvings {
		way, middle := distance(other, z), make([]float64, len(z))
		for i := range middle {
			middle[i] = (z[i] + other[i]) / 2
		}
		if other, ok = equal(middle); !ok || distance(other, middle) > nearMiddle*way {
			return false
		}
	}
	return true
}

func distance(a, b []float64) float64 {
	largest := 0.0
	for i := range a {
		largest = max(largest, math.Abs(a[i]-b[i])/max(1, math.Abs(b[i])))
	}
	return largest
}
