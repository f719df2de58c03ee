package commands

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func statisticsFamily() family {
	return family{section: listSection, commands: []command{{
		usage: "sum(x)", help: "Adds the items of a list, and so the rows of a matrix. An empty sum is 0, and `true` counts as 1.",
		example: "sum(i^2 for i in 1..3)  # 14",
		run:     func(c *call) (interp.Value, error) { return c.Sum(c.summands("x")) },
	}, {
		usage: "prod(x)", help: "Multiplies the items of a list, entry by entry. An empty product is 1.", example: "prod(1..4)  # 24", run: prod,
	}, {
		usage: "min(x, others...)", help: "The least entry of one list, or the least of several arguments, entry by entry.",
		example: "min([4, 1, 7], 3)  # [3, 1, 3]",
		run:     func(c *call) (interp.Value, error) { return c.extremum(floats.Min, expr.Min) },
	}, {
		usage: "max(x, others...)", help: "The greatest entry of one list, or the greatest of several arguments, entry by entry.",
		example: "max([4, 1, 7])  # 7",
		run:     func(c *call) (interp.Value, error) { return c.extremum(floats.Max, expr.Max) },
	}, {
		usage: "argmin(x)", help: "The index of the first least number.", example: "argmin([4, 1, 7])  # 2",
		run: statistic(func(x []float64) float64 { return float64(floats.MinIdx(x) + 1) }),
	}, {
		usage: "argmax(x)", help: "The index of the first greatest number.", example: "argmax([4, 1, 7])  # 3",
		run: statistic(func(x []float64) float64 { return float64(floats.MaxIdx(x) + 1) }),
	}, {
		usage: "mean(x)", help: "`sum(x)/len(x)`.", example: "mean([1, 2, 6])  # 3", run: mean,
	}, {
		usage: "median(x)", help: "The middle number, or the mean of the middle two.", example: "median([1, 2, 6, 9])  # 4",
		run: statistic(func(x []float64) float64 { return quantile(x, 0.5) }),
	}, {
		usage: "quantile(x, p)", help: "The number a share `p` of the way through the sorted list, interpolated linearly.", example: "quantile(0..10, 0.25)  # 2.5",
		run: func(c *call) (interp.Value, error) {
			p := c.number("p")
			if p < 0 || p > 1 {
				c.wrong("p", "from 0 to 1")
			}
			return statistic(func(x []float64) float64 { return quantile(x, p) })(c)
		},
	}, {
		usage: "std(x)", help: "The standard deviation of a sample, with the divisor n - 1.", example: "std([1, 3, 5])  # 2",
		run: statistic(func(x []float64) float64 { return stat.StdDev(x, nil) }),
	}, {
		usage: "all(x)", help: "Whether every entry is true. Constraints are passed on as they are.", example: "all([1, 2] > 0)  # true",
		run: func(c *call) (interp.Value, error) {
			if interp.HoldsConstraint(c.value("x")) {
				return c.value("x"), nil
			}
			return tally(func(trues, total int) interp.Value { return interp.Bool(trues == total) })(c)
		},
	}, {
		usage: "any(x)", help: "Whether some entry is true.", example: "any(i^2 == 9 for i in 1..5)  # true",
		run: tally(func(trues, _ int) interp.Value { return interp.Bool(trues > 0) }),
	}, {
		usage: "count(x)", help: "How many entries are true.", example: "count([1, 5, 7] > 2)  # 2",
		run: tally(func(trues, _ int) interp.Value { return interp.Number(trues) }),
	}}}
}

// summands returns a list; a number or an expression counts as a list of one.
func (a *arguments) summands(param string) *interp.List {
	if _, isScalar := interp.AsExpr(a.value(param)); isScalar {
		return interp.NewList(a.value(param))
	}
	return a.list(param)
}

func prod(c *call) (product interp.Value, err error) {
	l := c.summands("x")
	product = interp.Number(1)
	for i := 0; i < l.Len() && err == nil; i++ {
		if err = c.Check(); err == nil {
			product, err = c.Binary(syntax.DotTimes, product, interp.Entry(l, i))
		}
	}
	return product, err
}

func mean(c *call) (interp.Value, error) {
	l := c.summands("x")
	if l.Len() == 0 {
		return nil, c.empty()
	}
	total, err := c.Sum(l)
	if err != nil {
		return nil, err
	}
	return c.Binary(syntax.Divide, total, interp.Number(l.Len()))
}

func (c *call) empty() error { return interp.Errorf("an empty list has no %s", c.sig.name) }

func (c *call) extremum(numeric func([]float64) float64, symbolic func(...*expr.Expr) *expr.Expr) (interp.Value, error) {
	of := func(l *interp.List) (interp.Value, error) {
		if numbers, ok := l.Floats(); ok && !floats.HasNaN(numbers) {
			return interp.Number(numeric(numbers)), nil
		}
		exprs, err := interp.ToExprs("each entry given to "+c.sig.name, l)
		if err != nil {
			return nil, err
		}
		return interp.FromExpr(symbolic(exprs...)), nil
	}
	if len(c.rest) == 0 {
		entries, err := c.flatten(c.value("x"))
		if err != nil {
			return nil, err
		}
		if entries.Len() == 0 {
			return nil, c.empty()
		}
		return of(entries)
	}
	best := c.value("x")
	if all := interp.NewList(append([]interp.Value{best}, c.rest...)...); all.IsFlat() {
		return of(all)
	}
	for _, next := range c.rest {
		var err error
		if best, err = c.Zip(best, next, func(a, b interp.Value) (interp.Value, error) { return of(interp.NewList(a, b)) }); err != nil {
			return nil, err
		}
	}
	return best, nil
}

// statistic returns the command that sums up the numbers x by f.
func statistic(f func([]float64) float64) func(*call) (interp.Value, error) {
	return func(c *call) (interp.Value, error) {
		l := c.list("x")
		numbers, ok := l.Floats()
		if !ok {
			numbers = make([]float64, l.Len())
			for i := range numbers {
				var err error
				if numbers[i], err = plainNumber(c.sig.name, interp.Entry(l, i)); err != nil {
					return nil, err
				}
			}
		}
		if len(numbers) == 0 {
			return nil, c.empty()
		}
		return detachedIfLong(c.Thread, len(numbers), func() (interp.Value, error) { return interp.Number(f(numbers)), nil })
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
func tally(verdict func(trues, total int) interp.Value) func(*call) (interp.Value, error) {
	return func(c *call) (interp.Value, error) {
		trues, total := 0, 0
		for leaf := range interp.Leaves(c.value("x")) {
			holds, err := interp.Truth(leaf)
			if err != nil {
				return nil, c.blame("x", interp.AsError(err))
			}
			if total++; holds {
				trues++
			}
		}
		return verdict(trues, total), nil
	}
}
