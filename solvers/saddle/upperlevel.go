package saddle

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/gauss"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
)

// maxIterations limits algorithm 3.1, which need not end when the critical
// points are infinitely many.
const maxIterations = 50

// excludeCandidates is algorithm 3.1 of Nie, Yang and Zhou. It minimises F over
// the critical points that no known reply improves on. Each minimiser is either a
// saddle point, or yields replies whose cuts exclude it from the next round.
func (g *game) excludeCandidates(upper *upperLevel) {
	for _, pl := range g.players { // step 0
		pl.replies = nil
	}
	for range maxIterations {
		outcome := upper.solve() // steps 1 and 4
		if outcome == nil {
			return
		}
		if math.IsInf(outcome.Bound, 1) {
			if !upper.partial {
				g.none = &cert.NoSaddle{Replies: upper.replies, Critical: outcome.Proof, Inverses: upper.inverses}
			}
			return
		}
		known := len(g.players[0].replies) + len(g.players[1].replies)
		for k, p := range outcome.Points { // step 2
			candidate := p.X[:len(g.problem.Vars)]
			if k == 0 {
				g.record(candidate, math.NaN(), math.NaN())
			}
			if g.check(candidate); !g.open() { // step 3
				return
			}
		}
		if len(g.players[0].replies)+len(g.players[1].replies) == known {
			return
		}
	}
}

// An upperLevel is problem (3.5).
type upperLevel struct {
	*game
	whole      *solvers.Problem // the game, and any unknown multipliers
	optimality [2][]sos.Constraint
	inverses   [2]*cert.LeftInverse
	replies    [2][]cert.Witness
	partial    bool // the conditions leave out the saddle points at which some bounds are active

	stated *solvers.Problem // the constraints of this round, for the polish
}

// upperLevel returns problem (3.5). Singular constraints have no multiplier polynomials, and unknown multipliers make it far
// larger. If it may be partial, it does without the multipliers of the bounds instead; it is then nil unless that helps.
func (g *game) upperLevel(partial bool) *upperLevel {
	u := &upperLevel{game: g, whole: &solvers.Problem{
		Objective: g.problem.Cost(), Vars: slices.Clone(g.problem.Vars), Constraints: g.problem.Constraints,
	}}
	box := hierarchyOf(u.whole).Box()
	for k, pl := range g.players {
		u.optimality[k], u.inverses[k] = pl.kkt(g.Ctx, g.cost(pl), box)
		switch {
		case u.inverses[k] != nil:
		case !partial:
			u.optimality[k] = pl.fritzJohn(u.whole, g.cost(pl))
		default:
			if u.optimality[k], u.inverses[k] = pl.withoutBounds().kkt(g.Ctx, g.cost(pl), box); u.inverses[k] == nil {
				return nil
			}
			u.partial = true
		}
	}
	if partial && !u.partial {
		return nil
	}
	return u
}

// withoutBounds returns the player without its inequalities in one variable.
func (pl *player) withoutBounds() *player {
	return &player{vars: pl.vars, moves: pl.moves, conditions: slices.DeleteFunc(slices.Clone(pl.conditions), isBound)}
}

func isBound(c sos.Constraint) bool {
	return !c.Zero && c.Poly.Degree() == 1 && len(c.Poly.Vars()) == 1
}

func (u *upperLevel) solve() *sos.Outcome {
	u.replies = [2][]cert.Witness{u.witnesses(u.players[0]), u.witnesses(u.players[1])}
	model := hierarchyOf(u.whole)
	u.stated = nil
	model.Extra, model.Polish = u.constraints, u.polish
	return u.minimize(model, sos.Settings{Trust: true, NoMultistart: true})
}

// constraints returns the optimality conditions and the cuts (3.2).
func (u *upperLevel) constraints(ctx context.Context, x []poly.Poly) ([]sos.Constraint, error) {
	f, err := u.payoff.Expand(ctx, x)
	if err != nil {
		return nil, err
	}
	var all []sos.Constraint
	for k, pl := range u.players {
		all = append(all, composed(u.optimality[k], x)...)
		for _, w := range u.replies[k] {
			deviating, err := u.against(ctx, pl, w, x)
			if err != nil {
				return nil, err
			}
			all = append(all, sos.Constraint{Poly: deviating.Sub(f[0]).Scale(interval.Point(pl.sign))})
		}
	}
	return all, nil
}

// polish takes a start to a critical point that meets the cuts, and if it can, costs what the relaxation does.
// Newton's method knows nothing of the cuts, so where it fails, a descent on all the residuals comes first.
func (u *upperLevel) polish(ctx context.Context, start []float64, estimate float64) (sos.Point, bool) {
	p, ok := u.critical(ctx, start)
	if ok && p.Value <= estimate+u.slack(estimate) || math.IsInf(estimate, 0) {
		return p, ok
	}
	if q, also := u.critical(ctx, u.descend(ctx, start, estimate)); also && (!ok || q.Value < p.Value) {
		return q, true
	}
	return p, ok
}

// descend minimises the squares of what a point misses the constraints by, and a cost.
func (u *upperLevel) descend(ctx context.Context, start []float64, cost float64) []float64 {
	if u.stated == nil {
		x := make([]poly.Poly, len(start))
		for i := range x {
			x[i] = poly.Of(poly.Var(i))
		}
		extra, _ := u.constraints(ctx, x)
		u.stated = &solvers.Problem{Goal: solvers.Satisfy, Vars: u.whole.Vars, Constraints: slices.Clone(u.whole.Constraints)}
		for _, c := range extra {
			stated := solvers.Ge(c.Poly.Expr(u.whole.Symbols()), expr.Const(0))
			if c.Zero {
				stated.Relation = solvers.Equal
			}
			u.stated.Constraints = append(u.stated.Constraints, stated)
		}
	}
	p := *u.stated
	p.Constraints = append(slices.Clip(p.Constraints), solvers.Le(u.whole.Objective, expr.Const(cost)))
	end, _ := gauss.New(&p).Solve(ctx, start, gauss.Settings{})
	return end
}

// critical takes a start to a critical point, and reports whether that meets the cuts. At a
// singular point Newton's method finds no multipliers, and the start itself has to do.
func (u *upperLevel) critical(ctx context.Context, start []float64) (sos.Point, bool) {
	n := len(u.problem.Vars)
	point, ok := u.newton.solve(ctx, start[:n])
	if !ok && len(start) > n {
		point, ok = u.nearestInBox(start[:n]), true
	}
	value := u.value(point)
	for _, pl := range u.players {
		improves := func(r []float64) bool { return pl.sign*(value-u.value(pl.moved(point, r))) > u.slack(value)/2 }
		ok = ok && !slices.ContainsFunc(pl.replies, improves)
	}
	return sos.Point{X: append(point, start[n:]...), Value: value}, ok && u.checker.Check(point).OK()
}

func (g *game) nearestInBox(point []float64) []float64 {
	point = slices.Clone(point)
	for _, pl := range g.players {
		for _, i := range pl.vars {
			point[i] = min(max(point[i], pl.box[i].Lo), pl.box[i].Hi)
		}
	}
	return g.newton.tidy(point)
}
