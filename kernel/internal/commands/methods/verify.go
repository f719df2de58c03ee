package methods

import (
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// Verification returns the command that checks a result again.
func Verification() builtin.Family {
	return builtin.Family{Section: builtin.ExperimentsSection, Acts: true, Commands: []builtin.Command{{
		Usage: "verify(result, why = false)",
		Help: "Turns the proof of a result into general steps, has the checker of `nadir verify` go through them, " +
			"and gives true or false. With `why = true` it also prints what it could not confirm, and what the checker does not check.",
		Example: "var z in [1, 2]\nverify(minimize z^2)  # true",
		Run:     verifyResult,
	}}}
}

func verifyResult(c *builtin.Call) (interp.Value, error) {
	r, explain := builtin.Argument[*values.Result](&c.Arguments, "result", "a result"), c.Boolean("why")
	if r.Verify == nil {
		return nil, interp.Errorf("this result came to the cluster without its certificate").Suggest("verify it before the sweep")
	}
	report, doubt := verify.Explain(c.Context, r.Result)
	if err := c.Check(); err != nil || !explain {
		return interp.Bool(doubt == nil), err
	} else if doubt != nil {
		return interp.Bool(false), c.Env.Host.Print("not confirmed: " + doubt.Error() + "\n")
	}
	for _, text := range report.Unchecked {
		if err := c.Env.Host.Print("not checked: " + text + "\n"); err != nil {
			return nil, err
		}
	}
	return interp.Bool(true), nil
}
