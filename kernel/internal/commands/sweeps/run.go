package sweeps

import (
	"cmp"
	"context"
	"math"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/methods"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/sweep"
	"github.com/nadir-kernel/nadir/solvers"
)

// An experiment is a function with the grid that it is called on.
type experiment struct {
	thread  *interp.Thread
	f       interp.Callable
	grid    sweep.Grid
	threads int          // the cores of each run
	files   *sweep.Files // nil when rows are not kept
	proofs  []string     // where the result of each run is saved; nil if nowhere
}

// noteInputs returns what records that a row depends on a file, as do the rows of the sweeps round it.
func (e *experiment) noteInputs(ctx context.Context, row *sweep.Row) func(path string) {
	var mu sync.Mutex // the runs of an inner sweep read at the same time
	return func(path string) {
		builtin.RunOf(ctx).Reads(path)
		if e.files == nil {
			return
		}
		in := e.files.Input(ctx, path)
		mu.Lock()
		defer mu.Unlock()
		if !slices.Contains(row.Inputs, in) {
			row.Inputs = append(row.Inputs, in)
		}
	}
}

// run does run i of the grid.
func (e *experiment) run(ctx context.Context, i int) *sweep.Row {
	row := new(sweep.Row)
	scope := builtin.Run{Threads: e.threads, Reads: e.noteInputs(ctx, row)}
	start := time.Now()
	v, err := e.thread.Fork(builtin.WithRun(ctx, scope)).Invoke(e.f, interp.Args{Named: e.grid.At(i)})
	seconds := time.Since(start).Seconds()
	if err == nil {
		err = describe(row, v, seconds)
	}
	if r, ok := v.(*values.Result); ok && err == nil && e.proofs != nil && r.Verify != nil {
		_, err = methods.WriteProof(ctx, r, e.proofs[i]) // a proof with a gap says so itself
	}
	if err != nil {
		row.Error = cmp.Or(interp.AsError(err).Message, "error")
	}
	if !slices.ContainsFunc(row.Cells, func(c sweep.Cell) bool { return c.Name == "seconds" }) {
		row.Cells = append(row.Cells, sweep.NewCell("seconds", wholeMicroseconds(seconds)))
	}
	return row
}

// listProofs adds the column of the proofs that the runs have left.
func (e *experiment) listProofs(t *values.Table) {
	if e.proofs == nil || slices.Contains(t.Names, proofColumn) {
		return
	}
	t.Set(proofColumn, interp.Tabulate(len(e.proofs), func(i int) interp.Value {
		if _, err := os.Stat(e.proofs[i]); err != nil {
			return interp.Missing{}
		}
		return interp.String(e.proofs[i])
	}))
}

const proofColumn = "proof"

// wholeMicroseconds drops the digits of a time that are noise, and that would widen the table.
func wholeMicroseconds(seconds float64) interp.Number {
	const perSecond = 1e6
	return interp.Number(math.Ceil(seconds*perSecond) / perSecond)
}

// describe fills a row from what the function returned after some seconds. Those are the time of the run,
// since the solve that it returns may be only the last of many.
func describe(row *sweep.Row, v interp.Value, seconds float64) error {
	fields := []interp.Field{values.Field("value", v)}
	switch v := v.(type) {
	case *values.Result:
		fields = []interp.Field{
			values.Field("status", interp.String(v.Status)), values.Field("value", interp.Number(v.Value)),
			values.Field("bound", interp.Number(v.Bound)), values.Field("gap", interp.Number(v.Gap)),
		}
		row.History = historyOf(v.Result, seconds)
	case *values.Record:
		fields = v.Members
	case *values.Table:
		if v.Len() != 1 {
			return interp.Errorf("the function returned a table of %d rows, and a run has one", v.Len())
		}
		fields = v.At(0).(*values.Record).Members
		if v.Runs != nil && v.Runs[0] != nil {
			row.History = historyOf(v.Runs[0], seconds)
			if j := slices.Index(v.Names, "seconds"); j >= 0 && fields[j].Get() == interp.Number(v.Runs[0].Seconds) {
				fields[j] = values.Field("seconds", wholeMicroseconds(seconds))
			}
		}
	}
	for _, f := range fields {
		row.Cells = append(row.Cells, sweep.NewCell(f.Name, f.Get()))
	}
	return nil
}

// historyOf returns how r improved, on the clock of a run that it ended after some seconds.
func historyOf(r *solvers.Result, elapsed float64) *sweep.History {
	h := &sweep.History{Maximize: r.Goal == solvers.Maximize, Tol: r.Tol}
	seconds, before := r.Trace.Column("seconds"), max(0, elapsed-r.Seconds)
	for k, value := range r.Trace.Column("value") {
		if interp.IsFinite(value) && (h.Values == nil || value != h.Values[len(h.Values)-1]) {
			h.Seconds, h.Values = append(h.Seconds, before+seconds[k]), append(h.Values, value)
		}
	}
	return h
}

// outcomeColumns follow the arguments in every sweep's table.
func outcomeColumns() []string { return []string{"status", "value", "bound", "gap", "seconds"} }

// errorColumn comes last, if any run failed.
const errorColumn = "error"

// sweepTable has a row for each run, finished or not.
func sweepTable(grid sweep.Grid, rows []*sweep.Row) *values.Table {
	t := &values.Table{Runs: make([]*solvers.Result, len(rows))}
	arguments := make([]interp.Builder, len(grid))
	names, failed := outcomeColumns(), false
	for i, row := range rows {
		for a, named := range grid.At(i) {
			_ = arguments[a].Add(named.Value) // the entries are shared, so a list past the limit costs nothing
		}
		if row == nil {
			continue
		}
		failed, t.Runs[i] = failed || row.Error != "", recalled(row)
		for _, cell := range row.Cells {
			if !slices.Contains(names, cell.Name) {
				names = append(names, cell.Name)
			}
		}
	}
	if failed {
		names = append(names, errorColumn)
	}
	for a, axis := range grid {
		t.Set(axis.Name, arguments[a].List())
	}
	for _, name := range names {
		if !slices.Contains(t.Names, name) {
			t.Set(name, interp.Tabulate(len(rows), func(i int) interp.Value { return cellOf(rows[i], name) }))
		}
	}
	return t
}

func cellOf(row *sweep.Row, name string) interp.Value {
	switch {
	case row == nil && name == "status":
		return interp.String("interrupted")
	case row == nil:
		return interp.Missing{}
	case row.Error != "" && name == "status":
		return interp.String("error")
	}
	for _, cell := range row.Cells {
		if cell.Name == name {
			return cell.Value
		}
	}
	switch name {
	case "status":
		return interp.String("done")
	case errorColumn:
		return interp.String(row.Error)
	}
	return interp.Missing{}
}

// recalled returns as much of a run's result as the plots of several runs need, or nil.
func recalled(row *sweep.Row) *solvers.Result {
	h := row.History
	if h == nil {
		return nil
	}
	number := func(name string) float64 {
		if x, ok := interp.AsNumber(cellOf(row, name)); ok {
			return x
		}
		return math.NaN()
	}
	r := &solvers.Result{
		Status: solvers.Status(cellOf(row, "status").String()), Tol: h.Tol,
		Value: number("value"), Bound: number("bound"), Seconds: number("seconds"),
		Trace: solvers.Series{Columns: []string{"seconds", "value", "bound"}},
	}
	if h.Maximize {
		r.Goal = solvers.Maximize
	}
	for k, seconds := range h.Seconds {
		r.Trace.Rows = append(r.Trace.Rows, []float64{seconds, h.Values[k], math.NaN()})
	}
	return r
}
