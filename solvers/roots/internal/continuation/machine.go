package continuation

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/circuit"
)

// A machine computes the scaled system and its Jacobian as they were written, for one goroutine.
type machine struct {
	*circuit.Circuit
	numbers []complex128
	balls   []ball
	wides   []wideBall
}

func newMachine(c *circuit.Circuit, constants []wideBall) *machine {
	m := &machine{Circuit: c, wides: slices.Clone(constants)}
	for _, wide := range m.wides {
		b := wide.rounded()
		m.numbers, m.balls = append(m.numbers, b.centre), append(m.balls, b)
	}
	return m
}

// run writes the values and the Jacobian at x. The endgame spends its time here, so the gates are inlined.
func (m *machine) run(x, values, jacobian []complex128) {
	v := m.numbers
	copy(v[circuit.FirstUnknown:], x[:m.Unknowns])
	for _, g := range m.Gates {
		v[g.Result] = v[g.A]*v[g.B] + v[g.C]
	}
	for i, s := range m.Values {
		values[i] = v[s]
	}
	for i, s := range m.Jacobian {
		jacobian[i] = v[s]
	}
}

// enclose leaves in m.balls every slot's range over the polydisc.
func (m *machine) enclose(centre []complex128, radii []float64) {
	polydisc := make([]ball, len(centre))
	for j, z := range centre {
		polydisc[j] = exactly(z)
		polydisc[j].radius = radii[j]
	}
	circuit.Run(m.Circuit, m.balls, polydisc, mulAdd)
}

// enclosePrecisely replaces the balls of the values by ones computed at x in
// twice the precision, so that cancellation among the terms costs nothing.
func (m *machine) enclosePrecisely(x []complex128) {
	point := make([]wideBall, len(x))
	for j, z := range x {
		point[j] = wideBall{re: interval.Double{Hi: real(z)}, im: interval.Double{Hi: imag(z)}}
	}
	circuit.Run(m.Circuit, m.wides, point, wideMulAdd)
	for _, s := range m.Values {
		m.balls[s] = m.wides[s].rounded()
	}
}
