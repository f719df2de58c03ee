// Package sweep does a grid of runs, on this machine's cores or as Slurm job arrays, and keeps
// the finished ones in a folder so that none is done twice.
package sweep

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// A Sweep is a numbered set of runs with the rows of those that are finished.
type Sweep struct {
	// Rows has a place for each run, which is nil until the run is finished.
	Rows []*Row
	// Run does one run. It is called from several goroutines, and must not panic.
	Run func(ctx context.Context, i int) *Row
	// Progress, if not nil, is told the state a few times a second.
	Progress func(State)

	folder *Folder        // nil when rows are not kept
	keys   []string       // what each run is called in the folder
	places map[string]int // the run of each key

	mu    sync.Mutex // guards Rows and state while runs are under way
	state State
}

// State is how far a sweep has come.
type State struct {
	Done, Failed, Reused int
	// Running and Pending count Slurm's tasks.
	Running, Pending int
	// Remark says why nothing moves, such as Slurm's reason for a pending task.
	Remark string
}

// Keep makes the sweep store its rows in a folder, and takes from there those that are still valid.
// Each run has a key, which stands for its arguments.
func (s *Sweep) Keep(ctx context.Context, folder *Folder, keys []string) error {
	s.folder, s.keys, s.places = folder, keys, make(map[string]int, len(keys))
	for i, key := range keys {
		s.places[key] = i
	}
	err := s.collect(ctx, func(string) bool { return false })
	s.state.Reused = s.state.Done
	return err
}

// collect takes the rows that have reached the folder since the last call. Those of a writer
// that is not fresh count only if the files that they read are unchanged.
func (s *Sweep) collect(ctx context.Context, fresh func(writer string) bool) error {
	return s.folder.readNew(ctx, func(writer, key string, row *Row) {
		if i, wanted := s.places[key]; wanted && s.Rows[i] == nil && (fresh(writer) || s.folder.Files.unchanged(ctx, row.Inputs)) {
			s.finish(i, row)
		}
	})
}

func (s *Sweep) finish(i int, row *Row) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.Rows[i] = row
	s.state.Done++
	if row.Error != "" {
		s.state.Failed++
	}
}

func (s *Sweep) missing() (runs []int) {
	for i, row := range s.Rows {
		if row == nil {
			runs = append(runs, i)
		}
	}
	return runs
}

// reportProgress calls Progress regularly until stop is called.
func (s *Sweep) reportProgress() (stop func()) {
	if s.Progress == nil {
		return func() {}
	}
	var reporter sync.WaitGroup
	const period = 250 * time.Millisecond
	ticker, stopped := time.NewTicker(period), make(chan struct{})
	reporter.Go(func() {
		for {
			select {
			case <-stopped:
				return
			case <-ticker.C:
			}
			s.mu.Lock()
			state := s.state
			s.mu.Unlock()
			s.Progress(state)
		}
	})
	return func() {
		ticker.Stop()
		close(stopped)
		reporter.Wait()
	}
}

// OnCores does the missing runs, so many at a time. A run that an interrupt cuts short has no row.
func (s *Sweep) OnCores(ctx context.Context, workers int) error {
	defer s.reportProgress()()
	if err := s.work(ctx, s.missing(), workers, "cores"); err != nil {
		return err
	}
	return consistent(s.Rows)
}

// work does some runs in order, and writes their rows to a journal whose name starts with writer.
func (s *Sweep) work(ctx context.Context, runs []int, workers int, writer string) (err error) {
	store := func(int, *Row) error { return nil }
	if s.folder != nil && len(runs) > 0 {
		j, openErr := s.folder.newJournal(writer)
		if openErr != nil {
			return openErr
		}
		defer func() {
			if closeErr := j.close(); err == nil {
				err = closeErr
			}
		}()
		store = func(i int, row *Row) error { return j.append(s.keys[i], row) }
	}
	var next atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	for range min(workers, len(runs)) {
		group.Go(func() error {
			for k := int(next.Add(1) - 1); k < len(runs); k = int(next.Add(1) - 1) {
				row := s.Run(ctx, runs[k])
				if ctx.Err() != nil {
					return context.Cause(ctx)
				}
				s.finish(runs[k], row)
				if err := store(runs[k], row); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}
