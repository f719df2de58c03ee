package nlp

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
)

// MaxFactorSize is the most entries that the factor of a Newton system may have.
const MaxFactorSize = 20_000_000

// A kktSystem is the matrix [H + P, J'; J, -D] of a Newton step, with diagonal
// P and D, as a lower triangle by rows. Each row ends in its diagonal.
type kktSystem struct {
	n, m    int
	start   []int
	index   []int32
	plain   []float64 // the entries of H and J
	values  []float64 // with P and D, and with the held rows cleared
	factors *ldl.Factor

	right, residual []float64
}

// newKKT returns nil when the system would be too large.
func newKKT(ev *tape.Evaluator) *kktSystem {
	if ev.HessianSize() > MaxFactorSize {
		return nil
	}
	pattern, rows := ev.HessianPattern(), ev.Jacobian()[1:]
	k := &kktSystem{n: len(pattern.Start) - 1, m: len(rows), start: slices.Clone(pattern.Start), index: slices.Clone(pattern.Index)}
	for r, row := range rows {
		k.index = append(append(k.index, row.Index...), int32(k.n+r))
		k.start = append(k.start, len(k.index))
	}
	if k.factors = ldl.Analyze(k.n+k.m, k.start, k.index); k.factors.Size() > MaxFactorSize {
		return nil
	}
	k.plain, k.values = make([]float64, len(k.index)), make([]float64, len(k.index))
	k.right, k.residual = make([]float64, k.n+k.m), make([]float64, k.n+k.m)
	return k
}

// load takes H, the Hessian of the outputs with these weights, and J, the rows'
// gradients times rowScale, from the evaluator's point.
func (k *kktSystem) load(ev *tape.Evaluator, weights, rowScale []float64) {
	ev.Hessian(weights, k.plain[:k.start[k.n]])
	for r, row := range ev.Jacobian()[1:] {
		for l, v := range row.Value {
			k.plain[k.start[k.n+r]+l] = rowScale[r] * v
		}
	}
	for p, v := range k.plain {
		k.plain[p] = tame(v)
	}
}

// tame replaces a derivative that does not exist by one that Newton's method can use.
func tame(v float64) float64 {
	const steepest = 1e40
	if math.IsNaN(v) {
		return 0
	}
	return min(max(v, -steepest), steepest)
}

// factor adds diagonal to the matrix and factors it. A held unknown gets a step
// of 0. It reports whether the inertia is that of a minimum.
func (k *kktSystem) factor(diagonal []float64, held []bool) bool {
	for i := range k.n + k.m {
		last := k.start[i+1] - 1
		for p := k.start[i]; p <= last; p++ {
			if k.values[p] = k.plain[p]; held[i] || held[k.index[p]] {
				k.values[p] = 0
			}
		}
		switch {
		case !held[i]:
			k.values[last] += diagonal[i]
		case i < k.n:
			k.values[last] = 1
		default:
			k.values[last] = -1
		}
	}
	return k.factors.Factor(k.values, nil, 1e-100) == ldl.Inertia{Positive: k.n, Negative: k.m}
}

// solve overwrites b with the solution. Iterative refinement makes up for the
// pivots that a fixed order cannot avoid.
func (k *kktSystem) solve(b []float64) {
	copy(k.right, b)
	k.factors.Solve(b)
	previous := math.Inf(1)
	for range 5 {
		copy(k.residual, k.right)
		for i := range b {
			last := k.start[i+1] - 1
			sum := k.values[last] * b[i]
			for p := k.start[i]; p < last; p++ {
				sum += k.values[p] * b[k.index[p]]
				k.residual[k.index[p]] -= k.values[p] * b[i]
			}
			k.residual[i] -= sum
		}
		size := maxNorm(k.residual)
		if size <= 1e-13*maxNorm(k.right) || !(size < previous/2) {
			return
		}
		previous = size
		k.factors.Solve(k.residual)
		for i, correction := range k.residual {
			b[i] += correction
		}
	}
}

func maxNorm(v []float64) float64 {
	largest := 0.0
	for _, x := range v {
		largest = max(largest, math.Abs(x))
	}
	return largest
}
