package kernel_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel"
)

// An event is one call of an Output.
type event struct {
	kind, id string
	bundle   display.Bundle
}

// A recorder is an Output that keeps its calls.
type recorder struct {
	events []event
	after  func(event) // called after each, if set
}

func (r *recorder) add(e event) {
	r.events = append(r.events, e)
	if r.after != nil {
		r.after(e)
	}
}

func (r *recorder) Print(text string)                   { r.add(event{"print", "", display.Text(text)}) }
func (r *recorder) Display(b display.Bundle, id string) { r.add(event{"display", id, b}) }
func (r *recorder) Update(b display.Bundle, id string)  { r.add(event{"update", id, b}) }
func (r *recorder) Result(b display.Bundle)             { r.add(event{"result", "", b}) }

// text returns all that was written, without the progress line.
func (r *recorder) text() string {
	var b strings.Builder
	for _, e := range r.events {
		if e.id == "" {
			b.WriteString(strings.TrimSuffix(e.bundle.Text, "\n") + "\n")
		}
	}
	return b.String()
}

// mustRun executes code and returns what it wrote.
func mustRun(t *testing.T, s *kernel.Session, code string) *recorder {
	t.Helper()
	out := new(recorder)
	if err := s.Execute(t.Context(), "cell", code, out); err != nil {
		t.Fatal(err)
	}
	return out
}

// failure returns err as the kernel's error, and fails the test if it has another name.
func failure(t *testing.T, err error, name string) *kernel.Error {
	t.Helper()
	e, ok := errors.AsType[*kernel.Error](err)
	if !ok || e.Name != name {
		t.Fatalf("got %#v, want a %s", err, name)
	}
	return e
}

// discard is an Output that keeps nothing.
type discard struct{}

func (discard) Print(string)                   {}
func (discard) Display(display.Bundle, string) {}
func (discard) Update(display.Bundle, string)  {}
func (discard) Result(display.Bundle)          {}
