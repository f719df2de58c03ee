package explain

import (
	"context"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/internal/search/conflict"
)

// trialsInTime is how many trials that settle nothing the time for a conflict allows.
const trialsInTime = 10

// Conflict returns a few constraints of the infeasible problem p that cannot hold together. When the deadline of ctx
// passes, or solvers.DefaultTime if it has none, it returns the smallest set so far, which is not marked Irreducible.
func Conflict(ctx context.Context, p *solvers.Problem) (solvers.Conflict, error) {
	if err := p.Validate(); err != nil {
		return solvers.Conflict{}, err
	}
	deadline, timed := ctx.Deadline()
	if !timed {
		deadline = time.Now().Add(solvers.DefaultTime)
	}
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	trial := solvers.Options{Time: max(time.Until(deadline)/trialsInTime, 1)}
	found := conflict.Find(ctx, p, conflict.By(auto.Part, trial))
	if err := ctx.Err(); err == context.Canceled {
		return found, err
	}
	return found, nil
}
