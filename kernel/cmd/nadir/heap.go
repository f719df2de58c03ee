package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// A small heap may grow by smallGrowth before it is collected, so that a short solve is not collected at all.
	// Go's own least growth is 4 MB, times the percentage.
	smallGrowth, smallPercent = 32 << 20, 800
	// Go's usual doubling would let the garbage of a large model take as much memory as the model.
	usualPercent, largeHeap, largePercent = 100, 512 << 20, 35
)

// paceCollector sets how far the heap may grow by its size, now and after each collection, unless GOGC says otherwise.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	live := max(sample[0].Value.Uint64(), 1)
	percent := min(max(usualPercent*smallGrowth/live, usualPercent), smallPercent)
	if live > largeHeap {
		percent = largePercent
	}
	debug.SetGCPercent(int(percent))
	runtime.AddCleanup(new(*int), func(struct{}) { paceCollector() }, struct{}{})
}
