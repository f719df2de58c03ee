package conic

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
)

const (
	// smallSystem is the order up to which the Schur complement is dense, whatever its pattern.
	smallSystem = 200
	// smallBordered is the same with equalities, which the dense factorisation treats more accurately.
	smallBordered = 600
	// longRow is the length from which an inequality borders a sparse M instead of filling it.
	longRow = 100
	// denseAdvantage is how many times faster a dense factorisation does its arithmetic.
	denseAdvantage = 25
	// maxSparseEntries bounds the entries of a sparse Schur complement, and of its factor.
	maxSparseEntries = 40_000_000
)

// newSystem chooses the cheaper form of the Newton equations.
func newSystem(s *schur, threads dense.Threads) (system, error) {
	n := len(s.cost) + s.slots - s.firstEquality
	if n > smallSystem && (n == len(s.cost) || n > smallBordered) {
		if sp := newSparseSystem(s, min(n*n/6, maxSparseEntries)); sp != nil && sp.ldl.Size() <= maxSparseEntries &&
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
	*schur
	border []int // the rows in B
	ldl    *ldl.Factor

	// The pattern of all of H, by rows, and the place of each entry's mirror image.
	half   sparse
	mirror []int32

	start  []int // the lower triangle of the whole matrix
	index  []int32
	values []float64
	signs  []int8
	scales []float64
	shift  float64

	scratch [][]float64 // a dense row for each thread
}

// newSparseSystem returns nil if M has more than the given number of entries.
func newSparseSystem(s *schur, budget int) *sparseSystem {
	sp := &sparseSystem{schur: s, start: []int{0}}
	if !sp.findPattern(budget) {
		return nil
	}
	for i := range s.cost {
		index, _ := sp.half.at(i)
		diagonal, _ := slices.BinarySearch(index, int32(i))
		sp.appendRow(index[:diagonal], 1)
	}
	for k := range s.rows.len() {
		if sp.inBorder(k) {
			index, _ := s.rows.at(k)
			sp.border = append(sp.border, k)
			sp.appendRow(index, -1)
		}
	}
	sp.values, sp.scales = make([]float64, len(sp.index)), make([]float64, len(sp.signs))
	sp.ldl = ldl.Analyze(len(sp.signs), sp.start, sp.index)
	for range s.threads {
		sp.scratch = append(sp.scratch, make([]float64, len(sp.signs)))
	}
	return sp
}

func (sp *sparseSystem) inBorder(row int) bool {
	index, _ := sp.rows.at(row)
	return row >= sp.firstEquality-sp.firstRow || len(index) >= longRow
}

func (sp *sparseSystem) appendRow(beforeDiagonal []int32, sign int8) {
	sp.index = append(append(sp.index, beforeDiagonal...), int32(len(sp.signs)))
	sp.start, sp.signs = append(sp.start, len(sp.index)), append(sp.signs, sign)
}

// findPattern pairs the variables that share a block, and reports whether the budget sufficed.
func (sp *sparseSystem) findPattern(budget int) bool {
	if slices.ContainsFunc(sp.patterns, func(p *pattern) bool { return len(p.vars)*len(p.vars) > budget }) {
		return false
	}
	seen, h := make([]int, len(sp.cost)), &sp.half
	for i := range sp.cost {
		first := len(h.index)
		meet := func(vars ...int32) {
			for _, j := range vars {
				if seen[j] != i+1 {
					seen[j], h.index = i+1, append(h.index, j)
				}
			}
		}
		meet(int32(i))
		for _, u := range sp.uses[i] {
			meet(sp.patterns[u.pattern].vars...)
		}
		rows, _ := sp.columns.at(i)
		for _, k := range rows {
			if index, _ := sp.rows.at(int(k)); !sp.inBorder(int(k)) {
				meet(index...)
			}
		}
		slices.Sort(h.index[first:])
		if h.finish(); len(h.index) > budget {
			return false
		}
	}
	h.value, sp.mirror = make([]float64, len(h.index)), make([]int32, len(h.index))
	next := slices.Clone(h.start)
	for e, j := range h.index {
		sp.mirror[e] = next[j]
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
		index, value := sp.half.at(i)
		for e, j := range index {
			value[e], row[j] = row[j], 0
		}
	})
	sp.fill(ratios)
	for ; sp.shift < 1e-4 && ctx.Err() == nil; sp.shift = nextShift(sp.shift) {
		for i := range sp.cost {
			if last := sp.start[i+1] - 1; sp.values[last] > 0.5 {
				sp.values[last] = 1 + sp.shift
			}
		}
		if sp.ldl.Factor(sp.values, sp.signs, 1e-17).Replaced == 0 {
			return true
		}
	}
	return false
}

// fill computes the scaled matrix from H.
func (sp *sparseSystem) fill(ratios []float64) {
	const regularisation = 1e-9
	m := len(sp.cost)
	diagonal, typical := make([]float64, m), 0.0
	for i := range m {
		row := sp.values[sp.start[i]:sp.start[i+1]]
		for e := range row {
			at := int(sp.half.start[i]) + e
			row[e] = sp.half.value[at] + sp.half.value[sp.mirror[at]]
		}
		if diagonal[i] = row[len(row)-1]; diagonal[i] > 0 {
			typical += math.Log(diagonal[i]/(sp.norms[i]*sp.norms[i])) / float64(m)
		}
	}
	for i, d := range diagonal {
		if !(d > 0) { // the variable is in the border alone
			diagonal[i] = math.Exp(typical) * sp.norms[i] * sp.norms[i]
			sp.values[sp.start[i+1]-1] = regularisation * diagonal[i]
		}
		sp.scales[i] = 1 / math.Sqrt(diagonal[i])
	}
	for b, k := range sp.border {
		_, value := sp.rows.at(k)
		row := sp.values[sp.start[m+b]:sp.start[m+b+1]]
		copy(row, value)
		compliance := sp.compliance(k, func(i int) float64 { return diagonal[i] })
		if row[len(value)] = -regularisation * compliance; k < len(ratios) {
			row[len(value)] = -1 / ratios[k]
		}
		sp.scales[m+b] = 1 / math.Sqrt(compliance)
	}
	for i, scale := range sp.scales {
		for e := sp.start[i]; e < sp.start[i+1]; e++ {
			sp.values[e] *= scale * sp.scales[sp.index[e]]
		}
	}
}

func (sp *sparseSystem) solve(v []float64) {
	m := len(sp.cost)
	all := make([]float64, len(sp.signs))
	equalities := all[len(all)-len(v[m:]):]
	copy(all, v[:m])
	copy(equalities, v[m:])
	rescale := func() {
		for i, scale := range sp.scales {
			all[i] *= scale
		}
	}
	rescale()
	sp.ldl.Solve(all)
	rescale()
	dense.Scale(-1, equalities)
	copy(v, all[:m])
	copy(v[m:], equalities)
}

func (sp *sparseSystem) flops() float64 { return denseAdvantage * sp.ldl.Flops() }

// dependent is empty: the regularisation makes dependent rows harmless instead.
func (sp *sparseSystem) dependent() []int { return nil }
