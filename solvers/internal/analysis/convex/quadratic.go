package convex

import (
	"context"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// The largest matrices that are tested in floating point, and in exact arithmetic.
const (
	maxDenseSize = 3000
	maxExactSize = 40
)

// An entry is an enclosure of entry (Row, Col), and (Col, Row), of a symmetric matrix.
type entry struct {
	Row, Col int
	Value    interval.Interval
}

// constantHessian returns entries that add up to the Hessian of a combination of
// nodes of degree 2.
func constantHessian(ctx context.Context, t *tape.Tape, expander *tape.Expander, sum tape.Sparse) ([]entry, error) {
	var entries []entry
	for k, i := range sum.Index {
		// A product is left in its factors, which spares a dense form its monomials.
		left, right := poly.One, i
		if n := t.Nodes[i]; n.Op == expr.OpMul && t.Nodes[n.Args[0]].Op == expr.OpVar {
			left, right = poly.Var(int(n.Args[0])), n.Args[1]
		}
		p, err := expander.Node(ctx, right)
		if err != nil {
			return nil, err
		}
		entries = slices.Grow(entries, len(p))
		for _, term := range p {
			if m := left + term.Monomial; m.Degree() == 2 {
				e := entry{max(m.At(0), m.At(1)), min(m.At(0), m.At(1)), term.Coef.Scale(sum.Value[k])}
				if e.Row == e.Col {
					e.Value = e.Value.Scale(2)
				}
				entries = append(entries, e)
			}
		}
	}
	return entries, nil
}

// merge adds up the entries of the lower triangle that share a place, and drops
// the zeros. It numbers the rows that are left from 0, and returns how many there are.
func merge(entries []entry) (merged []entry, n int) {
	for _, e := range entries {
		n = max(n, e.Row+1)
	}
	if len(entries) < n/8 { // a few entries of a large matrix
		entries, n = renumber(slices.Clone(entries))
	}
	rows := make([][]int32, n)
	for k, e := range entries {
		rows[e.Row] = append(rows[e.Row], int32(k))
	}
	sums := make([]interval.Interval, n)
	for i, row := range rows {
		for _, k := range row {
			sums[entries[k].Col] = sums[entries[k].Col].Add(entries[k].Value)
		}
		for _, k := range row {
			if j := entries[k].Col; !sums[j].IsZero() {
				merged, sums[j] = append(merged, entry{i, j, sums[j]}), interval.Interval{}
			}
		}
	}
	return renumber(merged)
}

func renumber(entries []entry) ([]entry, int) {
	numbers := map[int]int{}
	for _, e := range entries {
		numbers[e.Row], numbers[e.Col] = 0, 0
	}
	for k, i := range slices.Sorted(maps.Keys(numbers)) {
		numbers[i] = k
	}
	for k, e := range entries {
		entries[k].Row, entries[k].Col = numbers[e.Row], numbers[e.Col]
	}
	return entries, len(numbers)
}

// quadratic returns the curvature of a combination of nodes of degree 2.
func (a *Analysis) quadratic(ctx context.Context, sum tape.Sparse) Curvature {
	entries, err := constantHessian(ctx, a.tape, a.expander, sum)
	if err != nil {
		return Unknown
	}
	entries, n := merge(entries)
	if n == 0 {
		return Affine
	}
	sign := math.Copysign(1, entries[0].Value.Mid())
	for k := range entries {
		entries[k].Value = entries[k].Value.Scale(sign)
	}
	if gershgorin(n, entries) >= 0 || exceeds(n, entries, 0) || exactlyPSD(n, entries) {
		return Convex.Times(sign)
	}
	return Unknown
}

// gershgorin returns a lower bound on the eigenvalues of an n×n matrix, n > 0,
// given by distinct entries.
func gershgorin(n int, entries []entry) float64 {
	margins := make([]float64, n)
	for _, e := range entries {
		if e.Row == e.Col {
			margins[e.Row] = interval.AddDown(margins[e.Row], e.Value.Lo)
			continue
		}
		margins[e.Row] = interval.AddDown(margins[e.Row], -e.Value.Mag())
		margins[e.Col] = interval.AddDown(margins[e.Col], -e.Value.Mag())
	}
	return slices.Min(margins)
}

// leastEigenvalue is like gershgorin, but is positive for any matrix that is
// clearly definite and small enough to hold densely.
func leastEigenvalue(n int, entries []entry) float64 {
	bound, diagonal := gershgorin(n, entries), math.Inf(1)
	for _, e := range entries {
		if e.Row == e.Col {
			diagonal = min(diagonal, e.Value.Lo)
		}
	}
	for share := 1e-2; share > 1e-15 && !(bound > 0) && diagonal > 0; share *= 1e-3 {
		if exceeds(n, entries, share*diagonal) {
			return share * diagonal
		}
	}
	return bound
}

// exceeds reports whether it can prove that no eigenvalue is below least.
func exceeds(n int, entries []entry, least float64) bool {
	if n > maxDenseSize || !scalar.Finite(least) {
		return false
	}
	mid, radius := dense.New(n, n), dense.New(n, n)
	mid.AddDiagonal(-least)
	for _, e := range entries {
		if e.Row == e.Col {
			e.Value = e.Value.Shift(-least)
		}
		mid.Set(e.Row, e.Col, e.Value.Mid())
		radius.Set(e.Row, e.Col, e.Value.Rad())
		radius.Set(e.Col, e.Row, e.Value.Rad())
	}
	return dense.Threads(1).ProvePSD(mid, dense.Error{Entries: radius})
}

// exactlyPSD decides the singular case, which rounding leaves open, by symmetric
// elimination in rational numbers.
func exactlyPSD(n int, entries []entry) bool {
	if n > maxExactSize || !exceeds(n, entries, -1e-6*entries[0].Value.Mag()) {
		return false
	}
	m := make([]big.Rat, n*n)
	for _, e := range entries {
		if !e.Value.IsPoint() || m[e.Row*n+e.Col].SetFloat64(e.Value.Lo) == nil {
			return false
		}
	}
	var ratio, product big.Rat
	for k := range n {
		pivot := &m[k*n+k]
		if pivot.Sign() < 0 {
			return false
		}
		for i := k + 1; i < n; i++ {
			if m[i*n+k].Sign() == 0 {
				continue
			}
			if pivot.Sign() == 0 {
				return false
			}
			ratio.Quo(&m[i*n+k], pivot)
			for j := k + 1; j <= i; j++ {
				m[i*n+j].Sub(&m[i*n+j], product.Mul(&ratio, &m[j*n+k]))
			}
		}
	}
	return true
}
