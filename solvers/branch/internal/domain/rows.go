package domain

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// longRow is the length from which a row is not revised for a gain that is not worthwhile.
const longRow = 32

// A row is a linear inequality that propagates: one side of a sum's definition, or a cut that was learnt.
type row struct {
	Inequality
	by  int
	why *cert.Reason // of a cut
}

// A use says that a row loses weight for each unit by which one end of a term moves inwards.
type use struct {
	row    int
	weight float64
}

// A network says what must be revised when a range changes. Domains share it, and it never changes.
type network struct {
	rows   []*row
	sides  [][]int    // of each sum: its rows
	uses   [][2][]use // of each term's lower and upper end
	curved [][]int    // of each term: the nonlinear definitions that it occurs in
	// baseRooms are the rooms of the rows on the box base.
	base      []interval.Interval
	baseRooms []float64
}

// with returns a network that also has the rows of the model's new sums.
func (n *network) with(m *lift.Model, box []interval.Interval) *network {
	next := &network{rows: slices.Clip(n.rows), sides: slices.Clip(n.sides), curved: make([][]int, len(box))}
	for k := len(n.sides); k < len(box); k++ {
		next.sides = append(next.sides, nil)
		// A constraint keeps its own sides: implied ones would only make the linear programs degenerate.
		for side, end := range [2]float64{box[k].Lo, box[k].Hi} {
			if t := &m.Terms[k]; t.Op == cert.TermSum && (!m.IsRow(k) || !math.IsInf(end, 0)) {
				next.sides[k], next.rows = append(next.sides[k], len(next.rows)), append(next.rows, sideOf(k, t, 1-2*float64(side)))
			}
		}
	}
	for k := range box {
		if m.Terms[k].Op > cert.TermSum || m.IsSharp(k) {
			next.curved[k] = append(next.curved[k], k)
		}
		for _, user := range m.Users[k] {
			if m.Terms[user].Op != cert.TermSum || m.IsSharp(user) {
				next.curved[k] = append(next.curved[k], user)
			}
		}
	}
	next.index(m, box, make([]float64, len(next.rows)))
	return next
}

// sideOf returns sign·(definition - term) >= 0 for the sum k.
func sideOf(k int, t *cert.Term, sign float64) *row {
	r := &row{by: k}
	r.Terms, r.Coefs, r.Const = append(slices.Clip(t.Args), k), make([]interval.Interval, len(t.Args)+1), t.Const.Scale(sign)
	for i, c := range t.Coefs {
		if r.Coefs[i] = c; sign < 0 {
			r.Coefs[i] = c.Neg()
		}
	}
	r.Coefs[len(t.Args)] = interval.Point(-sign)
	return r
}

// index lists the uses in the rows that can still narrow the box.
func (n *network) index(m *lift.Model, box []interval.Interval, rooms []float64) {
	n.base, n.baseRooms, n.uses = slices.Clone(box), rooms, make([][2][]use, len(box))
	for i, r := range n.rows {
		if math.IsInf(rooms[i], 1) && r.holdsOn(box, m) {
			continue
		}
		for e, k := range r.Terms {
			if c := r.Coefs[e]; c.Lo < 0 {
				n.uses[k][0] = append(n.uses[k][0], use{i, -c.Lo})
			}
			if c := r.Coefs[e]; c.Hi > 0 {
				n.uses[k][1] = append(n.uses[k][1], use{i, c.Hi})
			}
		}
	}
}

// holdsOn reports whether the row holds all over the box, with a constraint's own term at its side.
func (r *row) holdsOn(box []interval.Interval, m *lift.Model) bool {
	least := r.Const.Lo
	for i, k := range r.Terms {
		if m.IsRow(k) {
			least += Top(r.Coefs[i], box[k])
		} else {
			least -= Top(r.Coefs[i].Neg(), box[k])
		}
	}
	return least >= 0
}

