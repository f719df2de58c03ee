package data

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// keysOf returns what the items are sorted or grouped by: the argument `by` applied to each.
func keysOf(c *builtin.Call, items interp.Sequence) (interp.Sequence, error) {
	switch by := c.Value("by").(type) {
	case nil:
		return items, nil
	case interp.Callable:
		return c.Collect(items.Len(), func(i int) (interp.Value, error) { return c.Call(by, items.At(i)) })
	}
	var columns []*interp.List
	for _, name := range c.Texts("by") {
		column, err := fieldOfEach(c, items, name)
		if err != nil {
			return nil, c.Blame("by", interp.AsError(err))
		}
		columns = append(columns, column)
	}
	if len(columns) == 1 {
		return columns[0], nil
	}
	return c.Collect(items.Len(), func(i int) (interp.Value, error) {
		return interp.Tabulate(len(columns), func(j int) interp.Value { return columns[j].At(i) }), nil
	})
}

func fieldOfEach(c *builtin.Call, items interp.Sequence, name string) (*interp.List, error) {
	if t, ok := items.(*values.Table); ok {
		return t.Column(name)
	}
	return c.Collect(items.Len(), func(i int) (interp.Value, error) { return interp.FieldOf(c.Thread, items.At(i), name) })
}

func sortItems(c *builtin.Call) (interp.Value, error) {
	items, direction := c.Sequence("x"), 1
	if c.Boolean("reverse") {
		direction = -1
	}
	if _, isTable := items.(*values.Table); isTable && !c.Has("by") {
		return nil, interp.Errorf("sort needs a column to sort a table by").Suggest(`write sort(t, by = "name")`)
	}
	keys, err := keysOf(c, items)
	if err != nil {
		return nil, err
	}
	places := allPlaces(items)
	compare := func(i, j int) int { return compareKeys(keys.At(i), keys.At(j), direction) }
	if numbers, ok := keys.(*interp.List).Floats(); ok && !slices.ContainsFunc(numbers, math.IsNaN) {
		compare = func(i, j int) int { return direction * cmp.Compare(numbers[i], numbers[j]) }
	}
	slices.SortFunc(places, func(i, j int) int {
		if err := c.Check(); err != nil {
			builtin.Abort(err)
		}
		return cmp.Or(compare(i, j), i-j)
	})
	return pick(items, places), nil
}

// compareKeys orders numbers, strings, and lists of them item by item.
func compareKeys(a, b interp.Value, direction int) int {
	if isAbsent(a) || isAbsent(b) {
		x, _ := interp.AsNumber(interp.Bool(isAbsent(a)))
		y, _ := interp.AsNumber(interp.Bool(isAbsent(b)))
		return cmp.Compare(x, y)
	}
	switch a := a.(type) {
	case interp.Number, interp.Bool:
		x, _ := interp.AsNumber(a)
		if y, ok := interp.AsNumber(b); ok {
			return direction * cmp.Compare(x, y)
		}
	case interp.String, *methods.Method:
		if a.Type() == b.Type() {
			return direction * cmp.Compare(a.String(), b.String())
		}
	case *interp.List:
		if b, ok := b.(*interp.List); ok {
			for i := range min(a.Len(), b.Len()) {
				if order := compareKeys(a.At(i), b.At(i), direction); order != 0 {
					return order
				}
			}
			return direction * (a.Len() - b.Len())
		}
	}
	builtin.Abort(interp.Errorf("cannot put %s and %s in order", interp.Describe(a), interp.Describe(b)).
		Suggest(`say what to sort by, as in by = "value" or by = item -> ...`))
	return 0
}

func isAbsent(v interp.Value) bool {
	switch v := v.(type) {
	case interp.Missing:
		return true
	case interp.Number:
		return math.IsNaN(float64(v))
	}
	return false
}

// Partition returns the places of each set of equal keys, in order of first appearance.
func Partition(c *builtin.Call, keys interp.Sequence) (groups [][]int, err error) {
	const telling = 10_000 // bytes of a key that are enough to tell most apart
	type reading struct {
		text   interp.String
		isText bool
	}
	alike := map[reading][]int{} // the groups whose keys read the same
	for i := range keys.Len() {
		if err := c.Check(); err != nil {
			return nil, err
		}
		key := keys.At(i)
		text, isText := key.(interp.String)
		if !isText {
			text = interp.String(interp.Format(key, telling))
		}
		kin := alike[reading{text, isText}]
		k := slices.IndexFunc(kin, func(g int) bool { return isAbsent(key) || interp.Equal(keys.At(groups[g][0]), key) })
		if k < 0 {
			k, kin, groups = len(kin), append(kin, len(groups)), append(groups, nil)
			alike[reading{text, isText}] = kin
		}
		groups[kin[k]] = append(groups[kin[k]], i)
	}
	return groups, nil
}
