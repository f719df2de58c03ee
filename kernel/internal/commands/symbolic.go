package commands

import (
	"math"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

func symbolicFamily() family {
	return family{section: "Symbolic", commands: []command{{
		usage: "diff(f, x)", help: "The derivative by one variable, of an expression or of each in a list.", example: "var x\nsubs(diff(x^3, x), x, 2)  # 12",
		run: func(c *call) (interp.Value, error) {
			if _, isList := c.value("x").(*interp.List); isList {
				return nil, c.blame("x", interp.Errorf("diff takes one variable").Suggest("write grad(f, x) for a list of them"))
			}
			return c.gradient(c.value("f"))
		},
	}, {
		usage: "grad(f, x)", help: "The derivatives by each of `x`, in its shape. Of a vector `f` it is the Jacobian matrix.",
		example: "var x[2]\nsubs(grad(x[1]*x[2], x), x, [3, 4])  # [4, 3]",
		run:     func(c *call) (interp.Value, error) { return c.gradient(c.value("f")) },
	}, {
		usage: "hessian(f, x)", help: "The matrix of second derivatives.", example: "var x[2]\nhessian(x[1]^2 + 3x[1]*x[2], x)[1]  # [2, 3]", run: hessian,
	}, {
		usage: "expand(f)", help: "Multiplies out products and whole powers, and collects like terms.", example: "var x\nexpand((x + 1)^2 - x^2 - 2x)  # 1", run: expand,
	}, {
		usage: "degree(f)", help: "The total degree of a polynomial.", example: "var x, y\ndegree(x^3*y + y)  # 4",
		run: func(c *call) (interp.Value, error) {
			return c.eachExpr(c.value("f"), func(e *expr.Expr) (interp.Value, error) {
				degree, err := detached(c.Thread, func() (int, error) { return symbolic.Degree(c.Context, e) })
				return interp.Number(degree), err
			})
		},
	}, {
		usage: "subs(f, x, value)", help: "Puts numbers or expressions in place of variables. Each argument may be a list. With no variable left it gives plain numbers.",
		example: "var x[2]\nsubs([sum(x), prod(x)], x, [2, 5])  # [7, 10]", run: subs,
	}, {
		usage: "elementary(v, k)", help: "The elementary symmetric polynomial of degree `k`. It is never expanded to be evaluated.",
		example: "elementary([1, 2, 3], 2)  # 11",
		run: func(c *call) (interp.Value, error) {
			v, k := c.exprs("v"), c.integer("k", 0, math.MaxInt)
			if terms := float64(len(v)) * float64(k); k <= len(v) && terms > interp.MaxTerms {
				return nil, interp.Limitf("a polynomial of %v steps is past the limit of %d", interp.Number(terms), interp.MaxTerms)
			}
			return interp.FromExpr(expr.Elementary(v, k)), nil
		},
	}, {
		usage: "variables(f)", help: "The variables that expressions or constraints mention, in order of declaration: the order of `start`.",
		example: "var a, b\nlen(variables([b^2, a <= b]))  # 2", run: variablesIn,
	}}}
}

// eachExpr applies f to each number or expression in v.
func (c *call) eachExpr(v interp.Value, f func(*expr.Expr) (interp.Value, error)) (interp.Value, error) {
	return c.Map(v, func(leaf interp.Value) (interp.Value, error) {
		e, ok := interp.AsExpr(leaf)
		if !ok {
			return nil, c.blame("f", interp.Wrong(c.what("f"), "an expression or a list of them", leaf))
		}
		return f(e)
	})
}

// gradient replaces each expression in f by its derivatives, in the shape of the argument x.
func (c *call) gradient(f interp.Value) (interp.Value, error) {
	vars := c.variables("x")
	if l, ok := f.(*interp.List); ok {
		if err := interp.CheckEntries(float64(l.Entries()) * float64(len(vars))); err != nil {
			return nil, err
		}
	}
	return c.eachExpr(f, func(e *expr.Expr) (interp.Value, error) {
		return transform(c.Thread, c.value("x"), func([]*expr.Expr) ([]*expr.Expr, error) { return symbolic.Grad(e, vars), nil })
	})
}

func hessian(c *call) (interp.Value, error) {
	f, n := c.scalar("f"), float64(len(c.variables("x")))
	if err := interp.CheckEntries(n * n); err != nil {
		return nil, err
	}
	first, err := c.gradient(interp.FromExpr(f))
	if err != nil {
		return nil, err
	}
	return c.gradient(first)
}

func expand(c *call) (interp.Value, error) {
	return c.eachExpr(c.value("f"), func(e *expr.Expr) (interp.Value, error) {
		return detached(c.Thread, func() (interp.Value, error) {
			expanded, err := symbolic.Expand(c.Context, e, c.declared(e)...)
			if err != nil {
				return nil, err
			}
			return interp.FromExpr(expanded), nil
		})
	})
}

// declared returns the variables that the expressions mention, in order of declaration.
func (c *call) declared(exprs ...*expr.Expr) (symbols []*expr.Expr) {
	for _, v := range c.Globals.Variables.Of(exprs...) {
		symbols = append(symbols, v.Symbol)
	}
	return symbols
}

func subs(c *call) (interp.Value, error) {
	values := make(map[*expr.Expr]*expr.Expr, len(c.variables("x")))
	_, err := c.Zip(c.value("x"), c.value("value"), func(x, value interp.Value) (interp.Value, error) {
		symbol := x.(interp.Expr).Expr
		if values[symbol] != nil {
			return nil, interp.Wrong("the value for "+symbol.Name(), "one number or expression", c.value("value"))
		}
		var ok bool
		if values[symbol], ok = interp.AsExpr(value); !ok {
			return nil, interp.Wrong("the value for "+symbol.Name(), "a number or an expression", value)
		}
		return x, nil
	})
	if err != nil {
		return nil, c.blame("value", interp.AsError(err))
	}
	return transform(c.Thread, c.value("f"), func(roots []*expr.Expr) ([]*expr.Expr, error) { return symbolic.Subs(roots, values), nil })
}

func variablesIn(c *call) (interp.Value, error) {
	var exprs []*expr.Expr
	for leaf := range interp.Leaves(c.value("f")) {
		switch v := leaf.(type) {
		case interp.Expr:
			exprs = append(exprs, v.Expr)
		case interp.Constraint:
			exprs = v.AppendExprs(exprs)
		case *problemValue:
			exprs = append(exprs, v.Symbols()...)
		case interp.Number, interp.Bool:
		default:
			c.wrong("f", "expressions, constraints or a problem")
		}
	}
	return detached(c.Thread, func() (interp.Value, error) { return interp.Exprs(c.declared(exprs...)), nil })
}
