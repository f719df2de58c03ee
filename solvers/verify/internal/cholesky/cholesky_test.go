package cholesky

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// isSemidefinite decides it for a lower triangle, by symmetric elimination in fractions.
func isSemidefinite(lower [][]float64) bool {
	m := make([][]*big.Rat, len(lower))
	for i, row := range lower {
		for _, v := range row {
			m[i] = append(m[i], new(big.Rat).SetFloat64(v))
		}
	}
	for k := range m {
		for i := k; i < len(m); i++ {
			if m[k][k].Sign() <= 0 && m[i][k].Sign() != 0 {
				return false
			}
			for j := k + 1; j <= i && m[k][k].Sign() > 0; j++ {
				product := new(big.Rat).Mul(m[i][k], m[j][k])
				m[i][j].Sub(m[i][j], product.Quo(product, m[k][k]))
			}
		}
	}
	return true
}

// nearlySingular returns a rounded Gram matrix of deficient rank, in mixed units, with its diagonal raised by a share.
func nearlySingular(rng *rand.Rand, share float64) [][]float64 {
	n, scale := 2+rng.IntN(5), []int{0, 0, -520, 450}[rng.IntN(4)]
	factor, lower := make([][]float64, n), make([][]float64, n)
	for i := range n {
		unit := math.Ldexp(1, scale+rng.IntN(40)-20)
		for k := range n - 1 {
			if factor[i] = append(factor[i], unit*rng.NormFloat64()); k != i%(n-1) && rng.IntN(2) == 0 {
				factor[i][k] = 0
			}
		}
		for j := range i + 1 {
			lower[i] = append(lower[i], floats.Dot(factor[i], factor[j]))
		}
		lower[i][i] *= 1 + share
	}
	return lower
}

func TestOnlySemidefiniteMatricesPass(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for k := range 1000 {
		share := []float64{-1e-15, 0, 2e-16, 1e-14, 1e-9}[k%5]
		lower := nearlySingular(rng, share)
		var diagonal []float64
		var edges []solvers.Edge
		for i, row := range lower {
			diagonal = append(diagonal, row[i])
			for j, v := range row[:i] {
				if v != 0 {
					edges = append(edges, solvers.Edge{From: int32(i), To: int32(j), Weight: v})
				}
			}
		}
		dense := Semidefinite(t.Context(), len(lower), func(i, j int) interval.Interval { return interval.Point(lower[i][j]) })
		sparse, clear := SparseDefinite(t.Context(), edges, diagonal), share == 1e-9 && slices.Min(diagonal) > 1e-300
		if clear && !(dense && sparse) || !clear && (dense || sparse) && !isSemidefinite(lower) {
			t.Fatalf("%v: the dense test says %v, the sparse one %v", lower, dense, sparse)
		}
	}
}

func TestEveryMatrixInTheIntervalsCounts(t *testing.T) {
	one, nan := interval.Point(1), interval.Point(math.NaN())
	for _, test := range []struct {
		first, corner interval.Interval
		want          bool
	}{
		{one, interval.New(-0.99, 0.99), true},
		{one, interval.New(-0.5, 1.01), false},
		{interval.New(0.2, 9), interval.Point(0.5), false},
		{interval.Point(0), interval.Point(0), true},
		{interval.Point(0), interval.New(0, 1e-300), false},
		{one, interval.Entire(), false},
		{one, interval.Empty(), false},
		{interval.Empty(), one, false},
		{one, nan, false},
		{nan, one, false},
	} {
		lower := [][]interval.Interval{{test.first}, {test.corner, one}}
		if got := Semidefinite(t.Context(), 2, func(i, j int) interval.Interval { return lower[i][j] }); got != test.want {
			t.Errorf("%v: got %v", lower, got)
		}
	}
}
