package commands

import "github.com/nadir-kernel/nadir/kernel/internal/interp"

func verifyFamily() family {
	return family{section: experimentsSection, commands: []command{{
		usage: "verify(result, why = false)",
		help: "Checks a result again from its problem and its proof alone, with code that no method shares, and gives true or false. " +
			"With `why = true` it also prints what it could not confirm.",
		example: "var z in [1, 2]\nverify(minimize z^2)  # true",
		run:     verifyResult,
	}}}
}

func verifyResult(c *call) (interp.Value, error) {
	r, explain := argument[*result](&c.arguments, "result", "a result"), c.boolean("why")
	if r.verify == nil {
		return nil, interp.Errorf("this result came to the cluster without its certificate").Suggest("verify it before the sweep")
	}
	doubt := r.verify(c.Context)
	if err := c.Check(); err != nil {
		return nil, err
	}
	if doubt != nil && explain {
		return interp.Bool(false), c.library.host.Print("not confirmed: " + doubt.Error() + "\n")
	}
	return interp.Bool(doubt == nil), nil
}
