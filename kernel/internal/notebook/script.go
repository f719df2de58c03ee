package notebook

import (
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// FromScript returns a script as a notebook, with a cell for each paragraph. Errors name the script's own lines.
// One that does not parse is a single cell, so that none of it runs.
func FromScript(name, text string) *Notebook {
	nb := &Notebook{metadata: fields{}, minor: formatMinor}
	start := 0
	for _, end := range append(paragraphBreaks(name, text), len(text)) {
		source := strings.TrimLeft(text[start:end], "\r\n")
		linesBefore := strings.Count(text[:end-len(source)], "\n")
		source = strings.TrimRight(source, " \t\r\n")
		nb.cells = append(nb.cells, &cell{Kind: "code", Source: multiline(source), file: name, line: linesBefore})
		start = end
	}
	nb.repairIDs()
	return nb
}

// paragraphBreaks returns the offsets of the blank lines at which a script may be cut.
func paragraphBreaks(name, text string) (breaks []int) {
	program, err := syntax.Parse(syntax.NewSource(name, text))
	if err != nil {
		return nil
	}
	for i := 1; i < len(program.Stmts); i++ {
		before, next := program.Stmts[i-1], program.Stmts[i]
		if syntax.IsExpr(next) && !shows(before) && !shows(next) {
			continue // it may be a stray line of a problem, which is found only beside that
		}
		offset := before.Where().End
		for k, line := range slices.Collect(strings.Lines(text[offset:next.Where().Start])) {
			if k > 0 && strings.TrimSpace(line) == "" && strings.HasSuffix(line, "\n") {
				breaks = append(breaks, offset)
				break
			}
			offset += len(line)
		}
	}
	return breaks
}

// shows reports whether a statement calls a command that draws or writes, or adds up such calls.
func shows(stmt syntax.Stmt) bool {
	switch stmt := stmt.(type) {
	case *syntax.Arithmetic:
		return shows(stmt.First)
	case *syntax.Call:
		name, ok := stmt.Fn.(*syntax.Name)
		return ok && slices.Contains([]string{"plot", "animate", "interact", "table", "show", "print", "save"}, name.Name)
	}
	return false
}
