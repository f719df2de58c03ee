package ldl

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

const (
	// maxWidth cuts a wide supernode into panels, which fill whole tiles of the dense kernels.
	maxWidth = 120
	// A column joins its child's panel if that leaves at most a share of zeros in it (Ashcraft and Grimes, 1989).
	// The share is larger in a narrow panel, and none unless the column is long enough for the dense kernels to pay.
	narrowWidth, narrowZeros, wideZeros, leastRelaxed = 16, 0.3, 0.08, 24
)

// A panel is consecutive columns of L, stored by rows. Its first rows are its own columns.
type panel struct {
	first, width, height int32
	task                 int32
	rows, values         int // where they begin in those of the Factor
	updates              int // likewise; they end where the next panel's begin
}

// An update says that count rows of an earlier panel, from the given one on, are columns of this one.
type update struct{ panel, from, count int32 }

func (f *Factor) rowsOf(p *panel) []int32 { return f.rows[p.rows:][:p.height] }

func (f *Factor) matrixOf(p *panel) dense.Matrix {
	height, width := int(p.height), int(p.width)
	return dense.Matrix{Rows: height, Cols: width, Stride: width, Data: f.lower[p.values:][:height*width]}
}

func (f *Factor) updatesOf(k int32) []update {
	if int(k) == len(f.panels)-1 {
		return f.updates[f.panels[k].updates:]
	}
	return f.updates[f.panels[k].updates:f.panels[k+1].updates]
}

// prepare lays out the factor, the first time that it is needed.
func (f *Factor) prepare() {
	if f.pivots == nil {
		owner := f.findPanels()
		f.findRows(owner)
		f.findUpdates(owner)
		f.pivots, f.work = make([]float64, len(owner)), make([]float64, len(owner))
	}
	if f.tasks == nil {
		f.findTasks()
	}
}

// findPanels groups the columns, and returns the panel of each.
func (f *Factor) findPanels() (owner []int32) {
	n := len(f.Order)
	owner = make([]int32, n)
	rows, values := 0, 0
	for first, end := 0, 0; first < n; first = end {
		for end = first; end == first || end < n && f.joins(first, end); end++ {
			owner[end] = int32(len(f.panels))
		}
		width := end - first
		height := width + f.Length(end-1)
		f.panels = append(f.panels, panel{first: int32(first), width: int32(width), height: int32(height), rows: rows, values: values})
		rows, values = rows+height, values+height*width
	}
	f.rows, f.lower = make([]int32, rows), make([]float64, values)
	return owner
}

// joins reports whether column k should extend the panel that has the columns from first up to it.
func (f *Factor) joins(first, k int) bool {
	width := k - first + 1
	if int(f.Parent[k-1]) != k || width > maxWidth {
		return false
	}
	if f.Length(k-1) == f.Length(k)+1 {
		return true
	}
	stored, share := width*(width-1)/2+width*f.Length(k), wideZeros
	if width <= narrowWidth {
		share = narrowZeros
	}
	return f.Length(k) >= leastRelaxed && float64(stored-(f.Column[k+1]-f.Column[first])) <= share*float64(stored)
}

// findRows lists the rows of each panel, rising, and finds the place of each entry of the matrix.
// Row k of L is the union of the tree's paths from the entries of the matrix's row k to k (Liu).
func (f *Factor) findRows(owner []int32) {
	filled := make([]int32, len(f.panels))
	f.places = make([]int, len(f.Index))
	for k := range int32(len(owner)) {
		climb := func(column int32) {
			for column >= 0 && column <= k {
				p, count := &f.panels[owner[column]], &filled[owner[column]]
				if *count > 0 && f.rows[p.rows+int(*count)-1] == k {
					return
				}
				f.rows[p.rows+int(*count)] = k
				*count++
				column = f.Parent[p.first+p.width-1]
			}
		}
		climb(k)
		climb(int32(f.Core))
		for e := f.Start[k]; e < f.Start[k+1]; e++ {
			column := f.Index[e]
			climb(column)
			p := &f.panels[owner[column]]
			f.places[f.Source[e]] = p.values + int(filled[owner[column]]-1)*int(p.width) + int(column-p.first)
		}
	}
}

// findUpdates lists for each panel the earlier ones that have rows among its columns.
func (f *Factor) findUpdates(owner []int32) {
	each := func(visit func(target int32, u update)) {
		for k := range f.panels {
			p := &f.panels[k]
			rows := f.rowsOf(p)
			for from, end := p.width, p.width; from < p.height; from = end {
				target := owner[rows[from]]
				for end < p.height && owner[rows[end]] == target {
					end++
				}
				visit(target, update{int32(k), from, end - from})
			}
		}
	}
	next := make([]int, len(f.panels)+1)
	each(func(target int32, _ update) { next[target+1]++ })
	for k := range f.panels {
		f.panels[k].updates = next[k]
		next[k+1] += next[k]
	}
	f.updates = make([]update, next[len(f.panels)])
	each(func(target int32, u update) {
		f.updates[next[target]] = u
		next[target]++
	})
}

// findTasks groups the panels so that a task needs only earlier ones. Small subtrees come first, which need none.
// Each panel above them is a task of its own, and starts on its updates while the last few are still being computed.
func (f *Factor) findTasks() {
	const tasksPerThread = 16
	parents, work, total := make([]int, len(f.panels)), make([]float64, len(f.panels)), 0.0
	for k, p := range f.panels {
		own := float64(p.width) * float64(p.height) * float64(p.height)
		parents[k], work[k], total = -1, work[k]+own, total+own
		if p.height > p.width {
			parents[k], _ = slices.BinarySearchFunc(f.panels, f.rowsOf(&p)[p.width]+1, func(q panel, column int32) int {
				return int(q.first - column)
			})
			parents[k]--
			work[parents[k]] += work[k]
		}
	}
	limit := total
	if f.threads > 1 {
		limit /= tasksPerThread * float64(f.threads)
	}
	groups, filled := int32(1), 0.0
	for k, parent := range slices.Backward(parents) {
		switch p := &f.panels[k]; {
		case work[k] > limit:
			p.task = -1
		case parent >= 0 && f.panels[parent].task >= 0:
			p.task = f.panels[parent].task
		default:
			if filled += work[k]; filled > limit {
				groups, filled = groups+1, work[k]
			}
			p.task = groups - 1
		}
	}
	f.tasks, f.workers = make([][]int32, groups), make([]worker, max(f.threads, 1))
	for k := range f.panels {
		p := &f.panels[k]
		if p.task < 0 {
			p.task, f.tasks = int32(len(f.tasks)), append(f.tasks, nil)
		}
		f.tasks[p.task] = append(f.tasks[p.task], int32(k))
	}
}
