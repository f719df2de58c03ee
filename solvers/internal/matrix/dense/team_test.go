package dense

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"
)

// The matrices are just large enough to be cut into bands.
func TestATeamChangesNoDigitAndGivesUp(t *testing.T) {
	if testing.Short() {
		t.Skip("the matrices are large")
	}
	const n = 1650
	a, rng := New(n, n), rand.New(rand.NewPCG(1, 2))
	for i := range a.Data {
		a.Data[i] = rng.Float64()
	}
	a.AddDiagonal(n)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for name, pair := range map[string]struct {
		whole  func(c Matrix)
		banded func(team Team, c Matrix)
	}{
		"Gemm": {
			func(c Matrix) { Threads(1).Gemm(1, a.N(), a.T(), 1, c) }, func(team Team, c Matrix) { team.Gemm(1, a.N(), a.T(), 1, c) },
		},
		"GemmLower": {
			func(c Matrix) { Threads(1).GemmLower(1, a.T(), a.N(), 1, c) }, func(team Team, c Matrix) { team.GemmLower(1, a.T(), a.N(), 1, c) },
		},
		"SolveLower": {
			func(c Matrix) { Threads(1).SolveLower(a.T(), c.N()) }, func(team Team, c Matrix) { team.SolveLower(a.T(), c.N()) },
		},
	} {
		want, got := a.Clone(), a.Clone()
		before := slices.Clone(got.Data)
		if pair.banded(Threads(1).Until(ended), got); !slices.Equal(got.Data, before) {
			t.Errorf("%s went on after its context had ended", name)
		}
		pair.whole(want)
		if pair.banded(Threads(1).Until(t.Context()), got); !slices.Equal(got.Data, want.Data) {
			t.Errorf("%s differs in bands", name)
		}
	}
}
