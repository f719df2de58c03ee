// Package nlp finds local minima with a primal-dual interior-point method on
// exact sparse Hessians, after Wächter and Biegler (2006). It is the engine of
// the method local, and the polish of every other method.
package nlp

import (
	"context"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/epigraph"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/dense"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/kkt"
)

// MaxFactorSize is the most entries that the factor of a Newton system may have.
const MaxFactorSize = 20_000_000

// Settings adjust one solve. The zero value gives the defaults.
type Settings struct {
	// Lo and Hi replace the variables' bounds; equal ends fix a variable.
	// Integrality is otherwise ignored.
	Lo, Hi []float64
	// MaxIter limits the iterations; the default is 1000.
	MaxIter int
	// Threads is the number of cores for a factorisation; the default is 1.
	Threads int
	// Warm says that the start is near the minimum, and should not be left.
	Warm bool
	// Visit, if not nil, sees each iterate, which it must not keep.
	Visit func(x []float64, cost, violation float64)
}

// A Solution is where a solve ended. It promises nothing: offer X to a search.
type Solution struct {
	X         []float64
	Value     float64 // the cost
	Violation float64 // the most by which X misses a constraint
	// Multipliers holds one number y for each constraint, such that
	// cost + Σ y·Body is stationary; it is 0 for a matrix constraint.
	Multipliers []float64
	Converged   bool // the conditions of Karush, Kuhn and Tucker hold
	Diverged    bool // the iterates ran off to infinity
	Exhausted   bool // the iterations or the time ran out
	Iterations  int

	// Lifted and LiftedMultipliers are the same for the problem that epigraph.Lift gives.
	Lifted, LiftedMultipliers []float64
}

// A Model is a problem compiled for many solves. It is for one goroutine.
type Model struct {
	original  *solvers.Problem
	lifted    epigraph.Lifted
	factors   []matrixFactor
	objective *presolve.ObjectiveVariable // nil unless one was substituted
	lowRank

	lo, hi      []float64 // of all variables: the lifted problem's, the factors', and those of lowRank
	equation    []bool    // per row: the lifted problem's constraints, the factors' entries, and those of lowRank
	evaluator   *tape.Evaluator
	kkt         *kkt.System // nil when the model is too large
	derivatives []float64   // the Hessian and the Jacobian, in the slots of kkt
}

// New compiles p, which must be valid.
func New(p *solvers.Problem) *Model {
	substituted, objective := p, presolve.FindObjectiveVariable(p)
	if objective != nil {
		substituted = objective.Fixed()
	}
	m := &Model{original: p, lifted: epigraph.Lift(substituted), objective: objective}
	vars, roots := slices.Clone(m.lifted.Vars), []*expr.Expr{m.lifted.Cost()}
	for _, c := range m.lifted.Constraints {
		roots, m.equation = append(roots, rowOf(c)), append(m.equation, c.Relation == solvers.Equal)
		if len(c.Matrix) > MaxMatrixSize {
			return m
		}
	}
	for _, c := range p.Constraints {
		if c.Relation == solvers.Semidefinite {
			factor, entries, equations := newMatrixFactor(c.Matrix, p.Symbols())
			m.factors, vars, roots = append(m.factors, factor), append(vars, entries...), append(roots, equations...)
			m.equation = append(m.equation, slices.Repeat([]bool{true}, len(equations))...)
		}
	}
	symbols := make([]*expr.Expr, len(vars))
	for i, v := range vars {
		symbols[i], m.lo, m.hi = v.Symbol, append(m.lo, v.Lo), append(m.hi, v.Hi)
	}
	m.evaluator = m.cutDenseTerms(tape.Compile(symbols, roots)).Evaluator()
	m.evaluator.Eval(make([]float64, len(m.lo)))
	if m.evaluator.HessianSize() > MaxFactorSize {
		return m
	}
	if system := kkt.New(*m.evaluator.HessianPattern(), m.evaluator.Jacobian()[1:]); system.FactorSize() <= MaxFactorSize {
		m.kkt, m.derivatives = system, make([]float64, len(system.Value))
	}
	return m
}

// TooLarge reports whether the model passes MaxFactorSize or MaxMatrixSize, so
// that Solve returns its start.
func (m *Model) TooLarge() bool { return m.kkt == nil }

// Flops returns about the number of operations in one factorisation, of which
// an iteration takes a few.
func (m *Model) Flops() float64 {
	if m.TooLarge() {
		return 0
	}
	return m.kkt.Flops()
}

// rowOf returns the expression that stands for c among the rows.
func rowOf(c solvers.Constraint) *expr.Expr {
	switch c.Relation {
	case solvers.Semidefinite:
		return expr.Const(-1)
	case solvers.Hyperbolic: // near a point of the set, the set is where p keeps its sign
		atOrigin := expr.Eval(func(*expr.Expr) float64 { return 0 }, c.Left)[0]
		return expr.Scale(-math.Copysign(1, atOrigin), c.Left)
	}
	return c.Body()
}

// Solve looks for a local minimum from start.
func (m *Model) Solve(ctx context.Context, start []float64, settings Settings) Solution {
	n := len(m.original.Vars)
	if m.TooLarge() {
		return Solution{X: slices.Clone(start), Value: math.Inf(1), Violation: math.Inf(1)}
	}
	if settings.MaxIter <= 0 {
		settings.MaxIter = defaultMaxIter
	}
	m.kkt.Within(ctx, dense.Threads(max(settings.Threads, 1)))
	s := newSolver(ctx, m, settings)
	s.solve(start)
	x, multipliers := s.point(), s.multipliers()
	if m.objective != nil {
		multipliers[m.objective.Equation] = m.objective.Multiplier
	}
	return Solution{
		X: x[:n:n], Value: s.cost(), Violation: s.violation(), Multipliers: multipliers[:len(m.original.Constraints)],
		Converged: s.outcome == converged, Diverged: s.outcome == diverged, Exhausted: s.outcome == exhausted,
		Iterations: s.iterations,
		Lifted:     x[:len(m.lifted.Vars)], LiftedMultipliers: multipliers[:len(m.lifted.Constraints)],
	}
}

// extend returns the values of all variables that go with the original's x.
func (m *Model) extend(x []float64, margin float64) []float64 {
	point := m.lifted.Extend(x, margin)
	for _, factor := range m.factors {
		point = append(point, factor.at(x, margin)...)
	}
	return point
}

// Polish refines x to a nearby local minimum of m's problem, with its integer
// variables rounded and held.
func (m *Model) Polish(ctx context.Context, x []float64) Solution {
	vars := m.original.Vars
	settings := Settings{Lo: make([]float64, len(vars)), Hi: make([]float64, len(vars)), Warm: true, MaxIter: polishMaxIter}
	for i, v := range vars {
		if settings.Lo[i], settings.Hi[i] = v.Lo, v.Hi; v.Kind != solvers.Real {
			settings.Lo[i], settings.Hi[i] = v.Nearest(x[i]), v.Nearest(x[i])
		}
	}
	return m.Solve(ctx, x, settings)
}
