package formats

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/formattest"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
)

// tableAt describes the table in a file, with text in quotes, or else the error.
func tableAt(t *testing.T, path string, o Options) string {
	data, err := Read(t.Context(), path, o)
	if err != nil {
		return "error" + strings.TrimPrefix(err.Error(), path)
	}
	var columns []string
	for _, c := range data.Table.Columns {
		if c.Text != nil {
			columns = append(columns, fmt.Sprintf("%s%q", c.Name, c.Text))
		} else {
			columns = append(columns, fmt.Sprintf("%s%v", c.Name, c.Numbers))
		}
	}
	return strings.Join(columns, " ")
}

const (
	cleanTable = "name,größe,n\nAnn,1234.5,3\nBob,-0.25,\nCy,7,5\n"
	cleanValue = `name["Ann" "Bob" "Cy"] größe[1234.5 -0.25 7] n[3 NaN 5]`
)

func TestTableInEveryForm(t *testing.T) {
	for title, text := range map[string]string{
		"commas":             cleanTable,
		"tabs":               strings.ReplaceAll(cleanTable, ",", "\t"),
		"bars":               strings.ReplaceAll(cleanTable, ",", " | "),
		"padding":            strings.ReplaceAll(cleanTable, ",", " ,  "),
		"spaces":             "name größe  n\n Ann 1234.5 3\nBob\t-0.25 NA\nCy 7 5\n",
		"decimal commas":     "name;größe;n\nAnn;1.234,5;3\nBob;-0,25;?\nCy;7;5\n",
		"sep line":           "sep=!\n" + strings.ReplaceAll(cleanTable, ",", "!"),
		"thousands":          "name,größe,n\nAnn,\"1,234.5\",3\nBob,−0.25,NA\nCy,7,5\n",
		"spaced thousands":   "name;größe;n\nAnn;1\u00a0234,5;3\nBob;-2,5E-01;#N/A\nCy;7;5\n",
		"quotes":             strings.ReplaceAll(`"name","größe","n"/"Ann", "1234.5" ,"3"/"Bob","-0.25",""/"Cy","7","5"/`, "/", "\n"),
		"titles":             "\"Sizes\" of people\nMeasured in May, 2020\n" + cleanTable,
		"padded titles":      "Sizes,,\nYear,2020,\n,,\n" + cleanTable + ",,\n",
		"comments":           "# made by hand\n" + strings.Replace(cleanTable, "Bob", "# late\nBob", 1),
		"trailing delimiter": strings.ReplaceAll(cleanTable, "\n", ",\n"),
		"margin":             ",name,größe,n\n,Ann,1234.5,3\n,Bob,-0.25,\n,Cy,7,5\n",
	} {
		t.Run(title, func(t *testing.T) {
			formattest.Each(t, "a.csv", text, func(t *testing.T, path string) {
				if got := tableAt(t, path, Options{}); got != cleanValue {
					t.Errorf("got %s", got)
				}
			})
		})
	}
}

