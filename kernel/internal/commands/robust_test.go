package commands_test

import (
	"context"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/commands"
)

// TestOddArguments gives every built-in every pair of awkward values. Most calls are errors,
// and none may be a panic.
func TestOddArguments(t *testing.T) {
	values := strings.Fields(`0 -1 2 nan "n" missing [] [[]] [1,2] [1,2]' [[1],[2,3]] eye(2) [x,missing] x x<=1 [x,1] t table() abs r`)
	s := kernel.NewSession(kernel.Config{Dir: t.TempDir(), Script: true})
	try := func(code string) {
		if e, failed := s.Execute(t.Context(), "cell", code, new(plainOutput)).(*kernel.Error); failed && e.Name == "InternalError" {
			t.Error(e)
		}
	}
	try(`var x in [0, 1]; t = table(n = [1, 2]); r = minimize x using lp`)
	forms := strings.Fields(`A+B A*B A/B A^B A.^B A<=B A==B A[B] A[B,B] A[:,B] A(B) A..B show(A') A'*B A<=B<=A subs(A,x,B) sort(A,by=B)`)
	for _, name := range commands.PlainFunctions() {
		forms = append(forms, name+"(A)", name+"(A,B)", name+"(A,B,B)")
	}
	for _, form := range forms {
		for _, a := range values {
			for _, b := range values {
				try(strings.NewReplacer("A", "("+a+")", "B", "("+b+")").Replace(form))
				if !strings.Contains(form, "B") {
					break
				}
			}
		}
	}
}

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
	plainOutput
	interrupt func()
	last      string
}

func (o *interrupter) Display(display.Bundle, string)    { o.interrupt() }
func (o *interrupter) Update(b display.Bundle, _ string) { o.last = b.Text }

func TestMethodThatDoesNotFit(t *testing.T) {
	fails(t, "var x in [0, 1]\nminimize x^3 using lp", "cell:2:20: lp does not fit", "methods that fit: ", "spha")
	fails(t, "var x\nsolve(x == 1) using lp", "not a method for solve", "spha")
}
