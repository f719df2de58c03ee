package simplex

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/lu"
)

const (
	// scalingPasses is how many rounds of geometric scaling are made; more change little.
	scalingPasses = 3
	// maxExponent keeps a unit, and its products with the data, far from overflow.
	maxExponent = 900
	// The layout of a float64.
	fractionBits, exponentMask, exponentBias = 52, 0x7ff, 1023
	// maxSpread is how many powers of two below its row's largest entry a
	// coefficient may lie and still steer the scaling: smaller ones are noise.
	maxSpread = 30
	// maxColumnShift limits how far a column's scale lies from the caller's unit, and so how far the tolerances
	// can mean something else to the caller than to the method.
	maxColumnShift = 16
)

// scaledMatrix is [A -I] scaled by powers of two, by columns and by rows.
// A variable in the caller's units is unit[k] times its scaled value.
type scaledMatrix struct {
	unit               []float64
	colStart, rowStart []int
	byCol, byRow       []lu.Entry // byRow leaves out -I

	shift           []int // the base-2 logarithm of unit
	exponent        []int // of each entry, in the order of byRow
	least, greatest []int
}

func (a *scaledMatrix) col(k int) []lu.Entry { return a.byCol[a.colStart[k]:a.colStart[k+1]] }
func (a *scaledMatrix) row(i int) []lu.Entry { return a.byRow[a.rowStart[i]:a.rowStart[i+1]] }

func (a *scaledMatrix) build(hint []int, rows []row) {
	m, n := len(rows), len(hint)
	a.chooseUnits(hint, rows)
	a.rowStart, a.colStart, a.byRow = zeros(a.rowStart, m+1), zeros(a.colStart, n+m+2), sized(a.byRow, len(a.exponent))
	at := 0
	for i, r := range rows {
		inverse := 1 / a.unit[n+i]
		for k, j := range r.index {
			a.byRow[at] = lu.Entry{Index: j, Value: r.value[k] * inverse * a.unit[j]}
			a.colStart[j+2]++
			at++
		}
		a.rowStart[i+1], a.colStart[n+i+2] = at, 1
	}
	for k := range n + m {
		a.colStart[k+2] += a.colStart[k+1]
	}
	// While filling, colStart[k+1] moves from the start of column k to its end.
	a.byCol = sized(a.byCol, at+m)
	for i := range rows {
		for _, e := range a.row(i) {
			a.byCol[a.colStart[e.Index+1]] = lu.Entry{Index: i, Value: e.Value}
			a.colStart[e.Index+1]++
		}
		a.byCol[a.colStart[n+i+1]] = lu.Entry{Index: i, Value: -1}
		a.colStart[n+i+1]++
	}
}

// chooseUnits does geometric scaling on the exponents, and then brings the
// largest entry of each row into [1, 2).
func (a *scaledMatrix) chooseUnits(hint []int, rows []row) {
	n := len(hint)
	a.shift, a.unit = zeros(a.shift, n+len(rows)), sized(a.unit, n+len(rows))
	a.least, a.greatest, a.exponent = sized(a.least, n), sized(a.greatest, n), a.exponent[:0]
	for _, r := range rows {
		first, top := len(a.exponent), math.MinInt
		for k, v := range r.value {
			e := exponent(v) + hint[r.index[k]]
			a.exponent, top = append(a.exponent, e), max(top, e)
		}
		for k := first; k < len(a.exponent); k++ {
			a.exponent[k] = max(a.exponent[k], top-maxSpread)
		}
	}
	for range scalingPasses {
		a.centreColumns(n, rows)
	}
	exponents := a.exponent
	for i, r := range rows {
		_, a.shift[n+i] = a.rowRange(r.index, exponents)
		exponents = exponents[len(r.index):]
	}
	for j, e := range hint {
		a.shift[j] += e
	}
	for k, shift := range a.shift {
		a.unit[k] = powerOfTwo(shift)
	}
}

// centreColumns centres the exponents of each row on zero, then those of each column.
func (a *scaledMatrix) centreColumns(n int, rows []row) {
	for j := range n {
		a.least[j], a.greatest[j] = math.MaxInt32, -math.MaxInt32
	}
	exponents := a.exponent
	for _, r := range rows {
		// A row with one entry is a bound, and says nothing about its column's size.
		if len(r.index) > 1 {
			least, greatest := a.rowRange(r.index, exponents)
			for k, j := range r.index {
				e := exponents[k] - (least+greatest)>>1
				a.least[j], a.greatest[j] = min(a.least[j], e), max(a.greatest[j], e)
			}
		}
		exponents = exponents[len(r.index):]
	}
	for j := range n {
		a.shift[j] = min(max(-(a.least[j]+a.greatest[j])/2, -maxColumnShift), maxColumnShift)
	}
}

func (a *scaledMatrix) rowRange(index, exponents []int) (least, greatest int) {
	if len(index) == 0 {
		return 0, 0
	}
	least, greatest = math.MaxInt, math.MinInt
	for k, j := range index {
		e := exponents[k] + a.shift[j]
		least, greatest = min(least, e), max(greatest, e)
	}
	return least, greatest
}

// costScale returns the power of two that brings the typical cost near 1
// without making the largest one huge.
func (a *scaledMatrix) costScale(cost []float64) float64 {
	sum, count, top := 0, 0, math.MinInt
	for j, c := range cost {
		if c != 0 {
			e := exponent(c) + a.shift[j]
			sum, count, top = sum+e, count+1, max(top, e)
		}
	}
	if count == 0 {
		return 1
	}
	return powerOfTwo(-max(sum/count, top-16))
}

func exponent(v float64) int {
	return int(math.Float64bits(v)>>fractionBits&exponentMask) - exponentBias
}

func powerOfTwo(e int) float64 {
	return math.Float64frombits(uint64(min(max(e, -maxExponent), maxExponent)+exponentBias) << fractionBits)
}
