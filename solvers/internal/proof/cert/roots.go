package cert

// Roots lists the isolated solutions of the equations of a problem, and
// accounts for the paths of the homotopy that found them.
type Roots struct {
	Roots []Root
	// Paths is the bound on the isolated roots that the start system gives.
	// It is the sum of the multiplicities and of the Infinite paths.
	Paths, Infinite int
}

// A Root is a point and, coordinate by coordinate, how far the solution may be.
type Root struct {
	Centre       []complex128
	Radii        []float64
	Multiplicity int
	Real         bool
}

// Kind names the certificate.
func (*Roots) Kind() string { return "root enclosures" }