// Rebase makes the present box the one that later boxes lie in, which lets propagation skip what cannot
// happen there. The given cuts must hold on it, and replace those that were learnt before. The next propagation revises them.
func (d *Domain) Rebase(cuts []*cert.Cut) {
	d.clearQueue()
	n := *d.network
	n.rows = slices.DeleteFunc(slices.Clone(n.rows), func(r *row) bool { return r.why != nil })
	for _, c := range cuts {
		r := &row{why: &cert.Reason{Linear: cert.Only(c)}}
		r.Terms, r.Coefs, r.Const = c.Terms(), interval.Points(c.Value), interval.Point(c.Const)
		n.rows = append(n.rows, r)
	}
	rooms := make([]float64, len(n.rows))
	for i, r := range n.rows {
		if rooms[i] = math.Inf(1); !r.holdsOn(d.Box, d.model) {
			total, unbounded := d.top(&r.Inequality)
			rooms[i] = d.room(&r.Inequality, total, unbounded)
		}
		d.Work += 3 * len(r.Terms)
	}
	n.index(d.model, d.Box, rooms)
	d.network = &n
	d.resetRooms()
	for i := len(n.rows) - len(cuts); i < len(n.rows); i++ {
		if !(rooms[i] > 0) {
			d.enqueueRow(i)
		}
	}
}

// resetRooms works out the rooms of the present box from those of the base.
func (d *Domain) resetRooms() {
	d.rooms, d.waits = append(d.rooms[:0], d.baseRooms...), slices.Grow(d.waits[:0], len(d.rows))[:len(d.rows)]
	for k, was := range d.base {
		r := d.Box[k]
		if r.Lo != was.Lo {
			d.deduct(d.uses[k][0], r.Lo-was.Lo)
		}
		if r.Hi != was.Hi {
			d.deduct(d.uses[k][1], was.Hi-r.Hi)
		}
	}
	d.Work += len(d.base) / 4
}

func (d *Domain) deduct(uses []use, step float64) {
	if step < 0 {
		step = math.Inf(1) // outside the base nothing is known
	}
	for _, u := range uses {
		d.rooms[u.row] -= u.weight * step
	}
}

// charge takes a step of an end off the rooms of its rows, and queues those that have none left.
func (d *Domain) charge(uses []use, step float64) {
	for _, u := range uses {
		if d.marks > 0 {
			d.roomTrail = append(d.roomTrail, roomChange{u.row, d.rooms[u.row]})
		}
		if d.rooms[u.row] -= u.weight * step; !(d.rooms[u.row] >= 0) {
			d.enqueueRow(u.row)
		}
	}
	d.Work += 4 + len(uses)
}

func (d *Domain) enqueueRow(i int) {
	if !d.waits[i] {
		d.waits[i], d.queue = true, append(d.queue, ^i)
	}
}

// reviseRow narrows by row i. Its own narrowings move only the ends that it does not depend on.
func (d *Domain) reviseRow(i int) {
	r := d.rows[i]
	d.Work += 4 + len(r.Terms)
	if d.marks > 0 {
		d.roomTrail = append(d.roomTrail, roomChange{i, d.rooms[i]})
	}
	d.rooms[i], d.waits[i] = d.apply(&r.Inequality, r.by, r.why), false
}

// room returns how much q, whose greatest value is total, may lose before it can narrow a term.
func (d *Domain) room(q *Inequality, total float64, unbounded int) float64 {
	if unbounded > 0 {
		return openRoom(unbounded)
	}
	widest := 0.0
	for i, k := range q.Terms {
		if span := q.Coefs[i].Mag() * (d.Box[k].Hi - d.Box[k].Lo); span > widest && !d.model.IsRow(k) {
			widest = span * d.reach(q, k)
		}
	}
	return total - widest
}

// openRoom is the room of a row with that many unbounded parts. Any step of an infinite end uses it up.
func openRoom(unbounded int) float64 {
	if unbounded > 1 {
		return math.Inf(1)
	}
	return 0
}

// reach returns the share of its range that term k must be denied by q for a revision to pay.
func (d *Domain) reach(q *Inequality, k int) float64 {
	if len(q.Terms) > longRow && (k >= d.model.Vars || !d.model.Integer[k]) {
		return 1 - worthwhile
	}
	return 1
}
