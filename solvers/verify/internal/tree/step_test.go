package tree

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
)

// randomTable returns terms of every kind over small domains, often with an end at zero.
func randomTable(rng *rand.Rand) table {
	variable := func() solvers.Variable {
		lo := float64(rng.IntN(6) - 3)
		return []func(lo, hi float64) solvers.Variable{between, wholeBetween}[rng.IntN(2)](lo, lo+float64(rng.IntN(4)))
	}
	s, coef := table{x: variable(), y: variable()}, func() float64 { return float64(rng.IntN(9)-4) / float64(1+rng.IntN(2)) }
	for k := 2; k < 6; k++ {
		a, b := rng.IntN(k), rng.IntN(k)
		s.terms = append(s.terms, []cert.Term{
			sum(coef(), []int{a, b}, coef(), coef()), sum(coef(), []int{0, 1}, 2*coef(), 4*coef()),
			op(cert.TermProduct, a, b), op(cert.TermQuotient, a, b), op(cert.TermMax, a, b),
			power(a, []float64{-2, -1, -0.5, 1.0 / 3, 0.5, 2, 3}[rng.IntN(7)]),
			op(cert.TermAbs+cert.TermOp(rng.IntN(int(cert.TermTanh-cert.TermAbs)+1)), rng.IntN(2)),
		}[rng.IntN(7)])
	}
	return s
}

// excluding returns a claim about a term that leaves out its value.
func excluding(rng *rand.Rand, value float64) interval.Interval {
	margin := 1e-6 * (1 + math.Abs(value))
	return []interval.Interval{
		interval.New(value+margin, math.Inf(1)), interval.New(math.Inf(-1), value-margin), interval.Empty(),
	}[rng.IntN(3)]
}

func TestNoStepLosesAPoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 1500 {
		s := randomTable(rng)
		grid := s.grid()
		if len(grid) == 0 {
			continue
		}
		points := [][]float64{grid[rng.IntN(len(grid))], grid[rng.IntN(len(grid))], grid[rng.IntN(len(grid))]}[:1+rng.IntN(3)]
		c := s.checker(points)
		for k := range c.box {
			if rng.IntN(4) == 0 {
				c.box[k] = c.box[k].Hull(interval.Point(math.Inf(rng.IntN(2) - 1)))
			}
		}
		sums := &cert.Reason{Linear: &cert.Combination{}}
		for k, term := range c.list {
			if term.Op == cert.TermSum {
				sums.Linear.Parts = append(sums.Linear.Parts, cert.Part{Weight: float64(rng.IntN(5) - 2), Sum: k})
			}
		}
		for range 60 {
			k := rng.IntN(len(c.list))
			step := cert.Step{Term: int32(k), By: int32(rng.IntN(len(c.list))), Range: excluding(rng, points[0][k])}
			if rng.IntN(4) == 0 {
				step.Reason = sums
			}
			if c.step(&step) == nil {
				t.Fatalf("in %+v with the box %v, the step %+v passes and loses %v", s, c.box, step, points[0])
			}
		}
	}
}

func TestDefinitionsNarrowBothWays(t *testing.T) {
	line, wide, whole := interval.Entire(), between(-9, 9), wholeBetween(-9, 9)
	type box = []interval.Interval
	span, product := interval.New, []cert.Term{op(cert.TermProduct, 0, 1)}
	for name, test := range map[string]struct {
		table
		box  box
		term int
		want interval.Interval
	}{
		"a sum":        {table{wide, wide, []cert.Term{sum(1, []int{0, 1}, 2, -1)}}, box{span(0, 1), span(0, 2), line}, 2, span(-1, 3)},
		"a summand":    {table{wide, wide, []cert.Term{sum(1, []int{0, 1}, 2, -1)}}, box{line, span(0, 2), span(1, 3)}, 0, span(0, 2)},
		"a stride":     {table{whole, whole, []cert.Term{sum(1, []int{0, 1}, 6, 9)}}, box{line, line, span(-1, 9)}, 2, span(1, 7)},
		"a factor":     {table{wide, wide, product}, box{span(0, 9), span(-1, 2), span(4, 6)}, 0, span(2, 9)},
		"a numerator":  {table{wide, wide, []cert.Term{op(cert.TermQuotient, 0, 1)}}, box{line, span(1, 2), span(3, 4)}, 0, span(3, 8)},
		"the greatest": {table{wide, wide, []cert.Term{op(cert.TermMax, 0, 1)}}, box{line, span(0, 1), span(2, 3)}, 0, span(2, 3)},
		"a whole base": {table{whole, wide, []cert.Term{power(0, 2)}}, box{line, line, span(0, 15)}, 0, span(-3, 3)},
	} {
		c := test.checker(nil)
		c.box = test.box
		follows := func(r interval.Interval) bool {
			return c.step(&cert.Step{Term: int32(test.term), By: 2, Range: r}) == nil
		}
		lo, hi := test.want.Lo, test.want.Hi
		if !follows(test.want) || follows(span(lo+blur, hi)) || follows(span(lo, hi-blur)) {
			t.Errorf("%s: %v is not the tightest range that passes", name, test.want)
		}
	}
}

