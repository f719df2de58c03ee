package relax

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

const (
	// redundantNoise is the share of its parts by which a row may pass a side and still be left to propagation.
	redundantNoise = 1e-12
	// vastRange is the size, in units, from which a range magnifies the rounding error of a coefficient too much.
	vastRange = 1e5
)

// What layout.column holds for a term that is no column.
const absent, folded = -1, -2

// layout is the part of a relaxation that never changes.
type layout struct {
	column   []int     // of each term
	terms    []int     // of each column
	fixed    []float64 // by term: the values of the constants
	vast     []bool    // by term
	rows     []cuts.Row
	curved   []int // the terms that need cuts
	graph    *productGraph
	switches []*switched // by term; found at the root, before any copy is made
}

// New returns the relaxation of a box, with no cuts yet.
func New(m *lift.Model, box []interval.Interval) *Relaxation {
	var rows []cuts.Row
	for k := m.Vars; k < len(m.Terms); k++ {
		if t := &m.Terms[k]; t.Op == cert.TermSum && m.Needs[k] != 0 && !m.Replaced[k] && (!m.IsRow(k) || len(t.Args) > 1) {
			rows = append(rows, definition(m, k, box[k]))
		}
	}
	for _, identity := range m.Identities {
		rows = append(rows, cuts.RowOf(identity))
	}
	r, _ := presolved(m, box, rows)
	r.Fit(box)
	r.lp.Crash()
	return r
}

// definition returns the row of the sum k: its sides if it is a constraint, and otherwise the equation for its column.
func definition(m *lift.Model, k int, within interval.Interval) cuts.Row {
	t, row := &m.Terms[k], cuts.Row{Source: cert.Part{Sum: k}}
	row.Index, row.Value = make([]int32, 0, len(t.Args)+1), make([]float64, 0, len(t.Args)+1)
	for i, arg := range t.Args {
		row.Append(arg, t.Coefs[i].Mid())
	}
	if !m.IsRow(k) {
		row.Append(k, -1)
		within = interval.Point(0)
	}
	row.Lo, row.Hi = within.Lo-t.Const.Mid(), within.Hi-t.Const.Mid()
	return row
}

// presolved returns a relaxation without the terms that the box fixes and the rows that it makes
// redundant, and with tighter coefficients where the box allows them. It also returns which rows it kept.
func presolved(m *lift.Model, box []interval.Interval, rows []cuts.Row) (r *Relaxation, kept []int) {
	var units lift.Units
	units.Measure(m, box)
	l := newLayout(m, box, units.Of)
	r = around(m, l, simplex.New(len(l.terms)))
	r.Measure(box)
	r.lp.SetCost(l.column[m.Objective], 1)
	l.graph = r.newProductGraph(box)
	for i, row := range rows {
		if r.Work += 4 * len(row.Index); isRedundant(&row, box) && !slices.Contains(row.Index, int32(m.Objective)) {
			continue
		}
		if tight := r.rounder().Tighten(&row, box, units.Of); tight != nil {
			tight.Global, row = true, cuts.RowOf(tight)
		}
		index, value, constant := r.overColumns(row.Vector)
		if len(index) == 0 {
			continue
		}
		lo, hi := sides(interval.New(row.Lo-constant, row.Hi-constant), r.unitOf(index, value))
		r.lp.AddRow(index, value, lo, hi)
		l.rows, kept = append(l.rows, row), append(kept, i)
	}
	return r, kept
}

func newLayout(m *lift.Model, box []interval.Interval, units []float64) *layout {
	n := len(m.Terms)
	l := &layout{column: make([]int, n), fixed: make([]float64, n), vast: make([]bool, n)}
	for k, t := range m.Terms {
		lo, hi := sides(box[k], units[k])
		l.vast[k] = !m.IsRow(k) && box[k].Mag() > vastRange*units[k]
		switch {
		case k >= m.Vars && (m.Needs[k] == 0 || m.IsRow(k) && !m.Replaced[k]):
			l.column[k] = absent
		case lo == hi && k != m.Objective && math.Abs(lo) < astronomical*units[k]:
			l.column[k], l.fixed[k] = folded, lo
		default:
			l.column[k], l.terms = len(l.terms), append(l.terms, k)
		}
		if t.Op > cert.TermSum && m.Needs[k] != 0 {
			l.curved = append(l.curved, k)
		}
	}
	return l
}

// isRedundant reports whether a row stays within its sides all over the box.
func isRedundant(row *cuts.Row, box []interval.Interval) bool {
	lo, hi := 0.0, 0.0
	for i, k := range row.Index {
		least, most := -domain.Top(interval.Point(-row.Value[i]), box[k]), domain.Top(interval.Point(row.Value[i]), box[k])
		lo += least * (1 + math.Copysign(redundantNoise, least))
		hi += most * (1 - math.Copysign(redundantNoise, most))
	}
	return lo >= row.Lo && hi <= row.Hi
}

// Restarted returns the relaxation presolved for a box within r's, with the cuts and the basis that still apply.
func (r *Relaxation) Restarted(box []interval.Interval) *Relaxation {
	next, kept := presolved(r.model, box, r.rows)
	var basis simplex.Basis
	for _, k := range next.terms {
		if basis = append(basis, simplex.AtLower); r.column[k] >= 0 {
			basis[len(basis)-1] = r.lp.State(r.column[k])
		}
	}
	for _, i := range kept {
		basis = append(basis, r.lp.State(len(r.terms)+i))
	}
	for i, c := range r.cuts {
		if row := cuts.RowOf(&c.Cut); c.refresh || !isRedundant(&row, box) {
			next.add(c)
			basis = append(basis, r.lp.State(len(r.terms)+len(r.rows)+i))
		}
	}
	next.lp.LoadBasis(basis)
	if next.Fit(box); !r.warm {
		next.lp.Crash()
	}
	next.Trusting, next.warm, next.switches = r.Trusting, r.warm, r.switches
	for _, k := range next.terms {
		next.Values[k] = r.Values[k]
	}
	return next
}

// Settle says that the rows are now typical of those to come, which makes later changes of them cheap.
func (r *Relaxation) Settle() { r.lp.KeepScaling() }

// Rows returns the rows that state the linear part of the problem.
func (r *Relaxation) Rows() []cuts.Row { return r.rows }

// Locks returns for each term how many rows and definitions may break if it falls, and if it rises.
func (r *Relaxation) Locks() [][2]int32 {
	locks := make([][2]int32, len(r.column))
	for _, row := range r.rows {
		if slices.Contains(row.Index, int32(r.model.Objective)) && row.Source.Cut == nil {
			continue
		}
		for e, k := range row.Index {
			for side, end := range [2]float64{row.Lo, row.Hi} {
				if row.Value[e] < 0 {
					side = 1 - side
				}
				if !math.IsInf(end, 0) {
					locks[k][side]++
				}
			}
		}
	}
	for _, k := range r.curved {
		for _, arg := range r.model.Terms[k].Args {
			locks[arg][0], locks[arg][1] = locks[arg][0]+1, locks[arg][1]+1
		}
	}
	return locks
}

// Columns returns the terms that are not fixed.
func (r *Relaxation) Columns() []int { return r.terms }
