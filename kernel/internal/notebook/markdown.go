package notebook

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	markdownhtml "github.com/yuin/goldmark/renderer/html"
	"golang.org/x/net/html"
)

const maxImageBytes = 32 << 20

// Markdown may hold HTML. These pass; any other tag is shown as text, and any
// other attribute is dropped.
var (
	voidTags    = []string{"br", "hr", "img", "input"}
	allowedTags = append([]string{
		"a", "abbr", "b", "blockquote", "caption", "center", "cite", "code", "dd", "del", "details", "div", "dl", "dt",
		"em", "figcaption", "figure", "h1", "h2", "h3", "h4", "h5", "h6", "i", "ins", "kbd", "li", "mark", "ol", "p",
		"pre", "q", "s", "small", "span", "strong", "sub", "summary", "sup", "table", "tbody", "td", "tfoot", "th",
		"thead", "tr", "u", "ul",
	}, voidTags...)
	allowedAttributes = []string{
		"align", "alt", "checked", "colspan", "disabled", "height", "href", "id", "name", "open", "rowspan", "start",
		"title", "type", "width",
	}
)

// prose renders Markdown as HTML that runs nothing and loads nothing.
type prose struct {
	dir         string // where the paths of images start
	attachments map[string]fields

	formulas []formula
	out      strings.Builder
	open     []string // the tags that are not yet closed
	title    string   // the text of the first h1
}

func (p *prose) render(markdown string) string {
	markdown, p.formulas = liftFormulas(strings.ReplaceAll(markdown, "\r\n", "\n"))
	converter := goldmark.New(
		goldmark.WithExtensions(
			extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignAttribute)),
			extension.Strikethrough, extension.Linkify, extension.TaskList),
		goldmark.WithRendererOptions(markdownhtml.WithUnsafe())) // what follows makes it safe
	var unsafe bytes.Buffer
	_ = converter.Convert([]byte(markdown), &unsafe) // only its writer can fail

	var tokens []html.Token
	for scanner := html.NewTokenizer(&unsafe); scanner.Next() != html.ErrorToken; {
		scanner.NextIsNotRawText()
		raw, token := string(scanner.Raw()), scanner.Token()
		if token.Type != html.TextToken && token.Type != html.CommentToken && !slices.Contains(allowedTags, token.Data) {
			token = html.Token{Type: html.TextToken, Data: raw}
		}
		tokens = append(tokens, token)
	}
	for i, token := range tokens {
		switch token.Type {
		case html.TextToken:
			p.text(token.Data)
		case html.StartTagToken, html.SelfClosingTagToken:
			p.startTag(token, tokens[i+1:])
		case html.EndTagToken:
			if depth := p.innermost(token.Data); depth >= 0 {
				p.closeFrom(depth)
			}
		}
	}
	p.closeFrom(0)
	return p.out.String()
}

func (p *prose) innermost(tag string) int {
	for depth, open := range slices.Backward(p.open) {
		if open == tag {
			return depth
		}
	}
	return -1
}

// closeFrom closes tags, so that none reaches out of its cell.
func (p *prose) closeFrom(depth int) {
	for _, tag := range slices.Backward(p.open[depth:]) {
		p.out.WriteString("</" + tag + ">")
	}
	p.open = p.open[:depth]
}

// typed returns a text with its formulas as they were typed.
func (p *prose) typed(text string) string {
	return restoreFormulas(text, p.formulas, func(f formula) string { return f.source })
}

func (p *prose) text(text string) {
	if slices.Contains(p.open, "code") || slices.Contains(p.open, "pre") {
		p.out.WriteString(html.EscapeString(p.typed(text)))
	} else {
		p.out.WriteString(restoreFormulas(html.EscapeString(text), p.formulas, formula.html))
	}
}

