package tape

import (
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// NoDegree is the degree of a node that is not written as a polynomial.
const NoDegree = -1

// maxDegree is where Degrees stops counting.
const maxDegree = 1 << 30

// Degrees returns the degree of each node as it is written, which terms that
// cancel can only lower.
func (t *Tape) Degrees() []int {
	degrees := make([]int, len(t.Nodes))
	for i := range t.Nodes {
		degrees[i] = min(t.degree(int32(i), degrees), maxDegree)
	}
	return degrees
}

func (t *Tape) degree(i int32, degrees []int) int {
	n, highest, total := &t.Nodes[i], 0, 0
	for _, arg := range n.Args {
		if degrees[arg] == NoDegree {
			return NoDegree
		}
		highest, total = max(highest, degrees[arg]), total+degrees[arg]
	}
	switch {
	case t.Partial(i):
		return NoDegree
	case n.Op == expr.OpVar:
		return 1
	case n.Op == expr.OpConst, n.Op == expr.OpSum, n.Op == expr.OpDiv:
		return highest
	case n.Op == expr.OpMul:
		return total
	case n.Op == expr.OpPow:
		return highest * int(min(n.Value, maxDegree))
	}
	return NoDegree
}

// MaxRayDegree is the highest degree for which Ray answers.
const MaxRayDegree = 1000

// Ray returns the coefficients, lowest first, of s ↦ (1+s)^d·p(x/(1+s)), where p
// is an output and d its written degree: the homogenised polynomial along the
// line through (1, x) in the direction (1, 0). The last one is p(0). For a real
// zero polynomial, x lies in its rigidly convex set exactly when no coefficient
// has the opposite sign. Ray returns nil if p is no polynomial or d is past MaxRayDegree.
func (t *Tape) Ray(output int, x []interval.Interval) []interval.Interval {
	top, degrees := t.Outputs[output], t.Degrees()
	if degrees[top] == NoDegree || degrees[top] > MaxRayDegree {
		return nil
	}
	rays := make([][]interval.Interval, top+1)
	for i, n := range t.Nodes[:top+1] {
		if degrees[i] == NoDegree || degrees[i] > degrees[top] {
			continue
		}
		ray := make([]interval.Interval, degrees[i]+1)
		switch n.Op {
		case expr.OpVar:
			ray[0] = x[i]
		case expr.OpConst:
			ray[0] = interval.Point(n.Value)
		case expr.OpSum:
			for k, arg := range n.Args {
				for j, c := range raise(rays[arg], degrees[i]) {
					ray[j] = ray[j].Add(c.Scale(n.Coefs[k]))
				}
			}
		case expr.OpMul:
			ray = convolve(rays[n.Args[0]], rays[n.Args[1]])
		case expr.OpDiv:
			ray = convolve(rays[n.Args[0]], []interval.Interval{rays[n.Args[1]][0].Inv()})
		case expr.OpPow:
			ray = rays[n.Args[0]]
			if degrees[i] == 0 {
				ray = []interval.Interval{ray[0].Pow(n.Value)}
			}
			for len(ray) <= degrees[i] {
				ray = convolve(ray, rays[n.Args[0]])
			}
		}
		rays[i] = ray
	}
	return rays[top]
}

// raise multiplies a by 1 + s until it has the given degree.
func raise(a []interval.Interval, degree int) []interval.Interval {
	for len(a) <= degree {
		a = convolve(a, []interval.Interval{interval.Point(1), interval.Point(1)})
	}
	return a
}

func convolve(a, b []interval.Interval) []interval.Interval {
	product := make([]interval.Interval, len(a)+len(b)-1)
	for i, u := range a {
		for j, v := range b {
			product[i+j] = product[i+j].Add(u.Mul(v))
		}
	}
	return product
}
