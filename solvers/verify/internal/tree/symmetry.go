package tree

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// order takes the point to be one whose leaders are at least their followers.
func (t *translator) order(chain []cert.Symmetry) {
	t.orders = map[[2]int]check.Fact{}
	stated := func(j int) check.Term { return t.Origins[j].Variable }
	for _, s := range chain {
		step := &check.Symmetry{Variable: stated(s.Leader)}
		for _, generator := range s.Generators {
			var moves []check.Move
			for _, m := range generator {
				moves = append(moves, check.Move{From: stated(m.From), To: stated(m.To)})
			}
			step.Generators = append(step.Generators, moves)
		}
		followers, last := s.Orbit(), t.Do(step)
		slices.SortFunc(followers, func(a, b int) int { return int(stated(b) - stated(a)) })
		for i, follower := range followers {
			t.orders[[2]int{s.Leader, follower}] = last - check.Fact(i)
		}
	}
}

// ordered returns the part that is a cut by symmetry, up to expansion.
func (t *translator) ordered(cut *cert.Cut) check.Part {
	pair := [2]int(cut.Terms())
	fact, ok := t.orders[pair]
	if !ok {
		t.Fail("no symmetry orders the variables of a cut")
	}
	unit := t.Origins[pair[0]].Unit
	if t.Problem.Vars[pair[0]].Kind == solvers.Spin {
		unit *= 2
	}
	return steps.Use(1/unit, fact)
}
