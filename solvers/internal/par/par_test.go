package par_test

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

func TestForRunsEachTaskOnceAndSharesNoWorker(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for threads, workers := range map[int]int{-1: 4, 0: 4, 1: 1, 3: 3, 99: 4} {
		if got := par.Threads(threads); got != workers {
			t.Fatalf("threads = %d gives %d workers, want %d", threads, got, workers)
		}
		for _, n := range []int{0, 1, 2, 500} {
			calls, busy := make([]int, n), make([]atomic.Bool, workers)
			err := par.For(threads, n, func(worker, i int) error {
				if busy[worker].Swap(true) {
					return errors.New("two tasks have one worker")
				}
				runtime.Gosched()
				calls[i]++
				busy[worker].Store(false)
				return nil
			})
			if err != nil || !slices.Equal(calls, slices.Repeat([]int{1}, n)) {
				t.Errorf("%d tasks on %d threads: %v, calls %v", n, threads, err, calls)
			}
		}
	}
}

func TestAnErrorEndsTheLoop(t *testing.T) {
	failure, last := errors.New("failure"), -1
	err := par.For(1, 10, func(_, i int) error {
		if last = i; i == 3 {
			return failure
		}
		return nil
	})
	if err != failure || last != 3 {
		t.Errorf("got %v after task %d", err, last)
	}
}

func TestAPanicInAnyWorkerBecomesAnError(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	err := par.For(4, math.MaxInt32, func(worker, _ int) error {
		if runtime.Gosched(); worker == 3 {
			panic("the cause")
		}
		return nil
	})
	if !errors.Is(err, par.ErrPanic) || !strings.Contains(err.Error(), "the cause") {
		t.Errorf("got %v", err)
	}
}

func TestStreamsRepeatAndNeighboursAreUnrelated(t *testing.T) {
	const side = 64
	seen, sum := map[float64]bool{}, 0.0
	first := func(seed, task int) float64 { return par.Rand(uint64(seed), task).NormFloat64() }
	for seed := range side {
		for task := range side {
			v := first(seed, task)
			if seen[v] || v != first(seed, task) {
				t.Fatalf("the stream of seed %d and task %d is another's, or does not repeat", seed, task)
			}
			seen[v], sum = true, sum+v*first(seed+1, task)+v*first(seed, task+1)
		}
	}
	// The sum of 2·side² products of independent normals has the deviation side·√2.
	if math.Abs(sum) > 4*side*math.Sqrt2 {
		t.Errorf("neighbouring streams are correlated: their products add up to %v", sum)
	}
}
