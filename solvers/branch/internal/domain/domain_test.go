package domain_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/branch/internal/branchtest"
	"github.com/nadir-kernel/nadir/solvers/branch/internal/domain"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

// Cutting ever closer round a feasible point, in any term, must never lose it.
func TestPropagationLosesNoFeasiblePoint(t *testing.T) {
	steps := 0
	branchtest.ForEach(t, 30, func(t *testing.T, c branchtest.Case) {
		for _, values := range c.Feasible(10) {
			d := domain.New(c.Model)
			d.Record = true
			for cut := range 12 {
				if !d.Propagate() || branchtest.Outside(values, d.Box) >= 0 {
					t.Errorf("after %d cuts the box %v has lost %v", cut, d.Box, values)
					return
				}
				k := c.IntN(len(values))
				reach := max(1, math.Abs(values[k])) * math.Pow(3, -float64(cut))
				d.Assume(k, interval.New(values[k]-reach*(0.01+c.Float64()), values[k]+reach*(0.01+c.Float64())))
			}
			steps += len(d.Steps)
		}
	})
	if steps < 10_000 {
		t.Errorf("propagation made only %d steps", steps)
	}
}

// With every variable fixed, propagation is an evaluation.
func TestPropagationEvaluatesAPoint(t *testing.T) {
	branchtest.ForEach(t, 30, func(t *testing.T, c branchtest.Case) {
		for _, values := range c.Feasible(5) {
			d := domain.New(c.Model)
			for k, v := range values[:c.Model.Vars] {
				d.Assume(k, interval.Point(v))
			}
			d.Propagate()
			if slices.Max(values) > 1e100 {
				continue // propagation stops short of overflow
			}
			if k := c.Model.Objective; d.Empty || d.Box[k].Width() > 1e-6*max(1, math.Abs(values[k])) {
				t.Errorf("the objective at %v is %v, and its range %v", values[:c.Model.Vars], values[k], d.Box[k])
			}
		}
	})
}

func TestHalvesCoverEveryValue(t *testing.T) {
	branchtest.ForEach(t, 5, func(t *testing.T, c branchtest.Case) {
		d := domain.New(c.Model)
		for k, v := range c.Values(c.Sample()) {
			halves := d.Halves(k, v+c.Decimal(1))
			if !slices.ContainsFunc(halves[:], func(r interval.Interval) bool { return r.Contains(v) }) {
				t.Errorf("%v miss the value %v of term %d", halves, v, k)
			}
		}
	})
}
