package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func rootsSuites() []suite {
	return []suite{{
		name: "roots", run: rootsCollection,
		about: "The PHCpack collection beside `phc -b`: whole process, one thread, certification included.",
	}}
}

func rootsCollection(ctx context.Context, b *bench) error {
	dir, err := b.shared("data/systems")
	if err != nil {
		return err
	}
	phc, err := b.program("phc")
	if err != nil {
		return err
	}
	files, err := filepath.Glob(filepath.Join(dir, "*.phc"))
	if err != nil {
		return err
	}
	if b.quick {
		files = files[:min(len(files), 3)]
	}
	t := b.table("system", "status, roots, real", "Nadir", "phc -b", "speed-up")
	defer t.end()
	var oursTotal, peerTotal usage
	for _, path := range files {
		const script = "r = roots(read(%q)) using continuation(threads = 1)\nprint(r.status, len(r.complex), len(r.points))"
		ours, err := b.script(ctx, fmt.Sprintf(script, path))
		if err != nil {
			return err
		}
		peer, err := rootsPeer(ctx, b, phc, path)
		if err != nil {
			return err
		}
		oursTotal.wall, peerTotal.wall = oursTotal.wall+ours.wall, peerTotal.wall+peer.wall
		name := strings.TrimSuffix(filepath.Base(path), ".phc")
		t.row(name, strings.TrimSpace(ours.stdout), showTime(ours.wall), showTime(peer.wall), showRatio(peer.wall, ours.wall))
	}
	t.row("all", "", showTime(oursTotal.wall), showTime(peerTotal.wall), showRatio(peerTotal.wall, oursTotal.wall))
	return nil
}

// rootsPeer runs PHCpack on a copy of the polynomials alone, since it appends the
// solutions to its input.
func rootsPeer(ctx context.Context, b *bench, phc, path string) (usage, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return usage{}, err
	}
	polynomials, _, _ := strings.Cut(string(text), "TITLE")
	input, err := b.write(filepath.Base(path), polynomials)
	if err != nil {
		return usage{}, err
	}
	return b.process(ctx, phc, "-b", "-0", input, input+".out")
}
