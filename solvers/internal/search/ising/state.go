package ising

import "context"

// A State is a cut with the field W·x, which each move keeps up to date.
type State struct {
	Graph *Graph
	Side  []int8
	Field []float64
}

// NewState returns the state that holds side, and changes it as it moves.
func NewState(g *Graph, side []int8) *State {
	x := make([]float64, len(side))
	for v, s := range side {
		x[v] = float64(s)
	}
	s := &State{Graph: g, Side: side, Field: make([]float64, len(side))}
	for v := range side {
		s.Field[v] = g.Field(v, x)
	}
	return s
}

// Gain returns by how much the cut grows if v changes sides.
func (s *State) Gain(v int) float64 { return float64(s.Side[v]) * s.Field[v] }

// Flip moves v to the other side.
func (s *State) Flip(v int) {
	s.Side[v] = -s.Side[v]
	s.Graph.AddColumn(2*float64(s.Side[v]), v, s.Field)
}

// fieldRounding is the share of a vertex's strength that its field may be off by: the unit roundoff, for 512 updates.
const fieldRounding = 0x1p-44

// Noise returns the gain at v below which rounding in the field may be all there is to it.
func (g *Graph) Noise(v int) float64 { return fieldRounding*g.Strength(v) + 1/MaxWeight }

// Descend moves single vertices across the cut until none gains by it.
func Descend(ctx context.Context, g *Graph, side []int8) {
	if ctx.Err() != nil {
		return
	}
	s := NewState(g, side)
	for moved := true; moved && ctx.Err() == nil; {
		moved = false
		for v := range side {
			if gain := s.Gain(v); gain > 0 && gain > g.Noise(v) {
				s.Flip(v)
				moved = true
			}
		}
	}
}

// SpanningCut returns a cut that holds the positive edges of a spanning forest and
// none of its negative ones. If any cut does that for all edges, this one does.
func SpanningCut(g *Graph) []int8 {
	side := make([]int8, g.Len())
	var queue []int32
	for root := range side {
		if side[root] != 0 {
			continue
		}
		side[root], queue = 1, append(queue[:0], int32(root))
		for k := 0; k < len(queue); k++ {
			to, weight := g.Row(int(queue[k]))
			for p, u := range to {
				if side[u] == 0 {
					side[u], queue = -Sign(weight[p])*side[queue[k]], append(queue, u)
				}
			}
		}
	}
	return side
}

// Merge improves side with what is better in other. The vertices on which two cuts
// differ, and those on which they agree, fall into connected clusters; each can
// change sides whatever the rest of its kind do. Merge returns the gain.
func Merge(g *Graph, side, other []int8) float64 {
	return flipClusters(g, side, other, -1) + flipClusters(g, side, other, 1)
}

func flipClusters(g *Graph, side, other []int8, agreement int8) (total float64) {
	const outside, waiting, reached = 0, 1, 2
	mark := make([]int8, len(side))
	for v := range side {
		if side[v]*other[v] == agreement {
			mark[v] = waiting
		}
	}
	var cluster []int32
	for root := range mark {
		if mark[root] != waiting {
			continue
		}
		mark[root], cluster = reached, append(cluster[:0], int32(root))
		gain := 0.0
		for k := 0; k < len(cluster); k++ {
			to, weight := g.Row(int(cluster[k]))
			for p, u := range to {
				switch mark[u] {
				case outside:
					gain += weight[p] * float64(side[cluster[k]]*side[u])
				case waiting:
					mark[u], cluster = reached, append(cluster, u)
				}
			}
		}
		if gain > 0 {
			total += gain
			for _, v := range cluster {
				side[v] = -side[v]
			}
		}
	}
	return total
}
