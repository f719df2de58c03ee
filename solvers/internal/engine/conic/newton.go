package conic

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/kkt"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// newton holds the quasi-definite equations of a step,
//
//	[-P  A'] [dx]   [dual]
//	[ A  H ] [dz] = [primal]
//
// with the bounds eliminated into the diagonal of P. The factor is that of a regularised matrix, and serves
// as the preconditioner of the true one.
type newton struct {
	*program
	ctx      context.Context
	matrix   sparse.Matrix // the lower triangle: the variables, the rows, and the vectors of the scalings of rank two
	diagonal []float64     // without the regularisation
	signs    []int8
	factors  *ldl.Factor
	ratios   []float64 // H, for the bounds

	tilt float64  // moves the regularisation from the rows to the variables
	harm accuracy // the most that it has made a solution miss since the last factorisation, relative to the goal

	refiner         *kkt.Refiner
	right, unknowns []float64
	weights         []float64
}

// A block is where a cone writes its scaling.
type block struct {
	diagonal     []float64
	matrix       *sparse.Matrix
	first, extra int
}

// below returns the entries of row i that are left of the diagonal, for the shape full.
func (b block) below(i int) []float64 {
	end := b.matrix.Diagonal(b.first + i)
	return b.matrix.Value[end-i : end]
}

// vectors returns u and v, for the shape rankTwo.
func (b block) vectors() (u, v []float64) {
	return b.matrix.Row(b.extra).Value[:len(b.diagonal)], b.matrix.Row(b.extra + 1).Value[:len(b.diagonal)]
}

func newNewton(ctx context.Context, q *program, threads dense.Threads) (*newton, error) {
	entries := len(q.quadratic.Index) + len(q.rows.Index) + q.rows.Rows()
	for _, p := range q.parts {
		if size := p.to - p.from; p.shape() == full {
			entries += size * (size - 1) / 2
		}
	}
	if entries > MaxFactorSize {
		return nil, &SizeError{entries}
	}
	k := &newton{program: q, ctx: ctx, ratios: make([]float64, len(q.bounds)), tilt: 1}
	k.layOut(entries)
	if k.factors = ldl.New(k.matrix.Pattern, nil); k.factors.Size() > MaxFactorSize {
		return nil, &SizeError{k.factors.Size()}
	}
	k.factors.Within(ctx, threads)
	k.right, k.unknowns = make([]float64, len(k.signs)), make([]float64, len(k.signs))
	k.weights = make([]float64, len(k.signs))
	k.refiner = kkt.NewRefiner(k.factors.Solve, func(v, out []float64) { k.matrix.MulSymmetric(k.diagonal, v, out) })
	return k, nil
}

func (k *newton) layOut(entries int) {
	n, m := len(k.cost), &k.matrix
	m.Index, m.Value = make([]int32, 0, entries), make([]float64, 0, entries)
	// addRow ends a row with room for a run of columns and its diagonal.
	addRow := func(sign int8, from, to int, diagonal float64) {
		for j := from; j < to; j++ {
			m.Append(j, 0)
		}
		m.Append(len(k.signs), 0)
		m.EndRow()
		k.signs, k.diagonal = append(k.signs, sign), append(k.diagonal, diagonal)
	}
	for j := range n {
		row := k.quadratic.Row(j)
		for e, i := range row.Index[:len(row.Index)-1] {
			m.Append(int(i), -row.Value[e])
		}
		addRow(-1, 0, 0, 0)
	}
	cones := k.parts[:len(k.parts)-1]
	for _, p := range cones {
		for i := p.from; i < p.to; i++ {
			row, first := k.rows.Row(i), i
			if m.Index, m.Value = append(m.Index, row.Index...), append(m.Value, row.Value...); p.shape() == full {
				first = p.from
			}
			addRow(1, n+first, n+i, 0)
		}
	}
	for c, p := range cones {
		if p.shape() == rankTwo {
			cones[c].extra = len(k.signs)
			addRow(-1, n+p.from, n+p.to, -1)
			addRow(1, n+p.from, n+p.to, 1)
		}
	}
}

