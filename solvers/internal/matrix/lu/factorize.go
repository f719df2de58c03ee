package lu

import (
	"math"
	"slices"
)

const (
	// threshold is the least size of a pivot, relative to its column.
	threshold = 0.1
	// singular is the size below which a column counts as dependent.
	singular = 1e-10
	// searched is how many rows and columns are tried for a pivot (Zlatev, 1980).
	searched = 4
)

// active is the part of the matrix that is not yet eliminated.
type active struct {
	cols               [][]Entry
	rows               [][]int   // the pattern only
	upper              [][]Entry // per column, its entries in pivoted rows
	largest            []float64 // per column; negative when not known
	colLists, rowLists buckets
	multiplier         []float64 // of the current pivot column, by row
	seen               []int     // per row, the last stamp at which it was updated
	stamp              int
}

// Factorize factorises a matrix of len(columnOf) rows and any number of
// columns. It sets columnOf[i] to the column pivoted on row i. Where the
// columns do not span, columnOf[i] is -1 and the factors hold -eᵢ there.
func (f *Factors) Factorize(columns [][]Entry, columnOf []int) {
	m := len(columnOf)
	f.order, f.diag = f.order[:0], resize(f.diag, m)
	f.uCols, f.uRows = emptied(f.uCols, m), emptied(f.uRows, m)
	f.lCols, f.lRows, f.scratch = emptied(f.lCols, m), emptied(f.lRows, m), resize(f.scratch, m)
	f.r.reset()
	f.load(columns, columnOf)
	for len(f.order) < m {
		i, j := f.active.choosePivot()
		if j < 0 {
			break
		}
		columnOf[i] = j
		f.eliminate(i, j)
	}
	for i, j := range columnOf {
		if j < 0 {
			f.order, f.diag[i] = append(f.order, i), -1
		}
	}
	f.transpose()
}

// load pivots on the columns with one entry, which are most of a simplex
// basis, and makes the rest the active matrix.
func (f *Factors) load(columns [][]Entry, columnOf []int) {
	a, m, n := &f.active, len(columnOf), len(columns)
	a.cols, a.upper, a.rows = emptied(a.cols, n), emptied(a.upper, n), emptied(a.rows, m)
	a.largest, a.multiplier, a.seen = resize(a.largest, n), resize(a.multiplier, m), resize(a.seen, m)
	a.colLists.reset(n, m)
	a.rowLists.reset(m, n)
	for i := range columnOf {
		columnOf[i] = -1
	}
	for j, col := range columns {
		if len(col) == 1 && columnOf[col[0].Index] < 0 && math.Abs(col[0].Value) > singular {
			i := col[0].Index
			columnOf[i], f.diag[i], f.order = j, col[0].Value, append(f.order, i)
		}
	}
	for j, col := range columns {
		if len(col) <= 1 {
			continue
		}
		for _, e := range col {
			if columnOf[e.Index] >= 0 {
				a.upper[j] = append(a.upper[j], e)
				continue
			}
			a.cols[j] = append(a.cols[j], e)
			a.rows[e.Index] = append(a.rows[e.Index], j)
		}
		a.largest[j] = -1
		a.colLists.move(j, len(a.cols[j]))
	}
	for i, row := range a.rows {
		a.rowLists.move(i, len(row))
	}
}

// candidate is a possible pivot with its Markowitz count.
type candidate struct{ row, col, fill int }

// choosePivot returns a stable pivot that causes little fill, or j < 0.
func (a *active) choosePivot() (i, j int) {
	best, tried := candidate{-1, -1, math.MaxInt}, 0
	for count := 1; count <= max(len(a.rows), len(a.cols)); count++ {
		for j := a.colLists.first(count); j >= 0; j = a.colLists.next[j] {
			for _, e := range a.cols[j] {
				if fill := (count - 1) * (len(a.rows[e.Index]) - 1); fill < best.fill && a.stable(j, e.Value) {
					best = candidate{e.Index, j, fill}
				}
			}
			if tried++; best.col >= 0 && (tried >= searched || best.fill <= (count-1)*(count-1)) {
				return best.row, best.col
			}
		}
		for i := a.rowLists.first(count); i >= 0; i = a.rowLists.next[i] {
			for _, j := range a.rows[i] {
				if fill := (count - 1) * (len(a.cols[j]) - 1); fill < best.fill && a.stable(j, valueAt(a.cols[j], i)) {
					best = candidate{i, j, fill}
				}
			}
			if tried++; best.col >= 0 && (tried >= searched || best.fill <= count*(count-1)) {
				return best.row, best.col
			}
		}
	}
	return best.row, best.col
}

