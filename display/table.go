package display

import (
	"fmt"
	"slices"
	"strings"
)

// What a table keeps when it is shown in a notebook.
const (
	shownRows    = 30
	shownColumns = 20
	shownText    = 120 // characters of a cell
)

// A Table is a list of columns of equal length.
type Table struct {
	Columns []Column
	Digits  int // the significant digits of numbers in a file; 0 chooses
}

// A Column holds either numbers or text.
type Column struct {
	Name    string
	Numbers []float64 // NaN stands for a missing value
	Text    []string  // nil in a column of numbers
}

// Len returns the number of cells.
func (c Column) Len() int { return max(len(c.Numbers), len(c.Text)) }

// Rows returns the number of rows.
func (t Table) Rows() int {
	rows := 0
	for _, c := range t.Columns {
		rows = max(rows, c.Len())
	}
	return rows
}

// Bundle returns the table for a notebook. A long or wide one is cut in the
// middle, and says how large it is.
func (t Table) Bundle() Bundle {
	s := t.excerpt()
	return Bundle{Text: s.text(), HTML: s.html(), LaTeX: s.latex()}
}

// Text returns the whole table in aligned columns.
func (t Table) Text() string { return t.sheet().text() }

// HTML returns the whole table as a table element.
func (t Table) HTML() string { return t.sheet().html() }

// LaTeX returns the whole table as a tabular that needs the package booktabs.
func (t Table) LaTeX() string { return t.sheet().latex() }

// Markdown returns the whole table as a pipe table.
func (t Table) Markdown() string { return t.sheet().markdown() }

// A sheet is a table whose cells have been formatted for reading.
type sheet struct {
	columns []sheetColumn
	rows    int
	footer  string
}

type sheetColumn struct {
	name    string
	cells   []string
	numeric bool
}

func (t Table) sheet() sheet {
	s := sheet{rows: t.Rows()}
	for _, c := range t.Columns {
		column := sheetColumn{name: c.Name, cells: make([]string, s.rows), numeric: true}
		switch {
		case c.Text == nil && t.Digits > 0:
			copy(column.cells, digitsText(c.Numbers, t.Digits))
		case c.Text == nil:
			copy(column.cells, columnText(c.Numbers))
		default:
			copy(column.cells, c.Text)
			column.numeric = !slices.ContainsFunc(c.Text, func(cell string) bool { return cell != "" && cell != "⋮" && !isNumber(cell) })
		}
		s.columns = append(s.columns, column)
	}
	return s
}

// excerpt formats only the corners of a large table.
func (t Table) excerpt() sheet {
	var corners Table
	for _, c := range ends(t.Columns, shownColumns) {
		c = Column{Name: shorten(c.Name, shownText), Numbers: ends(c.Numbers, shownRows), Text: ends(c.Text, shownRows)}
		for i, cell := range c.Text {
			c.Text[i] = shorten(cell, shownText)
		}
		corners.Columns = append(corners.Columns, c)
	}
	s := corners.sheet()
	if len(t.Columns) > shownColumns {
		gap := sheetColumn{name: "…", cells: slices.Repeat([]string{"…"}, s.rows)}
		s.columns = slices.Insert(s.columns, shownColumns/2, gap)
	}
	if t.Rows() > shownRows {
		for i := range s.columns {
			s.columns[i].cells = slices.Insert(s.columns[i].cells, shownRows/2, "⋮")
		}
		s.rows++
	}
	if t.Rows() > shownRows || len(t.Columns) > shownColumns || t.Rows() == 0 {
		s.footer = fmt.Sprintf("%d rows × %d columns", t.Rows(), len(t.Columns))
	}
	return s
}

// ends returns a copy of the list with no more than limit items, half from each end.
func ends[T any](list []T, limit int) []T {
	if len(list) <= limit {
		return slices.Clone(list)
	}
	return slices.Concat(list[:limit/2], list[len(list)-limit/2:])
}

