package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A saddleGame is a problem with the goal Saddle, taken apart by player.
type saddleGame struct {
	*solvers.Problem
	payoff *tape.Tape
	sides  [2]saddleSide
}

// A saddleSide is the player that minimises sign·F.
type saddleSide struct {
	sign        float64
	owns        []bool
	moves       []int
	constraints []solvers.Constraint
	places      []int // of those in the game
	conditions  []polyConstraint
}

func newSaddleGame(ctx context.Context, p *solvers.Problem) (*saddleGame, error) {
	if p == nil || p.Goal != solvers.Saddle {
		return nil, errors.New("the certificate is for a saddle point, and the problem asks for none")
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	g := &saddleGame{Problem: p, payoff: tape.Compile(p.Symbols(), []*expr.Expr{p.Cost()}), sides: [2]saddleSide{{sign: 1}, {sign: -1}}}
	maximised := map[*expr.Expr]bool{}
	for i, v := range p.Vars {
		if v.Kind != solvers.Real {
			return nil, fmt.Errorf("%v is not a real variable", v.Symbol)
		}
		maximised[v.Symbol] = slices.Contains(p.Maximizers, i)
		g.sides[0].owns, g.sides[1].owns = append(g.sides[0].owns, !maximised[v.Symbol]), append(g.sides[1].owns, maximised[v.Symbol])
	}
	for place, c := range p.Constraints {
		vars := expr.Vars(c.AppendExprs(nil)...)
		k, ofX := 0, len(slices.DeleteFunc(slices.Clone(vars), func(v *expr.Expr) bool { return maximised[v] }))
		if ofX < len(vars) {
			k = 1
		}
		if !c.IsScalar() || k == 1 && ofX > 0 {
			return nil, fmt.Errorf("%v is not a constraint of one player", c)
		}
		g.sides[k].constraints, g.sides[k].places = append(g.sides[k].constraints, c), append(g.sides[k].places, place)
	}
	return g, errors.Join(g.sides[0].expand(ctx, p), g.sides[1].expand(ctx, p))
}

func (s *saddleSide) expand(ctx context.Context, p *solvers.Problem) error {
	var bodies []*expr.Expr
	for _, c := range s.constraints {
		bodies = append(bodies, c.Body())
	}
	polys, err := tape.Compile(p.Symbols(), bodies).Expand(ctx, nil)
	for k, body := range polys {
		s.conditions = append(s.conditions, scalarPoly(body.Neg(), s.constraints[k].Relation == solvers.Equal))
	}
	for i, v := range p.Vars {
		if !s.owns[i] || v.Lo == v.Hi {
			continue
		}
		x := poly.Of(poly.Var(i))
		if s.moves = append(s.moves, i); !math.IsInf(v.Lo, 0) {
			s.conditions = append(s.conditions, scalarPoly(x.Sub(polyNumber(v.Lo)), false))
		}
		if !math.IsInf(v.Hi, 0) {
			s.conditions = append(s.conditions, scalarPoly(polyNumber(v.Hi).Sub(x), false))
		}
	}
	return err
}

// problemOf returns the problem of a player when the other plays as in against.
func (g *saddleGame) problemOf(s *saddleSide, against []float64) *solvers.Problem {
	p := &solvers.Problem{Objective: g.Cost(), Vars: slices.Clone(g.Vars), Constraints: s.constraints}
	if s.sign < 0 {
		p.Goal = solvers.Maximize
	}
	for i, own := range s.owns {
		if !own {
			p.Vars[i].Lo, p.Vars[i].Hi = against[i], against[i]
		}
	}
	return p
}

// cost returns what a player minimises, with each variable i replaced by x[i] unless x is nil.
func (g *saddleGame) cost(ctx context.Context, s *saddleSide, x []poly.Poly) (poly.Poly, error) {
	f, err := g.payoff.Expand(ctx, x)
	if err != nil {
		return nil, err
	}
	return f[0].Scale(interval.Point(s.sign)), nil
}

func (s *saddleSide) sameOpponent(a, b []float64) bool {
	for i, own := range s.owns {
		if !own && a[i] != b[i] {
			return false
		}
	}
	return true
}

func (g *saddleGame) replyBound(ctx context.Context, s *saddleSide, check cert.ReplyBound) (float64, error) {
	if len(check.Against) != len(g.Vars) {
		return 0, errors.New("a reply is to a point of the wrong length")
	}
	p := g.problemOf(s, check.Against)
	if check.Flat != nil {
		return g.levelledBound(ctx, s, p, check)
	}
	if check.Inverse == nil {
		return squaresBound(ctx, p, nil, check.Proof)
	}
	box, err := feasibleBox(p)
	if err != nil {
		return 0, err
	}
	if slices.ContainsFunc(box, func(b interval.Interval) bool { return !b.IsBounded() }) {
		return 0, errors.New("optimality conditions are added on a set that is not shown to be bounded")
	}
	conditions, err := g.kkt(ctx, s, check.Inverse, box)
	if err != nil {
		return 0, err
	}
	return squaresBound(ctx, p, func(x []poly.Poly) ([]polyConstraint, error) { return composeAll(conditions, x), nil }, check.Proof)
}

func feasibleBox(p *solvers.Problem) ([]interval.Interval, error) {
	q, err := newPolyProblem(p, nil)
	if err != nil {
		return nil, err
	}
	box := q.sublevel(q.domains(), math.Inf(1))
	if box == nil && len(p.Vars) > 0 {
		return nil, errors.New("optimality conditions are added on an empty set")
	}
	return box, nil
}

// checkNoSaddle confirms that g has no saddle point.
func (g *saddleGame) checkNoSaddle(ctx context.Context, c *cert.NoSaddle) error {
	var replies [2][][]interval.Interval
	for k := range g.sides {
		for _, w := range c.Replies[k] {
			box, err := g.witnessed(&g.sides[k], w)
			if err != nil {
				return err
			}
			replies[k] = append(replies[k], box)
		}
	}
	if c.Critical != nil {
		return g.checkCritical(ctx, c, replies)
	}
	for k, proof := range c.Apart {
		if proof == nil && c.Apart[1-k] != nil && len(replies[k]) == 0 {
			continue // the other player's set is empty without a cut
		}
		if err := g.checkApart(ctx, k, c.Level, replies[1-k], proof); err != nil {
			return err
		}
	}
	return nil
}

// deviating returns the cost of player s when mover plays some point of a box.
func (g *saddleGame) deviating(ctx context.Context, s, mover *saddleSide, box []interval.Interval, x []poly.Poly) (poly.Poly, error) {
	x = slices.Clone(x)
	for i, own := range mover.owns {
		if own {
			x[i] = poly.Constant(box[i])
		}
	}
	return g.cost(ctx, s, x)
}

// checkApart confirms that no point of player k holds F to level against all the replies.
func (g *saddleGame) checkApart(ctx context.Context, k int, level float64, replies [][]interval.Interval, proof *cert.SumOfSquares) error {
	if !allFinite([]float64{level}) {
		return errors.New("the level is no number")
	}
	s := &g.sides[k]
	p := g.problemOf(s, make([]float64, len(g.Vars)))
	p.Goal, p.Objective = solvers.Satisfy, nil
	return confirmEmpty(squaresBound(ctx, p, func(x []poly.Poly) (cuts []polyConstraint, err error) {
		for _, box := range replies {
			cost, err := g.deviating(ctx, s, &g.sides[1-k], box, x)
			if err != nil {
				return nil, err
			}
			cuts = append(cuts, scalarPoly(polyNumber(s.sign*level).Sub(cost), false))
		}
		return cuts, nil
	}, proof))
}

// checkCritical confirms that no point meets the optimality conditions and the cuts.
func (g *saddleGame) checkCritical(ctx context.Context, c *cert.NoSaddle, replies [2][][]interval.Interval) error {
	p := &solvers.Problem{Objective: g.Cost(), Vars: slices.Clone(g.Vars), Constraints: g.Constraints}
	box, err := feasibleBox(p)
	var optimality [2][]polyConstraint
	for k := 0; k < 2 && err == nil; k++ {
		if c.Inverses[k] != nil {
			optimality[k], err = g.kkt(ctx, &g.sides[k], c.Inverses[k], box)
		} else {
			optimality[k], err = g.fritzJohn(ctx, &g.sides[k], p)
		}
	}
	if err != nil {
		return err
	}
	return confirmEmpty(squaresBound(ctx, p, func(x []poly.Poly) (all []polyConstraint, err error) {
		for k := range g.sides {
			s := &g.sides[k]
			staying, err := g.cost(ctx, s, x)
			all = append(all, composeAll(optimality[k], x)...)
			for j := 0; j < len(replies[k]) && err == nil; j++ {
				var moving poly.Poly
				moving, err = g.deviating(ctx, s, s, replies[k][j], x)
				all = append(all, scalarPoly(moving.Sub(staying), false))
			}
			if err != nil {
				return nil, err
			}
		}
		return all, nil
	}, c.Critical))
}

func confirmEmpty(bound float64, err error) error {
	if err == nil && !math.IsInf(bound, 1) {
		return errors.New("a sum of squares does not show its set to be empty")
	}
	return err
}
