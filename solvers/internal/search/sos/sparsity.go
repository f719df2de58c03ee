package sos

import (
	"context"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/order"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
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

// longCondition is the number of variables past which a condition of a sparse
// relaxation gets a constant multiplier, so that it need not lie in a clique.
const longCondition = 12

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
	for _, c := range p.conditions {
		if len(c.vars) <= longCondition {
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

// Monomials returns those in vars of at most the degree, in rising order.
func Monomials(vars []int, degree int) []poly.Monomial {
	all := []poly.Monomial{poly.One}
	from := []int{0} // the first place in vars by which each may be extended
	for k := 0; k < len(all) && all[k].Degree() < degree; k++ {
		for place := from[k]; place < len(vars); place++ {
			all, from = append(all, all[k].Mul(poly.Var(vars[place]))), append(from, place)
		}
	}
	return all
}

// A signSymmetry is the changes of sign that leave a program as it is. Monomials on
// which they act differently never meet in a moment matrix, at no loss
// (Gatermann and Parrilo). It is kept as a basis, over GF(2), of the exponents
// that they leave alone, each under its last variable.
type signSymmetry map[int]poly.Monomial

func newSignSymmetry(objective poly.Poly, conditions []*condition) signSymmetry {
	s := signSymmetry{}
	keep := func(m poly.Monomial) {
		if class := s.class(m); class != poly.One {
			s[class.At(class.Degree()-1)] = class
		}
	}
	for _, t := range objective {
		keep(t.Monomial)
	}
	for _, c := range conditions {
		for _, f := range c.entries {
			for _, t := range f {
				if c.zero { // an equation may change its sign as a whole
					keep(t.Monomial.Mul(f[0].Monomial))
				} else {
					keep(t.Monomial)
				}
			}
		}
	}
	return s
}

// class returns the same monomial for all that change sign together, and One for
// those that never do.
func (s signSymmetry) class(m poly.Monomial) poly.Monomial {
	class := poly.One
	for m = oddPart(m); m != poly.One; {
		last := m.At(m.Degree() - 1)
		by, ok := s[last]
		if !ok {
			by = poly.Var(last)
			class = class.Mul(by)
		}
		m = oddPart(m.Mul(by))
	}
	return class
}

func oddPart(m poly.Monomial) poly.Monomial {
	odd := poly.One
	for i, e := range m.Factors() {
		if e%2 == 1 {
			odd = odd.Mul(poly.Var(i))
		}
	}
	return odd
}

// split returns the basis by classes, in order of their first members.
func (s signSymmetry) split(basis []poly.Monomial) [][]poly.Monomial {
	var groups [][]poly.Monomial
	place := map[poly.Monomial]int{}
	for _, m := range basis {
		class := s.class(m)
		if _, ok := place[class]; !ok {
			place[class], groups = len(groups), append(groups, nil)
		}
		groups[place[class]] = append(groups[place[class]], m)
	}
	return groups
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

func (s support) holds(m poly.Monomial) bool {
	if s[m] {
		return true
	}
	for _, e := range m.Factors() {
		if e%2 == 1 {
			return false
		}
	}
	return true
}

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
	var groups [][]poly.Monomial
	for _, clique := range g.cliques() {
		group := make([]poly.Monomial, len(clique))
		for k, i := range clique {
			group[k] = basis[i]
		}
		groups = append(groups, group)
	}
	return groups
}
