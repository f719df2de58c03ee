package linalg

import (
	"sync"
	"sync/atomic"
)

// Threads is the number of goroutines an operation may use. One or less is serial.
type Threads int

// parallelFlops is the least work that repays waking one more thread.
const parallelFlops = 2e6

// For returns as many of the threads as the given amount of arithmetic can keep busy.
func (t Threads) For(flops float64) Threads {
	return Threads(max(1, min(float64(t), flops/parallelFlops)))
}

// Each calls task(worker, i) for every i below n. Calls that run at the same time have
// different workers, numbered from zero. A panic in a task resumes in the caller.
func (t Threads) Each(n int, task func(worker, i int)) {
	workers := min(int(t), n)
	if workers <= 1 {
		for i := range n {
			task(0, i)
		}
		return
	}
	var (
		next     atomic.Int64
		group    sync.WaitGroup
		failures = make([]any, workers)
	)
	work := func(worker int) {
		defer func() { failures[worker] = recover() }()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			task(worker, i)
		}
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	for _, failure := range failures {
		if failure != nil {
			panic(failure)
		}
	}
}
