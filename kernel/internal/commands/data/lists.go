// Package data holds the commands that read files, and those that arrange lists and tables.
package data

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
)

// Lists returns the commands that build and arrange lists.
func Lists() builtin.Family {
	return builtin.Family{Section: builtin.ListSection, Commands: []builtin.Command{{
		Usage: "len(x)", Help: "The number of items of a list, keys of a dictionary, rows of a matrix or table, or characters of a string.",
		Example: "len(3..7)  # 5", Run: length, Shortcut: interp.Shortcut{OfValue: lengthOf},
	}, {
		Usage:   "concat(lists...)",
		Help:    "Joins lists end to end; anything else counts as a list of one. Tables with the same columns are stacked.",
		Example: "concat([0], 1..2, 7)  # [0, 1, 2, 7]", Run: concat,
	}, {
		Usage: "linspace(a, b, n = 100)", Help: "`n` evenly spaced numbers from `a` to `b`, both included.",
		Example: "linspace(0, 1, 3)  # [0, 0.5, 1]", Run: linspace,
	}, {
		Usage: "range(a, b, step = 1)", Help: "The numbers from `a` in steps as far as `b`, included.",
		Example: "range(10, 1, -3)  # [10, 7, 4, 1]", Run: steps,
	}, {
		Usage: "sort(x, by?, reverse = false)",
		Help: "Sorts a list, or the rows of a table. `by` is a function, a field's or column's name, or a list of names. " +
			"Equal items keep their order, and `missing` comes last.",
		Example: "sort([3, -4, 1], by = abs)  # [1, 3, -4]", Run: sortItems,
	}, {
		Usage: "filter(x, keep)",
		Help: "The items of a list, or rows of a table, for which the function `keep` is true. The two arguments may come in either " +
			"order.",
		Example: "t = table(n = 1..4)\nfilter(t, row -> row.n > 2).n  # [3, 4]", Run: filter,
	}, {
		Usage: "map(f, x)", Help: "The list of `f(item)` for each item.", Example: "map(i -> i^2, 1..3)  # [1, 4, 9]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			f, items := c.Function("f"), c.Sequence("x")
			return c.Collect(items.Len(), func(i int) (interp.Value, error) { return c.Call(f, items.At(i)) })
		},
	}, {
		Usage: "reverse(x)", Help: "A list, or the rows of a table, from last to first.", Example: "reverse(1..3)  # [3, 2, 1]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			items := c.Sequence("x")
			places := allPlaces(items)
			slices.Reverse(places)
			return pick(items, places), nil
		},
	}, {
		Usage: "unique(x)", Help: "The first of each set of equal items.", Example: "unique([2, 1, 2])  # [2, 1]", Run: unique,
	}, {
		Usage: "zip(lists...)", Help: "Pairs up the items of lists of one length.",
		Example: "[a*b for (a, b) in zip([1, 2], [3, 4])]  # [3, 8]", Run: zip,
	}, {
		Usage: "flatten(x)", Help: "All entries of nested lists in one list; a matrix goes row by row.",
		Example: "flatten([[1, 2], [3, 4]])  # [1, 2, 3, 4]",
		Run:     func(c *builtin.Call) (interp.Value, error) { return c.Flatten(c.Value("x")) },
	}, {
		Usage:   "with(x, index, value)",
		Help:    "A copy of a list with one item replaced, or of a dictionary with one key set. For a matrix the index is `[i, j]`.",
		Example: "with([1, 2, 3], 2, 9)  # [1, 9, 3]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			if d, ok := c.Value("x").(*interp.Dict); ok {
				return d.With(c.Value("index"), c.Value("value"))
			}
			return with(c.List("x"), slices.Collect(interp.Leaves(c.Value("index"))), c.Value("value"))
		},
	}, {
		Usage: "cumsum(x)", Help: "The running sums of a list.", Example: "cumsum(1..4)  # [1, 3, 6, 10]", Run: cumsum,
	}}}
}

func allPlaces(items interp.Sequence) []int {
	places, _ := interp.Positions(interp.Every{}, items.Len())
	return places
}

// pick returns some items of a list as a list, or some rows of a table as a table.
func pick(items interp.Sequence, places []int) interp.Value {
	if t, ok := items.(*values.Table); ok {
		return t.WithRows(places)
	}
	return values.ItemsAt(items, places)
}

func length(c *builtin.Call) (interp.Value, error) {
	n := lengthOf(c.Value("x"))
	if math.IsNaN(n) {
		c.Wrong("x", "a list, a dictionary, a table or a string")
	}
	return interp.Number(n), nil
}

// lengthOf gives NaN for a value that has no length.
func lengthOf(v interp.Value) float64 {
	switch v := v.(type) {
	case interp.String:
		return float64(utf8.RuneCountInString(string(v)))
	case interface{ Len() int }:
		return float64(v.Len())
	}
	return math.NaN()
}

func concat(c *builtin.Call) (interp.Value, error) {
	if tables, ok := values.ItemsOf[*values.Table](interp.NewList(c.Rest...)); ok {
		return stack(c, tables)
	}
	return joinLists(c, c.Rest)
}

func joinLists(c *builtin.Call, parts []interp.Value) (*interp.List, error) {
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

func linspace(c *builtin.Call) (interp.Value, error) {
	a, b, n := c.FiniteNumber("a"), c.FiniteNumber("b"), c.Integer("n", 0, math.MaxInt)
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

func steps(c *builtin.Call) (interp.Value, error) {
	a, b, step := c.FiniteNumber("a"), c.FiniteNumber("b"), c.FiniteNumber("step")
	if step == 0 {
		c.Wrong("step", "a number other than 0")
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

func filter(c *builtin.Call) (interp.Value, error) {
	list, function := "x", "keep"
	if _, swapped := c.Value("x").(interp.Callable); swapped {
		list, function = function, list
	}
	items, keep := c.Sequence(list), c.Function(function)
	var places []int
	for i := range items.Len() {
		verdict, err := c.Call(keep, items.At(i))
		if err != nil {
			return nil, err
		}
		kept, err := interp.Truth(verdict)
		if err != nil {
			return nil, c.Blame(function, interp.AsError(err))
		}
		if kept {
			places = append(places, i)
		}
	}
	return pick(items, places), nil
}

func unique(c *builtin.Call) (interp.Value, error) {
	items := c.Sequence("x")
	groups, err := Partition(c, items)
	places := make([]int, len(groups))
	for k, group := range groups {
		places[k] = group[0]
	}
	return pick(items, places), err
}

func zip(c *builtin.Call) (interp.Value, error) {
	n := 0
	for k, v := range c.Rest {
		items, ok := v.(interp.Sequence)
		if !ok {
			return nil, c.Args.Blame(k, interp.Wrong("each argument of zip", "a list", v))
		}
		if k > 0 && items.Len() != n {
			return nil, c.Args.Blame(k, interp.Errorf("the lengths do not match: %d and %d", n, items.Len()))
		}
		n = items.Len()
	}
	return c.Collect(n, func(i int) (interp.Value, error) {
		return interp.Tabulate(len(c.Rest), func(k int) interp.Value { return c.Rest[k].(interp.Sequence).At(i) }), nil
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
	return l.With(place, value)
}

func cumsum(c *builtin.Call) (interp.Value, error) {
	l := c.List("x")
	var total interp.Value = interp.Number(0)
	return c.Collect(l.Len(), func(i int) (v interp.Value, err error) {
		total, err = c.Binary(syntax.Plus, total, interp.Entry(l, i))
		return total, err
	})
}
