package linear

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// IsMPS reports whether the start of a file looks like MPS.
func IsMPS(head string) bool {
	for line := range strings.Lines(head) {
		fields := strings.Fields(strings.ToUpper(line))
		if len(fields) > 0 && fields[0][0] != '*' {
			opens := (fields[0] == "NAME" || fields[0] == "OBJSENSE") && !strings.Contains(line, ",")
			return fields[0] == "ROWS" && len(fields) == 1 || opens && slices.Contains(strings.Fields(strings.ToUpper(head)), "ROWS")
		}
	}
	return false
}

// ReadMPS reads an MPS file in free format or, failing that, in fixed columns,
// where names may hold spaces. If both fail, the error is that of the reading
// that got further.
func ReadMPS(ctx context.Context, f *source.File) (*solvers.Problem, error) {
	p, err := readMPS(ctx, f, false)
	var free, fixed *source.Error
	if !errors.As(err, &free) {
		return p, err
	}
	p, err = readMPS(ctx, f, true)
	if errors.As(err, &fixed) && fixed.Line <= free.Line {
		return nil, free
	}
	return p, err
}

type mpsReader struct {
	*source.Scanner
	model
	fixed         bool
	rowsByName    map[string]*mpsRow
	objectiveName string
	objectiveRow  *mpsRow
	current       *column // the column whose entries are being read
	integers      bool    // between the markers INTORG and INTEND
	marked        []*column
	sets          map[string]string // per section, the name of the vector in use
	buffer        []string
}

// A section reads the fields of one line of data.
type section func(fields []string) error

func readMPS(ctx context.Context, f *source.File, fixed bool) (*solvers.Problem, error) {
	r := &mpsReader{
		Scanner: f.Scan(ctx), model: model{byName: map[string]*column{}}, fixed: fixed,
		rowsByName: map[string]*mpsRow{}, sets: map[string]string{},
	}
	var read section
	for r.Next() {
		line := r.Line()
		if line[0] == '*' {
			continue
		}
		fields := r.Fields()
		if len(fields) == 1 && strings.EqualFold(fields[0], "ENDATA") {
			if err := r.finish(); err != nil {
				return nil, err
			}
			return r.problem(f)
		}
		next, err := r.header(fields)
		switch {
		case err != nil:
		case next != nil:
			read = next
		case read == nil:
			err = r.Errorf("expected a section such as NAME or ROWS, found %s", source.Quote(line))
		case fixed:
			if fields, err = r.fixedFields(); err == nil {
				err = read(fields)
			}
		default:
			err = read(fields)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, r.Errorf("the file ends without ENDATA; it may be cut off")
}

// header returns the section that the line opens, or nil if it holds data.
func (r *mpsReader) header(fields []string) (section, error) {
	if indented := !strings.HasPrefix(r.Line(), fields[0]); indented && (len(fields) > 1 || r.fixed) {
		return nil, nil
	}
	keyword, rest := strings.ToUpper(fields[0]), fields[1:]
	switch {
	case keyword == "NAME" && len(r.rowsByName) == 0:
		r.name = strings.Clone(strings.Join(rest[:min(1, len(rest))], ""))
		return r.noData, nil
	case len(rest) > 1:
		return nil, nil
	case keyword == "OBJSENSE" || keyword == "OBJSENS":
		return r.inline(r.readSense, rest)
	case keyword == "OBJNAME":
		return r.inline(r.readObjectiveName, rest)
	case keyword == "QCMATRIX" && len(rest) == 1:
		row, err := r.row(rest[0])
		return func(fields []string) error { return r.readProduct(fields, &row.sum, 1, 1) }, err
	case len(rest) > 0:
		return nil, nil
	}
	return r.plainSection(keyword)
}

func (r *mpsReader) plainSection(keyword string) (section, error) {
	switch keyword {
	case "ROWS", "LAZYCONS", "USERCUTS":
		return r.readRow, nil
	case "COLUMNS":
		return r.readColumn, nil
	case "RHS":
		return func(fields []string) error { return r.readVector("RHS", fields, r.setSide) }, nil
	case "RANGES":
		return func(fields []string) error { return r.readVector("RANGES", fields, r.setRange) }, nil
	case "BOUNDS":
		return r.readBound, nil
	case "QUADOBJ": // one triangle of Q in x'Qx/2
		return func(fields []string) error { return r.readProduct(fields, &r.objective, 0.5, 1) }, nil
	case "QMATRIX": // all of it
		return func(fields []string) error { return r.readProduct(fields, &r.objective, 0.5, 0.5) }, nil
	case "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "CSECTION":
		return nil, r.Errorf("the section %s is not supported", keyword)
	}
	return nil, nil
}

// inline opens a section whose data may stand on the line of its keyword.
func (r *mpsReader) inline(read section, rest []string) (section, error) {
	if len(rest) > 0 {
		return read, read(rest)
	}
	return read, nil
}

func (r *mpsReader) noData([]string) error {
	return r.Errorf("expected a section such as ROWS, found %s", source.Quote(strings.TrimSpace(r.Line())))
}

// fixedColumns are the offsets of the fields in the fixed format. The last only marks the gap before a card's number.
var fixedColumns = [...]struct {
	from, to int
	remark   bool // a $ here starts a comment
}{{1, 3, false}, {4, 12, false}, {14, 22, true}, {24, 36, false}, {39, 47, true}, {49, 61, false}, {62, 62, false}}

// fixedFields returns the fields of the line that are not blank.
func (r *mpsReader) fixedFields() ([]string, error) {
	line, previous := r.Line(), 0
	cut := func(from, to int) string { return strings.TrimSpace(line[min(from, len(line)):min(to, len(line))]) }
	r.buffer = r.buffer[:0]
	for _, span := range fixedColumns {
		field := cut(span.from, span.to)
		if cut(previous, span.from) != "" {
			return nil, r.Errorf("%s does not keep to the fixed columns of MPS", source.Quote(line))
		}
		if span.remark && strings.HasPrefix(field, "$") {
			break
		}
		if field != "" {
			r.buffer = append(r.buffer, field)
		}
		previous = span.to
	}
	if len(r.buffer) == 0 {
		return nil, r.Errorf("the line has no data in columns 2 to 61")
	}
	return r.buffer, nil
}

// finish applies the defaults that depend on the whole file.
func (r *mpsReader) finish() error {
	if len(r.rowsByName) == 0 {
		return r.Errorf("the file has no rows")
	}
	if r.objectiveName != "" && r.objectiveRow == nil {
		return r.Errorf("OBJNAME names %s, which is no row of type N", source.Quote(r.objectiveName))
	}
	for _, c := range r.marked {
		if !c.lowerSet && !c.upperSet {
			c.Hi = 1
		}
	}
	for _, row := range r.rowsByName {
		row.applyRange()
	}
	return nil
}
