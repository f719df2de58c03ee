// Package sweeps holds sweep and the places where it runs, and packs values for a folder or a cluster.
// Package sweep does the runs.
package sweeps

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/sweep"
)

// Family returns sweep, and the commands that say where it runs.
func Family() builtin.Family {
	return builtin.Family{Section: builtin.ExperimentsSection, Commands: []builtin.Command{{
		Usage: "sweep(f, name = ...)",
		Help: "Calls `f` for each combination of the named lists, the last varying fastest, and gives a table: the arguments, then " +
			"`status value bound gap seconds`. A run that fails has the status `\"error\"`, and its message in a column `error`. " +
			"`f` may also return a plain value, or a table of one row, whose columns are added. " +
			"It runs on all cores, unless `using cores(...)` or `using slurm(...)` follows.",
		Example: "function lowest(a)\n    var x in [a, 5]\n    return minimize 2x\nend\nsweep(lowest, a = 1..3).value  # [2, 4, 6]",
		Using:   true, Run: runSweep,
	}, {
		Usage: "cores(threads?, folder?, proofs = false)",
		Help: "Runs a sweep on this machine, on `threads` cores or on all. With a `folder` each finished row is stored at once, " +
			"and the same sweep later does only what is missing. Rows of a changed function or changed data are never used. " +
			"`proofs = true` also saves there the result of each run, and the column `proof` has its path.",
		Example: "runs = sweep(n -> n^2, n = 1..3) using cores(folder = \"squares\")\nruns.value  # [1, 4, 9]",
		Run:     coresVenue,
	}, {
		Usage: `slurm(folder = "sweeps", partition?, time?, memory?, cpus = 1, tasks = 200, options?, proofs = false)`,
		Help: "Runs a sweep as Slurm job arrays, through a `folder` that the nodes share. The runs are dealt out to at most `tasks` " +
			"tasks, each with `cpus` cores, `time` (seconds, or text such as `\"2:00:00\"`) and `memory` (MB, or text such as " +
			"`\"4G\"`). `options` is a list of further arguments for `sbatch`. An interrupt cancels the jobs; after a restart the " +
			"same cell takes them over. `proofs` is as for `cores`.",
		Example: "cluster = slurm(folder = \"runs\", time = \"1:00:00\", options = [\"--qos=short\"])\n" +
			"# sweep(f, seed = 1..100) using cluster",
		Run: slurmVenue,
	}}}
}

func runSweep(c *builtin.Call) (interp.Value, error) {
	e := &experiment{thread: c.Thread, f: c.Function("f")}
	size, err := readGrid(c, e)
	if err != nil {
		return nil, err
	}
	where, err := chosenVenue(c)
	if err != nil {
		return nil, c.BlameMethod(err)
	}
	s := &sweep.Sweep{Rows: make([]*sweep.Row, size), Run: e.run}
	if size > 0 {
		err = conduct(c, e, s, where)
	}
	if err != nil && interp.AsError(err).Kind != interp.Interrupt {
		return nil, err
	}
	t := sweepTable(e.grid, s.Rows)
	e.listProofs(t)
	if c.Context.Err() != nil && !c.Forked {
		c.Env.Host.Interrupted(t)
	}
	return t, nil
}

// readGrid gives the experiment its grid, and returns the number of runs.
func readGrid(c *builtin.Call, e *experiment) (int, error) {
	if len(c.Named) == 0 {
		return 0, interp.Errorf("sweep needs values to run over").Suggest("write sweep(f, n = [1, 2, 4], seed = 1..10)")
	}
	for _, named := range c.Named {
		if slices.Contains(outcomeColumns(), named.Name) || named.Name == errorColumn {
			return 0, interp.Errorf("an argument of a sweep cannot be called %s, which is a column of its table", named.Name)
		}
		list, isList := named.Value.(*interp.List)
		if !isList {
			list = interp.NewList(named.Value)
		}
		e.grid = append(e.grid, sweep.Axis{Name: named.Name, Values: list})
	}
	if f, ok := e.f.(*interp.Function); ok {
		if err := f.Accepts(c.Named); err != nil {
			return 0, err
		}
	}
	return e.grid.Size()
}

