// Package games finds Nash equilibria of games of two players.
package games

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
)

// A Method is a way to find equilibria.
type Method string

// The methods.
const (
	Auto      Method = ""          // a pure equilibrium if there is one, else short Lemke-Howson paths from many labels
	Lemke     Method = "lemke"     // the algorithm of Lemke and Howson, with lexicographic pivoting
	DC        Method = "dc"        // Strekalovsky and Orlov's global search on Mills's problem
	Enumerate Method = "enumerate" // every extreme equilibrium, in exact arithmetic
)

// Options are the settings of Solve. For Lemke, Restarts is the number of labels
// to follow, and the result has each equilibrium that they lead to.
type Options struct {
	solvers.Options
	Method Method
	// Label is the strategy whose label Lemke drops first, counting from 0 through
	// the rows and then the columns.
	Label int
}

// An Equilibrium is a pair of mixed strategies.
type Equilibrium struct {
	X, Y    []float64  // the probabilities of the rows and of the columns
	Payoffs [2]float64 // what each player expects
	Regret  float64    // what both together could gain by deviating alone
}

// A Result has the equilibria that were found. Its Value is the first one's regret.
type Result struct {
	solvers.Result
	Game *solvers.Game
	// Equilibria come by falling sum of the payoffs. Under the status Unknown
	// there is at most one, which is only a candidate.
	Equilibria []Equilibrium
}

// Solve finds an equilibrium of g, or with Enumerate all the extreme ones.
func Solve(ctx context.Context, g *solvers.Game, options Options) (*Result, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	if labels := len(g.A) + len(g.A[0]); options.Label < 0 || options.Label >= labels {
		return nil, fmt.Errorf("the game has %d labels, and number %d was asked for", labels, options.Label+1)
	}
	r, err := run.Start(ctx, string(cmp.Or(options.Method, Lemke)), solvers.Satisfy, options.Options)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	s := &search{Run: r, game: g, unit: newUnitGame(g)}
	switch options.Method {
	case Auto:
		s.shortPaths()
	case Lemke:
		s.wholePaths(options.Label, max(1, options.Restarts))
	case DC:
		s.dcSearch()
	case Enumerate:
		s.enumerate()
	default:
		return nil, fmt.Errorf("there is no method %q for games", options.Method)
	}
	return s.finish(), nil
}

// A search collects the equilibria of one run.
type search struct {
	*run.Run
	game *solvers.Game
	unit *unitGame

	found     []profile
	candidate profile // the nearest miss
	miss      float64
	complete  bool // found has every extreme equilibrium
	partial   bool // it was meant to, and may not
}

// offer keeps p if it is an equilibrium, and reports whether it is.
func (s *search) offer(p profile) bool {
	miss := s.unit.miss(p)
	if miss <= s.Options.Tol {
		s.found = append(s.found, p)
		return true
	}
	if !math.IsNaN(miss) && (s.candidate[0] == nil || miss < s.miss) {
		s.candidate, s.miss = p, miss
	}
	return false
}

func (s *search) finish() *Result {
	result, evidence := &Result{Game: s.game}, run.Evidence{Residual: s.miss, Partial: s.partial}
	profiles := s.found
	if len(profiles) == 0 && s.candidate[0] != nil {
		profiles = []profile{s.candidate}
	}
	for _, p := range profiles {
		result.Equilibria = append(result.Equilibria, s.unit.describe(p))
	}
	slices.SortStableFunc(result.Equilibria, func(a, b Equilibrium) int {
		return cmp.Compare(b.Payoffs[0]/2+b.Payoffs[1]/2, a.Payoffs[0]/2+a.Payoffs[1]/2)
	})
	if len(profiles) > 0 {
		evidence.Checked, evidence.Value = true, result.Equilibria[0].Regret
	}
	if len(s.found) > 0 {
		certificate := &cert.Equilibria{Game: s.game}
		for _, e := range result.Equilibria {
			certificate.Profiles = append(certificate.Profiles, [2][]float64{e.X, e.Y})
		}
		evidence.Residual = 0 // offer has held each to the tolerance
		evidence.Proof = solvers.Proof{
			Summary:     "Against the other's strategy, neither player has a pure strategy that pays more.",
			Certificate: certificate,
		}
		if s.complete {
			evidence.Proof.Summary += " Every pair of vertices of the best-response polytopes was compared in exact arithmetic."
		}
	}
	result.Result = *s.Conclude(evidence)
	return result
}
