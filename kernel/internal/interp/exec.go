package interp

import (
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// flow says where control goes after a statement.
type flow uint8

const (
	onward flow = iota
	breaking
	continuing
	returning
)

// block runs statements, and gives the value of the last, which the caller says whether it uses.
//
// Inside a function an interrupt is heard only at loops and calls. That lets the result of an
// interrupted solve be returned and assigned.
func (t *Thread) block(stmts []syntax.Stmt, s *scope, used bool) (v Value, next flow, err error) {
	t.depth++
	v = Nothing{}
	for i, stmt := range stmts {
		if v, next, err = t.run(Line{stmts, i, used}, s); err == nil && s == nil {
			err = t.locate(stmt, t.Check())
		}
		if err != nil || next != onward {
			break
		}
	}
	t.depth--
	return v, next, err
}

func (t *Thread) exec(stmt syntax.Stmt, s *scope, used bool) (v Value, next flow, err error) {
	v = Nothing{}
	switch n := stmt.(type) {
	case *syntax.Assign:
		if v, err = t.eval(n.Value, s); err == nil {
			err = t.assign(n.Names, v, s)
		}
	case *syntax.Declare:
		err = t.declare(n, s)
	case *syntax.If:
		return t.execIf(n, s, used)
	case *syntax.For:
		return t.execFor(n, s)
	case *syntax.While:
		return t.execWhile(n, s)
	case *syntax.Return:
		if next = returning; n.Value != nil {
			v, err = t.eval(n.Value, s)
		}
	case *syntax.Break:
		next = breaking
	case *syntax.Continue:
		next = continuing
	case *syntax.Assert:
		err = t.assert(n, s)
	default:
		v, err = t.eval(stmt, s)
	}
	return v, next, err
}

// assign binds one name, or takes a list apart over several.
func (t *Thread) assign(names []*syntax.Name, v Value, s *scope) error {
	if len(names) == 1 {
		t.bind(s, names[0].Name, v)
		return nil
	}
	l, ok := v.(*List)
	if !ok || l.Len() != len(names) {
		return t.locate(names[0], Errorf("%d names need a list of length %[1]d, not %s", len(names), Describe(v)))
	}
	for i, n := range names {
		t.bind(s, n.Name, l.At(i))
	}
	return nil
}

func (t *Thread) execIf(n *syntax.If, s *scope, used bool) (Value, flow, error) {
	holds, err := t.condition(n.Cond, s)
	if err != nil {
		return nil, onward, err
	}
	if holds {
		return t.block(n.Then, s, used)
	}
	return t.block(n.Else, s, used)
}

func (t *Thread) execFor(n *syntax.For, s *scope) (Value, flow, error) {
	var v Value
	var next flow
	_, err := t.loop(n.Clauses, s, func() (more bool, err error) {
		v, next, err = t.block(n.Body, s, false)
		return next == onward || next == continuing, err
	})
	if next == returning {
		return v, returning, err
	}
	return Nothing{}, onward, err
}

func (t *Thread) execWhile(n *syntax.While, s *scope) (Value, flow, error) {
	for {
		if err := t.Check(); err != nil {
			return nil, onward, t.locate(n.Cond, err)
		}
		if holds, err := t.condition(n.Cond, s); err != nil || !holds {
			return Nothing{}, onward, err
		}
		switch v, next, err := t.block(n.Body, s, false); {
		case err != nil || next == returning:
			return v, next, err
		case next == breaking:
			return Nothing{}, onward, nil
		}
	}
}

func (t *Thread) condition(e syntax.Expr, s *scope) (bool, error) {
	v, err := t.eval(e, s)
	if err != nil {
		return false, err
	}
	holds, err := Truth(v)
	return holds, t.locate(e, err)
}

// Truth returns the value of a condition, which must be a boolean.
func Truth(v Value) (bool, error) {
	if b, ok := v.(Bool); ok {
		return bool(b), nil
	}
	err := Wrong("a condition", "true or false", v)
	for leaf := range Leaves(v) {
		switch leaf.(type) {
		case Constraint:
			err.Suggest("a variable has no value until a solve: use r[x] for its value, and min, max or abs for a choice")
		case Bool:
			err.Suggest("wrap a list of conditions in all(...) or any(...)")
		case Number:
			err.Suggest("compare it, as in x != 0")
		}
		break
	}
	return false, err
}

func (t *Thread) assert(n *syntax.Assert, s *scope) error {
	failed, sides, err := t.test(n.Cond, s)
	if err != nil || failed == nil {
		return err
	}
	failure := &Error{Kind: Assertion, Message: "assertion failed: " + t.text(failed)}
	if len(sides) > 0 {
		failure.Message += " (" + strings.Join(sides, "; ") + ")"
	}
	if n.Message != nil {
		message, err := t.eval(n.Message, s)
		if err != nil {
			return err
		}
		failure.Message += ": " + syntax.Clip(message.String(), maxMessage)
	}
	return t.locate(failed, failure)
}

// test evaluates a condition once. If it is false, test returns the part that fails,
// and the values of that part's sides or arguments.
func (t *Thread) test(cond syntax.Expr, s *scope) (failed syntax.Expr, sides []string, err error) {
	if n, ok := cond.(*syntax.Logic); ok && n.Links[0].Op == syntax.And {
		failed, sides, err = t.test(n.First, s)
		for i := 0; i < len(n.Links) && failed == nil && err == nil; i++ {
			failed, sides, err = t.test(n.Links[i].X, s)
		}
		return failed, sides, err
	}
	outer, watch := t.watch, newWatch(cond)
	t.watch = watch
	holds, err := t.condition(cond, s)
	t.watch = outer
	if err != nil || holds {
		return nil, nil, err
	}
	for i, node := range watch.nodes {
		if watch.values[i] == nil {
			continue
		}
		if text, value := t.text(node), Brief(watch.values[i]); text != value {
			sides = append(sides, text+" is "+value)
		}
	}
	return cond, sides, nil
}

// A watch records the values of some nodes while an assertion is evaluated.
type watch struct {
	nodes  []syntax.Expr
	values []Value
}

func newWatch(cond syntax.Expr) *watch {
	nodes := sidesOf(cond)
	nodes = nodes[:min(len(nodes), 8)]
	return &watch{nodes, make([]Value, len(nodes))}
}

func sidesOf(cond syntax.Expr) (sides []syntax.Expr) {
	switch n := cond.(type) {
	case *syntax.Comparison:
		sides = append(sides, n.First)
		for _, link := range n.Links {
			sides = append(sides, link.X)
		}
	case *syntax.Logic:
		sides = sidesOf(n.First)
		for _, link := range n.Links {
			sides = append(sides, sidesOf(link.X)...)
		}
	case *syntax.Unary:
		sides = sidesOf(n.X)
	case *syntax.Call:
		for _, arg := range n.Args {
			if comparison, ok := arg.Value.(*syntax.Comparison); ok {
				sides = append(sides, sidesOf(comparison)...)
			} else {
				sides = append(sides, arg.Value)
			}
		}
	}
	return sides
}

func (w *watch) record(node syntax.Expr, v Value) {
	for i := range w.nodes {
		if w.nodes[i] == node {
			w.values[i] = v
		}
	}
}
