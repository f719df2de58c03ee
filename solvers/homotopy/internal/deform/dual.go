package deform

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// settleStep is the first step of Settle, which is long since the point hardly moves.
const settleStep = 0.5

// Settle removes what is left of the ball from a point, and keeps its
// smoothing. That leads to the central path of the program itself, where the
// multipliers are those of a dual solution. It returns nil if it does not get
// there: then the optima are unbounded, or rounding prevails.
func (p *Path) Settle(ctx context.Context, from *Point) (*Point, *cert.DualPoint) {
	const vanished = 36 // the τ over which the ball fades
	z := slices.Clone(from.unknowns)
	p.system.schedule = schedule{first: from.setting, power: setting{s: -1}}
	p.tracker.Options = p.options(settleStep, settling)
	end := p.tracker.Follow(ctx, z, 0, vanished)
	if p.Steps += end.Steps + end.Rejected; end.Reason != track.Reached {
		return nil, nil
	}
	return p.polish(z, vanished)
}

// Polish returns a point of the path to full accuracy, with its multipliers, or nil.
func (p *Path) Polish(from *Point) (*Point, *cert.DualPoint) {
	p.system.schedule = schedule{first: from.setting}
	return p.polish(slices.Clone(from.unknowns), 0)
}

// polish runs Newton's method, and applies its last step to the multipliers to
// first order, since a point next to the boundary cannot move by so little.
func (p *Path) polish(z []float64, tau float64) (*Point, *cert.DualPoint) {
	l := p.system
	p.tracker.Refine(z, tau, 5)
	step, rate := make([]float64, len(z)), make([]float64, len(z))
	if !l.Linearize(z, tau, step, rate) {
		return nil, nil
	}
	l.Solve(step)
	if !(l.norm(step, z) < 0.5) {
		return nil, nil
	}
	point, n := p.describe(z, tau), len(l.Centre)
	m := &cert.DualPoint{Point: point.X, Weights: make([]float64, len(l.program.Constraints)), Matrices: map[int][][]float64{}}
	for i, r := range l.rows {
		switch lambda := -l.weights[i+1]; {
		case r.equation:
			m.Weights[r.index] = lambda - step[l.n+i]
		case r.index >= 0:
			m.Weights[r.index] = lambda * (1 - step[l.n+i]) / r.scale
		}
	}
	for _, c := range l.cones {
		if k, ok := c.cone.(*spectrahedron); ok {
			m.Matrices[c.index] = k.dual(point.mu, step[:n])
			continue
		}
		dense.SymMulVec(c.curvature, step[:n], c.bent)
		m.Weights[c.index] = point.mu * (1 + floats.Dot(c.bent, c.gradient)/max(floats.Dot(c.gradient, c.gradient), 1/(l.Radius*l.Radius)))
	}
	return &point, m
}
