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

// A monomial is the magnitude of a node, as a coefficient times powers of the magnitudes of others.
type monomial struct {
	coefficient interval.Interval
	powers      []power
	visited     int
}

// A power is a node with its exponent.
type power struct {
	Node     int32
	exponent rational.Number
	rooted   bool // it stands under a root, which is undefined where it is negative
}

// factorise writes node i as a monomial. It looks through at most that many operations in a row.
func (p *Program) factorise(i int32, depth int) (monomial, bool) {
	m := monomial{coefficient: one}
	p.factor(&m, power{Node: i, exponent: rational.Float(1)}, depth)
	m.powers = slices.DeleteFunc(m.powers, func(f power) bool { return f.exponent.IsZero() })
	return m, m.visited <= maxFactors && m.coefficient.Lo > 0 && m.coefficient.IsBounded()
}

func (p *Program) factor(m *monomial, f power, depth int) {
	n := &p.Tape.Nodes[f.Node]
	operand := func(k int, exponent float64) {
		p.factor(m, power{n.Args[k], f.exponent.Mul(rational.Float(exponent)), !scalar.IsInteger(exponent)}, depth-1)
	}
	multiply := func(v float64) {
		m.coefficient = m.coefficient.Mul(interval.Point(v).Abs().PowInterval(f.exponent.Interval()))
	}
	switch m.visited++; {
	case m.visited > maxFactors:
	case n.Op == expr.OpConst:
		multiply(n.Value)
	case depth == 0:
		m.include(f)
	case n.Op == expr.OpSum && len(n.Args) == 1:
		multiply(n.Coefs[0])
		p.factor(m, power{Node: n.Args[0], exponent: f.exponent}, depth-1)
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

func (m *monomial) include(f power) {
	if k := slices.IndexFunc(m.powers, func(g power) bool { return g.Node == f.Node }); k >= 0 {
		m.powers[k] = power{f.Node, f.exponent.Add(m.powers[k].exponent), f.rooted || m.powers[k].rooted}
	} else {
		m.powers = append(m.powers, f)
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
	m, ok := r.factorise(t.Node, depth)
	sign := r.sign(t.Node)
	if !ok || sign == 0 {
		return c, false, nil
	}
	own := power{Node: t.Node, exponent: rational.Float(1)}
	lead, members, factor := own, m.powers, m.coefficient
	if d.times(sign) == above {
		lead, factor = power{Node: One}, factor.Inv()
		if k := slices.IndexFunc(members, func(f power) bool { return f.exponent.Sign() > 0 }); k >= 0 {
			lead = members[k]
			members = slices.Delete(members, k, k+1)
		}
		for k := range members {
			members[k].exponent = members[k].exponent.Neg()
		}
		members = append(members, own)
	}
	if c, applies = r.mean(lead, members, factor); !applies {
		return c, false, nil
	}
	for k, f := range append([]power{lead}, members...) {
		switch {
		case f.Node == One:
		case f.Node == t.Node:
			c.Operands[k] = t.times(sign)
		case k == 0:
			c.Operands[k], err = r.leadOf(f)
		default:
			c.Operands[k], err = r.member(f)
		}
		if err != nil {
			break
		}
	}
	return c, true, err
}

// mean returns the cone, with every operand 1, of |lead|^exponent = factor·Π|member|^exponent.
func (r *recogniser) mean(lead power, members []power, factor interval.Interval) (c Cone, ok bool) {
	const rounding = 1e-12 // what floats make of exponents such as 0.2 and 0.8, whose sum is then above 1
	var total rational.Number
	for _, f := range members {
		if total = total.Add(f.exponent); f.exponent.Sign() < 0 {
			return c, false
		}
	}
	if lead.Node == One {
		lead.exponent = total
	}
	c = Cone{Kind: Mean, Factor: factor.PowInterval(lead.exponent.Interval().Inv())}
	whole := lead.exponent
	if whole.Less(total) {
		// The members' bounds make up for a little too much of their exponents.
		whole = total
		for _, f := range members {
			excess := f.exponent.Div(lead.exponent).Sub(f.exponent.Div(total)).Interval()
			c.Factor = c.Factor.Mul(interval.Point(max(2*r.ranges[f.Node].Mag(), 1)).PowInterval(excess))
		}
		if total.Float() > (1+rounding)*lead.exponent.Float() || !c.Factor.IsBounded() {
			return c, false
		}
	}
	for _, f := range members {
		c.Exponents = append(c.Exponents, f.exponent.Div(whole))
	}
	if total.Less(whole) {
		c.Exponents = append(c.Exponents, whole.Sub(total).Div(whole))
	}
	c.Operands, c.Weights = slices.Repeat([]Operand{constant(1)}, 1+len(c.Exponents)), rational.Intervals(c.Exponents)
	return c, true
}

// leadOf returns the factor that a convex monomial grows with. The cone sees only its magnitude, so its domain is a cone of its own.
func (r *recogniser) leadOf(f power) (Operand, error) {
	u, err := r.magnitude(f.Node)
	if err == nil && f.rooted && r.sign(f.Node) <= 0 {
		domain := []Operand{u.times(u.Scale), constant(0)}
		r.Cones = append(r.Cones, Cone{Kind: Maximum, Operands: domain, Column: -1, Constraint: -1})
	}
	return u, err
}

// member returns the magnitude of a factor of a mean.
func (r *recogniser) member(f power) (Operand, error) {
	sign := r.sign(f.Node)
	switch {
	case f.rooted:
		sign = 1
	case sign == 0:
		return Operand{}, &Obstacle{Term: r.Tape.Source(f.Node), Reason: "takes both signs, and would have to keep one"}
	}
	return r.signed(f.Node, sign, below)
}
