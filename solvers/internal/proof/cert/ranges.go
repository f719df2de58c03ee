package cert

import (
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Ranges says that interval arithmetic over the variables' domains proves
// the claim: it bounds the cost, or shows that the constraints cannot all hold.
type Ranges struct{}

// Kind names the certificate.
func (Ranges) Kind() string { return "interval enclosure" }

// Implied returns the scalar constraints that stand for c in a proof by Ranges.
// For a small matrix they are its principal minors of one and two rows.
func Implied(c solvers.Constraint) []solvers.Constraint {
	const mostRows = 8 // the minors grow as the square of it
	if c.IsScalar() {
		return []solvers.Constraint{c}
	}
	var minors []solvers.Constraint
	for i := 0; i < len(c.Matrix) && len(c.Matrix) <= mostRows; i++ {
		row := c.Matrix[i]
		minors = append(minors, solvers.Ge(row[i], expr.Const(0)))
		for j, entry := range row[:i] {
			// The root of a constant would be rounded.
			if other := c.Matrix[j][j]; !row[i].IsConst() && !other.IsConst() && !(entry.IsConst() && entry.Value() == 0) {
				minors = append(minors, solvers.Ge(expr.Mul(expr.Sqrt(row[i]), expr.Sqrt(other)), expr.Abs(entry)))
			}
		}
	}
	return minors
}
