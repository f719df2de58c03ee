package relax

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxCycleLength is the length up to which an odd cycle is violated enough, as one of length 1 is not at all.
	maxCycleLength = 0.97
	// edgeToll is added to the length of each edge, so that the cycles have few.
	edgeToll = 1e-3
	// maxEdgeUses is in how many cycles of one round an edge may be.
	maxEdgeUses = 3
	// cycleBudget is the work of one search for cycles, for each edge.
	cycleBudget = 1000
)

// A productGraph has the binary variables as vertices, and an edge for each product y of two of them.
// Its ends differ exactly if u + v - 2y is 1, and around a cycle that happens an even number of times.
type productGraph struct {
	edges []productEdge
	at    [][]int // by variable
}

type productEdge struct {
	u, v, y int
	// facts add up to u + v - 2y >= 0, and with y >= 0 to the same being at most 1.
	facts [2][]cert.Part
}

// newProductGraph returns nil if there are too few products for a cycle that is no triangle.
func (r *Relaxation) newProductGraph(box []interval.Interval) *productGraph {
	g := &productGraph{at: make([][]int, r.model.Vars)}
	isOther := func(k int) bool { return k >= r.model.Vars || !r.model.Integer[k] || box[k] != interval.New(0, 1) }
	for _, k := range r.curved {
		t := &r.model.Terms[k]
		if t.Op != cert.TermProduct || slices.ContainsFunc(t.Args, isOther) || t.Args[0] == t.Args[1] {
			continue
		}
		corner := func(u, v bool) cert.Part {
			c := r.mcCormickCut(k, 1-2*indicator(u != v), [2]bool{u, v}, box)
			c.Global = true
			return cert.Part{Weight: 1, Cut: &c.Cut}
		}
		e := productEdge{t.Args[0], t.Args[1], k, [2][]cert.Part{{corner(false, true), corner(true, false)}, {corner(true, true)}}}
		g.at[e.u], g.at[e.v], g.edges = append(g.at[e.u], len(g.edges)), append(g.at[e.v], len(g.edges)), append(g.edges, e)
	}
	if len(g.edges) < 4 {
		return nil
	}
	return g
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// A cycleSearch is Dijkstra's method in the double cover of the graph, whose vertex 2u+p is u after a path of parity p.
type cycleSearch struct {
	*productGraph
	differs  []float64 // of each edge
	uses     []uint8
	distance []float64
	via      []int // twice the edge, plus one if it was taken as odd
	reached  []int
	frontier frontier
}

type visit struct {
	vertex   int
	distance float64
}

// A frontier is a binary heap of visits, the nearest first. That of container/heap would allocate for each.
type frontier []visit

func (f *frontier) push(v visit) {
	h := append(*f, v)
	for i := len(h) - 1; i > 0 && h[i].distance < h[(i-1)/2].distance; i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
	*f = h
}

func (f *frontier) pop() visit {
	h, last := *f, len(*f)-1
	h[0], h[last] = h[last], h[0]
	for i, child := 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && h[child+1].distance < h[child].distance {
			child++
		}
		if h[i].distance <= h[child].distance {
			break
		}
		h[i], h[child] = h[child], h[i]
	}
	*f = h[:last]
	return h[last]
}

// separateOddCycles adds Barahona and Mahjoub's odd cycle inequalities, found by shortest paths.
func (r *Relaxation) separateOddCycles(box []interval.Interval) {
	g := r.graph
	if g == nil {
		return
	}
	s := &cycleSearch{
		productGraph: g, uses: make([]uint8, len(g.edges)), via: make([]int, 2*len(g.at)),
		distance: slices.Repeat([]float64{maxCycleLength}, 2*len(g.at)),
	}
	for _, e := range g.edges {
		s.differs = append(s.differs, min(max(r.Values[e.u]+r.Values[e.v]-2*r.Values[e.y], 0), 1))
	}
	var sum sparse.Accumulator[float64]
	limit, first := r.Work+cycleBudget*len(g.edges), len(r.cuts)
	for i := 0; i < len(g.at) && r.Work < limit; i++ {
		u := (i + first) % len(g.at)
		if v := r.Values[u]; len(g.at[u]) > 1 && min(v, 1-v) > minFraction {
			if r.Work += s.from(u); s.distance[2*u+1] < maxCycleLength {
				r.addCycle(s, u, &sum, box)
			}
		}
	}
}

// from finds the shortest odd walk from u back to itself, and returns its work.
func (s *cycleSearch) from(u int) (work int) {
	for _, vertex := range s.reached {
		s.distance[vertex] = maxCycleLength
	}
	s.distance[2*u], s.reached, s.frontier = 0, append(s.reached[:0], 2*u), append(s.frontier[:0], visit{2 * u, 0})
	for len(s.frontier) > 0 && s.frontier[0].vertex != 2*u+1 {
		at := s.frontier.pop()
		if at.distance > s.distance[at.vertex] {
			continue
		}
		for _, i := range s.at[at.vertex/2] {
			other := s.edges[i].u + s.edges[i].v - at.vertex/2
			for odd, length := range [2]float64{s.differs[i], 1 - s.differs[i]} {
				next, distance := 2*other+(at.vertex+odd)%2, at.distance+length+edgeToll
				if distance < s.distance[next] && s.uses[i] < maxEdgeUses {
					s.distance[next], s.via[next], s.reached = distance, 2*i+odd, append(s.reached, next)
					s.frontier.push(visit{next, distance})
				}
			}
		}
		work += 10 + 2*len(s.at[at.vertex/2])
	}
	return work
}

// addCycle adds the cut of the walk that was found. The facts along it add up to 2·form + 1 for a whole form, so that is not negative.
func (r *Relaxation) addCycle(s *cycleSearch, u int, sum *sparse.Accumulator[float64], box []interval.Interval) {
	split, odds := &cert.Split{Weights: [2]float64{1, 1}}, 0
	for vertex := 2*u + 1; vertex != 2*u; {
		i, odd := s.via[vertex]/2, s.via[vertex]%2
		e, sign := &s.edges[i], float64(1-2*odd)
		*sum.At(e.u) += sign / 2
		*sum.At(e.v) += sign / 2
		*sum.At(e.y) -= sign
		split.Cases[0].Parts = append(split.Cases[0].Parts, e.facts[odd]...)
		vertex, odds, s.uses[i] = 2*(e.u+e.v-vertex/2)+(vertex+odd)%2, odds+odd, s.uses[i]+1
	}
	for _, e := range sum.Take(func(c float64) bool { return c != 0 }) {
		split.Form.Append(e.Index, e.Value)
	}
	split.Form.Const = float64(odds+1) / 2
	r.Work += cutWork * len(split.Form.Index)
	c := cuts.BySplit(split.Form.Vector, split, r.adder, box, r.Units.Of)
	if c != nil && r.valueOf(&c.Affine) < -(1-maxCycleLength)/4 {
		r.add(&cut{Cut: *c})
	}
}
