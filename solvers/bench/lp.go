package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

func lpSuites() []suite {
	return []suite{{name: "lp", about: "The Netlib linear programs beside GLPK: whole process, one thread, proofs included.", run: lpRun}}
}

func lpRun(ctx context.Context, b *bench) error {
	dir, err := b.shared("data/netlib")
	if err != nil {
		return err
	}
	glpsol, err := b.program("glpsol")
	if err != nil {
		return err
	}
	values, err := os.ReadFile(filepath.Join(dir, "values.tsv"))
	if err != nil {
		return err
	}
	lines := strings.Split(strings.TrimSpace(string(values)), "\n")[1:]
	if b.quick {
		lines = lines[:min(len(lines), 3)]
	}
	var ourTotal, peerTotal time.Duration
	t := b.table("instance", "status", "relative error", "Nadir", "GLPK", "speed-up")
	for _, line := range lines {
		name, value, _ := strings.Cut(strings.TrimSpace(line), "\t")
		ours, peer, err := lpRace(ctx, b, glpsol, filepath.Join(dir, name))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		status, found, _ := strings.Cut(strings.TrimSpace(ours.stdout), " ")
		t.row(name, status, lpError(found, value), showTime(ours.wall), showTime(peer.wall), showRatio(peer.wall, ours.wall))
		ourTotal, peerTotal = ourTotal+ours.wall, peerTotal+peer.wall
	}
	t.row("total", "", "", showTime(ourTotal), showTime(peerTotal), showRatio(peerTotal, ourTotal))
	t.end()
	return nil
}

// lpRace returns the median of five runs of each program on one file.
func lpRace(ctx context.Context, b *bench, glpsol, path string) (ours, peer usage, err error) {
	script := fmt.Sprintf("r = optimize(read(%q)) using lp(threads = 1)\nprint(r.status, r.value)\n", path)
	if ours, err = medianRun(5, func() (usage, error) { return b.script(ctx, script) }); err != nil {
		return ours, peer, err
	}
	peer, err = medianRun(5, func() (usage, error) { return b.process(ctx, glpsol, "--mps", path) })
	return ours, peer, err
}

func lpError(found, known string) string {
	x, errFound := strconv.ParseFloat(found, 64)
	want, errKnown := strconv.ParseFloat(known, 64)
	if errFound != nil || errKnown != nil {
		return "no value"
	}
	return fmt.Sprintf("%.0e", math.Abs(x-want)/max(1, math.Abs(want)))
}
