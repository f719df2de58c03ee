package table

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

func read(t *testing.T, content []byte, o Options) (*Table, error) {
	t.Helper()
	f, err := source.New("a", content)
	if err != nil {
		t.Fatal(err)
	}
	return Read(t.Context(), f, o)
}

// randomTable has a first column of numbers, none of them missing. The others may hold awkward text.
func randomTable(random *rand.Rand) *Table {
	words := []string{"a b", "x,y", `say "so"`, "semi;colon", "two\nlines", "größe", "<&>", "tab\there", "p|q"}
	rows, table := 3+random.IntN(20), new(Table)
	for j := range 2 + random.IntN(5) {
		c, isText := Column{Name: fmt.Sprint("name ", string(rune('a'+j)))}, j > 0 && random.IntN(3) == 0
		for i := range rows {
			switch {
			case isText:
				c.Text = append(c.Text, words[random.IntN(len(words))])
			case j > 0 && i > 0 && random.IntN(8) == 0:
				c.Numbers = append(c.Numbers, math.NaN())
			default:
				c.Numbers = append(c.Numbers, random.NormFloat64()*math.Pow(10, float64(random.IntN(25)-12)))
			}
		}
		table.Columns = append(table.Columns, c)
	}
	return table
}

// records returns the header and the rows of a table, with a missing number left empty.
func records(table *Table, decimal string) [][]string {
	all := make([][]string, 1+len(table.Columns[0].Numbers))
	for _, c := range table.Columns {
		cells := append([]string{c.Name}, c.Text...)
		for _, x := range c.Numbers {
			cells = append(cells, strings.NewReplacer(".", decimal, "NaN", "").Replace(strconv.FormatFloat(x, 'g', -1, 64)))
		}
		for i, cell := range cells {
			all[i] = append(all[i], cell)
		}
	}
	return all
}

func TestDelimitedRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 600 {
		style, want := []string{",.", "\t.", "|.", ";,", "\t,", ";."}[trial%6], randomTable(random)
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = rune(style[0])
		if err := w.WriteAll(records(want, style[1:])); err != nil {
			t.Fatal(err)
		}
		got, err := read(t, []byte(text.String()), Options{})
		if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
			t.Fatalf("%v\n%s\n%s", err, diff, &text)
		}
	}
}

func TestWorkbookRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 30 {
		want, book := randomTable(random), excelize.NewFile()
		left, top := 1+random.IntN(30), 1+random.IntN(5)
		for j, c := range want.Columns {
			cell := func(i int) string { name, _ := excelize.CoordinatesToCellName(left+j, top+i); return name }
			book.SetCellStr("Sheet1", cell(0), c.Name)
			book.SetSheetCol("Sheet1", cell(1), &c.Text)
			for i, x := range c.Numbers {
				if !math.IsNaN(x) {
					c.Numbers[i], _ = strconv.ParseFloat(fmt.Sprintf("%.15g", x), 64) // all that a spreadsheet keeps
					book.SetCellFloat("Sheet1", cell(1+i), c.Numbers[i], -1, 64)
				}
			}
		}
		data, err := book.WriteToBuffer()
		if err != nil {
			t.Fatal(err)
		}
		got, err := read(t, data.Bytes(), Options{})
		if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
			t.Fatalf("%v\n%s", err, diff)
		}
	}
}

func TestNumbersAsLocalesPrintThem(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for locale, decimal := range map[string]rune{"en": '.', "de": ',', "fr": ',', "de-CH": '.', "sv": ',', "pl": ','} {
		printer := message.NewPrinter(language.MustParse(locale))
		for range 200 {
			want := math.Round(random.NormFloat64()*math.Pow(10, float64(random.IntN(12)))) / 100
			if got, ok := parse(printer.Sprintf("%.2f", want), decimal); !ok || got != want {
				t.Fatalf("%s: %q reads as %v, want %v", locale, printer.Sprintf("%.2f", want), got, want)
			}
		}
	}
}
