package convex

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// maxHessianWork limits the nodes visited to enclose one Hessian.
const maxHessianWork = 100_000_000

// moduli returns a function that bounds from below the eigenvalues of the Hessian of
// output 0 over a box. The quadratic terms, which may be many, are expanded once.
func moduli(ctx context.Context, t *tape.Tape) func(box []interval.Interval) float64 {
	quadratic, rest := separate(t)
	constant, err := constantHessian(ctx, model.Enclosing(t, model.AsFloats), quadratic)
	return func(box []interval.Interval) float64 {
		varying, ok := hessianEntries(ctx, rest, box)
		entries, n := renumber(sparse.Merge(len(box), append(varying, constant...)))
		if err != nil || !ok || n < max(1, len(box)) {
			return math.Inf(-1)
		}
		return leastEigenvalue(n, entries)
	}
}

// separate splits output 0 into its terms of degree 2, and a tape of the others.
func separate(t *tape.Tape) (quadratic sparse.Vector, rest *tape.Tape) {
	top, degrees := t.Outputs[0], t.Degrees()
	sum := t.Nodes[top]
	if sum.Op != expr.OpSum {
		sum = tape.Node{Args: []int32{top}, Coefs: []float64{1}}
	}
	var others sparse.Vector
	for k, arg := range sum.Args {
		side := &others
		if degrees[arg] == 2 {
			side = &quadratic
		}
		side.Append(int(arg), sum.Coefs[k])
	}
	return quadratic, t.Combination(others)
}

// hessianEntries encloses the lower triangle of the Hessian of output 0 over box.
// It fails where the tape is not smooth, or is too large.
func hessianEntries(ctx context.Context, t *tape.Tape, box []interval.Interval) (entries []entry, ok bool) {
	enclosures, evaluator, n := t.Intervals(), t.Evaluator(), len(box)
	if enclosures.Eval(box); !enclosures.Smooth() || evaluator.HessianSize() > maxDenseSize*maxDenseSize/2 {
		return nil, false
	}
	pattern := evaluator.HessianPattern()
	colours, count := colour(pattern)
	size := 0
	for _, node := range t.Nodes {
		size += 1 + len(node.Args)
	}
	if count*size > maxHessianWork {
		return nil, false
	}
	direction, product := make([]float64, n), make([]interval.Interval, n)
	for c := range count {
		if ctx.Err() != nil {
			return nil, false
		}
		for j := range direction {
			if direction[j] = 0; colours[j] == c {
				direction[j] = 1
			}
		}
		enclosures.HessianProduct(0, direction, product)
		for i := range n {
			for _, j := range pattern.Columns(i) {
				if colours[j] == c {
					entries = append(entries, entry{Row: i, Col: int(j), Value: product[i]})
				}
			}
		}
	}
	return entries, true
}

// colour groups the columns of a symmetric pattern so that no row has two of
// one group. One product with the matrix then gives all the columns of a group.
func colour(p *sparse.Pattern) (colours []int, count int) {
	n := p.Rows()
	neighbours := make([][]int32, n)
	for i := range int32(n) {
		for _, j := range p.Columns(int(i)) {
			if neighbours[i] = append(neighbours[i], j); j != i {
				neighbours[j] = append(neighbours[j], i)
			}
		}
	}
	colours = make([]int, n)
	if slices.ContainsFunc(neighbours, func(row []int32) bool { return 4*len(row) > n }) {
		for j := range colours {
			colours[j] = j
		}
		return colours, n
	}
	takenFor := make([]int, n) // per colour, 1 + the column that may not have it
	for j := range n {
		for _, row := range neighbours[j] {
			for _, other := range neighbours[row] {
				if int(other) < j {
					takenFor[colours[other]] = j + 1
				}
			}
		}
		for takenFor[colours[j]] == j+1 {
			colours[j]++
		}
		count = max(count, colours[j]+1)
	}
	return colours, count
}
