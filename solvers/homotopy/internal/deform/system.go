package deform

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// penalty is the weight, relative to the curvature of the problem, with
	// which the Newton matrix holds a row that has no slack. A finite one lets
	// the equations be dependent, and costs nothing at the solution.
	penalty = 1e9
	// preciseBelow is the level of smoothing from which polynomials need care.
	preciseBelow = 1e-3
	// leastForce is the share of the cost's first slope by which residuals are measured where its gradient vanishes.
	leastForce = 1e-3
)

// A setting is the parameters of one problem of a family.
type setting struct {
	s     float64 // 1 - t
	mu    float64 // each multiplier times its slack
	delta float64 // the width of smoothed kinks
}

// A schedule gives the setting as a function of the tracker's parameter τ.
// Each entry goes like exp(power·τ), so that every decade of the approach to
// the end takes about the same steps, or with straight like 1 + power·τ.
type schedule struct {
	first, power setting
	straight     bool
}

func (c schedule) at(tau float64) (value, rate setting) {
	follow := func(first, power float64) (value, rate float64) {
		if c.straight {
			return first * (1 + power*tau), first * power
		}
		value = first * math.Exp(power*tau)
		return value, power * value
	}
	value.s, rate.s = follow(c.first.s, c.power.s)
	value.mu, rate.mu = follow(c.first.mu, c.power.mu)
	value.delta, rate.delta = follow(c.first.delta, c.power.delta)
	return value, rate
}

// lagrange is the track.System of a family:
//
//	∇f_t - Σ λ·∇P - μ·Σ ∇log S = 0,   P = μ/λ
//
// over its rows P and its cones S. The unknowns are x and then, for each row,
// log λ; for an equation, λ itself, with P = 0.
type lagrange struct {
	*Family
	schedule
	matrix *matrix

	point, weights []float64
	residual       float64 // of the first equation, relative to its terms
}

func newLagrange(f *Family) (*lagrange, error) {
	l := &lagrange{Family: f, schedule: schedule{first: setting{1, f.mu, f.delta}}}
	l.point, l.weights = make([]float64, f.n+2), make([]float64, 1+len(f.rows))
	copy(l.point, f.start)
	l.point[f.n], l.point[f.n+1] = 0.5, f.delta
	f.evaluator.Eval(l.point)
	var terms termCount
	for i, a := range f.evaluator.Jacobian() {
		if l.weights[i] = 1; i > 0 {
			a, _ = l.split(a, setting{})
			terms.count(a, a)
		}
	}
	f.evaluator.Curvature(l.weights, func(_ float64, u, v sparse.Vector) {
		u, _ = l.split(u, setting{})
		v, _ = l.split(v, setting{})
		terms.count(u, v)
	})
	var err error
	l.matrix, err = newMatrix(f.n, terms, len(f.cones) > 0)
	return l, err
}

// split separates a gradient on the tape into its part by x and its rate in τ.
func (l *lagrange) split(g sparse.Vector, rates setting) (byX sparse.Vector, rate float64) {
	k := len(g.Index)
	for ; k > 0 && int(g.Index[k-1]) >= l.n; k-- {
		if int(g.Index[k-1]) == l.n {
			rate += g.Value[k-1] * rates.s
		} else {
			rate += g.Value[k-1] * rates.delta
		}
	}
	return sparse.Vector{Index: g.Index[:k], Value: g.Value[:k]}, rate
}

