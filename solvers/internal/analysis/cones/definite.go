package cones

import (
	"cmp"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// clearMargin is the share of its diagonal by which a matrix is first tried for definite. With that much
	// curvature, what rounding leaves of a gradient does not show in a bound.
	clearMargin = 1e-6
	// mostExact is the largest singular matrix that is eliminated in fractions.
	mostExact = 60
)

var errIndefinite = errors.New("the matrix is not shown to be semidefinite")

// A symmetric is the matrix of a quadratic form in some variables, of which One may be the last.
type symmetric struct {
	vars []int32
	sparse.Matrix
}

// newSymmetric returns a matrix of floats whose form is nowhere above the sum of the given products, in which
// the index last means One. Its diagonal is lowered to cover the widths of the coefficients.
func newSymmetric(products []sparse.Triplet[interval.Interval], last int) symmetric {
	var m symmetric
	for _, t := range products {
		m.vars = append(m.vars, int32(t.Row), int32(t.Col))
	}
	slices.Sort(m.vars)
	m.vars = slices.Compact(m.vars)
	place := func(v int) int {
		k, _ := slices.BinarySearch(m.vars, int32(v))
		return k
	}
	diagonal, rows := make([]float64, len(m.vars)), make([]sparse.Vector, len(m.vars))
	for _, t := range products {
		i, j := place(t.Col), place(t.Row)
		if i == j {
			diagonal[i] = interval.AddDown(diagonal[i], t.Value.Lo)
			continue
		}
		half := t.Value.Scale(0.5)
		rows[i].Append(j, half.Mid())
		if !half.IsPoint() {
			diagonal[i], diagonal[j] = interval.AddDown(diagonal[i], -2*half.Width()), interval.AddDown(diagonal[j], -2*half.Width())
		}
	}
	for i, row := range rows {
		m.Index, m.Value = append(m.Index, row.Index...), append(m.Value, row.Value...)
		m.Append(i, diagonal[i])
		m.EndRow()
	}
	if n := len(m.vars); n > 0 && int(m.vars[n-1]) == last {
		m.vars[n-1] = One
	}
	return m
}

func (m *symmetric) diagonal(i int) *float64 { return &m.Value[m.Diagonal(i)] }

// surplus returns by how much each diagonal entry exceeds the rest of its row, rounded down.
func (m *symmetric) surplus() []float64 {
	surplus := make([]float64, len(m.vars))
	for i := range surplus {
		row := m.Row(i).Before(i)
		surplus[i] = *m.diagonal(i)
		for k, j := range row.Index {
			size := math.Abs(row.Value[k])
			surplus[i], surplus[j] = interval.AddDown(surplus[i], -size), interval.AddDown(surplus[j], -size)
		}
	}
	return surplus
}

// components splits the matrix into the parts that no entry joins.
func (m *symmetric) components() []symmetric {
	leader := make([]int32, len(m.vars))
	find := func(i int32) int32 {
		for ; leader[i] != i; i = leader[i] {
			leader[i] = leader[leader[i]]
		}
		return i
	}
	for i := range int32(len(leader)) {
		leader[i] = i
		for _, j := range m.Columns(int(i)) {
			leader[find(j)] = i
		}
	}
	var parts []symmetric
	number, place := map[int32]int{}, make([]int, len(m.vars))
	for i, v := range m.vars {
		k, ok := number[find(int32(i))]
		if !ok {
			k, number[find(int32(i))], parts = len(parts), len(parts), append(parts, symmetric{})
		}
		part, row := &parts[k], m.Row(i)
		place[i], part.vars = len(part.vars), append(part.vars, v)
		for e, j := range row.Index {
			part.Append(place[j], row.Value[e])
		}
		part.EndRow()
	}
	return parts
}

// addMatrix appends a semidefinite matrix to q. It may raise the diagonal of one that rounding leaves in doubt, if it is allowed to.
func (r *recogniser) addMatrix(q *Quadratic, m symmetric, mayRaise bool) error {
	if r.addDominant(q, m) {
		return nil
	}
	for _, part := range m.components() {
		if !r.addDominant(q, part) && !r.addFactored(q, part, mayRaise) {
			return cmp.Or(r.ctx.Err(), errIndefinite)
		}
	}
	return nil
}

// addDefinite appends a matrix that has the given share of its diagonal as a margin.
func (r *recogniser) addDefinite(q *Quadratic, m symmetric, share float64) {
	first, units := len(q.Operands), make([]term, len(m.vars))
	for i, v := range m.vars {
		u := constant(1)
		if units[i] = (term{Index: int(v), Value: one}); v != One {
			u = Operand{Form: Form{Linear: units[i : i+1 : i+1]}, Node: v, Scale: 1}
		}
		row := m.Row(i)
		for k, j := range row.Index {
			q.Matrix.Append(first+int(j), row.Value[k])
		}
		q.Matrix.EndRow()
		q.Operands, q.Margin = append(q.Operands, u), append(q.Margin, share**m.diagonal(i))
	}
}

// addDominant is Gershgorin's test.
func (r *recogniser) addDominant(q *Quadratic, m symmetric) bool {
	share := 1.0
	for i, surplus := range m.surplus() {
		if !(surplus > 2*clearMargin**m.diagonal(i)) {
			return false
		}
		share = min(share, surplus / *m.diagonal(i))
	}
	r.addDefinite(q, m, share/2)
	return true
}

