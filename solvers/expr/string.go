package expr

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	textLimit = 400 // about the most bytes that String writes
	textDepth = 400 // of nesting, beyond which the text is "…"
)

// How tightly the text round a subexpression binds it.
const (
	inSum = iota
	inProduct
	inDivisor
	inBase
)

// String returns e in Nadir's language, cut short with "…" when it is long.
func (e *Expr) String() string { return e.Text(textLimit) }

// Text is String with a limit of about the given number of bytes.
func (e *Expr) Text(limit int) string {
	p := printer{limit: limit}
	p.expr(e, inSum)
	if p.cut {
		p.WriteString("…")
	}
	return p.String()
}

type printer struct {
	strings.Builder
	limit, depth int
	cut          bool
}

func (p *printer) text(s string) {
	if p.cut = p.cut || p.Len() > p.limit; !p.cut {
		p.WriteString(s)
	}
}

func (p *printer) number(v float64) {
	const leastPlain, mostPlain = 1e-4, 1e15 // beyond them, zeros are hard to count
	if size := math.Abs(v); leastPlain <= size && size < mostPlain {
		p.text(strconv.FormatFloat(v, 'f', -1, 64))
		return
	}
	p.text(strings.TrimPrefix(strings.ToLower(strconv.FormatFloat(v, 'g', -1, 64)), "+"))
}

func (p *printer) expr(e *Expr, context int) {
	if p.cut {
		return
	}
	if p.depth > textDepth {
		p.text("…")
		return
	}
	p.depth++
	defer func() { p.depth-- }()
	if binding(e) < context {
		p.text("(")
		defer p.text(")")
	}
	switch e.op {
	case OpConst:
		p.number(e.value)
	case OpVar:
		p.text(e.Name())
	case OpSum:
		p.sum(e)
	case OpMul, OpDiv:
		p.expr(e.args[0], inProduct)
		p.text(e.op.String())
		p.expr(e.args[1], inDivisor)
	case OpPow:
		p.expr(e.args[0], inBase)
		p.text("^")
		p.number(e.value)
	case OpExpBase:
		p.number(e.value)
		p.text("^")
		p.expr(e.args[0], inBase)
	case OpPower:
		p.expr(e.args[0], inBase)
		p.text("^")
		p.expr(e.args[1], inBase)
	default:
		p.call(e)
	}
}

// sum writes a sum. One that was built term by term is a chain of first
// operands, which is followed without recursion.
func (p *printer) sum(e *Expr) {
	chain := []*Expr{e}
	for ; e.args[0].op == OpSum && e.coefs[0] == 1; e = e.args[0] {
		chain = append(chain, e.args[0])
	}
	first := p.terms(e.coefs, e.args, true)
	for _, link := range slices.Backward(chain[:len(chain)-1]) {
		first = p.terms(link.coefs[1:], link.args[1:], first)
	}
	if first {
		p.text("0")
	}
}

// terms writes terms of a sum, and reports whether the sum still lacks its first.
func (p *printer) terms(coefs []float64, terms []*Expr, first bool) bool {
	for i, term := range terms {
		c := coefs[i]
		if c == 0 || p.cut {
			continue
		}
		if term.op == OpConst {
			c *= term.value
		}
		switch {
		case c < 0 && first:
			p.text("-")
		case c < 0:
			p.text(" - ")
		case !first:
			p.text(" + ")
		}
		first = false
		switch {
		case term.op == OpConst:
			p.number(math.Abs(c))
		case c == 1 && (term.op != OpSum || term.coefs[0] > 0):
			p.expr(term, inSum)
		case math.Abs(c) == 1:
			p.expr(term, inProduct)
		default:
			p.number(math.Abs(c))
			p.text("*")
			p.expr(term, inProduct)
		}
	}
	return first
}

func (p *printer) call(e *Expr) {
	takesList := e.op == OpNorm || e.op == OpElementary
	p.text(e.op.String() + "(")
	if takesList {
		p.text("[")
	}
	for i, arg := range e.args {
		if i > 0 {
			p.text(", ")
		}
		p.expr(arg, inSum)
	}
	if takesList {
		p.text("]")
		if e.op != OpNorm || e.value != 2 {
			p.text(", ")
			p.number(e.value)
		}
	}
	if e.op == OpPiecewise {
		p.vector(e.coefs[:len(e.coefs)/2])
		p.vector(e.coefs[len(e.coefs)/2:])
	}
	p.text(")")
}

// vector writes numbers as a further argument.
func (p *printer) vector(numbers []float64) {
	before := ", ["
	for _, v := range numbers {
		p.text(before)
		p.number(v)
		before = ", "
	}
	p.text("]")
}

// binding returns the tightest context in which e needs no parentheses.
func binding(e *Expr) int {
	switch {
	case e.op == OpSum && len(e.args) == 1 && e.coefs[0] > 0, e.op == OpMul, e.op == OpDiv:
		return inProduct
	case e.op == OpSum, e.op == OpConst && e.value < 0:
		return inSum
	case e.op == OpPow, e.op == OpExpBase, e.op == OpPower:
		return inDivisor
	}
	return inBase
}
