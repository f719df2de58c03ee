package display

import (
	"fmt"
	"strings"
	"time"
)

// longestFact is the number of characters after which a card cuts a text short.
const longestFact = 2000

// A Card is a compact summary: a heading, a few facts, tables, and remarks.
type Card struct {
	Title, Subtitle string
	Facts           []Fact // short values
	Tables          []Table
	Notes           []Fact // sentences
}

// A Fact is a named piece of text. One with an empty Value is not shown.
type Fact struct {
	Name, Value string
}

// Bundle returns the card for a notebook.
func (c Card) Bundle() Bundle {
	c.Facts, c.Notes = shown(c.Facts), shown(c.Notes)
	return Bundle{Text: c.text(), HTML: c.html()}
}

func shown(facts []Fact) []Fact {
	var kept []Fact
	for _, f := range facts {
		if f.Value != "" {
			kept = append(kept, Fact{oneLine(f.Name), oneLine(shorten(f.Value, longestFact))})
		}
	}
	return kept
}

func (c Card) text() string {
	lines := []string{oneLine(c.Title)}
	if c.Subtitle != "" {
		lines[0] += ": " + oneLine(c.Subtitle)
	}
	widest := 0
	for _, f := range c.Facts {
		widest = max(widest, textWidth(f.Name))
	}
	for _, f := range c.Facts {
		lines = append(lines, "  "+f.Name+strings.Repeat(" ", widest-textWidth(f.Name)+2)+f.Value)
	}
	for _, t := range c.Tables {
		lines = append(lines, "", "  "+strings.ReplaceAll(t.excerpt().text(), "\n", "\n  "))
	}
	if len(c.Tables) > 0 && len(c.Notes) > 0 {
		lines = append(lines, "")
	}
	for _, f := range c.Notes {
		lines = append(lines, "  "+f.Name+": "+f.Value)
	}
	return strings.Join(lines, "\n")
}

// html sets no colour, so the card follows the notebook's theme.
func (c Card) html() string {
	const inRow = `<div style="display:inline-block;vertical-align:top;`
	var b strings.Builder
	fmt.Fprintf(&b, `<div %s style="border-left:3px solid;padding:2px 12px;margin:4px 0;max-width:56em">`+"\n", noMath)
	fmt.Fprintf(&b, `<div><strong style="font-size:1.15em">%s</strong>`, escapeHTML(c.Title))
	if c.Subtitle != "" {
		b.WriteString(": " + escapeHTML(c.Subtitle))
	}
	b.WriteString("</div>\n<div>\n")
	for _, f := range c.Facts {
		fmt.Fprintf(&b, inRow+`margin:6px 24px 6px 0"><small>%s</small><br><strong>%s</strong></div>`+"\n",
			escapeHTML(f.Name), escapeHTML(f.Value))
	}
	b.WriteString("</div>\n")
	for _, t := range c.Tables {
		fmt.Fprintf(&b, inRow+`margin-right:24px;max-width:100%%;overflow-x:auto">%s</div>`+"\n", t.excerpt().html())
	}
	for _, f := range c.Notes {
		fmt.Fprintf(&b, `<div style="margin:2px 0"><em>%s:</em> %s</div>`+"\n", escapeHTML(f.Name), escapeHTML(f.Value))
	}
	b.WriteString("</div>")
	return b.String()
}

// Progress is the one line that shows how a long computation is getting on.
type Progress struct {
	Label    string
	Elapsed  time.Duration
	Fraction float64 // how much is done, from 0 to 1; if negative there is no bar
	Facts    []Fact
}

// Bundle returns the line for a notebook.
func (p Progress) Bundle() Bundle {
	const barWidth, percent = 20, 100
	parts := []string{oneLine(p.Label), fmt.Sprintf("%.1f s", p.Elapsed.Seconds())}
	for _, f := range shown(p.Facts) {
		parts = append(parts, strings.TrimSpace(f.Name+" "+f.Value))
	}
	line := strings.TrimPrefix(strings.Join(parts, " · "), " · ")
	var textBar, htmlBar string
	if p.Fraction >= 0 {
		done := min(p.Fraction, 1)
		filled := int(done * barWidth)
		textBar = "[" + strings.Repeat("#", filled) + strings.Repeat(".", barWidth-filled) + "] "
		htmlBar = fmt.Sprintf(`<progress max="100" value="%.0f" style="vertical-align:middle"></progress> `, percent*done)
	}
	return Bundle{Text: textBar + line, HTML: "<div " + noMath + ">" + htmlBar + escapeHTML(line) + "</div>"}
}
