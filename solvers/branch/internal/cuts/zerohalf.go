package cuts

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

const (
	// maxHalfSlack is the most that the slacks in a zero-half cut may add up to; at 1 it would no longer be violated.
	maxHalfSlack = 0.9
	// maxParityRows bounds the memory of the elimination, and maxHalfCuts the cuts of one round.
	maxParityRows, maxHalfCuts = 4000, 100
)

type bitset []uint64

func newBitset(n int) bitset    { return make(bitset, (n+63)/64) }
func (b bitset) has(i int) bool { return b[i/64]>>(i%64)&1 == 1 }
func (b bitset) flip(i int)     { b[i/64] ^= 1 << (i % 64) }

func (b bitset) all(yield func(int) bool) {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			if !yield(64*i + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// A parityRow is a sum of rows modulo 2. Its bits are the terms that are off their bounds, and then the rows that it adds up.
type parityRow struct {
	bits  bitset
	odd   bool // the right side, with every term measured from its nearer end
	slack float64
}

// ZeroHalf finds Caprara and Fischetti's {0, 1/2}-cuts: halves of sums of integer rows whose right side
// is odd and whose slacks are small. The sums come from elimination modulo 2 (Koster, Zymolka and Kutschka).
func (s *Separator) ZeroHalf(budget int) {
	system, sources, distances := s.paritySystem()
	used, limit := make([]bool, len(system)), s.Work+budget
	for column := 0; column < len(distances) && s.Work < limit; column++ {
		pivot := -1
		for i := range system {
			if !used[i] && system[i].slack < activeTol && system[i].bits.has(column) {
				pivot = i
				break
			}
		}
		if s.Work += len(system) / 2; pivot < 0 {
			continue
		}
		used[pivot] = true
		for i := range system {
			if row := &system[i]; i != pivot && row.bits.has(column) {
				for w, word := range system[pivot].bits {
					row.bits[w] ^= word
				}
				row.odd = row.odd != system[pivot].odd
				s.Work += len(row.bits) / 2
			}
		}
	}
	s.roundOddRows(system, sources, distances)
}

func (s *Separator) roundOddRows(system []parityRow, sources []int, distances []float64) {
	tried := 0
	for _, row := range system {
		slack := row.slack
		for column := range row.bits.all {
			if column >= len(distances) || slack > maxHalfSlack {
				break
			}
			slack += distances[column]
		}
		if !row.odd || slack > maxHalfSlack || tried == maxHalfCuts {
			continue
		}
		s.sum.clear()
		for bit := range row.bits.all {
			if bit >= len(distances) {
				s.addRow(&s.sum, sources[bit-len(distances)], 0.5)
			}
		}
		s.round(asScaled)
		tried++
	}
}

// paritySystem returns the integer rows with little slack, the shortest first, with their numbers, and the distances from their
// ends of the terms that have bits, the greatest first.
func (s *Separator) paritySystem() (system []parityRow, sources []int, distances []float64) {
	distance := func(k int) float64 { return min(s.Values[k]-s.Box[k].Lo, s.Box[k].Hi-s.Values[k]) }
	column := map[int]int{}
	var terms []int
	for i, f := range s.facts {
		if !f.whole || !(f.slack*f.norm < maxHalfSlack) || len(sources) == maxParityRows {
			continue
		}
		sources = append(sources, i)
		for _, k := range s.Rows[i].Index {
			if distance(int(k)) > activeTol && column[int(k)] == 0 {
				column[int(k)], terms = 1, append(terms, int(k))
			}
		}
	}
	slices.SortStableFunc(sources, func(a, b int) int { return s.facts[a].entries - s.facts[b].entries })
	slices.SortStableFunc(terms, func(a, b int) int { return cmp.Compare(distance(b), distance(a)) })
	for j, k := range terms {
		column[k], distances = j, append(distances, distance(k))
	}
	for n, i := range sources {
		r, f := &s.Rows[i], s.facts[i]
		row, right := parityRow{bits: newBitset(len(terms) + len(sources)), slack: f.slack * f.norm}, r.Lo
		if r.Hi-f.activity < f.activity-r.Lo {
			right = r.Hi
		}
		row.bits.flip(len(terms) + n)
		for e, k := range r.Index {
			if int64(r.Value[e])&1 == 0 {
				continue
			}
			if box := s.Box[k]; box.Hi-s.Values[k] < s.Values[k]-box.Lo {
				right += box.Hi
			} else {
				right += box.Lo
			}
			if distance(int(k)) > activeTol {
				row.bits.flip(column[int(k)])
			}
		}
		row.odd = math.Mod(math.Round(right), 2) != 0
		system, s.Work = append(system, row), s.Work+3*len(r.Index)
	}
	return system, sources, distances
}
