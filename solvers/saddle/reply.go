package saddle

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/nlp"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

const (
	// localIterations limits one local search.
	localIterations = 100
	// nearlyFeasible is by how much the end of a local search may miss its set.
	nearlyFeasible = 1e-8
)

// searchBounds returns the bounds of a local search by a player: its domains, cut off
// where its set is unbounded at some reach, and well clear of centre. The other
// player is held as in at.
func (g *game) searchBounds(pl *player, at, centre []float64, reach float64) (lo, hi []float64) {
	lo, hi = slices.Clone(at), slices.Clone(at)
	for _, i := range pl.vars {
		lo[i], hi[i] = g.problem.Vars[i].Lo, g.problem.Vars[i].Hi
		if math.IsInf(pl.box[i].Lo, 0) {
			lo[i] = min(-reach, 2*centre[i], 2*pl.box[i].Hi)
		}
		if math.IsInf(pl.box[i].Hi, 0) {
			hi[i] = max(reach, 2*centre[i], 2*pl.box[i].Lo)
		}
	}
	return lo, hi
}

// randomMove returns base with the player's variables drawn at random.
func (g *game) randomMove(pl *player, base []float64, reach float64) []float64 {
	const decades = 1.5 // below reach, over which the scale of an unbounded variable is drawn
	point := slices.Clone(base)
	spread := reach * math.Pow(10, -decades*g.rng.Float64())
	for _, i := range pl.vars {
		b := pl.box[i]
		if !b.IsBounded() {
			b = b.Intersect(interval.New(-spread, spread).Shift(b.Mid()))
		}
		point[i] = b.Mid() + b.Rad()*(2*g.rng.Float64()-1)
	}
	return point
}

// randomPoint returns a random point of both players' boxes.
func (g *game) randomPoint() []float64 {
	point := make([]float64, len(g.problem.Vars))
	return g.randomMove(g.players[1], g.randomMove(g.players[0], point, g.reach), g.reach)
}

// reply returns the best that local searches find for a player against at, and
// the player's cost there, which is +∞ if they find no feasible point.
func (g *game) reply(pl *player, at []float64, randomStarts int, reach float64) sos.Point {
	best := sos.Point{Value: math.Inf(1)}
	consider := func(point []float64) {
		if cost := pl.sign * g.value(point); cost < best.Value && pl.allows(point, nearlyFeasible) {
			best = sos.Point{X: point, Value: cost}
		}
	}
	lo, hi := g.searchBounds(pl, at, at, reach)
	descend := func(start []float64, warm bool) {
		consider(g.newton.tidy(pl.local.Solve(g.Ctx, start, nlp.Settings{Lo: lo, Hi: hi, MaxIter: localIterations, Warm: warm}).X))
	}
	consider(at)
	for _, earlier := range pl.replies {
		consider(pl.moved(at, earlier))
	}
	if len(pl.moves) == 0 {
		return best
	}
	if best.X != nil {
		descend(best.X, true)
	}
	for range randomStarts {
		descend(g.randomMove(pl, at, reach), false)
	}
	return best
}

// remember adds a point to the player's replies, unless it is among them.
func (pl *player) remember(point []float64) {
	const resolution = 1e-7 // about the accuracy of a local search
	if point != nil && !slices.ContainsFunc(pl.replies, func(r []float64) bool { return pl.distance(r, point) <= resolution }) {
		pl.replies = append(pl.replies, point)
	}
}

// A master is a player's problem of minimising its worst cost over the other's
// replies. Its last variable is that cost.
type master struct {
	*game
	player *player
	model  *nlp.Model
}

func (g *game) master(pl *player) *master {
	worst := expr.Var("worst")
	p := &solvers.Problem{
		Objective: worst, Vars: append(slices.Clone(g.problem.Vars), solvers.Free(worst)),
		Constraints: slices.Clone(pl.constraints),
	}
	for _, reply := range g.other(pl).replies {
		values := map[*expr.Expr]*expr.Expr{}
		for _, i := range g.other(pl).vars {
			values[p.Vars[i].Symbol] = expr.Const(reply[i])
		}
		cost := expr.Scale(pl.sign, symbolic.Subs([]*expr.Expr{g.problem.Cost()}, values)[0])
		p.Constraints = append(p.Constraints, solvers.Le(cost, worst))
	}
	return &master{game: g, player: pl, model: nlp.New(p)}
}

// worst returns the player's highest cost at a point over the other's replies.
func (h *master) worst(point []float64) float64 {
	other, worst := h.other(h.player), math.Inf(-1)
	for _, reply := range other.replies {
		worst = max(worst, h.player.sign*h.value(other.moved(point, reply)))
	}
	return worst
}

// descend searches locally from start. The value is +∞ if it ends outside the set.
func (h *master) descend(start []float64) sos.Point {
	lo, hi := h.searchBounds(h.player, start, make([]float64, len(start)), h.reach)
	settings := nlp.Settings{Lo: append(lo, math.Inf(-1)), Hi: append(hi, math.Inf(1)), MaxIter: localIterations}
	end := h.newton.tidy(h.model.Solve(h.Ctx, append(slices.Clone(start), h.worst(start)), settings).X[:len(start)])
	if !h.player.allows(end, nearlyFeasible) {
		return sos.Point{X: start, Value: math.Inf(1)}
	}
	return sos.Point{X: end, Value: h.worst(end)}
}

// best searches from a point, from the most promising of the player's own
// replies, and from random starts.
func (h *master) best(from []float64, randomStarts int) sos.Point {
	var own []sos.Point
	for _, reply := range h.player.replies {
		own = append(own, sos.Point{X: h.player.moved(from, reply), Value: h.worst(reply)})
	}
	byValue := func(a, b sos.Point) int { return cmp.Compare(a.Value, b.Value) }
	ends := []sos.Point{h.descend(from)}
	if len(own) > 0 {
		promising := slices.MinFunc(own, byValue)
		if ends = append(ends, h.descend(promising.X)); h.player.bounded() {
			ends = append(ends, promising)
		}
	}
	for range randomStarts {
		ends = append(ends, h.descend(h.randomMove(h.player, from, h.reach)))
	}
	return slices.MinFunc(ends, byValue)
}
