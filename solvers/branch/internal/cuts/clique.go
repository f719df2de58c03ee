package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxVertices is the most literals in the conflict graph of one solution.
	maxVertices = 1000
	// minCliqueExcess is how far the literals of a clique must add up past 1.
	minCliqueExcess = 0.05
	// maxExtension is the most false literals that a clique is extended by, each at the price of a probe.
	maxExtension = 20
	// maxCliqueCuts is the most that one round finds.
	maxCliqueCuts = 50
)

// ListCliques fills the clique table: for each side of each row, the heaviest literals of which no two fit.
func (p *Implications) ListCliques(rows []Row) {
	p.cliques, p.cliquesOf = nil, make([][]int, len(p.probes))
	for i := range rows {
		p.addClique(&rows[i], 1, rows[i].Hi)
		p.addClique(&rows[i], -1, -rows[i].Lo)
	}
}

// addClique reads sign times the row as a knapsack of the given capacity.
func (p *Implications) addClique(r *Row, sign, capacity float64) {
	var items []sparse.Entry[float64]
	for e, k := range r.Index {
		c := sign * r.Value[e]
		if capacity += domain.Top(interval.Point(-c), p.domain.Box[k]); math.IsInf(capacity, 1) {
			return
		}
		if l := Is(int(k), 1); p.IsBinary(int(k)) {
			if c < 0 {
				l = l.Not()
			}
			items = append(items, sparse.Entry[float64]{Index: int(l), Value: math.Abs(c)})
		}
	}
	slices.SortStableFunc(items, func(a, b sparse.Entry[float64]) int { return cmp.Compare(b.Value, a.Value) })
	size := 1
	for size < len(items) && (items[size-1].Value+items[size].Value)*(1-activeTol) > capacity {
		size++
	}
	if size < 2 {
		return
	}
	clique := make([]Literal, size)
	for i, item := range items[:size] {
		clique[i], p.cliquesOf[item.Index] = Literal(item.Index), append(p.cliquesOf[item.Index], len(p.cliques))
	}
	p.cliques = append(p.cliques, clique)
}

// conflicts calls visit, maybe more than once, on the literals that are known to exclude l. It returns the work of that.
func (p *Implications) conflicts(l Literal, visit func(Literal)) (work int) {
	for _, c := range p.cliquesOf[l] {
		for _, other := range p.cliques[c] {
			if other != l {
				visit(other)
			}
		}
		work += len(p.cliques[c])
	}
	if probe := p.probes[l]; probe != nil {
		for _, c := range probe.Ranges {
			if c.Term != l.Term() && c.Range.IsPoint() && p.IsBinary(c.Term) {
				visit(Is(c.Term, int(c.Range.Lo)).Not())
			}
		}
		work += len(probe.Ranges)
	}
	return work
}

// Cliques finds violated clique inequalities, by growing a clique greedily from each literal of the conflict graph.
func (s *Separator) Cliques(known *Implications, budget int) {
	limit := s.Work + budget
	vertices, adjacent := s.conflictGraph(known)
	covered, found := make([]bool, len(vertices)), 0
	for start := 0; start < len(vertices) && found < maxCliqueCuts && s.Work < limit; start++ {
		if covered[start] {
			continue
		}
		members, common, weight := []int{start}, slices.Clone(adjacent[start]), vertices[start].At(s.Values)
		for v := range vertices {
			if common.has(v) {
				members, weight = append(members, v), weight+vertices[v].At(s.Values)
				for w := range common {
					common[w] &= adjacent[v][w]
				}
			}
		}
		if s.Work += len(vertices) / 2; weight < 1+minCliqueExcess || len(members) < 3 {
			continue
		}
		var clique []Literal
		for _, v := range members {
			clique, covered[v] = append(clique, vertices[v]), true
		}
		s.proposeClique(known, s.extended(known, clique))
		found++
	}
}

// conflictGraph returns the literals that are partly true, the truest first, and which of them exclude each other.
func (s *Separator) conflictGraph(known *Implications) (vertices []Literal, adjacent []bitset) {
	for k := range s.model.Vars {
		if known.IsBinary(k) && min(s.Values[k], 1-s.Values[k]) > activeTol {
			vertices = append(vertices, Is(k, 0), Is(k, 1))
		}
	}
	slices.SortStableFunc(vertices, func(a, b Literal) int { return cmp.Compare(b.At(s.Values), a.At(s.Values)) })
	vertices = vertices[:min(len(vertices), maxVertices)]
	place := make([]int, len(known.probes)) // plus one
	for v, l := range vertices {
		place[l], adjacent = v+1, append(adjacent, newBitset(len(vertices)))
	}
	for v, l := range vertices {
		s.Work += known.conflicts(l, func(other Literal) {
			if w := place[other] - 1; w >= 0 && !adjacent[v].has(w) {
				adjacent[v].flip(w)
				adjacent[w].flip(v)
			}
		})
	}
	return vertices, adjacent
}

// extended adds literals that conflict with all of the clique.
func (s *Separator) extended(known *Implications, clique []Literal) []Literal {
	count := make([]int32, len(known.probes)) // with how many of the first members each literal conflicts
	for i, limit := 0, len(clique)+maxExtension; i < len(clique) && len(clique) < limit; i++ {
		next := Literal(-1)
		s.Work += known.conflicts(clique[i], func(other Literal) {
			if int(count[other]) == i {
				if count[other]++; known.IsBinary(other.Term()) && !slices.Contains(clique, other.Not()) {
					next = other
				}
			}
		})
		if i == len(clique)-1 && next >= 0 && !slices.Contains(clique, next) {
			clique = append(clique, next)
		}
	}
	return clique
}

func (s *Separator) proposeClique(known *Implications, clique []Literal) {
	var f sparse.Vector
	constant := 1.0
	for _, l := range clique {
		f.Append(l.Term(), 1-2*l.Value())
		constant -= 1 - l.Value()
	}
	s.propose(f, constant, func() *cert.Cut { return known.ByCases(f, clique...) })
}
