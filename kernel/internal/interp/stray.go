package interp

import (
	"slices"
	"strings"
	"unicode"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// A constraint or a term that is typed on a line of its own is a valid statement, whose value goes
// nowhere. Only that value tells it from a line such as `r.value <= 3`, so the parser cannot.

// A Builtin is a function that is not the user's.
type Builtin interface {
	Callable
	// TakesConstraints reports whether `subject to` may follow a call.
	TakesConstraints() bool
	// Acts reports whether a call may do more than give a value, or take long.
	Acts() bool
}

// abandoned is the kind of error that ends a rehearsal.
const abandoned Kind = "Abandoned"

func (t *Thread) mayCall(f Callable) error {
	if t.rehearsing {
		if b, ok := f.(Builtin); ok && b.Acts() {
			return &Error{Kind: abandoned}
		}
	}
	return nil
}

// A Line is a statement among its neighbours.
type Line struct {
	Stmts []syntax.Stmt
	Index int
	// Used says that the value of the last of Stmts is shown or returned.
	Used bool
}

func (l Line) isUsed() bool { return l.Used && l.Index == len(l.Stmts)-1 }

// run executes a statement, unless that would lose a line of a model.
func (t *Thread) run(l Line, s *scope) (v Value, next flow, err error) {
	stmt := l.Stmts[l.Index]
	if l.Index+1 < len(l.Stmts) && syntax.IsExpr(l.Stmts[l.Index+1]) {
		if err := t.lookAhead(stmt, l.Stmts[l.Index+1], s); err != nil {
			return nil, onward, err
		}
	}
	v, next, err = t.exec(stmt, s, l.isUsed())
	if isAlone := l.Used && len(l.Stmts) == 1; err == nil && !isAlone && syntax.IsExpr(stmt) {
		err = t.checkStray(l, v, s)
	}
	return v, next, err
}

// lookAhead refuses a problem before it is solved, if the next line is a part of it. It rehearses
// that line, which cannot change anything, since values are immutable and nothing may act.
func (t *Thread) lookAhead(stmt, next syntax.Stmt, s *scope) error {
	solve := t.solveIn(stmt, s)
	if _, returns := stmt.(*syntax.Return); t.rehearsing || solve == nil && !returns {
		return nil
	}
	rehearsal := *t
	rehearsal.rehearsing, rehearsal.watch = true, nil
	v, err := rehearsal.eval(next, s)
	switch _, compares := next.(*syntax.Comparison); {
	case err == nil:
		return t.strayError(solve, next, v)
	case solve == nil, !compares && !t.isSigned(next), AsError(err).Kind != Mistake:
		return nil
	case readsOutcome(next, stmt), AsError(err).Calls != nil: // a function may read it too
		return nil
	}
	return err // it would fail after the solve too, as `x < 1` does
}

// checkStray judges the value of a statement that is just an expression. It is an error where the line
// plainly belongs to the one above, and a warning where it might.
func (t *Thread) checkStray(l Line, v Value, s *scope) error {
	stmt := l.Stmts[l.Index]
	var above syntax.Stmt
	if l.Index > 0 {
		above = l.Stmts[l.Index-1]
	}
	_, assigned := above.(*syntax.Assign)
	solve, signed := t.solveIn(above, s), t.isSigned(stmt)
	if solve != nil || assigned && signed && !l.isUsed() {
		if err := t.strayError(solve, stmt, v); err != nil {
			return err
		}
	}
	switch {
	case signed && (assigned || solve != nil) && t.looksContinued(stmt) && (solve == nil || !readsOutcome(stmt, above)):
		t.warn(stmt, Errorf(syntax.StrayTerm).Suggest(syntax.StrayTermHint))
	case !l.isUsed() && isBareConstraint(stmt, v):
		t.warn(stmt, Errorf("this constraint is part of no problem").Suggest("constraints follow `subject to`"))
	}
	return nil
}

// strayError returns the error for a line whose value v is a constraint or a term, and otherwise nil.
// solve is the one above the line, or nil.
func (t *Thread) strayError(solve *syntax.Call, line syntax.Stmt, v Value) error {
	switch {
	case t.isSigned(line) && (HoldsVariable(v) || HoldsConstraint(v) && solve == nil):
		return t.locate(line, Errorf(syntax.StrayTerm).Suggest(syntax.StrayTermHint))
	case solve != nil && isBareConstraint(line, v):
		return t.locate(line, Errorf(syntax.StrayConstraint).Suggest("%s", syntax.StrayConstraintHint(solve)))
	}
	return nil
}

// solveIn returns the call that ends a statement, if constraints could be added to it.
func (t *Thread) solveIn(stmt syntax.Stmt, s *scope) *syntax.Call {
	call := syntax.LastCall(stmt)
	if call == nil || call.Constraints != nil {
		return call
	}
	if name, ok := call.Fn.(*syntax.Name); ok {
		if b, ok := t.find(name.Name, s).(Builtin); ok && b.TakesConstraints() {
			return call
		}
	}
	return nil
}

func (t *Thread) isSigned(line syntax.Stmt) bool {
	text := t.source.Slice(line.Where())
	return slices.ContainsFunc([]string{"+", "-", "−", "–"}, func(sign string) bool { return strings.HasPrefix(text, sign) })
}

// looksContinued reports whether a signed line is spelt like the rest of a sum, as `+a` and `- a` are, and `-a` is not.
func (t *Thread) looksContinued(line syntax.Stmt) bool {
	rest := strings.TrimLeft(t.source.Slice(line.Where()), "-−–")
	return strings.IndexFunc(rest, func(r rune) bool { return r == '+' || unicode.IsSpace(r) }) == 0
}

// isBareConstraint reports whether a line states constraints. One such as r.problem.constraints only looks at some.
func isBareConstraint(line syntax.Stmt, v Value) bool {
	for index, ok := line.(*syntax.Index); ok; index, ok = line.(*syntax.Index) {
		line = index.X
	}
	_, isField := line.(*syntax.Field)
	return !isField && HoldsConstraint(v)
}

// readsOutcome reports whether a line mentions a name that the statement above it assigns.
func readsOutcome(line, above syntax.Stmt) bool {
	assign, ok := above.(*syntax.Assign)
	return ok && slices.ContainsFunc(assign.Names, func(n *syntax.Name) bool { return slices.Contains(syntax.FreeNames(line), n.Name) })
}

// checkGenerator warns of a generator of constraints with a clause that reads like a variable's domain.
func (t *Thread) checkGenerator(n *syntax.Comprehension, made Value, s *scope) {
	for k, clause := range n.Clauses {
		ends, isList := clause.X.(*syntax.List)
		isPair := isList && len(ends.Items) == 2
		if len(clause.Names) != 1 || !isPair && k == 0 {
			continue
		}
		name := clause.Names[0]
		if e, ok := t.find(name.Name, s).(Expr); !ok || e.Name() == "" || !HoldsConstraint(made) {
			continue
		}
		place, u := syntax.Span{Start: name.Start, End: clause.X.Where().End}, syntax.ClipName(name.Name)
		rest := &syntax.Comprehension{Item: n.Item, Clauses: n.Clauses[k+1:]}
		if isPair {
			t.warn(place, Errorf("`for %s` means two points, not the interval between them, and hides the variable %[2]s", t.text(place), u).
				Suggest("for more points write linspace(a, b, n); if two are meant, call them something other than %s", u))
		} else if !slices.Contains(syntax.FreeNames(rest), name.Name) {
			t.warn(place, Errorf("`%s` is one more loop of the generator, and does not constrain the variable %s", t.text(place), u).
				Suggest("write its bounds with `<=`, or give its domain in `var`"))
		}
	}
}

// warn tells the user of something that is probably a mistake, and goes on.
func (t *Thread) warn(node syntax.Node, doubt *Error) {
	if t.Globals.Warn != nil && !t.rehearsing {
		doubt.Message, doubt.Place = "warning: "+doubt.Message, Place{t.source, node.Where()}
		t.Globals.Warn(doubt)
	}
}
