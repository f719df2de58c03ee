package circuit

import (
	"errors"
	"math/big"
	"math/cmplx"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// Equations are those of a problem, each as the numerator of a fraction.
type Equations struct {
	Count int
	// Own is the number of the problem's variables, which come first among the unknowns.
	Own int
	// Complex says that the next unknown is the imaginary unit.
	Complex bool

	circuit   *Circuit // its values are the numerators
	divisor   Slot     // the product of all that is divided by
	imaginary []Slot   // the imaginary parts of the equations that have one
	rounded   bool
}

// Compile returns the equations of p. Its error names a part that is no rational function.
func Compile(p *solvers.Problem) (*Equations, error) {
	var bodies, imaginary []*expr.Expr
	vars, unit := p.Symbols(), expr.Var("i")
	for k, c := range p.Constraints {
		switch {
		case c.Relation != solvers.Equal:
		case !c.Imaginary:
			bodies = append(bodies, c.Body())
		case k == 0 || p.Constraints[k-1].Relation != solvers.Equal || p.Constraints[k-1].Imaginary:
			return nil, errors.New("the imaginary part of an equation does not follow its real part")
		default:
			imaginary = append(imaginary, c.Body())
			bodies[len(bodies)-1] = expr.Add(bodies[len(bodies)-1], expr.Mul(unit, c.Body()))
		}
	}
	e := &Equations{Count: len(bodies), Own: len(vars), Complex: imaginary != nil}
	if e.Complex {
		vars = append(vars, unit)
	}
	c := &clearer{builder: newBuilder(len(vars)), divisors: powers{}}
	fractions, err := c.compile(vars, append(bodies, imaginary...))
	if err != nil {
		return nil, err
	}
	var tops []Slot
	for _, f := range fractions {
		tops = append(tops, f.top)
	}
	e.divisor, e.rounded = c.quotient(c.divisors, nil), c.rounded
	e.circuit, c.Values, e.imaginary = c.Circuit, tops[:e.Count], tops[e.Count:]
	return e, nil
}

// Numerators returns the circuit of the equations without their divisors.
func (e *Equations) Numerators() *Circuit { return e.circuit }

// A Shape is the choices by which equations become a square system.
type Shape struct {
	// Mixing has a row for each of the first Own equations, and a column for each of the others.
	Mixing [][]*big.Rat
	// Realness asks for witnesses of the imaginary parts of the equations.
	Realness bool
}

// A System is a square polynomial system with real coefficients, whose solutions include those of some
// Equations. After the problem's variables it has these unknowns, as far as they are needed:
//   - the imaginary unit i, with i² + 1 = 0;
//   - w, with w·divisor = 1, so that no divisor vanishes (Rabinowitsch);
//   - a witness s of each equation g that is one too many, with s = g. A multiple of s is added to each
//     of the first equations, and the solutions that are wanted are those with s = 0;
//   - with Realness, a witness of each imaginary part.
type System struct {
	*Circuit
	*Equations
	Shape
	// Surplus and Imaginary list the unknowns that are witnesses of these two kinds.
	Surplus, Imaginary []int
}

// Square returns the system of the given shape.
func (e *Equations) Square(shape Shape) (*System, error) {
	surplus := e.Count - e.Own
	misshapen := func(row []*big.Rat) bool { return len(row) != surplus }
	if e.Own == 0 || surplus < 0 || surplus > 0 && len(shape.Mixing) != e.Own || slices.ContainsFunc(shape.Mixing, misshapen) {
		return nil, errors.New("the equations do not make a square system")
	}
	s, unknowns := &System{Equations: e, Shape: shape}, e.circuit.Unknowns
	next := func(count int) (added []int) {
		for range count {
			added, unknowns = append(added, unknowns), unknowns+1
		}
		return added
	}
	var inverse []int
	if e.divisor != One {
		inverse = next(1)
	}
	if s.Surplus = next(surplus); shape.Realness {
		s.Imaginary = next(len(e.imaginary))
	}

	b, x := newBuilder(unknowns), make([]Slot, unknowns)
	for j := range x {
		x[j] = FirstUnknown + Slot(j)
	}
	slots := Slots(e.circuit, b.constant)
	Run(e.circuit, slots, x, b.mulAdd)
	for i, top := range e.circuit.Values[:e.Own] {
		value := slots[top]
		for k, j := range s.Surplus {
			value = b.mulAdd(b.constant(shape.Mixing[i][k]), x[j], value)
		}
		b.Values = append(b.Values, value)
	}
	if e.Complex {
		b.Values = append(b.Values, b.mulAdd(x[e.Own], x[e.Own], One))
	}
	for _, j := range inverse {
		b.Values = append(b.Values, b.mulAdd(x[j], slots[e.divisor], b.number(-1)))
	}
	witnessed := slices.Concat(e.circuit.Values[e.Own:], e.imaginary)
	for k, j := range s.Witnesses() {
		b.Values = append(b.Values, b.mulAdd(b.number(-1), x[j], slots[witnessed[k]]))
	}
	s.Circuit = b.Circuit
	return s, nil
}

// Witnesses lists the unknowns of which it must be known exactly whether they are 0.
func (s *System) Witnesses() []int { return slices.Concat(s.Surplus, s.Imaginary) }

// Extend returns the point of the system that belongs to a solution of the equations.
func (s *System) Extend(own []complex128) []complex128 {
	x := slices.Clone(own)
	if s.Complex {
		x = append(x, 1i)
	}
	slots := evaluate(s.circuit, x, func(z complex128) complex128 { return z })
	if s.divisor != One {
		x = append(x, 1/slots[s.divisor])
	}
	x = append(x, make([]complex128, len(s.Surplus))...)
	for k := range s.Imaginary {
		x = append(x, slots[s.imaginary[k]])
	}
	return x
}

// MissesByRounding reports whether some numbers in the equations look rounded, and that can explain
// what is left of the surplus ones at x, a point of the system.
func (s *System) MissesByRounding(x []complex128) bool {
	const explained = 1024 * interval.Roundoff // of the terms: each number may come from a few operations, and moves the root
	sizes := evaluate(s.circuit, x, func(z complex128) complex128 { return complex(cmplx.Abs(z), 0) })
	for k, j := range s.Surplus {
		if !(cmplx.Abs(x[j]) <= explained*real(sizes[s.circuit.Values[s.Own+k]])) {
			return false
		}
	}
	return s.rounded
}

// evaluate returns the slots of c in floating point, after a map is applied to x and to the constants.
func evaluate(c *Circuit, x []complex128, mapped func(complex128) complex128) []complex128 {
	slots := Slots(c, func(q *big.Rat) complex128 {
		v, _ := q.Float64()
		return mapped(complex(v, 0))
	})
	point := make([]complex128, c.Unknowns)
	for j := range point {
		point[j] = mapped(x[j])
	}
	Run(c, slots, point, func(a, b, c complex128) complex128 { return a*b + c })
	return slots
}
