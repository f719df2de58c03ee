package syntax

// expression reads the loosest level: a solve with its clauses, x -> ..., or a conditional.
func (p *parser) expression() Expr { return p.conditional(true) }

// bare reads an expression inside a solve, leaving `subject to` and `using` to that solve.
func (p *parser) bare() Expr { return p.conditional(false) }

func (p *parser) conditional(withClauses bool) Expr {
	p.enter()
	defer p.leave()
	start := p.item.Start
	if p.atArrowFunction() {
		return p.arrowFunction()
	}
	if (p.at(kwMinimize) || p.at(kwMaximize)) && p.following() == rightParen {
		goal := p.advance() // as in help(minimize)
		return &Name{goal.Span, goal.text}
	}
	var e Expr
	if p.at(kwMinimize) || p.at(kwMaximize) {
		goal := p.advance()
		if p.atTuple() {
			p.fail(p.item.Span, "write "+goal.text+" f subject to C, C using METHOD", "`%s` is not called with arguments", goal.text)
		}
		e = p.clauses(&Call{Span: goal.Span, Fn: &Name{goal.Span, goal.text}, Args: []Arg{{Value: p.bare()}}})
	} else if e = p.or(); withClauses && (p.at(kwSubject) || p.at(kwUsing)) {
		call, ok := e.(*Call)
		if !ok {
			p.unexpected("the end of the expression")
		}
		e = p.clauses(call)
	}
	if !p.accept(kwIf) {
		return e
	}
	cond := p.or()
	p.expect(kwElse)
	p.accept(newline)
	other := p.conditional(withClauses)
	return &Conditional{p.from(start), e, cond, other}
}

// clauses adds `subject to` and `using` to a call.
func (p *parser) clauses(call *Call) *Call {
	for p.at(kwSubject) || p.at(kwUsing) {
		switch word := p.advance(); {
		case word.token == kwSubject:
			call.Constraints = append(call.Constraints, p.constraints(word)...)
		case call.Method != nil:
			p.fail(word.Span, "", "a solve takes one method")
		default:
			call.Method = p.bare()
		}
	}
	call.End = p.last.End
	return call
}

func (p *parser) constraints(subject item) []Expr {
	if !p.atWord("to") {
		p.unexpected("`to`")
	}
	p.advance()
	p.accept(colon)
	p.accept(newline)
	var list []Expr
	for more := true; more; more = p.accept(comma) {
		constraint := p.bare()
		generated := p.at(kwFor)
		if p.accept(colon) {
			constraint = p.namedConstraint(constraint)
			generated = constraint.(*NamedConstraint).Clauses != nil
		}
		list = append(list, p.generator(constraint, true))
		if p.at(assign) {
			p.fail(p.item.Span, "write `==` for an equation", "`=` assigns; a constraint needs `==`, `<=` or `>=`")
		}
		if p.inList && (generated || p.at(comma)) {
			p.fail(subject.Span, "wrap the whole solve in parentheses",
				"inside a list or a call, it is not clear where these constraints end")
		}
	}
	return list
}

// atArrowFunction looks ahead for x -> or (x, y) ->.
func (p *parser) atArrowFunction() bool {
	if !p.at(leftParen) {
		return p.at(name) && p.following() == arrow
	}
	ahead := p.lexer
	t := ahead.next().token
	for t == name || t == comma {
		t = ahead.next().token
	}
	return t == rightParen && ahead.next().token == arrow
}

func (p *parser) arrowFunction() Expr {
	start := p.item.Start
	f := &Function{}
	if p.at(name) {
		f.Params = []Param{{Name: p.name().Name}}
	} else {
		f.Params = p.parameters(p.arguments())
	}
	p.expect(arrow)
	f.Body = []Stmt{p.expression()}
	f.Span = p.from(start)
	return f
}

// generator makes a comprehension of item if `for` follows it.
func (p *parser) generator(item Expr, amongConstraints bool) Expr {
	if clauses := p.loops(amongConstraints); clauses != nil {
		return &Comprehension{p.from(item.Where().Start), item, clauses}
	}
	return item
}

// loops reads the clauses of a comprehension, if `for` is next. After a clause, `, j in ...` is
// one more; among constraints, `, x in [a, b]` is not.
func (p *parser) loops(amongConstraints bool) (clauses []Clause) {
	if !p.at(kwFor) {
		return nil
	}
	outer := p.depth
	for p.at(kwFor) || p.at(kwIf) {
		if p.advance().token == kwFor {
			clauses = append(clauses, p.forClauses(amongConstraints)...)
		} else {
			clauses = append(clauses, Clause{X: p.or()})
		}
		p.enter()
	}
	p.depth = outer
	if p.at(kwElse) && p.brackets > 0 {
		p.fail(p.item.Span, "put the choice first: [a if c else b for i in list]", "an `if` after `for` picks items, and takes no `else`")
	}
	return clauses
}

