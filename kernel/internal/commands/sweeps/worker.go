package sweeps

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/sweep"
)

// workerProgram returns the running program, if that is one that answers to `worker`.
func workerProgram() (string, error) {
	if info, ok := debug.ReadBuildInfo(); !ok || !strings.HasSuffix(info.Path, "/cmd/nadir") {
		return "", errors.New("a sweep on Slurm must be started by the nadir program, which its tasks run")
	}
	// This link leads to the program even after an upgrade has replaced its file.
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil {
		return self, nil
	}
	return os.Executable()
}

// pack returns the experiment for another process. Its root is a record of the function and the axes.
func (e *experiment) pack() ([]byte, error) {
	whole := &values.Record{Members: []interp.Field{values.Field("", e.f)}}
	for _, axis := range e.grid {
		whole.Members = append(whole.Members, values.Field(axis.Name, axis.Values))
	}
	p, err := pack(e.thread, whole)
	if err != nil {
		return nil, err
	}
	p.Proofs = e.proofs
	return json.Marshal(p)
}

// DoTask does one task of a sweep on Slurm, in a session that has only the built-in names.
func DoTask(ctx context.Context, task *sweep.Task, env *builtin.Env) error {
	var p parcel
	if err := json.Unmarshal(task.Parcel, &p); err != nil {
		return err
	}
	thread := interp.NewThread(ctx, interp.NewGlobals(env.Names))
	thread.Globals.Warn = warnOnce(env.Host)
	whole, err := p.unpack(thread, env)
	if err != nil {
		return err
	}
	fields := whole.(*values.Record).Members
	e := &experiment{thread: thread, f: fields[0].Get().(interp.Callable), threads: task.CPUs, files: task.Files, proofs: p.Proofs}
	for _, axis := range fields[1:] {
		e.grid = append(e.grid, sweep.Axis{Name: axis.Name, Values: axis.Get().(*interp.List)})
	}
	return task.Do(ctx, e.run)
}

// warnOnce returns what writes each warning to a task's log the first time that its line runs.
func warnOnce(host builtin.Host) func(*interp.Error) {
	var warned sync.Map
	return func(doubt *interp.Error) {
		if _, again := warned.LoadOrStore(doubt.Place, true); !again {
			_ = host.Print(doubt.Report() + "\n") // a log that cannot be written must not end the runs
		}
	}
}
