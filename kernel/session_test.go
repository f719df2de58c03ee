package kernel_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/kernel"
)

func (r *recorder) kinds() string {
	var kinds []string
	for _, e := range r.events {
		if e.id == "" {
			kinds = append(kinds, e.kind)
		}
	}
	return strings.Join(kinds, " ")
}

func TestWhatIsShown(t *testing.T) {
	const solve = "var x in [1, 2]; r = minimize x using lp"
	for _, c := range []struct{ code, cell, script string }{
		{"1; 2", "result", ""},
		{"1; 2;  # quiet", "", ""},
		{"n = 2", "", ""},
		{"print(1); show(2); 3", "print display result", "print display"},
		{"print(1)", "print", "print"},
		{solve, "result", ""},
		{solve + "\nr.value", "display result", ""},
		{solve + "\nplot([1, 2])", "display result", ""},
		{"var x in [1, 2]; for i in 1..2; r = minimize x using lp; end", "", ""},
	} {
		for script, want := range map[bool]string{false: c.cell, true: c.script} {
			if got := mustRun(t, kernel.NewSession(kernel.Config{Script: script}), c.code).kinds(); got != want {
				t.Errorf("%q with Script = %v gives %q, want %q", c.code, script, got, want)
			}
		}
	}
}

func TestRichForms(t *testing.T) {
	s := kernel.NewSession(kernel.Config{})
	shown := mustRun(t, s, `var x in [0, 1]; show(x^2, table(a = ["<b>"]), plot(x^2), minimize x using lp); help(sum)`).events
	if b := shown[0].bundle; !strings.Contains(b.LaTeX, "x^") {
		t.Errorf("an expression is shown as %+v", b)
	}
	if b := shown[1].bundle; !strings.Contains(b.HTML, "&lt;b&gt;") {
		t.Errorf("a table is shown as %+v", b)
	}
	if b := shown[2].bundle; !strings.HasPrefix(string(b.PNG), "\x89PNG") {
		t.Errorf("a figure is shown as %q", b.Text)
	}
	if b := shown[3].bundle; !strings.Contains(b.HTML, "optimal") {
		t.Errorf("a result is shown as %+v", b)
	}
	if b := shown[4].bundle; !strings.Contains(b.Markdown, "`sum(x)`") {
		t.Errorf("help is shown as %+v", b)
	}
}

func TestPlotAndSave(t *testing.T) {
	dir := t.TempDir()
	mustRun(t, kernel.NewSession(kernel.Config{Dir: dir}), `
		var x, y in [-1, 1]
		r = minimize x + 2y using lp
		t = table(method = ["a", "b"], status = "optimal", n = [1, 2], seconds = [3, 4])
		figures = [plot(r), plot(r, "bounds"), plot([r, r]), plot([r, r], target = 0), plot(x*y), plot([x, x^2], logy = false),
		           plot(1..3, [1, 4, 9], size = [300, 200]), plot([[1, 2], [3, 5]]), plot(graph(2, [[1, 2]])),
		           plot(t, x = "n", y = "seconds", by = "method"), plot(t, "n", "seconds"), plot(t, "profile")]
		for i in 1..len(figures); save(figures[i], string(i, ".svg")); end
		save(plot(r, title = "Corner"), "r.SVG"); save(r, "r.json"); save([r], "r.md"); save(eye(2), "eye.csv")`)
	for name, want := range map[string]string{
		"12.svg": "<svg", "r.SVG": "<svg", "r.json": `"point":{"x":-1,"y":-1}`, "r.md": "optimal", "eye.csv": "c1,c2",
	} {
		if got := readFile(t, filepath.Join(dir, name)); !strings.Contains(got, want) {
			t.Errorf("%s does not hold %q:\n%.300s", name, want, got)
		}
	}
}

