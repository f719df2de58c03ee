package syntax

// postfix reads an operand with its calls, indices, fields, primes and superscripts.
func (p *parser) postfix() Expr {
	start, outer := p.item.Start, p.depth
	for e := p.primary(); ; p.enter() {
		afterNumber := p.last.token == number || p.last.token == superscript
		switch {
		case p.at(dot) && !afterNumber && p.following() == leftParen:
			p.advance()
			args := p.arguments()
			e = &Call{Span: p.from(start), Fn: e, Args: args, Entrywise: true}
		case p.at(leftParen) && !afterNumber && p.last.token != prime:
			args := p.arguments()
			e = &Call{Span: p.from(start), Fn: e, Args: args}
		case p.at(leftBracket) && !afterNumber:
			indices := p.indices()
			e = &Index{p.from(start), e, indices}
		case p.at(dot):
			field := p.field()
			e = &Field{p.from(start), e, field}
		case p.accept(prime):
			e = &Transpose{p.from(start), e}
		case p.accept(superscript):
			e = &Arithmetic{p.from(start), e, []Link{{p.last.Span, Power, &Number{p.last.Span, p.last.number}}}}
		default:
			p.depth = outer
			return e
		}
	}
}

func (p *parser) field() *Name {
	if p.last.token == number {
		p.fail(p.item.Span, "write 1 or 1.0", "a dot in a number needs a digit after it")
	}
	p.advance()
	return p.name()
}

func (p *parser) primary() Expr {
	switch it := p.item; it.token {
	case number:
		return &Number{p.advance().Span, it.number}
	case text:
		return &String{p.advance().Span, it.text}
	case name:
		return &Name{p.advance().Span, it.text}
	case kwTrue, kwFalse:
		return &Bool{p.advance().Span, it.token == kwTrue}
	case leftParen:
		return p.parenthesised()
	case leftBracket:
		return p.list()
	case leftBrace:
		return p.dictionary()
	case kwEnd:
		if p.inIndex > 0 {
			return &Last{p.advance().Span}
		}
	case kwMinimize, kwMaximize:
		p.fail(it.Span, "wrap the whole solve in parentheses", "`%s` cannot stand inside an expression", it.token)
	}
	p.unexpected("an expression")
	return nil
}

func (p *parser) parenthesised() Expr {
	open, outer := p.advance(), p.inList
	p.inList = false
	e := p.generator(p.expression(), false)
	p.inList = outer
	p.close(open, rightParen)
	return e
}

// sequence reads an opening bracket, elements with commas between them, and closer.
func (p *parser) sequence(closer Token, element func()) {
	open, outer := p.advance(), p.inList
	p.inList = true
	for more := true; more && !p.at(closer) && !p.at(eof); more = p.accept(comma) {
		element()
	}
	p.inList = outer
	p.close(open, closer)
}

func (p *parser) list() Expr {
	start := p.item.Start
	var items []Expr
	var generated *Comprehension
	p.sequence(rightBracket, func() {
		item := p.expression()
		if p.at(kwFor) {
			generated = p.generator(item, false).(*Comprehension)
			item = generated
		}
		items = append(items, item)
	})
	switch {
	case generated == nil:
		p.refuseSpacedRow(items)
		return &List{p.from(start), items}
	case len(items) > 1:
		p.fail(generated.Span, "give it brackets of its own, or join lists with concat",
			"a comprehension cannot share its brackets with other items")
	}
	generated.Span = p.from(start)
	return generated
}

func (p *parser) arguments() []Arg {
	var args []Arg
	p.sequence(rightParen, func() {
		var arg Arg
		if p.at(name) && p.following() == assign {
			arg.Name = p.name()
			p.advance()
		} else if len(args) > 0 && args[len(args)-1].Name != nil {
			p.fail(p.item.Span, "name it, or move it to the front", "an argument without a name follows a named one")
		}
		arg.Value = p.generator(p.expression(), false)
		args = append(args, arg)
	})
	return args
}

func (p *parser) indices() []Expr {
	var indices []Expr
	p.inIndex++
	p.sequence(rightBracket, func() {
		if p.accept(colon) {
			indices = append(indices, &All{p.last.Span})
		} else {
			indices = append(indices, p.generator(p.expression(), false))
		}
	})
	p.inIndex--
	if indices == nil {
		p.fail(p.last.Span, "", "the index is missing")
	}
	return indices
}
