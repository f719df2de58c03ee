// Package feasible evaluates a problem, as it was written, at a point.
package feasible

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/tape"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/scalar"
)

// A Report is how a point fares.
type Report struct {
	Cost      float64 // the value of Problem.Cost
	Violation float64 // the most by which it misses a domain or a constraint; +∞ where something is undefined
	Residual  float64 // the sum of those amounts
	Worst     int     // the constraint that it misses most, or -1
}

// OK reports whether the point counts as feasible.
func (r Report) OK() bool { return r.Violation <= solvers.FeasibilityTol }

// A Checker evaluates one problem. It is for one goroutine.
type Checker struct {
	problem   *solvers.Problem
	tape      *tape.Tape
	evaluator *tape.Evaluator
	model     *model.Model
}

// New returns a checker of p, which must be valid.
func New(p *solvers.Problem) *Checker { return Of(model.New(p)) }

// Of returns a checker that shares the tape of m.
func Of(m *model.Model) *Checker {
	return &Checker{problem: m.Problem, tape: m.Tape(), evaluator: m.Tape().Evaluator(), model: m}
}

// Size returns the number of operations in one evaluation.
func (c *Checker) Size() int { return len(c.tape.Nodes) }

// Check evaluates the problem at x in floating point. That is quick, but
// cancellation can flatter a point, so no claim may rest on it.
func (c *Checker) Check(x []float64) Report { return c.report(x, c.evaluator.Eval(x), nil) }

// Confirm is Check with rounding allowed for: the exact cost and violation are no
// greater than it says, but for an amount that is negligible beside tol.
func (c *Checker) Confirm(x []float64, tol float64) Report {
	values := c.evaluator.Eval(x)
	return c.report(x, values, &rounding{values: values, errors: c.evaluator.Errors(), negligible: min(1e-10, tol/10)})
}

func (c *Checker) report(x, values []float64, lost *rounding) Report {
	report := Report{Cost: lost.cost(values[0]), Worst: -1}
	miss := func(amount float64, constraint int) {
		if math.IsNaN(amount) {
			amount = math.Inf(1)
		}
		if report.Residual += amount; amount > report.Violation {
			report.Violation, report.Worst = amount, constraint
		}
	}
	if !scalar.Finite(report.Cost) {
		miss(math.Inf(1), -1)
	}
	for i, v := range c.problem.Vars {
		if nearest := v.Nearest(x[i]); nearest < v.Lo || v.Kind != solvers.Real && nearest != x[i] {
			miss(math.Inf(1), -1)
		} else {
			miss(math.Abs(x[i]-nearest), -1)
		}
	}
	for k, constraint := range c.problem.Constraints {
		first, end := c.model.Span(k)
		switch own := values[first:end]; constraint.Relation {
		case solvers.Semidefinite:
			miss(max(indefiniteness(constraint.Matrix, own), lost.inEntries(first, end)), k)
		case solvers.Hyperbolic:
			miss(c.overshoot(first, x), k)
		default:
			miss(lost.excess(constraint.Relation, first, excess(constraint.Relation, own[0], own[1])), k)
		}
	}
	return report
}

// excess returns how far left and right are from standing in the relation.
// Sides too large for floating point to resolve the tolerance count as equal
// when they are neighbours.
func excess(relation solvers.Relation, left, right float64) float64 {
	difference := left - right
	if relation == solvers.AtLeast || relation == solvers.Equal && difference < 0 {
		difference = -difference
	}
	switch {
	case !scalar.Finite(difference):
		return math.Inf(1)
	case difference <= 0x1p-52*math.Abs(left):
		return min(max(difference, 0), solvers.FeasibilityTol)
	}
	return difference
}

// ladder holds the amounts that a test with a yes or no answer tries in turn.
func ladder() []float64 {
	return []float64{0, 1e-10, 1e-8, 1e-7, solvers.FeasibilityTol, 1e-4, 1e-2, 1}
}

// indefiniteness returns an amount at least minus the least eigenvalue of a
// matrix, given the values of the expressions that AppendExprs lists.
func indefiniteness(matrix [][]*expr.Expr, values []float64) float64 {
	n := len(matrix)
	if n == 0 {
		return 0
	}
	m := mat.NewSymDense(n, nil)
	for i, row := range matrix {
		for j, e := range row[:i+1] {
			if e.IsConst() && e.Value() == 0 {
				continue
			}
			if !scalar.Finite(values[0]) {
				return math.Inf(1)
			}
			m.SetSym(i, j, values[0])
			values = values[1:]
		}
	}
	// Beside a constant 0 on the diagonal, a huge entry elsewhere would hide any other from the eigenvalues.
	stray := 0.0
	for i, row := range matrix {
		for j := 0; j < n && row[i].IsConst() && row[i].Value() == 0; j++ {
			stray = max(stray, math.Abs(m.At(i, j)))
		}
	}
	return max(stray, deficit(m))
}

// deficit returns an amount at least minus the least eigenvalue of m, which it overwrites.
func deficit(m *mat.SymDense) float64 {
	const largestForEigenvalues = 60
	n := m.SymmetricDim()
	var eigen mat.EigenSym
	if n <= largestForEigenvalues && eigen.Factorize(m, false) {
		return max(0, -eigen.Values(nil)[0])
	}
	var cholesky mat.Cholesky
	applied := 0.0
	for _, shift := range ladder() {
		for i := range n {
			m.SetSym(i, i, m.At(i, i)+shift-applied)
		}
		if applied = shift; cholesky.Factorize(m) {
			return shift
		}
	}
	return mat.Norm(m, 1)
}

// overshoot returns a δ for which x/(1+δ) lies in the rigidly convex set of an output.
func (c *Checker) overshoot(output int, x []float64) float64 {
	for _, delta := range ladder() {
		shrunk := interval.Points(x)
		for i := range shrunk {
			shrunk[i] = shrunk[i].Div(interval.Point(1 + delta))
		}
		if ray := c.tape.Ray(output, shrunk); ray != nil && oneSign(ray) {
			return delta
		}
	}
	return math.MaxFloat32
}

// oneSign reports whether no coefficient surely has the opposite sign of the last.
func oneSign(coefs []interval.Interval) bool {
	last := coefs[len(coefs)-1]
	for _, c := range coefs {
		if !c.IsBounded() || c.Mul(last).Hi < 0 {
			return false
		}
	}
	return !last.Contains(0)
}