func TestProblemFromFile(t *testing.T) {
	dir := t.TempDir()
	text := "Maximize\n obj: 3 a + 5 b\nSubject To\n c1: a + b <= 4\nBounds\n b <= 3\nEnd\n"
	if err := os.WriteFile(filepath.Join(dir, "p.lp"), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	mustRun(t, kernel.NewSession(kernel.Config{Dir: dir}), `
		p = read("p.lp")
		r = optimize(p) using lp
		assert r.value == 18 and r["a"] == 1 and r[p.variables] == [1, 3] and r[p.objective] == 18
		assert (optimize(p) subject to p.variables[1] >= 2 using lp).value == 16
		assert len(p.constraints) == 1`)
}

func TestSettings(t *testing.T) {
	s := kernel.NewSession(kernel.Config{Set: map[string]string{"n": "2*25", "file": "data/G1.txt", "b": "[n]", "absent": "1"}})
	mustRun(t, s, "function f() n = 1; return n end\nn = never_run()\nfile = \"x\"")
	if got := mustRun(t, s, "a, b = 1, 2; print(n, file, f(), a, b); n = 3; n").text(); got != "50 data/G1.txt 1 1 [50]\n3\n" {
		t.Errorf("got %q", got)
	}
	if got := s.UnusedSettings(); !slices.Equal(got, []string{"absent"}) {
		t.Errorf("the unused settings are %v", got)
	}
	s = kernel.NewSession(kernel.Config{Set: map[string]string{"n": "1 +"}})
	e := failure(t, s.Execute(t.Context(), "cell", "n = 1", new(recorder)), "SyntaxError")
	if !strings.HasPrefix(e.Report, "--set n:1:4:") {
		t.Error(e)
	}
}

func TestEvaluate(t *testing.T) {
	s := kernel.NewSession(kernel.Config{})
	mustRun(t, s, "n = 4")
	if b, err := s.Evaluate(t.Context(), "n^2"); err != nil || b.Text != "16" {
		t.Errorf("got %q, %v", b.Text, err)
	}
	_, err := s.Evaluate(t.Context(), "n = 5")
	failure(t, err, "Error")
}

// interrupted runs code and cancels it a moment after its first output.
func interrupted(t *testing.T, s *kernel.Session, code string) *recorder {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	out := &recorder{after: func(event) { time.AfterFunc(5*time.Millisecond, cancel) }}
	failure(t, s.Execute(ctx, "cell", code, out), "Interrupt")
	return out
}

func TestInterruptLeavesTheSession(t *testing.T) {
	s := kernel.NewSession(kernel.Config{})
	mustRun(t, s, "kept = 7; A = rand(300, 300); var x[10]")
	for _, endless := range []string{
		"for i in 1..1e15 end",
		"while true end",
		"[i for i in 1..1e15 if false]",
		"f(n) = 1 if n == 0 else f(n - 1) + f(n - 1); f(99)",
		"while true A^1e15 end",
		"while true sort(flatten(A)) end",
		"while true eigvals(A + A') end",
		"while true expand((1 + sum(x))^7) end",
	} {
		interrupted(t, s, "print(1); "+endless+"; kept = 0")
	}
	if got := mustRun(t, s, "kept").text(); got != "7\n" {
		t.Errorf("kept is %s", got)
	}
}

func TestPanicLeavesTheSession(t *testing.T) {
	s := kernel.NewSession(kernel.Config{})
	out := &recorder{after: func(event) { panic("the output broke") }}
	e := failure(t, s.Execute(t.Context(), "cell", "n = 1\nf() = print(n)\nf()", out), "InternalError")
	if !strings.HasPrefix(e.Report, "cell:2:7: internal error: the output broke") || strings.Contains(e.Report, "goroutine") {
		t.Error(e)
	}
	if got := mustRun(t, s, "f()").text(); got != "1\n" {
		t.Errorf("got %q", got)
	}
}

func TestLimits(t *testing.T) {
	s := kernel.NewSession(kernel.Config{})
	for _, code := range []string{
		"1..1e12", "zeros(1e300)", "ones(1e6, 1e6)", "rand(1e10)", "eye(1e5)", "linspace(0, 1, 1e9)", "range(0, 1, 1e-12)",
		"diag(1..1e5)", "(1..1e5)*(1..1e5)'", "[0 for i in 1..1e9]", "[zeros(1e5) for i in 1..1e5]",
		"var x[1e9]", "var X[1e5, 1e5]", "var x[1e4]; hessian(x'*x, x)", "graph(1e12, [])",
		"a = []; while true a = [a] end", "a = [1]; while true a = [a, a] end", "f(n) = f(n); f(1)",
		"f(n) = " + strings.Repeat("-", 900) + "f(n); f(1)",
		"while true show(1) end", `line = join(zeros(5e4)); while true print(line) end`,
	} {
		e := failure(t, s.Execute(t.Context(), "cell", code, discard{}), "LimitError")
		if !strings.Contains(e.Message, "limit of") || len(e.Report) > 2000 {
			t.Errorf("%.50s: %.2000s", code, e.Report)
		}
	}
}

func TestDeepExpression(t *testing.T) {
	mustRun(t, kernel.NewSession(kernel.Config{}), `
		var x in [0, 1]
		s = 0
		for i in 1..50000; s = s + x; end
		show(s)
		assert subs(s, x, 2) == 100000 and diff(s, x) == 50000 and (maximize s using lp).value == 50000`)
}

// FuzzExecute looks for input that the evaluator or a built-in answers with a panic.
func FuzzExecute(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.txt")
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		for cell := range strings.SplitSeq(string(text), "\n\n") {
			code, _, _ := strings.Cut(cell, "\n\t")
			f.Add(code)
		}
	}
	f.Fuzz(func(t *testing.T, code string) {
		if strings.Contains(code, "save") || strings.Contains(code, "read") || strings.Contains(code, "sweep") {
			t.Skip("it would touch files")
		}
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		s := kernel.NewSession(kernel.Config{})
		const prelude = "var x[2], y in [0, 1]; A = eye(2); t = table(n = [1, 2]);"
		if e, failed := s.Execute(ctx, "cell", prelude+code, discard{}).(*kernel.Error); failed && e.Name == "InternalError" {
			t.Error(e)
		}
		s.Complete(code, len(code)/2)
		s.Inspect(code, len(code)/2)
	})
}
