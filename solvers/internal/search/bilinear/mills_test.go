package bilinear

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/search/escape"
)

func payoffs(m, n int, draw func() float64) [][]float64 {
	a := make([][]float64, m)
	for i := range a {
		for range n {
			a[i] = append(a[i], draw())
		}
	}
	return a
}

// regret returns what the player with the rows of a gains by the best reply to y.
func regret(a [][]float64, x, y []float64) float64 {
	earnings := make([]float64, len(a))
	for i, row := range a {
		earnings[i] = floats.Dot(row, y)
	}
	return slices.Max(earnings) - floats.Dot(x, earnings)
}

func TestEquilibriumOfRandomGames(t *testing.T) {
	for k := range 300 {
		rng := par.Rand(1, k)
		m, n, scale := 1+rng.IntN(16), 1+rng.IntN(16), []float64{1, 1e-9, 1e300}[k%3]
		draw := func() float64 { return -scale * rng.Float64() }
		if k%2 == 0 { // few distinct payoffs make a game degenerate
			draw = func() float64 { return -scale * float64(rng.IntN(1+k%5)) / 4 }
		}
		a, b := payoffs(m, n, draw), payoffs(m, n, draw)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		x, y := Equilibrium(ctx, a, b, 1, nil)
		cancel()
		if math.Abs(floats.Sum(x)-1)+math.Abs(floats.Sum(y)-1) > 1e-12 || min(slices.Min(x), slices.Min(y)) < 0 {
			t.Fatalf("game %d: %v and %v are not mixed strategies", k, x, y)
		}
		if total := regret(a, x, y) + regret(Transposed(b), y, x); !(total <= 1e-9*scale) {
			t.Fatalf("game %d: the regrets add up to %g", k, total)
		}
	}
}

func TestEquilibriumRecordsItsEscapes(t *testing.T) {
	rng := par.Rand(2, 0)
	a, b := payoffs(40, 40, rng.Float64), payoffs(40, 40, rng.Float64)
	var steps []escape.Step
	Equilibrium(t.Context(), a, b, 1, func(s escape.Step) { steps = append(steps, s) })
	if first, last := steps[0], steps[len(steps)-1]; first.Value < 1e-6 || !last.Escaped || last.Value > equilibriumTol {
		t.Errorf("the search went from %g to %g; escaped: %v", first.Value, last.Value, last.Escaped)
	}
}

func TestEquilibriumWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a := [][]float64{{1, 0, 2}, {0, 1, 0}}
	if x, y := Equilibrium(ctx, a, a, 1, nil); len(x) != 2 || len(y) != 3 || floats.Sum(x) != 1 {
		t.Errorf("got %v and %v", x, y)
	}
}
