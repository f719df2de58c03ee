package model

import (
	"context"
	"fmt"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Program is the coefficients of a problem of degree at most 2.
type Program[N Number[N]] struct {
	Cost        Form[N]
	Constraints []Constraint[N]
}

// A Constraint is the coefficients of one of the problem's.
type Constraint[N Number[N]] struct {
	Relation solvers.Relation
	Form     Form[N]                   // Left - Right; of a hyperbolic constraint, Left
	Matrix   []sparse.Triplet[Form[N]] // of a psd constraint: the lower triangle by rows, without entries written as 0
}

// Body returns the form that a scalar constraint holds at or below 0.
func (c Constraint[N]) Body() Form[N] {
	if c.Relation == solvers.AtLeast {
		return c.Form.Neg()
	}
	return c.Form
}

// Exact returns the program in exact numbers.
func (m *Model) Exact(ctx context.Context, r Reading) (*Program[rational.Number], error) {
	return m.exact[r].get(func() (*Program[rational.Number], error) { return extract(ctx, m, Exactly(m.Tape(), r)) })
}

// Enclosed returns the program in intervals that hold the coefficients of Exact.
func (m *Model) Enclosed(ctx context.Context, r Reading) (*Program[interval.Interval], error) {
	return m.enclosed[r].get(func() (*Program[interval.Interval], error) { return extract(ctx, m, Enclosing(m.Tape(), r)) })
}

// A lazy value is built by the first caller that succeeds. A failure is not
// kept, since it may only mean that the caller's time ran out.
type lazy[T any] struct {
	mu    sync.Mutex
	value *T
}

func (l *lazy[T]) get(build func() (*T, error)) (_ *T, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.value == nil {
		l.value, err = build()
	}
	return l.value, err
}

// Above returns the first term that is no polynomial of at most the given degree, or nil.
func (m *Model) Above(degree int) *expr.Expr {
	for i, d := range m.degrees() {
		if d == tape.NoDegree || d > degree {
			return m.Tape().Source(int32(i))
		}
	}
	return nil
}

func extract[N Number[N]](ctx context.Context, m *Model, e *Extractor[N]) (p *Program[N], err error) {
	if term := m.Above(2); term != nil {
		return nil, fmt.Errorf("%v is not quadratic", term)
	}
	outputs := m.Tape().Outputs
	p = &Program[N]{Constraints: make([]Constraint[N], len(m.Problem.Constraints))}
	if p.Cost, err = e.difference(ctx, outputs[:1]); err != nil {
		return nil, fmt.Errorf("the objective: %w", err)
	}
	for k, c := range m.Problem.Constraints {
		first, end := m.Span(k)
		own := &p.Constraints[k]
		if own.Relation = c.Relation; c.Relation == solvers.Semidefinite {
			own.Matrix, err = e.matrix(ctx, c.Matrix, outputs[first:end])
		} else {
			own.Form, err = e.difference(ctx, outputs[first:end])
		}
		if err != nil {
			return nil, fmt.Errorf("constraint %d: %w", k+1, err)
		}
	}
	return p, nil
}

// difference returns the first node minus the second, if there is one.
func (e *Extractor[N]) difference(ctx context.Context, nodes []int32) (Form[N], error) {
	return e.Form(ctx, sparse.Vector{Index: nodes, Value: []float64{1, -1}[:len(nodes)]})
}

// matrix returns the entries of a matrix, given the nodes of those that AppendExprs lists.
func (e *Extractor[N]) matrix(ctx context.Context, matrix [][]*expr.Expr, nodes []int32) ([]sparse.Triplet[Form[N]], error) {
	entries := make([]sparse.Triplet[Form[N]], 0, len(nodes))
	for i, row := range matrix {
		for j, entry := range row[:i+1] {
			if entry.IsConst() && entry.Value() == 0 {
				continue
			}
			f, err := e.difference(ctx, nodes[len(entries):][:1])
			if err != nil {
				return nil, err
			}
			entries = append(entries, sparse.Triplet[Form[N]]{Row: i, Col: j, Value: f})
		}
	}
	return entries, nil
}
