package methods

import (
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/explain"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

func solveFamily() family {
	return family{commands: []builtin.Command{{
		Usage: "minimize(f)",
		Help: "`minimize f subject to C, C, ... using METHOD` finds a global minimum, and proves what it can of it. Both clauses are " +
			"optional.",
		Example:   "var z\nr = minimize (z + 2)^2 + 3 subject to z^2 >= 1\nr.status  # \"optimal\"",
		SubjectTo: true, Using: true,
		Run: func(c *builtin.Call) (interp.Value, error) { return optimizeObjective(c, solvers.Minimize) },
	}, {
		Usage:     "maximize(f)",
		Help:      "`maximize f subject to C, C, ... using METHOD` finds a global maximum.",
		Example:   "var a, b in [0, 4]\nr = maximize 3a + 5b subject to a + b <= 6\nround(r.value, 6)  # 26",
		SubjectTo: true, Using: true,
		Run: func(c *builtin.Call) (interp.Value, error) { return optimizeObjective(c, solvers.Maximize) },
	}, {
		Usage:     "optimize(problem)",
		Help:      "Solves a problem that `read` or `problem` gave. `subject to` adds constraints to it.",
		Example:   "var z in [1, 2]\nround(optimize(problem(z^2)).value, 6)  # 1",
		SubjectTo: true, Using: true,
		Run: optimize,
	}, {
		Usage: `problem(f, goal = "minimize")`,
		Help: "`problem(f) subject to C, C, ...` is the problem itself, to be shown or given to `optimize`. " +
			"It has the fields `goal`, `objective`, `constraints`, `variables` and `name`.",
		Example:   "var x[2]\np = problem(sum(x), goal = \"maximize\") subject to x <= 1\nlen(p.constraints)  # 2",
		SubjectTo: true,
		Run:       makeProblem,
	}, {
		Usage:     "solve(equations)",
		Help:      "Finds a real solution of an equation or a list of them. An expression `f` stands for `f == 0`.",
		Example:   "var u, v\nsolve([u^2 + v^2 == 5, u*v == 2]).status  # \"solved\"",
		SubjectTo: true, Using: true,
		Run: func(c *builtin.Call) (interp.Value, error) {
			return answer(c, "solve", task{problem: equations(c, "equations")})
		},
	}, {
		Usage: "psd(M)",
		Help: "The constraint that a symmetric matrix is positive semidefinite. After `var X[n, n]`, write `psd(symmetric(X))`. " +
			"Of a matrix of numbers it is true or false.",
		Example: "psd([[2, 1], [1, 2]])  # true",
		Run:     psd,
	}, {
		Usage:   "hyperbolic(p)",
		Help:    "The constraint that the variables lie in the rigidly convex set of the real zero polynomial `p` round the origin.",
		Example: "var x[2]\nhyperbolic(1 - x'*x)",
		Run: func(c *builtin.Call) (interp.Value, error) {
			p := builtin.Argument[interp.Expr](&c.Arguments, "p", "a polynomial in variables")
			return interp.Constraint{Constraint: &solvers.Constraint{Relation: solvers.Hyperbolic, Left: p.Expr}}, nil
		},
	}}}
}

func optimizeObjective(c *builtin.Call, goal solvers.Goal) (interp.Value, error) {
	return completeAndSolve(c, &solvers.Problem{Goal: goal, Objective: objective(c, "f")}, objectiveAsWritten(c))
}

func optimize(c *builtin.Call) (interp.Value, error) {
	p := builtin.Argument[*values.Problem](&c.Arguments, "problem", "a problem")
	return completeAndSolve(c, new(*p.Problem), p.Statement)
}

// completeAndSolve completes p and solves it. A constraint that always holds keeps its place among the duals.
func completeAndSolve(c *builtin.Call, p *solvers.Problem, s values.Statement) (interp.Value, error) {
	s = state(c, p, s)
	r, err := dispatch(c, "optimize", task{problem: p})
	if err != nil {
		return nil, err
	}
	r.Statement = s
	if r.Duals == nil && len(p.Constraints) > 0 && explain.HasPrices(r.Result) {
		r.Note = strings.TrimSpace(r.Note + " " + fixedNote(p))
	}
	return r, nil
}

// fixedNote says what problem the duals of p belong to, if not to p itself.
func fixedNote(p *solvers.Problem) string {
	switch {
	case explain.HasLogic(p) && explain.HasIntegers(p):
		return "The duals are those of the problem with its integers fixed, and its logical choices too."
	case explain.HasLogic(p):
		return "The duals are those of the problem with its logical choices fixed."
	case explain.HasIntegers(p):
		return "The duals are those of the problem with its integers fixed."
	}
	return ""
}

func makeProblem(c *builtin.Call) (interp.Value, error) {
	p := &solvers.Problem{Objective: objective(c, "f")}
	switch c.Text("goal") {
	case "minimize":
	case "maximize":
		p.Goal = solvers.Maximize
	default:
		c.Wrong("goal", `"minimize" or "maximize"`)
	}
	s := state(c, p, objectiveAsWritten(c))
	validate(c, p)
	return &values.Problem{Problem: p, Statement: s}, nil
}

func objective(c *builtin.Call, param string) *expr.Expr {
	v := c.Value(param)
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
	case *values.Problem:
		err.Suggest("write optimize(problem)")
	}
	c.Reject(param, err)
	return nil
}

// problemOf returns the problem with the given objective under the call's `subject to`.
// Variables that must be among its own, even if nothing mentions them, go in also.
func problemOf(c *builtin.Call, goal solvers.Goal, objective *expr.Expr, also ...*expr.Expr) *solvers.Problem {
	p := &solvers.Problem{Goal: goal, Objective: objective}
	for _, symbol := range also {
		p.Vars = append(p.Vars, solvers.Free(symbol))
	}
	complete(c, p)
	return p
}

// equations returns the problem of satisfying an argument and the call's `subject to`.
func equations(c *builtin.Call, param string) *solvers.Problem {
	p := &solvers.Problem{Goal: solvers.Satisfy}
	for leaf := range interp.Leaves(c.Value(param)) {
		switch v := leaf.(type) {
		case interp.Expr:
			leaf = interp.Constraint{Constraint: new(solvers.Eq(v.Expr, expr.Const(0)))}
		case interp.Number:
			leaf = interp.Bool(v == 0)
		}
		var err *interp.Error
		if p.Constraints, err = appendConstraint(p.Constraints, leaf); err != nil {
			c.Reject(param, err)
		}
	}
	complete(c, p)
	return p
}
