package ldl

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// hugePivot makes its column of L negligible, and its square does not overflow.
	hugePivot = 1e128
	// An update repays a call of the dense kernels from this many multiplications, and a panel from this width.
	kernelProducts, kernelWidth = 600, 8
	// pollEntries is the number of entries of L between two looks at a context.
	pollEntries = 1 << 14
)

// A worker is the memory of one thread.
type worker struct {
	position        []int32 // of each row in the panel in hand
	scaled, product []float64
	inertia         Inertia
	unpolled        int
}

// A pivotRule returns what stands in for the pivot at a place, and whether that replaces it.
type pivotRule func(place int32, pivot float64) (used float64, replaced bool)

// Factor factors the matrix whose entries lie in the slots of the pattern given to
// New. A pivot below eps in size is replaced by eps. If signs is not nil it
// holds the sign, +1 or -1, that the pivot of each row should have; a pivot on
// the wrong side of that sign times eps is replaced by a huge one of the right
// sign, which takes its row out of the system. If it gives up, all pivots count as replaced.
func (f *Factor) Factor(values []float64, signs []int8, eps float64) Inertia {
	return f.factor(f.ctx, values, func(place int32, pivot float64) (float64, bool) {
		switch {
		case signs != nil && !(float64(signs[f.Order[place]])*pivot > eps):
			return float64(signs[f.Order[place]]) * hugePivot, true
		case !(math.Abs(pivot) > eps):
			return eps, true
		}
		return pivot, false
	})
}

// Definite reports whether a factorisation runs to its end with every pivot positive and none
// replaced. It gives up at the first that is not, or once ctx has ended.
//
// If so, a matrix within γ/(1-γ)·√(aᵢᵢ·aⱼⱼ) of this one in each entry is positive definite, underflow
// aside, where γ = (n+1)u/(1 - (n+1)u) and u = 2⁻⁵³. That is Demmel's bound for Cholesky's method.
// It holds for any order of summation, and for L·D·L', where a division stands for the square root.
func (f *Factor) Definite(ctx context.Context, values []float64) bool {
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	return f.factor(ctx, values, func(_ int32, pivot float64) (float64, bool) {
		if pivot > 0 && pivot <= math.MaxFloat64 {
			return pivot, false
		}
		giveUp()
		return hugePivot, true
	}).Replaced == 0
}

func (f *Factor) factor(ctx context.Context, values []float64, rule pivotRule) (inertia Inertia) {
	f.prepare()
	clear(f.lower)
	for slot, place := range f.places {
		f.lower[place] += values[slot]
	}
	done := make([]chan struct{}, len(f.tasks))
	for task := range done {
		done[task] = make(chan struct{})
	}
	var abandoned atomic.Bool
	f.threads.Each(len(f.tasks), func(number, task int) {
		defer close(done[task])
		w := &f.workers[number]
		for _, k := range f.tasks[task] {
			if w.unpolled += int(f.panels[k].height) * int(f.panels[k].width); w.unpolled > pollEntries {
				if ctx.Err() != nil {
					abandoned.Store(true)
					return
				}
				w.unpolled = 0
			}
			f.gather(w, k, done)
			f.eliminate(w, &f.panels[k], rule)
		}
	})
	for k := range f.workers {
		own := f.workers[k].inertia
		inertia = Inertia{inertia.Positive + own.Positive, inertia.Negative + own.Negative, inertia.Replaced + own.Replaced}
		f.workers[k].inertia = Inertia{}
	}
	if abandoned.Load() {
		return Inertia{Replaced: len(f.Order)}
	}
	return inertia
}

// gather subtracts from panel k what the earlier ones contribute, waiting for those of other tasks.
func (f *Factor) gather(w *worker, k int32, done []chan struct{}) {
	target, updates := &f.panels[k], f.updatesOf(k)
	if len(updates) == 0 {
		return
	}
	if w.position == nil {
		w.position = make([]int32, len(f.Order))
	}
	for i, row := range f.rowsOf(target) {
		w.position[row] = int32(i)
	}
	finished := target.task
	for _, u := range updates {
		source := &f.panels[u.panel]
		if source.task != finished && source.task != target.task {
			<-done[source.task]
			finished = source.task
		}
		switch {
		case source.width == 1:
			f.subtractColumn(w, target, source, u)
		case int(source.height-u.from)*int(u.count*source.width) < kernelProducts:
			f.subtractSmall(w, target, source, u)
		default:
			f.subtractProduct(w, target, source, u)
		}
	}
}

func (f *Factor) subtractColumn(w *worker, target, source *panel, u update) {
	rows, l, out := f.rowsOf(source)[u.from:], f.lower[source.values+int(u.from):], f.lower[target.values:]
	l, width := l[:len(rows)], int(target.width)
	for j, column := range rows[:u.count] {
		scaled, offset := l[j]*f.pivots[source.first], int(column-target.first)
		for i := j; i < len(rows); i++ {
			out[int(w.position[rows[i]])*width+offset] -= l[i] * scaled
		}
	}
}

