// Package simplex is a sparse bounded-variable revised simplex method, primal
// and dual, for
//
//	minimise c'x  subject to  rowLo ≤ Ax ≤ rowHi,  lo ≤ x ≤ hi.
//
// It is built to be called again and again: every change to the problem keeps
// the basis, and a warm Solve does not allocate. Variable k < Cols() is column
// k; variable Cols()+i is the activity of row i, so the equations are Ax - r = 0.
//
// The verdict of Solve rests on floating point. A caller that makes a claim
// proves it from the duals or the rays.
package simplex

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/lu"
)

// Solver holds a linear program and a basis. It is not safe for concurrent use.
type Solver struct {
	// IterationLimit caps the pivots of one Solve. Zero chooses a cap that
	// only a stalled run reaches.
	IterationLimit int
	// Cutoff stops the dual method once the optimum is seen to exceed it.
	Cutoff float64
	// Tolerance is the violation of a scaled bound that counts as none.
	Tolerance float64
	// Observe, if not nil, is called before the first pivots and then now and
	// again. It may read X, Activities, Objective and Iterations.
	Observe func()

	// The problem as given. Bounds and states cover columns, then rows.
	n            int
	cost         []float64
	hint         []int // the base-2 logarithm of the unit that the caller gave each column
	lower, upper []float64
	rows         []row
	state        []State

	matrix   scaledMatrix
	scaled   bool // matrix matches rows
	factored bool // factors and basic match state and matrix
	factors  lu.Factors
	basic    []int // the variable pivoted on each row
	priced   bool  // c, y and d match cost and the basis
	// edge holds the squared norm of each basic variable's row of B⁻¹, or an estimate. It outlives changes of the rows.
	edge  []float64
	trial trial

	working
	solution
}

type row struct {
	index []int
	value []float64
}

// New returns a problem with n free columns of cost zero and no rows.
func New(n int) *Solver {
	s := &Solver{
		Cutoff: math.Inf(1), Tolerance: primalTolerance,
		n: n, cost: make([]float64, n), hint: make([]int, n),
		lower: make([]float64, n), upper: make([]float64, n), state: make([]State, n), edge: make([]float64, n),
	}
	for j := range n {
		s.lower[j], s.upper[j], s.state[j] = math.Inf(-1), math.Inf(1), Free
	}
	return s
}

// Clone returns an independent copy of the problem, settings and basis.
func (s *Solver) Clone() *Solver {
	c := &Solver{}
	c.CopyFrom(s)
	return c
}

// CopyFrom makes s a copy of from, in its own memory. What s did before has no effect on what it does next.
func (s *Solver) CopyFrom(from *Solver) {
	s.IterationLimit, s.Cutoff, s.Tolerance, s.n = from.IterationLimit, from.Cutoff, from.Tolerance, from.n
	s.cost, s.hint = append(s.cost[:0], from.cost...), append(s.hint[:0], from.hint...)
	s.lower, s.upper = append(s.lower[:0], from.lower...), append(s.upper[:0], from.upper...)
	s.state, s.edge = append(s.state[:0], from.state...), append(s.edge[:0], from.edge...)
	s.rows = sized(s.rows, len(from.rows))
	for i, r := range from.rows {
		s.rows[i] = row{append(s.rows[i].index[:0], r.index...), append(s.rows[i].value[:0], r.value...)}
	}
	s.matrix.kept, s.matrix.current, s.scaled = from.matrix.kept, 0, false
}

// KeepScaling ends the choice of the columns' scales: later rows are scaled to fit those of the present rows.
// That makes a change of rows cheap.
func (s *Solver) KeepScaling() {
	s.matrix.kept = slices.Clone(s.matrix.geometricShifts(s.hint, s.rows))
	s.changeRows(0)
}

// changeRows notes that the rows from i on are not those that were scaled.
func (s *Solver) changeRows(i int) { s.matrix.current, s.scaled = min(s.matrix.current, i), false }

// Cols returns the number of columns.
func (s *Solver) Cols() int { return s.n }

// Rows returns the number of rows.
func (s *Solver) Rows() int { return len(s.rows) }

