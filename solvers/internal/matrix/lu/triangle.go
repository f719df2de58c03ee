package lu

import "math/bits"

// denseShare is the inverse of the share of nonzeros from which a solve visits every pivot rather than track them.
const denseShare = 5

// A sequence is an order of the pivots. A pivot that moved to the end has left a gap.
type sequence struct {
	pivots []int
	place  []int32
	// marked has a bit for each place at which the vector of a solve may be nonzero, and none between solves.
	marked []uint64
}

const gap = -1

func (q *sequence) set(pivots []int) {
	q.pivots, q.place = append(q.pivots[:0], pivots...), resize(q.place, len(pivots))
	q.marked = resize(q.marked, (len(pivots)+maxUpdates)/64+1)
	for at, p := range pivots {
		q.place[p] = int32(at)
	}
}

func (q *sequence) moveToEnd(p int) {
	q.pivots[q.place[p]], q.place[p] = gap, int32(len(q.pivots))
	if q.pivots = append(q.pivots, p); len(q.pivots) > 64*len(q.marked) {
		q.marked = append(q.marked, 0)
	}
}

func (q *sequence) mark(i int) { q.marked[q.place[i]>>6] |= 1 << (q.place[i] & 63) }

func (q *sequence) markAll(v []Entry) {
	for _, e := range v {
		q.mark(e.Index)
	}
}

// A triangle is a triangular factor, by the vectors that each pivot is subtracted along.
type triangle struct {
	*sequence
	vectors  [][]Entry
	diag     []float64 // nil for ones
	backward bool
}

// solve overwrites x, whose nonzeros are marked, with the solution, and returns that in dst's memory too.
// Both ways do the same arithmetic, so the expected number of nonzeros affects the speed alone.
func (t triangle) solve(x []float64, dst []Entry, expected int) []Entry {
	if expected*denseShare > len(x) {
		clear(t.marked)
		return t.solveDense(x, dst[:0])
	}
	dst = dst[:0]
	marked, place := t.marked, t.place
	for i := range marked {
		w := i
		if t.backward {
			w = len(marked) - 1 - i
		}
		for marked[w] != 0 {
			bit := bits.TrailingZeros64(marked[w])
			if t.backward {
				bit = bits.Len64(marked[w]) - 1
			}
			marked[w] &^= 1 << (bit & 63)
			p := t.pivots[64*w+bit]
			v := x[p]
			if x[p] = 0; !matters(v) {
				continue
			}
			if t.diag != nil {
				v /= t.diag[p]
			}
			x[p], dst = v, append(dst, Entry{Index: p, Value: v})
			for _, e := range t.vectors[p] {
				x[e.Index] -= v * e.Value
				marked[place[e.Index]>>6] |= 1 << (place[e.Index] & 63)
			}
		}
	}
	return dst
}

func (t triangle) solveDense(x []float64, dst []Entry) []Entry {
	pivots := t.pivots
	at, end, step := 0, len(pivots), 1
	if t.backward {
		at, end, step = len(pivots)-1, -1, -1
	}
	for ; at != end; at += step {
		p := pivots[at]
		if p == gap || x[p] == 0 {
			continue
		}
		v := x[p]
		if !matters(v) {
			x[p] = 0
			continue
		}
		if t.diag != nil {
			v /= t.diag[p]
		}
		x[p], dst = v, append(dst, Entry{Index: p, Value: v})
		subtract(x, v, t.vectors[p])
	}
	return dst
}
