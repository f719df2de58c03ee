package mathml

import (
	"strings"
)

// command parses the arguments of a command that is not a plain symbol.
func (p *parser) command(name string) atom {
	if f, ok := fontCommands[name]; ok {
		defer func(outer font) { p.font = outer }(p.font)
		p.font = f
		return atom{markup: p.argument()}
	}
	if f, ok := fontSwitches[name]; ok {
		p.font = f
		return atom{class: space}
	}
	if a, ok := accents[name]; ok {
		return a.on(p.argument())
	}
	if style, ok := textStyles[name]; ok {
		return atom{markup: leaf("mtext", style, p.text())}
	}
	if height, ok := delimiterSizes[strings.TrimRight(name, "lrm")]; ok {
		return atom{markup: p.fence(`minsize="` + height + `" maxsize="` + height + `"`), class: sideOf(name)}
	}
	return p.construct(name)
}

func sideOf(sizeCommand string) class {
	if strings.HasSuffix(sizeCommand, "l") {
		return opening
	}
	return ordinary
}

func (p *parser) construct(name string) atom {
	plain := func(markup string) atom { return atom{markup: markup} }
	switch name {
	case "frac":
		return plain(element("mfrac", "", p.argument(), p.argument()))
	case "dfrac", "cfrac":
		return plain(element("mfrac", `displaystyle="true"`, p.argument(), p.argument()))
	case "tfrac":
		return plain(element("mfrac", `displaystyle="false"`, p.argument(), p.argument()))
	case "binom", "tbinom", "dbinom":
		return plain(fenced("(", element("mfrac", `linethickness="0"`, p.argument(), p.argument()), ")"))
	case "sqrt":
		return plain(p.root())
	case "left":
		left, body := p.fence(`form="prefix"`), p.row()
		p.expect(`\right`)
		return plain(element("mrow", "", left, body, p.fence(`form="postfix"`)))
	case "middle":
		return atom{markup: p.fence(""), class: infix}
	case "begin":
		return plain(p.environment())
	case "operatorname":
		limits := p.accept("*")
		return namedFunction(p.text(), limits)
	case "mathop":
		return atom{markup: p.argument(), class: function, limits: true}
	case "mathbin", "mathrel":
		return atom{markup: element("mrow", "", gap("0.25em"), p.argument(), gap("0.25em")), class: infix}
	case "overset", "stackrel", "underset":
		script, base := p.argument(), p.argument()
		if name == "underset" {
			return plain(element("munder", "", base, script))
		}
		return plain(element("mover", "", base, script))
	case "substack":
		p.expect("{")
		defer p.expect("}")
		return plain(p.table(layout{columns: "c", tight: true}))
	case "not":
		return atom{markup: strings.Replace(p.argument(), "</", "\u0338</", 1), class: infix}
	case "pmod":
		return plain(element("mrow", "", gap("0.5em"), fenced("(", "<mi>mod</mi>"+gap("0.33em")+p.argument(), ")")))
	case "tag":
		return plain(element("mrow", "", gap("2em"), leaf("mtext", "", "("+p.text()+")")))
	case "boxed":
		return plain(element("mrow", `style="border:1px solid;padding:0.2em"`, p.argument()))
	case "phantom":
		return plain(element("mphantom", "", p.argument()))
	case "displaystyle":
		return plain(element("mstyle", `displaystyle="true"`, p.row()))
	case "textstyle", "scriptstyle":
		return plain(element("mstyle", `displaystyle="false"`, p.row()))
	case "hspace":
		p.verbatim()
		return atom{markup: gap("1em"), class: space}
	case "label", "color", "textcolor": // the page keeps its own colours, which suit both themes
		p.verbatim()
		return atom{class: space}
	case "nonumber", "notag", "hline", "allowbreak":
		return atom{class: space}
	}
	return p.fail(`unknown command \%s`, name)
}

func (p *parser) root() string {
	if !p.accept("[") {
		return element("msqrt", "", p.argument())
	}
	var index []string
	for p.err == nil && !p.accept("]") {
		index = append(index, p.argument())
	}
	return element("mroot", "", p.argument(), element("mrow", "", index...))
}

