package schur

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/order"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A sparse matrix is semidefinite just if it is a sum of semidefinite ones on the cliques of a chordal graph that holds
// its pattern (Agler, Helton, McCullough and Rodman, 1988). So a large block can be replaced by small ones,
// with a new variable for each entry that a clique shares with its parent (Fukuda, Kojima, Murota and Nakata, 2001).

const (
	// leastDecomposed is the order below which a block is quick as it is.
	leastDecomposed = 100
	// worthDecomposing is the share of the work that must remain at most, since the pieces take a few more iterations.
	worthDecomposing = 0.5
)

// A clique has the rows that it shares with its parent, and then its own.
type clique struct {
	shared, own []int32
	parent      int // a later clique, or -1
	variables   int // about how many appear in it
}

func triangle(n int) int { return n * (n + 1) / 2 }

// blockCost returns about the nanoseconds that a block adds to an iteration.
func blockCost(order, variables int) float64 {
	const call, perEntry, perCube, perPair, perTriple = 3000, 30, 0.13, 3, 0.01
	n, m := float64(order), float64(variables)
	return call + n*n*(perEntry+perCube*n) + m*m*(perPair+perTriple*m)
}

func (c *clique) cost() float64 { return blockCost(len(c.shared)+len(c.own), c.variables) }

// findCliques returns those of a block, children first, or nil if it is better left whole.
func findCliques(b Block) []clique {
	if b.Size < leastDecomposed {
		return nil
	}
	below := make([][]int32, b.Size)
	for _, e := range b.Entries {
		if e.Row != e.Col {
			below[max(e.Row, e.Col)] = append(below[max(e.Row, e.Col)], int32(min(e.Row, e.Col)))
		}
	}
	pattern := sparse.Symmetric(below)
	if float64(len(pattern.Index)) > denseShare*float64(triangle(b.Size)) {
		return nil
	}
	tree := order.Analyze(pattern, nil)
	cliques, owner := make([]clique, b.Size), make([]int, b.Size)
	for k, column := range tree.Columns() {
		cliques[k] = clique{shared: column, own: []int32{tree.Order[k]}, parent: int(tree.Parent[k])}
		owner[tree.Order[k]] = k
	}
	counted := map[int]bool{Constant: true}
	for _, e := range b.Entries {
		if !counted[e.Var] {
			counted[e.Var] = true
			cliques[min(owner[e.Row], owner[e.Col])].variables++
		}
	}
	cliques, total := mergeCliques(cliques), 0.0
	for _, c := range cliques {
		total += c.cost()
	}
	if total > worthDecomposing*blockCost(b.Size, len(counted)) {
		return nil
	}
	return cliques
}

// mergeCliques joins each to its parent where the two together cost less than the variables that tie them.
func mergeCliques(cliques []clique) (merged []clique) {
	home := make([]int, len(cliques))
	for k := range cliques {
		c := &cliques[k]
		ties := triangle(len(c.shared))
		if c.variables += ties; c.parent >= 0 {
			parent := &cliques[c.parent]
			above := triangle(len(parent.shared)) // which the parent has yet to count
			apart := c.cost() + blockCost(len(parent.shared)+len(parent.own), parent.variables+ties+above)
			if blockCost(len(parent.shared)+len(parent.own)+len(c.own), parent.variables+c.variables-ties+above) <= apart {
				parent.own, parent.variables, home[k] = append(c.own, parent.own...), parent.variables+c.variables-ties, -1
				continue
			}
			parent.variables += ties
		}
		home[k], merged = len(merged), append(merged, *c)
	}
	for k, c := range slices.Backward(cliques) {
		if home[k] < 0 {
			home[k] = home[c.parent]
		} else if c.parent >= 0 {
			merged[home[k]].parent = home[c.parent]
		}
	}
	return merged
}

// A decomposition is a problem with some blocks in pieces. Its variables begin with the original's.
type decomposition struct {
	Problem
	whole   *Problem
	first   []int      // by block of the whole, its first piece
	cliques [][]clique // by block of the whole; nil if it is one piece
}

// decompose returns nil if no block gains by it.
func decompose(p *Problem) *decomposition {
	d := &decomposition{Problem: Problem{Cost: slices.Clip(p.Cost)}, whole: p}
	for _, b := range p.Blocks {
		cliques := findCliques(b)
		if d.first, d.cliques = append(d.first, len(d.Blocks)), append(d.cliques, cliques); cliques == nil {
			d.Blocks = append(d.Blocks, b)
		} else {
			d.addPieces(b, cliques)
		}
	}
	if len(d.Blocks) == len(p.Blocks) {
		return nil
	}
	return d
}

