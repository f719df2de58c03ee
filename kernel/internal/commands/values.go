package commands

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
)

// A problemValue is a problem that has not been solved.
type problemValue struct{ *solvers.Problem }

func (*problemValue) Type() string     { return "a problem" }
func (p *problemValue) String() string { return views.Problem(p.Problem).Text }
func (p *problemValue) bundle() (display.Bundle, error) {
	return views.Problem(p.Problem).Bundle(), nil
}

func (p *problemValue) Fields() []interp.Field {
	var objective interp.Value = interp.Number(0)
	if p.Objective != nil {
		objective = interp.FromExpr(p.Objective)
	}
	goals := [...]string{solvers.Minimize: "minimize", solvers.Maximize: "maximize", solvers.Satisfy: "solve", solvers.Saddle: "saddle"}
	return []interp.Field{
		field("name", interp.String(p.Name)),
		field("goal", interp.String(goals[p.Goal])),
		field("objective", objective),
		{Name: "constraints", Get: func() interp.Value { return constraintList(p.Constraints) }},
		{Name: "variables", Get: func() interp.Value { return interp.Exprs(p.Symbols()) }},
	}
}

func constraintList(constraints []solvers.Constraint) *interp.List {
	return interp.Tabulate(len(constraints), func(i int) interp.Value { return interp.Constraint{Constraint: &constraints[i]} })
}

// A graphValue is a weighted graph. Users count its vertices from 1.
type graphValue struct {
	*solvers.Graph
	edges func() interp.Value
}

func newGraph(g *solvers.Graph) *graphValue {
	return &graphValue{g, sync.OnceValue(func() interp.Value {
		return interp.Tabulate(len(g.Edges), func(k int) interp.Value {
			e := g.Edges[k]
			return interp.Numbers([]float64{float64(e.From) + 1, float64(e.To) + 1, e.Weight})
		})
	})}
}

func (*graphValue) Type() string                      { return "a graph" }
func (g *graphValue) bundle() (display.Bundle, error) { return views.Graph(g.Graph).Bundle(), nil }

func (g *graphValue) String() string {
	return fmt.Sprintf("graph of %d vertices and %d edges", g.Vertices, len(g.Edges))
}

func (g *graphValue) Fields() []interp.Field {
	return []interp.Field{field("vertices", interp.Number(g.Vertices)), {Name: "edges", Get: g.edges}}
}

func (g *graphValue) Equal(v interp.Value) bool {
	other, ok := v.(*graphValue)
	return ok && g.Vertices == other.Vertices && slices.Equal(g.Edges, other.Edges)
}

// A gameValue is a game of two players.
type gameValue struct{ *solvers.Game }

func (*gameValue) Type() string                      { return "a game" }
func (g *gameValue) bundle() (display.Bundle, error) { return views.Game(g.Game).Bundle(), nil }

func (g *gameValue) String() string {
	return fmt.Sprintf("game of %d by %d strategies", len(g.A), len(g.A[0]))
}

func (g *gameValue) Fields() []interp.Field {
	return []interp.Field{
		field("title", interp.String(g.Title)),
		field("players", interp.Strings(g.Players[:])),
		field("strategies", interp.NewList(interp.Strings(g.Strategies[0]), interp.Strings(g.Strategies[1]))),
		{Name: "A", Get: func() interp.Value { return interp.Matrix(g.A) }},
		{Name: "B", Get: func() interp.Value { return interp.Matrix(g.B) }},
	}
}

func (g *gameValue) Equal(v interp.Value) bool {
	other, ok := v.(*gameValue)
	return ok && slices.EqualFunc(g.A, other.A, slices.Equal) && slices.EqualFunc(g.B, other.B, slices.Equal)
}

// A figure is a picture that is drawn when it is shown or saved.
type figure struct{ display.Figure }

func (*figure) Type() string                      { return "a figure" }
func (f *figure) bundle() (display.Bundle, error) { return f.Bundle() }

// A report is something to read, such as a page of help.
type report struct{ content display.Bundle }

func (*report) Type() string                      { return "a report" }
func (r *report) String() string                  { return r.content.Text }
func (r *report) bundle() (display.Bundle, error) { return r.content, nil }

// A record is a few named values, such as a row of a table or an equilibrium of a game.
type record struct {
	kind   string // with its article: "a row"
	fields []interp.Field
}

func (r *record) Type() string           { return r.kind }
func (r *record) Fields() []interp.Field { return r.fields }

func (r *record) String() string {
	parts := make([]string, len(r.fields))
	for i, f := range r.fields {
		parts[i] = f.Name + " = " + interp.Brief(f.Get())
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func (r *record) Index(_ *interp.Thread, indices []interp.Value) (interp.Value, error) {
	name, ok := indices[0].(interp.String)
	if !ok || len(indices) > 1 {
		return nil, interp.Wrong("the index of "+r.kind, "one name, as a string", indices[0])
	}
	return interp.FieldOf(r, string(name))
}

func (r *record) Equal(v interp.Value) bool {
	other, ok := v.(*record)
	return ok && slices.EqualFunc(r.fields, other.fields, func(a, b interp.Field) bool {
		return a.Name == b.Name && interp.Equal(a.Get(), b.Get())
	})
}
