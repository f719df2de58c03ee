package linear

import (
	"context"
	"math"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// IsLP reports whether the start of a file looks like CPLEX LP.
func IsLP(head string) bool {
	for line := range strings.Lines(head) {
		if line, _, _ = strings.Cut(line, `\`); strings.TrimSpace(line) != "" {
			t, rest, _ := cutHeading(line)
			whole := strings.TrimSpace(rest) == "" || strings.ContainsAny(rest, ":+")
			return whole && (t.opens == minimize || t.opens == maximize)
		}
	}
	return false
}

type lpReader struct {
	*lexer
	model
	file         *source.File
	heading      token // of the present section
	indentsItems bool  // the file indents constraints or lists of variables under their headings
}

// ReadLP reads a file in CPLEX's LP format.
func ReadLP(ctx context.Context, f *source.File) (*solvers.Problem, error) {
	r := &lpReader{lexer: newLexer(f.Scan(ctx)), model: model{byName: map[string]*column{}}, file: f}
	if err := r.readObjective(); err != nil {
		return nil, err
	}
	for r.heading.opens != end {
		if r.token.opens == noSection {
			return nil, r.expected("+, - or a section such as Subject To")
		}
		r.heading = r.take()
		if err := r.readSection(); err != nil {
			return nil, err
		}
	}
	if r.token.kind != endOfFile {
		return nil, r.expected("nothing after End")
	}
	return r.problem(f)
}

func (r *lpReader) expected(what string) error {
	if r.token.kind == endOfFile {
		return r.lines.Errorf("the file ends without End; it may be cut off")
	}
	return r.file.Errorf(r.token.line, "expected %s, found %s", what, source.Quote(r.token.text))
}

func (r *lpReader) readObjective() error {
	switch r.heading = r.take(); r.heading.opens {
	case minimize:
	case maximize:
		r.goal = solvers.Maximize
	case unsupported:
		return r.readItem()
	default:
		return r.file.Errorf(r.heading.line, "expected Minimize or Maximize, with which a file in CPLEX's LP format starts")
	}
	r.indentsItems = r.token.indent > r.heading.indent
	if r.readLabel(); r.endsObjective() {
		return nil
	}
	return r.readTerms(&r.objective, 1, r.readTerm)
}

// readSection reads items up to the next heading.
func (r *lpReader) readSection() error {
	for r.heading.opens != end {
		if done, err := r.atHeading(); done || err != nil {
			return err
		}
		if r.heading.opens != bounds && r.token.indent > r.heading.indent { // a writer that indents nothing else indents bounds
			r.indentsItems = true
		}
		if err := r.readItem(); err != nil {
			return err
		}
	}
	return nil
}

func (r *lpReader) readItem() error {
	switch section := r.heading.opens; {
	case section == constraints:
		return r.readConstraint()
	case section == bounds:
		return r.readBound()
	case section.declares():
		return r.readDeclaration(section)
	case section == orderedSets:
		return r.readSetItem()
	case section == unsupported:
		return r.file.Errorf(r.heading.line, "the section %s is not supported", source.Quote(strings.ToLower(r.heading.text)))
	}
	return r.file.Errorf(r.heading.line, "the file has a second objective")
}

func (r *lpReader) readLabel() string {
	if (r.token.kind == name || r.token.kind == number) && r.behind.is(symbol, ":") {
		label := r.take().text
		r.take()
		return strings.Clone(label)
	}
	return ""
}

// readConstraint reads "[label:] [binary = value ->] row".
func (r *lpReader) readConstraint() error {
	label, line := r.readLabel(), r.token.line
	row, err := r.readRow(label)
	if err == nil && r.accept("->") {
		row, err = r.readIndicated(row, line)
	}
	if err != nil {
		return err
	}
	if unattainable(row.lo, row.hi) {
		return r.file.Errorf(line, "the constraint has an infinite side that no value meets")
	}
	r.rows = append(r.rows, row)
	return r.endItem()
}

// readRow reads "[limit relation] sum relation limit".
func (r *lpReader) readRow(name string) (*row, error) {
	row := &row{name: name, lo: math.Inf(-1), hi: math.Inf(1)}
	setLower, setUpper := func(v float64) { row.lo = v }, func(v float64) { row.hi = v }
	sign, _ := r.readSigns()
	twoSided := r.atLeftLimit()
	if twoSided {
		if err := r.readLeftLimit(sign, setLower, setUpper); err != nil {
			return nil, err
		}
		sign = 1
	}
	if r.token.kind != relation {
		if err := r.readTerms(&row.sum, sign, r.readTerm); err != nil {
			return nil, err
		}
	}
	if twoSided && r.token.kind != relation {
		return row, nil
	}
	return row, r.readRightLimit(setLower, setUpper)
}

// endItem refuses terms after a right side, which would otherwise pass for the
// start of the next constraint.
func (r *lpReader) endItem() error {
	if r.token.line == r.previousLine && !r.behind.is(symbol, ":") {
		return r.expected("a new line after the number on the right side")
	}
	return nil
}

// readBound reads "name free" or "[limit relation] name [relation limit]".
func (r *lpReader) readBound() error {
	lo, hi, line := math.NaN(), math.NaN(), r.token.line
	setLower, setUpper := func(v float64) { lo = v }, func(v float64) { hi = v }
	sign, signed := r.readSigns()
	left := signed || r.token.kind == number || r.atLeftLimit()
	if left {
		if err := r.readLeftLimit(sign, setLower, setUpper); err != nil {
			return err
		}
	}
	c, err := r.readVariable()
	switch {
	case err != nil:
		return err
	case !left && r.token.kind == name && strings.EqualFold(r.token.text, "free"):
		r.take()
		lo, hi = math.Inf(-1), math.Inf(1)
	case !left || r.token.kind == relation:
		err = r.readRightLimit(setLower, setUpper)
	}
	if !math.IsNaN(lo) {
		c.setLower(lo)
	}
	if !math.IsNaN(hi) {
		c.setUpper(hi)
	}
	if err == nil && unattainable(c.Lo, c.Hi) {
		return r.file.Errorf(line, "%s has an infinite bound that no value meets", source.Quote(c.Symbol.Name()))
	}
	return err
}

func (r *lpReader) readDeclaration(section lpSection) error {
	c, err := r.readVariable()
	if err != nil {
		return err
	}
	if section != semicontinuous {
		c.Kind = solvers.Integer
	}
	c.binary = c.binary || section == binaries
	c.semicontinuous = c.semicontinuous || section == semicontinuous || section == semiinteger
	return nil
}

func (r *lpReader) atLimit() bool {
	return r.token.kind == number || r.token.kind == name && isInfinity(r.token.text)
}

// atLeftLimit reports whether "limit relation" comes next. In "inf <= 5" there is none, but a variable called inf.
func (r *lpReader) atLeftLimit() bool {
	if !r.atLimit() || r.behind.kind != relation {
		return false
	}
	_, numberFollows := source.ParseFloat(strings.ReplaceAll(r.rest, " ", ""))
	return r.token.kind == number || !numberFollows
}

// readLeftLimit reads "limit relation", whose sign has been read.
func (r *lpReader) readLeftLimit(sign float64, setLower, setUpper func(float64)) error {
	value, err := r.readLimit()
	if err != nil {
		return err
	}
	if r.token.kind != relation {
		return r.expected("<=, >= or =")
	}
	relate(r.take().text, sign*value, setUpper, setLower)
	return nil
}

// readRightLimit reads "relation limit".
func (r *lpReader) readRightLimit(setLower, setUpper func(float64)) error {
	if r.token.kind != relation {
		return r.expected("+, -, <=, >= or =")
	}
	op := r.take().text
	sign, _ := r.readSigns()
	value, err := r.readLimit()
	relate(op, sign*value, setLower, setUpper)
	return err
}

func relate(op string, value float64, ifGreater, ifLess func(float64)) {
	if op != "<" {
		ifGreater(value)
	}
	if op != ">" {
		ifLess(value)
	}
}

func (r *lpReader) readLimit() (float64, error) {
	value, ok := parseLimit(r.token.text)
	if !ok || !r.atLimit() {
		return 0, r.expected("a number")
	}
	r.take()
	return value, nil
}