// lines returns the header and then each row, with every cell passed through format.
func (s sheet) lines(format func(c sheetColumn, cell string) string) [][]string {
	lines := make([][]string, s.rows+1)
	for _, c := range s.columns {
		lines[0] = append(lines[0], format(c, c.name))
		for i, cell := range c.cells {
			lines[i+1] = append(lines[i+1], format(c, cell))
		}
	}
	return lines
}

// aligned is lines with the cells of each column padded to one width.
func (s sheet) aligned(least int, format func(c sheetColumn, cell string) string) [][]string {
	lines := s.lines(format)
	for j, c := range s.columns {
		widest := least
		for _, line := range lines {
			widest = max(widest, min(textWidth(line[j]), 2*shownText))
		}
		for _, line := range lines {
			padding := strings.Repeat(" ", max(widest-textWidth(line[j]), 0))
			if c.numeric {
				line[j] = padding + line[j]
			} else {
				line[j] += padding
			}
		}
	}
	return lines
}

func (s sheet) text() string {
	var b strings.Builder
	for _, line := range s.aligned(0, func(_ sheetColumn, cell string) string { return oneLine(cell) }) {
		b.WriteString(strings.TrimRight(strings.Join(line, "  "), " ") + "\n")
	}
	return strings.Trim(b.String()+s.footer, "\n")
}

func (s sheet) html() string {
	var b strings.Builder
	b.WriteString("<table " + noMath + ">\n")
	for i, line := range s.lines(func(_ sheetColumn, cell string) string { return escapeHTML(cell) }) {
		open, tag, end := "<tr>", "td", "</tr>\n"
		if i == 0 {
			open, tag, end = "<thead><tr>", "th", "</tr></thead>\n<tbody>\n"
		}
		b.WriteString(open)
		for j, cell := range line {
			fmt.Fprintf(&b, `<%s style="text-align:%s">%s</%[1]s>`, tag, s.columns[j].side("left", "right"), cell)
		}
		b.WriteString(end)
	}
	b.WriteString("</tbody>\n</table>")
	if s.footer != "" {
		b.WriteString("\n<p>" + s.footer + "</p>")
	}
	return b.String()
}

func (s sheet) latex() string {
	if len(s.columns) == 0 {
		return escapeLaTeX(s.footer)
	}
	var b strings.Builder
	b.WriteString(`\begin{tabular}{`)
	for _, c := range s.columns {
		b.WriteString(c.side("l", "r"))
	}
	b.WriteString("}\n\\toprule\n")
	for i, line := range s.aligned(0, latexCell) {
		b.WriteString(strings.Join(line, " & ") + " \\\\\n")
		if i == 0 {
			b.WriteString("\\midrule\n")
		}
	}
	b.WriteString("\\bottomrule\n\\end{tabular}\n")
	if s.footer != "" {
		b.WriteString("\n" + escapeLaTeX(s.footer) + "\n")
	}
	return b.String()
}

func latexCell(c sheetColumn, cell string) string {
	if !c.numeric || !isNumber(cell) {
		return escapeLaTeX(cell)
	}
	if strings.ContainsAny(cell, "-ei") {
		return "$" + NumberLaTeX(cell) + "$"
	}
	return cell
}

func (s sheet) markdown() string {
	if len(s.columns) == 0 {
		return ""
	}
	lines := s.aligned(4, func(_ sheetColumn, cell string) string { return escapeMarkdown(cell) })
	var rule []string
	for j, c := range s.columns {
		dashes := strings.Repeat("-", textWidth(lines[0][j])-1)
		rule = append(rule, c.side(":"+dashes, dashes+":"))
	}
	var b strings.Builder
	for _, line := range slices.Insert(lines, 1, rule) {
		b.WriteString("| " + strings.Join(line, " | ") + " |\n")
	}
	return b.String()
}

// side picks the word for how the column is aligned.
func (c sheetColumn) side(left, right string) string {
	if c.numeric {
		return right
	}
	return left
}