func (d *decomposition) addPieces(b Block, cliques []clique) {
	pieces, owner, places := make([]Block, len(cliques)), make([]int, b.Size), make([]map[int32]int, len(cliques))
	for k, c := range cliques {
		pieces[k].Size, places[k] = len(c.shared)+len(c.own), map[int32]int{}
		for place, row := range slices.Concat(c.shared, c.own) {
			if places[k][row] = place; place >= len(c.shared) {
				owner[row] = k
			}
		}
	}
	add := func(k, variable int, row, col int32, value float64) {
		pieces[k].Entries = append(pieces[k].Entries, Entry{Var: variable, Row: places[k][row], Col: places[k][col], Value: value})
	}
	for _, e := range b.Entries {
		add(min(owner[e.Row], owner[e.Col]), e.Var, int32(e.Row), int32(e.Col), e.Value)
	}
	for k, c := range cliques {
		for i, row := range c.shared {
			for _, col := range c.shared[:i+1] {
				add(k, len(d.Cost), row, col, 1)
				add(c.parent, len(d.Cost), row, col, -1)
				d.Cost = append(d.Cost, 0)
			}
		}
	}
	d.Blocks = append(d.Blocks, pieces...)
}

// solve solves the pieces, and returns a solution of the whole.
func (d *decomposition) solve(ctx context.Context, o Options) (*Solution, error) {
	n, observe := len(d.whole.Cost), o.Observe
	if observe != nil {
		o.Observe = func(it Iteration) {
			it.Y = it.Y[:n]
			observe(it)
		}
	}
	s, err := follow(ctx, &d.Problem, o)
	if err != nil {
		return nil, err
	}
	if s.Y = s.Y[:n]; s.X == nil || ctx.Err() != nil && newNumbering(d.whole).total > mostAfterTime {
		s.X = nil
		return s, nil
	}
	s.X = d.complete(s.X)
	for k, inner := range s.inner {
		if inner != nil {
			s.inner[k] = func() []dense.Matrix { return d.complete(inner()) }
		}
	}
	return s, nil
}

func (d *decomposition) complete(pieces []dense.Matrix) []dense.Matrix {
	x := make([]dense.Matrix, len(d.first))
	for b, first := range d.first {
		if x[b] = pieces[first]; d.cliques[b] != nil {
			x[b] = completion(d.whole.Blocks[b].Size, d.cliques[b], pieces[first:])
		}
	}
	return x
}

// completion returns the matrix of greatest determinant that has the given pieces on the cliques (Grone, Johnson, Sá and
// Wolkowicz, 1984). Read as a covariance, the own rows of a clique are a regression on its shared ones, plus noise that is
// independent of all earlier rows. Built so, the matrix is definite even where the pieces disagree in their last digits.
func completion(n int, cliques []clique, pieces []dense.Matrix) dense.Matrix {
	const serial = dense.Threads(1)
	x, done := dense.New(n, n), 0 // in the order of completion
	rows, place := make([]int32, 0, n), make([]int, n)
	for k, c := range slices.Backward(cliques) {
		shared, own, piece := len(c.shared), len(c.own), pieces[k].Clone()
		top, slopes, noise := piece.View(0, 0, shared, shared), piece.View(shared, 0, own, shared), piece.View(shared, shared, own, own)
		if shared > 0 {
			serial.CholeskySemidefinite(top, make([]float64, shared))
			serial.SolveLower(top.N(), slopes.T())
			serial.Syrk(-1, slopes.N(), 1, noise)
			serial.SolveLower(top.T(), slopes.T())
			known, beside, among := dense.New(shared, done), x.View(done, 0, own, done), dense.New(own, shared)
			for i, row := range c.shared {
				copy(known.Row(i), x.Row(place[row]))
			}
			serial.Gemm(1, slopes.N(), known.N(), 0, beside)
			x.View(0, done, done, own).Transpose(beside)
			for i := range own {
				for j, row := range c.shared {
					among.Set(i, j, beside.At(i, place[row]))
				}
			}
			serial.GemmLower(1, among.N(), slopes.T(), 1, noise)
		}
		noise.Mirror()
		x.View(done, done, own, own).CopyFrom(noise)
		for _, row := range c.own {
			place[row], rows, done = done, append(rows, row), done+1
		}
	}
	permuted := dense.New(n, n)
	for i, row := range rows {
		from, to := x.Row(i), permuted.Row(int(row))
		for j := range to {
			to[j] = from[place[j]]
		}
	}
	return permuted
}
