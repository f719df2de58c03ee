package methods

import (
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// Verification returns the command that checks a result again.
func Verification() builtin.Family {
	return builtin.Family{Section: builtin.ExperimentsSection, Acts: true, Commands: []builtin.Command{{
		Usage: "verify(result, why = false)",
		Help: "Checks a result again from its problem and its proof alone, with code that no method shares, and gives true or false. " +
			"With `why = true` it also prints what it could not confirm.",
		Example: "var z in [1, 2]\nverify(minimize z^2)  # true",
		Run:     verifyResult,
	}}}
}

func verifyResult(c *builtin.Call) (interp.Value, error) {
	r, explain := builtin.Argument[*values.Result](&c.Arguments, "result", "a result"), c.Boolean("why")
	if r.Verify == nil {
		return nil, interp.Errorf("this result came to the cluster without its certificate").Suggest("verify it before the sweep")
	}
	doubt := r.Verify(c.Context)
	if err := c.Check(); err != nil {
		return nil, err
	}
	if doubt != nil && explain {
		return interp.Bool(false), c.Env.Host.Print("not confirmed: " + doubt.Error() + "\n")
	}
	return interp.Bool(doubt == nil), nil
}
