package tape

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// Below p = 2 the curvature of a norm is infinite where an entry is 0. So that a large
// number stands in, an entry counts as at least leastShare of a norm of at least leastNorm.
const leastShare, leastNorm = 1e-16, 1e-300

// Curvature gives the Hessian of Σ weights[k]·output k as a sum of terms
// scale·(u·v' + v·u')/2, calling visit for each. The terms show structure that
// the assembled matrix hides: that of a norm is diagonal plus rank one.
func (ev *Evaluator) Curvature(weights []float64, visit func(scale float64, u, v sparse.Vector)) {
	adjoints := ev.Adjoints(weights)
	ev.propagateGradients()
	for i := ev.tape.NumVars; i < len(adjoints); i++ {
		if a := adjoints[i]; a != 0 {
			ev.secondPartials(int32(i), func(scale float64, u, v int32) {
				if scale != 0 {
					visit(a*scale, ev.gradients[u], ev.gradients[v])
				}
			})
		}
	}
}

// secondPartials lists the curvature that node i itself adds, as outer
// products of the gradients of nodes. Which pairs it lists depends on the tape alone.
func (ev *Evaluator) secondPartials(i int32, visit func(scale float64, u, v int32)) {
	n, v := &ev.tape.Nodes[i], ev.Values
	switch n.Op {
	case expr.OpConst, expr.OpVar, expr.OpSum, expr.OpAbs, expr.OpMin, expr.OpMax:
	case expr.OpFloor, expr.OpCeil, expr.OpSign, expr.OpPiecewise:
	case expr.OpMul:
		visit(2, n.Args[0], n.Args[1])
	case expr.OpDiv:
		visit(-2/v[n.Args[1]], i, n.Args[1])
	case expr.OpNorm:
		scale := 0.0
		if v[i] > 0 {
			scale = (n.Value - 1) / v[i]
		}
		for _, arg := range n.Args {
			share := max(math.Abs(v[arg])/max(v[i], leastNorm), leastShare)
			visit(scale*scalar.Raise(share, n.Value-2), arg, arg)
		}
		visit(-scale, i, i)
	case expr.OpPower, expr.OpAtan2:
		a, b := n.Args[0], n.Args[1]
		bends := n.Binary().Bends(v[a], v[b], v[i])
		visit(bends[0], a, a)
		visit(2*bends[1], a, b)
		visit(bends[2], b, b)
	default:
		visit(n.unary().Bend(v[n.Args[0]], v[i]), n.Args[0], n.Args[0])
	}
}

// HessianSize returns an upper bound on the entries of HessianPattern, without building it.
func (ev *Evaluator) HessianSize() int {
	ev.layOutGradients()
	n := ev.tape.NumVars
	size := n
	for i := range ev.tape.Nodes {
		ev.secondPartials(int32(i), func(_ float64, u, v int32) {
			size += len(ev.gradients[u].Index) * len(ev.gradients[v].Index)
		})
	}
	return min(size, n*(n+1)/2)
}

// HessianPattern returns where the Hessian of any weighted sum of the outputs
// may be nonzero. It includes the whole diagonal.
func (ev *Evaluator) HessianPattern() *sparse.Pattern {
	if ev.pattern != nil {
		return ev.pattern
	}
	ev.layOutGradients()
	n := ev.tape.NumVars
	partners := make([][]int32, n) // per variable, the nodes whose gradients its row meets
	meet := func(u, v int32) {
		for _, row := range ev.gradients[u].Index {
			partners[row] = append(partners[row], v)
		}
	}
	for i := range ev.tape.Nodes {
		ev.secondPartials(int32(i), func(_ float64, u, v int32) {
			if meet(u, v); u != v {
				meet(v, u)
			}
		})
	}
	p := &sparse.Pattern{Start: make([]int, n+1)}
	seenAt := make([]int32, n)
	for row := range int32(n) {
		for _, node := range partners[row] {
			for _, col := range ev.gradients[node].Index {
				if col >= row {
					break
				}
				if seenAt[col] != row {
					seenAt[col] = row
					p.Index = append(p.Index, col)
				}
			}
		}
		slices.Sort(p.Index[p.Start[row]:])
		p.Index = append(p.Index, row)
		p.Start[row+1] = len(p.Index)
	}
	ev.pattern = p
	return p
}

// Hessian stores the Hessian of Σ weights[k]·output k in values, which lies
// parallel to the Index of HessianPattern.
func (ev *Evaluator) Hessian(weights, values []float64) {
	p := ev.HessianPattern()
	clear(values)
	ev.Curvature(weights, func(scale float64, u, v sparse.Vector) {
		if sparse.Same(u, v) {
			p.AddOuter(values, scale, u, u)
			return
		}
		p.AddOuter(values, scale/2, u, v)
		p.AddOuter(values, scale/2, v, u)
	})
}
