package simplex

import (
	"math"
	"slices"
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

// Basis holds the states of the columns and then of the rows.
type Basis []State

// State returns the state of variable k.
func (s *Solver) State(k int) State { return s.state[k] }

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
		s.factored = s.factored && (old == Basic) == (state == Basic)
		s.state[k] = state
	}
}

// ResetBasis makes every row basic.
func (s *Solver) ResetBasis() { s.LoadBasis(nil) }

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
	}
	for _, k := range s.members {
		s.place(k)
	}
	s.factored = true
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
	s.iterations++
	s.factored = s.factors.Update(p, s.column[p])
	return s.factored
}

// TableauRow returns, in dst's memory, the row t of the simplex tableau that
// belongs to the basic variable k after a Solve: t[k] = 1, t is zero on the
// other basic variables, and t'(x, Ax) = 0 for every x.
func (s *Solver) TableauRow(k int, dst []float64) []float64 {
	dst = zeros(dst, len(s.state))
	s.factors.SolveLeaving(slices.Index(s.basic, k), s.rho)
	for j, state := range s.state {
		if state != Basic {
			dst[j] = s.dotColumn(j, s.rho) * s.matrix.unit[k] / s.matrix.unit[j]
		}
	}
	dst[k] = 1
	return dst
}
