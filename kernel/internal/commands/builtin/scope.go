package builtin

import (
	"context"
)

// A Run is what commands need to know of the run of a sweep that they are part of. It travels in the context.
type Run struct {
	// Threads is the run's share of the cores; 0 outside a sweep.
	Threads int
	// Reads is told of each file that the run depends on.
	Reads func(path string)
}

type runKey struct{}

// WithRun returns the context of a run.
func WithRun(ctx context.Context, r Run) context.Context { return context.WithValue(ctx, runKey{}, r) }

// RunOf returns the innermost run round ctx. Outside a sweep it is one that notes nothing.
func RunOf(ctx context.Context) Run {
	if r, ok := ctx.Value(runKey{}).(Run); ok {
		return r
	}
	return Run{Reads: func(string) {}}
}
