package commands_test

import (
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/commands"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

// TestOddArguments gives every built-in every pair of awkward values. Most calls are errors,
// and none may be a panic.
func TestOddArguments(t *testing.T) {
	values := strings.Fields(`0 -1 2 nan "n" missing [] [[]] [1,2] [1,2]' [[1],[2,3]] eye(2) [x,missing] x x<=1 [x,1] t table() abs r {} {"n":x,[1,2]:3}`)
	s := kernel.NewSession(kernel.Config{Dir: t.TempDir(), Script: true})
	try := func(code string) {
		if e, failed := s.Execute(t.Context(), "cell", code, new(commandtest.Output)).(*kernel.Error); failed && e.Name == "InternalError" {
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
