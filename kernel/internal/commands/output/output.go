// Package output holds the commands that print, show, draw and save, and says how each value is shown.
package output

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/data"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/formats"
)

// Text returns the commands that write values, and those that list and forget names.
func Text() builtin.Family {
	return builtin.Family{Section: builtin.OutputSection, Acts: true, Commands: []builtin.Command{{
		Usage:   "print(values...)",
		Help:    "Writes its arguments on a line, with spaces between. Numbers take the shortest form that reads back exactly.",
		Example: `print("third:", 1/3)`,
		Run: func(c *builtin.Call) (interp.Value, error) {
			line, err := joinText(c, c.Rest, " ")
			if err != nil {
				return nil, err
			}
			return interp.Nothing{}, c.Env.Host.Print(line + "\n")
		},
	}, {
		Usage: "show(values...)", Help: "Shows values as the end of a cell would, from anywhere.",
		Example: "for n in 1..2; show(eye(n)); end", Run: show,
	}, {
		Usage: "string(values...)", Help: "Its arguments as `print` writes them, joined without spaces.",
		Example: `string("G", 14, ".txt")  # "G14.txt"`,
		Run: func(c *builtin.Call) (interp.Value, error) {
			text, err := joinText(c, c.Rest, "")
			return interp.String(text), err
		},
	}, {
		Usage: `join(x, separator = "", on?, kind = "inner")`,
		Help: "The items of a list as one string. `join(t, u, on = names)` joins two tables: it has a row for each pair of rows that " +
			"agree in those columns, or in all that they share. `on = {\"a\": \"b\"}` matches columns of different names. " +
			"`kind = \"left\"` keeps the rows of `t` that have no partner, and `\"outer\"` those of both. " +
			"A name that comes twice gets `_2`.",
		Example: `join(1..3, "-")  # "1-2-3"`,
		Run: func(c *builtin.Call) (interp.Value, error) {
			if left, ok := c.Value("x").(*values.Table); ok {
				return data.Join(c, left, builtin.Argument[*values.Table](&c.Arguments, "separator", "a second table"))
			}
			var items []interp.Value
			for _, item := range c.List("x").All() {
				items = append(items, item)
			}
			text, err := joinText(c, items, c.Text("separator"))
			return interp.String(text), err
		},
	}, {
		Usage: "json(value)",
		Help: "A value as JSON text. Infinities are the strings `\"inf\"` and `\"-inf\"`, and `missing` is `null`. " +
			"A table is an object of columns; a result is an object of its fields, with `point` by variable.",
		Example: `json([1, inf, missing]) == "[1,\"inf\",null]"  # true`,
		Run: func(c *builtin.Call) (interp.Value, error) {
			text, err := encodeJSON(c.Thread, c.Value("value"))
			return interp.String(text), err
		},
	}, {
		Usage: "save(value, path, digits?)",
		Help: "Writes a figure to `.svg .png .pdf`, an animation to `.gif`, a table, matrix or list of results to `.csv .tsv .md .tex`, " +
			"a problem to `.mps .lp .nl .dat-s` or a result with its proof to `.proof` (each also `.gz`), or any value to `.json`. " +
			"`digits` rounds a table's numbers to so many significant digits. A failure leaves the old file as it was.",
		Example: `save(table(n = 1..3), "sizes.tex")`, Run: save,
	}, {
		Usage: "vars()", Help: "A table of the names that you have defined.", Example: "n = 3\nvars().name  # [\"n\"]", Run: definedNames,
	}, {
		Usage:   "forget(names)",
		Help:    "Removes top-level names, given as strings. That frees their memory, and uncovers a built-in that one hid.",
		Example: "sum = 4\nforget(\"sum\")\nsum(1..3)  # 6", Run: forget,
	}, {
		Usage: "error(message...)", Help: "Ends the cell with an error.", Example: `check(n) = n if n > 0 else error("n is ", n)`,
		Run: func(c *builtin.Call) (interp.Value, error) {
			message, err := joinText(c, c.Rest, "")
			if err != nil {
				return nil, err
			}
			return nil, errors.New(message)
		},
	}}}
}

func joinText(c *builtin.Call, items []interp.Value, separator string) (string, error) {
	var b strings.Builder
	for i, v := range items {
		if i > 0 {
			b.WriteString(separator)
		}
		text, err := fullText(c, v)
		if err != nil {
			return "", err
		}
		if err := interp.CheckString(b.Len() + len(text)); err != nil {
			return "", err
		}
		b.WriteString(text)
	}
	return b.String(), nil
}

