package games

import (
	"fmt"
	"math/big"
	"slices"
)

// maxBases is the most bases that Enumerate visits.
const maxBases = 2_000_000

// An enumeration pairs each vertex of one player's polytope with those of the other's that complete its labels.
// These pairs, other than the origins, are the extreme equilibria (Mangasarian, 1964). Only the first polytope
// is walked in full, since a vertex of it leaves only a face of the second (Avis, Rosenberg, Savani and von Stengel, 2010).
type enumeration struct {
	*search
	first int // the player whose polytope is walked
	// own has the payoffs of that player, with a row for each of its strategies, and ranks their order in each column.
	own   [][]*big.Int
	ranks [][]int

	bases int
	seen  map[string]bool     // the degenerate vertices of the first polytope
	parts map[string][]vertex // the vertices of the second that play within some strategies
}

// A vertex is a mixed strategy with the best replies to it.
type vertex struct {
	strategy []float64
	replies  []int
}

func (s *search) enumerate() {
	e := &enumeration{search: s, seen: map[string]bool{}, parts: map[string][]vertex{}}
	if len(s.game.A[0]) < len(s.game.A) {
		e.first = 1
	}
	matrices := wholeMatrices(s.game)
	e.own = matrices[1-e.first]
	e.ranks = columnRanks(e.own)
	s.complete = true
	e.walk(newPolytope(matrices[e.first]), e.seen, e.pair)
	if s.Count(e.bases); e.bases >= maxBases {
		s.HitLimit()
		s.Notef("The polytopes passed the limit of %d bases.", maxBases)
	}
	if s.partial = !s.complete; s.partial {
		s.Notef("The enumeration did not finish, so there may be more equilibria. " +
			"Its work grows exponentially; auto finds one equilibrium of a large game.")
	}
}

func columnRanks(matrix [][]*big.Int) [][]int {
	ranks := make([][]int, len(matrix))
	for c := range matrix[0] {
		column := make([]*big.Int, len(matrix))
		for r, row := range matrix {
			column[r] = row[c]
		}
		slices.SortFunc(column, (*big.Int).Cmp)
		for r, row := range matrix {
			rank, _ := slices.BinarySearchFunc(column, row[c], (*big.Int).Cmp)
			ranks[r] = append(ranks[r], rank)
		}
	}
	return ranks
}

// walk visits each vertex but the origin once, by Avis and Fukuda's reverse search (1992): it goes backwards
// through the pivots by which the simplex method would return to the origin. It notes degenerate vertices in seen.
func (e *enumeration) walk(origin *polytope, seen map[string]bool, visit func(p *polytope, played, replies []int)) {
	origin.addObjective()
	trail, columns := []*polytope{origin}, []int{0} // the bases from the origin on, and the column to try next in each
	for len(columns) > 0 {
		depth := len(columns) - 1
		p, column := trail[depth], columns[depth]
		if columns[depth]++; column == len(p.free) {
			columns = columns[:depth]
			continue
		}
		row := p.reverseRow(column)
		if row < 0 {
			continue
		}
		if e.bases++; e.bases >= maxBases || e.Stopped() {
			e.complete = false
			return
		}
		if depth+1 == len(trail) {
			trail = append(trail, p.blank())
		}
		next := trail[depth+1]
		next.pivotFrom(p, row, column)
		columns = append(columns, 0)
		played, replies := next.labels()
		if len(replies) > len(played) {
			key := fmt.Sprint(played, replies)
			if seen[key] {
				continue
			}
			seen[key] = true
		}
		visit(next, played, replies)
	}
}

// pair offers a vertex with each vertex of the other polytope that plays only its replies, and has all it plays as replies.
func (e *enumeration) pair(p *polytope, played, replies []int) {
	if slices.ContainsFunc(played, func(i int) bool { return e.isDominated(i, replies) }) {
		return
	}
	for _, y := range e.candidates(played, replies) {
		if slices.ContainsFunc(played, func(i int) bool { return !slices.Contains(y.replies, i) }) {
			continue
		}
		var at profile
		at[e.first], at[1-e.first] = p.strategy(), make([]float64, len(e.own[0]))
		for k, j := range replies {
			at[1-e.first][j] = y.strategy[k]
		}
		e.complete = e.offer(at) && e.complete
	}
}

// isDominated reports whether another strategy pays more than strategy i against each of some columns.
func (e *enumeration) isDominated(i int, columns []int) bool {
	return slices.ContainsFunc(e.ranks, func(other []int) bool {
		return !slices.ContainsFunc(columns, func(j int) bool { return other[j] <= e.ranks[i][j] })
	})
}

// candidates returns vertices of the second polytope within some columns, among which are all that have the played rows as replies.
func (e *enumeration) candidates(played, columns []int) []vertex {
	if len(played) == len(columns) {
		// Most vertices leave a single point, which is seldom in the polytope: its own rows mostly show that.
		if square := newPolytope(submatrix(e.own, played, columns)); square.tighten(firstIndices(len(played))) {
			if !square.isFeasible() {
				return nil
			}
			p := newPolytope(submatrix(e.own, firstIndices(len(e.own)), columns))
			if p.tighten(played); !p.isFeasible() {
				return nil
			}
			return []vertex{{p.strategy(), played}}
		}
	}
	key := fmt.Sprint(columns)
	if _, known := e.parts[key]; !known {
		p := newPolytope(submatrix(e.own, firstIndices(len(e.own)), columns))
		e.walk(p, map[string]bool{}, func(p *polytope, _, replies []int) {
			e.parts[key] = append(e.parts[key], vertex{p.strategy(), replies})
		})
	}
	return e.parts[key]
}

func submatrix(matrix [][]*big.Int, rows, columns []int) [][]*big.Int {
	part := make([][]*big.Int, len(rows))
	for k, r := range rows {
		part[k] = make([]*big.Int, len(columns))
		for l, c := range columns {
			part[k][l] = matrix[r][c]
		}
	}
	return part
}

func firstIndices(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}
