// Package commands is the table of built-in names: functions, commands and methods. Calls, help,
// completion and the reference page all come from it. It alone ties the language to the solvers.
//
// Each folder imports only those before it: values, builtin (what a command is, and its
// arguments), and the families maths, methods, data, output and sweeps.
package commands

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/data"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/maths"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/output"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/sweeps"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/sweep"
)

// families lists the table, in the order of the reference page.
func families() []builtin.Family {
	return []builtin.Family{
		methods.Family(),
		maths.Entrywise(), maths.Numbers(), data.Lists(), maths.Statistics(), data.Dictionaries(),
		maths.LinearAlgebra(), maths.Random(), maths.Symbolic(), maths.Polynomials(), maths.Logic(),
		data.Files(), data.Tables(), output.Text(), output.Plots(), output.Widgets(), helpFamily(), sweeps.Family(), methods.Verification(),
		scriptFamily(),
	}
}

// New returns the built-in names for a session whose relative paths start at dir.
func New(host builtin.Host, dir string) *builtin.Env {
	env := &builtin.Env{Host: host, Dir: dir, Names: constants()}
	for _, f := range families() {
		env.Define(f)
	}
	for _, m := range methods.All() {
		env.Names[m.Name()] = m
	}
	return env
}

func constants() map[string]interp.Value {
	inf, nan, pi := interp.Number(math.Inf(1)), interp.Number(math.NaN()), interp.Number(math.Pi)
	return map[string]interp.Value{
		"inf": inf, "Inf": inf, "nan": nan, "NaN": nan, "pi": pi, "π": pi,
		"missing": interp.Missing{}, "nothing": interp.Nothing{},
	}
}

// Work does one task of a sweep on Slurm, from the plan that the submitting kernel wrote.
func Work(ctx context.Context, host builtin.Host, plan string, index int) error {
	task, err := sweep.OpenTask(plan, index)
	if err != nil {
		return err
	}
	return sweeps.DoTask(ctx, task, New(host, task.Files.Dir))
}
