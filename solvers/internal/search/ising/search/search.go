// Package search keeps the best cut and the best bound of a run, and holds the
// strategy that combines annealing, the semidefinite bound and branching.
package search

import (
	"fmt"
	"math"
	"strconv"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
)

// A Search is a run on a graph. Offer and Best are safe for concurrent use.
type Search struct {
	*run.Run
	Graph *ising.Graph
	// Offset is what the caller adds to a cut. The tolerance is relative to the sum.
	Offset float64
	// Scale is what a weight of 1 is to the user. Only reports, paths and the words of the proof heed it.
	Scale float64
	// Start is a first cut, or nil.
	Start []int8
	// Improved is told each better cut or bound.
	Improved func(value, bound float64)

	mu    sync.Mutex
	side  []int8
	value float64

	unit     ising.Unit
	positive float64 // the sum of the positive weights, which bounds every cut
	parts    []*part
	bound    float64
	filled   bool // the annealing took all of the time
}

// A part is a subgraph that is bounded by itself.
type part struct {
	vertices []int32
	graph    *ising.Graph
	unit     ising.Unit
	bound    float64
	proof    cert.CutPart // without Vertices while the bound is the sum of the positive weights
	nodes    int
}

// New begins with the empty cut, and the bound that all positive edges are cut.
func New(r *run.Run, g *ising.Graph) *Search {
	s := &Search{Run: r, Graph: g, Scale: 1, side: ising.Signs(make([]float64, g.Len())), unit: g.Unit()}
	s.Improved = func(value, bound float64) { r.Report(s.Scale*value, s.Scale*bound) }
	_, s.positive = g.Totals()
	s.bound = s.positive
	return s
}

// Offer keeps side if it is the best cut so far, and returns its weight.
func (s *Search) Offer(side []int8) float64 {
	value := s.Graph.Cut(side)
	s.mu.Lock()
	defer s.mu.Unlock()
	if value > s.value {
		s.side, s.value = side, value
		s.Improved(value, s.bound)
	}
	return value
}

// Best returns the best cut, which the caller must not change, and its weight.
func (s *Search) Best() (side []int8, value float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.side, s.value
}

// Settles reports whether the bound proves a cut of that weight maximal.
func (s *Search) Settles(value float64) bool {
	return run.Gap(value+s.Offset, s.floored()+s.Offset) <= s.Options.Tol || s.floored() <= value
}

func (s *Search) floored() float64 { return s.unit.Floor(s.bound) }

// over reports whether more work would add nothing, or there is no time for it.
func (s *Search) over() bool {
	_, value := s.Best()
	return s.Stopped() || s.Settles(value)
}

// addUp sets the bound to the sum of the parts' and of the positive weights outside them.
func (s *Search) addUp() {
	owner := make([]int32, s.Graph.Len())
	total := 0.0
	for k, p := range s.parts {
		if p.proof.Vertices != nil {
			for _, v := range p.vertices {
				owner[v] = int32(k + 1)
			}
			total = interval.AddUp(total, p.bound)
		}
	}
	for e := range s.Graph.All {
		if e.Weight > 0 && (owner[e.From] == 0 || owner[e.From] != owner[e.To]) {
			total = interval.AddUp(total, e.Weight)
		}
	}
	s.bound = total
	s.Improved(s.value, total)
}

// Bound returns the proved bound and its parts. It is lowered to a multiple of the
// weights' common unit where that settles the problem, and is otherwise the relaxation's value.
func (s *Search) Bound() (float64, []cert.CutPart) {
	var parts []cert.CutPart
	for _, p := range s.parts {
		if p.proof.Vertices != nil {
			parts = append(parts, p.proof)
		}
	}
	if s.Settles(s.value) {
		return s.floored(), parts
	}
	return s.bound, parts
}

// Proof describes what backs the bound.
func (s *Search) Proof(certificate solvers.Certificate) solvers.Proof {
	proof := solvers.Proof{Certificate: certificate}
	fact := func(name string, value float64) {
		proof.Facts = append(proof.Facts, solvers.Fact{Name: name, Value: strconv.FormatFloat(value, 'g', 10, 64)})
	}
	parts, nodes := 0, 0
	for _, p := range s.parts {
		if nodes += p.nodes; p.proof.Vertices != nil {
			parts++
		}
	}
	switch {
	case nodes > 0:
		proof.Summary = fmt.Sprintf("A branching tree (nodes: %d). Each leaf has a dual solution of the semidefinite relaxation "+
			"with triangle and clique inequalities, or is so small that all its cuts were tried.", nodes)
	case parts > 0:
		proof.Summary = "A dual solution of the semidefinite relaxation, shown feasible by a Cholesky factorisation."
		fact("semidefinite bound", s.Scale*s.bound)
	default:
		proof.Summary = "No cut weighs more than the positive edges together."
	}
	if parts > 1 {
		fact("parts bounded separately", float64(parts))
	}
	if bound, _ := s.Bound(); s.unit > 0 && (nodes > 0 || bound < s.bound) {
		proof.Summary += fmt.Sprintf(" Every cut is a whole multiple of %.15g.", s.Scale*float64(s.unit))
	}
	return proof
}

// ExplainStop says of a search that filled its time that the time ended it. It
// stops a moment before the clock would, to finish its last cut.
func (s *Search) ExplainStop(result *solvers.Result) {
	if result.Status == solvers.Feasible && result.Stopped == solvers.StopDone && s.filled {
		result.Stopped = solvers.StopTime
	}
}

// tolerance returns the gap that is enough for one of count parts.
func (s *Search) tolerance(count int) float64 {
	const safety = 0.9
	// The objective may still move anywhere between the best cut and the bound.
	least := interval.New(s.value+s.Offset, math.Max(s.value, s.bound)+s.Offset).Mig()
	return safety * s.Options.Tol * max(1, least) / float64(count)
}
