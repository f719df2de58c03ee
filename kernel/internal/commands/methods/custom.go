package methods

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/maths"
	"github.com/nadir-kernel/nadir/kernel/internal/commands/values"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/custom"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

func customFamily() family {
	return family{commands: []builtin.Command{{
		Usage: "method(f, name)",
		Help: "A method of your own, for `using`. Nadir calls `f(problem, offer)`, times the whole call, and stops it at `time`. " +
			"`offer(point)` checks a point, keeps it if it is the best so far, and gives the objective there, or `inf` (`-inf` when " +
			"maximising) if it is not feasible. Besides its usual fields the problem has `start`, `seed`, `time`, `tol`, `random` " +
			"(a `stream` from the seed), and the quick functions `value(point)`, `gradient(point)` and `violation(point)`. " +
			"Further parameters of `f` are options of the method.",
		Example: "function scan(task, offer, n = 11)\n    z = task.variables[1]\n" +
			"    for t in linspace(lower(z), upper(z), n); offer([t]); end\nend\n" +
			"var z in [0, 1]\nr = minimize (z - 0.3)^2 using method(scan, \"scan\")(n = 5)\nr[z]  # 0.25",
		Run: customMethod,
	}}}
}

func customMethod(c *builtin.Call) (interp.Value, error) {
	f, name := builtin.Argument[*interp.Function](&c.Arguments, "f", "a function of your own"), c.Text("name")
	if len(f.Params()) < 2 {
		c.Reject("f", interp.Errorf("a method takes a problem and a function to offer points to").Suggest("write function f(task, offer)"))
	}
	if strings.TrimSpace(name) == "" || strings.ContainsAny(name, "()\n") {
		c.Wrong("name", "a name, without parentheses")
	}
	own := solver{method: name, options: strings.Join(append([]string{"start"}, f.Params()[2:]...), ", ")}
	own.run = func(ctx context.Context, t task, s settings) (*values.Result, error) {
		return values.NewResult(custom.Solve(ctx, name, t.problem, s.Options, userSearch{f, t.problem, s}.run))
	}
	all := slices.DeleteFunc(slices.Clone(c.Env.Names["auto"].(*Method).entry.all), func(s solver) bool { return s.method == name })
	for _, own.command = range []string{"optimize", "solve"} {
		all = append(all, own)
	}
	entry := newMethodEntry(method{name: name, help: "A method of your own.", example: f.Text()}, all)
	entry.function = f
	return &Method{entry: entry}, nil
}

// A userSearch is one run of a method of the user's.
type userSearch struct {
	f       *interp.Function
	problem *solvers.Problem
	settings
}

func (u userSearch) run(ctx context.Context, offer custom.Offer) error {
	var mu sync.Mutex // the runs of a sweep inside the method may offer at once
	open := true
	defer func() {
		mu.Lock()
		defer mu.Unlock()
		open = false
	}()
	offering := u.ofPoint("offer", true, func(x []float64) interp.Value {
		mu.Lock()
		defer mu.Unlock()
		if !open {
			builtin.Abort(interp.Errorf("the solve that this offer belongs to has ended"))
		}
		return interp.Number(offer(x))
	})
	args := interp.Args{Positional: []interp.Value{&values.Problem{Problem: u.problem, Extra: u.fields()}, offering}}
	for _, param := range u.f.Params()[2:] {
		if u.Has(param) {
			args.Named = append(args.Named, interp.Named{Name: param, Value: u.Value(param)})
		}
	}
	return u.call.Within(ctx, func() error {
		_, err := u.call.Invoke(u.f, args)
		return err
	})
}

// ofPoint returns f as a function of the language.
func (u userSearch) ofPoint(name string, acts bool, f func(x []float64) interp.Value) interp.Value {
	return u.call.Env.Function(builtin.Command{Usage: name + "(point)", Run: func(c *builtin.Call) (interp.Value, error) {
		return f(readPoint(&c.Arguments, "point", u.problem)), nil
	}}, acts)
}

// fields returns what a method is told besides the problem itself.
func (u userSearch) fields() []interp.Field {
	p, start := u.problem, u.Start
	if start == nil {
		start = values.Middle(p)
	}
	objective := cmp.Or(p.Objective, expr.Const(0))
	value := compiled(p, func() []*expr.Expr { return []*expr.Expr{objective} })
	gradient := compiled(p, func() []*expr.Expr { return symbolic.Grad(objective, p.Symbols()) })
	violation := compiled(p, func() []*expr.Expr { return []*expr.Expr{totalViolation(p)} })
	return []interp.Field{
		values.Field("start", interp.Numbers(start)),
		values.Field("seed", interp.Number(u.Seed)),
		values.Field("time", interp.Number(cmp.Or(u.Time, solvers.DefaultTime).Seconds())),
		values.Field("tol", interp.Number(cmp.Or(u.Tol, solvers.DefaultTol))),
		values.Field("random", u.call.NewStream(maths.Seeded(u.Seed))),
		values.Field("value", u.ofPoint("value", false, func(x []float64) interp.Value { return interp.Number(value(x)[0]) })),
		values.Field("gradient", u.ofPoint("gradient", false, func(x []float64) interp.Value { return interp.Numbers(gradient(x)) })),
		values.Field("violation", u.ofPoint("violation", false, func(x []float64) interp.Value {
			if total := violation(x)[0]; !math.IsNaN(total) {
				return interp.Number(total)
			}
			return interp.Number(math.Inf(1))
		})),
	}
}

// compiled returns a function of the points of p, which is compiled at its first call and is safe for concurrent use.
func compiled(p *solvers.Problem, roots func() []*expr.Expr) func(x []float64) []float64 {
	var mu sync.Mutex
	f := sync.OnceValue(func() *symbolic.Function { return symbolic.Compile(p.Symbols(), roots()...) })
	return func(x []float64) []float64 {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(f().Eval(x))
	}
}

// totalViolation returns the sum of the amounts by which the constraints are missed.
func totalViolation(p *solvers.Problem) *expr.Expr {
	misses := make([]*expr.Expr, len(p.Constraints))
	for k, c := range p.Constraints {
		switch {
		case !c.IsScalar():
			builtin.Abort(interp.Errorf("violation takes only constraints that compare two sides, not %s", c.Cite()))
		case c.Relation == solvers.Equal:
			misses[k] = expr.Abs(c.Body())
		default:
			misses[k] = expr.Max(c.Body(), expr.Const(0))
		}
	}
	return expr.Sum(misses...)
}

// readPoint returns an argument as a point of p. It is a vector, an earlier result, or a dictionary by name.
func readPoint(a *builtin.Arguments, param string, p *solvers.Problem) []float64 {
	if values.NamesVariables(a.Value(param)) {
		x, err := values.PointOf(p, a.Value(param))
		if err != nil {
			a.Reject(param, err)
		}
		return x
	}
	x := flatVector(a, param)
	if len(x) != len(p.Vars) {
		a.Reject(param, interp.Errorf("%s has length %d, but the number of variables is %d", param, len(x), len(p.Vars)).
			Suggest("the variables are %v", interp.Exprs(p.Symbols())))
	}
	return x
}

// flatVector returns the finite numbers in an argument, at any depth.
func flatVector(a *builtin.Arguments, param string) []float64 {
	l, ok := a.Value(param).(*interp.List)
	if !ok || !l.IsSimple() {
		l = interp.NewList(slices.Collect(interp.Leaves(a.Value(param)))...)
	}
	return a.Finite(param, l, "")
}
