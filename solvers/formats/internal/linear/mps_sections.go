package linear

import (
	"math"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

type mpsRow struct {
	row
	kind              byte // N, L, G or E
	side, span        float64
	hasSide, hasRange bool
	products          sum
	entries           ledger // of the columns in its linear part
}

// applyRange turns the row's kind, right side and range into two sides.
func (r *mpsRow) applyRange() {
	width := math.Abs(r.span)
	if !r.hasRange && r.kind != 'E' {
		width = math.Inf(1)
	}
	if r.kind == 'L' || r.kind == 'E' && r.span < 0 {
		r.lo, r.hi = r.side-width, r.side
	} else {
		r.lo, r.hi = r.side, r.side+width
	}
	if math.IsInf(r.side, 0) {
		r.lo, r.hi = math.Inf(-1), math.Inf(1)
	}
}

func (r *mpsReader) row(name string) (*mpsRow, error) {
	if row := r.rowsByName[name]; row != nil {
		return row, nil
	}
	return nil, r.Errorf("the row %s is not listed under ROWS", source.Quote(name))
}

func (r *mpsReader) expected(what string) error {
	return r.Errorf("expected %s, found %s", what, source.Quote(strings.TrimSpace(r.Line())))
}

func (r *mpsReader) readSense(fields []string) error {
	switch strings.ToUpper(strings.Join(fields, "")) {
	case "MIN", "MINIMIZE", "MINIMISE":
		r.goal = solvers.Minimize
	case "MAX", "MAXIMIZE", "MAXIMISE":
		r.goal = solvers.Maximize
	default:
		return r.expected("MIN or MAX")
	}
	r.hasSense = true
	return nil
}

func (r *mpsReader) readObjectiveName(fields []string) error {
	if len(fields) != 1 || len(r.rowsByName) > 0 {
		return r.expected("the name of one row, before ROWS")
	}
	r.objectiveName = fields[0]
	return nil
}

func (r *mpsReader) readRow(fields []string) error {
	kind := strings.ToUpper(fields[0])
	if len(fields) != 2 || len(kind) != 1 || !strings.Contains("NLGE", kind) {
		return r.expected("a row's type (N, L, G or E) and name")
	}
	name := strings.Clone(fields[1])
	if r.rowsByName[name] != nil {
		return r.Errorf("the row %s is listed twice", source.Quote(name))
	}
	added := &mpsRow{row: row{name: name}, kind: kind[0]}
	r.rowsByName[name] = added
	if kind != "N" {
		r.rows = append(r.rows, &added.row)
	} else if r.objectiveRow == nil && (r.objectiveName == "" || r.objectiveName == name) {
		r.objectiveRow = added
	}
	return nil
}

func (r *mpsReader) readColumn(fields []string) error {
	if len(fields) == 3 && strings.EqualFold(fields[1], "'MARKER'") {
		return r.readMarker(fields[2])
	}
	if len(fields) > 3 && fields[3][0] == '$' && r.rowsByName[fields[3]] == nil {
		fields = fields[:3] // a comment
	}
	if len(fields) != 3 && len(fields) != 5 {
		return r.expected("a column's name, then one or two pairs of a row and a number")
	}
	if r.current == nil || r.current.Symbol.Name() != fields[0] {
		if r.current = r.column(fields[0]); r.integers {
			r.current.Kind, r.marked = solvers.Integer, append(r.marked, r.current)
		}
	}
	for pair := fields[1:]; len(pair) > 0; pair = pair[2:] {
		if err := r.readEntry(pair[0], pair[1]); err != nil {
			return err
		}
	}
	return nil
}

func (r *mpsReader) readMarker(marker string) error {
	switch strings.ToUpper(marker) {
	case "'INTORG'":
		r.integers = true
	case "'INTEND'":
		r.integers = false
	default:
		return r.Errorf("the marker %s is not supported; expected 'INTORG' or 'INTEND'", source.Quote(marker))
	}
	return nil
}

func (r *mpsReader) readEntry(name, number string) error {
	row, err := r.row(name)
	if err != nil {
		return err
	}
	value, err := r.Float(number)
	if err != nil {
		return err
	}
	place, repeated := row.entries.enter(int64(r.current.index))
	switch {
	case !repeated:
		row.add(value, r.current.Symbol)
	case value == 0 || row.coefs[place] == 0: // a 0 only mentions the column
		row.coefs[place] += value
	default:
		row.coefs[place], err = r.settle(row.coefs[place], value, "the column %s has two entries in the row %s",
			source.Quote(r.current.Symbol.Name()), source.Quote(name))
	}
	return err
}

// readVector reads a line of RHS or RANGES, on which the vector's name is optional.
func (r *mpsReader) readVector(v *vectors, fields []string, store func(*mpsRow, float64) error) error {
	if len(fields) < 2 || len(fields) > 5 {
		return r.expected("a name, then one or two pairs of a row and a number")
	}
	set := strings.Join(fields[:len(fields)%2], "")
	for pair := fields[len(fields)%2:]; len(pair) > 0; pair = pair[2:] {
		row, err := r.row(pair[0])
		if err != nil {
			return err
		}
		value, ok := parseLimit(pair[1])
		if !ok {
			return r.Errorf("expected a number, found %s", source.Quote(pair[1]))
		}
		if r.inUse(v, set, vectorPlace{name: row.name}) {
			if err := store(row, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *mpsReader) setSide(row *mpsRow, value float64) (err error) {
	if row.hasSide {
		if value, err = r.settle(row.side, value, "the row %s has two right sides", source.Quote(row.name)); err != nil {
			return err
		}
	}
	if math.IsInf(value, 1) && row.kind != 'L' || math.IsInf(value, -1) && row.kind != 'G' || math.IsNaN(value) {
		return r.Errorf("the row %s cannot have the right side %v", source.Quote(row.name), value)
	}
	row.side, row.hasSide = value, true
	return nil
}

func (r *mpsReader) setRange(row *mpsRow, value float64) (err error) {
	if row.hasRange {
		value, err = r.settle(row.span, value, "the row %s has two ranges", source.Quote(row.name))
	}
	if math.IsNaN(value) {
		return r.Errorf("the ranges of the row %s have no sum", source.Quote(row.name))
	}
	row.span, row.hasRange = value, true
	return err
}

// readBound reads "type [set] column [value]". A column with no linear term may be named here for the first time.
func (r *mpsReader) readBound(fields []string) error {
	kind, rest, value := strings.ToUpper(fields[0]), fields[1:], 0.0
	valueless := kind == "FR" || kind == "MI" || kind == "PL" || kind == "BV"
	if last := fields[len(fields)-1]; (kind == "SC" || kind == "SI") && len(rest) < 3 && r.byName[last] != nil {
		_, isNumber := parseLimit(last)
		valueless, value = !isNumber, math.Inf(1)
	}
	if len(rest) < 1 || len(rest) > 3 || len(rest) == 1 && !valueless {
		return r.expected("a bound's type, name, column and value")
	}
	if last := rest[len(rest)-1]; !valueless || len(rest) == 3 || len(rest) == 2 && r.byName[last] == nil && r.byName[rest[0]] != nil {
		var ok bool
		if value, ok = parseLimit(last); !ok {
			return r.Errorf("expected a number, found %s", source.Quote(last))
		}
		rest = rest[:len(rest)-1]
	}
	set, name := strings.Join(rest[:len(rest)-1], ""), rest[len(rest)-1]
	if !r.inUse(&r.bounds, set, vectorPlace{name, kind}) {
		return nil
	}
	return r.setBound(r.column(name), kind, value)
}

func (r *mpsReader) setBound(c *column, kind string, value float64) error {
	switch kind {
	case "LO", "LI":
		c.setLower(value)
	case "UP", "UI":
		if c.setUpper(value); value < 0 && !c.lowerSet {
			c.Lo = math.Inf(-1)
		}
	case "FX":
		c.setLower(value)
		c.setUpper(value)
	case "FR":
		c.setLower(math.Inf(-1))
		c.setUpper(math.Inf(1))
	case "MI":
		c.setLower(math.Inf(-1))
	case "PL":
		c.setUpper(math.Inf(1))
	case "BV":
		c.setLower(0)
		c.setUpper(1)
	case "SC", "SI":
		c.setUpper(value)
		c.semicontinuous = true
	default:
		return r.Errorf("the bound type %s is none of LO, UP, FX, FR, MI, PL, BV, LI, UI, SC and SI", source.Quote(kind))
	}
	if kind == "LI" || kind == "UI" || kind == "BV" || kind == "SI" {
		c.Kind = solvers.Integer
	}
	if unattainable(c.Lo, c.Hi) {
		return r.Errorf("the column %s cannot have the bound %s %v", source.Quote(c.Symbol.Name()), kind, value)
	}
	return nil
}
