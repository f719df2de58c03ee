// Package model is what a problem is compiled into, and what every method reads:
// its tapes, its class, and its linear and quadratic data. Each part is built
// when it is first asked for, and then shared by all the methods of one solve.
package model

import (
	"context"
	"sync"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
)

// A Model is a compiled problem. It is safe for concurrent use, and what it
// returns is shared, so that callers must not change it.
type Model struct {
	// Problem must not change while the model is in use.
	Problem *solvers.Problem

	first                  []int // per constraint its first output in sides, and then their number
	sides, bodies, squared func() *tape.Tape
	degrees                func() []int // per node of sides
	class                  func() Class
	exact                  [readings]lazy[Program[rational.Number]]
	enclosed               [readings]lazy[Program[interval.Interval]]
}

// New returns a model of p, which must be valid.
func New(p *solvers.Problem) *Model {
	m := &Model{Problem: p}
	m.sides, m.bodies = sync.OnceValue(m.compileSides), sync.OnceValue(m.compileBodies)
	m.squared, m.class = sync.OnceValue(m.compileSquared), sync.OnceValue(m.classify)
	m.degrees = sync.OnceValue(func() []int { return m.Tape().Degrees() })
	return m
}

// A key finds the model of one problem in a context. A caller may change its problem
// between two solves, so a model lives no longer than the context of one.
type key struct{ problem *solvers.Problem }

// NewContext returns a context that carries m.
func NewContext(ctx context.Context, m *Model) context.Context {
	return context.WithValue(ctx, key{m.Problem}, m)
}

// Of returns the model of p that ctx carries, or else a new one.
func Of(ctx context.Context, p *solvers.Problem) *Model {
	if m, ok := FromContext(ctx, p); ok {
		return m
	}
	return New(p)
}

// FromContext returns the model of p that ctx carries, if there is one.
func FromContext(ctx context.Context, p *solvers.Problem) (*Model, bool) {
	m, ok := ctx.Value(key{p}).(*Model)
	return m, ok
}

// Tape returns the problem as it was written. Output 0 is the cost, and each
// constraint has the outputs that its AppendExprs lists.
func (m *Model) Tape() *tape.Tape { return m.sides() }

// Span returns the first output of constraint k in Tape, and the one after its last.
func (m *Model) Span(k int) (first, end int) {
	m.sides()
	return m.first[k], m.first[k+1]
}

// Bodies returns the tape of the cost and then of the Body of each scalar constraint.
// Terms on the two sides are merged, so it is not a selection from Tape.
func (m *Model) Bodies() *tape.Tape { return m.bodies() }

// SquaredBodies returns the tape of the cost and then, for each constraint, of its
// SquaredBody or of the whole lower triangle of its matrix, by rows. It leaves out
// hyperbolic constraints.
func (m *Model) SquaredBodies() *tape.Tape { return m.squared() }

func (m *Model) compileSides() *tape.Tape {
	roots := []*expr.Expr{m.Problem.Cost()}
	for _, c := range m.Problem.Constraints {
		m.first, roots = append(m.first, len(roots)), c.AppendExprs(roots)
	}
	m.first = append(m.first, len(roots))
	return tape.Compile(m.Problem.Symbols(), roots)
}

func (m *Model) compileBodies() *tape.Tape {
	if len(m.Problem.Constraints) == 0 {
		return m.Tape()
	}
	roots := []*expr.Expr{m.Problem.Cost()}
	for _, c := range m.Problem.Constraints {
		if c.IsScalar() {
			roots = append(roots, c.Body())
		}
	}
	return tape.Compile(m.Problem.Symbols(), roots)
}

func (m *Model) compileSquared() *tape.Tape {
	if class := m.Class(); class.Polynomial() && !class.Matrix { // there is no norm to square
		return m.Bodies()
	}
	roots := []*expr.Expr{m.Problem.Cost()}
	for _, c := range m.Problem.Constraints {
		if c.IsScalar() {
			roots = append(roots, c.SquaredBody())
		}
		for i, row := range c.Matrix {
			roots = append(roots, row[:i+1]...)
		}
	}
	return tape.Compile(m.Problem.Symbols(), roots)
}
