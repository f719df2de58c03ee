package maths

import (
	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// Polynomials returns the commands that build polynomials and take them apart.
func Polynomials() builtin.Family {
	return builtin.Family{Section: "Symbolic", Commands: []builtin.Command{{
		Usage: "monomials(x, degrees)",
		Help: "The vector of the monomials in `x` that have a degree, or one of a list of degrees, by rising degree. " +
			"`c'*monomials(x, 0..4)` is a quartic with unknown coefficients.",
		Example: "var a, b\nsubs(monomials([a, b], 1..2), [a, b], [2, 3])  # [2, 3, 4, 6, 9]", Run: monomials,
	}, {
		Usage: "coefficients(p, x)",
		Help: "A dictionary from the exponents of `x` to the coefficients of the polynomial `p` that are not 0. They may hold other " +
			"variables, so `coefficients(p - q, x) == 0` says that two polynomials are the same.",
		Example: "var x, y\ncoefficients((x + 2y)^2, [x, y])[1, 1]  # 4", Run: coefficients,
	}}}
}

func coefficients(c *builtin.Call) (interp.Value, error) {
	p, x := c.Scalar("p"), c.Variables("x")
	all, err := interp.Detached(c.Thread, func() ([]symbolic.Coefficient, error) { return symbolic.Coefficients(c.Context, p, x) })
	if err != nil {
		return nil, err
	}
	var b interp.DictBuilder
	for _, coef := range all {
		var key interp.Value = interp.Tabulate(len(x), func(i int) interp.Value { return interp.Number(coef.Exponents[i]) })
		if len(x) == 1 {
			key = interp.Number(coef.Exponents[0])
		}
		if err := b.Add(key, interp.FromExpr(coef.Value)); err != nil {
			return nil, err
		}
	}
	return b.Dict(), nil
}

func monomials(c *builtin.Call) (interp.Value, error) {
	var degrees []int
	for leaf := range interp.Leaves(c.Value("degrees")) {
		degree, ok := leaf.(interp.Number)
		if !ok || degree < 0 || degree != interp.Number(int(degree)) {
			c.Wrong("degrees", "a whole number from 0 up, or a list of them")
		}
		degrees = append(degrees, int(degree))
	}
	x := c.Variables("x")
	return interp.Detached(c.Thread, func() (interp.Value, error) {
		all, err := symbolic.Monomials(x, degrees...)
		if err != nil {
			return nil, interp.Limitf("%v", err)
		}
		return interp.Exprs(all), nil
	})
}
