// Package jump is Luteberget and Sartor's feasibility jump: a local search for a point of linear rows that solves no linear program.
// It moves one variable at a time to the value with the least weighted violation, and raises the weights of the rows that stay violated.
package jump

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

const (
	// sampled is how many variables of a violated row compete for a move.
	sampled = 25
	// tolerance is the violation that counts as none, relative to a row's largest coefficient.
	tolerance = 1e-7
	// listening is the number of moves between two looks at the context.
	listening = 256
)

type search struct {
	box      []interval.Interval
	integer  []bool
	rows     []row
	columns  [][]sparse.Entry[float64]
	x        []float64
	violated []int
	points   []breakpoint
	work     int
}

type row struct {
	*cuts.Row
	activity, weight float64
	scale            float64 // one over the largest coefficient
	place            int     // in violated, plus one
}

// A breakpoint is a value of a variable at which the slope of the weighted violation rises.
type breakpoint struct{ at, rise float64 }

// Search returns values of the terms within the box that meet the rows, or nil, and the work that it took of its budget.
func Search(ctx context.Context, rows []cuts.Row, box []interval.Interval, integer []bool, random *rand.Rand, budget int) ([]float64, int) {
	s := &search{box: box, integer: integer, columns: make([][]sparse.Entry[float64], len(box)), x: make([]float64, len(box))}
	for k, r := range box {
		s.x[k] = min(max(0, r.Lo), r.Hi)
	}
	for i := range rows {
		largest := 0.0
		for e, k := range rows[i].Index {
			largest = max(largest, math.Abs(rows[i].Value[e]))
			s.columns[k] = append(s.columns[k], sparse.Entry[float64]{Index: i, Value: rows[i].Value[e]})
		}
		s.rows = append(s.rows, row{Row: &rows[i], activity: rows[i].Dot(s.x), weight: 1 / largest, scale: 1 / largest})
		s.file(i)
	}
	for moves := 1; len(s.violated) > 0; moves++ {
		if s.work > budget || moves%listening == 0 && ctx.Err() != nil {
			return nil, s.work
		}
		s.step(random)
	}
	return s.x, s.work
}

// step makes the best jump among some variables of a violated row, or else raises the weights.
func (s *search) step(random *rand.Rand) {
	r := &s.rows[s.violated[random.IntN(len(s.violated))]]
	best, to, most := -1, 0.0, tolerance
	for i, first := 0, random.IntN(len(r.Index)); i < min(sampled, len(r.Index)); i++ {
		k := int(r.Index[(first+i*max(1, len(r.Index)/sampled))%len(r.Index)])
		if s.box[k].IsPoint() {
			continue
		}
		if value, gain := s.jump(k); gain > most {
			best, to, most = k, value, gain
		}
	}
	if best < 0 {
		for _, i := range s.violated {
			s.rows[i].weight += s.rows[i].scale
		}
		s.work += sampled + len(s.violated)
		return
	}
	for _, e := range s.columns[best] {
		s.rows[e.Index].activity += e.Value * (to - s.x[best])
		s.file(e.Index)
	}
	s.x[best] = to
}

// jump returns the best value for term k, and the weighted violation that it removes.
func (s *search) jump(k int) (value, gain float64) {
	if value = s.box[k].Lo + s.box[k].Hi - s.x[k]; !s.integer[k] || s.box[k].Width() > 1 {
		value = s.minimiser(k)
	}
	if value = min(max(value, s.box[k].Lo), s.box[k].Hi); !s.integer[k] || value == math.Floor(value) {
		return value, s.gain(k, value)
	}
	below, above := s.gain(k, math.Floor(value)), s.gain(k, math.Ceil(value))
	if below > above {
		return math.Floor(value), below
	}
	return math.Ceil(value), above
}

// minimiser returns where the weighted violation, which is convex and piecewise linear in term k, stops falling.
func (s *search) minimiser(k int) float64 {
	slope := 0.0
	s.points = s.points[:0]
	for _, e := range s.columns[k] {
		r := &s.rows[e.Index]
		from, to, rise := (r.Lo-r.activity)/e.Value, (r.Hi-r.activity)/e.Value, r.weight*math.Abs(e.Value)
		if from, to = min(from, to), max(from, to); !math.IsInf(from, 0) {
			slope, s.points = slope-rise, append(s.points, breakpoint{s.x[k] + from, rise})
		}
		if !math.IsInf(to, 0) {
			s.points = append(s.points, breakpoint{s.x[k] + to, rise})
		}
	}
	slices.SortFunc(s.points, func(a, b breakpoint) int { return cmp.Compare(a.at, b.at) })
	s.work += 12 * len(s.points)
	for _, p := range s.points {
		if slope += p.rise; slope > -tolerance*p.rise {
			return p.at
		}
	}
	return s.x[k]
}

func (s *search) gain(k int, value float64) (gain float64) {
	for _, e := range s.columns[k] {
		r := &s.rows[e.Index]
		gain += r.weight * (r.miss(r.activity) - r.miss(r.activity+e.Value*(value-s.x[k])))
	}
	s.work += 4 + 2*len(s.columns[k])
	return gain
}

func (r *row) miss(activity float64) float64 {
	if activity < r.Lo {
		return r.Lo - activity
	}
	if activity > r.Hi {
		return activity - r.Hi
	}
	return 0
}

// file keeps row i in the list of violated rows exactly when it is one.
func (s *search) file(i int) {
	r := &s.rows[i]
	switch violated := r.miss(r.activity)*r.scale > tolerance; {
	case violated && r.place == 0:
		s.violated = append(s.violated, i)
		r.place = len(s.violated)
	case !violated && r.place > 0:
		last := s.violated[len(s.violated)-1]
		s.violated[r.place-1], s.rows[last].place = last, r.place
		s.violated, r.place = s.violated[:len(s.violated)-1], 0
	}
}
