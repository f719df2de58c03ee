package convex

import (
	"context"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/linalg"
	"github.com/nadir-kernel/nadir/solvers/internal/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/tape"
)

// The largest matrices that are tested in floating point, and in exact arithmetic.
const (
	maxDenseSize = 3000
	maxExactSize = 40
)

// An Entry is an enclosure of entry (Row, Col), and (Col, Row), of a symmetric matrix.
type Entry struct {
	Row, Col int
	Value    interval.Interval
}

// quadratic returns the curvature of a combination of nodes of degree 2.
func (a *Analysis) quadratic(ctx context.Context, sum tape.Sparse) Curvature {
	var terms []poly.Term
	for k, i := range sum.Index {
		p, err := a.expander.Node(ctx, i)
		if err != nil {
			return Unknown
		}
		for _, t := range p {
			if t.Monomial.Degree() == 2 {
				terms = append(terms, poly.Term{Monomial: t.Monomial, Coef: t.Coef.Scale(sum.Value[k])})
			}
		}
	}
	form := poly.Collect(terms)
	if len(form) == 0 {
		return Affine
	}
	if form[0].Coef.Hi < 0 {
		return formCurvature(form.Neg()).Times(-1)
	}
	return formCurvature(form)
}

func formCurvature(form poly.Poly) Curvature {
	vars := form.Vars()
	entries := make([]Entry, len(form))
	for k, t := range form {
		col, _ := slices.BinarySearch(vars, t.Monomial.At(0))
		row, _ := slices.BinarySearch(vars, t.Monomial.At(1))
		if entries[k] = (Entry{row, col, t.Coef}); row != col {
			entries[k].Value = t.Coef.Scale(0.5)
		}
	}
	if n := len(vars); Gershgorin(n, entries) >= 0 || denselyPSD(n, entries) || exactlyPSD(n, entries) {
		return Convex
	}
	return Unknown
}

// Gershgorin returns a lower bound on the eigenvalues of an n×n matrix, n > 0,
// given by distinct entries.
func Gershgorin(n int, entries []Entry) float64 {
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

// LeastEigenvalue is like Gershgorin, but tight where that bound is not positive,
// unless the matrix is too large to hold densely.
func LeastEigenvalue(n int, entries []Entry) float64 {
	bound := Gershgorin(n, entries)
	if bound > 0 || n > maxDenseSize {
		return bound
	}
	return max(bound, linalg.Threads(1).MinEigenvalueBound(dense(n, entries)))
}

func dense(n int, entries []Entry) (linalg.Matrix, linalg.Error) {
	mid, radius := linalg.New(n, n), linalg.New(n, n)
	for _, e := range entries {
		row, col := max(e.Row, e.Col), min(e.Row, e.Col)
		mid.Set(row, col, e.Value.Mid())
		radius.Set(row, col, e.Value.Rad())
		radius.Set(col, row, e.Value.Rad())
	}
	return mid, linalg.Error{Entries: radius}
}

func denselyPSD(n int, entries []Entry) bool {
	if n > maxDenseSize {
		return false
	}
	return linalg.Threads(1).ProvePSD(dense(n, entries))
}

// exactlyPSD decides the singular case, which rounding leaves open, by symmetric
// elimination in rational numbers.
func exactlyPSD(n int, entries []Entry) bool {
	if n > maxExactSize || LeastEigenvalue(n, entries) < -1e-6*(1+entries[0].Value.Mag()) {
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
