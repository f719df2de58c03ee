package feasible

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/lu"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// mostProofWork limits a contraction, which solves its system once for each row: about 20 ms.
	mostProofWork = 1.5e7
	// inverseAccuracy is the residual to which each column of the approximate inverse is solved.
	inverseAccuracy = 1e-6
	// inflation is how much wider than the estimate of the solution's box the one is over which the slopes are enclosed.
	inflation = 16
)

// contracts proves by Krawczyk's test that the active constraints, taken for equations g = 0, have a root next to x.
//
// With R a rough right inverse of their Jacobian and J its enclosure over a box, y - g(x + Ry) maps the cube |y| <= η
// into itself if |g(x)| + η|I - JR| <= η and x + Ry stays in the box. Then it has a fixed point, by Brouwer's theorem.
func (p *point) contracts(ctx context.Context, tol float64) bool {
	l := p.linearise(func(r *row) bool { return p.problem.Constraints[r.constraint].IsScalar() })
	active := l.active(true)
	weights := l.weights(active, inProportion, nil)
	if l.contractsWith(ctx, active, weights, tol) {
		return true
	}
	// A variable that is 0 may have to move too. One that is at a bound may not, since the box would leave its domain.
	more := false
	for j, w := range l.weights(active, fromRest, nil) {
		if p.x[j] == 0 && !p.atBound(j) && w > 0 {
			weights[j], more = w, true
		}
	}
	return more && l.contractsWith(ctx, active, weights, tol)
}

func (l *linearised) contractsWith(ctx context.Context, active []int, weights []float64, tol float64) bool {
	if float64(len(active))*float64(len(l.jacobian.Index)) > mostProofWork {
		return false
	}
	s := l.system(active, weights)
	m := len(s.rows)
	if m == 0 || m > len(s.columns) || s.work > mostWork || float64(m)*float64(s.factor.Size()+len(s.a.Index)) > mostProofWork {
		return false
	}
	inverse := s.rightInverse(ctx)
	if inverse == nil {
		return false
	}
	l.witness = Witness{Weights: weights}
	residual, known := 0.0, make([]bool, len(l.problem.Constraints))
	for k, place := range s.rows {
		l.witness.Equations = append(l.witness.Equations, l.rows[place].constraint)
		residual = max(residual, interval.DivUp(l.rows[place].body.Mag(), s.lengths[k]))
		known[l.rows[place].constraint] = true
	}
	// A row that holds at x still holds if none of its variables moves.
	for i := range l.point.rows {
		r := &l.point.rows[i]
		known[r.constraint] = known[r.constraint] || r.miss() == 0 && r.gradient != nil && !moves(r.gradient, weights)
	}
	eta := interval.MulUp(inflation, residual)
	box := interval.Points(l.x)
	for j, radius := range radii(inverse, len(l.x), eta) {
		v := l.problem.Vars[j]
		box[j] = interval.New(-radius, radius).Shift(l.x[j])
		if !(radius <= tol*max(math.Abs(l.x[j]), weights[j])) || box[j].Lo < v.Lo || box[j].Hi > v.Hi {
			return false
		}
	}
	if !l.holdOver(box, func(k int) bool { return known[k] }) {
		return false
	}
	return interval.AddUp(residual, interval.MulUp(l.defect(s, inverse), eta)) <= eta
}

func moves(gradient []sparse.Entry[interval.Interval], weights []float64) bool {
	for _, e := range gradient {
		if weights[e.Index] > 0 {
			return true
		}
	}
	return false
}

// rightInverse returns for each scaled row a change of the variables that raises it by about 1 and
// leaves the others, without its negligible entries. It is nil if the rows depend on each other.
func (s *system) rightInverse(ctx context.Context) []sparse.Vector {
	const negligible, worstResidual = 1e-13, 0.01
	if len(s.rows) == len(s.columns) {
		return s.inverse(ctx)
	}
	inverse, unit := make([]sparse.Vector, len(s.rows)), make([]float64, len(s.rows))
	for k := range inverse {
		unit[k] = 1
		d := s.solve(unit, inverseAccuracy, func(int) float64 { return 0 })
		if unit[k] = 0; !(math.Abs(s.a.RowDot(k, d)-1) < worstResidual) || ctx.Err() != nil {
			return nil
		}
		for i, j := range s.columns {
			if math.Abs(d[i]) > negligible {
				inverse[k].Append(j, d[i]*s.weights[j])
			}
		}
	}
	return inverse
}

