package table

import (
	"cmp"
	"context"
	"encoding/xml"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// A sheet holds the cells that are not empty, row by row.
type sheet struct {
	cells      []sheetCell
	rows       int
	columns    map[int32]bool
	hasNumbers bool
}

type sheetCell struct {
	row, column int32
	text        string
}

// How much a sheet looks like data.
const (
	blankSheet = iota
	notesSheet
	tableSheet
)

func (s *sheet) rank() int {
	switch {
	case s.rows == 0:
		return blankSheet
	case s.rows > 1 && (len(s.columns) > 1 || s.hasNumbers):
		return tableSheet
	}
	return notesSheet
}

// grid leaves out the columns that are empty throughout. Lines are the sheet's row numbers.
func (s *sheet) grid(ctx context.Context, f *source.File, skip int) grid {
	position := map[int32]int{}
	for j, column := range slices.Sorted(maps.Keys(s.columns)) {
		position[column] = j
	}
	rows := func(yield func(row, error) bool) {
		r := row{cells: make([]string, len(position))}
		for rest := s.cells; len(rest) > 0; {
			line := int(rest[0].row)
			r.line, r.afterGap = line, line > r.line+1
			clear(r.cells)
			for ; len(rest) > 0 && int(rest[0].row) == line; rest = rest[1:] {
				r.cells[position[rest[0].column]] = rest[0].text
			}
			if line > skip && !yield(r, ctx.Err()) {
				return
			}
		}
	}
	return grid{file: f, rows: rows, workbook: true, mostRows: func(int) int { return s.rows }}
}

// A sheetReader gathers one cell at a time from the tokens of a sheet.
type sheetReader struct {
	*workbook
	sheet       sheet
	row, column int32
	start       xml.StartElement // of the current cell
	value       []byte
	formula     bool
	stored      bool // the cell has a value, if only an empty one
	name        string
	stale       bool  // the sheet, or all of the workbook, is marked for calculation
	placeholder error // for the first formula whose result is what writers store in place of one
}

func (w *workbook) readSheet(entry sheetEntry) (*sheet, error) {
	r := &sheetReader{workbook: w, name: entry.name, stale: w.stale, sheet: sheet{columns: map[int32]bool{}}}
	err := w.walk(entry.part, r.visit)
	if err == nil && r.stale && !w.trustZeros {
		err = r.placeholder
	}
	return &r.sheet, err
}

func (r *sheetReader) visit(token xml.Token, within string) error {
	switch t := token.(type) {
	case xml.StartElement:
		switch {
		case t.Name.Local == "row" && within == "sheetData":
			const rowBits = 31 // so that the row after it still fits an int32
			next, err := strconv.ParseInt(attribute(t, "r"), 10, rowBits)
			if err != nil {
				next = int64(r.row) + 1
			}
			if next <= int64(r.row) {
				return fmt.Errorf("row %d comes after row %d", next, r.row)
			}
			r.row, r.column = int32(next), 0
		case t.Name.Local == "c" && within == "row":
			r.start, r.value, r.formula, r.stored = t, r.value[:0], false, false
			r.column = max(columnOf(attribute(t, "r")), r.column+1)
		case t.Name.Local == "f":
			r.formula = true
		case t.Name.Local == "v":
			r.stored = true
		case t.Name.Local == "sheetCalcPr":
			r.stale = r.stale || marksStale(t)
		}
	case xml.CharData:
		if within == "v" || within == "t" {
			r.value = append(r.value, t...)
		}
	case xml.EndElement:
		if t.Name.Local == "c" && within == "row" {
			return r.endCell()
		}
	}
	return nil
}

// columnOf returns the column, from 1, of a reference such as "AB12", or 0.
func columnOf(reference string) int32 {
	column := int32(0)
	for _, letter := range reference[:min(len(reference), 3)] {
		if letter < 'A' || letter > 'Z' {
			break
		}
		column = ('Z'-'A'+1)*column + letter - 'A' + 1
	}
	return column
}

func (r *sheetReader) endCell() error {
	text, err := r.text()
	if err != nil || text == "" {
		return err
	}
	s := &r.sheet
	if len(s.cells) == 0 || s.cells[len(s.cells)-1].row != r.row {
		s.rows++
	}
	s.cells, s.columns[r.column] = append(s.cells, sheetCell{r.row, r.column, text}), true
	if len(s.columns) > MaxColumns || s.rows*len(s.columns) > MaxCells {
		return tooManyCells(r.file)
	}
	return nil
}

// text returns the current cell as a text file would have it.
func (r *sheetReader) text() (string, error) {
	kind, value := attribute(r.start, "t"), cellText(r.value)
	if r.formula && r.placeholder == nil && strings.Trim(value, "0.") == "" {
		r.placeholder = r.file.Errorf(int(r.row), "cell %s of sheet %s has a formula that is marked for calculation, so its stored %s "+
			`may be no result; open the workbook in a spreadsheet and save it, or say formulas = "stored"`,
			source.Quote(attribute(r.start, "r")), source.Quote(r.name), cmp.Or(value, "text"))
	}
	switch {
	case value == "" && r.formula && (kind != "str" || !r.stored):
		return "", r.file.Errorf(int(r.row), "cell %s of sheet %s has a formula that was never calculated; "+
			"open the workbook in a spreadsheet and save it",
			source.Quote(attribute(r.start, "r")), source.Quote(r.name))
	case value == "":
		return "", nil
	case kind == "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(r.strings) {
			return "", fmt.Errorf("row %d refers to a text that is not there", r.row)
		}
		return r.strings[i], nil
	case kind == "b":
		return strings.ToUpper(strconv.FormatBool(value != "0")), nil
	case kind != "" && kind != "n":
		return value, nil
	}
	x, ok := source.ParseFloat(value)
	if !ok {
		return "", fmt.Errorf("row %d has the number %s", r.row, source.Quote(value))
	}
	r.sheet.hasNumbers = true
	if style, err := strconv.Atoi(attribute(r.start, "s")); err == nil && 0 <= style && style < len(r.isDate) && r.isDate[style] {
		if date, ok := dateText(x, r.from1904); ok {
			return date, nil
		}
	}
	return strings.Replace(value, ".", r.decimal, 1), nil
}

