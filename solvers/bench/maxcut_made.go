package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strconv"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/maxcut"
)

func maxcutBound(ctx context.Context, b *bench) error {
	csdp, err := b.program("csdp")
	if err != nil {
		return err
	}
	names := []string{"G11", "G14"}
	if b.quick {
		names = names[:1]
	}
	t := b.table("graph", "Nadir's bound", "CSDP's", "difference", "Nadir", "CSDP", "speed-up")
	defer t.end()
	for _, name := range names {
		path, err := b.shared("data/gset/" + name + ".txt")
		if err != nil {
			return err
		}
		ours, err := b.script(ctx, fmt.Sprintf("r = maxcut(read(%q)) using gw(threads = 1)\nprint(r.bound)", path))
		if err != nil {
			return err
		}
		peer, err := maxcutCSDP(ctx, b, csdp, path)
		if err != nil {
			return err
		}
		var bound, peers float64
		_, report, _ := strings.Cut(peer.stdout, "Dual objective value:")
		if _, err := fmt.Sscan(ours.stdout+report, &bound, &peers); err != nil {
			return fmt.Errorf("%s: reading the bounds: %w", name, err)
		}
		t.row(name, fmt.Sprintf("%.4f", bound), fmt.Sprintf("%.4f", peers), fmt.Sprintf("%.1e", bound/peers-1),
			showTime(ours.wall), showTime(peer.wall), showRatio(peer.wall, ours.wall))
	}
	return nil
}

// maxcutCSDP has CSDP maximise <L/4, X> with a unit diagonal, for the Laplacian L of the graph at path.
func maxcutCSDP(ctx context.Context, b *bench, csdp, path string) (usage, error) {
	data, err := formats.Read(ctx, path, formats.Options{})
	if err != nil {
		return usage{}, err
	}
	n, degrees := data.Graph.Vertices, make([]float64, data.Graph.Vertices)
	text := fmt.Appendf(nil, "%d\n1\n%d\n%s\n", n, n, strings.Repeat("1 ", n))
	for _, e := range data.Graph.Edges {
		degrees[e.From] += e.Weight
		degrees[e.To] += e.Weight
		text = fmt.Appendf(text, "0 1 %d %d %v\n", min(e.From, e.To)+1, max(e.From, e.To)+1, -e.Weight/4)
	}
	for v, degree := range degrees {
		text = fmt.Appendf(text, "0 1 %d %[1]d %v\n%[1]d 1 %[1]d %[1]d 1\n", v+1, degree/4)
	}
	program, err := b.write("cut.dat-s", string(text))
	if err != nil {
		return usage{}, err
	}
	cmd := exec.CommandContext(ctx, csdp, program)
	cmd.Dir, cmd.Env = b.temp, sdpOpenBLAS()
	return measureCommand(cmd)
}

// quickSize is the side of a torus, or the order of a complete graph, in a quick run.
const quickSize = 50

func maxcutMillion(ctx context.Context, b *bench) error {
	const fullSide, fullSeconds, quickSeconds = 1000, 20.0, 0.2
	side, seconds := fullSide, fullSeconds
	if b.quick {
		side, seconds = quickSize, quickSeconds
	}
	n, random := side*side, rand.New(rand.NewPCG(1, 1))
	t := b.table("graph", "cut", "bound", "time", "memory")
	defer t.end()
	for _, kind := range []struct {
		name  string
		edges int
		edge  func(k int) (from, to, weight int)
	}{
		{"random, 3 edges a vertex", 3 * n, func(int) (int, int, int) { return random.IntN(n), random.IntN(n), 1 }},
		{"torus, weights ±1", 2 * n, func(k int) (int, int, int) { return k / 2, (k/2 + 1 + k%2*(side-1)) % n, 2*random.IntN(2) - 1 }},
	} {
		text := fmt.Appendf(nil, "%d %d\n", n, kind.edges)
		for k := range kind.edges {
			from, to, weight := kind.edge(k)
			text = fmt.Appendf(text, "%d %d %d\n", from+1, to+1, weight)
		}
		path, err := b.write("million.txt", string(text))
		if err != nil {
			return err
		}
		script := fmt.Sprintf("r = maxcut(read(%q)) using auto(time = %v, threads = 1)\nprint(r.value, floor(r.bound))", path, seconds)
		ours, err := b.script(ctx, script)
		if err != nil {
			return err
		}
		cut, bound, _ := strings.Cut(strings.TrimSpace(ours.stdout), " ")
		t.row(kind.name, cut, bound, showTime(ours.wall), showBytes(ours.peak))
	}
	return nil
}

// maxcutComplete returns a graph with a weight for each pair of vertices, which may be 0.
func maxcutComplete(n int, weight func() int) *solvers.Graph {
	g := &solvers.Graph{Vertices: n}
	for v := range int32(n) {
		for u := range v {
			if w := weight(); w != 0 {
				g.Edges = append(g.Edges, solvers.Edge{From: u, To: v, Weight: float64(w)})
			}
		}
	}
	return g
}

func maxcutThesis(ctx context.Context, b *bench) error {
	const vertices, heaviest, percent = 1000, 1000, 100 // as in the thesis
	const quickSeconds = 0.01
	n, graphs, seconds := vertices, 3, 1.0
	if b.quick {
		n, graphs, seconds = quickSize, 1, quickSeconds
	}
	random := rand.New(rand.NewPCG(1, 1))
	methods := []maxcut.Options{
		{Method: maxcut.Tabu}, {Method: maxcut.Coordinate}, {Method: maxcut.Discrete, Dimension: 2},
		{Method: maxcut.Discrete, Dimension: 3}, {Method: maxcut.RealAxis}, {Method: maxcut.Auto},
	}
	t := b.table("weights", "tabu's cut", "coordinate", "discrete, M = 2", "discrete, M = 3", "realaxis", "auto")
	defer t.end()
	for _, class := range []struct {
		name   string
		weight func() int
	}{
		{"1 at density 0.03", func() int { return max(0, min(1, 3-random.IntN(percent))) }},
		{"0 to 1000", func() int { return random.IntN(heaviest + 1) }},
		{"-1000 to 1000", func() int { return random.IntN(2*heaviest+1) - heaviest }},
	} {
		means := make([]float64, len(methods))
		for range graphs {
			g := maxcutComplete(n, class.weight)
			for k, o := range methods {
				r, err := maxcutSolve(ctx, g, o, seconds)
				if err != nil {
					return err
				}
				means[k] += r.Value / float64(graphs)
			}
		}
		row := []string{class.name, strconv.FormatFloat(means[0], 'f', 0, 64)}
		for _, mean := range means[1:] {
			row = append(row, fmt.Sprintf("%+.0f", mean-means[0]))
		}
		t.row(row...)
	}
	return nil
}
