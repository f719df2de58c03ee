package values

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nadir-kernel/nadir/display"
	"github.com/nadir-kernel/nadir/display/views"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/explain"
	"github.com/nadir-kernel/nadir/solvers/verify"
)

// A Result is what a solver returned, as a value. A command whose results hold more than a
// solvers.Result changes the parts below before it returns one.
type Result struct {
	*solvers.Result
	// Own are the fields of this kind of result. They come after the shared ones,
	// and replace any of the same name, such as points.
	Own      []interp.Field
	Card     func() display.Card
	Pictures func() []views.Picture
	// Verify returns nil if a second, independent check confirms the result.
	// It is nil in a result that was sent to a cluster.
	Verify func(ctx context.Context) error
	// Detail points to the method's own result, which embeds this one, if it has more to save.
	Detail any
	// Answer is the point of a result that has no problem: the sides of a cut, or all strategies or planes in a row.
	Answer []float64
	// AtWorst says that indexing gives the variables of a constraint for all their worst case, as for a minimax.
	AtWorst bool

	Statement
	// Limit is the time that the solve was given; 0 for the default.
	Limit time.Duration

	rows     func() []Row
	layout   func() *layout
	prices   *lazy[explain.Prices]
	conflict *lazy[solvers.Conflict]
}

// NewResult wraps what a package's Solve returns.
func NewResult(r *solvers.Result, err error) (*Result, error) {
	if err != nil {
		return nil, err
	}
	v := &Result{
		Result:   r,
		Card:     func() display.Card { return views.Card(r) },
		Pictures: func() []views.Picture { return views.Pictures(r) },
		Verify:   func(ctx context.Context) error { return verify.Result(ctx, r) },
		layout:   sync.OnceValue(func() *layout { return newLayout(r.Problem) }),
		prices:   new(lazy[explain.Prices]),
		conflict: new(lazy[solvers.Conflict]),
	}
	v.rows = sync.OnceValue(v.groupRows)
	return v, nil
}

// IsResult reports whether v is a solver's result, which is shown even when it is assigned.
func IsResult(v interp.Value) bool {
	_, ok := v.(*Result)
	return ok
}

func (*Result) Type() string { return "a result" }

func (r *Result) String() string {
	return fmt.Sprintf("%s: value %s, bound %s, by %s", r.Status, display.Number(r.Value), display.Number(r.Bound), r.Method)
}

func (r *Result) Bundle() (display.Bundle, error) { return r.Card().Bundle(), nil }

// summary returns the fields that are one number or string each.
func (r *Result) summary() []interp.Field {
	return []interp.Field{
		Field("status", interp.String(r.Status)),
		Field("value", interp.Number(r.Value)),
		Field("bound", interp.Number(r.Bound)),
		Field("gap", interp.Number(r.Gap)),
		Field("method", interp.String(r.Method)),
		Field("note", interp.String(r.note())),
		Field("proof", interp.String(r.Proof.Summary)),
		Field("stopped", interp.String(r.Stopped)),
		Field("seconds", interp.Number(r.Seconds)),
		Field("iterations", interp.Number(r.Iterations)),
	}
}

func (r *Result) Fields() []interp.Field {
	fields := append(r.summary(),
		interp.Field{Name: "points", Get: r.points},
		interp.Field{Name: "path", Get: func() interp.Value { return SeriesTable(r.Path) }},
		interp.Field{Name: "trace", Get: func() interp.Value { return SeriesTable(r.Trace) }},
		interp.Field{Name: "evidence", Get: func() interp.Value { return &Report{views.Proof(r.Result).Bundle()} }},
	)
	if r.Problem != nil {
		fields = append(fields,
			r.conflictField(),
			Field("exact", interp.Bool(r.Exact)),
			interp.Field{Name: "duals", Get: func() interp.Value { return r.WithIdle(r.Duals) }, Find: r.duals},
			Field("point", interp.Numbers(r.X)),
			interp.Field{Name: "variables", Get: func() interp.Value { return interp.Exprs(r.Problem.Symbols()) }},
			Field("problem", &Problem{Problem: r.Problem, Statement: r.Statement}),
		)
	}
	if r.Problem != nil && r.Problem.Quantified() {
		fields = append(fields, interp.Field{Name: "worst", Get: r.worst})
	}
	if r.Problem == nil {
		fields = append(fields, Field("point", interp.Numbers(r.Answer)))
	}
	for _, own := range r.Own {
		fields = append(slices.DeleteFunc(fields, func(f interp.Field) bool { return f.Name == own.Name }), own)
	}
	return fields
}

func (r *Result) points() interp.Value {
	return interp.Tabulate(len(r.Points), func(k int) interp.Value { return &Point{Of: r, X: r.Points[k]} })
}

func (r *Result) AdviseOn(field string) string { return (&Point{Of: r, X: r.X}).AdviseOn(field) }

func (r *Result) Index(t *interp.Thread, indices []interp.Value) (interp.Value, error) {
	if r.Problem == nil {
		return nil, interp.Errorf("this result has no variables to look up").
			Suggest("its answer is in its fields: %v", interp.Strings(interp.FieldNames(r)))
	}
	if r.X == nil && len(r.Problem.Vars) > 0 {
		return nil, interp.Errorf("this result has no point: its status is %q", r.Status).Suggest("see r.note and r.proof")
	}
	return (&Point{Of: r, X: r.X}).Index(t, indices)
}
