package main

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func branchSuites() []suite {
	about := "MINLPLib by branch, tol = 1e-4, one thread, 10 s each, beside the times recorded for SCIP with the data."
	return []suite{
		{name: "minlplib", about: about, run: branchRun},
		{name: "branch-threads", about: "Trees that take seconds, on one thread and on two.", run: branchThreads},
		{name: "models", about: "The acceptance script of ordinary models, with their proofs checked.", run: branchModels},
	}
}

const (
	// branchGap is the gap at which the recorded runs of SCIP stopped.
	branchGap = 1e-4
	// knownAccuracy is the relative error of the known values, whose points may miss a constraint by as much.
	knownAccuracy = 1e-6
	quickTime     = 200 * time.Millisecond
)

// branchInstance is a row of the collection's values.tsv. Unknown numbers are NaN.
type branchInstance struct {
	file                 string
	optimum, best, peers float64
}

func branchInstances(dir string) ([]branchInstance, error) {
	text, err := os.ReadFile(filepath.Join(dir, "values.tsv"))
	if err != nil {
		return nil, err
	}
	var instances []branchInstance
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		number := func(i int) float64 {
			if i < len(fields) {
				if x, err := strconv.ParseFloat(strings.TrimSpace(fields[i]), 64); err == nil {
					return x
				}
			}
			return math.NaN()
		}
		instances = append(instances, branchInstance{fields[0], number(2), number(3), number(4)})
	}
	return instances, nil
}

// branchTally counts the instances proved within 2 s and within 10 s.
type branchTally [2]int

func (t *branchTally) add(seconds float64) {
	for i, limit := range [2]float64{2, 10} {
		if seconds <= limit {
			t[i]++
		}
	}
}

func branchRun(ctx context.Context, b *bench) error {
	dir, err := b.shared("data/minlplib")
	if err != nil {
		return err
	}
	instances, err := branchInstances(dir)
	if err != nil {
		return err
	}
	options := branch.Options{Options: solvers.Options{Tol: branchGap, Threads: 1, Seed: 1, Time: 10 * time.Second}}
	if b.quick {
		options.Time = quickTime
	}
	var ours, peers branchTally
	points, faults := 0, 0
	t := b.table("instance", "status", "value", "bound", "best known", "boxes", "Nadir", "SCIP", "check")
	for _, in := range instances {
		data, err := formats.Read(ctx, filepath.Join(dir, in.file), formats.Options{})
		if err != nil {
			return err
		}
		r, err := branch.Solve(ctx, data.Problem, options)
		if err != nil {
			return fmt.Errorf("%s: %w", in.file, err)
		}
		check, ok := in.check(ctx, r)
		if peers.add(in.peers); r.Status == solvers.Optimal {
			ours.add(r.Seconds)
		} else if r.Status == solvers.Feasible {
			points++
		}
		if !ok {
			faults++
		}
		t.row(strings.TrimSuffix(in.file, ".nl"), string(r.Status), branchNumber(r.Value), branchNumber(r.Bound), branchNumber(in.best),
			strconv.Itoa(r.Iterations), branchSeconds(r.Seconds), branchSeconds(in.peers), check)
	}
	t.end()
	b.note("Proved of %d: %d in 2 s and %d in 10 s (SCIP: %d and %d). Of the other %d, %d have a feasible point. Faults: %d.",
		len(instances), ours[0], ours[1], peers[0], peers[1], len(instances)-ours[1], points, faults)
	return nil
}

// check compares a result with the known values, which have ten digits and
// allow the same violations, and then checks its proof.
func (in branchInstance) check(ctx context.Context, r *solvers.Result) (verdict string, ok bool) {
	sense, slack := 1.0, knownAccuracy*max(1, math.Abs(in.best))
	if r.Goal == solvers.Maximize {
		sense = -1
	}
	if r.Status == solvers.Infeasible || sense*(r.Bound-in.best) > slack || sense*(in.optimum-r.Value) > 10*slack {
		return "CONTRADICTS", false
	}
	if r.Status != solvers.Optimal {
		return "", true
	}
	if err := verify.Result(ctx, r); err != nil {
		return err.Error(), false
	}
	return "verified", true
}

func branchNumber(x float64) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return ""
	}
	return strconv.FormatFloat(x, 'g', 7, 64)
}

func branchSeconds(seconds float64) string {
	if math.IsNaN(seconds) {
		return ""
	}
	return fmt.Sprintf("%.2f s", seconds)
}

func branchThreads(ctx context.Context, b *bench) error {
	dir, err := b.shared("data/race")
	if err != nil {
		return err
	}
	t := b.table("instance", "boxes", "one thread", "two threads", "speed-up", "same result")
	defer t.end()
	for _, file := range []string{"mip/vpm2.mps.gz", "mip/noswot.mps.gz", "minlp/clay0305m.nl.gz", "minlp/prob07.nl.gz"} {
		data, err := formats.Read(ctx, filepath.Join(dir, file), formats.Options{})
		if err != nil {
			return err
		}
		var results [2]*solvers.Result
		for i := range results {
			options := branch.Options{Options: solvers.Options{Tol: branchGap, Threads: i + 1}, Nodes: 40_000}
			if b.quick {
				options.Nodes = 1
			}
			if results[i], err = branch.Solve(ctx, data.Problem, options); err != nil {
				return err
			}
		}
		one, two := results[0], results[1]
		same := one.Iterations == two.Iterations && one.Bound == two.Bound && slices.Equal(one.X, two.X)
		t.row(filepath.Base(file), strconv.Itoa(one.Iterations), branchSeconds(one.Seconds), branchSeconds(two.Seconds),
			showRatio(one.Seconds, two.Seconds), strconv.FormatBool(same))
	}
	return nil
}

func branchModels(ctx context.Context, b *bench) error {
	path, err := b.shared("cases/models.nadir")
	if err != nil {
		return err
	}
	source, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if b.quick { // it has no small size, so only its data are made
		source, _, _ = bytes.Cut(source, []byte("\ncheck("))
	}
	used, err := b.script(ctx, string(source))
	if err == nil {
		b.note("Every check passes, in %s and %s.", showTime(used.wall), showBytes(used.peak))
	}
	return err
}
