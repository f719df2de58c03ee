package gram

import (
	"maps"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// Among at most mostTurned indeterminates, flat directions are sought that move two of them by whole steps up to longestStep.
const mostTurned, longestStep = 16, 12

// flatAxes returns a basis with as many directions as it finds along which the highest terms vanish, whatever the unknowns. In those
// coordinates the Newton polytope shows what no square can hold, which a solver sees only to a root of its accuracy.
// It returns nil if the given axes do as well.
func flatAxes(coefs map[poly.Monomial]Form, n int) (axes [][]float64) {
	if n > mostTurned || len(coefs) == 0 {
		return nil
	}
	all := slices.SortedFunc(maps.Keys(coefs), poly.Monomial.Compare)
	degree := all[len(all)-1].Degree()
	chosen := newEchelon(&arithmetic{})
	add := func(direction Form) {
		if !chosen.require(direction) {
			return
		}
		axes = append(axes, make([]float64, n))
		direction.Each(func(i int, step float64) { axes[len(axes)-1][i] = step })
	}
	for i := range n {
		if coefs[poly.Var(i).Pow(degree)] == nil {
			add(Form{i: exactly(1)})
		}
	}
	given := len(axes)
	for i := range n {
		for j := range i {
			binary := make([]Form, degree+1) // by the power of i
			for k := range binary {
				binary[k] = coefs[poly.Var(i).Pow(k).Mul(poly.Var(j).Pow(degree-k))]
			}
			for _, zero := range wholeZeros(binary) {
				add(Form{i: exactly(zero[0]), j: exactly(zero[1])})
			}
		}
	}
	if len(axes) == given {
		return nil
	}
	for i := range n {
		add(Form{i: exactly(1)})
	}
	return axes
}

// wholeZeros returns the small whole a and b, neither 0, at which Σ coefs[k]·aᵏ·bⁿ⁻ᵏ vanishes.
func wholeZeros(coefs []Form) (zeros [][2]float64) {
	const nearlyZero = 1e-9 // in floating point, of the sizes of the terms
	witness := slices.IndexFunc(coefs, func(f Form) bool { return len(f) > 0 })
	if witness < 0 {
		return nil
	}
	unknown := coefs[witness].keys()[0]
	for a := 1.0; a <= longestStep; a++ {
		for b := -float64(longestStep); b <= longestStep; b++ {
			value, size := 0.0, 0.0
			for _, f := range slices.Backward(coefs) {
				value, size = value*a/b+f[unknown].Float(), size*a/max(b, -b)+f[unknown].size()
			}
			if b == 0 || !(max(value, -value) <= nearlyZero*size) {
				continue
			}
			sum, ratio := Form{}, exactly(a).times(exactly(b).inverse())
			for _, f := range slices.Backward(coefs) {
				sum = sum.scaled(ratio)
				new(arithmetic).add(sum, exactly(1), f)
			}
			if len(sum) == 0 {
				zeros = append(zeros, [2]float64{a, b})
			}
		}
	}
	return zeros
}
