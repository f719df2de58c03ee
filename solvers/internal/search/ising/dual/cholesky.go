package dual

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

const (
	// MaxCore is the largest order of the dense part of a factorisation.
	MaxCore = 8000
	// maxFill limits the entries in its sparse part.
	maxFill = 10_000_000
)

// An elimination is the plan for Cholesky factorisations of W plus a diagonal. Vertices
// of low degree go first, with sparse columns. On most graphs what remains fills in
// completely, and that core is left to the dense kernels, which are many times faster.
type elimination struct {
	graph   *ising.Graph
	order   []int32
	place   []int32   // the inverse of order
	columns [][]int32 // for each sparse column, its rows below the diagonal, rising
	cost    float64   // about the nanoseconds that a factorisation takes

	values [][]float64
	core   dense.Matrix
}

func denseCost(order int) float64 { n := float64(order); return n*n*n/90 + 2*n*n }

// planElimination orders by minimum degree. It returns nil if a factorisation would
// pass the limits on memory, or take more than about budget nanoseconds.
func planElimination(ctx context.Context, g *ising.Graph, budget float64) *elimination {
	const denseShare = 20 // a column that meets one in so many of the rest is dense
	e := &elimination{graph: g, place: slices.Repeat([]int32{-1}, g.Len())}
	if !g.IsDense() {
		f, fill := newFillGraph(g), 0
		for left := g.Len(); left > 0; left-- {
			v := f.popLeast()
			column := f.neighbours[v]
			if len(column)*denseShare > left {
				break
			}
			e.cost += f.eliminate(v)
			if fill += len(column); fill > maxFill || e.cost > budget || ctx.Err() != nil {
				return nil
			}
			e.place[v], e.order, e.columns = int32(len(e.order)), append(e.order, v), append(e.columns, column)
		}
	}
	core := g.Len() - len(e.order)
	if e.cost += denseCost(core); core > MaxCore || e.cost > budget {
		return nil
	}
	e.renumber()
	return e
}

// renumber puts the core last, and turns the vertices in the columns into places.
func (e *elimination) renumber() {
	for v, place := range e.place {
		if place < 0 {
			e.place[v], e.order = int32(len(e.order)), append(e.order, int32(v))
		}
	}
	for j, column := range e.columns {
		e.columns[j] = ising.Pick(e.place, column)
		slices.Sort(e.columns[j])
		e.values = append(e.values, make([]float64, len(column)))
	}
	e.core = dense.New(len(e.order)-len(e.columns), len(e.order)-len(e.columns))
}

// A fillGraph is the pattern of what remains to be factored.
type fillGraph struct {
	neighbours [][]int32
	byDegree   [][]int32 // may hold stale entries
	least      int
	gone       []bool
	seen       []int
	stamp      int
}

func newFillGraph(g *ising.Graph) *fillGraph {
	n := g.Len()
	f := &fillGraph{neighbours: make([][]int32, n), byDegree: make([][]int32, n), gone: make([]bool, n), seen: make([]int, n)}
	for v := range n {
		to, _ := g.Row(v)
		f.set(int32(v), slices.Clone(to))
	}
	return f
}

func (f *fillGraph) set(v int32, neighbours []int32) {
	degree := len(neighbours)
	f.neighbours[v], f.byDegree[degree], f.least = neighbours, append(f.byDegree[degree], v), min(f.least, degree)
}

func (f *fillGraph) popLeast() int32 {
	for {
		bucket := f.byDegree[f.least]
		if len(bucket) == 0 {
			f.least++
			continue
		}
		v := bucket[len(bucket)-1]
		f.byDegree[f.least] = bucket[:len(bucket)-1]
		if !f.gone[v] && len(f.neighbours[v]) == f.least {
			f.gone[v] = true
			return v
		}
	}
}

// eliminate joins the neighbours of v to one another, and returns the work that took.
func (f *fillGraph) eliminate(v int32) (work float64) {
	clique := f.neighbours[v]
	for _, u := range clique {
		list := f.neighbours[u]
		at := slices.Index(list, v)
		list[at] = list[len(list)-1]
		list = list[:len(list)-1]
		f.stamp++
		f.seen[u] = f.stamp
		for _, t := range list {
			f.seen[t] = f.stamp
		}
		for _, t := range clique {
			if f.seen[t] != f.stamp {
				list = append(list, t)
			}
		}
		f.set(u, list)
		work += float64(len(list)+len(clique))/2 + 20
	}
	return work
}

// factors reports whether the Cholesky factorisation of W + Diag(diagonal) runs to its end.
func (e *elimination) factors(ctx context.Context, diagonal []float64) bool {
	pivots := e.load(diagonal)
	sparse := len(e.columns)
	for j, rows := range e.columns {
		if !(pivots[j] > 0) || j%64 == 0 && ctx.Err() != nil {
			return false
		}
		values, root := e.values[j], math.Sqrt(pivots[j])
		for p := range values {
			values[p] /= root
		}
		first, _ := slices.BinarySearch(rows, int32(sparse))
		for p, i := range rows[:first] {
			pivots[i] -= values[p] * values[p]
			e.subtract(int(i), values[p], rows[p+1:], values[p+1:])
		}
		for p := first; p < len(rows); p++ {
			row := e.core.Row(int(rows[p]) - sparse)
			for q := first; q <= p; q++ {
				row[int(rows[q])-sparse] -= values[p] * values[q]
			}
		}
	}
	return factorsDense(ctx, e.core)
}

// load writes the matrix into the columns and the core, and returns its permuted diagonal.
func (e *elimination) load(diagonal []float64) []float64 {
	sparse := len(e.columns)
	e.core.Zero()
	for _, values := range e.values {
		clear(values)
	}
	for edge := range e.graph.All {
		i, j := max(e.place[edge.From], e.place[edge.To]), int(min(e.place[edge.From], e.place[edge.To]))
		if j < sparse {
			p, _ := slices.BinarySearch(e.columns[j], i)
			e.values[j][p] = edge.Weight
		} else {
			e.core.Set(int(i)-sparse, j-sparse, edge.Weight)
		}
	}
	pivots := ising.Pick(diagonal, e.order)
	for i, d := range pivots[sparse:] {
		e.core.Set(i, i, d)
	}
	return pivots
}

// subtract takes a times a sparse vector from column j, whose rows include the vector's.
func (e *elimination) subtract(j int, a float64, rows []int32, values []float64) {
	own, target, q := e.columns[j], e.values[j], 0
	for p, i := range rows {
		for own[q] != i {
			q++
		}
		target[q] -= a * values[p]
	}
}

// factorsDense is Cholesky's factorisation by panels, between which it hears the context.
func factorsDense(ctx context.Context, a dense.Matrix) bool {
	const panel = 192
	serial := dense.Threads(1)
	for a.Rows > panel {
		rest := a.Rows - panel
		top, side := a.View(0, 0, panel, panel), a.View(panel, 0, rest, panel)
		if ctx.Err() != nil || !serial.Cholesky(top) {
			return false
		}
		a = a.View(panel, panel, rest, rest)
		serial.SolveLower(top.N(), side.T())
		serial.Syrk(-1, side.N(), 1, a)
	}
	return serial.Cholesky(a)
}
