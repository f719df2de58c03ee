package gauss

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/ldl"
)

// MaxFactorSize is the most entries that the factor of a step may have.
const MaxFactorSize = 20_000_000

const (
	workPerEntry = 50  // operations that loading, scaling and refining spend on an entry of J
	leastPivot   = 0.1 // in units of δ, which no pivot falls below but by rounding

	steepSlope    = 1e6   // stands for an infinite derivative, as that of √x at 0
	steepestSlope = 1e150 // its square does not overflow
)

// A stepper minimises |Jp + f|² + δ²|p|² through the system
//
//	[δI   J'] [p]   [ 0]
//	[J   -δI] [r] = [-f],
//
// which is as sparse as J, and has a factorisation in any order.
type stepper struct {
	n       int
	start   []int
	index   []int32
	values  []float64 // the lower triangle by rows, each ending in its diagonal
	factors *ldl.Factor
	work    float64
}

// newStepper returns nil if the factor would be too large.
func newStepper(n int, jacobian []tape.Sparse) *stepper {
	s := &stepper{n: n, start: []int{0}}
	for i := range n + len(jacobian) {
		if i >= n {
			s.index = append(s.index, jacobian[i-n].Index...)
		}
		s.index = append(s.index, int32(i))
		s.start = append(s.start, len(s.index))
	}
	if s.factors = ldl.Analyze(len(s.start)-1, s.start, s.index); s.factors.Size() > MaxFactorSize {
		return nil
	}
	s.values, s.work = make([]float64, len(s.index)), s.factors.Flops()+workPerEntry*float64(len(s.index))
	return s
}

// step returns the damped least-squares step from x. The columns are
// scaled to length 1, and one whose variable presses against a bound is left out.
func (d *descent) step(damping float64) []float64 {
	s, n := d.stepper, len(d.x)
	d.Work += s.work
	scales, gradient, right := make([]float64, n), make([]float64, n), make([]float64, n+len(d.f))
	for i, row := range d.jacobian {
		weight := d.weights[i]
		if !d.equation[i] && d.f[i] == 0 {
			weight = 0
		}
		right[n+i] = -weight * d.f[i]
		for k, j := range row.Index {
			entry := weight * tame(row.Value[k])
			s.values[s.start[n+i]+k] = entry
			scales[j], gradient[j] = scales[j]+entry*entry, gradient[j]-entry*right[n+i]
		}
	}
	for j, x := range d.x {
		pressed := x <= d.Lo[j] && gradient[j] >= 0 || x >= d.Hi[j] && gradient[j] <= 0
		if d.lengths[j] = max(math.Sqrt(scales[j]), d.lengths[j]/2); pressed || scales[j] == 0 {
			scales[j] = 0
		} else {
			scales[j] = 1 / d.lengths[j]
		}
	}
	step := s.solve(scales, math.Sqrt(damping), right)
	for j := range step {
		step[j] *= scales[j]
	}
	return step
}

// solve returns p for the loaded J with its columns scaled. Two rounds of
// refinement repair what the small pivots lose.
func (s *stepper) solve(scales []float64, delta float64, right []float64) []float64 {
	for i := range right {
		last := s.start[i+1] - 1
		for k := s.start[i]; k < last; k++ {
			s.values[k] *= scales[s.index[k]]
		}
		if s.values[last] = delta; i >= s.n {
			s.values[last] = -delta
		}
	}
	s.factors.Factor(s.values, nil, leastPivot*delta)
	solution, miss := make([]float64, len(right)), make([]float64, len(right))
	for range 3 {
		s.residual(right, solution, miss)
		s.factors.Solve(miss)
		for i, v := range miss {
			solution[i] += v
		}
	}
	return solution[:s.n]
}

// residual sets miss to right less the matrix times x.
func (s *stepper) residual(right, x, miss []float64) {
	copy(miss, right)
	for i := range right {
		for k := s.start[i]; k < s.start[i+1]; k++ {
			j := int(s.index[k])
			if miss[i] -= s.values[k] * x[j]; j != i {
				miss[j] -= s.values[k] * x[i]
			}
		}
	}
}

// tame replaces a derivative that does not exist by one that a step can use.
func tame(v float64) float64 {
	switch {
	case math.IsNaN(v):
		return 0
	case math.IsInf(v, 0):
		return math.Copysign(steepSlope, v)
	}
	return min(max(v, -steepestSlope), steepestSlope)
}
