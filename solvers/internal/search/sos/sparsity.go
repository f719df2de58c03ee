package sos

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/order"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/chain"
)

// A Sparsity says how much of a moment matrix a relaxation keeps.
type Sparsity uint8

// The kinds of sparsity, from the weakest relaxation to the strongest.
const (
	Term        Sparsity = iota // within cliques, only monomials that the terms link (Wang, Magron and Lasserre)
	Correlative                 // one matrix for each clique of linked variables (Waki, Kim, Kojima and Muramatsu)
	Dense                       // all of it
)

func (s Sparsity) String() string {
	return [...]string{"term and correlative sparsity", "correlative sparsity", "dense"}[s]
}

// longCondition is the number of variables past which a condition of a sparse relaxation at first gets a constant
// multiplier, so that it need not lie in a clique. That is cheap, but such relaxations need not converge.
const longCondition = chain.Long

// A structure is the choices that shape the cliques of a program.
type structure struct {
	whole  bool    // long conditions lie in cliques too
	joined [][]int // variables that the caller wants in one clique
}

// isLoose reports whether some condition lies in no clique of a kind of relaxation.
func (p *program) isLoose(sparsity Sparsity) bool {
	l := p.layout(sparsity)
	return slices.ContainsFunc(p.conditions, func(c *condition) bool { return p.isLong(c) && len(l.cliquesOf(c.vars)) == 0 })
}

// isLong reports whether c need not lie in a clique.
func (s structure) isLong(c *condition) bool { return !s.whole && len(c.vars) > longCondition }

// A layout is the cliques of variables of a relaxation.
type layout struct {
	cliques [][]int
	holding [][]int // the cliques that hold each variable
}

func (p *program) layout(sparsity Sparsity) *layout {
	l := &layout{cliques: [][]int{p.vars()}, holding: make([][]int, len(p.box))}
	if sparsity != Dense && len(l.cliques[0]) > 0 {
		fixed := func(clique []int) bool { return p.frame.Scale[clique[0]] == 0 }
		l.cliques = slices.DeleteFunc(p.variableGraph().cliques(), fixed)
	}
	for c, clique := range l.cliques {
		for _, i := range clique {
			l.holding[i] = append(l.holding[i], c)
		}
	}
	return l
}

// hopelessDegree is where elimination gives up and returns what is left as one
// clique: no relaxation of that size fits, so its structure is of no use.
const hopelessDegree = 200

// A graph holds the lower neighbours of each vertex, perhaps with repeats.
type graph [][]int32

// join makes distinct vertices a clique.
func (g graph) join(vertices ...int) {
	for k, i := range vertices {
		for _, j := range vertices[:k] {
			g[max(i, j)] = append(g[max(i, j)], int32(min(i, j)))
		}
	}
}

// cliques returns the maximal cliques of a chordal extension.
func (g graph) cliques() [][]int {
	var lower sparse.Pattern
	for _, neighbours := range g {
		slices.Sort(neighbours)
		lower.AppendLower(slices.Compact(neighbours))
	}
	extension := order.Analyze(lower, func(degree, _ int) bool { return degree > hopelessDegree })
	return extension.Cliques()
}

// subset reports whether the sorted list b holds all of a.
func subset(a, b []int) bool {
	return !slices.ContainsFunc(a, func(i int) bool {
		_, found := slices.BinarySearch(b, i)
		return !found
	})
}

// variableGraph is the correlative sparsity pattern.
func (p *program) variableGraph() graph {
	g := make(graph, len(p.box))
	var vars []int
	joinTerms := func(f poly.Poly) {
		for _, t := range f {
			vars = vars[:0]
			for i := range t.Monomial.Factors() {
				vars = append(vars, i)
			}
			g.join(vars...)
		}
	}
	joinTerms(p.objective)
	for _, clique := range p.joined {
		g.join(slices.DeleteFunc(slices.Clone(clique), func(i int) bool { return p.frame.Scale[i] == 0 })...)
	}
	for _, c := range p.conditions {
		if !p.isLong(c) {
			g.join(c.vars...)
			continue
		}
		for _, f := range c.entries {
			joinTerms(f)
		}
	}
	return g
}

// cliquesOf returns the cliques that hold all of vars.
func (l *layout) cliquesOf(vars []int) []int {
	if len(vars) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(l.holding[vars[0]]), func(c int) bool { return !subset(vars, l.cliques[c]) })
}

// newSignSymmetry returns the changes of sign that leave a program as it is.
func newSignSymmetry(objective poly.Poly, conditions []*condition) poly.SignSymmetry {
	s := poly.SignSymmetry{}
	for _, t := range objective {
		s.Keep(t.Monomial)
	}
	for _, c := range conditions {
		for _, f := range c.entries {
			for _, t := range f {
				if c.zero { // an equation may change its sign as a whole
					s.Keep(t.Monomial.Mul(f[0].Monomial))
				} else {
					s.Keep(t.Monomial)
				}
			}
		}
	}
	return s
}

// A support is the monomials that term sparsity takes to matter: those of the
// program, and all squares.
type support map[poly.Monomial]bool

func (p *program) support() support {
	s := support{}
	polys := []poly.Poly{p.objective}
	for _, c := range p.conditions {
		polys = append(polys, c.entries...)
	}
	for _, f := range polys {
		for _, t := range f {
			s[t.Monomial] = true
		}
	}
	return s
}

func (s support) holds(m poly.Monomial) bool { return s[m] || m.IsSquare() }

// split returns the cliques of a chordal extension of the graph in which two
// monomials are neighbours if their product with the weight meets the support.
func (s support) split(ctx context.Context, weight *condition, basis []poly.Monomial) [][]poly.Monomial {
	terms := slices.Concat(weight.entries...)
	g := make(graph, len(basis))
	for i := 0; i < len(basis) && ctx.Err() == nil; i++ {
		for j, b := range basis[:i] {
			product := basis[i].Mul(b)
			if slices.ContainsFunc(terms, func(t poly.Term) bool { return s.holds(product.Mul(t.Monomial)) }) {
				g.join(i, j)
			}
		}
	}
	return g.groups(basis)
}

// TermBlocks returns the cliques of a chordal extension of the graph in which two monomials
// of a basis are neighbours if their product is among some terms, or the square of a third.
func TermBlocks(terms, basis []poly.Monomial) [][]poly.Monomial {
	g, place, products := make(graph, len(basis)), map[poly.Monomial]int{}, slices.Clone(terms)
	for i, m := range basis {
		place[m], products = i, append(products, m.Pow(2))
	}
	for _, m := range products {
		for _, a := range m.Divisors() {
			b, _ := m.Quotient(a)
			i, hasA := place[a]
			if j, hasB := place[b]; hasA && hasB && i < j {
				g.join(i, j)
			}
		}
	}
	return g.groups(basis)
}

// groups returns the cliques of a graph on a basis.
func (g graph) groups(basis []poly.Monomial) (groups [][]poly.Monomial) {
	for _, clique := range g.cliques() {
		group := make([]poly.Monomial, len(clique))
		for k, i := range clique {
			group[k] = basis[i]
		}
		groups = append(groups, group)
	}
	return groups
}
