package auto

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/search/conflict"
)

const (
	// mostNamed is the most constraints that a message lists.
	mostNamed = 12
	// A trial without some constraints may take trialFactor times as long as the solve, or
	// leastTrial, which a user hardly notices. All together may take as long as trialsInTime.
	trialFactor, leastTrial, trialsInTime = 2, 300 * time.Millisecond, 10
)

// explainConflict notes a small set of constraints that cannot hold together. It stops
// looking for a smaller one when that has taken several times as long as the solve.
func explainConflict(ctx context.Context, r *solvers.Result, options solvers.Options) {
	began, spent := time.Now(), time.Duration(r.Seconds*float64(time.Second))
	trial := solvers.Options{Time: max(trialFactor*spent, leastTrial), Seed: options.Seed, Threads: options.Threads}
	ctx, cancel := context.WithTimeout(ctx, min(trialsInTime*trial.Time, cmp.Or(options.Time, solvers.DefaultTime)-spent))
	defer cancel()
	found := conflict.Find(ctx, r.Problem, conflict.By(Part, trial))
	r.Note = strings.TrimSpace(r.Note + " " + describeConflict(conflict.Restrict(r.Problem, found.Constraints)))
	if !found.Irreducible && len(found.Constraints) > 1 {
		r.Note += " Time ran out before it was shown that all of them are needed."
	}
	r.Seconds += time.Since(began).Seconds()
}

func describeConflict(p *solvers.Problem) string {
	if i := slices.IndexFunc(p.Vars, conflict.EmptyDomain); i >= 0 {
		return fmt.Sprintf("The domain of %v is empty.", p.Vars[i].Symbol)
	}
	var names []string
	for _, c := range p.Constraints[:min(len(p.Constraints), mostNamed)] {
		if c.Name != "" && c.Label == nil {
			names = append(names, fmt.Sprintf("%s (%v)", c.Name, c))
		} else {
			names = append(names, c.String())
		}
	}
	within := ""
	isConfined := func(v solvers.Variable) bool {
		return v.Kind != solvers.Real || !math.IsInf(v.Lo, -1) || !math.IsInf(v.Hi, 1)
	}
	if slices.ContainsFunc(p.Vars, isConfined) {
		within = " within the variables' domains"
	}
	switch len(names) {
	case 0:
		return "The objective is defined at no point of the variables' domains."
	case 1:
		return fmt.Sprintf("This constraint cannot hold%s: %s.", within, names[0])
	}
	if len(p.Constraints) > mostNamed {
		names = append(names, "…")
	}
	return fmt.Sprintf("These %d constraints conflict%s: %s.", len(p.Constraints), within, strings.Join(names, "; "))
}
