package run

import (
	"context"
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// The problem is: maximise x on [0, 5], subject to x² <= 4.
func TestAStatusIsEarned(t *testing.T) {
	x := expr.Var("x")
	p := &solvers.Problem{
		Goal: solvers.Maximize, Objective: x, Vars: []solvers.Variable{{Symbol: x, Hi: 5}},
		Constraints: []solvers.Constraint{solvers.Le(expr.Pow(x, 2), expr.Const(4))},
	}
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		points       []float64
		bound        float64
		status       solvers.Status
		value, shown float64
	}{
		"nothing":                  {nil, inf, solvers.Unknown, -inf, inf},
		"an infeasible point":      {[]float64{3}, 3, solvers.Unknown, -inf, 3},
		"not a number":             {[]float64{math.NaN()}, math.NaN(), solvers.Unknown, -inf, inf},
		"no bound":                 {[]float64{1, 2}, inf, solvers.Feasible, 2, inf},
		"a gap":                    {[]float64{2}, 2.00001, solvers.Feasible, 2, 2.00001},
		"no gap":                   {[]float64{2}, 2.000001, solvers.Optimal, 2, 2.000001},
		"a clean point displaces":  {[]float64{2.0000002, 2}, 2, solvers.Optimal, 2, 2},
		"a near point is restored": {[]float64{2.0000002}, 2, solvers.Optimal, 2, 2},
	} {
		s, err := NewSearch(t.Context(), "test", p, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, v := range c.points {
			s.Offer([]float64{v})
		}
		s.ProveBound(-c.bound, solvers.Proof{})
		if r := s.Finish(); r.Status != c.status || r.Value != c.value || r.Bound != c.shown {
			t.Errorf("%s: %s, %v with the bound %v", name, r.Status, r.Value, r.Bound)
		}
	}
}

func TestTheReasonToStop(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for want, ctx := range map[solvers.Stop]context.Context{solvers.StopInterrupt: cancelled, solvers.StopTime: t.Context()} {
		r, err := Start(ctx, "test", solvers.Minimize, solvers.Options{Time: 1})
		if err != nil {
			t.Fatal(err)
		}
		<-r.Ctx.Done()
		if got := r.Conclude(Evidence{}); got.Stopped != want || got.Note == "" {
			t.Errorf("stopped by %q with the note %q, want %q", got.Stopped, got.Note, want)
		}
	}
}

func TestALongPathIsThinned(t *testing.T) {
	r := newRecorder("step")
	for i := range 100_000 {
		r.Add(float64(i))
	}
	steps := r.Series().Column("step")
	if len(steps) < maxRows/2 || len(steps) > maxRows+1 || steps[0] != 0 || steps[len(steps)-1] != 99_999 {
		t.Errorf("%d rows, from %v to %v", len(steps), steps[0], steps[len(steps)-1])
	}
}
