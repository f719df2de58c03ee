package units

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// longestForm is the most unknowns in the size of a product. A longer one gets an unknown of its own.
	longestForm = 16
	// reweightings turn least squares into nearly the least absolute misfit, which a stray tiny number does not pull.
	reweightings = 4
	// fitWork limits the products in a fit, so that it costs little beside any solve.
	fitWork = 2e7
	// leastSteps is the number of conjugate gradient steps that are taken whatever they cost.
	leastSteps = 10
)

// A balance asks that terms which are added or compared be of one size, that the operand of an opaque function
// be of size 1, and that a variable be as large as its bounds. These wishes are linear in the sizes, and their
// least misfit does not depend on the units given. It is the scaling of Curtis and Reid, carried to expressions.
type balance struct {
	variables int
	// Each row, with its offset, is the size of a term less that of its group. The unknowns
	// are the sizes of the variables, and then one for each group.
	terms   sparse.Matrix
	offsets []float64
	groups  [][2]int // the rows of each, from and to
}

// A form is a size as an affine function of the unknowns. Its offset is -∞ for a node that is 0.
type form struct {
	sparse.Vector
	offset float64
}

func newBalance(m *model.Model) *balance {
	t := m.Tape()
	b, forms, opaqueSize := &balance{variables: t.NumVars}, make([]form, len(t.Nodes)), opaqueSizes(m)
	for j, v := range m.Problem.Vars {
		if forms[j] = (form{Vector: sparse.Unit(j)}); v.Lo == 0 && v.Hi == 0 {
			forms[j] = form{offset: math.Inf(-1)}
		}
		bound := interval.New(v.Lo, v.Hi).Mag()
		if !scalar.Finite(bound) {
			bound = min(math.Abs(v.Lo), math.Abs(v.Hi))
		}
		b.wish(forms[j], -sizeOf(bound), -1)
	}
	for i := t.NumVars; i < len(t.Nodes); i++ {
		switch n := &t.Nodes[i]; shapeOf(n) {
		case leaf:
			forms[i].offset = sizeOf(n.Value)
		case level:
			// A constant in the cost says nothing of the variables.
			forms[i] = b.group(termsOf(t, n, forms, int32(i) == t.Outputs[0]))
		case monomial:
			if forms[i] = productOf(n, forms); len(forms[i].Index) > longestForm {
				forms[i] = b.newGroup(forms[i : i+1])
			}
		case opaque:
			for _, arg := range n.Args {
				b.wish(forms[arg], 0, -1)
			}
			forms[i].offset = opaqueSize[i]
		}
	}
	for k, c := range m.Problem.Constraints {
		if first, end := m.Span(k); c.Relation != solvers.Hyperbolic {
			var sides []form
			for _, node := range t.Outputs[first:end] {
				sides = append(sides, forms[node])
			}
			b.group(sides)
		}
	}
	return b
}

func termsOf(t *tape.Tape, n *tape.Node, forms []form, dropConstant bool) []form {
	terms := make([]form, 0, len(n.Args))
	for k, arg := range n.Args {
		if !dropConstant || t.Nodes[arg].Op != expr.OpConst {
			terms = append(terms, form{forms[arg].Vector, forms[arg].offset + sizeOf(coefficient(n, k))})
		}
	}
	return terms
}

func productOf(n *tape.Node, forms []form) (product form) {
	for k, arg := range n.Args {
		power := exponent(n, k)
		product.offset += power * forms[arg].offset
		for i, j := range forms[arg].Index {
			if at := slices.Index(product.Index, j); at >= 0 {
				product.Value[at] += power * forms[arg].Value[i]
			} else {
				product.Append(int(j), power*forms[arg].Value[i])
			}
		}
	}
	return product
}

// group asks that terms be of one size, and returns that size. It reorders the slice.
func (b *balance) group(terms []form) form {
	switch terms = slices.DeleteFunc(terms, func(f form) bool { return !scalar.Finite(f.offset) }); len(terms) {
	case 0:
		return form{offset: math.Inf(-1)}
	case 1:
		return terms[0]
	}
	return b.newGroup(terms)
}

