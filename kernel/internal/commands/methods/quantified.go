package methods

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/auto"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/forall"
	"github.com/nadir-kernel/nadir/solvers/squares"
)

// quantifiedFamily is the constraints that range over variables of their own.
func quantifiedFamily() family {
	return family{
		methods: []method{{
			name: "exchange",
			help: "The exchange method for `forall`, `minimax` and `maximin`. It imposes the constraints in ever more scenarios, " +
				"and bounds the worst case globally. `auto` tries duality and sums of squares first, where they lose nothing.",
			example: "var u in [0, 1]\nvar t\nround((minimize t subject to forall(u, u*exp(-2u) <= t) using exchange).value, 5)  # 0.18394",
		}},
		commands: []builtin.Command{{
			Usage: "sos(p, x)",
			Help: "The constraint that `p` is a sum of squares of polynomials in `x`. Its coefficients must be affine in the other " +
				"variables. The `x` are not unknowns of the problem, so `r[p]` is a polynomial in `x`.",
			Example: "var x, g\nround((maximize g subject to sos(x^4 - 3x^2 + 1 - g, x)).value, 6)  # -1.25",
			Run: func(c *builtin.Call) (interp.Value, error) {
				x := c.Variables("x")
				constrain := func(p *expr.Expr) interp.Value { return interp.Constraint{Constraint: new(solvers.SOS(p, x...))} }
				if _, several := c.Value("p").(*interp.List); !several {
					return constrain(c.Scalar("p")), nil
				}
				all := c.Exprs("p")
				return interp.Tabulate(len(all), func(i int) interp.Value { return constrain(all[i]) }), nil
			},
		}, {
			Usage: "squares(result, name?)",
			Help: "Polynomials whose squares add up to that of a constraint `sos` at the result's point. " +
				"The constraint is given by its name or by its number among those of `sos`, unless it is the only one.",
			Example: "var x\nr = solve(sos(x^2 + 2x + 1, x))\nsubs(squares(r).^2, x, 2)  # [9]",
			Run:     squaresOf,
		}, {
			Usage: "forall(u, C, where?)",
			Help: "The constraint that `C`, a constraint or a list of them, holds for every `u` in its domain that meets `where`. " +
				"Constraints after `subject to` on `u` alone count as `where` too. `r.worst` lists the scenarios with the least room.",
			Example: "var u in [-1, 1]\nvar c, t\nround((minimize t subject to forall(u, abs(u^3 - c*u) <= t)).value, 6)  # 0.25",
			Run:     makeForAll,
		}, {
			Usage: "minimax(F, x, y)",
			Help: "The least over `x` of the greatest `F` over `y`, whether or not there is a saddle point. " +
				"Each constraint is on `x` alone or on `y` alone. `r[y]` is a worst reply to `r[x]`.",
			Example:   "var a, b in [0, 1]\nround(minimax((a - b)^2, a, b).value, 6)  # 0.25",
			SubjectTo: true, Using: true,
			Run: func(c *builtin.Call) (interp.Value, error) { return solveOneSide(c, forall.Minimax) },
		}, {
			Usage:     "maximin(F, x, y)",
			Help:      "The greatest over `y` of the least `F` over `x`. It is never above `minimax(F, x, y)`.",
			Example:   "var a, b in [0, 1]\nround(maximin((a - b)^2 + 1, a, b).value, 5)  # 1",
			SubjectTo: true, Using: true,
			Run: func(c *builtin.Call) (interp.Value, error) { return solveOneSide(c, forall.Maximin) },
		}},
		solvers: forProblems(solver{
			method: "exchange", fits: fitsProblem(forall.Fits), quantifiers: []solvers.Relation{solvers.SumOfSquares, solvers.ForAll},
			run: func(ctx context.Context, t task, s settings) (*values.Result, error) {
				options := forall.Options{Options: s.Options, Method: auto.Part, NoMultipliers: true}
				return values.NewResult(forall.Solve(ctx, t.problem, options))
			},
		}),
	}
}

// constraintsIn returns the constraints in an argument, which may be absent.
func constraintsIn(c *builtin.Call, param string) (all []solvers.Constraint) {
	if !c.Has(param) {
		return nil
	}
	for leaf := range interp.Leaves(c.Value(param)) {
		var err *interp.Error
		if all, err = appendConstraint(all, leaf); err != nil {
			c.Reject(param, err)
		}
	}
	return slices.DeleteFunc(all, alwaysHolds)
}

