package cert

// A ConvexMinorant is a convex function that is nowhere above the cost on the
// feasible set, and a point near its minimum. It refers to the problem that
// epigraph.Lift gives. The function is the cost plus its Penalties.
type ConvexMinorant struct {
	Point     []float64
	Penalties []Penalty
	// Level is a cost above the optimum. The bound is taken over the points that
	// cost no more, which often lie in a box when the variables have none.
	Level float64
}

// Kind names the certificate.
func (*ConvexMinorant) Kind() string { return "multipliers of a convex problem" }

// A Penalty is a function of g = -Factor, which is at most 0 at a feasible point.
// With Rate 0 it is Weight·g, as in a Lagrangian. Otherwise it is
// Weight·(exp(Rate·g) - 1), whose curvature holds the minimum in place.
type Penalty struct {
	Factor       Factor
	Weight, Rate float64
}
