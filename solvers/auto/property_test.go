package auto_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/dc"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/homotopy"
	"github.com/nadir-kernel/nadir/solvers/hypercomplex"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/testkit/exprtest"
	"github.com/nadir-kernel/nadir/solvers/local"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/moment"
	"github.com/nadir-kernel/nadir/solvers/newton"
	"github.com/nadir-kernel/nadir/solvers/sdp"
	"github.com/nadir-kernel/nadir/solvers/spha"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var (
	problems = flag.Int("problems", 150, "how many random problems TestNoMethodMakesAFalseClaim solves")
	first    = flag.Int("first", 0, "the number of the first of them")
	limit    = flag.Duration("limit", 50*time.Millisecond, "the time that a method gets for each")
)

type solver func(context.Context, *solvers.Problem, solvers.Options) (*solvers.Result, error)

func methods() map[string]solver {
	return map[string]solver{
		"auto": auto.Solve, "local": local.Solve, "lp": lp.Solve, "sdp": sdp.Solve, "newton": newton.Solve, "homotopy": homotopy.Solve,
		"dc":     plain(dc.Solve, func(o solvers.Options) dc.Options { o.Restarts = 1; return dc.Options{Options: o} }),
		"branch": plain(branch.Solve, func(o solvers.Options) branch.Options { return branch.Options{Options: o} }),
		"moment": plain(moment.Solve, func(o solvers.Options) moment.Options { return moment.Options{Options: o} }),
		"hypercomplex": plain(hypercomplex.Solve, func(o solvers.Options) hypercomplex.Options {
			o.Restarts = 2
			return hypercomplex.Options{Options: o}
		}),
		"spha": plain(spha.Solve, func(o solvers.Options) spha.Options { return spha.Options{Options: o} }),
	}
}

// plain adapts a method that has options of its own.
func plain[O any](solve func(context.Context, *solvers.Problem, O) (*solvers.Result, error), own func(solvers.Options) O) solver {
	return func(ctx context.Context, p *solvers.Problem, o solvers.Options) (*solvers.Result, error) {
		return solve(ctx, p, own(o))
	}
}

// An instance is a random problem, with the box that brute force searches.
type instance struct {
	*solvers.Problem
	window  [][2]float64
	planted []float64 // meets the equations, up to rounding
	compact bool      // the cost is continuous and the domain bounded
}

// randomInstance draws linear, polynomial, smooth, nonsmooth and partial functions
// of real and integer variables, some badly scaled and some without bounds.
func randomInstance(rng *rand.Rand) instance {
	symbols := exprtest.Vars(1 + rng.IntN(3))
	in := instance{Problem: &solvers.Problem{Goal: solvers.Goal(rng.IntN(9) / 4)}, compact: true}
	inputs, integers, open := make([]*expr.Expr, len(symbols)), rng.IntN(4) == 0, rng.IntN(5) == 0
	for i, symbol := range symbols {
		v, unit := solvers.Variable{Symbol: symbol, Lo: float64(-rng.IntN(4)), Hi: float64(1 + rng.IntN(3))}, 1.0
		switch kind := rng.IntN(12); {
		case integers && kind < 4:
			v.Kind = solvers.Integer
		case integers && kind < 9:
			binary := solvers.Variable{Symbol: symbol, Hi: 1, Kind: solvers.Integer}
			v = [2]solvers.Variable{binary, {Symbol: symbol, Lo: -1, Hi: 1, Kind: solvers.Spin}}[kind%2]
		case kind == 11:
			unit = math.Pow(10, float64(rng.IntN(11)-5))
			v.Lo, v.Hi = unit*v.Lo, unit*v.Hi
		}
		inputs[i], in.window = expr.Scale(1/unit, symbol), append(in.window, [2]float64{v.Lo, v.Hi})
		in.planted = append(in.planted, v.Nearest(v.Lo+rng.Float64()*(v.Hi-v.Lo)))
		if open && v.Kind != solvers.Spin && rng.IntN(3) > 0 {
			if v.Hi, in.compact = math.Inf(1), false; rng.IntN(2) == 0 {
				v.Lo = math.Inf(-1)
			}
		}
		in.Vars = append(in.Vars, v)
	}
	kind := rng.IntN(7)
	class := []exprtest.Class{
		1, exprtest.Polynomial, exprtest.Polynomial, exprtest.Smooth, exprtest.Nonsmooth, exprtest.Nonsmooth, exprtest.Any,
	}[kind]
	in.compact = in.compact && class != exprtest.Any
	function := func(depth int) *expr.Expr {
		f := exprtest.Random(rng, class, inputs, depth)
		if rng.IntN(12) == 0 {
			return expr.Scale(math.Pow(10, float64(rng.IntN(9)-3)), f)
		}
		return f
	}
	in.Objective = expr.Add(function(2), function(1+rng.IntN(2)))
	for range rng.IntN(3) + int(in.Goal/solvers.Satisfy) {
		f := function(1 + rng.IntN(2))
		at := exprtest.At(f, symbols, in.planted)
		if at-at != 0 {
			at = 0
		}
		if rng.IntN(4) == 0 {
			in.Constraints = append(in.Constraints, solvers.Eq(f, expr.Const(at)))
		} else {
			in.Constraints = append(in.Constraints, solvers.Le(f, expr.Const(at+math.Round(40*rng.NormFloat64()+10)/16)))
		}
	}
	return in
}

