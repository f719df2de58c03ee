package escape

import (
	"context"
	"iter"
	"math"
	"testing"
)

// A staircase has a critical point at each whole number, and its least at 0.
// Its level surfaces lead first up a stair, and then down one.
type staircase struct{ top float64 }

func (s staircase) Start(int) []float64 { return []float64{s.top} }

func (staircase) Descend(y []float64) Point { return Point{X: y, Value: math.Abs(y[0])} }

func (staircase) Surface(z Point) iter.Seq2[float64, []float64] {
	return func(yield func(float64, []float64) bool) {
		for step := 1.0; yield(z.Value+1, []float64{z.X[0] + step}); step = -step {
		}
	}
}

func TestSearchEndsAsItsSettingsSay(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	none := math.Inf(-1)
	for name, c := range map[string]struct {
		ctx      context.Context
		settings Settings
		value    float64
		searches int
	}{
		"five escapes, then three failures": {t.Context(), Settings{Starts: 1, Patience: 3, Target: none}, 0, 1 + 2*5 + 3},
		"too little patience":               {t.Context(), Settings{Starts: 4, Patience: 1, Target: none}, 5, 4 * 2},
		"a target":                          {t.Context(), Settings{Starts: 4, Patience: 3, Target: 2}, 2, 1 + 2*3},
		"no time":                           {ended, Settings{Starts: 4, Patience: 3, Target: none}, 5, 1},
	} {
		searches := 0
		c.settings.Record = func(Step) { searches++ }
		if best := Search(c.ctx, staircase{5}, c.settings); best.Value != c.value || searches != c.searches {
			t.Errorf("%s: got %v after %d searches, want %v after %d", name, best.Value, searches, c.value, c.searches)
		}
	}
}

func TestReachInvertsASquare(t *testing.T) {
	for _, step := range []float64{0.34, 1, 1.7, 2.99} {
		if got := Reach(func(s float64) float64 { return s * s }, step*step, 1.0/3, 3); math.Abs(got/step-1) > 0.01 {
			t.Errorf("got %v, want %v", got, step)
		}
	}
}
