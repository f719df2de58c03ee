package commands

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/output"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

func helpFamily() builtin.Family {
	return builtin.Family{Section: builtin.OutputSection, Acts: true, Commands: []builtin.Command{{
		Usage: "help(name?)", Help: "Explains a name, or lists them all. A cell that is just `?name` does the same.", Example: "help(norm)",
		Run: help,
	}}}
}

// A page is the help on one name.
type page struct{ name, usage, help, example string }

// keywordPages explains the reserved words. A page's name lists the words that lead to it.
func keywordPages() []page {
	return []page{{
		"var in", "var x, y[3], X[2, 3] in DOMAIN",
		"Declares variables. The domain is `[a, b]` for real numbers, `a..b` for integers, `{0, 1}` or `{-1, 1}`; " +
			"without one they are free. The ends may be vectors or dictionaries. An index that is a list gives a dictionary of variables.",
		"var x[3] in [0, inf]\nvar k in 0..10\nvar stock[[\"Leeds\", \"York\"], 0..3] in [0, 50]",
	}, {
		"subject to using", "COMMAND subject to C, C, ... using METHOD",
		"Each `C` is a constraint, lists of them, or a generator; `name: C` and `name[i]: C for i in ...` give it a name. " +
			"`METHOD` is a method's name, with or without options; the default is `auto`.",
		"var x[3] in [0, 1]\nproblem(sum(x)) subject to x[i] <= x[i+1] for i in 1..2",
	}, {
		"for while break continue end", "for NAME in LIST ... end",
		"Runs statements for each item. `while CONDITION ... end` runs them as long as it holds; `break` and `continue` work in both.",
		"total = 0\nfor i in 1..4; total += i; end\ntotal  # 10",
	}, {
		"if else elseif and or not true false", "if CONDITION ... elseif CONDITION ... else ... end",
		"Runs one branch. As an expression it is `a if condition else b`. Conditions are joined by `and`, `or` and `not`.",
		"\"yes\" if 1 < 2 and not false else \"no\"  # \"yes\"",
	}, {
		"function return", "function NAME(a, b = default) ... end",
		"Defines a function; names assigned and variables declared inside are its own. Shorter forms are `f(x) = x^2` and `x -> x^2`.",
		"function twice(x)\n    return 2x\nend\ntwice(4)  # 8",
	}, {
		"assert", "assert CONDITION, MESSAGE",
		"Ends the cell with an error, which shows both sides, unless the condition holds. The message is optional.",
		"assert 1 + 1 == 2",
	}}
}

const optionsHelp = "Every method takes `time` (seconds, default 60), `tol` (default 1e-6), `seed` (default 1) " +
	"and `threads` (default all). `start` is a vector in the order of the problem's variables, a dictionary by name " +
	"or an earlier result, and `restarts` the number of independent starts."

func commandPage(c builtin.Command) page {
	name, _, _ := strings.Cut(c.Usage, "(")
	return page{name, c.Usage, c.Help, c.Example}
}

func methodPage(m *methods.Method) page {
	usage, help, example := m.Manual()
	return page{m.Name(), usage, help, example}
}

func (p page) markdown() string {
	return fmt.Sprintf("`%s`\n\n%s\n\n```\n%s\n```\n", p.usage, p.help, p.example)
}

func (p page) bundle() display.Bundle {
	example := "    " + strings.ReplaceAll(p.example, "\n", "\n    ")
	return display.Bundle{Text: p.usage + "\n\n" + wrap(p.help, "") + "\n\n" + example, Markdown: p.markdown()}
}

// wrap breaks the paragraphs of a text into lines that suit a terminal.
func wrap(text, indent string) string {
	const width = 96
	var lines []string
	for paragraph := range strings.SplitSeq(text, "\n") {
		line := ""
		for word := range strings.FieldsSeq(paragraph) {
			if line != "" && len(line)+len(word) >= width {
				lines, line = append(lines, indent+line), ""
			}
			line = strings.TrimPrefix(line+" "+word, " ")
		}
		lines = append(lines, indent+line)
	}
	return strings.Join(lines, "\n")
}

// A section is the pages under one heading.
type section struct {
	title, preface string
	pages          []page
}

func sections() []section {
	ways := section{title: "Methods", preface: optionsHelp}
	for _, m := range methods.All() {
		ways.pages = append(ways.pages, methodPage(m))
	}
	all := []section{{title: "Statements", pages: keywordPages()}, {title: builtin.SolvingSection}, ways}
	for _, f := range families() {
		k := slices.IndexFunc(all, func(s section) bool { return s.title == f.Section })
		if k < 0 {
			k, all = len(all), append(all, section{title: f.Section})
		}
		for _, c := range f.Commands {
			all[k].pages = append(all[k].pages, commandPage(c))
		}
	}
	return all
}

// title is the first of the names that lead to a page.
func (p page) title() string { return strings.Fields(p.name)[0] }

func (s section) titles() (titles []string) {
	for _, p := range s.pages {
		titles = append(titles, p.title())
	}
	return titles
}

