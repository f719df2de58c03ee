package run

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Narrow returns a box that holds every feasible point, by propagating the ranges of the scalar constraints. If none
// is left, it records that proof and returns nil. That settles what is met only at infinity, as exp(x) == 0 is.
func (s *Search) Narrow() []interval.Interval {
	allowed := []interval.Interval{interval.Entire()}
	for _, c := range s.Problem.Constraints {
		switch {
		case c.Relation == solvers.Equal:
			allowed = append(allowed, interval.Point(0))
		case c.IsScalar():
			allowed = append(allowed, interval.New(math.Inf(-1), 0))
		}
	}
	box := s.Model.Bodies().Narrow(epigraph.Domain(s.Problem), allowed)
	if box == nil {
		s.ProveInfeasible(solvers.Proof{
			Summary: "Interval arithmetic shows that no point of the domain meets the constraints.", Certificate: cert.Ranges{},
		})
	}
	return box
}
