// Package nl reads and writes nonlinear programs in AMPL's .nl format (Gay,
// Writing .nl Files), and writes the .sol files that answer them.
package nl

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// MaxSize is the most variables, and the most constraints, of a problem.
const MaxSize = 5_000_000

type parser struct {
	tokens
	*header
	variables []solvers.Variable
	symbols   []*expr.Expr // the variables, then the defined ones
	functions []function   // the constraints, then the objectives
	logical   []*solvers.Constraint
	imported  map[int]operator
	start     map[*expr.Expr]float64
	suffixes  map[string]map[int]float64 // those of variables that bear on the problem
	seen      [128]bool                  // segments, by letter
	entries   [2]int                     // of the Jacobian and of the gradients

	places map[*expr.Expr]int // of the variables; nil until an expression asks for a domain

	// The expression that is being read.
	open     []pending
	operands []operand
	choices  int // how many of the open operators do not evaluate all their operands
}

// Read returns the problem in f with its first objective. Names come from the
// files .col and .row beside it, if there are any.
func Read(ctx context.Context, f *source.File) (*solvers.Problem, error) {
	m, err := ReadModel(ctx, f)
	if err != nil {
		return nil, err
	}
	return m.Problem, nil
}

// ReadModel is Read for a file that is to be answered.
func ReadModel(ctx context.Context, f *source.File) (*Model, error) {
	h, body, err := open(ctx, f)
	if err != nil {
		return nil, err
	}
	columns, err := names(ctx, f, ".col", h.vars, h.vars+h.defined)
	if err != nil {
		return nil, err
	}
	rows, err := names(ctx, f, ".row", h.constraints, h.constraints+h.statements+h.objectives)
	if err != nil {
		return nil, err
	}
	p := parse(h, body, declare(h, columns))
	if p.places != nil && p.err() == nil {
		if _, body, err = open(ctx, f); err != nil {
			return nil, err
		}
		p = parse(h, body, p.variables)
	}
	if p.err() != nil {
		return nil, p.err()
	}
	m := p.model(rows)
	m.Problem.Name, _, _ = strings.Cut(filepath.Base(f.Name), ".")
	if err := m.Problem.Validate(); err != nil {
		return nil, f.Errorf(0, "%v", err)
	}
	return m, nil
}

func parse(h *header, body tokens, variables []solvers.Variable) *parser {
	p := &parser{
		tokens: body, header: h, variables: variables, symbols: make([]*expr.Expr, h.vars+h.defined),
		functions: make([]function, h.constraints+h.objectives), logical: make([]*solvers.Constraint, h.statements),
		imported: map[int]operator{}, suffixes: map[string]map[int]float64{setSuffix: {}, weightSuffix: {}},
	}
	for j, v := range variables {
		p.symbols[j] = v.Symbol
	}
	for letter := p.letter(); letter != 0; letter = p.letter() {
		p.segment(letter)
	}
	p.checkComplete()
	return p
}

// names returns the lines of a neighbouring file, or nil if there is none.
func names(ctx context.Context, f *source.File, extension string, least, most int) ([]string, error) {
	neighbour, err := f.Neighbour(extension)
	if neighbour == nil {
		return nil, err
	}
	var list []string
	s := neighbour.Scan(ctx)
	for len(list) <= most && s.Next() {
		list = append(list, strings.Clone(strings.TrimSpace(s.Line())))
	}
	if len(list) < least || len(list) > most {
		return nil, s.Errorf("expected %d names, one to a line: is this file from another problem?", least)
	}
	return list, s.Err()
}

func declare(h *header, names []string) []solvers.Variable {
	variables := make([]solvers.Variable, h.vars)
	for i := range variables {
		if names != nil {
			variables[i] = solvers.Free(expr.Var(names[i]))
		} else {
			variables[i] = solvers.Free(expr.Var(fmt.Sprintf("x%d", i+1)))
		}
	}
	for _, r := range h.integers {
		for i := r[0]; i < r[1]; i++ {
			variables[i].Kind = solvers.Integer
		}
	}
	return variables
}

