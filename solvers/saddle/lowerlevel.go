package saddle

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
)

const (
	// A player whose best replies are not isolated gets up to this many tries at
	// other strategies. If more than maxIsolated succeed, those are not isolated either.
	continuumTries = 32
	maxIsolated    = 12
	// distinct is how far apart two such strategies must be.
	distinct = 1e-3
)

// reachFactors widen the search for a reply on an unbounded set, one after another.
var reachFactors = []float64{1, 30, 1e3, 3e4}

// A solution is the saddle points, which are all pairs of an optimal x and an
// optimal y. Entry k holds the bounds on player k's replies to the other's
// optimal strategies.
type solution struct {
	bounds    [2][]*replyBound
	steps     [2][]sos.Step // the relaxations that listed each player's best replies
	continuum bool          // there are infinitely many
	certain   bool          // flat moment matrices show that there are no others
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
	candidate = g.steadied(candidate)
	proved, refuted := true, false
	for k, pl := range g.players {
		cost := pl.sign * g.value(candidate)
		if bounds[k] = g.lowerLevel(pl, candidate, false); cost-bounds[k].Bound <= g.slack(cost) {
			continue
		}
		proved, refuted = false, g.refutes(pl, bounds[k]) || refuted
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

// refutes reports whether a player can improve on the point that b is against, and
// remembers how. If the hierarchy has no such reply, the player's problem may be
// unbounded, and local searches look ever farther out.
func (g *game) refutes(pl *player, b *replyBound) bool {
	const rounding = 1e-12 // of F, relative to the sum of the sizes of its terms
	cost := pl.sign * g.value(b.Against)
	improves := func(p sos.Point) bool {
		if p.X == nil {
			return false
		}
		// Far out, the rounding in the candidate alone gains something.
		size := 0.0
		for _, t := range g.f {
			size += t.Coef.Mag() * math.Abs(t.Monomial.Eval(p.X))
		}
		return cost-p.Value > g.slack(cost)/2+rounding*size
	}
	replies := slices.DeleteFunc(slices.Clone(b.Points), func(p sos.Point) bool { return !improves(p) })
	for _, factor := range reachFactors {
		if len(replies) > 0 || factor > 1 && pl.bounded() {
			break
		}
		if p := g.reply(pl, b.Against, replyStarts+1, factor*g.reach); improves(p) {
			replies = append(replies, p)
		}
	}
	for _, p := range replies {
		pl.remember(g.newton.tidy(p.X))
	}
	return len(replies) > 0
}

// lowerLevel bounds a player's cost against a point. The paper adds the player's
// optimality conditions, which make the hierarchy end but raise its degree. They
// hold only if the minimum is attained, so only a bounded set gets them; and with
// the shortcuts, only once the hierarchy has failed without them.
func (g *game) lowerLevel(pl *player, against []float64, allPoints bool) *replyBound {
	best := &replyBound{ReplyBound: cert.ReplyBound{Against: against}, Outcome: &sos.Outcome{Bound: math.Inf(-1)}}
	cost := pl.sign * g.value(against)
	first := g.plain && !allPoints
	for _, critical := range []bool{first, !first} {
		b := &replyBound{ReplyBound: cert.ReplyBound{Against: against}}
		model := hierarchyOf(g.levelled(pl, &b.ReplyBound))
		if critical {
			if b.Inverse = g.addOptimality(pl, model); b.Inverse == nil {
				continue
			}
		}
		if b.Outcome = g.minimize(model, sos.Settings{Starts: [][]float64{against}, AllPoints: allPoints}); b.Outcome == nil {
			continue
		}
		b.Complete = b.Complete && b.Flat == nil // a variable that was held may have been free to move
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
	if !pl.bounded() {
		return nil
	}
	conditions, inverse := pl.kkt(g.Ctx, g.cost(pl), model.Box())
	model.Extra = func(_ context.Context, x []poly.Poly) ([]sos.Constraint, error) { return composed(conditions, x), nil }
	return inverse
}

// findOthers completes the solution. Every optimal x is a best reply to the
// optimal y that is known, and so is among the minimisers of (3.3); likewise for y.
func (g *game) findOthers() {
	s := g.found
	s.certain = true
	for k, pl := range g.players {
		other, replies := g.other(pl), g.lowerLevel(pl, s.bounds[k][0].Against, true)
		if s.steps[k] = replies.Steps; !replies.Complete && !replies.Crowded {
			replies = g.supporting(pl, replies)
		}
		s.certain = s.certain && replies.Complete
		for _, point := range g.strategies(pl, replies) {
			point = g.steadiedFor(other, point)
			cost := other.sign * g.value(point)
			if b := g.lowerLevel(other, point, false); cost-b.Bound <= g.slack(cost) {
				s.bounds[1-k] = append(s.bounds[1-k], b)
			} else if len(b.Points) == 0 || b.Points[0].Value >= cost-g.slack(cost)/2 {
				s.certain = false
			}
		}
	}
}

// supporting narrows a player's best replies, which are not isolated, to those
// against which the other's known strategy meets its optimality conditions. In a
// matrix game that is what fixes the strategy. It returns b unless they are finitely many.
func (g *game) supporting(pl *player, b *replyBound) *replyBound {
	const maxMoves, maxMoments = 12, 300 // this only lengthens the list, so it must be cheap
	const noise = 1e-10                  // in a coefficient, relative to the largest of F
	if len(g.other(pl).moves) > maxMoves {
		return b
	}
	other, model := g.other(pl), hierarchyOf(g.problemOf(pl, b.Against))
	conditions, inverse := other.kkt(g.Ctx, g.cost(other), model.Box())
	if inverse == nil {
		return b
	}
	model.Extra = func(_ context.Context, x []poly.Poly) ([]sos.Constraint, error) {
		// An active constraint of the other is not exactly 0 at its strategy.
		all, least := composed(conditions, x), noise*g.f.Compose(x).Mag()
		for k, c := range all {
			all[k].Poly = slices.DeleteFunc(c.Poly, func(t poly.Term) bool { return t.Coef.Mag() <= max(least, noise*noise) })
		}
		return all, nil
	}
	model.Polish = func(ctx context.Context, start []float64, _ float64) (sos.Point, bool) {
		critical, ok := g.newton.solve(ctx, start)
		point := pl.moved(b.Against, critical)
		return sos.Point{X: point, Value: pl.sign * g.value(point)}, ok && other.distance(critical, b.Against) <= distinct
	}
	outcome := g.minimize(model, sos.Settings{MaxMoments: maxMoments, AllPoints: true, Trust: true, NoMultistart: true})
	if outcome == nil || !outcome.Complete {
		return b
	}
	return &replyBound{b.ReplyBound, outcome}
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
	if (b.Complete || b.Crowded) && len(b.Points) > 0 {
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
	for k := 0; k < min(continuumTries, 1+8*continuumTries/len(b.Against)) && len(kept) <= maxIsolated && !g.Stopped(); k++ {
		start := g.randomMove(pl, b.Against, g.reach)
		if k < len(b.Points) {
			start = b.Points[k].X
		}
		if critical, ok := g.newton.solve(g.Ctx, start); ok {
			consider(critical, distinct)
		}
	}
	if len(kept) > maxIsolated {
		g.found.continuum = true
		return nil
	}
	return kept[1:]
}
