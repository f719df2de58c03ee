package linear

import (
	"math"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

type mpsRow struct {
	row
	kind              byte // N, L, G or E
	side, span        float64
	hasSide, hasRange bool
	last              *column // the column of its latest entry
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

func (r *mpsReader) knownColumn(name string) (*column, error) {
	if c := r.byName[name]; c != nil {
		return c, nil
	}
	return nil, r.Errorf("the column %s is not listed under COLUMNS", source.Quote(name))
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
	if row.last == r.current {
		return r.Errorf("the column %s has two entries in the row %s", source.Quote(r.current.Symbol.Name()), source.Quote(name))
	}
	if row.last = r.current; row == r.objectiveRow {
		r.objective.add(value, r.current.Symbol)
	} else {
		row.add(value, r.current.Symbol)
	}
	return nil
}

// inUse reports whether set is the first vector of its section. A file may
// hold alternatives to it.
func (r *mpsReader) inUse(section, set string) bool {
	if r.sets[section] == "" {
		r.sets[section] = set
	}
	return set == "" || r.sets[section] == set
}

// readVector reads a line of RHS or RANGES, on which the vector's name is optional.
func (r *mpsReader) readVector(section string, fields []string, store func(*mpsRow, float64) error) error {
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
		if r.inUse(section, set) {
			if err := store(row, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *mpsReader) setSide(row *mpsRow, value float64) error {
	switch {
	case row.hasSide:
		return r.Errorf("the row %s has two right sides", source.Quote(row.name))
	case math.IsInf(value, 1) && row.kind != 'L', math.IsInf(value, -1) && row.kind != 'G':
		return r.Errorf("the row %s cannot have the right side %v", source.Quote(row.name), value)
	case row == r.objectiveRow:
		r.objective.add(-1, expr.Const(value))
	}
	row.side, row.hasSide = value, true
	return nil
}

func (r *mpsReader) setRange(row *mpsRow, value float64) error {
	if row.hasRange {
		return r.Errorf("the row %s has two ranges", source.Quote(row.name))
	}
	row.span, row.hasRange = value, true
	return nil
}

// readBound reads "type [set] column [value]".
func (r *mpsReader) readBound(fields []string) error {
	kind, rest, value := strings.ToUpper(fields[0]), fields[1:], 0.0
	valueless := kind == "FR" || kind == "MI" || kind == "PL" || kind == "BV"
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
	c, err := r.knownColumn(rest[len(rest)-1])
	if err != nil || !r.inUse("BOUNDS", strings.Join(rest[:len(rest)-1], "")) {
		return err
	}
	return r.setBound(c, kind, value)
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
		c.semicontinuous = r.Number()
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

// readProduct reads an entry of a quadratic form, and weights it according to
// whether it lies on the diagonal.
func (r *mpsReader) readProduct(fields []string, to *sum, diagonal, offDiagonal float64) error {
	if len(fields) != 3 {
		return r.expected("two columns and a number")
	}
	a, err := r.knownColumn(fields[0])
	if err != nil {
		return err
	}
	b, err := r.knownColumn(fields[1])
	if err != nil {
		return err
	}
	value, err := r.Float(fields[2])
	weight := offDiagonal
	if a == b {
		weight = diagonal
	}
	to.add(weight*value, expr.Mul(a.Symbol, b.Symbol))
	return err
}
