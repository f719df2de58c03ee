package views

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// sheet gathers panels, to look at them together.
type sheet []display.Panel

func (s *sheet) add(t *testing.T) func(display.Figure, error) display.Panel {
	return func(f display.Figure, err error) display.Panel {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		*s = append(*s, f.Panels...)
		return f.Panels[0]
	}
}

func (s sheet) figure() display.Figure {
	return display.Figure{Panels: s, Columns: 3, Width: 1260, Height: 340 * ((len(s) + 2) / 3)}
}

func TestRegions(t *testing.T) {
	x, y, c := expr.Var("x"), expr.Var("y"), expr.Const
	square := func(e *expr.Expr) *expr.Expr { return expr.Pow(e, 2) }
	plane := []solvers.Variable{solvers.Free(x), solvers.Free(y)}
	radius := expr.Add(square(x), square(y))
	var all sheet
	region := func(p solvers.Problem, path [][]float64, points ...[]float64) display.Panel {
		r := &solvers.Result{Problem: &p, Goal: p.Goal, Status: solvers.Optimal, Points: points}
		r.Path = solvers.Series{Columns: []string{"x", "y"}, Rows: path}
		if p.Goal == solvers.Satisfy {
			r.Status = solvers.Solved
		}
		return all.add(t)(Plot(t.Context(), Pictures(r), "region"))
	}

	outside := []solvers.Constraint{solvers.Ge(square(x), c(1))}
	line := region(solvers.Problem{Vars: plane[:1], Objective: expr.Add(square(expr.Add(x, c(2))), c(3)), Constraints: outside},
		[][]float64{{1}, {0}, {-1.2}, {-1.8}}, []float64{-2})
	boxes := layersOf[display.Boxes](line)[0].Boxes
	if len(boxes) != 1 || math.Abs(boxes[0].X0+1) > 0.01 || math.Abs(boxes[0].X1-1) > 0.01 {
		t.Errorf("the infeasible set is %v", boxes)
	}

	disc := region(solvers.Problem{Vars: plane, Objective: expr.Mul(x, y), Constraints: []solvers.Constraint{solvers.Le(radius, c(8))}},
		[][]float64{{0.5, 0}, {1.5, -0.7}, {2, -2}}, []float64{2, -2}, []float64{-2, 2})
	if disc.X.Min > -math.Sqrt(8) || disc.X.Max > 6 {
		t.Errorf("the window is %+v", disc.X)
	}

	for _, unitDisc := range []solvers.Constraint{
		solvers.PSD([][]*expr.Expr{{expr.Add(c(1), x), y}, {y, expr.Sub(c(1), x)}}),
		{Relation: solvers.Hyperbolic, Left: expr.Mul(expr.Sub(c(1), radius), expr.Sub(c(2), radius))},
	} {
		inDisc := solvers.Problem{Vars: plane, Objective: x, Constraints: []solvers.Constraint{unitDisc}}
		g := layersOf[display.Region](region(inDisc, nil, []float64{-1, 0}))[0].Grid
		for k, excess := range g.Z {
			if r := math.Hypot(g.X[k%len(g.X)], g.Y[k/len(g.X)]); math.Abs(r-1) > 1e-3 && (excess <= 0) != (r < 1) {
				t.Fatalf("%v: the excess at radius %v is %v", unitDisc.Relation, r, excess)
			}
		}
	}

	integers := []solvers.Variable{{Symbol: x, Hi: 5, Kind: solvers.Integer}, {Symbol: y, Hi: 5, Kind: solvers.Integer}}
	budget := []solvers.Constraint{solvers.Le(expr.Add(x, y), c(4))}
	lattice := region(solvers.Problem{Vars: integers, Objective: expr.Neg(expr.Mul(x, y)), Constraints: budget}, nil, []float64{2, 2})
	if count := len(layersOf[display.Points](lattice)[0].X); count != 15 {
		t.Errorf("%d feasible points", count)
	}

	crossing := []solvers.Constraint{solvers.Eq(radius, c(2)), solvers.Eq(y, square(x))}
	region(solvers.Problem{Goal: solvers.Satisfy, Vars: plane, Constraints: crossing}, nil, []float64{1, 1}, []float64{-1, 1})
	fixedPoint := []solvers.Constraint{solvers.Eq(expr.Cos(x), x)}
	region(solvers.Problem{Goal: solvers.Satisfy, Vars: plane[:1], Constraints: fixedPoint}, nil, []float64{0.739})
	region(solvers.Problem{Vars: plane, Objective: expr.Sub(radius, expr.Log(expr.Add(x, y)))}, nil, []float64{0.5, 0.5})
	region(solvers.Problem{Vars: []solvers.Variable{{Symbol: x, Lo: 1, Hi: 1}, {Symbol: y, Lo: 2, Hi: -2}}, Objective: radius}, nil)
	look(t, "regions", all.figure())
}

