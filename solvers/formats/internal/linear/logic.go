package linear

import (
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/flat"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// An indicator makes a row hold only where a binary column has a value.
type indicator struct {
	*column
	one  bool
	line int
}

// indicated returns the constraint that the sides of a row hold where its indicator is on.
func (r *row) indicated(f *source.File, sides []solvers.Constraint) (solvers.Constraint, error) {
	on := r.indicator
	if on.Kind != solvers.Integer || on.Lo < 0 || on.Hi > 1 {
		return solvers.Constraint{}, f.Errorf(on.line, "the indicator %s is not a binary variable", source.Quote(on.Symbol.Name()))
	}
	for i := range sides {
		sides[i].Name = ""
	}
	c := solvers.Implies(flat.Switch{Symbol: on.Symbol, One: on.one}.Expr(), sides...)
	c.Name = r.name
	return c, nil
}

// setType returns 1 for "S1", 2 for "S2", and otherwise 0.
func setType(word string) int { return map[string]int{"S1": 1, "S2": 2}[strings.ToUpper(word)] }

func (m *model) openSet(name string, kind int) {
	m.sets = append(m.sets, flat.Set{Name: strings.Clone(name), Type: kind})
}

func (m *model) addMember(c *column, weight float64) {
	s := &m.sets[len(m.sets)-1]
	s.Members = append(s.Members, flat.Member{Symbol: c.Symbol, Weight: weight})
}

// readIndicator reads "IF row column value".
func (r *mpsReader) readIndicator(fields []string) error {
	if len(fields) != 4 || !strings.EqualFold(fields[0], "IF") {
		return r.expected("IF, a row, a binary column, and 0 or 1")
	}
	row, err := r.row(fields[1])
	if err != nil {
		return err
	}
	if row.indicator != nil || row.kind == 'N' {
		return r.Errorf("the row %s has an indicator already, or is no constraint", source.Quote(row.name))
	}
	value, err := r.Int(fields[3], 0, 1, "the value of the indicator")
	row.indicator = &indicator{r.column(fields[2]), value == 1, r.Number()}
	return err
}

// readSet reads "S1 [SOS] [name] [priority]", or a member as "[set] column weight", "[set] column:weight" or "column".
func (r *mpsReader) readSet(fields []string) error {
	const secondField = 4 // the offset at which the names of members start in fixed columns
	if kind := setType(fields[0]); kind > 0 && (r.byName[fields[0]] == nil && !r.namesOpenSet(fields) || indentOf(r.Line()) < secondField) {
		names := append(fields[1:], "")
		if len(fields) > 2 && strings.EqualFold(names[0], "SOS") {
			names = names[1:]
		}
		r.openSet(names[0], kind)
		return nil
	}
	if len(r.sets) == 0 || len(fields) > 3 {
		return r.expected("S1 or S2 and the name of a set, then a line for each column and its weight")
	}
	last := len(fields) - 1
	name, number, hasWeight := strings.Cut(fields[last], ":")
	if !hasWeight || r.byName[fields[last]] != nil {
		if name, number, hasWeight = fields[max(last-1, 0)], fields[last], last > 0; !hasWeight {
			number = "0"
		}
	}
	if r.byName[name] == nil {
		return r.Errorf("the set has the member %s, which is no column", source.Quote(name))
	}
	weight, err := r.Float(number)
	r.addMember(r.byName[name], weight)
	return err
}

// namesOpenSet reports whether the fields are a member that starts with the name of its set.
func (r *mpsReader) namesOpenSet(fields []string) bool {
	return len(r.sets) > 0 && len(fields) > 1 && fields[0] == r.sets[len(r.sets)-1].Name
}

func indentOf(line string) int { return len(line) - len(strings.TrimLeft(line, " \t")) }

// readIndicated reads the constraint after "column = value ->", of which that is the row.
func (r *lpReader) readIndicated(condition *row, line int) (*row, error) {
	if len(condition.terms) != 1 || condition.coefs[0] != 1 || condition.lo != condition.hi || condition.lo != 0 && condition.lo != 1 ||
		r.byName[condition.terms[0].Name()] == nil {
		return nil, r.file.Errorf(line, "before -> there must be a binary variable, =, and 0 or 1")
	}
	row, err := r.readRow(condition.name)
	if err == nil {
		row.indicator = &indicator{r.byName[condition.terms[0].Name()], condition.lo == 1, line}
	}
	return row, err
}

// readSetItem reads "[label:] S1::", which opens a set, or a member "column:weight".
func (r *lpReader) readSetItem() error {
	const layout = "a set such as s: S1:: x:1 y:2"
	label := ""
	for r.behind.is(symbol, ":") {
		word := r.readLabel()
		switch {
		case setType(word) > 0 && r.accept(":"):
			r.openSet(label, setType(word))
			return nil
		case word == "" || label != "":
			return r.expected(layout)
		case r.token.kind == name:
			label = word
			continue
		case len(r.sets) == 0:
			return r.expected(layout)
		}
		sign, _ := r.readSigns()
		weight, err := r.readLimit()
		r.addMember(r.column(word), sign*weight)
		return err
	}
	return r.expected(layout)
}
