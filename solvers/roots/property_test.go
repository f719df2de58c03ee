package roots_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/roots"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var trials = flag.Int("trials", 60, "the number of random systems in each property test")

var firstTrial = flag.Uint64("first", 0, "the seed of the first system with known roots")

func trialCount() uint64 {
	if testing.Short() {
		return 5
	}
	return uint64(*trials)
}

func problem(vars []*expr.Expr, equations ...*expr.Expr) *solvers.Problem {
	p := &solvers.Problem{Goal: solvers.Satisfy}
	for _, v := range vars {
		p.Vars = append(p.Vars, solvers.Free(v))
	}
	for _, e := range equations {
		p.Constraints = append(p.Constraints, solvers.Eq(e, expr.Const(0)))
	}
	return p
}

func shifted(e *expr.Expr, by float64) *expr.Expr { return expr.Add(e, expr.Const(by)) }

// expectPoints demands a verified result with just these points, in any order, to a relative error.
func expectPoints(t *testing.T, name string, r *roots.Result, want [][]float64, tol float64) {
	t.Helper()
	left := slices.Clone(r.Points)
	for _, w := range want {
		near := func(a, b float64) bool { return math.Abs(a-b) <= tol*math.Abs(b) }
		if i := slices.IndexFunc(left, func(x []float64) bool { return slices.EqualFunc(x, w, near) }); i >= 0 {
			left = slices.Delete(left, i, i+1)
		}
	}
	if r.Status != solvers.Solved || len(r.Points) != len(want) || len(left) > 0 {
		t.Errorf("%s: %s with the points %v, want %v. %s", name, r.Status, r.Points, want, r.Note)
	} else if err := verify.Result(t.Context(), &r.Result); err != nil {
		t.Errorf("%s: %v", name, err)
	}
}

// A factored is a polynomial with whole coefficients whose roots are known.
type factored struct {
	coefs           []float64 // from the lowest
	reals           []float64
	distinct, total int
}

// randomFactored multiplies out factors whose roots are clustered, huge, tiny or repeated, while floats hold the result exactly.
func randomFactored(rng *rand.Rand, factors int) factored {
	f, seen := factored{coefs: []float64{1}}, map[[2]float64]bool{}
	centre := math.Round(math.Pow(10, 4*rng.Float64()))
	for range factors {
		near, far := centre+float64(rng.IntN(3)), math.Pow10(1+rng.IntN(12))
		factor := [][]float64{{-near, 1}, {-near, centre}, {far, 1}, {-1, far}, {0, 1}, {near*near + 1, -2 * near, 1}}[rng.IntN(6)]
		product, size := make([]float64, len(f.coefs)+len(factor)-1), 0.0
		for i, a := range f.coefs {
			for j, b := range factor {
				product[i+j], size = product[i+j]+a*b, size+math.Abs(a*b)
			}
		}
		if size > 1e15 {
			continue
		}
		f.coefs, f.total = product, len(product)-1
		if root := [2]float64{-factor[0]/factor[1] + 0, float64(len(factor))}; !seen[root] {
			if seen[root], f.distinct = true, f.distinct+len(factor)-1; len(factor) == 2 {
				f.reals = append(f.reals, root[0])
			}
		}
	}
	return f
}

func (f factored) at(x *expr.Expr) *expr.Expr {
	powers := make([]*expr.Expr, len(f.coefs))
	for k := range powers {
		powers[k] = expr.Pow(x, float64(k))
	}
	return expr.Linear(f.coefs, powers)
}

// The system p(x) = 0, q(y) = 0 is hidden by adding multiples of each equation to the other, which sends paths
// to infinity, and is then written in random units.
func TestKnownRootsClusteredHugeAndTiny(t *testing.T) {
	seeds := []uint64{505, 1983} // these have Jacobians so ill-conditioned that the way to invert them matters
	for k := range trialCount() {
		seeds = append(seeds, *firstTrial+k)
	}
	for _, trial := range seeds {
		rng := rand.New(rand.NewPCG(trial, 14))
		unit := func() float64 { return math.Pow10(int(trial%2) * (rng.IntN(25) - 12)) }
		p, q, units := randomFactored(rng, 1+rng.IntN(6)), randomFactored(rng, 1+rng.IntN(2)), []float64{unit(), unit()}
		vars := []*expr.Expr{expr.Var("x"), expr.Var("y")}
		x, y := expr.Scale(units[0], vars[0]), expr.Scale(units[1], vars[1])
		first := p.at(x)
		second := expr.Add(q.at(y), expr.Mul(expr.Pow(x, float64(rng.IntN(3))), first))
		first = expr.Add(first, expr.Scale(float64(rng.IntN(2)), expr.Mul(y, second)))
		r := solve(t, problem(vars, expr.Scale(unit(), first), expr.Scale(unit(), second)), trial)

		var want [][]float64
		for _, a := range p.reals {
			for _, b := range q.reals {
				want = append(want, []float64{a / units[0], b / units[1]})
			}
		}
		name, total := fmt.Sprint("trial ", trial, ": ", p.coefs, q.coefs, units), 0
		expectPoints(t, name, r, want, 1e-11)
		for _, root := range r.Roots {
			total += root.Multiplicity
		}
		if len(r.Roots) != p.distinct*q.distinct || total != p.total*q.total {
			t.Errorf("%s: %d roots, %d with multiplicity", name, len(r.Roots), total)
		}
	}
}

