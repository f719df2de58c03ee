package values

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/explain"
)

// conflictForCard is how long a card waits for a conflict, which a user who wants it can still ask for.
const conflictForCard = 2 * time.Second

// hasConflict reports whether some of the result's constraints are to blame for its status.
func (r *Result) hasConflict() bool {
	return r.Status == solvers.Infeasible && r.Problem != nil && r.Goal != solvers.Saddle
}

func (r *Result) seekConflict(t *interp.Thread, limit time.Duration) (solvers.Conflict, error) {
	ctx, cancel := context.WithTimeout(t.Context, limit)
	defer cancel()
	found, err := explain.Conflict(ctx, r.Problem)
	return found, cmp.Or(t.Check(), err)
}

// conflictField is the names of constraints that cannot hold together. The search may take as long as the solve was given.
func (r *Result) conflictField() interp.Field {
	known := func() interp.Value {
		found, _ := r.conflict.known()
		return interp.Strings(r.namesIn(found))
	}
	return interp.Field{Name: "conflict", Get: known, Find: func(t *interp.Thread) (v interp.Value, err error) {
		if r.hasConflict() {
			_, err = r.conflict.get(func() (solvers.Conflict, error) { return r.seekConflict(t, cmp.Or(r.Limit, solvers.DefaultTime)) })
		}
		return known(), err
	}}
}

// namesIn returns what the constraints of a conflict are called. The two ends of a range have one name.
func (r *Result) namesIn(found solvers.Conflict) (names []string) {
	seen := map[string]bool{}
	for _, k := range found.Constraints {
		if name := r.Problem.Constraints[k].Cite(); !seen[name] {
			names, seen[name] = append(names, name), true
		}
	}
	return names
}

// note is the result's note, with what there is to say of a conflict that has been sought.
func (r *Result) note() string {
	if found, sought := r.conflict.known(); sought && !found.Irreducible {
		return strings.TrimSpace(r.Note + " The time ran out before the conflict was shown to need all its constraints.")
	}
	return r.Note
}

// Shown returns the result's card. That of an infeasible problem with names lists a conflict, if one is found soon.
func (r *Result) Shown(t *interp.Thread) display.Bundle {
	card := r.Card()
	if !r.hasConflict() || !slices.ContainsFunc(r.Problem.Constraints, func(c solvers.Constraint) bool { return c.Name != "" }) {
		return card.Bundle()
	}
	found, err := r.conflict.get(func() (solvers.Conflict, error) {
		found, err := r.seekConflict(t, min(conflictForCard, cmp.Or(r.Limit, conflictForCard)))
		if err == nil && !found.Irreducible {
			err = context.DeadlineExceeded
		}
		return found, err
	})
	if err == nil && found.Irreducible {
		card.Notes = slices.Insert(card.Notes, 0, display.Fact{Name: "conflict", Value: strings.Join(r.namesIn(found), ", ")})
	}
	return card.Bundle()
}
