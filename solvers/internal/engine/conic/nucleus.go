package conic

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// maxNucleus bounds the equations that a proof has to solve together, with a dense Gram matrix.
const maxNucleus = 6000

// A nucleus is equations A u = b that are solved by least squares.
type nucleus struct {
	equations []equation
	rows      sparse    // A W, each row scaled to length 1
	weights   []float64 // W, or nil for the identity
	lengths   []float64
	gram      dense.Matrix // of the rows; its factor is below the diagonal, and it is above

	independence float64 // a proved lower bound on the Gram matrix's eigenvalues, or 0
}

func newNucleus(t dense.Threads, equations []equation, weights []float64, unknowns int) *nucleus {
	n := &nucleus{equations: equations, weights: weights}
	if len(equations) == 0 || len(equations) > maxNucleus {
		return n
	}
	for i, q := range equations {
		for _, term := range q.terms {
			n.rows.push(term.unknown, term.coef.Mid()*n.weight(term.unknown))
		}
		n.rows.finish()
		n.lengths = append(n.lengths, max(n.rows.norm(i), 1e-150))
		_, row := n.rows.at(i)
		dense.Scale(1/n.lengths[i], row)
	}
	columns := n.rows.transpose(unknowns)
	n.gram = dense.New(len(equations), len(equations))
	floor := make([]float64, len(equations))
	t.For(float64(len(equations)*len(n.rows.index))).Each(len(equations), func(_, i int) {
		floor[i] = 1e-14
		row := n.gram.Row(i)
		index, value := n.rows.at(i)
		for e, u := range index {
			others, coefs := columns.at(int(u))
			own, _ := slices.BinarySearch(others, int32(i))
			addSparse(value[e], others[:own+1], coefs, row)
		}
	})
	n.gram.Mirror()
	t.CholeskySemidefinite(n.gram, floor)
	return n
}

func (n *nucleus) weight(unknown int) float64 {
	if n.weights == nil {
		return 1
	}
	return n.weights[unknown]
}

// project adds to the corrections the least change that solves the equations.
func (n *nucleus) project(values, corrections []float64) {
	r := make([]float64, n.gram.Rows)
	for range 3 {
		for i := range r {
			r[i] = n.equations[i].residual(values, corrections).Mid() / n.lengths[i]
		}
		dense.CholeskySolve(n.gram, r)
		for i := range r {
			index, value := n.rows.at(i)
			for e, u := range index {
				corrections[u] += r[i] * value[e] * n.weight(int(u))
			}
		}
		for i := range r {
			for _, t := range n.equations[i].terms {
				values[t.unknown], corrections[t.unknown] = twoSum(values[t.unknown], corrections[t.unknown])
			}
		}
	}
}

// proveIndependent bounds the eigenvalues of the Gram matrix of the true equations, each
// divided by its length as computed.
func (n *nucleus) proveIndependent(t dense.Threads) {
	order := n.gram.Rows
	// Each stored row is within doubt of the true one, relative to its length, so each entry
	// of the Gram matrix is within 3 doubt, the rounding of its own sum included.
	doubt := 0.0
	g := dense.New(order, order)
	for i, q := range n.equations[:order] {
		spread := 0.0
		for _, term := range q.terms {
			spread += term.coef.Rad()
		}
		doubt = max(doubt, spread/n.lengths[i]+float64(2*len(q.terms)+8)*roundoff)
		if n.gram.At(i, i) == dense.Dropped || !(doubt < 0.01) {
			return
		}
	}
	g.Transpose(n.gram)
	for bound := 1e-3; order > 0 && bound > 1e-13; bound /= 1e3 {
		for i := range order {
			g.Set(i, i, 1-2*bound)
		}
		if t.ProvePSD(g, dense.Error{Norm: 3 * doubt * float64(order)}) {
			n.independence = bound
			return
		}
	}
}

