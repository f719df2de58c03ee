package games_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/games"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func solveForm(t *testing.T, g *solvers.NormalForm, method games.Method) *games.Result {
	t.Helper()
	r, err := games.SolveForm(t.Context(), g, games.Options{Method: method})
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), &r.Result); r.Status != solvers.Solved || err != nil {
		t.Fatalf("%q on %v, %v: %s, %v. %s", method, g.Sizes, g.Payoffs, r.Status, err, r.Note)
	}
	return r
}

func randomForm(sizes []int, payoff func() float64) *solvers.NormalForm {
	g, cells := &solvers.NormalForm{Sizes: sizes, Payoffs: make([][]float64, len(sizes))}, 1
	for _, size := range sizes {
		cells *= size
	}
	for k := range cells * len(sizes) {
		g.Payoffs[k/cells] = append(g.Payoffs[k/cells], payoff())
	}
	return g
}

func sameStrategies(a, b games.Equilibrium) bool {
	return floats.EqualApprox(slices.Concat(a.Strategies...), slices.Concat(b.Strategies...), 1e-9)
}

func holds(list []games.Equilibrium, e games.Equilibrium) bool {
	return slices.ContainsFunc(list, func(other games.Equilibrium) bool { return sameStrategies(e, other) })
}

func trials(n int) int {
	if testing.Short() {
		return 3
	}
	return n
}

// A generic game has an odd number of equilibria (Wilson, 1971), and the logit path ends at one.
func TestSupportsHaveWhatTheLogitPathFinds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for trial := range trials(60) {
		g := randomForm([][]int{{2, 2, 2}, {3, 2, 3}, {2, 1, 2, 2}, {2, 2, 2, 2}, {4, 3}}[trial%5], rng.Float64)
		all, one := solveForm(t, g, games.Enumerate), solveForm(t, g, games.Logit)
		if len(all.Equilibria)%2 == 0 || all.Note != "" || !holds(all.Equilibria, one.Equilibria[0]) {
			t.Errorf("trial %d: logit gives %v, and the supports %v. %s", trial, one.Equilibria, all.Equilibria, all.Note)
		}
	}
}

// When three players are paid 4 or 9 for all choosing the first or the second, mixing needs 4p² = 9(1 - p)².
func TestUnanimityHasItsClosedForm(t *testing.T) {
	g := randomForm([]int{2, 2, 2}, func() float64 { return 0 })
	for _, payoffs := range g.Payoffs {
		payoffs[0], payoffs[7] = 4, 9
	}
	all := solveForm(t, g, games.Enumerate).Equilibria
	for _, p := range []float64{1, 0.6, 0} {
		if !holds(all, games.Equilibrium{Strategies: slices.Repeat([][]float64{{p, 1 - p}}, 3)}) {
			t.Errorf("%v is missing from %v", p, all)
		}
	}
}

func TestLogitEndsInDegenerateGames(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	for trial := range trials(150) {
		solveForm(t, randomForm([][]int{{2, 2, 2}, {3, 3, 3}, {4, 4}}[trial%3], func() float64 { return float64(rng.IntN(3)) }), games.Logit)
	}
}

func TestUnitsChangeNoEquilibrium(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range trials(60) {
		payoff := []func() float64{rng.NormFloat64, func() float64 { return float64(rng.IntN(7)-2) / 3 }}[trial/3%2]
		g := randomForm([][]int{{4, 5}, {12, 11}, {2, 2, 2}}[trial%3], payoff)
		scaled := &solvers.NormalForm{Sizes: g.Sizes}
		for _, payoffs := range g.Payoffs {
			scaled.Payoffs = append(scaled.Payoffs, floats.ScaleTo(slices.Clone(payoffs), math.Pow10(rng.IntN(25)-12), payoffs))
		}
		for _, method := range [][]games.Method{append(methods, games.Logit), {games.Auto, games.Lemke}, {games.Auto, games.Enumerate}}[trial%3] {
			want, got := solveForm(t, g, method).Equilibria, solveForm(t, scaled, method).Equilibria
			if len(got) != len(want) || slices.ContainsFunc(got, func(e games.Equilibrium) bool { return !holds(want, e) }) {
				t.Errorf("trial %d, %q: got %v, want %v", trial, method, got, want)
			}
		}
	}
}

func TestEnumerateAgreesWithLrsnash(t *testing.T) {
	lrsnash, rng := solvertest.Need(t, "lrsnash"), rand.New(rand.NewPCG(4, 3))
	for trial := range trials(60) {
		m, n, levels := 2+rng.IntN(6), 2+rng.IntN(6), []int{3, 5, 1000}[trial%3]
		g := randomGame(m, n, func() float64 { return float64(rng.IntN(levels)) })
		path := filepath.Join(t.TempDir(), "game")
		text := fmt.Sprintln(m, n) + strings.NewReplacer("[", " ", "]", "\n").Replace(fmt.Sprint(g.A, g.B))
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		out, err := exec.CommandContext(t.Context(), lrsnash, path).CombinedOutput()
		count := len(solve(t, g, games.Options{Method: games.Enumerate}).Equilibria)
		if err != nil || !strings.Contains(string(out), fmt.Sprintf("Number of equilibria found: %d\n", count)) {
			t.Errorf("%d equilibria of\n%s but lrsnash (%v) says\n%s", count, text, err, out)
		}
	}
}

func TestTamperedProfilesAreRejectedInAnyUnit(t *testing.T) {
	for _, unit := range []float64{1e-12, 1, 1e12} {
		for _, sizes := range [][]int{{3, 3}, {3, 2, 2}} {
			rng := rand.New(rand.NewPCG(5, 3))
			r := solveForm(t, randomForm(sizes, func() float64 { return unit * rng.Float64() }), games.Auto)
			if copy(r.Equilibria[0].Strategies[0], []float64{0.25, 0.25, 0.5}); verify.Result(t.Context(), &r.Result) == nil {
				t.Errorf("a false equilibrium of a game of %v passes in the unit %v", sizes, unit)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for method, want := range map[games.Method]string{games.Lemke: "for two players", games.Enumerate: "choices of supports"} {
		_, err := games.SolveForm(t.Context(), randomForm([]int{8, 8, 8}, func() float64 { return 0 }), games.Options{Method: method})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkEnumerate(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	g := randomGame(13, 13, func() float64 { return float64(rng.IntN(1e9)) })
	for b.Loop() {
		if _, err := games.Solve(b.Context(), g, games.Options{Method: games.Enumerate}); err != nil {
			b.Fatal(err)
		}
	}
}