// truth is the least cost that brute force finds, which is +∞ if it finds no point.
type truth struct {
	cost float64
	at   []float64
}

// search tries a grid, the planted point, and points far out where the domain allows.
func (in instance) search(rng *rand.Rand) truth {
	roots := []*expr.Expr{in.Cost()}
	for _, c := range in.Constraints {
		roots = append(roots, c.Body())
	}
	f, best := symbolic.Compile(in.Symbols(), roots...), truth{cost: math.Inf(1)}
	visit := func(x []float64, planted bool) {
		for i, v := range in.Vars {
			x[i] = v.Nearest(x[i])
		}
		values := f.Eval(x)
		for k, c := range in.Constraints {
			body, equation := values[k+1], c.Relation == solvers.Equal
			if equation && !(planted && math.Abs(body) < 1e-9) || !equation && !(body < -1e-9) {
				return
			}
		}
		if values[0] < best.cost && !math.IsInf(values[0], -1) {
			best = truth{values[0], append([]float64(nil), x...)}
		}
	}
	visit(in.planted, true)
	x := make([]float64, len(in.Vars))
	side := int(math.Pow(3000, 1/float64(len(x))))
	for k := range 3300 {
		for i, rest := 0, k; i < len(x); i, rest = i+1, rest/side {
			lo, hi := in.window[i][0], in.window[i][1]
			if x[i] = lo + (hi-lo)*float64(rest%side)/float64(side-1); k >= 3000 {
				x[i] = (hi - lo) * rng.NormFloat64() * math.Pow(10, float64(rng.IntN(3)))
			}
		}
		visit(x, false)
	}
	return best
}

// contradiction returns what is false in r, if brute force or the graph shows anything to be.
func (in instance) contradiction(r *solvers.Result, best truth) error {
	bound := r.Bound
	if in.Goal == solvers.Maximize {
		bound = -bound
	}
	switch {
	case r.Status == solvers.Infeasible && best.at != nil:
		return fmt.Errorf("%v is feasible", best.at)
	case r.Status == solvers.Unbounded && in.compact:
		return errors.New("the cost is bounded")
	case bound > best.cost+1e-9*max(1, math.Abs(best.cost)):
		return fmt.Errorf("%v costs %v", best.at, best.cost)
	case r.Status != solvers.Optimal && r.Status != solvers.Feasible && r.Status != solvers.Solved:
		return nil
	}
	at := func(e *expr.Expr) float64 { return exprtest.At(e, in.Symbols(), r.X) }
	for i, v := range in.Vars {
		if v.Nearest(r.X[i]) != r.X[i] {
			return fmt.Errorf("%v is outside its domain", v.Symbol)
		}
	}
	if !r.Exact && slices.ContainsFunc(in.Exprs(), func(e *expr.Expr) bool { return math.IsNaN(at(e)) }) {
		return nil // an exponent of a negative base may be whole only as typed; verify checks that in fractions
	}
	for _, value := range tape.Compile(in.Symbols(), in.Exprs()).Intervals().Eval(interval.Points(r.X)) {
		if value.Width() > 1e-10 {
			return nil // far out, or next to a pole, the order of the additions decides; verify still checks the point
		}
	}
	// A true point next to a steep one may differ from it in the last digits alone.
	sway := func(e *expr.Expr) (change float64) {
		for i := range r.X {
			moved := slices.Clone(r.X)
			moved[i] *= 1 + 1e-14
			if change += math.Abs(exprtest.At(e, in.Symbols(), moved) - at(e)); math.IsNaN(change) {
				return math.Inf(1) // it lies at the edge of the domain
			}
		}
		return change
	}
	for _, c := range in.Constraints {
		body, allowed := at(c.Body()), 1e-8+sway(c.Body())
		if !(body <= allowed) || c.Relation == solvers.Equal && body < -allowed {
			return fmt.Errorf("%v is missed by %v", c, body)
		}
	}
	if in.Goal != solvers.Satisfy && !(math.Abs(at(in.Objective)-r.Value) <= 1e-7*max(1, math.Abs(r.Value))+sway(in.Objective)) {
		return fmt.Errorf("the objective at the point is %v", at(in.Objective))
	}
	return nil
}

func TestNoMethodMakesAFalseClaim(t *testing.T) {
	tally := map[string]map[solvers.Status]int{}
	for number := *first; number < *first+*problems; number++ {
		rng := rand.New(rand.NewPCG(uint64(number), 2026))
		in := randomInstance(rng)
		best := in.search(rng)
		for name, solve := range methods() {
			r, err := solve(t.Context(), in.Problem, solvers.Options{Time: *limit, Threads: 1})
			if _, unfit := errors.AsType[*solvers.UnfitError](err); unfit {
				continue
			}
			if err == nil {
				if tally[name] == nil {
					tally[name] = map[solvers.Status]int{}
				}
				tally[name][r.Status]++
				if err = in.contradiction(r, best); err == nil && r.Status != solvers.Unknown {
					err = verify.Result(t.Context(), r)
				}
				if err != nil {
					err = fmt.Errorf("%s, %v at %v, bound %v: %w", r.Status, r.Value, r.X, r.Bound, err)
				}
			}
			if err != nil {
				t.Errorf("problem %d, %s: %v\n\tgoal %d: %v\n\tsubject to %v\n\tover %v",
					number, name, err, in.Goal, in.Objective, in.Constraints, in.Vars)
			}
		}
	}
	for name, statuses := range tally {
		t.Log(name, statuses)
	}
}