func TestTableCases(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string // the table, or the start of the error and what else it says after "…"
	}{
		{text: "1,2,a\n3,?,b", want: `c1[1 3] c2[2 NaN] c3["a" "b"]`},
		{text: "?,2\n3,4", want: `c1[NaN 3] c2[2 4]`},
		{text: "1,,\n3,4,5\n6,7,8", want: `c1[1 3 6] c2[NaN 4 7] c3[NaN 5 8]`},
		{text: "Bob,,\nAnn,1,2\nCy,3,4", want: `c1["Bob" "Ann" "Cy"] c2[NaN 1 3] c3[NaN 2 4]`},
		{text: "Title\n1.5,2\n3,4", want: `c1[1.5 3] c2[2 4]`},
		{text: "1,5;2,5\n3,5;4,5", want: `c1[1.5 3.5] c2[2.5 4.5]`},
		{text: "１２．５,2", want: `c1[12.5] c2[2]`},
		{text: "1,2", want: `c1[1] c2[2]`},
		{text: "a,b", want: `a[] b[]`},
		{text: "a,b\n1,", want: `a[1] b[NaN]`},
		{text: "x\n1\n\"\"\n-inf", want: `x[1 NaN -Inf]`},
		{text: "city\nNew York\nSan José", want: `city["New York" "San José"]`},
		{text: "a,b\nx,y\nz,NA", want: `a["x" "z"] b["y" "NA"]`},
		{text: "x,y\nx,z", want: `c1["x" "x"] c2["y" "z"]`},
		{text: ",a\n0,5\n1,6", want: `c1[0 1] a[5 6]`},
		{text: ",0,1\n0,5,6\n1,7,8", want: `c1[0 1] 0[5 7] 1[6 8]`},
		{text: "a,a,a_2\n1,2,3", want: `a[1] a_3[2] a_2[3]`},
		{text: "land,2019,2020\nDE,1,2", want: `land["DE"] 2019[1] 2020[2]`},
		{text: "a,b\n\"x,\"\"y\"\"\nz\",1\n'=2,5", want: `a["x,\"y\"\nz" "=2"] b[1 5]`},
		{text: "id,v\n0x10,1\n1_0,2\n1.2.3,3", want: `id["0x10" "1_0" "1.2.3"] v[1 2 3]`},
		{text: "Source,Lab\n\nk,v\na,1\nb,2", want: `k["a" "b"] v[1 2]`},
		{text: "f,class\niris,a\niris,b\nwine,1\nwine,2\nwine,3", want: `f["iris" "iris" "wine" "wine" "wine"] class["a" "b" "1" "2" "3"]`},
		{text: "a\tb\n1.234\t2", want: `a[1.234] b[2]`},
		{text: "a;b\n1.234;0,5", want: `a[1234] b[0.5]`},

		{text: "2020,2021\n1,2\n3,4", want: `2020[1 3] 2021[2 4]`},
		{text: "1990,2000,2020\n1.5,2.5,3.5", want: `1990[1.5] 2000[2.5] 2020[3.5]`},
		{text: "1850,2100\n1500,1700", want: `error:1: …header = true`},
		{text: "1990,2000\n1991,2005", want: `c1[1990 1991] c2[2000 2005]`},
		{text: "land,2020\nDE,1.5\nFR,2.5", want: `error:1: …header = true`},
		{text: "0,1,2\n0.5,1.0,7\n0.1,0.2,8", want: `0[0.5 0.1] 1[1 0.2] 2[7 8]`},
		{text: "0,1,2\n5,6,7\n8,9,3", want: `error:1: …header = true`},
		{text: "0,1,2\n5,6,7", options: Options{Header: new(false)}, want: `c1[0 5] c2[1 6] c3[2 7]`},
		{text: "0,1\nAnn,3\nBob,4", want: `0["Ann" "Bob"] 1[3 4]`},
		{text: "0,1\n0.7,0.2\n0.1,0.3", want: `error:1: …header = true`},
		{text: "0,1\n1,2\n2,4", want: `c1[0 1 2] c2[1 2 4]`},
		{text: ",0\n0,5\n1,6", want: `c1[0 1] 0[5 6]`},
		{text: ",10,20\na,5,6\nb,7,8", want: `c1["a" "b"] 10[5 7] 20[6 8]`},
		{text: "400,450,500\n" + strings.Repeat("0.1,0.2,0.3\n", 3), want: `error:1: …header = true`},
		{text: "# made today\n# x y\n1 2\n3 4", want: `x[1 3] y[2 4]`},
		{text: "#x y\n1 2\n3 4", want: `x[1 3] y[2 4]`},
		{text: "#\tx\ty\n1\t2\n3\t4", want: `x[1 3] y[2 4]`},
		{text: "# x,y\n1,2\n3,4", want: `x[1 3] y[2 4]`},
		{text: "# my data\nx y\n1 2\n3 4", want: `x[1 3] y[2 4]`},
		{text: "\"x\" \"y\"\n\"1\" 1.5 2\n\"2\" 3 4", want: `c1[1 2] x[1.5 3] y[2 4]`},
		{text: "\"x\"\n\"a\" 1.5\n\"b\" 3", want: `c1["a" "b"] x[1.5 3]`},
		{text: "x\ty\na\t1\t2\nb\t3\t4", want: `c1["a" "b"] x[1 3] y[2 4]`},
		{text: "x,y\na,1.5,2\nb,3,4", want: `c1["a" "b"] x[1.5 3] y[2 4]`},
		{text: "name,price\nAnn,1,5\nBob,2,25", want: `error:1: …header = true`},
		{text: "x,y\n7,1,5\n7,2,25", options: Options{Header: new(true)}, want: `c1[7 7] x[1 2] y[5 25]`},
		{text: "x,y\n-nan,1\n2,-nan(ind)\n<NA>,+NaN", want: `x[NaN 2 NaN] y[1 NaN NaN]`},
		{text: "k,v\na,\"$1,234.50\"\nb,-$5\nc,($2)\nd,$ -1", want: `k["a" "b" "c" "d"] v[1234.5 -5 -2 -1]`},
		{text: "a;b\n1.234,50 €;R$ 2\n-3\u00a0€;R$ 0,5", want: `a[1234.5 -3] b[2 0.5]`},
		{text: "a;b\n$1.50;1.200", want: `error:2: "1.200" in column "b" is ambiguous…`},
		{text: "0,1,2,\n0.5,1.5,2.5,", want: `0[0.5] 1[1.5] 2[2.5]`},
		{text: "2020.0,2021.0\n1,2", want: `2020.0[1] 2021.0[2]`},
		{text: "k,v\na,$1\nb,£2", want: `error:3: …text = "v"`},
		{text: "k,v\n$,1\n1$2,2", want: `k["$" "1$2"] v[1 2]`},

		{text: "a;b\n1.234;2", want: `error:2: "1.234" in column "a" is ambiguous…decimal = ","`},
		{text: "a;b\n1.234;2", options: Options{Decimal: ","}, want: `a[1234] b[2]`},
		{text: "a\tb\n1,234\t2", want: `error:2: "1,234"…decimal`},
		{text: "a;b\n1,5;1\n2.5;2", want: `error:2: "1,5" has a decimal comma…line 3`},
		{text: "x\n1,5\n2,25", want: `error:2: "1,5" could be one number…delimiter`},
		{text: "x\n1,5\n2,25", options: Options{Decimal: ","}, want: `x[1.5 2.25]`},
		{text: "x\n1,5\n2,25", options: Options{Delimiter: ";"}, want: `x[1.5 2.25]`},
		{text: "x,1\n2,3\n4,5", want: `error:1: …header = true`},
		{text: "x,1\n2,3", options: Options{Header: new(true)}, want: `x[2] 1[3]`},
		{text: "a,b\nx,y", options: Options{Header: new(false)}, want: `c1["a" "x"] c2["b" "y"]`},
		{text: "a,b\nkg,m\n1,2\n3,4", want: `error:2: …skip = 1`},
		{text: "a,b\nkg,m\n1,2\n3,4", options: Options{Skip: 1}, want: `kg[1 3] m[2 4]`},
		{text: "a,b\n\xcf\xf0\xe8\xe2\xe5\xf2,1", want: `error:2: …encoding`},

		{text: "k,v\na,1\nb,(0.5)\nc,3", want: `error:3: "(0.5)" stands among the numbers of column "v"…text = "v"`},
		{text: "k,v\na,1\nb,12 kg\nc,3", options: Options{Text: []string{"v"}}, want: `k["a" "b" "c"] v["1" "12 kg" "3"]`},
		{text: "k,v\na,1\nb,-\nc,3", want: `error:3: "-" stands…missing = "-"`},
		{text: "k,v\na,1\nb,-\nc,-99", options: Options{Missing: []string{"-", "-99"}}, want: `k["a" "b" "c"] v[1 NaN NaN]`},
		{text: "k,v\n" + strings.Repeat("a,1\n", 9) + "b,lost", want: `error:11: "lost" stands…footer = 1`},
		{text: "k,v\na,1\nb,A12\nc,3", want: `k["a" "b" "c"] v["1" "A12" "3"]`},
		{text: "zip;v\n01.234;2", options: Options{Text: []string{"zip"}}, want: `zip["01.234"] v[2]`},
		{text: "k,v\na,1", options: Options{Text: []string{"w"}}, want: `error: text names the column "w"…`},
		{text: "k,v\na,1\nb,2\nTotal,3", want: `error:4: this row holds the totals…footer = 1`},
		{text: "k,v\na,1\nb,2\nTotal,3", options: Options{Footer: new(0)}, want: `k["a" "b" "Total"] v[1 2 3]`},
		{text: "k,v\na,1\nb,2\nTotal,3\n\nSource: us", options: Options{Footer: new(2)}, want: `k["a" "b"] v[1 2]`},
		{text: "k,v\nmin,1\nmax,2\nsum,9", want: `k["min" "max" "sum"] v[1 2 9]`},

		{text: "a,b,c\n1,2,3\n\n4,5", want: `error:4: this row has 2 fields and the table has 3…cut off`},
		{text: "a,b\n1,2\n3,4,5\n6,7", want: `error:3: this row has 3 fields…`},
		{text: "a,b\n1\n2\n3", want: `error:2: this row has 1 field…`},
		{text: "a,b\n1,2,3\n4,5,6", want: `error:…fields`},
		{text: "a,b,c\n1,2\n4,5", want: `error:2: this row has 2 fields…`},
		{text: "1,2\n3,4,5\n6,7,8", want: `error:1: this row has 2 fields…`},
		{text: "a,b\n1,\"x\n2,y", want: `error:2: a quote opens here and never closes…`},
		{text: "a,b\n1,2\n\x00\x00\x00\x00", want: `error:3: expected text…`},
		{text: " \n", want: `error: the file is empty…`},
		{text: strings.Repeat("1,", 200_000), want: `error:1: …limit of 100000 columns`},
		{text: "a,b", options: Options{Format: "dbf"}, want: `error: unknown format "dbf"…csv`},
	} {
		got := tableAt(t, formattest.Write(t, "a.csv", c.text), c.options)
		start, rest, isError := strings.Cut(c.want, "…")
		if !isError && got != c.want || !strings.HasPrefix(got, start) || !strings.Contains(got, rest) {
			t.Errorf("%.60q with %+v:\n got %.200s\nwant %s", c.text, c.options, got, c.want)
		}
	}
}

