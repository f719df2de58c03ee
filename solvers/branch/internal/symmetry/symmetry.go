// Package symmetry finds permutations of the variables that map a problem to itself, and the inequalities that they allow.
//
// If a permutation can take a leader to each variable of its orbit, some best point has its largest value among them
// at the leader. The same then holds for the permutations that fix the leader, and so on: these are the
// Schreier-Sims cuts of Liberti and Ostrowski, and of Salvagnin.
package symmetry

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// The search may take baseBudget, and budgetPerEntry for each vertex and edge, but at most maxBudget.
const baseBudget, budgetPerEntry, maxBudget = 100_000, 1000, 10_000_000

// Find returns a chain of symmetries of p, whose functions are in program. Only the wanted variables become leaders.
func Find(ctx context.Context, p *solvers.Problem, program *tape.Tape, wanted func(variable int) bool) (chain []cert.Symmetry) {
	g := newGraph(p, program)
	colours, budget := g.firstColours(), min(baseBudget+budgetPerEntry*g.size, maxBudget)
	for g.work < budget && ctx.Err() == nil {
		class := g.bestClass(colours, wanted)
		if len(class) < 2 {
			break
		}
		s, fixed := cert.Symmetry{Leader: class[0]}, g.singledOut(colours, class[0])
		for _, other := range class[1:] {
			if g.work > budget || slices.Contains(s.Followers, other) {
				continue
			}
			if image := g.match(fixed, g.singledOut(colours, other), budget); image != nil {
				s.Generators = append(s.Generators, g.moves(image))
				s.Followers = s.Orbit()
			}
		}
		if colours = fixed; len(s.Followers) > 0 {
			chain = append(chain, s)
			g.keep(s, colours)
		}
	}
	return chain
}

// keep makes later automorphisms fix the leader of s, and keep its followers among themselves.
func (g *graph) keep(s cert.Symmetry, colours colouring) {
	renamed := map[int]int{}
	for _, v := range s.Followers {
		was := g.labels[v].standing
		if renamed[was] == 0 {
			g.standings++
			renamed[was] = g.standings
		}
		g.labels[v].standing, colours[v] = renamed[was], mix(colours[v], 2)
	}
	g.standings++
	g.labels[s.Leader].standing = g.standings
	g.refine(colours)
}

// bestClass returns the largest set of wanted variables with one colour. Integer variables come first, since the tree branches on them.
func (g *graph) bestClass(colours colouring, wanted func(int) bool) (best []int) {
	classes := map[uint64][]int{}
	rank := func(class []int) int {
		if len(class) > 1 && g.labels[class[0]].kind != solvers.Real {
			return g.vars + len(class)
		}
		return len(class)
	}
	for v, c := range colours[:g.vars] {
		if wanted(v) {
			if classes[c] = append(classes[c], v); rank(classes[c]) > rank(best) {
				best = classes[c]
			}
		}
	}
	g.work += 5 * g.vars
	return best
}

func (g *graph) moves(image []int32) (moves []cert.Move) {
	for v, to := range image[:g.vars] {
		if int(to) != v {
			moves = append(moves, cert.Move{From: v, To: int(to)})
		}
	}
	return moves
}
