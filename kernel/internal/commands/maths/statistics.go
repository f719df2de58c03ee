package maths

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Statistics returns the commands that reduce a list to one value.
func Statistics() builtin.Family {
	return builtin.Family{Section: builtin.ListSection, Commands: []builtin.Command{{
		Usage: "sum(x)", Help: "Adds the items of a list or the values of a dictionary, and so the rows of a matrix. " +
			"An empty sum is 0, and `true` counts as 1.",
		Example: "sum(i^2 for i in 1..3)  # 14",
		Run:     func(c *builtin.Call) (interp.Value, error) { return c.Sum(summands(c, "x")) },
	}, {
		Usage: "prod(x)", Help: "Multiplies the items of a list, entry by entry. An empty product is 1.", Example: "prod(1..4)  # 24",
		Run: prod,
	}, {
		Usage: "min(x, others...)", Help: "The least entry of one list, or the least of several arguments, entry by entry.",
		Example:  "min([4, 1, 7], 3)  # [3, 1, 3]",
		Run:      func(c *builtin.Call) (interp.Value, error) { return extremum(c, floats.Min, expr.Min) },
		Shortcut: interp.Shortcut{OfNumbers: func(x, y float64) float64 { return min(x, y) }},
	}, {
		Usage: "max(x, others...)", Help: "The greatest entry of one list, or the greatest of several arguments, entry by entry.",
		Example:  "max([4, 1, 7])  # 7",
		Run:      func(c *builtin.Call) (interp.Value, error) { return extremum(c, floats.Max, expr.Max) },
		Shortcut: interp.Shortcut{OfNumbers: func(x, y float64) float64 { return max(x, y) }},
	}, {
		Usage: "argmin(x)", Help: "The index or key of the first least number.", Example: "argmin([4, 1, 7])  # 2",
		Run: placeOf(floats.MinIdx),
	}, {
		Usage: "argmax(x)", Help: "The index or key of the first greatest number.", Example: "argmax([4, 1, 7])  # 3",
		Run: placeOf(floats.MaxIdx),
	}, {
		Usage: "mean(x)", Help: "`sum(x)/len(x)`.", Example: "mean([1, 2, 6])  # 3", Run: mean,
	}, {
		Usage: "median(x)", Help: "The middle number, or the mean of the middle two.", Example: "median([1, 2, 6, 9])  # 4",
		Run: statistic(func(x []float64) float64 { return quantile(x, 0.5) }),
	}, {
		Usage: "quantile(x, p)", Help: "The number a share `p` of the way through the sorted list, interpolated linearly.",
		Example: "quantile(0..10, 0.25)  # 2.5",
		Run: func(c *builtin.Call) (interp.Value, error) {
			p := c.Number("p")
			if p < 0 || p > 1 {
				c.Wrong("p", "from 0 to 1")
			}
			return statistic(func(x []float64) float64 { return quantile(x, p) })(c)
		},
	}, {
		Usage: "std(x)", Help: "The standard deviation of a sample, with the divisor n - 1.", Example: "std([1, 3, 5])  # 2",
		Run: statistic(func(x []float64) float64 { return stat.StdDev(x, nil) }),
	}, {
		Usage:   "cov(x, y?)",
		Help:    "The covariance matrix of the columns of a matrix or table, or the covariance of two vectors, with the divisor n - 1.",
		Example: "cov([1, 2, 3], [2, 4, 9])  # 3.5", Run: covariance,
	}, {
		Usage: "cor(x, y?)", Help: "As `cov`, for Pearson's correlation.",
		Example: "round(cor([1, 2, 3], [6, 4, 2]), 9)  # -1", Run: correlation,
	}, {
		Usage: "all(x)", Help: "Whether every entry is true. Constraints are passed on as they are.", Example: "all([1, 2] > 0)  # true",
		Run: func(c *builtin.Call) (interp.Value, error) {
			if interp.HoldsConstraint(c.Value("x")) {
				return c.Value("x"), nil
			}
			return tally(func(trues, total int) interp.Value { return interp.Bool(trues == total) })(c)
		},
	}, {
		Usage: "any(x)", Help: "Whether some entry is true. Of constraints it is their `or`.",
		Example: "any(i^2 == 9 for i in 1..5)  # true",
		Run: func(c *builtin.Call) (interp.Value, error) {
			if !interp.HoldsConstraint(c.Value("x")) {
				return tally(func(trues, _ int) interp.Value { return interp.Bool(trues > 0) })(c)
			}
			alternatives := []interp.Value{c.Value("x")}
			if l, ok := interp.Contents(c.Value("x")).(*interp.List); ok {
				alternatives, _ = values.ItemsOf[interp.Value](l)
			}
			return interp.Either(alternatives)
		},
	}, {
		Usage: "count(x)", Help: "How many entries are true.", Example: "count([1, 5, 7] > 2)  # 2",
		Run: tally(func(trues, _ int) interp.Value { return interp.Number(trues) }),
	}}}
}

