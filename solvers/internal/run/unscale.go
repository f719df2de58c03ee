package run

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/units"
	"github.com/nadir-kernel/nadir/solvers/internal/proof/cert"
	"github.com/nadir-kernel/nadir/solvers/series"
)

// costColumns name the columns of a series that hold values of the objective.
var costColumns = []string{
	"value", "bound", "objective", "primal objective", "dual objective", "best", "level", "relaxation", "gamma", "minimax", "maximin",
}

// OutOfUnits returns a result for a rescaled problem in the units of the original.
func OutOfUnits(scaled *solvers.Result, u *units.Rescaling) *solvers.Result {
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
	for name, recorded := range scaled.Series {
		r.Series[name] = seriesOutOfUnits(recorded, u)
	}
	if balls := series.Ball.Read(scaled); balls != nil {
		// A ball is round in the method's units only, so its series stay in those, and say so.
		series.Ball.Write(&r, []series.Radius{{Length: balls[0].Length, Rescaled: true}})
		r.Series[series.SliceTrail.Name()] = scaled.Series[series.SliceTrail.Name()]
		r.Series[series.Slice.Name()] = scaled.Series[series.Slice.Name()]
	}
	return &r
}

func seriesOutOfUnits(scaled solvers.Series, u *units.Rescaling) solvers.Series {
	exponents := columnUnits(scaled.Columns, u)
	mapped := solvers.Series{Columns: scaled.Columns, Rows: make([][]float64, len(scaled.Rows))}
	for i, row := range scaled.Rows {
		mapped.Rows[i] = make([]float64, len(row))
		for j, v := range row {
			mapped.Rows[i][j] = math.Ldexp(v, exponents[j])
		}
	}
	return mapped
}

// columnUnits returns the power of two by which each column of a series was scaled.
func columnUnits(columns []string, u *units.Rescaling) []int {
	exponents := make([]int, len(columns))
	for j, name := range columns {
		switch {
		case slices.Contains(costColumns, name):
			exponents[j] = u.Cost
		case (name == "x0" || name == "x1") && len(u.Vars) > 0: // the corners of a box
			exponents[j] = u.Vars[0]
		case (name == "y0" || name == "y1") && len(u.Vars) > 1:
			exponents[j] = u.Vars[1]
		}
	}
	// A point's coordinates come last, or else just before their imaginary parts.
	coordinates := Coordinates(u.Problem)
	n := len(coordinates)
	for _, parts := range []int{1, 2} {
		if first := len(columns) - parts*n; first >= 0 && slices.Equal(columns[first:first+n], coordinates) {
			copy(exponents[first:], slices.Repeat(u.Vars[:n], parts))
			break
		}
	}
	return exponents
}
