package simplex

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/lu"
)

const (
	// The violation of a scaled bound, and of a scaled reduced cost's sign, that counts as none.
	primalTolerance, dualTolerance = 1e-9, 1e-9
	// pivotTolerance is the entry of the tableau that is never a pivot.
	pivotTolerance = 1e-9
	// Only a stalled run makes baseIterations and iterationsPerVariable for each variable.
	baseIterations, iterationsPerVariable = 10000, 100
	// smallPivot is the size below which a pivot is taken only from fresh factors.
	smallPivot = 1e-6
	// maxResidual is the error in a solve past which the factors are renewed.
	maxResidual = 1e-9
	// minRowEntry is the entry of the pivot row that is only rounding.
	minRowEntry = 1e-14
	// passesPerSolve is about how often a Solve goes over all variables, beside its pivots.
	passesPerSolve = 6
	// minResidual is the error that refinement cannot reduce.
	minResidual = 1e-15
)

// working is the scaled problem that the iterations see. The primal method
// may widen its bounds, and the dual method may shift its costs.
type working struct {
	c, lo, hi   []float64 // per variable
	x, d        []float64 // values and reduced costs, per variable
	y           []float64 // per row
	devex       []float64 // per variable: the primal method's weights
	value       float64   // c'x, as the dual method has updated it
	costScale   float64
	feasibleTol float64
	optimalTol  float64
	shifted     bool // c differs from the true costs
	widened     bool // lo and hi differ from the true bounds
	noiseState  uint64

	iterations, maxIterations int
	effort                    int

	rho         []float64  // the pivot row of B⁻¹
	rhoEntries  []lu.Entry // its nonzeros
	shift       []float64  // per row; zero between uses
	violated    []int      // the positions whose merit is positive, and some with the merit listed
	pivotRow    []lu.Entry // rho'[A -I] on the nonbasic variables that can move
	column      []float64  // B⁻¹ times the entering column
	changes     []lu.Entry // the nonzeros of column
	merit       []float64  // per position: its squared violation over its weight
	spare       []float64  // per row
	accumulator []float64  // per column; zero between uses
	packed      []lu.Entry
	breakpoints []breakpoint
	members     []int
	columns     [][]lu.Entry
}

// prepare brings the working problem and the factors up to date.
func (s *Solver) prepare() {
	if !s.scaled {
		m, total := len(s.rows), len(s.state)
		s.matrix.build(s.hint, s.rows)
		s.c, s.lo, s.hi = sized(s.c, total), sized(s.lo, total), sized(s.hi, total)
		s.x, s.d = zeros(s.x, total), zeros(s.d, total)
		s.y, s.rho, s.column, s.spare, s.shift = sized(s.y, m), zeros(s.rho, m), zeros(s.column, m), sized(s.spare, m), zeros(s.shift, m)
		s.rhoEntries, s.changes = s.rhoEntries[:0], s.changes[:0]
		s.accumulator, s.merit = zeros(s.accumulator, s.n), sized(s.merit, m)
		s.scaled, s.factored, s.effort = true, false, s.effort+2*len(s.matrix.byRow)+2*total
	}
	s.feasibleTol, s.optimalTol, s.noiseState = s.Tolerance, dualTolerance, 0
	s.iterations, s.maxIterations, s.effort = 0, s.IterationLimit, s.effort+passesPerSolve*len(s.state)+len(s.matrix.byRow)
	if s.maxIterations <= 0 {
		s.maxIterations = baseIterations + iterationsPerVariable*len(s.state)
	}
	s.loadBounds()
	if !s.factored {
		s.factorize()
		s.priced = false
	}
	s.computeValues()
	if !s.priced {
		s.costScale = s.matrix.costScale(s.cost)
		s.loadCosts()
		s.computeDuals()
	}
}

func (s *Solver) loadCosts() {
	for j, c := range s.cost {
		s.c[j] = c * s.costScale * s.matrix.unit[j]
	}
	clear(s.c[s.n:])
	s.shifted = false
}

func (s *Solver) loadBounds() {
	for k, inverse := range s.matrix.inverse {
		if s.lo[k], s.hi[k] = s.lower[k]*inverse, s.upper[k]*inverse; s.state[k] != Basic {
			s.place(k)
		}
	}
	s.widened = false
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}

func (s *Solver) dotColumn(k int, y []float64) float64 { return lu.Dot(s.matrix.col(k), y) }

// addColumn adds a multiple of variable k's column to v.
func (s *Solver) addColumn(v []float64, factor float64, k int) {
	for _, e := range s.matrix.col(k) {
		v[e.Index] += factor * e.Value
	}
}

// computeValues solves for the basic variables.
func (s *Solver) computeValues() {
	for _, k := range s.basic {
		s.x[k] = 0
	}
	s.refineValues()
}

// refineValues does a step of iterative refinement, and returns the size of
// the residual that it removed.
func (s *Solver) refineValues() float64 {
	copy(s.spare, s.x[s.n:])
	for j, x := range s.x[:s.n] {
		if x != 0 {
			s.addColumn(s.spare, -x, j)
		}
	}
	residual := s.solveScaled(s.spare, false)
	for i, k := range s.basic {
		s.x[k] += s.spare[i]
	}
	return residual
}

// computeDuals solves for y and the reduced costs, and returns the size of the error in the equations.
func (s *Solver) computeDuals() float64 {
	for i, k := range s.basic {
		s.y[i] = s.c[k]
	}
	s.solveScaled(s.y, true)
	return s.price()
}

// refineDuals is refineValues for y, and recomputes the reduced costs.
func (s *Solver) refineDuals() {
	for i, k := range s.basic {
		s.spare[i] = s.c[k] - s.dotColumn(k, s.y)
	}
	s.solveScaled(s.spare, true)
	for i, v := range s.spare {
		s.y[i] += v
	}
	s.price()
}

