package deform

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
)

// The corrector would hide a wrong derivative behind shorter steps, so the
// derivatives are compared with difference quotients.
func TestLinearizationMatchesDifferences(t *testing.T) {
	x, y, z, one := e.Var("x"), e.Var("y"), e.Var("z"), e.Const(1)
	vars := []*e.Expr{x, y, z}
	disc := e.Sub(one, e.Add(e.Pow(x, 2), e.Pow(y, 2)))
	for name, constraints := range map[string][]solvers.Constraint{
		"scalar":     {solvers.Le(e.Norm(vars, 1.5), e.Const(2)), solvers.Le(e.Add(e.Exp(x), e.Abs(y)), e.Const(3))},
		"pencil":     {solvers.PSD([][]*e.Expr{{one, x, y}, {x, e.Add(one, e.Sum(vars...)), z}, {y, z, one}})},
		"polynomial": {{Relation: solvers.Hyperbolic, Left: e.Mul(e.Add(one, e.Div(z, e.Const(3))), disc)}},
	} {
		cost := e.Add(e.Linear([]float64{1, 2, -1}, vars), e.Pow(x, 4))
		f, err := NewFamily(t.Context(), &Program{vars, cost, constraints, len(constraints), 3, []float64{0.1, 0.2, -0.1}}, 0)
		if err != nil {
			t.Fatal(err)
		}
		path, err := f.Follow(t.Context(), func(p *Point) bool { return p.T() < 0.7 })
		if err != nil {
			t.Fatal(err)
		}
		l, at := path.system, path.Last().unknowns
		l.schedule = schedule{first: path.Last().setting, power: setting{-1, -2, -0.5}}
		residual := func(z []float64, tau float64) (h, ht []float64) {
			h, ht = make([]float64, len(z)), make([]float64, len(z))
			if !l.Linearize(z, tau, h, ht) {
				t.Fatalf("%s: outside the domain", name)
			}
			return h, ht
		}
		const step = 1e-6
		direction := make([]float64, len(at))
		for i := range direction {
			direction[i] = math.Sin(float64(i + 1))
		}
		quotient := func(dz []float64, dtau float64) []float64 {
			ahead, _ := residual(floats.AddScaledTo(slices.Clone(at), at, step, dz), step*dtau)
			behind, _ := residual(floats.AddScaledTo(slices.Clone(at), at, -step, dz), -step*dtau)
			floats.Sub(ahead, behind)
			return floats.ScaleTo(ahead, 0.5/step, ahead)
		}
		byTau, byDirection := quotient(make([]float64, len(at)), 1), quotient(direction, 0)
		_, ht := residual(at, 0)
		if l.Solve(byDirection); !floats.EqualApprox(ht, byTau, 1e-6) || !floats.EqualApprox(byDirection, direction, 1e-5) {
			t.Errorf("%s: the rate %v, not %v; the direction %v, not %v", name, ht, byTau, byDirection, direction)
		}
	}
}
