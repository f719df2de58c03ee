package methods

import (
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

func pricesFamily() family {
	const model = "var x[2] in [0, inf]\nr = maximize 3x[1] + 2x[2] subject to budget: sum(x) <= 4, cap[i]: x[i] <= 3 for i in 1..2\n"
	return family{commands: []builtin.Command{{
		Usage: "dual(result, name)",
		Help: "The price of a named constraint: the rate at which the optimum grows with its right side. A family gives a dictionary " +
			"by index, and `psd` a matrix. With integers it is that of the problem with them fixed.",
		Example: model + `round(dual(r, "cap"), 6)  # {1: 1, 2: 0}`,
		Run:     func(c *builtin.Call) (interp.Value, error) { return byName(c, (*values.Result).DualsOf) },
	}, {
		Usage: "slack(result, name)",
		Help: "How far a named constraint is from failing at the point: 0 where it binds. A family gives a dictionary by index, " +
			"and `psd` the matrix itself.",
		Example: model + `round(slack(r, "cap")[2], 6)  # 2`,
		Run:     func(c *builtin.Call) (interp.Value, error) { return byName(c, (*values.Result).SlacksOf) },
	}, {
		Usage: "sensitivity(result)",
		Help: "A table `name kind value slack dual low high`, with a row for each constraint and each variable. A variable's `dual` is " +
			"its reduced cost. In a linear program, `low` and `high` are how far the right side, or the variable's cost, may move " +
			"while the basis stays. With integers it is of the problem with them fixed.",
		Example: model + "report = sensitivity(r)\nround([report[1].low, report[1].high], 6)  # [3, 6]",
		Run: func(c *builtin.Call) (interp.Value, error) {
			return builtin.Argument[*values.Result](&c.Arguments, "result", "a result").Sensitivity(c.Thread)
		},
	}}}
}

func byName(c *builtin.Call, of func(*values.Result, *interp.Thread, []values.Row) ([]interp.Value, error)) (interp.Value, error) {
	r := builtin.Argument[*values.Result](&c.Arguments, "result", "a result")
	return r.ByName(c.Text("name"), func(rows []values.Row) ([]interp.Value, error) { return of(r, c.Thread, rows) })
}
