package cert

import "math/big"

// A Polyhedron, the points x with Normals·x <= Offsets, holds every row of
// Inside and no row of Outside.
type Polyhedron struct {
	Inside, Outside [][]float64
	Normals         [][]float64
	Offsets         []float64
}

// Kind names the certificate.
func (*Polyhedron) Kind() string { return "separating polyhedron" }

// A Mixture writes Point, which was to be left out, as a weighted mean of
// Vertices, which were to be enclosed. No convex set can do both.
type Mixture struct {
	Point    []float64
	Vertices [][]float64
	Weights  []*big.Rat
}

// Kind names the certificate.
func (*Mixture) Kind() string { return "convex combination" }
