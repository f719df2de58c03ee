// Package qubo solves an unconstrained quadratic problem in spins or binary
// variables as a maximum cut, with one more vertex for the linear terms.
package qubo

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/run"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising"
	"github.com/nadir-kernel/nadir/solvers/internal/search/ising/search"
)

const method = "maxcut"

// provable is the most variables for which Solve spends all of its time on a proof.
const provable = 300

// Fits returns a *solvers.UnfitError unless the problem has the form that Solve takes. It multiplies nothing out.
func Fits(m *model.Model) error {
	p := m.Problem
	if p.Goal != solvers.Minimize && p.Goal != solvers.Maximize || len(p.Constraints) > 0 {
		return solvers.Unfit(method, "it is not an optimisation without constraints")
	}
	for _, v := range p.Vars {
		if _, _, ok := values(v); !ok {
			return solvers.Unfit(method, "%v does not have two values", v.Symbol)
		}
	}
	if m.Above(2) != nil {
		return solvers.Unfit(method, "the objective is not quadratic")
	}
	return nil
}

// values returns the two values of v, which are equal if it is fixed.
func values(v solvers.Variable) (lo, hi float64, ok bool) {
	switch v.Kind {
	case solvers.Spin:
		return -1, 1, v.Lo == -1 && v.Hi == 1
	case solvers.Integer:
		lo, hi = math.Ceil(v.Lo), math.Floor(v.Hi)
		return lo, hi, hi-lo == 1 || hi == lo
	}
	return v.Lo, v.Hi, v.Lo == v.Hi
}

// Solve anneals, bounds and branches. On a problem too large to prove, it
// stops after the usual effort unless the options give a time.
func Solve(ctx context.Context, p *solvers.Problem, options solvers.Options) (*solvers.Result, error) {
	s, err := run.NewSearch(ctx, method, p, options)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if err := Fits(s.Model); err != nil {
		return nil, err
	}
	g, constant, err := convert(s.Ctx, s.Model)
	if s.Stopped() {
		s.Offer(make([]float64, len(p.Vars)))
		return s.Finish(), nil
	}
	if err != nil {
		return nil, err
	}
	cuts := newCutSearch(s, g, constant)
	strategy := cuts.Auto
	if len(p.Vars) <= provable {
		strategy = cuts.Branch
	}
	if err := strategy(); err != nil {
		return nil, err
	}
	side, _ := cuts.Best()
	s.Offer(point(p, side))
	bound, parts := cuts.Bound()
	s.ProveBound(interval.AddDown(constant, -bound), cuts.Proof(&cert.SpinBound{Parts: parts}))
	result := s.Finish()
	cuts.ExplainStop(result)
	return result, nil
}

func newCutSearch(s *run.Search, g *ising.Graph, constant float64) *search.Search {
	cuts, sense := search.New(s.Run, g), 1.0
	if s.Problem.Goal == solvers.Maximize {
		sense = -1
	}
	cuts.Offset = -constant
	cuts.Improved = func(value, bound float64) { s.Report(sense*(constant-value), sense*(constant-bound)) }
	if s.Options.Start != nil {
		cuts.Start = []int8{1}
		for i, v := range s.Problem.Vars {
			lo, hi, _ := values(v)
			cuts.Start = append(cuts.Start, ising.Sign(s.Options.Start[i]-lo/2-hi/2))
		}
	}
	return cuts
}

// convert returns a graph and a constant such that the cost is at least the constant less the cut,
// and differs from that by rounding alone. Vertex 0 stands for the number 1.
// The bound leaves no margin, so the cost is expanded just as verify does it, to the last bit.
func convert(ctx context.Context, m *model.Model) (g *ising.Graph, constant float64, err error) {
	p := m.Problem
	inSpins := make([]poly.Poly, len(p.Vars))
	for i, v := range p.Vars {
		lo, hi, _ := values(v)
		low, high := interval.Point(lo).Scale(0.5), interval.Point(hi).Scale(0.5)
		inSpins[i] = poly.Constant(high.Add(low)).Add(poly.Of(poly.Var(i)).Scale(high.Sub(low)))
	}
	cost, err := m.Tape().Expand(ctx, inSpins)
	if err != nil {
		return nil, 0, solvers.Unfit(method, "%v", err)
	}
	edges, total := make([]solvers.Edge, len(cost[0])), 0.0
	for k, term := range cost[0] {
		var ends [2]int32
		for place := range term.Monomial.Degree() {
			ends[place] = int32(term.Monomial.At(place) + 1)
		}
		// J·s·t is J, less 2J if the edge is cut. A square or a constant is a loop, and never is.
		edges[k] = solvers.Edge{From: ends[0], To: ends[1], Weight: 2 * term.Coef.Hi}
		constant, total = interval.AddDown(constant, term.Coef.Lo), total+2*term.Coef.Mag()
	}
	if !(total <= ising.MaxWeight) {
		return nil, 0, solvers.Unfit(method, "its coefficients add up to more than %g", ising.MaxWeight)
	}
	return ising.New(len(p.Vars)+1, edges), constant, nil
}

func point(p *solvers.Problem, side []int8) []float64 {
	x := make([]float64, len(p.Vars))
	for i, v := range p.Vars {
		lo, hi, _ := values(v)
		if x[i] = lo; side[i+1] == side[0] {
			x[i] = hi
		}
	}
	return x
}
