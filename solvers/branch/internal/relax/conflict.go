package relax

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// A conflict may have baseConflict entries beside conflictShare of the columns: longer ones seldom propagate.
const baseConflict, conflictShare = 15, 0.05

// Conflict is dual proof analysis (Witzig, Berthold and Heinz). The sum of rows that has just emptied the box local holds
// in the whole root box, where it can refute other boxes by propagation alone. It returns that as a cut, or nil.
func (r *Relaxation) Conflict(local, root []interval.Interval) *cert.Cut {
	if r.Proof == nil || slices.ContainsFunc(r.Proof.Parts, func(p cert.Part) bool { return p.Cut != nil && !p.Cut.Global }) {
		return nil
	}
	q, limit := r.adder.Combine(r.Proof), baseConflict+int(conflictShare*float64(len(r.terms)))
	r.Work += 8 * len(q.Terms)
	var needed, useful sparse.Vector
	for i, k := range q.Terms {
		c := q.Coefs[i]
		switch span := c.Mig() * root[k].Width(); {
		case r.column[k] < 0 || !(span > minViolation*r.Units.Of[r.model.Objective]):
		case k == r.model.Objective || domain.Top(c, local[k]) < domain.Top(c, root[k]):
			needed.Append(k, c.Mid())
		case r.model.Integer[k]:
			useful.Append(k, c.Mid())
		}
	}
	if len(needed.Index) > limit {
		return nil
	}
	c := &cert.Cut{Rule: cert.ByCases, Cases: &cert.Node{Then: r.Proof}, Global: true}
	if c.Vector = needed; len(needed.Index)+len(useful.Index) <= limit {
		c.Index, c.Value = append(c.Index, useful.Index...), append(c.Value, useful.Value...)
	}
	c.Const = r.adder.ConstantFor(c.Vector, root)
	if c.Const += cutMargin * math.Abs(c.Const); !(math.Abs(c.Const) < math.MaxFloat64) {
		return nil
	}
	return c
}