// factor scales the cones at an interior point, and factors the equations there. The balance is the size of the
// multipliers over that of the variables.
func (k *newton) factor(at pair, balance float64) bool {
	n, last := len(k.cost), len(k.parts)-1
	for _, p := range k.parts[:last] {
		if !p.scale(p.of(at.s), p.of(at.z), block{p.of(k.diagonal[n:]), &k.matrix, n + p.from, p.extra}) {
			return false
		}
	}
	k.parts[last].scale(k.parts[last].of(at.s), k.parts[last].of(at.z), block{diagonal: k.ratios})
	for j := range n {
		k.diagonal[j] = -k.quadratic.Value[k.quadratic.Diagonal(j)]
	}
	for i, b := range k.bounds {
		k.diagonal[b.variable] -= 1 / k.ratios[i]
	}
	k.regularise(balance)
	k.factors.Factor(k.matrix.Value, k.signs, 0)
	return k.ctx.Err() == nil
}

// regularise keeps the diagonal away from 0. Elimination in a fixed order is stable if the product of the least entries
// of the two blocks is above the roundoff (Gill, Saunders and Shinnerl, 1996). That leaves their ratio free,
// and it is steered towards the side on which it did less harm to the last solutions.
func (k *newton) regularise(balance float64) {
	const (
		least      = 3e-8    // the geometric mean of the two
		lastPlaces = 0x1p-52 // keeps a block definite that rounding has left singular
		fastest    = 10      // the most that the tilt changes at a time
	)
	if k.harm.primal > 1 || k.harm.dual > 1 {
		k.tilt *= min(max(math.Sqrt(k.harm.primal/k.harm.dual), 1.0/fastest), fastest)
	}
	k.harm = accuracy{}
	n, ratio := len(k.cost), balance*k.tilt
	for i, d := range k.diagonal {
		if i < n {
			d = min(d, -least*ratio)
		} else if i < n+k.rows.Rows() {
			d = max(d+lastPlaces*d, least/ratio)
		}
		k.matrix.Value[k.matrix.Diagonal(i)] = d
	}
}

// An accuracy is how much of each side's equations a step may miss, in length.
type accuracy struct{ dual, primal float64 }

// solve overwrites the two right sides with dx and dz.
func (k *newton) solve(dual, primal []float64, goal accuracy) {
	n, m := len(k.cost), k.rows.Rows()
	clear(k.right[n+m:])
	copy(k.right, dual)
	copy(k.right[n:], primal[:m])
	for i, b := range k.bounds {
		k.right[b.variable] -= b.sign * primal[m+i] / k.ratios[i]
	}
	fill(k.weights[:n], 1/goal.dual)
	fill(k.weights[n:], 1/goal.primal)
	k.refiner.Solve(k.ctx, k.right, k.weights, k.unknowns)
	k.harm = accuracy{max(k.harm.dual, k.missed(0, n)/goal.dual), max(k.harm.primal, k.missed(n, n+m)/goal.primal)}
	copy(dual, k.unknowns)
	copy(primal, k.unknowns[n:n+m])
	for i, b := range k.bounds {
		primal[m+i] = (primal[m+i] - b.sign*dual[b.variable]) / k.ratios[i]
	}
}

// missed returns the length of the regularisation times some of the unknowns.
func (k *newton) missed(from, to int) float64 {
	sum := 0.0
	for i := from; i < to; i++ {
		miss := (k.matrix.Value[k.matrix.Diagonal(i)] - k.diagonal[i]) * k.unknowns[i]
		sum += miss * miss
	}
	return math.Sqrt(sum)
}

func fill(v []float64, value float64) {
	for i := range v {
		v[i] = value
	}
}