// addFactored tries the ways to take a connected matrix, the one that loses least first.
func (r *recogniser) addFactored(q *Quadratic, m symmetric, mayRaise bool) bool {
	for i := range m.vars {
		if !(*m.diagonal(i) > 0) {
			return false
		}
	}
	// One doubt covers this test, and two more let a checker's succeed.
	factors := ldl.New(m.Pattern, nil)
	doubt, values := factors.Doubt(), slices.Clone(m.Value)
	definite := func(share float64) bool {
		for i := range m.vars {
			values[m.Diagonal(i)] = *m.diagonal(i) * (1 - share - 3*doubt)
		}
		return factors.Definite(r.ctx, values)
	}
	boxed := mayRaise && !slices.ContainsFunc(m.vars, func(v int32) bool { return !r.Box[v].IsBounded() })
	switch {
	case definite(clearMargin):
		r.addDefinite(q, m, clearMargin)
	case len(m.vars) <= mostExact && r.addSquares(q, m):
	case !boxed && definite(doubt):
		r.addDefinite(q, m, doubt)
	case slices.Min(m.surplus()) >= 0 && !boxed:
		r.addDifferences(q, m)
	case boxed && definite(-5*doubt):
		for i, v := range m.vars {
			old := *m.diagonal(i)
			*m.diagonal(i) *= 1 + 6*doubt
			q.Raised = append(q.Raised, sparse.Entry[float64]{Index: int(v), Value: *m.diagonal(i) - old})
		}
		r.addDefinite(q, m, doubt/2)
	default:
		return false
	}
	return true
}

// made returns the operand with the given coefficients, by variable or One.
func made(terms ...sparse.Entry[rational.Number]) Operand {
	u := Operand{Node: Made, Scale: 1, Made: &Square{Terms: terms}}
	for _, t := range terms {
		if t.Index == One {
			u.Constant = t.Value.Interval()
		} else {
			u.Linear = append(u.Linear, term{Index: t.Index, Value: t.Value.Interval()})
		}
	}
	return u
}

func (m *symmetric) term(i int, value rational.Number) sparse.Entry[rational.Number] {
	return sparse.Entry[rational.Number]{Index: int(m.vars[i]), Value: value}
}

// addDifferences writes a matrix whose diagonal dominates, such as a Laplacian, as a square for each entry.
func (r *recogniser) addDifferences(q *Quadratic, m symmetric) {
	for i, surplus := range m.surplus() {
		row, own := m.Row(i).Before(i), m.term(i, rational.Float(1))
		for k, j := range row.Index {
			q.addSquare(math.Abs(row.Value[k]), made(m.term(int(j), rational.Float(math.Copysign(1, row.Value[k]))), own))
		}
		if surplus > 0 {
			q.addSquare(surplus, made(own))
		}
	}
}

// addSquares writes a small matrix as a sum of squares by symmetric elimination in fractions, if it is semidefinite.
func (r *recogniser) addSquares(q *Quadratic, m symmetric) bool {
	const mostWords = 8 // the entries of a matrix that is singular by design stay short
	n := len(m.vars)
	upper := make([][]rational.Number, n)
	for i := range upper {
		upper[i] = make([]rational.Number, n)
		for k, j := range m.Columns(i) {
			upper[j][i] = rational.Float(m.Row(i).Value[k])
		}
	}
	var squares Quadratic
	for k, row := range upper {
		terms := []sparse.Entry[rational.Number]{m.term(k, rational.Float(1))}
		for i := k + 1; i < n; i++ {
			if row[i].IsZero() {
				continue
			} else if row[k].Sign() <= 0 || row[i].Words() > mostWords {
				return false
			}
			multiple := row[i].Div(row[k])
			for j := i; j < n; j++ {
				upper[i][j] = upper[i][j].Sub(multiple.Mul(row[j]))
			}
			terms = append(terms, m.term(i, multiple))
		}
		if row[k].Sign() < 0 {
			return false
		}
		scale := clearDenominators(terms)
		if weight := row[k].Div(scale.Mul(scale)); weight.Sign() > 0 {
			u := made(terms...)
			u.Made.Surplus = weight.Sub(rational.Float(weight.Interval().Lo))
			squares.addSquare(weight.Interval().Lo, u)
		}
	}
	for k, u := range squares.Operands {
		q.addSquare(squares.Matrix.Value[k], u)
	}
	return true
}

// clearDenominators multiplies the terms by the number near 1 that it returns, so that floats hold them if they are short.
func clearDenominators(terms []sparse.Entry[rational.Number]) rational.Number {
	scale := rational.Float(1)
	for _, t := range terms {
		if v := t.Value.Mul(scale); !v.Interval().IsPoint() {
			scale = scale.Mul(rational.FromRat(new(big.Rat).SetInt(v.Rat().Denom())))
		}
	}
	_, exponent := math.Frexp(scale.Float())
	scale = scale.Mul(rational.Float(math.Ldexp(1, 1-exponent)))
	for k := range terms {
		terms[k].Value = terms[k].Value.Mul(scale)
	}
	return scale
}
