package cones

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// maxFactors limits the nodes that a monomial visits, which shared factors can make exponentially many.
const maxFactors = 4096

// A Monomial is the magnitude of a node, as a coefficient times powers of the magnitudes of others.
type Monomial struct {
	Coefficient interval.Interval
	Factors     []Factor
	visited     int
}

// A Factor is a node with its exponent.
type Factor struct {
	Node     int32
	Exponent rational.Number
	rooted   bool // it stands under a root, which is undefined where it is negative
}

// Factorise writes node i as a monomial. It looks through at most that many operations in a row.
func (p *Program) Factorise(i int32, depth int) (Monomial, bool) {
	m := Monomial{Coefficient: one}
	p.factor(&m, Factor{Node: i, Exponent: rational.Float(1)}, depth)
	m.Factors = slices.DeleteFunc(m.Factors, func(f Factor) bool { return f.Exponent.IsZero() })
	return m, m.visited <= maxFactors && m.Coefficient.Lo > 0 && m.Coefficient.IsBounded()
}

func (p *Program) factor(m *Monomial, f Factor, depth int) {
	n := &p.Tape.Nodes[f.Node]
	operand := func(k int, power float64) {
		p.factor(m, Factor{n.Args[k], f.Exponent.Mul(p.Reading.Exact(power)), !scalar.IsInteger(power)}, depth-1)
	}
	multiply := func(v float64) {
		m.Coefficient = m.Coefficient.Mul(p.Reading.Enclose(v).Abs().PowInterval(f.Exponent.Interval()))
	}
	switch m.visited++; {
	case m.visited > maxFactors:
	case n.Op == expr.OpConst:
		multiply(n.Value)
	case depth == 0:
		m.include(f)
	case n.Op == expr.OpSum && len(n.Args) == 1:
		multiply(n.Coefs[0])
		p.factor(m, Factor{n.Args[0], f.Exponent, f.rooted && n.Coefs[0] > 0}, depth-1)
	case n.Op == expr.OpMul:
		operand(0, 1)
		operand(1, 1)
	case n.Op == expr.OpDiv:
		operand(0, 1)
		operand(1, -1)
	case n.Op == expr.OpSqrt:
		operand(0, 0.5)
	case n.Op == expr.OpPow:
		operand(0, n.Value)
	case n.Op == expr.OpAbs:
		operand(0, 1)
	default:
		m.include(f)
	}
}

func (m *Monomial) include(f Factor) {
	if k := slices.IndexFunc(m.Factors, func(g Factor) bool { return g.Node == f.Node }); k >= 0 {
		m.Factors[k] = Factor{f.Node, f.Exponent.Add(m.Factors[k].Exponent), f.rooted || m.Factors[k].rooted}
	} else {
		m.Factors = append(m.Factors, f)
	}
}

func (r *recogniser) deepMonomial(t Operand, d direction) (Cone, bool, error) {
	return r.monomial(t, d, maxFactors)
}

func (r *recogniser) shallowMonomial(t Operand, d direction) (Cone, bool, error) {
	return r.monomial(t, d, 1)
}

// monomial reads |t| = c·Π|u|^a as a geometric mean. Moved to one side, the equation is a product of powers that is 1.
// One of them, the lead, must have an exponent whose sign no other has, and which is at least their sum.
func (r *recogniser) monomial(t Operand, d direction, depth int) (c Cone, applies bool, err error) {
	m, ok := r.Factorise(t.Node, depth)
	sign := r.sign(t.Node)
	if !ok || sign == 0 {
		return c, false, nil
	}
	size := t.times(m.Coefficient.Inv().Scale(sign))
	members, lead, power := slices.Clone(m.Factors), size, rational.Float(1)
	if d.times(sign) == above {
		lead = constant(one)
		if k := slices.IndexFunc(members, func(f Factor) bool { return f.Exponent.Sign() > 0 }); k >= 0 {
			if lead, err = r.leadOf(members[k]); err != nil {
				return c, true, err
			}
			power, members = members[k].Exponent, slices.Delete(members, k, k+1)
		}
		for k := range members {
			members[k].Exponent = members[k].Exponent.Neg()
		}
		members = append(members, Factor{Node: t.Node, Exponent: rational.Float(1)})
	}
	var total rational.Number
	for _, f := range members {
		total = total.Add(f.Exponent)
	}
	if lead.Node == One {
		power = total
	}
	if power.Less(total) || slices.ContainsFunc(members, func(f Factor) bool { return f.Exponent.Sign() < 0 }) {
		return c, false, nil
	}
	c = Cone{Kind: Mean, Operands: []Operand{lead}}
	for _, f := range members {
		u := size
		if f.Node != t.Node {
			if u, err = r.member(f); err != nil {
				return c, true, err
			}
		}
		c.Operands, c.Weights = append(c.Operands, u), append(c.Weights, f.Exponent.Div(power).Interval())
	}
	if rest := power.Sub(total); rest.Sign() > 0 {
		c.Operands, c.Weights = append(c.Operands, constant(one)), append(c.Weights, rest.Div(power).Interval())
	}
	return c, true, nil
}

// leadOf returns the factor that a convex monomial grows with. The cone sees only its magnitude, so its domain is a cone of its own.
func (r *recogniser) leadOf(f Factor) (Operand, error) {
	u, err := r.magnitude(f.Node)
	if err == nil && f.rooted && r.sign(f.Node) <= 0 {
		domain := []Operand{u.times(u.Scale), constant(interval.Interval{})}
		r.Cones = append(r.Cones, Cone{Kind: Maximum, Operands: domain, Column: -1, Constraint: -1})
	}
	return u, err
}

// member returns the magnitude of a factor of a mean.
func (r *recogniser) member(f Factor) (Operand, error) {
	sign := r.sign(f.Node)
	switch {
	case f.rooted:
		sign = 1
	case sign == 0:
		return Operand{}, &Obstacle{Term: r.Tape.Source(f.Node), Reason: "takes both signs, and would have to keep one"}
	}
	return r.signed(f.Node, sign, below)
}
