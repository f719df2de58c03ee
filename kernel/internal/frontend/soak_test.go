package frontend_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/frontend"
	"github.com/nadir-kernel/nadir/kernel/internal/jupyter/jupytertest"
)

var soakCells = flag.Int("soak", 400, "how many cells TestSoak runs")

// A soakCell is code with what the kernel must make of it.
type soakCell struct {
	code, printed, kinds string
	fails                bool
}

const endless = "for a in 1..100000; for b in 1..100000; a + b; end; end"

// randomCell returns cell number n, which counts itself in the session and prints the count.
func randomCell(random *rand.Rand, n int) soakCell {
	cell := soakCell{code: "n = n + 1; print(n)\n", printed: fmt.Sprintln(n), kinds: "execute_input stream"}
	switch random.IntN(20) {
	case 0:
		cell.code += []string{"assert n < 0", "undefined + 1", "[1, 2][3]"}[random.IntN(3)]
		cell.kinds, cell.fails = cell.kinds+" error", true
	case 1:
		cell.code += endless
		cell.kinds, cell.fails = cell.kinds+" error", true
	case 2:
		cell.code += "var x in [-1, 1]; show(x^2 + n); expand((x + n)^3)"
		cell.kinds += " display_data execute_result"
	case 3:
		cell.code += "for k in 1..50; print(k); end"
		for k := range 50 {
			cell.printed += fmt.Sprintln(k + 1)
		}
	}
	return cell
}

// follow reads a cell's messages, and interrupts it once it has printed if asked
// to. It fails on a message of any other request.
func follow(t *testing.T, c jupytertest.Client, id string, interrupt bool) (messages []jupytertest.Message) {
	for unfinished := map[string]bool{id: true}; len(unfinished) > 0; {
		m := c.IOPub.Receive()
		if !unfinished[m.Parent] {
			t.Fatalf("a message out of turn: %v", m)
		}
		if m.Content["execution_state"] == "idle" {
			delete(unfinished, m.Parent)
		}
		if m.Parent == id {
			messages = append(messages, m)
		}
		if interrupt && m.Kind == "stream" {
			request := c.Control.Send("interrupt_request", nil)
			c.Control.Reply(request)
			unfinished[request], interrupt = true, false
		}
	}
	return messages
}

// kindsOf names the messages in order. How prints are split among messages is left out.
func kindsOf(messages []jupytertest.Message) string {
	var kinds []string
	for _, m := range messages {
		state, _ := m.Content["execution_state"].(string)
		kinds = append(kinds, cmp.Or(state, m.Kind))
	}
	return strings.Join(slices.CompactFunc(kinds, func(a, b string) bool { return a == "stream" && b == a }), " ")
}

func footprint() (heap uint64, goroutines int) {
	time.Sleep(10 * time.Millisecond) // lets the last cell's timers and goroutines end
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc, runtime.NumGoroutine()
}

func TestSoak(t *testing.T) {
	c := jupytertest.Start(t, "secret", frontend.Handler(kernel.NewSession(kernel.Config{}))).Connect()
	c.Ask("execute_request", jupytertest.Content{"code": "n = 0", "silent": true})
	random := rand.New(rand.NewPCG(1, 2))
	var heap uint64
	var goroutines int
	for n := 1; n <= *soakCells; n++ {
		cell := randomCell(random, n)
		id := c.Shell.Send("execute_request", jupytertest.Content{"code": cell.code})
		messages := follow(t, c, id, strings.HasSuffix(cell.code, endless))
		reply, kinds, printed := c.Shell.Reply(id), kindsOf(messages), jupytertest.Printed("stdout", messages)
		if kinds != "busy "+cell.kinds+" idle" || printed != cell.printed ||
			(reply["status"] == "error") != cell.fails || reply["execution_count"] != float64(n) {
			t.Fatalf("cell %d, %q, published %q, printed %q and replied %v", n, cell.code, kinds, printed, reply)
		}
		if n == *soakCells/5 {
			heap, goroutines = footprint()
		}
	}
	lastHeap, lastGoroutines := footprint()
	t.Logf("heap %d to %d bytes, goroutines %d to %d", heap, lastHeap, goroutines, lastGoroutines)
	if lastHeap > heap+1<<20 || lastGoroutines > goroutines+3 {
		t.Error("the kernel grows")
	}
}
