package linear

import (
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats/internal/source"
)

func (r *lpReader) readSigns() (sign float64, found bool) {
	for sign = 1; ; found = true {
		if r.accept("-") {
			sign = -sign
		} else if !r.accept("+") {
			return sign, found
		}
	}
}

func (r *lpReader) readVariable() (*column, error) {
	if r.token.kind != name {
		return nil, r.expected("a variable")
	}
	return r.column(r.take().text), nil
}

// readTerms reads terms for as long as signs join them.
func (r *lpReader) readTerms(to *sum, first float64, readTerm func(*sum, float64) error) error {
	sign, _ := r.readSigns()
	sign *= first
	for more := true; more; sign, more = r.readSigns() {
		if err := readTerm(to, sign); err != nil {
			return err
		}
	}
	return nil
}

// readCoefficient reads a number if there is one, and is 1 otherwise.
func (r *lpReader) readCoefficient() (value float64, found bool, err error) {
	if r.token.kind != number {
		return 1, false, nil
	}
	value, ok := source.ParseFloat(r.token.text)
	if !ok {
		return 0, false, r.expected("a finite number")
	}
	r.take()
	return value, true, nil
}

// readTerm reads a constant, a multiple of a variable, or "[ products ] / 2".
func (r *lpReader) readTerm(to *sum, sign float64) error {
	if r.accept("[") {
		return r.readBracket(to, sign)
	}
	coef, found, err := r.readCoefficient()
	if err != nil {
		return err
	}
	if found && !r.accept("*") && !r.atFactor() {
		to.add(sign, expr.Const(coef))
		return nil
	}
	c, err := r.readVariable()
	if err == nil {
		to.add(sign*coef, c.Symbol)
	}
	return err
}

// atFactor reports whether a variable comes next, as opposed to a label or a heading.
func (r *lpReader) atFactor() bool {
	inObjective := r.heading.opens == minimize || r.heading.opens == maximize
	return r.token.kind == name && !r.behind.is(symbol, ":") && !(inObjective && r.endsObjective())
}

// acceptTwo moves past the number 2, however it is spelt.
func (r *lpReader) acceptTwo() bool {
	value, _ := source.ParseFloat(r.token.text)
	found := r.token.kind == number && value == 2
	if found {
		r.take()
	}
	return found
}

func (r *lpReader) readBracket(to *sum, sign float64) error {
	var products sum
	if err := r.readTerms(&products, 1, r.readProduct); err != nil {
		return err
	}
	if !r.accept("]") {
		return r.expected("+, - or ]")
	}
	if r.accept("/") {
		if !r.acceptTwo() {
			return r.expected("2")
		}
		sign /= 2
	}
	to.add(sign, products.expr())
	return nil
}

// readProduct reads a multiple of "x ^ 2" or "x * y".
func (r *lpReader) readProduct(to *sum, sign float64) error {
	coef, _, err := r.readCoefficient()
	if err != nil {
		return err
	}
	a, err := r.readVariable()
	b := a
	switch {
	case err != nil:
	case r.accept("*"):
		b, err = r.readVariable()
	case r.accept("^") && r.acceptTwo():
	default:
		err = r.expected("^ 2 or * and a variable")
	}
	if err == nil {
		to.add(sign*coef, expr.Mul(a.Symbol, b.Symbol))
	}
	return err
}
