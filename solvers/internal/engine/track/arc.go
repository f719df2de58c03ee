package track

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// minAlignment is the cosine of the sharpest turn allowed in one step.
const minAlignment = 0.8

// Arc follows a real path by arc length, from the point x at one value of the
// parameter until the parameter first takes another. Whatever the outcome, x
// is left at the last accepted point. A singular end is approached until the
// tracker stalls. Step lengths are measured in (x, t), and Norm sees that
// longer vector.
func Arc(ctx context.Context, f Jacobian[float64], x []float64, from, to float64, options Options[float64]) End {
	n := len(x)
	z := append(slices.Clone(x), from)
	border := newBordered(f, n)
	tr := New(Dense(n+1, border.jacobian), n+1, options)
	tr.active = options.withDefaults(math.Abs(to-from) + floats.Norm(x, 2))
	o := &tr.active
	o.Stiff = false
	end := End{T: from, Step: o.FirstStep}

	sense := math.Copysign(1, to-from)
	forward := make([]float64, n+1)
	forward[n] = sense
	border.through(z, forward)
	if !tr.start(z, 0) {
		end.Reason = BadStart
		return end
	}
	copy(x, z)
	tangent := make([]float64, n+1)
	floats.ScaleTo(tangent, -1/floats.Norm(tr.slope, 2), tr.slope)

	for end.T != to && !end.over(ctx, o.MinStep, o.MaxSteps) {
		// The last step is taken by the parameter, to land on it exactly.
		normal, advance, length := tangent, end.Step, end.Step
		left, rate := sense*(to-end.T), sense*tangent[n]
		landing := rate*length >= left
		if landing {
			normal, advance, length = forward, left, left/rate
		}
		border.through(z, normal)
		floats.ScaleTo(tr.slope, -length/advance, tangent)
		growth, ok := tr.step(z, 0, advance)
		if landing {
			tr.trial[n] = to
		}
		ok = ok && sense*(to-tr.trial[n]) >= 0 && aligned(tr, tangent)
		if !ok || o.Accept != nil && !o.Accept(tr.trial[:n], tr.trial[n]) {
			end.Step = length * min(growth, 0.5)
			end.Rejected++
			continue
		}
		tr.commit(z, advance)
		copy(x, z)
		floats.ScaleTo(tangent, -1/floats.Norm(tr.slope, 2), tr.slope)
		end.T, end.Step = z[n], min(length*growth, o.MaxStep)
		end.Steps++
		if o.Visit != nil && !o.Visit(x, end.T) {
			end.Reason = Halted
			break
		}
		if sense*(end.T-from) < 0 {
			end.Reason = Returned
			break
		}
	}
	return end
}

// aligned reports whether the path at the trial point still runs roughly along
// the unit tangent; a sharp turn is the mark of a jump to another branch.
func aligned(tr *Tracker[float64], tangent []float64) bool {
	slope := tr.average
	copy(slope, tr.ht)
	tr.system.Solve(slope)
	return -floats.Dot(slope, tangent) >= minAlignment*floats.Norm(slope, 2)
}

// bordered is Keller's system in z = (x, t): H(z) = 0 and
// normal·(z - origin) = s. It is regular at a turning point, and a step in its
// parameter s is a step in pseudo arc length.
type bordered struct {
	f              Jacobian[float64]
	origin, normal []float64
	ht, hx         []float64
}

func newBordered(f Jacobian[float64], n int) *bordered {
	return &bordered{f: f, ht: make([]float64, n), hx: make([]float64, n*n)}
}

func (b *bordered) through(origin, normal []float64) { b.origin, b.normal = origin, normal }

func (b *bordered) jacobian(z []float64, s float64, g, gs, jac []float64) bool {
	n := len(b.ht)
	clear(b.ht)
	clear(b.hx)
	if !b.f(z[:n], z[n], g[:n], b.ht, b.hx) {
		return false
	}
	for i := range n {
		row := jac[i*(n+1):]
		copy(row, b.hx[i*n:(i+1)*n])
		row[n] = b.ht[i]
	}
	copy(jac[n*(n+1):], b.normal)
	g[n], gs[n] = -s, -1
	for i, v := range b.normal {
		g[n] += v * (z[i] - b.origin[i])
	}
	return true
}
