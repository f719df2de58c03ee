package tape_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
)

func TestNarrowBoundsAValley(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	f := expr.Add(expr.Scale(100, expr.Pow(expr.Sub(y, expr.Mul(x, x)), 2)), expr.Pow(expr.Sub(expr.Const(1), x), 2))
	valley := tape.Compile([]*expr.Expr{x, y}, []*expr.Expr{f})
	plane := []interval.Interval{interval.Entire(), interval.Entire()}

	box := valley.Narrow(plane, []interval.Interval{interval.New(math.Inf(-1), 1)})
	if box[0] != interval.New(0, 2) || math.Abs(box[1].Lo+0.1) > 1e-12 || math.Abs(box[1].Hi-4.1) > 1e-12 {
		t.Errorf("f <= 1 gives %v, want [0, 2] by [-0.1, 4.1]", box)
	}
	if box := valley.Narrow(plane, []interval.Interval{interval.New(math.Inf(-1), -1)}); box != nil {
		t.Errorf("f <= -1 gives %v, want nothing", box)
	}
}

// Whatever the outputs are allowed to be, a point that meets it must stay.
func TestNarrowKeepsEveryPoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	vars := []*expr.Expr{expr.Var("x"), expr.Var("y")}
	around := func(v interval.Interval) interval.Interval {
		widths := []float64{0, 0.5, 3, math.Inf(1)}
		return v.Add(interval.New(-widths[rng.IntN(4)], widths[rng.IntN(4)]))
	}
	for range 20000 {
		nodes := slices.Clone(vars)
		for range 5 {
			a, b := nodes[rng.IntN(len(nodes))], nodes[rng.IntN(len(nodes))]
			choices := []*expr.Expr{
				expr.Linear([]float64{2, -0.3, 0}, []*expr.Expr{a, b, vars[0]}), expr.Mul(a, b), expr.Div(a, b),
				expr.Pow(a, []float64{2, 3, 4, 1.5, -1}[rng.IntN(5)]), expr.Abs(a), expr.Sqrt(a), expr.Exp(a),
				expr.Log(a), expr.Min(a, b), expr.Max(a, b), expr.Norm([]*expr.Expr{a, b}, 2),
			}
			nodes = append(nodes, choices[rng.IntN(len(choices))])
		}
		program := tape.Compile(vars, nodes[5:])
		point := interval.Points([]float64{float64(rng.IntN(9)-4) / 2, float64(rng.IntN(9)-4) / 2})
		at := program.Intervals()
		values := at.Eval(point)
		if !at.Defined() {
			continue
		}
		allowed := []interval.Interval{around(values[0]), around(values[1])}
		box := program.Narrow([]interval.Interval{around(point[0]), around(point[1])}, allowed)
		if box == nil || !box[0].Contains(point[0].Lo) || !box[1].Contains(point[1].Lo) {
			t.Fatalf("%v in %v: the box %v has lost %v", nodes[5:], allowed, box, point)
		}
	}
}
