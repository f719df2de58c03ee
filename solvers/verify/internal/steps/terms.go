package steps

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/verify/check"
)

// Define applies the definition of a term, which is a *check.Linear or a *check.Apply.
func (b *Builder) Define(definition check.Record) check.Term {
	k, _ := b.Counts()
	b.Do(definition)
	b.definitions[k] = definition
	return k
}

// Definition returns the record that defined term k, or nil.
func (b *Builder) Definition(k check.Term) check.Record { return b.definitions[k] }

// intern returns the term with a key, and defines it if there is none.
func (b *Builder) intern(key string, definition check.Record) check.Term {
	k, ok := b.byKey[key]
	if !ok {
		k = b.Define(definition)
		b.byKey[key] = k
		b.OnLeave(func() { delete(b.byKey, key) })
	}
	return k
}

// appendKey appends what tells a number apart. A number of the problem has the same key in every reading.
func appendKey(key []byte, v check.Number) []byte {
	return binary.LittleEndian.AppendUint64(key, math.Float64bits(v.Float()+0))
}

// Linear returns a term for a polynomial of degree 1.
func (b *Builder) Linear(form check.Poly) check.Term {
	if len(form) == 1 && form[0].Coef == check.Float(1) {
		if k, ok := form[0].Monomial.Single(); ok {
			return k
		}
	}
	return b.Define(&check.Linear{Form: form})
}

// Op returns the term that applies an operation. It is defined only once.
func (b *Builder) Op(op check.Op, operands []check.Term, parameters ...check.Number) check.Term {
	key, order := []byte(op+" "), operands
	if op == check.Mul {
		order = slices.Sorted(slices.Values(operands))
	}
	for _, k := range order {
		key = binary.LittleEndian.AppendUint32(key, uint32(k))
	}
	for _, v := range parameters {
		key = append(append(key, ' '), v.String()...)
	}
	return b.intern(string(key), &check.Apply{Op: op, Operands: operands, Parameters: parameters})
}

// Of is Op for one operand.
func (b *Builder) Of(op check.Op, operand check.Term, parameters ...check.Number) check.Term {
	return b.Op(op, []check.Term{operand}, parameters...)
}

// A Program has terms for the nodes of a tape. Those that the problem has already are not defined again.
type Program struct {
	*tape.Tape
	b     *Builder
	terms []check.Term // -1 for a number or a sum that has no term yet
}

// Compile defines the nonlinear nodes of t, whose variables are the given terms.
func (b *Builder) Compile(t *tape.Tape, variables []check.Term) *Program {
	p := &Program{t, b, slices.Repeat([]check.Term{-1}, len(t.Nodes))}
	copy(p.terms, variables)
	for i := t.NumVars; i < len(t.Nodes); i++ {
		n := &t.Nodes[i]
		if n.Op == expr.OpSum || n.Op == expr.OpConst {
			p.Form(int32(i)) // which defines the sums in it, so that no recursion runs deep
			continue
		}
		operands := make([]check.Term, len(n.Args))
		for k, arg := range n.Args {
			operands[k] = p.Term(arg)
		}
		op, parameters := Operation(n.Op, n.Value, n.Coefs)
		p.terms[i] = b.Op(op, operands, parameters...)
	}
	return p
}

// Operation returns the checker's operation for one of an expression that is no number, variable or sum.
func Operation(op expr.Op, value float64, points []float64) (check.Op, []check.Number) {
	switch op {
	case expr.OpMul:
		return check.Mul, nil
	case expr.OpDiv:
		return check.Div, nil
	case expr.OpSqrt:
		return check.Pow, Floats(0.5)
	case expr.OpPow:
		return check.Pow, Floats(value)
	case expr.OpNorm, expr.OpExpBase:
		return check.Op(op.String()), Floats(value)
	}
	return check.Op(op.String()), Floats(points...)
}

// Floats returns floats as numbers.
func Floats(values ...float64) (numbers []check.Number) {
	for _, v := range values {
		numbers = append(numbers, check.Float(v))
	}
	return numbers
}

// Form returns node i as a polynomial of degree 1: a sum or a number stands as itself, and not as a term.
func (p *Program) Form(i int32) check.Poly {
	switch n := &p.Nodes[i]; n.Op {
	case expr.OpConst:
		if n.Value == 0 {
			return check.Poly{}
		}
		return check.Constant(p.b.stated(n.Value))
	case expr.OpSum:
		form := make(check.Poly, len(n.Args))
		for k, arg := range n.Args {
			if constant := &p.Nodes[arg]; constant.Op == expr.OpConst && math.Abs(n.Coefs[k]) == 1 {
				form[k].Coef = p.b.stated(n.Coefs[k] * constant.Value)
			} else {
				form[k] = check.Entry[check.Number]{Coef: p.b.stated(n.Coefs[k]), Monomial: p.Term(arg).Monomial()}
			}
		}
		return form
	}
	return p.terms[i].Poly()
}

// stated is Number for a float that the problem holds.
func (b *Builder) stated(v float64) check.Number {
	if !b.inSections && v != 0 && !math.IsInf(v, 0) {
		b.numbers[math.Abs(v)] = true
	}
	return b.Number(v)
}

// Term returns the term of node i. It must not be first asked for inside a case that the program outlives.
func (p *Program) Term(i int32) check.Term {
	if p.terms[i] < 0 {
		form, entries := p.Form(i), []string{"sum"}
		for _, e := range form {
			entries = append(entries, string(appendKey(append(make([]byte, 0, 17), ' '), e.Coef))+string(e.Monomial))
		}
		slices.Sort(entries)
		p.terms[i] = p.b.intern(strings.Join(entries, ""), &check.Linear{Form: form})
	}
	return p.terms[i]
}

// Terms returns the terms of all nodes but the variables and the numbers, in their order.
func (p *Program) Terms() (terms []check.Term) {
	for i := p.NumVars; i < len(p.Nodes); i++ {
		if p.Nodes[i].Op != expr.OpConst {
			terms = append(terms, p.Term(int32(i)))
		}
	}
	return terms
}

// Output returns the term of output k.
func (p *Program) Output(k int) check.Term { return p.Term(p.Outputs[k]) }
