package deform

import (
	"context"
	"fmt"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/duality"
)

// MaxPencil limits the variables times the entries of one semidefinite constraint.
const MaxPencil = 30_000_000

const serial = dense.Threads(1)

// A spectrahedron is the cone of b = det M(y)/det M(centre). That is the
// product of the eigenvalues λ of M(y) relative to M(centre), and ∂b/b is Σ1/λ,
// so the determinant is never expanded (example 9 of the paper).
type spectrahedron struct {
	order    int
	constant []entry
	coefs    [][]entry    // of each variable
	whitener dense.Matrix // L⁻¹, where M(centre) = LL'

	// At the last point: V'M(y)V = diag(λ) and V'M(centre)V = I.
	vectors  dense.Matrix
	inverses []float64 // 1/λ

	// Row i is the diagonal, and the part below it, of V'·A_i·V.
	diagonals, below, weighted dense.Matrix
}

// An entry stands for itself and its mirror image.
type entry = sparse.Triplet[float64]

func newSpectrahedron(ctx context.Context, vars []*expr.Expr, matrix [][]*expr.Expr) (*spectrahedron, error) {
	m := len(matrix)
	if size := float64(len(vars)) * float64(m) * float64(m); size > MaxPencil {
		return nil, fmt.Errorf(
			"%d variables times a %d×%[2]d matrix are past the limit of %d entries; sdp takes larger ones", len(vars), m, MaxPencil)
	}
	pencil, err := duality.NewPencil(ctx, vars, matrix)
	k := &spectrahedron{order: m, coefs: make([][]entry, len(vars))}
	for i, row := range pencil {
		for j, form := range row {
			for _, t := range form {
				if e := (entry{Row: i, Col: j, Value: t.Coef.Mid()}); t.Monomial == poly.One {
					k.constant = append(k.constant, e)
				} else {
					k.coefs[t.Monomial.At(0)] = append(k.coefs[t.Monomial.At(0)], e)
				}
			}
		}
	}
	return k, err
}

// at returns M(y), with its constant part times weight.
func (k *spectrahedron) at(y []float64, weight float64) dense.Matrix {
	m := dense.New(k.order, k.order)
	accumulate(m, k.constant, weight)
	for i, entries := range k.coefs {
		accumulate(m, entries, y[i])
	}
	return m
}

func accumulate(m dense.Matrix, entries []entry, weight float64) {
	for _, e := range entries {
		m.Add(e.Row, e.Col, weight*e.Value)
		m.Set(e.Col, e.Row, m.At(e.Row, e.Col))
	}
}

// congruent returns v·m·v'.
func congruent(v dense.Operand, transposed dense.Operand, m dense.Matrix) dense.Matrix {
	half, whole := dense.New(m.Rows, m.Rows), dense.New(m.Rows, m.Rows)
	serial.Gemm(1, v, m.N(), 0, half)
	serial.Gemm(1, half.N(), transposed, 0, whole)
	return whole
}

func (k *spectrahedron) contains(y []float64, slack float64) bool {
	if slack > 0 {
		return true // locate has counted the eigenvalues below zero
	}
	return serial.Cholesky(k.at(y, 1))
}

func (k *spectrahedron) centreOn(centre []float64) int {
	factor, n, m := k.at(centre, 1), len(k.coefs), k.order
	serial.Cholesky(factor)
	k.whitener, k.vectors = dense.Identity(m), dense.New(m, m)
	serial.SolveLower(factor.N(), k.whitener.N())
	k.diagonals, k.below, k.weighted = dense.New(n, m), dense.New(n, max(1, m*(m-1)/2)), dense.New(n, max(1, m*(m-1)/2))
	return m
}

