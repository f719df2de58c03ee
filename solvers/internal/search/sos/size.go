package sos

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// The limits of a relaxation.
const (
	// MaxMoments limits the unknowns of one clique. Their dense Schur complement
	// is factorised at every iteration.
	MaxMoments = 6000
	// MaxBlock limits the rows of one matrix.
	MaxBlock = 600

	// maxTotal limits the unknowns of all cliques together, and the monomials
	// that are listed before the equations remove some.
	maxTotal = 400_000
	// maxTermBasis limits the monomials among which term sparsity seeks its blocks.
	maxTermBasis = 3000
)

// A Size is the measure of one relaxation, worked out without building it.
type Size struct {
	Order    int
	Sparsity Sparsity
	Cliques  int
	Moments  float64 // in the largest clique
	Block    float64 // the rows of the largest matrix

	total float64 // monomials in all cliques
	work  float64 // about the operations of one iteration
}

// blockWork is the cost of keeping a moment at all, in the units of Size.work.
const blockWork = 2e4

func (s *Size) add(moments, block, listed float64) {
	s.Cliques++
	s.Moments, s.Block, s.total = max(s.Moments, moments), max(s.Block, block), s.total+listed
	s.work += moments*moments*moments + blockWork*moments
}

// Work returns about the operations of one iteration.
func (s Size) Work() float64 { return s.work }

func (s Size) fits(maxMoments int) bool {
	return s.Moments <= float64(maxMoments) && s.Block <= MaxBlock && s.total <= maxTotal
}

// size measures the relaxation of p of an order.
func (p *program) size(ctx context.Context, order int, sparsity Sparsity) Size {
	s := Size{Order: order, Sparsity: sparsity}
	l := p.layout(sparsity)
	equations := make([][]int, len(l.cliques)) // their degrees
	matrices := make([][]*condition, len(l.cliques))
	for _, c := range p.conditionsAt(order) {
		for _, clique := range l.cliquesOf(c.vars) {
			if c.zero {
				equations[clique] = append(equations[clique], c.degree)
			} else if c.size > 1 {
				matrices[clique] = append(matrices[clique], c)
			}
		}
	}
	var terms support
	if sparsity == Term {
		terms = p.support()
	}
	for k, clique := range l.cliques {
		count := func(degree int) float64 { return countMonomials(len(clique), degree, equations[k]) }
		block := count(order)
		if sparsity == Term && countMonomials(len(clique), order, nil) <= maxTermBasis {
			for _, group := range terms.split(ctx, unit(), poly.Monomials(clique, order)) {
				rows := float64(len(group))
				s.add(rows*(rows+1)/2, rows, rows*(rows+1)/2)
			}
			block = 0
		} else {
			s.add(count(momentDegree(order)), block, countMonomials(len(clique), momentDegree(order), nil))
		}
		for _, c := range matrices[k] {
			s.Block = max(s.Block, float64(c.size)*count(max(0, order-halfUp(c.degree))))
		}
	}
	return s
}

// countMonomials returns how many monomials in n variables of at most a degree
// are independent modulo generic equations of the given degrees: a coefficient
// of the Hilbert series Π(1 - t^d) / (1 - t)^(n+1).
func countMonomials(n, degree int, equations []int) float64 {
	series := make([]float64, degree+1)
	series[0] = 1
	for d := 1; d <= degree; d++ {
		series[d] = series[d-1] * float64(n+d-1) / float64(d)
	}
	for _, e := range equations {
		for d := degree; d >= e; d-- {
			series[d] -= series[d-e]
		}
	}
	count := 0.0
	for _, c := range series {
		if !(c > 0.5) {
			break
		}
		count += math.Round(c)
	}
	return count
}

// A schedule hands out relaxations, the cheapest first. It holds the next order
// of each sparsity.
type schedule [Dense + 1]int

// Sparsity is not worth its weaker bound when the next stronger relaxation has
// at most this many moments.
const (
	smallDense       = 150
	smallCorrelative = 700
)

// next returns the cheapest relaxation that is left, among some kinds unless those
// are nil. If none fits, it returns false and the smallest.
func (l *schedule) next(ctx context.Context, p *program, maxMoments int, kinds []Sparsity) (Size, bool) {
	measure := func(s Sparsity, of Sparsity) Size { return p.size(ctx, max(l[s], p.minOrder), of) }
	strongest := slices.Max(append([]Sparsity{Term}, kinds...))
	if kinds == nil {
		strongest = Dense
	}
	best := measure(strongest, strongest)
	consider := func(s Size) {
		if fits := s.fits(maxMoments); fits && !best.fits(maxMoments) || fits == best.fits(maxMoments) && s.work < best.work {
			best = s
		}
	}
	if kinds != nil {
		for _, kind := range kinds {
			consider(measure(kind, kind))
		}
		return best, best.fits(maxMoments)
	}
	if measure(Correlative, Dense).Moments > float64(min(smallDense, maxMoments)) {
		consider(measure(Correlative, Correlative))
	}
	// Equations spread a term over many monomials, which leaves term sparsity little to go by.
	small := min(smallCorrelative, maxMoments)
	if slices.ContainsFunc(p.conditions, func(c *condition) bool { return c.zero && len(c.vars) > 1 }) {
		small = maxMoments
	}
	if s := measure(Term, Correlative); s.Order > 1 && s.Moments > float64(small) {
		if t := measure(Term, Term); t.Moments <= s.Moments/2 {
			consider(t)
		}
	}
	return best, best.fits(maxMoments)
}

// pass strikes a relaxation off the schedule, with those that are no stronger.
func (l *schedule) pass(s Size) {
	for sparsity := range s.Sparsity + 1 {
		l[sparsity] = max(l[sparsity], s.Order+1)
	}
}

// strongest returns the strongest relaxation of an order that fits, among some kinds if
// any are given, or false and the smallest.
func (p *program) strongest(ctx context.Context, order, maxMoments int, kinds ...Sparsity) (Size, bool) {
	var s Size
	for _, sparsity := range []Sparsity{Dense, Correlative, Term} {
		if kinds != nil && !slices.Contains(kinds, sparsity) {
			continue
		}
		if s = p.size(ctx, order, sparsity); s.fits(maxMoments) {
			return s, true
		}
	}
	return s, false
}

// A SizeError says that a relaxation is past the limits.
type SizeError struct {
	Size       Size
	MaxMoments int
	Fitting    int // the highest order that fits, or 0
}

func (e *SizeError) Error() string {
	s, advice := e.Size, "no order fits"
	if e.Fitting > 0 {
		advice = fmt.Sprintf("order %d would fit", e.Fitting)
	}
	excess, limit := fmt.Sprintf("%.6g monomials", s.total), maxTotal
	switch {
	case s.Moments > float64(e.MaxMoments):
		excess, limit = fmt.Sprintf("%.6g moments", s.Moments), e.MaxMoments
	case s.Block > MaxBlock:
		excess, limit = fmt.Sprintf("a matrix of %.6g rows", s.Block), MaxBlock
	}
	return fmt.Sprintf("the relaxation of order %d has %s, past the limit of %d; %s", s.Order, excess, limit, advice)
}

func (p *program) tooLarge(ctx context.Context, s Size, maxMoments int) *SizeError {
	e := &SizeError{Size: s, MaxMoments: maxMoments}
	for order := max(1, p.minOrder); order < s.Order; order++ {
		if _, ok := p.strongest(ctx, order, maxMoments); !ok {
			break
		}
		e.Fitting = order
	}
	return e
}
