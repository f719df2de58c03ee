package table

import (
	"context"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// anySpace is the delimiter that stands for runs of spaces and tabs.
const anySpace = " "

// leastRegularity is the share of rows that must be of one width for a file of unknown kind to pass for a table.
const leastRegularity = 0.6

// A splitter cuts delimited text into rows.
type splitter struct {
	file      *source.File
	text      string
	line      int    // of the start of text
	delimiter string // empty for a single column
}

func openDelimited(ctx context.Context, f *source.File, o Options) (grid, error) {
	switch {
	case o.Sheet != "":
		return grid{}, f.Errorf(0, "sheet applies to a workbook, and this file is text")
	case f.Garbled > 0:
		return grid{}, f.Errorf(f.Garbled, `this line is neither UTF-8 nor Western European text; `+
			`name its encoding, as in encoding = "windows-1251"`)
	case o.Delimiter == `\t` || o.Delimiter == "tab":
		o.Delimiter = "\t"
	case utf8.RuneCountInString(o.Delimiter) > 1 || o.Delimiter == `"` || o.Delimiter == "\n":
		return grid{}, f.Errorf(0, "delimiter must be one character other than a quote or a line end, not %s", source.Quote(o.Delimiter))
	}
	s := splitter{file: f, text: f.Text, line: 1}
	s.takeDeclaration()
	for s.line <= o.Skip && s.text != "" {
		s.dropLine()
	}
	if o.Delimiter != "" {
		s.delimiter = o.Delimiter
	} else if s.delimiter == "" {
		s.delimiter, _ = s.guessDelimiter(ctx, o.Decimal)
	}
	return grid{file: f, rows: s.rows(ctx), mostRows: s.mostRows, delimiter: s.delimiter}, nil
}

func (s *splitter) dropLine() {
	_, s.text, _ = strings.Cut(s.text, "\n")
	s.line++
}

// takeDeclaration reads Excel's first line "sep=;", if it is there.
func (s *splitter) takeDeclaration() {
	rest := strings.TrimLeft(s.text, " \n")
	first, _, _ := strings.Cut(rest, "\n")
	first = strings.Trim(first, " \u00a0\"")
	if len(first) < len("sep=;") || !strings.EqualFold(first[:4], "sep=") {
		return
	}
	mark, size := utf8.DecodeRuneInString(first[4:])
	if mark == '"' || strings.Trim(first[4:], `" `+string(mark)) != "" {
		return
	}
	s.line += strings.Count(s.text[:len(s.text)-len(rest)], "\n")
	s.text, s.delimiter = rest, first[4:4+size]
	s.dropLine()
}

// guessDelimiter returns the delimiter that makes the most regular and numeric
// table of the first rows, or "" if none makes a table, and how regular that is.
func (s splitter) guessDelimiter(ctx context.Context, decimal string) (best string, regularity float64) {
	bestScore := 0.0
	for _, s.delimiter = range []string{"\t", ";", "|", ",", anySpace} {
		if s.delimiter == decimal && !strings.Contains(s.text, `"`) {
			continue
		}
		rows, err := sample(s.rows(ctx))
		if err != nil && len(rows) == 0 && best == "" {
			best = s.delimiter // unless another does better, reading reports the fault
		}
		regular, numeric := judge(slices.DeleteFunc(rows, isComment))
		if s.delimiter == anySpace && (best != "" && regularity > 0.5 || numeric < 0.5) {
			continue // spaces also stand between words and after other delimiters
		}
		if score := regular + numeric; regular > 0 && score > bestScore {
			best, bestScore, regularity = s.delimiter, score, regular
		}
	}
	return best, regularity
}

// judge returns the share of rows that have the usual width, titles aside, and
// the share of numbers among their cells. Both are 0 for a single column.
func judge(rows []row) (regular, numeric float64) {
	width := usualWidth(slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return len(r.cells) == 1 }))
	start := slices.IndexFunc(rows, func(r row) bool { return len(r.cells) == width })
	if start < 0 {
		return 0, 0
	}
	matching, numbers, cells := 0, 0, 0
	for _, r := range rows[start:] {
		if len(r.cells) != width {
			continue
		}
		if matching++; matching == 2 {
			numbers, cells = 0, 0 // the first row may be the header
		}
		for _, cell := range r.cells {
			cells++
			if kind := kindOf(cell); kind == number || kind == missing {
				numbers++
			}
		}
	}
	if start > 0 && (matching == 1 && numbers < cells || 2*matching < len(rows)-start) {
		return 0, 0
	}
	return float64(matching) / float64(len(rows)), float64(numbers) / float64(cells)
}

