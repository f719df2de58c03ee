package exact

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
)

// fewVertices is the size up to which trying every cut of a node is no dearer than its relaxation.
// That also settles the graphs on which the relaxation is of no use, such as number partitions.
const fewVertices = 20

// An enumeration finds the least energy x'Wx/2, fixing the vertices from the last to the first.
type enumeration struct {
	weights dense.Matrix
	// fields[v] holds, for the vertices up to v, the field of those after v.
	fields     [fewVertices][fewVertices]float64
	side, best []int8
	least      float64
}

// enumerate settles the node by trying all of its cuts.
func (e *evaluation) enumerate() {
	n := e.weights.Rows
	all := &enumeration{weights: e.weights, side: make([]int8, n), best: make([]int8, n), least: math.Inf(1)}
	all.fix(n-1, 1, 0)
	e.side, e.work = e.node.expand(all.best), math.Ldexp(3, n)
	e.node.proof.Exhaustive = true
	e.node.bound = interval.AddUp(e.constant, -all.least/2)
	if !e.tree.whole {
		e.node.bound = interval.AddUp(e.node.bound, e.rounding(n*n, e.tree.mass))
	}
}

// fix puts v on a side, and tries both for the next vertex. The first simply takes its better one.
func (a *enumeration) fix(v int, sign, energy float64) {
	a.side[v], energy = int8(sign), energy+sign*a.fields[v][v]
	row := a.weights.Row(v)[:v]
	if v == 1 {
		field := a.fields[1][0] + sign*row[0]
		if energy -= math.Abs(field); energy < a.least {
			a.least, a.side[0] = energy, int8(math.Copysign(1, -field))
			copy(a.best, a.side)
		}
		return
	}
	for u, w := range row {
		a.fields[v-1][u] = a.fields[v][u] + sign*w
	}
	a.fix(v-1, 1, energy)
	a.fix(v-1, -1, energy)
}
