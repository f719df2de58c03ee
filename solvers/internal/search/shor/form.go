package shor

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Form is a symmetric matrix over a basis, as entries of its lower triangle that add up.
type Form []entry

type entry = sparse.Triplet[interval.Interval]

// Term returns the entry that contributes coef·x[i]·x[j] to a quadratic form.
func Term(i, j int, coef interval.Interval) entry {
	if i != j {
		coef = coef.Scale(0.5)
	}
	return entry{Row: i, Col: j, Value: coef}
}

// Size returns the largest entry of f, or 1 if all are 0.
func (f Form) Size() float64 {
	largest := 0.0
	for _, e := range f {
		largest = max(largest, e.Value.Mag())
	}
	if largest == 0 {
		return 1
	}
	return largest
}

// LessConstant returns the form of f - c.
func (f Form) LessConstant(c float64) Form {
	f = slices.Clone(f)
	if len(f) > 0 && f[0].Row == 0 {
		f[0].Value = f[0].Value.Shift(-c)
		return f
	}
	return append(f, Term(0, 0, interval.Point(-c)))
}

// A Matrix is a form in floating point.
type Matrix []sparse.Triplet[float64]

// Times returns a multiple of f in floating point.
func (f Form) Times(factor float64) Matrix {
	m := make(Matrix, len(f))
	for k, e := range f {
		m[k].Row, m[k].Col, m[k].Value = e.Row, e.Col, factor*e.Value.Mid()
	}
	return m
}

// Apply stores A·x in ax, and returns x'A x.
func (a Matrix) Apply(x, ax []float64) float64 {
	clear(ax)
	for _, e := range a {
		if ax[e.Row] += e.Value * x[e.Col]; e.Row != e.Col {
			ax[e.Col] += e.Value * x[e.Row]
		}
	}
	return floats.Dot(x, ax)
}

// AddTo adds weight·A to the whole of m.
func (a Matrix) AddTo(m dense.Matrix, weight float64) {
	for _, e := range a {
		if m.Add(e.Row, e.Col, weight*e.Value); e.Row != e.Col {
			m.Add(e.Col, e.Row, weight*e.Value)
		}
	}
}
