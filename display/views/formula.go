package views

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// How much of a formula is shown: symbols of an expression that stands alone,
// on a line among others or in a matrix, and the lines of a list.
const (
	aloneSymbols = 40
	lineSymbols  = 24
	entrySymbols = 8
	shownLines   = 12
)

// Expr returns an expression as it was written, cut short when it is large.
func Expr(e *expr.Expr) display.Formula { return formula(e, aloneSymbols) }

func formula(e *expr.Expr, symbols int) display.Formula {
	return display.Formula{LaTeX: newTypesetter(symbols).expr(e), Text: e.String()}
}

// excerpt returns the formulas of n items, with a gap in the middle of a long list.
func excerpt(n int, gap display.Formula, item func(i int) display.Formula) []display.Formula {
	const tail = 2
	var items []display.Formula
	for i := 0; i < n; i++ {
		if n > shownLines && i == shownLines-tail-1 {
			items, i = append(items, gap), n-tail
		}
		items = append(items, item(i))
	}
	return items
}

var (
	rowGap    = display.Formula{LaTeX: `\vdots`, Text: "…"}
	columnGap = display.Formula{LaTeX: dots, Text: "…"}
)

// join puts formulas together, with one separator for LaTeX and one for text.
func join(items []display.Formula, latex, text string) display.Formula {
	latexItems, textItems := make([]string, len(items)), make([]string, len(items))
	for i, item := range items {
		latexItems[i], textItems[i] = item.LaTeX, item.Text
	}
	return display.Formula{LaTeX: strings.Join(latexItems, latex), Text: strings.Join(textItems, text)}
}

// bracketed uses an array because amsmath's matrices stop at ten columns.
func bracketed(f display.Formula, columns int) display.Formula {
	return display.Formula{
		LaTeX: `\left[\begin{array}{` + strings.Repeat("c", min(max(columns, 1), shownLines)) + "}" + f.LaTeX + `\end{array}\right]`,
		Text:  "[" + f.Text + "]",
	}
}

// Vector returns a list of expressions as a column.
func Vector(v []*expr.Expr) display.Formula {
	entries := excerpt(len(v), rowGap, func(i int) display.Formula { return formula(v[i], lineSymbols) })
	return bracketed(join(entries, ` \\ `, ", "), 1)
}

// Matrix returns a matrix of expressions, given by rows.
func Matrix(m [][]*expr.Expr) display.Formula { return matrix(m, ",\n ") }

func matrix(m [][]*expr.Expr, betweenRows string) display.Formula {
	columns := 0
	rows := excerpt(len(m), rowGap, func(i int) display.Formula {
		columns = max(columns, len(m[i]))
		row := join(excerpt(len(m[i]), columnGap, func(j int) display.Formula { return formula(m[i][j], entrySymbols) }), " & ", ", ")
		return display.Formula{LaTeX: row.LaTeX, Text: "[" + row.Text + "]"}
	})
	return bracketed(join(rows, ` \\ `, betweenRows), columns)
}

// constraint returns c after its name, if it has one.
func constraint(c solvers.Constraint) display.Formula {
	name := c.Name
	c.Label = nil
	f := condition(c)
	if name != "" {
		f.LaTeX, f.Text = latexName(name)+`\colon\; `+f.LaTeX, name+": "+f.Text
	}
	return f
}

func condition(c solvers.Constraint) display.Formula {
	side := func(e *expr.Expr) string { return newTypesetter(lineSymbols).expr(e) }
	if c.Logic != nil {
		return display.Formula{LaTeX: logicLaTeX(c.Logic), Text: c.String()}
	}
	switch c.Relation {
	case solvers.Semidefinite:
		const largestInText = 4
		m := matrix(c.Matrix, ", ")
		if len(c.Matrix) > largestInText {
			return display.Formula{LaTeX: m.LaTeX + ` \succeq 0`, Text: c.String()}
		}
		return display.Formula{LaTeX: m.LaTeX + ` \succeq 0`, Text: "psd(" + m.Text + ")"}
	case solvers.SumOfSquares, solvers.ForAll:
		return display.Formula{LaTeX: quantified(c), Text: c.String()}
	case solvers.Hyperbolic:
		return display.Formula{LaTeX: `\mathrm{hyperbolic}` + parenthesised(side(c.Left)), Text: c.String()}
	}
	relation := [...]string{solvers.AtMost: ` \le `, solvers.AtLeast: ` \ge `, solvers.Equal: " = "}[c.Relation]
	return display.Formula{LaTeX: side(c.Left) + relation + side(c.Right), Text: c.String()}
}

func countedGap(n int, noun string) display.Formula {
	total := "(" + counted(n, noun) + " in all)"
	return display.Formula{LaTeX: `\vdots \quad \text{` + total + "}", Text: "… " + total}
}

// Constraints returns constraints one to a line.
func Constraints(cs []solvers.Constraint) display.Formula {
	lines := join(clauseLines([]Clause{{Constraints: cs}}), ` \\ `, "\n")
	if len(cs) != 1 {
		lines.LaTeX = `\begin{array}{l}` + lines.LaTeX + `\end{array}`
	}
	return lines
}

