package linear

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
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
func ReadMPS(ctx context.Context, f *source.File, o Options) (*solvers.Problem, error) {
	if err := o.validate(f); err != nil {
		return nil, err
	}
	p, err := readMPS(ctx, f, o, false)
	var free, fixed *source.Error
	if !errors.As(err, &free) {
		return p, err
	}
	p, err = readMPS(ctx, f, o, true)
	if errors.As(err, &fixed) && fixed.Line <= free.Line {
		return nil, free
	}
	return p, err
}

type mpsReader struct {
	*source.Scanner
	model
	Options
	file          *source.File
	fixed         bool
	rowsByName    map[string]*mpsRow
	objectiveName string
	objectiveRow  *mpsRow
	current       *column // the column whose entries are being read
	integers      bool    // between the markers INTORG and INTEND
	marked        []*column
	buffer        []string

	sides, ranges, bounds vectors
	hasSense              bool // from OBJSENSE, which outranks a comment
	ended                 bool // ENDATA was the last heading
}

// A section reads the fields of one line of data.
type section func(fields []string) error

func readMPS(ctx context.Context, f *source.File, o Options, fixed bool) (*solvers.Problem, error) {
	r := &mpsReader{
		Scanner: f.Scan(ctx), model: model{byName: map[string]*column{}}, Options: o,
		file: f, fixed: fixed, rowsByName: map[string]*mpsRow{},
	}
	var read section
	for r.Next() {
		line := r.Line()
		if line[0] == '*' {
			r.readComment(line[1:])
			continue
		}
		fields := r.Fields()
		if len(fields) == 1 && strings.EqualFold(fields[0], "ENDATA") {
			r.ended = true
			continue
		}
		next, err := r.header(fields)
		switch {
		case err != nil:
		case next != nil: // also after ENDATA, where older programs put the quadratic part
			read, r.ended = next, false
		case r.ended:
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
	if !r.ended || r.Err() != nil {
		return nil, r.Errorf("the file ends without ENDATA; it may be cut off")
	}
	if err := r.finish(); err != nil {
		return nil, err
	}
	return r.problem(f)
}

// readComment takes note of the comments that bear on the model.
func (r *mpsReader) readComment(text string) {
	switch key := strings.ToUpper(strings.ReplaceAll(text, " ", "")); {
	case len(r.rowsByName) > 0:
	case strings.HasPrefix(key, "SENSE:MAX") && !r.hasSense: // PuLP writes the goal nowhere else
		r.goal = solvers.Maximize
	case key == "SCIPSTATISTICS" && r.Repeated == "": // SCIP writes a constraint term by term
		r.Repeated = "sum"
	}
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
		return r.constraintMatrix(rest[0])
	case keyword == "QSECTION":
		return r.namedTriangle(rest)
	case keyword == "ROWS" && r.ended:
		return nil, r.Errorf("a second problem starts here; give each a file of its own")
	case len(rest) > 0:
		return nil, nil
	}
	return r.plainSection(keyword)
}

func (r *mpsReader) plainSection(keyword string) (section, error) {
	switch keyword {
	case "ROWS", "USERCUTS":
		return r.readRow, nil
	case "LAZYCONS": // Gurobi adds a degree of laziness
		return func(fields []string) error { return r.readRow(fields[:min(len(fields), 2)]) }, nil
	case "COLUMNS":
		return r.readColumn, nil
	case "RHS":
		return func(fields []string) error { return r.readVector(&r.sides, fields, r.setSide) }, nil
	case "RANGES":
		return func(fields []string) error { return r.readVector(&r.ranges, fields, r.setRange) }, nil
	case "BOUNDS":
		return r.readBound, nil
	case "QUADOBJ":
		return r.matrix(&r.objective, halfOfTriangle), nil
	case "QMATRIX":
		return r.matrix(&r.objective, halfOfMatrix), nil
	case "SOS", "SETS":
		return r.readSet, nil
	case "INDICATORS":
		return r.readIndicator, nil
	case "GENCONS", "PWLOBJ", "CSECTION":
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
	if err := cmp.Or(r.refuseStrays(&r.sides), r.refuseStrays(&r.ranges), r.refuseStrays(&r.bounds)); err != nil {
		return err
	}
	if row := r.objectiveRow; row != nil {
		if row.hasSide {
			row.add(-1, expr.Const(row.side))
		}
		r.objective = row.plus(r.objective)
	}
	for _, c := range r.marked {
		if !c.lowerSet && !c.upperSet {
			c.Hi = 1
		}
	}
	for _, row := range r.rowsByName {
		row.sum = row.plus(row.products)
		row.applyRange()
	}
	return nil
}