// Cost returns the cost of column j.
func (s *Solver) Cost(j int) float64 { return s.cost[j] }

// SetCost sets the cost of column j.
func (s *Solver) SetCost(j int, c float64) { s.cost[j], s.priced = c, false }

// SetCosts sets the cost of every column.
func (s *Solver) SetCosts(c []float64) {
	copy(s.cost, c[:s.n])
	s.priced = false
}

// SetUnit says that the values of column j matter on the scale of unit, where 1 is
// assumed otherwise. Scaling starts from there, and the tolerances follow it.
func (s *Solver) SetUnit(j int, unit float64) {
	if e := exponent(unit); e != s.hint[j] {
		s.hint[j] = e
		s.changeRows(0)
	}
}

// Bounds returns the bounds of variable k.
func (s *Solver) Bounds(k int) (lo, hi float64) { return s.lower[k], s.upper[k] }

// SetBounds sets the bounds of variable k. Either may be infinite.
func (s *Solver) SetBounds(k int, lo, hi float64) { s.lower[k], s.upper[k] = lo, hi }

// RowBounds returns the sides of row i.
func (s *Solver) RowBounds(i int) (lo, hi float64) { return s.Bounds(s.n + i) }

// SetRowBounds sets the sides of row i. Either may be infinite.
func (s *Solver) SetRowBounds(i int, lo, hi float64) { s.SetBounds(s.n+i, lo, hi) }

// Row returns the nonzeros of row i, which the caller must not change.
func (s *Solver) Row(i int) (index []int, value []float64) {
	return s.rows[i].index, s.rows[i].value
}

// AddRow appends a basic row and returns its number. No index may repeat.
func (s *Solver) AddRow(index []int, value []float64, lo, hi float64) int {
	i := len(s.rows)
	s.rows = slices.Grow(s.rows, 1)[:i+1] // takes over the memory of a removed row
	s.lower, s.upper, s.state = append(s.lower, lo), append(s.upper, hi), append(s.state, Basic)
	s.edge = append(s.edge, 1)
	s.store(i, index, value)
	return i
}

// SetRow replaces row i and keeps its state. No index may repeat.
func (s *Solver) SetRow(i int, index []int, value []float64, lo, hi float64) {
	s.SetRowBounds(i, lo, hi)
	if r := s.rows[i]; !slices.Equal(r.value, value) || !slices.Equal(r.index, index) {
		s.store(i, index, value)
	}
}

func (s *Solver) store(i int, index []int, value []float64) {
	r := row{slices.Grow(s.rows[i].index[:0], len(index)), slices.Grow(s.rows[i].value[:0], len(index))}
	for k, j := range index {
		if value[k] != 0 {
			r.index, r.value = append(r.index, j), append(r.value, value[k])
		}
	}
	s.rows[i] = r
	s.changeRows(i)
}

// RemoveRows deletes the rows for which drop is true; the others keep their
// order. Inside drop, row i still has its old number.
func (s *Solver) RemoveRows(drop func(i int) bool) {
	kept := 0
	for i := range s.rows {
		if drop(i) {
			s.changeRows(i)
			continue
		}
		from, to := s.n+i, s.n+kept
		s.rows[kept], s.rows[i] = s.rows[i], s.rows[kept]
		s.lower[to], s.upper[to], s.state[to], s.edge[to] = s.lower[from], s.upper[from], s.state[from], s.edge[from]
		kept++
	}
	s.Truncate(kept)
}

// Truncate keeps the first m rows.
func (s *Solver) Truncate(m int) {
	if m >= len(s.rows) {
		return
	}
	s.changeRows(m)
	s.rows, s.edge = s.rows[:m], s.edge[:s.n+m]
	s.lower, s.upper, s.state = s.lower[:s.n+m], s.upper[:s.n+m], s.state[:s.n+m]
}

// zeros returns n zeros, in s's memory if they fit.
func zeros[T any](s []T, n int) []T {
	s = sized(s, n)
	clear(s)
	return s
}

// sized returns n items of any value, in s's memory if they fit.
func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }
