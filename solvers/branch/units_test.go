package branch_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/branch"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/feasible"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// rescaled is a problem in other units: its objective is cost times the original one, and variable i is units[i] times the original.
type rescaled struct {
	branchtest.Maker
	cost  float64
	units []float64
}

// rescale multiplies the objective, each constraint and each real variable by a power of ten from 1e-12 to 1e12.
func rescale(m *branchtest.Maker) *rescaled {
	factor := func() float64 { return math.Pow10(m.IntN(25) - 12) }
	s, original := &rescaled{cost: factor()}, map[*expr.Expr]*expr.Expr{}
	for _, v := range m.Vars {
		unit := 1.0
		if v.Kind == solvers.Real {
			unit = factor()
			original[v.Symbol], v.Lo, v.Hi = expr.Scale(1/unit, v.Symbol), v.Lo*unit, v.Hi*unit
		}
		s.Vars, s.units = append(s.Vars, v), append(s.units, unit)
	}
	times := func(c float64, e *expr.Expr) *expr.Expr {
		return expr.Scale(c, symbolic.Subs([]*expr.Expr{e}, original)[0])
	}
	s.Objective = times(s.cost, m.Objective)
	for _, c := range m.Constraints {
		by := factor()
		c.Left, c.Right = times(by, c.Left), times(by, c.Right)
		s.Constraints = append(s.Constraints, c)
	}
	return s
}

// compare returns an error unless the result r of s answers the original problem as want does.
// The two points may differ only where both are optimal.
func (s *rescaled) compare(r, want *solvers.Result) error {
	if r.Status != want.Status {
		return fmt.Errorf("%s with %v and the bound %v, want %s with %v", r.Status, r.Value/s.cost, r.Bound/s.cost, want.Status, want.Value)
	}
	if r.Status != solvers.Optimal {
		return nil
	}
	x := slices.Clone(r.X)
	for i, v := range want.Problem.Vars {
		x[i] = v.Nearest(x[i] / s.units[i])
	}
	if at := feasible.New(want.Problem).Check(x); !at.OK() || math.Abs(at.Cost-want.Value) > 1e-5*max(1, math.Abs(want.Value)) {
		return fmt.Errorf("%v costs %v and misses by %v, want %v at %v", x, at.Cost, at.Violation, want.Value, want.X)
	}
	return nil
}

// In other units no claim may differ. A few problems stay open, mostly polynomials without bounds.
func TestUnitsChangeNoClaim(t *testing.T) {
	count, compared, open := problemCount()/4, 0, 0
	for index, family := range branchtest.Families {
		for seed := *randomFirst; seed < *randomFirst+count; seed++ {
			m := branchtest.New(uint64(seed), uint64(index))
			if family.Make(m); m.Validate() != nil || strings.HasPrefix(family.Name, "steps") { // a rounded unit moves their jumps
				continue
			}
			want := solve(t, &m.Problem, branch.Options{Nodes: 100})
			if want.Status != solvers.Optimal && want.Status != solvers.Infeasible {
				continue
			}
			s := rescale(m)
			r := solve(t, &s.Problem, branch.Options{Nodes: 1000})
			if compared++; r.Status == solvers.Feasible && r.Bound/s.cost <= want.Value+1e-6*max(1, math.Abs(want.Value)) {
				open++
			} else if err := errors.Join(s.compare(r, want), verify.Result(t.Context(), r)); err != nil {
				t.Errorf("%s, seed %d: %v\n%v", family.Name, seed, err, &s.Maker)
			}
		}
	}
	if 20*open > compared {
		t.Errorf("%d of %d problems stay open in other units", open, compared)
	}
}