func (a *active) stable(j int, value float64) bool {
	if a.largest[j] < 0 {
		largest := 0.0
		for _, e := range a.cols[j] {
			if v := math.Abs(e.Value); v > largest {
				largest = v
			}
		}
		a.largest[j] = largest
	}
	return math.Abs(value) > singular && math.Abs(value) >= threshold*a.largest[j]
}

// eliminate pivots on row p of column q.
func (f *Factors) eliminate(p, q int) {
	a := &f.active
	pivot := valueAt(a.cols[q], p)
	f.order, f.diag[p] = append(f.order, p), pivot
	f.uCols[p] = append(f.uCols[p], a.upper[q]...)
	a.colLists.move(q, 0)
	a.rowLists.move(p, 0)

	for _, e := range a.cols[q] {
		row := a.rows[e.Index]
		row[slices.Index(row, q)] = row[len(row)-1]
		a.rows[e.Index] = row[:len(row)-1]
		if e.Index != p {
			a.multiplier[e.Index] = e.Value / pivot
			f.lCols[p] = append(f.lCols[p], Entry{Index: e.Index, Value: e.Value / pivot})
		}
	}
	multipliers := f.lCols[p]

	for _, j := range a.rows[p] {
		a.updateColumn(j, p, multipliers)
	}
	for _, e := range multipliers {
		a.multiplier[e.Index] = 0
		a.rowLists.move(e.Index, len(a.rows[e.Index]))
	}
}

// updateColumn moves column j's entry in the pivot row p to U, and subtracts
// that multiple of the multipliers from the rest.
func (a *active) updateColumn(j, p int, multipliers []Entry) {
	col, at := a.cols[j], 0
	for col[at].Index != p {
		at++
	}
	u := col[at].Value
	col[at] = col[len(col)-1]
	col = col[:len(col)-1]
	if math.Abs(u) > negligible {
		a.upper[j] = append(a.upper[j], Entry{Index: p, Value: u})
		if len(multipliers) > 0 {
			col = a.subtractMultiple(j, col, u, multipliers)
		}
	}
	a.cols[j], a.largest[j] = col, -1
	a.colLists.move(j, len(col))
}

func (a *active) subtractMultiple(j int, col []Entry, u float64, multipliers []Entry) []Entry {
	a.stamp++
	multiplier, seen, stamp := a.multiplier, a.seen, a.stamp
	for k, e := range col {
		col[k].Value -= u * multiplier[e.Index]
		seen[e.Index] = stamp
	}
	for _, e := range multipliers {
		if seen[e.Index] != stamp {
			col = append(col, Entry{Index: e.Index, Value: -u * e.Value})
			a.rows[e.Index] = append(a.rows[e.Index], j)
		}
	}
	return col
}

// transpose builds the row-wise copies of L and U.
func (f *Factors) transpose() {
	f.updates, f.added, f.size = 0, 0, len(f.order)
	for p, col := range f.uCols {
		f.size += len(col) + len(f.lCols[p])
		for _, e := range col {
			f.uRows[e.Index] = append(f.uRows[e.Index], Entry{Index: p, Value: e.Value})
		}
		for _, e := range f.lCols[p] {
			f.lRows[e.Index] = append(f.lRows[e.Index], Entry{Index: p, Value: e.Value})
		}
	}
	f.lOrder.set(f.order)
	f.uOrder.set(f.order)
}

func valueAt(v []Entry, index int) float64 {
	for _, e := range v {
		if e.Index == index {
			return e.Value
		}
	}
	return 0
}

// resize returns n zeros, in s's memory if they fit.
func resize[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// emptied returns n empty lists that keep the memory of those in s.
func emptied[T any](s [][]T, n int) [][]T {
	s = slices.Grow(s[:0], n)[:n]
	for i := range s {
		s[i] = s[i][:0]
	}
	return s
}