// ballastBytes is held, untouched, while a sweep runs. With the small heap of most sweeps the
// collector would otherwise start every few megabytes, and hold up all cores each time.
const ballastBytes = 24 << 20

// usualWait is how long Slurm may take to start a task before a script says why it waits, once for each reason.
const usualWait = 3 * time.Second

// conduct does the runs of a sweep at a venue.
func conduct(c *builtin.Call, e *experiment, s *sweep.Sweep, where *venue) error {
	start, superseding := time.Now(), false
	if where.folder != "" {
		folder, err := keep(c, e, s, where)
		if err != nil {
			return err
		}
		e.files, superseding = folder.Files, folder.Superseding
	}
	told := map[string]bool{}
	s.Progress = func(state sweep.State) {
		c.Progress(sweepProgress(state, len(s.Rows), time.Since(start), superseding))
		stalled := state.Running == 0 && (state.Pending > 0 || state.Remark != "") && time.Since(start) > usualWait
		if stalled && !told[state.Remark] {
			told[state.Remark] = true
			c.Env.Host.Waiting(fmt.Sprintf("sweep: %d of %d runs are done, and %d Slurm tasks wait: %s",
				state.Done, len(s.Rows), state.Pending, cmp.Or(state.Remark, "no reason is given")))
		}
	}
	if where.slurm == nil {
		cores := cmp.Or(where.threads, builtin.RunOf(c.Context).Threads, runtime.GOMAXPROCS(0))
		e.threads = max(1, cores/len(s.Rows))
		if !c.Forked {
			defer runtime.KeepAlive(make([]byte, ballastBytes))
		}
		return s.OnCores(c.Context, cores)
	}
	program, err := workerProgram()
	if err != nil {
		return err
	}
	parcel, err := e.pack()
	if err != nil {
		return err
	}
	return s.OnSlurm(c.Context, *where.slurm, program, parcel)
}

// keep ties a sweep to the part of the user's folder that belongs to its function.
func keep(c *builtin.Call, e *experiment, s *sweep.Sweep, where *venue) (*sweep.Folder, error) {
	id, err := fingerprint(c.Thread, e.f)
	if err != nil {
		return nil, err
	}
	keys, err := e.grid.Keys(func(v interp.Value) (string, error) { return fingerprint(c.Thread, v) })
	if err != nil {
		return nil, err
	}
	folder, err := sweep.Open(c.Env.Path(where.folder), id, c.Env.Dir)
	if err != nil {
		return nil, c.BlameMethod(err)
	}
	if where.proofs {
		if e.proofs, err = folder.Proofs(keys); err != nil {
			return nil, c.BlameMethod(err)
		}
	}
	return folder, s.Keep(c.Context, folder, keys)
}

func sweepProgress(s sweep.State, size int, elapsed time.Duration, superseding bool) display.Progress {
	p := display.Progress{Label: "sweep", Elapsed: elapsed, Fraction: float64(s.Done) / float64(size)}
	p.Facts = []display.Fact{{Name: "done", Value: fmt.Sprintf("%d of %d", s.Done, size)}}
	count := func(name string, n int) {
		if n > 0 {
			p.Facts = append(p.Facts, display.Fact{Name: name, Value: fmt.Sprint(n)})
		}
	}
	count("from the folder", s.Reused)
	count("failed", s.Failed)
	count("tasks running", s.Running)
	count("tasks pending", s.Pending)
	if s.Remark != "" {
		p.Facts = append(p.Facts, display.Fact{Name: "waiting:", Value: s.Remark})
	}
	if superseding {
		p.Facts = append(p.Facts, display.Fact{Name: "starting anew:", Value: "the folder's rows are of another function or other data"})
	}
	return p
}
