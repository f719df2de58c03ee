package continuation

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// A program computes the scaled system and its Jacobian as they were written,
// so that a product of factors keeps the accuracy that expanding it would lose.
// Its only instruction is a·b + c, on numbered slots.
type program struct {
	n        int
	initial  []wideBall // every slot, with the constants filled in
	code     []instruction
	values   []slot
	jacobian []slot
}

type slot int32

// The first slots. The unknowns follow them.
const (
	zero slot = iota
	one
	firstUnknown
)

type instruction struct{ result, a, b, c slot }

// A dual is the slots of a value and of its gradient, which is nil for a constant.
type dual struct {
	value    slot
	gradient []slot
}

func (d dual) partial(j int) slot {
	if d.gradient == nil {
		return zero
	}
	return d.gradient[j]
}

// compile returns the program of x ↦ rowScale·t(columnScale·x).
func compile(t *tape.Tape, rowScale, columnScale []float64) *program {
	p := &program{n: t.NumVars, initial: make([]wideBall, int(firstUnknown)+t.NumVars)}
	p.initial[one].re.Hi = 1
	nodes := make([]dual, len(t.Nodes))
	for i, node := range t.Nodes {
		switch {
		case i < t.NumVars:
			unknown := dual{firstUnknown + slot(i), make([]slot, p.n)}
			unknown.gradient[i] = one
			nodes[i] = p.mulAdd(p.constant(columnScale[i]), unknown, dual{})
		case node.Op == expr.OpConst:
			nodes[i] = p.constant(node.Value)
		case node.Op == expr.OpSum:
			for k, arg := range node.Args {
				nodes[i] = p.mulAdd(p.constant(node.Coefs[k]), nodes[arg], nodes[i])
			}
		case node.Op == expr.OpMul:
			nodes[i] = p.mulAdd(nodes[node.Args[0]], nodes[node.Args[1]], dual{})
		case node.Op == expr.OpDiv:
			nodes[i] = p.mulAdd(nodes[node.Args[0]], p.store(reciprocal(t.Nodes[node.Args[1]].Value)), dual{})
		case node.Op == expr.OpPow:
			nodes[i] = p.power(nodes[node.Args[0]], int(node.Value))
		}
	}
	for i, output := range t.Outputs {
		scaled := p.mulAdd(p.constant(rowScale[i]), nodes[output], dual{})
		p.values = append(p.values, scaled.value)
		for j := range p.n {
			p.jacobian = append(p.jacobian, scaled.partial(j))
		}
	}
	return p
}

func (p *program) constant(v float64) dual {
	if v == 1 {
		return dual{value: one}
	}
	return p.store(wideBall{re: interval.Double{Hi: v}})
}

func (p *program) store(b wideBall) dual {
	p.initial = append(p.initial, b)
	return dual{value: slot(len(p.initial) - 1)}
}

// mulAdd emits a·b + c and its gradient.
func (p *program) mulAdd(a, b, c dual) dual {
	result := dual{p.emit(a.value, b.value, c.value), make([]slot, p.n)}
	for j := range p.n {
		result.gradient[j] = p.emit(a.partial(j), b.value, p.emit(a.value, b.partial(j), c.partial(j)))
	}
	return result
}

func (p *program) power(base dual, exponent int) dual {
	result := dual{value: one}
	for ; exponent > 0; exponent /= 2 {
		if exponent%2 == 1 {
			result = p.mulAdd(result, base, dual{})
		}
		if exponent > 1 {
			base = p.mulAdd(base, base, dual{})
		}
	}
	return result
}

func (p *program) emit(a, b, c slot) slot {
	switch {
	case a == zero || b == zero:
		return c
	case a == one && c == zero:
		return b
	case b == one && c == zero:
		return a
	}
	result := p.store(wideBall{}).value
	p.code = append(p.code, instruction{result, a, b, c})
	return result
}

// isFactored reports whether the tape multiplies a sum of several terms.
func isFactored(t *tape.Tape) bool {
	isSum := func(i int32) bool { return t.Nodes[i].Op == expr.OpSum && len(t.Nodes[i].Args) > 1 }
	return slices.ContainsFunc(t.Nodes, func(n tape.Node) bool {
		return n.Op != expr.OpSum && slices.ContainsFunc(n.Args, isSum)
	})
}

// A machine runs a program, for one goroutine.
type machine struct {
	*program
	numbers []complex128
	balls   []ball
	wides   []wideBall // made when first needed
}

func (p *program) newMachine() *machine {
	m := &machine{program: p}
	for _, b := range p.initial {
		constant := exactly(complex(b.re.Hi, 0))
		constant.radius = (b.radius + math.Abs(b.re.Lo)) * roundUp
		m.numbers, m.balls = append(m.numbers, constant.centre), append(m.balls, constant)
	}
	return m
}

// run writes the values and the Jacobian at x.
func (m *machine) run(x, values, jacobian []complex128) {
	v := m.numbers
	copy(v[firstUnknown:], x[:m.n])
	for _, in := range m.code {
		v[in.result] = v[in.a]*v[in.b] + v[in.c]
	}
	for i, s := range m.values {
		values[i] = v[s]
	}
	for i, s := range m.jacobian {
		jacobian[i] = v[s]
	}
}

// enclose leaves in m.balls every slot's range over the polydisc.
func (m *machine) enclose(centre []complex128, radii []float64) {
	v := m.balls
	for j, z := range centre {
		v[int(firstUnknown)+j] = exactly(z)
		v[int(firstUnknown)+j].radius = radii[j]
	}
	for _, in := range m.code {
		v[in.result] = mulAdd(v[in.a], v[in.b], v[in.c])
	}
}
