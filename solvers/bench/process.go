package main

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// usage is what one run cost.
type usage struct {
	wall   time.Duration
	cpu    time.Duration // user and system, over all threads
	peak   int64         // resident bytes of a process; 0 where unknown
	stdout string
}

// process runs a program in the scratch folder until it ends or ctx is done.
func (b *bench) process(ctx context.Context, program string, args ...string) (usage, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = b.temp
	return measureCommand(cmd)
}

// measureCommand runs a prepared command. The usage is filled in even when the
// command fails, so that a peer that ran out of time can still be reported.
func measureCommand(cmd *exec.Cmd) (usage, error) {
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.WaitDelay = time.Second
	forgetPeak()

	start := time.Now()
	err := cmd.Run()
	u := usage{wall: time.Since(start), stdout: stdout.String()}
	if state := cmd.ProcessState; state != nil {
		u.cpu = state.UserTime() + state.SystemTime()
		u.peak = peakMemory(state)
	}
	if err != nil {
		const tail = 2000
		return u, fmt.Errorf("%s: %w\n%s", filepath.Base(cmd.Path), err, stderr.Bytes()[max(0, stderr.Len()-tail):])
	}
	return u, nil
}

// measureCall times a function in this process.
func measureCall(f func() error) (usage, error) {
	start, cpu := time.Now(), ownCPU()
	err := f()
	return usage{wall: time.Since(start), cpu: ownCPU() - cpu}, err
}

// medianRun repeats a measurement and returns the run with the median wall time.
func medianRun(repeats int, measure func() (usage, error)) (usage, error) {
	runs := make([]usage, repeats)
	for i := range runs {
		var err error
		if runs[i], err = measure(); err != nil {
			return runs[i], err
		}
	}
	slices.SortFunc(runs, func(a, b usage) int { return int(a.wall - b.wall) })
	return runs[repeats/2], nil
}
