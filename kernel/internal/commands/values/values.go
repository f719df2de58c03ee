// Package values holds the values that commands make and the evaluator does not know:
// results and their points, tables, problems, graphs, games and figures.
package values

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

// A Problem is a problem that has not been solved.
type Problem struct {
	*solvers.Problem
	Statement
	// Extra are further fields, which a method of the user's gets.
	Extra []interp.Field
}

// A Statement is what the language knows of a problem beyond what is solved. The zero value adds nothing.
type Statement struct {
	Written views.Written
	// Idle has the places, among the constraints as they were written, of those that always hold and were left out.
	Idle []int
	// Dropped is all such constraints that have names, and Empty the names of families without a member.
	Dropped []solvers.Constraint
	Empty   []string
}

func (*Problem) Type() string     { return "a problem" }
func (p *Problem) String() string { return views.Model(p.Problem, p.Written).Text }
func (p *Problem) Bundle() (display.Bundle, error) {
	return views.Model(p.Problem, p.Written).Bundle(), nil
}

func (p *Problem) Fields() []interp.Field {
	var objective interp.Value = interp.Number(0)
	if p.Objective != nil {
		objective = interp.FromExpr(p.Objective)
	}
	goals := [...]string{solvers.Minimize: "minimize", solvers.Maximize: "maximize", solvers.Satisfy: "solve", solvers.Saddle: "saddle"}
	return append([]interp.Field{
		Field("name", interp.String(p.Name)),
		Field("goal", interp.String(goals[p.Goal])),
		Field("objective", objective),
		{Name: "constraints", Get: func() interp.Value { return ConstraintList(p.Constraints) }},
		{Name: "variables", Get: func() interp.Value { return interp.Exprs(p.Symbols()) }},
	}, p.Extra...)
}

// ConstraintList returns constraints as a list of values, which point into the slice.
func ConstraintList(constraints []solvers.Constraint) *interp.List {
	return interp.Tabulate(len(constraints), func(i int) interp.Value { return interp.Constraint{Constraint: &constraints[i]} })
}

// A Graph is a weighted graph. Users count its vertices from 1.
type Graph struct {
	*solvers.Graph
	edges func() interp.Value
}

// NewGraph returns g as a value.
func NewGraph(g *solvers.Graph) *Graph {
	return &Graph{g, sync.OnceValue(func() interp.Value {
		return interp.Tabulate(len(g.Edges), func(k int) interp.Value {
			e := g.Edges[k]
			return interp.Numbers([]float64{float64(e.From) + 1, float64(e.To) + 1, e.Weight})
		})
	})}
}

func (*Graph) Type() string                      { return "a graph" }
func (g *Graph) Bundle() (display.Bundle, error) { return views.Graph(g.Graph).Bundle(), nil }

func (g *Graph) String() string {
	return fmt.Sprintf("graph of %d vertices and %d edges", g.Vertices, len(g.Edges))
}

func (g *Graph) Fields() []interp.Field {
	return []interp.Field{Field("vertices", interp.Number(g.Vertices)), {Name: "edges", Get: g.edges}}
}

func (g *Graph) Equal(v interp.Value) bool {
	other, ok := v.(*Graph)
	return ok && g.Vertices == other.Vertices && slices.Equal(g.Edges, other.Edges)
}

// A Game is a game of two players.
type Game struct{ *solvers.Game }

func (*Game) Type() string                      { return "a game" }
func (g *Game) Bundle() (display.Bundle, error) { return views.Game(g.Game).Bundle(), nil }

func (g *Game) String() string {
	return fmt.Sprintf("game of %d by %d strategies", len(g.A), len(g.A[0]))
}

func (g *Game) Fields() []interp.Field {
	return []interp.Field{
		Field("title", interp.String(g.Title)),
		Field("players", interp.Strings(g.Players[:])),
		Field("strategies", interp.NewList(interp.Strings(g.Strategies[0]), interp.Strings(g.Strategies[1]))),
		{Name: "A", Get: func() interp.Value { return interp.Matrix(g.A) }},
		{Name: "B", Get: func() interp.Value { return interp.Matrix(g.B) }},
	}
}

func (g *Game) Equal(v interp.Value) bool {
	other, ok := v.(*Game)
	return ok && slices.EqualFunc(g.A, other.A, slices.Equal) && slices.EqualFunc(g.B, other.B, slices.Equal)
}

// A Figure is a picture that is drawn when it is shown or saved.
type Figure struct{ display.Figure }

func (*Figure) Type() string { return "a figure" }

// Plus lays another figure over this one.
func (f *Figure) Plus(_ *interp.Thread, other interp.Value) (interp.Value, error) {
	g, ok := other.(*Figure)
	if !ok {
		return nil, interp.Wrong("what is added to a figure", "a figure", other).Suggest("write plot(a) + plot(b)")
	}
	sum, err := f.Overlay(g.Figure)
	return &Figure{sum}, err
}

// A Report is something to read, such as a page of help.
type Report struct{ content display.Bundle }

func (*Report) Type() string                      { return "a report" }
func (r *Report) String() string                  { return r.content.Text }
func (r *Report) Bundle() (display.Bundle, error) { return r.content, nil }

// A Record is a few named values, such as a row of a table or an equilibrium of a game.
type Record struct {
	Kind    string // with its article: "a row"
	Members []interp.Field
}

func (r *Record) Type() string           { return r.Kind }
func (r *Record) Fields() []interp.Field { return r.Members }

func (r *Record) String() string {
	parts := make([]string, len(r.Members))
	for i, f := range r.Members {
		parts[i] = f.Name + " = " + interp.Brief(f.Get())
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func (r *Record) Index(t *interp.Thread, indices []interp.Value) (interp.Value, error) {
	name, ok := indices[0].(interp.String)
	if !ok || len(indices) > 1 {
		return nil, interp.Wrong("the index of "+r.Kind, "one name, as a string", indices[0])
	}
	return interp.FieldOf(t, r, string(name))
}

func (r *Record) Equal(v interp.Value) bool {
	other, ok := v.(*Record)
	return ok && slices.EqualFunc(r.Members, other.Members, func(a, b interp.Field) bool {
		return a.Name == b.Name && interp.Equal(a.Get(), b.Get())
	})
}

// ItemsOf returns the items of a list that has some, all of type T.
func ItemsOf[T interp.Value](l *interp.List) ([]T, bool) {
	var items []T
	for _, item := range l.All() {
		typed, ok := item.(T)
		if !ok {
			return nil, false
		}
		items = append(items, typed)
	}
	return items, items != nil
}

// Field returns a field whose value is already known.
func Field(name string, v interp.Value) interp.Field {
	return interp.Field{Name: name, Get: func() interp.Value { return v }}
}

// IsMissing reports whether v is missing.
func IsMissing(v interp.Value) bool {
	_, ok := v.(interp.Missing)
	return ok
}
