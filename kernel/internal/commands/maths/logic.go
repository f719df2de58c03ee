package maths

import (
	"math"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// Logic returns the commands that make logical constraints and piecewise linear functions.
func Logic() builtin.Family {
	return builtin.Family{Section: "Logic and piecewise linear functions", Commands: []builtin.Command{{
		Usage: "implies(b, C)",
		Help: "The constraint that `C`, a constraint or a list of them, holds when the binary variable `b` is 1. " +
			"For the other value write `1 - b` or `b == 0`. No variable needs a bound.",
		Example: "var bonus in {0, 1}\nvar x in [0, 10]\nround((maximize x + 3bonus subject to implies(bonus, x <= 8)).value, 6)  # 11",
		Run:     implies,
	}, {
		Usage:   "sos1(v)",
		Help:    "The constraint that at most one entry of the vector `v` is not 0: a special ordered set of type 1.",
		Example: "var v[3] in [0, 1]\nround((maximize [1, 3, 2]'*v subject to sos1(v)).value, 6)  # 3",
		Run:     func(c *builtin.Call) (interp.Value, error) { return logical(solvers.SOS1(c.Exprs("v"))), nil },
	}, {
		Usage:   "sos2(v)",
		Help:    "The constraint that at most two entries of the vector `v` are not 0, and that they are neighbours.",
		Example: "var v[3] in [0, 1]\nround((maximize [2, 1, 2.5]'*v subject to sos2(v)).value, 6)  # 3.5",
		Run:     func(c *builtin.Call) (interp.Value, error) { return logical(solvers.SOS2(c.Exprs("v"))), nil },
	}, {
		Usage:   "complements(a, b)",
		Help:    "The constraint that `a >= 0`, `b >= 0` and one of them is 0. Vectors are taken entry by entry.",
		Example: "var x, y\nround((minimize (x - 1)^2 + (y - 2)^2 subject to complements(x, y)).value, 6)  # 1",
		Run: func(c *builtin.Call) (interp.Value, error) {
			return zipExprs(c, "a", "b", func(a, b *expr.Expr) interp.Value { return logical(solvers.Complements(a, b)) })
		},
	}, {
		Usage: "piecewise(x, xs, ys)",
		Help: "The function that joins the points `(xs[i], ys[i])` by straight lines, at each entry of `x`. The `xs` must rise. " +
			"A point where `x` lies below the first or above the last is infeasible.",
		Example: "piecewise([0.5, 2], [0, 1, 3], [0, 10, 0])  # [5, 5]",
		Run:     piecewise,
	}}}
}

// logical returns c, or whether it holds if it has no variables.
func logical(c solvers.Constraint) interp.Value {
	if !c.Left.IsConst() || math.IsNaN(c.Left.Value()) {
		return interp.Constraint{Constraint: &c}
	}
	return interp.Bool(c.Left.Value() == 0 || c.Left.Value() < 0 && c.Relation == solvers.AtMost)
}

func implies(c *builtin.Call) (interp.Value, error) {
	on := indicator(c)
	var parts []solvers.Constraint
	for leaf := range interp.Leaves(c.Value("C")) {
		switch v, ok := leaf.(interp.Constraint); {
		case ok && v.IsScalar():
			parts = append(parts, *v.Constraint)
		case leaf == interp.Bool(false):
			parts = append(parts, solvers.Le(expr.Const(1), expr.Const(0)))
		case leaf != interp.Bool(true):
			c.Wrong("C", "a constraint with `<=`, `>=` or `==`, or a list of them")
		}
	}
	switch {
	case !on.IsConst():
		return logical(solvers.Implies(on, parts...)), nil
	case on.Value() == 0:
		return interp.Bool(true), nil
	}
	return c.Value("C"), nil
}

// indicator returns the argument b of implies as an expression that is 1 when the constraints must hold, and otherwise 0.
func indicator(c *builtin.Call) *expr.Expr {
	var on *expr.Expr
	switch v := c.Value("b").(type) {
	case interp.Constraint:
		if v.Relation == solvers.Equal && v.Logic == nil && v.Right.IsConst() {
			on = map[float64]*expr.Expr{0: expr.Sub(expr.Const(1), v.Left), 1: v.Left}[v.Right.Value()]
		}
	case interp.Bool:
		on = expr.Const(map[interp.Bool]float64{true: 1}[v])
	default:
		on, _ = interp.AsExpr(v)
	}
	if on == nil || !isZeroOrOne(on, c.Globals.Variables.Of(on)) {
		c.Reject("b", interp.Wrong(c.What("b"), "a binary variable, or 1 minus one", c.Value("b")).
			Suggest("declare it as var b in {0, 1}; for a condition on other variables write `x <= 0 or C`"))
	}
	return on
}

// isZeroOrOne reports whether e, a function of a few two-valued variables, takes no other value.
func isZeroOrOne(e *expr.Expr, vars []solvers.Variable) bool {
	const mostVariables = 10 // every combination is tried
	if len(vars) > mostVariables {
		return false
	}
	at := make(map[*expr.Expr]float64, len(vars))
	for corner := range 1 << len(vars) {
		for i, v := range vars {
			if v.Lo != v.Hi && v.Kind != solvers.Spin && (v.Kind == solvers.Real || v.Hi-v.Lo != 1) {
				return false
			}
			at[v.Symbol] = [2]float64{v.Lo, v.Hi}[corner>>i&1]
		}
		if value := expr.Eval(func(v *expr.Expr) float64 { return at[v] }, e)[0]; value != 0 && value != 1 {
			return false
		}
	}
	return true
}

func piecewise(c *builtin.Call) (interp.Value, error) {
	xs, ys := c.Vector("xs"), c.Vector("ys")
	shape, err := expr.Piecewise(expr.Var("x"), xs, ys)
	if err != nil {
		c.Reject("xs", err)
	}
	return c.Map(c.Value("x"), func(v interp.Value) (interp.Value, error) {
		x, err := scalarEntry("piecewise", v)
		if err != nil {
			return nil, err
		}
		if first, last := xs[0], xs[len(xs)-1]; x.IsConst() && (x.Value() < first || x.Value() > last) {
			return nil, interp.Errorf("%v lies outside the breakpoints, which run from %v to %v",
				v, interp.Number(first), interp.Number(last))
		}
		return interp.FromExpr(shape.With([]*expr.Expr{x})), nil
	})
}

// zipExprs applies f to matching entries, numbers or expressions, of two arguments.
func zipExprs(c *builtin.Call, first, second string, f func(a, b *expr.Expr) interp.Value) (interp.Value, error) {
	return c.Zip(c.Value(first), c.Value(second), func(a, b interp.Value) (interp.Value, error) {
		x, err := scalarEntry(c.Signature.Name, a)
		if err != nil {
			return nil, err
		}
		y, err := scalarEntry(c.Signature.Name, b)
		if err != nil {
			return nil, err
		}
		return f(x, y), nil
	})
}

func scalarEntry(function string, v interp.Value) (*expr.Expr, error) {
	if e, ok := interp.AsExpr(v); ok {
		return e, nil
	}
	return nil, interp.Wrong("each entry given to "+function, "a number or an expression", v)
}
