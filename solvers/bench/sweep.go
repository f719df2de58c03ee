package main

import (
	"context"
	"fmt"
	"path/filepath"
)

func sweepSuites() []suite {
	return []suite{{name: "sweep", about: "Sweeps on one core and on two, and what a run costs. Start-up is included.", run: sweepRun}}
}

func sweepRun(ctx context.Context, b *bench) error {
	if err := sweepScaling(ctx, b); err != nil {
		return err
	}
	return sweepOverhead(ctx, b)
}

// sweepScaling times equal runs.
func sweepScaling(ctx context.Context, b *bench) error {
	const fullRuns, quickRuns = 40, 16
	runs := fullRuns
	if b.quick {
		runs = quickRuns
	}
	t := b.table(fmt.Sprintf("%d equal runs", runs), "cores(1)", "cores(2)", "speed-up")
	defer t.end()
	for _, work := range [][2]string{
		{"branch and bound, 5 variables",
			"var x[5] in [-5, 5]; return minimize sum(x.^4 - 16x.^2 + 5x) + sum(sin(x[i]*x[i+1]) for i in 1..4) using branch"},
		{"local search, 20 starts in 20 variables",
			"var x[20] in [-5, 5]; return minimize sum(sin(3x)) + x'*x/10 using local(restarts = 20)"},
		{"a loop in the language", "s = 0; for i in 1..5e5; s = s + i*i; end; return s"},
	} {
		var used [2]usage
		for k := range used {
			script := fmt.Sprintf("function run(repeat)\n%s\nend\nt = sweep(run, repeat = 1..%d) using cores(%d)\n"+
				`assert all(s != "error" for s in t.status)`, work[1], runs, k+1)
			var err error
			if used[k], err = medianRun(3, func() (usage, error) { return b.script(ctx, script) }); err != nil {
				return err
			}
		}
		t.row(work[0], showTime(used[0].wall), showTime(used[1].wall), showRatio(used[0].wall, used[1].wall))
	}
	return nil
}

func sweepOverhead(ctx context.Context, b *bench) error {
	t := b.table("10,000 trivial runs", "time")
	defer t.end()
	stored := fmt.Sprintf("cores(folder = %q)", filepath.Join(b.temp, "sweep"))
	for _, where := range [][2]string{{"in memory", "cores"}, {"stored in a folder", stored}, {"taken from that folder", stored}} {
		used, err := b.script(ctx, "t = sweep(i -> i, i = 1..10000) using "+where[1]+"\nassert t.value == 1..10000")
		if err != nil {
			return err
		}
		t.row(where[0], showTime(used.wall))
	}
	return nil
}
