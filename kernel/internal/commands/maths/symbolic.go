package maths

import (
	"math"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// Symbolic returns the commands of algebra and calculus on expressions.
func Symbolic() builtin.Family {
	return builtin.Family{Section: "Symbolic", Commands: []builtin.Command{{
		Usage: "diff(f, x)", Help: "The derivative by one variable, of an expression or of each in a list.",
		Example: "var x\nsubs(diff(x^3, x), x, 2)  # 12",
		Run: func(c *builtin.Call) (interp.Value, error) {
			if _, isList := c.Value("x").(*interp.List); isList {
				return nil, c.Blame("x", interp.Errorf("diff takes one variable").Suggest("write grad(f, x) for a list of them"))
			}
			return gradient(c, c.Value("f"))
		},
	}, {
		Usage: "grad(f, x)", Help: "The derivatives by each of `x`, in its shape. Of a vector `f` it is the Jacobian matrix.",
		Example: "var x[2]\nsubs(grad(x[1]*x[2], x), x, [3, 4])  # [4, 3]",
		Run:     func(c *builtin.Call) (interp.Value, error) { return gradient(c, c.Value("f")) },
	}, {
		Usage: "hessian(f, x)", Help: "The matrix of second derivatives.",
		Example: "var x[2]\nhessian(x[1]^2 + 3x[1]*x[2], x)[1]  # [2, 3]", Run: hessian,
	}, {
		Usage: "expand(f)", Help: "Multiplies out products and whole powers, and collects like terms.",
		Example: "var x\nexpand((x + 1)^2 - x^2 - 2x)  # 1", Run: expand,
	}, {
		Usage: "degree(f)", Help: "The total degree of a polynomial.", Example: "var x, y\ndegree(x^3*y + y)  # 4",
		Run: func(c *builtin.Call) (interp.Value, error) {
			return eachExpr(c, c.Value("f"), func(e *expr.Expr) (interp.Value, error) {
				degree, err := interp.Detached(c.Thread, func() (int, error) { return symbolic.Degree(c.Context, e) })
				return interp.Number(degree), err
			})
		},
	}, {
		Usage: "subs(f, x, value)",
		Help: "Puts numbers or expressions in place of variables. Each argument may be a list. With no variable left it gives plain " +
			"numbers.",
		Example: "var x[2]\nsubs([sum(x), prod(x)], x, [2, 5])  # [7, 10]", Run: subs,
	}, {
		Usage: "elementary(v, k)", Help: "The elementary symmetric polynomial of degree `k`. It is never expanded to be evaluated.",
		Example: "elementary([1, 2, 3], 2)  # 11",
		Run: func(c *builtin.Call) (interp.Value, error) {
			v, k := c.Exprs("v"), c.Integer("k", 0, math.MaxInt)
			if terms := float64(len(v)) * float64(k); k <= len(v) && terms > interp.MaxTerms {
				return nil, interp.Limitf("a polynomial of %v steps is past the limit of %d", interp.Number(terms), interp.MaxTerms)
			}
			return interp.FromExpr(expr.Elementary(v, k)), nil
		},
	}, {
		Usage:   "variables(f)",
		Help:    "The variables that expressions or constraints mention, in order of declaration: the order of `start`.",
		Example: "var a, b\nlen(variables([b^2, a <= b]))  # 2", Run: variablesIn,
	}, {
		Usage: "lower(x)", Help: "The lower bound of a variable, or of each in a list or a dictionary.",
		Example: "var x[2] in [[1, 2], 5]\nlower(x)  # [1, 2]",
		Run:     ofDomain(func(v solvers.Variable) interp.Value { return interp.Number(v.Lo) }),
	}, {
		Usage: "upper(x)", Help: "The upper bound of each variable.", Example: "var x\nupper(x)  # inf",
		Run: ofDomain(func(v solvers.Variable) interp.Value { return interp.Number(v.Hi) }),
	}, {
		Usage: "isinteger(x)", Help: "For each variable, whether it takes only whole numbers.",
		Example: "var k in 0..3\nisinteger(k)  # true",
		Run:     ofDomain(func(v solvers.Variable) interp.Value { return interp.Bool(v.Kind != solvers.Real) }),
	}}}
}

// ofDomain returns the command that gives a part of the domain of each variable.
func ofDomain(part func(solvers.Variable) interp.Value) func(*builtin.Call) (interp.Value, error) {
	return func(c *builtin.Call) (interp.Value, error) {
		return c.Map(c.Value("x"), func(v interp.Value) (interp.Value, error) {
			e, ok := v.(interp.Expr)
			if !ok || e.Op() != expr.OpVar {
				return nil, c.Blame("x", interp.Wrong(c.What("x"), "a variable or a list of variables", v))
			}
			return part(c.Globals.Variables.Lookup(e.Expr).Variable), nil
		})
	}
}

// eachExpr applies f to each number or expression in v.
func eachExpr(c *builtin.Call, v interp.Value, f func(*expr.Expr) (interp.Value, error)) (interp.Value, error) {
	return c.Map(v, func(leaf interp.Value) (interp.Value, error) {
		e, ok := interp.AsExpr(leaf)
		if !ok {
			return nil, c.Blame("f", interp.Wrong(c.What("f"), "an expression or a list of them", leaf))
		}
		return f(e)
	})
}

// gradient replaces each expression in f by its derivatives, in the shape of the argument x.
func gradient(c *builtin.Call, f interp.Value) (interp.Value, error) {
	vars := c.Variables("x")
	if l, ok := f.(*interp.List); ok {
		if err := interp.CheckEntries(float64(l.Entries()) * float64(len(vars))); err != nil {
			return nil, err
		}
	}
	return eachExpr(c, f, func(e *expr.Expr) (interp.Value, error) {
		return values.Transform(c.Thread, c.Value("x"), func([]*expr.Expr) ([]*expr.Expr, error) { return symbolic.Grad(e, vars), nil })
	})
}

func hessian(c *builtin.Call) (interp.Value, error) {
	f, n := c.Scalar("f"), float64(len(c.Variables("x")))
	if err := interp.CheckEntries(n * n); err != nil {
		return nil, err
	}
	first, err := gradient(c, interp.FromExpr(f))
	if err != nil {
		return nil, err
	}
	return gradient(c, first)
}

func expand(c *builtin.Call) (interp.Value, error) {
	return eachExpr(c, c.Value("f"), func(e *expr.Expr) (interp.Value, error) {
		return interp.Detached(c.Thread, func() (interp.Value, error) {
			expanded, err := symbolic.Expand(c.Context, e, declared(c, e)...)
			if err != nil {
				return nil, err
			}
			return interp.FromExpr(expanded), nil
		})
	})
}

// declared returns the variables that the expressions mention, in order of declaration.
func declared(c *builtin.Call, exprs ...*expr.Expr) (symbols []*expr.Expr) {
	for _, v := range c.Globals.Variables.Of(exprs...) {
		symbols = append(symbols, v.Symbol)
	}
	return symbols
}

func subs(c *builtin.Call) (interp.Value, error) {
	replacements := make(map[*expr.Expr]*expr.Expr, len(c.Variables("x")))
	_, err := c.Zip(c.Value("x"), c.Value("value"), func(x, value interp.Value) (interp.Value, error) {
		symbol := x.(interp.Expr).Expr
		if replacements[symbol] != nil {
			return nil, interp.Wrong("the value for "+symbol.Name(), "one number or expression", c.Value("value"))
		}
		var ok bool
		if replacements[symbol], ok = interp.AsExpr(value); !ok {
			return nil, interp.Wrong("the value for "+symbol.Name(), "a number or an expression", value)
		}
		return x, nil
	})
	if err != nil {
		return nil, c.Blame("value", interp.AsError(err))
	}
	return values.Transform(c.Thread, c.Value("f"), func(roots []*expr.Expr) ([]*expr.Expr, error) {
		return symbolic.Subs(roots, replacements), nil
	})
}

func variablesIn(c *builtin.Call) (interp.Value, error) {
	var exprs []*expr.Expr
	for leaf := range interp.Leaves(c.Value("f")) {
		switch v := leaf.(type) {
		case interp.Expr:
			exprs = append(exprs, v.Expr)
		case interp.Constraint:
			exprs = v.AppendExprs(exprs)
		case *values.Problem:
			exprs = append(exprs, v.Symbols()...)
		case interp.Number, interp.Bool:
		default:
			c.Wrong("f", "expressions, constraints or a problem")
		}
	}
	return interp.Detached(c.Thread, func() (interp.Value, error) { return interp.Exprs(declared(c, exprs...)), nil })
}
