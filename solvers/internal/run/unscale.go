package run

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
)

// costColumns name the columns of a series that hold values of the objective.
var costColumns = []string{"value", "bound", "objective", "primal objective", "dual objective", "best", "level", "relaxation", "gamma"}

// outOfUnits returns a result for a rescaled problem in the units of the original.
func outOfUnits(scaled *solvers.Result, u *units.Rescaling) *solvers.Result {
	r := *scaled
	r.X, r.Points, r.Value, r.Bound = u.OutOf(r.X), nil, u.CostOutOf(r.Value), u.CostOutOf(r.Bound)
	for _, x := range scaled.Points {
		r.Points = append(r.Points, u.OutOf(x))
	}
	r.Duals = slices.Clone(r.Duals)
	for k := range r.Duals {
		r.Duals[k] = math.Ldexp(r.Duals[k], u.Cost-u.Constraints[k])
	}
	r.MatrixDuals = maps.Clone(r.MatrixDuals)
	for k, y := range r.MatrixDuals {
		r.MatrixDuals[k] = make([][]float64, len(y))
		for i, row := range y {
			r.MatrixDuals[k][i] = floats.ScaleTo(make([]float64, len(row)), math.Ldexp(1, u.Cost-u.Constraints[k]), row)
		}
	}
	if r.Proof.Certificate != nil {
		r.Proof.Certificate = &cert.Rescaled{Result: scaled, Vars: u.Vars, Cost: u.Cost, Constraints: u.Constraints, Sizes: u.Sizes}
		r.Proof.Facts = append(slices.Clip(r.Proof.Facts), solvers.Fact{
			Name: "units", Value: "The method ran on the problem scaled by powers of two, and these details refer to that.",
		})
	}
	r.Path, r.Trace, r.Series = seriesOutOfUnits(r.Path, u), seriesOutOfUnits(r.Trace, u), map[string]solvers.Series{}
	for name, series := range scaled.Series {
		r.Series[name] = seriesOutOfUnits(series, u)
	}
	return &r
}

func seriesOutOfUnits(scaled solvers.Series, u *units.Rescaling) solvers.Series {
	coordinates, own := Coordinates(u.Problem), scaled.Columns
	if n := len(own) - len(coordinates); n >= 0 && slices.Equal(own[n:], coordinates) {
		own = own[:n]
	}
	series := solvers.Series{Columns: scaled.Columns, Rows: make([][]float64, len(scaled.Rows))}
	for i, row := range scaled.Rows {
		series.Rows[i] = slices.Clone(row)
		for j, v := range row {
			unit := 0
			switch name := scaled.Columns[j]; {
			case j >= len(own):
				unit = u.Vars[j-len(own)]
			case slices.Contains(costColumns, name):
				unit = u.Cost
			case name == "x0" || name == "x1": // the corners of a box
				unit = u.Vars[0]
			case (name == "y0" || name == "y1") && len(u.Vars) > 1:
				unit = u.Vars[1]
			case own[0] == "centre": // a plane, with a row for each variable
				unit = u.Vars[i]
			}
			series.Rows[i][j] = math.Ldexp(v, unit)
		}
	}
	return series
}
