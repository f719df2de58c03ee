package enclose

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// mostDependenceWork limits the entries of the factor that the search for dependences reads.
const mostDependenceWork = 2e9

// dependences returns how each equation that the factorisation dropped follows from the others, or nil. Floating point finds
// the weights. Where they are small fractions, as in equations that repeat or that add up to a total, they can be confirmed exactly.
func (n *nucleus) dependences(ctx context.Context, unknowns int) (found []cert.Dependence) {
	// A dependent row that rounding has let stay would spoil the weights of the others.
	const doubtfulPivot = 1e-8
	n.factors.Factor(n.gram.Value, slices.Repeat([]int8{1}, len(n.equations)), doubtfulPivot)
	dropped := n.factors.Dropped()
	if float64(len(dropped))*float64(n.factors.Size()+len(n.equations)) > mostDependenceWork {
		return nil
	}
	upper, weights := n.gram.Transpose(len(n.equations)), make([]float64, len(n.equations))
	sums := sparse.NewAccumulator[interval.Interval](unknowns + 1)
	for _, d := range dropped {
		clear(weights)
		n.gram.Row(d).Before(d).AddTo(weights, 1)
		upper.Row(d).AddTo(weights, 1)
		n.factors.Solve(weights)
		for i := range weights {
			weights[i] *= n.lengths[d] / n.lengths[i]
		}
		dependence := cert.Dependence{Equation: d, Multiple: scalar.CommonDenominator(weights)}
		for i, weight := range weights {
			if whole := math.Round(dependence.Multiple * weight); whole != 0 {
				dependence.Sum.Append(i, whole)
			}
		}
		if dependence.Multiple == 0 || ctx.Err() != nil || !n.confirms(dependence, &sums, unknowns) {
			return nil
		}
		found = append(found, dependence)
	}
	return found
}

// confirms reports whether a dependence holds exactly. The sides are added up behind the unknowns.
func (n *nucleus) confirms(d cert.Dependence, sums *sparse.Accumulator[interval.Interval], unknowns int) bool {
	add := func(q *Equation, weight float64) {
		*sums.At(unknowns) = sums.Values[unknowns].Add(q.Side.Scale(weight))
		for _, t := range q.Terms {
			*sums.At(t.Index) = sums.Values[t.Index].Add(t.Value.Scale(weight))
		}
	}
	add(&n.equations[d.Equation], -d.Multiple)
	for k, i := range d.Sum.Index {
		add(&n.equations[i], d.Sum.Value[k])
	}
	return len(sums.Take(func(v interval.Interval) bool { return !v.IsZero() })) == 0
}
