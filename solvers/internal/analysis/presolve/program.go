package presolve

import (
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/rational"
	"github.com/nadir-kernel/nadir/solvers/internal/matrix/sparse"
)

// A Program is a linear program in floats: minimise Constant + Cost'x, with x and then Rows·x between Lower and Upper.
// Variable k is column k, and variable len(Cost)+i is the activity of row i.
type Program struct {
	Constant     float64
	Cost         []float64
	Lower, Upper []float64
	Rows         sparse.Matrix
	// Keep, if not nil, marks the columns that must stay: they are whole, or occur in terms that the program leaves out.
	Keep []bool
}

// NewProgram returns the program with the given cost and no rows yet.
func NewProgram(vars []solvers.Variable, cost model.Form[rational.Number]) *Program {
	n := len(vars)
	p := &Program{Constant: cost.Constant.Float(), Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	for j, v := range vars {
		p.Lower[j], p.Upper[j] = v.Lo, v.Hi
	}
	for _, t := range cost.Linear {
		p.Cost[t.Index] = t.Value.Float()
	}
	return p
}

// Add appends the row of a linear constraint.
func (p *Program) Add(c model.Constraint[rational.Number]) {
	for _, t := range c.Form.Linear {
		p.Rows.Append(t.Index, t.Value.Float())
	}
	lower, upper := -c.Form.Constant.Float(), -c.Form.Constant.Float()
	switch c.Relation {
	case solvers.AtMost:
		lower = math.Inf(-1)
	case solvers.AtLeast:
		upper = math.Inf(1)
	}
	p.EndRow(lower, upper)
}

// EndRow makes a row with these sides of what was appended to Rows since the last one.
func (p *Program) EndRow(lower, upper float64) {
	p.Rows.EndRow()
	p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, upper)
}

// A State says where a variable stands in a basis.
type State uint8

// The states of a variable.
const (
	Basic State = iota
	AtLower
	AtUpper
	Free // nonbasic at zero
)

// times returns the state of a variable's multiple.
func (s State) times(factor float64) State {
	if factor < 0 && (s == AtLower || s == AtUpper) {
		return AtLower + AtUpper - s
	}
	return s
}

// pushedBy returns the bound at which a variable with this reduced cost rests.
func pushedBy(price float64) State { return AtLower.times(price) }

// A Solution is a point with its multipliers and its basis.
type Solution struct {
	X []float64 // per column
	// Prices holds, per variable, the rate at which the optimum grows with its tight bound:
	// the reduced costs c - A'y, and then the duals y. Those of kept columns include the terms that were left out.
	Prices []float64
	// States is per variable. A method without a basis leaves it nil, and the signs of the prices stand in for it.
	States []State
}
