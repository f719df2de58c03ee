package conic

import (
	"cmp"
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

// tiny stands in for a length of 0. Neither its square nor that of its reciprocal leaves the range of floats.
const tiny = 1e-150

// An iterate is a point of the embedding with τ = 1, or a step from one.
type iterate struct {
	x []float64
	pair
	tau, kappa float64
}

// A Solver follows the central path. It can go on after it has reached a goal.
type Solver struct {
	*program
	ctx    context.Context
	system *newton
	degree float64 // of all cones
	curved bool    // some cone is not polyhedral

	at, step iterate
	radial   iterate // what a change of τ asks of a step, besides scaling the iterate
	aim      []float64
	factored bool // the system is that of the iterate

	now                          Iteration
	gradient, pull               []float64 // Px + c, and A'z
	dualResidual, primalResidual []float64 // Px + c - A'z, and Ax + b - s
	complementarity              float64   // s'z + κ
	progress
}

// New returns a solver at its first iterate. Threads is the number of cores to use, or 0 for all.
func New(ctx context.Context, p *Problem, threads int) (*Solver, error) {
	q := newProgram(p)
	system, err := newNewton(ctx, q, dense.Threads(par.Threads(threads)))
	if err != nil {
		return nil, err
	}
	s := &Solver{program: q, ctx: ctx, system: system}
	for _, part := range q.parts {
		s.degree, s.curved = s.degree+float64(part.degree()), s.curved || part.shape() != diagonal
	}
	for _, v := range []*[]float64{&s.at.x, &s.step.x, &s.radial.x, &s.gradient, &s.pull, &s.dualResidual} {
		*v = make([]float64, len(q.cost))
	}
	for _, v := range []*[]float64{&s.at.s, &s.at.z, &s.step.s, &s.step.z, &s.radial.z, &s.aim, &s.primalResidual} {
		*v = make([]float64, len(q.constant))
	}
	s.start()
	s.assess()
	return s, nil
}

// A Goal says when an iterate is good enough.
type Goal struct {
	Gap      func(cost float64) float64 // in the units of the cost
	Residual float64
	Observe  func(now Iteration, x func(variable int) float64) // if not nil, it is told of each new iterate
}

// Run iterates until it reaches the goal. If it stalls or is cancelled, it goes back to its best iterate.
func (s *Solver) Run(goal Goal) Outcome {
	for {
		if outcome, over := s.judge(goal); over {
			return s.end(outcome)
		}
		if !s.iterate() {
			if s.ctx.Err() != nil {
				return s.end(Cancelled)
			}
			return s.end(Stalled)
		}
		s.now.Number++
		if s.assess(); goal.Observe != nil {
			goal.Observe(s.now, s.X)
		}
	}
}

// Flops returns about the number of operations in the factorisation of each iteration on p, without making one.
// It is +∞ if the factor would be too large.
func Flops(ctx context.Context, p *Problem) float64 {
	system, err := newNewton(ctx, newProgram(p), 1)
	if err != nil {
		return math.Inf(1)
	}
	return system.factors.Flops()
}

// Now describes the iterate.
func (s *Solver) Now() Iteration { return s.now }

// X returns a variable of the iterate.
func (s *Solver) X(variable int) float64 { return s.at.x[variable] * s.units[variable] }

// iterate takes one step of Mehrotra's predictor-corrector method (1992).
func (s *Solver) iterate() bool {
	const (
		centringExponent      = 3
		shortStep, recentring = 0.1, 0.5 // after so short a step the corrector may be to blame, and this σ is tried without it
		leastStep             = 1e-6     // changes nothing
	)
	if !s.factor() {
		return false
	}
	s.findRadial()

	// The predictor, or affine-scaling direction, aims at a gap of 0.
	for i, slack := range s.at.s {
		s.aim[i] = -slack
	}
	s.direction(1, -s.at.kappa)
	affine := s.longest(1)

	// The further it could go, the smaller the centring parameter. The corrector allows for its second-order term.
	sigma := math.Pow(1-affine, centringExponent)
	length := s.correct(sigma)
	if length < shortStep {
		s.step.clear()
		length = s.correct(max(sigma, recentring))
	}
	if !(length > leastStep) || s.ctx.Err() != nil {
		return false
	}
	s.advance(length)
	return true
}

func (v *iterate) clear() {
	clear(v.s)
	clear(v.z)
	v.tau, v.kappa = 0, 0
}

func (s *Solver) factor() bool {
	if !s.factored {
		s.factored = s.system.factor(s.at.pair, s.balance())
	}
	return s.factored
}

func (s *Solver) balance() float64 {
	return cmp.Or(dense.Norm(s.at.z), dense.Norm(s.gradient), 1) / cmp.Or(dense.Norm(s.at.x), 1)
}

// accuracy lets a step miss a share of each residual, or of the residual that would show in the gap.
func (s *Solver) accuracy() accuracy {
	const share = 1e-2
	allowed := func(residual, partner []float64) float64 {
		return max(share*max(dense.Norm(residual), share*s.complementarity/max(dense.Norm(partner), tiny)), tiny)
	}
	return accuracy{dual: allowed(s.dualResidual, s.at.x), primal: allowed(s.primalResidual, s.at.z)}
}

// A step is dτ times the iterate, which leaves its meaning as it is, plus a rest. The equations for the rest have
// right sides that vanish at the optimum, so no large terms cancel in them, and the regularisation does no harm.
//
// findRadial solves for the part of the rest that goes with dτ = 1.
func (s *Solver) findRadial() {
	copy(s.radial.x, s.dualResidual)
	for i, r := range s.primalResidual {
		s.radial.z[i] = -r - 2*s.at.s[i]
	}
	s.system.solve(s.radial.x, s.radial.z, s.accuracy())
	s.radial.tau = s.complementarity - s.againstResiduals(s.radial)
}

func (s *Solver) againstResiduals(d iterate) float64 {
	return dense.Dot(s.dualResidual, d.x) + dense.Dot(s.primalResidual, d.z)
}

// direction finds the step that removes a share of the residuals, with ds + H·dz = s.aim and dκ + κ·dτ = aimKappa.
// Its x lacks the multiple of the iterate.
func (s *Solver) direction(share, aimKappa float64) {
	d := &s.step
	for j, r := range s.dualResidual {
		d.x[j] = share * r
	}
	for i, r := range s.primalResidual {
		d.z[i] = s.aim[i] - share*r
	}
	s.system.solve(d.x, d.z, s.accuracy())
	d.tau = (share*s.complementarity + aimKappa + dense.Dot(s.at.z, s.aim) + s.againstResiduals(*d)) / s.radial.tau
	d.kappa = aimKappa - s.at.kappa*d.tau
	dense.Axpy(d.tau, s.radial.x, d.x)
	dense.Axpy(d.tau, s.radial.z, d.z)
	for _, p := range s.parts {
		p.weigh(p.of(d.z), p.of(d.s))
	}
	for i, aim := range s.aim {
		d.s[i] = aim - d.s[i] - d.tau*s.at.s[i] // H·z is s, which the product would give only with cancellation
	}
	dense.Axpy(d.tau, s.at.z, d.z)
}

// correct replaces the step by the corrector for the centring parameter σ, and returns how far to go along it.
func (s *Solver) correct(sigma float64) float64 {
	target := sigma * s.complementarity / (s.degree + 1)
	for _, p := range s.parts {
		p.aim(p.in(s.at.pair), p.in(s.step.pair), target, p.of(s.aim))
	}
	s.direction(1-sigma, target-s.at.kappa-s.step.tau*s.step.kappa)
	const cautious, bold = 0.99, 0.9995 // the shares of the way to the boundary; the second is for a predictor that went all the way
	fraction := max(cautious, min(bold, 1-sigma))
	if s.curved {
		fraction = cautious
	}
	return s.nearPath(fraction * s.longest(1/fraction))
}

// longest returns the length, at most limit, to which the step stays inside the cones.
func (s *Solver) longest(limit float64) float64 {
	limit = 1 / max(1/limit, -s.step.tau, -s.step.kappa/s.at.kappa)
	for _, p := range s.parts {
		limit = p.longest(p.in(s.at.pair), p.in(s.step.pair), limit)
	}
	return limit
}

// nearPath shortens a step until no nonsymmetric cone is far from the central path, where its scaling is poor.
func (s *Solver) nearPath(length float64) float64 {
	const neighbourhood, shrink, attempts = 1e-2, 0.8, 60
	mu := 0.0
	for _, p := range s.parts {
		c, ok := p.cone.(*nonsymmetric)
		for k := 0; ok && k < attempts; k++ {
			mu = cmp.Or(mu, s.muAfter(length))
			at, step := p.in(s.at.pair), p.in(s.step.pair)
			if c.proximity(vector(at.s).plus(length, vector(step.s)), vector(at.z).plus(length, vector(step.z))) >= neighbourhood*mu {
				break
			}
			length, mu = shrink*length, 0
		}
	}
	return length
}

func (s *Solver) muAfter(length float64) float64 {
	sum := (1 + length*s.step.tau) * (s.at.kappa + length*s.step.kappa)
	for i, slack := range s.at.s {
		sum += (slack + length*s.step.s[i]) * (s.at.z[i] + length*s.step.z[i])
	}
	return sum / (s.degree + 1)
}

// advance takes the step, and divides by the new τ.
func (s *Solver) advance(length float64) {
	tau := 1 + length*s.step.tau
	dense.Axpy(length/tau, s.step.x, s.at.x)
	for i := range s.at.s {
		s.at.s[i], s.at.z[i] = (s.at.s[i]+length*s.step.s[i])/tau, (s.at.z[i]+length*s.step.z[i])/tau
	}
	s.at.kappa, s.factored = (s.at.kappa+length*s.step.kappa)/tau, false
}
