package values

import (
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// longestWritten is the most bytes of code that are shown as they were written, on one line.
const longestWritten = 400

// AsWritten returns a part of a model as the user wrote it, or nil if that would not fit on a line.
func AsWritten(source *syntax.Source, e syntax.Expr) *display.Formula {
	span := e.Where()
	if span.End-span.Start > 4*longestWritten { // with room for indents and comments
		return nil
	}
	text := source.OneLine(span)
	if clauses := familyClauses(e); clauses != nil {
		head := source.OneLine(syntax.Span{Start: span.Start, End: clauses[0].Names[0].Start})
		at := strings.LastIndex(head, "for") + len("for")
		text = text[:at] + " all" + text[at:]
	}
	if len(text) > longestWritten {
		return nil
	}
	return &display.Formula{Text: text, LaTeX: typesetter{source}.line(e)}
}

// familyClauses returns the loops of a generator of constraints.
func familyClauses(e syntax.Expr) []syntax.Clause {
	switch n := e.(type) {
	case *syntax.NamedConstraint:
		return n.Clauses
	case *syntax.Comprehension:
		return n.Clauses
	}
	return nil
}

// A typesetter writes a tree as LaTeX.
type typesetter struct{ source *syntax.Source }

// How tightly a formula holds together.
const (
	loose = iota
	ofSum
	ofProduct
	tight
)

var operators = map[syntax.Token]string{
	syntax.Plus: " + ", syntax.Minus: " - ", syntax.Times: `\,`, syntax.Divide: " / ",
	syntax.DotTimes: ` \odot `, syntax.DotDivide: " ./ ", syntax.And: ` \land `, syntax.Or: ` \lor `,
	syntax.Less: " < ", syntax.LessEqual: ` \le `, syntax.Greater: " > ", syntax.GreaterEqual: ` \ge `,
	syntax.Equal: " = ", syntax.NotEqual: ` \ne `, syntax.DotEqual: " = ", syntax.DotNotEqual: ` \ne `,
	syntax.In: ` \in `, syntax.NotIn: ` \notin `,
}

func (t typesetter) line(e syntax.Expr) string {
	var latex string
	switch n := e.(type) {
	case *syntax.NamedConstraint:
		latex = t.subscripted(n.Name, n.Indices) + `\colon\; ` + t.within(n.X, loose)
	case *syntax.Comprehension:
		latex = t.within(n.Item, loose)
	default:
		return t.within(e, loose)
	}
	if clauses := familyClauses(e); clauses != nil {
		latex += ` \qquad \forall\, ` + t.clauses(clauses)
	}
	return latex
}

// within writes e where it must hold together at least so tightly.
func (t typesetter) within(e syntax.Expr, least int) string {
	latex, binding := t.formula(e)
	if binding < least {
		return `\left(` + latex + `\right)`
	}
	return latex
}

func (t typesetter) formula(e syntax.Expr) (latex string, binding int) {
	switch n := e.(type) {
	case *syntax.Name:
		return views.NameLaTeX(n.Name), tight
	case *syntax.Number:
		if latex = display.NumberLaTeX(display.Number(n.Value)); strings.Contains(latex, "^") {
			return latex, ofProduct
		}
		return latex, tight
	case *syntax.String:
		return views.TextLaTeX(n.Value), tight
	case *syntax.Index:
		return t.subscripted(n.X, n.Indices), tight
	case *syntax.Transpose:
		return "{" + t.within(n.X, tight) + `}^\top `, tight
	case *syntax.List:
		return `\left[` + t.list(n.Items) + `\right]`, tight
	case *syntax.Range:
		return `\{` + t.within(n.From, ofSum) + `, \ldots, ` + t.within(n.To, ofSum) + `\}`, tight
	case *syntax.Comprehension:
		return `\left[` + t.within(n.Item, loose) + " : " + t.clauses(n.Clauses) + `\right]`, tight
	case *syntax.Unary:
		if n.Op != syntax.Not {
			return n.Op.String() + t.within(n.X, ofProduct), ofSum
		}
	case *syntax.Arithmetic:
		return t.arithmetic(n)
	case *syntax.Comparison:
		return t.chain(n.First, n.Links, ofSum, ofSum), loose
	case *syntax.Logic:
		return t.chain(n.First, n.Links, ofSum, ofSum), loose
	case *syntax.Call:
		if name, ok := n.Fn.(*syntax.Name); ok && n.Constraints == nil && n.Method == nil {
			return t.call(name.Name, n.Args)
		}
	case *syntax.Field, *syntax.All, *syntax.Last, *syntax.Bool:
		return views.TextLaTeX(t.source.OneLine(e.Where())), tight
	}
	return views.TextLaTeX(t.source.OneLine(e.Where())), loose
}

func (t typesetter) arithmetic(n *syntax.Arithmetic) (latex string, binding int) {
	switch first := n.Links[0]; {
	case first.Op == syntax.Power || first.Op == syntax.DotPower:
		return "{" + t.within(n.First, tight) + "}^{" + t.within(first.X, loose) + "}", ofProduct
	case first.Op <= syntax.Minus:
		return t.chain(n.First, n.Links, ofSum, ofProduct), ofSum
	case first.Op == syntax.Divide && len(n.Links) == 1:
		return `\frac{` + t.within(n.First, loose) + "}{" + t.within(first.X, loose) + "}", ofProduct
	}
	return t.chain(n.First, n.Links, ofProduct, ofProduct), ofProduct
}

func (t typesetter) chain(first syntax.Expr, links []syntax.Link, leading, following int) string {
	latex := t.within(first, leading)
	for _, l := range links {
		operator, operand := operators[l.Op], t.within(l.X, following)
		if l.Op == syntax.Divide {
			operand = t.within(l.X, tight)
		} else if l.Op == syntax.Times && strings.ContainsAny(strings.TrimLeft(operand, "{")[:1], "0123456789") {
			operator = ` \cdot `
		}
		latex += operator + operand
	}
	return latex
}

func (t typesetter) call(name string, args []syntax.Arg) (latex string, binding int) {
	if len(args) == 1 && (name == "sum" || name == "prod") {
		if over, ok := args[0].Value.(*syntax.Comprehension); ok {
			return `\` + name + "_{" + t.clauses(over.Clauses) + "} " + t.within(over.Item, ofProduct), ofSum
		}
	}
	items := make([]string, len(args))
	for i, arg := range args {
		if items[i] = t.within(arg.Value, loose); arg.Name != nil {
			items[i] = views.TextLaTeX(arg.Name.Name) + " = " + items[i]
		}
	}
	return views.TextLaTeX(name) + `\left(` + strings.Join(items, ", ") + `\right)`, tight
}

func (t typesetter) subscripted(base syntax.Expr, indices []syntax.Expr) string {
	if indices == nil {
		return t.within(base, tight)
	}
	return "{" + t.within(base, tight) + "}_{" + t.list(indices) + "}"
}

func (t typesetter) list(items []syntax.Expr) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = t.within(item, loose)
	}
	return strings.Join(texts, ", ")
}

func (t typesetter) clauses(clauses []syntax.Clause) string {
	texts := make([]string, len(clauses))
	for i, c := range clauses {
		var names []string
		for _, name := range c.Names {
			names = append(names, views.NameLaTeX(name.Name))
		}
		switch texts[i] = t.within(c.X, loose); {
		case len(names) == 1:
			texts[i] = names[0] + ` \in ` + texts[i]
		case names != nil:
			texts[i] = "(" + strings.Join(names, ", ") + `) \in ` + texts[i]
		}
	}
	return strings.Join(texts, `,\; `)
}
