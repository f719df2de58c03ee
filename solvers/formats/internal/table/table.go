// Package table reads tables from delimited text and from workbooks.
package table

// A Table is a list of columns of equal length.
type Table struct {
	Columns []Column
}

// A Column holds either numbers or text.
type Column struct {
	Name    string
	Numbers []float64 // NaN stands for a missing value
	Text    []string  // nil in a column of numbers
}
