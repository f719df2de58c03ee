package sweeps_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
)

func TestSweepTable(t *testing.T) {
	commandtest.Run(t, `
		f(a, b) = error("no ", a) if a == 2 and b == "y" else 10a
		t = sweep(f, a = 1..2, b = ["x", "y"])
		assert t.columns == ["a", "b", "status", "value", "bound", "gap", "seconds", "error"]
		assert t.a == [1, 1, 2, 2] and t.b == ["x", "y", "x", "y"] and t.value == [10, 10, 20, missing]
		assert t.status == ["done", "done", "done", "error"] and t.error == ["", "", "", "no 2"]
		assert sweep(f, a = 1, b = "x").columns == t.columns[1..7]
		assert len(sweep(f, a = [], b = "x")) == 0

		function lowest(a, method)
			var x in [a, 9]
			r = minimize x using method
			return table(r, x = r[x])
		end
		t = sweep(lowest, a = 1..2, method = [lp, branch]) using cores(3)
		assert t.method == [lp, branch, lp, branch] and approx(t.x, [1, 1, 2, 2]) and unique(t.status) == ["optimal"]

		inner(n) = sum(sweep(k -> k, k = 1..n).value)
		assert (sweep(inner, n = 1..4) using cores).value == [1, 3, 6, 10]`)
}

func TestSweepMistakes(t *testing.T) {
	for code, want := range map[string]string{
		"sweep(n -> n)":                                      "needs values",
		"sweep(3, n = 1)":                                    "must be a function",
		"sweep(seed -> 1, sed = 1)":                          "did you mean seed",
		"f(a, b) = 1; sweep(f, a = 1)":                       "needs its argument b",
		"sweep(value -> 1, value = 1)":                       "cannot be called value",
		"f(a, b) = 1; sweep(f, a = 1..1e4, b = 1..1e4)":      "limit of 1000000",
		"sweep(n -> n, n = 1) using spha":                    "method = [spha]",
		`cores("runs")`:                                      `cores(folder = "runs")`,
		`cores(folder = "")`:                                 "the name of a folder",
		`slurm(time = -1)`:                                   "above 0",
		`slurm(options = "--array=1-9")`:                     "cannot pass",
		`slurm(options = ["-Jname"])`:                        "cannot pass",
		`slurm(options = ["--qos=a", "b.sh"])`:               "not an option",
		`sweep(n -> n, n = 1) using slurm`:                   "started by the nadir program",
		`p = plot([1, 2]); sweep(n -> p, n = 1) using slurm`: "refers to a figure",
		`plot(sweep(n -> n, n = 1..2), target = 1)`:          "history",
		`save(1, "a.json"); sweep(n -> n, n = 1) using cores(folder = "a.json")`: "cannot make the sweep's folder",
	} {
		commandtest.Fails(t, code, want)
	}
}

