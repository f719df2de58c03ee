package simplex

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/lu"
)

// State says where a variable stands in a basis.
type State uint8

// The states of a variable.
const (
	Basic State = iota
	AtLower
	AtUpper
	Free // nonbasic at zero
)

// far is the size of a scaled bound that would drown the other values in
// rounding errors. A variable goes there only when a ratio test sends it.
const far = 1e9

// factorPasses is about how often a factorisation visits each entry of its factors.
const factorPasses = 12

// pivotEffort is what a pivot costs however small the problem is, in entries.
const pivotEffort = 100

// Basis holds the states of the columns and then of the rows.
type Basis []State

// State returns the state of variable k.
func (s *Solver) State(k int) State { return s.state[k] }

// position returns that of the basic variable k.
func (s *Solver) position(k int) int { return slices.Index(s.basic, k) }

// SaveBasis returns the current basis in dst's memory.
func (s *Solver) SaveBasis(dst Basis) Basis { return append(dst[:0], s.state...) }

// LoadBasis makes b the start of the next Solve. Rows that b does not cover
// are basic, and a b that is no basis of the current matrix is repaired.
func (s *Solver) LoadBasis(b Basis) {
	for k, old := range s.state {
		state := Basic
		if k < len(b) {
			state = b[k]
		} else if k < s.n {
			state = Free
		}
		if (old == Basic) != (state == Basic) {
			s.factored, s.edge[k] = false, 1
		}
		s.state[k], s.priced = state, s.priced && old == state
	}
}

// ResetBasis makes every row basic.
func (s *Solver) ResetBasis() {
	s.LoadBasis(nil)
	fill(s.edge, 1)
}

// Forget drops all that earlier solves have learnt beside the basis, so that the next one does not depend on them.
func (s *Solver) Forget() {
	fill(s.edge, 1)
	s.changeRows(len(s.rows))
}

// factorize factorises the basic columns. Dependent ones become nonbasic, and
// rows take their place.
func (s *Solver) factorize() {
	s.members, s.columns = s.members[:0], s.columns[:0]
	for k, state := range s.state {
		if state == Basic {
			s.members, s.columns = append(s.members, k), append(s.columns, s.matrix.col(k))
			s.state[k] = Free
		}
	}
	s.basic = sized(s.basic, len(s.rows))
	s.factors.Factorize(s.columns, s.basic)
	for i, member := range s.basic {
		s.basic[i] = s.n + i
		if member >= 0 {
			s.basic[i] = s.members[member]
		}
		s.state[s.basic[i]] = Basic
		if member < 0 {
			s.edge[s.n+i] = 1
		}
	}
	for _, k := range s.members {
		s.place(k)
	}
	s.factored, s.effort = true, s.effort+factorPasses*s.factors.Size()
}

// place gives a nonbasic variable a state that its bounds allow, and the
// value of that state.
func (s *Solver) place(k int) {
	lo, hi := s.lo[k], s.hi[k]
	switch state := s.state[k]; {
	case state == Basic:
	case state == AtLower && !math.IsInf(lo, 0):
		s.x[k] = lo
	case state == AtUpper && !math.IsInf(hi, 0):
		s.x[k] = hi
	case lo < -far && hi > far:
		s.state[k], s.x[k] = Free, 0
	case math.Abs(lo) <= math.Abs(hi):
		s.state[k], s.x[k] = AtLower, lo
	default:
		s.state[k], s.x[k] = AtUpper, hi
	}
}

// flip moves a nonbasic variable to its other bound.
func (s *Solver) flip(k int) {
	if s.state[k] == AtLower {
		s.state[k], s.x[k] = AtUpper, s.hi[k]
	} else {
		s.state[k], s.x[k] = AtLower, s.lo[k]
	}
}

// exchange brings variable q into the basis at position p. The variable that
// leaves takes the given state. It reports whether the factors are still good.
func (s *Solver) exchange(p, q int, leaving State) bool {
	k := s.basic[p]
	s.state[k], s.state[q], s.basic[p] = leaving, Basic, q
	s.place(k)
	// The solves of a pivot visit the factors in proportion to the nonzeros that they find.
	s.effort += pivotEffort + (len(s.changes)+2*len(s.rhoEntries))*(4+(s.factors.Size()+len(s.trial.entries))/len(s.basic))
	if s.iterations++; s.trial.running {
		s.trial.addEta(p, s.column[p], s.changes)
		return true
	}
	s.factored = s.factors.Update(p, s.column[p])
	return s.factored
}

// InverseRow returns, in dst's memory, the weights of the rows in the tableau's row of the basic variable k after a Solve:
// Σ weight·(a'x - r) has a 1 at k, and is zero at the other basic variables.
func (s *Solver) InverseRow(k int, dst []lu.Entry) []lu.Entry {
	s.computeRho(s.position(k))
	dst = append(dst[:0], s.rhoEntries...)
	for i, e := range dst {
		dst[i].Value *= s.matrix.unit[k] * s.matrix.inverse[s.n+e.Index]
	}
	return dst
}

// EdgeWeight estimates the squared length of the basic variable k's row of the inverse, in the scaled problem.
func (s *Solver) EdgeWeight(k int) float64 { return s.edge[k] }

// Crash replaces the basis by one that holds as many free columns as a triangular matrix on the equations can.
// They would have to enter anyway, and until they do the dual method cannot see their costs.
func (s *Solver) Crash() {
	s.ResetBasis()
	blocked := make([]bool, s.n) // it occurs in a row that was taken
	for i, r := range s.rows {
		best := -1
		for k, j := range r.index {
			free := math.IsInf(s.lower[j], -1) && math.IsInf(s.upper[j], 1)
			better := best < 0 || s.cost[j] != 0 || math.Abs(r.value[k]) > math.Abs(r.value[best]) && s.cost[r.index[best]] == 0
			if free && !blocked[j] && better {
				best = k
			}
		}
		if best < 0 || s.lower[s.n+i] != s.upper[s.n+i] {
			continue
		}
		j := r.index[best]
		s.state[j], s.state[s.n+i], s.edge[j], s.factored = Basic, AtLower, 1, false
		for _, j := range r.index {
			blocked[j] = true
		}
	}
}
