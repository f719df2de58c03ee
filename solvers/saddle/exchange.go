package saddle

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
)

const (
	// On an unbounded set the exchange need not settle, so it gets fewer rounds.
	maxRounds          = 200
	maxUnboundedRounds = 15
	// maxSeparations limits the proofs that are begun, and fail without showing
	// where the local searches went wrong.
	maxSeparations = 3
	// separationMoments limits their relaxations, but for the last one.
	separationMoments = 500

	// The random starts of a local search: for a reply, and more for the first; for a
	// master problem, and more before a proof rests on it; and for Newton's method.
	replyStarts, firstReplyStarts = 3, 23
	masterStarts, checkingStarts  = 2, 10
	newtonStarts                  = 4
)

// exchange is the two shortcuts, which need relaxations in x alone or y alone. It
// is the exchange method of Blankenship and Falk for both players at once, known in
// game theory as the double oracle. The values of the two master problems rise to
// the minimax and fall to the maximin. If a saddle point exists, their solutions
// approach one, and Newton's method finds it early. If none does, the values cross,
// and that can be proved.
func (g *game) exchange() {
	point := g.Options.Start
	if point == nil {
		point = g.randomPoint()
	}
	// ceilings[k] is the least cost that player k is believed able to ensure.
	ceilings := [2]float64{math.Inf(1), math.Inf(1)}
	rounds := maxRounds
	if !g.bounded() {
		rounds = maxUnboundedRounds
	}
	for round, failures := 0, 0; round < rounds && failures < maxSeparations; round++ {
		// Stop if the point leads to a saddle point.
		if g.tryNear(point); !g.open() {
			return
		}
		// The oracles: each player's best reply to it.
		for k, pl := range g.players {
			starts := replyStarts
			if len(pl.replies) == 0 {
				starts = firstReplyStarts
			}
			reply := g.reply(pl, point, starts, g.reach)
			if pl.remember(reply.X); len(pl.replies) == 0 && !g.seekFeasible(pl) {
				return
			}
			if round > 0 {
				ceilings[1-k] = min(ceilings[1-k], -reply.Value)
			}
		}
		// The master problems: each player's best against all replies so far.
		masters := [2]*master{g.master(g.players[0]), g.master(g.players[1])}
		x, y := masters[0].best(point, masterStarts), masters[1].best(point, masterStarts)
		crossed := func() bool { return round > 0 && x.Value+y.Value > g.leastCrossing(x.Value, ceilings, round, failures) }
		if crossed() {
			x, y = masters[0].best(x.X, checkingStarts), masters[1].best(y.X, checkingStarts)
		}
		point = g.players[1].moved(x.X, y.X)
		g.record(point, x.Value, -y.Value)
		if crossed() {
			if missed := g.separate(masters, (x.Value-y.Value)/2, point, failures == maxSeparations-1); missed != nil {
				point = missed
			} else {
				failures++
			}
		}
	}
}

// leastCrossing returns by how much the minimax must seem to exceed the maximin
// before a proof is begun. A wide crossing needs a lower order than a narrow one,
// so the early rounds wait for a share of the widest that the ceilings allow.
func (g *game) leastCrossing(value float64, ceilings [2]float64, round, failures int) float64 {
	const (
		slacks            = 10       // a narrower crossing may be the tolerance
		share, perFailure = 0.5, 0.2 // a failed proof asks for a wider one
		patientRounds     = 40       // over which the share falls to 0
	)
	widest, patience := ceilings[0]+ceilings[1], max(0, 1-float64(round)/patientRounds)
	return max(slacks*g.slack(value), widest*(share+perFailure*float64(failures))*patience)
}