// summands returns a list; a number or an expression counts as a list of one.
func summands(c *builtin.Call, param string) *interp.List {
	if _, isScalar := interp.AsExpr(c.Value(param)); isScalar {
		return interp.NewList(c.Value(param))
	}
	return c.Items(param)
}

func prod(c *builtin.Call) (product interp.Value, err error) {
	l := summands(c, "x")
	product = interp.Number(1)
	for i := 0; i < l.Len() && err == nil; i++ {
		if err = c.Check(); err == nil {
			product, err = c.Binary(syntax.DotTimes, product, interp.Entry(l, i))
		}
	}
	return product, err
}

func mean(c *builtin.Call) (interp.Value, error) {
	l := summands(c, "x")
	if l.Len() == 0 {
		return nil, noneOf(c)
	}
	total, err := c.Sum(l)
	if err != nil {
		return nil, err
	}
	return c.Binary(syntax.Divide, total, interp.Number(l.Len()))
}

func noneOf(c *builtin.Call) error { return interp.Errorf("an empty list has no %s", c.Signature.Name) }

func extremum(c *builtin.Call, numeric func([]float64) float64, symbolic func(...*expr.Expr) *expr.Expr) (interp.Value, error) {
	of := func(l *interp.List) (interp.Value, error) {
		if numbers, ok := l.Floats(); ok && !floats.HasNaN(numbers) {
			return interp.Number(numeric(numbers)), nil
		}
		exprs, err := interp.ToExprs("each entry given to "+c.Signature.Name, l)
		if err != nil {
			return nil, err
		}
		return interp.FromExpr(symbolic(exprs...)), nil
	}
	if len(c.Rest) == 0 {
		entries, err := c.Flatten(c.Value("x"))
		if err != nil {
			return nil, err
		}
		if entries.Len() == 0 {
			return nil, noneOf(c)
		}
		return of(entries)
	}
	best := c.Value("x")
	if all := interp.NewList(append([]interp.Value{best}, c.Rest...)...); all.IsSimple() {
		return of(all)
	}
	for _, next := range c.Rest {
		var err error
		if best, err = c.Zip(best, next, func(a, b interp.Value) (interp.Value, error) { return of(interp.NewList(a, b)) }); err != nil {
			return nil, err
		}
	}
	return best, nil
}

// statistic returns the command that sums up the numbers x by f.
func statistic(f func([]float64) float64) func(*builtin.Call) (interp.Value, error) {
	return func(c *builtin.Call) (interp.Value, error) {
		l := c.Items("x")
		numbers, ok := l.Floats()
		if !ok {
			numbers = make([]float64, l.Len())
			for i := range numbers {
				var err error
				if numbers[i], err = plainNumber(c.Signature.Name, interp.Entry(l, i)); err != nil {
					return nil, err
				}
			}
		}
		if len(numbers) == 0 {
			return nil, noneOf(c)
		}
		return interp.DetachedIfLong(c.Thread, len(numbers), func() (interp.Value, error) { return interp.Number(f(numbers)), nil })
	}
}

// placeOf returns the command that gives the index, or in a dictionary the key, of the number that find picks.
func placeOf(find func([]float64) int) func(*builtin.Call) (interp.Value, error) {
	index := statistic(func(x []float64) float64 { return float64(find(x) + 1) })
	return func(c *builtin.Call) (interp.Value, error) {
		i, err := index(c)
		if d, ok := c.Value("x").(*interp.Dict); ok && err == nil {
			return d.Keys().At(int(i.(interp.Number)) - 1), nil
		}
		return i, err
	}
}

func quantile(x []float64, p float64) float64 {
	sorted := slices.Clone(x)
	slices.Sort(sorted)
	if math.IsNaN(sorted[0]) {
		return math.NaN()
	}
	whole, fraction := math.Modf(p * float64(len(sorted)-1))
	i := int(whole)
	if fraction == 0 || sorted[i] == sorted[i+1] {
		return sorted[i]
	}
	return (1-fraction)*sorted[i] + fraction*sorted[i+1]
}

// tally returns the command that counts the true entries of x.
func tally(verdict func(trues, total int) interp.Value) func(*builtin.Call) (interp.Value, error) {
	return func(c *builtin.Call) (interp.Value, error) {
		trues, total := 0, 0
		for leaf := range interp.Leaves(c.Value("x")) {
			holds, err := interp.Truth(leaf)
			if err != nil {
				return nil, c.Blame("x", interp.AsError(err))
			}
			if total++; holds {
				trues++
			}
		}
		return verdict(trues, total), nil
	}
}
