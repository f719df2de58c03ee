package sos

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// maxEntries limits the coefficients in all matrices of a relaxation.
	maxEntries = 4_000_000
	// productBudget limits the entries that products of linear conditions add to a clique.
	productBudget = 5000
)

var errTooManyEntries = errors.New("the matrices of the relaxation would pass the limit of four million coefficients")

// A relaxation is the semidefinite program (4.6) of Nie, Yang and Zhou, with the
// equations eliminated. Its unknowns are the moments that remain.
type relaxation struct {
	*program
	Size
	*layout
	ideal    *ideal
	symmetry poly.SignSymmetry

	blocks   []block
	matrices []schur.Block // one for each block
	unknown  []int         // for each monomial of the ideal; see number
	unknowns int
}

// A block is the localising matrix of a weight, which is 1 for a moment matrix.
type block struct {
	weight *condition
	rows   []cert.GramRow
}

// absent is the unknown of a monomial that stands in no matrix.
const absent = schur.Constant - 1

func unit() *condition { return scalarCondition(poly.Of(poly.One)) }

// relax builds the relaxation of p that s measures. Unless it is plain, it also
// gets products of the linear conditions.
func (p *program) relax(ctx context.Context, s Size, plain bool) (*relaxation, error) {
	r := &relaxation{program: p, Size: s, layout: p.layout(s.Sparsity), ideal: newIdeal()}
	conditions := p.conditionsAt(s.Order)
	if s.Order == 0 {
		conditions = append(conditions, p.sides...)
	} else if !plain && s.Sparsity != Term {
		conditions = append(conditions, r.rltProducts()...)
	}
	r.symmetry = newSignSymmetry(p.objective, conditions)
	anyFall := 2 * s.Order
	bySymmetry := func(_ *condition, basis []poly.Monomial) [][]poly.Monomial { return r.symmetry.Split(basis) }
	if s.Sparsity == Term {
		// Only low multiples are known to matter before the blocks are.
		r.eliminate(ctx, conditions, func(vars []int, degree int) []poly.Monomial { return poly.Monomials(vars, s.Order-degree) })
		terms := p.support()
		r.setBlocks(conditions, anyFall, func(weight *condition, basis []poly.Monomial) [][]poly.Monomial {
			return terms.split(ctx, weight, basis)
		})
		r.eliminate(ctx, conditions, r.divisors(conditions))
	} else {
		r.eliminate(ctx, conditions, func(vars []int, degree int) []poly.Monomial { return poly.Monomials(vars, 2*s.Order-degree) })
		r.setBlocks(conditions, anyFall, bySymmetry)
	}
	if r.ideal.contradictory() {
		return r, nil
	}
	err := r.assemble(ctx)
	if err == nil && s.Sparsity != Term && r.losesCost() {
		r.setBlocks(conditions, 0, bySymmetry)
		err = r.assemble(ctx)
	}
	return r, err
}

// assemble turns the blocks into the matrices of a semidefinite program.
func (r *relaxation) assemble(ctx context.Context) error {
	if err := r.fill(ctx); err != nil {
		return err
	}
	r.reduceFaces()
	r.number()
	return ctx.Err()
}

// losesCost reports whether the cost needs a moment that no matrix holds, although
// the variables are bounded. A degree fall does that: two spheres meet in a plane,
// whose equation removes rows, and yet the ideal lacks its highest multiples. Such
// rows must then stay, although they leave the program no interior.
func (r *relaxation) losesCost() bool {
	if len(r.ideal.rules) == 0 || r.hasFar() {
		return false
	}
	_, _, held := r.linearise(r.objective)
	return !held
}

// rltProducts returns those of pairs of linear conditions, as in the
// reformulation-linearisation technique, within each clique where they are few. The
// box alone gives them at order 1 only, where they are McCormick's inequalities;
// higher orders nearly imply those.
func (r *relaxation) rltProducts() []*condition {
	linear := slices.DeleteFunc(slices.Clone(r.conditions), func(c *condition) bool { return !c.isLinear() })
	if len(linear) == 0 && r.Order > 1 {
		return nil
	}
	within := make([][]*condition, len(r.cliques))
	for _, c := range append(linear, r.sides...) {
		for _, clique := range r.cliquesOf(c.vars) {
			within[clique] = append(within[clique], c)
		}
	}
	var products []*condition
	seen := map[[2]*condition]bool{}
	for k, own := range within {
		rows := countMonomials(len(r.cliques[k]), r.Order-1, nil)
		if float64(len(own)*(len(own)-1)/2)*rows*rows > productBudget {
			continue
		}
		for i, c := range own {
			for _, d := range own[:i] {
				if pair := [2]*condition{c, d}; !seen[pair] && !(len(c.vars) == 1 && slices.Equal(c.vars, d.vars)) {
					seen[pair], products = true, append(products, c.times(d))
				}
			}
		}
	}
	return products
}

// eliminate puts multiples of the equations into the ideal, by rising degree.
// Multipliers lists them for a clique and the degree of an equation.
func (r *relaxation) eliminate(ctx context.Context, conditions []*condition, multipliers func(vars []int, degree int) []poly.Monomial) {
	type multiple struct {
		equation *condition
		by       poly.Monomial
		degree   int
	}
	var multiples []multiple
	for _, h := range conditions {
		if !h.zero {
			continue
		}
		all := []poly.Monomial{poly.One}
		for _, clique := range r.cliquesOf(h.vars) {
			all = append(all, multipliers(r.cliques[clique], h.degree)...)
		}
		slices.SortFunc(all, poly.Monomial.Compare)
		for _, by := range slices.Compact(all) {
			degree := h.degree + by.Degree()
			if degree <= r.Order || r.symmetry.Class(by.Mul(h.entries[0][0].Monomial)) == poly.One {
				multiples = append(multiples, multiple{h, by, degree})
			}
		}
	}
	slices.SortStableFunc(multiples, func(a, b multiple) int { return cmp.Compare(a.degree, b.degree) })
	for _, m := range multiples {
		if r.ideal.contradictory() || ctx.Err() != nil {
			return
		}
		r.ideal.add(m.equation, m.by)
	}
	r.ideal.backSubstitute()
}

