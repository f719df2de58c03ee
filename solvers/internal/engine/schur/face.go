package schur

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// A face marks, for each block, the rows of X that are held at zero. When the dual equalities
// force a row to vanish, no enclosure fits inside the cone; but the problem without that row
// is a relaxation with the same dual solutions, so a proof may use it instead.
type face [][]bool

// proveOnFaces proves a bound above floor from s or, failing that, from solving p again on
// ever smaller faces (facial reduction).
func proveOnFaces(ctx context.Context, p *Problem, s *Solution, box []float64, threads int, floor float64) (*DualProof, bool) {
	const rounds = 3
	f := make(face, len(p.Blocks))
	for b, block := range p.Blocks {
		f[b] = make([]bool, block.Size)
	}
	for round := 0; ; round++ {
		if proof := prove(ctx, p, s, box, threads, floor); proof != nil {
			return proof, true
		}
		if round == rounds || ctx.Err() != nil || s.X == nil || !f.addForced(p, box) && !f.addSmall(p, s.X) {
			return nil, false
		}
		q := f.restrict(p)
		reduced, err := Solve(ctx, q, Options{Threads: threads})
		if err != nil || reduced.X == nil {
			return nil, false
		}
		s = f.extend(p, q, reduced)
	}
}

// addForced holds at zero the rows of each variable that has no cost and appears only on
// diagonals, with one sign (Permenter and Parrilo, 2018). It reports whether there were any.
func (f face) addForced(p *Problem, box []float64) (added bool) {
	const positive, negative = 1, 2
	entries := newNumbering(p).entries()
	for again := true; again; added = added || again {
		signs := make([]int, len(p.Cost))
		for b, e := range entries {
			switch {
			case e.Var == Constant || e.Value == 0 || f[b][e.Row] || f[b][e.Col]:
			case e.Row != e.Col || p.Blocks[b].Zero || p.Cost[e.Var] != 0 || box != nil && !math.IsInf(box[e.Var], 1):
				signs[e.Var] = positive | negative
			case e.Value > 0:
				signs[e.Var] |= positive
			default:
				signs[e.Var] |= negative
			}
		}
		again = false
		for b, e := range entries {
			if e.Var != Constant && e.Value != 0 && e.Row == e.Col && !f[b][e.Row] && signs[e.Var] != positive|negative {
				f[b][e.Row], again = true, true
			}
		}
	}
	return added
}

// addSmall holds at zero the rows that nearly vanish in x, and reports whether there were any.
func (f face) addSmall(p *Problem, x []dense.Matrix) (added bool) {
	const vanishing = 1e-6 // beside the largest diagonal entry; a hundred times what a converged solve leaves
	largest := 0.0
	for _, m := range x {
		for i := range m.Rows {
			largest = max(largest, math.Abs(m.At(i, i)))
		}
	}
	for b, m := range x {
		for i := range m.Rows {
			if !p.Blocks[b].Zero && !f[b][i] && m.At(i, i) < vanishing*largest {
				f[b][i], added = true, true
			}
		}
	}
	return added
}

// kept returns the rows of block b that are not held at zero.
func (f face) kept(b int) (rows []int) {
	for i, zero := range f[b] {
		if !zero {
			rows = append(rows, i)
		}
	}
	return rows
}

// restrict returns p without the rows of the face, and without the blocks that this empties.
func (f face) restrict(p *Problem) *Problem {
	q := &Problem{Cost: p.Cost}
	for b, block := range p.Blocks {
		rows := f.kept(b)
		smaller := Block{Size: len(rows), Zero: block.Zero}
		for _, e := range block.Entries {
			if !f[b][e.Row] && !f[b][e.Col] {
				e.Row, _ = slices.BinarySearch(rows, e.Row)
				e.Col, _ = slices.BinarySearch(rows, e.Col)
				smaller.Entries = append(smaller.Entries, e)
			}
		}
		if smaller.Size > 0 {
			q.Blocks = append(q.Blocks, smaller)
		}
	}
	return q
}

// extend turns a solution of the restricted problem q into one of p.
func (f face) extend(p, q *Problem, s *Solution) *Solution {
	full, part := newNumbering(p), newNumbering(q)
	spread := func(packed []float64) []float64 {
		values := make([]float64, full.total)
		for b := range f {
			rows := f.kept(b)
			for i, row := range rows {
				for _, col := range rows[:i+1] {
					values[full.of(b, row, col)], packed = packed[0], packed[1:]
				}
			}
		}
		return values
	}
	extended := &Solution{Primal: s.Primal, X: full.unpack(spread(part.pack(s.X)))}
	for k, inner := range s.inner {
		if inner != nil {
			extended.inner[k] = func() []dense.Matrix { return full.unpack(spread(part.pack(inner()))) }
		}
	}
	return extended
}
