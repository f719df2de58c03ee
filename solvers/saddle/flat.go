package saddle

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/robust"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
)

// A Lagrangian is linear in its multipliers, which are unbounded. At the saddle point its slope in one may
// be 0, and then the least rounding of the other player's strategy lets the multiplier gain without end.
// So that strategy is taken where the slopes have the right signs exactly, and the multipliers are held.

// mostSteadying is the most that a strategy is moved for that, relative to its size.
const mostSteadying = 1e-7

// A flat is an unbounded variable in which a player's cost is linear, with a slope that depends on the other player alone.
type flat struct {
	variable int
	end      float64        // where it is held
	futile   sos.Constraint // on the other player: moving it from there gains nothing
}

func (g *game) flatsOf(pl *player) (flats []flat) {
	owns := func(i int) bool { return slices.Contains(pl.vars, i) }
	for _, i := range pl.moves {
		f, box := flat{variable: i, futile: sos.Constraint{Poly: g.cost(pl).Diff(i)}}, pl.box[i]
		ties := func(c sos.Constraint) bool { return slices.Contains(c.Poly.Vars(), i) && !isBound(c) }
		if box.IsBounded() || slices.ContainsFunc(f.futile.Poly.Vars(), owns) || slices.ContainsFunc(pl.conditions, ties) {
			continue
		}
		switch {
		case !math.IsInf(box.Lo, 0):
			f.end = box.Lo
		case !math.IsInf(box.Hi, 0):
			f.end, f.futile.Poly = box.Hi, f.futile.Poly.Neg()
		default:
			f.futile.Zero = true
		}
		at := make([]float64, len(g.problem.Vars))
		at[i] = f.end
		misses := func(c sos.Constraint) bool {
			return slices.Contains(c.Poly.Vars(), i) && c.Poly.Enclose(robust.Enclosure(cert.Witness{Center: at})).Lo < 0
		}
		if !slices.ContainsFunc(pl.conditions, misses) {
			flats = append(flats, f)
		}
	}
	return flats
}

// steadying returns a witness near the other player's part of a point at which a player's flats gain nothing.
func (g *game) steadying(pl *player, point []float64) (cert.Witness, bool) {
	other := *g.other(pl)
	other.conditions = slices.Clone(other.conditions)
	for _, f := range pl.flats {
		other.conditions = append(other.conditions, f.futile)
	}
	// A variable that lies on its bound had better stay there.
	pinned := other
	pinned.moves = slices.DeleteFunc(slices.Clone(other.moves), func(i int) bool {
		return slices.ContainsFunc(other.conditions, func(c sos.Constraint) bool {
			return isBound(c) && c.Poly.Vars()[0] == i && c.Poly.Eval(point) == 0
		})
	})
	for _, mover := range []*player{&pinned, &other} {
		if w, ok := mover.witness(point); ok && other.distance(point, w.Center) <= mostSteadying {
			return w, true
		}
	}
	return cert.Witness{}, false
}

// steadiedFor returns a point next to the given one against which a player's flats gain nothing, if there is one.
func (g *game) steadiedFor(pl *player, point []float64) []float64 {
	if len(pl.flats) > 0 {
		if w, ok := g.steadying(pl, point); ok {
			return w.Center
		}
	}
	return point
}

func (g *game) steadied(point []float64) []float64 {
	return g.steadiedFor(g.players[1], g.steadiedFor(g.players[0], point))
}

// levelled returns a player's problem against the point of b. If the flats gain nothing there it holds them, and says so in b.
func (g *game) levelled(pl *player, b *cert.ReplyBound) *solvers.Problem {
	p := g.problemOf(pl, b.Against)
	if len(pl.flats) == 0 {
		return p
	}
	w, ok := g.steadying(pl, b.Against)
	if !ok || w.Directions == nil && !slices.Equal(w.Center, b.Against) {
		return p
	}
	b.Near = &w
	for _, f := range pl.flats {
		b.Flat, p.Vars[f.variable].Lo, p.Vars[f.variable].Hi = append(b.Flat, f.variable), f.end, f.end
	}
	box := robust.Enclosure(w)
	for _, i := range g.other(pl).vars {
		p.Vars[i].Lo, p.Vars[i].Hi = box[i].Lo, box[i].Hi
	}
	return p
}
