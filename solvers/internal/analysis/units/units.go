// Package units finds the units in which a problem's numbers are of moderate size, and
// restates the problem in them. Every unit is a power of two, so nothing is rounded.
// A size is the base 2 logarithm of a magnitude.
package units

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// The methods work well between these sizes, about 0.01 and 1000, and there the user's own units are kept.
const smallest, largest = -7, 10

func moderate(size float64) bool { return smallest <= size && size <= largest }

func sizeOf(v float64) float64 { return math.Log2(math.Abs(v)) }

// Sizes holds the typical size of each variable of a problem.
type Sizes []float64

// Estimate returns the sizes of the variables, as their bounds and the numbers
// that stand beside them suggest. Where those disagree, the user's units decide.
func Estimate(m *model.Model) Sizes {
	vars := m.Problem.Vars
	own := make(Sizes, len(vars))
	for j, v := range vars {
		own[j] = within(v, min(max(widest(v), smallest), largest))
		if !scalar.Finite(widest(v)) {
			own[j] = within(v, 0)
		}
	}
	if hasModerateNumbers(m) {
		return own
	}
	b := newBalance(m)
	fitted := b.fit()
	for j, v := range vars {
		if bound := widest(v); scalar.Finite(bound) {
			fitted[j] = min(max(min(fitted[j], bound), 0), max(fitted[j], bound))
		}
		fitted[j] = within(v, fitted[j])
	}
	if b.misfit(fitted) > b.misfit(own)+smallest {
		return own
	}
	return fitted
}

// widest returns the size of the farther bound of v.
func widest(v solvers.Variable) float64 { return sizeOf(max(math.Abs(v.Lo), math.Abs(v.Hi))) }

// within returns the size nearest to the given one that v can have.
func within(v solvers.Variable, size float64) float64 {
	if v.Kind != solvers.Real {
		size = max(size, 0)
	}
	return nearestSize(interval.New(v.Lo, v.Hi), size)
}

// nearestSize returns the size nearest to the given one among the numbers of a, other than 0.
func nearestSize(a interval.Interval, size float64) float64 {
	if a.IsEmpty() || a.IsZero() {
		return size
	}
	return min(max(size, sizeOf(a.Mig())), sizeOf(a.Mag()))
}

func hasModerateNumbers(m *model.Model) bool {
	extreme := func(v float64) bool { return v != 0 && scalar.Finite(v) && !moderate(sizeOf(v)) }
	return !slices.ContainsFunc(m.Problem.Vars, func(v solvers.Variable) bool { return extreme(v.Lo) || extreme(v.Hi) }) &&
		!slices.ContainsFunc(m.Tape().Nodes, func(n tape.Node) bool {
			return n.Op == expr.OpConst && extreme(n.Value) || slices.ContainsFunc(n.Coefs, extreme)
		})
}

// A shape says how the size of a node follows from those of its operands.
type shape int

const (
	leaf     shape = iota
	level          // it is as large as its terms: a sum, an extremum or a norm
	monomial       // their sizes add up, each times its exponent
	opaque         // it does not scale with them, as exp does not
)

func shapeOf(n *tape.Node) shape {
	switch n.Op {
	case expr.OpVar, expr.OpConst:
		return leaf
	case expr.OpSum, expr.OpAbs, expr.OpMin, expr.OpMax, expr.OpNorm:
		return level
	case expr.OpMul, expr.OpDiv, expr.OpPow, expr.OpSqrt:
		return monomial
	}
	return opaque
}

// coefficient returns the factor of operand k of a level node.
func coefficient(n *tape.Node, k int) float64 {
	if n.Op == expr.OpSum {
		return n.Coefs[k]
	}
	return 1
}

// exponent returns the power of operand k in a monomial node.
func exponent(n *tape.Node, k int) float64 {
	switch {
	case n.Op == expr.OpPow:
		return n.Value
	case n.Op == expr.OpSqrt:
		return 0.5
	case n.Op == expr.OpDiv && k == 1:
		return -1
	}
	return 1
}

// opaqueSizes returns the size of each opaque node: that nearest to 1 which it takes over the domains.
func opaqueSizes(m *model.Model) []float64 {
	t := m.Tape()
	if !slices.ContainsFunc(t.Nodes, func(n tape.Node) bool { return shapeOf(&n) == opaque }) {
		return nil
	}
	box := make([]interval.Interval, t.NumVars)
	for j, v := range m.Problem.Vars {
		box[j] = interval.New(v.Lo, v.Hi)
	}
	ranges, sizes := t.Intervals(), make([]float64, len(t.Nodes))
	ranges.Eval(box)
	for i := range t.Nodes {
		if size := nearestSize(ranges.Values[i], 0); scalar.Finite(size) {
			sizes[i] = size
		}
	}
	return sizes
}