// enclose sets moves to intervals that hold a step from values + corrections to an exact
// solution. The shortest step is no longer than the residual over the least singular value.
func (n *nucleus) enclose(ctx context.Context, values, corrections []float64, moves []interval.Interval) bool {
	if n.independence == 0 {
		return encloseExactly(ctx, n.equations, values, corrections, moves)
	}
	squares := 0.0
	for i, q := range n.equations {
		r := interval.DivUp(q.residual(values, corrections).Mag(), n.lengths[i])
		squares = interval.AddUp(squares, interval.MulUp(r, r))
	}
	move := around(0, interval.Up(math.Sqrt(interval.DivUp(squares, n.independence))))
	for _, u := range n.rows.index {
		moves[u] = move
	}
	return true
}

// maxExactWork bounds the effort of rational elimination, in machine words touched.
const maxExactWork = 3_000_000

// sideKey is where an exactRow keeps its right side.
const sideKey = -1

// An exactRow is an equation in rational numbers, by unknown, without zeros.
type exactRow map[int]*big.Rat

// encloseExactly is enclose by Gaussian elimination in rational arithmetic, which alone can
// tell that dependent equations agree. It needs exact coefficients.
func encloseExactly(ctx context.Context, equations []equation, values, corrections []float64, moves []interval.Interval) bool {
	var (
		rows   []exactRow
		pivots []int
		work   int
	)
	for _, q := range equations {
		row := exactResidual(q, values, corrections)
		if row == nil || ctx.Err() != nil {
			return false
		}
		for k := 0; k < len(rows) && work <= maxExactWork; k++ {
			work += 1 + row.eliminate(pivots[k], rows[k])
		}
		pivot := row.largest()
		if work > maxExactWork || pivot == sideKey && len(row) > 0 {
			return false
		}
		if pivot != sideKey {
			rows, pivots = append(rows, row), append(pivots, pivot)
		}
	}
	step := exactRow{sideKey: big.NewRat(-1, 1)}
	for k := len(rows) - 1; k >= 0; k-- {
		sum := new(big.Rat)
		for u, coef := range rows[k] {
			if known := step[u]; known != nil {
				sum.Sub(sum, new(big.Rat).Mul(coef, known))
			}
		}
		step[pivots[k]] = sum.Quo(sum, rows[k][pivots[k]])
		nearest, _ := sum.Float64()
		moves[pivots[k]] = interval.New(interval.Down(nearest), interval.Up(nearest))
	}
	return true
}

// exactResidual returns the equation for the step from values + corrections, or nil if a
// number in it is not known exactly.
func exactResidual(q equation, values, corrections []float64) exactRow {
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	row, side := exactRow{}, exact(q.side.Lo)
	if !q.side.IsPoint() || side == nil {
		return nil
	}
	for _, t := range q.terms {
		coef, value, correction := exact(t.coef.Lo), exact(values[t.unknown]), exact(corrections[t.unknown])
		if !t.coef.IsPoint() || coef == nil || value == nil || correction == nil {
			return nil
		}
		row[t.unknown] = coef
		side.Sub(side, value.Mul(coef, value.Add(value, correction)))
	}
	if side.Sign() != 0 {
		row[sideKey] = side
	}
	return row
}

// eliminate takes a multiple of other from r to remove an unknown, and returns the work done.
func (r exactRow) eliminate(unknown int, other exactRow) (work int) {
	if r[unknown] == nil {
		return 0
	}
	factor := new(big.Rat).Quo(r[unknown], other[unknown])
	for u, coef := range other {
		v := new(big.Rat).Mul(factor, coef)
		if v.Neg(v); r[u] != nil {
			v.Add(v, r[u])
		}
		work += 4 + len(v.Num().Bits()) + len(v.Denom().Bits())
		if r[u] = v; v.Sign() == 0 {
			delete(r, u)
		}
	}
	return work
}

// largest returns the first unknown with a coefficient of the largest size, or sideKey.
func (r exactRow) largest() int {
	best, size := sideKey, -1.0
	for u, coef := range r {
		v, _ := coef.Float64()
		if v = math.Abs(v); u != sideKey && (v > size || v == size && u < best) {
			best, size = u, v
		}
	}
	return best
}
