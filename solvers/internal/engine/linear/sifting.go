package linear

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// Sifting pays from this many columns to a row, and this many in all.
	siftingRatio, leastSifted = 30, 20_000
	// perRow is how many of its most attractive columns each row adds to the working set in a round.
	perRow = 4
	// mostRounds ends a sifting that does not settle; it usually takes a handful.
	mostRounds = 50
	// attraction is the share of its terms by which a reduced cost must have the wrong sign.
	attraction = 1e-9
)

// A sieve is a working set of columns. Each of the others rests at a bound.
type sieve struct {
	*presolve.Program
	working []int
	chosen  []bool
	whole   presolve.Solution
}

// sift solves a program of very many columns on a working set, which grows by those that the duals
// find attractive (Bixby and others, 1992). It reports false if the program is not of that kind, or it fails.
func (r *run) sift() (presolve.Solution, bool) {
	n, m := len(r.Cost), r.Rows.Rows()
	if n < leastSifted || n < siftingRatio*m {
		return presolve.Solution{}, false
	}
	v := newSieve(r.Program)
	v.price(r.Cost, make([]float64, m))
	v.grow(math.Inf(-1))
	for range mostRounds {
		s := v.restricted()
		status := r.pivot(r.ctx, s, func() []float64 { return v.take(s).X }, func() {})
		v.take(s)
		switch status {
		case simplex.Optimal:
			v.price(r.Cost, s.Duals())
		case simplex.Infeasible: // the columns that spoil the proof are attractive
			v.price(make([]float64, n), s.Farkas())
		default:
			return v.whole, status == simplex.Unbounded || status == simplex.Cancelled
		}
		if !v.grow(0) {
			return v.whole, true
		}
	}
	return presolve.Solution{}, false
}

func newSieve(p *presolve.Program) *sieve {
	n, total := len(p.Cost), len(p.Lower)
	v := &sieve{Program: p, chosen: make([]bool, n)}
	v.whole = presolve.Solution{X: make([]float64, n), Prices: make([]float64, total), States: make([]presolve.State, total)}
	for j := range n {
		if v.whole.X[j], v.whole.States[j] = p.Lower[j], presolve.AtLower; math.Abs(p.Upper[j]) < math.Abs(p.Lower[j]) {
			v.whole.X[j], v.whole.States[j] = p.Upper[j], presolve.AtUpper
		}
		if math.IsInf(v.whole.X[j], 0) {
			v.whole.X[j], v.whole.States[j], v.chosen[j], v.working = 0, presolve.Free, true, append(v.working, j)
		}
	}
	return v
}

// price sets the reduced costs for the duals y, and those that are only rounding to 0.
func (v *sieve) price(cost, y []float64) {
	prices, sizes := v.whole.Prices, make([]float64, len(cost))
	copy(prices, cost)
	copy(prices[len(cost):], y)
	for i, dual := range y {
		row := v.Rows.Row(i)
		for k, j := range row.Index {
			prices[j] -= dual * row.Value[k]
			sizes[j] += math.Abs(dual * row.Value[k])
		}
	}
	for j, size := range sizes {
		if math.Abs(prices[j]) < attraction*size {
			prices[j] = 0
		}
	}
}

// grow adds each row's best columns, of those that gain more than least, and reports whether there were any.
func (v *sieve) grow(least float64) bool {
	before := len(v.working)
	var best []sparse.Entry[float64]
	for i := range v.Rows.Rows() {
		best = best[:0]
		for _, j := range v.Rows.Columns(i) {
			gain := v.whole.Prices[j]
			if v.whole.States[j] == presolve.AtLower {
				gain = -gain
			}
			if !v.chosen[j] && gain > least && (len(best) < perRow || gain > best[perRow-1].Value) {
				best = append(best[:min(len(best), perRow-1)], sparse.Entry[float64]{Index: int(j), Value: gain})
				slices.SortFunc(best, func(a, b sparse.Entry[float64]) int { return cmp.Compare(b.Value, a.Value) })
			}
		}
		for _, e := range best {
			v.chosen[e.Index], v.working = true, append(v.working, e.Index)
		}
	}
	return len(v.working) > before
}

// restricted returns a solver of the program on the working set, at the latest basis.
func (v *sieve) restricted() *simplex.Solver {
	slices.Sort(v.working)
	n, p, place := len(v.Cost), &presolve.Program{}, make([]int32, len(v.Cost))
	var basis simplex.Basis
	for at, j := range v.working {
		p.Cost, p.Lower, p.Upper = append(p.Cost, v.Cost[j]), append(p.Lower, v.Lower[j]), append(p.Upper, v.Upper[j])
		place[j], basis = int32(at), append(basis, simplex.State(v.whole.States[j]))
	}
	for i := range v.Rows.Rows() {
		row, resting := v.Rows.Row(i), 0.0
		for k, j := range row.Index {
			if v.chosen[j] {
				p.Rows.Append(int(place[j]), row.Value[k])
			} else {
				resting += row.Value[k] * v.whole.X[j]
			}
		}
		p.EndRow(v.Lower[n+i]-resting, v.Upper[n+i]-resting)
		basis = append(basis, simplex.State(v.whole.States[n+i]))
	}
	s := Load(p)
	s.LoadBasis(basis)
	return s
}

// take copies the point and the basis of a solver that restricted gave.
func (v *sieve) take(s *simplex.Solver) presolve.Solution {
	for at, j := range v.working {
		v.whole.X[j], v.whole.States[j] = s.X()[at], presolve.State(s.State(at))
	}
	for i := range s.Rows() {
		v.whole.States[len(v.Cost)+i] = presolve.State(s.State(s.Cols() + i))
	}
	return v.whole
}
