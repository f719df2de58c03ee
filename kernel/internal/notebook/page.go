package notebook

import (
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"html"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/mathml"
	"github.com/nadir-kernel/nadir/kernel/internal/jupyter"
)

//go:embed page.css
var stylesheet string

// The policy is a second line of defence: the page can fetch nothing, and run nothing but the player of animations.
const pageFrame = `<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src %s">
<title>%s</title>
<style>
%s</style>
</head>
<body>
<main>
%s</main>
</body>
</html>
`

// codeTokens has one group for each of codeClasses. Names are matched too, so that
// the digits and keywords inside them are passed over.
const codeTokens = `(#.*)|("(?:[^"\\\n]|\\.)*")|` +
	`\b(var|in|for|if|else|end|function|return|assert|minimize|maximize|subject\s+to|using|and|or|not|true|false)\b|` +
	`(\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)|[\pL_][\pL\d_]*`

var codeClasses = []string{"comment", "string", "keyword", "number"}

type page struct {
	strings.Builder
	ctx        context.Context
	dir, title string
	tokens     *regexp.Regexp
}

// HTML returns the notebook as one page that needs no other file and no network.
// path is the notebook's own: its images are found from there, and it gives the
// title when no heading does. Once ctx has ended, figures are no longer drawn a second time for phones.
func (nb *Notebook) HTML(ctx context.Context, path string) []byte {
	p := &page{ctx: ctx, dir: filepath.Dir(path), tokens: regexp.MustCompile(codeTokens)}
	p.settings(nb.metadata[settingsKey])
	for _, c := range nb.cells {
		switch source := string(c.Source); {
		case strings.TrimSpace(source) == "":
		case c.Kind == "markdown":
			p.markdown(source, c.Attachments)
		case c.Kind == "raw":
			p.preformatted("raw", source)
		default:
			p.code(c)
		}
	}
	title := cmp.Or(p.title, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	return fmt.Appendf(nil, pageFrame, display.PlayerHash(), html.EscapeString(title), stylesheet, p.String())
}

func (p *page) settings(recorded json.RawMessage) {
	var settings map[string]string
	if json.Unmarshal(recorded, &settings) != nil {
		return
	}
	var list []string
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		list = append(list, "<code>"+html.EscapeString(name+" = "+settings[name])+"</code>")
	}
	fmt.Fprintf(p, "<p class=\"settings\">Run with %s in place of what the cells assign.</p>\n", strings.Join(list, ", "))
}

func (p *page) markdown(source string, attachments map[string]fields) {
	text := &prose{dir: p.dir, attachments: attachments}
	fmt.Fprintf(p, "<section class=\"prose\">\n%s</section>\n", text.render(source))
	p.title = cmp.Or(p.title, text.title)
}

func (p *page) preformatted(class, text string) {
	// HTML drops a newline directly after <pre>; this way it is not the text's own.
	fmt.Fprintf(p, "<pre class=%q>\n%s</pre>\n", class, html.EscapeString(text))
}

func (p *page) code(c *cell) {
	fmt.Fprintf(p, "<section class=\"cell\">\n<pre class=\"source\"><code>%s</code></pre>\n", p.highlight(string(c.Source)))
	for _, o := range c.outputs.Entries {
		p.WriteString("<div class=\"output\">\n")
		p.output(o)
		p.WriteString("</div>\n")
	}
	p.WriteString("</section>\n")
}

func (p *page) highlight(code string) string {
	var out strings.Builder
	done := 0
	for _, match := range p.tokens.FindAllStringSubmatchIndex(code, -1) {
		for i, class := range codeClasses {
			if start, end := match[2*i+2], match[2*i+3]; start >= 0 {
				before, word := html.EscapeString(code[done:start]), html.EscapeString(code[start:end])
				fmt.Fprintf(&out, "%s<span class=%q>%s</span>", before, class, word)
				done = end
			}
		}
	}
	return out.String() + html.EscapeString(code[done:])
}

// output writes the richest form that a browser can show. HTML is taken as it is,
// since every output comes from the kernel and none from the file.
func (p *page) output(o *jupyter.Entry) {
	switch {
	case o.Kind == jupyter.StreamEntry:
		p.preformatted(o.Stream, o.Text.String())
	case o.Kind == jupyter.ErrorEntry:
		p.preformatted(jupyter.Stderr, o.Err.Error())
	case o.As("image/png") != "":
		p.figure(o)
	case o.As("text/html") != "":
		p.WriteString(o.As("text/html"))
	case o.As("text/markdown") != "":
		p.WriteString((&prose{dir: p.dir}).render(o.As("text/markdown")))
	default:
		tex := strings.Trim(o.As("text/latex"), "$ \n")
		if markup, err := mathml.Convert(tex, true); err == nil && tex != "" {
			fmt.Fprintf(p, "<span class=\"formula\">%s</span>\n", markup)
		} else {
			p.preformatted(jupyter.Stdout, o.As("text/plain"))
		}
	}
}

// figure writes a figure or an animation, and beside it the one that takes its place on a phone.
func (p *page) figure(o *jupyter.Entry) {
	if o.Bundle.Narrow != nil && p.ctx.Err() == nil {
		if narrow, err := o.Bundle.Narrow(p.ctx); err == nil {
			fmt.Fprintf(p, "<div class=\"wide\">%s</div>\n", picture(o))
			fmt.Fprintf(p, "<div class=\"narrow\">%s</div>\n", picture(&jupyter.Entry{Bundle: narrow}))
			return
		}
	}
	p.WriteString(picture(o) + "\n")
}

func picture(o *jupyter.Entry) string {
	if player := o.As("text/html"); player != "" {
		return player
	}
	var size struct{ Width, Height int }
	metadata, _ := json.Marshal(o.Bundle.Metadata["image/png"])
	dimensions := ""
	if json.Unmarshal(metadata, &size) == nil && size.Width > 0 && size.Height > 0 {
		dimensions = fmt.Sprintf(` width="%d" height="%d"`, size.Width, size.Height)
	}
	return fmt.Sprintf(`<img class="nadir-figure" alt="%s"%s src="data:image/png;base64,%s">`,
		html.EscapeString(o.As("text/plain")), dimensions, html.EscapeString(o.As("image/png")))
}
