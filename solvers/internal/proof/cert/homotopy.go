package cert

// The certificates of convex problems with cones refer to the problem that
// duality.Restate gives.

// A ConvexDual bounds the cost of a convex problem by its Lagrangian.
type ConvexDual struct {
	// Lifted says that the restated problem has its kinks lifted.
	Lifted bool
	// Empty leaves the cost out, so that a positive bound proves infeasibility.
	Empty bool
	// At is a point near the minimum of the Lagrangian, with its multipliers.
	At DualPoint
	// Supports, if not nil, replaces each norm by its inner product with a
	// vector of the dual unit ball, in the order of duality.Norms.
	Supports [][]float64

	// Level is a cost above the optimum. The bound is taken over the points that
	// cost no more, and Frame, if not nil, shows that those lie in a ball.
	Level float64
	Frame *DualPoint
	// Spread, if not 0, gives each curved constraint of the frame tangents at that
	// distance along every axis, so that its curvature helps to close the ball.
	Spread float64
}

// Kind names the certificate.
func (*ConvexDual) Kind() string { return "dual solution of a convex problem" }

// A DualPoint is a point with the multipliers of the constraints.
type DualPoint struct {
	Point []float64
	// Weights has an entry for each constraint. That of a hyperbolic one
	// multiplies the sum of the eigenvalues relative to Point.
	Weights []float64
	// Matrices has, for each semidefinite constraint, a semidefinite matrix as
	// the rows of its lower triangle.
	Matrices map[int][][]float64
}

// A ConvexRay is a half-line of feasible points along which the cost falls without limit.
type ConvexRay struct{ Origin, Direction []float64 }

// Kind names the certificate.
func (*ConvexRay) Kind() string { return "ray of a convex problem" }
