package solvers

// A Range is an interval, whose ends may be infinite.
type Range struct{ Low, High float64 }

// A Ranging says how far each datum of a linear program may move, alone, while the optimal basis stays.
type Ranging struct {
	// Duals are those of that basis, per constraint.
	Duals []float64
	// Sides has, per constraint, the range of its right side: the constant that remains on the
	// right when all terms in variables are on the left, and all others on the right.
	Sides []Range
	// Costs has, per variable, the range of its coefficient in the objective.
	Costs []Range
}

// A Conflict is a set of constraints that no point in the variables' domains meets.
type Conflict struct {
	Constraints []int // places in Problem.Constraints, in order
	// Irreducible says that leaving out any one of them was seen to make the rest feasible.
	Irreducible bool
}
