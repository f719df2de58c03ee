package interp

import (
	"context"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

const (
	// memoryVariable names the environment variable that sets the budget, in MB.
	memoryVariable = "NADIR_MEMORY_MB"
	// assumedMemory stands in on a system that does not say how much it has.
	assumedMemory = 16 << 30
	// memorySlack is what a cell may still take in a session that is already over its budget,
	// so that the user can look at values and let go of them.
	memorySlack  = 32 << 20
	memoryPeriod = 20 * time.Millisecond
	// The heap with its garbage, as a multiple of the budget: where the collector must work, and where a cell is stopped.
	collectAt, withGarbage = 1.2, 1.4
	// kB is the unit of the files in /proc.
	kB = 1024
)

// GuardMemory returns a context that is cancelled, with the cause, when the heap passes its
// budget. The caller must call stop when the cell ends.
func GuardMemory(parent context.Context) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	done := make(chan bool, 1)
	// Most cells end before the first look, and so never pay for a goroutine.
	first := time.AfterFunc(memoryPeriod, func() {
		err := WatchMemory(ctx, memoryBudget())
		if err != nil {
			cancel(err)
		}
		done <- err != nil
	})
	return ctx, func() {
		cancel(nil)
		if !first.Stop() && <-done {
			debug.FreeOSMemory()
		}
	}
}

// WatchMemory returns an error once the live heap is over the budget, and nil when ctx is done.
// The live size is known only after a collection, so the heap in use has a looser bound as well.
func WatchMemory(ctx context.Context, budget float64) error {
	ticker := time.NewTicker(memoryPeriod)
	defer ticker.Stop()
	liveAtStart, usedAtStart := heapSizes()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		live, used := heapSizes()
		if live > max(budget, liveAtStart+memorySlack) || used > max(withGarbage*budget, usedAtStart+memorySlack) {
			return overBudget("passed", budget)
		}
	}
}

// checkRoom refuses an allocation that would take the live heap over the budget. A few large
// lists can exhaust the process between two looks of the guard.
func checkRoom(bytes, budget float64) error {
	if _, used := heapSizes(); used+bytes <= withGarbage*budget {
		return nil
	}
	runtime.GC()
	if live, _ := heapSizes(); live+bytes > budget {
		return overBudget("would pass", budget)
	}
	return nil
}

func overBudget(verb string, budget float64) error {
	return Limitf("the cell was stopped because its memory %s the limit of %.0f MB", verb, budget/syntax.MB).
		Suggest(`vars() lists what is held, and forget("name") lets it go; %s sets the limit`, memoryVariable)
}

func heapSizes() (live, used float64) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(samples)
	return float64(samples[0].Value.Uint64()), float64(samples[1].Value.Uint64())
}

// memoryBudget is half of what the process may have, which leaves room for garbage and for one
// more large allocation. The collector is told, so that garbage alone never passes the budget.
var memoryBudget = sync.OnceValue(func() float64 {
	budget := availableMemory() / 2
	if mb, err := strconv.ParseFloat(os.Getenv(memoryVariable), 64); err == nil && mb > 0 {
		budget = min(mb*syntax.MB, 1<<60)
	}
	debug.SetMemoryLimit(min(int64(collectAt*budget), debug.SetMemoryLimit(-1)))
	return budget
})

// availableMemory returns the least of the machine's memory and the limits on this process.
func availableMemory() float64 {
	available := kB * numberAfter("/proc/meminfo", "MemTotal:")
	if math.IsInf(available, 1) {
		return assumedMemory
	}
	// Address space that is reserved but holds nothing counts against these two limits.
	resident := numberAfter("/proc/self/status", "VmRSS:")
	available = min(available,
		numberAfter("/proc/self/limits", "Max address space")-kB*(numberAfter("/proc/self/status", "VmSize:")-resident),
		numberAfter("/proc/self/limits", "Max data size")-kB*(numberAfter("/proc/self/status", "VmData:")-resident),
		groupLimit())
	if !(available > 2*memorySlack) {
		return 2 * memorySlack
	}
	return available
}

// groupLimit returns the tightest memory limit of this process's control group and its parents.
func groupLimit() float64 {
	limit := math.Inf(1)
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		for dir, above := path.Join("/", fields[2]), ""; dir != above; dir, above = path.Dir(dir), dir {
			limit = min(limit,
				numberAfter(path.Join("/sys/fs/cgroup", dir, "memory.max"), ""),
				numberAfter(path.Join("/sys/fs/cgroup/memory", dir, "memory.limit_in_bytes"), ""))
		}
	}
	return limit
}

// numberAfter returns the number that follows a label in a file, or infinity.
func numberAfter(file, label string) float64 {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), label)
	for word := range strings.FieldsSeq(rest) {
		if x, err := strconv.ParseFloat(word, 64); err == nil {
			return x
		}
		break
	}
	return math.Inf(1)
}
