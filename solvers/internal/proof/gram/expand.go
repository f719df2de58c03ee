package gram

import (
	"context"
	"fmt"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

// maxProducts limits the pairs of terms in one multiplication, which is in fractions.
const maxProducts = 2_000_000

// A FormError names a part of an expression that is no polynomial with affine coefficients.
type FormError struct {
	Term     *expr.Expr
	Bilinear bool // it is a polynomial, but multiplies two unknowns
}

func (e *FormError) Error() string {
	if e.Bilinear {
		return fmt.Sprintf("%v multiplies two unknowns, and the coefficients must be affine in them; fix one factor at a time", e.Term)
	}
	return fmt.Sprintf("%v is not a polynomial", e.Term)
}

// A place is that of one number in a polynomial whose coefficients are forms.
type place struct {
	monomial poly.Monomial
	unknown  int
}

type expansion map[place]datum

// An expander multiplies out polynomials in some indeterminates, exactly.
type expander struct {
	*arithmetic
	ctx      context.Context
	unknowns []solvers.Variable
	index    map[*expr.Expr]int
}

// expand returns the coefficients of e, along some axes unless those are nil. An unknown that its domain fixes counts as a number.
func (x *expander) expand(e *expr.Expr, indeterminates []solvers.Variable, axes [][]float64) (map[poly.Monomial]Form, error) {
	symbols := expr.Vars(e)
	t := tape.Compile(symbols, []*expr.Expr{e})
	nodes := make([]expansion, len(t.Nodes))
	for k, symbol := range symbols {
		if j, ok := x.index[symbol]; !ok {
			i := slices.IndexFunc(indeterminates, func(v solvers.Variable) bool { return v.Symbol == symbol })
			nodes[k] = expansion{{poly.Var(i), constant}: exactly(1)}
			if axes != nil {
				clear(nodes[k])
			}
			for l, axis := range axes {
				accumulate(x.arithmetic, nodes[k], place{poly.Var(l), constant}, exactly(axis[i]))
			}
		} else if v := x.unknowns[j]; v.Lo == v.Hi {
			nodes[k] = number(read(v.Lo))
		} else {
			nodes[k] = expansion{{poly.One, j}: exactly(1)}
		}
	}
	for i := len(symbols); i < len(nodes); i++ {
		var err error
		if nodes[i], err = x.node(t, int32(i), nodes); err != nil {
			return nil, err
		}
	}
	coefs := map[poly.Monomial]Form{}
	for at, c := range nodes[t.Outputs[0]] {
		if coefs[at.monomial] == nil {
			coefs[at.monomial] = Form{}
		}
		coefs[at.monomial][at.unknown] = c
	}
	return coefs, nil
}

// affine returns an expression in the unknowns as a form, if it is one.
func (x *expander) affine(e *expr.Expr) (Form, bool) {
	coefs, err := x.expand(e, nil, nil)
	return coefs[poly.One], err == nil
}

func number(c datum) expansion {
	if c.IsZero() {
		return nil
	}
	return expansion{{poly.One, constant}: c}
}

func (x *expander) node(t *tape.Tape, i int32, nodes []expansion) (expansion, error) {
	switch n := &t.Nodes[i]; {
	case x.ctx.Err() != nil:
		return nil, x.ctx.Err()
	case t.Partial(i):
	case n.Op == expr.OpConst:
		return number(read(n.Value)), nil
	case n.Op == expr.OpSum:
		sum := expansion{}
		for k, arg := range n.Args {
			scale := read(n.Coefs[k])
			for at, c := range nodes[arg] {
				accumulate(x.arithmetic, sum, at, scale.times(c))
			}
		}
		return sum, nil
	case n.Op == expr.OpMul:
		return x.product(t.Source(i), nodes[n.Args[0]], nodes[n.Args[1]])
	case n.Op == expr.OpDiv:
		return x.product(t.Source(i), nodes[n.Args[0]], number(read(t.Nodes[n.Args[1]].Value).inverse()))
	case n.Op == expr.OpPow && n.Value > poly.MaxDegree:
		return nil, poly.ErrTooLarge
	case n.Op == expr.OpPow:
		power, err := number(exactly(1)), error(nil)
		for k := 0; k < int(n.Value) && err == nil; k++ {
			power, err = x.product(t.Source(i), power, nodes[n.Args[0]])
		}
		return power, err
	}
	return nil, &FormError{Term: t.Source(i)}
}

func (x *expander) product(source *expr.Expr, a, b expansion) (expansion, error) {
	if len(a)*len(b) > maxProducts {
		return nil, fmt.Errorf("a product of %d by %d terms is past the limit of %d pairs", len(a), len(b), maxProducts)
	}
	product := expansion{}
	for p, c := range a {
		for q, d := range b {
			if p.unknown != constant && q.unknown != constant {
				return nil, &FormError{Term: source, Bilinear: true}
			}
			if p.monomial.Degree()+q.monomial.Degree() > poly.MaxDegree {
				return nil, poly.ErrTooLarge
			}
			// Nothing is taken for 0 before all terms are in, so that their order does not matter.
			at, term := place{p.monomial.Mul(q.monomial), max(p.unknown, q.unknown)}, c.times(d)
			product[at] = datum{product[at].Add(term.Number), product[at].noise + term.noise}
		}
		if err := x.ctx.Err(); err != nil {
			return nil, err
		}
	}
	for at := range product {
		accumulate(x.arithmetic, product, at, datum{})
	}
	return product, nil
}
