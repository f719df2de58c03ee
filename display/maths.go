package display

import (
	"encoding/xml"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/display/mathml"
)

// The marks by which a text says how it is set. They are Unicode's noncharacters, which are reserved for such use.
const (
	markItalic        rune = 0xfdd0 + iota // the next character is a variable
	markAccent                             // the next character goes over the last
	markSuperscript                        // up to markEnd
	markSubscript                          // likewise
	markOverSubscript                      // a superscript that starts where the subscript did
	markEnd
)

func isMark(r rune) bool { return markItalic <= r && r <= markEnd }

// unmarked returns a text as a plain line can show it.
var unmarked = strings.NewReplacer(string(markItalic), "", string(markAccent), "", string(markEnd), "",
	string(markSuperscript), "^", string(markOverSubscript), "^", string(markSubscript), "_").Replace

// inlineMaths follows pandoc, so that prices are left alone: no space comes just inside
// either dollar sign, and no digit after the second. It also matches an escaped sign.
var inlineMaths = regexp.MustCompile(`\\\$|\$([^$ ](?:[^$]*[^$ ])?)\$(\d?)`)

// Maths returns a text for a figure in which the LaTeX between dollar signs is set as mathematics, on one line.
// What it cannot set stays as it was written, and \$ is a dollar sign.
func Maths(text string) string {
	return inlineMaths.ReplaceAllStringFunc(text, func(written string) string {
		if written == `\$` {
			return "$"
		}
		parts := inlineMaths.FindStringSubmatch(written)
		// In a quoted string, \theta and \nu have turned into a tab and a line break.
		markup, err := mathml.Convert(strings.NewReplacer("\t", `\t`, "\n", `\n`).Replace(parts[1]), false)
		var formula mathNode
		if parts[2] != "" || err != nil || strings.Contains(markup, "<mtable") || xml.Unmarshal([]byte(markup), &formula) != nil {
			return written
		}
		return formula.line(true)
	})
}

// A mathNode is an element of MathML.
type mathNode struct {
	XMLName  xml.Name
	Variant  string     `xml:"mathvariant,attr"`
	Space    string     `xml:"lspace,attr"`
	Accent   string     `xml:"accent,attr"`
	Style    string     `xml:"style,attr"`
	Text     string     `xml:",chardata"`
	Children []mathNode `xml:",any"`
}

// line returns the element as marked text. Operators have space round them only if it is roomy, which scripts are not.
func (n mathNode) line(roomy bool) string {
	script := func(mark rune, child int) string {
		return string(mark) + n.Children[child].line(false) + string(markEnd)
	}
	switch n.XMLName.Local {
	case "mi":
		if r, size := utf8.DecodeRuneInString(n.Text); n.Variant == "" && size == len(n.Text) && unicode.IsLetter(r) {
			return string(markItalic) + n.Text
		}
		return n.Text
	case "mn", "mtext":
		return n.Text
	case "mspace":
		return " "
	case "mo":
		return n.operator(roomy)
	case "msub", "munder":
		return n.Children[0].line(roomy) + script(markSubscript, 1)
	case "msup", "mover":
		if n.Accent != "" {
			return n.Children[0].line(roomy) + string(markAccent) + strings.NewReplacer("^", "ˆ", "~", "˜").Replace(n.Children[1].Text)
		}
		return n.Children[0].line(roomy) + script(markSuperscript, 1)
	case "msubsup", "munderover":
		return n.Children[0].line(roomy) + script(markSubscript, 1) + script(markOverSubscript, 2)
	case "mfrac":
		return n.Children[0].grouped(roomy) + "/" + n.Children[1].grouped(roomy)
	case "msqrt":
		return "√" + n.Children[0].grouped(roomy)
	case "mroot":
		return script(markSuperscript, 1) + "√" + n.Children[0].grouped(roomy)
	}
	return n.row(roomy)
}

func (n mathNode) operator(roomy bool) string {
	switch {
	case !roomy || n.Space != "":
		return n.Text
	case strings.Contains(",;:∑∏∫", n.Text):
		return n.Text + " "
	}
	return " " + n.Text + " "
}

func (n mathNode) row(roomy bool) string {
	var b strings.Builder
	for i, child := range n.Children {
		text := child.line(roomy)
		if i+1 < len(n.Children) && child.XMLName.Local == "mfrac" {
			if next := n.Children[i+1]; next.XMLName.Local != "mo" || next.Text == "(" {
				text = "(" + text + ")" // or the factor that follows would seem part of the denominator
			}
		}
		b.WriteString(text)
	}
	if strings.HasPrefix(n.Style, "border-top") { // \overline
		b.WriteString(string(markAccent) + "¯")
	}
	return b.String()
}

// grouped is line, in brackets unless the element is one symbol.
func (n mathNode) grouped(roomy bool) string {
	for n.XMLName.Local == "mrow" && len(n.Children) == 1 {
		n = n.Children[0]
	}
	if slices.Contains([]string{"mrow", "mfrac"}, n.XMLName.Local) {
		return "(" + n.line(roomy) + ")"
	}
	return n.line(roomy)
}
