package schur

import (
	"iter"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A numbering counts the entries of all blocks together, by rows of their lower triangles,
// as certificates do.
type numbering struct {
	blocks []Block
	first  []int
	total  int
}

func newNumbering(p *Problem) numbering {
	n := numbering{blocks: p.Blocks}
	for _, block := range p.Blocks {
		n.first = append(n.first, n.total)
		n.total += block.Size * (block.Size + 1) / 2
	}
	return n
}

func (n numbering) of(b, i, j int) int {
	row, col := max(i, j), min(i, j)
	return n.first[b] + row*(row+1)/2 + col
}

// entries yields every coefficient with the number of its block.
func (n numbering) entries() iter.Seq2[int, Entry] {
	return func(yield func(int, Entry) bool) {
		for b, block := range n.blocks {
			for _, e := range block.Entries {
				if !yield(b, e) {
					return
				}
			}
		}
	}
}

func (n numbering) pack(x []dense.Matrix) []float64 {
	values := make([]float64, 0, n.total)
	for _, m := range x {
		for i := range m.Rows {
			values = append(values, m.Row(i)[:i+1]...)
		}
	}
	return values
}

func (n numbering) unpack(values []float64) []dense.Matrix {
	x := make([]dense.Matrix, len(n.blocks))
	for b, block := range n.blocks {
		x[b] = dense.New(block.Size, block.Size)
		for i := range block.Size {
			copy(x[b].Row(i)[:i+1], values[n.of(b, i, 0):])
		}
		x[b].Mirror()
	}
	return x
}

// semidefinite reports whether all the matrices with entries in the intervals are proved so,
// equalities aside. It leaves a margin, so that a check which rounds otherwise agrees.
func (n numbering) semidefinite(t dense.Team, entries []interval.Interval) bool {
	for b, block := range n.blocks {
		own := entries[n.first[b]:]
		if block.Zero || block.Size == 1 && own[0].Lo >= 0 {
			continue
		}
		middle, radii := dense.New(block.Size, block.Size), dense.New(block.Size, block.Size)
		margin := float64(block.Size*(block.Size/64+4)) * interval.Roundoff
		for i := range block.Size {
			for j, v := range own[:i+1] {
				if middle.Set(i, j, v.Lo); !v.IsPoint() {
					middle.Set(i, j, v.Mid())
					radii.Set(i, j, 2*v.Rad())
				}
			}
			radii.Add(i, i, margin*math.Abs(middle.At(i, i)))
			own = own[i+1:]
		}
		if !t.ProvePSD(middle, dense.Error{Entries: radii}) {
			return false
		}
	}
	return true
}

func (e Entry) coefficient() interval.Interval { return interval.Ball(e.Value, e.Radius) }

func (p *Problem) cost(i int) interval.Interval {
	if p.CostRadius == nil {
		return interval.Point(p.Cost[i])
	}
	return interval.Ball(p.Cost[i], p.CostRadius[i])
}

// WithoutCost returns the problem of finding any feasible point of p.
func (p *Problem) WithoutCost() *Problem {
	return &Problem{Cost: make([]float64, len(p.Cost)), Blocks: p.Blocks}
}
