package continuation

import (
	"math"
	"slices"
)

// A partition splits the unknowns into groups. Its Bézout number (Morgan and
// Sommese, 1987) counts the ways to give each group as many equations as it has
// unknowns, each weighted by the equation's degree in the group. With one group
// that is the total degree.
type partition struct {
	groups  [][]int
	sizes   []byte
	degrees [][]int // by equation and group
	counts  map[string]float64
}

const (
	maxCounts       = 1 << 14 // partial counts remembered for one partition
	partitionBudget = 1 << 18 // partial counts and terms looked at in a search
)

// newPartition puts unknown j into the group with the label labels[j].
func newPartition(f *target, labels []int) *partition {
	p := &partition{counts: map[string]float64{}}
	used := slices.Compact(slices.Sorted(slices.Values(labels)))
	p.groups, p.sizes = make([][]int, len(used)), make([]byte, len(used))
	groupOf := make([]int, f.n)
	for j, label := range labels {
		g, _ := slices.BinarySearch(used, label)
		groupOf[j], p.groups[g] = g, append(p.groups[g], j)
		p.sizes[g]++
	}
	inTerm := make([]int, len(used))
	for i := range f.n {
		degrees := make([]int, len(used))
		for _, t := range f.equation(i) {
			clear(inTerm)
			for _, power := range t.powers {
				g := groupOf[power.unknown]
				inTerm[g] += int(power.exponent)
				degrees[g] = max(degrees[g], inTerm[g])
			}
		}
		p.degrees = append(p.degrees, degrees)
	}
	return p
}

func (p *partition) name() string {
	if len(p.groups) == 1 {
		return TotalDegree
	}
	return Multihomogeneous
}

// paths returns the Bézout number, or +Inf if that is too costly to find.
func (p *partition) paths() float64 { return p.count(0, slices.Clone(p.sizes)) }

// count returns the weighted ways in which the equations from i on can fill
// the room that is left in each group.
func (p *partition) count(i int, room []byte) float64 {
	if i == len(p.degrees) {
		return 1
	}
	if known, ok := p.counts[string(room)]; ok {
		return known
	}
	if len(p.counts) >= maxCounts {
		return math.Inf(1)
	}
	var sum float64
	for g, degree := range p.degrees[i] {
		if degree > 0 && room[g] > 0 {
			room[g]--
			sum += float64(degree) * p.count(i+1, room)
			room[g]++
		}
	}
	p.counts[string(room)] = sum
	return sum
}

// choose decodes, from the index of a start solution, the group of equation i
// and one of its degree's choices. It takes the place from room, and returns
// the index among the ways to go on.
func (p *partition) choose(i int, room []byte, index int) (group, choice, rest int) {
	for g, degree := range p.degrees[i] {
		if degree == 0 || room[g] == 0 {
			continue
		}
		room[g]--
		ways := degree * int(p.count(i+1, room))
		if index < ways {
			return g, index % degree, index / degree
		}
		index -= ways
		room[g]++
	}
	panic("continuation: the index of a start solution is out of range")
}

// bestPartition looks for a low Bézout number. It starts from groups of
// unknowns that never multiply each other, and moves one at a time.
func bestPartition(f *target) *partition {
	labels := separatingLabels(f)
	best := newPartition(f, labels)
	for work, improved := 0, true; improved; {
		improved = false
		for j := range labels {
			for _, label := range moves(labels, j) {
				if work > partitionBudget {
					return best
				}
				trial := slices.Clone(labels)
				trial[j] = label
				p := newPartition(f, trial)
				if p.paths() < best.paths() {
					best, labels, improved = p, trial, true
				}
				work += len(p.counts)*len(p.groups) + len(f.terms)
			}
		}
	}
	return best
}

// moves lists the other groups that unknown j could join, and a new one.
func moves(labels []int, j int) []int {
	used := slices.Compact(slices.Sorted(slices.Values(labels)))
	used = append(used, used[len(used)-1]+1)
	return slices.DeleteFunc(used, func(label int) bool { return label == labels[j] })
}

// separatingLabels colours the unknowns greedily, so that no two of one colour
// share a term.
func separatingLabels(f *target) []int {
	labels := make([]int, f.n)
	for j := range labels {
		taken := make([]bool, f.n)
		for _, t := range f.terms {
			if t.exponents[j] == 0 {
				continue
			}
			for _, p := range t.powers {
				if p.unknown < j {
					taken[labels[p.unknown]] = true
				}
			}
		}
		labels[j] = slices.Index(taken, false)
	}
	return labels
}
