package builtin

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// call evaluates code in which the only command has the given usage, and returns its text or its error's report.
func call(t *testing.T, usage, code string, run func(c *Call) string) string {
	t.Helper()
	env := &Env{Names: map[string]interp.Value{"nan": interp.Number(math.NaN())}}
	env.Define(Family{Commands: []Command{{Usage: usage, Run: func(c *Call) (interp.Value, error) { return interp.String(run(c)), nil }}}})
	program, err := syntax.Parse(syntax.NewSource("cell", code))
	if err != nil {
		t.Fatal(err)
	}
	v, err := interp.NewThread(t.Context(), interp.NewGlobals(env.Names)).Exec(program.Source, program.Stmts[0])
	if err != nil {
		return interp.AsError(err).Report()
	}
	return v.String()
}

func TestArgumentsFindTheirParameters(t *testing.T) {
	describe := func(c *Call) string { return fmt.Sprint(c.Value("a"), c.Value("b"), c.Has("b"), c.Rest, c.Named) }
	for _, c := range []struct{ usage, code, want string }{
		{"f(a, b = 2)", "f(1)", "1 2 false [] []"},
		{"f(a, b = 2)", "f(b = 5, a = 4)", "4 5 true [] []"},
		{"f(a, b?)", "f(1)", "1 <nil> false [] []"},
		{"f(a, more..., b?)", "f(1, 2, 3, b = 4)", "1 4 true [2 3] []"},
		{"f(a, b?, name = ...)", "f(1, z = 3, b = 2)", "1 2 true [] [{z 3}]"},
		{"f(a, name = ...)", "f(1, a = 3)", "1 <nil> false [] [{a 3}]"},
		{"f(a, b = 2)", "f(b = 1)", "cell:1:1: f needs its argument a"},
		{"f(a, b = 2)", "f(1, 2, 3)", "cell:1:9: f takes 2 arguments, not 3"},
		{"f(a, b = 2)", "f(1, a = 2)", "cell:1:6: f gets its argument a twice"},
		{"f(a, b = 2)", "f(1, c = 2)", "cell:1:6: f has no argument called c"},
		{"f(a, name = ...)", "f(1, z = 2, z = 3)", "cell:1:13: f gets its argument z twice"},
		{"f(a)", "f(1) using 2", "cell:1:1: f takes no `using`"},
		{"f(a)", "f(1) subject to true", "cell:1:1: f takes no `subject to`"},
	} {
		if got := call(t, c.usage, c.code, describe); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s as %s gives %q, want %q", c.code, c.usage, got, c.want)
		}
	}
}

func TestReadersPointAtTheWrongArgument(t *testing.T) {
	read := func(c *Call) string {
		return fmt.Sprint(c.Integer("n", 1, 9), c.Positive("p"), c.Matrix("M"), c.Texts("s"))
	}
	for code, want := range map[string]string{
		`f([[1, 2]], 3, s = ["a", ["b"]])`: "3 0 [[1 2]] [a b]",
		"f([], n = 1.5)":                   "cell:1:7: the argument n of f must be a whole number from 1 to 9, not 1.5",
		"f([], p = 0)":                     "cell:1:7: the argument p of f must be a number above 0, not 0",
		"f([], p = nan)":                   "cell:1:7: the argument p of f must be a number, not nan",
		"f([[1], [nan]])":                  "cell:1:3: entry [2, 1] of the argument M of f must be a finite number, not nan",
		"f([1, 2])":                        "cell:1:3: the argument M of f must be a matrix",
		"f([], s = 1)":                     "cell:1:7: the argument s of f must be a string or a list of strings",
	} {
		if got := call(t, "f(M, n?, p?, s?)", code, read); !strings.HasPrefix(got, want) {
			t.Errorf("%s gives %q, want %q", code, got, want)
		}
	}
}
