package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

func momentSuites() []suite {
	return []suite{
		{name: "moment", about: "A dense quartic on the ball beside CSDP on the same relaxation, and Rosenbrock's chain at two lengths: " +
			"whole process, one thread, proofs included.", run: momentRun},
		{name: "saddle", about: "The 17 examples of Nie, Yang and Zhou in one process, with the shortcuts and by algorithm 3.1 " +
			"alone, beside the time that they report.", run: saddleRun},
	}
}

func saddleRun(ctx context.Context, b *bench) error {
	const reported = 690 * time.Second
	cases, err := b.shared("cases/saddle.nadir")
	if err != nil {
		return err
	}
	script, err := os.ReadFile(cases)
	if err != nil {
		return err
	}
	t := b.table("method", "Nadir", "memory", "the authors, on their computer")
	defer t.end()
	for _, method := range []struct{ name, using, theirs string }{
		{"with the shortcuts", "", ""},
		{"algorithm 3.1 alone", " using moment(shortcuts = false)", showTime(reported)},
	} {
		lines := strings.Split(string(script), "\n")
		for i, line := range lines {
			if strings.HasPrefix(line, "r = saddle(") && !strings.Contains(line, " using ") {
				lines[i] += method.using
			}
		}
		ours, err := b.script(ctx, strings.Join(lines, "\n"))
		if err != nil {
			return err
		}
		if t.row(method.name, showTime(ours.wall), showBytes(ours.peak), method.theirs); b.quick {
			break
		}
	}
	return nil
}

// A momentTiming is a run, its status, and the time to build its relaxations
// over the time to solve them.
type momentTiming struct {
	usage
	status   string
	building float64
}

// momentSolve runs a script that ends in a solve, which is assigned to r.
func momentSolve(ctx context.Context, b *bench, script string) (m momentTiming, err error) {
	script += "\nprint(r.status, sum(r.path.building)/sum(r.path.solving))\n"
	if m.usage, err = medianRun(3, func() (usage, error) { return b.script(ctx, script) }); err == nil {
		_, err = fmt.Sscan(m.stdout, &m.status, &m.building)
	}
	return m, err
}

func momentRun(ctx context.Context, b *bench) error {
	const chain = "1 + sum(100(u[i] - u[i-1]^2)^2 + (1 - u[i])^2 for i in 2..n)"
	const links = 200 // of the shorter chain
	t := b.table("problem", "status", "Nadir", "memory", "building / solving", "beside")
	defer t.end()
	row := func(name string, m momentTiming, beside string) {
		t.row(name, m.status, showTime(m.wall), showBytes(m.peak), threeDigits(m.building), beside)
	}
	for _, form := range [][2]string{{"chain", chain}, {"chain multiplied out", "expand(" + chain + ")"}} {
		var short momentTiming
		for _, n := range []int{links, 10 * links} {
			script := fmt.Sprintf("n = %d\nvar u[n]\nr = minimize %s using moment(tol = 1e-4, threads = 1)", n, form[1])
			m, err := momentSolve(ctx, b, script)
			if err != nil {
				return err
			}
			beside := ""
			if short.status != "" {
				beside = showRatio(m.wall, short.wall) + " the time and " + showRatio(m.peak, short.peak) + " the memory of the shorter"
			}
			if row(fmt.Sprintf("%s, %d variables", form[0], n), m, beside); b.quick {
				break
			}
			short = m
		}
	}
	script, relaxation := momentQuartic(10)
	m, err := momentSolve(ctx, b, script)
	if err != nil {
		return err
	}
	peer, err := momentPeer(ctx, b, relaxation)
	if err != nil {
		return err
	}
	row("dense quartic, 10 variables", m, fmt.Sprintf("CSDP %s: speed-up %s", showTime(peer.wall), showRatio(peer.wall, m.wall)))
	return nil
}

func momentPeer(ctx context.Context, b *bench, relaxation string) (usage, error) {
	csdp, err := b.program("csdp")
	if err != nil {
		return usage{}, err
	}
	path, err := b.write("quartic.dat-s", relaxation)
	if err != nil {
		return usage{}, err
	}
	return medianRun(3, func() (usage, error) {
		cmd := exec.CommandContext(ctx, csdp, path)
		cmd.Dir, cmd.Env = b.temp, sdpOpenBLAS()
		return measureCommand(cmd)
	})
}

// momentQuartic returns a script that minimises a random quartic in n variables
// on the unit ball, and its relaxation of order 2 in SDPA's format. A monomial is
// four indices, of which 0 stands for the factor 1.
func momentQuartic(n int) (script, relaxation string) {
	rng := rand.New(rand.NewPCG(1, 1))
	var entries, costs strings.Builder
	var terms []string
	moments := map[[4]int]int{{}: 0}
	put := func(block, i, j int, sign float64, m [4]int) {
		slices.Sort(m[:])
		if _, ok := moments[m]; !ok {
			c := rng.NormFloat64()
			moments[m], terms = len(moments), append(terms, fmt.Sprintf("%v*v[%d]*v[%d]*v[%d]*v[%d]", c, m[0]+1, m[1]+1, m[2]+1, m[3]+1))
			fmt.Fprint(&costs, c, " ")
		}
		if moments[m] == 0 {
			sign = -sign // the format subtracts the constant matrix
		}
		fmt.Fprintln(&entries, moments[m], block, i+1, j+1, sign)
	}
	var basis [][2]int
	for i := range n + 1 {
		for j := i; j <= n; j++ {
			basis = append(basis, [2]int{i, j})
			put(2, i, j, 1, [4]int{i, j})
			for k := 1; k <= n; k++ {
				put(2, i, j, -1, [4]int{i, j, k, k})
			}
		}
	}
	for j, col := range basis {
		for i, row := range basis[:j+1] {
			put(1, i, j, 1, [4]int{row[0], row[1], col[0], col[1]})
		}
	}
	quartic := strings.Join(terms, ",\n")
	script = fmt.Sprintf("var x[%d]\nv = concat([1], x)\nr = minimize sum([%s]) subject to x'*x <= 1 using moment(threads = 1)", n, quartic)
	return script, fmt.Sprintf("%d\n2\n%d %d\n%s\n%s", len(terms), len(basis), n+1, costs.String(), entries.String())
}
