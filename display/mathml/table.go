package mathml

import "strings"

// A layout says how the cells of an environment are set.
type layout struct {
	columns     string // l, c or r for each; the pattern repeats
	left, right string // fences
	display     bool   // cells are set in display style
	paired      bool   // columns meet in pairs, at a relation
	tight       bool
}

var environments = map[string]layout{
	"matrix":      {columns: "c"},
	"smallmatrix": {columns: "c", tight: true},
	"pmatrix":     {columns: "c", left: "(", right: ")"},
	"bmatrix":     {columns: "c", left: "[", right: "]"},
	"Bmatrix":     {columns: "c", left: "{", right: "}"},
	"vmatrix":     {columns: "c", left: "|", right: "|"},
	"Vmatrix":     {columns: "c", left: "‖", right: "‖"},
	"cases":       {columns: "l", left: "{"},
	"array":       {},
	"equation":    {columns: "c", display: true},
	"gather":      {columns: "c", display: true},
	"gathered":    {columns: "c", display: true},
	"multline":    {columns: "c", display: true},
	"eqnarray":    {columns: "rcl", display: true},
	"align":       {columns: "rl", display: true, paired: true},
	"aligned":     {columns: "rl", display: true, paired: true},
	"split":       {columns: "rl", display: true, paired: true},
}

func (p *parser) environment() string {
	name := p.verbatim()
	l, ok := environments[strings.TrimSuffix(name, "*")]
	if !ok {
		return p.fail("unknown environment %.40s", name).markup
	}
	if name == "array" {
		for _, r := range p.verbatim() {
			if strings.ContainsRune("lcr", r) {
				l.columns += string(r)
			}
		}
		if l.columns == "" {
			return p.fail("an array without columns").markup
		}
	}
	table := p.table(l)
	if p.expect(`\end`); p.verbatim() != name {
		p.fail(`missing \end{%s}`, name)
	}
	return fenced(l.left, table, l.right)
}

// lines parses a whole formula, which may be broken by \\.
func (p *parser) lines() string {
	start := *p
	if row := p.row(); p.peek() != `\\` {
		return row
	}
	*p = start
	return p.table(environments["gather"])
}

func (p *parser) table(l layout) string {
	var rows []string
	for {
		var cells []string
		for more := true; more; more = p.accept("&") {
			cells = append(cells, p.cell(l, len(cells)))
		}
		rows = append(rows, element("mtr", "", cells...))
		if !p.accept(`\\`) {
			break
		}
		if strings.HasPrefix(p.rest, "[") { // extra space, as in \\[2pt]
			_, p.rest, _ = strings.Cut(p.rest, "]")
		}
		if end := p.peek(); end == `\end` || end == "" {
			break
		}
	}
	if l.display {
		return element("mtable", `displaystyle="true"`, rows...)
	}
	return element("mtable", "", rows...)
}

func (p *parser) cell(l layout, column int) string {
	style := "padding:0.2em 0.4em"
	switch {
	case l.tight:
		style = "padding:0 0.15em"
	case l.paired && column%2 == 1:
		style = "padding:0.2em 0"
		if token := p.peek(); operators[token] != "" {
			// An empty operand makes the leading operator an infix one, as in amsmath.
			return alignedCell(l, column, style, p.rowAfter(ordinary, "<mi></mi>"))
		}
	case l.paired && column > 0:
		style = "padding:0.2em 0 0.2em 1em"
	case l.paired:
		style = "padding:0.2em 0"
	}
	return alignedCell(l, column, style, p.row())
}

// alignedCell uses CSS, since MathML Core has no columnalign. Chromium heeds only
// its own spelling.
func alignedCell(l layout, column int, style, content string) string {
	if side := map[byte]string{'l': "left", 'r': "right"}[l.columns[column%len(l.columns)]]; side != "" {
		style += ";text-align:" + side + ";text-align:-webkit-" + side
	}
	return element("mtd", `style="`+style+`"`, content)
}
