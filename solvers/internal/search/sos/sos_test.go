package sos

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
)

var inf = math.Inf(1)

func z(i int) poly.Poly { return poly.Of(poly.Var(i)) }

func scaled(c float64, f poly.Poly) poly.Poly { return f.Scale(interval.Point(c)) }

func firstVars(n int) []int {
	vars := make([]int, n)
	for i := range vars {
		vars[i] = i
	}
	return vars
}

// randomPoly has about a share of the monomials in vars, with small whole coefficients.
func randomPoly(rng *rand.Rand, vars []int, degree int, share float64) poly.Poly {
	var f poly.Poly
	for _, m := range poly.Monomials(vars, degree) {
		if rng.Float64() < share {
			f = f.Add(scaled(float64(rng.IntN(9)-4), poly.Of(m)))
		}
	}
	return f
}

// gridPoint lies in [-1, 1]ⁿ, and has so few digits that a randomPoly is exact there.
func gridPoint(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(rng.IntN(17)-8) / 8
	}
	return x
}

// exceeds reports whether bound is above f(x) in exact arithmetic.
func exceeds(bound float64, f poly.Poly, x []float64) bool {
	if math.IsInf(bound, 0) {
		return bound > 0
	}
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	sum := new(big.Rat)
	for _, t := range f {
		term := exact(t.Coef.Mid())
		for k := range t.Monomial.Degree() {
			term.Mul(term, exact(x[t.Monomial.At(k)]))
		}
		sum.Add(sum, term)
	}
	return exact(bound).Cmp(sum) > 0
}

// An instance is a problem in n variables of one kind, each in [-reach, reach].
type instance struct {
	n           int
	reach       float64
	kind        solvers.Kind
	cost        poly.Poly
	constraints []Constraint
}

// instanceAround returns a random instance on the unit box at which x is feasible.
// Its cost and constraints link only neighbouring variables.
func instanceAround(rng *rand.Rand, x []float64) instance {
	in := instance{n: len(x), reach: 1}
	for i := range len(x) - 1 {
		in.cost = in.cost.Add(randomPoly(rng, []int{i, i + 1}, 4, 0.4))
		if g := randomPoly(rng, []int{i, i + 1}, 1+rng.IntN(2), 0.6); g.Degree() > 0 {
			c := Constraint{Poly: g.Sub(constant(g.Eval(x))), Zero: rng.IntN(3) == 0}
			if !c.Zero {
				c.Poly = c.Poly.Add(constant(float64(rng.IntN(2))))
			}
			in.constraints = append(in.constraints, c)
		}
	}
	return in
}

func (in instance) hasEquations() bool {
	return slices.ContainsFunc(in.constraints, func(c Constraint) bool { return c.Zero })
}

func (in instance) model() *Model {
	p := &solvers.Problem{}
	for range in.n {
		p.Vars = append(p.Vars, solvers.Variable{Symbol: expr.Var("x"), Lo: -in.reach, Hi: in.reach, Kind: in.kind})
	}
	p.Objective = in.cost.Expr(p.Symbols())
	for _, c := range in.constraints {
		relate := solvers.Ge
		if c.Zero {
			relate = solvers.Eq
		}
		p.Constraints = append(p.Constraints, relate(c.Poly.Expr(p.Symbols()), expr.Const(0)))
	}
	return NewModel(model.New(p))
}

// program expands an instance whose reach is 1 or ∞, so that z is x.
func (in instance) program(t *testing.T) *program {
	t.Helper()
	m := in.model()
	p, err := m.expand(t.Context(), m.domains(), boxFrame(m.domains(), nil), false)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (in instance) relax(t *testing.T, order int, sparsity Sparsity) *relaxation {
	t.Helper()
	p := in.program(t)
	r, err := p.relax(t.Context(), p.size(t.Context(), order, sparsity), false)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (in instance) minimize(t *testing.T, s Settings) *Outcome {
	t.Helper()
	s.Tol, s.Threads = solvers.DefaultTol, 1
	outcome, err := in.model().Minimize(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// motzkin is nonnegative, zero at (±1, ±1), and no sum of squares.
func motzkin() poly.Poly {
	xx, yy := z(0).Pow(2), z(1).Pow(2)
	return xx.Mul(yy).Mul(xx.Add(yy).Sub(constant(3))).Add(constant(1))
}
