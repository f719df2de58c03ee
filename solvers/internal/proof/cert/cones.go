package cert

// A ConeDual bounds the cost of a convex problem by weak duality. It refers to the program that cones.Recognise
// gives, and has a multiplier for each form that fenchel.NewLagrangian lists. The multipliers of each cone lie
// in its dual, and leave each column a reduced cost whose least value over the box is finite.
type ConeDual struct {
	// Enclosure holds the multipliers. Equation i says that the reduced cost of column Vanishing[i] is 0.
	Enclosure
	Vanishing []int
	// Held marks the multipliers that are exactly their values, and so no unknowns of those equations.
	Held []bool
	// Offsets has for each cone the number that makes the weighted sum of its forms nonnegative.
	Offsets []float64
	// Bent lists the variables that the curvature of the cost holds, instead of their bounds.
	Bent []int
	// Farkas says that the cost is taken as 0, so a positive bound shows that no point is feasible.
	Farkas bool
}

// Kind implements solvers.Certificate.
func (*ConeDual) Kind() string { return "conic dual solution" }
