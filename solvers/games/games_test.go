package games_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/games"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func Example() {
	battle := &solvers.Game{A: [][]float64{{4, 0}, {0, 2}}, B: [][]float64{{2, 0}, {0, 3}}}
	r, err := games.Solve(context.Background(), battle, games.Options{Method: games.Enumerate})
	if err != nil {
		panic(err)
	}
	for _, e := range r.Equilibria {
		fmt.Printf("%.3f against %.3f\n", e.X, e.Y)
	}
	// Output:
	// [1.000 0.000] against [1.000 0.000]
	// [0.000 1.000] against [0.000 1.000]
	// [0.600 0.400] against [0.333 0.667]
}

var methods = []games.Method{games.Auto, games.Lemke, games.DC, games.Enumerate}

func solve(t *testing.T, g *solvers.Game, options games.Options) *games.Result {
	t.Helper()
	r, err := games.Solve(t.Context(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), &r.Result); r.Status != solvers.Solved || err != nil {
		t.Fatalf("%q on %v, %v: %s, %v", options.Method, g.A, g.B, r.Status, err)
	}
	return r
}

func randomGame(m, n int, payoff func() float64) *solvers.Game {
	g := &solvers.Game{A: make([][]float64, m), B: make([][]float64, m)}
	for k := range m * n {
		g.A[k/n], g.B[k/n] = append(g.A[k/n], payoff()), append(g.B[k/n], payoff())
	}
	return g
}

func TestSampleGames(t *testing.T) {
	dir := solvertest.Shared(t, "data/games")
	values, err := os.ReadFile(filepath.Join(dir, "values.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(values)), "\n")[1:] {
		row := strings.Fields(line)
		data, err := formats.Read(t.Context(), filepath.Join(dir, row[0]), formats.Options{})
		if err != nil {
			t.Fatal(err)
		} else if row[1] != "2" {
			if r := solveForm(t, data.NormalForm, games.Enumerate); len(r.Equilibria) != 9 || r.Note != "" {
				t.Errorf("%s has 9 equilibria, not %d. %s", row[0], len(r.Equilibria), r.Note)
			}
			continue
		}
		for _, method := range methods {
			r := solve(t, data.Game, games.Options{Method: method})
			if method == games.Enumerate && fmt.Sprint(len(r.Equilibria)) != row[2] {
				t.Errorf("%s has %s extreme equilibria, not %d", row[0], row[2], len(r.Equilibria))
			}
		}
	}
}

// Lemke-Howson ends at an extreme equilibrium, so the enumeration must have it.
// A game that is not degenerate has an odd number.
func TestEnumerationHasWhatEveryLabelFinds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	for trial := range 200 {
		payoff := []func() float64{rng.Float64, func() float64 { return float64(rng.IntN(3)) / 10 }}[trial%2]
		g := randomGame(1+rng.IntN(6), 1+rng.IntN(6), payoff)
		all := solve(t, g, games.Options{Method: games.Enumerate}).Equilibria
		if trial%2 == 0 && len(all)%2 == 0 {
			t.Errorf("trial %d: %d equilibria", trial, len(all))
		}
		reached := solve(t, g, games.Options{Method: games.Lemke, Options: solvers.Options{Restarts: 12}}).Equilibria
		for _, e := range slices.Concat(all, reached) {
			others := slices.DeleteFunc(slices.Clone(all), func(o games.Equilibrium) bool {
				return floats.EqualApprox(o.X, e.X, 1e-12) && floats.EqualApprox(o.Y, e.Y, 1e-12)
			})
			if len(others) != len(all)-1 {
				t.Fatalf("trial %d: %v is listed %d times", trial, e, len(all)-len(others))
			}
		}
	}
}

func TestCoordinationHasAnEquilibriumForEverySubset(t *testing.T) {
	g := randomGame(8, 8, func() float64 { return 0 })
	for i := range g.A {
		g.A[i][i], g.B[i][i] = 1, 1
	}
	if got := len(solve(t, g, games.Options{Method: games.Enumerate}).Equilibria); got != 255 {
		t.Errorf("got %d", got)
	}
}

func TestAwkwardPayoffs(t *testing.T) {
	var rng *rand.Rand
	for name, payoff := range map[string]func() float64{
		"constant": func() float64 { return -7 },
		"negative": func() float64 { return -rng.Float64() },
		"binary":   func() float64 { return float64(rng.IntN(2)) },
		"huge":     func() float64 { return math.MaxFloat64 * (2*rng.Float64() - 1) },
		"tiny":     func() float64 { return 1e-200 * rng.Float64() },
		"offset":   func() float64 { return 1e15 + float64(rng.IntN(9)) },
		"spread":   func() float64 { return math.Pow(10, 12*rng.Float64()) },
	} {
		t.Run(name, func(t *testing.T) {
			rng = rand.New(rand.NewPCG(2, 5))
			for _, n := range append(slices.Repeat([]int{3, 6}, 20), 25, 25, 25) {
				g := randomGame(n, n+1, payoff)
				if n == 25 && rng.IntN(2) == 0 {
					for i, row := range g.A {
						floats.ScaleTo(g.B[i], -1, row)
					}
				}
				for _, method := range methods {
					if n < 25 || method != games.Enumerate {
						if r := solve(t, g, games.Options{Method: method}); math.IsNaN(r.Value + r.Equilibria[0].Payoffs[0]) {
							t.Errorf("%q: %+v", method, r.Equilibria[0])
						}
					}
				}
			}
		})
	}
}

func TestTamperedStrategiesAreRejected(t *testing.T) {
	pennies := &solvers.Game{A: [][]float64{{1, -1}, {-1, 1}}, B: [][]float64{{-1, 1}, {1, -1}}}
	for _, x := range [][]float64{{0.50001, 0.49999}, {0, 0}, {1.5, -0.5}, {math.NaN(), 1}} {
		r := solve(t, pennies, games.Options{})
		if copy(r.Equilibria[0].X, x); verify.Result(t.Context(), &r.Result) == nil {
			t.Errorf("%v passed", x)
		}
	}
}

func TestAHugePenaltyHidesNoRegret(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, penalty := range []float64{-1e9, -1e13, -1e20} {
		g := randomGame(12, 12, rng.Float64)
		g.A[0] = slices.Repeat([]float64{penalty}, 12)
		for i := range g.B {
			floats.ScaleTo(g.B[i], -1, g.A[max(i, 1)])
		}
		for _, method := range []games.Method{games.Auto, games.Lemke} {
			e := solve(t, g, games.Options{Method: method}).Equilibria[0]
			for i, row := range g.A {
				if gain := floats.Dot(row, e.Y) - e.Payoffs[0]; gain > 1e-6 {
					t.Errorf("%q with the penalty %v: row %d gains %v", method, penalty, i+1, gain)
				}
			}
		}
	}
}
