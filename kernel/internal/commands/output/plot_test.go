package output_test

import (
	"image/gif"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/commandtest"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// written runs code in an empty folder, and returns a reader of the files that it left there.
func written(t *testing.T, code string) func(name string) string {
	t.Helper()
	dir := t.TempDir()
	if _, err := commandtest.Execute(t, dir, "cell", code); err != nil {
		t.Fatal(err)
	}
	return func(name string) string {
		text, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
}

// TestFiguresCase runs the acceptance script that writes files.
func TestFiguresCase(t *testing.T) {
	if testing.Short() {
		t.Skip("it draws for a second")
	}
	code, err := os.ReadFile(solvertest.Shared(t, "cases/figures.nadir"))
	if err != nil {
		t.Fatal(err)
	}
	file := written(t, string(code))
	if moving, err := gif.DecodeAll(strings.NewReader(file("descent.gif"))); err != nil || len(moving.Image) < 10 {
		t.Errorf("the descent does not move (%v)", err)
	}
	if !strings.Contains(file("gaps.tex"), `$1.23 \times 10^{-9}$`) || !strings.Contains(file("set.svg"), ">safe<") {
		t.Errorf("the table is\n%s\nand the set\n%s", file("gaps.tex"), file("set.svg"))
	}
}

func TestFiguresShowTheseTexts(t *testing.T) {
	const setting = `var x, y in [-2, 2]; var free; var q[1..40] in [0, 1]
jobs = table(on = ["<m>", "<m>"], job = ["$a$", "b&c"], start = [0, 1], finish = [3, 4])
`
	for figure, texts := range map[string][]string{
		`plot(sin(x)) + plot(cos(x)) + plot([0], [0], style = "points", labels = ["<o>"])`: {"sin(x)", "cos(x)", "&lt;o&gt;"},

		`sum([plot(x^k, label = string("k", k)) for k in 1..3])`:      {"k1", "k3"},
		`plot(plot(x, title = "left"), plot(y, title = "right"))`:     {"left", "right"},
		`plot([x, x^2], label = ["one", "two"], color = "#c00")`:      {"one", "two"},
		`plot(free^2, xlim = [10, 20], ylim = [0, inf])`:              {"16", "400"},
		`plot(x^2 + y^2, levels = [1.25])`:                            {"1.25"},
		`plot(x*y <= 1 or x >= 1, label = "either")`:                  {"either"},
		`plot({"$a$": 1, "<b>": 2})`:                                  {"$a$", "&lt;b&gt;"},
		`plot({["p", "q"]: 1.5, ["r", "s"]: 2}, "heat")`:              {"p", "s", "1.5"},
		`plot(jobs, "gantt", y = "on", by = "job")`:                   {"&lt;m&gt;", "$a$", "b&amp;c"},
		`plot((maximize sum(q) subject to q <= (1..40)/50), "point")`: {"the 20 largest of 40", "q[40]"},
	} {
		svg := written(t, setting+"save("+figure+`, "f.svg")`)("f.svg")
		for _, text := range texts {
			if !strings.Contains(svg, ">"+text+"<") {
				t.Errorf("%s does not show %s", figure, text)
			}
		}
	}
}

func TestFiguresThatAreRefused(t *testing.T) {
	for code, want := range map[string]string{
		`plot([1, 2]) + 1`:                                                  "must be a figure",
		`plot([1, 2], style = "wavy")`:                                      `"dashed"`,
		`plot([1, 2], color = "#12")`:                                       "not a colour",
		`plot([1, 2], labels = ["a"])`:                                      "2 points and 1 labels",
		`plot([1, 2], label = ["a", "b"])`:                                  "1 series, and 2 labels",
		`plot([1, 2], xlim = [2, 1])`:                                       "low < high",
		`plot([1, 2], levels = [1])`:                                        "for contours",
		`plot([1, 2], "heat")`:                                              "a matrix of numbers",
		`var x in [0, 1]; plot(x, "surface")`:                               "two variables",
		`var x, y; plot(x <= y)`:                                            "bounded range",
		`plot(table(m = [1], start = [2], finish = [1]), "gantt", y = "m")`: "before it starts",
		`animate(plot({"a": 1}))`:                                           "nothing in this picture moves",
		`animate([1, 2])`:                                                   "a list of figures",
		`save(plot([1, 2]), "a.gif")`:                                       "animate(...)",
		`save(plot([1, 2]), "a.png", digits = 3)`:                           "digits is for a table",
	} {
		commandtest.Fails(t, code, want)
	}
}

// The way ends at the answer, in the user's units, and its incumbents are values of the objective that improve.
func TestEveryResultHasAPath(t *testing.T) {
	commandtest.Run(t, `
function check(r, f, sense, least)
    p = r.path
    assert len(p) >= least and approx([p.x[end], p.y[end]], r.point, tol = 1e-4)
    best = [p[k] for k in 1..len(p) if p.incumbent[k] == 1]
    assert all([approx(row.value, f(row.x, row.y), tol = 1e-6) for row in best])
    assert all([sense*(best[k].value - best[k-1].value) <= 1e-6*abs(best[k].value) for k in 2..len(best)])
end
camel(x, y) = (4 - 2.1x^2 + x^4/3)*x^2 + x*y + (4y^2 - 4)*y^2
var x, y in [-2, 2]
check((minimize camel(x, y) subject to x^2 + y^2 >= 1), camel, 1, 5)
apart(x, y) = sin(3x) - x^2/9 + cos(4y) + y/5
check((maximize apart(x, y)), apart, -1, 3)
var x, y in [-2e9, 2e9]
far(x, y) = 1e7*camel(x/1e9, y/1e9)
check((minimize far(x, y) subject to x^2 + y^2 >= 1e18 using branch), far, 1, 5)
var x, y
valley(x, y) = (1 - x)^2 + 10(y - x^2)^2 + sin(3x)
check((minimize valley(x, y)), valley, 1, 5)
var x, y in 0..40
check((maximize 13x + 8y subject to x + 2y <= 50.5, 5x + 2y <= 101), (x, y) -> 13x + 8y, -1, 2)`)
}
