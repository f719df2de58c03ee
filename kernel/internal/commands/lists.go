package commands

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

const listSection = "Lists"

func listFamily() family {
	return family{section: listSection, commands: []command{{
		usage: "len(x)", help: "The number of items of a list, rows of a matrix or table, or characters of a string.",
		example: "len(3..7)  # 5", run: length,
	}, {
		usage: "concat(lists...)", help: "Joins lists end to end; anything else counts as a list of one. Tables with the same columns are stacked.",
		example: "concat([0], 1..2, 7)  # [0, 1, 2, 7]", run: concat,
	}, {
		usage: "linspace(a, b, n = 100)", help: "`n` evenly spaced numbers from `a` to `b`, both included.",
		example: "linspace(0, 1, 3)  # [0, 0.5, 1]", run: linspace,
	}, {
		usage: "range(a, b, step = 1)", help: "The numbers from `a` in steps as far as `b`, included.",
		example: "range(10, 1, -3)  # [10, 7, 4, 1]", run: steps,
	}, {
		usage: "sort(x, by?, reverse = false)",
		help: "Sorts a list, or the rows of a table. `by` is a function, a field's or column's name, or a list of names. " +
			"Equal items keep their order, and `missing` comes last.",
		example: "sort([3, -4, 1], by = abs)  # [1, 3, -4]", run: sortItems,
	}, {
		usage: "filter(x, keep)", help: "The items of a list, or rows of a table, for which the function `keep` is true. The two arguments may come in either order.",
		example: "t = table(n = 1..4)\nfilter(t, row -> row.n > 2).n  # [3, 4]", run: filter,
	}, {
		usage: "map(f, x)", help: "The list of `f(item)` for each item.", example: "map(i -> i^2, 1..3)  # [1, 4, 9]",
		run: func(c *call) (interp.Value, error) {
			f, items := c.function("f"), c.sequence("x")
			return c.Collect(items.Len(), func(i int) (interp.Value, error) { return c.Call(f, items.At(i)) })
		},
	}, {
		usage: "reverse(x)", help: "A list, or the rows of a table, from last to first.", example: "reverse(1..3)  # [3, 2, 1]",
		run: func(c *call) (interp.Value, error) {
			items := c.sequence("x")
			places := allPlaces(items)
			slices.Reverse(places)
			return pick(items, places), nil
		},
	}, {
		usage: "unique(x)", help: "The first of each set of equal items.", example: "unique([2, 1, 2])  # [2, 1]", run: unique,
	}, {
		usage: "zip(lists...)", help: "Pairs up the items of lists of one length.",
		example: "[a*b for (a, b) in zip([1, 2], [3, 4])]  # [3, 8]", run: zip,
	}, {
		usage: "flatten(x)", help: "All entries of nested lists in one list; a matrix goes row by row.", example: "flatten([[1, 2], [3, 4]])  # [1, 2, 3, 4]",
		run: func(c *call) (interp.Value, error) { return c.flatten(c.value("x")) },
	}, {
		usage: "with(x, index, value)", help: "A copy of a list with one item replaced. For a matrix the index is `[i, j]`.",
		example: "with([1, 2, 3], 2, 9)  # [1, 9, 3]",
		run: func(c *call) (interp.Value, error) {
			return with(c.list("x"), slices.Collect(interp.Leaves(c.value("index"))), c.value("value"))
		},
	}, {
		usage: "cumsum(x)", help: "The running sums of a list.", example: "cumsum(1..4)  # [1, 3, 6, 10]", run: cumsum,
	}}}
}

func (a *arguments) sequence(param string) interp.Sequence {
	return argument[interp.Sequence](a, param, "a list or a table")
}

func allPlaces(items interp.Sequence) []int {
	places, _ := interp.Positions(interp.Every{}, items.Len())
	return places
}

// pick returns some items of a list as a list, or some rows of a table as a table.
func pick(items interp.Sequence, places []int) interp.Value {
	if t, ok := items.(*table); ok {
		return t.withRows(places)
	}
	return itemsAt(items, places)
}

func length(c *call) (interp.Value, error) {
	if s, ok := c.value("x").(interp.String); ok {
		return interp.Number(utf8.RuneCountInString(string(s))), nil
	}
	return interp.Number(argument[interp.Sequence](&c.arguments, "x", "a list, a table or a string").Len()), nil
}

func concat(c *call) (interp.Value, error) {
	if tables, ok := itemsOf[*table](interp.NewList(c.rest...)); ok {
		return c.stack(tables)
	}
	return c.join(c.rest)
}