// makeForAll also takes a forall within, which then ranges over both sets.
func makeForAll(c *builtin.Call) (interp.Value, error) {
	u, where := withDomains(c, c.Variables("u")), constraintsIn(c, "where")
	var plain []solvers.Constraint
	var made []interp.Value
	add := func(constraint solvers.Constraint) { made = append(made, interp.Constraint{Constraint: &constraint}) }
	for _, part := range constraintsIn(c, "C") {
		switch part.Relation {
		case solvers.ForAll:
			add(solvers.Always(slices.Concat(u, part.Over.Vars), slices.Concat(where, part.Over.Where), part.Over.Holds...))
		case solvers.SumOfSquares, solvers.Hyperbolic:
			c.Wrong("C", "equations, inequalities or psd")
		default:
			plain = append(plain, part)
		}
	}
	if plain != nil {
		add(solvers.Always(u, where, plain...))
	}
	if len(made) == 1 {
		return made[0], nil
	}
	return interp.NewList(made...), nil
}

func withDomains(c *builtin.Call, symbols []*expr.Expr) (vars []solvers.Variable) {
	for _, symbol := range symbols {
		vars = append(vars, c.Globals.Variables.Lookup(symbol).Variable)
	}
	return vars
}

// gatherSets gives each constraint for all the present domains of its variables, and the constraints that are on those alone.
// These then always hold, as far as the problem's own variables go.
func gatherSets(c *builtin.Call, constraints []solvers.Constraint) {
	if !slices.ContainsFunc(constraints, func(stated solvers.Constraint) bool { return stated.Relation == solvers.ForAll }) {
		return
	}
	mentions, gathered := make([][]*expr.Expr, len(constraints)), map[int]bool{}
	for k, stated := range constraints {
		if !stated.Quantified() {
			mentions[k] = expr.Vars(stated.AppendExprs(nil)...)
		}
	}
	for k, stated := range constraints {
		if stated.Relation != solvers.ForAll {
			continue
		}
		q := new(*stated.Over)
		q.Vars, q.Where = withDomains(c, q.Set().Symbols()), slices.Clone(q.Where)
		for j, vars := range mentions {
			if len(vars) > 0 && !slices.ContainsFunc(vars, func(v *expr.Expr) bool { return !q.Binds(v) }) {
				if gathered[j] = true; !alwaysHolds(constraints[j]) {
					q.Where = append(q.Where, constraints[j])
				}
			}
		}
		constraints[k].Over = q
	}
	for j := range gathered {
		constraints[j] = solvers.Le(expr.Const(0), expr.Const(math.Inf(1)))
	}
}

func solveOneSide(c *builtin.Call, side func(game *solvers.Problem) (*solvers.Problem, error)) (interp.Value, error) {
	p, err := side(gameOf(c))
	if err != nil {
		return nil, err
	}
	r, err := dispatch(c, "optimize", task{problem: p})
	if err != nil {
		return nil, err
	}
	r.AtWorst = true
	return r, nil
}

func squaresOf(c *builtin.Call) (interp.Value, error) {
	r := builtin.Argument[*values.Result](&c.Arguments, "result", "a result")
	var places []int
	for k := 0; r.Problem != nil && k < len(r.Problem.Constraints); k++ {
		if r.Problem.Constraints[k].Relation == solvers.SumOfSquares {
			places = append(places, k)
		}
	}
	of := func(place int) (interp.Value, error) {
		return interp.Detached(c.Thread, func() (interp.Value, error) {
			all, err := squares.Of(c.Context, r.Result, place)
			return interp.Exprs(all), err
		})
	}
	switch name, named := c.Value("name").(interp.String); {
	case places == nil:
		c.Wrong("result", "a result for a problem with sos")
	case named:
		return r.ByName(string(name), func(rows []values.Row) (lists []interp.Value, err error) {
			lists = make([]interp.Value, len(rows))
			for k := 0; k < len(rows) && err == nil; k++ {
				lists[k], err = of(rows[k].Places[0])
			}
			return lists, err
		})
	case c.Has("name"):
		return of(places[c.Integer("name", 1, len(places))-1])
	case len(places) > 1:
		return nil, interp.Errorf("the problem has %d constraints sos", len(places)).Suggest("give a name or a number, as in squares(r, 1)")
	}
	return of(places[0])
}