func (p *parser) segment(letter byte) {
	switch letter {
	case 'C':
		p.readNonlinear(p.index(p.constraints, "constraint"), false)
	case 'O':
		i := p.constraints + p.index(p.objectives, "objective")
		p.readNonlinear(i, p.integer(4, 0, 1, "the sense of the objective") == 1)
	case 'J':
		p.readLinear(p.index(p.constraints, "constraint"), &p.entries[0])
	case 'G':
		p.readLinear(p.constraints+p.index(p.objectives, "objective"), &p.entries[1])
	case 'V':
		p.readDefined()
	case 'L':
		p.readLogical()
	case 'r':
		for i := 0; i < p.constraints && p.err() == nil; i++ {
			p.readRange(&p.functions[i])
		}
	case 'b':
		p.readBounds()
	case 'k':
		p.records(p.count(), func() { p.count() })
	case 'x':
		p.readStart()
	case 'd':
		p.records(p.count(), func() { p.count(); p.number() })
	case 'S':
		p.readSuffix()
	case 'F':
		p.readImported()
	default:
		p.failf("unknown segment %s", source.Quote(string(rune(letter))))
		return
	}
	if p.seen[letter] && (letter == 'r' || letter == 'b') {
		p.failf("the segment %c stands twice", letter)
	}
	p.seen[letter] = true
}

func (p *parser) index(count int, what string) int { return p.integer(4, 0, count-1, what) }

func (p *parser) count() int { return p.integer(4, 0, math.MaxInt32, "a count") }

func (p *parser) records(n int, read func()) {
	for i := 0; i < n && p.err() == nil; i++ {
		p.record()
		read()
	}
}

// The kind of a suffix has what it belongs to in its lowest bits, where 0 is variables, and then whether it is real.
const ownerOfSuffix, realSuffix = 3, 4

// readSuffix keeps the suffixes that are constraints, and passes over the hints for solvers.
func (p *parser) readSuffix() {
	kind, n := p.count(), p.count()
	kept := p.suffixes[p.name()]
	value := p.number
	if kind&realSuffix == 0 {
		value = func() float64 { return float64(p.integer(4, math.MinInt32, math.MaxInt32, "the value of a suffix")) }
	}
	p.records(n, func() {
		if kept == nil || kind&ownerOfSuffix != 0 {
			p.count()
			value()
		} else if j, x := p.index(p.vars, "variable"), value(); p.err() == nil {
			kept[j] = x
		}
	})
}

func (p *parser) readStart() {
	p.records(p.count(), func() {
		if j, x := p.index(p.vars, "variable"), p.number(); p.err() == nil && !math.IsInf(x, 0) {
			if p.start == nil {
				p.start = map[*expr.Expr]float64{}
			}
			p.start[p.symbols[j]] = x
		}
	})
}

func (p *parser) readImported() {
	i := p.count()
	p.count()
	p.integer(4, math.MinInt32, math.MaxInt32, "the number of arguments")
	name := p.name()
	op, known := importable[name]
	if p.imported[i] = op; !known {
		p.failf("the problem calls the imported function %s, which Nadir lacks", source.Quote(name))
	}
}

func (p *parser) readLogical() {
	i := p.index(p.statements, "logical constraint")
	if p.err() != nil {
		return
	}
	if p.logical[i] != nil {
		p.failf("this logical constraint was given before")
	}
	p.logical[i] = &p.asCondition(p.expression()).holds
}

func (p *parser) readRange(f *function) {
	const complementary = '5'
	if kind := p.letter(); kind != complementary {
		f.lo, f.hi = p.sides(kind)
		return
	}
	p.integer(4, 0, 3, "the kind of complementarity") // which bounds of the variable are finite, as they themselves show
	f.complements = p.integer(4, 1, p.vars, "variable")
}

