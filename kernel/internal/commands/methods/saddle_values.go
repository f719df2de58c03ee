package methods

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"time"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/forall"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

const (
	// glance is the time that each value of a game gets before the card is shown. One that takes longer is solved when it is asked for.
	glance = 250 * time.Millisecond
	// valueDigits are shown of each.
	valueDigits = 6
)

// A gameValue is the minimax or the maximin of a game without a saddle point.
type gameValue struct {
	name    string
	problem *solvers.Problem
	options solvers.Options

	mu     sync.Mutex
	result *solvers.Result // nil if the solve failed
	final  bool
}

// addValues gives a result of saddle the fields minimax and maximin, and notes them if they differ.
func addValues(c *builtin.Call, r *values.Result) {
	if r.Status == solvers.Solved {
		r.Own = append(r.Own, values.Field("minimax", interp.Number(r.Value)), values.Field("maximin", interp.Number(r.Value)))
	}
	if r.Status != solvers.Infeasible {
		return
	}
	options := solvers.Options{Tol: r.Tol, Seed: 1, Threads: builtin.RunOf(c.Context).Threads}
	both := []*gameValue{{name: "minimax", options: options}, {name: "maximin", options: options}}
	both[0].problem, _ = forall.Minimax(r.Problem) // saddle has accepted the game
	both[1].problem, _ = forall.Maximin(r.Problem)
	var glanced []*solvers.Result
	for _, v := range both {
		if v.solve(c.Context, glance); v.result != nil && v.result.Status == solvers.Optimal {
			r.Note, glanced = strings.TrimSpace(r.Note+" "+v.describe()), append(glanced, v.result)
		}
		r.Own = append(r.Own, interp.Field{Name: v.name, Get: v.known, Find: v.find})
	}
	own := r.Verify
	r.Verify = func(ctx context.Context) error {
		err := own(ctx)
		for _, value := range glanced {
			err = errors.Join(err, verify.Result(ctx, value))
		}
		return err
	}
}

// solve runs for a time, which is the default if 0.
func (v *gameValue) solve(ctx context.Context, limit time.Duration) {
	v.options.Time = limit
	v.result, _ = auto.Part(ctx, v.problem, v.options)
	v.final = ctx.Err() == nil && (limit == 0 || v.result == nil || v.result.Status == solvers.Optimal)
}

func (v *gameValue) find(t *interp.Thread) (interp.Value, error) {
	v.mu.Lock()
	if !v.final {
		v.solve(t.Context, 0)
	}
	v.mu.Unlock()
	return v.known(), t.Check()
}

// known returns the value, or NaN if it is not proved.
func (v *gameValue) known() interp.Value {
	v.mu.Lock()
	defer v.mu.Unlock()
	switch r := v.result; {
	case r == nil || r.Status == solvers.Feasible || r.Status == solvers.Unknown:
		return interp.Number(math.NaN())
	case r.Status == solvers.Unbounded:
		return interp.Number(r.Bound)
	default:
		return interp.Number(r.Value)
	}
}

// describe gives a value that is proved.
func (v *gameValue) describe() string {
	r, shown := v.result, "0"
	if min(r.Value, r.Bound) > 0 || max(r.Value, r.Bound) < 0 {
		shown = display.Rounded(r.Value, valueDigits)
	}
	return fmt.Sprintf("The %s is %s.", v.name, shown)
}
