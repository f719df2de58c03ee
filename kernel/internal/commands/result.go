package commands

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// A result is what a solver returned, as a value. A command whose results hold more than a
// solvers.Result changes the parts below before it returns one.
type result struct {
	*solvers.Result
	// fields come after the shared ones, and replace any of the same name, such as points.
	fields   []interp.Field
	card     func() display.Card
	pictures func() []views.Picture
	// verify returns nil if a second, independent check confirms the result.
	// It is nil in a result that was sent to a cluster.
	verify func(ctx context.Context) error

	layout func() *layout
}

// newResult wraps what a package's Solve returns.
func newResult(r *solvers.Result, err error) (*result, error) {
	if err != nil {
		return nil, err
	}
	return &result{
		Result:   r,
		card:     func() display.Card { return views.Card(r) },
		pictures: func() []views.Picture { return views.Pictures(r) },
		verify:   func(ctx context.Context) error { return verify.Result(ctx, r) },
		layout:   sync.OnceValue(func() *layout { return newLayout(r.Problem) }),
	}, nil
}

// IsResult reports whether v is a solver's result, which is shown even when it is assigned.
func IsResult(v interp.Value) bool {
	_, ok := v.(*result)
	return ok
}

func (*result) Type() string { return "a result" }

func (r *result) String() string {
	return fmt.Sprintf("%s: value %s, bound %s, by %s", r.Status, display.Number(r.Value), display.Number(r.Bound), r.Method)
}

func (r *result) bundle() (display.Bundle, error) { return r.card().Bundle(), nil }

// summary returns the fields that are one number or string each.
func (r *result) summary() []interp.Field {
	return []interp.Field{
		field("status", interp.String(r.Status)),
		field("value", interp.Number(r.Value)),
		field("bound", interp.Number(r.Bound)),
		field("gap", interp.Number(r.Gap)),
		field("method", interp.String(r.Method)),
		field("note", interp.String(r.Note)),
		field("proof", interp.String(r.Proof.Summary)),
		field("stopped", interp.String(r.Stopped)),
		field("seconds", interp.Number(r.Seconds)),
		field("iterations", interp.Number(r.Iterations)),
	}
}

func (r *result) Fields() []interp.Field {
	fields := append(r.summary(),
		interp.Field{Name: "points", Get: r.points},
		interp.Field{Name: "path", Get: func() interp.Value { return seriesTable(r.Path) }},
		interp.Field{Name: "trace", Get: func() interp.Value { return seriesTable(r.Trace) }},
		interp.Field{Name: "evidence", Get: func() interp.Value { return &report{views.Proof(r.Result).Bundle()} }},
	)
	if r.Problem != nil {
		fields = append(fields,
			field("duals", interp.Numbers(r.Duals)),
			field("point", interp.Numbers(r.X)),
			interp.Field{Name: "variables", Get: func() interp.Value { return interp.Exprs(r.Problem.Symbols()) }},
			field("problem", &problemValue{r.Problem}),
		)
	}
	for _, own := range r.fields {
		fields = append(slices.DeleteFunc(fields, func(f interp.Field) bool { return f.Name == own.Name }), own)
	}
	return fields
}

func (r *result) points() interp.Value {
	return interp.Tabulate(len(r.Points), func(k int) interp.Value { return &point{r, r.Points[k]} })
}

func (r *result) AdviseOn(field string) string { return (&point{r, r.X}).AdviseOn(field) }

func (r *result) Index(t *interp.Thread, indices []interp.Value) (interp.Value, error) {
	if r.Problem == nil {
		return nil, interp.Errorf("this result has no variables to look up").Suggest("its answer is in its fields: %v", interp.Strings(interp.FieldNames(r)))
	}
	if r.X == nil && len(r.Problem.Vars) > 0 {
		return nil, interp.Errorf("this result has no point: its status is %q", r.Status).Suggest("see r.note and r.proof")
	}
	return (&point{r, r.X}).Index(t, indices)
}

// field returns a field whose value is already known.
func field(name string, v interp.Value) interp.Field {
	return interp.Field{Name: name, Get: func() interp.Value { return v }}
}
