package data

import (
	"cmp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// Tables returns the commands that build, group and summarise tables.
func Tables() builtin.Family {
	summarise := builtin.Command{
		Usage: "summarise(t, by?, name = ...)",
		Help: "A row for each group of rows: the `by` columns, then for each name its function of the group's table. " +
			"Without names it gives `count` and the mean of each column of numbers.",
		Example: "t = table(n = [1, 1, 2], v = [3, 5, 9])\nsummarise(t, \"n\", best = g -> min(g.v)).best  # [3, 9]",
		Run:     summariseGroups,
	}
	summarize := summarise
	summarize.Usage, summarize.Help = "summarize(t, by?, name = ...)", "The same as `summarise`."
	summarize.Example = "summarize(table(v = [3, 5])).v  # [4]"
	return builtin.Family{Section: builtin.DataSection, Commands: []builtin.Command{{
		Usage: "table(rows..., name = ...)",
		Help: "A table from named columns; from a list of results or rows, or a matrix; or from a table with columns added. " +
			"A dictionary gives a column for each part of its keys, and then `value`; " +
			"so does `table(r, x)`, of the variables `x` in a result. " +
			"Named columns that are dictionaries are lined up by key. " +
			"`t.name` and `t[\"any name\"]` are columns, `t.columns` their names, `t[i]` a row, `t[2..4]` some rows and " +
			"`t[[\"a\", \"b\"]]` some columns. A loop runs over its rows.",
		Example: "t = table(n = [1, 2], label = [\"a\", \"b\"])\nt[2].label  # \"b\"",
		Run:     makeTable,
	}, {
		Usage:   "matrix(t, columns?)",
		Help:    "The columns of a table, or those named or numbered, as a matrix. A missing entry is an error that names its place.",
		Example: "matrix(table(a = [1, 2], b = [3, 4]), [\"b\", \"a\"])[1]  # [3, 1]", Run: tableMatrix,
	}, {
		Usage: "group(x, by)",
		Help: "Splits a table, or a list, into a list of those with equal `by`, which is as for `sort`. Groups come in order of first " +
			"appearance.",
		Example: "[len(g) for g in group(table(n = [1, 2, 1]), \"n\")]  # [2, 1]", Run: group,
	}, summarise, summarize, {
		Usage: "dropmissing(x)", Help: "A list without its missing items, or a table without the rows that have one.",
		Example: "dropmissing([1, missing, 3])  # [1, 3]", Run: dropMissing,
	}, {
		Usage: "ismissing(x)", Help: "For each entry, whether it is `missing`.", Example: "ismissing([1, missing])  # [false, true]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			return c.Map(c.Value("x"), func(v interp.Value) (interp.Value, error) { return interp.Bool(values.IsMissing(v)), nil })
		},
	}}}
}

func makeTable(c *builtin.Call) (interp.Value, error) {
	t := &values.Table{}
	if len(c.Rest) > 0 {
		base, err := baseTable(c)
		if err != nil {
			return nil, c.Args.Blame(0, interp.AsError(err))
		}
		t.Names, t.Columns, t.Runs = slices.Clone(base.Names), slices.Clone(base.Columns), base.Runs
	}
	if len(c.Rest) == 0 {
		if err := alignDictionaries(c, t); err != nil {
			return nil, err
		}
	}
	rows, first := t.Len(), "the table"
	if k := slices.IndexFunc(c.Named, isColumn); t.Names == nil && k >= 0 {
		rows, first = c.Named[k].Value.(*interp.List).Len(), c.Named[k].Name
	} else if t.Names == nil {
		rows = 1
	}
	for k, named := range c.Named {
		column, ok := named.Value.(*interp.List)
		if !ok {
			var err error
			if column, err = c.Collect(rows, func(int) (interp.Value, error) { return named.Value, nil }); err != nil {
				return nil, err
			}
		}
		if column.Len() != rows {
			err := interp.Errorf("the column %s has length %d, and %s has length %d", named.Name, column.Len(), first, rows)
			return nil, c.Args.Blame(len(c.Rest)+k, err)
		}
		t.Set(named.Name, column)
	}
	return t, nil
}