// price computes the reduced costs from y, and returns the largest of a basic variable, which should be zero.
func (s *Solver) price() (residual float64) {
	d := s.d
	copy(d, s.c)
	for i, y := range s.y {
		if d[s.n+i] += y; y != 0 {
			for _, e := range s.matrix.row(i) {
				d[e.Index] -= y * e.Value
			}
		}
	}
	for _, k := range s.basic {
		if size := math.Abs(d[k]); size > residual {
			residual = size
		}
		d[k] = 0
	}
	return residual
}

// solveScaled solves with B or its transpose and returns the size of the
// right side. A small one is magnified, or the factors would take it for zero.
func (s *Solver) solveScaled(v []float64, transposed bool) float64 {
	size := 0.0
	for _, e := range v {
		if math.Abs(e) > size {
			size = math.Abs(e)
		}
	}
	if size == 0 {
		return 0
	}
	factor := powerOfTwo(max(0, -exponent(size)))
	scale(v, factor)
	if transposed {
		s.factors.SolveTransposed(v)
	} else {
		s.factors.Solve(v)
	}
	scale(v, 1/factor)
	return size
}

func scale(v []float64, factor float64) {
	if factor != 1 {
		for i := range v {
			v[i] *= factor
		}
	}
}

// refresh replaces everything that the iterations update by fresh values.
func (s *Solver) refresh() {
	s.factorize()
	s.computeValues()
	s.computeDuals()
}

// settle removes the errors that the iterations left in values and duals.
func (s *Solver) settle() {
	primal, dual := s.refineValues(), s.computeDuals()
	if max(primal, dual) > maxResidual && s.factors.Updates() > 0 {
		s.refresh()
		s.refineValues()
	}
	if dual > minResidual {
		s.refineDuals()
	}
}

// computeColumn sets column for the entering variable q.
func (s *Solver) computeColumn(q int) {
	lu.Clear(s.column, s.changes)
	s.addColumn(s.column, 1, q)
	if s.changes = append(s.changes[:0], s.matrix.col(q)...); s.trial.running {
		s.changes = s.solve(s.column, s.changes)
	} else {
		s.changes = s.factors.SolveEntering(s.column, s.changes)
	}
}

// computeRho sets rho for position p.
func (s *Solver) computeRho(p int) {
	if lu.Clear(s.rho, s.rhoEntries); s.trial.running {
		s.solveLeaving(p)
	} else {
		s.rhoEntries = s.factors.SolveLeaving(p, s.rho, s.rhoEntries)
	}
}

// computePivotRow sets rho and pivotRow for position p, and returns |rho|².
func (s *Solver) computePivotRow(p int) float64 {
	s.computeRho(p)
	row, sum, norm, entries := s.pivotRow[:0], s.accumulator, 0.0, 0
	for _, r := range s.rhoEntries {
		norm += r.Value * r.Value
		for _, e := range s.matrix.row(r.Index) {
			sum[e.Index] += r.Value * e.Value
		}
		if entries += len(s.matrix.row(r.Index)); s.canMove(s.n + r.Index) {
			row = append(row, lu.Entry{Index: s.n + r.Index, Value: -r.Value})
		}
	}
	take := func(j int) {
		if v := sum[j]; v != 0 {
			if sum[j] = 0; s.canMove(j) && math.Abs(v) > minRowEntry {
				row = append(row, lu.Entry{Index: j, Value: v})
			}
		}
	}
	if 2*entries > s.n {
		for j := range sum {
			take(j)
		}
	} else {
		for _, r := range s.rhoEntries {
			for _, e := range s.matrix.row(r.Index) {
				take(e.Index)
			}
		}
	}
	s.pivotRow, s.effort = row, s.effort+entries+min(entries, s.n)+2*len(row)
	return norm
}

func (s *Solver) canMove(k int) bool { return s.state[k] != Basic && s.lo[k] < s.hi[k] }

// updateDuals takes the dual step that makes q basic in place of position p.
func (s *Solver) updateDuals(p, q int, step float64) {
	for _, e := range s.pivotRow {
		s.d[e.Index] -= step * e.Value
	}
	s.d[q], s.d[s.basic[p]] = 0, -step
}

// violation returns how far variable k lies above (positive) or below its bounds.
func (s *Solver) violation(k int) float64 {
	if v := s.x[k] - s.hi[k]; v > 0 {
		return v
	}
	if v := s.x[k] - s.lo[k]; v < 0 {
		return v
	}
	return 0
}

// gain returns the rate at which moving variable k lowers the objective.
func (s *Solver) gain(k int) float64 {
	switch {
	case !s.canMove(k):
		return 0
	case s.state[k] == AtLower:
		return -s.d[k]
	case s.state[k] == AtUpper:
		return s.d[k]
	}
	return math.Abs(s.d[k])
}

func (s *Solver) primalFeasible() bool {
	for _, k := range s.basic {
		if math.Abs(s.violation(k)) > s.feasibleTol {
			return false
		}
	}
	return true
}

func (s *Solver) dualFeasible() bool {
	for k, d := range s.d {
		if state := s.state[k]; (d < -s.optimalTol && state != AtUpper || d > s.optimalTol && state != AtLower) && s.canMove(k) {
			return false
		}
	}
	return true
}

// noise returns the next of a fixed sequence of numbers spread over [1, 2).
func (s *Solver) noise() float64 {
	const multiplier, increment = 6364136223846793005, 1442695040888963407 // Knuth's linear congruential generator
	s.noiseState = s.noiseState*multiplier + increment
	return 1 + float64(s.noiseState>>11)/(1<<(fractionBits+1))
}