func TestAnAddedTermImposesNoDomain(t *testing.T) {
	for _, term := range []cert.Term{op(cert.TermLog, 0), power(0, 0.5), power(0, -1), op(cert.TermQuotient, 1, 0)} {
		c := table{between(-1, 0), between(1, 1), []cert.Term{term}}.checker(nil)
		c.box, c.defined[2] = []interval.Interval{interval.New(-1, 0), interval.Point(1), interval.Point(1)}, false
		if c.step(&cert.Step{By: 2, Range: interval.Empty()}) == nil {
			t.Errorf("%+v, which is no part of the problem, empties the box", term)
		}
	}
}

// With x - a·y <= 1 and y - a·x <= 1, both are at most 1/(1 - a) if a < 1, and otherwise unbounded.
func TestNormBoundsNeedDominance(t *testing.T) {
	for _, test := range []struct {
		a, radius float64
		want      bool
	}{{0.5, 2, true}, {0.5, 2 - blur, false}, {1, 1e300, false}, {2, 0, false}, {0.5, math.Inf(1), false}, {0.5, math.NaN(), false}} {
		rows := []cert.Term{sum(0, []int{0, 1}, 1, -test.a), sum(0, []int{0, 1}, -test.a, 1)}
		c := table{between(0, 1), between(0, 1), rows}.checker(nil)
		c.box = []interval.Interval{interval.Entire(), interval.Entire(), interval.New(math.Inf(-1), 1), interval.New(math.Inf(-1), 1)}
		bound := &cert.NormBound{Radius: test.radius}
		for k := range 2 {
			by := &cert.Combination{Parts: []cert.Part{{Weight: -1, Sum: 2 + k}}}
			bound.Sides = append(bound.Sides, cert.NormSide{Term: k, Sign: 1, Unit: 1, By: by})
		}
		if got := c.normBound(bound) == nil; got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}

// The minimiser of a positive weight times a bowl is the bottom of the bowl, often a kink at an end of the box.
func TestCalculusNeverLosesAMinimiser(t *testing.T) {
	rng, vars := rand.New(rand.NewPCG(3, 3)), exprtest.Vars(1)
	refuted := 0
	for range 2000 {
		least := float64(rng.IntN(5) - 2)
		d := expr.Sub(vars[0], expr.Const(least))
		square := expr.Pow(d, 2)
		bowls := []*expr.Expr{square, expr.Abs(d), expr.Max(d, expr.Scale(-2, d)), expr.Sqrt(square), expr.Norm([]*expr.Expr{d, square}, 2)}
		weight := expr.Exp(expr.Tanh(exprtest.Random(rng, exprtest.Nonsmooth, vars, rng.IntN(2))))
		p := &solvers.Problem{Objective: expr.Mul(weight, bowls[rng.IntN(len(bowls))])}
		p.Vars = append(p.Vars, solvers.Variable{Symbol: vars[0], Lo: -2, Hi: 2})
		box := interval.New(least-float64(rng.IntN(2))/8, least+float64(rng.IntN(2))/8).Intersect(interval.New(-2, 2))
		reason := []*cert.Reason{
			{Monotone: true},
			{Centred: &cert.Centred{Centre: []float64{least + rng.NormFloat64()/8}, Weights: []float64{rng.NormFloat64()}}},
			{Centred: &cert.Centred{Centre: []float64{least + rng.NormFloat64()/8}, Weights: []float64{1}, Slopes: true}},
		}[rng.IntN(3)]
		passes := func(box, claim interval.Interval) bool {
			terms, _ := readTerms(p, make([]cert.Term, 1))
			terms.outputs = []int{1}
			c := &checker{terms: terms, problem: p, program: cert.Program(p)}
			c.box, c.outer = []interval.Interval{box, interval.New(math.Inf(-1), 0)}, []interval.Interval{interval.New(-2, 2)}
			return c.step(&cert.Step{Range: claim, Reason: reason}) == nil
		}
		if claim := excluding(rng, least); passes(box, claim) {
			t.Fatalf("for %v on %v, %+v shows %v", p.Objective, box, reason, claim)
		}
		if least < 1 && passes(interval.New(least+0.5, least+0.51), interval.Empty()) {
			refuted++
		}
	}
	if refuted < 300 {
		t.Errorf("only %d boxes without a minimiser were refuted", refuted)
	}
}
