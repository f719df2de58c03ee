package branch

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// setting is what all workers share. Only the root changes it, and never during a round.
type setting struct {
	ctx      context.Context
	problem  *solvers.Problem
	options  Options
	slack    func(value, bound float64) float64 // see run.Search.Slack
	compiled *model.Model
	program  *tape.Tape
	linear   bool // but for integer variables
	model    *lift.Model
	// natural is the box that the constraints alone allow, and root the one
	// that was left to branch on.
	natural, root []interval.Interval
	units         lift.Units // of the natural box
	// relaxation and network are what the root left for the other boxes to start from.
	relaxation *relax.Relaxation
	network    *domain.Domain
	symmetries []cert.Symmetry
	pool       *relax.Pool
	integers   []int      // the integer variables that were not fixed when the relaxation was laid out
	locks      [][2]int32 // by term: how many rows may break if it falls, and if it rises
	budget     int        // of such a search
	nesting    int        // how many searches this one is a heuristic of
	// support lists the variables that each term depends on, up to a limit.
	support     [][]int
	derivatives *derivativeFacts
}

func newSetting(tracker *run.Search, options Options) (s *setting, err error) {
	ctx, compiled := tracker.Ctx, tracker.Model
	s = &setting{
		ctx: ctx, problem: compiled.Problem, options: options, slack: tracker.Slack,
		compiled: compiled, program: compiled.Bodies(), pool: &relax.Pool{},
	}
	s.linear = !slices.ContainsFunc(s.program.Degrees(), func(degree int) bool { return degree != 0 && degree != 1 })
	s.model, err = lift.New(ctx, s.problem, s.program)
	return s, err
}
