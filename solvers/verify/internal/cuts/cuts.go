// Package cuts checks cuts of a graph, and bounds on them.
package cuts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify/internal/cholesky"
)

// An accumulator encloses a long sum almost exactly.
type accumulator struct{ sum interval.Staggered }

func (a *accumulator) add(x float64) { a.sum = a.sum.Add(interval.Staggered{Head: x}) }

func (a *accumulator) total() interval.Interval { return a.sum.Enclosure() }

// Weigh encloses the weight of a cut.
func Weigh(g *solvers.Graph, side []int8) (interval.Interval, error) {
	if len(side) != g.Vertices || slices.ContainsFunc(side, func(s int8) bool { return s != 1 && s != -1 }) {
		return interval.Empty(), errors.New("the cut does not give each vertex the side +1 or -1")
	}
	var weight accumulator
	for _, e := range g.Edges {
		if side[e.From] != side[e.To] {
			weight.add(e.Weight)
		}
	}
	return weight.total(), nil
}

// InSpins expands the cost of p with each variable written as its middle plus a multiple of a spin.
func InSpins(ctx context.Context, p *solvers.Problem) (poly.Poly, error) {
	values := make([]poly.Poly, len(p.Vars))
	for i, v := range p.Vars {
		lo, hi := v.Lo, v.Hi
		if v.Kind == solvers.Integer {
			lo, hi = math.Ceil(lo), math.Floor(hi)
		}
		if v.Kind == solvers.Spin {
			lo, hi = -1, 1
		} else if lo != hi && !(v.Kind == solvers.Integer && hi-lo == 1) {
			return nil, fmt.Errorf("%v does not have two values", v.Symbol)
		}
		low, high := interval.Point(lo).Scale(0.5), interval.Point(hi).Scale(0.5)
		values[i] = poly.Constant(high.Add(low)).Add(poly.Of(poly.Var(i)).Scale(high.Sub(low)))
	}
	expanded, err := tape.Compile(p.Symbols(), []*expr.Expr{p.Cost()}).Expand(ctx, values)
	if err != nil {
		return nil, err
	}
	return expanded[0], nil
}

// Bound returns the bound that some parts prove on the cuts of g.
func Bound(ctx context.Context, g *solvers.Graph, parts []cert.CutPart) (float64, error) {
	owner, place := make([]int32, g.Vertices), make([]int32, g.Vertices)
	for k, part := range parts {
		for p, v := range part.Vertices {
			if v < 0 || int(v) >= g.Vertices || owner[v] != 0 {
				return 0, fmt.Errorf("part %d names vertex %d, which is not there or is in use", k+1, v+1)
			}
			owner[v], place[v] = int32(k+1), int32(p)
		}
	}
	var bound accumulator
	edges, inside := simplify(g.Edges), make([][]solvers.Edge, len(parts))
	for _, e := range edges {
		if k := owner[e.From]; k != 0 && k == owner[e.To] {
			a, b := place[e.From], place[e.To]
			inside[k-1] = append(inside[k-1], solvers.Edge{From: max(a, b), To: min(a, b), Weight: e.Weight})
		} else {
			bound.add(max(e.Weight, 0))
		}
	}
	for k, part := range parts {
		proved, err := partBound(ctx, part, inside[k])
		if err != nil {
			return 0, cmp.Or(ctx.Err(), err)
		}
		bound.add(floor(proved, len(part.Vertices), inside[k]))
	}
	if total := bound.total(); total.IsBounded() && !total.IsEmpty() {
		return floor(total.Hi, g.Vertices, edges), nil
	}
	return 0, errors.New("the bound is not a finite number")
}

// simplify leaves out loops and adds up repeated edges. Rounding upwards makes no cut lighter.
func simplify(edges []solvers.Edge) []solvers.Edge {
	sorted := make([]solvers.Edge, 0, len(edges))
	for _, e := range edges {
		if e.From != e.To {
			sorted = append(sorted, solvers.Edge{From: min(e.From, e.To), To: max(e.From, e.To), Weight: e.Weight})
		}
	}
	slices.SortStableFunc(sorted, func(a, b solvers.Edge) int { return cmp.Or(int(a.From-b.From), int(a.To-b.To)) })
	simple := sorted[:0]
	for _, e := range sorted {
		if last := len(simple) - 1; last >= 0 && simple[last].From == e.From && simple[last].To == e.To {
			simple[last].Weight = interval.AddUp(simple[last].Weight, e.Weight)
		} else {
			simple = append(simple, e)
		}
	}
	return simple
}

// floor lowers a bound to a multiple of a number that divides every cut. A cut is the sum of the
// weights at its vertices less twice those between them, so twice the weights' divisor
// will do if it divides the sum at each vertex.
func floor(bound float64, n int, edges []solvers.Edge) float64 {
	divisor := 0.0
	for _, e := range edges {
		for rest := math.Abs(e.Weight); rest != 0; {
			divisor, rest = rest, math.Mod(divisor, rest)
		}
	}
	if divisor == 0 {
		return bound
	}
	odd := make([]bool, n)
	for _, e := range edges {
		if math.Mod(e.Weight, 2*divisor) != 0 {
			odd[e.From], odd[e.To] = !odd[e.From], !odd[e.To]
		}
	}
	if !slices.Contains(odd, true) {
		divisor *= 2
	}
	return interval.AddUp(bound, -math.Mod(bound, divisor))
}

// partBound takes the edges of a part as its lower triangle.
func partBound(ctx context.Context, part cert.CutPart, edges []solvers.Edge) (float64, error) {
	var total accumulator
	for _, e := range edges {
		total.add(e.Weight)
	}
	half := total.total().Scale(0.5)
	if part.Tree != nil {
		return newTied(len(part.Vertices), edges, half).bound(ctx, part.Tree)
	}
	if len(part.Diagonal) != len(part.Vertices) || !cholesky.SparseDefinite(ctx, edges, part.Diagonal) {
		return 0, errors.New("the dual solution is not shown to be feasible")
	}
	var trace accumulator
	for _, y := range part.Diagonal {
		trace.add(y)
	}
	return half.Add(trace.total().Scale(0.25)).Hi, nil
}
