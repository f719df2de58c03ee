package syntax

// dictionary reads {key: value, ...}, or {key: value for ...}.
func (p *parser) dictionary() Expr {
	start := p.item.Start
	d := &Dictionary{}
	p.sequence(rightBrace, func() {
		key := p.expression()
		if !p.accept(colon) && !p.at(eof) {
			p.fail(p.from(start), "a list is written [a, b], and a dictionary {key: value}", "a key in braces needs `:` and its value")
		}
		value := p.expression()
		if d.Clauses != nil || p.at(kwFor) && d.Keys != nil {
			p.fail(p.from(start), "add entries to it by with(d, key, value)", "a comprehension cannot share its braces with other entries")
		}
		d.Keys, d.Values, d.Clauses = append(d.Keys, key), append(d.Values, value), p.loops(false)
	})
	d.Span = p.from(start)
	return d
}

// namedConstraint reads what follows the colon after label, which is `name` or `name[i, j]`.
func (p *parser) namedConstraint(label Expr) Expr {
	n := &NamedConstraint{}
	if index, ok := label.(*Index); ok {
		label, n.Indices = index.X, index.Indices
	}
	if n.Name, _ = label.(*Name); n.Name == nil {
		p.fail(p.last.Span, "write name: C, or name[i]: C for i in 1..n", "only the name of a constraint can stand before `:`")
	}
	p.accept(newline)
	n.X = p.bare()
	n.Clauses = p.loops(true)
	if n.Indices == nil { // the loops' own names index it
		for _, clause := range n.Clauses {
			for _, name := range clause.Names {
				n.Indices = append(n.Indices, name)
			}
		}
	}
	n.Span = p.from(n.Name.Start)
	return n
}
