package branch

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// neighbourhoodNodes is the most boxes that one neighbourhood gets, and maxStalled the most after its last better point.
	neighbourhoodNodes, maxStalled = 500, 100
	// maxNeighbourhoodWork keeps one neighbourhood from taking the turns of many.
	maxNeighbourhoodWork = 2 * rootBudget
	// minFixedShare is the share of the integer variables that a neighbourhood must fix, to be easier than the whole.
	minFixedShare = 0.4
	// A neighbourhood releases up to maxRelease times releaseStep of the integer variables.
	releaseStep, maxRelease = 0.06, 10
	// rinsAgreement is how near its value in the best point a relaxed variable must be to be fixed there.
	rinsAgreement = 0.1
)

// searchNeighbourhood is mostly RINS, and RENS now and then or while there is no point.
func (w *worker) searchNeighbourhood() bool {
	if w.point == nil || w.spent[exploring].tries%4 == 3 {
		return w.rens()
	}
	return w.rins()
}

// rins is Danna, Rothberg and Le Pape's relaxation induced neighbourhood search: it fixes the integer
// variables on which the relaxed solution and the best point agree.
func (w *worker) rins() bool {
	return w.searchWithin(func(k int) interval.Interval {
		if value := w.model.Term(k, w.point[k]); math.Abs(w.lp.Values[k]-value) < rinsAgreement {
			return interval.Point(value)
		}
		return interval.Entire()
	})
}

// rens is Berthold's relaxation enforced neighbourhood search, among the roundings of the relaxed solution.
func (w *worker) rens() bool {
	return w.searchWithin(func(k int) interval.Interval {
		return interval.New(math.Floor(w.lp.Values[k]+integerTol), math.Ceil(w.lp.Values[k]-integerTol))
	})
}

// searchWithin runs a small tree of its own on the given ranges of the integer variables, less those that propagation
// refutes. It reports whether that found a better point.
func (w *worker) searchWithin(ranges func(k int) interval.Interval) bool {
	box, from := w.setting.root, w.relaxation
	if w.implications != nil { // this is the root
		box, from = w.domain.Box, w.lp
	}
	d := w.domain.Fork()
	d.Load(box)
	d.Assume(w.model.Objective, interval.New(math.Inf(-1), w.ceiling()))
	for _, k := range w.toRestrict() {
		if !d.Propagate() {
			break
		}
		if mark := d.Suppose(k, ranges(k)); d.Empty {
			d.Undo(mark)
		} else {
			d.Keep()
		}
	}
	if w.otherWork += 40 * len(w.integers); d.Empty || w.fixedShare(d.Box) < minFixedShare {
		w.otherWork, w.out.release = w.otherWork+d.Work, w.out.release-1
		return false
	}
	s := w.nested(d)
	s.first.begin(&s.known, w.random.Int())
	s.first.adopt(from.Restarted(d.Box))
	s.first.lp.Trusting, s.first.counted = true, 0
	s.merge(s.first.restartRoot())
	for best, at := s.known.value, 0; s.isOpen() && s.known.spent[everything].work < s.budget; {
		if s.known.value < best {
			best, at = s.known.value, s.known.nodes
		}
		if s.known.nodes > min(neighbourhoodNodes, at+maxStalled) || s.round() != nil {
			break
		}
	}
	if w.otherWork += s.known.spent[everything].work; s.isOpen() {
		w.out.release--
	} else if s.known.value == w.value {
		w.out.release++
	}
	return s.known.value < w.value && w.offer(slices.Clone(s.known.point), looseTol)
}

// toRestrict returns the integer variables that a neighbourhood restricts, those with the greatest reduced costs
// first. It releases more of the others while neighbourhoods are exhausted in vain, and fewer while they prove too large.
func (w *worker) toRestrict() []int {
	order := slices.Clone(w.integers)
	w.random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(w.lp.ReducedCost(b), w.lp.ReducedCost(a)) })
	return order[:len(order)-int(releaseStep*float64(w.release*len(order)))]
}

// nested returns a search of the box of d that starts from what w knows, and proves nothing.
func (w *worker) nested(d *domain.Domain) *search {
	shared := *w.setting
	shared.nesting, shared.pool, shared.root, shared.derivatives = w.nesting+1, w.pool.Clone(), slices.Clone(d.Box), nil
	shared.budget = min(w.allowance(), maxNeighbourhoodWork)
	s := &search{
		setting: &shared, stuck: math.Inf(1), workers: make([]*worker, 1), tree: &cert.Tree{},
		known: knowledge{point: w.point, value: w.value, limit: w.limit, floor: math.Inf(-1), costs: slices.Clone(w.costs)},
	}
	s.first = s.newWorker(d, w.localTools)
	s.first.implications = cuts.NewImplications(w.model, d)
	return s
}
