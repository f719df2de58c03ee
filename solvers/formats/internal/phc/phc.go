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
// An equation with complex coefficients becomes two: its real part, and then its imaginary part.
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
		equation, err := p.sum(0)
		if err != nil {
			return nil, err
		}
		if p.token.kind != ';' {
			return nil, p.unexpected(`an operator or ";"`)
		}
		p.next()
		system.Constraints = append(system.Constraints, solvers.Eq(equation.re, expr.Const(0)))
		if equation.im != nil {
			imaginary := solvers.Eq(equation.im, expr.Const(0))
			imaginary.Imaginary = true
			system.Constraints = append(system.Constraints, imaginary)
		}
	}
	if system.Vars = p.vars; len(p.vars) != unknowns {
		return nil, f.Errorf(f.LineAt(end), "the first line announces %d unknowns, but the equations have %d", unknowns, len(p.vars))
	}
	if err := system.Validate(); err != nil {
		return nil, f.Errorf(0, "%v", err)
	}
	line := f.LineAt(p.token.offset)
	if surplus, err := p.sum(0); err == nil && p.token.kind == ';' && !surplus.isConst() && len(p.vars) == unknowns {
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
func (p *parser) sum(depth int) (polynomial, error) {
	if depth > maxNesting {
		return polynomial{}, p.errorf("the brackets are nested deeper than the limit of %d", maxNesting)
	}
	var signs []float64
	var terms []polynomial
	for len(terms) == 0 || p.token.kind == '+' || p.token.kind == '-' {
		sign := p.signs()
		term, err := p.product(depth)
		if err != nil {
			return polynomial{}, err
		}
		signs, terms = append(signs, sign), append(terms, term)
	}
	return linear(signs, terms), nil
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
func (p *parser) product(depth int) (polynomial, error) {
	product, err := p.power(depth)
	for err == nil && (p.token.kind == '*' || p.token.kind == '/') {
		divides := p.token.kind == '/'
		p.next()
		var factor polynomial
		switch factor, err = p.power(depth); {
		case err != nil:
		case !divides:
			product = product.times(factor)
		case !factor.isConst() || factor.isZero():
			err = p.errorf("a polynomial can be divided only by a number other than 0")
		default:
			product = product.over(factor)
		}
	}
	return product, err
}

func (p *parser) power(depth int) (polynomial, error) {
	base, err := p.operand(depth)
	if err != nil || p.token.kind != '^' {
		return base, err
	}
	p.next()
	exponent, err := strconv.Atoi(p.token.text)
	if p.token.kind != number || err != nil || exponent > maxExponent {
		return polynomial{}, p.unexpected("a whole exponent from 0 to " + strconv.Itoa(maxExponent))
	}
	p.next()
	return base.power(exponent), nil
}

func (p *parser) operand(depth int) (polynomial, error) {
	if err := p.ctx.Err(); err != nil {
		return polynomial{}, err
	}
	var operand polynomial
	switch text := p.token.text; p.token.kind {
	case number:
		value, ok := source.ParseFloat(text)
		if !ok {
			return polynomial{}, p.errorf("%s is not a finite number", source.Quote(text))
		}
		operand.re = expr.Const(value)
	case name:
		if text == "i" || text == "I" {
			operand = polynomial{expr.Const(0), expr.Const(1)}
		} else {
			operand.re = p.symbol(text)
		}
	case '(':
		p.next()
		var err error
		if operand, err = p.sum(depth + 1); err != nil {
			return polynomial{}, err
		}
		if p.token.kind != ')' {
			return polynomial{}, p.unexpected(`an operator or ")"`)
		}
	default:
		return polynomial{}, p.unexpected("a number, an unknown or a bracket")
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
