package spha

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/search/shor"
)

const (
	// finalGap is how near to 1 the second stage takes θ. The end itself is often singular.
	finalGap = 1e-10
	// arrivalGap is how near to 1 a path must come to count as having arrived.
	arrivalGap = 1e-6

	// A stage takes from leastSteps to mostSteps steps, each corrected to pathTol. That
	// is loose, since the end is polished; a step shorter than it means a breakdown.
	leastSteps, mostSteps = 16, 600
	pathTol               = 1e-7
	// marginTol is by how much rounding may make an eigenvalue of (57) or (60) negative.
	marginTol = 1e-9
)

// A game is min over x, max over y, of Σ y_i²·x'A_i x on two unit spheres (18).
type game struct {
	p    int // the length of x
	rows []shor.Matrix
}

// The constants of (30) to (35) and of (53). F1 is diagonal, and f1 is its diagonal.
type constants struct {
	f1, f0, g0, y0 []float64
	g1             shor.Matrix
	theta0         float64
}

// A position is a point of a path: the unknowns η, λ, x, ρ, followed for type B
// by the diagonal of V and the upper triangle of W by columns, and the two parameters.
type position struct {
	eta, x      []float64
	y           []float64 // by (53) and (54); set only for visit
	lambda, rho float64
	v, w        []float64
	thetaHat    float64
	theta       float64
	rest        float64 // 1 - θ, without the rounding
}

// A homotopy is the equations of both stages for one game.
type homotopy struct {
	game
	constants
	typeB bool
	visit func(stage int, at position, weights []float64)

	q       int
	weights []float64 // y², from (53)
	y       []float64
	values  []float64    // the diagonal of F(x)
	ax      dense.Matrix // A_i·x in row i
	m       dense.Matrix // (1-θ)G1 + θG(y) - ρI
}

func newHomotopy(g game, c constants, typeB bool) *homotopy {
	q := len(g.rows)
	return &homotopy{
		game: g, constants: c, typeB: typeB, q: q, visit: func(int, position, []float64) {},
		weights: make([]float64, q), y: make([]float64, q), values: make([]float64, q),
		ax: dense.New(q, g.p), m: dense.New(g.p, g.p),
	}
}

func unknowns(p, q int, typeB bool) int {
	if typeB {
		return 2*q + p + 2 + p*(p+1)/2
	}
	return q + p + 2
}

// position reads the unknowns z at the parameter t of a stage. The first stage's
// parameter is θ̂; the second's is -log(1 - θ), which slows its approach to the end.
func (h *homotopy) position(stage int, z []float64, t float64) position {
	q, p := h.q, h.p
	at := position{eta: z[:q], lambda: z[q], x: z[q+1:][:p], rho: z[q+p+1], thetaHat: t, rest: 1 - h.theta0}
	if stage == 2 {
		at.thetaHat, at.rest = 1, math.Exp(-t)
	}
	if at.theta = 1 - at.rest; h.typeB {
		at.v, at.w = z[q+p+2:][:q], z[2*q+p+2:]
	}
	return at
}

// play is steps 1 and 2 of the algorithm. It returns the last point of the path,
// and whether that is a saddle point.
func (h *homotopy) play(ctx context.Context) (position, bool) {
	z := h.start()
	if end := h.follow(ctx, 1, z, 0, 1); end.Reason != track.Reached {
		return h.position(1, z, end.T), false
	}
	end := h.follow(ctx, 2, z, -math.Log(1-h.theta0), -math.Log(finalGap))
	at := h.position(2, z, end.T)
	return at, at.rest <= arrivalGap
}

func (h *homotopy) follow(ctx context.Context, stage int, z []float64, from, to float64) track.End {
	options := track.Options[float64]{MinStep: pathTol, MaxStep: (to - from) / leastSteps, MaxSteps: mostSteps, Tol: pathTol}
	options.Visit = func(z []float64, t float64) bool {
		at := h.position(stage, z, t)
		h.prepare(at)
		at.y = h.y
		h.visit(stage, at, h.weights)
		return true
	}
	if !h.typeB {
		options.Accept = func(z []float64, t float64) bool { return h.inequalitiesHold(h.position(stage, z, t)) }
	}
	options.Visit(z, from)
	return track.Arc(ctx, func(z []float64, t float64, residual, rate, jac []float64) bool {
		h.linearize(stage, h.position(stage, z, t), residual, rate, dense.Matrix{Rows: len(z), Cols: len(z), Stride: len(z), Data: jac})
		return true
	}, z, from, to, options)
}

// prepare computes y by (53) and (54), F(x) and the matrix of (58).
func (h *homotopy) prepare(at position) {
	last := h.q - 1
	h.weights[last] = 1
	for i := range last {
		h.y[i] = (1-at.thetaHat)*h.y0[i] + at.thetaHat*at.eta[i]
		h.weights[i] = h.y[i] * h.y[i]
		h.weights[last] -= h.weights[i]
	}
	h.y[last] = -math.Sqrt(max(h.weights[last], 0))
	h.m.Zero()
	for i, a := range h.rows {
		h.values[i] = a.Apply(at.x, h.ax.Row(i))
		a.AddTo(h.m, at.theta*h.weights[i])
	}
	h.g1.AddTo(h.m, at.rest)
	for j := range h.p {
		h.m.Add(j, j, -at.rho)
	}
}

// margin returns entry i of the diagonal matrix of (57).
func (h *homotopy) margin(at position, i int) float64 {
	return at.lambda - at.rest*h.f1[i] - at.theta*h.values[i]
}

// inequalitiesHold is type A's test of (57) and (60).
func (h *homotopy) inequalitiesHold(at position) bool {
	h.prepare(at)
	for i := range h.q {
		if h.margin(at, i) < -marginTol || at.eta[i]*h.f0[i] > pathTol {
			return false
		}
	}
	for j := range h.p {
		h.m.Add(j, j, marginTol)
	}
	return dense.Threads(1).Cholesky(h.m)
}

// start returns the unknowns at θ̂ = 0: x answers y0 by (43), and η answers x by (38).
func (h *homotopy) start() []float64 {
	z := make([]float64, unknowns(h.p, h.q, h.typeB))
	at := h.position(1, z, 0)
	h.prepare(at)
	poles, vectors, _ := dense.EigenSym(h.m)
	beta := make([]float64, h.p)
	for j, g := range h.g0 {
		floats.AddScaled(beta, at.rest*g, vectors.Row(j))
	}
	z[h.q+h.p+1] = secularRoot(poles, beta)
	for j := range at.x {
		at.x[j] = floats.Dot(vectors.Row(j), beta)
	}
	h.prepare(at)
	poles = make([]float64, h.q)
	for i := range poles {
		poles[i], at.eta[i] = h.margin(at, i), -at.rest*h.f0[i]
	}
	z[h.q] = -secularRoot(poles, at.eta)
	if h.typeB {
		h.startFactors(h.position(1, z, 0))
	}
	return z
}

// secularRoot solves Σ (b_i/(pole_i - r))² = 1 for the r below all poles, (37)
// and (44). It overwrites b with the unit vector of the b_i/(pole_i - r).
func secularRoot(poles, b []float64) float64 {
	const bisections = 100 // full precision, even for a root very near its pole
	least, numerators := slices.Min(poles), slices.Clone(b)
	near, far := 0.0, floats.Norm(b, 2)
	for range bisections {
		distance := (near + far) / 2
		for i, pole := range poles {
			b[i] = numerators[i] / (pole - least + distance)
		}
		if floats.Norm(b, 2) > 1 {
			near = distance
		} else {
			far = distance
		}
	}
	return least - far
}
