package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// payoffUnit returns the unit that suits the payoff of a game, or 0 for another problem.
func payoffUnit(p *solvers.Problem) float64 {
	if p.Goal != solvers.Saddle {
		return 0
	}
	m := model.New(p)
	return units.CostUnit(m, units.Estimate(m))
}

// A scaledGame is a game, and the same in the units that its certificate speaks of.
type scaledGame struct {
	stated, scaled *saddleGame
	units          *units.Rescaling // nil if they are the same
}

// saddle proves what a result for a saddle point claims.
func (e *elaboration) saddle(r *solvers.Result) (err error) {
	var g scaledGame
	if g.stated, err = newSaddleGame(e.Ctx, r.Problem); err != nil || r.Status == solvers.Unknown {
		return err
	}
	certificate := r.Proof.Certificate
	g.scaled = g.stated
	if c, ok := certificate.(*cert.Rescaled); ok {
		if certificate, g.units = c.Result.Proof.Certificate, units.Rescale(model.New(r.Problem), c.Sizes); g.units == nil {
			return errors.New("the game cannot be restated in the units of the proof")
		}
		if g.scaled, err = newSaddleGame(e.Ctx, g.units.Problem); err != nil {
			return err
		}
	}
	switch c := certificate.(type) {
	case *cert.SaddlePoints:
		if r.Status == solvers.Solved {
			return e.replies(r, g, c)
		}
	case *cert.NoSaddle:
		if r.Status == solvers.Infeasible {
			return e.noSaddle(g, c)
		}
	}
	if r.Status == solvers.Infeasible {
		return e.bound(r)
	}
	return errors.New("no certificate of saddle points was kept")
}

// viewOf returns the view of a player's problem in a section, in the stated units.
func (e *elaboration) viewOf(s *saddleSide, p *solvers.Problem, bound float64) *steps.View {
	v := e.View(p, s.sign, bound)
	v.Rows = mapped(s.places, func(k int) steps.Row { return steps.Row{Fact: check.Fact(k), Scale: steps.One} })
	return v
}

// replies shows that at each point of r neither player can gain more than the tolerance.
func (e *elaboration) replies(r *solvers.Result, g scaledGame, c *cert.SaddlePoints) error {
	unit, payoff := payoffUnit(r.Problem), symbolic.Compile(r.Problem.Symbols(), r.Problem.Cost())
	for k, subject := range [...]check.Word{check.Minimizer, check.Maximizer} {
		s := &g.stated.sides[k]
		for _, reply := range c.Checks[k] {
			if len(reply.Against) != len(r.Problem.Vars) {
				return errors.New("a reply is to a point of the wrong length")
			}
			against, point, bound := g.units.OutOf(reply.Against), -1, math.Inf(-1)
			for i, x := range r.Points {
				if s.sameOpponent(against, x) {
					cost := s.sign * payoff.Eval(x)[0]
					point, bound = i, max(bound, cost-(r.Tol+lastDigits)*max(unit, math.Abs(cost)))
				}
			}
			if point < 0 {
				continue
			}
			if err := e.Section(check.Prove{Subject: subject, Point: point}, nil, func() {
				v := e.viewOf(s, g.stated.problemOf(s, against), bound)
				what := "the optimality conditions of a player"
				switch {
				case reply.Flat != nil:
					what = "the multipliers of a Lagrangian"
					_ = e.Attempt(func() { e.inUnits(v, g.units, unheld(reply)) })
				case reply.Inverse == nil:
					e.inUnits(v, g.units, reply.Proof)
				}
				e.vouch(what, func() error {
					proved, err := g.scaled.replyBound(e.Ctx, &g.scaled.sides[k], reply)
					return errors.Join(err, confirmBound(&solvers.Result{Bound: bound}, g.units.CostOutOf(proved)))
				})
			}); err != nil {
				return fmt.Errorf("at %v a player may still gain: %w", r.Points[point], err)
			}
		}
	}
	return nil
}

