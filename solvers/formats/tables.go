package formats

import "github.com/nadir-kernel/nadir/solvers/formats/internal/table"

// A Table has one field, Columns, a list of columns of equal length.
type Table = table.Table

// A Column has a Name and either Numbers, in which NaN stands for a missing
// value, or Text. Text is nil in a column of numbers.
type Column = table.Column

func tableFormats() []format { return nil }
