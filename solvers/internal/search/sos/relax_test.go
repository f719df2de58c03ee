package sos

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/schur"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/par"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

func TestMonomialsAreCountedByTheHilbertSeries(t *testing.T) {
	for n := 1; n <= 6; n++ {
		binomial := 1
		for degree := range 6 {
			all := poly.Monomials(firstVars(n), degree)
			distinct := len(slices.Compact(slices.Clone(all)))
			if !slices.IsSortedFunc(all, poly.Monomial.Compare) || distinct != binomial || len(all) != binomial {
				t.Errorf("%d variables, degree %d: got %v, want %d rising monomials", n, degree, all, binomial)
			}
			if got := countMonomials(n, degree, nil); got != float64(binomial) {
				t.Errorf("%d variables, degree %d: counted %v, want %d", n, degree, got, binomial)
			}
			binomial = binomial * (n + degree + 1) / (degree + 1)
		}
	}
	if got := countMonomials(3, 20, []int{2, 3, 4}); got != 24 {
		t.Errorf("equations of degrees 2, 3 and 4 leave %v monomials, want Bézout's 24", got)
	}
}

func TestSignSymmetryAgainstEveryChangeOfSign(t *testing.T) {
	const n = 4
	for seed := range 100 {
		rng := par.Rand(1, seed)
		f, h := randomPoly(rng, firstVars(n), 4, 0.03), randomPoly(rng, firstVars(n), 3, 0.06)
		equation := scalarCondition(h)
		equation.zero = true
		symmetry := newSignSymmetry(f, []*condition{equation})

		var group [][]float64 // keeps f, and h up to its sign
		for bits := range 1 << n {
			signs := make([]float64, n)
			for i := range signs {
				signs[i] = float64(1 - 2*(bits>>i&1))
			}
			changes := func(t poly.Term) bool { return t.Monomial.Eval(signs) < 0 }
			keeps := func(t poly.Term) bool { return !changes(t) }
			if !slices.ContainsFunc(f, changes) && !(slices.ContainsFunc(h, changes) && slices.ContainsFunc(h, keeps)) {
				group = append(group, signs)
			}
		}
		basis := poly.Monomials(firstVars(n), 3)
		for k, a := range basis {
			for _, b := range basis[:k] {
				apart := slices.ContainsFunc(group, func(signs []float64) bool { return a.Eval(signs) != b.Eval(signs) })
				if got := symmetry.Class(a) != symmetry.Class(b); got != apart {
					t.Fatalf("seed %d: %v and %v are apart: got %v, want %v", seed, a, b, got, apart)
				}
			}
		}
	}
}

func TestCliquesOfABandAreItsWindows(t *testing.T) {
	const n, width = 30, 3
	in := instance{n: n, reach: 1}
	var want [][]int
	for i := range n - width + 1 {
		in.cost, want = in.cost.Add(z(i).Mul(z(i+1)).Mul(z(i+2))), append(want, []int{i, i + 1, i + 2})
	}
	got := in.program(t).layout(Correlative).cliques
	if slices.SortFunc(got, slices.Compare); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEliminationHoldsAtARoot(t *testing.T) {
	const n = 3
	for seed := range 100 {
		rng := par.Rand(2, seed)
		root, d := gridPoint(rng, n), newIdeal()
		for range 1 + rng.IntN(n) {
			h := randomPoly(rng, firstVars(n), 2, 0.7)
			equation := scalarCondition(h.Sub(constant(h.Eval(root))), cert.Premise{})
			for _, by := range poly.Monomials(firstVars(n), 2) {
				d.add(equation, by)
			}
		}
		if d.backSubstitute(); d.contradictory() {
			t.Fatalf("seed %d: equations with the root %v are called contradictory", seed, root)
		}
		f, value := randomPoly(rng, firstVars(n), 4, 0.5), 0.0
		for _, e := range d.form(f, poly.One, 1) {
			if value += e.Value * d.monomials[e.Index].Eval(root); d.ruleOf[e.Index] >= 0 {
				t.Errorf("seed %d: the normal form holds the pivot %v", seed, d.monomials[e.Index])
			}
		}
		if math.Abs(value-f.Eval(root)) > 1e-8 {
			t.Errorf("seed %d: the normal form is %v at the root, want %v", seed, value, f.Eval(root))
		}
		_, sum := d.multiples(f)
		for _, term := range f.Sub(sum) {
			if d.ruleOf[d.index(term.Monomial)] >= 0 && term.Coef.Mag() > 1e-8 {
				t.Errorf("seed %d: the multiples leave %v of the pivot %v", seed, term.Coef, term.Monomial)
			}
		}
	}
}

// Whatever is eliminated, split or left out, the moments of a feasible point
// must be a feasible solution of the same cost.
func TestEveryFeasiblePointIsInTheRelaxation(t *testing.T) {
	for seed := range 60 {
		rng := par.Rand(3, seed)
		x := gridPoint(rng, 2+rng.IntN(3))
		in := instanceAround(rng, x)
		for sparsity := range Dense + 1 {
			r := in.relax(t, 2+seed%2, sparsity)
			if r.ideal.contradictory() {
				t.Fatalf("seed %d, %v: the equations are called contradictory", seed, sparsity)
			}
			y := make([]float64, r.unknowns)
			for k, unknown := range r.unknown {
				if unknown != absent && unknown != schur.Constant {
					y[unknown] = r.ideal.monomials[k].Eval(x)
				}
			}
			// An equation can carry the cost out of the blocks of a sparse relaxation, which then bound nothing.
			if s := r.pose(r.objective); s != nil {
				if got := s.offset + s.norm*dense.Dot(s.problem.Cost, y); math.Abs(got-in.cost.Eval(x)) > 1e-8 {
					t.Errorf("seed %d, %v: the moments cost %v, want %v", seed, sparsity, got, in.cost.Eval(x))
				}
			} else if sparsity == Dense || !in.hasEquations() {
				t.Errorf("seed %d, %v: the cost needs a moment that no matrix holds", seed, sparsity)
			}
			program := r.pose(nil).problem
			for b := range r.blocks {
				if values, _, _ := dense.EigenSym(program.Slack(b, y)); values[0] < -1e-8 {
					t.Errorf("seed %d, %v: block %d has the eigenvalue %v", seed, sparsity, b, values[0])
				}
			}
		}
	}
}

func TestFacialReductionFindsTheNewtonPolytope(t *testing.T) {
	var got []poly.Monomial
	for _, b := range (instance{n: 2, reach: inf, cost: motzkin()}).relax(t, 3, Dense).blocks {
		for _, row := range b.rows {
			got = append(got, row.Monomial)
		}
	}
	x, y := poly.Var(0), poly.Var(1)
	want := []poly.Monomial{poly.One, x.Mul(y), x.Pow(2).Mul(y), x.Mul(y.Pow(2))}
	if slices.Sort(got); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("got the rows %v, want %v", got, want)
	}
}
