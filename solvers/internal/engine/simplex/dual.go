package simplex

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/lu"
)

const (
	// costPerturbation is the relative change of a cost that breaks ties, well above dualTolerance.
	costPerturbation = 5e-7
	// nearlyFeasible is the violation that is put down to rounding in the
	// data when no pivot can remove it.
	nearlyFeasible = 3e-8
	// minWeight keeps an updated steepest-edge weight positive despite cancellation.
	minWeight = 1e-4
	// pivotAgreement is the relative difference allowed between a pivot in its row and in its column.
	pivotAgreement = 1e-7
	// valueAgreement is the share of a violation by which a value may differ when it is computed afresh.
	valueAgreement = 1e-3
	// sumNoise is the rounding error of a sum, relative to the size of its parts.
	sumNoise = 1e-14
	// minMultiplier is the entry of a Farkas ray that is only rounding.
	minMultiplier = 1e-13
	// cutoffMargin is the relative amount by which the objective must pass Cutoff.
	cutoffMargin = 1e-9
	// cutoffStride is the number of pivots between two tests of the cutoff while that takes a solve of its own.
	cutoffStride = 8
)

// dual runs the dual simplex method with steepest-edge pricing and long steps
// (Koberstein, 2005). Optimal means that the basis is feasible,
// and optimal for the shifted costs.
func (s *Solver) dual(ctx context.Context) Status {
	s.makeDualFeasible()
	return s.iterateDual(ctx)
}

// iterateDual is the dual method from a basis that is dual feasible and rated.
func (s *Solver) iterateDual(ctx context.Context) Status {
	degenerate := 0
	for pass := 0; ; pass++ {
		p := s.chooseLeaving() // pricing
		if p < 0 {
			return Optimal
		}
		if s.passedCutoff(pass) {
			return CutOff
		}
		if status, stop := s.mustStop(ctx, pass); stop {
			return status
		}
		s.edge[s.basic[p]] = s.computePivotRow(p) // BTRAN and the pivot row
		violation := s.violation(s.basic[p])
		choice, flips := s.dualRatioTest(violation) // the bound-flipping ratio test
		if choice.variable < 0 {
			if s.trial.running || s.confirmInfeasible(p, violation) {
				return Infeasible
			}
			continue
		}
		s.computeColumn(choice.variable) // FTRAN
		if !s.trustPivot(choice.alpha, math.Abs(s.column[p])) {
			if s.trial.running {
				return IterationLimit
			}
			s.restartDual()
			continue
		}
		if !s.dualPivot(p, violation, choice, flips) { // the change of basis
			s.restartDual()
		}
		if degenerate++; choice.slack > s.optimalTol {
			degenerate = max(0, degenerate-2)
		} else if degenerate > patience {
			s.perturbCosts()
			degenerate = -10 * patience
		}
	}
}

func (s *Solver) restartDual() {
	s.refresh()
	s.makeDualFeasible()
}

// trustPivot compares the size of a pivot as found in its row and in its
// column. With fresh factors there is nothing better to be had.
func (s *Solver) trustPivot(inRow, inColumn float64) bool {
	if s.factors.Updates() == 0 && inColumn > 0 && !s.trial.running {
		return true
	}
	return inColumn >= smallPivot && math.Abs(inRow-inColumn) <= pivotAgreement*inColumn
}

// makeDualFeasible gives every reduced cost the right sign, by moving the
// variable to its other bound where it has one and shifting its cost if not.
func (s *Solver) makeDualFeasible() {
	flipped := false
	for k, state := range s.state {
		switch {
		case s.gain(k) <= s.optimalTol:
		case state != Free && s.hi[k]-s.lo[k] < far:
			s.flip(k)
			flipped = true
		case state == Free:
			s.shiftCost(k, -s.d[k])
		default:
			s.shiftCost(k, -s.d[k]-math.Copysign(costPerturbation*s.noise(), s.d[k]))
		}
	}
	if flipped {
		s.computeValues()
	}
	s.value = s.workingObjective()
	s.rateAll()
}

func (s *Solver) shiftCost(k int, by float64) {
	s.c[k] += by
	s.d[k] += by
	s.value += by * s.x[k]
	s.shifted = true
}

// perturbCosts breaks the ties in the ratio test.
func (s *Solver) perturbCosts() {
	for k, state := range s.state {
		by := costPerturbation * (1 + math.Abs(s.c[k])) * s.noise()
		switch {
		case !s.canMove(k):
		case state == AtLower:
			s.shiftCost(k, by)
		case state == AtUpper:
			s.shiftCost(k, -by)
		}
	}
}

// listed is the merit of a position that is feasible again, but has yet to leave the list of the violated.
const listed = -1

// chooseLeaving returns the position with the steepest edge, or -1 if the
// basis is feasible.
func (s *Solver) chooseLeaving() int {
	best, greatest, kept := -1, 0.0, s.violated[:0]
	for _, p := range s.violated {
		merit := s.merit[p]
		if merit == listed {
			s.merit[p] = 0
			continue
		}
		if kept = append(kept, p); merit > greatest {
			best, greatest = p, merit
		}
	}
	s.violated, s.effort = kept, s.effort+len(kept)/2
	return best
}

// rate sets the merit of position p.
func (s *Solver) rate(p int) {
	k := s.basic[p]
	v := s.x[k] - s.hi[k]
	if v <= 0 {
		v = s.lo[k] - s.x[k]
	}
	if v > s.feasibleTol {
		if s.merit[p] == 0 {
			s.violated = append(s.violated, p)
		}
		s.merit[p] = v*v/s.edge[k] + math.SmallestNonzeroFloat64
	} else if s.merit[p] != 0 {
		s.merit[p] = listed
	}
}

