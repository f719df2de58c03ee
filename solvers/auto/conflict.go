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
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const (
	// mostNamed is the most constraints that a message lists.
	mostNamed = 12
	// A trial without some constraints may take trialFactor times as long as the solve, or
	// leastTrial, which a user hardly notices. All together may take as long as trialsInTime.
	trialFactor, leastTrial, trialsInTime = 2, 300 * time.Millisecond, 10
)

// explainConflict notes a small set of constraints that cannot hold together. It
// drops ever smaller runs of constraints for as long as the rest is still proved
// infeasible, and stops when that has taken several times as long as the solve.
func explainConflict(ctx context.Context, r *solvers.Result, options solvers.Options) {
	began, spent := time.Now(), time.Duration(r.Seconds*float64(time.Second))
	trial := solvers.Options{Time: max(trialFactor*spent, leastTrial), Seed: options.Seed, Threads: options.Threads}
	ctx, cancel := context.WithTimeout(ctx, min(trialsInTime*trial.Time, cmp.Or(options.Time, solvers.DefaultTime)-spent))
	defer cancel()
	kept := r.Problem.Constraints
	for length := (len(kept) + 1) / 2; length > 0; length /= 2 {
		for at := 0; at < len(kept) && ctx.Err() == nil; {
			rest := slices.Concat(kept[:at], kept[min(at+length, len(kept)):])
			if conflicts(ctx, restricted(r.Problem, rest), trial) {
				kept = rest
			} else {
				at += length
			}
		}
	}
	r.Note = strings.TrimSpace(r.Note + " " + describeConflict(restricted(r.Problem, kept)))
	r.Seconds += time.Since(began).Seconds()
}

// conflicts reports whether p is proved infeasible.
func conflicts(ctx context.Context, p *solvers.Problem, options solvers.Options) bool {
	r, err := run.InUnits(ctx, name, p, options, solveByParts)
	return err == nil && r.Status == solvers.Infeasible
}

// restricted returns the problem of meeting just these of the constraints of p.
func restricted(p *solvers.Problem, constraints []solvers.Constraint) *solvers.Problem {
	q := &solvers.Problem{Goal: solvers.Satisfy, Constraints: constraints}
	mentioned := map[*expr.Expr]bool{}
	for _, v := range expr.Vars(q.Exprs()...) {
		mentioned[v] = true
	}
	for _, v := range p.Vars {
		if mentioned[v.Symbol] || v.Nearest(0) < v.Lo {
			q.Vars = append(q.Vars, v)
		}
	}
	return q
}

func describeConflict(p *solvers.Problem) string {
	if i := slices.IndexFunc(p.Vars, func(v solvers.Variable) bool { return v.Nearest(0) < v.Lo }); i >= 0 {
		return fmt.Sprintf("The domain of %v is empty.", p.Vars[i].Symbol)
	}
	var names []string
	for _, c := range p.Constraints {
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
	if len(names) > mostNamed {
		names = append(names[:mostNamed], "…")
	}
	return fmt.Sprintf("These %d constraints conflict%s: %s.", len(p.Constraints), within, strings.Join(names, "; "))
}
