package spha

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The points of the paper's section VI, recomputed to five decimals, in the order η λ x ρ.
func TestPathsOfThePaper(t *testing.T) {
	for _, c := range []struct {
		a1, gamma           float64
		start, middle, last []float64
	}{
		{
			-2, 3,
			[]float64{0.61617, -0.78762, 1.53069, -0.74374, 0.66847, -1.87280},
			[]float64{0.61568, -0.78800, 1.52663, -0.74524, 0.66680, -1.86779},
			[]float64{1, 0, 0, -0.89443, 0.44721, 0},
		},
		{
			0.5, 3.25,
			[]float64{0.31737, -0.94830, 1.74050, 0.56076, 0.82798, -2.19328},
			[]float64{0.44453, -0.89576, 1.49758, 0.70512, 0.70909, -2.24695},
			[]float64{0.81650, -0.57735, 0, 0.70711, 0.70711, 0},
		},
	} {
		for _, typeB := range []bool{false, true} {
			g := game{p: 2, rows: []matrix{
				{{Value: 1}, {Row: 1, Value: -c.a1}, {Row: 1, Col: 1, Value: c.a1*c.a1 + 3 - c.gamma}},
				{{Value: -1}, {Row: 1, Col: 1, Value: 1}},
			}}
			paper := constants{f1: 3, g1: -7, f0: []float64{-2, 4}, g0: []float64{1, 5}, y0: []float64{0.6, -0.8}, theta0: 0.8}
			h := newHomotopy(g, paper, typeB)
			var stages [3][][]float64
			h.visit = func(stage int, at position, _ []float64) {
				stages[stage] = append(stages[stage], slices.Concat(at.eta, []float64{at.lambda}, at.x, []float64{at.rho}))
			}
			if _, arrived := h.play(t.Context()); !arrived {
				t.Fatalf("a1 = %v, type B %v: the path did not arrive", c.a1, typeB)
			}
			for k, got := range [][]float64{stages[1][0], stages[2][0], stages[2][len(stages[2])-1]} {
				if want := [][]float64{c.start, c.middle, c.last}[k]; floats.Distance(got, want, math.Inf(1)) > 1e-5 {
					t.Errorf("a1 = %v, type B %v, point %d: got %.5f, want %.5f", c.a1, typeB, k, got, want)
				}
			}
		}
	}
}
