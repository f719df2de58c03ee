// Package par runs a solver's tasks on several cores, so that neither a panic
// nor the number of cores changes what the user gets.
package par

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads returns the number of workers that a setting allows; 0 means all cores.
func Threads(setting int) int {
	if cores := runtime.GOMAXPROCS(0); setting <= 0 || setting > cores {
		return cores
	}
	return setting
}

// For calls task(worker, i) for each i in [0, n), where worker, below
// Threads(threads), tells which scratch space is the task's alone. After an
// error or a panic no further task starts, and For returns that error.
func For(threads, n int, task func(worker, i int) error) error {
	var (
		next    atomic.Int64
		once    sync.Once
		failure error
		group   sync.WaitGroup
	)
	work := func(worker int) {
		err := Guard(func() error {
			for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
				if err := task(worker, int(i)); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			next.Store(int64(n))
			once.Do(func() { failure = err })
		}
	}
	for worker := 1; worker < min(Threads(threads), n); worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	return failure
}

// ErrPanic is wrapped by the error that a panic becomes.
var ErrPanic = errors.New("internal error")

// Guard calls f, and returns a panic in it as an error.
func Guard(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", ErrPanic, cause)
		}
	}()
	return f()
}

// Rand returns the random numbers of one task of a run. They depend on the
// seed and the task's number alone.
func Rand(seed uint64, task int) *rand.Rand {
	return rand.New(rand.NewPCG(mix(seed), mix(uint64(task)^mix(^seed))))
}

// mix is the finaliser of SplitMix64, which keeps neighbouring seeds unrelated.
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
