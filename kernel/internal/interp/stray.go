package interp

import (
	"slices"
	"strings"
	"unicode"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// A constraint or a term that is typed on a line of its own is a valid statement, whose value goes
// nowhere. Only that value tells it from a line such as `r.value <= 3`, so the parser cannot.

// A Line is a statement among its neighbours.
type Line struct {
	Stmts []syntax.Stmt
	Index int
	// Used says that the value of the last of Stmts is shown or returned.
	Used bool
}

func (l Line) isUsed() bool { return l.Used && l.Index == len(l.Stmts)-1 }

// line compiles a statement. One that states a problem is refused before it is solved, if the next line is a part of it.
func (c *compiler) line(l Line, valued bool) action {
	stmt, run := l.Stmts[l.Index], c.statement(l, valued)
	_, returns := stmt.(*syntax.Return)
	if l.Index+1 == len(l.Stmts) || !syntax.IsExpr(l.Stmts[l.Index+1]) || !returns && syntax.LastCall(stmt) == nil {
		return run
	}
	next := c.suspect(Line{l.Stmts, l.Index + 1, l.Used})
	return func(f *frame) flow {
		if solve := next.solveAbove(f); (solve != nil || returns) && !f.thread.rehearsing {
			next.lookAhead(f, solve)
		}
		return run(f)
	}
}

// bareExpression compiles a statement that is just an expression.
func (c *compiler) bareExpression(l Line) code {
	if l.Used && len(l.Stmts) == 1 {
		return c.expr(l.Stmts[0])
	}
	s := c.suspect(l)
	return func(f *frame) operand {
		o := s.value(f)
		if s.signed || !o.isNumber() {
			s.judge(f, o.value())
		}
		return o
	}
}

// A suspect is a statement that is just an expression, and so may have been meant as part of the one above.
type suspect struct {
	stmt, above syntax.Stmt
	value       code
	at          *Place
	solveAbove  func(*frame) *syntax.Call // the call that ends the statement above, if constraints could be added to it
	signed      bool
	used        bool
}

func (c *compiler) suspect(l Line) *suspect {
	s := &suspect{stmt: l.Stmts[l.Index], used: l.isUsed()}
	if s.value, s.at = c.expr(s.stmt), c.place(s.stmt); l.Index > 0 {
		s.above = l.Stmts[l.Index-1]
	}
	text := c.source.Slice(s.at.Span)
	s.signed = slices.ContainsFunc([]string{"+", "-", "−", "–"}, func(sign string) bool { return strings.HasPrefix(text, sign) })
	call, callee := syntax.LastCall(s.above), &reference{}
	if call != nil {
		if name, ok := call.Fn.(*syntax.Name); ok {
			callee = c.resolve(name.Name)
		}
	}
	s.solveAbove = func(f *frame) *syntax.Call {
		if b, ok := callee.read(f).other.(Builtin); ok && b.Traits().TakesConstraints || call != nil && call.Constraints != nil {
			return call
		}
		return nil
	}
	return s
}

// abandoned is the kind of error that ends a rehearsal.
const abandoned Kind = "Abandoned"

func (t *Thread) mayCall(f Callable) error {
	if b, ok := f.(Builtin); t.rehearsing && ok && b.Traits().Acts {
		return &Error{Kind: abandoned}
	}
	return nil
}

// rehearse evaluates code without effects: values are immutable, and nothing may act.
func (t *Thread) rehearse(f *frame, run code) (v Value, err error) {
	defer t.guard(t.position, len(t.sites), &err)
	t.rehearsing = true
	v, t.rehearsing = run(f).value(), false
	return v, nil
}

// lookAhead fails if the line, before the statement above has run, is seen to be a part of it.
func (s *suspect) lookAhead(f *frame, solve *syntax.Call) {
	v, err := f.thread.rehearse(f, s.value)
	switch _, compares := s.stmt.(*syntax.Comparison); {
	case err == nil:
		s.refuse(f.thread, solve, v)
	case solve == nil, !compares && !s.signed, AsError(err).Kind != Mistake:
	case s.readsOutcome(), AsError(err).Calls != nil: // a function may read it too
	default:
		s.at.fail(f.thread, err) // it would fail after the solve too, as `x < 1` does
	}
}

// judge fails where the line plainly belongs to the one above, and warns where it might.
func (s *suspect) judge(f *frame, v Value) {
	_, assigned := s.above.(*syntax.Assign)
	solve := s.solveAbove(f)
	if solve != nil || assigned && s.signed && !s.used {
		s.refuse(f.thread, solve, v)
	}
	switch {
	case s.signed && (assigned || solve != nil) && s.looksContinued() && (solve == nil || !s.readsOutcome()):
		f.thread.warn(s.at, Errorf(syntax.StrayTerm).Suggest(syntax.StrayTermHint))
	case !s.used && s.statesConstraints(v):
		f.thread.warn(s.at, Errorf("this constraint is part of no problem").Suggest("constraints follow `subject to`"))
	}
}

// refuse fails if the line's value v is a constraint or a term. solve is the one above the line, or nil.
func (s *suspect) refuse(t *Thread, solve *syntax.Call, v Value) {
	switch {
	case s.signed && (HoldsVariable(v) || HoldsConstraint(v) && solve == nil):
		s.at.fail(t, Errorf(syntax.StrayTerm).Suggest(syntax.StrayTermHint))
	case solve != nil && s.statesConstraints(v):
		s.at.fail(t, Errorf(syntax.StrayConstraint).Suggest("%s", syntax.StrayConstraintHint(solve)))
	}
}

// looksContinued reports whether a signed line is spelt like the rest of a sum, as `+a` and `- a` are, and `-a` is not.
func (s *suspect) looksContinued() bool {
	rest := strings.TrimLeft(s.at.Source.Slice(s.at.Span), "-−–")
	return strings.IndexFunc(rest, func(r rune) bool { return r == '+' || unicode.IsSpace(r) }) == 0
}

// statesConstraints reports whether the line makes constraints. One such as r.problem.constraints only looks at some.
func (s *suspect) statesConstraints(v Value) bool {
	line := s.stmt
	for index, ok := line.(*syntax.Index); ok; index, ok = line.(*syntax.Index) {
		line = index.X
	}
	_, isField := line.(*syntax.Field)
	return !isField && HoldsConstraint(v)
}

// readsOutcome reports whether the line mentions a name that the statement above it assigns.
func (s *suspect) readsOutcome() bool {
	assign, ok := s.above.(*syntax.Assign)
	return ok && slices.ContainsFunc(assign.Names, func(n *syntax.Name) bool { return slices.Contains(syntax.FreeNames(s.stmt), n.Name) })
}

// reviewGenerator compiles the warning for a generator of constraints with a clause that reads like a variable's domain.
func (c *compiler) reviewGenerator(clauses []syntax.Clause, item syntax.Expr) func(f *frame, made Value) {
	var reviews []func(*frame, Value)
	for k, clause := range clauses {
		ends, isList := clause.X.(*syntax.List)
		isPair := isList && len(ends.Items) == 2
		if len(clause.Names) != 1 || !isPair && k == 0 {
			continue
		}
		name := clause.Names[0]
		hidden, at := c.resolve(name.Name), c.place(syntax.Span{Start: name.Start, End: clause.X.Where().End})
		rest, u := &syntax.Comprehension{Item: item, Clauses: clauses[k+1:]}, syntax.ClipName(name.Name)
		reviews = append(reviews, func(f *frame, made Value) {
			switch e, ok := hidden.read(f).other.(Expr); {
			case !ok || e.Name() == "" || !HoldsConstraint(made):
			case isPair:
				f.thread.warn(at, Errorf("`for %s` means two points, not an interval, and hides the variable %s", at.text(), u).
					Suggest("write forall(%s, C) for the interval; if two points are meant, call them something else", u))
			case !slices.Contains(syntax.FreeNames(rest), name.Name):
				f.thread.warn(at, Errorf("`%s` is one more loop of the generator, and does not constrain the variable %s", at.text(), u).
					Suggest("write its bounds with `<=`, or give its domain in `var`"))
			}
		})
	}
	return func(f *frame, made Value) {
		for _, review := range reviews {
			review(f, made)
		}
	}
}

// warn tells the user of something that is probably a mistake, and goes on.
func (t *Thread) warn(at *Place, doubt *Error) {
	if t.Globals.Warn != nil && !t.rehearsing {
		doubt.Message, doubt.Place = "warning: "+doubt.Message, *at
		t.Globals.Warn(doubt)
	}
}
