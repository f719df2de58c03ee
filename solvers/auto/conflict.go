package auto

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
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
func (f *portfolio) explainConflict() {
	each := max(trialFactor*f.Elapsed(), leastTrial)
	deadline := f.Elapsed() + trialsInTime*each
	kept := f.Problem.Constraints
	for length := (len(kept) + 1) / 2; length > 0; length /= 2 {
		for at := 0; at < len(kept) && f.Elapsed() < deadline && !f.Stopped(); {
			if rest := slices.Concat(kept[:at], kept[min(at+length, len(kept)):]); f.conflicts(rest, each) {
				kept = rest
			} else {
				at += length
			}
		}
	}
	f.Notef("%s", describeConflict(restricted(f.Problem, kept)))
}

// conflicts reports whether the constraints are proved infeasible within the time.
func (f *portfolio) conflicts(constraints []solvers.Constraint, limit time.Duration) bool {
	options := solvers.Options{Time: limit, Seed: f.Options.Seed, Threads: f.Options.Threads}
	r, err := solve(f.Ctx, restricted(f.Problem, constraints), options, (*portfolio).solveWhole)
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
		if c.Name != "" {
			names = append(names, fmt.Sprintf("%s (%v)", c.Name, c))
		} else {
			names = append(names, c.String())
		}
	}
	within := ""
	if slices.ContainsFunc(p.Vars, func(v solvers.Variable) bool { return v != solvers.Free(v.Symbol) }) {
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
