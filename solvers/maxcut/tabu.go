package maxcut

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/search"
)

// A tabuSearch always makes the best move that is allowed, uphill or not. A vertex that has
// moved may not move back during its tenure, unless that gives the best cut yet: the aspiration criterion (Glover, 1989).
type tabuSearch struct {
	*ising.State
	random  *rand.Rand
	chooser chooser
	until   []int     // per vertex, the move at which it is free again
	freed   [][]int32 // per move, modulo its length, the vertices that become free
	tenure  int

	lead  float64 // of the present cut over the best
	noise float64 // a lead that rounding, gathered over many moves, could explain
	best  []int8
	since []int32 // the moves since best, or nil if they grew too many
}

const (
	// A search ends after so many moves without a better cut: some for each vertex, within limits.
	patiencePerVertex           = 50
	leastPatience, mostPatience = 100, 2_000_000
	// driftMoves is the number of moves whose rounding may gather in the lead.
	driftMoves = 1e4
	// A graph with more than one entry in scanDensity is scanned, since a move would replay most of a tournament.
	scanDensity = 40
	// movesPerCheck is the number of moves between two looks at the context.
	movesPerCheck = 256

	// What a start needs: nanoseconds for each neighbour of a vertex that moves, and bytes for each vertex.
	neighbourCost, tabuBytes = 25, 100
)

func tabuMethod(s *search.Search) method {
	g := s.Graph
	patience := min(patiencePerVertex*g.Len(), mostPatience) + leastPatience
	moveCost := neighbourCost * float64(g.Size()) / float64(g.Len()+1)
	if g.IsDense() {
		moveCost = float64(g.Len())
	}
	return method{cost: 3 * float64(patience) * moveCost, bytes: tabuBytes * g.Len(), attempt: func(a attempt) []int8 {
		side := a.side(g.Len())
		if g.Edges() > 0 {
			side = newTabuSearch(g, side, a.random).run(s.Ctx, patience)
		}
		ising.Descend(s.Ctx, g, side)
		return side
	}}
}

func newTabuSearch(g *ising.Graph, side []int8, random *rand.Rand) *tabuSearch {
	n := g.Len()
	t := &tabuSearch{State: ising.NewState(g, side), random: random, until: make([]int, n), best: slices.Clone(side), since: []int32{}}
	for v := range n {
		t.noise = max(t.noise, driftMoves*g.Noise(v))
	}
	t.tenure = min(max(n/10, 8), n/2)
	t.freed = make([][]int32, t.tenure+3)
	if g.IsDense() || g.Size() > n*n/scanDensity {
		t.chooser = &scan{t}
	} else {
		t.chooser = newTournament(t)
	}
	return t
}

// run moves until patience moves have brought no better cut, and returns the best.
func (t *tabuSearch) run(ctx context.Context, patience int) []int8 {
	for move, last := 0, 0; move-last < patience && (move%movesPerCheck != 0 || ctx.Err() == nil); move++ {
		slot := move % len(t.freed)
		for _, v := range t.freed[slot] {
			if t.until[v] == move {
				t.until[v] = 0
				t.chooser.changed(int(v))
			}
		}
		t.freed[slot] = t.freed[slot][:0]

		v, barred := t.chooser.leaders()
		if barred >= 0 && (v < 0 || t.Gain(barred) > t.Gain(v) && t.lead+t.Gain(barred) > t.noise) {
			v = barred
		}
		t.lead += t.Gain(v)
		t.Flip(v)
		t.until[v] = move + 2 + t.random.IntN(t.tenure)
		slot = t.until[v] % len(t.freed)
		t.freed[slot] = append(t.freed[slot], int32(v))
		t.chooser.moved(v)
		if t.note(v) {
			last = move
		}
	}
	return t.best
}

// note follows the move of v, and reports whether it led to the best cut yet.
func (t *tabuSearch) note(v int) bool {
	if t.since != nil {
		if t.since = append(t.since, int32(v)); len(t.since) > len(t.best) {
			t.since = nil
		}
	}
	if t.lead <= t.noise {
		return false
	}
	if t.since == nil {
		copy(t.best, t.Side)
		t.since = []int32{}
	}
	for _, u := range t.since {
		t.best[u] = -t.best[u]
	}
	t.lead, t.since = 0, t.since[:0]
	return true
}

// A chooser finds the best moves.
type chooser interface {
	// leaders returns the free and the barred vertex with the greatest gain, or -1 for none.
	leaders() (free, barred int)
	// changed is told that v is free again, and moved that v has changed sides.
	changed(v int)
	moved(v int)
}

// A scan looks at every vertex, which suits a graph on which a move changes most gains.
type scan struct{ *tabuSearch }

func (*scan) changed(int) {}
func (*scan) moved(int)   {}

func (s *scan) leaders() (free, barred int) {
	free, barred = -1, -1
	mostFree, mostBarred := math.Inf(-1), math.Inf(-1)
	// Starting anywhere breaks ties at random.
	n, first := len(s.Side), s.random.IntN(len(s.Side))
	for _, span := range [2][2]int{{first, n}, {0, first}} {
		for v := span[0]; v < span[1]; v++ {
			switch gain := s.Gain(v); {
			case gain <= mostFree:
			case s.until[v] == 0:
				free, mostFree = v, gain
			case gain > mostBarred:
				barred, mostBarred = v, gain
			}
		}
	}
	return free, barred
}

// A tournament keeps the leaders at the roots of two binary trees, which suits a sparse graph.
type tournament struct {
	*tabuSearch
	trees [2][]contestant // of the free and the barred vertices; the leaves are the second half
}

type contestant struct {
	gain   float64
	luck   uint32 // breaks ties
	vertex int32
}

func absent() contestant { return contestant{gain: math.Inf(-1), vertex: -1} }

func newTournament(t *tabuSearch) *tournament {
	r := &tournament{tabuSearch: t}
	for k := range r.trees {
		r.trees[k] = slices.Repeat([]contestant{absent()}, 2*len(t.Side))
	}
	for v := range t.Side {
		r.enter(v)
	}
	return r
}

func (r *tournament) leaders() (free, barred int) {
	return int(r.trees[0][1].vertex), int(r.trees[1][1].vertex)
}

func (r *tournament) changed(v int) {
	place(r.trees[1-min(r.until[v], 1)], v, absent())
	r.enter(v)
}

func (r *tournament) moved(v int) {
	r.changed(v)
	to, _ := r.Graph.Row(v)
	for _, u := range to {
		r.enter(int(u))
	}
}

// enter gives v its present gain in its tree. A vertex without edges stays out, or it would always tie.
func (r *tournament) enter(v int) {
	if r.Graph.Degree(v) > 0 {
		place(r.trees[min(r.until[v], 1)], v, contestant{r.Gain(v), r.random.Uint32(), int32(v)})
	}
}

// place sets leaf v, and replays the matches above it until one ends as before.
func place(tree []contestant, v int, c contestant) {
	for at := len(tree)/2 + v; at > 0 && tree[at] != c; at /= 2 {
		tree[at] = c
		if rival := tree[at^1]; rival.gain > c.gain || rival.gain == c.gain && rival.luck > c.luck {
			c = rival
		}
	}
}
