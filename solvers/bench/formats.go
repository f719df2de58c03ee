package main

import (
	"context"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers/formats"
)

func formatsSuites() []suite {
	return []suite{
		{name: "readers", about: "Each reader on a generated file and on one with ten times the items.", run: formatsScaling},
		{name: "table", about: "A table of a million rows and five columns, beside NumPy.", run: formatsMillionRows},
	}
}

// formatsRead returns the median cost of reading a file, and the bytes that one read allocates.
func formatsRead(ctx context.Context, path string) (cost usage, allocated int64, err error) {
	cost, err = medianRun(5, func() (usage, error) {
		var before, after runtime.MemStats
		// Otherwise a small file would reuse mapped pages, and only a large one pay for new ones.
		debug.FreeOSMemory()
		runtime.ReadMemStats(&before)
		cost, err := measureCall(func() error {
			_, err := formats.Read(ctx, path, formats.Options{})
			return err
		})
		runtime.ReadMemStats(&after)
		allocated = int64(after.TotalAlloc - before.TotalAlloc)
		return cost, err
	})
	return cost, allocated, err
}

func formatsScaling(ctx context.Context, b *bench) error {
	t := b.table("file", "items", "time", "allocated", "time against a tenth", "CPU time against a tenth", "memory against a tenth")
	defer t.end()
	for _, s := range formatsSamples {
		if b.quick {
			s.items /= 10
		}
		var costs [2]usage
		var allocated [2]int64
		for i, items := range []int{s.items, 10 * s.items} {
			path, err := s.file(b, items)
			if err != nil {
				return err
			}
			if costs[i], allocated[i], err = formatsRead(ctx, path); err != nil {
				return err
			}
		}
		t.row(s.name, strconv.Itoa(10*s.items), showTime(costs[1].wall), showBytes(allocated[1]),
			showRatio(costs[1].wall, costs[0].wall), showRatio(costs[1].cpu, costs[0].cpu), showRatio(allocated[1], allocated[0]))
	}
	return nil
}

// formatsNumPy prints the seconds that the reading alone takes.
const formatsNumPy = `import sys, time, numpy
start = time.perf_counter()
numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1, dtype="f8,f8,f8,f8,O")
print(time.perf_counter() - start)`

func formatsMillionRows(ctx context.Context, b *bench) error {
	python, err := b.python(ctx, "numpy")
	if err != nil {
		return err
	}
	const rows = 1_000_000
	path, err := formatsSamples[0].file(b, rows)
	if err != nil {
		return err
	}
	ours, _, err := formatsRead(ctx, path)
	if err != nil {
		return err
	}
	peer, err := medianRun(3, func() (usage, error) {
		run, err := b.process(ctx, python, "-c", formatsNumPy, path)
		if err == nil {
			run.wall, err = time.ParseDuration(strings.TrimSpace(run.stdout) + "s")
		}
		return run, err
	})
	if err != nil {
		return err
	}
	t := b.table("Nadir", "numpy.loadtxt, told the layout", "speed-up")
	defer t.end()
	t.row(showTime(ours.wall), showTime(peer.wall), showRatio(peer.wall, ours.wall))
	return nil
}
