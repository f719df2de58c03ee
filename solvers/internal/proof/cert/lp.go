package cert

import "math/big"

// A LinearDual bounds a linear program by weak duality. With constraint i
// written as left - right, the cost is at least the least value of
// cost - Σ Multipliers[i]·(left - right) within the bounds of the variables.
// A multiplier is at least 0 for >=, and at most 0 for <=.
type LinearDual struct {
	Multipliers []*big.Rat
	// Farkas says that the cost is taken as 0, so a positive bound shows that
	// no point is feasible.
	Farkas bool
	// Correction, if not nil, says that some multipliers are only near the true ones.
	Correction *LinearCorrection
	// Written says that each number of the program stands for rational.AsWritten of it.
	Written bool
}

// Kind names the certificate.
func (c *LinearDual) Kind() string {
	if c.Farkas {
		return "Farkas multipliers"
	}
	return "dual solution"
}

// A LinearCorrection shows, by Krawczyk's test, that the multiplier of each of
// Constraints can move by at most its Radius so that the reduced costs of
// equally many Variables become exactly zero.
type LinearCorrection struct {
	Constraints, Variables []int
	Radius                 []float64
	// Inverse[a][b] is roughly the change of the multiplier of Constraints[a]
	// that lowers the reduced cost of Variables[b] by 1, and no other.
	Inverse [][]float64
	// Opposites maps a further variable to the one of Variables whose reduced
	// cost is always minus its own, as for the two halves of a free variable.
	Opposites map[int]int
}

// A LinearRay shows that a linear program is unbounded: Point + t·Direction is
// feasible for every t ≥ 0, and the cost falls along it.
type LinearRay struct {
	Point, Direction []*big.Rat
	// Written is as in LinearDual.
	Written bool
}

// Kind names the certificate.
func (*LinearRay) Kind() string { return "feasible ray" }
