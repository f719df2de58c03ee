package relax

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/cuts"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// wantRowsHold checks each row of the linear program at the values of the terms.
func wantRowsHold(t *testing.T, r *Relaxation, values []float64) {
	for i := range r.lp.Rows() {
		index, value := r.lp.Row(i)
		activity, size := 0.0, 1.0
		for e, j := range index {
			part := value[e] * values[r.terms[j]]
			activity, size = activity+part, size+math.Abs(part)
		}
		if lo, hi := r.lp.RowBounds(i); max(lo-activity, activity-hi) > branchtest.Noise*size {
			t.Errorf("row %d of %d sums and %d cuts is %v at %v, outside [%v, %v]", i, len(r.rows), len(r.cuts), activity, values, lo, hi)
		}
	}
}

// The test goes down one path of a tree, with every kind of cut and of narrowing at each box.
func TestNoFeasiblePointIsCutOff(t *testing.T) {
	rules := map[cert.CutRule]bool{}
	branchtest.ForEach(t, 20, func(t *testing.T, c branchtest.Case) {
		ctx, m, d := t.Context(), c.Model, domain.New(c.Model)
		if !d.Propagate() {
			return
		}
		m.Strengthen(ctx, d.Box)
		d.Grow()
		d.Propagate()
		points, r := c.Feasible(100), New(m, d.Box)
		known := cuts.NewImplications(m, d)
		known.ProbeAll(ctx, math.MaxInt32)
		known.ListCliques(r.Rows())
		r.Fit(d.Box)
		r.Seed(d.Box)
		for depth := 0; depth < 4 && len(points) > 0 && !t.Failed(); depth++ {
			r.Fit(d.Box)
			for round := 0; round < 4 && r.Solve(ctx, d); round++ {
				r.Certify(ctx, d)
				r.SeparateIntegers(ctx, d.Box, Round{Cuts: 10, Budget: math.MaxInt32, Random: c.Rand, Known: known, Pool: &Pool{}})
				r.Separate(d.Box)
			}
			r.BoundOpenTerms(ctx, d, math.MaxInt32)
			r.OBBT(ctx, d, r.terms[:min(m.Vars, len(r.terms))], math.MaxInt32)
			for _, cut := range m.Identities {
				rules[cut.Rule] = true
			}
			for _, cut := range r.cuts {
				rules[cut.Rule] = true
			}
			for _, values := range points {
				if wantRowsHold(t, r, values); !d.Propagate() || branchtest.Outside(values, d.Box) >= 0 {
					t.Errorf("the box %v has lost %v", d.Box, values)
					return
				}
			}
			k := c.IntN(m.Vars)
			half := d.Halves(k, points[0][k])[c.IntN(2)]
			points = slices.DeleteFunc(points, func(values []float64) bool { return !half.Contains(values[k]) })
			d.Assume(k, half)
			d.Propagate()
		}
	})
	for rule := cert.ByEnvelope; rule <= cert.ByCases; rule++ {
		if !rules[rule] {
			t.Errorf("no cut of rule %d came up", rule)
		}
	}
}
