package table

import (
	"iter"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// plainlyText is the lead of words over numbers at which the rest of a column is not looked at.
const plainlyText = 1000

// refuseStrayWord refuses to make text of a column that is plainly meant to hold numbers: nine
// cells in ten are numbers, or most are and the rest are numbers in disguise.
func (b *body) refuseStrayWord(g grid, j int, o Options) error {
	if slices.Contains(o.Text, b.names[j]) {
		return nil
	}
	cells := b.columns[j]
	numbers, words, first, disguised := 0, 0, 0, true
	for i, cell := range cells {
		switch kind := kindOf(cell); {
		case slices.Contains(o.Missing, cell):
		case kind == number:
			numbers++
		case kind == word:
			if words++; words == 1 {
				first = i
			}
			disguised = disguised && isDisguised(cell)
			if words > numbers+plainlyText || !disguised && 10*words > len(cells) {
				return nil
			}
		}
	}
	if words == 0 || numbers <= words || !disguised && numbers < 9*words {
		return nil
	}
	cell, name := source.Quote(cells[first]), source.Quote(b.names[j])
	advice := "missing = " + cell + " if it stands for no value"
	if first == len(cells)-1 {
		advice += ", footer = 1 to leave out the last row"
	}
	return g.file.Errorf(b.line(place{first, j}), "%s stands among the numbers of column %s; "+
		"mend it, or say %s, or text = %[2]s to keep the column as text", cell, name, advice)
}

// isDisguised reports whether a cell is a number with something round it, as in (0.25), 12 kg and
// about 3, or a mere sign such as a dash. A code such as A12 is neither.
func isDisguised(cell string) bool {
	from, to := strings.IndexFunc(cell, isDigit), strings.LastIndexFunc(cell, isDigit)
	if from < 0 {
		return !strings.ContainsFunc(cell, unicode.IsLetter)
	}
	return isNumeric(cell[from:to+1]) && strings.TrimRightFunc(cell[:from], unicode.IsLetter) == cell[:from]
}

// refuseTotals refuses a last row that is called a total and holds the sum of a column.
func (b *body) refuseTotals(g grid, t *Table) error {
	last := len(b.lines) - 1
	if last < 2 {
		return nil
	}
	labelled := slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Text != nil && isTotalLabel(c.Text[last]) })
	if labelled && slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Text == nil && endsInSum(c.Numbers) }) {
		return g.file.Errorf(int(b.lines[last]), "this row holds the totals of those above; "+
			"say footer = 1 to leave it out, or footer = 0 to keep it")
	}
	return nil
}

func isTotalLabel(cell string) bool {
	label := strings.ToLower(strings.Trim(cell, ": "))
	return slices.Contains([]string{"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "suma"}, label)
}

// endsInSum reports whether the last number is the sum of the others, as far as rounding lets it be.
func endsInSum(numbers []float64) bool {
	const printedDigits = 1e-3 // the terms may have been rounded for show
	sum, last := 0.0, numbers[len(numbers)-1]
	for _, x := range numbers[:len(numbers)-1] {
		if !math.IsNaN(x) {
			sum += x
		}
	}
	return math.Abs(sum-last) <= printedDigits*math.Abs(last)
}

// withoutLast yields all rows but the last n.
func withoutLast(n int, rows iter.Seq2[row, error]) iter.Seq2[row, error] {
	kept := -n
	for _, err := range rows {
		if err != nil {
			return rows
		}
		kept++
	}
	return func(yield func(row, error) bool) {
		left := kept
		for r, err := range rows {
			if left--; left < 0 || !yield(r, err) {
				return
			}
		}
	}
}