// scaledRows returns the rows of source that are columns of the target, times the pivots.
func (f *Factor) scaledRows(w *worker, source *panel, u update) dense.Matrix {
	scaled := matrixIn(&w.scaled, int(u.count), int(source.width))
	l, pivots := f.lower[source.values+int(u.from)*scaled.Cols:], f.pivots[source.first:][:source.width]
	for at := 0; at < len(scaled.Data); at += len(pivots) {
		for c, pivot := range pivots {
			scaled.Data[at+c] = l[at+c] * pivot
		}
	}
	return scaled
}

func (f *Factor) subtractSmall(w *worker, target, source *panel, u update) {
	rows, scaled, depth := f.rowsOf(source)[u.from:], f.scaledRows(w, source, u).Data, int(source.width)
	l := f.lower[source.values+int(u.from)*depth:]
	for i, row := range rows {
		left, out := l[i*depth:][:depth], f.lower[target.values+int(w.position[row])*int(target.width):]
		for j, column := range rows[:min(i+1, int(u.count))] {
			sum := 0.0
			for c, v := range scaled[j*depth:][:len(left)] {
				sum += left[c] * v
			}
			out[column-target.first] -= sum
		}
	}
}

// subtractProduct also writes above the target's diagonal, where nothing is read.
func (f *Factor) subtractProduct(w *worker, target, source *panel, u update) {
	rows, scaled, out := f.rowsOf(source)[u.from:], f.scaledRows(w, source, u), f.matrixOf(target)
	columns, left := rows[:u.count], f.matrixOf(source).View(int(u.from), 0, len(rows), scaled.Cols)
	offset := int(rows[0] - target.first)
	adjacent := int(columns[len(columns)-1]-columns[0]) == len(columns)-1
	if adjacent && int(w.position[rows[len(rows)-1]]) == offset+len(rows)-1 {
		dense.Threads(1).Gemm(-1, left.N(), scaled.T(), 1, out.View(offset, offset, len(rows), len(columns)))
		return
	}
	product := matrixIn(&w.product, len(rows), len(columns))
	dense.Threads(1).Gemm(1, left.N(), scaled.T(), 0, product)
	for i, row := range rows {
		from, to := product.Row(i), out.Row(int(w.position[row]))
		if adjacent {
			dense.Axpy(-1, from, to[offset:])
			continue
		}
		for j, column := range columns {
			to[column-target.first] -= from[j]
		}
	}
}

// eliminate factors a panel that has had all its updates.
func (f *Factor) eliminate(w *worker, p *panel, rule pivotRule) {
	l, pivots := f.matrixOf(p), f.pivots[p.first:][:p.width]
	width := len(pivots)
	for i := range width {
		row := l.Data[i*width:][:i+1]
		substitute(l.Data, width, row[:i])
		pivot := row[i]
		for j, scaled := range row[:i] {
			row[j] = scaled / pivots[j]
			pivot -= scaled * row[j]
		}
		row[i], pivots[i] = 1, w.inertia.count(rule(p.first+int32(i), pivot))
	}
	if width >= kernelWidth {
		dense.Threads(1).SolveLower(l.View(0, 0, width, width).N(), l.View(width, 0, l.Rows-width, width).T())
	}
	for at := width * width; at < len(l.Data); at += width {
		row := l.Data[at:][:width]
		if 1 < width && width < kernelWidth {
			substitute(l.Data, width, row)
		}
		for j, pivot := range pivots {
			row[j] /= pivot
		}
	}
}

func (i *Inertia) count(pivot float64, replaced bool) float64 {
	switch {
	case replaced:
		i.Replaced++
	case pivot > 0:
		i.Positive++
	default:
		i.Negative++
	}
	return pivot
}

// substitute overwrites x with l⁻¹x, for the unit lower triangle at the top of a panel of the given width.
func substitute(l []float64, width int, x []float64) {
	for j := 1; j < len(x); j++ {
		x[j] -= dot(x[:j], l[j*width:])
	}
}

// dot is dense.Dot without the cost of a call for short vectors.
func dot(x, y []float64) (sum float64) {
	if len(x) >= kernelWidth {
		return dense.Dot(x, y)
	}
	for k, v := range x {
		sum += v * y[k]
	}
	return sum
}

// matrixIn returns a matrix stored in the buffer, which it enlarges if need be.
func matrixIn(buffer *[]float64, rows, cols int) dense.Matrix {
	if len(*buffer) < rows*cols {
		*buffer = make([]float64, max(rows*cols, 2*len(*buffer)))
	}
	return dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: (*buffer)[:rows*cols]}
}
