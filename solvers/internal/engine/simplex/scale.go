package simplex

import (
	"math"
	"slices"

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
	unit, inverse      []float64
	colStart, rowStart []int
	byCol, byRow       []lu.Entry // byRow leaves out -I

	kept    []int // if not nil, the shifts that geometric scaling once chose; it is shared and never changed
	current int   // with kept: how many rows of byRow are up to date

	shift           []int // of each column's scale from the caller's unit, in powers of two
	exponent        []int // of each entry, in the order of byRow
	least, greatest []int
}

func (a *scaledMatrix) col(k int) []lu.Entry { return a.byCol[a.colStart[k]:a.colStart[k+1]] }
func (a *scaledMatrix) row(i int) []lu.Entry { return a.byRow[a.rowStart[i]:a.rowStart[i+1]] }

func (a *scaledMatrix) build(hint []int, rows []row) {
	m, n, shifts := len(rows), len(hint), a.kept
	if shifts == nil {
		shifts, a.current = a.geometricShifts(hint, rows), 0
	}
	if a.current == 0 {
		a.unit, a.inverse, a.rowStart = sized(a.unit, n+m)[:0], sized(a.inverse, n+m)[:0], append(a.rowStart[:0], 0)
		for j, e := range hint {
			a.addUnit(e + shifts[j])
		}
	}
	a.unit, a.inverse, a.rowStart = a.unit[:n+a.current], a.inverse[:n+a.current], a.rowStart[:a.current+1]
	a.byRow = a.byRow[:a.rowStart[a.current]]
	a.byRow = slices.Grow(a.byRow, entriesOf(rows[a.current:]))
	for _, r := range rows[a.current:] {
		a.addRow(r)
	}
	a.current = m
	a.transpose(n, m)
}

func entriesOf(rows []row) (count int) {
	for _, r := range rows {
		count += len(r.index)
	}
	return count
}

func (a *scaledMatrix) addUnit(e int) {
	a.unit, a.inverse = append(a.unit, powerOfTwo(e)), append(a.inverse, powerOfTwo(-e))
}

// addRow appends r with its largest entry brought into [1, 2).
func (a *scaledMatrix) addRow(r row) {
	top := 0
	for k, j := range r.index {
		if e := exponent(r.value[k]) + exponent(a.unit[j]); k == 0 || e > top {
			top = e
		}
	}
	a.addUnit(top)
	inverse := powerOfTwo(-top)
	for k, j := range r.index {
		a.byRow = append(a.byRow, lu.Entry{Index: j, Value: r.value[k] * inverse * a.unit[j]})
	}
	a.rowStart = append(a.rowStart, len(a.byRow))
}

func (a *scaledMatrix) transpose(n, m int) {
	start, byCol := zeros(a.colStart, n+m+2), sized(a.byCol, len(a.byRow)+m)
	for _, e := range a.byRow {
		start[e.Index+2]++
	}
	for k := range n + m {
		if start[k+2] += start[k+1]; k >= n {
			start[k+2]++
		}
	}
	// While filling, start[k+1] moves from the start of column k to its end.
	for i := range m {
		for _, e := range a.row(i) {
			byCol[start[e.Index+1]] = lu.Entry{Index: i, Value: e.Value}
			start[e.Index+1]++
		}
		byCol[start[n+i+1]] = lu.Entry{Index: i, Value: -1}
		start[n+i+1]++
	}
	a.colStart, a.byCol = start, byCol
}

// geometricShifts does geometric scaling on the exponents, and returns the shift of each column.
func (a *scaledMatrix) geometricShifts(hint []int, rows []row) []int {
	n := len(hint)
	a.shift = zeros(a.shift, n)
	a.least, a.greatest, a.exponent = sized(a.least, n), sized(a.greatest, n), sized(a.exponent, entriesOf(rows))[:0]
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
	return a.shift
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
			e := exponent(c) + exponent(a.unit[j])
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
