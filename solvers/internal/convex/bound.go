package convex

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/tape"
)

// maxHessianWork limits the nodes visited to enclose one Hessian.
const maxHessianWork = 100_000_000

// LowerBound returns a proved lower bound on output 0 of t over the points of
// within at which it is defined, or -∞. The output must be recognisably convex
// on domain, which holds both within and the point x. The nearer x is to a
// minimiser, the tighter the bound.
func LowerBound(ctx context.Context, t *tape.Tape, domain, within []interval.Interval, x []float64) float64 {
	for i, v := range x {
		if !domain[i].Contains(v) {
			return math.Inf(-1)
		}
	}
	enclosures := t.Intervals()
	value := enclosures.Eval(interval.Points(x))[0]
	if !enclosures.Defined() || !Analyze(ctx, t, domain).Of(t.Outputs[0]).IsConvex() {
		return math.Inf(-1)
	}
	gradient := make([]interval.Interval, len(x))
	enclosures.Gradient(0, gradient)

	// A convex function lies above its tangent plane.
	tangent := value
	for i, slope := range gradient {
		tangent = tangent.Add(slope.Mul(within[i].Shift(-x[i])))
	}
	if tangent.IsEmpty() {
		return math.Inf(-1)
	}
	if value.Lo-tangent.Lo <= 1e-9*max(1, value.Mag()) {
		return tangent.Lo
	}
	return max(tangent.Lo, interval.AddDown(value.Lo, -dip(ctx, t, domain, x, gradient)))
}

// dip returns how far a convex function can fall below its value at x, however
// large the domain. If its Hessian is at least m·I within r of x, and r·m >= 2|g|,
// then it has risen again at that distance, and falls by at most |g|²/2m in between.
func dip(ctx context.Context, t *tape.Tape, domain []interval.Interval, x []float64, gradient []interval.Interval) float64 {
	slope := interval.Norm(gradient, 2).Hi
	for radius, tries := 4*slope, 0; tries < 3 && radius < math.MaxFloat64; tries++ {
		near := make([]interval.Interval, len(x))
		for i, v := range x {
			near[i] = interval.New(-radius, radius).Shift(v).Intersect(domain[i])
		}
		m := modulus(ctx, t, near)
		if !(m > 0) {
			if radius *= 1e-8; tries == 0 {
				continue
			}
			break
		}
		if interval.MulDown(radius, m) >= 2*slope {
			return interval.DivUp(interval.MulUp(slope, slope), 2*m)
		}
		radius = 4 * slope / m
	}
	return math.Inf(1)
}

// modulus returns a lower bound on the eigenvalues of the Hessian of output 0 over box.
func modulus(ctx context.Context, t *tape.Tape, box []interval.Interval) float64 {
	enclosures, evaluator, n := t.Intervals(), t.Evaluator(), len(box)
	if enclosures.Eval(box); n == 0 || !enclosures.Smooth() || evaluator.HessianSize() > maxDenseSize*maxDenseSize/2 {
		return math.Inf(-1)
	}
	pattern := evaluator.HessianPattern()
	colours, count := colour(pattern)
	size := 0
	for _, node := range t.Nodes {
		size += 1 + len(node.Args)
	}
	if count*size > maxHessianWork {
		return math.Inf(-1)
	}
	var entries []Entry
	direction, product := make([]float64, n), make([]interval.Interval, n)
	for c := range count {
		if ctx.Err() != nil {
			return math.Inf(-1)
		}
		for j := range direction {
			if direction[j] = 0; colours[j] == c {
				direction[j] = 1
			}
		}
		enclosures.HessianProduct(0, direction, product)
		for i := range n {
			for _, j := range pattern.Index[pattern.Start[i]:pattern.Start[i+1]] {
				if colours[j] == c {
					entries = append(entries, Entry{i, int(j), product[i]})
				}
			}
		}
	}
	return LeastEigenvalue(n, entries)
}

// colour groups the columns of a symmetric pattern so that no row has two of
// one group. One product with the matrix then gives all the columns of a group.
func colour(p *tape.Pattern) (colours []int, count int) {
	n := len(p.Start) - 1
	neighbours := make([][]int32, n)
	for i := range int32(n) {
		for _, j := range p.Index[p.Start[i]:p.Start[i+1]] {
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
