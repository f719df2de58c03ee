package commands

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

func tableFamily() family {
	summarise := command{
		usage: "summarise(t, by?, name = ...)",
		help: "A row for each group of rows: the `by` columns, then for each name its function of the group's table. " +
			"Without names it gives `count` and the mean of each column of numbers.",
		example: "t = table(n = [1, 1, 2], v = [3, 5, 9])\nsummarise(t, \"n\", best = g -> min(g.v)).best  # [3, 9]",
		run:     summariseGroups,
	}
	summarize := summarise
	summarize.usage, summarize.help = "summarize(t, by?, name = ...)", "The same as `summarise`."
	summarize.example = "summarize(table(v = [3, 5])).v  # [4]"
	return family{section: dataSection, commands: []command{{
		usage: "table(rows..., name = ...)",
		help: "A table from named columns; from a list of results or rows, or a matrix; or from a table with columns added. " +
			"`t.name` and `t[\"any name\"]` are columns, `t.columns` their names, `t[i]` a row, `t[2..4]` some rows and " +
			"`t[[\"a\", \"b\"]]` some columns. A loop runs over its rows.",
		example: "t = table(n = [1, 2], label = [\"a\", \"b\"])\nt[2].label  # \"b\"",
		run:     makeTable,
	}, {
		usage: "matrix(t, columns?)", help: "The columns of a table, or those named or numbered, as a matrix. A missing entry is an error that names its place.",
		example: "matrix(table(a = [1, 2], b = [3, 4]), [\"b\", \"a\"])[1]  # [3, 1]", run: tableMatrix,
	}, {
		usage: "group(x, by)", help: "Splits a table, or a list, into a list of those with equal `by`, which is as for `sort`. Groups come in order of first appearance.",
		example: "[len(g) for g in group(table(n = [1, 2, 1]), \"n\")]  # [2, 1]", run: group,
	}, summarise, summarize, {
		usage: "dropmissing(x)", help: "A list without its missing items, or a table without the rows that have one.",
		example: "dropmissing([1, missing, 3])  # [1, 3]", run: dropMissing,
	}, {
		usage: "ismissing(x)", help: "For each entry, whether it is `missing`.", example: "ismissing([1, missing])  # [false, true]",
		run: func(c *call) (interp.Value, error) {
			return c.Map(c.value("x"), func(v interp.Value) (interp.Value, error) { return interp.Bool(isMissing(v)), nil })
		},
	}}}
}

func (a *arguments) table(param string) *table { return argument[*table](a, param, "a table") }

func makeTable(c *call) (interp.Value, error) {
	t := &table{}
	if len(c.rest) > 0 {
		source := c.rest[0]
		if len(c.rest) > 1 {
			source = interp.NewList(c.rest...)
		}
		base, err := c.asTable(source)
		if err != nil {
			return nil, c.args.Blame(0, interp.AsError(err))
		}
		t.names, t.columns, t.runs = slices.Clone(base.names), slices.Clone(base.columns), base.runs
	}
	rows, first := t.Len(), "the table"
	if k := slices.IndexFunc(c.named, isColumn); t.names == nil && k >= 0 {
		rows, first = c.named[k].Value.(*interp.List).Len(), c.named[k].Name
	} else if t.names == nil {
		rows = 1
	}
	for k, named := range c.named {
		column, ok := named.Value.(*interp.List)
		if !ok {
			var err error
			if column, err = c.Collect(rows, func(int) (interp.Value, error) { return named.Value, nil }); err != nil {
				return nil, err
			}
		}
		if column.Len() != rows {
			return nil, c.args.Blame(len(c.rest)+k, interp.Errorf("the column %s has length %d, and %s has length %d", named.Name, column.Len(), first, rows))
		}
		t.set(named.Name, column)
	}
	return t, nil
}

func isColumn(n interp.Named) bool {
	_, ok := n.Value.(*interp.List)
	return ok
}

// asTable returns v as a table if it has rows of any kind.
func (c *call) asTable(v interp.Value) (*table, error) {
	switch v := v.(type) {
	case *table:
		return v, nil
	case *result:
		return resultsTable([]*result{v}), nil
	case *interp.List:
		if results, ok := itemsOf[*result](v); ok || v.Len() == 0 {
			return resultsTable(results), nil
		}
		if rows, ok := itemsOf[*record](v); ok {
			return c.recordsTable(interp.FieldNames(rows[0]), v)
		}
		if points, ok := itemsOf[*point](v); ok {
			return pointsTable(points)
		}
		return c.matrixTable(v)
	}
	return nil, interp.Wrong("what a table is made from", "a list of results or rows, a matrix or a table", v)
}

func (c *call) recordsTable(names []string, rows *interp.List) (*table, error) {
	t := &table{}
	for _, name := range names {
		column, err := c.fieldOfEach(rows, name)
		if err != nil {
			return nil, err
		}
		t.set(name, column)
	}
	return t, nil
}