func (c *call) join(parts []interp.Value) (*interp.List, error) {
	lists, entries, items, numeric := make([]*interp.List, len(parts)), 0, 0, true
	for k, part := range parts {
		l, ok := part.(*interp.List)
		if !ok {
			l = interp.NewList(part)
		}
		_, allNumbers := l.Floats()
		lists[k], entries, items, numeric = l, entries+l.Entries(), items+l.Len(), numeric && allNumbers
	}
	if err := interp.CheckEntries(float64(entries)); err != nil {
		return nil, err
	}
	if numeric {
		joined := make([]float64, 0, items)
		for _, l := range lists {
			numbers, _ := l.Floats()
			joined = append(joined, numbers...)
		}
		return interp.Numbers(joined), nil
	}
	start := 0
	return c.Collect(items, func(i int) (interp.Value, error) {
		for i-start >= lists[0].Len() {
			start, lists = start+lists[0].Len(), lists[1:]
		}
		return lists[0].At(i - start), nil
	})
}

func (c *call) flatten(v interp.Value) (*interp.List, error) {
	if l, ok := v.(*interp.List); ok && l.IsFlat() && !l.IsRow() {
		return l, nil
	}
	var b interp.Builder
	for leaf := range interp.Leaves(v) {
		if err := c.Check(); err != nil {
			return nil, err
		}
		if err := b.Add(leaf); err != nil {
			return nil, err
		}
	}
	return b.List(), nil
}

func (a *arguments) finiteNumber(param string) float64 {
	x := a.number(param)
	if !isFinite(x) {
		a.wrong(param, "a finite number")
	}
	return x
}

func linspace(c *call) (interp.Value, error) {
	a, b, n := c.finiteNumber("a"), c.finiteNumber("b"), c.integer("n", 0, math.MaxInt)
	return c.Collect(n, func(i int) (interp.Value, error) {
		switch i {
		case 0:
			return interp.Number(a), nil
		case n - 1:
			return interp.Number(b), nil
		}
		return interp.Number(a + (b-a)*float64(i)/float64(n-1)), nil
	})
}

func steps(c *call) (interp.Value, error) {
	a, b, step := c.finiteNumber("a"), c.finiteNumber("b"), c.finiteNumber("step")
	if step == 0 {
		c.wrong("step", "a number other than 0")
	}
	const slack = 1e-9 // lets 0.1 + 0.1 + 0.1 reach 0.3
	n := max(0, math.Floor((b-a)/step+slack)+1)
	if err := interp.CheckEntries(n); err != nil {
		return nil, err
	}
	return c.Collect(int(n), func(i int) (interp.Value, error) {
		if x := a + float64(i)*step; math.Abs(x-b) > slack*math.Abs(step) {
			return interp.Number(x), nil
		}
		return interp.Number(b), nil
	})
}

func filter(c *call) (interp.Value, error) {
	list, function := "x", "keep"
	if _, swapped := c.value("x").(interp.Callable); swapped {
		list, function = function, list
	}
	items, keep := c.sequence(list), c.function(function)
	var places []int
	for i := range items.Len() {
		verdict, err := c.Call(keep, items.At(i))
		if err != nil {
			return nil, err
		}
		kept, err := interp.Truth(verdict)
		if err != nil {
			return nil, c.blame(function, interp.AsError(err))
		}
		if kept {
			places = append(places, i)
		}
	}
	return pick(items, places), nil
}

func unique(c *call) (interp.Value, error) {
	items := c.sequence("x")
	groups, err := c.partition(items)
	places := make([]int, len(groups))
	for k, group := range groups {
		places[k] = group[0]
	}
	return pick(items, places), err
}

func zip(c *call) (interp.Value, error) {
	n := 0
	for k, v := range c.rest {
		items, ok := v.(interp.Sequence)
		if !ok {
			return nil, c.args.Blame(k, interp.Wrong("each argument of zip", "a list", v))
		}
		if k > 0 && items.Len() != n {
			return nil, c.args.Blame(k, interp.Errorf("the lengths do not match: %d and %d", n, items.Len()))
		}
		n = items.Len()
	}
	return c.Collect(n, func(i int) (interp.Value, error) {
		return interp.Tabulate(len(c.rest), func(k int) interp.Value { return c.rest[k].(interp.Sequence).At(i) }), nil
	})
}

func with(whole interp.Value, indices []interp.Value, value interp.Value) (interp.Value, error) {
	if len(indices) == 0 {
		return value, nil
	}
	l, ok := whole.(*interp.List)
	if !ok {
		return nil, interp.Errorf("there are too many indices")
	}
	place, err := interp.Position(indices[0], l.Len())
	if err != nil {
		return nil, err
	}
	if value, err = with(l.At(place), indices[1:], value); err != nil {
		return nil, err
	}
	var b interp.Builder
	for i, item := range l.All() {
		if i == place {
			item = value
		}
		if err := b.Add(item); err != nil {
			return nil, err
		}
	}
	return b.List(), nil
}

func cumsum(c *call) (interp.Value, error) {
	l := c.list("x")
	var total interp.Value = interp.Number(0)
	return c.Collect(l.Len(), func(i int) (v interp.Value, err error) {
		total, err = c.Binary(syntax.Plus, total, interp.Entry(l, i))
		return total, err
	})
}
