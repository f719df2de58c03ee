package sdp_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/formats"
	"github.com/nadir-kernel/nadir/solvers/sdp"
	"github.com/nadir-kernel/nadir/solvers/solvertest"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

var (
	num     = expr.Const
	x, y, z = expr.Var("x"), expr.Var("y"), expr.Var("z")
)

// psd takes the lower triangle, by rows.
func psd(lower ...*expr.Expr) solvers.Constraint {
	n := int(math.Sqrt(float64(2 * len(lower))))
	m := slices.Collect(slices.Chunk(make([]*expr.Expr, n*n), max(n, 1)))
	for i := range n {
		for j := range i + 1 {
			m[i][j], m[j][i], lower = lower[0], lower[0], lower[1:]
		}
	}
	return solvers.PSD(m)
}

func minimize(objective *expr.Expr, constraints ...solvers.Constraint) *solvers.Problem {
	p := &solvers.Problem{Objective: objective, Constraints: constraints}
	for _, v := range expr.Vars(p.Exprs()...) {
		p.Vars = append(p.Vars, solvers.Free(v))
	}
	return p
}

func within(p *solvers.Problem, lo, hi float64) *solvers.Problem {
	for i := range p.Vars {
		p.Vars[i].Lo, p.Vars[i].Hi = lo, hi
	}
	return p
}

// solve returns the result, having had what it claims checked independently.
func solve(t *testing.T, p *solvers.Problem) *solvers.Result {
	t.Helper()
	r, err := sdp.Solve(t.Context(), p, solvers.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(t.Context(), r); err != nil && r.Status != solvers.Unknown {
		t.Errorf("%s is not confirmed: %v", r.Status, err)
	}
	return r
}

func elliptope() solvers.Constraint { return psd(num(1), x, num(1), y, z, num(1)) }

func TestOptimal(t *testing.T) {
	one, sum, difference := num(1), expr.Add(x, y), expr.Sub(x, y)
	for name, c := range map[string]struct {
		problem *solvers.Problem
		want    float64
	}{
		"elliptope":             {minimize(expr.Sum(x, y, z), elliptope()), -1.5},
		"equality":              {minimize(x, elliptope(), solvers.Eq(y, num(0.6)), solvers.Eq(z, num(0.8))), 0},
		"dependent equalities":  {minimize(x, elliptope(), solvers.Eq(y, z), solvers.Eq(expr.Scale(3, z), expr.Scale(3, y))), -1},
		"dependent variables":   {minimize(sum, psd(sum, one, one)), 1},
		"no primal interior":    {minimize(x, elliptope(), solvers.Eq(y, num(0)), solvers.Eq(z, one)), 0},
		"no dual interior":      {minimize(x, psd(x, one, one), psd(y, x, one)), 1},
		"ray of optima":         {within(minimize(difference, solvers.Ge(difference, one)), 0, math.Inf(1)), 1},
		"variable in equality":  {minimize(y, psd(x, one, x), solvers.Eq(y, expr.Scale(2, x))), 2},
		"inexact coefficients":  {minimize(expr.Div(x, num(3)), psd(expr.Div(x, num(7)), one, one)), 7.0 / 3},
		"cancelling constant":   {minimize(expr.Sub(x, num(1e6)), psd(x, num(1e3), one)), 0},
		"large data":            {minimize(sum, psd(x, num(1e7), y)), 2e7},
		"small data":            {minimize(expr.Scale(1e9, sum), psd(x, num(1e-9), y)), 2},
		"zero row":              {minimize(x, psd(x, num(0), num(0))), 0},
		"no cost":               {minimize(num(5), elliptope()), 5},
		"no variables":          {minimize(num(2), psd(one, one, num(2)), psd()), 2},
		"bounds alone":          {within(minimize(difference), -1, 2), -3},
		"fixed variables":       {within(minimize(sum, psd(x, one, y)), 2, 2), 4},
		"equalities alone":      {minimize(sum, solvers.Eq(x, one), solvers.Eq(difference, num(3))), -1},
		"variable without role": {minimize(expr.Linear([]float64{1, 0}, []*expr.Expr{x, y}), psd(x, one, one)), 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := solve(t, c.problem)
			if r.Status != solvers.Optimal || math.Abs(r.Value-c.want) > 1e-6*max(1, c.want) || r.Bound > c.want {
				t.Errorf("%s, value %v, bound %v, want %v: %s", r.Status, r.Value, r.Bound, c.want, r.Note)
			}
		})
	}
}

