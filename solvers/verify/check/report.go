package check

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// A Report says what a proof is about, and what has been checked.
type Report struct {
	Problem   []string // in the language of mathematics, line by line; a large problem is cut short
	Claim     string
	Proved    []string // sentences
	Unchecked []string // what the result says or suggests, and the proof does not show
}

// A brief report lists so many variables and constraints, and about so many bytes of each expression.
const briefList, briefText = 40, 400

// A lazy text is made only if it is shown.
type lazy func() string

func (l lazy) String() string { return l() }

// Report describes the records that have been applied. Only after Finish does it list what is proved.
func (c *Checker) Report() Report {
	report := Report{}
	if c.finished {
		report = c.report
	}
	if c.problem == nil {
		return report
	}
	list := func(count int, what string, line func(int) string) {
		for i := range min(count, c.mostListed) {
			report.Problem = append(report.Problem, line(i))
		}
		if count > c.mostListed {
			report.Problem = append(report.Problem, fmt.Sprintf("and %d more %s", count-c.mostListed, what))
		}
	}
	if c.problem.Name != "" {
		report.Problem = append(report.Problem, "# "+plain(c.problem.Name))
	}
	list(len(c.variables), "variables", func(j int) string { return c.variables[j].text() })
	goal, rows := string(c.problem.Goal), c.rows()
	for _, r := range c.records {
		if objective, ok := r.(*Objective); ok {
			goal += " " + c.text(objective.Form)
		}
	}
	report.Problem = append(report.Problem, goal)
	list(len(rows), "constraints", func(i int) string { return "subject to " + c.rowText(rows[i]) })
	if c.claim != nil {
		report.Claim = c.claimText()
	}
	for i, text := range report.Unchecked {
		report.Unchecked[i] = plain(text)
	}
	return report
}

