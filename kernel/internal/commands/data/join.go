package data

import (
	"cmp"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// Join returns a row for each pair of rows of two tables that agree in the columns that the argument `on`
// names, in the order of the left. The argument `kind` says what becomes of rows without a partner.
func Join(c *builtin.Call, left, right *values.Table) (interp.Value, error) {
	kind := c.Text("kind")
	if !slices.Contains([]string{"inner", "left", "outer"}, kind) {
		c.Wrong("kind", `"inner", "left" or "outer"`)
	}
	leftOn, rightOn := joinColumns(c, left, right)
	leftKey, rightKey := columnsOf(c, left, "on", leftOn), columnsOf(c, right, "on", rightOn)
	leftRows, rightRows, err := matchRows(c, leftKey, rightKey, kind)
	if err != nil {
		return nil, err
	}
	joined := &values.Table{}
	cell := func(column *interp.List, row int) interp.Value {
		if row < 0 {
			return interp.Missing{}
		}
		return column.At(row)
	}
	for j, name := range left.Names {
		shared := slices.Index(leftOn, name)
		joined.Set(name, interp.Tabulate(len(leftRows), func(i int) interp.Value {
			if leftRows[i] < 0 && shared >= 0 {
				return rightKey[shared].At(rightRows[i])
			}
			return cell(left.Columns[j], leftRows[i])
		}))
	}
	for j, name := range right.Names {
		if slices.Contains(rightOn, name) {
			continue
		}
		for slices.Contains(joined.Names, name) || name != right.Names[j] && slices.Contains(right.Names, name) {
			name += "_2"
		}
		joined.Set(name, interp.Tabulate(len(rightRows), func(i int) interp.Value { return cell(right.Columns[j], rightRows[i]) }))
	}
	return joined, nil
}

// joinColumns returns the names of the columns that must agree, on either side.
func joinColumns(c *builtin.Call, left, right *values.Table) (leftOn, rightOn []string) {
	rightOn = c.Texts("on")
	if d, ok := c.Value("on").(*interp.Dict); ok && d.Len() == len(rightOn) {
		for _, name := range d.Keys().List().All() {
			leftOn = append(leftOn, name.String())
		}
	} else if leftOn = rightOn; !c.Has("on") {
		leftOn = slices.DeleteFunc(slices.Clone(left.Names), func(name string) bool { return !slices.Contains(right.Names, name) })
		rightOn = leftOn
	}
	if len(leftOn) == 0 {
		builtin.Abort(interp.Errorf("the tables have no column to be joined on").
			Suggest(`write on = "name", or on = {"left name": "right name"}`))
	}
	return leftOn, rightOn
}

// matchRows returns the rows of each side that make up the join, with -1 for a partner that is absent.
// A key with a missing part matches none.
func matchRows(c *builtin.Call, left, right []*interp.List, kind string) (leftRows, rightRows []int, err error) {
	var keys interp.Keys
	var rowsOf [][]int
	parts := make([]interp.Value, len(left))
	keyAt := func(columns []*interp.List, i int) (place int, err error) {
		for j, column := range columns {
			if parts[j] = column.At(i); values.IsMissing(parts[j]) {
				return -1, c.Check()
			}
		}
		if place, err = keys.Add(parts...); place == len(rowsOf) {
			rowsOf = append(rowsOf, nil)
		}
		return place, cmp.Or(err, c.Check())
	}
	for k := range right[0].Len() {
		if place, err := keyAt(right, k); err != nil {
			return nil, nil, err
		} else if place >= 0 {
			rowsOf[place] = append(rowsOf[place], k)
		}
	}
	matched := make([]bool, right[0].Len())
	for i := range left[0].Len() {
		place, err := keyAt(left, i)
		if err != nil {
			return nil, nil, err
		}
		if place < 0 || rowsOf[place] == nil {
			if kind != "inner" {
				leftRows, rightRows = append(leftRows, i), append(rightRows, -1)
			}
			continue
		}
		if len(leftRows)+len(rowsOf[place]) > interp.MaxEntries {
			return nil, nil, interp.Limitf("the join has more rows than the limit of %d", interp.MaxEntries)
		}
		for _, k := range rowsOf[place] {
			leftRows, rightRows, matched[k] = append(leftRows, i), append(rightRows, k), true
		}
	}
	for k := 0; k < len(matched) && kind == "outer"; k++ {
		if !matched[k] {
			leftRows, rightRows = append(leftRows, -1), append(rightRows, k)
		}
	}
	return leftRows, rightRows, nil
}
