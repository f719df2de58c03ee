package continuation

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
)

// A productStart is the start system G_i = γ_i ∏_g (ℓ_ig(x)^d_ig - 1), where
// ℓ_ig is a random linear form in the unknowns of group g, and d_ig the degree
// of equation i in them. With one group, ℓ_i is a multiple of x_i.
type productStart struct {
	*partition
	gammas  []complex128
	factors [][]factor // by equation and group
}

type factor struct {
	degree   int
	unknowns []int
	weights  []complex128
}

func (p *partition) draw(rng *rand.Rand) start {
	g := &productStart{partition: p}
	for i, degrees := range p.degrees {
		row := make([]factor, len(degrees))
		for k, degree := range degrees {
			row[k] = factor{degree: degree, unknowns: p.groups[k]}
			if len(degrees) == 1 {
				row[k].unknowns = []int{i}
			}
			for range row[k].unknowns {
				row[k].weights = append(row[k].weights, phase(rng.Float64()))
			}
		}
		g.gammas, g.factors = append(g.gammas, phase(rng.Float64())), append(g.factors, row)
	}
	return g
}

// at returns ℓ^d - 1 and its derivative by ℓ.
func (f *factor) at(x []complex128) (value, slope complex128) {
	var form complex128
	for k, j := range f.unknowns {
		form += f.weights[k] * x[j]
	}
	slope = 1
	for range f.degree - 1 {
		slope *= form
	}
	return slope*form - 1, times(float64(f.degree), slope)
}

func (g *productStart) coefficients() []complex128 { return nil }

func (g *productStart) addProducts(x []complex128, s, rate complex128, h, ht, jac []complex128) {
	for i, factors := range g.factors {
		product := multiply(factors, x, s*g.gammas[i], jac[i*len(x):])
		h[i] += s * g.gammas[i] * product
		ht[i] += rate * g.gammas[i] * product
	}
}

// multiply returns the product of the factors, and adds its gradient, times
// the weight and entry by entry times x, to row.
func multiply(factors []factor, x []complex128, weight complex128, row []complex128) complex128 {
	if len(factors) == 0 {
		return 1
	}
	f := &factors[0]
	if f.degree == 0 {
		return multiply(factors[1:], x, weight, row)
	}
	value, slope := f.at(x)
	rest := multiply(factors[1:], x, weight*value, row)
	slope *= weight * rest
	for k, j := range f.unknowns {
		row[j] += slope * f.weights[k] * x[j]
	}
	return value * rest
}

// solution picks a factor of each equation and a root of unity for its form,
// and solves those linear equations.
func (g *productStart) solution(_ context.Context, _ *follower, index int, x []complex128) bool {
	n := len(x)
	lu, room := track.NewLU[complex128](n), slices.Clone(g.sizes)
	for i := range n {
		var group, choice int
		group, choice, index = g.choose(i, room, index)
		f := g.factors[i][group]
		for k, j := range f.unknowns {
			lu.A[i*n+j] = f.weights[k]
		}
		x[i] = phase(float64(choice) / float64(f.degree))
	}
	if !lu.Factor() {
		return false
	}
	lu.Solve(x)
	return true
}
