package search

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/dual"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/exact"
)

// Megabyte is the unit in which limits on memory are told.
const Megabyte = 1 << 20

// boundStream numbers the random choices of the bound, apart from those of the restarts.
const boundStream = -1

// splitCost is about the nanoseconds, for each entry of a graph, that it takes to split it.
const splitCost = 60

// ballSize is the number of vertices in a piece of a graph that is too large to bound whole.
const ballSize = 400

func newPart(g *ising.Graph, vertices []int32) *part {
	p := &part{vertices: vertices, graph: g.Subgraph(vertices)}
	_, p.bound = p.graph.Totals()
	p.unit = p.graph.Unit()
	return p
}

// adopt takes a solution's bound if it is the better one.
func (p *part) adopt(solution *dual.Solution) {
	if solution != nil && solution.Bound < p.bound {
		p.bound = solution.Bound
		p.proof = cert.CutPart{Vertices: ising.Pick(p.vertices, solution.Order), Diagonal: solution.Diagonal}
	}
}

// BoundWhole proves the semidefinite bound of the graph in one piece, and returns the relaxation's
// solution. If the effort does not reach that far, it bounds pieces of the graph and returns nil.
func (s *Search) BoundWhole(effort dual.Effort) *dual.Solution {
	solution := dual.Prove(s.Ctx, s.Graph, effort, par.Rand(s.Options.Seed, boundStream))
	if solution == nil {
		effort.Work /= 2
		s.boundParts(effort)
		return nil
	}
	whole := &part{vertices: identity(s.Graph.Len()), graph: s.Graph, bound: s.positive}
	whole.adopt(solution)
	s.parts = []*part{whole}
	s.addUp()
	return solution
}

// boundParts shares the effort among the parts of the graph. It returns the
// split, or nil if a part was too large and had to be bounded in pieces.
func (s *Search) boundParts(effort dual.Effort) *ising.Split {
	if effort.Work -= splitCost * float64(s.Graph.Size()); effort.Work < 0 || s.Stopped() {
		s.Notef("There was too little time for the semidefinite bound.")
		return nil
	}
	split := ising.NewSplit(s.Graph, math.MaxInt)
	whole := !slices.ContainsFunc(split.Parts, func(part []int32) bool { return len(part) > dual.MaxVertices })
	if whole {
		whole = s.boundEach(split, effort)
	} else {
		s.boundBalls(s.Graph, identity(s.Graph.Len()), effort)
	}
	if s.addUp(); !whole {
		s.Notef("The graph is too large for its semidefinite bound in this time, so the bound is a weaker one.")
		return nil
	}
	return split
}

// boundEach gives each part a share of the effort by its size, and reports whether all stayed in one piece.
func (s *Search) boundEach(split *ising.Split, effort dual.Effort) (whole bool) {
	total := 0
	for _, vertices := range split.Parts {
		total += len(vertices)
	}
	whole = true
	for _, vertices := range split.Parts {
		if s.Stopped() {
			break
		}
		p, share := newPart(s.Graph, vertices), effort
		share.Work *= float64(len(vertices)) / float64(total)
		if !s.boundPart(p, share) && len(vertices) > exact.MaxVertices {
			s.boundBalls(p.graph, vertices, share)
			whole = false
		} else {
			s.parts = append(s.parts, p)
		}
	}
	return whole
}

func identity(n int) []int32 {
	vertices := make([]int32, n)
	for v := range vertices {
		vertices[v] = int32(v)
	}
	return vertices
}

// boundPart reports whether the effort was enough for a part.
func (s *Search) boundPart(p *part, effort dual.Effort) bool {
	if p.graph.Cut(ising.Pick(s.side, p.vertices)) >= p.bound {
		return true
	}
	solution := dual.Prove(s.Ctx, p.graph, effort, par.Rand(s.Options.Seed, boundStream))
	p.adopt(solution)
	return solution != nil
}

// boundBalls bounds as many small pieces of the subgraph g on some vertices as the effort allows.
func (s *Search) boundBalls(g *ising.Graph, vertices []int32, effort dual.Effort) {
	const accuracy, workPerEntry = 1e-2, 3000
	effort.Accuracy = accuracy
	left := effort.Work
	for _, ball := range ising.NewSplit(g, ballSize).Parts {
		if left <= 0 || s.Stopped() || time.Now().After(effort.Until) {
			return
		}
		p := newPart(s.Graph, ising.Pick(vertices, ball))
		// A piece with few cycles has little to gain.
		if 8*p.graph.Edges() > 9*len(ball) {
			effort.Work = workPerEntry * float64(p.graph.Size())
			s.boundPart(p, effort)
			s.parts, left = append(s.parts, p), left-effort.Work/2
		}
		p.graph, left = nil, left-splitCost*float64(p.graph.Size())
	}
}

// branch closes the gaps of the parts with at most limit vertices, the smallest first,
// for about work nanoseconds. It reports whether it finished them all.
func (s *Search) branch(split *ising.Split, limit int, work float64) (all bool, err error) {
	slices.SortStableFunc(s.parts, func(a, b *part) int { return cmp.Compare(len(a.vertices), len(b.vertices)) })
	side, tolerance := slices.Clone(s.side), s.tolerance(len(s.parts))
	all = true
	for _, p := range s.parts {
		own := ising.Pick(side, p.vertices)
		if p.unit.Floor(p.bound) <= p.graph.Cut(own)+tolerance {
			p.bound = p.unit.Floor(p.bound)
			continue
		}
		if len(p.vertices) > limit || work <= 0 || s.Stopped() {
			all = false
			continue
		}
		tree := exact.New(p.graph, own, s.Options.Seed, tolerance)
		if err := s.grow(tree, p, work); err != nil {
			return false, err
		}
		work, all = work-tree.Work, all && tree.Done()
		for k, v := range p.vertices {
			side[v] = tree.Side[k]
		}
	}
	split.SettleTrees(side)
	s.Offer(side)
	s.addUp()
	return all, nil
}

// grow works on the tree of a part until it is done, or the work or the time runs out.
func (s *Search) grow(tree *exact.Tree, p *part, work float64) error {
	value, bound, first := s.value-tree.Value, s.bound-p.bound, p.bound
	for !tree.Done() && tree.Work < work {
		if tree.Full() {
			s.HitLimit()
			s.Notef("The tree reached its limit of %d MB.", exact.MaxBytes/Megabyte)
			break
		}
		ok, err := tree.Step(s.Ctx, s.Options.Threads)
		if err != nil {
			return err
		}
		if !ok {
			break
		}
		s.Improved(value+tree.Value, bound+min(first, tree.Bound()))
	}
	s.Count(tree.Nodes)
	if tree.Bound() < p.bound {
		p.bound, p.nodes, p.proof = tree.Bound(), tree.Nodes, cert.CutPart{Vertices: p.vertices, Tree: tree.Proof}
	}
	return nil
}
