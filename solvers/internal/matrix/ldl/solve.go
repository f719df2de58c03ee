package ldl

import (
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Solve overwrites b with the solution of the factored system.
func (f *Factor) Solve(b []float64) {
	x := f.work
	for k, i := range f.Order {
		x[k] = b[i]
	}
	for k := range f.panels {
		p := &f.panels[k]
		if p.width > 1 {
			f.forward(p, x)
			continue
		}
		rows, own := f.rows[p.rows+1:p.rows+int(p.height)], x[p.first]
		for i, l := range f.lower[p.values+1:][:len(rows)] {
			x[rows[i]] -= l * own
		}
	}
	for k, pivot := range f.pivots {
		x[k] /= pivot
	}
	for k := len(f.panels) - 1; k >= 0; k-- {
		p := &f.panels[k]
		if p.width > 1 {
			f.backward(p, x)
			continue
		}
		rows, own := f.rows[p.rows+1:p.rows+int(p.height)], x[p.first]
		for i, l := range f.lower[p.values+1:][:len(rows)] {
			own -= l * x[rows[i]]
		}
		x[p.first] = own
	}
	for k, i := range f.Order {
		b[i] = x[k]
	}
}

func (f *Factor) forward(p *panel, x []float64) {
	l, own := f.lower[p.values:], x[p.first:][:p.width]
	substitute(l, len(own), own)
	l = l[len(own)*len(own):]
	if rows := f.rowsOf(p)[p.width:]; len(own) >= kernelWidth {
		for i, row := range rows {
			x[row] -= dense.Dot(own, l[i*len(own):])
		}
	} else {
		for i, row := range rows {
			sum := 0.0
			for j, v := range l[i*len(own):][:len(own)] {
				sum += v * own[j]
			}
			x[row] -= sum
		}
	}
}

func (f *Factor) backward(p *panel, x []float64) {
	l, own, rows := f.lower[p.values:], x[p.first:][:p.width], f.rowsOf(p)
	for i := len(rows) - 1; i > 0; i-- {
		row, known := l[i*len(own):][:min(i, len(own))], x[rows[i]]
		if len(row) >= kernelWidth {
			dense.Axpy(-known, row, own)
			continue
		}
		for j, v := range row {
			own[j] -= v * known
		}
	}
}

// Columns yields the pivot and the column of L, with its 1, of each place in turn. A column's indices are
// the original rows, in no order, and it is valid until the next.
func (f *Factor) Columns(yield func(pivot float64, column sparse.Vector) bool) {
	var column sparse.Vector
	for k := range f.panels {
		p := &f.panels[k]
		l, rows := f.matrixOf(p), f.rowsOf(p)
		for j := range l.Cols {
			column.Index, column.Value = column.Index[:0], column.Value[:0]
			for i := j; i < l.Rows; i++ {
				if v := l.At(i, j); v != 0 {
					column.Append(int(f.Order[rows[i]]), v)
				}
			}
			if !yield(f.pivots[int(p.first)+j], column) {
				return
			}
		}
	}
}
