package cuts_test

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/lift"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/relax"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// Each family must find cuts by itself, and none of them, nor probing or tightening, may lose a feasible point.
func TestCutsKeepEveryFeasiblePoint(t *testing.T) {
	const n, budget = 9, math.MaxInt32
	random := branchtest.New(0, 0).Rand
	families := map[string]func(*cuts.Separator, *cuts.Implications){
		"aggregations":   func(s *cuts.Separator, _ *cuts.Implications) { s.Aggregations(t.Context(), random, budget) },
		"zero-half":      func(s *cuts.Separator, _ *cuts.Implications) { s.ZeroHalf(budget) },
		"implied bounds": (*cuts.Separator).ImpliedBounds,
		"cliques":        func(s *cuts.Separator, known *cuts.Implications) { s.Cliques(known, budget) },
	}
	counts := map[string]int{}
	for index, family := range branchtest.Structured {
		for seed := range uint64(20) {
			m := branchtest.New(seed, uint64(index))
			family.Make(m, n)
			lifted, err := lift.New(t.Context(), &m.Problem, model.New(&m.Problem).Bodies())
			if err != nil {
				t.Fatal(err)
			}
			d := domain.New(lifted)
			d.Propagate()
			lifted.Strengthen(t.Context(), d.Box)
			d.Grow()
			d.Propagate()
			known := cuts.NewImplications(lifted, d)
			known.ProbeAll(t.Context(), budget)
			r := relax.New(lifted, d.Box)
			known.ListCliques(r.Rows())
			r.Solve(t.Context(), d)

			var found []*cert.Cut
			for _, row := range r.Rows() {
				if row.Source.Cut != nil {
					found, counts["tightening"] = append(found, row.Source.Cut), counts["tightening"]+1
				}
			}
			s := cuts.NewSeparator(lifted, domain.NewAdder(lifted.Terms, make([]bool, len(d.Box))))
			for name, separate := range families {
				s.Begin(cuts.Solution{Rows: r.Rows(), Model: len(r.Rows()), Values: r.Values, Units: r.Units.Of, Box: d.Box, Columns: r.Has})
				separate(s, known)
				chosen := s.Select(budget)
				found, counts[name] = append(found, chosen...), counts[name]+len(chosen)
			}
			wantKept(t, branchtest.Case{Maker: m, Model: lifted}, d, found)
		}
	}
	for name, count := range counts {
		if count < 10 {
			t.Errorf("%s gave %d cuts", name, count)
		}
	}
}

func wantKept(t *testing.T, c branchtest.Case, d *domain.Domain, found []*cert.Cut) {
	checker := feasible.New(&c.Problem)
	for x := range branchtest.Corners(len(c.Vars)) {
		if checker.Check(x).Violation > 0 {
			continue
		}
		values := c.Values(x)
		if k := branchtest.Outside(values, d.Box); k >= 0 {
			t.Fatalf("term %d of %v is outside %v\n%v", k, x, d.Box[k], c.Maker)
		}
		for _, cut := range found {
			if cut.Dot(values)+cut.Const < -branchtest.Noise {
				t.Fatalf("%+v cuts off %v\n%v", cut.Affine, x, c.Maker)
			}
		}
	}
}
