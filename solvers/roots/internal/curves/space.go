// Package curves traces the curves on which n equations in n + 1 variables hold, by arc length,
// and finds where they turn back in one of the variables and where they cross.
package curves

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/track"
)

// A space is the equations in variables that are divided by their units, so that the curves have about the size 1.
// All lengths in this package are in those terms.
type space struct {
	units     []float64
	equations *tape.Evaluator
	lu        *track.LU[float64]
	residual  []float64
}

// A node is a point of a curve.
type node struct {
	z, tangent []float64
	// orientation is the sign of the determinant of the Jacobian with the tangent as a last row. It changes at a simple crossing.
	orientation float64
	// clearance is the logarithm of its size, which falls as another curve comes near.
	clearance float64
}

func newSpace(p *solvers.Problem, units []float64) *space {
	var bodies []*expr.Expr
	for _, c := range p.Constraints {
		if c.Relation == solvers.Equal {
			bodies = append(bodies, c.Body())
		}
	}
	return &space{units, tape.Compile(p.Symbols(), bodies).Evaluator(), track.NewLU[float64](len(units)), make([]float64, len(units))}
}

func (s *space) into(x []float64) []float64 { return floats.DivTo(make([]float64, len(x)), x, s.units) }
func (s *space) outOf(z []float64) []float64 {
	return floats.MulTo(make([]float64, len(z)), z, s.units)
}

// linearize factors Keller's matrix at z: the Jacobian with a last row. It leaves the values in s.residual.
func (s *space) linearize(z, last []float64) bool {
	n := len(z)
	clear(s.lu.A)
	copy(s.residual, s.equations.Eval(s.outOf(z)))
	for i, row := range s.equations.Jacobian() {
		for k, j := range row.Index {
			s.lu.A[i*n+int(j)] = row.Value[k] * s.units[j]
		}
	}
	s.residual[n-1] = 0
	copy(s.lu.A[(n-1)*n:], last)
	return scalar.Finite(floats.Sum(s.residual)) && s.lu.Factor()
}

// correct returns the node to which Newton's method leads straight from a guess, in the hyperplane
// through it with the given normal. Its tangent points to the side of the normal.
func (s *space) correct(guess, normal []float64) (node, bool) {
	const (
		mostSteps   = 30
		contraction = 0.4   // of one step to the last: a slower method may be on its way to another curve
		converged   = 1e-14 // a few roundings
		noise       = 1e-9  // a step that may be mere rounding, beside a crossing
	)
	z, last := slices.Clone(guess), math.Inf(1)
	for range mostSteps {
		if !s.linearize(z, normal) {
			break
		}
		s.lu.Solve(s.residual)
		size := floats.Norm(s.residual, 2)
		if slow := !(size <= contraction*last); size <= converged || slow && size <= noise {
			floats.Sub(z, s.residual)
			tangent := axis(len(z), len(z)-1)
			s.lu.Solve(tangent)
			clearance, orientation := s.lu.LogDet()
			return node{z, direction(tangent), orientation, clearance}, scalar.Finite(floats.Sum(tangent))
		} else if slow {
			break
		}
		floats.Sub(z, s.residual)
		last = size
	}
	return node{}, false
}

// interpolate returns the point at a share of the way from a to b, on Hermite's cubic.
func interpolate(a, b node, share float64) []float64 {
	u, v, length := share, 1-share, floats.Distance(a.z, b.z, 2)
	z := make([]float64, len(a.z))
	for j := range z {
		z[j] = a.z[j] + u*u*(3-2*u)*(b.z[j]-a.z[j]) + length*u*v*(v*a.tangent[j]-u*b.tangent[j])
	}
	return z
}

// between returns the node at a share of the way from a to b.
func (s *space) between(a, b node, share float64) (node, bool) {
	return s.correct(interpolate(a, b, share), chord(a, b))
}

// bisect narrows the arc from a to b, where a test passes at a but not at b, to where it changes.
func (s *space) bisect(a, b node, passes func(node) bool) (before, after node) {
	const (
		offCentre = 0.4873 // a crossing at which the corrector fails likes to be in the middle
		mostSteps = 60
	)
	for k := 0; k < mostSteps && floats.Distance(a.z, b.z, 2) > exact; k++ {
		middle, ok := s.between(a, b, offCentre)
		switch {
		case !ok:
			return a, b
		case passes(middle):
			a = middle
		default:
			b = middle
		}
	}
	return a, b
}

// project returns how far along the chord from a to b a point lies, as a share between 0 and 1, and its distance from there.
func project(a, b node, z []float64) (share, distance float64) {
	var along, length float64
	for j, start := range a.z {
		along, length = along+(z[j]-start)*(b.z[j]-start), length+(b.z[j]-start)*(b.z[j]-start)
	}
	if length > 0 {
		share = min(max(along/length, 0), 1)
	}
	for j, start := range a.z {
		gap := z[j] - start - share*(b.z[j]-start)
		distance += gap * gap
	}
	return share, math.Sqrt(distance)
}

func chord(a, b node) []float64 { return direction(floats.SubTo(make([]float64, len(a.z)), b.z, a.z)) }

func direction(v []float64) []float64 { return floats.ScaleTo(v, 1/floats.Norm(v, 2), v) }

func axis(n, j int) []float64 {
	v := make([]float64, n)
	v[j] = 1
	return v
}

func reversed(n node) node {
	return node{n.z, floats.ScaleTo(make([]float64, len(n.z)), -1, n.tangent), -n.orientation, n.clearance}
}
