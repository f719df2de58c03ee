// Package forall solves semi-infinite programs, whose constraints must hold for all values
// of some further variables, and with them the minimax of a game.
//
// Where duality or sums of squares restate those constraints with no loss, one solve settles the problem.
// Otherwise it runs the exchange method of Blankenship and Falk, with the restriction of the right side by
// which Mitsos makes its points feasible. A point counts once a global bound covers its worst case.
package forall

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

const name = "exchange"

const (
	// maxRaise is how often the degrees of the multipliers are raised in the search for a point.
	maxRaise = 2
	// dualShare is the part of the remaining time that one solve with multipliers may take.
	dualShare = 0.3
)

// Options are the settings of Solve.
type Options struct {
	solvers.Options
	// Method solves the derived problems globally, which may have sums of squares. It is required; auto.Part serves.
	Method func(context.Context, *solvers.Problem, solvers.Options) (*solvers.Result, error)
	// NoMultipliers runs the exchange method alone.
	NoMultipliers bool
}

// Fits returns nil if Solve takes p, and otherwise says why it does not.
func Fits(p *solvers.Problem) error {
	_, err := read(p)
	return err
}

func read(p *solvers.Problem) (*robust.Program, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Goal == solvers.Saddle {
		return nil, solvers.Unfit(name, "it asks for a saddle point")
	}
	g, err := robust.Read(p)
	if err == nil && len(g.Families) == 0 {
		return nil, solvers.Unfit(name, "it has no constraint for all")
	}
	return g, err
}

// Minimax returns the problem of the least, over the minimised variables of a game, of the greatest
// payoff over the maximised ones. The game's goal is solvers.Saddle. The value is the last variable.
func Minimax(game *solvers.Problem) (*solvers.Problem, error) { return robust.Minimax(game, false) }

// Maximin returns the problem of the greatest, over the maximised variables of a game, of the least payoff over the others.
func Maximin(game *solvers.Problem) (*solvers.Problem, error) { return robust.Minimax(game, true) }

// A search is one run of Solve. It works with costs, so that it always minimises.
type search struct {
	*run.Run
	*robust.Program
	options  Options
	families []*family
	scale    float64 // the unit of the cost
	slow     bool    // the relaxations converge so slowly that scenarios are made to follow the point

	best      *incumbent
	candidate []float64
	lower     float64
	imposed   [][3]int          // the instances on which lower rests
	relaxed   []*solvers.Result // and the results for their cases
	dualised  *cert.Dualised    // what settles the problem alone, if something does
	raised    int               // the next restriction by multipliers to be tried
}

// An incumbent is a point that is proved to be feasible.
type incumbent struct {
	x           []float64
	cost        float64
	source      *solvers.Result // of a problem that begins with Plain
	exact       bool            // no constraint for all is missed at all
	certificate cert.Exchange   // its part on the point
}

// Solve minimises, maximises or satisfies p.
func Solve(ctx context.Context, p *solvers.Problem, o Options) (*solvers.Result, error) {
	g, err := read(p)
	if err != nil {
		return nil, err
	}
	if o.Method == nil {
		return nil, errors.New("the exchange method needs a method for its subproblems")
	}
	r, err := run.Start(ctx, name, p.Goal, o.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	s := &search{Run: r, Program: g, options: o, lower: math.Inf(-1), scale: 1}
	for k, f := range g.Families {
		s.families = append(s.families, newFamily(s, k, f))
	}
	if s.solveByDuality(); !s.closed() && !s.Stopped() {
		err = s.exchange()
	}
	if err != nil && !r.Stopped() {
		return nil, err
	}
	return s.result(), nil
}

// solve runs the method on a derived problem, for a share of the time that is left.
func (s *search) solve(p *solvers.Problem, tol, share float64, start []float64) (*solvers.Result, error) {
	o := s.Options
	o.Time, o.Progress, o.Start, o.Restarts = max(1, time.Duration(share*float64(s.Remaining()))), nil, start, 0
	if p.Goal != solvers.Satisfy {
		o.Tol = tol
	}
	return s.options.Method(s.Ctx, p, o)
}

// solveByDuality restates the problem with multipliers, if that loses nothing and leaves a linear or a semidefinite part.
func (s *search) solveByDuality() {
	var inside []cert.Witness
	for _, f := range s.families {
		if len(f.scenarios) > 0 {
			inside = append(inside, f.scenarios[0].Witness)
		}
	}
	d := s.Dualise(0, inside)
	if s.options.NoMultipliers || d == nil || !d.Exact || !d.Affine && !s.isConic() {
		return
	}
	if c := s.restrict(d, inside); c != nil && c.Result.Status != solvers.Feasible && c.Result.Status != solvers.Unknown {
		s.dualised = c
	}
}

// isConic reports whether sums of squares would leave a semidefinite program.
func (s *search) isConic() bool {
	class := model.New(s.Plain).Class()
	return class.Linear() && !class.Integer
}

// restrict solves a restriction by multipliers, and takes its point.
func (s *search) restrict(d *robust.Dual, inside []cert.Witness) *cert.Dualised {
	s.raised++
	r, err := s.solve(d.Problem, s.Options.Tol, dualShare, nil)
	if err != nil {
		return nil
	}
	c := &cert.Dualised{Raise: s.raised - 1, Inside: inside, Result: r}
	switch {
	case r.Status == solvers.Unbounded:
		s.dualised = c
	case hasPoint(r):
		s.keep(&incumbent{x: r.X[:len(s.Problem.Vars)], source: r, exact: r.Exact, certificate: cert.Exchange{Restricted: c}})
	}
	return c
}

// restrictFurther looks for a better point by multipliers of the degrees that are still to be tried.
func (s *search) restrictFurther() {
	for !s.options.NoMultipliers && s.raised <= maxRaise && !s.closed() && !s.Stopped() && s.isConic() {
		d := s.Dualise(s.raised, nil)
		if d == nil || s.restrict(d, nil) == nil {
			s.raised = maxRaise + 1
		}
	}
}

func hasPoint(r *solvers.Result) bool {
	return slices.Contains([]solvers.Status{solvers.Optimal, solvers.Feasible, solvers.Solved}, r.Status)
}

func (s *search) keep(p *incumbent) {
	if p.cost = s.costOf(p.source); s.best == nil || p.cost < s.best.cost {
		s.best = p
		s.Report(s.cost(p.cost), s.cost(s.lower))
	}
}

// cost turns a value of the objective into a cost, and back.
func (s *search) cost(value float64) float64 {
	if s.Problem.Goal == solvers.Maximize {
		return -value
	}
	return value
}

func (s *search) costOf(r *solvers.Result) float64 {
	if s.Problem.Goal == solvers.Satisfy {
		return 0
	}
	return s.cost(r.Value)
}

// closed reports whether the problem is settled.
func (s *search) closed() bool {
	switch {
	case s.dualised != nil || math.IsInf(s.lower, 1):
		return true
	case s.best == nil:
		return false
	}
	return s.Problem.Goal == solvers.Satisfy || s.best.cost-s.lower <= s.Tolerance(s.best.cost, s.scale)
}