// cellText trims a cell and drops the escape that Excel writes for a carriage return.
func cellText(data []byte) string {
	return strings.TrimSpace(strings.ReplaceAll(string(data), "_x000D_", ""))
}

// builtInDates are the ranges of the built-in number formats that show dates: the general ones, then the East Asian.
var builtInDates = [][2]int{{14, 22}, {27, 36}, {50, 58}}

// isDateFormat reports whether a number format, built in or given by its code,
// shows a date or a time of day.
func isDateFormat(id, code string) bool {
	if n, _ := strconv.Atoi(id); code == "" {
		return slices.ContainsFunc(builtInDates, func(ids [2]int) bool { return ids[0] <= n && n <= ids[1] })
	}
	if code = strings.ToLower(code); strings.Contains(code, "[h") {
		return false // a duration
	}
	for i := 0; i < len(code); i++ {
		switch c := code[i]; c {
		case 'y', 'd', 'h':
			return true
		case '\\', '_', '*': // the next character is literal
			i++
		case '"', '[':
			end := strings.IndexAny(code[i+1:], `"]`)
			if end < 0 {
				return false
			}
			i += end + 1
		}
	}
	return false
}

// The days from which workbooks count.
var (
	usualEpoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	macEpoch   = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
)

// dateText writes a spreadsheet's count of days in the form of ISO 8601.
func dateText(days float64, from1904 bool) (string, bool) {
	const secondsPerDay, leapDay1900, year10000 = 86400, 60, 2958466
	if days < 0 || days >= year10000 {
		return "", false
	}
	epoch := usualEpoch
	if from1904 {
		epoch = macEpoch
	} else if days < leapDay1900 {
		epoch = epoch.AddDate(0, 0, 1) // spreadsheets count a 29 February 1900
	}
	seconds := int64(math.Round(days * secondsPerDay))
	moment := time.Unix(epoch.Unix()+seconds, 0).UTC()
	switch {
	case days < 1:
		return moment.Format(time.TimeOnly), true
	case seconds%secondsPerDay == 0:
		return moment.Format(time.DateOnly), true
	}
	return moment.Format(time.DateTime), true
}
