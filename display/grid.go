package display

import (
	"fmt"
	"math"
	"slices"
)

// A Grid holds the values of a function of two variables: Z[j*len(X)+i] is
// the value at (X[i], Y[j]), or NaN where there is none. X and Y increase.
type Grid struct {
	X, Y, Z []float64
}

// Sample evaluates f on n by n points of a rectangle, its edges included.
func Sample(x0, x1, y0, y1 float64, n int, f func(x, y float64) float64) Grid {
	n = max(n, 2)
	g := Grid{X: make([]float64, n), Y: make([]float64, n), Z: make([]float64, 0, n*n)}
	for i := range n {
		t := float64(i) / float64(n-1)
		g.X[i], g.Y[i] = (1-t)*x0+t*x1, (1-t)*y0+t*y1
	}
	for _, y := range g.Y {
		for _, x := range g.X {
			g.Z = append(g.Z, f(x, y))
		}
	}
	return g
}

func (g Grid) validate() error {
	if len(g.X) < 2 || len(g.Y) < 2 || len(g.Z) != len(g.X)*len(g.Y) {
		return fmt.Errorf("a grid of %d by %d points (at least 2 by 2) has %d values", len(g.X), len(g.Y), len(g.Z))
	}
	return nil
}

func (g Grid) cover(e *extent) {
	e.x.add(g.X...)
	e.y.add(g.Y...)
	e.x.tight, e.y.tight = true, true
}

func (g Grid) equal(h Grid) bool {
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	return slices.Equal(g.X, h.X) && slices.Equal(g.Y, h.Y) && slices.EqualFunc(g.Z, h.Z, same)
}

// sortedValues returns the finite values, from the least.
func (g Grid) sortedValues() []float64 {
	values := slices.DeleteFunc(slices.Clone(g.Z), func(z float64) bool { return !isFinite(z) })
	slices.Sort(values)
	return values
}

// interpolate returns the bilinear value at a point, or NaN outside the grid.
func (g Grid) interpolate(x, y float64) float64 {
	find := func(along []float64, v float64) (i int, share float64) {
		i, _ = slices.BinarySearch(along, v)
		i = min(max(i-1, 0), len(along)-2)
		return i, (v - along[i]) / (along[i+1] - along[i])
	}
	i, s := find(g.X, x)
	j, t := find(g.Y, y)
	if !onFloor(s, t) {
		return math.NaN()
	}
	return (1-t)*((1-s)*g.value(node{i, j})+s*g.value(node{i + 1, j})) + t*((1-s)*g.value(node{i, j + 1})+s*g.value(node{i + 1, j + 1}))
}

// A node is a point of a grid, or of a ring of points without values round it.
type node struct{ i, j int }

func (g Grid) value(n node) float64 {
	if n.i < 0 || n.j < 0 || n.i >= len(g.X) || n.j >= len(g.Y) {
		return math.NaN()
	}
	return g.Z[n.j*len(g.X)+n.i]
}

// A crossing is an edge of the grid that leaves a set.
type crossing struct{ inside, outside node }

// sublevel traces the set Z <= level by marching squares, and places its points
// with at. The loops bound the set, holes in the opposite sense. The curves
// are their parts on which Z equals the level: not those along the rim of the
// grid or of a place without values.
func (g Grid) sublevel(level float64, at func(x, y float64) point) (loops, curves []path) {
	visited := map[crossing]bool{}
	for j := range g.Y {
		for i := range g.X {
			// Every loop crosses the edge to the left of some node inside it.
			start := crossing{node{i, j}, node{i - 1, j}}
			if !(g.value(start.inside) <= level) || g.value(start.outside) <= level || visited[start] {
				continue
			}
			var loop, curve path
			for c, first := start, true; ; c, first = g.next(c, level), false {
				p := at(g.locate(c, level))
				loop = append(loop, p)
				if math.IsNaN(g.value(c.outside)) {
					p = point{math.NaN(), math.NaN()}
				}
				curve = append(curve, p)
				if c == start && !first {
					break
				}
				if c.outside.i < c.inside.i {
					visited[c] = true
				}
			}
			loops, curves = append(loops, loop), append(curves, curve)
		}
	}
	return loops, curves
}

// next crosses the square ahead, keeping the set on the left. Where two
// opposite corners are inside, the mean of all four says whether they join.
func (g Grid) next(c crossing, level float64) crossing {
	di, dj := c.inside.j-c.outside.j, c.outside.i-c.inside.i
	left, right := node{c.inside.i + di, c.inside.j + dj}, node{c.outside.i + di, c.outside.j + dj}
	leftIn, rightIn := g.value(left) <= level, g.value(right) <= level
	switch {
	case rightIn && (leftIn || (g.value(c.inside)+g.value(c.outside)+g.value(left)+g.value(right))/4 <= level):
		return crossing{right, c.outside}
	case leftIn:
		return crossing{left, right}
	}
	return crossing{c.inside, left}
}

// locate interpolates where the level is met along an edge.
func (g Grid) locate(c crossing, level float64) (x, y float64) {
	in, out := g.value(c.inside), g.value(c.outside)
	t := (level/2 - in/2) / (out/2 - in/2)
	if !isFinite(in) || !isFinite(out) || !isFinite(t) {
		t = 0.5
	}
	i, j := min(max(c.outside.i, 0), len(g.X)-1), min(max(c.outside.j, 0), len(g.Y)-1)
	return (1-t)*g.X[c.inside.i] + t*g.X[i], (1-t)*g.Y[c.inside.j] + t*g.Y[j]
}
