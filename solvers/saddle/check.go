package saddle

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/sos"
)

const (
	// A player whose best replies are not isolated gets this many tries at
	// other strategies. If more than maxLoose succeed, those are not isolated either.
	looseTries = 32
	maxLoose   = 12
	// distinct is how far apart two such strategies must be.
	distinct = 1e-3
)

// A solution is the saddle points, which are all pairs of an optimal x and an
// optimal y. Entry k holds the bounds on player k's replies to the other's
// optimal strategies.
type solution struct {
	bounds  [2][]*replyBound
	loose   bool // there are infinitely many
	certain bool // flat moment matrices show that there are no others
}

// A replyBound is the outcome of a lower-level problem, (3.3) or (3.4).
type replyBound struct {
	cert.ReplyBound
	*sos.Outcome
}

// check is step 2 of algorithm 3.1: it solves both lower-level problems at a
// candidate. The optimisers that improve on it become replies.
func (g *game) check(candidate []float64) {
	var bounds [2]*replyBound
	proved, refuted := true, false
	for k, pl := range g.players {
		cost := pl.sign * g.value(candidate)
		if bounds[k] = g.lowerLevel(pl, candidate, true); cost-bounds[k].Bound <= g.slack(cost) {
			continue
		}
		proved = false
		for _, p := range bounds[k].Points {
			if lo, hi := g.window(pl, candidate); p.Value < cost-g.slack(cost)/2 && within(p.X, lo, hi) {
				pl.remember(g.newton.tidy(p.X))
			}
		}
		refuted = refuted || !g.holds(pl, candidate) || g.remembersFar(pl, bounds[k], cost)
		if refuted && !g.plain {
			return
		}
	}
	if proved {
		g.found = &solution{bounds: [2][]*replyBound{{bounds[0]}, {bounds[1]}}}
	} else if !refuted {
		g.candidate = candidate
	}
}

func within(point, lo, hi []float64) bool {
	for i, v := range point {
		if v < lo[i] || v > hi[i] {
			return false
		}
	}
	return true
}

// remembersFar takes an optimiser outside the window of the local searches as a
// reply, unless it is so far out that rounding in the candidate explains it.
func (g *game) remembersFar(pl *player, b *replyBound, cost float64) bool {
	const farthest = 1e3 // times the reach of the local searches
	if len(b.Points) == 0 || b.Points[0].Value >= cost-g.slack(cost)/2 || pl.distance(b.Against, b.Points[0].X) > farthest*g.reach {
		return false
	}
	pl.remember(b.Points[0].X)
	return true
}

// lowerLevel bounds a player's cost against a point. The paper adds the player's
// optimality conditions, which make the hierarchy end but raise its degree. They
// hold only if the minimum is attained, so only a bounded set gets them; and with
// the shortcuts, only once the hierarchy has failed without them.
func (g *game) lowerLevel(pl *player, against []float64, allPoints bool) *replyBound {
	best := &replyBound{ReplyBound: cert.ReplyBound{Against: against}, Outcome: &sos.Outcome{Bound: math.Inf(-1)}}
	cost := pl.sign * g.value(against)
	for _, critical := range []bool{g.plain, !g.plain} {
		model := sos.NewModel(g.problemOf(pl, against))
		b := &replyBound{ReplyBound: cert.ReplyBound{Against: against}}
		if critical {
			if b.Inverse = g.addOptimality(pl, model); b.Inverse == nil {
				continue
			}
		}
		if b.Outcome = g.minimize(model, sos.Settings{Starts: [][]float64{against}, AllPoints: allPoints}); b.Outcome == nil {
			continue
		}
		if b.ReplyBound.Proof = b.Outcome.Proof; b.Bound >= best.Bound {
			best = b
		}
		if cost-b.Bound <= g.slack(cost) || len(b.Points) > 0 && b.Points[0].Value < cost-g.slack(cost)/2 {
			return b
		}
	}
	return best
}

// addOptimality adds the player's optimality conditions to its problem, if they
// hold at its minimum, and returns the left inverse behind them.
func (g *game) addOptimality(pl *player, model *sos.Model) *cert.LeftInverse {
	cost, err := g.cost(pl)
	if err != nil || !pl.bounded() {
		return nil
	}
	conditions, inverse := pl.regular(g.Ctx, cost, model.Box())
	model.Extra = func(_ context.Context, x []poly.Poly) ([]sos.Constraint, error) { return composed(conditions, x), nil }
	return inverse
}

// findOthers completes the solution. Every optimal x is a best reply to the
// optimal y that is known, and so is among the minimisers of (3.3); likewise for y.
func (g *game) findOthers() {
	s := g.found
	s.certain = s.bounds[0][0].Complete && s.bounds[1][0].Complete
	for k, pl := range g.players {
		other := g.other(pl)
		for _, point := range g.strategies(pl, s.bounds[k][0]) {
			cost := other.sign * g.value(point)
			if b := g.lowerLevel(other, point, false); cost-b.Bound <= g.slack(cost) {
				s.bounds[1-k] = append(s.bounds[1-k], b)
			} else if len(b.Points) == 0 || b.Points[0].Value >= cost-g.slack(cost)/2 {
				s.certain = false
			}
		}
	}
}

// strategies returns the player's best replies, other than the one that b began
// with, that the other player seems unable to exploit. Where best replies are not
// isolated, the optimal ones among them may be; Newton's method looks for those.
func (g *game) strategies(pl *player, b *replyBound) [][]float64 {
	kept := [][]float64{b.Against}
	cost := pl.sign * g.value(b.Against)
	consider := func(own []float64, resolution float64) {
		point := pl.moved(b.Against, g.newton.tidy(own))
		fresh := !slices.ContainsFunc(kept, func(p []float64) bool { return pl.distance(p, point) <= resolution })
		if fresh && g.checker.Check(point).OK() && pl.sign*g.value(point)-cost <= g.slack(cost)/4 && g.holds(g.other(pl), point) {
			kept = append(kept, point)
		}
	}
	if b.Complete || b.Crowded {
		// The nearest stands for the known strategy.
		nearest := slices.MinFunc(b.Points, func(p, q sos.Point) int {
			return cmp.Compare(pl.distance(b.Against, p.X), pl.distance(b.Against, q.X))
		})
		for _, p := range b.Points {
			if !slices.Equal(p.X, nearest.X) {
				consider(p.X, 0)
			}
		}
		return kept[1:]
	}
	for k := 0; k < looseTries && len(kept) <= maxLoose && !g.Stopped(); k++ {
		start := g.scatter(pl, b.Against)
		if k < len(b.Points) {
			start = b.Points[k].X
		}
		if critical, ok := g.newton.solve(g.Ctx, start); ok {
			consider(critical, distinct)
		}
	}
	if len(kept) > maxLoose {
		g.found.loose = true
		return nil
	}
	return kept[1:]
}
