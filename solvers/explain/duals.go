// Package explain says what stands behind a result: the prices of its constraints and variables.
// Nothing here is part of a result's claim, and each is computed only when it is asked for.
package explain

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/expr"
	"github.com/nadir-kernel/nadir/solvers/local"
	"github.com/nadir-kernel/nadir/solvers/lp"
	"github.com/nadir-kernel/nadir/solvers/sdp"
	"github.com/nadir-kernel/nadir/solvers/symbolic"
)

// Prices are the multipliers of a problem's constraints, as in solvers.Result.
type Prices struct {
	Duals    []float64
	Matrices map[int][][]float64 // may be nil, if the method gives none

	// solved is the result that they come from, whose problem may be Fixed.
	solved *solvers.Result
	owners []int // as fix gives them
}

// ErrNoDuals says that no multipliers belong to a result's point.
var ErrNoDuals = errors.New("no multipliers were found for the point: it may not be a local optimum, or the problem not smooth there")

// sameValue is the relative distance within which a second solve has found the optimum of the first.
// It leaves room for the tolerances of both.
const sameValue = 1e-5

// Duals returns the prices of the constraints at the point of r. Where the method left none, they
// come from solving the problem again at that point, with its choices fixed. A logical
// constraint then has the sum of the prices of its case.
func Duals(ctx context.Context, r *solvers.Result) (Prices, error) {
	if !HasPrices(r) {
		return Prices{}, errors.New("only a feasible point of a minimum or maximum has duals")
	}
	isMatrix := func(c solvers.Constraint) bool { return c.Relation == solvers.Semidefinite }
	own := pricesOf(r, nil)
	lacksMatrices := r.MatrixDuals == nil && slices.ContainsFunc(r.Problem.Constraints, isMatrix)
	if len(r.Problem.Constraints) == 0 || r.Duals != nil && !lacksMatrices {
		return own, nil
	}
	fixed, owners := fix(r)
	again, err := solveFixed(ctx, r, fixed)
	switch {
	case ctx.Err() != nil:
		return Prices{}, ctx.Err()
	case err == nil && again.Duals != nil:
		return pricesOf(again, owners), nil
	case r.Duals != nil:
		return own, nil
	}
	return Prices{}, ErrNoDuals
}

// pricesOf returns those of a result, whose last constraints are parts of their owners.
func pricesOf(solved *solvers.Result, owners []int) Prices {
	n := len(solved.Duals) - len(owners)
	duals := slices.Clone(solved.Duals[:n])
	for i, k := range owners {
		duals[k] += solved.Duals[n+i]
	}
	return Prices{duals, solved.MatrixDuals, solved, owners}
}

// HasPrices reports whether r is of the kind that Duals takes.
func HasPrices(r *solvers.Result) bool {
	return r.Problem != nil && (r.Goal == solvers.Minimize || r.Goal == solvers.Maximize) &&
		(r.Status == solvers.Optimal || r.Status == solvers.Feasible) && len(r.X) == len(r.Problem.Vars)
}

// solveFixed solves the fixed problem by the simplest method that gives multipliers.
func solveFixed(ctx context.Context, r *solvers.Result, p *solvers.Problem) (again *solvers.Result, err error) {
	switch {
	case lp.Fits(p) == nil:
		again, err = lp.Solve(ctx, p, solvers.Options{})
	case sdp.Fits(p) == nil:
		again, err = sdp.Solve(ctx, p, solvers.Options{})
	default:
		again, err = local.Solve(ctx, p, solvers.Options{Start: r.X})
	}
	if err != nil {
		return nil, err
	}
	settled := again.Status == solvers.Optimal && (HasIntegers(r.Problem) || HasLogic(r.Problem))
	if !settled && math.Abs(again.Value-r.Value) > max(sameValue, r.Tol)*max(1, math.Abs(r.Value)) {
		return nil, ErrNoDuals
	}
	return again, nil
}

// Ranged returns the Ranging of the problem that the prices belong to, and the prices of the basis that it refers to.
// They differ from these only at a degenerate vertex.
func (prices Prices) Ranged(ctx context.Context) (Prices, solvers.Ranging, error) {
	ranging, err := Ranging(ctx, prices.solved)
	if err != nil {
		return Prices{}, ranging, err
	}
	basic := *prices.solved
	basic.Duals = ranging.Duals
	return pricesOf(&basic, prices.owners), ranging, nil
}

// ReducedCosts returns, per variable, the rate at which the optimum grows when a bound moves that variable:
// the gradient of the Lagrangian. It is NaN for a variable in a constraint whose multiplier is not known.
func (prices Prices) ReducedCosts() []float64 {
	p, x, duals := prices.solved.Problem, prices.solved.X, prices.solved.Duals
	var weights []float64
	var terms []*expr.Expr
	add := func(weight float64, e *expr.Expr) {
		if weight != 0 && e != nil {
			weights, terms = append(weights, weight), append(terms, e)
		}
	}
	add(1, p.Objective)
	gain := -1.0 // of the objective, per unit that a matrix constraint is eased
	if p.Goal == solvers.Maximize {
		gain = 1
	}
	var unpriced []*expr.Expr
	for k, c := range p.Constraints {
		switch y := prices.Matrices[k]; {
		case c.IsScalar():
			add(-duals[k], c.Left)
			add(duals[k], c.Right)
		case y != nil:
			for i := range y {
				for j := range y {
					add(gain*y[i][j], c.Matrix[max(i, j)][min(i, j)])
				}
			}
		default:
			unpriced = c.AppendExprs(unpriced)
		}
	}
	symbols := p.Symbols()
	costs := slices.Clone(symbolic.Compile(symbols, symbolic.Grad(expr.Linear(weights, terms), symbols)...).Eval(x))
	unknown := map[*expr.Expr]bool{}
	for _, symbol := range expr.Vars(unpriced...) {
		unknown[symbol] = true
	}
	for j, symbol := range symbols {
		if unknown[symbol] {
			costs[j] = math.NaN()
		}
	}
	return costs
}
