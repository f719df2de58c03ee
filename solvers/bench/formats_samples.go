package main

import (
	"archive/zip"
	"fmt"
	"math/rand/v2"
	"strings"
)

// A formatsSample writes files of one format with a given number of items.
type formatsSample struct {
	name  string
	items int // in the smaller file
	write func(w *strings.Builder, random *rand.Rand, items int)
}

var formatsSamples = []formatsSample{
	{"commas.csv", 100_000, formatsCommas},
	{"semicolons.csv", 100_000, formatsSemicolons},
	{"book.xlsx", 10_000, formatsWorkbook},
	{"chain.mps", 20_000, formatsMPS},
	{"chain.lp", 20_000, formatsLP},
	{"squares.nl", 20_000, formatsNL},
	{"blocks.dat-s", 20_000, formatsSDPA},
	{"chain.phc", 20_000, formatsPHC},
	{"tall.nfg", 100_000, formatsNFG},
	{"ring.gset", 100_000, formatsRing("%[1]d %[1]d\n", "")},
	{"ring.dimacs", 100_000, formatsRing("p edge %[1]d %[1]d\n", "e ")},
	{"ring.mtx", 100_000, formatsRing("%%%%MatrixMarket matrix coordinate real symmetric\n%[1]d %[1]d %[1]d\n", "")},
}

// The ranges of the random numbers, which set how many digits a reader meets.
const idRange, groupRange, centRange = 1e6, 1000, 100

func formatsCommas(w *strings.Builder, random *rand.Rand, rows int) {
	w.WriteString("id,x,y,z,label\n")
	for range rows {
		id, x, y, z := random.IntN(idRange), random.Float64(), centRange*random.NormFloat64(), random.ExpFloat64()
		fmt.Fprintf(w, "%d,%.6f,%.6f,%.3e,class %d\n", id, x, y, z, random.IntN(10))
	}
}

func formatsSemicolons(w *strings.Builder, random *rand.Rand, rows int) {
	w.WriteString("id;amount;label\r\n")
	for range rows {
		id, thousands := random.IntN(idRange), 1+random.IntN(groupRange-1)
		fmt.Fprintf(w, "%d;%d.%03d,%02d;\"a;b\"\r\n", id, thousands, random.IntN(groupRange), random.IntN(centRange))
	}
}

func (s formatsSample) file(b *bench, items int) (string, error) {
	var text strings.Builder
	s.write(&text, rand.New(rand.NewPCG(1, 1)), items)
	return b.write(s.name, text.String())
}

func formatsWorkbook(w *strings.Builder, random *rand.Rand, rows int) {
	archive := zip.NewWriter(w) // writing to memory cannot fail
	defer archive.Close()
	part, _ := archive.Create("xl/_rels/workbook.xml.rels")
	fmt.Fprint(part, `<Relationships><Relationship Id="r1" Target="worksheets/sheet1.xml"/></Relationships>`)
	part, _ = archive.Create("xl/workbook.xml")
	fmt.Fprint(part, `<workbook><sheets><sheet name="data" r:id="r1"/></sheets></workbook>`)
	part, _ = archive.Create("xl/worksheets/sheet1.xml")
	fmt.Fprint(part, "<worksheet><sheetData>")
	for i := 1; i <= rows; i++ {
		id, x := random.IntN(idRange), random.Float64()
		fmt.Fprintf(part, `<row r="%d"><c r="A%[1]d"><v>%d</v></c><c r="B%[1]d"><v>%[3]v</v></c></row>`, i, id, x)
	}
	fmt.Fprint(part, "</sheetData></worksheet>")
}

func formatsMPS(w *strings.Builder, random *rand.Rand, n int) {
	w.WriteString("NAME chain\nROWS\n N cost\n")
	for i := range n {
		fmt.Fprintf(w, " L r%07d\n", i)
	}
	w.WriteString("COLUMNS\n")
	for i := range n {
		fmt.Fprintf(w, " x%07d cost %.4f r%07[1]d 1\n x%07[1]d r%07[3]d -1\n", i, random.Float64(), (i+1)%n)
	}
	w.WriteString("RHS\n rhs r0000000 1\nENDATA\n")
}

func formatsLP(w *strings.Builder, random *rand.Rand, n int) {
	w.WriteString("Minimize\n cost: x0000000\nSubject To\n")
	for i := range n {
		fmt.Fprintf(w, " r%07d: %.4f x%07[1]d - x%07[3]d <= 1\n", i, random.Float64(), i+1)
	}
	w.WriteString("End\n")
}

// formatsNL writes a weighted sum of squares in AMPL's text form.
func formatsNL(w *strings.Builder, random *rand.Rand, n int) {
	fmt.Fprintf(w, "g3 1 1 0\n %d 0 1 0 0\n 0 1\n 0 0\n 0 %[1]d 0\n 0 0 0 1\n 0 0 0 0 0\n 0 %[1]d\n 0 0\n 0 0 0 0 0\nO0 0\no54\n%[1]d\n", n)
	for i := range n {
		fmt.Fprintf(w, "o2\nn%.4f\no5\nv%d\nn2\n", random.Float64(), i)
	}
	fmt.Fprintf(w, "b\n%sk%d\n%sG0 %d\n", strings.Repeat("0 -1 1\n", n), n-1, strings.Repeat("0\n", n-1), n)
	for i := range n {
		fmt.Fprintf(w, "%d 0\n", i)
	}
}

// formatsSDPA writes n variables, each with a block of order 2 to itself.
func formatsSDPA(w *strings.Builder, random *rand.Rand, n int) {
	fmt.Fprintf(w, "%d\n%[1]d\n%s\n%s\n", n, strings.Repeat("2 ", n), strings.Repeat("1 ", n))
	for i := 1; i <= n; i++ {
		fmt.Fprintf(w, "0 %d 1 2 %.4f\n%[1]d %[1]d 1 1 1\n%[1]d %[1]d 2 2 1\n", i, random.Float64())
	}
}

func formatsPHC(w *strings.Builder, random *rand.Rand, n int) {
	fmt.Fprintln(w, n)
	for i := range n {
		fmt.Fprintf(w, "x%07d^2 - %.4f*x%07d + 1;\n", i, random.Float64(), (i+1)%n)
	}
}

// formatsNFG writes a game with the given number of pairs of payoffs.
func formatsNFG(w *strings.Builder, random *rand.Rand, pairs int) {
	const columns = 100
	fmt.Fprintf(w, "NFG 1 R \"tall\" { \"rows\" \"columns\" } { %d %d }\n", pairs/columns, columns)
	for range pairs {
		fmt.Fprintf(w, "%.4f %.4f\n", random.Float64(), random.Float64())
	}
}

// formatsRing writes a weighted cycle under a header that takes its length.
func formatsRing(header, prefix string) func(*strings.Builder, *rand.Rand, int) {
	return func(w *strings.Builder, random *rand.Rand, n int) {
		fmt.Fprintf(w, header, n)
		for i := 1; i <= n; i++ {
			next := i%n + 1
			fmt.Fprintf(w, "%s%d %d %d\n", prefix, max(i, next), min(i, next), 1+random.IntN(9))
		}
	}
}
