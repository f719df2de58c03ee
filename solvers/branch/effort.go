package branch

import "math"

// activity is a use of time that must earn its share.
type activity int

const (
	everything      activity = iota
	strongBranching          // trial solves of candidates
	tightening               // OBBT
	openBounding             // bounds for unbounded terms
	expanding                // mean-value and Newton tests
	descending               // local solves
	diving
	exploring  // RINS and RENS
	rounding   // fix-and-propagate, the jump and the pump
	learning   // conflicts
	separating // cuts for integer terms
	activities
)

// The share of all work that each activity may take. They are rules of thumb: what narrows boxes gets more than what seeks points.
const (
	strongBranchingShare = 0.2
	openBoundingShare    = 0.2
	derivativeShare      = 0.1
	descentShare         = 0.2
	diveShare            = 0.12
	neighbourhoodShare   = 0.15
	conflictShare        = 0.03
	roundingShare        = 0.02
	separationShare      = 0.1
	// polishShare is for local solves from a point that is already promising.
	polishShare = 0.3
	// OBBT gets little while integers are fractional, since their branches do more.
	obbtShare, fractionalOBBTShare = 0.4, 0.05

	// noPointUrgency multiplies the heuristics' shares until there is a point.
	noPointUrgency = 4
	// minAllowance is the work that a heuristic may take however little else was done.
	minAllowance = 500_000
	// treeThrift is how many times less it may take in the tree than at the root.
	treeThrift = 3
	// minLuck is the part of its share that an activity keeps however often it fails.
	minLuck = 0.2
)

// effort is counted in arithmetic, not in seconds, so that runs repeat exactly.
type effort struct{ work, tries, wins int }

type efforts [activities]effort

// affords reports whether an activity is within its share of all work: the base
// share while it is new or failing less often, up to twice that while it wins.
func (e *efforts) affords(a activity, share float64) bool {
	luck := (1 + 2*float64(e[a].wins)) / (1 + float64(e[a].tries))
	return float64(e[a].work) <= share*min(2, max(minLuck, math.Sqrt(luck)))*float64(e[everything].work)
}

func (w *worker) work() int {
	total := w.domain.Work + w.trial.Work + w.otherWork
	if w.lp != nil {
		total += w.lp.Work
	}
	return total
}

// account books the work since the last call.
func (w *worker) account() {
	done := w.work() - w.counted
	w.counted += done
	w.spent[everything].work += done
	w.out.spent[everything].work += done
}

// spend does an activity and books its work and whether it won.
func (w *worker) spend(a activity, do func() bool) {
	before := w.work()
	won := do()
	for _, e := range [2]*effort{&w.spent[a], &w.out.spent[a]} {
		e.work, e.tries = e.work+w.work()-before, e.tries+1
		if won {
			e.wins++
		}
	}
	w.account()
}

// allowance returns the work that one run of a heuristic may take: about half of all so far, so that an easy problem stays quick.
func (w *worker) allowance() int {
	work := minAllowance + w.spent[everything].work/2
	if w.nodes > 1 { // it holds up the other threads
		work /= treeThrift
	}
	if w.point == nil && w.nesting == 0 {
		work += rootBudget / 2
	}
	return work
}