func (k *spectrahedron) locate(y []float64, _ bool) (ratio float64, negative, ok bool) {
	values, vectors, ok := dense.EigenSym(congruent(k.whitener.N(), k.whitener.T(), k.at(y, 1)))
	if !ok || len(values) > 1 && values[1] <= 0 || values[0] == 0 {
		return 0, false, false
	}
	serial.Gemm(1, k.whitener.T(), vectors.N(), 0, k.vectors)
	k.inverses = k.inverses[:0]
	for _, v := range values {
		k.inverses, ratio = append(k.inverses, 1/v), ratio+1/v
	}
	return ratio, values[0] < 0, true
}

// differentiate uses that αb + β∂b is symmetric in the eigenvalues and affine
// in each. With c_jk its mixed derivatives and B, C two coefficients in the
// eigenbasis, the second derivative is Σ c_jk·(B_jj·C_kk - B_jk·C_jk) over j ≠ k.
func (k *spectrahedron) differentiate(alpha, beta float64, gradient, derived []float64, hessian dense.Matrix) {
	u, m := k.inverses, k.order
	others, mixed, packed := make([]float64, m), dense.New(m, m), make([]float64, 0, m*m/2)
	for j := range m {
		for l := range m {
			if l != j {
				others[j] += u[l]
			}
		}
		for l := range j {
			c := u[j] * u[l] * (alpha + beta*(others[j]-u[l]))
			mixed.Set(j, l, c)
			mixed.Set(l, j, c)
			packed = append(packed, c)
		}
	}
	for i := range k.coefs {
		k.rotate(i)
		gradient[i], derived[i] = 0, 0
		for j, b := range k.diagonals.Row(i) {
			gradient[i] += b * u[j]
			derived[i] += b * u[j] * others[j]
		}
		below, weighted := k.below.Row(i), k.weighted.Row(i)
		for p, c := range packed {
			weighted[p] = c * below[p]
		}
	}
	spread := dense.New(len(k.coefs), m)
	serial.Gemm(1, k.diagonals.N(), mixed.N(), 0, spread)
	serial.GemmLower(1, spread.N(), k.diagonals.T(), 0, hessian)
	serial.GemmLower(-2, k.weighted.N(), k.below.T(), 1, hessian)
}

// rotate fills row i of diagonals and below.
func (k *spectrahedron) rotate(i int) {
	m, diagonal, below := k.order, k.diagonals.Row(i), k.below.Row(i)
	if len(k.coefs[i]) > m/2 {
		a := dense.New(m, m)
		accumulate(a, k.coefs[i], 1)
		b := congruent(k.vectors.T(), k.vectors.N(), a)
		for j := range m {
			diagonal[j] = b.At(j, j)
			copy(below[j*(j-1)/2:], b.Row(j)[:j])
		}
		return
	}
	clear(diagonal)
	clear(below)
	for _, e := range k.coefs[i] {
		p, q, value := k.vectors.Row(e.Row), k.vectors.Row(e.Col), e.Value
		if e.Row == e.Col {
			value /= 2
		}
		for j := range m {
			diagonal[j] += 2 * value * p[j] * q[j]
			dense.Axpy(value*p[j], q[:j], below[j*(j-1)/2:][:j])
			dense.Axpy(value*q[j], p[:j], below[j*(j-1)/2:][:j])
		}
	}
}

// dual returns the lower triangle of μ·M⁻¹ at the last point less a small step,
// to first order. That is consistent with the step even where the point is
// too near the boundary for floating point to take it.
func (k *spectrahedron) dual(mu float64, step []float64) [][]float64 {
	inner := congruent(k.vectors.T(), k.vectors.N(), k.at(step, 0))
	for j, u := range k.inverses {
		for l, v := range k.inverses {
			inner.Set(j, l, mu*u*v*inner.At(j, l))
		}
		inner.Add(j, j, mu*u)
	}
	z, rows := congruent(k.vectors.N(), k.vectors.T(), inner), make([][]float64, k.order)
	for j := range rows {
		rows[j] = z.Row(j)[:j+1]
	}
	return rows
}
