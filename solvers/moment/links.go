package moment

import (
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/chain"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/sos"
)

// A hierarchy is the relaxations of the problem, or of the same in links.
type hierarchy struct {
	*sos.Model
	search *run.Search
	linked bool
}

// minimize runs the hierarchy, and hands its points and proofs to the search as they come.
func (h hierarchy) minimize(settings sos.Settings) (*sos.Outcome, error) {
	settings.Visit = func(x []float64) { h.search.OfferPolished(x[:len(h.search.Problem.Vars)]) }
	settings.Report = h.claim
	return h.Minimize(h.search.Ctx, settings)
}

// goOn continues from an outcome whose last relaxation gave some long constraints only constant
// multipliers. Either they are cut into links or they join the cliques, whichever is cheaper.
func (h hierarchy) goOn(settings sos.Settings, before *sos.Outcome) (hierarchy, *sos.Outcome) {
	s, next := h.search, h
	settings.YieldLoose, settings.Starts = false, nil
	if best, _ := s.Best(); best != nil {
		settings.Starts = [][]float64{best}
	}
	if links := chain.Split(s.Problem); links != nil {
		linked, joined := hierarchy{sos.NewModel(model.New(links.Problem)), s, true}, settings
		joined.Sparsities = []sos.Sparsity{sos.Correlative}
		small, err := linked.FirstSize(s.Ctx, settings)
		if large, tooLarge := h.FirstSize(s.Ctx, joined); err == nil && (tooLarge != nil || small.Work() < large.Work()) {
			// The links of an inequality can slide, so no moment matrix would be flat.
			next, settings.AllPoints = linked, false
			for k, x := range settings.Starts {
				settings.Starts[k] = links.Extend(x)
			}
		}
	}
	after, err := next.minimize(settings)
	if err != nil {
		before.Limit = err
		return h, before
	}
	for k, p := range after.Points {
		after.Points[k].X = p.X[:len(s.Problem.Vars)]
	}
	if after.Steps = slices.Concat(before.Steps, after.Steps); after.ProofAt >= 0 {
		after.ProofAt += len(before.Steps)
	}
	if after.Bound < before.Bound {
		before.Steps = after.Steps
		return h, before
	}
	return next, after
}

// certificate returns what backs the bound of an outcome.
func (h hierarchy) certificate(o *sos.Outcome) solvers.Certificate {
	if h.linked {
		return &cert.Linked{SumOfSquares: o.Proof}
	}
	return o.Proof
}