// inverse is rightInverse for a square system, such as that of a vertex, whose sparse factors are far cheaper to solve with.
func (s *system) inverse(ctx context.Context) []sparse.Vector {
	m := len(s.rows)
	transposed, columns := s.a.Transpose(m), make([][]lu.Entry, m)
	for i := range columns {
		column := transposed.Row(i)
		for at, k := range column.Index {
			columns[i] = append(columns[i], lu.Entry{Index: int(k), Value: column.Value[at]})
		}
	}
	var factors lu.Factors
	columnOf := make([]int, m)
	if factors.Factorize(columns, columnOf); slices.Contains(columnOf, -1) {
		return nil
	}
	inverse, x := make([]sparse.Vector, m), make([]float64, m)
	var nonzeros []lu.Entry
	for k := 0; k < m; k++ {
		if ctx.Err() != nil {
			return nil
		}
		x[k] = 1
		nonzeros = factors.SolveSparse(x, append(nonzeros[:0], lu.Entry{Index: k, Value: 1}))
		inverse[k] = sparse.Vector{Index: make([]int32, len(nonzeros)), Value: make([]float64, len(nonzeros))}
		for at, e := range nonzeros {
			j := s.columns[columnOf[e.Index]]
			inverse[k].Index[at], inverse[k].Value[at] = int32(j), e.Value*s.weights[j]
		}
		lu.Clear(x, nonzeros)
	}
	return inverse
}

// radii bounds each entry of Ry for |y| <= eta.
func radii(inverse []sparse.Vector, n int, eta float64) []float64 {
	sums := make([]float64, n)
	for _, column := range inverse {
		for i, j := range column.Index {
			sums[j] += math.Abs(column.Value[i])
		}
	}
	for j, sum := range sums {
		sums[j] = interval.MulUp(interval.MulUp(sum, 1+roundingOf(len(inverse))), eta)
	}
	return sums
}

// roundingOf bounds the relative error of a sum of n products, with room for the roundings of the bound itself.
func roundingOf(n int) float64 { return 4 * float64(n+4) * interval.Roundoff }

// defect bounds the largest row sum of |I - JR|, where J holds the scaled rows over the last box.
func (l *linearised) defect(s *system, inverse []sparse.Vector) float64 {
	// J lies within spread of middle, entry by entry; the spread also covers the rounding of the product.
	var middle sparse.Matrix
	sizes, sums := radii(inverse, len(l.x), 1), make([]float64, len(s.rows))
	for k, place := range s.rows {
		gradient := l.ranges.SparseGradient(l.rows[place].nodes)
		for _, e := range gradient {
			if sizes[e.Index] == 0 {
				continue
			}
			entry := e.Value.Div(interval.Point(s.lengths[k]))
			if !entry.IsBounded() {
				return math.Inf(1)
			}
			spread := interval.AddUp(entry.Rad(), interval.MulUp(roundingOf(len(gradient)), entry.Mag()))
			sums[k] = interval.AddUp(sums[k], interval.MulUp(spread, sizes[e.Index]))
			middle.Append(e.Index, entry.Mid())
		}
		middle.EndRow()
	}
	columns, image := middle.Transpose(len(l.x)), make([]float64, len(s.rows))
	for k, column := range inverse {
		clear(image)
		for i, j := range column.Index {
			columns.Row(int(j)).AddTo(image, column.Value[i])
		}
		image[k]--
		for i, v := range image {
			sums[i] += math.Abs(v)
		}
	}
	return interval.MulUp(slices.Max(sums), 1+roundingOf(len(sums)))
}
