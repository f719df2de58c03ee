package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/steps"
)

// saddle proves what a result for a saddle point claims.
func (e *elaboration) saddle(r *solvers.Result) error {
	switch c := r.Proof.Certificate.(type) {
	case *cert.SaddlePoints:
		if r.Status == solvers.Solved {
			return e.replies(r, c)
		}
	case *cert.NoSaddle:
		if r.Status == solvers.Infeasible {
			e.leave(r, "the absence of a saddle point", func() error { return checkNoSaddle(e.Ctx, r, c) })
			return nil
		}
	}
	if r.Status == solvers.Infeasible {
		return e.bound(r)
	} else if r.Status != solvers.Unknown {
		return errors.New("no certificate of saddle points was kept")
	}
	return nil
}

// replies shows that at each point of r neither player can gain more than the tolerance.
func (e *elaboration) replies(r *solvers.Result, c *cert.SaddlePoints) error {
	g, err := newSaddleGame(e.Ctx, r.Problem)
	if err != nil {
		return err
	}
	for k, subject := range [...]check.Word{check.Minimizer, check.Maximizer} {
		s := &g.sides[k]
		for _, reply := range c.Checks[k] {
			if len(reply.Against) != len(g.Vars) {
				return errors.New("a reply is to a point of the wrong length")
			}
			point, bound := -1, math.Inf(-1)
			for i, x := range r.Points {
				if s.sameOpponent(reply.Against, x) {
					cost := s.sign * expr.Eval(func(v *expr.Expr) float64 { return x[slices.Index(g.Symbols(), v)] }, g.Cost())[0]
					point, bound = i, max(bound, cost-(r.Tol+lastDigits)*max(1, math.Abs(cost)))
				}
			}
			if point < 0 {
				continue
			}
			if err := e.Section(check.Prove{Subject: subject, Point: point}, nil, func() {
				v := e.View(g.problemOf(s, reply.Against), s.sign, bound)
				v.Rows = mapped(s.places, func(k int) steps.Row { return steps.Row{Fact: check.Fact(k)} })
				if reply.Inverse == nil {
					sumOfSquares(v, reply.Proof, nil)
				}
				e.vouch("the optimality conditions of a player", func() error {
					proved, err := g.replyBound(e.Ctx, s, reply)
					return errors.Join(err, confirmBound(&solvers.Result{Bound: bound}, proved))
				})
			}); err != nil {
				return fmt.Errorf("at %v a player may still gain: %w", r.Points[point], err)
			}
		}
	}
	return nil
}