// IsDelimited reports whether the start of a text looks like a table.
func IsDelimited(head string) bool {
	s := splitter{file: &source.File{}, text: head, line: 1}
	if s.takeDeclaration(); s.delimiter != "" {
		return true
	}
	if strings.ContainsRune(head, 0) || strings.IndexAny(strings.TrimSpace(head), "{<") == 0 {
		return false
	}
	if delimiter, regularity := s.guessDelimiter(context.Background(), ""); delimiter != "" {
		return regularity >= leastRegularity
	}
	rows, _ := sample(s.rows(context.Background()))
	return len(rows) > 1 && !slices.ContainsFunc(rows[1:], func(r row) bool { return kindOf(r.cells[0]) == word })
}

func (s splitter) mostRows(width int) int {
	if width > 1 && s.delimiter != anySpace {
		return min(strings.Count(s.text, "\n")+1, strings.Count(s.text, s.delimiter)/(width-1)+1)
	}
	lines := strings.Count(s.text, "\n") - strings.Count(s.text, "\n\n") + 1
	return min(lines, len(s.text)/(2*width)+1)
}

func (s splitter) rows(ctx context.Context) iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		s := s // each walk starts afresh
		var r row
		for count := 0; s.text != ""; count++ {
			if count%source.ItemsPerCheck == 0 && ctx.Err() != nil {
				yield(row{}, ctx.Err())
				return
			}
			emptyValue := strings.HasPrefix(s.text, `""`) // how a single column writes a missing value
			if err := s.next(&r); err != nil {
				yield(row{}, err)
				return
			}
			blank := filled(r.cells) == 0 && !(emptyValue && len(r.cells) == 1)
			if !blank && !yield(r, nil) {
				return
			}
			r.afterGap = blank
		}
	}
}

// next reads one record into r.
func (s *splitter) next(r *row) error {
	r.line, r.cells = s.line, r.cells[:0]
	for more := true; more; {
		if len(r.cells) == MaxColumns {
			return s.file.Errorf(r.line, "the row has more than the limit of %d columns", MaxColumns)
		}
		s.skipPadding()
		cell, quoted, err := s.quoted()
		if err != nil {
			return err
		}
		if len(r.cells) == 0 {
			r.quoted = quoted
		}
		if !quoted {
			end := s.fieldEnd()
			cell, s.text = strings.TrimSpace(s.text[:end]), s.text[end:]
		}
		r.cells = append(r.cells, cell)
		s.skipPadding()
		if more = s.text != "" && s.text[0] != '\n'; more && s.delimiter != anySpace {
			s.text = s.text[len(s.delimiter):]
		}
	}
	s.dropLine()
	return nil
}

func (s *splitter) skipPadding() {
	for s.text != "" && (s.text[0] == ' ' || s.text[0] == '\t' && s.delimiter != "\t") {
		s.text = s.text[1:]
	}
}

// fieldEnd returns the offset of the next delimiter or line end.
func (s *splitter) fieldEnd() int {
	first := byte('\n')
	if s.delimiter != "" {
		first = s.delimiter[0]
	}
	for i := range len(s.text) {
		c := s.text[i]
		if c == '\n' || c == first && strings.HasPrefix(s.text[i:], s.delimiter) || c == '\t' && first == ' ' {
			return i
		}
	}
	return len(s.text)
}

// quoted reads a field in quotes, if that is what comes next. A field that only
// starts with a quoted word, as a title may, is left to be read as it stands.
func (s *splitter) quoted() (cell string, ok bool, err error) {
	if s.text == "" || s.text[0] != '"' {
		return "", false, nil
	}
	end := 1
	for {
		i := strings.IndexByte(s.text[end:], '"')
		if i < 0 {
			return "", false, s.file.Errorf(s.line, "a quote opens here and never closes: the file may be cut off")
		}
		if end += i + 1; !strings.HasPrefix(s.text[end:], `"`) {
			break
		}
		end++
	}
	cell = s.text[1 : end-1]
	after := *s
	after.text, after.line = s.text[end:], s.line+strings.Count(cell, "\n")
	junk := after.fieldEnd()
	if strings.TrimFunc(after.text[:junk], unicode.IsSpace) != "" {
		if after.line > s.line {
			return "", false, s.file.Errorf(s.line, "a quote opens here and closes in the middle of a field on line %d", after.line)
		}
		return "", false, nil
	}
	s.text, s.line = after.text[junk:], after.line
	return strings.ReplaceAll(cell, `""`, `"`), true, nil
}
