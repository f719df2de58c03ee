// Package conic solves convex programs by a primal-dual interior-point method. The problem and its dual are
//
//	minimise  ½x'Px + c'x   with s = Ax + b in K, and x within its bounds
//	maximise -½x'Px - b'z   with Px + c = A'z and z in K*
//
// where K is a product of cones. The method follows the central path of the homogeneous embedding (Andersen and Ye,
// 1999; Goulart and Chen, 2024), so it needs no feasible start, and ends near a ray when there is no optimum.
// What it returns is a numerical finding: proofs are made from it elsewhere.
package conic

import (
	"fmt"

	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Kind is a family of cones.
type Kind uint8

// The kinds of cone.
const (
	Zero         Kind = iota // s = 0
	Nonnegative              // s >= 0
	SecondOrder              // s₀ >= |(s₁, s₂, …)|
	Exponential              // s₁·exp(s₀/s₁) <= s₂, with s₁ > 0
	Power                    // s₀^α·s₁^(1-α) >= |s₂|
	Semidefinite             // s lists the lower triangle of a semidefinite matrix by rows, times √2 off the diagonal
)

// A Cone holds consecutive rows.
type Cone struct {
	Kind     Kind
	Rows     int
	Exponent float64 // the α of a power cone, between 0 and 1
}

// A Problem has finite coefficients, and bounds that are in order.
type Problem struct {
	Cost         []float64     // c
	Quadratic    sparse.Matrix // the lower triangle of P with its whole diagonal, or no rows at all
	Lower, Upper []float64     // may be infinite
	Rows         sparse.Matrix // A
	Constant     []float64     // b
	Cones        []Cone
}

// An Outcome is how the iteration ended.
type Outcome int

// The outcomes.
const (
	Converged  Outcome = iota
	Stalled            // no further progress
	Infeasible         // Z is close to a ray of the dual
	Unbounded          // X is close to a ray along which the cost falls
	Cancelled          // the context ended
)

func (o Outcome) String() string {
	return [...]string{"converged", "stalled", "infeasible", "unbounded", "cancelled"}[o]
}

// A Point is a value for each variable and a multiplier for each row, in the units of the problem.
// The multipliers of the bounds are the reduced costs Px + c - A'z.
type Point struct{ X, Z []float64 }

// An Iteration describes one iterate.
type Iteration struct {
	Number                       int
	Primal, Dual                 float64 // the two objectives
	Gap                          float64 // the larger of their difference and s'z
	PrimalResidual, DualResidual float64 // relative to the terms of the equations
}

// MaxFactorSize bounds the entries in the factor of the Newton equations, at about 4 GB.
const MaxFactorSize = 500_000_000

// A SizeError says that the factor of the Newton equations would be too large.
type SizeError struct{ Entries int }

func (e *SizeError) Error() string {
	return fmt.Sprintf("the Newton equations need a factor of %d entries; the limit is %d", e.Entries, MaxFactorSize)
}
