package lift_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

func near(a, b float64) bool { return math.Abs(a-b) <= branchtest.Noise*max(1, math.Abs(b)) }

func TestTheLiftedModelEqualsTheProblem(t *testing.T) {
	branchtest.ForEach(t, 30, func(t *testing.T, c branchtest.Case) {
		evaluator := model.New(&c.Problem).Bodies().Evaluator()
		for range 20 {
			x := c.Sample()
			values := c.Values(x)
			if values == nil {
				continue
			}
			if back := c.Model.Point(values); !slices.Equal(back, x) {
				t.Errorf("%v comes back as %v", x, back)
			}
			for i, want := range evaluator.Eval(x) {
				if got := values[c.Model.Outputs[i]]; !near(got, want) {
					t.Errorf("output %d is %v at %v, want %v", i, got, x, want)
				}
			}
		}
	})
}

func TestIntegerTermsKeepToTheirStrides(t *testing.T) {
	branchtest.ForEach(t, 30, func(t *testing.T, c branchtest.Case) {
		for k, v := range c.Values(c.Sample()) {
			if c.Model.Integer[k] && c.Model.Round(k, interval.New(v-0.5, v+0.5)) != interval.Point(v) {
				t.Errorf("rounding loses the value %v of term %d", v, k)
			}
		}
	})
}

func TestTheRelationsThatStrengthenFindsHold(t *testing.T) {
	seen := map[string]bool{}
	branchtest.ForEach(t, 30, func(t *testing.T, c branchtest.Case) {
		m, d := c.Model, domain.New(c.Model)
		if !d.Propagate() {
			return
		}
		m.Strengthen(t.Context(), d.Box)
		for _, v := range c.Feasible(20) {
			want := func(relation string, holds bool) {
				if seen[relation] = true; !holds {
					t.Errorf("%s fails at %v", relation, v[:m.Vars])
				}
			}
			for _, cut := range m.Identities {
				want("an identity", cut.Dot(v)+cut.Const >= -branchtest.Noise*max(1, math.Abs(v[cut.Term])))
			}
			for _, p := range m.RLTs {
				for i, k := range p.Products {
					want("an RLT product", near(v[k], v[m.Terms[p.Sum].Args[i]]*v[p.By]))
				}
			}
			for k, r := range m.Regroupings {
				want("a regrouping", near(v[k], v[r.Term]))
			}
			for _, p := range m.PowerPairs {
				want("a pair of powers", near(v[p.High], math.Pow(math.Abs(v[p.Low]), m.Terms[p.High].Exponent/m.Terms[p.Low].Exponent)))
			}
			for _, p := range m.Minors {
				for i, x := range p.Factors {
					for j, y := range p.Factors[:i+1] {
						want("a minor", near(v[p.Products[i*(i+1)/2+j]], v[x]*v[y]))
					}
				}
			}
			for _, p := range m.Triangles {
				for i, k := range p.Products {
					want("a triangle", near(v[k], v[p.Vars[(i+1)%3]]*v[p.Vars[(i+2)%3]]))
				}
			}
		}
	})
	if len(seen) != 6 {
		t.Errorf("only these relations came up: %v", seen)
	}
}
