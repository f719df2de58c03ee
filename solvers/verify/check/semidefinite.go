package check

import (
	"cmp"
	"math"
	"slices"
)

// An element is an entry of a symmetric matrix, with row >= column. Those at one place add up.
type element[N Coefficient[N]] struct {
	row, column int
	value       N
}

// mostExactOrder is the most rows of a matrix that is eliminated in fractions.
const mostExactOrder = 200

// isSemidefiniteOn reports whether a matrix is semidefinite for all values of the terms in their ranges.
func (c *Checker) isSemidefiniteOn(n int, cells []Cell) bool {
	exact, rough := make([]element[Number], 0, len(cells)), make([]element[Interval], len(cells))
	for i, cell := range cells {
		rough[i] = element[Interval]{cell.Row, cell.Column, rangeOf(cell.Value, c.box)}
		if len(cell.Value) == 1 && cell.Value[0].Monomial == "" {
			exact = append(exact, element[Number]{cell.Row, cell.Column, cell.Value[0].Coef})
		}
	}
	if len(exact) == len(cells) {
		return isSemidefinite(c, n, exact)
	}
	return isSemidefinite(c, n, rough)
}

// isSemidefinite decides by floating point if the matrix is clearly definite but for rows of zeros,
// and otherwise by fractions if it is exact and small.
func isSemidefinite[N Coefficient[N]](c *Checker, n int, elements []element[N]) bool {
	slices.SortStableFunc(elements, func(a, b element[N]) int { return cmp.Or(a.column-b.column, a.row-b.row) })
	var rough []element[Interval]
	for _, e := range elements {
		need(0 <= e.column && e.column <= e.row && e.row < n, "an entry lies outside the lower triangle of its matrix")
		if last := len(rough) - 1; last >= 0 && rough[last].row == e.row && rough[last].column == e.column {
			rough[last].value = rough[last].value.Add(e.value.Enclose())
		} else if !e.value.IsZero() {
			rough = append(rough, element[Interval]{e.row, e.column, e.value.Enclose()})
		}
	}
	if len(rough) == 0 || isDominant(n, rough) || c.hasCholesky(n, rough) {
		return true
	}
	exact, ok := any(elements).([]element[Number])
	return ok && n <= mostExactOrder && c.eliminates(n, exact)
}

// isDominant is Gershgorin's test.
func isDominant(n int, elements []element[Interval]) bool {
	margins := make([]float64, n)
	for _, e := range elements {
		if e.row == e.column {
			margins[e.row] = addDown(margins[e.row], e.value.Lo)
		} else {
			margins[e.row], margins[e.column] = addDown(margins[e.row], -e.value.Mag()), addDown(margins[e.column], -e.value.Mag())
		}
	}
	return slices.Min(margins) >= 0
}

// A column is the part of a column of a Cholesky factor that lies below the diagonal and is yet to be used.
type column struct {
	rows   []int32
	values []float64
}

