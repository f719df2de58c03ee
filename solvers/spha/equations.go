package spha

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// linearize fills in (55), (56), (58) and (59), their derivative by the stage's
// parameter, and their Jacobian. With θ̂ = 1 these are the second stage's (61) to (65).
func (h *homotopy) linearize(stage int, at position, residual, rate []float64, jac dense.Matrix) {
	h.prepare(at)
	q, last := h.q, h.q-1
	lambda, x, rho := q, q+1, q+h.p+1 // where the unknowns, and their equations, begin

	for i, eta := range at.eta {
		residual[i] = h.margin(at, i)*eta + at.rest*h.f0[i]
		if stage == 2 {
			rate[i] = at.rest * ((h.f1[i]-h.values[i])*eta - h.f0[i])
		}
		jac.Set(i, i, h.margin(at, i))
		jac.Set(i, lambda, eta)
		floats.ScaleTo(jac.Row(i)[x:rho], -2*at.theta*eta, h.ax.Row(i))
		jac.Set(lambda, i, 2*eta)
	}
	residual[lambda] = floats.Dot(at.eta, at.eta) - 1

	if stage == 2 {
		h.g1.Apply(at.x, rate[x:rho])
	}
	for j, xj := range at.x {
		residual[x+j] = floats.Dot(h.m.Row(j), at.x) - at.rest*h.g0[j]
		copy(jac.Row(x + j)[x:rho], h.m.Row(j))
		jac.Set(x+j, rho, -xj)
		jac.Set(rho, x+j, 2*xj)
		if stage == 2 {
			rate[x+j] = at.rest * (h.g0[j] - rate[x+j])
		}
		for i := range q {
			rate[x+j] += h.weightRate(stage, at, i) * h.ax.At(i, j)
			if i < last {
				jac.Set(x+j, i, h.weightSlope(at, i)*(h.ax.At(i, j)-h.ax.At(last, j)))
			}
		}
		if stage == 1 {
			rate[x+j] -= h.lastWeightFall(at) * h.ax.At(last, j)
		}
	}
	residual[rho] = floats.Dot(at.x, at.x) - 1

	if h.typeB {
		h.linearizeFactors(stage, at, residual, rate, jac)
	}
}

// weightSlope returns the derivative of θ·y_i² by η_i, for i before the last.
// The last weight falls by as much, since y stays on its sphere.
func (h *homotopy) weightSlope(at position, i int) float64 {
	return 2 * at.theta * h.y[i] * at.thetaHat
}

// weightRate returns the derivative of θ·y_i² by the stage's parameter, leaving
// lastWeightFall aside.
func (h *homotopy) weightRate(stage int, at position, i int) float64 {
	switch {
	case stage == 2:
		return at.rest * h.weights[i]
	case i == h.q-1:
		return 0
	}
	return 2 * at.theta * h.y[i] * (at.eta[i] - h.y0[i])
}

// lastWeightFall returns the rate at which the last θ·y_i² falls in the first stage.
func (h *homotopy) lastWeightFall(at position) float64 {
	total := 0.0
	for i := range h.q - 1 {
		total += h.weightRate(1, at, i)
	}
	return total
}

// packed returns the place of entry (i, j), i >= j, in a triangle stored by rows.
func packed(i, j int) int { return i*(i+1)/2 + j }

// startFactors sets type B's V and W to the Cholesky factors that they begin as.
func (h *homotopy) startFactors(at position) {
	h.prepare(at)
	for i := range at.v {
		at.v[i] = math.Sqrt(h.margin(at, i))
	}
	dense.Threads(1).Cholesky(h.m)
	for i := range h.p {
		copy(at.w[packed(i, 0):], h.m.Row(i)[:i+1])
	}
}

// linearizeFactors adds type B's equations (67) and (68), which hold the two
// matrices semidefinite by writing them as V'V and W'W.
func (h *homotopy) linearizeFactors(stage int, at position, residual, rate []float64, jac dense.Matrix) {
	q, last := h.q, h.q-1
	lambda, x, rho, v, w := q, q+1, q+h.p+1, q+h.p+2, 2*q+h.p+2

	for i, vi := range at.v {
		residual[v+i] = h.margin(at, i) - vi*vi
		if stage == 2 {
			rate[v+i] = at.rest * (h.f1[i] - h.values[i])
		}
		jac.Set(v+i, lambda, 1)
		floats.ScaleTo(jac.Row(v + i)[x:rho], -2*at.theta, h.ax.Row(i))
		jac.Set(v+i, v+i, -2*vi)
	}

	for i := range h.p {
		for j := range i + 1 {
			equation := w + packed(i, j)
			residual[equation] = h.m.At(i, j)
			for k := range j + 1 {
				ik, jk := packed(i, k), packed(j, k)
				residual[equation] -= at.w[ik] * at.w[jk]
				jac.Add(equation, w+ik, -at.w[jk])
				jac.Add(equation, w+jk, -at.w[ik])
			}
		}
		jac.Set(w+packed(i, i), rho, -1)
	}
	if stage == 2 {
		for _, e := range h.g1 {
			rate[w+packed(e.Row, e.Col)] -= at.rest * e.Value
		}
	}
	for k, a := range h.rows {
		change := h.weightRate(stage, at, k)
		if k == last && stage == 1 {
			change = -h.lastWeightFall(at)
		}
		for _, e := range a {
			equation := w + packed(e.Row, e.Col)
			rate[equation] += change * e.Value
			if k < last {
				jac.Add(equation, k, h.weightSlope(at, k)*e.Value)
				continue
			}
			for i := range last {
				jac.Add(equation, i, -h.weightSlope(at, i)*e.Value)
			}
		}
	}
}