func (b *balance) newGroup(terms []form) form {
	unknown, from := b.variables+len(b.groups), len(b.offsets)
	for _, term := range terms {
		b.wish(term, 0, unknown)
	}
	b.groups = append(b.groups, [2]int{from, len(b.offsets)})
	return form{Vector: sparse.Unit(unknown)}
}

// wish asks that f + shift be the unknown with the given number, or 0 if that is -1.
func (b *balance) wish(f form, shift float64, unknown int) {
	if !scalar.Finite(f.offset + shift) {
		return
	}
	for i, j := range f.Index {
		b.terms.Append(int(j), f.Value[i])
	}
	if unknown >= 0 {
		b.terms.Append(unknown, -1)
	}
	b.terms.EndRow()
	b.offsets = append(b.offsets, f.offset+shift)
}

func (b *balance) miss(row int, unknowns []float64) float64 {
	return b.terms.Row(row).Dot(unknowns) + b.offsets[row]
}

// complete returns the unknowns for given sizes of the variables: each group has the median of its terms.
func (b *balance) complete(sizes Sizes) []float64 {
	unknowns := append(slices.Clone(sizes), make([]float64, len(b.groups))...)
	var terms []float64
	for g, rows := range b.groups {
		terms = terms[:0]
		for row := rows[0]; row < rows[1]; row++ {
			terms = append(terms, b.miss(row, unknowns))
		}
		if slices.Sort(terms); len(terms) > 0 {
			unknowns[b.variables+g] = (terms[len(terms)/2] + terms[(len(terms)-1)/2]) / 2
		}
	}
	return unknowns
}

// misfit returns the sum of the bits by which the wishes are missed.
func (b *balance) misfit(sizes Sizes) (sum float64) {
	unknowns := b.complete(sizes)
	for row := range b.offsets {
		sum += math.Abs(b.miss(row, unknowns))
	}
	return sum
}

// fit returns the sizes of about the least misfit, by iteratively reweighted least squares.
// What the wishes leave open stays as near to the user's units as it can.
func (b *balance) fit() Sizes {
	unknowns, weights := b.complete(make(Sizes, b.variables)), slices.Repeat([]float64{1}, len(b.offsets))
	for range reweightings {
		b.descend(unknowns, weights)
		for row := range weights {
			weights[row] = 1 / max(math.Abs(b.miss(row, unknowns)), 1)
		}
	}
	return unknowns[:b.variables]
}

// descend minimises the weighted squares of the misses, by conjugate gradients with Jacobi's preconditioner.
func (b *balance) descend(unknowns, weights []float64) {
	const accuracy = 1e-3 // in bits
	n := len(unknowns)
	diagonal, rest := slices.Repeat([]float64{math.SmallestNonzeroFloat32}, n), make([]float64, n)
	for row, w := range weights {
		terms := b.terms.Row(row)
		terms.AddTo(rest, -w*b.miss(row, unknowns))
		for i, j := range terms.Index {
			diagonal[j] += w * terms.Value[i] * terms.Value[i]
		}
	}
	scaled, direction, image := make([]float64, n), make([]float64, n), make([]float64, n)
	steps, before := max(leastSteps, int(fitWork/reweightings/float64(2*len(b.terms.Index)+n+1))), math.Inf(1)
	for range min(steps, 2*n) {
		if floats.DivTo(scaled, rest, diagonal); floats.Norm(scaled, math.Inf(1)) < accuracy {
			return
		}
		energy := floats.Dot(rest, scaled)
		floats.AddScaledTo(direction, scaled, energy/before, direction)
		clear(image)
		for row, w := range weights {
			terms := b.terms.Row(row)
			terms.AddTo(image, w*terms.Dot(direction))
		}
		length := energy / floats.Dot(direction, image)
		if !scalar.Finite(length) {
			return
		}
		floats.AddScaled(unknowns, length, direction)
		floats.AddScaled(rest, -length, image)
		before = energy
	}
}
