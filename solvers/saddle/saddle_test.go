package saddle_test

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/poly"
	"github.com/nadir-kernel/nadir/solvers/saddle"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var games = flag.Int("games", 100, "how many random games the property test solves")

func gameCount() int {
	if testing.Short() {
		return *games / 4
	}
	return *games
}

// addSet gives a player an interval, a segment, a circle or a square, and returns a fine sample of it.
func addSet(p *solvers.Problem, shape int, maximises bool) (sample [][]float64) {
	variable := func(lo, hi float64) *expr.Expr {
		if maximises {
			p.Maximizers = append(p.Maximizers, len(p.Vars))
		}
		p.Vars = append(p.Vars, solvers.Variable{Symbol: expr.Var("v"), Lo: lo, Hi: hi})
		return p.Vars[len(p.Vars)-1].Symbol
	}
	const steps = 400
	var at func(s float64) []float64
	switch inf := math.Inf(1); shape {
	case 0:
		variable(-1, 1)
		at = func(s float64) []float64 { return []float64{2*s - 1} }
	case 1:
		p.Constraints = append(p.Constraints, solvers.Eq(expr.Add(variable(0, inf), variable(0, inf)), expr.Const(1)))
		at = func(s float64) []float64 { return []float64{s, 1 - s} }
	case 2:
		u, v := variable(-inf, inf), variable(-inf, inf)
		p.Constraints = append(p.Constraints, solvers.Eq(expr.Add(expr.Pow(u, 2), expr.Pow(v, 2)), expr.Const(1)))
		at = func(s float64) []float64 { return []float64{math.Cos(2 * math.Pi * s), math.Sin(2 * math.Pi * s)} }
	default:
		variable(0, 1)
		variable(0, 1)
		for k := range 26 * 26 {
			sample = append(sample, []float64{float64(k/26) / 25, float64(k%26) / 25})
		}
		return sample
	}
	for k := range steps + 1 {
		sample = append(sample, at(float64(k)/steps))
	}
	return sample
}

func randomGame(rng *rand.Rand, shapes, degree int) (p *solvers.Problem, xs, ys [][]float64) {
	p = &solvers.Problem{Goal: solvers.Saddle}
	xs, ys = addSet(p, rng.IntN(shapes), false), addSet(p, rng.IntN(shapes), true)
	terms, whole := []*expr.Expr{expr.Const(0)}, rng.IntN(2) == 0
	for _, m := range poly.Monomials([]int{0, 1, 2, 3}[:len(p.Vars)], degree) {
		c := rng.NormFloat64()
		if whole {
			c = math.Round(c)
		}
		terms = append(terms, expr.Scale(c, poly.Of(m).Expr(p.Symbols())))
	}
	p.Objective = expr.Sum(terms...)
	return p, xs, ys
}

// sampled returns the minimax and the maximin over the samples, and the range of F.
func sampled(p *solvers.Problem, xs, ys [][]float64) (minimax, maximin, spread float64) {
	f, point := symbolic.Compile(p.Symbols(), p.Objective), make([]float64, len(p.Vars))
	highest, lowest := slices.Repeat([]float64{math.Inf(-1)}, len(xs)), slices.Repeat([]float64{math.Inf(1)}, len(ys))
	for i, x := range xs {
		for j, y := range ys {
			copy(point[copy(point, x):], y)
			v := f.Eval(point)[0]
			highest[i], lowest[j] = max(highest[i], v), min(lowest[j], v)
		}
	}
	return slices.Min(highest), slices.Max(lowest), slices.Max(highest) - slices.Min(lowest)
}

func solve(t *testing.T, p *solvers.Problem, o saddle.Options) *solvers.Result {
	t.Helper()
	r, err := saddle.Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != solvers.Unknown {
		if err := verify.Result(t.Context(), r); err != nil {
			t.Fatalf("%v: the status %s is not confirmed: %v", p.Objective, r.Status, err)
		}
	}
	return r
}

func TestAgreesWithSampledMinimax(t *testing.T) {
	statuses := map[solvers.Status]int{}
	for seed := range gameCount() {
		rng := rand.New(rand.NewPCG(uint64(seed), 1))
		p, xs, ys := randomGame(rng, 4, 2+rng.IntN(2))
		minimax, maximin, spread := sampled(p, xs, ys)
		coarse := 0.02*spread + 1e-9
		r := solve(t, p, saddle.Options{})
		switch statuses[r.Status]++; r.Status {
		case solvers.Solved:
			if math.Abs(r.Value-minimax) > coarse || math.Abs(r.Value-maximin) > coarse {
				t.Errorf("seed %d: solved with %v, but the samples give %v and %v", seed, r.Value, minimax, maximin)
			}
		case solvers.Infeasible:
			level := r.Series["level"].Column("level")
			if minimax <= maximin || level != nil && (level[0] > minimax+coarse || level[0] < maximin-coarse) {
				t.Errorf("seed %d: parted at %v, but the samples give %v and %v", seed, level, minimax, maximin)
			}
		default:
			t.Errorf("seed %d: %s, where the samples give %v and %v. %s", seed, r.Status, minimax, maximin, r.Note)
		}
	}
	if statuses[solvers.Solved] < gameCount()/10 || statuses[solvers.Infeasible] < gameCount()/10 {
		t.Errorf("the games are too much alike: %v", statuses)
	}
}

func TestPapersLoopAloneAgreesWithTheShortcuts(t *testing.T) {
	for seed := range gameCount() / 4 {
		p, _, _ := randomGame(rand.New(rand.NewPCG(uint64(seed), 2)), 3, 2)
		fast, plain := solve(t, p, saddle.Options{}), solve(t, p, saddle.Options{NoShortcuts: true})
		if fast.Status != plain.Status || fast.Status == solvers.Solved && math.Abs(fast.Value-plain.Value) > 1e-6 {
			t.Errorf("seed %d: %s with %v, but alone %s with %v. %s", seed, fast.Status, fast.Value, plain.Status, plain.Value, plain.Note)
		}
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p, _, _ := randomGame(rand.New(rand.NewPCG(1, 3)), 4, 3)
	r, err := saddle.Solve(ctx, p, saddle.Options{})
	if err != nil || r.Stopped != solvers.StopInterrupt || r.Status != solvers.Unknown {
		t.Errorf("got %+v, %v, want an interrupted result", r, err)
	}
}
