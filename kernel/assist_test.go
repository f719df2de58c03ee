package kernel_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel"
)

func assisted(t *testing.T) *kernel.Session {
	dir := t.TempDir()
	if err := os.MkdirAll(filepath.Join(dir, "data", "graphs"), 0o755); err != nil {
		t.Fatal(err)
	}
	s := kernel.NewSession(kernel.Config{Dir: dir})
	mustRun(t, s, "var θ_max in [0, 1]; r = minimize θ_max using lp; area(width, height) = width*height")
	mustRun(t, s, `
		cost = {["York", "Hull"]: 1, ["York", "Bath"]: 2, ["Le\"eds", "Ely"]: 3}
		var ship[cost] in [0, 1]
		plan = maximize sum(ship) subject to cap[k]: ship[k] <= 1 for k in cost, budget: sum(ship) <= 2 using lp`)
	return s
}

// atCursor splits code at the | that marks its cursor.
func atCursor(marked string) (code string, cursor int) {
	return strings.Replace(marked, "|", "", 1), strings.Index(marked, "|")
}

func TestComplete(t *testing.T) {
	s := assisted(t)
	for marked, want := range map[string]string{
		"minimi|":                "minimize",
		"2θ| + 1":                "2θ_max + 1",
		"r.sta|":                 "r.status",
		"r.problem.obj|":         "r.problem.objective",
		"1..linsp|":              "1..linspace",
		"minimize x using lp|":   "minimize x using lp",
		"using sp|":              "using spha",
		"lp(thr|)":               "lp(threads = )",
		"area(1, hei|":           "area(1, height = ",
		"fresh = 1\nfre|":        "fresh = 1\nfresh",
		`read("data/g|")`:        `read("data/graphs/")`,
		`x + \alpha|`:            "x + α",
		`cost["Y|`:               `cost["York`,
		`cost["L|`:               `cost["Le\"eds`,
		`cost["York", "|"]`:      `cost["York", "Bath"]|cost["York", "Hull"]`,
		`plan[ship][f, "E|`:      `plan[ship][f, "Ely`,
		`plan["|`:                `plan["ship`,
		`dual(plan, "|")`:        `dual(plan, "budget")|dual(plan, "cap")`,
		`slack(plan, "cap")["Y|`: `slack(plan, "cap")["York`,
		`plot(r, "pa|`:           `plot(r, "path`,
		`save(r, "da|`:           `save(r, "data/`,
		"# minimi|":              "",
		"nothing_like_it.|":      "",
	} {
		code, cursor := atCursor(marked)
		matches, start, end := s.Complete(code, cursor)
		var got []string
		for _, match := range matches {
			got = append(got, code[:start]+match+code[end:])
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%q completes to %q, want %q", marked, got, want)
		}
	}
}

func TestOptionsAndKeysComeFirst(t *testing.T) {
	for code, want := range map[string]string{"using lp(": "seed = |threads = |time = |tol = ", "lp(t": "threads = |time = |tol = ", "cost[": `"Le\"eds"|"York"`} {
		if matches, _, _ := assisted(t).Complete(code, len(code)); !strings.HasPrefix(strings.Join(matches, "|"), want) {
			t.Errorf("%q completes to %.200q", code, matches)
		}
	}
}

func TestInspect(t *testing.T) {
	s := assisted(t)
	for marked, want := range map[string]string{
		"no|rm(x)":        "norm(x, p = 2)",
		"norm(f(x), |":    "norm(x, p = 2)",
		"using lp|":       "time",
		"|minimize":       "global minimum",
		"subj|ect to":     "generator",
		"area|":           "width*height",
		"θ_max|":          "in [0, 1]",
		"r.status|":       `"optimal"`,
		"nothing_like_i|": "",
	} {
		code, cursor := atCursor(marked)
		if b, found := s.Inspect(code, cursor); found != (want != "") || !strings.Contains(b.Text, want) {
			t.Errorf("%q gives %q, want %q in it", marked, b.Text, want)
		}
	}
}

func TestIsComplete(t *testing.T) {
	for code, want := range map[string]string{
		"":                           "complete:",
		"?sum":                       "complete:",
		"r = minimize x":             "incomplete:    ",
		"minimize x\n    ":           "complete:",
		"minimize x;":                "complete:",
		"minimize x subject to a":    "complete:",
		"minimize x\n  subject to a": "incomplete:  ",
		"minimize x\n  using lp":     "complete:",
		"minimize x subject to a,":   "incomplete:    ",
		"for i in a\n    if i > 1":   "incomplete:        ",
		"for i in a\n    print(i)":   "incomplete:    ",
		"for i in a\n print(i)\nend": "complete:",
		"1 + )":                      "invalid:",
	} {
		if status, indent := kernel.IsComplete(code); status+":"+indent != want {
			t.Errorf("%q is %s with indent %q, want %q", code, status, indent, want)
		}
	}
}

func TestHelp(t *testing.T) {
	overview, _ := kernel.Help("")
	for name := range strings.FieldsSeq(`abs sqrt exp log sin cos tan tanh round floor ceil mod approx len sum prod min max
		mean median all any sort concat linspace zeros ones eye diag trace dot norm det eigvals size rand randn diff grad hessian
		expand degree subs elementary read table matrix graph print show json plot save help vars verify psd hyperbolic
		minimize maximize optimize solve auto var`) {
		if text, err := kernel.Help(name); err != nil || !strings.HasPrefix(text, name) || !strings.Contains(overview, " "+name) {
			t.Errorf("the help on %s is %q, %v", name, text, err)
		}
	}
}
