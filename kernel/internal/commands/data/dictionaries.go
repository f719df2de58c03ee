package data

import (
	"cmp"
	"strconv"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// Dictionaries returns the commands that build dictionaries and look into them.
func Dictionaries() builtin.Family {
	return builtin.Family{Section: "Dictionaries", Commands: []builtin.Command{{
		Usage: "dict(x, values?, key?, value?)",
		Help: "A dictionary from a table, from a list of keys and a list of `values`, or from a list of pairs `[key, value]`. " +
			"For a table, `key` names one column or several, and so does `value`; without it the values are whole rows. " +
			"A table of two columns needs neither. A repeated key is an error.",
		Example: "lanes = table(from = [\"a\", \"a\"], to = [\"b\", \"c\"], cost = [4, 7])\n" +
			"dict(lanes, key = [\"from\", \"to\"], value = \"cost\")[\"a\", \"c\"]  # 7",
		Run: makeDict,
	}, {
		Usage: "keys(d)", Help: "The keys of a dictionary as a list, in order.", Example: `keys({"b": 1, "a": 2})  # ["b", "a"]`,
		Run: func(c *builtin.Call) (interp.Value, error) { return c.Dict("d").Keys().List(), nil },
	}, {
		Usage: "values(d)", Help: "The values of a dictionary as a list, in the order of its keys.",
		Example: `values({"b": 1, "a": 2})  # [1, 2]`,
		Run:     func(c *builtin.Call) (interp.Value, error) { return c.Dict("d").Values(), nil },
	}, {
		Usage: "get(d, key, default)", Help: "`d[key]`, or the default where `d` has no such key.", Example: `get({"a": 2}, "b", 0)  # 0`,
		Run: func(c *builtin.Call) (interp.Value, error) {
			d, key := c.Dict("d"), c.Value("key")
			if i := d.Keys().Find(key); i >= 0 {
				return d.Values().At(i), nil
			}
			if interp.HoldsVariable(key) {
				c.Wrong("key", "a number, a string, or a list of them")
			}
			return c.Value("default"), nil
		},
	}}}
}

func makeDict(c *builtin.Call) (interp.Value, error) {
	if t, ok := c.Value("x").(*values.Table); ok && !c.Has("values") {
		return tableDict(c, t)
	}
	if c.Has("key") || c.Has("value") {
		return nil, interp.Errorf("key and value name the columns of a table").Suggest(`write dict(t, key = "name", value = "cost")`)
	}
	keys, items := c.List("x"), c.List("values")
	if items == nil {
		for _, item := range keys.All() {
			if pair, ok := item.(*interp.List); !ok || pair.Len() != 2 {
				c.Reject("x", interp.Wrong("each item", "a pair [key, value]", item))
			}
		}
		part := func(k int) *interp.List {
			return interp.Tabulate(keys.Len(), func(i int) interp.Value { return keys.Row(i).At(k) })
		}
		keys, items = part(0), part(1)
	}
	if keys.Len() != items.Len() {
		return nil, interp.Errorf("there are %d keys and %d values", keys.Len(), items.Len())
	}
	index, err := uniqueKeys(c, []*interp.List{keys}, "items")
	return interp.NewDict(index, interp.Tabulate(items.Len(), items.At)), err
}

func tableDict(c *builtin.Call, t *values.Table) (interp.Value, error) {
	keyNames, valueNames := c.Texts("key"), c.Texts("value")
	if keyNames == nil && valueNames == nil && len(t.Names) == 2 {
		keyNames, valueNames = t.Names[:1], t.Names[1:]
	}
	if keyNames == nil {
		return nil, interp.Errorf("dict needs to know which columns are the key").
			Suggest("give key = one or more of %v", interp.Strings(t.Names))
	}
	keyColumns, valueColumns := columnsOf(c, t, "key", keyNames), columnsOf(c, t, "value", valueNames)
	keys, err := uniqueKeys(c, keyColumns, "rows")
	if err != nil {
		return nil, err
	}
	keys.Names = keyNames
	if len(valueColumns) == 1 {
		return interp.NewDict(keys, valueColumns[0]), nil
	}
	items, err := c.Collect(t.Len(), func(i int) (interp.Value, error) {
		if valueColumns == nil {
			return t.At(i), nil
		}
		return interp.Tabulate(len(valueColumns), func(j int) interp.Value { return valueColumns[j].At(i) }), nil
	})
	return interp.NewDict(keys, items), err
}

// columnsOf returns the columns that an argument names.
func columnsOf(c *builtin.Call, t *values.Table, param string, names []string) (columns []*interp.List) {
	for _, name := range names {
		column, err := t.Column(name)
		if err != nil {
			c.Reject(param, err)
		}
		columns = append(columns, column)
	}
	return columns
}

// uniqueKeys returns the keys that columns make together. noun says what a place in them is.
func uniqueKeys(c *builtin.Call, columns []*interp.List, noun string) (*interp.Keys, error) {
	keys, parts := &interp.Keys{}, make([]interp.Value, len(columns))
	keys.Reserve(columns[0].Len(), len(columns))
	for i := range columns[0].Len() {
		for j, column := range columns {
			parts[j] = interp.Entry(column, i)
		}
		switch first, err := keys.Add(parts...); {
		case err != nil:
			return nil, err
		case first < i:
			return nil, interp.Errorf("%s %d and %d have the same key, %s", noun, first+1, i+1, interp.Brief(keys.At(first))).
				Suggest("add a column to the key, or merge such rows with summarise")
		}
		if err := c.Check(); err != nil {
			return nil, err
		}
	}
	return keys, nil
}

// indexedTable has a column for each index of a dictionary or of nested lists, and then one of the entries.
func indexedTable(c *builtin.Call, v interp.Value) (*values.Table, error) {
	var columns []interp.Builder
	var entries interp.Builder
	var add func(v interp.Value, index []solvers.Key, isTop bool) error
	add = func(v interp.Value, index []solvers.Key, isTop bool) error {
		d, isDict := v.(*interp.Dict)
		if l, ok := interp.Contents(v).(*interp.List); ok && (isTop || isDict) {
			for i, item := range l.All() {
				key := []solvers.Key{{Number: float64(i + 1)}}
				if isDict {
					key = d.Keys().Parts(i)
				}
				if err := add(item, append(index, key...), !isDict); err != nil {
					return err
				}
			}
			return nil
		}
		if columns == nil {
			columns = make([]interp.Builder, len(index))
		}
		if len(index) != len(columns) {
			return interp.Errorf("the keys have %d parts and %d, and so make no table", len(columns), len(index))
		}
		for j, part := range index {
			_ = columns[j].Add(interp.KeyPart(part)) // it is no longer than entries
		}
		return cmp.Or(entries.Add(v), c.Check())
	}
	if err := add(v, nil, true); err != nil {
		return nil, err
	}
	t := &values.Table{}
	for j := range columns {
		t.Set(indexName(v, j, len(columns)), columns[j].List())
	}
	t.Set("value", entries.List())
	return t, nil
}

// indexName returns the heading of index j among n: that of the table from which the keys came, if they did.
func indexName(v interp.Value, j, n int) string {
	if d, ok := v.(*interp.Dict); ok && len(d.Keys().Names) == n && d.Keys().Names[j] != "value" {
		return d.Keys().Names[j]
	}
	if n == 1 {
		return "index"
	}
	return "index" + strconv.Itoa(j+1)
}
