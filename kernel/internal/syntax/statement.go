package syntax

// statements reads up to the end of the text or of the enclosing block.
func (p *parser) statements() []Stmt {
	var stmts []Stmt
	for {
		for p.at(newline) || p.at(semicolon) {
			p.advance()
		}
		if p.item.token >= In && p.following() == assign {
			p.reserved()
		}
		if p.atBlockEnd() {
			return stmts
		}
		p.refuseAbbreviation()
		if len(stmts) > 0 {
			p.refuseStrayTerm(stmts[len(stmts)-1])
			p.refuseStrayConstraint(stmts[len(stmts)-1])
		}
		stmts = append(stmts, p.statement())
		p.quiet = p.at(semicolon)
		if !p.atStatementEnd() {
			p.unexpected("the end of the statement")
		}
	}
}

func (p *parser) atBlockEnd() bool { return p.at(eof) || p.at(kwEnd) || p.at(kwElse) || p.atElseIf() }

func (p *parser) atStatementEnd() bool { return p.at(newline) || p.at(semicolon) || p.atBlockEnd() }

func (p *parser) atElseIf() bool { return p.atHeader("elseif") || p.atHeader("elif") }

// atHeader reports whether an unreserved word opens a block here: a condition must follow it.
func (p *parser) atHeader(word string) bool {
	if !p.atWord(word) {
		return false
	}
	switch p.following() {
	case name, number, text, leftParen, Not, Minus, kwTrue, kwFalse:
		return true
	}
	return false
}

// atJump reports whether the next statement is just the given word, inside a loop.
func (p *parser) atJump(word string) bool {
	if !p.inLoop || !p.atWord(word) {
		return false
	}
	t := p.following()
	return t == newline || t == semicolon || t == kwEnd || t == kwElse || t == eof
}

func (p *parser) statement() Stmt {
	p.enter()
	defer p.leave()
	switch {
	case p.at(kwVar):
		return p.declaration()
	case p.at(kwFor):
		open := p.advance()
		clauses := p.forClauses(false)
		body := p.loopBody(open)
		return &For{p.from(open.Start), clauses, body}
	case p.atHeader("while"):
		open := p.advance()
		cond := p.or()
		body := p.loopBody(open)
		return &While{p.from(open.Start), cond, body}
	case p.at(kwIf):
		open := p.advance()
		stmt := p.branches(open.Start)
		p.close(open, kwEnd)
		stmt.End = p.last.End
		return stmt
	case p.at(kwFunction):
		return p.function()
	case p.at(kwReturn):
		return p.returnStatement()
	case p.at(kwAssert):
		return p.assertion()
	case p.atJump("break"):
		return &Break{p.advance().Span}
	case p.atJump("continue"):
		return &Continue{p.advance().Span}
	}
	return p.simpleStatement()
}

func (p *parser) loopBody(open item) []Stmt {
	outer := p.inLoop
	p.inLoop = true
	body := p.statements()
	p.inLoop = outer
	p.close(open, kwEnd)
	return body
}

// branches reads what follows `if`, up to but not including its `end`.
func (p *parser) branches(start int) *If {
	p.enter()
	defer p.leave()
	stmt := &If{Cond: p.or(), Then: p.statements()}
	switch {
	case p.atElseIf():
		stmt.Else = []Stmt{p.branches(p.advance().Start)}
	case !p.accept(kwElse):
	case p.at(kwIf) && !p.nestElseIf:
		p.sawElseIf = true
		stmt.Else = []Stmt{p.branches(p.advance().Start)}
	default:
		stmt.Else = p.statements()
	}
	stmt.Span = p.from(start)
	return stmt
}

func (p *parser) function() Stmt {
	open := p.advance()
	target := p.name()
	if p.at(assign) {
		p.fail(p.item.Span, "write `function f(x)`, and give the value with `return`", "a function does not name its result")
	}
	if !p.at(leftParen) {
		p.unexpected("`(`")
	}
	f := &Function{Name: target.Name, Params: p.parameters(p.arguments())}
	inFunction, inLoop := p.inFunction, p.inLoop
	p.inFunction, p.inLoop = true, false
	f.Body = p.statements()
	p.inFunction, p.inLoop = inFunction, inLoop
	p.close(open, kwEnd)
	f.Span = p.from(open.Start)
	return &Assign{f.Span, []*Name{target}, f}
}

// parameters reads again, as parameters, what was parsed as arguments.
func (p *parser) parameters(args []Arg) []Param {
	params := make([]Param, len(args))
	seen := map[string]bool{}
	for i, arg := range args {
		n := arg.Name
		if n != nil {
			params[i].Default = arg.Value
		} else if n, _ = arg.Value.(*Name); n == nil {
			p.fail(arg.Value.Where(), "write `==` for an equation; a function is defined as f(x, y) = ...", "a parameter must be a name")
		}
		if seen[n.Name] {
			p.fail(n.Span, "", "the parameter %s is named twice", Clip(n.Name, ShownToken))
		}
		params[i].Name, seen[n.Name] = n.Name, true
	}
	return params
}

