package feasible

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// nearlyActive is the slack, relative to its terms, below which a step must mind an inequality.
	nearlyActive = 1e-5
	// tight is the relative slack below which an inequality is first taken for an equation.
	tight = 0x1p-48
	// removed is the share of its own terms that a solved row of the linear system may keep.
	removed = 1e-6
	// solveNoise is the share of the largest residual that the solution of the system leaves in any row.
	solveNoise = 1e-13
	// computedData is how many roundings rows that depend on each other may disagree by, since their data are mostly computed.
	computedData = 128
	// mostActiveSets is the number of times that a step changes its mind on the inequalities and bounds.
	mostActiveSets = 8
	// mostWork limits the operations spent on one point: about a fifth of a second.
	mostWork = 5e8
	// workPerNode stands for the evaluations and gradients at one point, in intervals.
	workPerNode = 1000
)

// A newton works out Newton's steps towards the constraints, for one point and those near it.
type newton struct {
	standard
	work float64
}

// A freedom says which variables a step may change, and by how much.
type freedom int

const (
	// inProportion moves those that are inside their bounds, each in proportion to its value.
	inProportion freedom = iota
	// byInfluence moves the same, each as far as it takes to be felt. That corrects a small variable
	// among large ones, and gives a long step to one whose influence has faded along an asymptote.
	byInfluence
	// fromRest also moves those that are 0, or at a bound.
	fromRest
)

// A linearised problem is the rows that are nearly active at a point, to first order.
type linearised struct {
	*point
	rows     []*row
	jacobian sparse.Matrix // by the continuous variables
	reach    []float64     // per row, its change when every variable doubles, or 1 if that is nothing
	step     []float64
	rest     []float64 // per row, its body after the step
	slack    []float64 // per row, how much of rest the linear algebra may have left
}

// An outcome says whether the linearised constraints can all be met.
type outcome int

const (
	consistent outcome = iota
	inconsistent
	undecided
)

// step returns a short step that meets the linearised constraints within the bounds, or comes near to
// that. It is Han's method for inequalities in the least-squares sense.
func (n *newton) step(p *point) ([]float64, outcome) {
	l, failure := p.linearise(func(r *row) bool { return !p.excused(r, n.distance) }), inconsistent
	for how := inProportion; how <= fromRest; how++ {
		var held []bool // variables that a step has taken to a bound
		for round, changed := 0, true; changed && round < mostActiveSets && !l.met(nil); round++ {
			active := l.active(round == 0 && how == inProportion)
			system := l.system(active, l.weights(active, how, held))
			if n.work += system.work; n.work > mostWork {
				return l.step, undecided
			}
			held, changed = l.advance(system.correction(l, n.leeway), active, held)
			if system.unfinished && len(active) > fewRows {
				failure = undecided
			}
		}
		if l.met(nil) || how >= byInfluence && l.met(func(r *row) float64 { return l.allowance(r, n.leeway) }) {
			return l.step, consistent
		}
	}
	return l.step, failure
}

func (p *point) linearise(keep func(*row) bool) *linearised {
	l := &linearised{point: p, step: make([]float64, len(p.x))}
	for i := range p.rows {
		r, reach := &p.rows[i], 0.0
		if !r.equation && r.body.Hi < -nearlyActive*p.size(r) || !keep(r) {
			continue
		}
		for _, e := range p.gradient(r) {
			if d := slope(e.Value); d != 0 && p.continuous(e.Index) {
				l.jacobian.Append(e.Index, d)
				reach = max(reach, math.Abs(d*p.x[e.Index]))
			}
		}
		if l.jacobian.EndRow(); reach == 0 {
			reach = max(math.Abs(r.worst()), p.size(r))
		}
		l.rows, l.reach, l.rest = append(l.rows, r), append(l.reach, reach), append(l.rest, r.worst())
	}
	l.slack = make([]float64, len(l.rows))
	return l
}

// allowance returns the miss that a row may keep where it depends on others.
func (p *point) allowance(r *row, leeway float64) float64 {
	if p.saturated(r) {
		return 0
	}
	return computedData*p.noise(r) + leeway*p.size(r)
}

// met reports whether the step meets every row, but for an allowance that may be nil.
func (l *linearised) met(allowance func(*row) float64) bool {
	// Least squares spread a disagreement over all the rows that take part in it, so they pool their allowances.
	missed, allowed := 0.0, 0.0
	for k, r := range l.rows {
		if miss := r.excess(l.rest[k]); miss > l.slack[k] {
			if allowance == nil || len(l.jacobian.Columns(k)) == 0 {
				return false
			}
			missed, allowed = missed+miss*miss/l.reach[k]/l.reach[k], allowed+miss*allowance(r)/l.reach[k]/l.reach[k]
		}
	}
	return missed <= allowed
}

// active returns the rows that the next correction takes for equations.
func (l *linearised) active(first bool) (places []int) {
	for k, r := range l.rows {
		if r.equation || l.rest[k] >= -l.slack[k] || first && l.rest[k] >= -tight*l.size(r) {
			places = append(places, k)
		}
	}
	return places
}

// weights returns for each variable the size of a modest change, which is 0 if it must stay.
func (l *linearised) weights(active []int, how freedom, held []bool) []float64 {
	n := len(l.x)
	weights, influence, pull := make([]float64, n), make([]float64, n), make([]float64, n)
	for _, k := range active {
		row, reach := l.jacobian.Row(k), l.reach[k]
		if reach == 0 {
			continue
		}
		for i, j := range row.Index {
			influence[j] = max(influence[j], math.Abs(row.Value[i])/reach)
			pull[j] -= row.Value[i] / reach * l.rest[k] / reach
		}
	}
	for j, x := range l.x {
		v := l.problem.Vars[j]
		pressed := x == v.Lo && pull[j] <= 0 || x == v.Hi && pull[j] >= 0
		switch {
		case influence[j] == 0 || held != nil && held[j] || pressed:
		case how < fromRest && (x == 0 || l.atBound(j)):
		case how == inProportion:
			weights[j] = min(math.Abs(x), max(x-v.Lo, 0)/termTol, max(v.Hi-x, 0)/termTol)
		default:
			weights[j] = min(1/influence[j], math.MaxFloat32*max(math.Abs(x), 1))
		}
	}
	return weights
}

// advance adds a correction to the step as far as the bounds allow. It reports whether another active set is called for.
func (l *linearised) advance(correction []float64, active []int, held []bool) (_ []bool, changed bool) {
	for j, d := range correction {
		v, x := l.problem.Vars[j], l.x[j]
		wanted := l.step[j] + d
		if l.step[j] = min(max(wanted, v.Lo-x), v.Hi-x); l.step[j] != wanted {
			if held == nil {
				held = make([]bool, len(l.x))
			}
			held[j], changed = true, true
		}
	}
	largest := 0.0
	for k, r := range l.rows {
		if l.reach[k] > 0 {
			largest = max(largest, r.miss()/l.reach[k])
		}
	}
	for k, r := range l.rows {
		row, terms := l.jacobian.Row(k), math.Abs(r.worst())
		for i, j := range row.Index {
			terms += math.Abs(row.Value[i] * l.step[j])
		}
		l.rest[k], l.slack[k] = r.worst()+row.Dot(l.step), removed*terms+solveNoise*largest*l.reach[k]
	}
	return held, changed || !slices.Equal(active, l.active(false))
}