func overview() display.Bundle {
	const (
		lead    = "Nadir finds global optima. `help(name)` or `?name` explains a name."
		example = "var z\nr = minimize (z + 2)^2 + 3 subject to z^2 >= 1\nplot(r)"
	)
	b := display.Bundle{
		Text:     lead + "\n\n    " + strings.ReplaceAll(example, "\n", "\n    ") + "\n",
		Markdown: lead + "\n\n```\n" + example + "\n```\n\n",
	}
	for _, s := range sections() {
		b.Text += "\n" + s.title + "\n" + wrap(strings.Join(s.titles(), " "), "    ")
		b.Markdown += "- **" + s.title + ":** `" + strings.Join(s.titles(), "` `") + "`\n"
	}
	return b
}

// Reference returns the page of the manual that lists every built-in name.
func Reference() string {
	var b strings.Builder
	b.WriteString("# Reference\n\nEvery built-in name, as `help` explains it. [The language](language.md) has the syntax.\n" +
		"In a call, `name?` is optional, `name...` takes any number of arguments, and `name = ...` takes names of your own.\n" +
		"The constants are `pi` (or `π`), `inf` (or `∞`), `nan`, `missing` and `nothing`.\n\n" +
		"This page is written by `go test ./kernel -run Reference -update`.\n\n")
	for _, s := range sections() {
		fmt.Fprintf(&b, "- **%s:**", s.title)
		for _, title := range s.titles() {
			fmt.Fprintf(&b, " [%s](#%[1]s)", title)
		}
		b.WriteString("\n")
	}
	for _, s := range sections() {
		fmt.Fprintf(&b, "\n## %s\n", s.title)
		if s.preface != "" {
			fmt.Fprintf(&b, "\n%s\n", s.preface)
		}
		for _, p := range s.pages {
			fmt.Fprintf(&b, "\n### %s\n\n%s", p.title(), p.markdown())
		}
	}
	return b.String()
}

// Help returns the help on a built-in name or a reserved word, or for "" the overview.
func Help(name string) (display.Bundle, error) {
	if name == "" {
		return overview(), nil
	}
	names := New(nil, "").Names
	if v, ok := names[name]; ok {
		return Explain(nil, name, v), nil
	}
	first, _, _ := strings.Cut(name, " ")
	for _, p := range keywordPages() {
		if slices.Contains(strings.Fields(p.name), first) {
			return p.bundle(), nil
		}
	}
	return display.Bundle{}, interp.Errorf("there is no help on %s", syntax.ClipName(name)).
		Suggest("help() lists every name").SuggestName(name, slices.AppendSeq(syntax.Keywords(), maps.Keys(names)))
}

// Explain returns the help on the value of a name.
func Explain(known *interp.Variables, name string, v interp.Value) display.Bundle {
	switch v := v.(type) {
	case *builtin.Function:
		return commandPage(v.Command).bundle()
	case *methods.Method:
		p := methodPage(v)
		p.help += " " + optionsHelp
		return p.bundle()
	case *interp.Function:
		return display.Text(syntax.Clip(v.Text(), output.ShownString))
	}
	text := name + " is " + v.Type()
	if short := output.Glimpse(known, v); short != "" && short != v.Type() {
		text += ": " + short
	}
	if fields := interp.FieldNames(v); fields != nil {
		text += "\n\n" + wrap("Its fields: "+syntax.Clip(strings.Join(fields, ", "), output.ShownText), "")
	}
	return display.Text(text)
}

func help(c *builtin.Call) (interp.Value, error) {
	name, v := "this", c.Value("name")
	if c.Args.Syntax != nil && v != nil {
		if written, ok := c.Args.Syntax.Args[0].Value.(*syntax.Name); ok {
			name = written.Name
		}
	}
	if text, byName := v.(interp.String); byName || v == nil {
		name = string(text)
		if v = c.Globals.Defined()[name]; v == nil {
			b, err := Help(name)
			if err != nil {
				return nil, err
			}
			return interp.Nothing{}, c.Env.Host.Show(b)
		}
	}
	return interp.Nothing{}, c.Env.Host.Show(Explain(&c.Globals.Variables, name, v))
}

// Parameters returns the names by which arguments can be given to v.
func Parameters(v interp.Value) []string {
	switch v := v.(type) {
	case *builtin.Function:
		return v.Params
	case *methods.Method:
		return v.Params()
	case *interp.Function:
		return v.Params()
	}
	return nil
}

// HelpCell turns the cell `?name` or `name?` into the call that it stands for.
func HelpCell(code string) (call string, asked bool) {
	code = strings.TrimSpace(code)
	topic := strings.TrimSpace(strings.Trim(code, "?"))
	if !strings.Contains(code, "?") || strings.ContainsFunc(topic, func(r rune) bool { return !syntax.IsNamePart(r) && r != ' ' }) {
		return "", false
	}
	return `help("` + topic + `")`, true
}