func TestTableByContent(t *testing.T) {
	if got := tableAt(t, formattest.Write(t, "a.txt", cleanTable), Options{}); got != cleanValue {
		t.Errorf("got %s", got)
	}
	if got := tableAt(t, formattest.Write(t, "a.mps", cleanTable), Options{Format: "CSV"}); got != cleanValue {
		t.Errorf("got %s", got)
	}
	letter := formattest.Write(t, "a.txt", "Dear reader\nthis is a letter\n")
	if got := tableAt(t, letter, Options{}); !strings.Contains(got, `format = "..."`) {
		t.Errorf("got %s", got)
	}
}

func TestPublicTables(t *testing.T) {
	for name, columns := range map[string]int{"iris": 5, "wine": 14, "ionosphere": 35, "breast-cancer-wisconsin": 10} {
		path := solvertest.Shared(t, "data/tables/"+name+".csv")
		text, _ := ReadText(path)
		data, err := Read(t.Context(), path, Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := data.Table.Columns
		for _, c := range got[:len(got)-1] {
			if len(got) != columns || c.Name[0] != 'c' || len(c.Numbers) != len(strings.Fields(text)) {
				t.Errorf("%s: column %s of %d has %d numbers", name, c.Name, len(got), len(c.Numbers))
			}
		}
	}
}

func TestReadingHearsItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	f, _ := source.New("a.csv", []byte(cleanTable))
	if _, err := readTable(ctx, f, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// sampleWorkbook is written by an independent library. Its table stands off the
// corner, under a title, on the sheet after some notes.
func sampleWorkbook(t testing.TB, change func(book *excelize.File)) []byte {
	book := excelize.NewFile()
	book.SetCellValue("Sheet1", "A1", "Notes")
	book.NewSheet("Data")
	book.SetCellValue("Data", "A1", "Sizes")
	for i, row := range [][]any{{"name", "größe", "n"}, {"Ann", 1234.5, 3}, {"Bob", "−0.25"}, {"Cy", 7, 5}} {
		book.SetSheetRow("Data", fmt.Sprint("C", 3+i), &row)
	}
	change(book)
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestWorkbooks(t *testing.T) {
	plain := sampleWorkbook(t, func(*excelize.File) {})
	two := sampleWorkbook(t, func(book *excelize.File) {
		book.SetSheetRow("Sheet1", "A1", &[]any{"day", "ok"})
		book.SetSheetRow("Sheet1", "A2", &[]any{time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC), true})
	})
	formula := sampleWorkbook(t, func(book *excelize.File) { book.SetCellFormula("Data", "E5", "1+1") })
	commas := sampleWorkbook(t, func(book *excelize.File) {
		book.SetCellValue("Data", "D4", "1.234,5")
		book.SetCellValue("Data", "D5", "-0,25")
	})
	mixed := sampleWorkbook(t, func(book *excelize.File) { book.SetSheetCol("Data", "D4", &[]any{1.234, "0,5"}) })
	var huge bytes.Buffer
	archive := zip.NewWriter(&huge)
	archive.CreateRaw(&zip.FileHeader{Name: "xl/_rels/workbook.xml.rels", UncompressedSize64: 1 << 40})
	archive.Close()

	for _, c := range []struct {
		name  string
		data  []byte
		sheet string
		want  string
	}{
		{"a.xlsx", plain, "", cleanValue},
		{"A.XLSX.gz", formattest.Gzip(plain), "", cleanValue},
		{"a.csv", plain, "", cleanValue},
		{"a.xlsx", commas, "", cleanValue},
		{"a.xlsx", mixed, "", `decimal = ","`},
		{"a", plain, "", cleanValue},
		{"a.xlsx", two, "data", cleanValue},
		{"a.xlsx", two, "1", `day["2024-02-29"] ok["TRUE"]`},
		{"a.xlsx", two, "", `sheet = "...": the sheets are "Sheet1", "Data"`},
		{"a.xlsx", two, "3", `there is no sheet "3"`},
		{"a.xlsx", formula, "", `error:5: cell "E5" of sheet "Data" has a formula`},
		{"a.xlsx", plain[:len(plain)/2], "", "cut off"},
		{"a.xlsx", huge.Bytes(), "", "limit of 512 MiB"},
		{"a.xls", []byte("\xd0\xcf\x11\xe0\x00\x00\x00\x00"), "", "save it as .xlsx"},
	} {
		if got := tableAt(t, formattest.Write(t, c.name, c.data), Options{Sheet: c.sheet}); !strings.Contains(got, c.want) {
			t.Errorf("%s, sheet %q:\n got %s\nwant %s", c.name, c.sheet, got, c.want)
		}
	}
}

func TestResultsThatWereNeverCalculated(t *testing.T) {
	path := solvertest.Shared(t, "data/written/uncalculated.xlsx")
	if got := tableAt(t, path, Options{}); !strings.HasPrefix(got, `error:2: cell "B2"`) || !strings.Contains(got, `formulas = "stored"`) {
		t.Errorf("got %s", got)
	}
	if got := tableAt(t, path, Options{Formulas: "stored"}); got != "a[1 2 3] twice[0 0 0]" {
		t.Errorf("got %s", got)
	}
}

// BenchmarkWorkbook sets the reader beside excelize's streaming one, which only gives the cells as strings.
func BenchmarkWorkbook(b *testing.B) {
	const rows = 20_000
	data := sampleWorkbook(b, func(book *excelize.File) {
		for i := range rows {
			book.SetSheetRow("Data", fmt.Sprint("C", 7+i), &[]any{fmt.Sprint("name ", i), float64(i) / 7, i})
		}
	})
	b.Run("nadir", func(b *testing.B) {
		for b.Loop() {
			f, _ := source.New("a.xlsx", data)
			if _, err := readTable(b.Context(), f, Options{}); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("excelize", func(b *testing.B) {
		for b.Loop() {
			book, err := excelize.OpenReader(bytes.NewReader(data))
			if err != nil {
				b.Fatal(err)
			}
			for sheet, _ := book.Rows("Data"); sheet.Next(); {
				sheet.Columns(excelize.Options{RawCellValue: true})
			}
		}
	})
}

func checkRectangular(t *testing.T, content []byte, o Options) {
	f, err := source.New("a", content)
	if err != nil {
		return
	}
	data, err := readTable(t.Context(), f, o)
	if err != nil {
		return
	}
	names, first := map[string]bool{"": true}, data.Table.Columns[0]
	for _, c := range data.Table.Columns {
		if names[c.Name] || len(c.Numbers)+len(c.Text) != len(first.Numbers)+len(first.Text) {
			t.Errorf("column %q is misnamed or of another length", c.Name)
		}
		names[c.Name] = true
	}
}

func FuzzTable(f *testing.F) {
	for i, seed := range []string{cleanTable, "sep=;\nT\n\n\"a\";b\n1.234,5;−2\n", "# x y\n1 2\n3 ?\n", ",0,1\n0,1,2\n", "x\n\"\"\n"} {
		f.Add([]byte(seed), uint8(i))
	}
	f.Fuzz(func(t *testing.T, content []byte, choice uint8) {
		options := []Options{{}, {}, {Header: new(true)}, {Header: new(false)}, {Delimiter: "§", Skip: 1}, {Decimal: ","}}
		checkRectangular(t, content, options[int(choice)%len(options)])
	})
}

// FuzzWorkbook varies the parts, since a changed archive only fails its checksum.
func FuzzWorkbook(f *testing.F) {
	f.Add(`<sheetData><row r="2"><c r="B2" t="s"><v>0</v></c><c s="0"><v>45000.5</v></c></row>`+
		`<row><c t="inlineStr"><is><t>a</t></is></c></row></sheetData>`,
		`<si><t>x</t></si>`, `<numFmts><numFmt numFmtId="164" formatCode="[red]yy"/></numFmts><cellXfs><xf numFmtId="164"/></cellXfs>`)
	f.Fuzz(func(t *testing.T, sheet, texts, styles string) {
		var content bytes.Buffer
		archive := zip.NewWriter(&content)
		for name, text := range map[string]string{
			"_rels/workbook.xml.rels": `<r Id="1" Target="a"/><r Type="sharedStrings" Target="b"/><r Type="styles" Target="c"/>`,
			"workbook.xml":            `<sheet name="s" r:id="1"/>`,
			"a":                       sheet, "b": texts, "c": styles,
		} {
			part, _ := archive.CreateHeader(&zip.FileHeader{Name: "xl/" + name})
			part.Write([]byte(text))
		}
		archive.Close()
		checkRectangular(t, content.Bytes(), Options{})
	})
}