func (p *parser) returnStatement() Stmt {
	open := p.advance()
	if !p.inFunction {
		p.fail(open.Span, "", "`return` outside a function")
	}
	if p.atStatementEnd() {
		return &Return{Span: open.Span}
	}
	value := p.expressions()
	return &Return{p.from(open.Start), value}
}

// expressions reads one expression, or several with commas as a list.
func (p *parser) expressions() Expr {
	start := p.item.Start
	items := []Expr{p.expression()}
	for p.accept(comma) {
		items = append(items, p.expression())
	}
	if len(items) == 1 {
		return items[0]
	}
	return &List{p.from(start), items}
}

func (p *parser) assertion() Stmt {
	start := p.advance().Start
	if p.atTuple() {
		p.fail(p.item.Span, `write assert condition, "message"`, "`assert` takes no parentheses round its two parts")
	}
	stmt := &Assert{Cond: p.expression()}
	if p.accept(comma) {
		stmt.Message = p.expression()
	}
	stmt.Span = p.from(start)
	return stmt
}

func (p *parser) declaration() Stmt {
	start := p.advance().Start
	stmt := &Declare{}
	for more := true; more; more = p.accept(comma) {
		shape := Shape{Name: p.name()}
		if p.at(leftBracket) {
			shape.Dims = p.bracketed(rightBracket)
			if len(shape.Dims) == 0 {
				p.fail(p.last.Span, "write var x[3]", "the size is missing")
			}
		}
		if p.at(leftParen) {
			p.fail(p.item.Span, "write var x[3] or var X[2, 3]", "a size takes square brackets")
		}
		stmt.Vars = append(stmt.Vars, shape)
	}
	if p.accept(In) {
		stmt.Domain = p.domain()
	}
	switch t := p.item.token; {
	case t == comma:
		p.fail(p.item.Span, "start another `var` for another domain", "one `var` takes one domain, after all its names")
	case t == assign:
		p.fail(p.item.Span, "write n = 10 without `var` for a value", "`var` declares an unknown, which has no value")
	case t >= Less && t <= NotEqual:
		p.fail(p.item.Span, "write var x in [0, inf]", "bounds are given as a domain")
	}
	stmt.Span = p.from(start)
	return stmt
}

func (p *parser) domain() *Domain {
	start := p.item.Start
	if p.at(leftBrace) {
		items := p.bracketed(rightBrace)
		return &Domain{p.from(start), Set, items}
	}
	const hint = "write [a, b] for an interval, a..b for integers, {0, 1} or {-1, 1}"
	if p.atTuple() {
		p.fail(p.item.Span, hint, "a domain includes its ends")
	}
	switch e := p.span().(type) {
	case *Range:
		return &Domain{e.Span, Integers, []Expr{e.From, e.To}}
	case *List:
		if len(e.Items) == 2 {
			return &Domain{e.Span, Interval, e.Items}
		}
	}
	p.fail(p.from(start), hint, "a domain is read by its spelling, and this is none")
	return nil
}

// bracketed reads expressions between an opening bracket and closer.
func (p *parser) bracketed(closer Token) []Expr {
	var items []Expr
	p.sequence(closer, func() { items = append(items, p.expression()) })
	return items
}

// simpleStatement reads an expression, or an assignment when `=` follows it.
func (p *parser) simpleStatement() Stmt {
	start := p.item.Start
	left := p.expression()
	target, isName := left.(*Name)
	switch {
	case isName && p.at(update):
		op := p.advance()
		link := Link{op.Span, updateOperator(p.source.Text[op.Start]), p.expression()}
		return &Assign{p.from(start), []*Name{target}, &Arithmetic{p.from(start), target, []Link{link}}}
	case isName && (p.at(comma) || p.at(assign)):
		names := []*Name{target}
		for p.accept(comma) {
			names = append(names, p.name())
		}
		p.expect(assign)
		value := p.expressions()
		return &Assign{p.from(start), names, value}
	case p.at(assign) || p.at(update):
		return p.definition(left)
	}
	return left
}

func updateOperator(sign byte) Token {
	return map[byte]Token{'+': Plus, '-': Minus, '*': Times, '/': Divide}[sign]
}

// definition reads the rest of f(x) = ..., and explains any other left side of `=`.
func (p *parser) definition(left Expr) Stmt {
	switch left := left.(type) {
	case *Call:
		target, isName := left.Fn.(*Name)
		if isName && IsName(target.Name) && left.Constraints == nil && left.Method == nil && !left.Entrywise && p.accept(assign) {
			f := &Function{Name: target.Name, Params: p.parameters(left.Args), Body: []Stmt{p.expression()}}
			f.Span = p.from(left.Start)
			return &Assign{f.Span, []*Name{target}, f}
		}
	case *Index, *Field:
		const hint = "build a new one, as in [5 if i == 2 else v[i] for i in 1..len(v)] or with(v, 2, 5); write `==` for an equation"
		p.fail(left.Where(), hint, "values are immutable, so a part of one cannot be assigned")
	}
	p.fail(p.item.Span, "write `==` for an equation", "only a name can stand on the left of `%s`", p.source.Slice(p.item.Span))
	return nil
}
