package kernel

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// calls is an Output that keeps the kind of each call, and the ids that it saw.
type calls struct{ kinds, ids []string }

func (c *calls) add(kind, id string) {
	c.kinds = append(c.kinds, kind)
	if id != "" && !slices.Contains(c.ids, id) {
		c.ids = append(c.ids, id)
	}
}

func (c *calls) Print(string)                        { c.add("print", "") }
func (c *calls) Display(_ display.Bundle, id string) { c.add("display", id) }
func (c *calls) Result(display.Bundle)               { c.add("result", "") }

func (c *calls) Update(b display.Bundle, id string) {
	if b.Text == "" {
		c.add("clear", id)
	} else {
		c.add("update", id)
	}
}

func TestProgressLine(t *testing.T) {
	s, out := newScreen(false), new(calls)
	s.open(out)
	progress := func(elapsed time.Duration) {
		s.lineDrawn = time.Time{}
		s.Progress(display.Progress{Label: "lp", Elapsed: elapsed})
	}
	progress(progressDelay / 2)
	progress(progressDelay)
	progress(2 * progressDelay)
	s.lineDrawn = time.Now().Add(time.Hour)
	s.Progress(display.Progress{Label: "too soon after the last", Elapsed: time.Minute})
	if err := s.present(display.Text("card"), true, true); err != nil {
		t.Fatal(err)
	}
	progress(progressDelay)
	s.close()
	progress(progressDelay)
	if got, want := strings.Join(out.kinds, " "), "display update update display clear"; got != want || len(out.ids) != 2 {
		t.Errorf("got %q under %d ids, want %q under 2", got, len(out.ids), want)
	}
}

func TestMemoryGuard(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	go func() { cancel(interp.WatchMemory(ctx, 64<<20)) }()
	s := NewSession(Config{})
	err := s.Execute(ctx, "cell", "kept = 1; var x; s = x; for i in 1..1e7; s = sin(s) + x; end", new(calls))
	if e, ok := err.(*Error); !ok || e.Name != "LimitError" || !strings.Contains(e.Report, "limit of 64 MB") {
		t.Fatalf("got %v", err)
	}
	if err := s.Execute(t.Context(), "cell", `forget("s"); assert kept == 1`, new(calls)); err != nil {
		t.Error(err)
	}
}