func (p *prose) startTag(tag html.Token, following []html.Token) {
	// In an address, Markdown has escaped the marks of what looked like a formula.
	escapedMarks := strings.NewReplacer(url.PathEscape(formulaOpen), formulaOpen, url.PathEscape(formulaClose), formulaClose)
	attributes := map[string]string{}
	for _, a := range tag.Attr {
		attributes[a.Key] = p.typed(escapedMarks.Replace(a.Val))
	}
	if !safeLink(attributes["href"]) {
		delete(attributes, "href")
	}
	written := ""
	switch tag.Data {
	case "img":
		data := p.image(attributes["src"])
		if data == "" {
			p.linkToImage(attributes)
			return
		}
		written = ` src="` + html.EscapeString(data) + `"`
	case "h1", "h2", "h3", "h4", "h5", "h6":
		heading := p.typed(headingText(tag.Data, following))
		attributes["id"] = cmp.Or(attributes["id"], strings.Join(strings.Fields(heading), "-")) // Jupyter's anchor
		if tag.Data == "h1" && p.title == "" {
			p.title = strings.TrimSpace(heading)
		}
	}
	for _, name := range allowedAttributes {
		if value, ok := attributes[name]; ok {
			written += " " + name + `="` + html.EscapeString(value) + `"`
		}
	}
	const maxNesting = 256
	if void := slices.Contains(voidTags, tag.Data); void || len(p.open) < maxNesting {
		p.out.WriteString("<" + tag.Data + written + ">")
		if !void {
			p.open = append(p.open, tag.Data)
		}
	}
}

func headingText(tag string, following []html.Token) (text string) {
	const maxTokens = 64 // in case it is never closed
	for _, token := range following[:min(len(following), maxTokens)] {
		if token.Type == html.TextToken {
			text += token.Data
		} else if token.Data == tag {
			break
		}
	}
	return text
}

func safeLink(address string) bool {
	link, err := url.Parse(address)
	return err == nil && slices.Contains([]string{"", "http", "https", "mailto"}, link.Scheme)
}

// linkToImage stands in for an image that cannot be part of the page.
func (p *prose) linkToImage(attributes map[string]string) {
	label := "[" + html.EscapeString(cmp.Or(attributes["alt"], "image")) + "]"
	if safeLink(attributes["src"]) {
		label = `<a href="` + html.EscapeString(attributes["src"]) + `">` + label + "</a>"
	}
	p.out.WriteString(label)
}

// image returns an attachment or a local picture as a data URL, or "".
func (p *prose) image(source string) string {
	if strings.HasPrefix(source, "data:image/") {
		return source
	}
	if unescaped, err := url.PathUnescape(source); err == nil {
		source = unescaped
	}
	if name, ok := strings.CutPrefix(source, "attachment:"); ok {
		return attachedImage(p.attachments[name])
	}
	if !filepath.IsAbs(source) {
		source = filepath.Join(p.dir, source)
	}
	if info, err := os.Stat(source); err != nil || !info.Mode().IsRegular() || info.Size() > maxImageBytes {
		return ""
	}
	data, err := os.ReadFile(source)
	if mediaType := imageType(data); err == nil && mediaType != "" {
		return dataURL(mediaType, data)
	}
	return ""
}

// imageType goes by content, so that a page never carries off a file that is no picture.
func imageType(data []byte) string {
	for _, format := range []struct{ magic, mediaType string }{
		{"\x89PNG", "image/png"}, {"\xff\xd8\xff", "image/jpeg"}, {"GIF8", "image/gif"},
	} {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return format.mediaType
		}
	}
	const headBytes = 1024 // room for an XML declaration and comments before <svg
	switch head := bytes.TrimSpace(data[:min(len(data), headBytes)]); {
	case bytes.HasPrefix(head, []byte("RIFF")) && bytes.Contains(head, []byte("WEBP")):
		return "image/webp"
	case bytes.HasPrefix(head, []byte("<")) && bytes.Contains(head, []byte("<svg")):
		return "image/svg+xml"
	}
	return ""
}

func attachedImage(bundle fields) string {
	for _, mediaType := range slices.Sorted(maps.Keys(bundle)) {
		var text multiline
		if !strings.HasPrefix(mediaType, "image/") || json.Unmarshal(bundle[mediaType], &text) != nil {
			continue
		}
		if data, err := base64.StdEncoding.DecodeString(string(text)); err == nil {
			return dataURL(mediaType, data)
		}
		return dataURL(mediaType, []byte(text)) // SVG is sometimes kept as it is
	}
	return ""
}

func dataURL(mediaType string, data []byte) string {
	return "data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(data)
}
