package syntax

import (
	"slices"
	"strings"
)

// What is said of a line that was meant as part of the statement above it.
const (
	StrayTerm       = "this line starts a new statement, and would not be part of the one above"
	StrayTermHint   = "to go on with a statement, put the operator at the end of the line before"
	StrayConstraint = "this line starts a new statement, and would not be a constraint of the problem above"
)

// StrayConstraintHint says how a constraint on the next line is joined to a solve.
func StrayConstraintHint(solve *Call) string {
	if solve.Constraints == nil || solve.Method != nil {
		return "start the line with `subject to`"
	}
	return "end the line before with a comma"
}

// indentedUnder reports whether the next item starts a line, further right than the statement above.
func (p *parser) indentedUnder(above Stmt) bool {
	column := func(offset int) int { return offset - strings.LastIndexByte(p.source.Text[:offset], '\n') }
	return p.last.token == newline && column(p.item.Start) > column(above.Where().Start)
}

// refuseStrayTerm catches a line that starts with a sign and is indented like the rest of the
// statement above it. As a statement of its own, its term would be lost without a word.
func (p *parser) refuseStrayTerm(above Stmt) {
	if (p.at(Plus) || p.at(Minus)) && p.indentedUnder(above) {
		p.fail(p.item.Span, StrayTermHint, StrayTerm)
	}
}

// refuseStrayConstraint catches a comparison under a solve that is indented like its constraints,
// or goes on as only a constraint can. The evaluator catches the others.
func (p *parser) refuseStrayConstraint(above Stmt) {
	call := LastCall(above)
	if call == nil || call.Constraints == nil || !p.startsOperand() {
		return
	}
	indented, compares, named := call.Method == nil && p.indentedUnder(above), false, false
	for ahead, it := p.lexer, p.item; it.token > semicolon && it.token != assign && it.token != kwEnd; it = ahead.next() {
		if ahead.brackets > 0 {
			continue
		}
		compares, named = compares || it.token >= Less && it.token <= In, named || it.token == colon
		if compares && (indented || named || it.token == comma || it.token == kwFor || it.token == kwUsing) {
			p.fail(p.item.Span, StrayConstraintHint(call), StrayConstraint)
		}
	}
}

// refuseAbbreviation catches a line that starts with `s.t.`, which would be read as fields of s.
func (p *parser) refuseAbbreviation() {
	rest, abbreviated := strings.CutPrefix(p.rest(), ".t.")
	if p.atWord("s") && abbreviated && nameLength(rest) == 0 {
		p.fail(Span{p.item.Start, p.item.End + len(".t.")}, "write `subject to`", "`s.t.` is not part of the language")
	}
}

// LastCall returns the call whose value a statement assigns, returns or just is, or else nil.
func LastCall(stmt Stmt) *Call {
	switch n := stmt.(type) {
	case *Call:
		return n
	case *Assign:
		return LastCall(n.Value)
	case *Return:
		return LastCall(n.Value)
	case *Conditional:
		return LastCall(n.Else)
	case *Function:
		if last := len(n.Body) - 1; last >= 0 && n.Body[last].Where().End == n.End { // no `end` closes it
			return LastCall(n.Body[last])
		}
	}
	return nil
}

// refuseSpacedRow catches [1 -2], which is two numbers in MATLAB and Julia and would be one here.
func (p *parser) refuseSpacedRow(items []Expr) {
	if len(items) != 1 {
		return
	}
	sum, ok := items[0].(*Arithmetic)
	if !ok || sum.Links[0].Op != Minus {
		return
	}
	sign := sum.Links[0]
	onlyNumbers := strings.Trim(p.source.Slice(sum.Span), "0123456789.-− ") == ""
	if onlyNumbers && p.source.Text[sign.Start-1] == ' ' && sign.End == sign.X.Where().Start {
		p.fail(sign.Span, "write [1, -2] for two numbers, or [1 - 2] for one", "a list such as [1 -2] is ambiguous")
	}
}

// atTuple looks ahead for parentheses round a comma, as in (a, b). A generator's commas do not count.
func (p *parser) atTuple() bool {
	if !p.at(leftParen) {
		return false
	}
	for ahead := p.lexer; ahead.brackets >= p.brackets; {
		switch t := ahead.next().token; {
		case t == eof || t == kwFor || t == kwSubject:
			return false
		case t == comma && ahead.brackets == p.brackets:
			return true
		}
	}
	return false
}

// hint guesses what was meant by an unexpected item.
func (p *parser) hint(wanted string) string {
	word, before := p.source.Slice(p.item.Span), p.source.Slice(p.last.Span)
	if hint := foreignWord(before); hint != "" && p.last.token == name {
		return hint
	}
	if hint := foreignWord(word); hint != "" {
		return hint
	}
	switch {
	case p.at(assign) && wanted == "`in`":
		return "write for i in 1..n"
	case p.at(assign):
		return "write `==` for an equation or a comparison"
	case word == "s" && strings.HasPrefix(p.rest(), ".t"):
		return "write `subject to`"
	case (p.at(Less) || p.at(Greater)) && p.last.token == assign:
		return "write `" + word + "=`"
	case p.at(Divide) && p.last.token == Divide:
		return "a comment starts with #; write floor(a/b) for a whole quotient"
	case p.at(Divide) && strings.HasPrefix(p.rest(), "/"):
		return "a comment starts with #"
	case p.at(Through) && strings.HasPrefix(p.rest(), "."):
		return "leave out `...`: a line goes on by itself after an operator or a comma"
	case p.at(kwUsing) && wanted == "an expression":
		return "everything is built in; `using` names the method of a solve"
	case p.at(colon) && (p.last.token == name || p.last.token == rightBracket) && p.comparisonFollows():
		return "a constraint can have a name only after `subject to`"
	case p.at(colon):
		return "a range is written 1..n; a block needs no colon, and closes with `end`"
	case p.at(semicolon) && wanted == "`)`":
		return "put a comma before named arguments too"
	case p.at(semicolon) && p.brackets > 0:
		return "a matrix is a list of rows: [[1, 2], [3, 4]]"
	case p.at(comma) && p.brackets > 0:
		return "a list is written [a, b]"
	case p.at(kwSubject) || p.at(kwUsing):
		return "`" + word + "` follows `minimize ...`, `maximize ...` or a command such as solve(...)"
	case p.last.token == newline && p.item.token >= Plus && p.item.token <= Or:
		return StrayTermHint
	case p.startsOperand() && p.brackets > 0:
		return "put a comma between items, or `*` between factors"
	case p.startsOperand():
		return "write `*` for a product, and f(x) for a call"
	}
	return ""
}

// comparisonFollows reports whether the rest of the line has a sign that makes a constraint.
func (p *parser) comparisonFollows() bool {
	line, _, _ := strings.Cut(p.rest(), "\n")
	return slices.ContainsFunc([]string{"<=", ">=", "==", "≤", "≥"}, func(sign string) bool { return strings.Contains(line, sign) })
}

func foreignWord(word string) string {
	switch word {
	case "min", "minimise", "Minimize":
		return "write `minimize`"
	case "max", "maximise", "Maximize":
		return "write `maximize`"
	case "Subject", "st", "such", "subject_to", "subjectto":
		return "write `subject to`"
	case "def", "func", "fn":
		return "write `function f(x) ... end`, or f(x) = ..."
	case "lambda":
		return "write x -> x^2"
	case "let", "const":
		return "write n = 10 for a value, and `var x` for a variable"
	case "variable", "variables", "syms", "vars":
		return "declare variables with `var x, y`"
	case "import":
		return "everything is built in; help() lists it"
	}
	return ""
}
