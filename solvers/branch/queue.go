package branch

import (
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// node is an open box: one half of the box that its parent left.
type node struct {
	parent *state
	term   int
	half   interval.Interval
	side   int     // 0 for the lower half, 1 for the upper
	slot   int     // of the branch's pseudocost
	reach  float64 // how far the cut moves the parent's solution
	bound  float64
	depth  int
	serial int
	proof  *cert.Node
}

// state is a narrowed box with its relaxation.
type state struct {
	changes    []domain.Change // from the root box
	relaxation relax.Snapshot
	value      float64 // of the relaxation; NaN if it has none
}

// The memory of a node with its state, of a range, and of the parts of a proof, in bytes.
const nodeBytes, rangeBytes, recordBytes, stepBytes, partBytes = 200, 24, 64, 32, 24

func (n *node) bytes() int {
	return nodeBytes + rangeBytes*len(n.parent.changes) + n.parent.relaxation.Bytes()
}

// queue is a heap of nodes, lowest bound first.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)   { *q = append(*q, n.(*node)) }

func (q queue) Less(i, j int) bool {
	if q[i].bound != q[j].bound {
		return q[i].bound < q[j].bound
	}
	if q[i].depth != q[j].depth {
		return q[i].depth < q[j].depth
	}
	return q[i].serial < q[j].serial
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	n := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return n
}