// hasCholesky factors the middles of the elements, which are sorted by column, in the order of the rows.
//
// A factorisation of B that ends in floating point shows that B + E ⪰ 0, where |Eᵢⱼ| <= γ·√(Bᵢᵢ·Bⱼⱼ) on the
// pattern of the factor, and γ is about w + 1 roundoffs if no row of that has more than w entries (Demmel, 1989; Rump, 2006).
// So B is the matrix with its diagonal lowered to cover E and the radii of the elements.
func (c *Checker) hasCholesky(n int, elements []element[Interval]) bool {
	const (
		secondOrder = 1.001     // covers the denominator of γ, and the rounding of the share itself
		subnormal   = 0x1p-1069 // more than an operation loses by underflow
	)
	diagonal, spread, own := make([]float64, n), make([]float64, n), make([][]element[Interval], n)
	for _, e := range elements {
		if e.row == e.column {
			diagonal[e.row] = e.value.Lo
		}
	}
	for _, e := range elements {
		i, j := e.row, e.column
		if !e.value.IsBounded() || !(diagonal[i] > 0 && diagonal[j] > 0) {
			return false
		}
		if i != j {
			a, b, radius := math.Sqrt(diagonal[i]), math.Sqrt(diagonal[j]), e.value.radius()
			spread[i], spread[j] = addUp(spread[i], mulUp(radius, divUp(a, b))), addUp(spread[j], mulUp(radius, divUp(b, a)))
			own[j] = append(own[j], e)
		}
	}
	patterns, w := c.fill(own)
	share, underflow := secondOrder*w*(w+2)*roundoff, w*(w+1+slices.Max(diagonal))*subnormal
	waiting, work := make([][]column, n), make([]float64, n) // by row, the columns whose next entry lies in it
	enqueue := func(l column) {
		if len(l.rows) > 0 {
			waiting[l.rows[0]] = append(waiting[l.rows[0]], l)
		}
	}
	for j, d := range diagonal {
		if d == 0 {
			continue
		}
		pivot := addDown(d, -addUp(mulUp(share, d), addUp(spread[j], underflow)))
		for _, e := range own[j] {
			work[e.row] = e.value.Mid()
		}
		for _, l := range waiting[j] {
			rest := column{l.rows[1:], l.values[1:]}
			pivot -= l.values[0] * l.values[0]
			rest.subtract(l.values[0], work)
			enqueue(rest)
		}
		c.work(len(waiting[j]) * len(patterns[j]))
		if waiting[j] = nil; !(pivot > 0 && finite(pivot)) {
			return false
		}
		l, root := column{patterns[j], make([]float64, len(patterns[j]))}, math.Sqrt(pivot)
		for p, i := range l.rows {
			l.values[p], work[i] = work[i]/root, 0
		}
		enqueue(l)
	}
	return true
}

// subtract takes a multiple of the column from work.
func (l column) subtract(multiple float64, work []float64) {
	if n := len(l.rows); n > 0 && int(l.rows[n-1]-l.rows[0]) == n-1 {
		run := work[l.rows[0]:][:len(l.values)]
		for p, v := range l.values {
			run[p] -= multiple * v
		}
		return
	}
	for p, i := range l.rows {
		work[i] -= multiple * l.values[p]
	}
}

// fill returns the rows of each column of the factor, and the most entries in a row of the factor and its transpose.
func (c *Checker) fill(own [][]element[Interval]) (patterns [][]int32, widest float64) {
	patterns = make([][]int32, len(own))
	counts, total := make([]int, len(own)), 0
	for j := range own {
		for _, e := range own[j] {
			patterns[j] = append(patterns[j], int32(e.row))
		}
		slices.Sort(patterns[j])
		rows := slices.Clip(slices.Compact(patterns[j]))
		for _, i := range rows {
			counts[i]++
		}
		if patterns[j] = rows; len(rows) > 0 { // a column passes its other rows on to its first
			patterns[rows[0]] = append(patterns[rows[0]], rows[1:]...)
		}
		widest, total = max(widest, float64(counts[j]+len(rows)+1)), total+len(rows)
		need(total <= MaxFill, "a Cholesky factor has more than %d entries, which is the limit", MaxFill)
		c.work(len(rows))
	}
	return patterns, widest
}

// eliminates is symmetric Gaussian elimination: a pivot must be positive, or 0 with all its row.
func (c *Checker) eliminates(n int, elements []element[Number]) bool {
	m := make([][]Number, n)
	for i := range m {
		m[i] = make([]Number, i+1)
	}
	for _, e := range elements {
		m[e.row][e.column] = m[e.row][e.column].Add(e.value)
	}
	for k := range m {
		if m[k][k].Sign() < 0 {
			return false
		}
		for i := k + 1; i < n; i++ {
			if m[i][k].IsZero() {
				continue
			} else if m[k][k].IsZero() {
				return false
			}
			c.work(pollEvery)
			multiple := m[i][k].Mul(m[k][k].Inv())
			for j := k + 1; j <= i; j++ {
				m[i][j] = m[i][j].Sub(multiple.Mul(m[j][k]))
			}
		}
	}
	return true
}