func pointsTable(points []*point) (*table, error) {
	if slices.ContainsFunc(points, func(p *point) bool { return p.of != points[0].of }) {
		return nil, interp.Errorf("the points of a table must come from one result")
	}
	t := &table{}
	for j, v := range points[0].of.layout().vars {
		t.names = append(t.names, v.Symbol.Name())
		t.columns = append(t.columns, interp.Tabulate(len(points), func(k int) interp.Value { return interp.Number(points[k].x[j]) }))
	}
	return t, nil
}

// matrixTable calls the columns c1, c2, ..., as read does. A vector is one column.
func (c *call) matrixTable(m *interp.List) (*table, error) {
	if m.IsFlat() {
		return &table{names: []string{"c1"}, columns: []*interp.List{m}}, nil
	}
	transposed, err := c.Transpose(m)
	if err != nil {
		return nil, err
	}
	t := &table{}
	for j, column := range transposed.(*interp.List).All() {
		t.names, t.columns = append(t.names, "c"+strconv.Itoa(j+1)), append(t.columns, column.(*interp.List))
	}
	return t, nil
}

func (c *call) stack(tables []*table) (interp.Value, error) {
	stacked := &table{}
	for _, name := range tables[0].names {
		parts := make([]interp.Value, len(tables))
		for k, t := range tables {
			j := slices.Index(t.names, name)
			if j < 0 || len(t.names) != len(tables[0].names) {
				return nil, c.args.Blame(k, interp.Errorf("the columns do not match: %v and %v", interp.Strings(tables[0].names), interp.Strings(t.names)))
			}
			parts[k] = t.columns[j]
		}
		column, err := c.join(parts)
		if err != nil {
			return nil, err
		}
		stacked.set(name, column)
	}
	if !slices.ContainsFunc(tables, func(t *table) bool { return len(t.runs) != t.Len() }) {
		for _, t := range tables {
			stacked.runs = append(stacked.runs, t.runs...)
		}
	}
	return stacked, nil
}

func tableMatrix(c *call) (interp.Value, error) {
	t := c.table("t")
	names := t.names
	if c.has("columns") {
		chosen, err := t.columnNames(c.value("columns"))
		if err != nil {
			return nil, c.blame("columns", interp.AsError(err))
		}
		names = nil
		for name := range interp.Leaves(chosen) {
			names = append(names, name.String())
		}
	}
	rows, err := detached(c.Thread, func() ([][]float64, error) { return t.matrix(names) })
	return interp.Matrix(rows), err
}

// groups returns the places of the items in each group. Without `by` all are one group.
func (c *call) groups(items interp.Sequence) ([][]int, error) {
	if !c.has("by") {
		return [][]int{allPlaces(items)}, nil
	}
	keys, err := c.keys(items)
	if err != nil {
		return nil, err
	}
	return c.partition(keys)
}

func group(c *call) (interp.Value, error) {
	items := c.sequence("x")
	groups, err := c.groups(items)
	if err != nil {
		return nil, err
	}
	return c.Collect(len(groups), func(k int) (interp.Value, error) { return pick(items, groups[k]), nil })
}

func summariseGroups(c *call) (interp.Value, error) {
	t, by := c.table("t"), c.texts("by")
	groups, err := c.groups(t)
	if err != nil {
		return nil, err
	}
	summary := &table{}
	for _, name := range by {
		column := t.columns[slices.Index(t.names, name)]
		summary.set(name, interp.Tabulate(len(groups), func(k int) interp.Value { return column.At(groups[k][0]) }))
	}
	if c.named == nil {
		addMeans(summary, t, groups)
	}
	for _, named := range c.named {
		f, ok := named.Value.(interp.Callable)
		if !ok {
			return nil, interp.Wrong(named.Name, "a function of a group", named.Value).Suggest("write %s = g -> mean(g.value)", named.Name)
		}
		column, err := c.Collect(len(groups), func(k int) (interp.Value, error) { return c.Call(f, t.withRows(groups[k])) })
		if err != nil {
			return nil, err
		}
		summary.set(named.Name, column)
	}
	return summary, nil
}

// addMeans adds the size of each group, and its mean in each numeric column not yet in summary.
func addMeans(summary, t *table, groups [][]int) {
	summary.set("count", interp.Tabulate(len(groups), func(k int) interp.Value { return interp.Number(len(groups[k])) }))
	for j, name := range t.names {
		if _, numeric := numbersOrMissing(t.columns[j]); !numeric || slices.Contains(summary.names, name) {
			continue
		}
		summary.set(name, interp.Tabulate(len(groups), func(k int) interp.Value {
			if numbers, complete := itemsAt(t.columns[j], groups[k]).Floats(); complete && len(numbers) > 0 {
				return interp.Number(stat.Mean(numbers, nil))
			}
			return interp.Missing{}
		}))
	}
}

func isMissing(v interp.Value) bool {
	_, ok := v.(interp.Missing)
	return ok
}

func dropMissing(c *call) (interp.Value, error) {
	items := c.sequence("x")
	columns := []interp.Sequence{items}
	if t, ok := items.(*table); ok {
		columns = nil
		for _, column := range t.columns {
			columns = append(columns, column)
		}
	}
	return pick(items, slices.DeleteFunc(allPlaces(items), func(i int) bool {
		return slices.ContainsFunc(columns, func(column interp.Sequence) bool { return isMissing(column.At(i)) })
	})), nil
}
