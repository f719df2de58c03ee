package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"
)

func gamesSuites() []suite {
	return []suite{{
		name: "games", run: gamesRun,
		about: "Uniformly random games with no pure equilibrium, as whole processes on one thread; enumeration beside lrsnash.",
	}}
}

var gamesCases = []struct {
	size   int
	method string
}{{200, "auto"}, {200, "lemke"}, {1000, "auto"}}

func gamesRun(ctx context.Context, b *bench) error {
	t := b.table("strategies", "method", "games", "median", "slowest", "most memory")
	for _, c := range gamesCases {
		var times []time.Duration
		var peak int64
		for seed := range uint64(5) {
			path, err := b.write("game.nfg", gamesFile(gamesRandom(c.size, seed)))
			if err != nil {
				return err
			}
			script := fmt.Sprintf("r = nash(read(%q)) using %s(threads = 1)\nassert r.status == \"solved\"", path, c.method)
			used, err := b.script(ctx, script)
			if err != nil {
				return err
			}
			times, peak = append(times, used.wall), max(peak, used.peak)
		}
		median, slowest := showSpread(times)
		t.row(fmt.Sprint(c.size, " by ", c.size), c.method, fmt.Sprint(len(times)), median, slowest, showBytes(peak))
	}
	t.end()
	return gamesEnumeration(ctx, b)
}

func gamesEnumeration(ctx context.Context, b *bench) error {
	lrsnash, err := b.program("lrsnash")
	if err != nil {
		return err
	}
	t := b.table("strategies", "equilibria", "enumerate", "lrsnash", "speed-up")
	defer t.end()
	for _, size := range []int{10, 13} {
		payoffs := gamesRandom(size, 1)
		ours, err := b.write("game.nfg", gamesFile(payoffs))
		if err != nil {
			return err
		}
		theirs, err := b.write("game.lrs", fmt.Sprintln(size, size)+strings.NewReplacer("[", " ", "]", "\n").Replace(fmt.Sprint(payoffs)))
		if err != nil {
			return err
		}
		used, err := b.script(ctx, fmt.Sprintf("print(len((nash(read(%q)) using enumerate(threads = 1)).points))", ours))
		if err != nil {
			return err
		}
		peer, err := b.process(ctx, lrsnash, theirs)
		if err != nil {
			return err
		}
		count := strings.TrimSpace(used.stdout)
		if !strings.Contains(peer.stdout, "Number of equilibria found: "+count+"\n") {
			return fmt.Errorf("lrsnash does not find %s equilibria in the game of size %d", count, size)
		}
		t.row(fmt.Sprint(size, " by ", size), count, showTime(used.wall), showTime(peer.wall), showRatio(peer.wall, used.wall))
	}
	return nil
}

// gamesRandom draws both players' payoffs until no cell is a best reply for both.
func gamesRandom(n int, seed uint64) (payoffs [2][][]int) {
	const levels = 1e9 // so many that ties are rare
	rng := rand.New(rand.NewPCG(seed, 1))
	for pure := true; pure; {
		for p := range payoffs {
			payoffs[p] = make([][]int, n)
			for k := range n * n {
				payoffs[p][k/n] = append(payoffs[p][k/n], rng.IntN(levels))
			}
		}
		pure = false
		for i, row := range payoffs[1] {
			j := slices.Index(row, slices.Max(row))
			pure = pure || !slices.ContainsFunc(payoffs[0], func(other []int) bool { return other[j] > payoffs[0][i][j] })
		}
	}
	return payoffs
}

func gamesFile(payoffs [2][][]int) string {
	n := len(payoffs[0])
	var text strings.Builder
	fmt.Fprintf(&text, "NFG 1 R \"random\" { \"1\" \"2\" } { %d %[1]d }\n", n)
	for k := range n * n {
		fmt.Fprintln(&text, payoffs[0][k%n][k/n], payoffs[1][k%n][k/n])
	}
	return text.String()
}
