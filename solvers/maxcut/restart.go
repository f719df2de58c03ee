package maxcut

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/search"
)

// A method is a heuristic that is run from many starts.
type method struct {
	// cost is about the nanoseconds that one start takes.
	cost float64
	// bytes is the memory that one start needs.
	bytes int
	// attempt returns the cut that one start leads to, even if it is interrupted.
	attempt func(attempt) []int8
}

// An attempt is one start of a method.
type attempt struct {
	number int // from 0
	random *rand.Rand
	start  []int8 // the user's, for the first attempt; otherwise nil
}

// side returns the cut to start from.
func (a attempt) side(n int) []int8 {
	if a.start != nil {
		return a.start
	}
	return ising.RandomSide(n, a.random)
}

const (
	// maxBytes limits the memory of the starts that run at a time.
	maxBytes = 1 << 30
	// planeBytes is the memory for each vertex of a start in two dimensions: its point, its fields and its side.
	planeBytes = 40
)

var errEnough = errors.New("no further start is needed")

// restart runs a method from independent starts on all cores. Their cuts are
// taken in the order of the starts, so the number of cores does not matter.
func restart(s *search.Search, m method) error {
	var (
		mu      sync.Mutex
		waiting = map[int][]int8{}
		taken   int
		settled bool
		path    = s.Path("restart", "cut")
	)
	if s.Start != nil {
		s.Offer(s.Start)
	}
	workers := max(1, min(s.Options.Threads, maxBytes/(m.bytes+1)))
	err := par.For(workers, restarts(s, m), func(_, k int) error {
		a := attempt{number: k, random: par.Rand(s.Options.Seed, k)}
		if k == 0 {
			a.start = slices.Clone(s.Start)
		}
		side := m.attempt(a)
		mu.Lock()
		defer mu.Unlock()
		for waiting[k] = side; waiting[taken] != nil && !settled; taken++ {
			value := s.Offer(waiting[taken])
			delete(waiting, taken)
			path.Add(float64(taken+1), s.Scale*value)
			settled = s.Settles(value)
		}
		if settled || s.Stopped() {
			return errEnough
		}
		return nil
	})
	if s.Count(taken); errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// restarts returns the number of starts: those asked for, all that the time allows,
// the user's own alone, or about a second's worth.
func restarts(s *search.Search, m method) int {
	const usualWork, most = 1e9, 200
	switch {
	case s.Options.Restarts > 0:
		return s.Options.Restarts
	case s.Timed:
		return math.MaxInt
	case s.Start != nil:
		return 1
	}
	return int(max(1, min(usualWork/m.cost, most)))
}

// passCost returns about the nanoseconds that W·x takes.
func passCost(g *ising.Graph) float64 {
	n := float64(g.Len())
	if g.IsDense() {
		return n*n/8 + 10*n
	}
	return float64(g.Size()) + 5*n
}
