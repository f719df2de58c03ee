package run

import "github.com/nadir-kernel/nadir/solvers/series"

// A Log is a Recorder for rows of the type R.
type Log[R any] struct {
	table    series.Table[R]
	recorder *Recorder
}

// Record begins one of the series in r's Result.Series. The coordinates name the entries of each row's last field.
func Record[R any](r *Run, table series.Table[R], coordinates ...string) Log[R] {
	return Log[R]{table, r.Record(table.Name(), table.Columns(coordinates...)...)}
}

// Path begins the path of r's result. The coordinates name the entries of each row's last field.
func Path[R any](r *Run, table series.Table[R], coordinates ...string) Log[R] {
	return Log[R]{table, r.Path(table.Columns(coordinates...)...)}
}

// Add appends copies of rows.
func (l Log[R]) Add(rows ...R) {
	for _, row := range rows {
		l.recorder.Add(l.table.Flatten(row)...)
	}
}
