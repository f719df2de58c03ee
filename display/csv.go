package display

import (
	"encoding/csv"
	"math"
	"strings"
)

// CSV returns the whole table with commas between the fields. Numbers read
// back exactly, unless Digits is set, and a missing one is empty. Text that a spreadsheet would run
// as a formula gets an apostrophe in front.
func (t Table) CSV() string { return t.delimited(',') }

func (t Table) delimited(delimiter rune) string {
	var b strings.Builder
	w := csv.NewWriter(&b) // writing to memory cannot fail
	w.Comma = delimiter
	record := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		record[j] = defuse(c.Name)
	}
	w.Write(record)
	var rounded sheet
	if t.Digits > 0 {
		rounded = t.sheet()
	}
	for i := range t.Rows() {
		empty := true
		for j, c := range t.Columns {
			if record[j] = c.field(i); t.Digits > 0 && c.Text == nil && record[j] != "" {
				record[j] = rounded.columns[j].cells[i]
			}
			empty = empty && record[j] == ""
		}
		for j, c := range t.Columns {
			if empty && c.Text == nil {
				record[j] = "NA" // readers pass over a row with nothing in it
			}
		}
		w.Write(record)
	}
	w.Flush()
	return b.String()
}

func (c Column) field(row int) string {
	switch {
	case row < len(c.Text):
		return defuse(c.Text[row])
	case row < len(c.Numbers) && !math.IsNaN(c.Numbers[row]):
		return Number(c.Numbers[row])
	}
	return ""
}

func defuse(text string) string {
	if bare := strings.TrimLeft(text, " \t\r\n"); bare != "" && strings.IndexByte("=+-@", bare[0]) >= 0 && !isNumber(text) {
		return "'" + text
	}
	return text
}