// alignDictionaries turns the named arguments that are dictionaries into columns by key, and gives t the columns of those keys.
func alignDictionaries(c *builtin.Call, t *values.Table) error {
	var first *interp.Dict
	for k, named := range c.Named {
		d, ok := named.Value.(*interp.Dict)
		if !ok {
			continue
		}
		first = cmp.Or(first, d)
		column, err := d.InOrderOf(first.Keys())
		if err == nil && d.Len() > first.Len() {
			_, err = first.InOrderOf(d.Keys())
		}
		if err != nil {
			return c.Args.Blame(k, interp.AsError(err))
		}
		c.Named[k].Value = column
	}
	if first == nil {
		return nil
	}
	indices, err := indexedTable(c, interp.NewDict(first.Keys(), interp.Numbers(make([]float64, first.Len()))))
	if err == nil && first.Len() > 0 {
		t.Names, t.Columns = indices.Names[:len(indices.Names)-1], indices.Columns[:len(indices.Names)-1]
	}
	return err
}

// baseTable returns the table that the arguments by position make.
func baseTable(c *builtin.Call) (*values.Table, error) {
	if len(c.Rest) == 1 {
		return AsTable(c, c.Rest[0])
	}
	switch at := c.Rest[0].(type) {
	case *values.Result, *values.Point:
		if len(c.Rest) == 2 && c.Rest[1].Type() != at.Type() {
			entries, err := at.(interp.Indexable).Index(c.Thread, c.Rest[1:])
			if err != nil {
				return nil, err
			}
			return indexedTable(c, entries)
		}
	}
	return AsTable(c, interp.NewList(c.Rest...))
}

func isColumn(n interp.Named) bool {
	_, ok := n.Value.(*interp.List)
	return ok
}

// AsTable returns v as a table if it has rows of any kind.
func AsTable(c *builtin.Call, v interp.Value) (*values.Table, error) {
	switch v := v.(type) {
	case *values.Table:
		return v, nil
	case *interp.Dict:
		return indexedTable(c, v)
	case *values.Result:
		return values.ResultsTable([]*values.Result{v}), nil
	case *interp.List:
		if results, ok := values.ItemsOf[*values.Result](v); ok || v.Len() == 0 {
			return values.ResultsTable(results), nil
		}
		if rows, ok := values.ItemsOf[*values.Record](v); ok {
			return recordsTable(c, interp.FieldNames(rows[0]), v)
		}
		if points, ok := values.ItemsOf[*values.Point](v); ok {
			return pointsTable(points)
		}
		return matrixTable(c, v)
	}
	return nil, interp.Wrong("what a table is made from", "a list of results or rows, a matrix or a table", v)
}

func recordsTable(c *builtin.Call, names []string, rows *interp.List) (*values.Table, error) {
	t := &values.Table{}
	for _, name := range names {
		column, err := fieldOfEach(c, rows, name)
		if err != nil {
			return nil, err
		}
		t.Set(name, column)
	}
	return t, nil
}

func pointsTable(points []*values.Point) (*values.Table, error) {
	if slices.ContainsFunc(points, func(p *values.Point) bool { return p.Of != points[0].Of }) {
		return nil, interp.Errorf("the points of a table must come from one result")
	}
	t := &values.Table{}
	for j, v := range points[0].Variables() {
		t.Names = append(t.Names, v.Symbol.Name())
		t.Columns = append(t.Columns, interp.Tabulate(len(points), func(k int) interp.Value { return interp.Number(points[k].X[j]) }))
	}
	return t, nil
}

// matrixTable calls the columns c1, c2, ..., as read does. A vector is one column.
func matrixTable(c *builtin.Call, m *interp.List) (*values.Table, error) {
	if m.IsFlat() {
		return &values.Table{Names: []string{"c1"}, Columns: []*interp.List{m}}, nil
	}
	transposed, err := c.Transpose(m)
	if err != nil {
		return nil, err
	}
	t := &values.Table{}
	for j, column := range transposed.(*interp.List).All() {
		t.Names, t.Columns = append(t.Names, "c"+strconv.Itoa(j+1)), append(t.Columns, column.(*interp.List))
	}
	return t, nil
}