// fullText returns v with no list cut short. It stops a little past the limit on strings.
func fullText(c *builtin.Call, v interp.Value) (string, error) {
	switch v := v.(type) {
	case *interp.List:
		const leastBytes = len("0, ")
		if err := interp.CheckString(leastBytes * v.Entries()); err != nil {
			return "", err
		}
		return interp.DetachedIfLong(c.Thread, v.Entries(), func() (string, error) { return interp.Format(v, interp.MaxString), nil })
	case interp.Expr, interp.Constraint, *interp.Dict:
		return interp.Format(v, interp.MaxString), nil
	case *values.Table:
		return interp.DetachedIfLong(c.Thread, v.Len(), func() (string, error) { return strings.TrimSuffix(v.Display().Text(), "\n"), nil })
	}
	return v.String(), nil
}

func show(c *builtin.Call) (interp.Value, error) {
	for _, v := range c.Rest {
		if err := present(c.Thread, c.Env.Host, v); err != nil {
			return nil, err
		}
	}
	return interp.Nothing{}, nil
}

func present(t *interp.Thread, host builtin.Host, v interp.Value) error {
	if panel, ok := v.(*Panel); ok {
		return panel.Show(t)
	}
	b, err := Render(t, v)
	if err != nil {
		return err
	}
	return host.Show(b)
}

var tableExtensions = []string{".csv", ".tsv", ".md", ".tex"}

// mostDigits tell any two floats apart.
const mostDigits = 17

func save(c *builtin.Call) (interp.Value, error) {
	if _, swapped := c.Value("value").(interp.String); swapped && c.Value("path").Type() != c.Value("value").Type() {
		return nil, interp.Errorf("save takes the value first, and then the path")
	}
	v, path := c.Value("value"), c.Path("path")
	extension := strings.ToLower(filepath.Ext(path))
	if c.Has("digits") && !slices.Contains(tableExtensions, extension) {
		return nil, c.Blame("digits", interp.Errorf("digits is for a table that is saved as .csv, .tsv, .md or .tex"))
	}
	if formats.Encodes(path) {
		return data.SaveProblem(c, path)
	}
	if methods.IsProof(path) {
		return methods.SaveProof(c, path)
	}
	write, err := writer(c, v, extension)
	if err != nil {
		return nil, err
	}
	return interp.Detached(c.Thread, func() (interp.Value, error) { return interp.Nothing{}, write(path) })
}

// writer returns what saves v in the format of an extension.
func writer(c *builtin.Call, v interp.Value, extension string) (func(path string) error, error) {
	if a, ok := v.(*animation); ok && slices.Contains([]string{".gif", ".svg", ".png", ".pdf"}, extension) {
		return func(path string) error { return a.Save(c.Context, path) }, nil
	}
	switch extension {
	case ".json":
		text, err := encodeJSON(c.Thread, v)
		return func(path string) error { return display.WriteFile(path, []byte(text+"\n")) }, err
	case ".gif":
		return nil, c.Blame("value", interp.Wrong("what is saved as .gif", "an animation", v).Suggest("write save(animate(...), path)"))
	case ".svg", ".png", ".pdf":
		if f, ok := v.(*values.Figure); ok {
			return f.Save, nil
		}
		return nil, c.Blame("value", interp.Wrong("what is saved as "+extension, "a figure", v).Suggest("write save(plot(...), path)"))
	}
	if slices.Contains(tableExtensions, extension) {
		t, err := data.AsTable(c, v)
		if err != nil {
			return nil, c.Blame("value", interp.Wrong("what is saved as "+extension, "a table, a matrix or a list of results", v))
		}
		digits := 0
		if c.Has("digits") {
			digits = c.Integer("digits", 1, mostDigits)
		}
		return func(path string) error { return display.Table{Columns: t.Display().Columns, Digits: digits}.Save(path) }, nil
	}
	return nil, c.Blame("path", interp.Errorf("save does not know the extension %s", interp.Brief(interp.String(extension))).
		Suggest("it writes .svg .png .pdf (figures), .gif (animations), "+
			".csv .tsv .md .tex (tables), .mps .lp .nl .dat-s (problems), .proof (results) and .json"))
}

func definedNames(c *builtin.Call) (interp.Value, error) {
	defined := c.Globals.Defined()
	names := slices.Sorted(maps.Keys(defined))
	column := func(cell func(interp.Value) string) *interp.List {
		return interp.Tabulate(len(names), func(i int) interp.Value { return interp.String(cell(defined[names[i]])) })
	}
	return &values.Table{
		Names: []string{"name", "type", "value"},
		Columns: []*interp.List{
			interp.Strings(names),
			column(func(v interp.Value) string { return strings.TrimPrefix(strings.TrimPrefix(v.Type(), "an "), "a ") }),
			column(func(v interp.Value) string { return Glimpse(&c.Globals.Variables, v) }),
		},
	}, nil
}

func forget(c *builtin.Call) (interp.Value, error) {
	if c.Forked {
		return nil, interp.Errorf("forget cannot run inside a sweep")
	}
	for _, name := range c.Texts("names") {
		if !c.Globals.Forget(name) {
			return nil, c.Blame("names", interp.Errorf("you have not defined %s", interp.Brief(interp.String(name))))
		}
	}
	return interp.Nothing{}, nil
}
