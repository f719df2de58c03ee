package auto_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var rescalings = flag.Int("rescalings", 2, "in how many other units TestUnitsDoNotMatter states each problem")

// A restated problem is a random one with its variables, its objective and each constraint in units from 1e-12 to 1e12.
type restated struct {
	*solvers.Problem
	units []float64
	price float64
}

func restate(rng *rand.Rand, p *solvers.Problem) restated {
	unit := func() float64 { return math.Pow10(rng.IntN(25) - 12) }
	q, old := restated{Problem: &solvers.Problem{Goal: p.Goal}, price: unit()}, map[*expr.Expr]*expr.Expr{}
	for _, v := range p.Vars {
		u := 1.0
		if v.Kind == solvers.Real {
			u = unit()
		}
		v.Lo, v.Hi, old[v.Symbol] = u*v.Lo, u*v.Hi, expr.Div(v.Symbol, expr.Const(u))
		if rng.IntN(2) == 0 {
			old[v.Symbol] = expr.Scale(1/u, v.Symbol)
		}
		q.Vars, q.units = append(q.Vars, v), append(q.units, u)
	}
	times := func(factor float64, e *expr.Expr) *expr.Expr {
		return expr.Scale(factor, symbolic.Subs([]*expr.Expr{e}, old)[0])
	}
	q.Objective = times(q.price, p.Objective)
	for _, c := range p.Constraints {
		factor := unit()
		c.Left, c.Right = times(factor, c.Left), times(factor, c.Right)
		q.Constraints = append(q.Constraints, c)
	}
	return q
}

// original returns the claims of r in the units of p.
func (q restated) original(r *solvers.Result, p *solvers.Problem) *solvers.Result {
	back := *r
	back.X, back.Value, back.Bound = slices.Clone(r.X), r.Value/q.price, r.Bound/q.price
	for j, x := range r.X {
		back.X[j] = p.Vars[j].Nearest(x / q.units[j])
	}
	return &back
}

// illConditioned reports whether the rounding of the units alone changes what holds at the point, as it does next to a pole.
func (q restated) illConditioned(r, back *solvers.Result, p *solvers.Problem) bool {
	if r.X == nil {
		return false
	}
	at := func(e *expr.Expr) float64 { return exprtest.At(e, p.Symbols(), back.X) }
	here, there := exprtest.At(q.Objective, q.Symbols(), r.X)/q.price, at(p.Objective)
	undefined := slices.ContainsFunc(p.Exprs(), func(e *expr.Expr) bool { return !scalar.Finite(at(e)) })
	return undefined || math.Abs(here-there) > 1e-9*max(1, math.Abs(here))
}

func settled(r *solvers.Result) bool {
	return r.Status != solvers.Unknown && r.Status != solvers.Feasible
}

// The problems take turns among the methods that prove, with auto for those that a method refuses.
func TestUnitsDoNotMatter(t *testing.T) {
	provers := []string{"auto", "branch", "moment", "lp", "sdp", "local", "homotopy", "spha"}
	var solves, falseClaims, compared, weaker int
	for number := *first; number < *first+*problems; number++ {
		rng := rand.New(rand.NewPCG(uint64(number), 12))
		in, name, options := randomInstance(rng), provers[number%len(provers)], solvers.Options{Time: *limit, Threads: 1}
		base, err := methods()[name](t.Context(), in.Problem, options)
		if _, unfit := errors.AsType[*solvers.UnfitError](err); unfit {
			name = "auto"
			base, err = methods()[name](t.Context(), in.Problem, options)
		}
		if err != nil {
			t.Fatal(err)
		}
		best := in.search(rng)
		for range *rescalings {
			q := restate(rng, in.Problem)
			describe := func(r *solvers.Result) string {
				return fmt.Sprintf("problem %d, %s: %s, %v at %v, bound %v (%s), but first %s, %v\n\tgoal %d: %v\n\tsubject to %v\n\tover %v",
					number, name, r.Status, r.Value, r.X, r.Bound, r.Note, base.Status, base.Value, q.Goal, q.Objective, q.Constraints, q.Vars)
			}
			r, err := methods()[name](t.Context(), q.Problem, options)
			if _, unfit := errors.AsType[*solvers.UnfitError](err); unfit { // rounding can spoil a convexity that was barely there
				compared, weaker = compared+1, weaker+1
				continue
			} else if err != nil {
				t.Fatalf("problem %d, %s: %v", number, name, err)
			}
			back := q.original(r, in.Problem)
			if q.illConditioned(r, back, in.Problem) {
				err = instance{Problem: q.Problem}.contradiction(r, truth{cost: math.Inf(1)})
			} else {
				err = errors.Join(in.contradiction(back, best), disagreement(base, back))
			}
			if err != nil {
				falseClaims++
			} else if r.Status != solvers.Unknown {
				err = verify.Result(t.Context(), r)
			}
			if solves++; err != nil {
				t.Errorf("%v: %s", err, describe(back))
			}
			if settled(base) && r.Stopped != solvers.StopTime {
				if compared++; !settled(r) {
					weaker++
					t.Log(describe(back))
				}
			}
		}
	}
	t.Logf("%d solves, %d false claims; of %d that were settled in the first units, %d were not", solves, falseClaims, compared, weaker)
	if weaker > compared/50 {
		t.Errorf("%d of %d problems are settled in their first units only", weaker, compared)
	}
}

// disagreement returns an error if two results for one problem cannot both be true.
func disagreement(a, b *solvers.Result) error {
	switch {
	case !settled(a) || !settled(b):
	case a.Status != b.Status:
		return errors.New("the statuses differ")
	case a.Status == solvers.Optimal && math.Abs(a.Value-b.Value) > 1e-5*max(1, math.Abs(a.Value)):
		return errors.New("the optima differ")
	}
	return nil
}
