package dense

import (
	"sync"
	"sync/atomic"
	"time"
)

// Threads is the number of goroutines an operation may use. One or less is serial.
type Threads int

// parallelFlops is the least work that repays the use of one more thread.
const parallelFlops = 1e6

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
	j := &job{task: task, n: int64(n)}
	j.unfinished.Add(n)
	for worker := 1; worker < workers; worker++ {
		spinners.assign(share{j, worker})
	}
	share{j, 0}.work()
	spinUntil(func() bool { return j.finished.Load() == j.n })
	j.unfinished.Wait()
	if failure := j.failure.Load(); failure != nil {
		panic(*failure)
	}
}

// A job is one call of Each. It is over when its tasks are, even if a worker has yet to wake.
type job struct {
	task           func(worker, i int)
	n              int64
	next, finished atomic.Int64
	unfinished     sync.WaitGroup
	failure        atomic.Pointer[any]
}

// A share is one worker's part in a job.
type share struct {
	*job
	worker int
}

func (s share) work() {
	for i := s.next.Add(1) - 1; i < s.n; i = s.next.Add(1) - 1 {
		s.run(int(i))
	}
}

func (s share) run(i int) {
	defer func() {
		if cause := recover(); cause != nil {
			kept := cause
			s.failure.Store(&kept)
		}
		s.unfinished.Done()
		s.finished.Add(1)
	}()
	s.task(s.worker, i)
}

// spinTime is how long a thread polls before it sleeps. A factorisation is hundreds of jobs
// in quick succession, and waking a thread takes as long as many of them do.
const spinTime = 200 * time.Microsecond

func spinUntil(done func() bool) {
	for start := time.Now(); !done() && time.Since(start) < spinTime; {
	}
}

// A crew is the goroutines that have finished a share and poll for another before they end.
type crew struct {
	idle   atomic.Int32 // those that nobody has claimed
	shares chan share
}

var spinners = crew{shares: make(chan share, 256)}

func (c *crew) assign(s share) {
	if c.claim() {
		c.shares <- s
	} else {
		go c.serve(s)
	}
}

func (c *crew) claim() bool {
	for idle := c.idle.Load(); idle > 0; idle = c.idle.Load() {
		if c.idle.CompareAndSwap(idle, idle-1) {
			return true
		}
	}
	return false
}

func (c *crew) serve(s share) {
	for {
		s.work()
		c.idle.Add(1)
		spinUntil(func() bool { return len(c.shares) > 0 })
		select {
		case s = <-c.shares:
		default:
			// A goroutine may end only by claiming itself; if it cannot, a share is on its way.
			if c.claim() {
				return
			}
			s = <-c.shares
		}
	}
}