func TestInfeasibleAndUnbounded(t *testing.T) {
	zero, one, difference := num(0), num(1), expr.Sub(x, y)
	for want, cases := range map[solvers.Status]map[string]*solvers.Problem{
		solvers.Infeasible: {
			"elliptope":           minimize(x, elliptope(), solvers.Eq(y, one), solvers.Eq(z, one), solvers.Le(x, zero)),
			"clashing equalities": minimize(x, elliptope(), solvers.Eq(y, zero), solvers.Eq(y, num(0.5))),
			"dependent variables": minimize(x, solvers.Ge(difference, one), solvers.Le(difference, zero)),
			"with a falling ray":  minimize(expr.Neg(z), psd(x, one, expr.Neg(x)), solvers.Ge(z, zero)),
			"constant":            minimize(x, solvers.Le(one, zero)),
			"constant equality":   minimize(x, solvers.Eq(one, zero), solvers.Ge(x, zero)),
			"constant matrix":     minimize(x, psd(one, num(2), one)),
			"empty domain":        within(minimize(x), 1, 0),
			"part of a matrix":    minimize(x, psd(x, y, num(-1))),
			"by a small margin":   minimize(x, psd(one, x, one), solvers.Ge(x, num(1.0001))),
		},
		solvers.Unbounded: {
			"no constraints":      minimize(x),
			"definite ray":        minimize(expr.Neg(x), psd(x, one, x)),
			"ray with a zero row": minimize(expr.Neg(x), psd(x, y, one)),
			"along an equality":   minimize(expr.Neg(x), psd(x, one, y), solvers.Eq(expr.Scale(3, x), expr.Scale(7, y))),
			"along a strip":       minimize(x, solvers.Le(difference, one), solvers.Ge(difference, zero)),
			"without interior":    minimize(x, solvers.Le(difference, one), solvers.Ge(difference, one)),
			"dependent variables": minimize(x, psd(difference, one, one)),
			"beside an elliptope": minimize(expr.Add(x, expr.Var("w")), elliptope()),
		},
	} {
		for name, p := range cases {
			t.Run(string(want)+"/"+name, func(t *testing.T) {
				if r := solve(t, p); r.Status != want {
					t.Errorf("%s: %s", r.Status, r.Note)
				}
			})
		}
	}
}

// These have no certificate, or none that survives rounding. What is claimed must still be true.
func TestIllPosed(t *testing.T) {
	zero, one := num(0), num(1)
	if r := solve(t, minimize(x, psd(x, one, y))); r.Bound > 0 || r.Value > 1e-3 {
		t.Errorf("an infimum that is not attained: %s, value %v, bound %v", r.Status, r.Value, r.Bound)
	}
	if r := solve(t, minimize(x, psd(y, x, one))); r.Status == solvers.Optimal || r.Status == solvers.Infeasible || r.Bound > math.Inf(-1) {
		t.Errorf("unbounded without a ray: %s, bound %v", r.Status, r.Bound)
	}
	if r := solve(t, minimize(x, psd(x, one, zero))); r.Status == solvers.Unbounded {
		t.Errorf("weakly infeasible: %s", r.Status)
	}
	if r := solve(t, minimize(x, psd(zero, x, y, zero, zero, expr.Add(x, one)))); r.Bound > 0 {
		t.Errorf("a duality gap: bound %v", r.Bound)
	}
}

func TestPointAndDualsAreAccurate(t *testing.T) {
	// The optimum of 3x + 4y + z over the disc of radius z is 6z, at (0.6z, 0.8z).
	disc := psd(expr.Add(z, x), y, expr.Sub(z, x))
	for _, radius := range []solvers.Constraint{solvers.Le(z, num(2)), solvers.Eq(z, num(2)), solvers.Ge(expr.Neg(z), num(-2))} {
		p := minimize(expr.Linear([]float64{3, 4, 1}, []*expr.Expr{x, y, z}), disc, radius, solvers.Le(x, num(9)))
		p.Goal = solvers.Maximize
		r, rate := solve(t, p), 6.0
		if radius.Relation == solvers.AtLeast {
			rate = -6
		}
		near := func(a, b float64) bool { return math.Abs(a-b) < 1e-7 }
		if !slices.EqualFunc(slices.Concat(r.X, r.Duals), []float64{1.2, 1.6, 2, -5, rate, 0}, near) {
			t.Errorf("with %v: point %v, duals %v", radius, r.X, r.Duals)
		}
	}
}

func TestUnfit(t *testing.T) {
	integer := minimize(x)
	integer.Vars[0].Kind = solvers.Integer
	for want, p := range map[string]*solvers.Problem{
		"x*y is not linear":         minimize(x, psd(expr.Mul(x, y))),
		"exp(x) is not linear":      minimize(expr.Exp(x)),
		"x takes whole values only": integer,
	} {
		var unfit *solvers.UnfitError
		if err := sdp.Fits(p); !errors.As(err, &unfit) || unfit.Reason != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := sdp.Solve(ctx, minimize(expr.Sum(x, y, z), elliptope()), solvers.Options{})
	if err != nil || r.Stopped != solvers.StopInterrupt || r.Status == solvers.Optimal || r.Bound > -1.5 {
		t.Errorf("result %+v, error %v", r, err)
	}
}

func TestSDPLIB(t *testing.T) {
	dir := solvertest.Shared(t, "data/sdplib")
	table, err := os.ReadFile(filepath.Join(dir, "values.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := append(strings.Split(line, "\t"), "", "")
		t.Run(fields[0], func(t *testing.T) {
			data, err := formats.Read(t.Context(), filepath.Join(dir, fields[0]), formats.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if testing.Short() && len(data.Problem.Vars) > 120 {
				t.Skip("large")
			}
			r := solve(t, data.Problem)
			if due := solvers.Status(fields[1]); r.Status != due && (due != solvers.Feasible || r.Status != solvers.Optimal) {
				t.Errorf("%s, want %s: %s", r.Status, due, r.Note)
			}
			want, err := strconv.ParseFloat(fields[2], 64)
			tolerance, _ := strconv.ParseFloat(fields[3], 64)
			if slack := tolerance * max(1, math.Abs(want)); err == nil && (math.Abs(r.Value-want) > slack || r.Bound > want+slack) {
				t.Errorf("value %v and bound %v, want %v", r.Value, r.Bound, want)
			}
		})
	}
}
