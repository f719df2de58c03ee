package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

//go:embed peers/dc_systems.py
var dcPeer string

func dcSuites() []suite {
	return []suite{
		{
			name: "dc", run: dcRun,
			about: "The nine systems of Strekalovsky and Orlov, from their starts, and from random starts in [-5, 5] beside " +
				"SciPy's least_squares.",
		},
		{
			name: "dc-games", run: dcGamesRun,
			about: "The d.c. search on uniformly random games with no pure equilibrium, as whole processes.",
		},
	}
}

type dcSystem struct {
	size       int
	row, start string // in Nadir's language
}

const alternating = "[(-1)^(i + 1) for i in 1..n]"

// dcSystems are the paper's, in its sizes and with its starts.
var dcSystems = []dcSystem{
	{40, "(3 - 2x[i])*x[i] + 1 - at(i-1) - 2at(i+1)", alternating},
	{20, "3x[i] - at(i-1) - 2at(i+1) - 0.1x[i]^2 + 1", "ones(n)"},
	{40, "(1 - x[1] if i == 1 else 10(i - 1)*(x[i] - x[i-1])^2)", "2*" + alternating},
	{20, "(1 - x[i] if mod(i, 2) == 1 else 10(x[i] - x[i-1]^2))", "zeros(n)"},
	{20, "3x[i]*(at(i+1, 20) - 2x[i] + at(i-1)) + (at(i+1, 20) - at(i-1))^2/4", "10ones(n)"},
	{10, "x[i] - 0.1x[mod(i, n) + 1]^2", "ones(n)"},
	{20, "2x[i] - at(i-1) - at(i+1) + (x[i] + i/(n + 1) + 1)^3/(2(n + 1)^2)", alternating},
	{20, "at(i-1) - 2x[i] + at(i+1) - exp(x[i])/(n + 1)^2", alternating},
	{70, "x[i] - (sum(x.^3) + i)/(2n)", "2*" + alternating},
}

// solve returns from how many of the starts, a list in Nadir's language, dc solves the system.
func (s dcSystem) solve(ctx context.Context, b *bench, starts string) (solved int, wall time.Duration, err error) {
	used, err := b.script(ctx, fmt.Sprintf(`n = %d
var x[n]
at(i, last = 0) = 0 if i < 1 else (last if i > n else x[i])
F = [%s for i in 1..n]
for start in %s
    print((solve(F) using dc(start = start)).status)
end`, s.size, s.row, starts))
	return strings.Count(used.stdout, "solved"), used.wall, err
}

func dcRun(ctx context.Context, b *bench) error {
	const randomStarts = 20
	count, systems := randomStarts, dcSystems
	if b.quick {
		count = 2
	}
	rng, starts := rand.New(rand.NewPCG(1, 1)), make([][][]float64, len(systems))
	for k, s := range systems {
		for range count {
			start := make([]float64, s.size)
			for i := range start {
				start[i] = 10*rng.Float64() - 5
			}
			starts[k] = append(starts[k], start)
		}
	}
	peer, err := dcLeastSquares(ctx, b, starts)
	if err != nil {
		return err
	}
	t := b.table("system", "size", "the paper's start", "random starts", "solved by dc", "by SciPy", "dc", "SciPy")
	defer t.end()
	var total time.Duration
	for k, s := range systems {
		solved, first, err := s.solve(ctx, b, "["+s.start+"]")
		if err != nil || solved != 1 {
			return fmt.Errorf("system %d is not solved from the paper's start (%v)", k+1, err)
		}
		solved, wall, err := s.solve(ctx, b, strings.ReplaceAll(fmt.Sprint(starts[k]), " ", ", "))
		if err != nil {
			return err
		}
		var peerSolved int
		var seconds float64
		if _, err := fmt.Fscan(peer, &peerSolved, &seconds); err != nil {
			return fmt.Errorf("reading what SciPy printed: %w", err)
		}
		total += first
		t.row(fmt.Sprint(k+1), fmt.Sprint(s.size), showTime(first), fmt.Sprint(count), fmt.Sprint(solved), fmt.Sprint(peerSolved),
			showTime(wall), showTime(inSeconds(seconds)))
	}
	t.row("total", "", showTime(total), "", "", "", "", "")
	return nil
}

// dcLeastSquares returns what the peer prints.
func dcLeastSquares(ctx context.Context, b *bench, starts [][][]float64) (*strings.Reader, error) {
	python, err := b.python(ctx, "scipy")
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(starts)
	if err != nil {
		return nil, err
	}
	data, err := b.write("starts.json", string(text))
	if err != nil {
		return nil, err
	}
	script, err := b.write("dc_systems.py", dcPeer)
	if err != nil {
		return nil, err
	}
	used, err := b.process(ctx, python, script, data)
	return strings.NewReader(used.stdout), err
}

// dcGameSizes are the strategies of each player.
var dcGameSizes = []int{50, 100, 200}

func dcGamesRun(ctx context.Context, b *bench) error {
	sizes, games := dcGameSizes, uint64(7)
	if b.quick {
		sizes, games = sizes[:1], 3
	}
	t := b.table("strategies", "games", "solved", "median", "slowest")
	defer t.end()
	for _, size := range sizes {
		var times []time.Duration
		solved := 0
		for seed := range games {
			path, err := b.write("game.nfg", gamesFile(gamesRandom(size, seed)))
			if err != nil {
				return err
			}
			used, err := b.script(ctx, fmt.Sprintf("print((nash(read(%q)) using dc).status)", path))
			if err != nil {
				return err
			}
			times, solved = append(times, used.wall), solved+strings.Count(used.stdout, "solved")
		}
		median, slowest := showSpread(times)
		t.row(fmt.Sprint(size, " by ", size), fmt.Sprint(games), fmt.Sprint(solved), median, slowest)
	}
	return nil
}
