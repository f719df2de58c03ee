// Package nl reads nonlinear programs in AMPL's .nl format, text or binary
// (Gay, Writing .nl Files).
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

// function is a constraint's body or an objective.
type function struct {
	nonlinear, linear *expr.Expr
	lo, hi            float64
	maximize          bool
}

type parser struct {
	tokens
	*header
	variables []solvers.Variable
	symbols   []*expr.Expr // the variables, then the defined ones
	functions []function   // the constraints, then the objectives
	seen      [128]bool    // segments, by letter
	entries   [2]int       // of the Jacobian and of the gradients
}

// Read returns the problem in f with its first objective. Names come from the
// files .col and .row beside it, if there are any.
func Read(ctx context.Context, f *source.File) (*solvers.Problem, error) {
	h, body, err := open(ctx, f)
	if err != nil {
		return nil, err
	}
	columns, err := names(ctx, f, ".col", h.vars, h.vars+h.defined)
	if err != nil {
		return nil, err
	}
	rows, err := names(ctx, f, ".row", h.constraints, h.constraints+h.objectives)
	if err != nil {
		return nil, err
	}
	p := &parser{tokens: body, header: h, functions: make([]function, h.constraints+h.objectives)}
	p.declare(columns)
	for letter := p.letter(); letter != 0; letter = p.letter() {
		p.segment(letter)
	}
	if p.checkComplete(); p.err() != nil {
		return nil, p.err()
	}
	problem := p.problem(rows)
	problem.Name, _, _ = strings.Cut(filepath.Base(f.Name), ".")
	if err := problem.Validate(); err != nil {
		return nil, f.Errorf(0, "%v", err)
	}
	return problem, nil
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

func (p *parser) declare(names []string) {
	p.variables, p.symbols = make([]solvers.Variable, p.vars), make([]*expr.Expr, p.vars+p.defined)
	for i := range p.variables {
		if names != nil {
			p.symbols[i] = expr.Var(names[i])
		} else {
			p.symbols[i] = expr.Var(fmt.Sprintf("x%d", i+1))
		}
		p.variables[i] = solvers.Free(p.symbols[i])
	}
	for _, r := range p.integers {
		for i := r[0]; i < r[1]; i++ {
			p.variables[i].Kind = solvers.Integer
		}
	}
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
	case 'r':
		for i := 0; i < p.constraints && p.err() == nil; i++ {
			p.functions[i].lo, p.functions[i].hi = p.sides()
		}
	case 'b':
		for i := 0; i < p.vars && p.err() == nil; i++ {
			p.variables[i].Lo, p.variables[i].Hi = p.sides()
		}
	case 'k':
		p.skip(p.count(), func() { p.count() })
	case 'x', 'd':
		p.skip(p.count(), func() { p.count(); p.number() })
	case 'S':
		p.skipSuffix()
	case 'F':
		p.count()
		p.count()
		p.integer(4, math.MinInt32, math.MaxInt32, "the number of arguments")
		p.failf("the problem calls the imported function %s, which Nadir lacks", source.Quote(p.name()))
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

func (p *parser) skip(records int, read func()) {
	for i := 0; i < records && p.err() == nil; i++ {
		p.record()
		read()
	}
}

// skipSuffix passes over hints for solvers, but not over those that are constraints.
func (p *parser) skipSuffix() {
	const isReal = 4
	kind, records := p.count(), p.count()
	if name := p.name(); name == "sosno" {
		p.failf("the problem has special ordered sets (the suffix sosno), which Nadir lacks")
	}
	p.skip(records, func() {
		if p.count(); kind&isReal != 0 {
			p.number()
		} else {
			p.integer(4, math.MinInt32, math.MaxInt32, "the value of a suffix")
		}
	})
}

func (p *parser) readNonlinear(i int, maximize bool) {
	if p.err() != nil {
		return
	}
	if p.functions[i].nonlinear != nil {
		p.failf("this constraint or objective was given before")
	}
	p.functions[i].nonlinear, p.functions[i].maximize = p.expression(), maximize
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
		p.symbols[i] = expr.Add(nonlinear, linear)
	}
}

// linear reads n pairs of a variable and its coefficient.
func (p *parser) linear(n int) *expr.Expr {
	var coefs []float64
	var terms []*expr.Expr
	p.skip(n, func() {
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
func (p *parser) sides() (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	switch kind := p.letter(); kind {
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
	case p.vars > 0 && !p.seen['b'], p.constraints > 0 && !p.seen['r']:
		p.failf("%s: the bounds (segment b or r) are missing", cutOff)
	case p.entries != [2]int{p.jacobian, p.gradient}:
		p.failf("%s, or its header is wrong: it announces %d coefficients, and there are %d",
			cutOff, p.jacobian+p.gradient, p.entries[0]+p.entries[1])
	}
}

func (f function) body() *expr.Expr {
	if f.linear == nil {
		return f.nonlinear
	}
	return expr.Add(f.nonlinear, f.linear)
}

func (p *parser) problem(names []string) *solvers.Problem {
	problem := &solvers.Problem{Goal: solvers.Satisfy, Vars: p.variables}
	for i := p.binaries[0]; i < p.binaries[1]; i++ {
		v := &problem.Vars[i]
		v.Lo, v.Hi = max(v.Lo, 0), min(v.Hi, 1)
	}
	if p.objectives > 0 {
		first := p.functions[p.constraints]
		if problem.Goal, problem.Objective = solvers.Minimize, first.body(); first.maximize {
			problem.Goal = solvers.Maximize
		}
	}
	for i, f := range p.functions[:p.constraints] {
		body := f.body()
		add := func(relation solvers.Relation, side float64) {
			c := solvers.Constraint{Relation: relation, Left: body, Right: expr.Const(side)}
			if names != nil {
				c.Name = names[i]
			}
			if !math.IsInf(side, 0) {
				problem.Constraints = append(problem.Constraints, c)
			}
		}
		if f.lo == f.hi {
			add(solvers.Equal, f.lo)
		} else {
			add(solvers.AtLeast, f.lo)
			add(solvers.AtMost, f.hi)
		}
	}
	return problem
}
