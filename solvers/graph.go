package solvers

import (
	"fmt"
	"math"
)

// MaxVertices is the largest number of vertices that a Graph may have.
const MaxVertices = 50_000_000

// A Graph is undirected and weighted. Its vertices are numbered from 0; users
// see them numbered from 1. Loops and repeated edges are allowed.
type Graph struct {
	Vertices int
	Edges    []Edge
}

// An Edge joins two vertices of a Graph.
type Edge struct {
	From, To int32
	Weight   float64
}

// Validate reports the first edge that leaves the graph or has no finite weight.
func (g *Graph) Validate() error {
	if g.Vertices < 0 || g.Vertices > MaxVertices {
		return fmt.Errorf("a graph has from 0 to %d vertices (the limit), not %d", MaxVertices, g.Vertices)
	}
	for i, e := range g.Edges {
		for _, v := range [2]int{int(e.From), int(e.To)} {
			if v < 0 || v >= g.Vertices {
				return fmt.Errorf("edge %d names vertex %d, but the vertices are 1 to %d", i+1, v+1, g.Vertices)
			}
		}
		if math.IsNaN(e.Weight) || math.IsInf(e.Weight, 0) {
			return fmt.Errorf("edge %d has the weight %v, which is not a finite number", i+1, e.Weight)
		}
	}
	return nil
}
