package syntax

import (
	"cmp"
	"fmt"
	"strings"
)

// Limits of the text.
const (
	MaxNesting = 1000    // brackets, blocks and operators inside one another
	MaxSource  = 64 * MB // bytes in a cell or script
)

// Parse reads a whole source. Its error is an *Error.
func Parse(source *Source) (*Program, error) {
	if len(source.Text) > MaxSource {
		return nil, &Error{Source: source, Hint: "keep data in a file, and read it",
			Message: fmt.Sprintf("the text is longer than the limit of %d MB", MaxSource/MB)}
	}
	program, err := parseBlocks(source)
	if err != nil {
		return nil, cmp.Or(misspeltKeyword(err, mostRepairs), err)
	}
	return program, nil
}

// parseBlocks tries both readings of an `else if` on one line, which may share the `end` of its `if` or have
// its own. People write both, and at most one of the two closes every block.
func parseBlocks(source *Source) (*Program, *Error) {
	shared := parser{lexer: lexer{source: source}}
	program, err := shared.program()
	if err == nil {
		return program, nil
	}
	if shared.sawElseIf {
		nested := parser{lexer: lexer{source: source}, nestElseIf: true}
		program, second := nested.program()
		if second == nil {
			return program, nil
		}
		if second.Incomplete && !err.Incomplete {
			err = second
		}
	}
	return nil, err
}

// parser is a recursive descent with one item of lookahead.
type parser struct {
	lexer
	item item // the next item, not yet taken
	last item // the one taken before it

	depth      int
	inIndex    int  // open index brackets, in which `end` is a number
	inList     bool // a comma here would belong to a list or a call
	inFunction bool
	inLoop     bool
	quiet      bool

	nestElseIf, sawElseIf bool
}

func (p *parser) program() (program *Program, err *Error) {
	defer func() {
		switch raised := recover().(type) {
		case nil:
		case *Error:
			err = raised
		default:
			panic(raised)
		}
	}()
	p.advance()
	stmts := p.statements()
	if !p.at(eof) {
		p.fail(p.item.Span, "", "this `%s` has no block to belong to", p.source.Slice(p.item.Span))
	}
	return &Program{Source: p.source, Stmts: stmts, Quiet: p.quiet}, nil
}

func (p *parser) advance() item {
	p.last, p.item = p.item, p.next()
	return p.last
}

func (p *parser) at(t Token) bool { return p.item.token == t }

// atWord reports whether the next item is a word that is special only in some places.
func (p *parser) atWord(word string) bool { return p.at(name) && p.item.text == word }

func (p *parser) accept(t Token) bool {
	if !p.at(t) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(t Token) {
	if !p.accept(t) {
		p.unexpected("`" + t.String() + "`")
	}
}

// following returns the token after the next one.
func (p *parser) following() Token {
	ahead := p.lexer
	return ahead.next().token
}

// from returns the span from an offset to the end of the last item taken.
func (p *parser) from(start int) Span { return Span{start, p.last.End} }

func (p *parser) enter() {
	if p.depth++; p.depth > MaxNesting {
		p.fail(p.item.Span, "give names to the inner parts", "the nesting is deeper than the limit of %d levels", MaxNesting)
	}
}

func (p *parser) leave() { p.depth-- }

func (p *parser) reserved() {
	p.fail(p.item.Span, "choose another name", "`%s` is a reserved word", p.item.token)
}

func (p *parser) name() *Name {
	if p.item.token >= In {
		p.reserved()
	}
	if !p.at(name) {
		p.unexpected("a name")
	}
	it := p.advance()
	return &Name{Span: it.Span, Name: it.text}
}

// close takes the token that ends a bracket or block.
func (p *parser) close(open item, closer Token) {
	if p.accept(closer) {
		return
	}
	if p.at(eof) {
		panic(&Error{Source: p.source, Span: open.Span, Incomplete: true, Hint: fmt.Sprintf("add `%s`", closer),
			Message: fmt.Sprintf("this `%s` is never closed", p.source.Slice(open.Span))})
	}
	if closer != kwEnd && strings.Contains(p.source.Text[p.last.End:p.item.Start], "\n") && p.startsOperand() {
		p.fail(p.item.Span, fmt.Sprintf("a comma is missing, or the `%s` at %s is never closed", open.token, p.source.Locate(open.Start)),
			"expected `,` or `%s`, found %s", closer, p.describe())
	}
	p.unexpected("`" + closer.String() + "`")
}

func (p *parser) unexpected(wanted string) {
	err := &Error{Source: p.source, Span: p.item.Span, Hint: p.hint(wanted), Incomplete: p.at(eof),
		Message: fmt.Sprintf("expected %s, found %s", wanted, p.describe())}
	if p.at(eof) {
		err.Span = Span{p.last.End, p.last.End}
	}
	panic(err)
}

func (p *parser) describe() string {
	switch p.item.token {
	case eof:
		return "the end of the text"
	case newline:
		return "the end of the line"
	}
	return "`" + Clip(p.source.Slice(p.item.Span), ShownToken) + "`"
}

func (p *parser) startsOperand() bool {
	return p.at(name) || p.at(number) || p.at(text) || p.at(leftParen) || p.at(leftBracket)
}
