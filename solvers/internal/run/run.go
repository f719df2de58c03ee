// Package run is the life of a solve: its clock, its progress, the record of
// its way, and the one place where it earns a status.
package run

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// progressPeriod is the time between two reports to Options.Progress.
const progressPeriod = 250 * time.Millisecond

// longestTime stands for any longer limit, so that deadlines cannot overflow.
const longestTime = 100 * 365 * 24 * time.Hour

// A Run is one call of a method. Its methods are safe for concurrent use.
type Run struct {
	// Ctx ends when the time is up or the caller cancels.
	Ctx context.Context
	// Options are the caller's, with Time, Tol and Threads filled in.
	Options solvers.Options
	// Timed says that the caller chose Options.Time.
	Timed bool

	method  string
	goal    solvers.Goal
	began   time.Time
	cancel  context.CancelFunc
	ticking sync.WaitGroup

	mu                     sync.Mutex
	shownValue, shownBound float64
	notes                  []string
	iterations             int
	stop                   solvers.Stop
	path, trace            *Recorder
	series                 map[string]*Recorder
}

// Start begins a run of a method towards goal. The caller must Close it.
func Start(ctx context.Context, method string, goal solvers.Goal, options solvers.Options) (*Run, error) {
	if err := validate(options); err != nil {
		return nil, err
	}
	r := &Run{
		Options: options, Timed: options.Time > 0,
		method: method, goal: goal, began: time.Now(), stop: solvers.StopDone,
		path: newRecorder(), trace: newRecorder(series.Trace.Columns()...), series: map[string]*Recorder{},
	}
	r.shownValue, r.shownBound = r.sense()*math.Inf(1), r.sense()*math.Inf(-1)
	if !r.Timed {
		r.Options.Time = solvers.DefaultTime
	}
	if options.Tol == 0 {
		r.Options.Tol = solvers.DefaultTol
	}
	r.Options.Threads = par.Threads(options.Threads)
	r.Ctx, r.cancel = context.WithTimeout(ctx, min(r.Options.Time, longestTime))
	if options.Progress != nil {
		r.ticking.Go(func() { _ = par.Guard(r.tick) }) // a failed report must not end the solve
	}
	return r, nil
}

func validate(o solvers.Options) error {
	switch {
	case o.Time < 0:
		return fmt.Errorf("time must be positive, not %v", o.Time.Seconds())
	case !scalar.Finite(o.Tol) || o.Tol < 0:
		return fmt.Errorf("tol must be a positive number, not %v", o.Tol)
	case o.Restarts < 0:
		return fmt.Errorf("restarts must be positive, not %d", o.Restarts)
	}
	if i := slices.IndexFunc(o.Start, func(v float64) bool { return !scalar.Finite(v) }); i >= 0 {
		return fmt.Errorf("entry %d of start is %v", i+1, o.Start[i])
	}
	return nil
}

// sense is the factor that turns a value of the goal into one to minimise, and back.
func (r *Run) sense() float64 {
	if r.goal == solvers.Maximize {
		return -1
	}
	return 1
}

func (r *Run) tick() error {
	ticker := time.NewTicker(progressPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-r.Ctx.Done():
			return nil
		case <-ticker.C:
			r.mu.Lock()
			value, bound := r.shownValue, r.shownBound
			r.mu.Unlock()
			r.Options.Progress(solvers.Progress{Method: r.method, Elapsed: r.Elapsed(), Limit: r.Options.Time, Value: value, Bound: bound})
		}
	}
}

// Close ends Ctx and the progress reports. It may be called more than once.
func (r *Run) Close() {
	r.cancel()
	r.ticking.Wait()
}

// Stopped reports whether the time is up or the caller cancelled.
func (r *Run) Stopped() bool { return r.Ctx.Err() != nil }

// Elapsed returns the time since the start.
func (r *Run) Elapsed() time.Duration { return time.Since(r.began) }

// Remaining returns the time that is left, which is at least a nanosecond.
func (r *Run) Remaining() time.Duration {
	deadline, _ := r.Ctx.Deadline()
	return max(time.Until(deadline), 1)
}

// Report notes the best value and bound so far, in the goal's own sense, for
// the progress line and the trace. It claims nothing.
func (r *Run) Report(value, bound float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if value != r.shownValue || bound != r.shownBound {
		r.shownValue, r.shownBound = value, bound
		r.trace.Add(r.Elapsed().Seconds(), value, bound)
	}
}

// Notef adds a sentence to the note for the user, unless it is there already.
func (r *Run) Notef(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if note := fmt.Sprintf(format, args...); note != "" && !slices.Contains(r.notes, note) {
		r.notes = append(r.notes, note)
	}
}

// Count adds n to the number of iterations.
func (r *Run) Count(n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.iterations += n
}

// HitLimit records that a limit on size, memory or iterations ended the run.
func (r *Run) HitLimit() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.stop = solvers.StopLimit
}

// Path begins the result's path with these columns.
func (r *Run) Path(columns ...string) *Recorder {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.path = newRecorder(columns...)
	return r.path
}

// Record begins the result's series of that name with these columns.
func (r *Run) Record(name string, columns ...string) *Recorder {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.series[name] = newRecorder(columns...)
	return r.series[name]
}

// describe fills in all of a result that is no claim, and closes the run.
func (r *Run) describe(result *solvers.Result, settled bool) {
	err := r.Ctx.Err()
	r.Close()
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case errors.Is(err, context.Canceled):
		result.Stopped = solvers.StopInterrupt
	case settled:
		result.Stopped = solvers.StopDone
	case err != nil:
		result.Stopped = solvers.StopTime
	default:
		result.Stopped = r.stop
	}
	result.Method, result.Goal, result.Tol = r.method, r.goal, r.Options.Tol
	result.Seconds, result.Iterations = r.Elapsed().Seconds(), r.iterations
	result.Note = strings.Join(r.notes, " ")
	r.trace.Add(result.Seconds, result.Value, result.Bound)
	result.Path, result.Trace = r.path.Series(), r.trace.Series()
	result.Series = make(map[string]solvers.Series, len(r.series))
	for name, recorder := range r.series {
		result.Series[name] = recorder.Series()
	}
}