// Here the unit is multiplied into the coefficients, which rounds them.
func TestMultipleRootsSurviveAChangeOfUnits(t *testing.T) {
	for k := -12; k <= 12; k++ {
		unit, x := math.Pow10(k), expr.Var("x")
		f := factored{coefs: []float64{-63, 51 * unit, -13 * unit * unit, unit * unit * unit}} // (x - 3)²(x - 7)
		expectPoints(t, fmt.Sprint("unit ", unit), solve(t, problem([]*expr.Expr{x}, f.at(x)), 1), [][]float64{{3 / unit}, {7 / unit}}, 1e-14)
	}
}

// Of the roots of a product, a divisor removes some and a second equation keeps some.
func TestDivisorsAndSurplusEquationsSelectRoots(t *testing.T) {
	for trial := range trialCount() / 2 {
		rng := rand.New(rand.NewPCG(trial, 19))
		x, unit := expr.Var("x"), math.Pow10(rng.IntN(25)-12)
		top, bottom, other := expr.Const(1), expr.Const(1), shifted(expr.Scale(unit, x), 100)
		var want [][]float64
		for _, a := range rng.Perm(9)[:1+rng.IntN(5)] {
			factor, cancelled, shared := shifted(expr.Scale(unit, x), -float64(a)), rng.IntN(3) == 0, rng.IntN(3) > 0
			if top = expr.Mul(top, expr.Pow(factor, float64(1+rng.IntN(2)))); cancelled {
				bottom = expr.Mul(bottom, factor)
			}
			if shared {
				other = expr.Mul(other, factor)
			}
			if shared && !cancelled {
				want = append(want, []float64{float64(a) / unit})
			}
		}
		r := solve(t, problem([]*expr.Expr{x}, expr.Div(top, bottom), expr.Scale(math.Pow10(rng.IntN(25)-12), other)), trial)
		expectPoints(t, fmt.Sprint("trial ", trial), r, want, 1e-11)
	}
}

// The roots of sin(a·x) = s and tan(y - x) = c have a closed form.
func TestRealRootsInAnyUnits(t *testing.T) {
	for trial := range trialCount() / 2 {
		rng := rand.New(rand.NewPCG(trial, 3))
		unit := func() float64 { return math.Pow10(rng.IntN(25) - 12) }
		a, s, c, units := 1+3*rng.Float64(), 1.8*rng.Float64()-0.9, 3*rng.NormFloat64(), []float64{unit(), unit()}
		vars := []*expr.Expr{expr.Var("x"), expr.Var("y")}
		x, y := expr.Scale(units[0], vars[0]), expr.Scale(units[1], vars[1])
		p := problem(vars, expr.Scale(unit(), shifted(expr.Sin(expr.Scale(a, x)), -s)), expr.Scale(unit(), shifted(expr.Tan(expr.Sub(y, x)), -c)))
		for j, u := range units {
			p.Vars[j].Lo, p.Vars[j].Hi = -4/u, 4/u
		}
		var want [][]float64
		for k := -8.0; k <= 8; k++ {
			for l := -4.0; l <= 4; l++ {
				x := (k*math.Pi + math.Pow(-1, k)*math.Asin(s)) / a
				if y := x + math.Atan(c) + l*math.Pi; max(math.Abs(x), math.Abs(y)) <= 4 {
					want = append(want, []float64{x / units[0], y / units[1]})
				}
			}
		}
		expectPoints(t, fmt.Sprint("trial ", trial), solve(t, p, 1), want, 1e-9)
	}
}

// Two spheres and a plane, in which the root that has z = 0 keeps it all along.
func TestMovedRootsAreThoseOfAFreshSolve(t *testing.T) {
	family := func(rng *rand.Rand) *solvers.Problem {
		number := func() int { return 1 + rng.IntN(30) }
		return system(t, fmt.Sprintf("x^2 + y^2 + z^2 - %d; (x - %d)^2 + y^2 + z^2 - %d; z*(z - y - %d);", number(), number(), number(), number()))
	}
	for trial := range trialCount() / 5 {
		rng := rand.New(rand.NewPCG(trial, 4))
		first, p := solve(t, family(rng), 1), family(rng)
		r, err := roots.Solve(t.Context(), p, roots.Options{Method: roots.Continuation, From: &first.Result})
		if err != nil {
			t.Fatal(err)
		}
		fresh := solve(t, p, 1)
		if expectPoints(t, fmt.Sprint("trial ", trial), r, fresh.Points, 1e-11); r.Paths > 4 || len(r.Roots) != len(fresh.Roots) {
			t.Errorf("trial %d: %d paths to %d roots, of %d", trial, r.Paths, len(r.Roots), len(fresh.Roots))
		}
		if len(fresh.Roots) == 4 && r.Paths == 4 && !strings.HasPrefix(r.Proof.Summary, "An interval Newton test proves 4") {
			t.Errorf("trial %d: the paths did not do the work. %s", trial, r.Proof.Summary)
		}
	}
}
