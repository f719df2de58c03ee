package commands

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"runtime/debug"
	"strings"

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
	whole := &record{fields: []interp.Field{field("", e.f)}}
	for _, axis := range e.grid {
		whole.fields = append(whole.fields, field(axis.Name, axis.Values))
	}
	p, err := pack(e.thread, whole)
	if err != nil {
		return nil, err
	}
	return json.Marshal(p)
}

// Work does one task of a sweep on Slurm, from the plan that the submitting kernel wrote.
func Work(ctx context.Context, host Host, plan string, index int) error {
	task, err := sweep.OpenTask(plan, index)
	if err != nil {
		return err
	}
	var p parcel
	if err := json.Unmarshal(task.Parcel, &p); err != nil {
		return err
	}
	library := New(host, task.Files.Dir)
	thread := interp.NewThread(ctx, interp.NewGlobals(library.Names()))
	whole, err := p.unpack(thread, library)
	if err != nil {
		return err
	}
	fields := whole.(*record).fields
	e := &experiment{thread: thread, f: fields[0].Get().(interp.Callable), threads: task.CPUs, files: task.Files}
	for _, axis := range fields[1:] {
		e.grid = append(e.grid, sweep.Axis{Name: axis.Name, Values: axis.Get().(*interp.List)})
	}
	return task.Do(ctx, e.run)
}