func (p *parser) readBounds() {
	for j := 0; j < p.vars && p.err() == nil; j++ {
		v := &p.variables[j]
		if v.Lo, v.Hi = p.sides(p.letter()); p.binaries[0] <= j && j < p.binaries[1] {
			v.Lo, v.Hi = max(v.Lo, 0), min(v.Hi, 1)
		}
	}
}

func (p *parser) readNonlinear(i int, maximize bool) {
	if p.err() != nil {
		return
	}
	if p.functions[i].nonlinear != nil {
		p.failf("this constraint or objective was given before")
	}
	p.functions[i].nonlinear, p.functions[i].maximize = p.expression().Expr, maximize
}

func (p *parser) readLinear(i int, entries *int) {
	n := p.count()
	if p.err() != nil {
		return
	}
	if p.functions[i].linear != nil {
		p.failf("this linear part was given before")
	}
	p.functions[i].linear = p.linear(n)
	*entries += n
}

func (p *parser) readDefined() {
	i, n := p.integer(4, p.vars, len(p.symbols)-1, "defined variable"), p.count()
	p.count()
	linear := p.linear(n)
	if nonlinear := p.expression(); p.err() == nil {
		p.symbols[i] = expr.Add(nonlinear.Expr, linear)
	}
}

// linear reads n pairs of a variable and its coefficient.
func (p *parser) linear(n int) *expr.Expr {
	var coefs []float64
	var terms []*expr.Expr
	p.records(n, func() {
		if v, c := p.variable(), p.finite(); c != 0 {
			coefs, terms = append(coefs, c), append(terms, v)
		}
	})
	return expr.Linear(coefs, terms)
}

func (p *parser) finite() float64 {
	x := p.number()
	if math.IsInf(x, 0) {
		p.failf("expected a finite number, found %v", x)
	}
	return x
}

func (p *parser) variable() *expr.Expr {
	i := p.index(len(p.symbols), "variable")
	if p.err() == nil && p.symbols[i] == nil {
		p.failf("the defined variable %d is used before its definition", i)
	}
	if p.err() != nil {
		return expr.Const(0)
	}
	return p.symbols[i]
}

// sides reads the range of a variable or a constraint.
func (p *parser) sides(kind byte) (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	switch kind {
	case '0':
		lo = p.number()
		hi = p.number()
	case '1':
		hi = p.number()
	case '2':
		lo = p.number()
	case '3':
	case '4':
		lo = p.finite()
		hi = lo
	case 0:
		p.failf(cutOff)
	default:
		p.failf("expected a kind of range from 0 to 4, found %s", source.Quote(string(rune(kind))))
	}
	if math.IsInf(lo, 1) || math.IsInf(hi, -1) {
		p.failf("no number lies between %v and %v", lo, hi)
	}
	return lo, hi
}

// checkComplete compares what was read with what the header announced.
func (p *parser) checkComplete() {
	missing := slices.IndexFunc(p.functions, func(f function) bool { return f.nonlinear == nil })
	switch {
	case missing >= p.constraints:
		p.failf("%s: objective %d is missing", cutOff, missing-p.constraints)
	case missing >= 0:
		p.failf("%s: constraint %d is missing", cutOff, missing)
	case slices.Contains(p.logical, nil):
		p.failf("%s: logical constraint %d is missing", cutOff, slices.Index(p.logical, nil))
	case p.vars > 0 && !p.seen['b'], p.constraints > 0 && !p.seen['r']:
		p.failf("%s: the bounds (segment b or r) are missing", cutOff)
	case p.entries != [2]int{p.jacobian, p.gradient}:
		p.failf("%s, or its header is wrong: it announces %d coefficients, and there are %d",
			cutOff, p.jacobian+p.gradient, p.entries[0]+p.entries[1])
	}
}
