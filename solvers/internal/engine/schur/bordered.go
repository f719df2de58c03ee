package schur

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/kkt"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// smallSystem is the order up to which the Schur complement is dense, whatever its pattern.
	smallSystem = 200
	// smallBordered is the same with equalities, which the dense factorisation treats more accurately.
	smallBordered = 600
	// longRow is the length from which an inequality borders a sparse M instead of filling it.
	longRow = 100
	// denseAdvantage is how many times faster a dense factorisation does its arithmetic.
	denseAdvantage = 3
	// maxSparseEntries bounds the entries of a sparse Schur complement, and of its factor.
	maxSparseEntries = 40_000_000
	// regularisation stands in for a 0 on the scaled diagonal. Near the root of the precision, it does as little harm as its pivot.
	regularisation = 1e-9
	// leastPivot is below the last place of the unit diagonal.
	leastPivot = 1e-17
)

// newSystem chooses the cheaper form of the Newton equations.
func newSystem(s *complement, threads dense.Threads) (system, error) {
	n := len(s.cost) + s.slots - s.firstEquality
	if n > smallSystem && (n == len(s.cost) || n > smallBordered) {
		if sp := newSparseSystem(s, min(n*n/2, maxSparseEntries)); sp != nil && sp.kkt.FactorSize() <= maxSparseEntries &&
			(sp.flops() < choleskyFlops(n) || n > MaxDenseVariables) {
			return sp, nil
		}
	}
	if n > MaxDenseVariables {
		return nil, &SizeError{"densely coupled variables and equalities", n, MaxDenseVariables}
	}
	return newDenseSystem(s, threads), nil
}

// sparseSystem factors the quasi-definite matrix [M B'; B -D], scaled to a unit diagonal. The
// border B holds the long inequalities, with z/x in D, and then the equalities, with a small
// regularisation in D that refinement makes up for.
type sparseSystem struct {
	*complement
	border []int // the rows in B
	kkt    *kkt.System

	// The pattern of all of H, by rows, and the place of each entry's mirror image.
	half   sparse.Matrix
	mirror []int32

	scales []float64
	shift  float64

	scratch [][]float64 // a dense row for each thread
}

// newSparseSystem returns nil if M has more than the given number of entries.
func newSparseSystem(s *complement, budget int) *sparseSystem {
	sp := &sparseSystem{complement: s}
	if !sp.findPattern(budget) {
		return nil
	}
	var lower sparse.Pattern
	for i := range s.cost {
		lower.AppendLower(sp.half.Row(i).Before(i).Index)
	}
	var border []sparse.Vector
	for k := range s.rows.Rows() {
		if sp.inBorder(k) {
			sp.border, border = append(sp.border, k), append(border, s.rows.Row(k))
		}
	}
	sp.kkt = kkt.New(lower, border)
	sp.scales = make([]float64, sp.kkt.Rows())
	for range s.threads {
		sp.scratch = append(sp.scratch, make([]float64, len(s.cost)))
	}
	return sp
}

func (sp *sparseSystem) inBorder(row int) bool {
	return row >= sp.firstEquality-sp.firstRow || len(sp.rows.Columns(row)) >= longRow
}

// findPattern pairs the variables that share a block, and reports whether the budget sufficed.
func (sp *sparseSystem) findPattern(budget int) bool {
	if slices.ContainsFunc(sp.patterns, func(p *pattern) bool { return len(p.vars)*len(p.vars) > budget }) {
		return false
	}
	seen, h := make([]int, len(sp.cost)), &sp.half
	for i := range sp.cost {
		first := len(h.Index)
		meet := func(vars ...int32) {
			for _, j := range vars {
				if seen[j] != i+1 {
					seen[j], h.Index = i+1, append(h.Index, j)
				}
			}
		}
		meet(int32(i))
		for _, u := range sp.uses[i] {
			meet(sp.patterns[u.pattern].vars...)
		}
		for _, k := range sp.columns.Columns(i) {
			if !sp.inBorder(int(k)) {
				meet(sp.rows.Columns(int(k))...)
			}
		}
		slices.Sort(h.Index[first:])
		if h.EndRow(); len(h.Index) > budget {
			return false
		}
	}
	h.Value, sp.mirror = make([]float64, len(h.Index)), make([]int32, len(h.Index))
	next := slices.Clone(h.Start)
	for e, j := range h.Index {
		sp.mirror[e] = int32(next[j])
		next[j]++
	}
	return true
}

func (sp *sparseSystem) factor(ctx context.Context, ratios []float64) bool {
	for k, ratio := range ratios {
		if !sp.inBorder(k) {
			sp.weights[k] = ratio
		}
	}
	sp.eachVariable(ctx, func(worker, i int) {
		row := sp.scratch[worker]
		sp.addRow(worker, i, row)
		kept := sp.half.Row(i)
		for e, j := range kept.Index {
			kept.Value[e], row[j] = row[j], 0
		}
	})
	sp.fill(ratios)
	sp.kkt.Within(ctx, sp.threads)
	for ; sp.shift < maxShift && ctx.Err() == nil; sp.shift = nextShift(sp.shift) {
		for i := range sp.cost {
			if d := sp.kkt.OnDiagonal(i); *d > 0.5 { // it is 1 or more, unless it is a regularisation
				*d = 1 + sp.shift
			}
		}
		if sp.kkt.FactorQuasiDefinite(leastPivot) {
			return true
		}
	}
	return false
}

// fill computes the scaled matrix from H.
func (sp *sparseSystem) fill(ratios []float64) {
	m := len(sp.cost)
	diagonal, typical := make([]float64, m), 0.0
	for i := range m {
		row := sp.kkt.Row(i).Value
		for e := range row {
			at := sp.half.Start[i] + e
			row[e] = sp.half.Value[at] + sp.half.Value[sp.mirror[at]]
		}
		if diagonal[i] = row[len(row)-1]; diagonal[i] > 0 {
			typical += math.Log(diagonal[i]/(sp.norms[i]*sp.norms[i])) / float64(m)
		}
	}
	for i, d := range diagonal {
		if !(d > 0) { // the variable is in the border alone
			diagonal[i] = math.Exp(typical) * sp.norms[i] * sp.norms[i]
			*sp.kkt.OnDiagonal(i) = regularisation * diagonal[i]
		}
		sp.scales[i] = 1 / math.Sqrt(diagonal[i])
	}
	for b, k := range sp.border {
		copy(sp.kkt.A(b), sp.rows.Row(k).Value)
		compliance := sp.compliance(k, func(i int) float64 { return diagonal[i] })
		if *sp.kkt.OnDiagonal(m + b) = -regularisation * compliance; k < len(ratios) {
			*sp.kkt.OnDiagonal(m + b) = -1 / ratios[k]
		}
		sp.scales[m+b] = 1 / math.Sqrt(compliance)
	}
	sp.kkt.Scale(sp.scales)
}

func (sp *sparseSystem) solve(v []float64) {
	m := len(sp.cost)
	all := make([]float64, len(sp.scales))
	equalities := all[len(all)-len(v[m:]):]
	copy(all, v[:m])
	copy(equalities, v[m:])
	floats.Mul(all, sp.scales)
	sp.kkt.Solve(all)
	floats.Mul(all, sp.scales)
	dense.Scale(-1, equalities)
	copy(v, all[:m])
	copy(v[m:], equalities)
}

func (sp *sparseSystem) flops() float64 { return denseAdvantage * sp.kkt.Flops() }

// dependent is empty: the regularisation makes dependent rows harmless instead.
func (sp *sparseSystem) dependent() []int { return nil }
