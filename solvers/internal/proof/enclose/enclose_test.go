package enclose

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// Three equations in three unknowns have one solution, here in thirds, which no float holds.
// Further equations with that solution add nothing, but only exact arithmetic can tell so.
func TestEnclosureHoldsTheExactSolution(t *testing.T) {
	const n = 3
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		var thirds [n]int
		values := make([]float64, n)
		for u := range n {
			thirds[u] = rng.IntN(99) - 49
			values[u] = float64(thirds[u])/3 + 1e-9*rng.NormFloat64()
		}
		equations := make([]Equation, n+trial%3)
		for i := range equations {
			side := 0
			for u := range n {
				coef := rng.IntN(5) - 2
				if u == i {
					coef = 5 // it dominates the others
				}
				side += coef * thirds[u]
				equations[i].Terms = append(equations[i].Terms, Term{Index: u, Value: interval.Point(float64(3 * coef))})
			}
			equations[i].Side = interval.Point(float64(side))
			equations[i].Tidy()
		}
		enclose := func() ([]interval.Interval, bool) {
			_, box, ok := New(t.Context(), 1, equations, []float64{1, 1, 1}).Enclose(values)
			return box, ok
		}
		box, ok := enclose()
		if !ok {
			t.Fatalf("trial %d: no enclosure", trial)
		}
		for u, v := range box {
			want := big.NewRat(int64(thirds[u]), 3)
			if want.Cmp(new(big.Rat).SetFloat64(v.Lo)) < 0 || want.Cmp(new(big.Rat).SetFloat64(v.Hi)) > 0 || v.Width() > 1e-13 {
				t.Fatalf("trial %d: %v for %v", trial, v, want)
			}
		}
		if last := &equations[len(equations)-1]; len(equations) > n {
			last.Side = interval.Point(last.Side.Lo + 0x1p-40)
			if _, ok := enclose(); ok {
				t.Fatalf("trial %d: equations that contradict each other got an enclosure", trial)
			}
		}
	}
}
