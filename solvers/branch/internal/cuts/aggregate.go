package cuts

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// An aggregation starts from a row whose slack is at most maxStartSlack, and adds up to maxAggregated.
	maxStartSlack, maxAggregated = 0.1, 6
	// zeroEntry is an entry of a sum of rows that is only rounding; cancelledEntry is one not worth a row to cancel.
	zeroEntry, cancelledEntry = 1e-11, 1e-9
	// pathNoise blurs the choice of the next term and row, so that rounds follow different paths.
	pathNoise = 4
	// hopelessSupport is how many times longer than a cut may be a row of the tableau is not worth rounding.
	hopelessSupport = 2
	// maxWeightRatio limits how much larger than the sum so far an added row may be.
	maxWeightRatio = 1e4
)

// An equation is Σ terms[k]·term - Σ rows[i]·activity = 0, for a sum of rows with those weights.
type equation struct{ terms, rows sparse.Accumulator[float64] }

func (q *equation) clear() {
	q.terms.Clear()
	q.rows.Clear()
}

func (s *Separator) addRow(q *equation, i int, weight float64) {
	r := &s.Rows[i]
	*q.rows.At(i) += weight
	for e, k := range r.Index {
		*q.terms.At(int(k)) += weight * r.Value[e]
	}
	s.Work += 2 * len(r.Index)
}

// Gomory rounds a row of the tableau, given as weights of the rows. That gives Gomory's mixed-integer cut or a better one.
func (s *Separator) Gomory(weights []sparse.Entry[float64]) {
	s.sum.clear()
	for _, w := range weights {
		if math.Abs(w.Value)*s.facts[w.Index].norm > zeroEntry {
			s.addRow(&s.sum, w.Index, w.Value)
		}
	}
	support := 0
	for _, k := range s.sum.terms.Touched {
		if math.Abs(s.sum.terms.Values[k])*s.Units[k] > zeroEntry && !s.isFixed(k) {
			support++
		}
	}
	if support <= hopelessSupport*s.maxSupport() {
		s.round(fromTableau)
	}
}

// Aggregations is Marchand and Wolsey's heuristic: from each tight row of the problem it adds rows that
// cancel the real terms furthest from their bounds, until rounding gives a cut.
func (s *Separator) Aggregations(ctx context.Context, random *rand.Rand, budget int) {
	limit := s.Work + budget
	for _, i := range random.Perm(len(s.Rows)) {
		if s.Work > limit || ctx.Err() != nil {
			return
		}
		r, f := &s.Rows[i], s.facts[i]
		isRounded := i >= s.Model && r.Source.Cut.Rule == cert.BySplit
		if !(f.slack <= maxStartSlack) || isRounded || slices.Contains(r.Index, int32(s.model.Objective)) {
			continue
		}
		if f.entries <= 2 && !f.whole && s.isVariableBound(i) {
			continue
		}
		s.sum.clear()
		s.addRow(&s.sum, i, 1/f.norm)
		for !s.round(fromRows) && len(s.sum.rows.Touched) < maxAggregated && s.cancel(random) {
		}
	}
}

func (s *Separator) isVariableBound(i int) bool {
	return slices.ContainsFunc(s.Rows[i].Index, func(k int32) bool { return s.bounds[k][0].row == i || s.bounds[k][1].row == i })
}

// cancel adds a row that removes a real term, and reports whether there is one.
func (s *Separator) cancel(random *rand.Rand) bool {
	term, row, best := -1, -1, activeTol
	for _, k := range s.sum.terms.Touched {
		if s.model.Integer[k] || math.Abs(s.sum.terms.Values[k])*s.Units[k] < cancelledEntry {
			continue
		}
		v, r := s.Values[k], s.Box[k]
		room := min(min(v-r.Lo, r.Hi-v, s.bounds[k][0].distance, s.bounds[k][1].distance)/s.Units[k], maxShift)
		if room > activeTol {
			room *= 1 + pathNoise*random.Float64()
		}
		if room <= best {
			continue
		}
		shortest := math.MaxInt
		for _, i := range s.rowsOf[k] {
			length := s.facts[i].entries + random.IntN(pathNoise)
			if i >= s.Model {
				length += len(s.Values) // a cut is the last resort
			}
			if length < shortest && !slices.Contains(s.sum.rows.Touched, i) {
				term, row, best, shortest = k, i, room, length
			}
		}
	}
	if term < 0 {
		return false
	}
	r := &s.Rows[row]
	weight := -s.sum.terms.Values[term] / r.Value[slices.Index(r.Index, int32(term))]
	s.addRow(&s.sum, row, weight)
	s.sum.terms.Values[term] = 0
	return math.Abs(weight)*s.facts[row].norm < maxWeightRatio
}
