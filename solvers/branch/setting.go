package branch

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// setting is what all workers share. Only the root changes it.
type setting struct {
	ctx      context.Context
	problem  *solvers.Problem
	options  Options
	compiled *model.Model
	program  *tape.Tape
	linear   bool // but for integer variables
	model    *lift.Model
	// natural is the box that the constraints alone allow, and root the one
	// that was left to branch on.
	natural, root []interval.Interval
	relaxation    *relax.Relaxation
	// support lists the variables that each term depends on, up to a limit.
	support     [][]int
	derivatives *derivativeFacts
}

func newSetting(ctx context.Context, compiled *model.Model, options Options) (s *setting, err error) {
	p := compiled.Problem
	s = &setting{ctx: ctx, problem: p, options: options, compiled: compiled, program: compiled.Bodies()}
	s.linear = !slices.ContainsFunc(s.program.Degrees(), func(degree int) bool { return degree != 0 && degree != 1 })
	if s.model, err = lift.New(ctx, p, s.program, slices.Repeat([]float64{1}, len(p.Vars))); err != nil || s.linear {
		return s, err
	}
	if units := s.units(); !slices.Equal(units, s.model.Units) {
		s.model, err = lift.New(ctx, p, s.program, units)
	}
	return s, err
}

// units returns smaller units for the variables that turn out tiny, since the
// tolerances of the search suit ranges of ordinary size.
func (s *setting) units() []float64 {
	// A size below tiny gets a unit, unless it is below vanishing. One below slack is what lift allows a constraint.
	const tiny, slack, vanishing = 1e-3, 1e-9, 1e-50
	d, units := domain.New(s.model), slices.Clone(s.model.Units)
	d.Propagate()
	for i, v := range s.problem.Vars {
		size := d.Box[i].Mag()
		if size < slack {
			size = interval.New(v.Lo, v.Hi).Mag() // a constraint holds it at zero
		}
		if _, exponent := math.Frexp(size); v.Kind == solvers.Real && vanishing < size && size < tiny {
			units[i] = math.Ldexp(1, exponent)
		}
	}
	return units
}
