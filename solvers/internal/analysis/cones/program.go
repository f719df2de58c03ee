// Package cones restates a convex problem as a linear one over cones, however it was typed.
//
// Each nonlinear term becomes a new column, and a cone ties it to its operands. Give every such column the value of
// its term, and a feasible point of the problem is one of the program, at no higher cost. That is all that a bound
// needs. The rules of convexity make the converse true, so that nothing is lost.
package cones

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Form is affine in the columns, and its coefficients hold the exact ones.
type Form = model.Form[interval.Interval]

// A Program is to minimise Cost plus Curvature over the rows and the cones.
type Program struct {
	Tape *tape.Tape

	// The columns are the problem's variables, and then one for each of Stands.
	Stands []Stand
	// Box holds the columns at every feasible point. Narrowings says how it follows from the variables' domains.
	Box        []interval.Interval
	Narrowings []Narrowing

	Cost      Form
	Curvature *Quadratic // may be nil
	Rows      []Row
	Cones     []Cone
}

// A Stand is what a column stands for: a node of the tape, or else what the rest of a form leaves of
// the sum that it was made from, which is at least the quadratic.
type Stand struct {
	Node      int32
	Quadratic *Quadratic
}

// A Narrowing is a range that a row, which is linear in the variables, leaves to one of them.
type Narrowing struct {
	Row, Column int
	interval.Interval
}

// A Row is a scalar constraint of the problem: its form is at least 0, or is 0.
type Row struct {
	Form
	Equation   bool
	Constraint int
}

// An Operand is Scale times the value of a node of the tape.
type Operand struct {
	Form
	Node  int32
	Scale float64
	Made  *Square // nil unless the node is Made
}

// A Square is one of those that a singular quadratic form is the sum of.
type Square struct {
	Terms   []sparse.Entry[rational.Number] // by variable or One
	Surplus rational.Number                 // what rounding took off its weight
}

// These stand in for a node.
const (
	One  = -1 // the constant 1
	Made = -2 // a linear form that the problem does not spell out
	Own  = -3 // the column that stands for the cone's quadratic
)

// A Quadratic is u'Mu for its operands u. It is nowhere in the box above the terms that it replaces, and differs from
// them by no more than rounding explains. Only variables, and One, have entries off the diagonal.
type Quadratic struct {
	Operands []Operand
	Matrix   sparse.Matrix // the lower triangle of M
	// Margin is positive, and M less this diagonal is definite by more than a Cholesky factorisation can err.
	Margin []float64
	// Raised lists the variables x in [lo, hi] for which a multiple of (x - lo)(x - hi) was added, to make M definite.
	Raised []sparse.Entry[float64]
	// The terms that it replaces are these nodes: those that were multiplied out, and the squares of its last operands.
	Products, Squares []int32
}

// A Kind says what a cone asks of its operands a, b, ….
type Kind uint8

// The kinds of cone.
const (
	Maximum      Kind = iota // a is at least each of the others
	Softmax                  // a >= log Σ weight·exp(u), over the others u
	Exponential              // b·exp(rate·a/b) <= Factor·c, with b > 0; the one weight is the rate
	Norm                     // a is at least the norm of the others; the one weight is its p
	Mean                     // |a| <= Factor·Π u^weight, over the others u >= 0; the weights add up to 1
	Rotated                  // a·b is at least the Quadratic, with a, b >= 0
	Semidefinite             // they are the lower triangle, by rows, of a semidefinite matrix
)

func (k Kind) String() string {
	return [...]string{"maximum", "log-sum-exp", "exponential", "norm", "power", "second-order", "semidefinite"}[k]
}

// A Cone holds by the definition of a column, or else by a constraint.
type Cone struct {
	Kind      Kind
	Operands  []Operand
	Weights   []interval.Interval
	Exponents []rational.Number // of a Mean: its weights, exactly
	Factor    interval.Interval
	Quadratic *Quadratic

	Column     int   // or -1
	Constraint int   // or -1
	Product    int32 // of a Rotated cone that is a constraint: the node that a·b is a multiple of
}

// Vars returns the number of the problem's own variables.
func (p *Program) Vars() int { return p.Tape.NumVars }

// Variable returns the variable that u is, if it is one.
func (p *Program) Variable(u Operand) (int, bool) {
	return int(u.Node), 0 <= u.Node && int(u.Node) < p.Vars() && u.Scale == 1
}

// Value returns about the value of a form at a point of the columns.
func Value(f Form, x []float64) float64 {
	sum := f.Constant.Mid()
	for _, t := range f.Linear {
		sum += t.Value.Mid() * x[t.Index]
	}
	return sum
}

// A Combination adds up multiples of forms. The zero value is 0.
type Combination struct {
	constant interval.Interval
	linear   sparse.Accumulator[interval.Interval]
}

// Add adds weight times the affine part of f.
func (c *Combination) Add(weight interval.Interval, f Form) *Combination {
	c.constant = c.constant.Add(weight.Mul(f.Constant))
	for _, t := range f.Linear {
		sum := c.linear.At(t.Index)
		*sum = sum.Add(weight.Mul(t.Value))
	}
	return c
}

// Take returns the sum, and begins a new one.
func (c *Combination) Take() Form {
	slices.Sort(c.linear.Touched)
	f := Form{Constant: c.constant, Linear: c.linear.Take(func(v interval.Interval) bool { return !v.IsZero() })}
	c.constant = interval.Interval{}
	return f
}

// A Place is that of an entry in the lower triangle of a matrix.
type Place struct{ Row, Col int }

// Copies returns how often the entry stands in the whole matrix.
func (at Place) Copies() float64 {
	if at.Row == at.Col {
		return 1
	}
	return 2
}

// Order returns that of the matrix of a Semidefinite cone.
func (c *Cone) Order() int { return int(math.Sqrt(float64(2 * len(c.Operands)))) }

// Entries yields the operands of a Semidefinite cone with their places.
func (c *Cone) Entries(yield func(Place, Operand) bool) {
	var at Place
	for _, u := range c.Operands {
		if !yield(at, u) {
			return
		}
		if at.Col++; at.Col > at.Row {
			at = Place{at.Row + 1, 0}
		}
	}
}
