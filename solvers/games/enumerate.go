package games

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
)

const (
	// maxBases is the most bases of one polytope that Enumerate visits.
	maxBases = 2_000_000
	// manyPartners is the number of vertices that take longer to compare than the clock does to read.
	manyPartners = 1000
)

// A labelSet is a set of labels, as bits, that can be a map key.
type labelSet string

func newLabelSet(size int, has func(label int) bool) labelSet {
	bits := make([]byte, (size+7)/8)
	for label := range size {
		if has(label) {
			bits[label/8] |= 1 << (label % 8)
		}
	}
	return labelSet(bits)
}

func (s labelSet) disjoint(t labelSet) bool {
	for k := range len(s) {
		if s[k]&t[k] != 0 {
			return false
		}
	}
	return true
}

// A vertex of a polytope is known by the labels that it lacks: its positive variables.
type vertex struct {
	lacks, has labelSet
	strategy   []float64
	degenerate bool
}

// enumerate lists the vertices of both polytopes. The extreme equilibria are the
// pairs, other than the origins, that lack no label between them (Mangasarian).
func (s *search) enumerate() {
	polytopes := newPolytopes(s.game)
	var vertices [2][]vertex
	var whole [2]bool
	err := par.For(s.Options.Threads, 2, func(_, p int) error {
		vertices[p], whole[p] = s.vertices(polytopes[p], p*len(s.game.A))
		return nil
	})
	byLabels, irregular := make(map[labelSet]vertex, len(vertices[1])), []vertex(nil)
	for _, y := range vertices[1] {
		if y.degenerate {
			irregular = append(irregular, y)
		} else {
			byLabels[y.has] = y
		}
	}
	s.complete = whole[0] && whole[1] && err == nil
	for _, x := range vertices[0] {
		partners := irregular
		if y, ok := byLabels[x.lacks]; x.degenerate {
			partners = vertices[1]
		} else if ok {
			partners = append(slices.Clip(partners), y)
		}
		if len(partners) > manyPartners && s.Stopped() {
			s.complete = false
			break
		}
		for _, y := range partners {
			if x.lacks.disjoint(y.lacks) && !s.offer(profile{x.strategy, y.strategy}) {
				s.complete = false
			}
		}
	}
	if s.partial = !s.complete; s.partial {
		s.Notef("The enumeration did not finish, so there may be more equilibria. " +
			"Its work grows exponentially; auto finds one equilibrium of a large game.")
	}
}

// vertices walks the bases that the lexicographic rule reaches, depth first, and
// reports whether it saw them all. Variable v has the label v + shift, cyclically.
func (s *search) vertices(p *polytope, shift int) (found []vertex, whole bool) {
	size := len(p.place)
	basisWith := func(entering, leaving int) labelSet {
		return newLabelSet(size, func(v int) bool { return v == entering || v != leaving && p.place[v] >= 0 })
	}
	type step struct{ row, column, next int } // the pivot that led here, and the column to try next
	visited, listed := map[labelSet]bool{basisWith(-1, -1): true}, map[labelSet]bool{}
	for trail := []step{{}}; len(visited) < maxBases && !s.Stopped(); {
		top := &trail[len(trail)-1]
		if top.next == len(p.free) {
			if len(trail) == 1 {
				s.Count(len(visited))
				return found, true
			}
			p.pivot(top.row, top.column)
			trail = trail[:len(trail)-1]
			continue
		}
		column := top.next
		row := p.leavingRow(column)
		top.next++
		if basis := basisWith(p.free[column], p.basic[row]); !visited[basis] {
			visited[basis], trail = true, append(trail, step{row, column, 0})
			p.pivot(row, column)
			if v := p.vertex(shift); !listed[v.lacks] && slices.Max(v.strategy) > 0 {
				listed[v.lacks], found = true, append(found, v)
			}
		}
	}
	if s.Count(len(visited)); len(visited) >= maxBases {
		s.HitLimit()
		s.Notef("A polytope passed the limit of %d bases.", maxBases)
	}
	return found, false
}

func (p *polytope) vertex(shift int) vertex {
	size := len(p.place)
	positive := func(label int) bool { return p.value((label+size-shift)%size) != nil }
	return vertex{
		lacks: newLabelSet(size, positive), has: newLabelSet(size, func(label int) bool { return !positive(label) }),
		strategy: p.strategy(), degenerate: slices.ContainsFunc(p.basic, func(v int) bool { return p.value(v) == nil }),
	}
}