func (s *Solver) rateAll() {
	clear(s.merit)
	s.violated = s.violated[:0]
	for p := range s.basic {
		s.rate(p)
	}
}

// dualPivot flips the variables that the long step passed, and exchanges
// position p for the chosen variable. It reports whether the factors hold.
func (s *Solver) dualPivot(p int, violation float64, choice breakpoint, flips []breakpoint) bool {
	q, k, pivot := choice.variable, s.basic[p], s.column[p]
	if choice.slack < 0 {
		s.shiftCost(q, -s.d[q]) // or the step would go backwards
	}
	s.applyFlips(flips)

	leaving, bound := AtLower, s.lo[k]
	if violation > 0 {
		leaving, bound = AtUpper, s.hi[k]
	}
	step := (s.x[k] - bound) / pivot
	s.x[q] += step
	s.value += step * s.d[q]
	s.updateDuals(p, q, s.d[q]/pivot)

	// The weights follow Forrest and Goldfarb (1992), with tau = B⁻¹rho.
	tau, weight := s.rho, s.edge[k]/(pivot*pivot)
	s.rhoEntries = s.solve(tau, s.rhoEntries)
	for _, e := range s.changes {
		i, a := e.Index, e.Value
		b := s.basic[i]
		s.x[b] -= step * a
		w := s.edge[b] + a*(a*weight-2/pivot*tau[i])
		if !(w > minWeight) {
			w = minWeight
		}
		s.edge[b] = w
		s.rate(i)
	}
	s.edge[q] = max(weight, minWeight)
	good := s.exchange(p, q, leaving)
	s.rate(p)
	return good
}

func (s *Solver) applyFlips(flips []breakpoint) {
	if len(flips) == 0 {
		return
	}
	for _, b := range flips {
		old := s.x[b.variable]
		s.flip(b.variable)
		s.noteMove(b.variable, s.x[b.variable]-old)
	}
	s.moveBasics()
}

// noteMove records that the nonbasic variable k has moved by a step, for moveBasics.
func (s *Solver) noteMove(k int, step float64) {
	s.addColumn(s.shift, -step, k)
	s.packed, s.value = append(s.packed, s.matrix.col(k)...), s.value+step*s.d[k]
}

// moveBasics makes the basic variables follow the moves that were noted.
func (s *Solver) moveBasics() {
	moves := s.solve(s.shift, s.packed)
	for _, e := range moves {
		s.x[s.basic[e.Index]] += e.Value
		s.rate(e.Index)
	}
	lu.Clear(s.shift, moves)
	s.packed = moves[:0]
}

// confirmInfeasible is called when no pivot brings position p within its
// bounds. It records the Farkas ray if that holds up against the matrix
// itself, and otherwise removes the cause of the doubt.
func (s *Solver) confirmInfeasible(p int, violation float64) bool {
	// With rho'[A -I]x = 0 the violation can be had without the basic values.
	k := s.basic[p]
	value, size := 0.0, 0.0
	for j, state := range s.state {
		a := s.dotColumn(j, s.rho)
		if state != Basic {
			value -= a * s.x[j]
			size += math.Abs(a * s.x[j])
		} else if j != k && math.Abs(a) > maxResidual {
			value = math.NaN()
		}
	}
	noise := nearlyFeasible + sumNoise*size
	if agrees := math.Abs(value-s.x[k]) < valueAgreement*math.Abs(violation); !agrees && s.factors.Updates() > 0 {
		s.restartDual()
		s.refineValues()
		s.rateAll()
		return false
	}
	if math.Abs(violation) <= noise {
		s.feasibleTol = 2 * math.Abs(violation)
		s.rateAll()
		return false
	}
	for i, v := range s.rho {
		if math.Abs(v) > minMultiplier {
			s.farkas[i] = math.Copysign(1, violation) * v / s.matrix.unit[s.n+i]
		}
	}
	return true
}

// passedCutoff reports whether the basis shows that the optimum exceeds Cutoff.
func (s *Solver) passedCutoff(pass int) bool {
	cutoff := s.Cutoff * s.costScale
	if !(s.value > cutoff+cutoffMargin*(1+math.Abs(cutoff))) {
		return false
	}
	if s.trial.running {
		return true
	}
	if s.shifted {
		return pass%cutoffStride == 0 && s.unshiftedBound() > cutoff
	}
	s.value = s.workingObjective()
	return s.value > cutoff
}

func (s *Solver) workingObjective() (sum float64) {
	for k, c := range s.c {
		sum += c * s.x[k]
	}
	return sum
}

// unshiftedBound returns the Lagrangian bound of the basis under the true costs.
func (s *Solver) unshiftedBound() float64 {
	cost := func(k int) float64 {
		if k >= s.n {
			return 0
		}
		return s.cost[k] * s.costScale * s.matrix.unit[k]
	}
	for i, k := range s.basic {
		s.spare[i] = cost(k)
	}
	s.factors.SolveTransposed(s.spare)
	bound := 0.0
	for k := range s.state {
		switch d := cost(k) - s.dotColumn(k, s.spare); {
		case d > s.optimalTol:
			bound += d * s.lo[k]
		case d < -s.optimalTol:
			bound += d * s.hi[k]
		}
	}
	return bound
}
