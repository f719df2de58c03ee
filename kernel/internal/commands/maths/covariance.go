package maths

import (
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/nadir-kernel/nadir/kernel/internal/commands/builtin"
	"github.com/nadir-kernel/nadir/kernel/internal/interp"
)

// association returns the command for a measure of how quantities vary together, which ofColumns takes of a matrix.
func association(ofColumns func(dst *mat.SymDense, x mat.Matrix, weights []float64)) func(*builtin.Call) (interp.Value, error) {
	return func(c *builtin.Call) (interp.Value, error) {
		data, isMatrix := observations(c)
		rows, columns := data.Dims()
		if rows < 2 {
			return nil, interp.Errorf("%s needs at least 2 observations", c.Signature.Name)
		}
		if err := interp.CheckEntries(float64(columns) * float64(columns)); err != nil {
			return nil, err
		}
		return interp.DetachedIfLong(c.Thread, rows*columns, func() (interp.Value, error) {
			var measure mat.SymDense
			if ofColumns(&measure, data, nil); !isMatrix {
				return interp.Number(measure.At(0, columns-1)), nil
			}
			return fromDense(mat.DenseCopyOf(&measure)), nil
		})
	}
}

var (
	covariance  = association(stat.CovarianceMatrix)
	correlation = association(stat.CorrelationMatrix)
)

// observations returns the arguments with a column for each quantity, and whether they were given so.
func observations(c *builtin.Call) (data mat.Matrix, isMatrix bool) {
	if l, ok := c.Value("x").(*interp.List); !c.Has("y") && (!ok || !l.IsFlat()) {
		return denseCopy(c, "x"), true
	}
	x := c.Vector("x")
	y := x
	if c.Has("y") {
		y = c.Vector("y")
	}
	if len(x) != len(y) {
		builtin.Abort(interp.Mismatch(c.Value("x"), c.Value("y")))
	}
	if len(x) == 0 {
		builtin.Abort(noneOf(c))
	}
	return mat.NewDense(2, len(x), slices.Concat(x, y)).T(), false
}
