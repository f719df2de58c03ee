package moment

import (
	"fmt"
	"math"
	"strings"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// record writes the path, which has a row for each relaxation, and the spectrum
// of the last moment matrix.
func record(s *run.Search, o *sos.Outcome) {
	sense := 1.0
	if s.Problem.Goal == solvers.Maximize {
		sense = -1
	}
	path := run.Path(s.Run, series.MomentPath)
	for _, step := range o.Steps {
		rank := math.NaN()
		if len(step.Ranks) > 0 {
			rank = float64(step.Ranks[len(step.Ranks)-1])
			run.Record(s.Run, series.Spectrum).Add(step.Eigenvalues()...)
		}
		path.Add(series.Relaxation{
			Order: step.Order, Moments: step.Unknowns, Rank: rank,
			Estimate: sense * step.Estimate, Bound: sense * step.Bound, Value: sense * step.Best,
			Building: step.Building.Seconds(), Solving: step.Solving.Seconds(),
		})
		s.Count(step.Iterations)
	}
}

func (h hierarchy) proof(o *sos.Outcome) solvers.Proof {
	p := solvers.Proof{Facts: h.Facts(o), Certificate: h.certificate(o)}
	switch identity := o.Proof.Identity != nil; {
	case math.IsInf(o.Bound, 1) && identity:
		p.Summary = "A negative number is a sum of squares plus multiples of the constraints, so no point meets them all."
	case math.IsInf(o.Bound, 1):
		p.Summary = "Propagating intervals through the constraints leaves no point."
	case o.Proof.Denominator > 0:
		p.Summary = fmt.Sprintf("Times (1 + |z|²)^%d, for the scaled variables z, "+
			"the objective's distance from the bound is a sum of squares plus multiples of the constraints, "+
			"up to a remainder that is bounded in interval arithmetic.", o.Proof.Denominator)
	case identity:
		p.Summary = "The objective differs from the bound by a sum of squares plus multiples of the constraints, " +
			"and by a remainder that is bounded in interval arithmetic."
	default:
		p.Summary = "The objective as it is written, evaluated in interval arithmetic, does not pass the bound."
	}
	if h.linked {
		p.Summary += " Long constraints are cut into links, with a variable for each partial sum."
	}
	p.Summary += summarise(p.Facts)
	return p
}

// summarise puts the order, the ranks and the first multipliers into sentences.
func summarise(facts []solvers.Fact) string {
	const mostMultipliers = 3
	var text strings.Builder
	multipliers := 0
	for _, f := range facts {
		switch {
		case f.Name == "order":
			fmt.Fprintf(&text, " The order is %s.", f.Value)
		case f.Name == "ranks":
			fmt.Fprintf(&text, " The moment matrices have the ranks %s.", f.Value)
		case strings.HasPrefix(f.Name, "multiplier"):
			if multipliers++; multipliers <= mostMultipliers {
				fmt.Fprintf(&text, " The %s is %s.", f.Name, f.Value)
			}
		}
	}
	if multipliers > mostMultipliers {
		text.WriteString(" The field evidence lists the others.")
	}
	return text.String()
}

// explain notes why the gap is open, or what is known of the other solutions.
func explain(s *run.Search, o *sos.Outcome, order int) {
	switch _, value := s.Best(); {
	case math.IsInf(o.Bound, 1), s.Closed() && (o.Complete || math.IsInf(s.Bound(), -1)):
	case s.Closed() && o.Crowded:
		s.Notef("There are more solutions than the %d that are listed.", len(o.Points))
	case s.Closed() && o.Continuum:
		s.Notef("The solutions are not isolated; those listed are a sample.")
	case s.Closed():
		s.Notef("No moment matrix was flat, so there may be other solutions than those listed.")
	case s.Stopped():
	case o.Limit != nil:
		s.HitLimit()
		s.Notef("The hierarchy ends here: %v.", o.Limit)
	case order != 0:
		s.Notef("The relaxation of order %d does not settle the problem; without an order it is raised automatically.", order)
	case math.IsInf(s.Bound(), -1) && !math.IsInf(value, 1):
		s.HitLimit()
		s.Notef("No relaxation proved a finite bound. " +
			"The objective may be unbounded; with bounds on the variables the hierarchy converges.")
	default:
		s.HitLimit()
		s.Notef("Raising the order brought no more progress; try bounds on the variables, a larger tol, or branch.")
	}
}
