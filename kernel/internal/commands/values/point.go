package values

import (
	"strings"

	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/kernel/internal/syntax"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
)

// A Point is one solution of a result. Indexing it evaluates an expression there.
type Point struct {
	Of *Result
	X  []float64
}

func (*Point) Type() string { return "a point" }

// Variables returns those of the problem, in the order of the coordinates.
func (p *Point) Variables() []solvers.Variable { return p.Of.layout().vars }

func (p *Point) String() string {
	const shown = 12
	var parts []string
	for i, v := range p.Of.layout().vars {
		if i == shown {
			parts = append(parts, "...")
			break
		}
		parts = append(parts, v.Symbol.Name()+" = "+interp.Number(p.X[i]).String())
	}
	if parts == nil {
		return interp.Numbers(p.X).String()
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func (p *Point) Fields() []interp.Field {
	fields := []interp.Field{Field("point", interp.Numbers(p.X))}
	if problem := p.Of.Problem; problem != nil && problem.Objective != nil {
		fields = append(fields, interp.Field{Name: "value", Get: func() interp.Value {
			return interp.Number(expr.Eval(func(v *expr.Expr) float64 { return p.X[p.Of.layout().place[v]] }, problem.Objective)[0])
		}})
	}
	return fields
}

func (p *Point) AdviseOn(field string) string {
	if p.Of.layout().called(field) == nil {
		return ""
	}
	return "the value of a variable is written r[" + field + "]"
}

func (p *Point) Index(t *interp.Thread, indices []interp.Value) (interp.Value, error) {
	what := indices[0]
	if len(indices) > 1 {
		what = interp.NewList(indices...)
	}
	what, err := t.Map(what, func(v interp.Value) (interp.Value, error) {
		v, err := p.resolve(v)
		if err != nil {
			return nil, err
		}
		return t.Map(v, p.lookUp)
	})
	if err != nil || !interp.HoldsVariable(what) {
		return what, err
	}
	return Transform(t, what, func(roots []*expr.Expr) ([]*expr.Expr, error) {
		if p.Of.Problem != nil && p.Of.Problem.Quantified() {
			return p.substitute(t, roots)
		}
		var failure error
		values := expr.Eval(func(v *expr.Expr) float64 {
			x, ok := p.coordinate(&t.Globals.Variables, v)
			if !ok && failure == nil {
				failure = p.stranger(t.Globals.Variables.Lookup(v).Variable)
			}
			return x
		}, roots...)
		constants := make([]*expr.Expr, len(values))
		for i, x := range values {
			constants[i] = expr.Const(x + 0) // adding 0 clears the sign of -0
		}
		return constants, failure
	})
}

// lookUp returns the value of one of the problem's variables, and any other expression as it is.
func (p *Point) lookUp(v interp.Value) (interp.Value, error) {
	e, _ := interp.AsExpr(v)
	if i, ok := p.Of.layout().place[e]; ok {
		return interp.Number(p.X[i] + 0), nil // adding 0 clears the sign of -0
	}
	return interp.FromExpr(e), nil
}

// coordinate returns the value of a variable. An entry of a vector that the problem never
// mentions may be anything, and is given the value in its domain nearest to 0.
func (p *Point) coordinate(known *interp.Variables, v *expr.Expr) (float64, bool) {
	l := p.Of.layout()
	if i, ok := l.place[v]; ok {
		return p.X[i], true
	}
	l.once.Do(func() {
		l.groups = map[int]bool{}
		for _, v := range l.vars {
			l.groups[known.Lookup(v.Symbol).Group] = true
		}
	})
	declared := known.Lookup(v)
	return declared.Nearest(0), l.groups[declared.Group]
}

// theProblem is what a message calls the problem of a point.
const theProblem = "this result's problem"

func (p *Point) stranger(v solvers.Variable) error {
	err := p.Of.layout().stranger(v.Symbol.Name(), theProblem)
	if family := labelOf(v.Label, v.Symbol.Name).Family; p.Of.layout().called(family) != nil {
		return err.Suggest("it has another variable of that name, from a function or a file: write r[%q]", syntax.ClipName(family))
	}
	return err
}

// resolve turns the name of a variable, vector or matrix into that.
func (p *Point) resolve(v interp.Value) (interp.Value, error) {
	name, ok := v.(interp.String)
	if !ok {
		if _, isScalar := interp.AsExpr(v); !isScalar {
			return nil, interp.Wrong("the index of a result", "a variable, an expression, a variable's name or a list of them", v)
		}
		return v, nil
	}
	if family := p.Of.Family(string(name)); family != nil {
		return family, nil
	}
	return nil, p.Of.layout().stranger(string(name), theProblem)
}

// Transform replaces all the expressions in v at once, so that what they share is worked on
// once, and keeps the shape.
func Transform(t *interp.Thread, v interp.Value, f func([]*expr.Expr) ([]*expr.Expr, error)) (interp.Value, error) {
	var roots []*expr.Expr
	for leaf := range interp.Leaves(v) {
		e, ok := interp.AsExpr(leaf)
		if !ok {
			return nil, interp.Wrong("each entry", "a number or an expression", leaf)
		}
		roots = append(roots, e)
	}
	changed, err := interp.Detached(t, func() ([]*expr.Expr, error) { return f(roots) })
	if err != nil {
		return nil, err
	}
	next := -1
	return t.Map(v, func(interp.Value) (interp.Value, error) {
		next++
		return interp.FromExpr(changed[next]), nil
	})
}