func convergingRun(method string, pace float64) *solvers.Result {
	r := &solvers.Result{
		Problem: &solvers.Problem{}, Method: method, Status: solvers.Optimal, Tol: 1e-6, Seconds: 9 * pace,
		Trace: solvers.Series{Columns: []string{"seconds", "value", "bound"}}, Path: solvers.Series{Columns: []string{"a", "b", "c"}},
	}
	for _, name := range r.Path.Columns {
		r.Problem.Vars = append(r.Problem.Vars, solvers.Free(expr.Var(name)))
	}
	for k := 1.0; k <= 8; k++ {
		r.Value, r.Bound, r.X = 1+math.Pow(0.15, k), 1-math.Pow(0.17, k), []float64{1 / k, math.Cos(k) / k, 1 - 2/k}
		r.Trace.Rows, r.Path.Rows = append(r.Trace.Rows, []float64{k * pace, r.Value, r.Bound}), append(r.Path.Rows, r.X)
	}
	return r
}

func TestRuns(t *testing.T) {
	var all sheet
	add := all.add(t)
	runs := []*solvers.Result{convergingRun("one", 0.1), convergingRun("two", 0.2), convergingRun("two", 0.5)}
	for _, kind := range []string{"bounds", "path", "point"} {
		add(Plot(t.Context(), Pictures(runs[0]), kind))
	}
	add(PlotRuns(runs))
	second := layersOf[display.Line](add(TimeToTarget(runs, 1.03)))[1]
	if !slices.Equal(second.X, []float64{0, 0.4, 1, 4.5}) || !slices.Equal(second.Y, []float64{0, 0.5, 1, 1}) {
		t.Errorf("the times to target are %v, %v", second.X, second.Y)
	}
	look(t, "runs", all.figure())

	if _, err := Plot(t.Context(), Pictures(runs[0]), "region"); err == nil || !strings.Contains(err.Error(), `it has "bounds", "path"`) {
		t.Errorf("got %v", err)
	}
	for _, p := range Pictures(&solvers.Result{Value: math.Inf(1), Bound: math.Inf(-1)}) {
		f, _ := p.Draw(t.Context())
		look(t, "empty-"+p.Kind, f)
	}
}

func TestPlots(t *testing.T) {
	var all sheet
	add := all.add(t)
	x, y := expr.Var("x"), expr.Var("y")
	vars := []solvers.Variable{{Symbol: x, Lo: -4, Hi: 4}, {Symbol: y, Lo: -3, Hi: 3}}
	curves := func(es ...*expr.Expr) display.Panel { return add(PlotExprs(t.Context(), es, vars[:1])) }
	curves(expr.Sin(x), expr.Sqrt(x))
	if p := curves(expr.Tan(x)); p.Y.Max > 20 {
		t.Errorf("the pole stretches the axis to %v", p.Y.Max)
	}
	if p := curves(expr.Neg(expr.Exp(expr.Scale(-3000, expr.Pow(x, 2))))); p.Y.Min > -1 {
		t.Errorf("the well is cut off at %v", p.Y.Min)
	}
	add(PlotExprs(t.Context(), []*expr.Expr{expr.Mul(expr.Sin(x), y)}, vars))
	add(PlotVectors(nil, []float64{3, 1, 4, 1, 5}))

	sweep := display.Table{Columns: []display.Column{
		{Name: "n", Numbers: []float64{1, 1, 2, 2, 3, 3}},
		{Name: "method", Text: []string{"a", "b", "a", "b", "a", "b"}},
		{Name: "status", Text: []string{"optimal", "optimal", "optimal", "optimal", "optimal", "unknown"}},
		{Name: "seconds", Numbers: []float64{1, 2, 12, 3, 20, 1}},
	}}
	byMethod := layersOf[display.Line](add(PlotTable(sweep, "n", "seconds", "method")))
	if b := byMethod[1]; b.Label != "b" || !slices.Equal(b.Y, []float64{2, 3, 1}) {
		t.Errorf("the second series is %+v", b)
	}
	add(PlotTable(sweep, "method", "seconds", "n"))
	profile := layersOf[display.Line](add(Profile(sweep, "", "", nil)))
	if b := profile[1]; !slices.Equal(b.X[:3], []float64{1, 1, 2}) || b.Y[len(b.Y)-1] != 2.0/3 {
		t.Errorf("the second profile is %v, %v", b.X, b.Y)
	}
	wheel := &solvers.Graph{Vertices: 9}
	for v := range int32(8) {
		wheel.Edges = append(wheel.Edges, solvers.Edge{From: v, To: (v + 1) % 8, Weight: 1}, solvers.Edge{From: v, To: 8, Weight: -1})
	}
	add(PlotGraph(wheel))
	look(t, "plots", all.figure())

	failure := func(_ display.Figure, err error) error { return err }
	for want, err := range map[string]error{
		"var x in [-1, 1]":     failure(PlotExprs(t.Context(), []*expr.Expr{x}, []solvers.Variable{solvers.Free(x)})),
		"differ in length":     failure(PlotVectors([]float64{1}, nil)),
		`it has "n", "method"`: failure(PlotTable(sweep, "m", "", "")),
		`"status" holds text`:  failure(PlotTable(sweep, "n", "status", "")),
		"no column of numbers": failure(PlotTable(display.Table{}, "", "", "")),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := PlotExprs(ctx, []*expr.Expr{x}, vars); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
