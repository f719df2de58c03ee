package branchtest

import (
	"iter"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Structured lists families of small problems in n binary variables, each with the structure that one technique looks for.
var Structured = []struct {
	Name string
	Make func(m *Maker, n int)
}{
	{"knapsacks", (*Maker).knapsacks},
	{"stable set", (*Maker).stableSet},
	{"parities", (*Maker).parities},
	{"implications", (*Maker).implications},
	{"bins", (*Maker).bins},
	{"cut", (*Maker).cut},
}

func (m *Maker) wholes(n, most int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(1 + m.IntN(most))
	}
	return values
}

// packing declares n binary variables, of which as many as possible should be 1.
func (m *Maker) packing(n int) []*expr.Expr {
	m.Declare(n, "binary")
	m.Objective = expr.Neg(expr.Linear(m.wholes(n, 9), m.Symbols()))
	return m.Symbols()
}

func (m *Maker) atMost(e *expr.Expr, limit float64) {
	m.Constraints = append(m.Constraints, solvers.Le(e, expr.Const(limit)))
}

func (m *Maker) some(x []*expr.Expr, count int) (chosen []*expr.Expr) {
	for _, i := range m.Perm(len(x))[:count] {
		chosen = append(chosen, x[i])
	}
	return chosen
}

func (m *Maker) knapsacks(n int) {
	x := m.packing(n)
	for range 3 {
		m.atMost(expr.Linear(m.wholes(n, 40), x), float64(5*n+m.IntN(4*n)))
	}
}

func (m *Maker) stableSet(n int) {
	x := m.packing(n)
	for range 4 * n {
		m.atMost(expr.Sum(m.some(x, 2)...), 1)
	}
}

func (m *Maker) parities(n int) {
	x := m.packing(n)
	for range n {
		m.atMost(expr.Sum(m.some(x, 5)...), 2)
	}
}

func (m *Maker) implications(n int) {
	x := m.packing(n)
	for range n {
		m.atMost(expr.Linear([]float64{3, 4, 5, -20}, m.some(x, 4)), 2)
		m.atMost(expr.Linear([]float64{7, 6, 5}, m.some(x, 3)), 11.5)
	}
}

// bins packs items into three bins that are alike.
func (m *Maker) bins(n int) {
	const count = 3
	m.Declare(n/count*count, "binary")
	bins, sizes, worth := slices.Collect(slices.Chunk(m.Symbols(), n/count)), m.wholes(n/count, 9), m.wholes(n/count, 3)
	m.Objective = expr.Const(0)
	for _, bin := range bins {
		m.atMost(expr.Linear(sizes, bin), 7.5)
		m.Objective = expr.Sub(m.Objective, expr.Linear(worth, bin))
	}
	for i := range sizes {
		m.atMost(expr.Sum(bins[0][i], bins[1][i], bins[2][i]), 1)
	}
}

// cut is a maximum cut of a ring with chords that close no triangle.
func (m *Maker) cut(n int) {
	m.Declare(n, "binary")
	x := m.Symbols()
	m.Objective = expr.Const(0)
	for i := range n {
		for _, j := range [2]int{(i + 1) % n, (i + 4) % n} {
			differs := expr.Linear([]float64{1, 1, -2}, []*expr.Expr{x[i], x[j], expr.Mul(x[i], x[j])})
			m.Objective = expr.Add(m.Objective, expr.Scale(float64(m.IntN(12)-9), differs))
		}
	}
}

// Corners yields every point of n binary variables, in one slice.
func Corners(n int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		x := make([]float64, n)
		for subset := range 1 << n {
			for j := range x {
				x[j] = float64(subset >> j & 1)
			}
			if !yield(x) {
				return
			}
		}
	}
}
