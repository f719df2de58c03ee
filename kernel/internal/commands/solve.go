package commands

import (
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

func solveFamily() family {
	return family{section: solvingSection, commands: []command{{
		usage:     "minimize(f)",
		help:      "`minimize f subject to C, C, ... using METHOD` finds a global minimum, and proves what it can of it. Both clauses are optional.",
		example:   "var z\nr = minimize (z + 2)^2 + 3 subject to z^2 >= 1\nr.status  # \"optimal\"",
		subjectTo: true, using: true,
		run: func(c *call) (interp.Value, error) { return c.optimizeObjective(solvers.Minimize) },
	}, {
		usage:     "maximize(f)",
		help:      "`maximize f subject to C, C, ... using METHOD` finds a global maximum.",
		example:   "var a, b in [0, 4]\nr = maximize 3a + 5b subject to a + b <= 6\nround(r.value, 6)  # 26",
		subjectTo: true, using: true,
		run: func(c *call) (interp.Value, error) { return c.optimizeObjective(solvers.Maximize) },
	}, {
		usage:     "optimize(problem)",
		help:      "Solves a problem that `read` or `problem` gave. `subject to` adds constraints to it.",
		example:   "var z in [1, 2]\nround(optimize(problem(z^2)).value, 6)  # 1",
		subjectTo: true, using: true,
		run: optimize,
	}, {
		usage: `problem(f, goal = "minimize")`,
		help: "`problem(f) subject to C, C, ...` is the problem itself, to be shown or given to `optimize`. " +
			"It has the fields `goal`, `objective`, `constraints`, `variables` and `name`.",
		example:   "var x[2]\np = problem(sum(x), goal = \"maximize\") subject to x <= 1\nlen(p.constraints)  # 2",
		subjectTo: true,
		run:       makeProblem,
	}, {
		usage:     "solve(equations)",
		help:      "Finds a real solution of an equation or a list of them. An expression `f` stands for `f == 0`.",
		example:   "var u, v\nsolve([u^2 + v^2 == 5, u*v == 2]).status  # \"solved\"",
		subjectTo: true, using: true,
		run: func(c *call) (interp.Value, error) { return c.answer("solve", task{problem: c.equations("equations")}) },
	}, {
		usage: "psd(M)",
		help: "The constraint that a symmetric matrix is positive semidefinite. After `var X[n, n]`, write `psd((X + X')/2), X == X'`. " +
			"Of a matrix of numbers it is true or false.",
		example: "psd([[2, 1], [1, 2]])  # true",
		run:     psd,
	}, {
		usage:   "hyperbolic(p)",
		help:    "The constraint that the variables lie in the rigidly convex set of the real zero polynomial `p` round the origin.",
		example: "var x[2]\nhyperbolic(1 - x'*x)",
		run: func(c *call) (interp.Value, error) {
			p := argument[interp.Expr](&c.arguments, "p", "a polynomial in variables")
			return interp.Constraint{Constraint: &solvers.Constraint{Relation: solvers.Hyperbolic, Left: p.Expr}}, nil
		},
	}}}
}

func (c *call) optimizeObjective(goal solvers.Goal) (interp.Value, error) {
	return c.optimize(&solvers.Problem{Goal: goal, Objective: c.objective("f")})
}

func optimize(c *call) (interp.Value, error) {
	return c.optimize(new(*argument[*problemValue](&c.arguments, "problem", "a problem").Problem))
}

// optimize completes p and solves it. A constraint that always holds keeps its place among the duals.
func (c *call) optimize(p *solvers.Problem) (interp.Value, error) {
	idle := c.complete(p)
	r, err := c.solve("optimize", task{problem: p})
	if err != nil {
		return nil, err
	}
	if len(idle) > 0 && len(r.Duals) == len(p.Constraints) && r.Duals != nil {
		r.fields = append(r.fields, field("duals", interp.Numbers(withZeros(r.Duals, idle))))
	}
	return r, nil
}

// withZeros returns values spread out so that zeros stand at the given places.
func withZeros(values []float64, places []int) []float64 {
	spread := make([]float64, len(values)+len(places))
	for i := range spread {
		if len(places) > 0 && places[0] == i {
			places = places[1:]
		} else {
			spread[i], values = values[0], values[1:]
		}
	}
	return spread
}

func makeProblem(c *call) (interp.Value, error) {
	p := &solvers.Problem{Objective: c.objective("f")}
	switch c.text("goal") {
	case "minimize":
	case "maximize":
		p.Goal = solvers.Maximize
	default:
		c.wrong("goal", `"minimize" or "maximize"`)
	}
	c.complete(p)
	return &problemValue{p}, nil
}

func (c *call) objective(param string) *expr.Expr {
	v := c.value(param)
	for l, ok := v.(*interp.List); ok && l.Len() == 1; l, ok = v.(*interp.List) {
		v = l.At(0) // as from a matrix of one row times a vector
	}
	if e, ok := interp.AsExpr(v); ok {
		return e
	}
	err := interp.Wrong("the objective", "one number or expression", v)
	switch v.(type) {
	case *interp.List:
		err.Suggest("add the entries up with sum(...), or take norm(...) or max(...)")
	case interp.Constraint:
		err.Suggest("constraints follow `subject to`")
	case interp.Callable:
		err.Suggest("call it on variables: var x; minimize f(x)")
	case *problemValue:
		err.Suggest("write optimize(problem)")
	}
	c.reject(param, err)
	return nil
}

// problem returns the problem with the given objective under the call's `subject to`.
// Variables that must be among its own, even if nothing mentions them, go in also.
func (c *call) problem(goal solvers.Goal, objective *expr.Expr, also ...*expr.Expr) *solvers.Problem {
	p := &solvers.Problem{Goal: goal, Objective: objective}
	for _, symbol := range also {
		p.Vars = append(p.Vars, solvers.Free(symbol))
	}
	c.complete(p)
	return p
}

// equations returns the problem of satisfying an argument and the call's `subject to`.
func (c *call) equations(param string) *solvers.Problem {
	p := &solvers.Problem{Goal: solvers.Satisfy}
	for leaf := range interp.Leaves(c.value(param)) {
		switch v := leaf.(type) {
		case interp.Expr:
			leaf = interp.Constraint{Constraint: new(solvers.Eq(v.Expr, expr.Const(0)))}
		case interp.Number:
			leaf = interp.Bool(v == 0)
		}
		var err *interp.Error
		if p.Constraints, err = appendConstraint(p.Constraints, leaf); err != nil {
			c.reject(param, err)
		}
	}
	c.complete(p)
	return p
}

// complete adds the call's `subject to` to p, and gives it its variables with their present
// domains. It drops constraints such as x <= inf, and returns the places that they had.
func (c *call) complete(p *solvers.Problem) (idle []int) {
	p.Constraints = slices.Clone(p.Constraints)
	for k, clause := range c.args.Constraints {
		for leaf := range interp.Leaves(clause) {
			var err *interp.Error
			if p.Constraints, err = appendConstraint(p.Constraints, leaf); err != nil {
				if c.args.Syntax != nil {
					err.Span = c.args.Syntax.Constraints[k].Where()
				}
				panic(rejection{err})
			}
		}
	}
	mentioned := append(p.Symbols(), p.Exprs()...)
	for i, constraint := range p.Constraints {
		if alwaysHolds(constraint) {
			idle = append(idle, i)
		}
	}
	p.Constraints = slices.DeleteFunc(p.Constraints, alwaysHolds)
	vars, err := detached(c.Thread, func() ([]solvers.Variable, error) {
		checked := *p
		checked.Vars = c.Globals.Variables.Of(mentioned...)
		return checked.Vars, checked.Validate()
	})
	if err != nil {
		panic(rejection{interp.AsError(err)})
	}
	p.Vars = vars
	return idle
}

func appendConstraint(list []solvers.Constraint, v interp.Value) ([]solvers.Constraint, *interp.Error) {
	switch v := v.(type) {
	case interp.Constraint:
		return append(list, *v.Constraint), nil
	case interp.Bool:
		if v {
			return list, nil
		}
		return append(list, solvers.Le(expr.Const(1), expr.Const(0))), nil
	}
	return nil, interp.Errorf("%s is not a constraint", interp.Describe(v)).Suggest("a constraint compares two sides with `<=`, `>=` or `==`")
}

// alwaysHolds reports whether c bounds by infinity an expression that is defined everywhere.
func alwaysHolds(c solvers.Constraint) bool {
	low, high := c.Left, c.Right
	switch c.Relation {
	case solvers.AtMost:
	case solvers.AtLeast:
		low, high = high, low
	default:
		return false
	}
	return high.IsConst() && math.IsInf(high.Value(), 1) && definedEverywhere(low) ||
		low.IsConst() && math.IsInf(low.Value(), -1) && definedEverywhere(high)
}

func definedEverywhere(root *expr.Expr) bool {
	for e := range expr.Walk(root) {
		switch e.Op() {
		case expr.OpSqrt, expr.OpLog, expr.OpTan:
			return false
		case expr.OpDiv:
			if !e.Args()[1].IsConst() {
				return false
			}
		case expr.OpPow:
			if e.Value() < 0 || e.Value() != math.Trunc(e.Value()) {
				return false
			}
		}
	}
	return true
}

func psd(c *call) (interp.Value, error) {
	if !interp.HoldsVariable(c.square("M")) {
		values, err := c.eigenvalues("M")
		if err != nil || len(values) == 0 {
			return interp.Bool(true), err
		}
		return interp.Bool(values[0] >= -symmetryTol*math.Abs(values[len(values)-1])), nil
	}
	m := c.squareExprs("M")
	for i := range m {
		if j := slices.IndexFunc(m[i], func(e *expr.Expr) bool { return e.IsConst() && !isFinite(e.Value()) }); j >= 0 {
			return nil, c.blame("M", interp.Errorf("entry [%d, %d] of the matrix is %v, and must be finite", i+1, j+1, m[i][j]))
		}
		if err := c.Check(); err != nil {
			return nil, err
		}
		for j := range i {
			if !sameEntry(c, m[i][j], m[j][i]) {
				if err := c.Check(); err != nil {
					return nil, err
				}
				return nil, c.blame("M", notSymmetric(i, j, interp.FromExpr(m[i][j]), interp.FromExpr(m[j][i])))
			}
		}
	}
	return interp.Constraint{Constraint: new(solvers.PSD(m))}, nil
}

func sameEntry(c *call, a, b *expr.Expr) bool {
	if a.IsConst() && b.IsConst() {
		return math.Abs(a.Value()-b.Value()) <= symmetryTol*math.Abs(a.Value())
	}
	return a == b || symbolic.Same(c.Context, a, b)
}

func notSymmetric(i, j int, below, above interp.Value) *interp.Error {
	return interp.Errorf("the matrix is not symmetric: entry [%d, %d] is %s, and [%[2]d, %[1]d] is %[4]s", i+1, j+1, interp.Brief(below), interp.Brief(above)).
		Suggest("take its symmetric part, (M + M')/2")
}