func (l *lagrange) Linearize(z []float64, tau float64, h, ht []float64) bool {
	now, rates := l.at(tau)
	x, s, mu, muRate := z[:l.n], now.s, now.mu, rates.mu
	copy(l.point, x)
	l.point[l.n], l.point[l.n+1] = s, now.delta
	values := l.evaluator.Eval(l.point)
	if floats.HasNaN(values) {
		return false
	}
	l.matrix.reset()
	floats.ScaleTo(h[:l.n], s, l.startCost)
	floats.ScaleTo(ht[:l.n], rates.s, l.startCost)
	gradients := l.evaluator.Jacobian()
	cost, _ := l.split(gradients[0], rates)
	cost.AddTo(h, 1)
	force := max(floats.Norm(h[:l.n], math.Inf(1)), leastForce*l.scale/l.Radius)

	for i, r := range l.rows {
		a, rate := l.split(gradients[i+1], rates)
		lambda, slack, slackRate := z[l.n+i], 0.0, 0.0
		if r.equation {
			l.matrix.constrain(a, penalty*force/l.extent(x)/max(floats.Dot(a.Value, a.Value), least))
		} else {
			lambda = math.Exp(lambda)
			if slack, slackRate = mu/lambda, muRate/lambda; l.exact {
				l.matrix.constrain(a, penalty*lambda)
			} else {
				l.matrix.constrain(a, lambda/slack)
			}
		}
		l.weights[i+1], h[l.n+i], ht[l.n+i] = -lambda, values[i+1]-slack, rate-slackRate
		a.AddTo(h, -lambda)
	}
	l.evaluator.Curvature(l.weights, func(scale float64, u, v sparse.Vector) {
		u, uRate := l.split(u, rates)
		v, vRate := l.split(v, rates)
		if len(u.Index) > 0 && len(v.Index) > 0 {
			l.matrix.add(scale, u, v)
		}
		if vRate != 0 || uRate != 0 {
			u.AddTo(ht, scale/2*vRate)
			v.AddTo(ht, scale/2*uRate)
		}
	})
	for _, c := range l.cones {
		if !c.linearize(&l.Ball, x, s, mu < preciseBelow*l.mu) {
			return false
		}
		sum := l.matrix.core.(*denseCore).sum
		for i, g := range c.gradient {
			h[i] -= mu * g
			ht[i] -= mu*rates.s*c.rate[i] + muRate*g
			dense.Axpy(mu, c.curvature.Row(i)[:i+1], sum.Row(i)[:i+1])
		}
	}
	l.residual = floats.Norm(h[:l.n], math.Inf(1)) / force
	return l.matrix.factor()
}

// Solve has the matrix find the change in -λ, and turns that into the unknowns'.
func (l *lagrange) Solve(b []float64) {
	l.matrix.solve(b[:l.n], b[l.n:])
	for i, r := range l.rows {
		if r.equation {
			b[l.n+i] *= -1
		} else {
			b[l.n+i] /= l.weights[i+1]
		}
	}
}

// extent is the scale of lengths at x.
func (l *lagrange) extent(x []float64) float64 {
	return l.Radius + floats.Distance(x[:len(l.Centre)], l.Centre, math.Inf(1))
}

// norm measures a correction by the largest of: the move, the relative change
// of a multiplier, the residual that it mends, the move relative to the
// distance from the tip of a norm, and the move in a cone's own metric, in which
// the boundary is 1 away.
func (l *lagrange) norm(dz, z []float64) float64 {
	n := len(l.Centre)
	size := max(floats.Norm(dz[:n], math.Inf(1))/l.extent(z), l.residual/4)
	for i, r := range l.rows {
		if !r.equation {
			size = max(size, math.Abs(dz[l.n+i]))
		}
	}
	for _, node := range l.norms {
		for _, arg := range l.tape.Nodes[node].Args {
			gradient, _ := l.split(l.evaluator.NodeGradient(arg), setting{})
			size = max(size, math.Abs(gradient.Dot(dz))/max(l.evaluator.Values[node], least))
		}
	}
	for _, c := range l.cones {
		dense.SymMulVec(c.curvature, dz[:n], c.bent)
		size = max(size, math.Sqrt(math.Abs(floats.Dot(c.bent, dz[:n]))))
	}
	return size
}

// first returns the unknowns at s = 1, and sets the linear cost of which they are the optimum.
func (l *lagrange) first() []float64 {
	z := append(append([]float64(nil), l.start...), make([]float64, len(l.rows))...)
	slacks := l.evaluator.Eval(append(z[:l.n:l.n], 1, l.delta))[1:]
	for i, r := range l.rows {
		switch {
		case r.equation:
		case l.exact:
			z[l.n+i] = math.Log(l.scale / 2)
		default:
			z[l.n+i] = math.Log(l.mu / slacks[i])
		}
	}
	h, ht := make([]float64, len(z)), make([]float64, len(z))
	l.startCost = make([]float64, l.n)
	l.Linearize(z, 0, h, ht)
	floats.ScaleTo(l.startCost, -1, h[:l.n])
	return z
}
