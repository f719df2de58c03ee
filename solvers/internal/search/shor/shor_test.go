package shor

import (
	"math"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	e "github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
)

// On the unit square x·y is least at 0. Shor's bound is -1/8, and the product of the two lower bounds closes the gap.
func TestRedundantProductsTightenShorsBound(t *testing.T) {
	x, y := e.Var("x"), e.Var("y")
	p := &solvers.Problem{Objective: e.Mul(x, y), Vars: []solvers.Variable{{Symbol: x, Hi: 1}, {Symbol: y, Hi: 1}}}
	for strategies, want := range map[int]float64{0: -1.0 / 8, 20: 0} {
		s, err := New(t.Context(), model.New(p), Lifting{Ceiling: math.Inf(1), Literal: true, MaxMonomials: 3, MaxStrategies: strategies})
		if err != nil {
			t.Fatal(err)
		}
		b := NewBounder(s, s.Cost.LessConstant(0))
		b.Maximin(t.Context(), 1)
		if c := b.Prove(t.Context(), math.Inf(-1)); c == nil || c.Level > want || c.Level < want-1e-6 {
			t.Errorf("with room for %d strategies the certificate is %+v, want the level %v", strategies, c, want)
		}
	}
}
