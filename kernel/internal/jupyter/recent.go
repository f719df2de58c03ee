package jupyter

import (
	"slices"
	"time"
)

const (
	// missedTarget is the comm by which our JupyterLab extension asks for what a page missed while it was reloaded.
	missedTarget = "nadir.missed"
	// The outputs of at most recentCells are kept for that, and at most recentBytes of them.
	recentCells, recentBytes = 64, 16 << 20
)

// recent holds the outputs of the latest cells of notebooks. A reloaded page
// has lost track of the cell that was running, and of those that waited behind it.
type recent []finishedCell

type finishedCell struct {
	id, code     string
	count, bytes int
	ended        time.Time
	outputs      *Transcript
}

func (r *recent) add(cell finishedCell) {
	cell.bytes, cell.ended = cell.outputs.size()+len(cell.code), time.Now()
	*r = append(slices.DeleteFunc(*r, func(c finishedCell) bool { return c.id == cell.id }), cell)
	total := 0
	for i, c := range slices.Backward(*r) {
		if total += c.bytes; total > recentBytes || len(*r)-i > recentCells {
			*r = slices.Delete(*r, 0, i+1)
			return
		}
	}
}

// describe lists the cells, each with the milliseconds from its end to the given time.
func (r recent) describe(asked time.Time) Object {
	cells := make([]Object, len(r))
	for i, c := range r {
		cells[i] = Object{
			"id": c.id, "code": c.code, "count": c.count, "age": asked.Sub(c.ended).Milliseconds(),
			"outputs": c.outputs.Objects(c.count, false),
		}
	}
	return Object{"cells": cells}
}
