// Package phc reads polynomial systems in the format of PHCpack: a line with
// the number of equations and, if it differs, the number of unknowns; then the
// polynomials, each ending in a semicolon; then free text, which is ignored.
package phc

import (
	"context"
	"strconv"
	"strings"
	"unicode"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

// Limits on one polynomial.
const (
	maxNesting  = 200
	maxExponent = 1_000_000
)

// Sniff reports whether a text begins like a polynomial system.
func Sniff(head string) bool {
	_, _, rest, ok := header(head)
	first, _, ends := strings.Cut(head[rest:], ";")
	foreign := func(r rune) bool {
		return !isNamePart(r) && !unicode.IsSpace(r) && !strings.ContainsRune("+-−*/^().", r)
	}
	return ok && ends && strings.ContainsFunc(first, unicode.IsLetter) &&
		strings.ContainsAny(first, "+-−*^") && !strings.ContainsFunc(first, foreign)
}

// header reads the first line that is not blank, and returns where it ends.
func header(text string) (equations, unknowns, end int, ok bool) {
	trimmed := strings.TrimLeftFunc(text, unicode.IsSpace)
	line, _, _ := strings.Cut(trimmed, "\n")
	end = len(text) - len(trimmed) + len(line)
	var counts []int
	for field := range strings.FieldsSeq(line) {
		count, err := strconv.Atoi(field)
		if err != nil || count < 1 || len(counts) == 2 {
			return 0, 0, end, false
		}
		counts = append(counts, count)
	}
	if len(counts) == 0 {
		return 0, 0, end, false
	}
	return counts[0], counts[len(counts)-1], end, true
}

// Read returns the equations in f. The unknowns are in order of appearance.
func Read(ctx context.Context, f *source.File) (*solvers.Problem, error) {
	equations, unknowns, end, ok := header(f.Text)
	if !ok {
		return nil, f.Errorf(f.LineAt(end), "the first line must hold the number of equations, and after it at most the number of unknowns")
	}
	p := &parser{ctx: ctx, lexer: lexer{file: f, offset: end}, symbols: map[string]*expr.Expr{}}
	system := &solvers.Problem{Goal: solvers.Satisfy}
	p.next()
	for i := range equations {
		if p.token.kind == endOfFile {
			return nil, p.errorf("the file ends after %d of its %d equations", i, equations)
		}
		polynomial, err := p.sum(0)
		if err != nil {
			return nil, err
		}
		if p.token.kind != ';' {
			return nil, p.unexpected(`an operator or ";"`)
		}
		p.next()
		system.Constraints = append(system.Constraints, solvers.Eq(polynomial, expr.Const(0)))
	}
	if system.Vars = p.vars; len(p.vars) != unknowns {
		return nil, f.Errorf(f.LineAt(end), "the first line announces %d unknowns, but the equations have %d", unknowns, len(p.vars))
	}
	if err := system.Validate(); err != nil {
		return nil, f.Errorf(0, "%v", err)
	}
	line := f.LineAt(p.token.offset)
	if surplus, err := p.sum(0); err == nil && p.token.kind == ';' && !surplus.IsConst() && len(p.vars) == unknowns {
		return nil, f.Errorf(line, "the first line announces %d equations, but here is another", equations)
	}
	return system, ctx.Err()
}

type parser struct {
	lexer
	ctx     context.Context
	symbols map[string]*expr.Expr
	vars    []solvers.Variable
}

// sum reads terms with signs between them.
func (p *parser) sum(depth int) (*expr.Expr, error) {
	if depth > maxNesting {
		return nil, p.errorf("the brackets are nested deeper than the limit of %d", maxNesting)
	}
	var signs []float64
	var terms []*expr.Expr
	for len(terms) == 0 || p.token.kind == '+' || p.token.kind == '-' {
		sign := p.signs()
		term, err := p.product(depth)
		if err != nil {
			return nil, err
		}
		signs, terms = append(signs, sign), append(terms, term)
	}
	return expr.Linear(signs, terms), nil
}

func (p *parser) signs() float64 {
	sign := 1.0
	for ; p.token.kind == '+' || p.token.kind == '-'; p.next() {
		if p.token.kind == '-' {
			sign = -sign
		}
	}
	return sign
}

// product reads factors, and divisors that are numbers.
func (p *parser) product(depth int) (*expr.Expr, error) {
	product, err := p.power(depth)
	for err == nil && (p.token.kind == '*' || p.token.kind == '/') {
		divides := p.token.kind == '/'
		p.next()
		var factor *expr.Expr
		switch factor, err = p.power(depth); {
		case err != nil:
		case !divides:
			product = expr.Mul(product, factor)
		case !factor.IsConst() || factor.Value() == 0:
			err = p.errorf("a polynomial can be divided only by a number other than 0")
		default:
			product = expr.Div(product, factor)
		}
	}
	return product, err
}

func (p *parser) power(depth int) (*expr.Expr, error) {
	base, err := p.operand(depth)
	if err != nil || p.token.kind != '^' {
		return base, err
	}
	p.next()
	exponent, err := strconv.Atoi(p.token.text)
	if p.token.kind != number || err != nil || exponent > maxExponent {
		return nil, p.unexpected("a whole exponent from 0 to " + strconv.Itoa(maxExponent))
	}
	p.next()
	return expr.Pow(base, float64(exponent)), nil
}

func (p *parser) operand(depth int) (*expr.Expr, error) {
	if err := p.ctx.Err(); err != nil {
		return nil, err
	}
	var operand *expr.Expr
	switch text := p.token.text; p.token.kind {
	case number:
		value, ok := source.ParseFloat(text)
		if !ok {
			return nil, p.errorf("%s is not a finite number", source.Quote(text))
		}
		operand = expr.Const(value)
	case name:
		if text == "i" || text == "I" {
			return nil, p.errorf("%s is the imaginary unit in this format, and only real coefficients are supported", text)
		}
		operand = p.symbol(text)
	case '(':
		p.next()
		var err error
		if operand, err = p.sum(depth + 1); err != nil {
			return nil, err
		}
		if p.token.kind != ')' {
			return nil, p.unexpected(`an operator or ")"`)
		}
	default:
		return nil, p.unexpected("a number, an unknown or a bracket")
	}
	p.next()
	return operand, nil
}

func (p *parser) symbol(name string) *expr.Expr {
	if p.symbols[name] == nil {
		p.symbols[name] = expr.Var(strings.Clone(name))
		p.vars = append(p.vars, solvers.Free(p.symbols[name]))
	}
	return p.symbols[name]
}
