package tape

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
)

// manyUses is the number of uses from which a node would spread its variables over too many others.
const manyUses = 8

// Dense returns the nodes that make the Hessian dense, in rising order. Each depends on at least width variables
// and such nodes, and adds a term of low rank, as the sum does in sum(x)^2.
func (t *Tape) Dense(width int) (nodes []int32) {
	if t.NumVars < width {
		return nil
	}
	uses, bent := t.uses()
	supports, dense := make([][]int32, len(t.Nodes)), make([]bool, len(t.Nodes))
	seenAt := make([]int, len(t.Nodes))
	wide := func(i int32) bool { return dense[i] || len(supports[i]) >= width }
	cut := func(i int32) {
		if !dense[i] && wide(i) {
			dense[i], supports[i], nodes = true, []int32{i}, append(nodes, i)
		}
	}
	for i := range t.Nodes {
		switch n := &t.Nodes[i]; {
		case i < t.NumVars:
			supports[i] = []int32{int32(i)}
		case n.Op == expr.OpDiv:
			cut(n.Args[1])
		case n.Op == expr.OpMul && !(wide(n.Args[0]) && wide(n.Args[1])):
		case t.curved(n):
			for _, arg := range n.Args {
				cut(arg)
			}
		}
		for _, arg := range t.Nodes[i].Args {
			for _, j := range supports[arg] {
				if bent[i] && seenAt[j] != i && len(supports[i]) < width {
					seenAt[j], supports[i] = i, append(supports[i], j)
				}
			}
		}
		if uses[i] >= manyUses {
			cut(int32(i))
		}
	}
	slices.Sort(nodes)
	return nodes
}

func (t *Tape) curved(n *Node) bool {
	return n.Op != expr.OpSum && (n.Op != expr.OpDiv || t.Nodes[n.Args[1]].Op != expr.OpConst)
}

// uses returns how often each node is an operand, and whether it lies beneath a curved one.
func (t *Tape) uses() (uses []int32, bent []bool) {
	uses, bent = make([]int32, len(t.Nodes)), make([]bool, len(t.Nodes))
	for i := len(t.Nodes) - 1; i >= t.NumVars; i-- {
		for _, arg := range t.Nodes[i].Args {
			uses[arg]++
			bent[arg] = bent[arg] || bent[i] || t.curved(&t.Nodes[i])
		}
	}
	return uses, bent
}

// Cut returns the tape in which a further variable stands for each of the given nodes, which rise and are no variables.
// Each also has a further output: the node less its variable. The result has no Source.
func (t *Tape) Cut(nodes []int32) *Tape {
	n, count := int32(t.NumVars), int32(len(nodes))
	cut := &Tape{NumVars: t.NumVars + len(nodes), Nodes: slices.Repeat([]Node{{Op: expr.OpVar}}, t.NumVars+len(nodes))}
	moved := make([]int32, len(t.Nodes))
	for i := range int32(len(moved)) {
		if moved[i] = i; i >= n {
			moved[i] += count
		}
	}
	for k, i := range nodes {
		moved[i] = n + int32(k)
	}
	image := func(of []int32) []int32 {
		places := make([]int32, len(of))
		for k, i := range of {
			places[k] = moved[i]
		}
		return places
	}
	for _, node := range t.Nodes[n:] {
		node.Args = image(node.Args)
		cut.Nodes = append(cut.Nodes, node)
	}
	cut.Outputs = image(t.Outputs)
	for _, i := range nodes {
		cut.Outputs = append(cut.Outputs, int32(len(cut.Nodes)))
		cut.Nodes = append(cut.Nodes, Node{Op: expr.OpSum, Args: []int32{i + count, moved[i]}, Coefs: []float64{1, -1}})
	}
	return cut
}
