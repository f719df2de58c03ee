package tape

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Select returns the tape of some outputs of t, given by their places.
func (t *Tape) Select(outputs ...int) *Tape {
	part := &Tape{NumVars: t.NumVars, Nodes: t.Nodes, Outputs: make([]int32, len(outputs)), sources: t.sources}
	for k, output := range outputs {
		part.Outputs[k] = t.Outputs[output]
	}
	return part.pruned()
}

// Slice returns the tape of the outputs from first to before end.
func (t *Tape) Slice(first, end int) *Tape {
	return (&Tape{NumVars: t.NumVars, Nodes: t.Nodes, Outputs: t.Outputs[first:end], sources: t.sources}).pruned()
}

// Combination returns a tape whose one output is a linear combination of nodes of t.
func (t *Tape) Combination(of sparse.Vector) *Tape {
	sum := Node{Op: expr.OpSum, Args: of.Index, Coefs: of.Value}
	part := &Tape{
		NumVars: t.NumVars, Nodes: append(slices.Clip(t.Nodes), sum), Outputs: []int32{int32(len(t.Nodes))},
		sources: append(slices.Clip(t.sources), t.sources[len(t.sources)-1]),
	}
	return part.pruned()
}

// pruned is prune on a copy of t.
func (t *Tape) pruned() *Tape {
	part := &Tape{NumVars: t.NumVars, Nodes: slices.Clone(t.Nodes), Outputs: slices.Clone(t.Outputs), sources: slices.Clone(t.sources)}
	for i := range part.Nodes {
		part.Nodes[i].Args = slices.Clone(part.Nodes[i].Args)
	}
	part.prune()
	return part
}

// prune removes the nodes that no output depends on, other than variables.
func (t *Tape) prune() {
	live := make([]bool, len(t.Nodes))
	for _, i := range t.Outputs {
		live[i] = true
	}
	for i, n := range slices.Backward(t.Nodes) {
		for _, arg := range n.Args {
			live[arg] = live[arg] || live[i]
		}
	}
	moved, count := make([]int32, len(t.Nodes)), int32(0)
	for i, n := range t.Nodes {
		if !live[i] && i >= t.NumVars {
			continue
		}
		for k, arg := range n.Args {
			n.Args[k] = moved[arg]
		}
		t.Nodes[count], t.sources[count], moved[i] = n, t.sources[i], count
		count++
	}
	t.Nodes, t.sources = t.Nodes[:count], t.sources[:count]
	for k, i := range t.Outputs {
		t.Outputs[k] = moved[i]
	}
}