// plain keeps a text from the file from steering a terminal, or passing for a line of the report.
func plain(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

func (v *Variable) text() string {
	text := fmt.Sprintf("var %s in [%v, %v]", plain(v.Name), v.Lo, v.Hi)
	if v.Kind == Spin {
		text = fmt.Sprintf("var %s in {-1, 1}", plain(v.Name))
	} else if v.Kind == Integer {
		text += ", whole"
	}
	if v.Maximizer {
		text += ", of the player who maximises"
	}
	return text
}

func (c *Checker) claimText() string {
	claim, text := c.claim, string(c.claim.Status)
	if len(c.points) > 1 {
		text += fmt.Sprintf(", %d points", len(c.points))
	}
	if len(c.points) > 0 && c.problem.Goal != Satisfy {
		text += fmt.Sprintf(", value %v", claim.Value)
	}
	if finite(claim.Bound) && (c.problem.Goal == Minimize || c.problem.Goal == Maximize) {
		text += fmt.Sprintf(", bound %v", claim.Bound)
	}
	if len(c.points) > 0 {
		text += fmt.Sprintf(", tolerance %g", claim.Tolerance)
	}
	for i, p := range c.points[:min(len(c.points), c.mostListed)] {
		var values []string
		for j, x := range p.x[:min(len(p.x), c.mostListed)] {
			values = append(values, fmt.Sprintf("%s = %v", plain(c.variables[j].Name), x))
		}
		if len(p.x) > c.mostListed {
			values = append(values, "…")
		}
		text += fmt.Sprintf("\n  point %d: %s", i+1, strings.Join(values, ", "))
	}
	return text
}

// rows returns the records of the constraints.
func (c *Checker) rows() (rows []Record) {
	for _, r := range c.records {
		switch r.(type) {
		case *Constraint, *Semidefinite, *Hyperbolic, *Unreadable:
			rows = append(rows, r)
		}
	}
	return rows
}

func (c *Checker) cite(i int) string { return c.rowText(c.rows()[i]) }

func (c *Checker) rowText(r Record) string {
	var name, text string
	switch r := r.(type) {
	case *Constraint:
		name, text = r.Name, fmt.Sprintf("%s %s %s", c.text(r.Left), strings.Replace(" "+string(r.Relation), " =", " ==", 1)[1:],
			c.text(r.Right))
	case *Hyperbolic:
		name, text = r.Name, "hyperbolic("+c.text(r.Form)+")"
	case *Unreadable:
		name, text = r.Name, plain(r.Text)
	case *Semidefinite:
		name, text = r.Name, fmt.Sprintf("psd(the symmetric %d×%[1]d matrix with", r.Order)
		for i, cell := range r.Cells {
			if len(text) > c.longestText {
				text += fmt.Sprintf(" and %d more entries,", len(r.Cells)-i)
				break
			}
			text += fmt.Sprintf(" [%d, %d] = %s,", cell.Row+1, cell.Column+1, c.text(cell.Value))
		}
		text = strings.TrimSuffix(text, ",") + ")"
	}
	if name != "" {
		return plain(name) + ": " + text
	}
	return text
}

// text returns a form of the problem as a formula, cut short if it is long.
func (c *Checker) text(p Poly) string {
	w := &formula{c: c}
	if w.form(p); w.Len() > c.longestText {
		return strings.ToValidUTF8(w.String()[:c.longestText], "") + "…"
	}
	return w.String()
}

type formula struct {
	strings.Builder
	c     *Checker
	depth int
}

func (w *formula) form(p Poly) {
	if len(p) == 0 {
		w.WriteString("0")
	}
	for i, e := range p {
		if w.Len() > w.c.longestText {
			return
		}
		signs := [2]string{" + ", " - "}
		if i == 0 {
			signs = [2]string{"", "-"}
		}
		w.WriteString(signs[max(0, -e.Coef.Sign())])
		k, single := e.Monomial.Single()
		if !single || math.Abs(e.Coef.near) != 1 || e.Coef.exact != nil {
			w.WriteString(e.Coef.Abs().String() + map[bool]string{true: "*"}[single])
		}
		if single {
			w.term(k, opLinear)
		}
	}
}

// term writes term k, in brackets if its operation is one of those given.
func (w *formula) term(k Term, bracketed ...Op) {
	t := &w.c.terms[k]
	if w.depth++; w.depth > min(w.c.longestText, MaxDepth) || w.Len() > w.c.longestText {
		w.depth--
		w.WriteString("…")
		return
	}
	defer func() { w.depth-- }()
	for _, op := range bracketed {
		if op == t.op && !(op == opLinear && len(t.args) == 0 && len(t.form) == 1 && t.form[0].Coef.Sign() >= 0 &&
			t.form[0].Coef.exact == nil) {
			w.WriteString("(")
			defer w.WriteString(")")
		}
	}
	switch t.op {
	case opVariable:
		w.WriteString(plain(w.c.variables[k].Name))
	case opLinear:
		w.form(t.form)
	case Mul, Div:
		w.term(t.args[0], opLinear)
		w.WriteString(map[Op]string{Mul: "*", Div: "/"}[t.op])
		w.term(t.args[1], opLinear, Div, map[Op]Op{Div: Mul}[t.op])
	case Pow:
		w.term(t.args[0], opLinear, Mul, Div, Pow)
		fmt.Fprintf(w, map[bool]string{true: "^%v", false: "^(%v)"}[t.parameters[0].exact == nil], t.parameters[0])
	default:
		w.WriteString(string(t.op) + "(")
		for i, arg := range t.args {
			w.WriteString(map[bool]string{true: ", "}[i > 0])
			w.term(arg)
		}
		for _, parameter := range t.parameters {
			w.WriteString("; " + parameter.String())
		}
		w.WriteString(")")
	}
}

// String returns the report as "nadir verify" prints it.
func (r Report) String() string {
	var b strings.Builder
	section := func(title string, lines ...string) {
		if len(lines) > 0 && lines[0] != "" {
			fmt.Fprintf(&b, "%s:\n  %s\n", title, strings.Join(lines, "\n  "))
		}
	}
	section("Problem", r.Problem...)
	section("Claim", r.Claim)
	section("Proved", r.Proved...)
	section("Not checked", r.Unchecked...)
	return b.String()
}
