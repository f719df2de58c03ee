package presolve

import (
	"context"
	"math"

	"github.com/nadir-kernel/nadir/solvers"
	"github.com/nadir-kernel/nadir/solvers/internal/analysis/model"
	"github.com/nadir-kernel/nadir/solvers/internal/arith/interval"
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

// LinearPart returns the program of the linear constraints of a problem, and their places among all. Its cost is
// the problem's if that is linear, and else 0. It keeps the whole variables, and those that occur in what it leaves out.
func LinearPart(ctx context.Context, m *model.Model) (p *Program, places []int, err error) {
	t, vars := m.Tape(), m.Problem.Vars
	n, forms, leftOut := len(vars), model.Enclosing(t, model.AsFloats), make([]bool, len(t.Nodes))
	p = &Program{Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n), Keep: leftOut[:n:n]}
	for j, v := range vars {
		p.Lower[j], p.Upper[j], p.Keep[j] = v.Lo, v.Hi, v.Kind != solvers.Real
	}
	// difference returns the first of some outputs less the second, if they are linear.
	difference := func(first, end int, scalar bool) (f model.Form[interval.Interval], ok bool) {
		for output := first; output < end && scalar; output++ {
			scalar = m.Degree(output) == 0 || m.Degree(output) == 1
		}
		if scalar && err == nil {
			f, err = forms.Form(ctx, sparse.Vector{Index: t.Outputs[first:end], Value: []float64{1, -1}[:end-first]})
			return f, err == nil
		}
		for _, node := range t.Outputs[first:end] {
			leftOut[node] = true
		}
		return f, false
	}
	cost, _ := difference(0, 1, true)
	p.Constant = cost.Constant.Mid()
	for _, term := range cost.Linear {
		p.Cost[term.Index] = term.Value.Mid()
	}
	for k, c := range m.Problem.Constraints {
		first, end := m.Span(k)
		if body, ok := difference(first, end, c.IsScalar()); ok {
			p.add(body, c.Relation)
			places = append(places, k)
		}
	}
	for i := len(t.Nodes) - 1; i >= n; i-- {
		for _, arg := range t.Nodes[i].Args {
			leftOut[arg] = leftOut[arg] || leftOut[i]
		}
	}
	return p, places, err
}

// add appends the row that compares a form with 0.
func (p *Program) add(f model.Form[interval.Interval], relation solvers.Relation) {
	for _, t := range f.Linear {
		p.Rows.Append(t.Index, t.Value.Mid())
	}
	lower, upper := -f.Constant.Mid(), -f.Constant.Mid()
	switch relation {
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
