package cert

import "slices"

// A Symmetry lets a Tree assume that the variable Leader is at least each of the Followers, which are the rest of its
// orbit. Each generator maps the problem to itself, and also the inequalities of the symmetries before this one.
type Symmetry struct {
	Leader     int
	Followers  []int // rising
	Generators [][]Move
}

// A Move is a part of a permutation of the variables.
type Move struct{ From, To int }

// Orbit returns the other variables to which the generators can take the leader, rising.
func (s *Symmetry) Orbit() []int {
	images := map[int][]int{}
	for _, generator := range s.Generators {
		for _, m := range generator {
			images[m.From] = append(images[m.From], m.To)
		}
	}
	orbit, reached := []int{s.Leader}, map[int]bool{s.Leader: true}
	for i := 0; i < len(orbit); i++ {
		for _, k := range images[orbit[i]] {
			if !reached[k] {
				orbit, reached[k] = append(orbit, k), true
			}
		}
	}
	return slices.Sorted(slices.Values(orbit[1:]))
}
