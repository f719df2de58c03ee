package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/presolve"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/linear"
	"github.com/nadir-kernel/nadir/solvers/internal/engine/simplex"
	"github.com/nadir-kernel/nadir/solvers/lp"
)

// Ranging returns how far each right side and each cost may move while the optimal basis at the point of r stays,
// with the integers fixed. The error is a *solvers.UnfitError if that problem is not linear.
func Ranging(ctx context.Context, r *solvers.Result) (solvers.Ranging, error) {
	if !HasPrices(r) {
		return solvers.Ranging{}, errors.New("only a feasible point of a minimum or maximum has ranges")
	}
	p := Fixed(r)
	if err := lp.Fits(p); err != nil {
		return solvers.Ranging{}, err
	}
	program, _, err := presolve.LinearPart(ctx, model.New(p))
	if err != nil {
		return solvers.Ranging{}, err
	}
	sense := 1.0
	if p.Goal == solvers.Maximize {
		sense = -1
	}
	// Where the vertex has several bases, the result's own duals choose among them.
	var duals []float64
	for _, y := range r.Duals {
		duals = append(duals, sense*y)
	}
	s := linear.Load(program)
	s.Crossover(ctx, r.X, duals)
	if status := s.Solve(ctx); status != simplex.Optimal {
		return solvers.Ranging{}, cmp.Or(ctx.Err(), fmt.Errorf("no optimal basis was found: the simplex method ended as %v", status))
	}

	m, n := s.Rows(), s.Cols()
	ranging := solvers.Ranging{Duals: make([]float64, m), Sides: make([]solvers.Range, m), Costs: make([]solvers.Range, n)}
	for i := 0; i < m && ctx.Err() == nil; i++ {
		side, upper := s.RowBounds(i)
		if math.IsInf(side, 0) {
			side = upper
		}
		down, up := s.SideRange(i)
		ranging.Duals[i], ranging.Sides[i] = sense*s.Duals()[i]+0, solvers.Range{Low: side - down + 0, High: side + up + 0}
	}
	for j := 0; j < n && ctx.Err() == nil; j++ {
		down, up := s.CostRange(j)
		low, high := sense*(s.Cost(j)-down)+0, sense*(s.Cost(j)+up)+0 // adding 0 clears the sign of -0
		ranging.Costs[j] = solvers.Range{Low: min(low, high), High: max(low, high)}
	}
	return ranging, ctx.Err()
}
