// Package fenchel proves bounds on a conic program from multipliers that solve its dual only nearly.
//
// Multipliers in the dual of a cone weigh its forms into a sum that is not negative, or not below a known offset
// (Fenchel's inequality). The cost less all such sums is then a lower bound at every feasible point. It is affine,
// but for a little of the cost's curvature, and its least value over the box is the bound.
package fenchel

import (
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/cones"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Lagrangian lists the forms that multipliers weigh: the rows, then those of each cone, and then those of the curvature.
//
//   - For Maximum and Softmax they are the first operand less each of the others.
//   - For Rotated they are a, b and the entries of -2Mu. So are those of the curvature, without a and b.
//   - For Semidefinite they are the entries, doubled off the diagonal.
//   - For the other kinds they are the operands.
type Lagrangian struct {
	*cones.Program
	Forms []cones.Form
	First []int // the first form of each cone, and then of the curvature
}

// NewLagrangian lays out the multipliers of a program.
func NewLagrangian(p *cones.Program) *Lagrangian {
	l := &Lagrangian{Program: p, Forms: make([]cones.Form, len(p.Rows))}
	for i, row := range p.Rows {
		l.Forms[i] = row.Form
	}
	var sum cones.Combination
	for _, c := range p.Cones {
		l.First = append(l.First, len(l.Forms))
		switch c.Kind {
		case cones.Maximum, cones.Softmax:
			for _, u := range c.Operands[1:] {
				l.Forms = append(l.Forms, sum.Add(interval.Point(1), c.Operands[0].Form).Add(interval.Point(-1), u.Form).Take())
			}
		case cones.Semidefinite:
			for at, u := range c.Entries {
				l.Forms = append(l.Forms, sum.Add(interval.Point(at.Copies()), u.Form).Take())
			}
		default:
			for _, u := range c.Operands {
				l.Forms = append(l.Forms, u.Form)
			}
		}
		l.addSlopes(c.Quadratic, &sum)
	}
	l.First = append(l.First, len(l.Forms))
	l.addSlopes(p.Curvature, &sum)
	return l
}

// addSlopes appends the entries of -2Mu.
func (l *Lagrangian) addSlopes(q *cones.Quadratic, sum *cones.Combination) {
	if q == nil {
		return
	}
	upper := q.Matrix.Transpose(len(q.Operands))
	for k := range q.Operands {
		for _, part := range [2]sparse.Vector{q.Matrix.Row(k).Before(k), upper.Row(k)} {
			for e, j := range part.Index {
				sum.Add(interval.Point(part.Value[e]).Scale(-2), q.Operands[j].Form)
			}
		}
		l.Forms = append(l.Forms, sum.Take())
	}
}

// Span returns the first multiplier of cone k, and the one after its last. The curvature counts as the last cone.
func (l *Lagrangian) Span(k int) (first, end int) {
	if k == len(l.Cones) {
		return l.First[k], len(l.Forms)
	}
	return l.First[k], l.First[k+1]
}
