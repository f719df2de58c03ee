package gauss

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/kkt"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// MaxFactorSize is the most entries that the factor of a step may have.
const MaxFactorSize = 20_000_000

const (
	workPerEntry = 50  // operations that loading, scaling and refining spend on an entry of J
	leastPivot   = 0.1 // in units of δ, which no pivot falls below but by rounding
	refinements  = 2   // rounds that repair what the small pivots lose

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
	*kkt.System
	work float64
}

// newStepper returns nil if the factor would be too large.
func newStepper(n int, jacobian []sparse.Vector) *stepper {
	s := kkt.New(sparse.Identity(n), jacobian)
	if s.FactorSize() > MaxFactorSize {
		return nil
	}
	return &stepper{s, s.Flops() + workPerEntry*float64(len(s.Index))}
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
			s.A(i)[k] = entry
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

// solve returns p, in the memory of right, for the loaded J with its columns scaled.
func (s *stepper) solve(scales []float64, delta float64, right []float64) []float64 {
	s.Scale(append(scales, slices.Repeat([]float64{1}, s.M)...))
	for i := range right {
		if *s.OnDiagonal(i) = delta; i >= s.N {
			*s.OnDiagonal(i) = -delta
		}
	}
	s.Factor(leastPivot * delta)
	s.SolveRefined(right, refinements, 0)
	return right[:s.N]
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
