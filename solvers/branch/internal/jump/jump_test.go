package jump

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

func TestPlantedSystemsAreSolved(t *testing.T) {
	const n, budget = 60, 2_000_000
	box, integer := slices.Repeat([]interval.Interval{{Hi: 5}}, n), slices.Repeat([]bool{true, true, false}, n/3)
	for seed := range uint64(10) {
		rng, planted, rows := rand.New(rand.NewPCG(seed, 1)), make([]float64, n), make([]cuts.Row, n)
		for j := range planted {
			planted[j] = float64(rng.IntN(6))
		}
		for i := range rows {
			for _, j := range rng.Perm(n)[:4] {
				rows[i].Append(j, rng.NormFloat64())
			}
			rows[i].Lo, rows[i].Hi = rows[i].Dot(planted)-1, math.Inf(1)
		}
		x, _ := Search(t.Context(), rows, box, integer, rng, budget)
		if x == nil {
			t.Fatalf("seed %d: no point", seed)
		}
		for i, v := range x {
			if !box[i].Contains(v) || integer[i] && v != math.Floor(v) || rows[i].Dot(x) < rows[i].Lo-1e-6 {
				t.Errorf("seed %d: variable or row %d is missed at %v", seed, i, x)
			}
		}
		rows[0].Lo = 1e3
		if x, work := Search(t.Context(), rows, box, integer, rng, budget/100); x != nil || work > budget/50 {
			t.Errorf("seed %d: %v after %d of work, where there is no point", seed, x, work)
		}
	}
}