// fence parses the delimiter that follows \left, \big and their kin.
func (p *parser) fence(attributes string) string {
	token := p.next()
	glyph, ok := delimiters[token]
	if !ok {
		p.fail("%q is not a delimiter", token)
	}
	return stretched(glyph, attributes)
}

func stretched(glyph, attributes string) string {
	if glyph == "" {
		return ""
	}
	return leaf("mo", strings.TrimSpace(`stretchy="true" symmetric="true" lspace="0" rspace="0" `+attributes), glyph)
}

func fenced(left, body, right string) string {
	return element("mrow", "", stretched(left, `form="prefix"`), body, stretched(right, `form="postfix"`))
}

// verbatim returns the source of a group, without its braces.
func (p *parser) verbatim() string {
	if !p.accept("{") {
		return p.next()
	}
	source, depth := p.rest, 1
	for p.rest != "" {
		token := firstToken(p.rest)
		p.rest = p.rest[len(token):]
		if token == "{" {
			depth++
		} else if token == "}" {
			if depth--; depth == 0 {
				return source[:len(source)-len(p.rest)-1]
			}
		}
	}
	p.fail("missing }")
	return ""
}

// text parses an argument in text mode. Its spaces do not break, since MathML
// would trim ordinary ones.
func (p *parser) text() string {
	var text strings.Builder
	for source := p.verbatim(); source != ""; {
		token := firstToken(source)
		source = source[len(token):]
		_, isSpace := spaces[token]
		switch glyph := textSymbols[token] + greek[token]; {
		case isSpace || strings.TrimSpace(token) == "":
			text.WriteString("\u00a0")
		case token == "{" || token == "}" || token == "$":
		case glyph != "":
			text.WriteString(glyph)
		case len(token) == 2 && strings.Contains(`\# \$ \% \& \_ \{ \} \^ \~`, token):
			text.WriteString(token[1:])
		case token[0] == '\\':
			p.fail("unknown command %s in text", token)
		default:
			text.WriteString(token)
		}
	}
	return text.String()
}

// An accent is a mark above or below its argument.
type accent struct {
	glyph string
	wide  bool
	below bool
}

func (a accent) on(base string) atom {
	if a.glyph == "_" { // a rule, which few fonts can stretch
		side := map[bool]string{false: "top", true: "bottom"}[a.below]
		return atom{markup: element("mrow", `style="border-`+side+`:1px solid;padding-`+side+`:0.1em"`, base)}
	}
	mark := leaf("mo", `stretchy="false"`, a.glyph)
	if a.wide {
		mark = leaf("mo", `stretchy="true"`, a.glyph)
	}
	isBrace := a.glyph == "⏟" || a.glyph == "⏞"
	if a.below {
		return atom{markup: element("munder", `accentunder="true"`, base, mark), limits: isBrace}
	}
	return atom{markup: element("mover", `accent="true"`, base, mark), limits: isBrace}
}

var accents = map[string]accent{
	"hat": {glyph: "^"}, "check": {glyph: "ˇ"}, "tilde": {glyph: "~"}, "bar": {glyph: "¯"},
	"dot": {glyph: "˙"}, "ddot": {glyph: "¨"}, "vec": {glyph: "→"}, "breve": {glyph: "˘"},
	"widehat": {glyph: "^", wide: true}, "widetilde": {glyph: "~", wide: true},
	"overrightarrow": {glyph: "→", wide: true},
	"overline":       {glyph: "_"}, "underline": {glyph: "_", below: true},
	"overbrace": {glyph: "⏞", wide: true}, "underbrace": {glyph: "⏟", wide: true, below: true},
}

var textStyles = map[string]string{
	"text": "", "textrm": "", "textnormal": "", "mbox": "",
	"textbf": `style="font-weight:bold"`, "textit": `style="font-style:italic"`, "emph": `style="font-style:italic"`,
	"texttt": `style="font-family:monospace"`, "textsf": `style="font-family:sans-serif"`,
}

var delimiterSizes = map[string]string{"big": "1.2em", "Big": "1.8em", "bigg": "2.4em", "Bigg": "3em"}
