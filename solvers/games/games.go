// Package games finds Nash equilibria of finite games.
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
	"gonum.org/v1/gonum/floats"
)

// A Method is a way to find equilibria.
type Method string

// The methods.
const (
	Auto      Method = ""          // a pure equilibrium, else short Lemke-Howson paths from many labels; for more players, Logit
	Lemke     Method = "lemke"     // the algorithm of Lemke and Howson, with lexicographic pivoting
	DC        Method = "dc"        // Strekalovsky and Orlov's global search on Mills's problem
	Enumerate Method = "enumerate" // every extreme equilibrium, in exact arithmetic; for more players, every isolated one
	Logit     Method = "logit"     // the end of the path of logit quantal response equilibria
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

// An Equilibrium is a mixed strategy for each player.
type Equilibrium struct {
	Strategies [][]float64
	Earnings   []float64 // what each player expects
	Regret     float64   // what all together could gain by deviating alone

	// X, Y and Payoffs repeat the strategies and the earnings of the first two players.
	X, Y    []float64
	Payoffs [2]float64
}

// sortEquilibria orders by falling sum of the earnings. Where only rounding parts two sums, the strategies decide.
func sortEquilibria(equilibria []Equilibrium) {
	const resolution = 0x1p-40 // of the greatest earnings
	largest := math.SmallestNonzeroFloat64
	for _, e := range equilibria {
		largest = max(largest, floats.Norm(e.Earnings, math.Inf(1)))
	}
	sum := func(e Equilibrium) (total float64) {
		for _, earned := range e.Earnings {
			total += earned / largest
		}
		return math.Round(total / resolution)
	}
	slices.SortFunc(equilibria, func(a, b Equilibrium) int {
		return cmp.Or(cmp.Compare(sum(b), sum(a)), slices.CompareFunc(b.Strategies, a.Strategies, slices.Compare))
	})
}

// A Result has the equilibria that were found. Its Value is the first one's regret.
type Result struct {
	solvers.Result
	Form *solvers.NormalForm
	Game *solvers.Game // the same, or nil if there are more than two players
	// Equilibria come by falling sum of the payoffs. Under the status Unknown
	// there is at most one, which is only a candidate.
	Equilibria []Equilibrium
}

// Solve finds an equilibrium of g, or with Enumerate all the extreme ones.
func Solve(ctx context.Context, g *solvers.Game, options Options) (*Result, error) {
	if err := g.Validate(); err != nil {
		return nil, err
	}
	if options.Method == Logit {
		return SolveForm(ctx, g.NormalForm(), options)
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
	result, evidence := &Result{Game: s.game, Form: s.game.NormalForm()}, run.Evidence{Residual: s.miss, Partial: s.partial}
	profiles := s.found
	if len(profiles) == 0 && s.candidate[0] != nil {
		profiles = []profile{s.candidate}
	}
	for _, p := range profiles {
		result.Equilibria = append(result.Equilibria, s.unit.describe(p))
	}
	sortEquilibria(result.Equilibria)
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
			evidence.Proof.Summary += " Every vertex of one best-response polytope was matched with the other in exact arithmetic."
		}
	}
	result.Result = *s.Conclude(evidence)
	return result
}
