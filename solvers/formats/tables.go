package formats

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/table"
)

// A Table has one field, Columns, a list of columns of equal length.
type Table = table.Table

// A Column has a Name and either Numbers, in which NaN stands for a missing
// value, or Text. Text is nil in a column of numbers.
type Column = table.Column

// tableFormats lists the formats of tables. They share one reader, because
// programs often give a table the extension of another.
func tableFormats() []format {
	workbooks := []string{".xlsx", ".xlsm", ".xls"}
	return []format{
		{name: "xlsx", extensions: workbooks, binary: true, verbatim: true, sniff: table.IsWorkbook, read: readTable},
		{name: "tsv", extensions: []string{".tsv", ".tab"}, binary: true, verbatim: true, read: readTable},
		{name: "csv", extensions: []string{".csv", ".table"}, binary: true, verbatim: true, sniff: table.IsDelimited, read: readTable},
	}
}

func readTable(ctx context.Context, f *source.File, o Options) (*Data, error) {
	if f.Binary && !table.IsWorkbook(f.Text) {
		return nil, notText(f)
	}
	t, err := table.Read(ctx, f, table.Options{
		Sheet: o.Sheet, Delimiter: o.Delimiter, Decimal: o.Decimal, Formulas: o.Formulas,
		Header: o.Header, Skip: o.Skip, Footer: o.Footer, Text: o.Text, Missing: o.Missing,
	})
	if err != nil {
		return nil, err
	}
	return &Data{Table: t}, nil
}