// Problem returns a problem as it would stand in a paper.
func Problem(p *solvers.Problem) display.Formula { return Model(p, Written{}) }

// Written is how a problem was written, where that says more than its expressions do: with sums
// and families. A function that is nil or returns nil leaves that part to the expressions.
type Written struct {
	Objective func() *display.Formula
	Clauses   []Clause // all the constraints, or none
}

// A Clause is constraints that were written together.
type Clause struct {
	Constraints []solvers.Constraint
	Written     func() *display.Formula
}

func asWritten(written func() *display.Formula) *display.Formula {
	if written == nil {
		return nil
	}
	return written()
}

// clauseLines gives a line to each clause that has its written form, and one to each other constraint.
func clauseLines(clauses []Clause) []display.Formula {
	var lines []func() display.Formula
	total := 0
	for _, clause := range clauses {
		total += len(clause.Constraints)
		if f := asWritten(clause.Written); f != nil {
			lines = append(lines, func() display.Formula { return *f })
			continue
		}
		for i := range clause.Constraints {
			lines = append(lines, func() display.Formula { return constraint(clause.Constraints[i]) })
		}
	}
	return excerpt(len(lines), countedGap(total, "constraint"), func(i int) display.Formula { return lines[i]() })
}

// Model is Problem with the parts that were written in a shorter form.
func Model(p *solvers.Problem, w Written) display.Formula {
	var rows []display.Formula
	section := func(heading string, lines ...display.Formula) {
		for _, line := range lines {
			line.LaTeX, line.Text = `\text{`+heading+"} & "+line.LaTeX, fmt.Sprintf("%-11s%s", heading, line.Text)
			rows = append(rows, line)
			heading = ""
		}
	}
	objective := asWritten(w.Objective)
	if objective == nil {
		objective = new(Expr(cmp.Or(p.Objective, expr.Const(0))))
	}
	if w.Clauses == nil {
		w.Clauses = []Clause{{Constraints: p.Constraints}}
	}
	switch p.Goal {
	case solvers.Minimize:
		section("minimize", *objective)
	case solvers.Maximize:
		section("maximize", *objective)
	case solvers.Saddle:
		section("saddle of", *objective)
	}
	if p.Goal == solvers.Satisfy {
		section("solve", clauseLines(w.Clauses)...)
	} else {
		section("subject to", clauseLines(w.Clauses)...)
	}
	section("over", domainLines(p.Vars)...)
	all := join(rows, ` \\ `, "\n")
	all.LaTeX = `\begin{array}{ll}` + all.LaTeX + `\end{array}`
	return all
}

// domainLines gives one line to each run of variables with the same domain.
func domainLines(vars []solvers.Variable) []display.Formula {
	var runs [][]solvers.Variable
	for start, end := 0, 0; start < len(vars); start = end {
		v := vars[start]
		for end++; end < len(vars) && vars[end].Lo == v.Lo && vars[end].Hi == v.Hi && vars[end].Kind == v.Kind; {
			end++
		}
		runs = append(runs, vars[start:end])
	}
	return excerpt(len(runs), countedGap(len(vars), "variable"), func(i int) display.Formula {
		run := runs[i]
		name := func(j int) display.Formula { return formula(run[j].Symbol, 1) }
		var names []display.Formula
		if len(run) > 6 {
			names = []display.Formula{name(0), name(1), {LaTeX: `\ldots`, Text: "…"}, name(len(run) - 1)}
		} else {
			names = excerpt(len(run), columnGap, name)
		}
		return join([]display.Formula{join(names, ", ", ", "), domain(run[0])}, ` \in `, " in ")
	})
}

func domain(v solvers.Variable) display.Formula {
	lo, hi := display.Number(v.Lo), display.Number(v.Hi)
	f := display.Formula{LaTeX: "[" + latexNumber(v.Lo) + ", " + latexNumber(v.Hi) + "]", Text: "[" + lo + ", " + hi + "]"}
	free := math.IsInf(v.Lo, -1) && math.IsInf(v.Hi, 1)
	switch {
	case v.Kind == solvers.Spin, v.Kind == solvers.Integer && v.Lo == 0 && v.Hi == 1:
		f.LaTeX, f.Text = `\{`+lo+", "+hi+`\}`, "{"+lo+", "+hi+"}"
	case v.Kind == solvers.Integer && free:
		f.LaTeX, f.Text = `\mathbb{Z}`, lo+".."+hi
	case v.Kind == solvers.Integer:
		f.LaTeX, f.Text = `\{`+latexNumber(v.Lo)+`, \ldots, `+latexNumber(v.Hi)+`\}`, lo+".."+hi
	case free:
		f.LaTeX = `\mathbb{R}`
	case math.IsInf(v.Hi, 1):
		f.LaTeX = strings.TrimSuffix(f.LaTeX, "]") + ")"
	case math.IsInf(v.Lo, -1):
		f.LaTeX = "(" + strings.TrimPrefix(f.LaTeX, "[")
	}
	return f
}
