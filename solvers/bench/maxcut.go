package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/maxcut"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func maxcutSuites() []suite {
	return []suite{
		{
			name: "gset", run: maxcutGset(1, 2),
			about: "Gset by auto, one thread, beside the best known cuts and those recorded for BURER2002 in 10 s.",
		},
		{name: "gset-long", about: "Gset by auto, one thread, 10 s each.", run: maxcutGset(10)},
		{
			name: "biqmac", run: maxcutBiqMac,
			about: "Biq Mac graphs proved by branch, one thread, beside the times recorded for BiqBin with the data.",
		},
		{name: "cut-bound", about: "The semidefinite bound by gw beside CSDP: whole process, one thread.", run: maxcutBound},
		{
			name: "cut-million", run: maxcutMillion,
			about: "Sparse graphs of a million vertices, read and cut by auto(time = 20): whole process, one thread.",
		},
		{
			name: "cut-thesis", run: maxcutThesis,
			about: "Mori's experiment: 1000 vertices, 1 s for each method, one thread; mean cut over 3 graphs, less tabu's.",
		},
	}
}

// maxcutInstance is a graph with the numbers of its row in values.tsv.
type maxcutInstance struct {
	name   string
	graph  *solvers.Graph
	values []float64
}

func maxcutInstances(ctx context.Context, b *bench, collection string) ([]maxcutInstance, error) {
	dir, err := b.shared(collection)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(filepath.Join(dir, "values.tsv"))
	if err != nil {
		return nil, err
	}
	var instances []maxcutInstance
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		fields := strings.Fields(line)
		data, err := formats.Read(ctx, filepath.Join(dir, fields[0]), formats.Options{})
		if err != nil {
			return nil, err
		}
		in := maxcutInstance{name: strings.TrimSuffix(fields[0], ".txt"), graph: data.Graph}
		for _, field := range fields[1:] {
			value, err := strconv.ParseFloat(field, 64)
			if err != nil {
				return nil, err
			}
			in.values = append(in.values, value)
		}
		if instances = append(instances, in); b.quick {
			break
		}
	}
	return instances, nil
}

func maxcutSolve(ctx context.Context, g *solvers.Graph, o maxcut.Options, seconds float64) (*maxcut.Result, error) {
	o.Options = solvers.Options{Threads: 1, Seed: 1, Time: inSeconds(seconds)}
	return maxcut.Solve(ctx, g, o)
}

func maxcutNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// maxcutBurer gives the cuts of Burer, Monteiro and Zhang's heuristic in 10 s, as recorded with the data.
func maxcutBurer(name string) string {
	return map[string]string{"G1": "11624", "G14": "3057", "G22": "13346", "G32": "1390", "G55": "10240", "G70": "9521"}[name]
}

// quickDivisor shortens the times of a quick run.
const quickDivisor = 20

func maxcutGset(times ...float64) func(context.Context, *bench) error {
	return func(ctx context.Context, b *bench) error {
		instances, err := maxcutInstances(ctx, b, "data/gset")
		if err != nil {
			return err
		}
		columns := []string{"graph", "best known", "BURER2002"}
		for _, seconds := range times {
			columns = append(columns, fmt.Sprintf("in %v s", seconds))
		}
		t := b.table(append(columns, "bound")...)
		defer t.end()
		shortfalls := make([]float64, len(times))
		for _, in := range instances {
			row, bound := []string{in.name, maxcutNumber(in.values[0]), maxcutBurer(in.name)}, math.Inf(1)
			for k, seconds := range times {
				if b.quick {
					seconds /= quickDivisor
				}
				r, err := maxcutSolve(ctx, in.graph, maxcut.Options{}, seconds)
				if err != nil {
					return err
				}
				row, bound = append(row, maxcutNumber(r.Value)), r.Bound
				shortfalls[k] += (1 - r.Value/in.values[0]) / float64(len(instances))
			}
			t.row(append(row, fmt.Sprintf("%.2f", bound))...)
		}
		row := []string{"mean shortfall", "", ""}
		for _, share := range shortfalls {
			row = append(row, showPercent(3, share))
		}
		t.row(append(row, "")...)
		return nil
	}
}

func maxcutBiqMac(ctx context.Context, b *bench) error {
	instances, err := maxcutInstances(ctx, b, "data/biqmac")
	if err != nil {
		return err
	}
	t := b.table("graph", "status", "cut", "Nadir", "BiqBin", "speed-up", "verify")
	defer t.end()
	var ourTotal, peerTotal time.Duration
	for _, in := range instances {
		r, err := maxcutSolve(ctx, in.graph, maxcut.Options{Method: maxcut.Branch}, 0)
		if err != nil {
			return err
		}
		check, err := measureCall(func() error { return verify.Result(ctx, &r.Result) })
		if r.Value > in.values[0] || r.Bound < in.values[0] {
			err = errors.New("the result contradicts the recorded optimum")
		}
		if err != nil {
			return fmt.Errorf("%s: %w", in.name, err)
		}
		ours, peer := inSeconds(r.Seconds), inSeconds(in.values[1])
		t.row(in.name, string(r.Status), maxcutNumber(r.Value), showTime(ours), showTime(peer), showRatio(peer, ours), showTime(check.wall))
		ourTotal, peerTotal = ourTotal+ours, peerTotal+peer
	}
	t.row("total", "", "", showTime(ourTotal), showTime(peerTotal), showRatio(peerTotal, ourTotal), "")
	return nil
}