func stack(c *builtin.Call, tables []*values.Table) (interp.Value, error) {
	stacked := &values.Table{}
	for _, name := range tables[0].Names {
		parts := make([]interp.Value, len(tables))
		for k, t := range tables {
			j := slices.Index(t.Names, name)
			if j < 0 || len(t.Names) != len(tables[0].Names) {
				err := interp.Errorf("the columns do not match: %v and %v", interp.Strings(tables[0].Names), interp.Strings(t.Names))
				return nil, c.Args.Blame(k, err)
			}
			parts[k] = t.Columns[j]
		}
		column, err := joinLists(c, parts)
		if err != nil {
			return nil, err
		}
		stacked.Set(name, column)
	}
	if !slices.ContainsFunc(tables, func(t *values.Table) bool { return len(t.Runs) != t.Len() }) {
		for _, t := range tables {
			stacked.Runs = append(stacked.Runs, t.Runs...)
		}
	}
	return stacked, nil
}

func tableMatrix(c *builtin.Call) (interp.Value, error) {
	t := c.Table("t")
	names := t.Names
	if c.Has("columns") {
		chosen, err := t.ColumnNames(c.Value("columns"))
		if err != nil {
			return nil, c.Blame("columns", interp.AsError(err))
		}
		names = nil
		for name := range interp.Leaves(chosen) {
			names = append(names, name.String())
		}
	}
	rows, err := interp.Detached(c.Thread, func() ([][]float64, error) { return t.Matrix(names) })
	return interp.Matrix(rows), err
}

// groupsOf returns the places of the items in each group. Without `by` all are one group.
func groupsOf(c *builtin.Call, items interp.Sequence) ([][]int, error) {
	if !c.Has("by") {
		return [][]int{allPlaces(items)}, nil
	}
	keys, err := keysOf(c, items)
	if err != nil {
		return nil, err
	}
	return Partition(c, keys)
}

func group(c *builtin.Call) (interp.Value, error) {
	items := c.Sequence("x")
	groups, err := groupsOf(c, items)
	if err != nil {
		return nil, err
	}
	return c.Collect(len(groups), func(k int) (interp.Value, error) { return pick(items, groups[k]), nil })
}

func summariseGroups(c *builtin.Call) (interp.Value, error) {
	t, by := c.Table("t"), c.Texts("by")
	groups, err := groupsOf(c, t)
	if err != nil {
		return nil, err
	}
	summary := &values.Table{}
	for _, name := range by {
		column := t.Columns[slices.Index(t.Names, name)]
		summary.Set(name, interp.Tabulate(len(groups), func(k int) interp.Value { return column.At(groups[k][0]) }))
	}
	if c.Named == nil {
		addMeans(summary, t, groups)
	}
	for _, named := range c.Named {
		f, ok := named.Value.(interp.Callable)
		if !ok {
			return nil, interp.Wrong(named.Name, "a function of a group", named.Value).Suggest("write %s = g -> mean(g.value)", named.Name)
		}
		column, err := c.Collect(len(groups), func(k int) (interp.Value, error) { return c.Call(f, t.WithRows(groups[k])) })
		if err != nil {
			return nil, err
		}
		summary.Set(named.Name, column)
	}
	return summary, nil
}

// addMeans adds the size of each group, and its mean in each numeric column not yet in summary.
func addMeans(summary, t *values.Table, groups [][]int) {
	summary.Set("count", interp.Tabulate(len(groups), func(k int) interp.Value { return interp.Number(len(groups[k])) }))
	for j, name := range t.Names {
		if _, numeric := values.NumbersOrMissing(t.Columns[j]); !numeric || slices.Contains(summary.Names, name) {
			continue
		}
		summary.Set(name, interp.Tabulate(len(groups), func(k int) interp.Value {
			if numbers, complete := values.ItemsAt(t.Columns[j], groups[k]).Floats(); complete && len(numbers) > 0 {
				return interp.Number(stat.Mean(numbers, nil))
			}
			return interp.Missing{}
		}))
	}
}

func dropMissing(c *builtin.Call) (interp.Value, error) {
	items := c.Sequence("x")
	columns := []interp.Sequence{items}
	if t, ok := items.(*values.Table); ok {
		columns = nil
		for _, column := range t.Columns {
			columns = append(columns, column)
		}
	}
	return pick(items, slices.DeleteFunc(allPlaces(items), func(i int) bool {
		return slices.ContainsFunc(columns, func(column interp.Sequence) bool { return values.IsMissing(column.At(i)) })
	})), nil
}
