package feasible

import (
	"context"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// A Witness is why Exact holds. Either Point meets the constraints, with their numbers as they were typed, or the
// Equations, which are constraints, have a root near the point, towards which each variable moves in proportion to its weight.
type Witness struct {
	Point     []rational.Number
	Equations []int
	Weights   []float64
}

// Witness returns what Exact finds at a point that does not meet the constraints as it is, or nil.
func (c *Checker) Witness(ctx context.Context, x []float64, tol float64) *Witness {
	p := c.at(x)
	switch {
	case !p.defined || p.outside >= 0:
		return nil
	case p.holdIn(ctx, p.typed()):
		return &Witness{Point: p.typedCoordinates()}
	case p.contracts(ctx, tol) || p.eliminates(ctx, tol):
		return &p.witness
	}
	return nil
}