// tryNear tests the critical point that Newton's method finds from a point, or
// else the point itself. On an unbounded set the iterates may wander off, so it
// also tries random starts there.
func (g *game) tryNear(point []float64) {
	starts := [][]float64{point}
	for i := 0; i < newtonStarts && !g.bounded(); i++ {
		starts = append(starts, g.randomPoint())
	}
	for k, start := range starts {
		critical, ok := g.newton.solve(g.Ctx, start)
		if g.open() && ok && g.withstands(critical) {
			g.check(critical)
		}
		if g.open() && k == 0 && g.rounds > 0 && g.withstands(start) {
			g.check(start)
		}
	}
}

// withstands reports whether a point is feasible, and local searches find no
// reply that improves on it.
func (g *game) withstands(point []float64) bool {
	return g.checker.Check(point).OK() && g.holds(g.players[0], point) && g.holds(g.players[1], point)
}

// holds reports whether a player seems unable to improve on a point.
func (g *game) holds(pl *player, point []float64) bool {
	cost := pl.sign * g.value(point)
	limit := cost - g.slack(cost)/2
	if slices.ContainsFunc(pl.replies, func(r []float64) bool { return pl.sign*g.value(pl.moved(point, r)) < limit }) {
		return false
	}
	reply := g.reply(pl, point, replyStarts, g.reach)
	if reply.Value < limit {
		pl.remember(reply.X)
	}
	return !(reply.Value < limit)
}

// separate tries to prove that no x holds F to level against the replies, and
// that no y does. If some point does after all, it returns point moved there.
func (g *game) separate(masters [2]*master, level float64, point []float64, last bool) (missed []float64) {
	proof := &cert.NoSaddle{Level: level, Replies: [2][]cert.Witness{g.witnesses(g.players[0]), g.witnesses(g.players[1])}}
	for k, pl := range g.players {
		model := hierarchyOf(g.setOf(pl))
		model.Extra = func(ctx context.Context, x []poly.Poly) (cuts []sos.Constraint, err error) {
			for _, w := range proof.Replies[1-k] {
				f, err := g.against(ctx, g.other(pl), w, x)
				if err != nil {
					return nil, err
				}
				cuts = append(cuts, sos.Constraint{Poly: number(level).Sub(f).Scale(interval.Point(pl.sign))})
			}
			return cuts, nil
		}
		model.Polish = func(_ context.Context, start []float64, _ float64) (sos.Point, bool) {
			end := masters[k].descend(start)
			return sos.Point{X: end.X}, end.Value <= pl.sign*level
		}
		settings := sos.Settings{MaxMoments: separationMoments}
		if last {
			settings.MaxMoments = 0
		}
		switch outcome := g.minimize(model, settings); {
		case outcome != nil && len(outcome.Points) > 0:
			return pl.moved(point, outcome.Points[0].X)
		case outcome == nil || !math.IsInf(outcome.Bound, 1):
			return nil
		default:
			proof.Apart[k] = outcome.Proof
		}
	}
	g.none = proof
	return nil
}

// seekFeasible looks for a feasible point of the player by the hierarchy. It
// reports whether it found one, and ends the game if it proves that there is none.
func (g *game) seekFeasible(pl *player) (found bool) {
	switch outcome := g.minimize(hierarchyOf(g.setOf(pl)), sos.Settings{}); {
	case outcome == nil:
	case math.IsInf(outcome.Bound, 1):
		g.none = &cert.NoSaddle{}
		g.none.Apart[pl.index] = outcome.Proof
	case len(outcome.Points) > 0:
		pl.remember(outcome.Points[0].X)
		return true
	}
	return false
}

// against returns F with each variable i replaced by x[i], except that the
// player's are confined to the box of a witness.
func (g *game) against(ctx context.Context, pl *player, w cert.Witness, x []poly.Poly) (poly.Poly, error) {
	values, box := slices.Clone(x), robust.Enclosure(w)
	for _, i := range pl.vars {
		values[i] = poly.Constant(box[i])
	}
	f, err := g.payoff.Expand(ctx, values)
	if err != nil {
		return nil, err
	}
	return f[0], nil
}

func number(v float64) poly.Poly { return poly.Constant(interval.Point(v)) }
