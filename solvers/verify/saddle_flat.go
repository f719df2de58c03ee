package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// levelledBound bounds the problem p of a player whose flat variables are held. Where a slope has to vanish
// exactly, the bound is against an exact strategy next to the one given.
func (g *saddleGame) levelledBound(ctx context.Context, s *saddleSide, p *solvers.Problem, check cert.ReplyBound) (float64, error) {
	const nextTo = 1e-7 // relative to the size of a strategy
	cost, err := g.cost(ctx, s, nil)
	if err != nil {
		return 0, err
	}
	hull, err := feasibleBox(p)
	if err != nil || check.Near == nil {
		return 0, errors.New("a player's variables are held without a reason")
	}
	other := g.sides[0]
	if s.sign > 0 {
		other = g.sides[1]
	}
	other.conditions = slices.Clone(other.conditions)
	for _, i := range check.Flat {
		ties := func(c polyConstraint) bool {
			return slices.Contains(c.scalar().Vars(), i) && len(c.scalar().Vars()) > 1
		}
		if !slices.Contains(s.moves, i) || slices.ContainsFunc(cost.Diff(i).Vars(), func(j int) bool { return s.owns[j] }) ||
			slices.ContainsFunc(s.conditions, ties) {
			return 0, fmt.Errorf("variable %d is not one in which the payoff is flat", i+1)
		}
		futile, end := scalarPoly(cost.Diff(i), false), hull[i].Lo
		switch {
		case !math.IsInf(end, 0):
		case !math.IsInf(hull[i].Hi, 0):
			futile, end = scalarPoly(cost.Diff(i).Neg(), false), hull[i].Hi
		default:
			futile.zero, end = true, 0
		}
		// The end may lie just outside the player's set, so the variable's own constraints must not exclude it.
		at := make([]float64, len(g.Vars))
		at[i] = end
		if slices.ContainsFunc(s.conditions, func(c polyConstraint) bool {
			return slices.Contains(c.scalar().Vars(), i) && (c.zero || c.scalar().Enclose(interval.Points(at)).Lo < 0)
		}) {
			return 0, fmt.Errorf("%v is held outside its set", g.Vars[i].Symbol)
		}
		other.conditions, p.Vars[i].Lo, p.Vars[i].Hi = append(other.conditions, futile), end, end
	}
	box, err := g.witnessed(&other, *check.Near)
	if err != nil {
		return 0, err
	}
	for i, own := range other.owns {
		if !own {
			continue
		}
		if at := check.Against[i]; box[i].Shift(-at).Mag() > nextTo*max(1, math.Abs(at)) {
			return 0, errors.New("the exact strategy is not next to the point")
		}
		p.Vars[i].Lo, p.Vars[i].Hi = box[i].Lo, box[i].Hi
	}
	return squaresBound(ctx, p, nil, check.Proof)
}