// inUnits closes the case of a player's view by a sum of squares for the same in the units of the game, which may be nil.
func (e *elaboration) inUnits(v *steps.View, u *units.Rescaling, c *cert.SumOfSquares) {
	if u != nil && units.Rescale(model.New(v.Problem), u.Sizes) != nil {
		e.rescaled(v, &cert.Rescaled{Sizes: u.Sizes, Result: &solvers.Result{Proof: solvers.Proof{Certificate: c}}})
	}
	sumOfSquares(v, c, nil)
}

// unheld returns the proof of a reply for the problem in which its flat variables are free: their terms stay in the remainder.
func unheld(reply cert.ReplyBound) *cert.SumOfSquares {
	if reply.Proof == nil || reply.Proof.Identity == nil {
		return reply.Proof
	}
	c := *reply.Proof
	c.Identity = new(*c.Identity)
	c.Identity.Far = slices.Clone(c.Identity.Far)
	for i := range c.Identity.Far {
		c.Identity.Far[i] = c.Identity.Far[i] || slices.Contains(reply.Flat, i)
	}
	return &c
}

// noSaddle shows that a game has no saddle point.
func (e *elaboration) noSaddle(g scaledGame, c *cert.NoSaddle) error {
	return e.Section(check.Prove{Subject: check.Another}, nil, func() {
		if c.Critical == nil && g.units == nil {
			_ = e.Attempt(func() { e.apart(g.stated, c) })
		}
		e.vouch("the absence of a saddle point", func() error { return g.scaled.checkNoSaddle(e.Ctx, c) })
	})
}

// apart refutes a saddle point whose value is at most the level by the maximiser's replies, and then one above it by the minimiser's.
func (e *elaboration) apart(g *saddleGame, c *cert.NoSaddle) {
	nothing := e.Follows(nil, check.AtLeast)
	refute := func(k int, limit []check.Part) {
		s := &g.sides[k]
		p := g.problemOf(s, make([]float64, len(g.Vars)))
		p.Goal, p.Objective = solvers.Satisfy, nil
		v := e.viewOf(s, p, math.Inf(1))
		v.Goal = func() check.Fact { return nothing }
		var cuts []check.Fact
		for _, w := range c.Replies[1-k] {
			parts := append(limit[:len(limit):len(limit)], steps.Use(1, e.deviate(g, 1-k, w)))
			rest, err := e.Remainder(&check.Add{Parts: parts})
			e.Check(err)
			cuts = append(cuts, e.Follows(steps.Neg(rest), check.AtLeast, parts...))
		}
		sumOfSquares(v, c.Apart[k], cuts)
	}
	for k := range c.Apart {
		if c.Apart[1-k] == nil {
			refute(k, nil)
		}
	}
	below := steps.Const(c.Level).Minus(e.View(g.Problem, 1, 0).Form(g.Cost()))
	above := e.Case(below, check.AtLeast, func(supposed check.Fact) { refute(0, []check.Part{steps.Use(1, supposed)}) })
	refute(1, []check.Part{steps.Use(1, above)})
}

// deviate concludes that player k gains nothing by moving to the exact point of a witness.
func (e *elaboration) deviate(g *saddleGame, k int, w cert.Witness) check.Fact {
	s := &g.sides[k]
	step, weights := &check.Deviate{Maximizer: k == 1, To: check.Near{Centre: steps.Floats(w.Center...)}}, make([]float64, len(w.Center))
	if e.Try(step) == nil {
		return e.LastFact()
	}
	for j, c := range s.constraints {
		if c.Relation == solvers.Equal {
			step.To.Equations = append(step.To.Equations, s.places[j])
		}
	}
	for _, direction := range w.Directions {
		for i, d := range direction {
			weights[i] += math.Abs(d)
		}
	}
	encloseIn(e.Builder, &step.To, weights, step)
	return e.LastFact()
}