// forClauses reads what follows `for`: i in list, or (i, j) in pairs.
func (p *parser) forClauses(amongConstraints bool) []Clause {
	p.enter()
	defer p.leave()
	var names []*Name
	if p.at(leftParen) && p.following() != rightParen {
		p.sequence(rightParen, func() { names = append(names, p.name()) })
	} else {
		for more := true; more; more = p.accept(comma) {
			names = append(names, p.name())
		}
	}
	p.expect(In)
	clauses := []Clause{{names, p.or()}}
	ahead := p.lexer
	if p.at(comma) && ahead.next().token == name && ahead.next().token == In && !(amongConstraints && ahead.next().token == leftBracket) {
		p.advance()
		clauses = append(clauses, p.forClauses(amongConstraints)...)
	}
	return clauses
}

// chain reads operands joined by the operators from low to high.
func (p *parser) chain(low, high Token, operand func(*parser) Expr) Chain {
	c := Chain{Span: p.item.Span}
	c.First = operand(p)
	for p.item.token >= low && p.item.token <= high || low == Less && p.atNotIn() {
		op := p.advance()
		if op.token == Not {
			op.token, op.End = NotIn, p.advance().End
		}
		c.Links = append(c.Links, Link{op.Span, op.token, operand(p)})
	}
	c.End = p.last.End
	return c
}

func (p *parser) atNotIn() bool { return p.at(Not) && p.following() == In }

func (p *parser) or() Expr {
	c := p.chain(Or, Or, (*parser).and)
	if c.Links == nil {
		return c.First
	}
	return new(Logic(c))
}

func (p *parser) and() Expr {
	c := p.chain(And, And, (*parser).not)
	if c.Links == nil {
		return c.First
	}
	return new(Logic(c))
}

func (p *parser) not() Expr {
	if p.at(Not) {
		return p.prefix((*parser).not)
	}
	c := p.chain(Less, In, (*parser).span)
	if c.Links == nil {
		return c.First
	}
	return new(Comparison(c))
}

func (p *parser) prefix(operand func(*parser) Expr) Expr {
	p.enter()
	defer p.leave()
	op := p.advance()
	x := operand(p)
	return &Unary{p.from(op.Start), op.token, x}
}

// span reads the level of a..b.
func (p *parser) span() Expr {
	start := p.item.Start
	from := p.sum()
	if !p.accept(Through) {
		return from
	}
	to := p.sum()
	if p.at(Through) {
		p.fail(p.item.Span, "write range(a, b, step) or linspace(a, b, n)", "a range has no step")
	}
	return &Range{p.from(start), from, to}
}

func (p *parser) sum() Expr {
	c := p.chain(Plus, Minus, (*parser).product)
	if c.Links == nil {
		return c.First
	}
	return new(Arithmetic(c))
}

func (p *parser) product() Expr {
	start := p.item.Start
	first := p.signed()
	var links []Link
	for divided := false; ; {
		switch t := p.item.token; {
		case t == Times || t == Divide || t == DotTimes || t == DotDivide:
			divided = t == Divide || t == DotDivide
			links = append(links, Link{p.advance().Span, t, p.signed()})
		case p.atImplicitProduct() && divided:
			p.fail(Span{links[len(links)-1].Start, p.item.End}, "write 1/(2x) or (1/2)*x", "a quotient such as 1/2x is ambiguous")
		case p.atImplicitProduct():
			at := Span{p.item.Start, p.item.Start}
			links = append(links, Link{at, Times, p.power()})
		case links == nil:
			return first
		default:
			return &Arithmetic{p.from(start), first, links}
		}
	}
}

// atImplicitProduct reports whether a number or a prime stands directly before a name or `(`,
// as in 2x and x'x.
func (p *parser) atImplicitProduct() bool {
	return (p.last.token == number || p.last.token == superscript || p.last.token == prime) &&
		(p.at(name) || p.at(leftParen)) && p.last.End == p.item.Start
}

func (p *parser) signed() Expr {
	if p.at(Minus) || p.at(Plus) {
		return p.prefix((*parser).signed)
	}
	return p.power()
}

func (p *parser) power() Expr {
	start := p.item.Start
	base := p.postfix()
	if !p.at(Power) && !p.at(DotPower) {
		return base
	}
	p.enter()
	defer p.leave()
	op := p.advance()
	exponent := p.signed()
	return &Arithmetic{p.from(start), base, []Link{{op.Span, op.token, exponent}}}
}
