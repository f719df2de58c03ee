package exact

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// leastViolation is how far an inequality must be missed to be worth a row.
const leastViolation = 0.01

// perVertex times the number of vertices is how many inequalities of a kind one search adds.
const perVertex = 3

// A violated is a clique whose slack is negative.
type violated struct {
	members cert.Members
	slack   float64
}

// separate adds the clique inequalities that X misses most: triangles, and if asked larger ones.
func (l *lagrangian) separate(ctx context.Context, larger bool) {
	limit := perVertex * l.gram.Rows
	known := make(map[cert.Members]bool, len(l.rows)+2*limit)
	for _, r := range l.rows {
		known[r.members] = true
	}
	adopt := func(found []violated) {
		for _, c := range worst(found, limit) {
			if m := canonical(c.members); !known[m] {
				known[m] = true
				l.add(m, 0)
			}
		}
	}
	if larger {
		adopt(l.largerCliques())
	}
	adopt(l.triangles(ctx, limit))
}

// worst sorts found and returns its first entries.
func worst(found []violated, limit int) []violated {
	slices.SortFunc(found, func(a, b violated) int { return cmp.Compare(a.slack, b.slack) })
	return found[:min(limit, len(found))]
}

// triangles returns violated triangle inequalities, among them the limit worst.
func (l *lagrangian) triangles(ctx context.Context, limit int) []violated {
	x, threshold := l.gram, -leastViolation
	var found []violated
	for i := 2; i < x.Rows && ctx.Err() == nil; i++ {
		for j := 1; j < i; j++ {
			xij, xi, xj := x.At(i, j), x.Row(i)[:j], x.Row(j)[:j]
			for k, xik := range xi {
				// With b = (1, ±1, t), the better sign t leaves the slack 1 ± xij - |xik ± xjk|.
				same, opposite := xik+xj[k], xik-xj[k]
				if slack := 1 + xij - math.Abs(same); slack < threshold {
					found = append(found, violated{cert.Members{literal(i, 1), literal(j, 1), literal(k, -same)}, slack})
				} else if slack := 1 - xij - math.Abs(opposite); slack < threshold {
					found = append(found, violated{cert.Members{literal(i, 1), literal(j, -1), literal(k, -opposite)}, slack})
				}
			}
			if len(found) >= 3*limit {
				found = worst(found, limit)
				threshold = found[limit-1].slack
			}
		}
	}
	l.work += math.Pow(float64(x.Rows), 3) / 4
	return found
}

// largerCliques looks for violated inequalities on five and seven vertices. It adds two vertices
// to some cliques that bind, and exchanges members while that shortens Σ bᵢvᵢ.
func (l *lagrangian) largerCliques() []violated {
	const (
		scramble      = 31 // a prime, so that successive searches try other vertices
		costPerVertex = 25 // nanoseconds, for one clique
	)
	x := l.gram
	var found []violated
	field := make([]float64, x.Rows) // X·b
	stride := len(l.rows)/(perVertex*x.Rows) + 1
	l.turn++
	for k := l.turn % stride; k < len(l.rows); k += stride {
		m := l.rows[k].members
		size := len(members(&m))
		clear(field)
		for _, a := range m[:size] {
			dense.Axpy(signOf(a), x.Row(vertexOf(a)), field)
		}
		if size < len(m) {
			// The sum of a binding clique is short already, so its first new member is a matter of chance.
			m[size] = literal((k+l.turn*scramble)%x.Rows, 1)
			if slices.ContainsFunc(m[:size], func(a int16) bool { return vertexOf(a) == vertexOf(m[size]) }) {
				continue
			}
			m[size] = literal(vertexOf(m[size]), -field[vertexOf(m[size])])
			dense.Axpy(signOf(m[size]), x.Row(vertexOf(m[size])), field)
			enlist(x, m[:size+2], size+1, field)
			size += 2
		}
		if slack := shorten(x, m[:size], field); slack < -2*leastViolation {
			found = append(found, violated{m, slack})
		}
		l.work += costPerVertex * float64(x.Rows)
	}
	return found
}

// shorten exchanges single members for better ones, and returns the slack that results.
func shorten(x dense.Matrix, list []int16, field []float64) float64 {
	for k, unchanged := 0, 0; unchanged < len(list) && k < 4*len(list); k++ {
		p := (k + len(list) - 2) % len(list)
		old := list[p]
		dense.Axpy(-signOf(old), x.Row(vertexOf(old)), field)
		list[p] = 0
		if enlist(x, list, p, field); list[p] == old {
			unchanged++
		} else {
			unchanged = 1
		}
	}
	squares := 0.0
	for _, a := range list {
		squares += signOf(a) * field[vertexOf(a)]
	}
	return (squares - 1) / 2
}

// enlist fills the empty place p of a clique with the vertex that shortens its sum most.
func enlist(x dense.Matrix, list []int16, p int, field []float64) {
	best, most := 0, -1.0
	for v, f := range field {
		if f = math.Abs(f); f > most && !slices.Contains(list, int16(v+1)) && !slices.Contains(list, -int16(v+1)) {
			best, most = v, f
		}
	}
	list[p] = literal(best, -field[best])
	dense.Axpy(signOf(list[p]), x.Row(best), field)
}
