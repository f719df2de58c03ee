package display

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"html"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"pgregory.net/rapid"
)

func ExampleTable() {
	t := Table{Columns: []Column{
		{Name: "method", Text: []string{"spha", "a_b"}},
		{Name: "value", Numbers: []float64{-1.5, 20.125}},
		{Name: "gap", Numbers: []float64{2e-9, math.NaN()}},
	}}
	fmt.Println(t.Text())
	fmt.Print(t.Markdown(), t.LaTeX(), t.CSV())
	// Output:
	// method   value      gap
	// spha    -1.500     2e-9
	// a_b     20.125  missing
	// | method |  value |     gap |
	// | :----- | -----: | ------: |
	// | spha   | -1.500 |    2e-9 |
	// | a\_b   | 20.125 | missing |
	// \begin{tabular}{lrr}
	// \toprule
	// method &    value &                gap \\
	// \midrule
	// spha   & $-1.500$ & $2 \times 10^{-9}$ \\
	// a\_b   &   20.125 &            missing \\
	// \bottomrule
	// \end{tabular}
	// method,value,gap
	// spha,-1.5,2e-9
	// a_b,20.125,
}

var awkwardTexts = []string{`<script>alert("x")</script>`, `$x$ & 5%`, `a\b|c`, "=1+1", "*a* _b_ [c](d) `e` ~~f~~", `&amp; \|`}

// cellsOf returns the text of each cell of an HTML table.
func cellsOf(page string) []string {
	var cells []string
	for _, match := range regexp.MustCompile(`<t[dh] [^>]*>([^<]*)</t[dh]>`).FindAllStringSubmatch(page, -1) {
		cells = append(cells, html.UnescapeString(match[1]))
	}
	return cells
}

func TestTextStaysText(t *testing.T) {
	table := Table{Columns: []Column{{Name: awkwardTexts[0], Text: awkwardTexts[1:]}}}
	var rendered bytes.Buffer
	if err := goldmark.New(goldmark.WithExtensions(extension.GFM)).Convert([]byte(table.Markdown()), &rendered); err != nil {
		t.Fatal(err)
	}
	for format, page := range map[string]string{"HTML": table.HTML(), "Markdown": rendered.String()} {
		if got := cellsOf(page); !slices.Equal(got, awkwardTexts) {
			t.Errorf("%s reads as %q", format, got)
		}
	}

	records, err := csv.NewReader(strings.NewReader(table.CSV())).ReadAll()
	want := slices.Clone(awkwardTexts)
	want[3] = "'=1+1"
	if got := slices.Concat(records...); err != nil || !slices.Equal(got, want) {
		t.Errorf("CSV reads as %q, %v", got, err)
	}

	const escaped = `{[}\textbackslash{}a\{\$\}{]} \textless{}\textbar{}\ensuremath{\gamma}\ensuremath{{}^{2}} -{-}`
	if got, want := escapeLaTeX(`[\a{$}] <|γ² --`), escaped; got != want {
		t.Errorf("LaTeX is %s", got)
	}

	bad := awkwardTexts[0] + "\x1b[2J"
	facts := []Fact{{bad, bad}}
	for _, b := range []Bundle{
		Card{Title: bad, Subtitle: bad, Facts: facts, Notes: facts, Tables: []Table{table}}.Bundle(),
		Progress{Label: bad, Facts: facts}.Bundle(),
	} {
		if strings.Contains(b.HTML, "<script") || strings.Contains(b.Text, "\x1b") {
			t.Errorf("got %+v", b)
		}
	}
}

func TestLargeTableIsCutInTheMiddle(t *testing.T) {
	numbers := tabulate(1_000_001, func(t float64) float64 { return math.Round(1e6 * t) })
	table := Table{Columns: slices.Repeat([]Column{{Name: strings.Repeat("n", 1e4), Numbers: numbers}}, 500)}
	b := table.Bundle()
	for _, form := range []string{b.Text, b.HTML, b.LaTeX} {
		if len(form) > 200_000 || !strings.Contains(form, "1000000") || !strings.Contains(form, "1000001 rows") {
			t.Errorf("a form has %d bytes and ends in %q", len(form), form[len(form)-60:])
		}
	}
}

func TestNumbers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64().Draw(t, "x")
		if back, err := strconv.ParseFloat(Number(x), 64); err != nil || back != x {
			t.Errorf("%v prints as %s", x, Number(x))
		}
	})
	rounded := map[float64]string{2.9999999: "3", 123456.7: "123457", -1.2345e-7: "-1.23e-7", math.Inf(-1): "-inf", 1e20: "1e20"}
	for x, want := range rounded {
		if got := Rounded(x, 3); got != want {
			t.Errorf("%v rounds to %s", x, got)
		}
	}
	if got := columnText([]float64{math.Copysign(0, -1), 0.5}); got[0] != "0.0" {
		t.Errorf("got %q", got)
	}
}

func TestProgressAndBundle(t *testing.T) {
	b := Progress{Label: "branch", Elapsed: 1500 * time.Millisecond, Fraction: 0.25, Facts: []Fact{{"best", "3"}, {"bound", ""}}}.Bundle()
	if b.Text != "[#####...............] branch · 1.5 s · best 3" || len(b.Data()) != 2 || len(b.Metadata()) != 0 {
		t.Errorf("got %v", b.Data())
	}
}

func TestWriteFile(t *testing.T) {
	folder := t.TempDir()
	target, link := filepath.Join(folder, "a.csv"), filepath.Join(folder, "link.CSV")
	os.WriteFile(target, []byte("old"), 0o640)
	before, _ := os.Open(target)
	defer before.Close()
	if err := os.Symlink("a.csv", link); err != nil {
		t.Skip(err)
	}
	if err := (Table{Columns: []Column{{Name: "new"}}}).Save(link); err != nil {
		t.Fatal(err)
	}
	content, _ := os.ReadFile(target)
	info, _ := os.Stat(target)
	if string(content) != "new\n" || info.Mode().Perm() != 0o640 {
		t.Errorf("the file holds %q with mode %v", content, info.Mode())
	}
	if old, _ := before.Stat(); old.Size() != 3 {
		t.Error("the old file was written over in place")
	}

	for path, want := range map[string]string{folder: "directory", filepath.Join(folder, "no", "a"): "folder does not exist"} {
		if err := WriteFile(path, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := (Figure{}).Save(target); err == nil || !strings.Contains(err.Error(), ".svg") {
		t.Errorf("got %v", err)
	}
	if entries, _ := os.ReadDir(folder); len(entries) != 2 {
		t.Errorf("the folder holds %v", entries)
	}
}
