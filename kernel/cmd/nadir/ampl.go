package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/frontend"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/explain"
	"github.com/nadir-kernel/nadir/solvers/formats"
)

// amplFlag marks a call by AMPL's protocol (Gay, Hooking Your Solver to AMPL), which Pyomo and JuMP also use.
const amplFlag = "-AMPL"

// answerAMPL is "STUB -AMPL [NAME=VALUE ...]", which solves STUB.nl and writes STUB.sol.
func answerAMPL(args []string) error {
	args = slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == amplFlag })
	if len(args) == 0 {
		return usagef("%s: the stub is missing; see \"nadir help\"", amplFlag)
	}
	r, err := amplRequest(os.Getenv("nadir_options"), args[1:])
	if err != nil {
		return err
	}
	ctx, stop := interruptible()
	defer stop()
	b, err := newBatch(ctx, r)
	if err != nil {
		return err
	}
	stub, err := formats.ReadStub(ctx, args[0])
	if err != nil {
		return err
	}
	b.globals.Variables.Adopt(stub.Problem.Vars)
	result, err := b.solve(ctx, &values.Problem{Problem: stub.Problem})
	if err != nil {
		sol := stub.Solution(nil, signature+err.Error())
		return errors.Join(err, display.WriteFile(sol.Path, sol.Data))
	}
	priced, message := *result.Result, signature+summary(result.Result)
	if priced.Duals, err = duals(ctx, result.Result, r.limit()); err != nil {
		message += "\nThere are no duals: " + err.Error()
	}
	sol := stub.Solution(&priced, message)
	fmt.Println(message)
	return errors.Join(display.WriteFile(sol.Path, sol.Data), b.keep(result))
}

const signature = "Nadir " + frontend.Version + ": "

func summary(r *solvers.Result) string {
	text := string(r.Status)
	if explain.HasPrices(r) {
		text += fmt.Sprintf("; objective %v", r.Value)
	}
	if r.Goal != solvers.Satisfy && !math.IsInf(r.Bound, 0) {
		text += fmt.Sprintf("; bound %v", r.Bound)
	}
	if r.Stopped != solvers.StopDone {
		text += "; stopped by " + string(r.Stopped)
	}
	return strings.TrimSpace(text + "\n" + r.Note)
}

// duals returns the prices at the point of r, as far as they are found in the time that the solve has left.
func duals(ctx context.Context, r *solvers.Result, limit time.Duration) ([]float64, error) {
	if r.Duals != nil || !explain.HasPrices(r) {
		return r.Duals, nil
	}
	const grace = 300 * time.Millisecond // within the half second to which a limit is kept
	ctx, cancel := context.WithTimeout(ctx, max(limit-time.Duration(r.Seconds*float64(time.Second)), 0)+grace)
	defer cancel()
	prices, err := explain.Duals(ctx, r)
	if ctx.Err() != nil {
		return nil, errors.New("the time ran out")
	}
	return prices.Duals, err
}

// limit returns the time that the method is given.
func (r *request) limit() time.Duration {
	for _, o := range r.options {
		if seconds, ok := o.Value.(interp.Number); ok && o.Name == "time" {
			return time.Duration(min(float64(seconds), builtin.MaxSeconds) * float64(time.Second))
		}
	}
	return solvers.DefaultTime
}

// amplOption matches "name=value" or "name value", where the value may be in quotes.
var amplOption = regexp.MustCompile(`^\s*([^\s=]+)(?:\s*=\s*|\s+)(?:"([^"]*)"|'([^']*)'|([^\s=]\S*))`)

// amplRequest reads the options in the environment, and then those of the command line, which outrank them.
func amplRequest(environment string, args []string) (request, error) {
	r := request{method: "auto"}
	for i, arg := range args {
		if name, value, _ := strings.Cut(arg, "="); strings.ContainsAny(value, " \t") && !strings.ContainsAny(value, `"'=`) {
			args[i] = name + `="` + value + `"` // the shell has taken the quotes away
		}
	}
	for _, text := range []string{environment, strings.Join(args, " ")} {
		for strings.TrimSpace(text) != "" {
			match := amplOption.FindStringSubmatch(text)
			if match == nil {
				return r, usagef("the option %q has no value; write NAME=VALUE", strings.TrimSpace(text))
			}
			text = text[len(match[0]):]
			switch name, value := strings.ToLower(match[1]), cmp.Or(match[2], match[3], match[4]); name {
			case "method":
				r.method = value
			case "output":
				r.output = value
			case "timelimit": // as most solvers call it
				r.set("time", value)
			case "wantsol": // the .sol file is always written
			default:
				r.set(name, value)
			}
		}
	}
	return r, nil
}