// TestSweepFolder changes one thing at a time, each in a new session, and sees which runs are done again.
func TestSweepFolder(t *testing.T) {
	dir := t.TempDir()
	code := `
		var x in [0, 1]
		scale = [2, 3]
		helper(n) = scale[1]*n
		best = minimize x
		function f(n)
			print(n)
			extra = read("data.csv").v[1] if n == 2 else 0
			return [helper(n) + extra + best.value, (maximize x using lp).value, inf, missing]
		end
		grid = [1, 2]
		t = sweep(f, n = grid) using cores(folder = "runs")
		assert t.value == sweep(f, n = grid).value`
	data := "v\n5\n"
	for _, step := range []struct{ name, from, to, redone string }{
		{"the first time", "", "", "1 2"},
		{"nothing", "", "", ""},
		{"an unrelated declaration", "var x", "var unused[3]; var x", ""},
		{"a longer grid in another order", "[1, 2]", "[3, 2, 1]", "3"},
		{"a repeated value", "[3, 2, 1]", "[3, 2, 1, 1]", "1"},
		{"a shorter grid", "[3, 2, 1, 1]", "[1, 2]", ""},
		{"the file that one run reads", "5\n", "66\n", "2"},
		{"data behind a helper", "[2, 3]", "[4, 3]", "1 2"},
		{"a helper", "]*n", "]*n*n", "1 2"},
		{"a domain", "[0, 1]", "[0, 2]", "1 2"},
		{"the domain, back again", "[0, 2]", "[0, 1]", ""},
	} {
		code, data = strings.Replace(code, step.from, step.to, 1), strings.Replace(data, step.from, step.to, 1)
		if err := os.WriteFile(filepath.Join(dir, "data.csv"), []byte(data), 0o644); err != nil {
			t.Fatal(err)
		}
		out, err := commandtest.Execute(t, dir, "cell", strings.Replace(code, "assert", `print("END"); assert`, 1))
		if err != nil {
			t.Fatalf("%s: %v", step.name, err)
		}
		stored, _, _ := strings.Cut(out.String(), "END")
		redone := slices.DeleteFunc(strings.Split(stored, "\n"), func(line string) bool { return len(line) != 1 })
		if slices.Sort(redone); strings.Join(redone, " ") != step.redone {
			t.Errorf("%s: did the runs %v, want [%s]", step.name, redone, step.redone)
		}
	}
}

func TestSweepNoticesDataThatChangesMeanwhile(t *testing.T) {
	commandtest.Fails(t, `
		function f(n)
			save(table(v = 1..n), "data.csv")
			return len(read("data.csv"))
		end
		sweep(f, n = 2..3) using cores(1, folder = "runs")`, "data.csv changed while the sweep ran")
}

// A tripwire interrupts the cell when it prints a text.
type tripwire struct {
	commandtest.Output
	text      string
	interrupt func()
}

func (o *tripwire) Print(text string) {
	if o.Output.Print(text); text == o.text {
		o.interrupt()
	}
}

func TestInterruptedSweep(t *testing.T) {
	const code = `
		function f(n)
			print(n)
			return n^2
		end
		t = sweep(f, n = 1..4) using cores(1, folder = "runs")`
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := kernel.NewSession(kernel.Config{Dir: t.TempDir()})
	if e, ok := s.Execute(ctx, "cell", code, &tripwire{text: "3\n", interrupt: cancel}).(*kernel.Error); !ok || e.Name != "Interrupt" {
		t.Fatalf("got %v", e)
	}
	out := new(commandtest.Output)
	const halfDone = `assert t.status == ["done", "done", "interrupted", "interrupted"]`
	err := s.Execute(t.Context(), "cell", halfDone+code+"\nassert t.value == [1, 4, 9, 16]", out)
	if err != nil || out.String() != "3\n4\n" {
		t.Errorf("the second time it printed %q: %v", out, err)
	}
}

func TestComparingRuns(t *testing.T) {
	dir := t.TempDir()
	const code = `
		function f(g, method)
			assert method != "broken"
			var x in [0, 1]
			return maximize x + g.edges[1][3] using lp
		end
		t = sweep(f, g = [graph(2, [[1, 2, w]]) for w in 1..2], method = ["sound", "broken"]) using cores(folder = "runs")
		t = concat(sort(t, by = "value"), filter(t, row -> row.value == 3))
		save(plot(t, target = 3), "target.svg")
		save(plot(t, "runs"), "runs.svg")
		save(plot(t, "profile"), "profile.svg")`
	for range 2 { // the second time the histories come from the folder
		if _, err := commandtest.Execute(t, dir, "cell", code); err != nil {
			t.Fatal(err)
		}
		for name, wanted := range map[string][]string{
			"target.svg": {"reached 3", "sound", "broken"}, "runs.svg": {"sound"}, "profile.svg": {"share of instances", "sound", "broken"},
		} {
			figure, _ := os.ReadFile(filepath.Join(dir, name))
			for _, text := range wanted {
				if !strings.Contains(string(figure), text) {
					t.Errorf("%s does not say %q", name, text)
				}
			}
		}
	}
}
