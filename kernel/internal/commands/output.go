package commands

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

func outputFamily() family {
	return family{section: outputSection, commands: []command{{
		usage: "print(values...)", help: "Writes its arguments on a line, with spaces between. Numbers take the shortest form that reads back exactly.",
		example: `print("third:", 1/3)`,
		run: func(c *call) (interp.Value, error) {
			line, err := c.joinText(c.rest, " ")
			if err != nil {
				return nil, err
			}
			return interp.Nothing{}, c.library.host.Print(line + "\n")
		},
	}, {
		usage: "show(values...)", help: "Shows values as the end of a cell would, from anywhere.", example: "for n in 1..2; show(eye(n)); end", run: show,
	}, {
		usage: "string(values...)", help: "Its arguments as `print` writes them, joined without spaces.", example: `string("G", 14, ".txt")  # "G14.txt"`,
		run: func(c *call) (interp.Value, error) {
			text, err := c.joinText(c.rest, "")
			return interp.String(text), err
		},
	}, {
		usage: `join(x, separator = "")`, help: "The items of a list as one string.", example: `join(1..3, "-")  # "1-2-3"`,
		run: func(c *call) (interp.Value, error) {
			var items []interp.Value
			for _, item := range c.list("x").All() {
				items = append(items, item)
			}
			text, err := c.joinText(items, c.text("separator"))
			return interp.String(text), err
		},
	}, {
		usage: "json(value)",
		help: "A value as JSON text. Infinities are the strings `\"inf\"` and `\"-inf\"`, and `missing` is `null`. " +
			"A table is an object of columns; a result is an object of its fields, with `point` by variable.",
		example: `json([1, inf, missing]) == "[1,\"inf\",null]"  # true`,
		run: func(c *call) (interp.Value, error) {
			text, err := encodeJSON(c.Thread, c.value("value"))
			return interp.String(text), err
		},
	}, {
		usage: "save(value, path)",
		help: "Writes a figure to `.svg .png .pdf`, a table, matrix or list of results to `.csv .tsv .md .tex`, or any value to `.json`. " +
			"A failure leaves the old file as it was.",
		example: `save(table(n = 1..3), "sizes.tex")`, run: save,
	}, {
		usage: "vars()", help: "A table of the names that you have defined.", example: "n = 3\nvars().name  # [\"n\"]", run: definedNames,
	}, {
		usage: "forget(names)", help: "Removes top-level names, given as strings. That frees their memory, and uncovers a built-in that one hid.",
		example: "sum = 4\nforget(\"sum\")\nsum(1..3)  # 6", run: forget,
	}, {
		usage: "error(message...)", help: "Ends the cell with an error.", example: `check(n) = n if n > 0 else error("n is ", n)`,
		run: func(c *call) (interp.Value, error) {
			message, err := c.joinText(c.rest, "")
			if err != nil {
				return nil, err
			}
			return nil, errors.New(message)
		},
	}}}
}

func (c *call) joinText(values []interp.Value, separator string) (string, error) {
	var b strings.Builder
	for i, v := range values {
		if i > 0 {
			b.WriteString(separator)
		}
		text, err := c.fullText(v)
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
func (c *call) fullText(v interp.Value) (string, error) {
	switch v := v.(type) {
	case *interp.List:
		const leastBytes = len("0, ")
		if err := interp.CheckString(leastBytes * v.Entries()); err != nil {
			return "", err
		}
		return detachedIfLong(c.Thread, v.Entries(), func() (string, error) { return interp.Format(v, interp.MaxString), nil })
	case interp.Expr, interp.Constraint:
		return interp.Format(v, interp.MaxString), nil
	case *table:
		return detachedIfLong(c.Thread, v.Len(), func() (string, error) { return strings.TrimSuffix(v.display().Text(), "\n"), nil })
	}
	return v.String(), nil
}

func show(c *call) (interp.Value, error) {
	for _, v := range c.rest {
		b, err := Render(c.Thread, v)
		if err != nil {
			return nil, err
		}
		if err := c.library.host.Show(b); err != nil {
			return nil, err
		}
	}
	return interp.Nothing{}, nil
}

func save(c *call) (interp.Value, error) {
	if _, swapped := c.value("value").(interp.String); swapped && c.value("path").Type() != c.value("value").Type() {
		return nil, interp.Errorf("save takes the value first, and then the path")
	}
	v, path := c.value("value"), c.path("path")
	write, err := c.writer(v, strings.ToLower(filepath.Ext(path)))
	if err != nil {
		return nil, err
	}
	return detached(c.Thread, func() (interp.Value, error) { return interp.Nothing{}, write(path) })
}

// writer returns what saves v in the format of an extension.
func (c *call) writer(v interp.Value, extension string) (func(path string) error, error) {
	switch extension {
	case ".json":
		text, err := encodeJSON(c.Thread, v)
		return func(path string) error { return display.WriteFile(path, []byte(text+"\n")) }, err
	case ".svg", ".png", ".pdf":
		if f, ok := v.(*figure); ok {
			return f.Save, nil
		}
		return nil, c.blame("value", interp.Wrong("what is saved as "+extension, "a figure", v).Suggest("write save(plot(...), path)"))
	case ".csv", ".tsv", ".md", ".tex":
		t, err := c.asTable(v)
		if err != nil {
			return nil, c.blame("value", interp.Wrong("what is saved as "+extension, "a table, a matrix or a list of results", v))
		}
		return func(path string) error { return t.display().Save(path) }, nil
	}
	return nil, c.blame("path", interp.Errorf("save does not know the extension %s", interp.Brief(interp.String(extension))).
		Suggest("it writes .svg .png .pdf (figures), .csv .tsv .md .tex (tables) and .json"))
}

func definedNames(c *call) (interp.Value, error) {
	defined := c.Globals.Defined()
	names := slices.Sorted(maps.Keys(defined))
	column := func(cell func(interp.Value) string) *interp.List {
		return interp.Tabulate(len(names), func(i int) interp.Value { return interp.String(cell(defined[names[i]])) })
	}
	return &table{
		names: []string{"name", "type", "value"},
		columns: []*interp.List{
			interp.Strings(names),
			column(func(v interp.Value) string { return strings.TrimPrefix(strings.TrimPrefix(v.Type(), "an "), "a ") }),
			column(func(v interp.Value) string { return glimpse(&c.Globals.Variables, v) }),
		},
	}, nil
}

func forget(c *call) (interp.Value, error) {
	if c.Forked {
		return nil, interp.Errorf("forget cannot run inside a sweep")
	}
	for _, name := range c.texts("names") {
		if !c.Globals.Forget(name) {
			return nil, c.blame("names", interp.Errorf("you have not defined %s", interp.Brief(interp.String(name))))
		}
	}
	return interp.Nothing{}, nil
}
