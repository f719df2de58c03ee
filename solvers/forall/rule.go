package forall

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

const (
	// mostFollowing is the number of variables, of the problem or of a set, up to which scenarios follow the point.
	mostFollowing = 12
	// ruleBits is the length to which a rule's numbers are cut, so that a simple one is found exactly.
	ruleBits = 24
)

// rule returns how the local minimiser u of a row's slack moves with the point x, to first order, by the implicit
// function theorem. Scenarios that follow it converge quadratically (Seidel and Küfer). It returns nil if u does not move.
func (f *family) rule(r *row, x, u []float64) (rule [][]float64) {
	var inner []int
	for i, v := range f.Box() {
		if f.Vars[i].Kind == solvers.Real && v.Lo < u[i] && u[i] < v.Hi {
			inner = append(inner, i)
		}
	}
	if len(inner) == 0 || len(r.Slack) > 1 || max(len(x), len(inner)) > mostFollowing {
		return nil
	}
	all := append(f.search.Problem.Symbols(), f.Symbols()...)
	gradient, hessian := symbolic.Grad(r.Slack[0][0], f.Symbols()), dense.New(len(inner), len(inner))
	mixed := dense.New(len(x), len(inner))
	for k, i := range inner {
		second := symbolic.Compile(all, symbolic.Grad(gradient[i], all)...).Eval(slices.Concat(x, u))
		for j := range x {
			mixed.Set(j, k, -second[j])
		}
		for l, other := range inner {
			hessian.Set(k, l, second[len(x)+other])
		}
	}
	if !dense.Threads(1).Cholesky(hessian) {
		return nil
	}
	for j := range x {
		dense.CholeskySolve(hessian, mixed.Row(j))
	}
	for k, i := range inner {
		coefs, offset, size := make([]float64, len(x)+1), u[i], math.Abs(u[i])
		for j := range x {
			coefs[j] = shortened(mixed.At(j, k), math.Abs(mixed.At(j, k)))
			offset, size = offset-coefs[j]*x[j], size+math.Abs(coefs[j]*x[j])
		}
		if slices.ContainsFunc(coefs, func(c float64) bool { return c != 0 }) && size < math.Inf(1) {
			if coefs[len(x)] = shortened(offset, size); rule == nil {
				rule = make([][]float64, len(u))
			}
			rule[i] = coefs
		}
	}
	return rule
}

// shortened rounds v to ruleBits binary digits of a size.
func shortened(v, size float64) float64 {
	_, exponent := math.Frexp(size)
	return math.Ldexp(math.Round(math.Ldexp(v, ruleBits-exponent)), exponent-ruleBits)
}
