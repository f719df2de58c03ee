package run

import (
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
)

// maxRows is the most rows that a Recorder keeps.
const maxRows = 4096

// A Recorder collects the rows of a series. When they grow many it keeps every
// second one, then every fourth, and always the first and the last.
type Recorder struct {
	mu      sync.Mutex
	columns []string
	rows    [][]float64
	last    []float64
	added   int
	stride  int
}

func newRecorder(columns ...string) *Recorder { return &Recorder{columns: columns, stride: 1} }

// Add appends a copy of row.
func (r *Recorder) Add(row ...float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.last = append(r.last[:0], row...)
	if len(r.rows) == maxRows {
		for i := range maxRows / 2 {
			r.rows[i] = r.rows[2*i]
		}
		r.rows, r.stride = r.rows[:maxRows/2], 2*r.stride
	}
	if r.added%r.stride == 0 {
		r.rows = append(r.rows, slices.Clone(row))
		r.last = r.last[:0]
	}
	r.added++
}

// Series returns the rows that are kept.
func (r *Recorder) Series() solvers.Series {
	r.mu.Lock()
	defer r.mu.Unlock()
	rows := slices.Clone(r.rows)
	if len(r.last) > 0 {
		rows = append(rows, slices.Clone(r.last))
	}
	return solvers.Series{Columns: r.columns, Rows: rows}
}

// maxCoordinates is the most variables that get a column in a path.
const maxCoordinates = 20

// Coordinates returns the names of the variables that a path shows: all of p's,
// or the first ones when they are many. Pictures find the columns by these names.
func Coordinates(p *solvers.Problem) []string {
	names := make([]string, min(len(p.Vars), maxCoordinates))
	for i := range names {
		names[i] = p.Vars[i].Symbol.Name()
	}
	return names
}
