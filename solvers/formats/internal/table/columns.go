package table

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// A reading is a column as numbers under one decimal mark.
type reading struct {
	values []float64
	failed int  // the first row that is no number, or -1
	asText bool // the user asked for text
}

func (r reading) ok() bool { return r.failed < 0 && !r.asText }

func readAs(ctx context.Context, cells []string, decimal rune, missing []string) reading {
	r := reading{values: []float64{}, failed: -1}
	for i, cell := range cells {
		x, ok := parse(cell, decimal)
		if slices.Contains(missing, cell) {
			x, ok = math.NaN(), true
		}
		if !ok || i%source.ItemsPerCheck == 0 && ctx.Err() != nil {
			return reading{failed: i}
		}
		if i == sureRows {
			r.values = slices.Grow(r.values, len(cells)-i)
		}
		r.values = append(r.values, x)
	}
	return r
}

// sureRows is the number of rows after which a reading is worth its full memory.
const sureRows = 64

// typed turns the columns into numbers where every cell is one or is missing.
func (b *body) typed(ctx context.Context, g grid, o Options) (*Table, error) {
	for _, name := range o.Text {
		if !slices.Contains(b.names, name) {
			return nil, g.file.Errorf(0, "text names the column %s, which the table does not have", source.Quote(name))
		}
	}
	points, commas := make([]reading, len(b.columns)), make([]reading, len(b.columns))
	for j, cells := range b.columns {
		switch {
		case slices.Contains(o.Text, b.names[j]):
			points[j].asText, commas[j].asText = true, true
		case o.Decimal != "":
			points[j] = readAs(ctx, cells, rune(o.Decimal[0]), o.Missing)
		default:
			points[j] = readAs(ctx, cells, '.', o.Missing)
			commas[j] = points[j]
			if slices.ContainsFunc(cells, hasMark) {
				commas[j] = readAs(ctx, cells, ',', o.Missing)
			}
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	readings := points
	if o.Decimal == "" {
		if comma, err := b.usesComma(g, points, commas); err != nil {
			return nil, err
		} else if comma {
			readings = commas
		}
	}
	t := &Table{Columns: make([]Column, len(b.columns))}
	for j, cells := range b.columns {
		if t.Columns[j] = (Column{Name: b.names[j], Numbers: readings[j].values}); !readings[j].ok() {
			if err := b.refuseStrayWord(g, j, o); err != nil {
				return nil, err
			}
			for i := range cells {
				cells[i] = asTyped(cells[i])
			}
			t.Columns[j].Text = cells
		} else if err := b.refuseMixedCurrencies(g, j); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func hasMark(cell string) bool { return strings.Contains(cell, ".") || strings.Contains(cell, ",") }

// isStoredFraction reports whether a workbook's cell could be a stored number such as 1.234.
func isStoredFraction(cell string) bool { return strings.Count(cell, ".") == 1 && isPlain(cell, '.') }

// A place is a cell of the body.
type place struct{ row, column int }

// usesComma decides on the table's decimal mark. One number that only one mark
// explains, such as 0,5, settles it for those that both do, such as 1,234.
func (b *body) usesComma(g grid, points, commas []reading) (bool, error) {
	var needsPoint, needsComma, doubtful *place
	for j, cells := range b.columns {
		point, comma := points[j], commas[j]
		switch {
		case point.asText:
		case point.ok() && comma.ok():
			for i := 0; i < len(cells) && (doubtful == nil || b.obvious(g, *doubtful)); i++ {
				if x := point.values[i]; x != comma.values[i] && !math.IsNaN(x) {
					doubtful = &place{i, j}
				}
			}
		case point.ok():
			needsPoint = &place{comma.failed, j}
		case comma.ok() && g.workbook && slices.ContainsFunc(cells, isStoredFraction):
			needsPoint, needsComma = &place{slices.IndexFunc(cells, isStoredFraction), j}, &place{point.failed, j}
		case comma.ok():
			needsComma = &place{point.failed, j}
		case !slices.ContainsFunc(cells, func(cell string) bool { return kindOf(cell) == word }):
			needsPoint, needsComma = &place{comma.failed, j}, &place{point.failed, j}
		}
		if needsPoint != nil && needsComma != nil {
			return false, g.file.Errorf(b.line(*needsComma), `%s has a decimal comma, but %s on line %d has a decimal point; `+
				`say decimal = "," or decimal = "." to read the others as text`,
				source.Quote(b.cell(*needsComma)), source.Quote(b.cell(*needsPoint)), b.line(*needsPoint))
		}
	}
	// An amount of money may be written as in its own country, so it settles only other amounts.
	settler := cmp.Or(needsPoint, needsComma)
	unsettled := settler == nil || doubtful != nil && b.isMoney(*settler) && !b.isMoney(*doubtful)
	if doubtful != nil && (unsettled && (needsComma != nil || !b.obvious(g, *doubtful)) || g.workbook && needsComma != nil) {
		return false, g.file.Errorf(b.line(*doubtful), `%s in column %s is ambiguous: its mark may set off decimals or thousands; `+
			`say decimal = "," or decimal = "."`,
			source.Quote(b.cell(*doubtful)), source.Quote(b.names[doubtful.column]))
	}
	return needsComma != nil, nil
}

// obvious reports whether custom gives a doubtful number a decimal point: it
// does between commas, and for a point anywhere but between semicolons.
func (b *body) obvious(g grid, p place) bool {
	return g.delimiter == "," || g.delimiter != ";" && !strings.Contains(b.cell(p), ",")
}

func (b *body) cell(p place) string { return b.columns[p.column][p.row] }
func (b *body) line(p place) int    { return int(b.lines[p.row]) }
