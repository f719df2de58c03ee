package sos

import (
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Settings say how far to raise the order.
type Settings struct {
	Order      int // if not 0, solve this relaxation alone, with nothing added
	MaxMoments int // if not 0, a lower limit than the package's
	Tol        float64
	// Slack, if not nil, replaces Tol in the gap: it returns how far below a cost a bound may lie.
	Slack   func(cost float64) float64
	Seed    uint64
	Threads int
	Starts  [][]float64

	// Sparsities, if not nil, are the only kinds of relaxation to be used, and then every condition lies in a clique.
	Sparsities []Sparsity
	// Cliques lists variables that are to share one.
	Cliques [][]int

	// AllPoints asks to go on, once the gap is closed, until every minimiser is known.
	AllPoints bool
	// YieldLoose ends the search after a relaxation in which some constraint lies in no clique.
	YieldLoose bool
	// Trust lets an unproved bound end the search, for a caller that needs only
	// the points or a proof that there are none.
	Trust bool
	// NoMultistart leaves out the local searches before the first relaxation.
	NoMultistart bool

	// Visit, if not nil, is told the end of each local search, feasible or not.
	Visit func(x []float64)
	// Report, if not nil, is told the outcome so far after each relaxation.
	Report func(*Outcome)
}

func (s Settings) structure() structure {
	return structure{whole: s.Sparsities != nil, joined: s.Cliques}
}

// An Outcome is what the hierarchy found and proved.
type Outcome struct {
	Points []Point // those within the tolerance of the best, best first

	Bound   float64            // proved; +∞ if no point is feasible
	Proof   *cert.SumOfSquares // nil while Bound is -∞
	ProofAt int                // the step that gave the proof, or -1 if it needed none

	Complete  bool // a flat truncation showed that Points are all the minimisers
	Crowded   bool // it showed more than are listed
	Continuum bool // the minimisers appear not to be isolated

	Loose bool // the search ended as YieldLoose asks

	Steps []Step
	Limit error // the limit that kept the next relaxation from being solved, if one did
}

// A Step is the record of one relaxation.
type Step struct {
	Size
	Unknowns   int     // the moments that the solver saw
	Estimate   float64 // the relaxation's value, unproved
	Bound      float64 // the best proved bound after it
	Best       float64 // the least cost after it
	Iterations int

	// Ranks are those of M_0, M_1, ... in the clique where they end highest, and
	// Spectrum is the eigenvalues of the last of them, falling.
	Ranks    []int
	Spectrum []float64
	Flat     bool

	Building, Solving time.Duration
}

// describe records the ranks of the moment matrices, up to the flat one if there is one.
func (s *Step) describe(cliques []*truncation, share float64, flat bool) {
	s.Flat = flat
	for _, t := range cliques {
		last := len(t.rows) - 1
		if flat {
			last, _, _ = t.flat(share)
		}
		ranks := make([]int, last+1)
		for degree := range ranks {
			ranks[degree], _ = t.rank(degree, share)
		}
		if s.Ranks == nil || ranks[last] > s.Ranks[len(s.Ranks)-1] {
			s.Ranks, s.Spectrum = ranks, slices.Clone(t.spectrum(last).values)
			slices.Reverse(s.Spectrum)
		}
	}
}
