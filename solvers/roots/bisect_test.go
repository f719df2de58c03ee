package roots_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

func onInterval(lo, hi float64, functions ...func(x *expr.Expr) *expr.Expr) *solvers.Problem {
	x := expr.Var("x")
	var equations []*expr.Expr
	for _, f := range functions {
		equations = append(equations, f(x))
	}
	p := problem([]*expr.Expr{x}, equations...)
	p.Vars[0].Lo, p.Vars[0].Hi = lo, hi
	return p
}

func TestRootsAtEdgesPolesAndKinks(t *testing.T) {
	kinked := func(x *expr.Expr) *expr.Expr { return expr.Sub(expr.Abs(shifted(x, -1)), expr.Scale(0.5, x)) }
	decaying := func(x *expr.Expr) *expr.Expr { return expr.Sub(expr.Exp(expr.Neg(x)), x) }
	twice := func(x *expr.Expr) *expr.Expr { return expr.Sin(expr.Scale(2, x)) }
	for name, c := range map[string]struct {
		p    *solvers.Problem
		want [][]float64
	}{
		"poles":            {onInterval(-1, 7, expr.Tan), [][]float64{{0}, {math.Pi}, {2 * math.Pi}}},
		"both ends":        {onInterval(0, math.Pi, expr.Sin), [][]float64{{0}, {math.Pi}}},
		"a kink":           {onInterval(-9, 9, kinked), [][]float64{{2.0 / 3}, {2}}},
		"a half-line":      {onInterval(0, math.Inf(1), decaying), [][]float64{{0.5671432904097838}}},
		"no root":          {onInterval(1, 3, expr.Sin), nil},
		"partly undefined": {onInterval(-1e9, 1e9, expr.Log), [][]float64{{1}}},
		"two equations":    {onInterval(1, 7, twice, expr.Cos), [][]float64{{math.Pi / 2}, {3 * math.Pi / 2}}},
	} {
		expectPoints(t, name, solve(t, c.p, 1), c.want, 1e-14)
	}
}

func TestAMultipleRootIsListedAsABox(t *testing.T) {
	r := solve(t, onInterval(-1, 5, func(x *expr.Expr) *expr.Expr { return expr.Sub(expr.Tan(x), x) }), 1)
	if r.Status != solvers.Unknown || len(r.Points) != 1 || len(r.Boxes) != 1 {
		t.Fatalf("%s with the points %v and the boxes %v", r.Status, r.Points, r.Boxes)
	}
	if b := r.Boxes[0]; b.Lo[0] > 0 || b.Hi[0] < 0 || b.Hi[0]-b.Lo[0] > 1e-4 {
		t.Errorf("the box is %v", b)
	}
}

func TestTamperedPavingsAreRejected(t *testing.T) {
	for name, tamper := range map[string]func(*solvers.Result, *cert.RealRoots){
		"a smaller box":    func(_ *solvers.Result, c *cert.RealRoots) { c.Box[0].Hi-- },
		"a shorter tree":   func(_ *solvers.Result, c *cert.RealRoots) { c.Nodes = c.Nodes[:len(c.Nodes)-1] },
		"a missing point":  func(r *solvers.Result, _ *cert.RealRoots) { r.Points = r.Points[:1] },
		"a missing root":   func(r *solvers.Result, c *cert.RealRoots) { r.Points, c.Roots = r.Points[:1], c.Roots[:1] },
		"a swollen region": func(_ *solvers.Result, c *cert.RealRoots) { c.Regions[0].Box = c.Box },
		"a hidden region": func(_ *solvers.Result, c *cert.RealRoots) {
			c.Nodes[slices.IndexFunc(c.Nodes, func(n cert.PavingNode) bool { return n.Fate == cert.Isolated })].Fate = cert.Excluded
		},
	} {
		r := solve(t, onInterval(1, 10, expr.Sin), 1)
		if tamper(&r.Result, r.Proof.Certificate.(*cert.RealRoots)); verify.Result(t.Context(), &r.Result) == nil {
			t.Errorf("%s passes", name)
		}
	}
}

// The checker shares no code with the method. Within bounds it proves that the list is complete, and otherwise it says that it has not.
func TestTheCheckerProvesCompletenessWithinBounds(t *testing.T) {
	x, y := expr.Var("x"), expr.Var("y")
	inSquare := func(equations ...*expr.Expr) *solvers.Problem {
		p := problem([]*expr.Expr{x, y}, equations...)
		for j := range p.Vars {
			p.Vars[j].Lo, p.Vars[j].Hi = -5, 5
		}
		return p
	}
	circle, hyperbola := shifted(expr.Add(expr.Pow(x, 2), expr.Pow(y, 2)), -5), shifted(expr.Mul(x, y), -2)
	for name, c := range map[string]struct {
		p      *solvers.Problem
		proved bool
	}{
		"poles":             {onInterval(-1, 7, expr.Tan), true},
		"no root":           {onInterval(1, 3, expr.Sin), true},
		"a grid":            {inSquare(shifted(expr.Sin(x), -0.5), expr.Sub(expr.Exp(y), shifted(y, 3))), true},
		"many":              {inSquare(shifted(expr.Sin(expr.Mul(x, y)), -0.3), expr.Cos(expr.Add(expr.Pow(x, 2), y))), true},
		"a zero coordinate": {inSquare(expr.Add(expr.Sin(x), expr.Mul(x, y)), expr.Sub(expr.Sin(shifted(y, -1)), x)), true},
		"polynomials":       {inSquare(circle, hyperbola), true},
		"no bounds":         {problem([]*expr.Expr{x, y}, expr.Sub(expr.Pow(x, 3), y), expr.Sub(x, y)), false},
		"a double root":     {inSquare(circle, expr.Pow(hyperbola, 2)), false},
	} {
		r := solve(t, c.p, 1)
		report, err := verify.Explain(t.Context(), &r.Result)
		unchecked := slices.Contains(report.Unchecked, "that there is no other solution")
		if err != nil || unchecked == c.proved || slices.Contains(report.Proved, "There is no other solution.") != c.proved {
			t.Errorf("%s: %v; proved %q, and not %q", name, err, report.Proved, report.Unchecked)
		}
	}
}
