package sos

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// reduceFaces is partial facial reduction with diagonal certificates (Permenter
// and Parrilo): it removes the rows that no sum of squares can use. A moment that
// costs nothing, and that stands only on diagonals and with one sign, can run off
// without end; the Gram matrices must then vanish on those rows, and would have no
// interior. Without constraints this finds the Newton polytope (Zheng, Fantuzzi and
// Papachristodoulou). Rows of zeros go as well.
func (r *relaxation) reduceFaces() {
	cost := r.ideal.form(r.objective, poly.One, 1)
	held, signs := make([]bool, len(r.ideal.monomials)), make([]float64, len(r.ideal.monomials))
	for changed := true; changed; {
		clear(held)
		clear(signs)
		held[0], changed = true, false
		for _, e := range cost {
			held[e.Index] = true
		}
		for _, m := range r.matrices {
			for _, e := range m.Entries {
				held[e.Var] = held[e.Var] || e.Row != e.Col || e.Value*signs[e.Var] < 0
				signs[e.Var] += e.Value
			}
		}
		for k := range r.matrices {
			changed = r.keepRows(k, usefulRows(r.matrices[k], held)) || changed
		}
	}
	r.blocks = slices.DeleteFunc(r.blocks, func(b block) bool { return len(b.rows) == 0 })
	r.matrices = slices.DeleteFunc(r.matrices, func(m schur.Block) bool { return m.Size == 0 })
}

func usefulRows(m schur.Block, held []bool) []bool {
	useful := make([]bool, m.Size)
	for _, e := range m.Entries {
		useful[e.Row], useful[e.Col] = true, true
	}
	for _, e := range m.Entries {
		useful[e.Row] = useful[e.Row] && held[e.Var]
	}
	return useful
}

// keepRows cuts block k down to some rows, and reports whether any went.
func (r *relaxation) keepRows(k int, keep []bool) bool {
	if !slices.Contains(keep, false) {
		return false
	}
	place := make([]int, len(keep))
	var rows []cert.GramRow
	for i, row := range r.blocks[k].rows {
		if place[i] = len(rows); keep[i] {
			rows = append(rows, row)
		}
	}
	entries := slices.DeleteFunc(r.matrices[k].Entries, func(e schur.Entry) bool { return !keep[e.Row] || !keep[e.Col] })
	for i, e := range entries {
		entries[i].Row, entries[i].Col = place[e.Row], place[e.Col]
	}
	r.blocks[k].rows, r.matrices[k] = rows, schur.Block{Size: len(rows), Entries: entries}
	return true
}
