package games

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// A pivoter is a basis of a player's best-response polytope {z >= 0: M·z <= 1},
// where z weighs the player's strategies and M holds the other's payoffs, made
// positive. The variables are z and then the slacks. It starts at z = 0.
type pivoter interface {
	// enter moves along the edge on which a variable grows from 0, and returns the
	// one that has fallen to 0, by the lexicographic rule; or -1 if rounding left none.
	enter(variable int) int
	// strategy returns z as probabilities.
	strategy() []float64
}

// exactSize is the number of payoffs up to which Lemke pivots in exact arithmetic from the start.
const exactSize = 100

// lemkeHowson is the algorithm of Lemke and Howson. It drops a label at the artificial
// equilibrium (0, 0), and pivots in the two polytopes by turns, each time dropping
// the label that has become double, until the first one returns. It gives up after
// limit pivots, or if rounding has made it cycle.
func (s *search) lemkeHowson(pivoters [2]pivoter, label, limit int) (at profile, pivots int) {
	m, n := len(s.game.A), len(s.game.A[0])
	shift := [2]int{0, n} // the variable with label l is (l + shift) mod (m + n)
	p := min(label/m, 1)
	var bases, earlier uint64 // a hash of both bases, now and at the last power of two
	for dropped := label; pivots < limit && !s.Stopped(); p = 1 - p {
		leaving := pivoters[p].enter((dropped + shift[p]) % (m + n))
		picked := (leaving + m + n - shift[p]) % (m + n)
		bases ^= scatter(2*dropped+p) ^ scatter(2*picked+p)
		if pivots++; leaving < 0 || bases == earlier {
			break
		}
		if picked == label {
			return profile{pivoters[0].strategy(), pivoters[1].strategy()}, pivots
		}
		if dropped = picked; pivots&(pivots-1) == 0 {
			earlier = bases
		}
	}
	return profile{}, pivots
}

// scatter hashes a number by multiplications and shifts.
func scatter(k int) uint64 {
	z := uint64(k+1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>32) * 0xd6e8feb86659fd93
	return z ^ z>>32
}

// attempt follows one path, records it, and reports whether it led to an equilibrium.
func (s *search) attempt(pivoters [2]pivoter, label, limit int, path *run.Recorder) (found, cut bool) {
	at, pivots := s.lemkeHowson(pivoters, label, limit)
	found, reached := at[0] != nil && s.offer(s.unit.refine(at)), 0.0
	if found {
		reached = 1
	}
	s.Count(pivots)
	path.Add(float64(label+1), float64(pivots), reached)
	return found, pivots == limit
}

func (s *search) floatPivoters() [2]pivoter {
	return [2]pivoter{newTableau(s.unit.payoff[1]), newTableau(s.unit.payoff[0])}
}

func (s *search) exactPivoters() [2]pivoter {
	matrices := wholeMatrices(s.game)
	return [2]pivoter{newPolytope(matrices[0]), newPolytope(matrices[1])}
}

// wholePaths follows count labels from the first to the ends of their paths. A path
// that rounding spoils is followed again in exact arithmetic.
func (s *search) wholePaths(first, count int) {
	m, n := len(s.game.A), len(s.game.A[0])
	path := s.Path("label", "pivots", "reached")
	for k := 0; k < min(count, m+n) && !s.Stopped(); k++ {
		label, found := (first+k)%(m+n), false
		if m*n > exactSize {
			found, _ = s.attempt(s.floatPivoters(), label, math.MaxInt, path)
		}
		if !found && !s.Stopped() {
			found, _ = s.attempt(s.exactPivoters(), label, math.MaxInt, path)
		}
		if last := len(s.found) - 1; found && slices.ContainsFunc(s.found[:last], s.found[last].equal) {
			s.found = s.found[:last]
		}
	}
}

func (p profile) equal(q profile) bool { return run.SamePoint(p[0], q[0]) && run.SamePoint(p[1], q[1]) }

// shortPaths uses the heavy tail of the paths' lengths on random games: among
// many labels one has a short path (Codenotti, De Rossi and Pagan). Limits of all
// sizes get equal shares of the pivots, so a game whose paths are all long costs
// only a few times one path.
func (s *search) shortPaths() {
	if p, ok := s.unit.pure(); ok && s.offer(p) {
		return
	}
	const (
		shortest, growth = 24, 4 // the limits on a path's pivots
		mostSpoilt       = 8     // paths that rounding has broken, before exact arithmetic takes over
	)
	labels := par.Rand(s.Options.Seed, 0).Perm(len(s.game.A) + len(s.game.A[0]))
	path := s.Path("label", "pivots", "reached")
	tried, spoilt := map[int]int{}, 0 // per limit, the labels followed so far
	for budget := shortest; spoilt < mostSpoilt && !s.Stopped(); budget *= 2 {
		for limit := shortest; limit <= budget; limit *= growth {
			for ; tried[limit] < min(len(labels), budget/limit) && !s.Stopped(); tried[limit]++ {
				found, cut := s.attempt(s.floatPivoters(), labels[tried[limit]], limit, path)
				if found {
					return
				}
				if !cut {
					spoilt++
				}
			}
		}
	}
	if !s.Stopped() {
		s.attempt(s.exactPivoters(), labels[0], math.MaxInt, path)
	}
}
