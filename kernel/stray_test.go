package kernel_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel"
)

const strayNames = "var x, y in [-9, 9]\nvar v[2]\ncons = [x >= 1, y >= 1]\nlimit(u) = u <= 3\nn = 2\n"

// settingsOfALine are the places where a solve and the line after it can stand.
var settingsOfALine = []string{
	"%s\n%s", "%s\n    %s", "%s\n\n# and\n%s\nprint(\"went on\")", "if true\n%s\n%s\nend", "for i in 1..2\n    %s\n%s\nend",
	"function f()\n    %s\n    %s\nend\nshow(f())",
}

func TestNoLineOfAModelIsDropped(t *testing.T) {
	solves := []string{
		"r = minimize x", "minimize x subject to y >= 0", "r = maximize x subject to y >= 0 using lp", "r = solve(x == y)",
		"p = problem(x)", "g(a) = minimize a*x",
	}
	lines := []string{
		"x >= 1", "-x <= 1", "(x + y) == n", "0 <= v <= 1", "x in [0, 1]", "x >= 1 and y >= 1", "sum(v) <= 1", "cons", "cons[1]", "limit(x)",
		"[v[i] >= 0 for i in 1..2]", "v[i] >= 0 for i in 1..2", "x >= 1, y >= 1", "psd([[x, 1], [1, y]])", "x < 1", "cap: x >= 1",
		"undeclared >= 1",
		"+ y", "- y^2", "-y", "−2y", "+ sum(v) - 1", "s.t. x >= 1", "s.t. (x + y) >= 1", "s.t.x >= 1", "s.t.\nx >= 1",
	}
	for _, setting := range settingsOfALine {
		for _, solve := range solves {
			for _, line := range lines {
				for _, script := range []bool{false, true} {
					s, out, code := kernel.NewSession(kernel.Config{Script: script}), new(recorder), fmt.Sprintf(setting, solve, line)
					err := s.Execute(t.Context(), "cell", strayNames+code, out)
					if _, undefined := s.Evaluate(t.Context(), "r"); err == nil || out.text() != "" || undefined == nil {
						t.Fatalf("%s\nwrote %q, and the error is %v", code, out.text(), err)
					}
				}
			}
		}
	}
	for _, code := range []string{
		"function f()\nreturn minimize x\nx >= 1\nend\nf()", "function f()\nreturn x^2\n+ y^2\nend\nf()", "f = x^2\n- y^2\nminimize f",
		"r = minimize x\nx <= r.value",
	} {
		e := failure(t, kernel.NewSession(kernel.Config{}).Execute(t.Context(), "cell", strayNames+code, discard{}), "Error")
		if !strings.Contains(e.Message, "starts a new statement") {
			t.Errorf("%s: %v", code, e)
		}
	}
}

func TestLinesThatMayFollowASolve(t *testing.T) {
	for line, want := range map[string]string{
		"r.value <= 3": "true", "-r.value": "9", "- r[x]": "9", "r[x] == -9": "true", "-n": "-2", "x^2": "x^2", "best() <= 3": "true",
		"r.problem.constraints[1]": "y >= 0", "noisy() == 1": "once\ntrue", "-(minimize y using lp).value": "9",
	} {
		s := kernel.NewSession(kernel.Config{})
		mustRun(t, s, strayNames+"best() = r.value\nfunction noisy()\nprint(\"once\")\nreturn 1\nend")
		for range 2 { // the second time r has a value before the solve
			text := mustRun(t, s, "r = minimize x subject to y >= 0 using lp\n"+line).text()
			if _, after, _ := strings.Cut(text, "proof:"); after[strings.Index(after, "\n")+1:] != want+"\n" {
				t.Errorf("%s wrote\n%s", line, text)
			}
		}
	}
}

func TestWarnings(t *testing.T) {
	for code, want := range map[string]string{
		"problem(x) subject to x >= y^2 for y in [-1, 1];":               "`for y in [-1, 1]` means two points",
		"for k in 1..3; c = [v[i] >= y for i in 1..2, y in [0, n]]; end": "`for y in [0, n]` means two points",
		"problem(x) subject to v[i] >= y for i in 1..2, x in 0..5;":      "does not constrain the variable x",
		"x >= 1\nn = 3":                                             "this constraint is part of no problem",
		"for i in 1..2; v[i] >= 0; end":                             "this constraint is part of no problem",
		"total = 1\n+ 2\nn = 3":                                     "would not be part of the one above",
		"f = x^2\n- y^2;":                                           "would not be part of the one above",
		"problem(x)\n+ 3;":                                          "would not be part of the one above",
		"problem(x) subject to x >= u^2 for u in [-1, 1];":          "",
		"problem(x) subject to x >= y^2 for y in [-1, 0, 1];":       "",
		"a = [y^2 for y in [-1, 1]]; b = sum(x*y for y in [-1, 1])": "",
		"function f()\na = x^2\n-a\nend\nfunction g()\nx <= 1\nend\nc = [f(), g()]": "",
		"if n == 2; x <= 1; end;": "",
	} {
		text := mustRun(t, kernel.NewSession(kernel.Config{}), strayNames+code).text()
		if strings.Count(text, "warning: ") != min(len(want), 1) || !strings.Contains(text, want) {
			t.Errorf("%s wrote %q, want one warning that says %q", code, text, want)
		}
	}
}

func TestNothingIsLostInSilence(t *testing.T) {
	s := kernel.NewSession(kernel.Config{})
	mustRun(t, s, `
		var x in [0, 9]
		var k in 0..2
		r = minimize 3x + k subject to x <= inf, x + k >= 2.5, x <= 7
		assert approx(r.duals, [0, 3, 0]) and "integers fixed" in r.note

		function polished(n)
			first = minimize x^2 - sin(5x) using branch
			return table((minimize x using lp), before = first.seconds)
		end
		row = sweep(polished, n = 1)[1]
		assert row.seconds > row.before`)
	failure(t, s.Execute(t.Context(), "cell", "plot(plot(x), 2)", discard{}), "Error")
}

func TestSettingsOutlastParameters(t *testing.T) {
	s := kernel.NewSession(kernel.Config{Set: map[string]string{"n": "7"}})
	mustRun(t, s, "n = 1")
	s.RenewSettings()
	if text := mustRun(t, s, "n = 2\nn += 1\nn").text(); text != "8\n" || len(s.UndoneSettings()) > 0 {
		t.Errorf("n is %s", text)
	}
	if mustRun(t, s, "n = 3"); len(s.UndoneSettings()) != 1 {
		t.Error("the setting was undone without a word")
	}
}