// divisors returns the multipliers of a term-sparse relaxation: those that carry
// the leading monomial of some equation to a monomial of a moment matrix.
func (r *relaxation) divisors(conditions []*condition) func(vars []int, degree int) []poly.Monomial {
	var leading, quotients []poly.Monomial
	for _, h := range conditions {
		if f := h.entries[0]; h.zero {
			leading = append(leading, f[len(f)-1].Monomial)
		}
	}
	for _, b := range r.blocks {
		for i := 0; i < len(b.rows) && len(leading) > 0 && len(b.weight.premises) == 0; i++ {
			for _, other := range b.rows[:i+1] {
				product := b.rows[i].Monomial.Mul(other.Monomial)
				for _, m := range leading {
					if q, ok := product.Quotient(m); ok {
						quotients = append(quotients, q)
					}
				}
			}
		}
	}
	slices.SortFunc(quotients, poly.Monomial.Compare)
	quotients = slices.Compact(quotients)
	return func(vars []int, degree int) []poly.Monomial {
		return slices.DeleteFunc(slices.Clone(quotients), func(q poly.Monomial) bool {
			return q.Degree()+degree > 2*r.Order || !subset(poly.Of(q).Vars(), vars)
		})
	}
}

// setBlocks lists a moment matrix for each clique and a localising matrix for each
// inequality, in the pieces into which split cuts their bases. It leaves out the
// rows that the equations make redundant, by multiples whose degree passes that of
// the basis by at most fall.
func (r *relaxation) setBlocks(conditions []*condition, fall int, split func(*condition, []poly.Monomial) [][]poly.Monomial) {
	r.blocks = nil
	add := func(weight *condition, vars []int) {
		degree := r.Order - halfUp(weight.degree)
		basis := slices.DeleteFunc(poly.Monomials(vars, degree), func(m poly.Monomial) bool {
			return r.ideal.redundant(m, degree+fall, vars)
		})
		for _, group := range split(weight, basis) {
			b := block{weight: weight}
			for i := range weight.size {
				for _, m := range group {
					b.rows = append(b.rows, cert.GramRow{Index: i, Monomial: m})
				}
			}
			r.blocks = append(r.blocks, b)
		}
	}
	one := unit()
	for _, clique := range r.cliques {
		add(one, clique)
	}
	for _, c := range conditions {
		if c.zero {
			continue
		}
		// A range stands in every clique, which makes each bounded on its own.
		holders := r.cliquesOf(c.vars)
		if len(holders) > 1 && (len(c.vars) > 1 || halfUp(c.degree) == r.Order) {
			holders = holders[:1]
		}
		if len(holders) == 0 {
			add(c, nil)
		}
		for _, clique := range holders {
			add(c, r.cliques[clique])
		}
	}
}

// fill writes out the matrices. Until number runs, the Var of an entry is the
// index of a monomial.
func (r *relaxation) fill(ctx context.Context) error {
	count := 0
	r.matrices = make([]schur.Block, len(r.blocks))
	for k, b := range r.blocks {
		entries := make([]schur.Entry, 0, len(b.rows)*(len(b.rows)+1)/2*len(b.weight.entries[0]))
		for i, row := range b.rows {
			for j, col := range b.rows[:i+1] {
				weight := b.weight.entries[triangle(row.Index, col.Index)]
				for _, e := range r.ideal.form(weight, row.Monomial.Mul(col.Monomial), 1/b.weight.norm) {
					entries = append(entries, schur.Entry{Var: e.Index, Row: i, Col: j, Value: e.Value})
				}
			}
			if count+len(entries) > maxEntries {
				return errTooManyEntries
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		r.matrices[k], count = schur.Block{Size: len(b.rows), Entries: entries}, count+len(entries)
	}
	return nil
}

// number turns the monomials that stand in the matrices into unknowns.
func (r *relaxation) number() {
	r.unknown, r.unknowns = slices.Repeat([]int{absent}, len(r.ideal.monomials)), 0
	r.unknown[0] = schur.Constant
	for _, m := range r.matrices {
		for k, e := range m.Entries {
			if r.unknown[e.Var] == absent {
				r.unknown[e.Var] = r.unknowns
				r.unknowns++
			}
			m.Entries[k].Var = r.unknown[e.Var]
		}
	}
}

// linearise returns f as constant + coefs·y in the unknowns y. It reports false
// if f needs a moment that no matrix holds.
func (r *relaxation) linearise(f poly.Poly) (constant float64, coefs []entry, ok bool) {
	for _, e := range r.ideal.form(f, poly.One, 1) {
		switch {
		case e.Index == 0:
			constant = e.Value
		case e.Index >= len(r.unknown) || r.unknown[e.Index] == absent:
			return 0, nil, false
		default:
			coefs = append(coefs, entry{Index: r.unknown[e.Index], Value: e.Value})
		}
	}
	return constant, coefs, true
}

// moment returns that of m when the unknowns are y, or NaN if r does not hold it.
func (r *relaxation) moment(m poly.Monomial, y []float64) float64 {
	value, coefs, ok := r.linearise(poly.Of(m))
	switch {
	case !ok && r.symmetry.Class(m) != poly.One:
		return 0
	case !ok:
		return math.NaN()
	}
	for _, e := range coefs {
		value += e.Value * y[e.Index]
	}
	return value
}
