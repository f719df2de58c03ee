package methods_test

import (
	"context"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

// TestInterruptedSolve cancels a solve that would take a minute, as soon as it shows progress.
func TestInterruptedSolve(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := kernel.NewSession(kernel.Config{})
	out := &interrupter{interrupt: cancel}
	err := s.Execute(ctx, "cell", `
		function search()
			var x[30] in [-5, 5]
			found = minimize sum(sin(3x)) + sin(x'*x) using local(time = 60, restarts = 1e9)
			return found
		end
		r = search()
		r = 0`, out)
	if e, ok := err.(*kernel.Error); !ok || e.Name != "Interrupt" {
		t.Fatalf("got %v", err)
	}
	if !strings.Contains(out.last, "interrupt") {
		t.Errorf("the progress line became %q, not the result's card", out.last)
	}
	if b, err := s.Evaluate(t.Context(), "r.stopped"); err != nil || b.Text != `"interrupt"` {
		t.Errorf("r.stopped is %s, %v", b.Text, err)
	}
}

type interrupter struct {
	commandtest.Output
	interrupt func()
	last      string
}

func (o *interrupter) Display(display.Bundle, string)    { o.interrupt() }
func (o *interrupter) Update(b display.Bundle, _ string) { o.last = b.Text }

func TestMethodThatDoesNotFit(t *testing.T) {
	commandtest.Fails(t, "var x in [0, 1]\nminimize x^3 using lp", "cell:2:20: lp does not fit", "methods that fit: ", "spha")
	commandtest.Fails(t, "var x\nsolve(x == 1) using lp", "not a method for solve", "spha")
}
